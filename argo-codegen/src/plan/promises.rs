//! What generated decoders insist on, beyond the wire schema.

/// What generated decoders insist on.
pub struct Promises;
