//! An old client against a server whose schema has moved on.

use argo_runtime::http::{ClientOptions, SendOperation};
use argo_runtime::{Dialect, Operation};
use argo_server::ArgoLayer;

use crate::support::{Reasons, ask, client, is_argo, json, serve};

argo_macros::argo_query!(
    schema_source = "type Query { status: Status!  berths: Int  found: [Found!]! }
                     enum Status { IN_PORT }  union Found = Ferry  type Ferry { decks: Int! }",
    source = "query Old { status berths found { __typename ... on Ferry { decks } } }",
);

const GROWN: &str = "type Query { status: Status!  berths: Int  found: [Found!]! }
                     enum Status { IN_PORT DRY_DOCK }  union Found = Ferry | Tug  type Ferry { decks: Int! }  type Tug { id: ID }";
const ANSWER: &str =
    r#"{"data": {"status": "DRY_DOCK", "berths": 0, "found": [{"__typename": "Tug"}]}}"#;

#[tokio::test]
async fn an_old_client_reads_the_same_whatever_has_changed() {
    let (reasons, _guard) = Reasons::record();
    let expected = old::Data {
        status: enums::Status::Unrecognized("DRY_DOCK".into()),
        berths: Some(0),
        found: vec![old::Found::Other(old::found::Other { typename: "Tug".into() })],
    };
    let stricter = GROWN.replace("berths: Int", "berths: Int!");
    let cases = [
        (GROWN, Dialect::Reference, None),
        (&stricter, Dialect::Reference, Some("fingerprint_mismatch")),
        (GROWN, Dialect::Erlang, Some("fingerprint_mismatch")),
    ];
    for (schema, dialect, reason) in cases {
        let url =
            serve(json(ANSWER).layer(ArgoLayer::new(schema.parse().unwrap()).dialect(dialect)))
                .await;
        let request = Old::request(old::Variables);
        assert_eq!(
            client()
                .post(&url)
                .send_operation_with(&request, &ClientOptions::new())
                .await
                .unwrap()
                .data
                .as_ref(),
            Some(&expected)
        );
        assert_eq!(reasons.take(), reason.as_slice());
        // A peer that sends no fingerprint gets Argo.
        assert!(is_argo(ask(&url, serde_json::to_string(&request).unwrap())).await);
    }
}
