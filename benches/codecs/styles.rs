//! The same JSON as other servers write it.

use std::fmt::Write;

use argo_runtime::Value;

/// As Python's `json.dumps` does: a space after each comma and colon, and only ASCII.
pub fn python(compact: &[u8]) -> Vec<u8> {
    let (mut out, mut in_string, mut escaped) = (String::new(), false, false);
    for c in str::from_utf8(compact).unwrap().chars() {
        match c {
            ',' | ':' if !in_string => out.extend([c, ' ']),
            '\0'..='~' => out.push(c),
            _ => c
                .encode_utf16(&mut [0; 2])
                .iter()
                .for_each(|unit| write!(out, "\\u{unit:04x}").unwrap()),
        }
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    out.into()
}

/// With the keys of every object in alphabetical order, as Go writes a map.
pub fn sorted(compact: &[u8]) -> Vec<u8> {
    fn sort(value: Value) -> Value {
        match value {
            Value::List(items) => Value::List(items.into_iter().map(sort).collect()),
            Value::Object(map) => {
                let mut entries: Vec<_> =
                    map.into_iter().map(|(key, value)| (key, sort(value))).collect();
                entries.sort_by(|a, b| a.0.cmp(&b.0));
                Value::Object(entries.into_iter().collect())
            }
            scalar => scalar,
        }
    }
    serde_json::to_vec(&sort(serde_json::from_slice(compact).unwrap())).unwrap()
}
