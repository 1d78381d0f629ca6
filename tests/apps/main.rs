//! Round-trips a random response of every operation of one real app. `.ci/apps` generates the code
//! and the list `OPERATIONS`, and names them and the schema in the variables used here.

use apollo_compiler::validation::Valid;
use apollo_compiler::{ExecutableDocument, Schema};
use argo_codegen::{Source, introspection};
use argo_runtime::{EncodeOptions, Operation, Response, WireSchema};
use argo_tests::{canonical, canonical_of, execute};

mod app {
    include!(env!("ARGO_APP_CODE"));
}

/// One operation, with as little as possible to compile for each.
struct Case {
    document: &'static str,
    wire_schema: fn() -> &'static WireSchema,
    /// From JSON to its types, to Argo, to its types again, and to JSON.
    round_trip: fn(&[u8]) -> (Vec<u8>, Vec<u8>),
}

const fn case<O: Operation>() -> Case {
    Case { document: O::DOCUMENT, wire_schema: O::wire_schema, round_trip: round_trip::<O> }
}

fn round_trip<O: Operation>(json: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let response: Response<O::Data> = O::decode_json(json).expect(O::DOCUMENT);
    let message = O::encode(&response).expect(O::DOCUMENT);
    let decoded = O::decode(&message).expect(O::DOCUMENT);
    (message, serde_json::to_vec(&decoded).expect(O::DOCUMENT))
}

#[test]
fn every_operation_round_trips() {
    let source = Source::read(env!("ARGO_APP_SCHEMA")).unwrap();
    let sdl = introspection::to_sdl(&source).unwrap_or_else(|_| source.text().into());
    let schema =
        Valid::assume_valid(Schema::parse(sdl, "schema").unwrap_or_else(|flawed| flawed.partial));
    let rng = &mut fastrand::Rng::with_seed(1);
    assert!(!app::OPERATIONS.is_empty());
    for case in app::OPERATIONS {
        let document = ExecutableDocument::parse(&schema, case.document, "operation").unwrap();
        let response = execute::response(&schema, &Valid::assume_valid(document), rng);
        let (message, json) = (case.round_trip)(&serde_json::to_vec(&response).unwrap());
        let interpreted = (case.wire_schema)().encode(&response, &EncodeOptions::new()).unwrap();
        assert!(message == interpreted, "the bytes differ: {}", case.document);
        assert!(canonical(json) == canonical_of(&response), "the JSON differs: {}", case.document);
    }
    println!("{} operations round-trip", app::OPERATIONS.len());
}
