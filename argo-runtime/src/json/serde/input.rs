//! A value being read, with the type of its source erased.
//!
//! serde would compile its reading loop again for every struct of every operation, which is most
//! of a client's rebuild. Here that loop exists once, and each type adds a few plain calls.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

#[cfg(feature = "json")]
use crate::format::options::DecodeOptions;
#[cfg(feature = "json")]
use crate::model::error::DecodeError;
use crate::model::error::{self, DecodeErrorKind};
use crate::model::path::{Path, PathSegment};
use crate::model::view::View;

pub enum Input<'a> {
    Scalar(View<'a>),
    List(&'a mut dyn Items),
    Object(&'a mut dyn Entries),
}

pub type Outcome<T = ()> = Result<T, Misfit>;

/// Takes one value.
pub type Sink<'s> = &'s mut dyn FnMut(Input<'_>) -> Outcome;

/// How a type wants its value.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// As the deserializer parses it.
    Parsed,
    /// From its JSON text if that can be had, since serde_json rounds numbers and refuses half of
    /// a surrogate pair. Only for scalars, `DESC` ones included.
    Spelled,
}

pub trait Items {
    /// Gives the next item to `sink`, or says that there is none.
    fn next(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome<bool>;
    fn allowance(&self) -> Allowance;
}

pub trait Entries {
    /// Shows the next key to `see`, or says that there is none. Its value must be taken next.
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool>;
    fn value(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome;
    fn pass_value(&mut self) -> Outcome;
    fn allowance(&self) -> Allowance;
}

/// The memory that is left, and the limit; none from a deserializer, which has no limits.
#[derive(Clone, Default)]
pub struct Allowance(Option<Rc<(Cell<usize>, usize)>>);

impl Allowance {
    pub(crate) fn spend(&self, bytes: usize) -> Outcome {
        let Some((left, limit)) = self.0.as_deref() else { return Ok(()) };
        let over =
            || Misfit::of_kind(DecodeErrorKind::MemoryLimit, error::over_memory_limit(*limit));
        left.set(left.get().checked_sub(bytes).ok_or_else(over)?);
        Ok(())
    }
}

#[cfg(feature = "json")]
#[derive(Clone)]
pub(crate) struct Limits {
    pub memory: Allowance,
    pub max_depth: usize,
}

#[cfg(feature = "json")]
impl Limits {
    pub fn of(options: &DecodeOptions) -> Self {
        let limit = options.max_memory_bytes;
        Self {
            memory: Allowance(Some(Rc::new((Cell::new(limit), limit)))),
            max_depth: options.max_depth,
        }
    }

    pub fn with_depth(max_depth: usize) -> Self {
        Self { memory: Allowance(None), max_depth }
    }
}

/// A value is not what its type takes.
pub struct Misfit(Box<Details>);

struct Details {
    #[cfg_attr(not(feature = "json"), expect(dead_code))]
    kind: DecodeErrorKind,
    message: String,
    path: Path,
    remedy: Option<Remedy>,
}

/// What would let a scalar take a value.
#[derive(Clone, Copy)]
pub(crate) enum Remedy {
    Codec(&'static str),
    RustType,
}

impl Misfit {
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::of_kind(DecodeErrorKind::Mismatch, message)
    }

    #[cold]
    pub(crate) fn of_kind(kind: DecodeErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            path: Path::default(),
            remedy: None,
        }))
    }

    #[cold]
    pub(crate) fn within(mut self, segment: impl Into<PathSegment>) -> Self {
        self.0.path.0.insert(0, segment.into());
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: Option<Remedy>) -> Self {
        self.0.remedy = remedy;
        self
    }

    /// Says how to mend a scalar of the object whose read has just failed. Each of `scalars` is a
    /// key of that object, the name of its scalar, and that scalar's codec.
    #[cold]
    pub fn explained(mut self, scalars: &[[&str; 3]]) -> Self {
        let Details { message, path, remedy, .. } = &mut *self.0;
        if let [PathSegment::Field(key), below @ ..] = &**path
            && below.iter().all(|step| matches!(step, PathSegment::Index(_)))
            && let Some([_, name, codec]) = scalars.iter().find(|[known, ..]| key == known)
        {
            let Some(remedy) = remedy.take() else { return self };
            *message = match remedy {
                Remedy::Codec(better) => format!(
                    "{message}; the scalar `{name}` has the codec {codec}, so change that with the line \
                     `extend scalar {name} @ArgoCodec(codec: {better})` or the option `codec({name} = {better})`"
                ),
                Remedy::RustType => format!(
                    "the scalar `{name}` (codec {codec}) does not fit the type that `scalar` or `serde_scalar` gives it: {message}"
                ),
            };
        }
        self
    }

    #[cfg(feature = "json")]
    pub(crate) fn into_error(self) -> DecodeError {
        DecodeError::new(self.0.kind, self.0.message).under(self.0.path.0)
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, path, .. } = &*self.0;
        if path.is_empty() { f.write_str(message) } else { write!(f, "{message} (at {path})") }
    }
}

impl Input<'_> {
    /// The scalar, or only the kind of a list or an object.
    pub(crate) fn view(&self) -> View<'_> {
        match self {
            Self::Scalar(view) => *view,
            Self::List(_) => View::List(0),
            Self::Object(_) => View::Object(0),
        }
    }

    #[cold]
    pub(crate) fn is_not(&self, expected: &str) -> Misfit {
        Misfit::new(format!("expected {expected}, found {}", self.view().describe()))
    }

    /// [`Self::is_not`] where a scalar stands, which another codec could read.
    #[cold]
    pub(crate) fn is_not_scalar(&self, expected: &str) -> Misfit {
        self.is_not(expected).with_remedy(codec_for(self.view()))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Scalar(View::Null))
    }
}

/// The codec to propose for a scalar that could not read `found`.
pub(crate) fn codec_for(found: View<'_>) -> Option<Remedy> {
    Some(Remedy::Codec(match found {
        View::Null => return None,
        View::String(_) | View::UInt(_) => "String",
        _ => "DESC",
    }))
}
