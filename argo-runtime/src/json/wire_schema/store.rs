//! Writes the JSON form of wire schemas that the Argo specification defines.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::format::schema::{WireField, WireSchema, WireType};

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
