//! Registered operations, persisted queries, and the cache.

use argo_runtime::Operation;
use argo_runtime::http::{ClientOptions, SendOperation};
use argo_server::{ArgoLayer, Codec, Schema};

use crate::support::*;

const FULL_ANSWER: &str = r#"{"data": {"port": {"name": "Oslo", "depth": null}}}"#;

fn request() -> argo_runtime::Request<PortInfo> {
    PortInfo::request(port_info::Variables::new("oslo"))
}

fn by_hash() -> String {
    serde_json::to_string(&request().persisted()).unwrap()
}

#[tokio::test]
async fn registered_operations_need_no_cache() {
    let layer = layer().cache_bytes(0).register_as("v1/port", PortInfo::DOCUMENT).unwrap();
    let url = serve(json(FULL_ANSWER).layer(layer.clone())).await;
    let by_id = [
        r#"{"documentId": "v1/port"}"#.into(),
        format!(r#"{{"documentId": "sha256:{}"}}"#, PortInfo::DOCUMENT_SHA256),
    ];
    for body in by_id.into_iter().chain([by_hash()]) {
        assert!(is_argo(ask(&url, body)).await);
    }
    assert!(layer.register("{ nope }").is_err());
}

#[tokio::test]
async fn an_automatic_persisted_query_is_learnt_and_cannot_be_poisoned() {
    let (reasons, _guard) = Reasons::record();
    let url = serve(json(FULL_ANSWER).layer(layer())).await;
    let both = serde_json::to_string(&request().persisted_with_document()).unwrap();
    assert!(!is_argo(ask(&url, both.replace("name depth", "depth name"))).await);
    assert!(!is_argo(ask(&url, by_hash())).await);
    assert!(is_argo(ask(&url, both)).await);
    assert!(is_argo(ask(&url, by_hash())).await);
    assert_eq!(reasons.take(), ["ambiguous_request", "unknown_persisted_query"]);
}

#[tokio::test]
async fn the_cache_stays_within_its_bytes() {
    let layer = layer().cache_bytes(8192);
    let url = serve(json(ANSWER).layer(layer.clone())).await;
    for number in 0..40 {
        assert!(is_argo(ask(&url, QUERY.replace('1', &number.to_string()))).await);
        assert!(!is_argo(ask(&url, QUERY.replace("name", &format!("n{number}")))).await);
        assert!((1..=8192).contains(&layer.cached_bytes()));
    }
}

fn manifest(operations: serde_json::Value) -> String {
    let format = "apollo-persisted-query-manifest";
    serde_json::json!({"format": format, "version": 1, "operations": operations}).to_string()
}

#[tokio::test]
async fn a_manifest_registers_each_operation_under_its_id() {
    let entry = |id| serde_json::json!({"id": id, "name": "PortInfo", "type": "query", "body": PortInfo::DOCUMENT});
    let manifest = manifest([entry("first"), entry("second")].into());
    let layer = layer().cache_bytes(0).register_manifest(format!("\u{feff}{manifest}")).unwrap();
    let url = serve(json(FULL_ANSWER).layer(layer)).await;
    let both = serde_json::to_string(&request().persisted_with_document()).unwrap();
    for id in ["first", "second", PortInfo::DOCUMENT_SHA256] {
        for body in [&by_hash(), &both] {
            assert!(is_argo(ask(&url, body.replace(PortInfo::DOCUMENT_SHA256, id))).await, "{id}");
        }
    }
    for (by_hash, by_get) in [(true, false), (false, true), (true, true)] {
        let options = ClientOptions::new().persisted_queries(by_hash).get_queries(by_get);
        assert!(is_argo(client().post(&url).operation(&request(), &options).unwrap()).await);
    }
}

#[test]
fn a_manifest_that_is_wrong_says_where() {
    let entry = |body| serde_json::json!({"id": "a", "name": "A", "body": body});
    let cases = [
        ("{".into(), "line 1 column 1"),
        ("[]".into(), "`format` must be"),
        (manifest(().into()).replace(":1", ":2"), "`version` must be 1"),
        (manifest(().into()), "`operations` must be a list"),
        (manifest(serde_json::json!([{"id": "a"}])), "`operations[0].body` must be a string"),
        (
            manifest([entry("{__typename}"), entry("{a:__typename}")].into()),
            "the id \"a\" a second body",
        ),
        (manifest([entry("query A { nope }")].into()), "<operations[0] of the manifest, A>:1:11"),
    ];
    for (json, expected) in cases {
        let error = layer().register_manifest(json).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[tokio::test]
async fn the_layer_takes_the_codec_of_one_scalar() {
    let schema: Schema = "scalar Size  type Query { size: Size! }".parse().unwrap();
    let layer = ArgoLayer::new(schema.default_codec(Codec::String).codec("Size", Codec::Int));
    let url = serve(json(r#"{"data": {"size": 7}}"#).layer(layer)).await;
    let message =
        ask(&url, r#"{"query": "{ size }"}"#).send().await.unwrap().bytes().await.unwrap();
    assert_eq!(message, &b"\x18\x02\x0e\x04\x00\x03"[..]);
}
