//! Derives for one side, `Default` on every type, and a runtime at another path.

use std::collections::HashSet;

use argo_runtime::{Operation, Response};
use serde_json::json;

mod sdk {
    pub use argo_runtime as rt;
}

argo_macros::argo_query!(
    schema_source = "scalar Key @ArgoCodec(codec: FIXED, fixedLength: 48)
        type Query { find(by: By!, key: Signed!): Thing!  default: Ship! }
        union Thing = Ship | Buoy
        type Ship { status: Status!  key: Key! }  type Buoy { depth: Float! }
        enum Status { IN_PORT AT_SEA }
        input By @oneOf { near: By  pair: Pair  id: ID }  input Pair { left: By! }
        input Signed { key: Key!  status: Status! }",
    source = "query Find($by: By!, $key: Signed!) { find(by: $by, key: $key) { __typename ...Whole } default { __typename status } }
        fragment Whole on Ship { __typename status key }",
    derive(Default),
    runtime = sdk::rt,
);

#[test]
fn every_type_has_a_default_that_is_valid() {
    let key = "A".repeat(64);
    let response = Response::new(find::Data::default());
    assert_eq!(
        json!(response.data),
        json!({
            "find": {"__typename": "Ship", "status": "IN_PORT", "key": key},
            "default": {"__typename": "Ship", "status": "IN_PORT"},
        })
    );
    assert_eq!(Find::decode(&Find::encode(&response).unwrap()).unwrap(), response);
    assert_eq!(
        json!(find::Variables::default()),
        json!({"by": {"id": ""}, "key": {"key": key, "status": "IN_PORT"}})
    );
}

/// Neither derive would compile on the other side.
mod sides {
    argo_macros::argo_query!(
        schema_source = "scalar Ip  enum Level { LOW }
            type Query { depth(at: Ip!, level: Level!): Float!  level: Level! }",
        source = "query Depth($at: Ip!, $level: Level!) { depth(at: $at, level: $level) level }",
        serde_scalar(Ip = std::net::IpAddr),
        response_derives(Default),
        variables_derives(Eq, Hash),
        runtime = crate::derives::sdk::rt,
    );
}

#[test]
fn a_derive_can_be_for_one_side() {
    let level = sides::depth::Data::default().level;
    let variables = sides::depth::Variables::new([127, 0, 0, 1].into(), level);
    assert_eq!(HashSet::from([variables.clone(), variables]).len(), 1);
}

#[test]
fn with_another_path_the_runtime_is_never_named() {
    let config = argo_codegen::Config::new("lints/graphql/awkward_schema.graphql")
        .operations("lints/graphql/awkward_operations.graphql")
        .serde_scalar("Big", "u64")
        .boxed_inputs(true)
        .runtime("::sdk::rt");
    let code = config.generate().unwrap().code();
    assert!(code.contains("::sdk::rt::") && !code.contains("::argo_runtime"), "{code}");
}
