//! The interpreter's public face: codecs for operations known only at run time.

use std::io;

use crate::write::Output;
use crate::write::dynamic::{encode_data, encode_response};
use crate::{
    DecodeError, DecodeOptions, EncodeError, EncodeOptions, Response, Value, WireSchema, read,
};

/// Decodes a message in the `SelfDescribing` mode, which needs no schema.
///
/// ```
/// use argo_runtime::{DecodeOptions, decode_self_describing};
///
/// let message = b"\x1e\x04\x02\x08data\x04\x02\x08open\x02";
/// let response = decode_self_describing(message, &DecodeOptions::new())?;
/// assert_eq!(response.into_result()?["open"].as_bool(), Some(true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the message is in another mode, is damaged, or is over a limit.
pub fn decode_self_describing(
    message: &[u8],
    options: &DecodeOptions,
) -> Result<Response<Value>, DecodeError> {
    read::self_describing(message, options)
}

impl WireSchema {
    /// Decodes a message.
    ///
    /// # Errors
    /// If the message is damaged, is for another schema, or is over a limit.
    pub fn decode(
        &self,
        message: &[u8],
        options: &DecodeOptions,
    ) -> Result<Response<Value>, DecodeError> {
        read::from_slice(message, self, options, read::dynamic::data)
    }

    /// Decodes the one message that `stream` holds, as
    /// [`Operation::decode_from`](crate::Operation::decode_from) does.
    ///
    /// # Errors
    /// As [`Self::decode`], or if the stream fails.
    pub fn decode_from(
        &self,
        mut stream: impl io::Read,
        options: &DecodeOptions,
    ) -> Result<Response<Value>, DecodeError> {
        read::from_stream(&mut stream, self, options, read::dynamic::data)
    }

    /// Encodes a response. Keys may come in any order, and bytes may be given as base64.
    ///
    /// # Errors
    /// If a value does not fit the schema. The error has its path.
    pub fn encode(
        &self,
        response: &Response<Value>,
        options: &EncodeOptions,
    ) -> Result<Vec<u8>, EncodeError> {
        collect(|output| self.encode_parts(response, output, options))
    }

    /// Appends the message to `buffer`, which a server can clear and reuse.
    ///
    /// # Errors
    /// As [`Self::encode`]. The buffer is then left as it was.
    pub fn encode_into(
        &self,
        response: &Response<Value>,
        buffer: &mut Vec<u8>,
        options: &EncodeOptions,
    ) -> Result<(), EncodeError> {
        self.encode_parts(response, Output::Buffer(buffer), options)
    }

    /// Writes the message to `stream`, as [`Operation::encode_to`](crate::Operation::encode_to) does.
    ///
    /// # Errors
    /// As [`Self::encode`], or if the stream fails. Part of the message may have been written.
    pub fn encode_to(
        &self,
        response: &Response<Value>,
        mut stream: impl io::Write,
        options: &EncodeOptions,
    ) -> Result<(), EncodeError> {
        self.encode_parts(response, Output::Stream(&mut stream), options)
    }

    /// Encodes a whole response given as one object, with `data`, `errors` and `extensions`.
    ///
    /// # Errors
    /// As [`Self::encode`], or if the object is not a GraphQL response.
    pub fn encode_value(
        &self,
        response: &Value,
        options: &EncodeOptions,
    ) -> Result<Vec<u8>, EncodeError> {
        collect(|output| encode_response(self, response, output, options))
    }

    fn encode_parts(
        &self,
        response: &Response<Value>,
        output: Output<'_>,
        options: &EncodeOptions,
    ) -> Result<(), EncodeError> {
        let data = response.data.as_ref().unwrap_or(&Value::Null);
        encode_data(self, data, &response.errors, &response.extensions, output, options)
    }
}

#[cfg(feature = "json")]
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
        let tape = crate::write::tape::Tape::parse(json, max_depth)?;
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
        read::to_json::finish(
            read::from_slice(message, self, options, read::to_json::data)?,
            options,
        )
    }
}

/// [`decode_self_describing`], to compact JSON text that counts against the memory limit.
///
/// # Errors
/// As [`decode_self_describing`].
#[cfg(feature = "json")]
pub fn self_describing_to_json(
    message: &[u8],
    options: &DecodeOptions,
) -> Result<Vec<u8>, DecodeError> {
    read::to_json::whole(&decode_self_describing(message, options)?, options)
}

fn collect(
    encode: impl FnOnce(Output<'_>) -> Result<(), EncodeError>,
) -> Result<Vec<u8>, EncodeError> {
    let mut message = Vec::new();
    encode(Output::Buffer(&mut message)).map(|()| message)
}
