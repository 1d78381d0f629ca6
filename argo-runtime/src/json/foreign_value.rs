//! `serde_json::Value`, as a scalar and as a value to encode.

use std::borrow::Cow;

use crate::model::scalar::{Scalar, ScalarError};
use crate::model::value::Value;
use crate::model::view::{Tree, View};

impl Scalar<Value> for serde_json::Value {
    fn from_wire(wire: &Value) -> Result<Self, ScalarError> {
        Ok(serde_json::to_value(wire)?)
    }

    fn to_wire(&self) -> Result<Cow<'_, Value>, ScalarError> {
        Ok(Cow::Owned(self.to_value()))
    }
}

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
