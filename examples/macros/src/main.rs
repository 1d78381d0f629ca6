//! Generates two operations with the macro: one from a file, and one written in place.

use argo_runtime::{Operation, Response};

argo_macros::argo_query!(
    schema = "graphql/schema.graphql",
    query = "graphql/manifest.graphql",
    scalar(Kilograms = u64),
);
argo_macros::argo_query!(schema = "graphql/schema.graphql", source = "query Ping { __typename }");

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", Ping::DOCUMENT);
    println!("{:?}", Manifest::request(manifest::Variables::new("ursa").with_heavier_than(1000)));

    let cargo = vec![manifest::Cargo { label: "grain".into(), weight: 52_000_000_000 }];
    let bytes = Manifest::encode(&Response::new(manifest::Data { cargo }))?;
    for cargo in Manifest::decode(&bytes)?.into_result()?.cargo {
        println!("{}: {} kg, from a message of {} bytes", cargo.label, cargo.weight, bytes.len());
    }
    Ok(())
}
