//! Long jobs, and the budget for buffers.

use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

use argo_server::{Budget, Job, Outcome};
use axum::Router;
use axum::body::Body;
use axum::response::Response;
use axum::routing::any;
use futures_util::stream;

use crate::support::*;

fn long_answer() -> String {
    ANSWER.replace("Oslo", &"o".repeat(300_000))
}

fn long() -> Router {
    canned(([("content-type", "application/json")], long_answer()))
}

#[tokio::test]
async fn a_long_job_leaves_the_thread_free_for_short_ones() {
    let (sender, jobs) = channel::<Job>();
    let layer = layer().offload_with(move |job| sender.send(job).unwrap());
    let short = serve(json(ANSWER).layer(layer.clone())).await;
    let long_request = QUERY.to_owned() + &" ".repeat(40_000);
    for request in [ask(&serve(long().layer(layer)).await, QUERY), ask(&short, long_request)] {
        let waiting = tokio::spawn(is_argo(request));
        let job = loop {
            assert!(is_argo(ask(&short, QUERY)).await && !waiting.is_finished());
            if let Ok(job) = jobs.try_recv() {
                break job;
            }
        };
        assert!(is_argo(ask(&short, QUERY)).await && !waiting.is_finished());
        job();
        assert!(waiting.await.unwrap());
    }
}

#[tokio::test]
async fn by_default_the_layer_has_threads_of_its_own() {
    let url = serve(long().layer(layer())).await;
    let requests: Vec<_> = (0..20).map(|_| tokio::spawn(is_argo(ask(&url, QUERY)))).collect();
    for request in requests {
        assert!(request.await.unwrap());
    }
}

#[tokio::test]
async fn a_job_that_is_never_run_leaves_the_json() {
    let (reasons, _guard) = Reasons::record();
    let url = serve(long().layer(layer().offload_with(drop))).await;
    assert!(ask(&url, QUERY).send().await.unwrap().text().await.unwrap() == long_answer());
    assert_eq!(reasons.take(), ["internal_error"]);
}

#[tokio::test]
async fn an_answer_that_outgrows_the_budget_arrives_whole_as_json() {
    let (reasons, _guard) = Reasons::record();
    let in_pieces = || async {
        let pieces: Vec<_> = long_answer().as_bytes().chunks(9000).map(Vec::from).collect();
        let pieces = stream::iter(pieces.into_iter().map(Ok::<_, std::io::Error>));
        ([("content-type", "application/json")], Body::from_stream(pieces))
    };
    for app in [long(), Router::new().route("/", any(in_pieces))] {
        let budget = Budget::new(700_000);
        let url = serve(app.layer(layer().budget(budget.clone()))).await;
        let others = budget.reserve(400_000).unwrap();
        assert!(ask(&url, QUERY).send().await.unwrap().text().await.unwrap() == long_answer());
        assert_eq!((reasons.take(), budget.used()), (vec!["over_budget".into()], 400_000));
        drop(others);
        assert!(is_argo(ask(&url, QUERY)).await);
    }
}

#[tokio::test]
async fn the_outcome_is_in_the_extensions() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = axum::middleware::map_response({
        let seen = seen.clone();
        move |response: Response| {
            seen.lock().unwrap().push(response.extensions().get::<Outcome>().copied());
            async { response }
        }
    });
    let url = serve(json(ANSWER).layer(layer()).layer(record)).await;
    for request in [ask(&url, QUERY), ask(&url, "[]"), with(ask(&url, QUERY), "accept", "*/*")] {
        request.send().await.unwrap();
    }
    let seen = seen.lock().unwrap();
    assert!(
        matches!(
            seen[..],
            [
                Some(Outcome::Transcoded { json_bytes, argo_bytes: 11, .. }),
                Some(Outcome::Passed { reason: "batch", .. }),
                None
            ] if json_bytes == ANSWER.len()
        ),
        "{seen:?}"
    );
}
