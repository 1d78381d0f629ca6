//! Generated decoders, on any bytes: from memory and from a stream, then encoded again.
#![no_main]

use argo_fuzz::{Choice, Errors, Scalars, Unions, Words};
use argo_runtime::{DecodeErrorKind, Operation};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, message @ ..] = input else { return };
    let choice = Choice(*choice);
    [run::<Scalars>, run::<Unions>, run::<Errors>, run::<Words>][choice.operation()](
        message, choice,
    );
});

fn run<O: Operation>(message: &[u8], choice: Choice) {
    // A stream that reaches its limit is read as a long one is.
    let streamed = O::decode_from(message, &choice.decode().max_message_bytes(message.len()));
    let Ok(response) = O::decode_with(message, &choice.decode()) else {
        return assert!(streamed.is_err());
    };
    assert_eq!(streamed.unwrap(), response);
    if let Err(error) = O::wire_schema().decode(message, &choice.decode()) {
        assert_eq!(error.kind(), DecodeErrorKind::MemoryLimit);
    }
    let mut again = O::decode_with(
        &O::encode_with(&response, &choice.encode()).unwrap(),
        &choice.decode_again(),
    )
    .unwrap();
    if !choice.keeps(&response.errors) {
        assert_eq!(again.errors.len(), response.errors.len());
        again.errors.clone_from(&response.errors);
    }
    assert_eq!(serde_json::to_value(again).unwrap(), serde_json::to_value(response).unwrap());
}
