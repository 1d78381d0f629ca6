//! Decoding.
//!
//! Generated code and the interpreter both drive a [`Reader`]. Its first pass over a message
//! tracks no path. If that pass fails, or meets something that needs a path, the same function
//! runs again on a *careful* reader, whose fast paths are shut so that a tracker sees each token.
//! Long streams, which cannot be read twice, are careful from the start, and hand the items of
//! their lists to quick readers.

pub(crate) mod account;
mod block;
pub(crate) mod careful;
mod desc;
mod errors;
mod inline;
pub(crate) mod input;
mod list;
mod mapped;
pub(crate) mod message;
pub(crate) mod parts;
mod reader;
mod skip;
mod slow_paths;
mod stream;
mod tokens;

pub use reader::{Failed, Read, Reader};
