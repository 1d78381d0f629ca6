//! [`Modes`], the flags in a message's header.

use std::fmt;
use std::ops::{BitOr, BitOrAssign};
use std::str::FromStr;

/// A set of Argo's seven modes. It parses and prints in the form of the `Argo-Mode` header.
///
/// ```
/// use argo_runtime::Modes;
///
/// let modes: Modes = "inlineeverything; NoDeduplication".parse()?;
/// assert_eq!(modes, Modes::INLINE_EVERYTHING | Modes::NO_DEDUPLICATION);
/// assert_eq!(modes.to_string(), "InlineEverything;NoDeduplication");
/// assert_eq!("".parse::<Modes>()?, Modes::NONE);
/// # Ok::<(), argo_runtime::ParseModesError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Modes(u8);

const NAMES: [&str; 7] = [
    "InlineEverything",
    "SelfDescribing",
    "OutOfBandFieldErrors",
    "SelfDescribingErrors",
    "NullTerminatedStrings",
    "NoDeduplication",
    "HasUserFlags",
];

impl Modes {
    /// No mode.
    pub const NONE: Self = Self(0);
    /// Values follow their labels in the core, with no blocks.
    pub const INLINE_EVERYTHING: Self = Self(1);
    /// The whole response carries its own types and keys, and can be read with no schema.
    pub const SELF_DESCRIBING: Self = Self(1 << 1);
    /// Errors stand only in the `errors` list, never in place of a null.
    pub const OUT_OF_BAND_FIELD_ERRORS: Self = Self(1 << 2);
    /// Each error is a self-describing value, not a fixed record.
    pub const SELF_DESCRIBING_ERRORS: Self = Self(1 << 3);
    /// A zero byte follows each string that is written in full.
    pub const NULL_TERMINATED_STRINGS: Self = Self(1 << 4);
    /// The writer uses no backreferences.
    pub const NO_DEDUPLICATION: Self = Self(1 << 5);
    /// [`UserFlags`](crate::UserFlags) follow the header.
    pub const HAS_USER_FLAGS: Self = Self(1 << 6);
    /// Out-of-band, self-describing errors: the only error modes that argo-js reads.
    pub const DEFAULT: Self = Self::OUT_OF_BAND_FIELD_ERRORS.with(Self::SELF_DESCRIBING_ERRORS);

    /// Whether every mode of `other` is in this set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether the set holds no mode.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// This set and the modes of `other`.
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// This set less the modes of `other`.
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The modes as bits, numbered as in the specification.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// The modes with these bits, or `None` if the highest bit, which has no mode, is set.
    pub const fn from_bits(bits: u8) -> Option<Self> {
        if bits < 0x80 { Some(Self(bits)) } else { None }
    }

    /// Parses an `Argo-Mode` header as a server should: names that it does not know are ignored.
    pub fn parse_lenient(header: &str) -> Self {
        names(header).filter_map(Self::named).fold(Self::NONE, Self::with)
    }

    fn named(name: &str) -> Option<Self> {
        NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|bit| Self(1 << bit))
    }
}

/// Commas separate too, because HTTP joins repeated headers with them.
fn names(header: &str) -> impl Iterator<Item = &str> {
    header.split([';', ',']).map(str::trim).filter(|name| !name.is_empty())
}

impl Default for Modes {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl BitOr for Modes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

impl BitOrAssign for Modes {
    fn bitor_assign(&mut self, other: Self) {
        *self = self.with(other);
    }
}

impl FromStr for Modes {
    type Err = ParseModesError;

    fn from_str(header: &str) -> Result<Self, ParseModesError> {
        names(header).try_fold(Self::NONE, |modes, name| {
            Ok(modes | Self::named(name).ok_or_else(|| ParseModesError(name.into()))?)
        })
    }
}

impl fmt::Display for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = (0..NAMES.len()).filter(|bit| self.0 >> bit & 1 == 1).map(|bit| NAMES[bit]);
        f.pad(&set.collect::<Vec<_>>().join(";"))
    }
}

impl fmt::Debug for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Modes({self})")
    }
}

/// A name that is not one of Argo's modes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseModesError(String);

impl fmt::Display for ParseModesError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown Argo mode {:?}; the modes are {}", self.0, NAMES.join(", "))
    }
}

impl std::error::Error for ParseModesError {}
