//! Argo beside JSON libraries and protobuf, in one run. `docs/performance.md` gives the method.
//!
//! Arguments keep only the rows that hold all of them: `cargo bench -- Rails decode`.

mod contest;
mod peers;
mod responses;
mod timing;

mod graphql {
    argo_runtime::include_operations!("own.rs");
    #[cfg(github)]
    argo_runtime::include_operations!("github.rs");
}

use std::hint::black_box;

use argo_runtime::{Operation, Response};
use contest::Row;

macro_rules! workload {
    ($operation:ident, $module:ident) => {{
        struct Types;
        impl contest::Workload for Types {
            type Operation = graphql::$operation;
            type Owned = peers::$module::Json0<String>;
            type Borrowed<'a> = peers::$module::Json0<peers::Borrowed<'a>>;
            type Proto = peers::$module::Proto0;
        }
        contest::run::<Types>
    }};
}

fn main() {
    let filters: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |row: &str| filters.iter().all(|filter| row.contains(filter));
    let only = |name: &'static str| move |row: &str| is_wanted(&format!("{name} {row}"));

    let mut results: Vec<(&str, Vec<Row>)> = Vec::new();
    #[cfg(github)]
    results.extend([
        ("Rails", workload!(Rails, rails)(&github("Rails"), only("Rails"))),
        ("Sponsors", workload!(Sponsors, sponsors)(&github("Sponsors"), only("Sponsors"))),
    ]);
    match std::env::var_os("ARGO_VECTORS") {
        Some(_) if cfg!(github) => {}
        Some(folder) => panic!("ARGO_VECTORS names a missing folder: {folder:?}"),
        None => println!("skipped Rails and Sponsors: ARGO_VECTORS is not set\n"),
    }
    results.extend([
        ("Tiny", workload!(Tiny, tiny)(&responses::tiny(), only("Tiny"))),
        ("Numbers", workload!(Numbers, numbers)(&responses::numbers(), only("Numbers"))),
        ("Text", workload!(Text, text)(&responses::text(), only("Text"))),
        ("Union", workload!(Union, union)(&responses::union(1000), only("Union"))),
    ]);
    print_table(&results);
    if cfg!(github) && filters.is_empty() {
        print_targets(&results[0].1, &results[1].1);
    }
    if is_wanted("scale") {
        println!(
            "\nNanoseconds, and peak bytes of memory, for each byte of the Argo message:\n\n| Workload | Message bytes | Decode | Encode | serde_json decode | serde_json encode | One copy | Decode peak | Encode peak |\n| --- | --: | --: | --: | --: | --: | --: | --: | --: |"
        );
        [200, 2_000, 25_000, 250_000].into_iter().for_each(|len| {
            print_scale::<graphql::Union, peers::union::Json0<String>>(
                "Union",
                &responses::union(len),
            )
        });
        [20, 200, 2_000, 20_000].into_iter().for_each(|len| {
            print_scale::<graphql::Text, peers::text::Json0<String>>(
                "Lookalikes",
                &responses::lookalikes(len),
            )
        });
    }
}

#[cfg(github)]
fn github(name: &str) -> Vec<u8> {
    let saved = std::fs::read(format!("{}/{name}.json", env!("GITHUB_VECTORS"))).unwrap();
    serde_json::to_vec(&serde_json::from_slice::<argo_runtime::Value>(&saved).unwrap()).unwrap()
}

/// How many times as long as the first row of its task, which is ours, a row takes.
fn ratio(rows: &[Row], row: &Row) -> f64 {
    row.sample.micros / rows.iter().find(|ours| ours.task == row.task).unwrap_or(row).sample.micros
}

fn print_table(results: &[(&str, Vec<Row>)]) {
    println!(
        "| Workload | Task      | Codec                 |       µs | Ratio | Allocations | Peak bytes |  Bytes |   gzip | brotli |"
    );
    println!(
        "| -------- | --------- | --------------------- | -------: | ----: | ----------: | ---------: | -----: | -----: | -----: |"
    );
    for (name, rows) in results {
        for row @ Row { task, codec, sample, sizes: [raw, gzip, brotli] } in rows {
            let (micros, ratio, allocations, peak) =
                (sample.micros, ratio(rows, row), sample.usage.allocations, sample.usage.peak);
            let digits = if micros < 1.0 { 3 } else { 1 };
            println!(
                "| {name:8} | {task:9} | {codec:21} | {micros:8.digits$} | {ratio:5.2} | {allocations:11} | {peak:10} | {raw:6} | {gzip:6} | {brotli:6} |"
            );
        }
    }
}

fn print_targets(rails: &[Row], sponsors: &[Row]) {
    println!(
        "\n| Geometric mean of Rails and Sponsors | Times as fast | Target |\n| --- | --: | --: |"
    );
    let targets = [
        ("decode", "serde_json, String", 12.0),
        ("decode", "sonic-rs, String", 8.0),
        ("encode", "serde_json, String", 3.0),
        ("encode", "sonic-rs, String", 2.0),
    ];
    for (task, codec, target) in targets {
        let of = |rows: &[Row]| {
            ratio(rows, rows.iter().find(|row| (row.task, row.codec) == (task, codec)).unwrap())
        };
        let mean = (of(rails) * of(sponsors)).sqrt();
        println!(
            "| {task}, against {codec} | {mean:.1} | {target}{} |",
            if mean < target { ", missed" } else { "" }
        );
    }
}

fn print_scale<O: Operation<Data: Sync>, Peer: serde::Serialize + serde::de::DeserializeOwned>(
    name: &str,
    json: &[u8],
) {
    let response: Response<O::Data> = serde_json::from_slice(json).unwrap();
    let message = O::encode(&response).unwrap();
    assert!(O::decode(&message).unwrap() == response);
    let owned: peers::Envelope<Peer> = serde_json::from_slice(json).unwrap();
    let samples = timing::compare(&mut [
        &mut || drop(black_box(O::decode(&message))),
        &mut || drop(black_box(O::encode(&response))),
        &mut || drop(black_box(serde_json::from_slice::<peers::Envelope<Peer>>(json))),
        &mut || drop(black_box(serde_json::to_vec(&owned))),
        &mut || drop(black_box(message.clone())),
    ]);
    // On a new thread, which has no buffers from an earlier message.
    let cold_peak = |work: &(dyn Fn() + Sync)| {
        std::thread::scope(|scope| scope.spawn(|| argo_meter::measure(work).1.peak).join().unwrap())
    };
    let len = message.len() as f64;
    let [decode, encode, json_decode, json_encode, copy] =
        [0, 1, 2, 3, 4].map(|index| samples[index].micros * 1000.0 / len);
    let peaks =
        [cold_peak(&|| drop(O::decode(&message))), cold_peak(&|| drop(O::encode(&response)))]
            .map(|peak| peak as f64 / len);
    println!(
        "| {name} | {len} | {decode:.3} | {encode:.3} | {json_decode:.2} | {json_encode:.2} | {copy:.3} | {:.1} | {:.1} |",
        peaks[0], peaks[1]
    );
}
