//! Writes the JSON form of wire schemas that the Argo specification defines.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::format::schema::{WireField, WireSchema, WireType};
use crate::model::dialect::Dialect;
use crate::model::value::{Map, Value};

impl WireSchema {
    /// The JSON form of the root record that `dialect` loads. The schema itself serializes as that
    /// of the reference dialect.
    ///
    /// ```
    /// use argo_runtime::{Dialect, WireSchema};
    ///
    /// let schema: WireSchema = "{ data: { open: BOOLEAN }? }".parse()?;
    /// let root = serde_json::to_value(schema.json_form(Dialect::Erlang))?;
    /// assert_eq!(root["fields"][2]["of"]["type"], "EXTENSIONS");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn json_form(&self, dialect: Dialect) -> impl Serialize + '_ {
        Root(self, dialect)
    }
}

struct Root<'a>(&'a WireSchema, Dialect);

impl Serialize for Root<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(schema, Dialect::Erlang) = self else { return self.0.serialize(serializer) };
        let of_type = |name: &str| Map::from_iter([("type", name)]);
        let omittable = |name: &str, of: Map| {
            Map::from_iter([
                ("name", Value::from(name)),
                ("of", of.into()),
                ("omittable", true.into()),
            ])
        };
        let mut errors = of_type("ARRAY");
        errors.insert("of", of_type("ERROR"));
        let data = WireField::new("data", schema.data().clone(), false);

        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry("type", "RECORD")?;
        map.serialize_entry(
            "fields",
            &(data, omittable("errors", errors), omittable("extensions", of_type("EXTENSIONS"))),
        )?;
        map.end()
    }
}

impl Serialize for WireSchema {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.root().serialize(serializer)
    }
}

impl Serialize for WireType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self {
            Self::Fixed(length) => {
                map.serialize_entry("type", "FIXED")?;
                map.serialize_entry("length", length)?;
            }
            Self::Block { of, key, dedupe } => {
                map.serialize_entry("type", "BLOCK")?;
                map.serialize_entry("of", of)?;
                map.serialize_entry("key", key)?;
                map.serialize_entry("dedupe", dedupe)?;
            }
            Self::Nullable(of) => {
                map.serialize_entry("type", "NULLABLE")?;
                map.serialize_entry("of", of)?;
            }
            Self::Array(of) => {
                map.serialize_entry("type", "ARRAY")?;
                map.serialize_entry("of", of)?;
            }
            Self::Record(fields) => {
                map.serialize_entry("type", "RECORD")?;
                map.serialize_entry("fields", fields)?;
            }
            plain => map.serialize_entry("type", &plain.to_string())?,
        }
        map.end()
    }
}

impl Serialize for WireField {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("of", &self.of)?;
        map.serialize_entry("omittable", &self.omittable)?;
        map.end()
    }
}
