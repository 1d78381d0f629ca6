//! Scalars of any type: through serde, under `DESC`, and the advice on codecs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};

use argo_codegen::Codec;
use argo_runtime::{Operation, Scalar, ScalarError};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{assert_has, error, inline, read, warnings};

argo_macros::argo_query!(
    schema = "cases/foreign-scalar-type/schema.graphql",
    query = "cases/foreign-scalar-type/query.graphql",
    serde_scalar(Ip = std::net::IpAddr),
);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    dark: bool,
    ratio: Option<f32>,
    shapes: Vec<Shape>,
    by_port: BTreeMap<u16, (char, i128)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Shape {
    Point,
    Circle(f64),
    Line(u8, u8),
    Square { side: u8 },
}

/// Like a decimal of another crate, it writes text and reads text or numbers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Amount(String);

argo_macros::argo_query!(
    schema_source = "scalar Json scalar Void scalar Price scalar Rate scalar Count scalar Blob scalar Labels
        input Change { json: Json  prices: [Price!]  blob: Blob }
        type Query { set(change: Change!, labels: Labels!): Void!  json: Json!  prices: [Price]  rate: Rate!  count: Count!  blob: Blob! }",
    source = "query Foreign($change: Change!, $labels: Labels!) { set(change: $change, labels: $labels) json prices rate count blob }",
    default_codec = String,
    codec(Json = DESC, Void = DESC, Rate = Float, Count = Int, Blob = BYTES),
    serde_scalar(Json = Settings, Void = (), Price = Amount, Rate = Amount, Count = std::num::NonZeroU8),
    serde_scalar(Blob = Vec<u8>, Labels = std::collections::BTreeMap<String, i32>),
);

#[test]
fn a_foreign_type_stands_for_a_scalar() {
    let response = Q::decode_json(include_bytes!("../../cases/foreign-scalar-type/response.json"));
    assert_eq!(response.unwrap().data.unwrap().ip, IpAddr::V4(Ipv4Addr::LOCALHOST));
    assert_eq!(read::<Q>(&json!({"ip": "::1"})).ip.to_string(), "::1");
    let error = Q::decode_json(br#"{"data": {"ip": "home"}}"#).unwrap_err().to_string();
    assert_has(&error, &["`core::net::ip_addr::IpAddr`", "invalid IP address", "data.ip"]);
}

#[test]
fn serde_types_go_through_every_codec_in_both_directions() {
    let settings = json!({
        "dark": true, "ratio": 0.1, "by_port": {"80": ["x", -1]},
        "shapes": ["Point", {"Circle": 1.5}, {"Line": [1, 2]}, {"Square": {"side": 3}}],
    });
    let data = read::<Foreign>(
        &json!({"set": null, "json": settings, "prices": ["0.10", null, 7], "rate": 0.25, "count": 3, "blob": "AP8="}),
    );
    assert_eq!(data.json, serde_json::from_value(settings.clone()).unwrap());
    assert_eq!(
        data.prices,
        Some(vec![Some(Amount("0.10".into())), None, Some(Amount("7".into()))])
    );
    assert_eq!(
        (data.rate.0.as_str(), data.count.get(), &data.blob[..]),
        ("0.25", 3, &[0, 255][..])
    );

    let change = foreign::inputs::Change::new()
        .with_json(data.json)
        .with_prices(vec![data.rate])
        .with_blob(data.blob);
    let variables = foreign::Variables::new(change, [("a".into(), 1)].into());
    let sent = json!({"change": {"json": settings, "prices": ["0.25"], "blob": "AP8="}, "labels": {"a": 1}});
    assert_eq!(serde_json::to_value(&variables).unwrap(), sent);
    assert_eq!(serde_json::from_value::<foreign::Variables>(sent).unwrap(), variables);
}

/// It is private, and knows only the codec `String`.
#[derive(Debug, Clone, PartialEq)]
struct Imo(u32);

impl Scalar<str> for Imo {
    fn from_wire(text: &str) -> Result<Self, ScalarError> {
        Ok(Self(text.strip_prefix("IMO ").ok_or("expected `IMO `")?.parse()?))
    }

    fn to_wire(&self) -> Result<Cow<'_, str>, ScalarError> {
        Ok(format!("IMO {}", self.0).into())
    }
}

