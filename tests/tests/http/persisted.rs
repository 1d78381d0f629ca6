//! Registered operations, persisted queries, and the cache.

use argo_runtime::Operation;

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
