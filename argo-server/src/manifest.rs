//! Apollo's persisted query manifest.

use std::collections::HashMap;
use std::fmt;

use argo_codegen::{Error, Source};
use serde_json::Value;

use crate::operations::Operations;

const FORMAT: &str = "apollo-persisted-query-manifest";

/// Why [`ArgoLayer::register_manifest`](crate::ArgoLayer::register_manifest) failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum ManifestError {
    /// The text is not a manifest. This says what is wrong, and where.
    Malformed(String),
    /// An operation is not valid for the schema. The error names its place in the manifest.
    Operation(Error),
}

impl fmt::Display for ManifestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(why) => write!(f, "invalid persisted query manifest: {why}"),
            Self::Operation(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for ManifestError {}

pub(crate) fn register(operations: &mut Operations, json: &[u8]) -> Result<(), ManifestError> {
    use ManifestError::Malformed;

    let source = Source::from_bytes("the manifest", json);
    let text = source.exact_text().map_err(|_| Malformed("it is not UTF-8 or UTF-16".into()))?;
    let manifest: Value =
        serde_json::from_str(text).map_err(|error| Malformed(error.to_string()))?;
    if manifest["format"] != FORMAT {
        return Err(Malformed(format!("`format` must be \"{FORMAT}\"")));
    }
    if manifest["version"] != 1 {
        return Err(Malformed("`version` must be 1".into()));
    }
    let entries = manifest["operations"].as_array();
    let entries = entries.ok_or_else(|| Malformed("`operations` must be a list".into()))?;

    let mut bodies = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let text = |key| {
            let missing = || Malformed(format!("`operations[{index}].{key}` must be a string"));
            entry[key].as_str().ok_or_else(missing)
        };
        let (id, body) = (text("id")?, text("body")?);
        if bodies.insert(id, body).is_some_and(|earlier| earlier != body) {
            return Err(Malformed(format!(
                "`operations[{index}]` gives the id {id:?} a second body"
            )));
        }
        let name = entry["name"].as_str().unwrap_or(id).escape_debug();
        operations
            .register(&format!("<operations[{index}] of the manifest, {name}>"), Some(id), body)
            .map_err(ManifestError::Operation)?;
    }
    Ok(())
}
