//! The token step, the parser, validation and generation, on any text as a schema or operations.
#![no_main]

use std::sync::LazyLock;

use argo_codegen::{Codec, Config, Schema, Source};

static SDL: LazyLock<Source> = LazyLock::new(|| {
    Source::new("schema", include_str!("../../tests/vectors/interop/schema.graphql"))
});
static SCHEMA: LazyLock<Schema> = LazyLock::new(|| Schema::from_sources([SDL.clone()]).unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let source = Source::from_bytes("input.graphql", input);
    match SCHEMA.check([source.clone()]) {
        Ok(checked) => {
            for operation in checked.operations() {
                assert_eq!(
                    &SCHEMA.wire_schema(operation.document(), None).unwrap(),
                    operation.wire_schema()
                );
            }
            generate(&SDL, &source);
        }
        Err(error) => assert!(!error.diagnostics()[0].to_string().is_empty()),
    }
    generate(
        &source,
        &Source::new(
            "fixed.graphql",
            "query($f: Filter) { vessels(filter: $f) { __typename name ... on Ferry { decks } } }",
        ),
    );
});

fn generate(schema: &Source, operations: &Source) {
    let config = Config::default()
        .schema_source(schema.clone())
        .operations_source(operations.clone())
        .default_codec(Codec::String);
    // Formatting parses the code, and panics if it is not Rust.
    let text = config
        .generate()
        .map_or_else(|error| error.diagnostics()[0].to_string(), |generated| generated.code());
    assert!(!text.is_empty());
}
