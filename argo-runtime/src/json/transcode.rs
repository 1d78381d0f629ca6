//! Transcoding between JSON text and Argo.

use super::print;
use super::tape::Tape;
use crate::dynamic::decode::from_slice;
use crate::dynamic::interpreter::{collect, decode_self_describing};
use crate::dynamic::write_value::encode_response;
use crate::format::options::{DecodeOptions, EncodeOptions};
use crate::format::schema::WireSchema;
use crate::model::error::{DecodeError, EncodeError};
use crate::write::message::Output;

impl WireSchema {
    /// [`Self::encode_value`] for a `serde_json::Value`.
    ///
    /// # Errors
    /// As [`Self::encode_value`].
    pub fn encode_json_value(
        &self,
        response: &serde_json::Value,
        options: &EncodeOptions,
    ) -> Result<Vec<u8>, EncodeError> {
        collect(|output| encode_response(self, response, output, options))
    }

    /// Transcodes the JSON text of a response to Argo.
    ///
    /// ```
    /// use argo_runtime::{DecodeOptions, EncodeOptions, WireSchema};
    ///
    /// let schema: WireSchema = "{ data: { a: VARINT{Int}  b: BOOLEAN }? }".parse()?;
    /// let message = schema.json_to_argo(br#"{"data": {"b": true, "a": 1}}"#, &EncodeOptions::new())?;
    /// let json = schema.argo_to_json(&message, &DecodeOptions::new())?;
    /// assert_eq!(json, br#"{"data":{"a":1,"b":true}}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::encode_value`], or if the text is not JSON.
    pub fn json_to_argo(
        &self,
        json: &[u8],
        options: &EncodeOptions,
    ) -> Result<Vec<u8>, EncodeError> {
        let mut message = Vec::new();
        self.json_to_argo_into(json, &mut message, options).map(|()| message)
    }

    /// [`Self::json_to_argo`], appending to `buffer`.
    ///
    /// # Errors
    /// As [`Self::json_to_argo`]. The buffer is then left as it was.
    pub fn json_to_argo_into(
        &self,
        json: &[u8],
        buffer: &mut Vec<u8>,
        options: &EncodeOptions,
    ) -> Result<(), EncodeError> {
        // Around a self-describing value stand the data, or the root, `errors` and an error.
        let max_depth = options.max_depth.saturating_add(self.layout.depth + 3);
        let tape = Tape::parse(json, max_depth)?;
        encode_response(self, tape.root(), Output::Buffer(buffer), options)
    }

    /// Transcodes a message to compact JSON text, which counts against the memory limit.
    ///
    /// # Errors
    /// As [`Self::decode`].
    pub fn argo_to_json(
        &self,
        message: &[u8],
        options: &DecodeOptions,
    ) -> Result<Vec<u8>, DecodeError> {
        print::finish(from_slice(message, self, options, print::data)?, options)
    }
}

/// [`decode_self_describing`], to compact JSON text that counts against the memory limit.
///
/// # Errors
/// As [`decode_self_describing`].
pub fn self_describing_to_json(
    message: &[u8],
    options: &DecodeOptions,
) -> Result<Vec<u8>, DecodeError> {
    print::whole(&decode_self_describing(message, options)?, options)
}
