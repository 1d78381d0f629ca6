//! One request's way to the upstream server, and its answer's way back.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use argo_server::ArgoBody;
use http::{Method, Request, Response};
use hyper::body::Incoming;
use tower_layer::Layer;
use tower_service::Service;

use super::Proxy;
use super::compression::Compression;
use super::headers::{self, Peer};
use super::refusal::{Cors, Refusal};
use super::trip::Trip;
use super::upload::Upload;
use super::upstream::{Answer, Upstream};
use crate::client::{AnyBody, boxed};

pub async fn answer(
    proxy: &Proxy,
    upstream: &Arc<Upstream>,
    peer: &Peer,
    request: Request<Incoming>,
) -> Response<AnyBody> {
    let cors = Cors::of(&request, &proxy.args.cors_origin);
    let trip = Trip::new(proxy.args.timeout);
    let result = tokio::select! {
        biased;
        result = forward(proxy, upstream, peer, request, &trip) => result,
        refusal = trip.expired() => Err(refusal),
    };
    result.unwrap_or_else(|refusal| {
        proxy.metrics.count_refusal(refusal.status());
        refusal.into_response(cors)
    })
}

async fn forward(
    proxy: &Proxy,
    upstream: &Arc<Upstream>,
    peer: &Peer,
    request: Request<Incoming>,
    trip: &Trip,
) -> Result<Response<AnyBody>, Refusal> {
    let (mut head, body) = request.into_parts();
    if head.method == Method::CONNECT {
        return Err(Refusal::Connect);
    }
    let body = Upload::begin(&head.headers, body, proxy.args.max_body_bytes, trip).await?;
    let compression = Compression::negotiate(&mut head);
    headers::prepare_request(&mut head, &body, peer, proxy.args.preserve_host);

    let forwarding = Forwarding { upstream: upstream.clone(), trip: trip.clone() };
    let response = proxy.layer().layer(forwarding).call(Request::from_parts(head, body)).await;
    // A body that failed while the layer read it can still get a status that says so.
    trip.check()?;
    let response = response?;
    proxy.metrics.count_answer(response.headers(), response.extensions().get());
    Ok(compression.apply(response.map(boxed), &proxy.budget, &proxy.background))
}

/// The service inside the layer. It is always ready.
#[derive(Clone)]
struct Forwarding {
    upstream: Arc<Upstream>,
    trip: Trip,
}

impl Service<Request<ArgoBody<Upload>>> for Forwarding {
    type Response = Response<Answer>;
    type Error = Refusal;
    type Future = Pin<Box<dyn Future<Output = Result<Response<Answer>, Refusal>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Refusal>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<ArgoBody<Upload>>) -> Self::Future {
        let Self { upstream, trip } = self.clone();
        Box::pin(upstream.send(request.map(boxed), trip))
    }
}
