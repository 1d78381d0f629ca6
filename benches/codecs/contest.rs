//! One workload through every codec.

use std::hint::black_box;
use std::io::Write;

use argo_runtime::{DecodeOptions, EncodeOptions, Modes, Operation, Response};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::peers::Envelope;
use crate::styles;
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
}

pub struct Results {
    pub rows: Vec<Row>,
    /// Of Argo, JSON and Protobuf: raw, with gzip, with brotli.
    pub sizes: [[usize; 3]; 3],
}

type Entry<'a> = (&'static str, &'static str, Box<dyn FnMut() + 'a>);

/// Checks that `work` gives the response, then wraps it so that its result is made and dropped.
fn entry<'a, T>(
    task: &'static str,
    codec: &'static str,
    mut work: impl FnMut() -> T + 'a,
    check: impl FnOnce(T),
) -> Entry<'a> {
    check(work());
    (task, codec, Box::new(move || drop(black_box(work()))))
}

pub fn run<W: Workload>(json: &[u8], wanted: impl Fn(&str) -> bool) -> Results {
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

    let encode_in = |modes| {
        let options = write.clone().modes(Modes::DEFAULT | modes);
        (W::Operation::encode_with(&typed, &options).unwrap(), options)
    };
    let (inline, _) = encode_in(Modes::INLINE_EVERYTHING);
    let (stream, _) = encode_in(Modes::INLINE_EVERYTHING | Modes::NO_DEDUPLICATION);
    let (_, no_deduplication) = encode_in(Modes::NO_DEDUPLICATION);
    let decodes = |bytes: Vec<u8>| assert!(W::Operation::decode(&bytes).unwrap() == typed);
    let (python, sorted) = (styles::python(json), styles::sorted(json));

    macro_rules! entries {
        ($task:expr; $($codec:literal: $work:expr => $check:expr,)*) => {
            [$(entry($task, $codec, || $work, $check)),*]
        };
    }
    let mut entries = Vec::from(entries! { "decode";
        "Argo": W::Operation::decode(black_box(argo)).unwrap() => same!(),
        "Argo, inline": W::Operation::decode(black_box(&inline)).unwrap() => same!(),
        "Argo, inline from a stream": W::Operation::decode_from(black_box(&stream[..]), &read).unwrap() => same!(),
        "Argo, interpreter": schema.decode(black_box(argo), &read).unwrap() => same!(),
        "serde_json": serde_json::from_slice::<Envelope<W::Owned>>(black_box(json)).unwrap() => same!(),
        "sonic-rs": sonic_rs::from_slice::<Envelope<W::Owned>>(black_box(json)).unwrap() => same!(),
        "prost": Envelope { data: W::Proto::decode(black_box(proto)).ok() } => same!(),
    });
    entries.extend(entries! { "encode";
        "Argo": W::Operation::encode(black_box(&typed)).unwrap() => is_argo,
        "Argo, NoDeduplication": W::Operation::encode_with(black_box(&typed), &no_deduplication).unwrap() => decodes,
        "Argo, interpreter": schema.encode(black_box(&dynamic), &write).unwrap() => is_argo,
        "serde_json": serde_json::to_vec(black_box(&owned)).unwrap() => is_expected,
        "sonic-rs": sonic_rs::to_vec(black_box(&owned)).unwrap() => is_expected,
        "simd-json": simd_json::to_vec(black_box(&owned)).unwrap() => is_expected,
        "prost": black_box(&message).encode_to_vec() => |bytes| assert!(bytes == proto),
    });
    for (task, text) in [("compact JSON", json), ("Python JSON", &python), ("sorted JSON", &sorted)]
    {
        // simd-json parses in place, so it needs a copy; it may reuse that and its own buffers.
        let (mut scratch, mut buffers) = (Vec::new(), simd_json::Buffers::default());
        let simd = move || {
            text.clone_into(&mut scratch);
            simd_json::serde::from_slice_with_buffers::<Envelope<W::Owned>>(
                &mut scratch,
                &mut buffers,
            )
            .unwrap()
        };
        let write = &write;
        entries.extend([
            entry(
                task,
                "decode_json",
                move || W::Operation::decode_json(black_box(text)).unwrap(),
                same!(),
            ),
            entry(
                task,
                "json_to_argo",
                move || schema.json_to_argo(black_box(text), write).unwrap(),
                is_argo,
            ),
            entry(
                task,
                "serde_json",
                move || serde_json::from_slice::<Envelope<W::Owned>>(black_box(text)).unwrap(),
                same!(),
            ),
            entry(
                task,
                "sonic-rs",
                move || sonic_rs::from_slice::<Envelope<W::Owned>>(black_box(text)).unwrap(),
                same!(),
            ),
            entry(task, "simd-json", simd, same!()),
        ]);
    }
    entries.extend(entries! { "compact JSON";
        "serde_json, borrowing": serde_json::from_slice::<Envelope<W::Borrowed<'_>>>(black_box(json)).unwrap() => same!(),
        "sonic-rs, borrowing": sonic_rs::from_slice::<Envelope<W::Borrowed<'_>>>(black_box(json)).unwrap() => same!(),
        "serde_json into our types": serde_json::from_slice::<Response<<W::Operation as Operation>::Data>>(black_box(json)).unwrap() => same!(),
        "argo_to_json": schema.argo_to_json(black_box(argo), &read).unwrap() => is_expected,
    });

    entries.retain(|(task, codec, _)| wanted(&format!("{task} {codec}")));
    let samples = timing::compare(
        &mut entries.iter_mut().map(|entry| &mut *entry.2 as _).collect::<Vec<_>>(),
    );
    let rows =
        entries.iter().zip(samples).map(|(&(task, codec, _), sample)| Row { task, codec, sample });
    Results { rows: rows.collect(), sizes: [argo, json, proto].map(sizes) }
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
