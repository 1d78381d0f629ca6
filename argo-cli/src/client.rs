//! The HTTP client of `introspect` and `proxy`. It follows no redirect and adds no header.

use bytes::Bytes;
use http::Uri;
use http_body_util::Full;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::{TokioExecutor, TokioTimer};

use crate::failure::{Failure, Result};

pub type Client = hyper_util::client::legacy::Client<HttpsConnector<HttpConnector>, Full<Bytes>>;

pub fn for_url(url: &Uri) -> Result<Client> {
    let provider = std::sync::Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let tls = if url.scheme_str() == Some("https") {
        HttpsConnectorBuilder::new().with_provider_and_native_roots(provider).map_err(|error| {
            Failure::Network(format!("cannot load this system's certificates: {error}"))
        })?
    } else {
        // Plain HTTP must work on a machine that has no certificates.
        let config = rustls::ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions();
        let config = config
            .map_err(|error| Failure::Network(error.to_string()))?
            .with_root_certificates(rustls::RootCertStore::empty());
        HttpsConnectorBuilder::new().with_tls_config(config.with_no_client_auth())
    };
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    let connector = tls.https_or_http().enable_http1().wrap_connector(tcp);
    // Shorter than the 5 seconds after which Node.js closes an idle connection under us.
    let idle = std::time::Duration::from_secs(4);
    Ok(hyper_util::client::legacy::Client::builder(TokioExecutor::new())
        .pool_timer(TokioTimer::new())
        .pool_idle_timeout(idle)
        .build(connector))
}

pub fn parse_url(text: &str) -> std::result::Result<Uri, String> {
    let url: Uri = text.parse().map_err(|error| format!("{error}"))?;
    match (url.scheme_str(), url.authority()) {
        (Some("http" | "https"), Some(authority)) if authority.as_str().contains('@') => {
            Err("credentials go in an Authorization header, not in the URL".into())
        }
        (Some("http" | "https"), Some(_)) => Ok(url),
        _ => Err("it must begin with http:// or https://".into()),
    }
}

pub fn parse_seconds(text: &str) -> std::result::Result<std::time::Duration, String> {
    const A_DAY: f64 = 86_400.0;
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= A_DAY);
    seconds
        .map(std::time::Duration::from_secs_f64)
        .ok_or_else(|| "it must be a number of seconds, above 0 and up to a day".into())
}

pub fn block_on(work: impl Future<Output = Result>) -> Result {
    let runtime = tokio::runtime::Runtime::new()
        .map_err(|error| Failure::Network(format!("cannot start: {error}")))?;
    let result = runtime.block_on(work);
    // A name look-up that hangs must not hold up the exit.
    runtime.shutdown_background();
    result
}
