//! A byte-by-byte account of a message, for debugging tools.

use std::ops::Range;

use crate::{DecodeError, DecodeOptions, Header, Path, Str, Value, WireSchema};

/// Reads as much of `message` as can be read. Only a self-describing one needs no `schema`.
///
/// ```
/// use argo_runtime::inspect::{Meaning, inspect};
/// use argo_runtime::{DecodeOptions, WireSchema};
///
/// let schema: WireSchema = "{ data: { name: STRING<String> }? }".parse()?;
/// let found = inspect(b"\x18\x08Oslo\x06\x00\x08\x03", Some(&schema), &DecodeOptions::new());
/// assert!(found.error.is_none());
/// let name = &found.entries[1];
/// assert_eq!(name.path.to_string(), "data.name");
/// assert_eq!(name.meaning, Meaning::Value("Oslo".into()));
/// assert_eq!((name.label.clone(), name.data.clone()), (Some(8..9), Some(2..6)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inspect(message: &[u8], schema: Option<&WireSchema>, options: &DecodeOptions) -> Inspection {
    crate::read::inspect(message, schema, options)
}

/// What [`inspect`] found. Every position is an offset into the message.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The header, if it could be read.
    pub header: Option<Header>,
    /// The length of the header, with its user flags.
    pub header_len: usize,
    /// The blocks, in order.
    pub blocks: Vec<Part>,
    /// The core, if the message reaches it.
    pub core: Option<Part>,
    /// Each label and value, in the order of the response.
    pub entries: Vec<Entry>,
    /// Why reading stopped, if the message is not sound.
    pub error: Option<DecodeError>,
}

/// A block, or the core.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The key that claimed the block; `None` if none did, and for the core.
    pub key: Option<Str>,
    /// Where its length prefix begins.
    pub start: usize,
    /// Its contents.
    pub data: Range<usize>,
}

/// One label, one datum, or a label with the datum whose length it gives.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The label's bytes, in the core.
    pub label: Option<Range<usize>>,
    /// The datum's bytes, in its block or inline.
    pub data: Option<Range<usize>>,
    /// The label, if it is a backreference. The meaning is then the value that it names.
    pub backreference: Option<i64>,
    /// The path from the root of the response. Inline errors stand under a step `(errors)`.
    pub path: Path,
    /// What the bytes say.
    pub meaning: Meaning,
}

/// What an [`Entry`] says.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Meaning {
    /// The value is null.
    Null,
    /// The field is left out.
    Absent,
    /// The value is there, and follows.
    Present,
    /// The value is null because of an error.
    FieldError,
    /// This many items or entries follow.
    Count(usize),
    /// A self-describing value of this type follows.
    Type(&'static str),
    /// A key of a self-describing object.
    Key(Str),
    /// A scalar.
    Value(Value),
}
