//! Reads a response and its errors.

use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Deserializer, de};

use crate::model::graphql_error::GraphqlError;
use crate::model::response::{NOT_A_RESPONSE, Response};
use crate::model::text::Str;
use crate::model::value::{Map, Value};

impl<'de> Deserialize<'de> for GraphqlError {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_value(Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl<'de, D: Deserialize<'de>> Deserialize<'de> for Response<D> {
    fn deserialize<S: Deserializer<'de>>(deserializer: S) -> Result<Self, S::Error> {
        deserializer.deserialize_map(ResponseVisitor(PhantomData))
    }
}

struct ResponseVisitor<D>(PhantomData<D>);

impl<'de, D: Deserialize<'de>> de::Visitor<'de> for ResponseVisitor<D> {
    type Value = Response<D>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a GraphQL response")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Response<D>, A::Error> {
        let (mut data, mut rest) = (None, Rest::default());
        while rest.read_up_to_data(&mut map)? {
            data = map.next_value()?;
        }
        Ok(Response {
            data,
            errors: rest.errors.unwrap_or_default(),
            extensions: rest.extensions.unwrap_or_default(),
        })
    }
}

/// The part of reading a response that is the same for every type of data.
#[derive(Default)]
struct Rest {
    errors: Option<Vec<GraphqlError>>,
    extensions: Option<Map>,
    has_data: bool,
}

impl Rest {
    /// Says whether the value of `data` is next, rather than the end.
    fn read_up_to_data<'de, A: de::MapAccess<'de>>(
        &mut self,
        map: &mut A,
    ) -> Result<bool, A::Error> {
        while let Some(key) = map.next_key::<Str>()? {
            let is_repeated = match key.as_str() {
                "data" => std::mem::replace(&mut self.has_data, true),
                "errors" => self
                    .errors
                    .replace(map.next_value::<Option<_>>()?.unwrap_or_default())
                    .is_some(),
                "extensions" => self.extensions.replace(extensions(map.next_value()?)?).is_some(),
                _ => map.next_value::<de::IgnoredAny>().map(|_| false)?,
            };
            if is_repeated {
                return Err(de::Error::custom(format_args!("duplicate field `{key}`")));
            } else if key == "data" {
                return Ok(true);
            }
        }
        if self.has_data || self.errors.is_some() {
            Ok(false)
        } else {
            Err(de::Error::custom(NOT_A_RESPONSE))
        }
    }
}

fn extensions<E: de::Error>(value: Value) -> Result<Map, E> {
    match value {
        Value::Object(map) => Ok(map),
        // PHP writes an empty map as a list.
        _ if value.is_null() || value.as_list().is_some_and(<[Value]>::is_empty) => Ok(Map::new()),
        _ => Err(E::custom("`extensions` must be an object")),
    }
}
