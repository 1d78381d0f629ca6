//! Any `Deserialize` type from a [`Value`], as serde_json would read it from the same JSON.

use serde::de::value::{Error, MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use super::ScalarError;
use super::carried::Carried;
use crate::model::value::{Map, Value};

pub(crate) fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, ScalarError> {
    Ok(T::deserialize(Source(value.clone()))?)
}

struct Source(Value);

impl IntoDeserializer<'_, Error> for Source {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

fn entries<'de>(map: Map) -> MapDeserializer<'de, impl Iterator<Item = (Source, Source)>, Error> {
    MapDeserializer::new(map.into_iter().map(|(key, value)| (Source(key.into()), Source(value))))
}

fn items(list: Vec<Value>) -> SeqDeserializer<impl Iterator<Item = Source>, Error> {
    SeqDeserializer::new(list.into_iter().map(Source))
}

impl Source {
    /// Its digits, if it is a number or a string.
    fn parsed<T: std::str::FromStr>(&self) -> Option<T> {
        <str as Carried>::from_value(&self.0).ok()?.parse().ok()
    }
}

/// A type that asks for a number gets one from a string too, as the key of a map is.
macro_rules! parsed {
    ($($method:ident => $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.parsed() {
                Some(value) => visitor.$visit(value),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Source {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(value),
            Value::Int(value @ 0..) => visitor.visit_u64(value.unsigned_abs()),
            Value::Int(value) => visitor.visit_i64(value),
            Value::UInt(value) => visitor.visit_u64(value),
            Value::Float(value) => visitor.visit_f64(value),
            Value::String(text) => visitor.visit_str(&text),
            Value::Decimal(number) => visitor.visit_str(number.as_str()),
            Value::Bytes(bytes) => visitor.visit_bytes(&bytes),
            Value::List(list) => items(list).deserialize_any(visitor),
            Value::Object(map) => entries(map).deserialize_any(visitor),
        }
    }

    parsed!(
        deserialize_bool => visit_bool,
        deserialize_i8 => visit_i64, deserialize_i16 => visit_i64, deserialize_i32 => visit_i64,
        deserialize_i64 => visit_i64, deserialize_i128 => visit_i128,
        deserialize_u8 => visit_u64, deserialize_u16 => visit_u64, deserialize_u32 => visit_u64,
        deserialize_u64 => visit_u64, deserialize_u128 => visit_u128,
        deserialize_f32 => visit_f64, deserialize_f64 => visit_f64,
        deserialize_str => visit_string, deserialize_string => visit_string
    );

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0.as_bytes() {
            Some(bytes) => {
                let list = bytes.iter().map(|&byte| Value::Int(byte.into())).collect();
                items(list).deserialize_any(visitor)
            }
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _len: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.0 {
            Value::String(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            Value::Object(map) if map.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(map)))
            }
            _ => Err(de::Error::custom("expected a string, or an object with one key")),
        }
    }

    serde::forward_to_deserialize_any! {
        char bytes byte_buf unit unit_struct tuple_struct map struct identifier ignored_any
    }
}
