//! What the two protocols' parsers give.

use bytes::Bytes;

use crate::http::{ClientError, ClientErrorKind};
use crate::model::graphql_error::GraphqlError;

pub(super) enum Frame {
    /// The JSON of one response.
    Response(Bytes),
    /// The server has completed the subscription.
    End,
}

/// Servers send nothing, or an empty object, to keep the connection open.
pub(super) fn is_heartbeat(json: &[u8]) -> bool {
    match json.trim_ascii() {
        [] => true,
        [b'{', inside @ .., b'}'] => inside.trim_ascii().is_empty(),
        _ => false,
    }
}

pub(super) fn too_large(limit: usize) -> ClientError {
    let message = format!("an event is over the size limit of {limit} bytes (max_message_bytes)");
    ClientError::new(ClientErrorKind::TooLarge, message)
}

/// The server gave up, with a list of GraphQL errors or some other text as its reason.
pub(super) fn broken_off(reason: &[u8]) -> ClientError {
    let message = "the server broke off the subscription".into();
    let error = ClientError::new(ClientErrorKind::Transport, message);
    match serde_json::from_slice::<Vec<GraphqlError>>(reason) {
        Ok(errors) => error.with_graphql_errors(errors),
        Err(_) => error.with_body(reason),
    }
}
