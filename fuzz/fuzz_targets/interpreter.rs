//! The interpreter and the inspector, on any bytes. Text is also tried as a wire schema.
#![no_main]

use argo_fuzz::Choice;
use argo_runtime::inspect::inspect;
use argo_runtime::{DecodeErrorKind, EncodeOptions, Modes, WireSchema, decode_self_describing};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, message @ ..] = input else { return };
    let (choice, options) = (Choice(*choice), &Choice(*choice).decode());
    let loaded = str::from_utf8(message)
        .ok()
        .and_then(|text| text.parse().or_else(|_| WireSchema::from_json(text)).ok());
    if let Some(schema) = loaded {
        assert_eq!(schema.to_string().parse(), Ok(schema));
    }
    let _ = decode_self_describing(message, options);

    let schema = choice.schema();
    let fault = inspect(message, Some(schema), options).error.map(|error| error.kind());
    let Ok(response) = schema.decode(message, options) else { return assert!(fault.is_some()) };
    assert!(matches!(fault, None | Some(DecodeErrorKind::MemoryLimit)));
    let again = schema.encode(&response, &choice.encode()).unwrap();
    let again = schema.decode(&again, &choice.decode_again()).unwrap();
    assert_eq!((&again.data, &again.extensions), (&response.data, &response.extensions));
    assert!(again.errors == response.errors || !choice.keeps(&response.errors));

    // Inline error records may reorder errors and move their keys, but lose none.
    let inline = schema.encode(
        &response,
        &EncodeOptions::new().dialect(options.get_dialect()).modes(Modes::NONE).max_depth(256),
    );
    let again = schema.decode(&inline.unwrap(), &choice.decode_again()).unwrap();
    assert_eq!((again.data, again.errors.len()), (response.data, response.errors.len()));
});
