//! One view of the three kinds of value that the interpreter encodes from.

use super::desc::beyond_64_bits;
use crate::response::NOT_A_RESPONSE;
use crate::{EncodeError, GraphqlError, Map, Response, Value};

pub enum View<'a> {
    Null,
    Bool(bool),
    Int(i64),
    UInt(u64),
    Float(f64),
    /// An integer of JSON text that is beyond 64 bits, rounded.
    Huge(f64),
    String(&'a str),
    Bytes(&'a [u8]),
    List(usize),
    Object(usize),
}

impl View<'_> {
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Null => "null".into(),
            Self::Bool(value) => value.to_string(),
            Self::Int(value) => format!("the number {value}"),
            Self::UInt(value) => format!("the number {value}"),
            Self::Float(value) | Self::Huge(value) => format!("the number {value:?}"),
            Self::String(_) => "a string".into(),
            Self::Bytes(_) => "a byte string".into(),
            Self::List(_) => "a list".into(),
            Self::Object(_) => "an object".into(),
        }
    }

    /// The value, which must not be a list or an object.
    pub(crate) fn to_scalar(&self) -> Value {
        match *self {
            Self::Null | Self::List(_) | Self::Object(_) => Value::Null,
            Self::Bool(value) => value.into(),
            Self::Int(value) => value.into(),
            Self::UInt(value) => value.into(),
            Self::Float(value) | Self::Huge(value) => value.into(),
            Self::String(text) => text.into(),
            Self::Bytes(bytes) => Value::Bytes(bytes.into()),
        }
    }

    #[cold]
    pub(crate) fn is_not(&self, expected: &str) -> EncodeError {
        EncodeError::mismatch(format!("expected {expected}, found {}", self.describe()))
    }
}

pub(crate) trait Tree<'a>: Copy {
    fn view(self) -> View<'a>;
    /// The items of a list.
    fn items(self) -> impl Iterator<Item = Self>;
    /// The entries of an object.
    fn entries(self) -> impl Iterator<Item = (&'a str, Self)>;

    fn to_value(self) -> Value {
        match self.view() {
            View::List(_) => Value::List(self.items().map(Self::to_value).collect()),
            View::Object(_) => {
                Value::Object(self.entries().map(|(key, value)| (key, value.to_value())).collect())
            }
            scalar => scalar.to_scalar(),
        }
    }
}

impl<'a> Tree<'a> for &'a Value {
    #[inline]
    fn view(self) -> View<'a> {
        match self {
            Value::Null => View::Null,
            Value::Bool(value) => View::Bool(*value),
            Value::Int(value) => View::Int(*value),
            Value::UInt(value) => i64::try_from(*value).map_or(View::UInt(*value), View::Int),
            Value::Float(value) => View::Float(*value),
            Value::String(text) => View::String(text),
            Value::Bytes(bytes) => View::Bytes(bytes),
            Value::List(items) => View::List(items.len()),
            Value::Object(map) => View::Object(map.len()),
        }
    }

    fn items(self) -> impl Iterator<Item = Self> {
        self.as_list().unwrap_or_default().iter()
    }

    fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.as_object()
            .map(Map::iter)
            .unwrap_or_default()
            .map(|(key, value)| (key.as_str(), value))
    }

    /// A clone shares its strings, so backreferences do not grow into copies.
    fn to_value(self) -> Value {
        self.clone()
    }
}

#[cfg(feature = "json")]
impl<'a> Tree<'a> for &'a serde_json::Value {
    fn view(self) -> View<'a> {
        use serde_json::Value as Json;
        match self {
            Json::Null => View::Null,
            Json::Bool(value) => View::Bool(*value),
            Json::Number(number) => match (number.as_i64(), number.as_u64()) {
                (Some(value), _) => View::Int(value),
                (_, Some(value)) => View::UInt(value),
                _ => View::Float(number.as_f64().unwrap_or(f64::INFINITY)),
            },
            Json::String(text) => View::String(text),
            Json::Array(items) => View::List(items.len()),
            Json::Object(map) => View::Object(map.len()),
        }
    }

    fn items(self) -> impl Iterator<Item = Self> {
        self.as_array().into_iter().flatten()
    }

    fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }
}

/// Takes apart the root object of a response. Its data stays as it is.
pub(crate) fn split_response<'a, T: Tree<'a>>(root: T) -> Result<Response<T>, EncodeError> {
    let (mut data, mut errors, mut extensions) = (None, None, None);
    for (key, value) in root.entries() {
        let place = match key {
            "data" => &mut data,
            "errors" => &mut errors,
            "extensions" => &mut extensions,
            _ => {
                let message = "a response can hold only `data`, `errors` and `extensions`";
                return Err(EncodeError::mismatch(message).within(key));
            }
        };
        if place.replace(value).is_some() {
            return Err(repeated_key(key));
        }
    }
    if data.is_none() && errors.is_none() {
        return Err(EncodeError::mismatch(NOT_A_RESPONSE));
    }

    for (key, part) in [("errors", errors), ("extensions", extensions)] {
        part.map_or(Ok(()), check_integers).map_err(|error| error.within(key))?;
    }
    let errors = match errors.map(|errors| (errors, errors.view())) {
        None | Some((_, View::Null)) => Vec::new(),
        Some((errors, View::List(_))) => {
            let parse = |(index, error): (usize, T)| {
                GraphqlError::from_value(error.to_value()).map_err(|message| {
                    EncodeError::mismatch(message).within(index).within("errors")
                })
            };
            errors.items().enumerate().map(parse).collect::<Result<_, _>>()?
        }
        Some((_, other)) => return Err(other.is_not("a list").within("errors")),
    };
    let extensions = match extensions.map(Tree::to_value).unwrap_or_default() {
        Value::Null => Map::new(),
        Value::Object(map) => map,
        other => return Err(other.view().is_not("an object").within("extensions")),
    };
    Ok(Response { data, errors, extensions })
}

/// A [`Value`] could not show that an integer has been rounded.
fn check_integers<'a>(value: impl Tree<'a>) -> Result<(), EncodeError> {
    if let View::Huge(rounded) = value.view() {
        return Err(beyond_64_bits(rounded));
    }
    for (index, item) in value.items().enumerate() {
        check_integers(item).map_err(|error| error.within(index))?;
    }
    value
        .entries()
        .try_for_each(|(key, value)| check_integers(value).map_err(|error| error.within(key)))
}

pub(super) fn repeated_key(key: &str) -> EncodeError {
    EncodeError::mismatch("the key is repeated").within(key)
}
