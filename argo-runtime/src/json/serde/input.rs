//! A value being read, with its deserializer's type erased.
//!
//! serde would compile its reading loop again for every struct of every operation, which is most
//! of a client's rebuild. Here that loop exists once, and each type adds a few plain calls.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer};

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

pub trait Items {
    /// Gives the next item to `sink`, or says that there is none.
    fn next(&mut self, sink: Sink<'_>) -> Outcome<bool>;
}

pub trait Entries {
    /// Shows the next key to `see`, or says that there is none. [`Self::value`] must follow.
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool>;
    /// Gives the key's value to `sink`, or passes over it.
    fn value(&mut self, sink: Option<Sink<'_>>) -> Outcome;
}

/// A value is not what its type takes.
pub struct Misfit(Box<(String, Path)>);

impl Misfit {
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new((message.into(), Path::default())))
    }

    #[cold]
    pub(crate) fn within(mut self, segment: impl Into<PathSegment>) -> Self {
        self.0.1.0.insert(0, segment.into());
        self
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (message, path) = &*self.0;
        if path.is_empty() { f.write_str(message) } else { write!(f, "{message} (at {path})") }
    }
}

impl Input<'_> {
    #[cold]
    pub(crate) fn is_not(&self, expected: &str) -> Misfit {
        let found = match self {
            Self::Scalar(view) => view.describe(),
            Self::List(_) => View::List(0).describe(),
            Self::Object(_) => View::Object(0).describe(),
        };
        Misfit::new(format!("expected {expected}, found {found}"))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Scalar(View::Null))
    }
}

/// Reads one value of `deserializer` with `read`.
pub fn deserialize<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    read: fn(Input<'_>) -> Outcome<T>,
) -> Result<T, D::Error> {
    let mut value = None;
    let sink = &mut |input: Input<'_>| read(input).map(|read| value = Some(read));
    Pump { sink, misfit: &mut None }.deserialize(deserializer)?;
    value.ok_or_else(|| de::Error::custom("the deserializer gave no value"))
}

/// Passes a deserializer's value to a sink.
struct Pump<'p> {
    sink: Sink<'p>,
    /// The sink's own error, which the caller needs whole to add to its path.
    misfit: &'p mut Option<Misfit>,
}

impl Pump<'_> {
    fn give<E: de::Error>(self, input: Input<'_>) -> Result<(), E> {
        let outcome = (self.sink)(input);
        self.conclude(outcome, None)
    }

    fn conclude<E: de::Error>(self, outcome: Outcome, failure: Option<E>) -> Result<(), E> {
        match (outcome, failure) {
            (_, Some(error)) => Err(error),
            (Err(misfit), None) => Err(E::custom(self.misfit.insert(misfit))),
            (Ok(()), None) => Ok(()),
        }
    }
}

impl<'de> DeserializeSeed<'de> for Pump<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> de::Visitor<'de> for Pump<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.give(Input::Scalar(View::Null))
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.deserialize(deserializer)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.give(Input::Scalar(View::Bool(value)))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.give(Input::Scalar(View::Int(value)))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.give(Input::Scalar(i64::try_from(value).map_or(View::UInt(value), View::Int)))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.give(Input::Scalar(View::Float(value)))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.give(Input::Scalar(View::String(text)))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<(), E> {
        self.give(Input::Scalar(View::Bytes(bytes)))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, access: A) -> Result<(), A::Error> {
        let mut items = Access { access, failure: None };
        let outcome = (self.sink)(Input::List(&mut items));
        self.conclude(outcome, items.failure)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, access: A) -> Result<(), A::Error> {
        let mut entries = Access { access, failure: None };
        let outcome = (self.sink)(Input::Object(&mut entries));
        self.conclude(outcome, entries.failure)
    }
}

struct Access<A, E> {
    access: A,
    /// The deserializer's own error, such as one of syntax, which goes back to it unchanged.
    failure: Option<E>,
}

impl<A, E> Access<A, E> {
    #[cold]
    fn blame(&mut self, error: E, misfit: Option<Misfit>) -> Misfit {
        misfit.unwrap_or_else(|| {
            self.failure = Some(error);
            Misfit::new("")
        })
    }
}

impl<'de, E: de::Error, A: de::SeqAccess<'de, Error = E>> Items for Access<A, E> {
    fn next(&mut self, sink: Sink<'_>) -> Outcome<bool> {
        let mut misfit = None;
        let found = self.access.next_element_seed(Pump { sink, misfit: &mut misfit });
        found.map(|found| found.is_some()).map_err(|error| self.blame(error, misfit))
    }
}

impl<'de, E: de::Error, A: de::MapAccess<'de, Error = E>> Entries for Access<A, E> {
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool> {
        let found = self.access.next_key_seed(Key(see));
        found.map(|found| found.is_some()).map_err(|error| self.blame(error, None))
    }

    fn value(&mut self, sink: Option<Sink<'_>>) -> Outcome {
        let mut misfit = None;
        let read = match sink {
            Some(sink) => self.access.next_value_seed(Pump { sink, misfit: &mut misfit }),
            None => self.access.next_value::<de::IgnoredAny>().map(drop),
        };
        read.map_err(|error| self.blame(error, misfit))
    }
}

struct Key<'k>(&'k mut dyn FnMut(&str));

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl de::Visitor<'_> for Key<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, key: &str) -> Result<(), E> {
        (self.0)(key);
        Ok(())
    }
}
