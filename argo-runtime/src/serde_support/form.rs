//! Forms: types that say how a field is written, and that nest as its type does.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::{Bytes, Scalar, Str, Value, bytes};

pub trait Form<T> {
    fn serialize<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error>;
}

/// The type's own serde form.
pub struct Plain;

/// The form of the `W` that the type converts to as a [`Scalar`].
pub struct Via<W: ?Sized>(PhantomData<W>);

pub(super) struct Borrowed<'a, F, T>(&'a T, PhantomData<F>);

impl<'a, F, T> Borrowed<'a, F, T> {
    pub fn new(value: &'a T) -> Self {
        Self(value, PhantomData)
    }
}

impl<F: Form<T>, T> Serialize for Borrowed<'_, F, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        F::serialize(self.0, serializer)
    }
}

pub(super) struct Owned<F, T>(pub T, PhantomData<F>);

impl<'de, F: Form<T>, T> Deserialize<'de> for Owned<F, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        F::deserialize(deserializer).map(|value| Self(value, PhantomData))
    }
}

impl<T: Serialize + DeserializeOwned> Form<T> for Plain {
    fn serialize<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        value.serialize(serializer)
    }

    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        T::deserialize(deserializer)
    }
}

impl<F: Form<T>, T> Form<Option<T>> for Option<F> {
    fn serialize<S: Serializer>(value: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
        value.as_ref().map(Borrowed::<F, T>::new).serialize(serializer)
    }

    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
        Ok(<Option<Owned<F, T>> as Deserialize>::deserialize(deserializer)?.map(|owned| owned.0))
    }
}

impl<F: Form<T>, T> Form<Vec<T>> for Vec<F> {
    fn serialize<S: Serializer>(items: &Vec<T>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(items.iter().map(Borrowed::<F, T>::new))
    }

    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
        Ok(<Vec<Owned<F, T>> as Deserialize>::deserialize(deserializer)?
            .into_iter()
            .map(|owned| owned.0)
            .collect())
    }
}

fn not_converted<T>(error: impl fmt::Display) -> String {
    format!("cannot convert between `{}` and its scalar: {error}", std::any::type_name::<T>())
}

macro_rules! via {
    ($($wire:ty, read as $owned:ty, written by $write:expr;)*) => {$(
        impl<T: Scalar<$wire>> Form<T> for Via<$wire> {
            fn serialize<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
                let write: fn(&$wire, S) -> Result<S::Ok, S::Error> = $write;
                let wire = value.to_wire().map_err(|error| ser::Error::custom(not_converted::<T>(error)))?;
                write(&wire, serializer)
            }

            fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
                let wire = <$owned as Deserialize>::deserialize(deserializer)?;
                T::from_wire(&wire).map_err(|error| de::Error::custom(not_converted::<T>(error)))
            }
        }
    )*};
}
via! {
    str, read as Str, written by |text, serializer| serializer.serialize_str(text);
    i64, read as i64, written by |value, serializer| serializer.serialize_i64(*value);
    f64, read as f64, written by |value, serializer| super::serialize_finite(*value, serializer);
    bool, read as bool, written by |value, serializer| serializer.serialize_bool(*value);
    [u8], read as Bytes, written by |value, serializer| serializer.serialize_str(&bytes::to_base64(value));
    Value, read as Value, written by |value, serializer| value.serialize(serializer);
}