argo_macros::argo_query!(
    schema_source = "scalar Big scalar Text scalar At scalar Id scalar Ratio scalar Flag scalar Blob scalar Imo scalar Json
        type Query { big(over: Big!, at: At!): [Big!]!  text: Text!  at: At!  id: Id!  ratio: [Ratio!]!  flag: Flag!  blob: Blob!  imo: Imo!  json: Json! }",
    source = "query Described($over: Big!, $at: At!) { big(over: $over, at: $at) text at id ratio flag blob imo json }",
    default_codec = DESC,
    scalar(Big = u64, Text = String, At = chrono::NaiveDate, Id = uuid::Uuid, Ratio = f32, Flag = bool),
    scalar(Blob = [u8; 2], Imo = Imo, Json = serde_json::Value),
);

#[test]
fn desc_maps_to_every_type_that_another_codec_does() {
    let mut json = json!({
        "big": [5_000_000_000_u64, "7", u64::MAX], "text": "a", "at": "2024-02-29", "id": uuid::Uuid::max().to_string(),
        "ratio": [0.5, 2], "flag": true, "blob": "AP8=", "imo": "IMO 9", "json": {"a": [1]},
    });
    let data = read::<Described>(&json);
    assert_eq!(
        (&data.big[..], &data.ratio[..]),
        (&[5_000_000_000, 7, u64::MAX][..], &[0.5, 2.0][..])
    );
    assert_eq!((data.text.as_str(), data.id, data.flag), ("a", uuid::Uuid::max(), true));
    assert_eq!((data.blob, data.imo, data.json), ([0, 255], Imo(9), json!({"a": [1]})));
    let sent = serde_json::to_value(described::Variables::new(7, data.at)).unwrap();
    assert_eq!(sent, json!({"over": 7, "at": "2024-02-29"}));

    json["big"] = json!([1.5]);
    let error = Described::decode_json(json!({"data": json}).to_string().as_bytes()).unwrap_err();
    assert_has(&error.to_string(), &["`u64`", "1.5", "data.big[0]"]);
}

#[test]
fn the_help_proposes_a_codec_that_is_likely_to_fit() {
    let proposals = [
        ("DateTime", "", "String"),
        ("JSON", "", "DESC"),
        ("JSONString", "", "String"),
        ("PositiveInt", "", "Int"),
        ("float8", "", "Float"),
        ("BigInt", "", "DESC"),
        ("Checkpoint", "", "DESC"),
        ("Key", r#"@specifiedBy(url: "https://www.rfc-editor.org/rfc/rfc4122")"#, "String"),
    ];
    for (name, directive, codec) in proposals {
        let schema = format!("scalar {name} {directive} type Query {{ a: {name} }}");
        let line = format!("extend scalar {name} @ArgoCodec(codec: {codec})");
        assert_has(&error(&inline(&schema, "{ a }")), &[&line]);
    }
}

#[test]
fn a_default_codec_that_is_unlikely_to_fit_is_warned_of() {
    let config = inline("scalar S type Query { a: S }", "{ a }").default_codec(Codec::String);
    let [warning] = &warnings(&config.clone().scalar("S", "i64"))[..] else { panic!() };
    assert_has(warning, &["unlikely to fit `i64`", "`codec(S = Int)`"]);
    let map = config.clone().serde_scalar("S", "std::collections::HashMap<String, u8>");
    assert_has(&warnings(&map)[0], &["`codec(S = DESC)`"]);
    for quiet in [
        config.clone().scalar("S", "chrono::DateTime<chrono::Utc>"),
        config.clone().scalar("S", "Mine"),
        config.clone().scalar("S", "i64").codec("S", Codec::String),
        config.scalar("S", "i64").default_codec(Codec::Desc),
    ] {
        assert_eq!(warnings(&quiet), [""; 0]);
    }
}
