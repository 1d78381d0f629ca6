//! Carries a request and its answer with reqwest's async client.

use std::error::Error;

use futures_util::StreamExt;

use super::outgoing::{Message, Outgoing};
use super::{ClientError, ClientErrorKind, ClientOptions, ResponseReader, platform};
use crate::model::response::Response;
use crate::operation::Operation;

/// A request with the URL and headers that the user gave it. It can be sent more than once.
pub(super) struct Exchange {
    client: reqwest::Client,
    template: reqwest::Request,
    pub outgoing: Outgoing,
}

impl Exchange {
    pub fn new(builder: reqwest::RequestBuilder, outgoing: Outgoing) -> Result<Self, ClientError> {
        let (client, template) = builder.build_split();
        let mut template = template.map_err(invalid)?;
        *template.body_mut() = None;
        Ok(Self { client, template, outgoing })
    }

    pub fn builder(&self) -> Result<reqwest::RequestBuilder, ClientError> {
        let mut request = self.template.try_clone().ok_or_else(not_copied)?;
        let Message { method, query, headers, body } =
            self.outgoing.message(request.url().as_str())?;
        if let Some(method) = method {
            *request.method_mut() = method;
        }
        if let Some(query) = query {
            request.url_mut().set_query(Some(&query));
        }
        let builder = reqwest::RequestBuilder::from_parts(self.client.clone(), request);
        match body {
            Some(body) => platform::with_body(builder.headers(headers), body),
            None => Ok(builder.headers(headers)),
        }
    }

    pub async fn send(&self) -> Result<reqwest::Response, ClientError> {
        self.builder()?.send().await.map_err(failed)
    }
}

/// Decodes the answer to [`SendOperation::operation`](super::SendOperation::operation), once you
/// have seen its status and headers.
///
/// # Errors
/// As [`SendOperation::send_operation`](super::SendOperation::send_operation).
pub async fn read_reqwest<O: Operation>(
    answer: reqwest::Response,
    options: &ClientOptions,
) -> Result<Response<O::Data>, ClientError> {
    let status = answer.status();
    let mut reader = ResponseReader::<O>::new(status, answer.headers(), options);
    let mut chunks = std::pin::pin!(answer.bytes_stream());
    while let Some(chunk) = chunks.next().await {
        reader.push(&chunk.map_err(|error| failed(error).with_status(status))?)?;
    }
    reader.finish()
}

pub(super) fn failed(error: impl Error + Send + Sync + 'static) -> ClientError {
    ClientError::caused_by(ClientErrorKind::Transport, "the request failed", error)
}

pub(super) fn invalid(error: reqwest::Error) -> ClientError {
    ClientError::caused_by(ClientErrorKind::Request, "the request is invalid", error)
}

/// reqwest refuses to copy only a request with a streamed body, which ours has not yet.
pub(super) fn not_copied() -> ClientError {
    ClientError::new(ClientErrorKind::Request, "reqwest cannot copy the request".into())
}
