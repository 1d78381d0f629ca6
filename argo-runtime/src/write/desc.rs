//! Self-describing values.

use super::Writer;
use crate::format::label::{NULL, marker};
use crate::format::node::Block;
use crate::model::error::{self, EncodeError, EncodeErrorKind, beyond_64_bits};
use crate::model::view::{Tree, View, would_change};

impl Writer<'_> {
    pub(crate) fn desc<'t>(&mut self, value: impl Tree<'t>) -> Result<(), EncodeError> {
        self.desc_at(value, 0)
    }

    fn desc_at<'t>(&mut self, value: impl Tree<'t>, depth: usize) -> Result<(), EncodeError> {
        self.flush_if_full();
        match value.view() {
            View::List(_) | View::Object(_) if depth >= self.options.max_depth => {
                return Err(EncodeError::new(
                    EncodeErrorKind::DepthLimit,
                    error::too_deep(self.options.max_depth),
                ));
            }
            View::List(len) => {
                self.label(marker::LIST);
                self.label(len as i64);
                for (index, item) in value.items().enumerate() {
                    self.desc_at(item, depth + 1).map_err(|error| error.within(index))?;
                }
            }
            View::Object(len) => {
                self.label(marker::OBJECT);
                self.label(len as i64);
                for (key, value) in value.entries() {
                    self.raw_string(Block::STRING, key);
                    self.desc_at(value, depth + 1).map_err(|error| error.within(key))?;
                }
            }
            scalar => return self.desc_scalar(&scalar),
        }
        Ok(())
    }

    /// Writes a value that is not a list or an object.
    pub(crate) fn desc_scalar(&mut self, value: &View<'_>) -> Result<(), EncodeError> {
        match *value {
            View::Null | View::List(_) | View::Object(_) => self.label(NULL),
            View::Bool(value) => self.label(if value { marker::TRUE } else { marker::FALSE }),
            View::Int(value) => {
                self.label(marker::INT);
                self.raw_varint(Block::INT, value);
            }
            View::UInt(value) => return Err(beyond_64_bits(value)),
            View::Number(text) => return Err(would_change(text)),
            View::Float(value) => {
                self.label(marker::FLOAT);
                self.raw_float(Block::FLOAT, value)?;
            }
            View::String(text) => {
                self.label(marker::STRING);
                self.raw_string(Block::STRING, text);
            }
            View::Bytes(bytes) => {
                self.label(marker::BYTES);
                self.raw_bytes(Block::BYTES, bytes);
            }
        }
        Ok(())
    }
}
