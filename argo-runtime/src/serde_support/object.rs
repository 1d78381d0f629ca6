//! Objects: their keys, and what it means when one is missing.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serializer};

use super::form::{Borrowed, Form, Owned, Plain};
use crate::value::ValueDeserializer;
use crate::{Maybe, Str, Value};

/// A generated struct.
pub trait Object: Sized {
    const NAME: &'static str;

    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Self, A::Error>;
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error>;
}

/// Writes an object, after the tag of its enum if it has one.
pub fn serialize_object<T: Object, S: Serializer>(
    object: &T,
    tag: Option<(&str, &str)>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    if let Some((key, name)) = tag {
        map.serialize_entry(key, name)?;
    }
    object.write(&mut map)?;
    map.end()
}

pub fn deserialize_object<'de, T: Object, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    struct Visitor<T>(PhantomData<T>);

    impl<'de, T: Object> de::Visitor<'de> for Visitor<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "an object for {}", T::NAME)
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<T, A::Error> {
            T::read(&mut map)
        }
    }

    deserializer.deserialize_map(Visitor(PhantomData))
}

/// Finds the next of `keys` in `map`, passing over any others.
pub fn next_key<'de, A: MapAccess<'de>>(
    map: &mut A,
    keys: &'static [&'static str],
) -> Result<Option<&'static str>, A::Error> {
    loop {
        match map.next_key_seed(Known(keys))? {
            Some(None) => drop(map.next_value::<IgnoredAny>()?),
            found => return Ok(found.flatten()),
        }
    }
}

struct Known(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Known {
    type Value = Option<&'static str>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl de::Visitor<'_> for Known {
    type Value = Option<&'static str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(self.0.iter().copied().find(|known| *known == key))
    }
}

/// How a field of type `T` is read and written: a [`Form`], and what a missing key means.
pub trait Field<T> {
    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<T, A::Error>;
    fn write<M: SerializeMap>(value: &T, key: &'static str, map: &mut M) -> Result<(), M::Error>;
    fn absent() -> Option<T>;

    fn fill<'de, A: MapAccess<'de>>(
        slot: &mut Option<T>,
        key: &'static str,
        map: &mut A,
    ) -> Result<(), A::Error> {
        match slot.replace(Self::read(map)?) {
            None => Ok(()),
            Some(_) => Err(de::Error::duplicate_field(key)),
        }
    }

    fn finish<E: de::Error>(slot: Option<T>, key: &'static str) -> Result<T, E> {
        slot.or_else(Self::absent).ok_or_else(|| E::missing_field(key))
    }
}

/// A key that is always there.
pub struct Required<F = Plain>(PhantomData<F>);

/// An `Option` that is `None` for null. A missing key counts as null too: async-graphql leaves
/// out a field that failed.
pub struct Nullable<F = Plain>(PhantomData<F>);

/// An `Option` that is `None` when the key is missing.
pub struct Conditional<F = Plain>(PhantomData<F>);

/// A [`Maybe`].
pub struct Optional<F = Plain>(PhantomData<F>);

impl<F: Form<T>, T> Field<T> for Required<F> {
    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<T, A::Error> {
        map.next_value::<Owned<F, T>>().map(|owned| owned.0)
    }

    fn write<M: SerializeMap>(value: &T, key: &'static str, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry(key, &Borrowed::<F, T>::new(value))
    }

    fn absent() -> Option<T> {
        None
    }
}

impl<F: Form<T>, T> Field<Option<T>> for Nullable<F> {
    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Option<T>, A::Error> {
        Required::<Option<F>>::read(map)
    }

    fn write<M: SerializeMap>(
        value: &Option<T>,
        key: &'static str,
        map: &mut M,
    ) -> Result<(), M::Error> {
        Required::<Option<F>>::write(value, key, map)
    }

    fn absent() -> Option<Option<T>> {
        Some(None)
    }
}

impl<F: Form<T>, T> Field<Option<T>> for Conditional<F> {
    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Option<T>, A::Error> {
        Required::<F>::read(map).map(Some)
    }

    fn write<M: SerializeMap>(
        value: &Option<T>,
        key: &'static str,
        map: &mut M,
    ) -> Result<(), M::Error> {
        value.as_ref().map_or(Ok(()), |value| Required::<F>::write(value, key, map))
    }

    fn absent() -> Option<Option<T>> {
        Some(None)
    }
}

impl<F: Form<T>, T> Field<Maybe<T>> for Optional<F> {
    fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Maybe<T>, A::Error> {
        Required::<Option<F>>::read(map).map(Maybe::or_null)
    }

    fn write<M: SerializeMap>(
        value: &Maybe<T>,
        key: &'static str,
        map: &mut M,
    ) -> Result<(), M::Error> {
        match value {
            Maybe::Absent => Ok(()),
            Maybe::Null => map.serialize_entry(key, &None::<()>),
            Maybe::Value(value) => Required::<F>::write(value, key, map),
        }
    }

    fn absent() -> Option<Maybe<T>> {
        Some(Maybe::Absent)
    }
}

/// An object held whole, because the key that says its type may come last.
pub struct Tagged(Value);

impl Tagged {
    pub fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::Map::deserialize(deserializer).map(|map| Self(map.into()))
    }

    pub fn tag(&self, key: &str) -> &str {
        self.0[key].as_str().unwrap_or_default()
    }

    pub fn parse<T: DeserializeOwned, E: de::Error>(&self) -> Result<T, E> {
        T::deserialize(ValueDeserializer::new(&self.0))
    }
}

/// The one key of a `@oneOf` input.
pub fn only_key<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Str, A::Error> {
    map.next_key()?.ok_or_else(|| de::Error::invalid_length(0, &"exactly one key"))
}

pub fn no_more_keys<'de, A: MapAccess<'de>>(map: &mut A) -> Result<(), A::Error> {
    map.next_key::<IgnoredAny>()?
        .map_or(Ok(()), |_| Err(de::Error::invalid_length(2, &"exactly one key")))
}

pub fn unknown_key<E: de::Error>(key: &str, keys: &'static [&'static str]) -> E {
    E::unknown_field(key, keys)
}
