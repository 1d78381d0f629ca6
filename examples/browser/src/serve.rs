//! Serves the page, and on a second origin the GraphQL server that it calls. Prints the page's URL.
//!
//! The one argument is the folder that `wasm-bindgen` wrote.

use axum::Router;
use axum::body::Bytes;
use axum::http::{HeaderName, HeaderValue, Method};
use axum::response::Html;
use axum::routing::get;
use tokio::net::TcpListener;
use tower_http::cors::CorsLayer;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args().nth(1).ok_or("start this with examples/browser/run")?;
    let page_listener = TcpListener::bind("127.0.0.1:0").await?;
    let api_listener = TcpListener::bind("127.0.0.1:0").await?;
    let page_origin = format!("http://{}", page_listener.local_addr()?);
    let endpoint = format!("http://{}/graphql", api_listener.local_addr()?);

    let headers = ["content-type", "argo-fingerprint", "argo-mode", "apollo-require-preflight"];
    let cors = CorsLayer::new()
        .allow_origin(HeaderValue::try_from(&page_origin)?)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers(headers.map(HeaderName::from_static));
    let api = server::app()?.layer(cors);

    let html = include_str!("index.html").replace("{endpoint}", &endpoint);
    let mut page = Router::new().route("/", get(Html(html)));
    let files = [("browser.js", "text/javascript"), ("browser_bg.wasm", "application/wasm")];
    for (name, media_type) in files {
        let bytes = Bytes::from(std::fs::read(format!("{folder}/{name}"))?);
        page = page.route(&format!("/{name}"), get(([("content-type", media_type)], bytes)));
    }

    println!("{page_origin}/");
    tokio::try_join!(axum::serve(page_listener, page), axum::serve(api_listener, api))?;
    Ok(())
}
