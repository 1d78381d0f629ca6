//! The codec that a scalar probably has, by its name and its `@specifiedBy`.

use super::{Codec, Type};

/// Parts of the address of a specification.
const SPECIFICATIONS: [(Codec, &str); 3] = [
    (Codec::Desc, "ecma-404 rfc7159 rfc8259 json.org /json"),
    (Codec::Int, "/long"),
    (
        Codec::String,
        "rfc3339 8601 date-time local-date local-time rfc4122 rfc9562 rfc3986 rfc3987 url.spec.whatwg \
         rfc5322 rfc4648",
    ),
];

/// Names in lower case, without underscores; `*` stands for any start. Servers disagree on the JSON
/// of `BigInt`, `Decimal`, `Timestamp`, `Duration` and `Time`, so those are not here.
const NAMES: [(Codec, &str); 3] = [
    (
        Codec::String,
        "*datetime date localdate localtime iso8601date awsdate awstime timelessdate timestamptz \
         timetz *uuid guid ulid *url uri *email emailaddress phonenumber html markdown *string \
         awsjson citext bpchar inet ipv4 ipv6 cursor objectid gitobjectid gitrefname",
    ),
    (
        Codec::Int,
        "long short byte smallint int8 int16 int32 uint8 uint16 uint32 safeint positiveint \
         negativeint nonnegativeint nonpositiveint unsignedint",
    ),
    (Codec::Float, "double float4 float8 positivefloat negativefloat nonnegativefloat"),
];

impl Type {
    /// `DESC`, which carries anything, if there is no sign of another.
    pub fn likely_codec(&self) -> Codec {
        let find = |table: &[(Codec, &str)], fits: &dyn Fn(&str) -> bool| {
            table.iter().find(|(_, words)| words.split(' ').any(fits)).map(|(codec, _)| *codec)
        };
        let directives = self.definition().map_or(&[][..], |definition| &definition.directives);
        let url = directives
            .iter()
            .filter(|directive| directive.name.as_str() == "specifiedBy")
            .find_map(|directive| Some(directive.argument("url")?.span.to_ascii_lowercase()));
        let name = self.name.to_ascii_lowercase().replace('_', "");
        let is_name =
            |known: &str| known.strip_prefix('*').map_or(known == name, |end| name.ends_with(end));
        url.and_then(|url| find(&SPECIFICATIONS, &|part| url.contains(part)))
            .or_else(|| find(&NAMES, &is_name))
            .unwrap_or(Codec::Desc)
    }
}
