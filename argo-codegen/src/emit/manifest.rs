//! Apollo's persisted query manifest.

use std::collections::HashSet;

use serde_json::Value;

use crate::checked::sha256_hex;
use crate::graphql::ast::{self, Operation};
use crate::graphql::library::Library;
use crate::graphql::print;
use crate::plan::operation_names;

/// The manifest of all the operations. Those with the same text have one entry.
pub(crate) fn manifest(library: &Library) -> String {
    let mut seen = HashSet::new();
    // By hand, since the order of a `serde_json::Map` depends on a feature that any crate can set.
    let entry = |operation: &Operation| {
        let body = print::document(library, operation);
        let (id, name) = (sha256_hex(&body), operation_names::own_name(operation));
        let fields = [
            ("id", &*id),
            ("name", &name),
            ("type", ast::keyword(operation.kind)),
            ("body", &body),
        ]
        .map(|(key, text)| format!("      \"{key}\": {}", Value::from(text)));
        seen.insert(id).then(|| format!("\n    {{\n{}\n    }}", fields.join(",\n")))
    };
    let entries: Vec<_> = library.operations.iter().filter_map(entry).collect();
    format!(
        "{{\n  \"format\": \"apollo-persisted-query-manifest\",\n  \"version\": 1,\n  \
         \"operations\": [{}\n  ]\n}}\n",
        entries.join(",")
    )
}
