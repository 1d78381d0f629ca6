//! The JSON form of generated types.
//!
//! serde's derive cannot express an enum whose catch-all keeps its tag, nor a conversion deep
//! inside lists and options, and it takes most of a client's build time. These small macros and
//! helpers stand in for it.

mod form;
mod macros;
mod object;

pub use object::{Tagged, deserialize_object, serialize_object};
pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What the macros' bodies and the forms given to them can name.
pub mod prelude {
    pub use std::option::Option::{self, None, Some};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::vec::Vec;

    pub use serde::de::MapAccess;
    pub use serde::ser::SerializeMap;

    pub use super::form::Via;
    pub use super::object::{
        Conditional, Field, Nullable, Object, Optional, Required, next_key, no_more_keys, only_key,
        unknown_key,
    };
    pub use crate::Value;
}

/// serde_json would write null for a float that is not finite.
pub(crate) fn serialize_finite<S: Serializer>(
    value: f64,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    if value.is_finite() {
        serializer.serialize_f64(value)
    } else {
        Err(serde::ser::Error::custom(crate::error::not_finite(value)))
    }
}
