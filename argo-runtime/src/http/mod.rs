//! GraphQL over HTTP, in Argo when the server speaks it and in JSON when it does not.
//!
//! These functions do no I/O, and fit any client built on the `http` crate. With the feature
//! `reqwest`, `SendOperation` does it all in one call.
//!
//! ```
//! use argo_runtime::Operation;
//! use argo_runtime::http::{ClientOptions, build_request, read_response};
//!
//! argo_macros::argo_query!(schema_source = "type Query { name: String! }", source = "query Name { name }");
//!
//! let options = ClientOptions::new();
//! let request = build_request("https://example.com/graphql", &Name::request(name::Variables), &options)?;
//! assert!(request.headers()["accept"].to_str()?.starts_with("application/argo"));
//!
//! let answer = http::Response::builder()
//!     .header("content-type", "application/json")
//!     .body(r#"{"data": {"name": "Oslo"}}"#)?;
//! assert_eq!(read_response::<Name>(&answer, &options)?.into_result()?.name, "Oslo");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod response;
#[cfg(feature = "reqwest")]
mod send;

use http::header::{ACCEPT, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, HeaderValue, Uri};

use crate::format::modes::Modes;
use crate::format::options::DecodeOptions;
use crate::model::dialect::Dialect;
use crate::operation::Operation;
use crate::operation::request::Request;
pub use error::{ClientError, ClientErrorKind};
pub use response::{ResponseReader, read_response};
#[cfg(feature = "reqwest")]
pub use send::{SendOperation, read_reqwest};
#[cfg(feature = "reqwest-blocking")]
pub use send::{SendOperationBlocking, read_reqwest_blocking};

/// The media type of an Argo message.
pub const MEDIA_TYPE: &str = "application/argo";

/// The request header that asks for [`Modes`].
pub const ARGO_MODE: HeaderName = HeaderName::from_static("argo-mode");

/// The request header that carries [`WireSchema::fingerprint`](crate::WireSchema::fingerprint).
pub const ARGO_FINGERPRINT: HeaderName = HeaderName::from_static("argo-fingerprint");

const ARGO_THEN_JSON: &str =
    "application/argo, application/graphql-response+json;q=0.9, application/json;q=0.8";
const ONLY_JSON: &str = "application/graphql-response+json, application/json;q=0.9";

/// What a client asks for, and how it reads the answer.
///
/// ```
/// use argo_runtime::http::ClientOptions;
/// use argo_runtime::{DecodeOptions, Modes};
///
/// let options = ClientOptions::new()
///     .modes(Modes::DEFAULT | Modes::INLINE_EVERYTHING)
///     .decode(DecodeOptions::new().max_message_bytes(1 << 20));
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ClientOptions {
    modes: Option<Modes>,
    dialect: Option<Dialect>,
    decode: DecodeOptions,
    json_only: bool,
}

impl ClientOptions {
    /// Asks for Argo in the reference dialect, in the modes that the server picks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for these modes, in the `Argo-Mode` header.
    #[must_use]
    pub fn modes(mut self, modes: Modes) -> Self {
        self.modes = Some(modes);
        self
    }

    /// Sets the server's dialect. It takes the place of that in [`Self::decode`].
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialect = Some(dialect);
        self
    }

    /// Sets the limits. That on the message's size also holds for a JSON body.
    #[must_use]
    pub fn decode(mut self, options: DecodeOptions) -> Self {
        self.decode = options;
        self
    }

    /// Asks for JSON alone, as a way to switch Argo off.
    #[must_use]
    pub fn json_only(mut self, json_only: bool) -> Self {
        self.json_only = json_only;
        self
    }

    fn decode_options(&self) -> DecodeOptions {
        self.decode.clone().dialect(self.dialect.unwrap_or(self.decode.dialect))
    }

    fn headers<O: Operation>(&self) -> HeaderMap {
        let mut headers = HeaderMap::new();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        headers.insert(
            ACCEPT,
            HeaderValue::from_static(if self.json_only { ONLY_JSON } else { ARGO_THEN_JSON }),
        );
        if !self.json_only {
            let fingerprint = O::wire_schema().fingerprint(self.decode_options().dialect);
            let ours = [
                (ARGO_FINGERPRINT, Some(fingerprint)),
                (ARGO_MODE, self.modes.map(|modes| modes.to_string())),
            ];
            headers.extend(
                ours.into_iter()
                    .filter_map(|(name, text)| Some((name, HeaderValue::try_from(text?).ok()?))),
            );
        }
        headers
    }
}

/// The POST that sends `request` to `uri`.
///
/// # Errors
/// If the URI is invalid, or a variable has no JSON form.
pub fn build_request<O: Operation>(
    uri: impl TryInto<Uri, Error: Into<http::Error>>,
    request: &Request<O>,
    options: &ClientOptions,
) -> Result<http::Request<Vec<u8>>, ClientError> {
    let built = http::Request::post(uri).body(body(request)?);
    let mut built = built
        .map_err(|error| ClientError::caused_by(ClientErrorKind::Request, "invalid URI", error))?;
    *built.headers_mut() = options.headers::<O>();
    Ok(built)
}

fn body<O: Operation>(request: &Request<O>) -> Result<Vec<u8>, ClientError> {
    serde_json::to_vec(request).map_err(|error| {
        ClientError::caused_by(ClientErrorKind::Request, "cannot write the variables", error)
    })
}
