//! The unsafe code behind `Str`, against `str`: cut from a message, cloned, and dropped in any order.
#![no_main]

use argo_fuzz::{Words, words};
use argo_runtime::{Operation, Response, Str, Value};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let expected: Vec<&str> = text.split(' ').collect();
    let data = words::Data {
        words: expected.iter().copied().map(Str::from).collect(),
        required_json: Value::Null,
        bytes: None,
    };
    let message = Words::encode(&Response::new(data)).unwrap();
    let decoded = Words::decode(&message).unwrap().data.unwrap().words;
    drop(message);

    let mut alive: Vec<_> = decoded.into_iter().zip(expected).collect();
    for &step in input {
        let Some(index) = usize::from(step / 4).checked_rem(alive.len()) else { break };
        let (string, expected) = alive.swap_remove(index);
        assert_eq!(string, expected);
        match step % 4 {
            0 => alive.extend([(string.clone(), expected), (string, expected)]),
            1 => alive.push((string.detach(), expected)),
            _ => {}
        }
    }
    assert!(alive.iter().all(|(string, expected)| string == expected));
});
