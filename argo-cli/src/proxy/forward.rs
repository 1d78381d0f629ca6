//! One request's trip from the client to the upstream server and back.

use std::net::SocketAddr;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::header::{self, HeaderMap, HeaderName, HeaderValue};
use http::{Method, Request, Response, StatusCode, Uri, Version};
use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, BodyStream, Full, LengthLimitError, Limited, StreamBody};
use hyper::body::{Body, Incoming};
use tower::BoxError;
use tower_http::timeout::TimeoutBody;

use crate::client::Client;
use crate::failure::with_causes;

type Received = Request<argo_server::ArgoBody<Full<Bytes>>>;
type AnyBody = UnsyncBoxBody<Bytes, BoxError>;

/// How much of an answer is awaited before its status goes out. A server that fails within it
/// gets the client a 502 or 504, and not a cut body.
const AWAITED_BYTES: usize = 64 << 20;

const HOP_BY_HOP: [&str; 9] = [
    "connection",
    "keep-alive",
    "proxy-authenticate",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

pub fn boxed(body: impl Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static) -> AnyBody {
    body.map_err(Into::into).boxed_unsync()
}

/// An answer of the proxy's own.
pub struct Refusal(StatusCode, &'static str);

impl Refusal {
    pub fn into_response(self) -> Response<AnyBody> {
        let mut response = Response::new(boxed(Full::from(format!("argo proxy: {}\n", self.1))));
        *response.status_mut() = self.0;
        response
            .headers_mut()
            .insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
        response
    }
}

/// Reads a client's whole request, within the limits.
pub async fn receive(
    request: Request<Incoming>,
    peer: SocketAddr,
    timeout: Duration,
    limit: usize,
) -> Result<Request<Full<Bytes>>, Refusal> {
    const TOO_LARGE: Refusal =
        Refusal(StatusCode::PAYLOAD_TOO_LARGE, "the request body is over --max-body-bytes");
    let (mut head, body) = request.into_parts();
    if head.method == Method::CONNECT {
        return Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, "it opens no tunnels"));
    }
    if body.size_hint().lower() > limit as u64 {
        return Err(TOO_LARGE);
    }
    let body = match tokio::time::timeout(timeout, Limited::new(body, limit).collect()).await {
        Ok(Ok(body)) => body.to_bytes(),
        Ok(Err(error)) if error.is::<LengthLimitError>() => return Err(TOO_LARGE),
        Ok(Err(_)) => {
            return Err(Refusal(StatusCode::BAD_REQUEST, "the request body is cut short"));
        }
        Err(_) => {
            return Err(Refusal(StatusCode::REQUEST_TIMEOUT, "the request body came too slowly"));
        }
    };

    remove_hop_by_hop(&mut head.headers);
    head.headers.remove(header::EXPECT);
    if let Some(host) = head.headers.remove(header::HOST) {
        head.headers.entry("x-forwarded-host").or_insert(host);
    }
    let earlier =
        head.headers.get_all("x-forwarded-for").iter().filter_map(|value| value.to_str().ok());
    if let Ok(clients) =
        earlier.chain([peer.ip().to_string().as_str()]).collect::<Vec<_>>().join(", ").parse()
    {
        head.headers.insert("x-forwarded-for", clients);
    }
    Ok(Request::from_parts(head, Full::new(body)))
}

#[derive(Clone)]
pub struct Upstream {
    pub client: Client,
    pub url: Uri,
    pub timeout: Duration,
}

impl Upstream {
    pub async fn forward(&self, request: Received) -> Response<AnyBody> {
        match tokio::time::timeout(self.timeout, self.exchange(request)).await {
            Ok(Ok(response)) => response,
            Ok(Err(error)) => {
                tracing::warn!("the upstream server failed: {}", with_causes(&*error));
                Refusal(StatusCode::BAD_GATEWAY, "the upstream server failed").into_response()
            }
            Err(_) => {
                tracing::warn!("the upstream server did not answer within {:?}", self.timeout);
                Refusal(StatusCode::GATEWAY_TIMEOUT, "the upstream server did not answer in time")
                    .into_response()
            }
        }
    }

    async fn exchange(&self, request: Received) -> Result<Response<AnyBody>, BoxError> {
        let (mut head, body) = request.into_parts();
        let body = Full::new(body.collect().await?.to_bytes());
        (head.uri, head.version) = (self.target(&head.uri)?, Version::HTTP_11);
        // The answer must come plain to be transcoded. The proxy compresses it afterwards.
        head.headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));

        let (mut head, mut body) =
            self.client.request(Request::from_parts(head, body)).await?.into_parts();
        remove_hop_by_hop(&mut head.headers);
        head.version = Version::HTTP_11;
        let media_type = head
            .headers
            .get(header::CONTENT_TYPE)
            .map(|value| value.as_bytes().to_ascii_lowercase())
            .unwrap_or_default();
        if media_type.starts_with(b"text/event-stream") || media_type.starts_with(b"multipart/") {
            // A subscription may rightly be silent for a long time.
            return Ok(Response::from_parts(head, boxed(body)));
        }

        let mut awaited = Vec::new();
        while awaited.len() <= AWAITED_BYTES {
            match body.frame().await.transpose()? {
                Some(frame) => awaited.extend_from_slice(frame.data_ref().map_or(&[], |data| data)),
                None => return Ok(Response::from_parts(head, boxed(Full::from(awaited)))),
            }
        }
        let first = stream::iter([Ok(hyper::body::Frame::data(awaited.into()))]);
        let frames = first.chain(BodyStream::new(TimeoutBody::new(self.timeout, body)));
        Ok(Response::from_parts(head, boxed(StreamBody::new(frames))))
    }

    /// The scheme and the host are always the upstream's, whatever the request says.
    fn target(&self, requested: &Uri) -> Result<Uri, http::Error> {
        let path = if self.url.path() == "/" && requested.path().starts_with('/') {
            requested.path()
        } else {
            self.url.path()
        };
        let query: Vec<_> = [self.url.query(), requested.query()].into_iter().flatten().collect();
        let mut parts = self.url.clone().into_parts();
        parts.path_and_query = Some(if query.is_empty() {
            path.parse()?
        } else {
            format!("{path}?{}", query.join("&")).parse()?
        });
        Ok(Uri::from_parts(parts)?)
    }
}

fn remove_hop_by_hop(headers: &mut HeaderMap) {
    let listed = headers
        .get_all(header::CONNECTION)
        .iter()
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(','));
    let names: Vec<HeaderName> =
        listed.chain(HOP_BY_HOP).filter_map(|name| name.trim().parse().ok()).collect();
    for name in names {
        headers.remove(name);
    }
}
