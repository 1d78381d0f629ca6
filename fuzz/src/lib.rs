//! What the fuzz targets share.

use argo_runtime::{
    DecodeOptions, Dialect, EncodeOptions, GraphqlError, Modes, Operation, WireSchema,
};

argo_macros::argo_query!(
    schema = "../tests/vectors/interop/schema.graphql",
    query = "operations.graphql"
);

/// The choices that the first byte of an input makes.
#[derive(Clone, Copy)]
pub struct Choice(pub u8);

impl Choice {
    pub fn operation(self) -> usize {
        usize::from(self.0 & 3)
    }

    pub fn schema(self) -> &'static WireSchema {
        [Scalars::wire_schema, Unions::wire_schema, Errors::wire_schema, Words::wire_schema]
            [self.operation()]()
    }

    fn dialect(self) -> Dialect {
        if self.0 & 4 == 0 { Dialect::Reference } else { Dialect::Erlang }
    }

    /// The memory limit is far below the fuzzer's cap, so that a way around it shows.
    pub fn decode(self) -> DecodeOptions {
        DecodeOptions::new().dialect(self.dialect()).max_memory_bytes(4 << 20)
    }

    /// Modes that keep errors in their places and forms.
    pub fn encode(self) -> EncodeOptions {
        let modes = Modes::from_bits(self.0 >> 3 & 3 | self.0 >> 1 & 0x70).unwrap_or_default();
        EncodeOptions::new().dialect(self.dialect()).modes(modes | Modes::DEFAULT).max_depth(256)
    }

    /// Whether a round trip leaves `errors` as they are. The erlang dialect moves their other keys.
    pub fn keeps(self, errors: &[GraphqlError]) -> bool {
        self.dialect() == Dialect::Reference || errors.iter().all(|error| error.other.is_empty())
    }

    /// For a message of our own, which may be larger and deeper than the input.
    pub fn decode_again(self) -> DecodeOptions {
        DecodeOptions::new().dialect(self.dialect()).max_depth(256)
    }
}
