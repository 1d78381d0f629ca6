//! Reads an HTTP answer by its `Content-Type`.

use std::fmt;
use std::marker::PhantomData;

use http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, StatusCode};

use super::ClientErrorKind::{Decode, NotGraphql, TooLarge};
use super::{ClientError, ClientOptions, MEDIA_TYPE};
use crate::format::options::DecodeOptions;
use crate::json::decode::without_data;
use crate::model::error::DecodeErrorKind::{DepthLimit, MemoryLimit};
use crate::model::response::Response;
use crate::operation::Operation;

/// Reads an answer whose whole body is at hand, already decompressed.
///
/// # Errors
/// If the body is not a GraphQL response to `O`, or is over the size limit. GraphQL errors on a
/// 4xx or 5xx status are a response.
pub fn read_response<O: Operation>(
    response: &http::Response<impl AsRef<[u8]>>,
    options: &ClientOptions,
) -> Result<Response<O::Data>, ClientError> {
    let reader = ResponseReader::<O>::new(response.status(), response.headers(), options);
    let body = response.body().as_ref();
    reader.check_size(body)?;
    reader.read(body)
}

/// Reads an answer as its body arrives, so that the size limit holds before all of it is in memory.
pub struct ResponseReader<O> {
    status: StatusCode,
    media_type: String,
    encoding: Option<String>,
    options: DecodeOptions,
    body: Vec<u8>,
    operation: PhantomData<fn() -> O>,
}

impl<O: Operation> ResponseReader<O> {
    /// Starts from the head of the answer.
    pub fn new(status: StatusCode, headers: &HeaderMap, options: &ClientOptions) -> Self {
        Self {
            status,
            media_type: lower_case(headers, CONTENT_TYPE)
                .unwrap_or_default()
                .split(';')
                .next()
                .unwrap_or_default()
                .trim()
                .into(),
            encoding: compression(headers),
            options: options.decode_options(),
            body: Vec::new(),
            operation: PhantomData,
        }
    }

    /// A reader for each event of a stream. Those are JSON, whatever the type of the whole.
    #[cfg(feature = "reqwest")]
    pub(super) fn for_events(
        status: StatusCode,
        headers: &HeaderMap,
        options: &ClientOptions,
    ) -> Result<Self, ClientError> {
        let reader = Self::new(status, headers, options);
        match &reader.encoding {
            Some(encoding) => Err(still_compressed(encoding).with_status(status)),
            None => Ok(Self { media_type: "application/json".into(), ..reader }),
        }
    }

    /// Takes the next piece of the body, already decompressed.
    ///
    /// # Errors
    /// If the body is now over the size limit.
    pub fn push(&mut self, chunk: &[u8]) -> Result<(), ClientError> {
        self.check_size(chunk)?;
        self.body.extend_from_slice(chunk);
        Ok(())
    }

    /// Decodes the body.
    ///
    /// # Errors
    /// As [`read_response`].
    pub fn finish(self) -> Result<Response<O::Data>, ClientError> {
        self.read(&self.body)
    }

    fn check_size(&self, more: &[u8]) -> Result<(), ClientError> {
        let limit = self.options.max_message_bytes;
        if more.len() <= limit - self.body.len() {
            return Ok(());
        }
        let message =
            format!("the body is over the size limit of {limit} bytes (max_message_bytes)");
        Err(ClientError::new(TooLarge, message).with_status(self.status))
    }

    pub(super) fn read(&self, body: &[u8]) -> Result<Response<O::Data>, ClientError> {
        let result = if self.media_type == MEDIA_TYPE {
            O::decode_with(body, &self.options).map_err(|error| {
                ClientError::caused_by(Decode, "cannot decode the Argo body", error)
            })
        } else {
            self.read_json(body)
        };
        let result = match (result, &self.encoding) {
            (Ok(response), _) if self.status.is_success() || !response.errors.is_empty() => {
                Ok(response)
            }
            (Ok(_), _) => {
                let message = "the status is a failure, and the body has no `errors`";
                Err(ClientError::new(NotGraphql, message.into()).with_body(body))
            }
            (Err(_), Some(encoding)) => Err(still_compressed(encoding)),
            (Err(error), None) => Err(error),
        };
        result.map_err(|error| error.with_status(self.status))
    }

    /// Servers label JSON in many ways, so any other body is tried as JSON.
    fn read_json(&self, body: &[u8]) -> Result<Response<O::Data>, ClientError> {
        let json = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
        O::decode_json_with(json, &self.options).map_err(|error| {
            match without_data(json, &O::wire_schema().layout, &self.options) {
                Ok(response) if self.status.is_success() || !response.errors.is_empty() => {
                    ClientError::caused_by(Decode, "cannot decode the JSON body", error)
                        .with_graphql_errors(response.errors)
                }
                Err(cause) if matches!(cause.kind(), DepthLimit | MemoryLimit) => {
                    ClientError::caused_by(Decode, "cannot decode the JSON body", cause)
                }
                Err(cause) if self.media_type.ends_with("json") && !json.is_empty() => {
                    ClientError::caused_by(NotGraphql, "the body is not a GraphQL response", cause)
                        .with_body(body)
                }
                _ => self.not_graphql(body),
            }
        })
    }

    fn not_graphql(&self, body: &[u8]) -> ClientError {
        let what = match self.media_type.as_str() {
            _ if body.is_empty() => "an empty body".into(),
            "" => "a body with no Content-Type".into(),
            other => format!("a body of type {other:?}"),
        };
        ClientError::new(NotGraphql, format!("expected a GraphQL response, found {what}"))
            .with_body(body)
    }
}

fn lower_case(headers: &HeaderMap, name: HeaderName) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase())
}

/// The compression that the HTTP client has not undone. A browser undoes all, but keeps the header.
fn compression(headers: &HeaderMap) -> Option<String> {
    if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
        return None;
    }
    // GraphQL Yoga says `none`.
    lower_case(headers, CONTENT_ENCODING)
        .filter(|name| !matches!(&**name, "" | "identity" | "none"))
}

fn still_compressed(encoding: &str) -> ClientError {
    let help = "turn on that decompression in the HTTP client";
    ClientError::new(NotGraphql, format!("the body is still compressed with {encoding:?}; {help}"))
}

impl<O> fmt::Debug for ResponseReader<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseReader")
            .field("status", &self.status)
            .field("received", &self.body.len())
            .finish_non_exhaustive()
    }
}
