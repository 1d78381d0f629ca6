//! JSON to Argo and back, on any bytes, in both directions.
#![no_main]

use argo_fuzz::Choice;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, bytes @ ..] = input else { return };
    let (choice, schema) = (Choice(*choice), Choice(*choice).schema());
    if let Ok(message) = schema.json_to_argo(bytes, &choice.encode()) {
        let json = schema.argo_to_json(&message, &choice.decode_again()).unwrap();
        assert_eq!(schema.json_to_argo(&json, &choice.encode()).unwrap(), message);
        if let Ok(value) = serde_json::from_slice(bytes) {
            assert_eq!(schema.encode_value(&value, &choice.encode()).unwrap(), message);
        }
    }
    if let Ok(json) = schema.argo_to_json(bytes, &choice.decode()) {
        let decoded = schema.decode(bytes, &choice.decode_again()).unwrap();
        assert_eq!(json, serde_json::to_vec(&decoded).unwrap());
    }
});
