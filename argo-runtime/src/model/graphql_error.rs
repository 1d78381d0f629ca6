//! The errors that a GraphQL server reports inside a response.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::model::path::Path;
use crate::model::text::Str;
use crate::model::value::{Map, Value};

/// One entry of a response's `errors`.
///
/// ```
/// use argo_runtime::{GraphqlError, path};
///
/// let error = GraphqlError::new("no sounding")
///     .with_path(path!["ports", 0, "depth"])
///     .with_extension("code", "STALE");
/// assert_eq!(error.to_string(), "no sounding (at ports[0].depth)");
/// assert_eq!(error.extension("code").and_then(|code| code.as_str()), Some("STALE"));
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GraphqlError {
    /// What went wrong, for a developer.
    pub message: Str,
    /// The places in the document that the error is about.
    pub locations: Option<Vec<Location>>,
    /// The field that failed, from inside `data`. A request error has none.
    pub path: Option<Path>,
    /// Whatever the server adds under `extensions`.
    pub extensions: Option<Map>,
    /// Every other key, and any of the three above whose value is not in GraphQL's form.
    pub other: Map,
}

/// A place in a GraphQL document, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl GraphqlError {
    /// An error with only a message.
    pub fn new(message: impl Into<Str>) -> Self {
        Self {
            message: message.into(),
            locations: None,
            path: None,
            extensions: None,
            other: Map::new(),
        }
    }

    /// Sets the path.
    #[must_use]
    pub fn with_path(mut self, path: Path) -> Self {
        self.path = Some(path);
        self
    }

    /// Adds a location.
    #[must_use]
    pub fn with_location(mut self, line: u32, column: u32) -> Self {
        self.locations.get_or_insert_default().push(Location { line, column });
        self
    }

    /// Sets one key of the extensions.
    #[must_use]
    pub fn with_extension(mut self, key: impl Into<Str>, value: impl Into<Value>) -> Self {
        self.extensions.get_or_insert_default().insert(key, value);
        self
    }

    /// One key of the extensions.
    pub fn extension(&self, key: &str) -> Option<&Value> {
        self.extensions.as_ref()?.get(key)
    }

    pub(crate) fn from_value(value: Value) -> Result<Self, &'static str> {
        let Value::Object(mut other) = value else {
            return Err("a GraphQL error must be an object");
        };
        let Some(Value::String(message)) = other.remove("message") else {
            return Err("a GraphQL error must have a `message` that is a string");
        };
        let locations = take_if_well_formed(&mut other, "locations", |value| {
            value.as_list()?.iter().map(Location::from_value).collect()
        });
        let path = take_if_well_formed(&mut other, "path", Path::from_value);
        let extensions =
            take_if_well_formed(&mut other, "extensions", |value| value.as_object().cloned());
        Ok(Self { message, locations, path, extensions, other })
    }

    pub(crate) fn to_value(&self) -> Value {
        let locations = |list: &Vec<Location>| list.iter().map(|place| place.to_value()).collect();
        let standard = [
            ("message", Some(self.message.clone().into())),
            ("locations", self.locations.as_ref().map(locations).map(Value::List)),
            ("path", self.path.as_ref().map(Path::to_value)),
            ("extensions", self.extensions.clone().map(Value::Object)),
        ];
        let standard: Map =
            standard.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
        // Readers take the last of a repeated key, so the values that lost must stay in front.
        let (overridden, rest): (Vec<_>, Vec<_>) =
            self.other.iter().cloned().partition(|(key, _)| standard.contains_key(key));
        Value::Object(overridden.into_iter().chain(standard).chain(rest).collect())
    }
}

fn take_if_well_formed<T>(
    map: &mut Map,
    key: &str,
    read: impl Fn(&Value) -> Option<T>,
) -> Option<T> {
    let value = read(map.get(key)?)?;
    map.remove(key);
    Some(value)
}

impl Location {
    fn from_value(value: &Value) -> Option<Self> {
        let map = value.as_object().filter(|map| map.len() == 2)?;
        let number = |key| u32::try_from(map.get(key)?.as_i64()?).ok();
        Some(Self { line: number("line")?, column: number("column")? })
    }

    fn to_value(self) -> Value {
        Value::Object([("line", self.line), ("column", self.column)].into_iter().collect())
    }
}

impl fmt::Display for GraphqlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) if !path.is_empty() => write!(f, "{} (at {path})", self.message),
            _ => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for GraphqlError {}

impl Serialize for GraphqlError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_value().serialize(serializer)
    }
}
