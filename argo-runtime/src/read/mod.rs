//! Decoding.
//!
//! Generated code and the interpreter both drive a [`Reader`]. Its first pass over a message
//! tracks no path. If that pass fails, or meets something that needs a path, the same function
//! runs again on a *careful* reader, whose fast paths are shut so that a tracker sees each token.
//! Streams, which cannot be read twice, are careful from the start.

mod block;
mod careful;
mod desc;
pub(crate) mod dynamic;
mod errors;
mod general;
mod inspection;
mod message;
mod raw;
mod reader;
#[cfg(feature = "json")]
pub(crate) mod to_json;

pub(crate) use inspection::inspect;
pub(crate) use message::{from_slice, from_stream, self_describing};
pub use reader::{Failed, Read, Reader};
