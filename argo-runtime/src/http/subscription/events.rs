//! Cuts the body of an answer into events, by its `Content-Type`.

use bytes::Bytes;
use futures_util::StreamExt;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, StatusCode};

use super::frame::Frame;
use super::multipart::Multipart;
use super::sse::ServerSentEvents;
use crate::http::ClientError;
use crate::http::ClientErrorKind::Transport;
use crate::http::platform::BoxStream;

const LOST: &str = "the connection was lost before the subscription ended";

pub(super) enum Framing {
    ServerSentEvents(ServerSentEvents),
    Multipart(Multipart),
}

impl Framing {
    /// The parser for an answer that is a stream, with a limit on the size of each event.
    pub fn of(headers: &HeaderMap, limit: usize) -> Option<Self> {
        let mut parts = headers.get(CONTENT_TYPE)?.to_str().ok()?.split(';').map(str::trim);
        match parts.next()?.to_ascii_lowercase().as_str() {
            "text/event-stream" => Some(Self::ServerSentEvents(ServerSentEvents::new(limit))),
            "multipart/mixed" => {
                let boundary = parts
                    .filter_map(|parameter| parameter.split_once('='))
                    .find(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))
                    .map_or("graphql", |(_, value)| value.trim().trim_matches('"'));
                Some(Self::Multipart(Multipart::new(boundary, limit)))
            }
            _ => None,
        }
    }

    /// Takes bytes from `chunk`. Gives no frame only when it has taken them all.
    fn next(&mut self, chunk: &mut Bytes) -> Result<Option<Frame>, ClientError> {
        match self {
            Self::ServerSentEvents(parser) => parser.next(chunk),
            Self::Multipart(parser) => parser.next(chunk),
        }
    }
}

pub(super) struct Events {
    status: StatusCode,
    chunks: BoxStream<'static, reqwest::Result<Bytes>>,
    /// What is left of the last chunk.
    chunk: Bytes,
    framing: Framing,
}

impl Events {
    pub fn new(answer: reqwest::Response, framing: Framing) -> Self {
        let status = answer.status();
        Self { status, chunks: Box::pin(answer.bytes_stream()), chunk: Bytes::new(), framing }
    }

    /// The JSON of the next response, or `None` if the server has completed the subscription.
    pub async fn next(&mut self) -> Result<Option<Bytes>, ClientError> {
        let error = loop {
            match self.framing.next(&mut self.chunk) {
                Ok(Some(Frame::Response(json))) => return Ok(Some(json)),
                Ok(Some(Frame::End)) => return Ok(None),
                Ok(None) => {}
                Err(error) => break error,
            }
            match self.chunks.next().await {
                Some(Ok(chunk)) => self.chunk = chunk,
                Some(Err(error)) => break ClientError::caused_by(Transport, LOST, error),
                None => break ClientError::new(Transport, LOST.into()),
            }
        };
        Err(error.with_status(self.status))
    }
}
