//! Turns what a serde deserializer gives into an [`Input`].

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer};

#[cfg(feature = "json")]
use super::input::Limits;
use super::input::{Allowance, Entries, Input, Items, Misfit, Outcome, Sink, Wanted};
#[cfg(feature = "json")]
use super::scanned;
#[cfg(feature = "json")]
use crate::format::options::DecodeOptions;
use crate::model::text::Str;
#[cfg(feature = "json")]
use crate::model::value::is_serde_json;
use crate::model::view::View;

/// Asked for a newtype of this name, serde_json gives an object with this one key, whose value is
/// the text. That is how its own `RawValue` works.
#[cfg(feature = "json")]
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// Reads one value of `deserializer` with `read`.
pub fn deserialize<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    read: fn(Input<'_>) -> Outcome<T>,
) -> Result<T, D::Error> {
    deserialize_as(deserializer, Wanted::Parsed, read)
}

pub(super) fn deserialize_as<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    wanted: Wanted,
    read: fn(Input<'_>) -> Outcome<T>,
) -> Result<T, D::Error> {
    let mut value = None;
    drive(deserializer, wanted, &mut |input| read(input).map(|read| value = Some(read)))?;
    value.ok_or_else(|| de::Error::custom("the deserializer gave no value"))
}

fn drive<'de, D: Deserializer<'de>>(
    deserializer: D,
    wanted: Wanted,
    sink: Sink<'_>,
) -> Result<(), D::Error> {
    #[cfg(feature = "json")]
    if let Some(limits) = scanned::take_limits() {
        let mut outcome = Ok(());
        Text(&mut |text| outcome = scanned::feed(text, &limits, wanted, sink))
            .deserialize(deserializer)?;
        return outcome.map_err(|misfit| {
            scanned::report(misfit);
            de::Error::custom("the text does not fit")
        });
    }
    Pump { wanted, sink, misfit: &mut None }.deserialize(deserializer)
}

/// Passes a deserializer's value to a sink.
struct Pump<'p> {
    #[cfg_attr(not(feature = "json"), expect(dead_code))]
    wanted: Wanted,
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
        #[cfg(feature = "json")]
        if self.wanted == Wanted::Spelled && is_serde_json::<D::Error>() {
            return deserializer.deserialize_newtype_struct(RAW_VALUE, self);
        }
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

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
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
        let mut items = Access { access, first_key: None, failure: None };
        let outcome = (self.sink)(Input::List(&mut items));
        self.conclude(outcome, items.failure)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, access: A) -> Result<(), A::Error> {
        let mut entries = Access { access, first_key: None, failure: None };
        #[cfg(feature = "json")]
        if self.wanted == Wanted::Spelled && is_serde_json::<A::Error>() {
            let (mut key, mut outcome) = (None, Ok(()));
            entries.access.next_key_seed(Text(&mut |text| {
                key = Some((text != RAW_VALUE).then(|| text.into()))
            }))?;
            if key == Some(None) {
                let limits = Limits::with_depth(DecodeOptions::new().max_depth);
                let feed = &mut |text: &str| {
                    outcome = scanned::feed(text, &limits, Wanted::Spelled, self.sink)
                };
                entries.access.next_value_seed(Text(feed))?;
                return self.conclude(outcome, None);
            }
            entries.first_key = Some(key.flatten());
        }
        let outcome = (self.sink)(Input::Object(&mut entries));
        self.conclude(outcome, entries.failure)
    }
}

struct Access<A, E> {
    access: A,
    /// The result of a look at the first key, which is still to be given out.
    first_key: Option<Option<Str>>,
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
    fn next(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome<bool> {
        let mut misfit = None;
        let found = self.access.next_element_seed(Pump { wanted, sink, misfit: &mut misfit });
        found.map(|found| found.is_some()).map_err(|error| self.blame(error, misfit))
    }

    fn allowance(&self) -> Allowance {
        Allowance::default()
    }
}

impl<'de, E: de::Error, A: de::MapAccess<'de, Error = E>> Entries for Access<A, E> {
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool> {
        if let Some(key) = self.first_key.take() {
            return Ok(key.map(|key| see(&key)).is_some());
        }
        let found = self.access.next_key_seed(Text(see));
        found.map(|found| found.is_some()).map_err(|error| self.blame(error, None))
    }

    fn value(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome {
        let mut misfit = None;
        let read = self.access.next_value_seed(Pump { wanted, sink, misfit: &mut misfit });
        read.map_err(|error| self.blame(error, misfit))
    }

    fn pass_value(&mut self) -> Outcome {
        self.access
            .next_value::<de::IgnoredAny>()
            .map(drop)
            .map_err(|error| self.blame(error, None))
    }

    fn allowance(&self) -> Allowance {
        Allowance::default()
    }
}

/// Shows a string to its function.
struct Text<'k>(&'k mut dyn FnMut(&str));

impl<'de> DeserializeSeed<'de> for Text<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl de::Visitor<'_> for Text<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, key: &str) -> Result<(), E> {
        (self.0)(key);
        Ok(())
    }
}
