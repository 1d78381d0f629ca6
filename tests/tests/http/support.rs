//! Servers to test against, and a record of the layer's events.

use std::sync::{Arc, Mutex};

use argo_server::ArgoLayer;
use async_graphql::{EmptySubscription, Object, Schema};
use axum::body::Bytes;
use axum::response::IntoResponse;
use axum::routing::{any, post};
use axum::{Json, Router};
use tracing_subscriber::layer::SubscriberExt;

argo_macros::argo_query!(
    schema_source = "type Query { port(id: ID!): Port } type Port { name: String! depth: Float }
                     type Mutation { rename(to: Name!): String! }
                     input Name { name: String! suffix: String }",
    source = "query PortInfo($id: ID!) { port(id: $id) { name depth } }
              mutation Rename($to: Name!) { rename(to: $to) }",
);

pub const QUERY: &str = r#"{"query": "{ port(id: 1) { name } }"}"#;
pub const ANSWER: &str = r#"{"data": {"port": {"name": "Oslo"}}}"#;

struct Query;
struct Mutation;
struct Port(String);

#[derive(async_graphql::InputObject)]
struct Name {
    name: String,
    suffix: async_graphql::MaybeUndefined<String>,
}

#[Object]
impl Query {
    async fn port(&self, id: async_graphql::ID) -> Option<Port> {
        Some(Port(id.0))
    }
}

#[Object]
impl Port {
    async fn name(&self) -> &str {
        &self.0
    }

    async fn depth(&self) -> Option<async_graphql::Result<f64>> {
        Some(if self.0 == "Kiel" { Err("no sounding".into()) } else { Ok(11.5) })
    }
}

#[Object]
impl Mutation {
    async fn rename(&self, to: Name) -> String {
        format!("{} {:?}", to.name, to.suffix)
    }
}

fn schema() -> Schema<Query, Mutation, EmptySubscription> {
    Schema::new(Query, Mutation, EmptySubscription)
}

pub fn layer() -> ArgoLayer {
    ArgoLayer::new(schema().sdl().parse().unwrap())
}

/// A real GraphQL server, with no layer.
pub fn graphql() -> Router {
    Router::new().route(
        "/",
        post(|Json(request): Json<async_graphql::Request>| async {
            Json(schema().execute(request).await)
        }),
    )
}

/// A server that gives every request the same answer, and says how long the request's body was.
pub fn canned(answer: impl IntoResponse + Clone + Send + Sync + 'static) -> Router {
    Router::new().route(
        "/",
        any(|body: Bytes| async move { ([("x-received", body.len().to_string())], answer) }),
    )
}

pub fn json(body: &'static str) -> Router {
    canned(([("content-type", "application/json")], body))
}

/// Serves on the test's own runtime, so it ends with the test.
pub async fn serve(app: Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, app).into_future());
    url
}

pub fn client() -> reqwest::Client {
    reqwest::Client::builder().no_proxy().build().unwrap()
}

/// A POST that asks for Argo, from a client that decompresses nothing.
pub fn ask(url: &str, body: impl Into<reqwest::Body>) -> reqwest::RequestBuilder {
    let client = reqwest::Client::builder().no_proxy().no_brotli().build().unwrap();
    client
        .post(url)
        .header("content-type", "application/json")
        .header("accept", "application/argo, application/json;q=0.5")
        .body(body)
}

/// Replaces a header, where `header` would add another.
pub fn with(
    request: reqwest::RequestBuilder,
    name: &'static str,
    value: &str,
) -> reqwest::RequestBuilder {
    request.headers([(name.parse().unwrap(), value.parse().unwrap())].into_iter().collect())
}

pub async fn is_argo(request: reqwest::RequestBuilder) -> bool {
    request.send().await.unwrap().headers()["content-type"] == "application/argo"
}

/// The `reason` of each event on this thread, while the guard lives.
#[derive(Clone, Default)]
pub struct Reasons(Arc<Mutex<Vec<String>>>);

impl Reasons {
    pub fn record() -> (Self, tracing::subscriber::DefaultGuard) {
        // With a single subscriber, tracing would let another test's thread switch the events off.
        static SECOND: std::sync::OnceLock<tracing::Dispatch> = std::sync::OnceLock::new();
        SECOND.get_or_init(|| tracing_subscriber::registry().into());
        let reasons = Self::default();
        (
            reasons.clone(),
            tracing::subscriber::set_default(tracing_subscriber::registry().with(reasons)),
        )
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl<S: tracing::Subscriber> tracing_subscriber::Layer<S> for Reasons {
    fn on_event(&self, event: &tracing::Event<'_>, _: tracing_subscriber::layer::Context<'_, S>) {
        event.record(&mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
            if field.name() == "reason" && event.metadata().target() == "argo_server" {
                self.0.lock().unwrap().push(format!("{value:?}").replace('"', ""));
            }
        });
    }
}
