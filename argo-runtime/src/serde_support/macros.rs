//! The macros that implement serde's two traits for generated types.

/// `record!(Port { name: "name" as Required, depth: "depth" as Optional<Via<f64>> })`
#[doc(hidden)]
#[macro_export]
macro_rules! __json_record {
    ($name:ident { $($field:ident: $key:literal as $how:ty),* $(,)? }) => {
        $crate::__json_object! { $name,
            fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Self, A::Error> {
                $(let mut $field = None;)*
                while let Some(key) = next_key(map, &[$($key),*])? {
                    match key {
                        $($key => <$how as Field<_>>::fill(&mut $field, key, map),)*
                        _ => Ok(()),
                    }?;
                }
                Ok(Self { $($field: <$how as Field<_>>::finish($field, $key)?),* })
            }

            fn write<M: SerializeMap>(&self, _map: &mut M) -> Result<(), M::Error> {
                $(<$how as Field<_>>::write(&self.$field, $key, _map)?;)*
                Ok(())
            }
        }
    };
}

/// `one_of!(PortBy { Id: "id" as Required, Name: "name" as Required })`
#[doc(hidden)]
#[macro_export]
macro_rules! __json_one_of {
    ($name:ident { $($variant:ident: $key:literal as $how:ty),* $(,)? }) => {
        $crate::__json_object! { $name,
            fn read<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Self, A::Error> {
                let value = match only_key(map)?.as_str() {
                    $($key => Self::$variant(<$how as Field<_>>::read(map)?),)*
                    key => return Err(unknown_key(key, &[$($key),*])),
                };
                no_more_keys(map).map(|()| value)
            }

            fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
                match self {
                    $(Self::$variant(value) => <$how as Field<_>>::write(value, $key, map),)*
                }
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __json_object {
    ($name:ident, $($items:tt)*) => {
        // The generated type may have any name, `Option` and `Result` included.
        const _: () = {
            type __This = $name;
            const _: () = {
                use $crate::__private::json::prelude::*;

                impl Object for __This {
                    const NAME: &'static str = ::core::stringify!($name);
                    $($items)*
                }
            };
        };
        $crate::__json_impls!($name, |value, serializer| {
            $crate::__private::json::serialize_object(value, ::core::option::Option::None, serializer)
        }, |deserializer| $crate::__private::json::deserialize_object(deserializer));
    };
}

/// `tagged!(Vessel by "__typename" { Ferry: "Ferry", Tug: "Tug" (has_tag), _ => Other })`
#[doc(hidden)]
#[macro_export]
macro_rules! __json_tagged {
    (@tag $key:literal $tag:literal) => { ::core::option::Option::Some(($key, $tag)) };
    (@tag $key:literal $tag:literal has_tag) => { ::core::option::Option::None };
    ($name:ident by $key:literal { $($variant:ident: $tag:literal $(($has_tag:ident))?,)* _ => $other:ident $(,)? }) => {
        $crate::__json_impls!($name, |value, serializer| match value {
            $(Self::$variant(fields) => $crate::__private::json::serialize_object(
                fields,
                $crate::__json_tagged!(@tag $key $tag $($has_tag)?),
                serializer,
            ),)*
            Self::$other(fields) => $crate::__private::json::Serialize::serialize(fields, serializer),
        }, |deserializer| {
            let object = $crate::__private::json::Tagged::read(deserializer)?;
            match object.tag($key) {
                $($tag => object.parse().map(Self::$variant),)*
                _ => object.parse().map(Self::$other),
            }
        });
    };
}

/// `enumeration!(Status)`, for an enum with `as_str` and `From<&str>`.
#[doc(hidden)]
#[macro_export]
macro_rules! __json_enum {
    ($name:ident) => {
        impl $crate::__private::Enumeration for $name {
            #[inline]
            fn known(name: &str) -> ::core::option::Option<Self> {
                Self::from_name(name)
            }

            fn unrecognized(name: $crate::Str) -> Self {
                Self::Unrecognized(name)
            }

            #[inline]
            fn name(&self) -> &str {
                self.as_str()
            }
        }

        $crate::__json_impls!(
            $name,
            |value, serializer| serializer.serialize_str(value.as_str()),
            |deserializer| {
                <$crate::Str as $crate::__private::json::Deserialize>::deserialize(deserializer)
                    .map(|name| Self::from(name.as_str()))
            }
        );
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __json_impls {
    ($name:ident, |$value:ident, $serializer:ident| $write:expr, |$deserializer:ident| $read:expr) => {
        impl $crate::__private::json::Serialize for $name {
            fn serialize<__S: $crate::__private::json::Serializer>(
                &self,
                $serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                let $value = self;
                $write
            }
        }

        impl<'de> $crate::__private::json::Deserialize<'de> for $name {
            fn deserialize<__D: $crate::__private::json::Deserializer<'de>>(
                $deserializer: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $read
            }
        }
    };
}
