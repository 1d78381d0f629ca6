//! Why an HTTP exchange gave no GraphQL response.

use std::error::Error;
use std::fmt;

use http::StatusCode;

use crate::model::graphql_error::GraphqlError;

/// How much of an unexpected body an error keeps.
const FIRST_BYTES: usize = 256;

/// Why an HTTP exchange gave no GraphQL response. A response with GraphQL errors is not one.
pub struct ClientError {
    kind: ClientErrorKind,
    message: String,
    status: Option<StatusCode>,
    first_bytes: Box<[u8]>,
    graphql_errors: Box<[GraphqlError]>,
    source: Option<Box<dyn Error + Send + Sync>>,
}

/// The class of a [`ClientError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClientErrorKind {
    /// The request could not be built.
    Request,
    /// The connection failed, timed out or was dropped, and the source is the client's own error.
    /// Or the server broke off a subscription.
    Transport,
    /// The body is something else, such as a gateway's error page.
    NotGraphql,
    /// The body is Argo or JSON, but not this operation's. The source is a
    /// [`DecodeError`](crate::DecodeError).
    Decode,
    /// The body, or one event of a subscription, is over the size limit.
    TooLarge,
}

impl ClientError {
    /// The class of the error.
    pub fn kind(&self) -> ClientErrorKind {
        self.kind
    }

    /// The HTTP status, if an answer came.
    pub fn status(&self) -> Option<StatusCode> {
        self.status
    }

    /// Up to 256 bytes from the start of a body that is not GraphQL.
    pub fn first_bytes(&self) -> &[u8] {
        &self.first_bytes
    }

    /// The errors of a JSON response whose data did not fit, or those with which a server broke
    /// off a subscription. They usually say why.
    pub fn graphql_errors(&self) -> &[GraphqlError] {
        &self.graphql_errors
    }

    pub(super) fn with_graphql_errors(mut self, errors: Vec<GraphqlError>) -> Self {
        self.graphql_errors = errors.into();
        self
    }

    pub(super) fn new(kind: ClientErrorKind, message: String) -> Self {
        Self {
            kind,
            message,
            status: None,
            first_bytes: Box::default(),
            graphql_errors: Box::default(),
            source: None,
        }
    }

    pub(super) fn caused_by(
        kind: ClientErrorKind,
        context: &str,
        source: impl Error + Send + Sync + 'static,
    ) -> Self {
        // HTTP clients keep the cause, such as "connection refused", at the end of a chain.
        let root = std::iter::successors(source.source(), |error| (*error).source()).last();
        let mut message = format!("{context}: {source}");
        if let Some(root) = root.map(ToString::to_string).filter(|root| !message.contains(root)) {
            message = format!("{message}: {root}");
        }
        Self { source: Some(Box::new(source)), ..Self::new(kind, message) }
    }

    pub(super) fn with_status(mut self, status: StatusCode) -> Self {
        self.status = Some(status);
        self
    }

    pub(super) fn with_body(mut self, body: &[u8]) -> Self {
        self.first_bytes = body[..body.len().min(FIRST_BYTES)].into();
        self
    }
}

impl fmt::Display for ClientError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(status) = self.status {
            write!(f, "HTTP {status}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(first) = self.graphql_errors.first() {
            write!(f, "; the server reports {:?}", first.to_string())?;
        }
        if !self.first_bytes.is_empty() {
            write!(f, "; it begins {:?}", String::from_utf8_lossy(&self.first_bytes))?;
        }
        Ok(())
    }
}

/// `main` prints this form of an error, so it is for people too.
impl fmt::Debug for ClientError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ClientError({:?}: {self})", self.kind)
    }
}

impl Error for ClientError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.source.as_ref().map(|source| &**source as _)
    }
}
