//! The unsafe code behind `Str`, against `str`: cut from a message, cloned, and dropped in any order.
#![no_main]

use argo_fuzz::{Words, words};
use argo_runtime::{EncodeOptions, Modes, Operation, Response, Str, Value};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let expected: Vec<&str> = text.split(' ').collect();
    let data = words::Data {
        words: expected.iter().copied().map(Str::from).collect(),
        required_json: Value::Null,
        bytes: None,
    };
    let response = Response::new(data);
    // More blocks than a thread keeps count of, from both ways of cutting strings.
    let mut alive = Vec::new();
    for modes in [Modes::NONE, Modes::INLINE_EVERYTHING, Modes::NO_DEDUPLICATION].repeat(2) {
        let message = Words::encode_with(&response, &EncodeOptions::new().modes(modes)).unwrap();
        let decoded = Words::decode(&message).unwrap().data.unwrap().words;
        alive.extend(decoded.into_iter().zip(expected.iter().copied()));
    }
    for &step in input {
        let Some(index) = (usize::from(step / 4) * 37).checked_rem(alive.len()) else { break };
        let (string, expected) = alive.swap_remove(index);
        assert_eq!(string, expected);
        match step % 4 {
            0 => alive.extend([(string.clone(), expected), (string, expected)]),
            1 => alive.push((string.detach(), expected)),
            _ => {}
        }
    }
    let check = |alive: Vec<(Str, &str)>| {
        assert!(alive.iter().all(|(string, expected)| string == expected))
    };
    if input.len().is_multiple_of(16) {
        let (odd, even) = alive.into_iter().partition(|(string, _)| string.len() % 2 == 1);
        std::thread::scope(|scope| {
            scope.spawn(|| check(odd));
            check(even);
        });
    } else {
        check(alive);
    }
});
