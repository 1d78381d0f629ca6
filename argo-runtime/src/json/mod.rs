//! JSON: reading and printing text, transcoding, and serde's traits.

#[cfg(feature = "json")]
pub(crate) mod foreign_value;
#[cfg(feature = "json")]
pub(crate) mod print;
#[doc(hidden)]
pub(crate) mod serde;
#[cfg(feature = "json")]
pub(crate) mod tape;
#[cfg(feature = "json")]
pub(crate) mod transcode;
pub(crate) mod wire_schema;
