//! Reads the runtime's own types, and the lists and options around any type.

use super::input::{Entries, Input, Items, Misfit, Outcome};
use crate::model::bytes::Bytes;
use crate::model::error::{self, EncodeError};
use crate::model::text::Str;
use crate::model::value::{Map, Value};
use crate::model::view::{Tree, View, byte_string, float, integer};

/// With its feature `arbitrary_precision`, which any crate of a program can turn on, serde_json
/// gives some numbers as an object with this one key.
pub(crate) const NUMBER_KEY: &str = "$serde_json::private::Number";

pub trait FromJson: Sized {
    fn from_json(input: Input<'_>) -> Outcome<Self>;
}

/// Reads a number or bytes by the same rules as the transcoder.
fn scalar<T>(
    input: Input<'_>,
    read: impl FnOnce(&View<'_>) -> Result<T, EncodeError>,
) -> Outcome<T> {
    match input {
        Input::Scalar(view) => read(&view),
        other => read(&Value::from_json(other)?.view()),
    }
    .map_err(|error| Misfit::new(error.to_string()))
}

impl FromJson for i64 {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        scalar(input, integer)
    }
}

impl FromJson for i32 {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        let value = i64::from_json(input)?;
        value.try_into().map_err(|_| Misfit::new(error::beyond_32_bits(value)))
    }
}

impl FromJson for f64 {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        scalar(input, float)
    }
}

impl FromJson for Bytes {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        scalar(input, |view| Ok(Self::from(&*byte_string(view)?)))
    }
}

impl FromJson for bool {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        if let Input::Scalar(View::Bool(value)) = input {
            Ok(value)
        } else {
            Err(input.is_not("a Boolean"))
        }
    }
}

pub fn text(input: Input<'_>) -> Outcome<&str> {
    if let Input::Scalar(View::String(text)) = input {
        Ok(text)
    } else {
        Err(input.is_not("a string"))
    }
}

impl FromJson for Str {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        text(input).map(Self::from)
    }
}

impl FromJson for Value {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        Ok(match input {
            Input::Scalar(view) => view.to_scalar(),
            Input::List(_) => Self::List(Vec::from_json(input)?),
            Input::Object(_) => {
                let map = Map::from_json(input)?;
                let number = match map.0.as_slice() {
                    [(key, Self::String(text))] if key == NUMBER_KEY => text.parse().ok(),
                    _ => None,
                };
                number.map_or(Self::Object(map), Self::Float)
            }
        })
    }
}

impl FromJson for Map {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        let Input::Object(entries) = input else { return Err(input.is_not("an object")) };
        std::iter::from_fn(|| next_entry(entries).transpose()).collect()
    }
}

pub(super) fn next_entry(entries: &mut dyn Entries) -> Outcome<Option<(Str, Value)>> {
    let (mut key, mut value) = (Str::new(), Value::Null);
    if !entries.next_key(&mut |text| key = text.into())? {
        return Ok(None);
    }
    entries.value(Some(&mut |input| Value::from_json(input).map(|read| value = read)))?;
    Ok(Some((key, value)))
}

impl<T: FromJson> FromJson for Box<T> {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        T::from_json(input).map(Self::new)
    }
}

impl<T: FromJson> FromJson for Option<T> {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        nullable(input, T::from_json)
    }
}

impl<T: FromJson> FromJson for Vec<T> {
    fn from_json(input: Input<'_>) -> Outcome<Self> {
        list(input, T::from_json)
    }
}

pub(super) fn nullable<T>(
    input: Input<'_>,
    read: fn(Input<'_>) -> Outcome<T>,
) -> Outcome<Option<T>> {
    if input.is_null() { Ok(None) } else { Ok(Some(read(input)?)) }
}

pub(super) fn list<T>(input: Input<'_>, read: fn(Input<'_>) -> Outcome<T>) -> Outcome<Vec<T>> {
    let mut list = Vec::new();
    each_item(input, &mut |item| {
        list.push(read(item)?);
        Ok(())
    })?;
    Ok(list)
}

fn each_item(input: Input<'_>, sink: super::input::Sink<'_>) -> Outcome {
    let Input::List(items) = input else { return Err(input.is_not("a list")) };
    let mut index = 0;
    while Items::next(items, sink).map_err(|misfit| misfit.within(index))? {
        index += 1;
    }
    Ok(())
}

macro_rules! deserialize_from_json {
    ($($name:ty),*) => {$(
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                super::deserialize(deserializer, Self::from_json)
            }
        }
    )*};
}
deserialize_from_json!(Value, Map);
