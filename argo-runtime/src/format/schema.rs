//! Wire schemas: the description of which bytes a response has.

use std::fmt;

use super::node::Layout;
use crate::model::dialect::Dialect;
use crate::model::path::Path;
use crate::model::text::Str;

/// How one value is laid out in a message. It prints in the notation of `docs/wire-format.md`,
/// on one line, or indented with `{:#}`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WireType {
    /// UTF-8 text. It must be inside a [`WireType::Block`], as must the next four.
    String,
    /// A byte string of any length.
    Bytes,
    /// An integer of up to 64 bits.
    Varint,
    /// An IEEE 754 double.
    Float64,
    /// A byte string of this length.
    Fixed(usize),
    /// `true` or `false`.
    Boolean,
    /// A self-describing value.
    Desc,
    /// A scalar whose data goes to the block named `key`.
    Block {
        /// The scalar.
        of: Box<WireType>,
        /// The name of the block: that of the scalar's GraphQL type.
        key: Str,
        /// Whether a repeated value is written as a backreference.
        dedupe: bool,
    },
    /// A value or null.
    Nullable(Box<WireType>),
    /// A list.
    Array(Box<WireType>),
    /// Fields in a fixed order.
    Record(Vec<WireField>),
}

impl WireType {
    /// Whether the value begins with a label of its own, which can also say null or absent.
    pub fn is_labeled(&self) -> bool {
        match self {
            Self::String | Self::Bytes | Self::Boolean | Self::Nullable(_) | Self::Array(_) => true,
            Self::Varint | Self::Float64 | Self::Fixed(_) | Self::Desc | Self::Record(_) => false,
            Self::Block { of, .. } => of.is_labeled(),
        }
    }

    fn heap_size(&self) -> usize {
        let boxed = |of: &Self| size_of::<Self>() + of.heap_size();
        match self {
            Self::Block { of, key, .. } => boxed(of) + key.len(),
            Self::Nullable(of) | Self::Array(of) => boxed(of),
            Self::Record(fields) => {
                let contents = fields.iter().map(|field| field.name.len() + field.of.heap_size());
                fields.capacity() * size_of::<WireField>() + contents.sum::<usize>()
            }
            _ => 0,
        }
    }
}

/// One field of a [`WireType::Record`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct WireField {
    /// The field's name in the response.
    pub name: Str,
    /// Its type.
    pub of: WireType,
    /// Whether the bytes can say that it is absent.
    pub omittable: bool,
}

impl WireField {
    /// A field.
    pub fn new(name: impl Into<Str>, of: WireType, omittable: bool) -> Self {
        Self { name: name.into(), of, omittable }
    }
}

/// The checked wire schema of one operation's responses, and an interpreter for it.
///
/// Get one from [`Operation::wire_schema`](crate::Operation::wire_schema), derive one with
/// `argo_codegen::Schema::wire_schema`, parse its notation, or load its JSON form. It prints and
/// serializes as the root record, with `data` and `errors`.
///
/// ```
/// use argo_runtime::{DecodeOptions, EncodeOptions, Value, WireSchema};
///
/// let schema: WireSchema = "{ data: { name: STRING<String>  berths?: VARINT{Int} }? }".parse()?;
/// let response: Value = serde_json::from_str(r#"{"data": {"berths": 2, "name": "Oslo"}}"#)?;
/// let message = schema.encode_value(&response, &EncodeOptions::new())?;
/// let decoded = schema.decode(&message, &DecodeOptions::new())?;
/// assert_eq!(Value::from(decoded), response);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct WireSchema {
    data: WireType,
    pub(crate) layout: Layout,
}

/// How deep wire types may nest, wrappers included. It bounds every recursion over one.
pub(crate) const MAX_TYPE_DEPTH: usize = 256;

impl WireSchema {
    /// The schema of responses whose `data` is a record of `fields`, or null.
    ///
    /// # Errors
    /// If a name is repeated or is no GraphQL name, a scalar lacks its block, one block key has
    /// two meanings, or types nest more than 256 deep.
    pub fn new(fields: Vec<WireField>) -> Result<Self, WireSchemaError> {
        let data = WireType::Nullable(Box::new(WireType::Record(fields)));
        Ok(Self { layout: Layout::of(&data, &[])?, data })
    }

    /// The type of `data`: a nullable record.
    pub fn data(&self) -> &WireType {
        &self.data
    }

    /// A digest of the schema and the dialect, as 16 hex digits. Two peers with the same
    /// fingerprint agree on every byte. `docs/client.md` gives the method, which never changes.
    pub fn fingerprint(&self, dialect: Dialect) -> String {
        const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
        const FNV_PRIME: u64 = 0x0100_0000_01b3;
        let text = format!("{dialect} {}", self.data);
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        format!("{:016x}", text.bytes().fold(FNV_OFFSET_BASIS, step))
    }

    /// Roughly how many bytes of memory the schema takes, for bounding a cache.
    pub fn memory_size(&self) -> usize {
        // The layout mirrors the types, and is at most twice as large.
        size_of::<Self>() + 3 * self.data.heap_size() + size_of_val(&*self.layout.blocks)
    }

    /// Takes `data` from a root record. The modes and dialect decide the other two fields.
    pub(crate) fn from_root(root: WireType) -> Result<Self, WireSchemaError> {
        let WireType::Record(fields) = root else {
            return Err(WireSchemaError::new("the root must be a record with the field `data`"));
        };
        let mut data = None;
        for field in fields {
            match field.name.as_str() {
                "data" if data.is_none() && !field.omittable => data = Some(field.of),
                "errors" | "extensions" => {}
                name => {
                    return Err(WireSchemaError::new(format!(
                        "the root record holds one `data` that is not omittable, then `errors`; \
                         found {name:?}"
                    )));
                }
            }
        }
        if let Some(WireType::Nullable(of)) = data
            && let WireType::Record(fields) = *of
        {
            return Self::new(fields);
        }
        Err(WireSchemaError::new(
            "the root record must have a field `data` that is a nullable record",
        ))
    }

    pub(crate) fn root(&self) -> WireType {
        let errors = WireType::Nullable(Box::new(WireType::Array(Box::new(WireType::Desc))));
        WireType::Record(vec![
            WireField::new("data", self.data.clone(), false),
            WireField::new("errors", errors, true),
        ])
    }
}

impl PartialEq for WireSchema {
    fn eq(&self, other: &Self) -> bool {
        self.data == other.data
    }
}

impl Eq for WireSchema {}

impl fmt::Debug for WireSchema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a wire schema is not valid.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WireSchemaError {
    message: String,
    path: Path,
}

impl WireSchemaError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), path: Path::default() }
    }

    pub(crate) fn too_deep() -> Self {
        Self::new(format!("types are nested more than {MAX_TYPE_DEPTH} deep"))
    }

    pub(crate) fn within(mut self, field: &str) -> Self {
        self.path.0.insert(0, field.into());
        self
    }
}

impl fmt::Display for WireSchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "invalid wire schema: {}", self.message)?;
        if self.path.is_empty() { Ok(()) } else { write!(f, " (at {})", self.path) }
    }
}

impl std::error::Error for WireSchemaError {}
