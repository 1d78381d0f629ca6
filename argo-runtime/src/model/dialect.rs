//! [`Dialect`], the choice between the two other implementations of Argo.

use std::fmt;
use std::str::FromStr;

/// Which of the two existing Argo implementations a message is for. Neither reads the other, and
/// a header alone cannot tell them apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// argo-js, the reference implementation.
    #[default]
    Reference,
    /// erlang-argo.
    Erlang,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reference => "reference",
            Self::Erlang => "erlang",
        })
    }
}

impl FromStr for Dialect {
    type Err = ParseDialectError;

    fn from_str(name: &str) -> Result<Self, ParseDialectError> {
        match name.to_ascii_lowercase().as_str() {
            "reference" => Ok(Self::Reference),
            "erlang" => Ok(Self::Erlang),
            _ => Err(ParseDialectError(name.into())),
        }
    }
}

/// A name that is not one of the dialects.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseDialectError(String);

impl fmt::Display for ParseDialectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown Argo dialect {:?}; the dialects are reference and erlang", self.0)
    }
}

impl std::error::Error for ParseDialectError {}
