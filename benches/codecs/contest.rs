//! One workload through every codec.

use std::hint::black_box;
use std::io::Write;

use argo_runtime::{DecodeOptions, EncodeOptions, Operation, Response};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::peers::Envelope;
use crate::timing::{self, Sample};

/// The types of one workload's `data`.
pub trait Workload {
    type Operation: Operation;
    type Owned: Serialize + DeserializeOwned;
    type Borrowed<'a>: Serialize + Deserialize<'a>;
    type Proto: prost::Message + Default + Serialize + DeserializeOwned;
}

pub struct Row {
    pub task: &'static str,
    pub codec: &'static str,
    pub sample: Sample,
    /// Of what the codec reads or writes: raw, with gzip, with brotli.
    pub sizes: [usize; 3],
}

type Entry<'a> = (&'static str, &'static str, &'a [u8], Box<dyn FnMut() + 'a>);

/// Checks that `work` gives the response, then wraps it so that its result is made and dropped.
fn entry<'a, T>(
    task: &'static str,
    codec: &'static str,
    bytes: &'a [u8],
    mut work: impl FnMut() -> T + 'a,
    check: impl FnOnce(T),
) -> Entry<'a> {
    check(work());
    (task, codec, bytes, Box::new(move || drop(black_box(work()))))
}

pub fn run<W: Workload>(json: &[u8], wanted: impl Fn(&str) -> bool) -> Vec<Row> {
    use prost::Message;

    let expected = plain(serde_json::from_slice(json).unwrap());
    let is_expected =
        |json: Vec<u8>| assert!(plain(serde_json::from_slice(&json).unwrap()) == expected);
    macro_rules! same {
        () => {
            |value| is_expected(serde_json::to_vec(&value).unwrap())
        };
    }

    // Read from JSON, so that equal strings do not share a pointer.
    let typed: Response<<W::Operation as Operation>::Data> = serde_json::from_slice(json).unwrap();
    let dynamic: Response<argo_runtime::Value> = serde_json::from_slice(json).unwrap();
    let owned: Envelope<W::Owned> = serde_json::from_slice(json).unwrap();
    let message: W::Proto = serde_json::from_slice::<Envelope<_>>(json).unwrap().data.unwrap();
    let (argo, proto) = (&W::Operation::encode(&typed).unwrap()[..], &message.encode_to_vec()[..]);
    let (schema, write, read) =
        (W::Operation::wire_schema(), EncodeOptions::new(), DecodeOptions::new());
    let is_argo = |bytes: Vec<u8>| assert!(bytes == argo);

    // simd-json parses in place, so it needs a copy; it may reuse that and its own buffers.
    let (mut scratch, mut buffers) = (Vec::new(), simd_json::Buffers::default());
    let simd = move || {
        json.clone_into(&mut scratch);
        simd_json::serde::from_slice_with_buffers::<Envelope<W::Owned>>(&mut scratch, &mut buffers)
            .unwrap()
    };

    let mut entries = vec![
        entry(
            "decode",
            "Argo, generated",
            argo,
            || W::Operation::decode(black_box(argo)).unwrap(),
            same!(),
        ),
        entry(
            "decode",
            "Argo, interpreter",
            argo,
            || schema.decode(black_box(argo), &read).unwrap(),
            same!(),
        ),
        entry(
            "decode",
            "serde_json, String",
            json,
            || serde_json::from_slice::<Envelope<W::Owned>>(black_box(json)).unwrap(),
            same!(),
        ),
        entry(
            "decode",
            "serde_json, borrowing",
            json,
            || serde_json::from_slice::<Envelope<W::Borrowed<'_>>>(black_box(json)).unwrap(),
            same!(),
        ),
        entry(
            "decode",
            "sonic-rs, String",
            json,
            || sonic_rs::from_slice::<Envelope<W::Owned>>(black_box(json)).unwrap(),
            same!(),
        ),
        entry(
            "decode",
            "sonic-rs, borrowing",
            json,
            || sonic_rs::from_slice::<Envelope<W::Borrowed<'_>>>(black_box(json)).unwrap(),
            same!(),
        ),
        entry("decode", "simd-json, String", json, simd, same!()),
        entry(
            "decode",
            "prost",
            proto,
            || Envelope { data: W::Proto::decode(black_box(proto)).ok() },
            same!(),
        ),
        entry(
            "encode",
            "Argo, generated",
            argo,
            || W::Operation::encode(black_box(&typed)).unwrap(),
            is_argo,
        ),
        entry(
            "encode",
            "Argo, interpreter",
            argo,
            || schema.encode(black_box(&dynamic), &write).unwrap(),
            is_argo,
        ),
        entry(
            "encode",
            "serde_json, String",
            json,
            || serde_json::to_vec(black_box(&owned)).unwrap(),
            is_expected,
        ),
        entry(
            "encode",
            "sonic-rs, String",
            json,
            || sonic_rs::to_vec(black_box(&owned)).unwrap(),
            is_expected,
        ),
        entry(
            "encode",
            "simd-json, String",
            json,
            || simd_json::to_vec(black_box(&owned)).unwrap(),
            is_expected,
        ),
        entry(
            "encode",
            "prost",
            proto,
            || black_box(&message).encode_to_vec(),
            |bytes| assert!(bytes == proto),
        ),
        entry(
            "transcode",
            "JSON to Argo",
            argo,
            || schema.json_to_argo(black_box(json), &write).unwrap(),
            is_argo,
        ),
        entry(
            "transcode",
            "Argo to JSON",
            json,
            || schema.argo_to_json(black_box(argo), &read).unwrap(),
            is_expected,
        ),
        entry(
            "transcode",
            "serde_json to Value",
            json,
            || serde_json::from_slice::<Json>(black_box(json)).unwrap(),
            same!(),
        ),
    ];
    entries.retain(|(task, codec, ..)| wanted(&format!("{task} {codec}")));
    let samples = timing::compare(
        &mut entries.iter_mut().map(|entry| &mut *entry.3 as _).collect::<Vec<_>>(),
    );
    entries
        .iter()
        .zip(samples)
        .map(|(&(task, codec, bytes, _), sample)| Row { task, codec, sample, sizes: sizes(bytes) })
        .collect()
}

/// Less what protobuf cannot tell from absence.
fn plain(value: Json) -> Json {
    let is_there =
        |value: &Json| !value.is_null() && value.as_array().is_none_or(|items| !items.is_empty());
    match value {
        Json::Array(items) => items.into_iter().map(plain).collect(),
        Json::Object(map) => map
            .into_iter()
            .filter(|(_, value)| is_there(value))
            .map(|(key, value)| (key, plain(value)))
            .collect(),
        other => other,
    }
}

fn sizes(bytes: &[u8]) -> [usize; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(6));
    gzip.write_all(bytes).unwrap();
    let params = brotli::enc::BrotliEncoderParams { quality: 4, ..Default::default() };
    [
        bytes.len(),
        gzip.finish().unwrap().len(),
        brotli::BrotliCompress(&mut &*bytes, &mut std::io::sink(), &params).unwrap(),
    ]
}
