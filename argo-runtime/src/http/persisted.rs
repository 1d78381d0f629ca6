//! Tells whether a server that was sent only a hash needs the document.
//!
//! A mutation must never run twice, so only an answer that shows that nothing ran counts.

use http::StatusCode;

use super::outgoing::Outgoing;
use super::{ClientError, ClientErrorKind};
use crate::model::graphql_error::GraphqlError;
use crate::model::response::Response;
use crate::operation::OperationKind;
use crate::operation::request::PERSISTED_QUERY;

/// A server that has never heard of persisted queries ignores the hash and misses the query.
/// These are parts of the messages that say so, in lower case and without quotes.
const NO_QUERY: &[&str] = &[
    "must provide query string",
    "must provide a query string",
    "must provide a valid operation",
    "must provide an operation",
    "must contain a non-empty query",
    "missing field query",
    "no query string was present",
    "no query document supplied",
    "no graphql query found",
    "query attribute must be specified",
    "the key query was not present",
    "parameters: query or queryid",
    // Some parse the empty text.
    "expected executable_definition",
    "syntax error: unexpected <eof>",
];

/// More such messages. A resolver might use these words too, so they count only alone.
const NO_QUERY_IF_WHOLE: &[&str] = &[
    "missing query",
    "must provide query",
    "must provide a query",
    "no operation provided",
    "no query provided",
    "query is required",
    "the query must be a string",
    "unknown query",
];

enum Refusal {
    /// The server will keep the document if it comes with its hash.
    UnknownHash,
    /// The server takes no hashes, and may refuse a request that has one.
    Unsupported,
}

impl Outgoing {
    /// Says whether to send the request again, and if so adds its document. It says so only once.
    pub fn repeats_after<D>(&mut self, outcome: &Result<Response<D>, ClientError>) -> bool {
        if !std::mem::take(&mut self.may_repeat) {
            return false;
        }
        let refusal = match outcome {
            Ok(Response { data: None, errors, .. }) => refusal_in_errors(errors),
            Err(error) if error.kind() == ClientErrorKind::NotGraphql => {
                refusal_in_body(error, self.kind)
            }
            _ => None,
        };
        let Some(refusal) = refusal else { return false };
        if let Refusal::Unsupported = refusal {
            self.extensions.remove(PERSISTED_QUERY);
        }
        self.send_document = true;
        true
    }
}

fn refusal_in_errors(errors: &[GraphqlError]) -> Option<Refusal> {
    // An error with a path comes from a resolver.
    if errors.iter().any(|error| error.path.as_ref().is_some_and(|path| !path.is_empty())) {
        return None;
    }
    errors.iter().find_map(|error| {
        let code = error.extension("code").and_then(|code| code.as_str());
        code.and_then(refusal_in_text).or_else(|| refusal_in_text(&error.message))
    })
}

/// Some servers refuse in plain text, or in JSON of their own.
fn refusal_in_body(error: &ClientError, kind: OperationKind) -> Option<Refusal> {
    let status = error.status().filter(StatusCode::is_client_error)?;
    let is_malformed = matches!(status, StatusCode::BAD_REQUEST | StatusCode::UNPROCESSABLE_ENTITY);
    refusal_in_text(&String::from_utf8_lossy(error.first_bytes()))
        .or((is_malformed && kind != OperationKind::Mutation).then_some(Refusal::Unsupported))
}

fn refusal_in_text(text: &str) -> Option<Refusal> {
    let text = text.to_ascii_lowercase().replace(['"', '\'', '`', '\\'], "");
    // The message is `PersistedQueryNotFound`, and the code `PERSISTED_QUERY_NOT_FOUND`.
    let joined = text.replace(['_', ' '], "");
    if joined.contains("persistedquerynotfound") {
        return Some(Refusal::UnknownHash);
    }
    let is_unsupported = joined.contains("persistedquerynotsupported")
        || NO_QUERY.iter().any(|phrase| text.contains(phrase))
        || NO_QUERY_IF_WHOLE.contains(&text.trim().trim_end_matches('.'));
    is_unsupported.then_some(Refusal::Unsupported)
}
