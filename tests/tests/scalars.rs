//! Scalars mapped to Rust types.

use std::borrow::Cow;

use argo_runtime::{DecodeErrorKind, EncodeOptions, Operation, Response, Scalar, ScalarError};
use serde_json::json;

#[derive(Debug, Clone, PartialEq)]
struct Percent(f64);

impl Scalar<f64> for Percent {
    fn from_wire(ratio: &f64) -> Result<Self, ScalarError> {
        if (0.0..=1.0).contains(ratio) {
            Ok(Self(ratio * 100.0))
        } else {
            Err("not a ratio".into())
        }
    }

    fn to_wire(&self) -> Result<Cow<'_, f64>, ScalarError> {
        Ok(Cow::Owned(self.0 / 100.0))
    }
}

argo_macros::argo_query!(
    schema_source = "
        scalar Chrono scalar ChronoDate scalar ChronoLocal scalar Jiff scalar JiffDate scalar Time scalar TimeDate
        scalar Url scalar Uuid scalar Decimal
        scalar Key @ArgoCodec(codec: FIXED, fixedLength: 16)
        scalar Size @ArgoCodec(codec: Int)
        scalar Percent @ArgoCodec(codec: Float)
        scalar Blob @ArgoCodec(codec: BYTES)
        scalar Json @ArgoCodec(codec: DESC)
        enum Rank @ArgoCodec(codec: Int) { LOW HIGH }
        type Query {
            chrono: Chrono! chronoDate: ChronoDate! chronoLocal: ChronoLocal! jiff: Jiff! jiffDate: JiffDate! time: Time!
            timeDate: TimeDate! url: Url! uuid: Uuid! decimal: Decimal! key: Key! sizes(over: Size, rank: Rank): [[Size]!]
            percent: Percent blob: Blob! json: Json! id: ID! rank: Rank!
        }",
    source = "query All { chrono chronoDate chronoLocal jiff jiffDate time timeDate url uuid decimal key percent blob json id rank }
              query Sizes($over: Size, $rank: Rank) { sizes(over: $over, rank: $rank) percent }",
    default_codec = String,
    codec(Decimal = String),
    scalar(Chrono = chrono::DateTime<chrono::Utc>, ChronoDate = chrono::NaiveDate, ChronoLocal = chrono::NaiveDateTime),
    scalar(Jiff = jiff::Timestamp, JiffDate = jiff::civil::Date, Time = time::OffsetDateTime, TimeDate = "time::Date"),
    scalar(Url = url::Url, Uuid = uuid::Uuid, Key = uuid::Uuid, Decimal = u128, Size = u64, Percent = self::Percent),
    scalar(Blob = Vec<u8>, Json = serde_json::Value, ID = String),
);

argo_macros::argo_query!(
    schema_source = "scalar When scalar Count type Query { a(when: When!, count: Count!): Int }",
    source = "query OnlyInputs($when: When!, $count: Count!) { a(when: $when, count: $count) }",
    scalar(When = jiff::civil::Date, Count = Count),
);
type Count = u64;

// Its module must not hide the crate of the same name.
mod clash {
    argo_macros::argo_query!(
        schema_source =
            "scalar Id scalar Any type Query { a(id: Id!, any: Any!, ratio: Float!): Int }",
        source = "query Uuid($id: Id!, $any: Any!, $ratio: Float!) { a(id: $id, any: $any, ratio: $ratio) }",
        scalar(Id = uuid::Uuid, Any = super::Json, Float = f32),
    );
}
type Json = serde_json::Value;

#[test]
fn mapped_types_read_and_write_both_forms() {
    let (instant, date) = ("2024-02-29T12:00:00.5Z", "2024-02-29");
    let json = json!({"data": {
        "chrono": "2024-02-29T12:00:00.500Z", "chronoDate": date, "chronoLocal": "2024-02-29T12:00:00", "jiff": instant,
        "jiffDate": date, "time": instant, "timeDate": date, "url": "https://example.com/a", "decimal": "18446744073709551616",
        "uuid": "00000000-0000-0000-0000-000000000001", "key": "AAAAAAAAAAAAAAAAAAAAAg==", "percent": 0.25, "blob": "AP8=",
        "json": {"a": [1]}, "id": "x", "rank": 1,
    }});
    let message = All::wire_schema().encode_json_value(&json, &EncodeOptions::new()).unwrap();
    let response = All::decode(&message).unwrap();
    assert_eq!(serde_json::from_value::<Response<all::Data>>(json.clone()).unwrap(), response);
    assert_eq!(
        (serde_json::to_value(&response).unwrap(), All::encode(&response).unwrap()),
        (json, message)
    );

    let data = response.data.unwrap();
    assert_eq!(
        [data.chrono.timestamp(), data.jiff.as_second(), data.time.unix_timestamp()],
        [1_709_208_000; 3]
    );
    assert_eq!([data.uuid.as_u128(), data.key.as_u128(), data.decimal], [1, 2, 1 << 64]);
    assert_eq!(
        (data.percent, data.blob, data.url.path(), data.rank),
        (Some(Percent(25.0)), vec![0, 255], "/a", 1)
    );
}

#[test]
fn a_value_that_does_not_convert_is_an_error_with_its_path() {
    let cases = [
        (json!([[1], [2, -3]]), 0.5, "data.sizes[1][1]", "-3 is out of range"),
        (json!(null), 2.0, "data.percent", "not a ratio"),
    ];
    for (sizes, percent, path, cause) in cases {
        let json = json!({"data": {"sizes": sizes, "percent": percent}});
        let error = Sizes::decode(
            &Sizes::wire_schema().encode_json_value(&json, &EncodeOptions::new()).unwrap(),
        )
        .unwrap_err();
        assert_eq!(
            (error.kind(), error.path().to_string().as_str()),
            (DecodeErrorKind::InvalidScalar, path)
        );
        assert!(error.to_string().contains(cause) && error.offset().is_some(), "{error}");
        let error = serde_json::from_value::<Response<sizes::Data>>(json).unwrap_err().to_string();
        assert!(error.ends_with(&format!("{cause} (at {})", &path["data.".len()..])), "{error}");
    }
    let too_large =
        Response::new(sizes::Data { sizes: Some(vec![vec![None, Some(u64::MAX)]]), percent: None });
    assert_eq!(Sizes::encode(&too_large).unwrap_err().path().to_string(), "data.sizes[0][1]");
}

#[test]
fn inputs_use_the_mapping_and_need_no_codec() {
    let variables = sizes::Variables::new().with_over(7).with_rank(sizes::enums::Rank::High);
    assert_eq!(serde_json::to_value(variables).unwrap(), json!({"over": 7, "rank": "HIGH"}));
    let variables = only_inputs::Variables::new(jiff::civil::date(2024, 2, 29), 3);
    assert_eq!(serde_json::to_value(variables).unwrap(), json!({"when": "2024-02-29", "count": 3}));
    let variables = clash::uuid::Variables::new(uuid::Uuid::nil(), json!({"a": 1}), 0.1);
    let sent = serde_json::to_value(&variables).unwrap();
    assert_eq!(sent, json!({"id": uuid::Uuid::nil().to_string(), "any": {"a": 1}, "ratio": 0.1}));
    assert_eq!(serde_json::from_value::<clash::uuid::Variables>(sent).unwrap(), variables);
}
