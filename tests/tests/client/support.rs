//! The operations, and what every test here needs.

use std::time::Duration;

use argo_runtime::http::{
    ClientError, ClientErrorKind, ClientOptions, SendOperation, Subscription,
};
use argo_runtime::{DecodeOptions, Operation, Request, Response};
use futures_util::StreamExt;

argo_macros::argo_query!(
    schema = "yoga/schema.graphql",
    query = "yoga/operations.graphql",
    scalar(Upload = argo_runtime::Upload),
);

pub type Event = Result<Response<ticks::Data>, ClientError>;

pub fn post(url: &str) -> reqwest::RequestBuilder {
    reqwest::Client::builder().no_proxy().build().unwrap().post(url)
}

pub fn blocking_post(url: &str) -> reqwest::blocking::RequestBuilder {
    reqwest::blocking::Client::builder().no_proxy().build().unwrap().post(url)
}

pub fn echo_of(text: &str) -> Request<Echo> {
    Echo::request(echo::Variables::new(text))
}

pub fn limited(bytes: usize) -> ClientOptions {
    ClientOptions::new().decode(DecodeOptions::new().max_message_bytes(bytes))
}

pub async fn subscribe(url: &str, variables: ticks::Variables) -> Subscription<Ticks> {
    soon(post(url).subscribe_operation(&Ticks::request(variables))).await.unwrap()
}

/// Every event of a subscription, in the words of [`summary`].
pub async fn summaries(
    url: &str,
    variables: ticks::Variables,
    options: &ClientOptions,
) -> Vec<String> {
    let events = post(url).subscribe_operation_with(&Ticks::request(variables), options);
    soon(async { events.await.unwrap().map(summary).collect().await }).await
}

/// A tick's number and text, then the messages of its errors; or the kind of a failure.
pub fn summary(event: Event) -> String {
    match event {
        Ok(Response { data, errors, .. }) => {
            let tick = data.map(|data| data.ticks);
            let tick = tick.map(|tick| format!("{}{}", tick.number, tick.text.unwrap_or_default()));
            let errors = errors.iter().map(|error| error.message.to_string());
            tick.into_iter().chain(errors).collect::<Vec<_>>().join(" ")
        }
        Err(error) => format!("{:?}", error.kind()),
    }
}

#[track_caller]
pub fn assert_fails(error: &ClientError, kind: ClientErrorKind, words: &str) {
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

/// Fails where a fault would make the test hang.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), future).await.expect("it should have ended")
}

pub async fn eventually(mut holds: impl AsyncFnMut() -> bool) {
    soon(async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    })
    .await;
}

pub async fn listen() -> (tokio::net::TcpListener, String) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/graphql", listener.local_addr().unwrap());
    (listener, url)
}

/// Serves on the test's own runtime, so it ends with the test.
pub async fn serve(app: axum::Router) -> String {
    let (listener, url) = listen().await;
    tokio::spawn(axum::serve(listener, app).into_future());
    url
}

/// As the schema defines `Stored.checksum`.
pub fn checksum(bytes: &[u8]) -> i32 {
    (1..).zip(bytes).fold(0_u64, |sum, (place, &byte)| (sum + place * u64::from(byte)) % 65521)
        as i32
}
