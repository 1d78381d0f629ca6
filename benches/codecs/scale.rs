//! Time and memory for each byte, from small answers to very large ones.

use std::hint::black_box;

use argo_runtime::{DecodeOptions, EncodeOptions, Modes, Operation, Response, WireSchema};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::peers::{self, Envelope};
use crate::{graphql, responses, timing};

/// On a new thread, which has no buffers from an earlier message.
fn cold_peak(work: &(dyn Fn() + Sync)) -> f64 {
    std::thread::scope(|scope| scope.spawn(|| argo_meter::measure(work).1.peak).join().unwrap())
        as f64
}

pub fn print() {
    println!(
        "\nNanoseconds, and peak bytes of memory, for each byte of the Argo message:\n\n\
         | Workload | Message bytes | Decode | Inline, from a stream | Encode | serde_json decode | serde_json encode | Decode peak | Encode peak |\n\
         | --- | --: | --: | --: | --: | --: | --: | --: | --: |"
    );
    for len in [200, 2_000, 25_000, 250_000] {
        codecs::<graphql::Union, peers::union::Json0<String>>("Union", &responses::union(len));
    }
    codecs::<graphql::Catalog, peers::catalog::Json0<String>>(
        "Catalog",
        &responses::catalog(20_000),
    );
    for len in [20, 20_000] {
        codecs::<graphql::Text, peers::text::Json0<String>>(
            "Lookalikes",
            &responses::lookalikes(len),
        );
    }

    println!(
        "\n`json_to_argo`, for each byte of JSON:\n\n\
         | Workload | JSON bytes | Nanoseconds | Peak bytes |\n| --- | --: | --: | --: |"
    );
    for len in [1_000, 30_000, 300_000] {
        transcode("Union", graphql::Union::wire_schema(), &responses::union(len));
    }
    for (depth, len) in [(60, 4_000), (60, 120_000), (60, 1_100_000), (1, 1_100_000)] {
        let (schema, json) = responses::backwards(depth, len);
        transcode(&format!("Wrong order, {depth} deep"), &schema, &json);
    }
}

fn codecs<O: Operation<Data: Sync>, Peer: Serialize + DeserializeOwned>(name: &str, json: &[u8]) {
    let response: Response<O::Data> = serde_json::from_slice(json).unwrap();
    let message = O::encode(&response).unwrap();
    assert!(O::decode(&message).unwrap() == response);
    let streaming = Modes::DEFAULT | Modes::INLINE_EVERYTHING | Modes::NO_DEDUPLICATION;
    let stream = O::encode_with(&response, &EncodeOptions::new().modes(streaming)).unwrap();
    let owned: Envelope<Peer> = serde_json::from_slice(json).unwrap();
    let samples = timing::compare(&mut [
        &mut || drop(black_box(O::decode(&message))),
        &mut || drop(black_box(O::decode_from(&stream[..], &DecodeOptions::new()).unwrap())),
        &mut || drop(black_box(O::encode(&response))),
        &mut || drop(black_box(serde_json::from_slice::<Envelope<Peer>>(json))),
        &mut || drop(black_box(serde_json::to_vec(&owned))),
    ]);
    let len = message.len() as f64;
    let times: String =
        samples.iter().map(|it| format!(" {:.2} |", it.micros * 1000.0 / len)).collect();
    let decode_peak = cold_peak(&|| drop(O::decode(&message))) / len;
    let encode_peak = cold_peak(&|| drop(O::encode(&response))) / len;
    println!("| {name} | {len} |{times} {decode_peak:.1} | {encode_peak:.1} |");
}

fn transcode(name: &str, schema: &WireSchema, json: &[u8]) {
    let work = || drop(black_box(schema.json_to_argo(json, &EncodeOptions::new()).unwrap()));
    let (micros, len) = (timing::compare(&mut [&mut &work])[0].micros, json.len() as f64);
    println!("| {name} | {len} | {:.2} | {:.1} |", micros * 1000.0 / len, cold_peak(&work) / len);
}
