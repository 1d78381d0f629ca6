//! [`Scalar`](crate::Scalar) for the types of other crates, each behind its feature.

#[cfg(feature = "chrono")]
mod with_chrono {
    use std::borrow::Cow;

    use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat, Utc};

    use crate::model::scalar::Scalar;
    use crate::model::scalar::ScalarError;

    macro_rules! iso_8601 {
        ($($target:ty => $print:expr),*) => {$(
            impl Scalar<str> for $target {
                fn from_wire(text: &str) -> Result<Self, ScalarError> {
                    Ok(text.parse()?)
                }

                fn to_wire(&self) -> Result<Cow<'_, str>, ScalarError> {
                    let print: fn(&Self) -> String = $print;
                    Ok(print(self).into())
                }
            }
        )*};
    }
    iso_8601!(
        DateTime<Utc> => |time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true),
        DateTime<FixedOffset> => |time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true),
        NaiveDateTime => |time| format!("{}T{}", time.date(), time.time())
    );
    crate::model::scalar::through_text!(NaiveDate, NaiveTime);
}

#[cfg(feature = "jiff")]
super::through_text!(
    jiff::Timestamp,
    jiff::SignedDuration,
    jiff::civil::Date,
    jiff::civil::DateTime,
    jiff::civil::Time
);

#[cfg(feature = "time")]
mod with_time {
    use std::borrow::Cow;

    use time::format_description::well_known::{Iso8601, Rfc3339};

    use crate::model::scalar::Scalar;
    use crate::model::scalar::ScalarError;

    macro_rules! formatted {
        ($($target:ty => $format:expr),*) => {$(
            impl Scalar<str> for $target {
                fn from_wire(text: &str) -> Result<Self, ScalarError> {
                    Ok(Self::parse(text, &$format)?)
                }

                fn to_wire(&self) -> Result<Cow<'_, str>, ScalarError> {
                    Ok(self.format(&$format)?.into())
                }
            }
        )*};
    }
    formatted!(
        time::OffsetDateTime => Rfc3339,
        time::UtcDateTime => Rfc3339,
        time::Date => Iso8601::DATE,
        time::PrimitiveDateTime => Iso8601::DATE_TIME
    );
}

#[cfg(feature = "url")]
super::through_text!(url::Url);

#[cfg(feature = "uuid")]
mod with_uuid {
    use std::borrow::Cow;

    use crate::model::scalar::Scalar;
    use crate::model::scalar::ScalarError;

    crate::model::scalar::through_text!(uuid::Uuid);

    impl Scalar<[u8]> for uuid::Uuid {
        fn from_wire(bytes: &[u8]) -> Result<Self, ScalarError> {
            Ok(Self::from_slice(bytes)?)
        }

        fn to_wire(&self) -> Result<Cow<'_, [u8]>, ScalarError> {
            Ok(Cow::Borrowed(self.as_bytes()))
        }
    }
}
