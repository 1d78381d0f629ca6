//! [`Str`], the string type of decoded responses.

use std::borrow::{Borrow, Cow};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use arcstr::ArcStr;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// An immutable string of 16 bytes that is cheap to decode and to clone.
///
/// A short one is stored in place. A longer one is a reference-counted slice of one copy of its
/// block of the message, so it keeps that block alive: call [`Str::detach`] on a string that you
/// keep long after the rest of its response.
///
/// ```
/// use argo_runtime::Str;
///
/// let name = Str::from("Oslo");
/// assert_eq!(name, "Oslo");
/// assert!(name.starts_with('O'));
/// assert_eq!(String::from(name), "Oslo");
/// ```
#[derive(Clone)]
pub struct Str(Repr);

const INLINE: usize = 14;
const MAX_SLICE: usize = (1 << 24) - 1;

#[derive(Clone)]
#[repr(u8)]
enum Repr {
    /// `bytes[..len]` is a whole `str`; what follows is arbitrary.
    Inline {
        len: u8,
        bytes: [u8; INLINE],
    },
    Slice {
        len: [u8; 3],
        start: u32,
        block: ArcStr,
    },
    Whole(ArcStr),
}

impl Str {
    /// The empty string.
    pub const fn new() -> Self {
        Self(Repr::Inline { len: 0, bytes: [0; INLINE] })
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Repr::Inline { len, bytes } => {
                let text = &bytes[..usize::from(*len)];
                debug_assert!(std::str::from_utf8(text).is_ok());
                // SAFETY: `new`, `from` and `cut` are the only makers of `Inline`. Each fills
                // `bytes[..len]` with all the bytes of a `&str`, and nothing mutates them.
                #[allow(unsafe_code)]
                unsafe {
                    std::str::from_utf8_unchecked(text)
                }
            }
            Repr::Slice { len: [a, b, c], start, block } => {
                let len = u32::from_le_bytes([*a, *b, *c, 0]) as usize;
                &block[*start as usize..*start as usize + len]
            }
            Repr::Whole(text) => text,
        }
    }

    /// A copy that shares no memory with the message that this string came from.
    #[must_use]
    pub fn detach(&self) -> Self {
        match self.0 {
            Repr::Slice { .. } => Self::from(self.as_str()),
            _ => self.clone(),
        }
    }

    /// `block[start..end]`, or `None` if that is out of range or splits a character.
    ///
    /// `copy` caches the copy of `block` that its long strings share.
    #[inline]
    pub(crate) fn cut(
        block: &str,
        copy: &mut Option<ArcStr>,
        start: usize,
        end: usize,
    ) -> Option<Self> {
        let text = block.get(start..end)?;
        let len = text.len();
        if len <= INLINE {
            // A copy of fixed size is two moves; one of `len` bytes is a call.
            return Some(match block.as_bytes()[start..].first_chunk() {
                Some(&bytes) => Self(Repr::Inline { len: len as u8, bytes }),
                None => Self::from(text),
            });
        }
        let (Ok(start), ..=MAX_SLICE) = (u32::try_from(start), len) else {
            return None;
        };
        let [a, b, c, _] = (len as u32).to_le_bytes();
        let block = copy.get_or_insert_with(|| ArcStr::from(block)).clone();
        Some(Self(Repr::Slice { len: [a, b, c], start, block }))
    }
}

impl Default for Str {
    fn default() -> Self {
        Self::new()
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        let mut bytes = [0; INLINE];
        match bytes.get_mut(..text.len()) {
            Some(place) => {
                place.copy_from_slice(text.as_bytes());
                Self(Repr::Inline { len: text.len() as u8, bytes })
            }
            None => Self(Repr::Whole(text.into())),
        }
    }
}

impl From<&Str> for Str {
    fn from(text: &Str) -> Self {
        text.clone()
    }
}

impl From<Str> for String {
    fn from(text: Str) -> Self {
        text.as_str().into()
    }
}

impl From<&Str> for String {
    fn from(text: &Str) -> Self {
        text.as_str().into()
    }
}

macro_rules! from_text {
    ($($source:ty),*) => {$(
        impl From<$source> for Str {
            fn from(text: $source) -> Self {
                Self::from(&text[..])
            }
        }
    )*};
}
from_text!(String, &String, Box<str>, Cow<'_, str>);

macro_rules! compare_with_text {
    ($($other:ty),*) => {$(
        impl PartialEq<$other> for Str {
            fn eq(&self, other: &$other) -> bool {
                self.as_str() == &other[..]
            }
        }

        impl PartialEq<Str> for $other {
            fn eq(&self, other: &Str) -> bool {
                &self[..] == other.as_str()
            }
        }
    )*};
}
compare_with_text!(str, &str, String, Cow<'_, str>);

impl std::str::FromStr for Str {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.into())
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl AsRef<[u8]> for Str {
    fn as_ref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl Borrow<str> for Str {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Str {}

impl PartialOrd for Str {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Str {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other)
    }
}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl Serialize for Str {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Str {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Str;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_str<E>(self, text: &str) -> Result<Str, E> {
                Ok(text.into())
            }
        }

        deserializer.deserialize_str(Visitor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Maybe;

    #[test]
    fn wrappers_add_no_size() {
        assert_eq!(size_of::<Maybe<Str>>(), 16);
    }

    #[test]
    fn every_cut_agrees_with_str() {
        let block = "Göteborg 港 🚢 and a tail of plain text é";
        let mut copy = None;
        for start in 0..block.len() + 2 {
            for end in 0..block.len() + 2 {
                let cut = Str::cut(block, &mut copy, start, end);
                assert_eq!(cut.as_deref(), block.get(start..end));
                assert_eq!(cut.as_ref().map(Str::detach), cut);
            }
        }
    }
}
