//! [`Scalar`] for the types of the standard library and of this crate.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Scalar, ScalarError, through_text};
use crate::model::bytes::Bytes;
use crate::model::text::Str;
use crate::model::value::Value;

macro_rules! copied_from {
    ($wire:ty => $($target:ty),*) => {$(
        impl Scalar<$wire> for $target {
            #[inline]
            fn from_wire(wire: &$wire) -> Result<Self, ScalarError> {
                Ok(wire.into())
            }

            #[inline]
            fn to_wire(&self) -> Result<Cow<'_, $wire>, ScalarError> {
                Ok(Cow::Borrowed(self))
            }
        }
    )*};
}
copied_from!(str => String, Box<str>, Arc<str>, Str);
copied_from!([u8] => Vec<u8>, Box<[u8]>, Arc<[u8]>, Bytes);

macro_rules! integers {
    ($($target:ty),*) => {
        through_text!(is_integer: true; $($target),*);
        $(impl Scalar<i64> for $target {
            fn from_wire(wire: &i64) -> Result<Self, ScalarError> {
                Self::try_from(*wire).map_err(|_| format!("{wire} is out of range").into())
            }

            fn to_wire(&self) -> Result<Cow<'_, i64>, ScalarError> {
                i64::try_from(*self).map(Cow::Owned).map_err(|_| format!("{self} is beyond 64 signed bits").into())
            }
        })*
    };
}
integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

macro_rules! unchanged {
    ($($target:ty),*) => {$(
        impl Scalar<$target> for $target {
            fn from_wire(wire: &Self) -> Result<Self, ScalarError> {
                Ok(wire.to_owned())
            }

            fn to_wire(&self) -> Result<Cow<'_, Self>, ScalarError> {
                Ok(Cow::Borrowed(self))
            }
        }
    )*};
}
unchanged!(f64, bool, Value);

/// It rounds, but refuses a number beyond its range.
impl Scalar<f64> for f32 {
    fn from_wire(wire: &f64) -> Result<Self, ScalarError> {
        Some(*wire as Self)
            .filter(|value| value.is_finite())
            .ok_or_else(|| format!("{wire:e} is out of range").into())
    }

    fn to_wire(&self) -> Result<Cow<'_, f64>, ScalarError> {
        // Through its text, so that 0.1 is not sent as 0.10000000149011612.
        Ok(Cow::Owned(self.to_string().parse()?))
    }
}

impl<const N: usize> Scalar<[u8]> for [u8; N] {
    fn from_wire(wire: &[u8]) -> Result<Self, ScalarError> {
        wire.try_into().map_err(|_| format!("expected {N} bytes, found {}", wire.len()).into())
    }

    fn to_wire(&self) -> Result<Cow<'_, [u8]>, ScalarError> {
        Ok(Cow::Borrowed(self))
    }
}
