//! One request's way through the layer.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use argo_runtime::{EncodeErrorKind, EncodeOptions};
use bytes::Bytes;
use http::{Method, Request, Response, StatusCode};
use http_body::Body;
use tower_service::Service;

use crate::body::Unread;
use crate::headers::{self, Tags};
use crate::layer::Settings;
use crate::operations::Prepared;
use crate::pass::Pass;
use crate::request::{self, Form};
use crate::{ArgoBody, ArgoLayer};

/// The service that [`ArgoLayer`] makes.
#[derive(Debug, Clone)]
pub struct ArgoService<S> {
    pub(crate) inner: S,
    pub(crate) layer: ArgoLayer,
}

impl<S, In, Out> Service<Request<In>> for ArgoService<S>
where
    S: Service<Request<ArgoBody<In>>, Response = Response<Out>, Future: Send>
        + Clone
        + Send
        + 'static,
    In: Body<Data = Bytes, Error: Send> + Send + 'static,
    Out: Body<Data = Bytes, Error: Send> + Send + 'static,
{
    type Response = Response<ArgoBody<Out>>;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        // The one that was polled ready must take the call.
        let fresh = self.inner.clone();
        let (mut inner, settings) =
            (std::mem::replace(&mut self.inner, fresh), self.layer.0.clone());
        Box::pin(async move {
            let (mut parts, mut body) = request.map(ArgoBody::new).into_parts();
            let can_vary = matches!(parts.method, Method::GET | Method::POST | Method::HEAD);
            let mut plan = None;
            if can_vary && parts.method != Method::HEAD && headers::prefers_argo(&parts.headers) {
                plan = Plan::new(&settings, &mut parts, &mut body)
                    .await
                    .inspect_err(Pass::report)
                    .ok();
            }

            let (mut parts, mut body) =
                inner.call(Request::from_parts(parts, body)).await?.map(ArgoBody::new).into_parts();
            if let Some(plan) = plan {
                plan.transcode(&settings, &mut parts, &mut body)
                    .await
                    .unwrap_or_else(|pass| pass.report());
            }
            if can_vary {
                headers::add_vary(&mut parts.headers);
            }
            Ok(Response::from_parts(parts, body))
        })
    }
}

/// How the answer to a request is to be transcoded.
struct Plan {
    operation: Arc<Prepared>,
    options: EncodeOptions,
    tags: Tags,
}

impl Plan {
    /// Leaves the request as it was, unless it succeeds.
    async fn new(
        settings: &Settings,
        parts: &mut http::request::Parts,
        body: &mut ArgoBody<impl Body<Data = Bytes>>,
    ) -> Result<Self, Pass> {
        let form = request::form(parts)?;
        let bytes = match form {
            Form::Url => Bytes::new(),
            Form::Json | Form::Document => body
                .read_up_to(settings.max_request_bytes)
                .await
                .map_err(|why| unread(&why, "request"))?,
        };
        let operation =
            Pass::guard(|| settings.operations.find(&request::params(parts, &form, &bytes)?))?;
        let fingerprint = operation.fingerprint(settings.dialect);
        if headers::fingerprint_differs(&parts.headers, fingerprint) {
            return Err(Pass::new(
                "fingerprint_mismatch",
                "the client has another wire schema or dialect",
            ));
        }
        let modes = headers::modes(&parts.headers);
        let tags = Tags::take_from(&mut parts.headers, fingerprint, modes);
        headers::accept_json(&mut parts.headers);
        Ok(Self {
            operation,
            options: EncodeOptions::new().dialect(settings.dialect).modes(modes),
            tags,
        })
    }

    /// Leaves the response as it was, unless it succeeds.
    async fn transcode<B: Body<Data = Bytes>>(
        self,
        settings: &Settings,
        parts: &mut http::response::Parts,
        body: &mut ArgoBody<B>,
    ) -> Result<(), Pass> {
        if parts.status == StatusCode::NOT_MODIFIED {
            self.tags.mark_not_modified(&mut parts.headers);
            return Ok(());
        }
        // Clients tell a GraphQL error from a gateway's by its JSON media type.
        if parts.status != StatusCode::OK {
            return Err(Pass::because("status", parts.status));
        }
        match headers::media_type(&parts.headers).as_deref() {
            Some(json) if headers::JSON_TYPES.contains(&json) => {}
            Some("multipart/mixed" | "text/event-stream") => {
                return Err(Pass::new("streamed", "the response is a stream of parts"));
            }
            _ => return Err(Pass::new("not_json", "the response is not JSON in UTF-8")),
        }
        if headers::is_compressed(&parts.headers) {
            return Err(Pass::new(
                "compressed",
                "the response is compressed; put compression outside the layer",
            ));
        }
        let json = body
            .read_up_to(settings.max_response_bytes)
            .await
            .map_err(|why| unread(&why, "response"))?;
        let message = Pass::guard(|| {
            self.operation.schema.json_to_argo(&json, &self.options).map_err(|error| {
                Pass::because(
                    if error.kind() == EncodeErrorKind::InvalidJson {
                        "not_json"
                    } else {
                        "response_mismatch"
                    },
                    error,
                )
            })
        })?;
        headers::describe_argo(&mut parts.headers, message.len(), &self.tags);
        *body = ArgoBody::whole(message.into());
        Ok(())
    }
}

fn unread(why: &Unread, whose: &str) -> Pass {
    match why {
        Unread::TooLarge => {
            Pass::because("too_large", format!("the {whose} body is over max_{whose}_bytes"))
        }
        Unread::Trailers => Pass::because("streamed", format!("the {whose} body has trailers")),
        Unread::Failed => {
            Pass::because("body_failed", format!("the {whose} body ended in an error"))
        }
    }
}
