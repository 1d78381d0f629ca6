//! The results, as the tables of `docs/performance.md`.

use crate::contest::{Results, Row};

pub type Workloads = [(&'static str, Results)];

/// The tasks, in the order of their tables. Each compares its rows with its first.
const TASKS: [&str; 5] = ["decode", "encode", "compact JSON", "Python JSON", "sorted JSON"];

fn row<'a>(results: &'a Results, task: &str, codec: &str) -> Option<&'a Row> {
    results.rows.iter().find(|row| (row.task, row.codec) == (task, codec))
}

fn head(title: &str, workloads: &Workloads) {
    let names: String = workloads.iter().map(|(name, _)| format!(" {name} |")).collect();
    println!("\n| {title} |{names}\n| --- |{}", " --: |".repeat(workloads.len()));
}

fn line(label: &str, workloads: &Workloads, cell: impl Fn(&Results) -> Option<String>) {
    let cells =
        workloads.iter().map(|(_, results)| format!(" {} |", cell(results).unwrap_or_default()));
    println!("| {label} |{}", cells.collect::<String>());
}

fn three_digits(number: f64) -> String {
    format!("{number:.0$}", [1.0, 10.0, 100.0].iter().filter(|&&limit| number < limit).count())
}

/// How many times as fast as serde_json our rows are, as the geometric mean of `workloads`.
pub fn summary(workloads: &Workloads) {
    let names: Vec<_> = workloads.iter().map(|(name, _)| *name).collect();
    println!(
        "\n| Geometric mean of {} | serde_json | sonic-rs |\n| --- | --: | --: |",
        names.join(", ")
    );
    let ours = [
        ("decode", "Argo"),
        ("decode", "Argo, inline"),
        ("decode", "Argo, inline from a stream"),
        ("encode", "Argo"),
        ("compact JSON", "decode_json"),
        ("Python JSON", "decode_json"),
        ("sorted JSON", "decode_json"),
        ("compact JSON", "json_to_argo"),
    ];
    for (task, codec) in ours {
        let against = |peer| {
            let ratio = |(_, results): &(_, Results)| {
                Some(
                    row(results, task, peer)?.sample.micros
                        / row(results, task, codec)?.sample.micros,
                )
            };
            let product: Option<f64> = workloads.iter().map(ratio).product();
            product
                .map(|product| format!("{:.1}×", product.powf(1.0 / workloads.len() as f64)))
                .unwrap_or_default()
        };
        println!("| {task}: {codec} | {} | {} |", against("serde_json"), against("sonic-rs"));
    }
}

pub fn times(workloads: &Workloads) {
    let Some((_, first)) = workloads.first() else { return };
    for task in TASKS {
        let codecs: Vec<_> =
            first.rows.iter().filter(|row| row.task == task).map(|row| row.codec).collect();
        let Some((ours, others)) = codecs.split_first() else { continue };
        let micros = |results: &Results, codec| Some(row(results, task, codec)?.sample.micros);
        head(task, workloads);
        line(&format!("{ours}, µs"), workloads, |results| micros(results, ours).map(three_digits));
        for codec in others {
            line(codec, workloads, |results| {
                Some(format!("{:.2}×", micros(results, codec)? / micros(results, ours)?))
            });
        }
    }
}

pub fn memory_and_sizes(workloads: &Workloads) {
    head("Allocations; peak bytes", workloads);
    for (task, codec) in [
        ("decode", "Argo"),
        ("compact JSON", "decode_json"),
        ("decode", "serde_json"),
        ("decode", "prost"),
    ] {
        line(codec, workloads, |results| {
            let usage = &row(results, task, codec)?.sample.usage;
            Some(format!("{}; {}", usage.allocations, usage.peak))
        });
    }
    head("Bytes", workloads);
    for (coding, suffix) in ["", ", gzip 6", ", brotli 4"].into_iter().enumerate() {
        for (format, name) in ["Argo", "JSON", "Protobuf"].into_iter().enumerate() {
            line(&format!("{name}{suffix}"), workloads, |results| {
                Some(results.sizes[format][coding].to_string())
            });
        }
    }
}
