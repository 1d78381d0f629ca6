//! The JSON form of generated types.
//!
//! serde's derive cannot express an enum whose catch-all keeps its tag, nor a conversion deep
//! inside lists and options; its errors have no path; and it takes most of a client's build time.
//! These small macros and helpers stand in for it.

mod form;
mod input;
mod macros;
mod object;
pub(crate) mod read;
mod replay;

pub(crate) use input::deserialize;
use serde::Serializer;

/// What the macros' bodies and the forms given to them can name.
pub mod prelude {
    pub use std::marker::PhantomData;
    pub use std::option::Option::{self, None, Some};
    pub use std::result::Result::{self, Ok};
    pub use std::vec::Vec;

    pub use serde::ser::SerializeMap;
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub use super::form::{Natural, Via};
    pub use super::input::{Input, Outcome, deserialize};
    pub use super::object::{
        Conditional, Field, Nullable, Object, Optional, Required, Slot, not_filled, read_object,
        read_one_of, serialize_object,
    };
    pub use super::read::{FromJson, text};
    pub use super::replay::read_tagged;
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
