//! Generates our code and the other codecs' structs for each workload.

mod peers;

use std::path::{Path, PathBuf};
use std::{env, fs};

use argo_codegen::{Config, Schema};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result {
    workloads("own", "graphql/schema.graphql".as_ref(), &["graphql/operations.graphql".into()])?;

    println!("cargo::rerun-if-env-changed=ARGO_VECTORS");
    println!("cargo::rustc-check-cfg=cfg(github)");
    let folder =
        env::var_os("ARGO_VECTORS").map(|folder| Path::new("..").join(folder).join("github"));
    // The benchmark, not the build, complains of a missing folder.
    if let Some(folder) = folder.and_then(|folder| folder.canonicalize().ok()) {
        workloads(
            "github",
            &folder.join("schema.graphql"),
            &["Rails.graphql", "Sponsors.graphql"].map(|name| folder.join(name)),
        )?;
        println!("cargo::rustc-cfg=github");
        println!("cargo::rustc-env=GITHUB_VECTORS={}", folder.display());
    }
    Ok(())
}

fn workloads(name: &str, schema: &Path, operations: &[PathBuf]) -> Result {
    operations
        .iter()
        .fold(Config::new(schema), Config::operations)
        .out_file(format!("{name}.rs"))
        .compile()?;

    let enums = peers::enums(&fs::read_to_string(schema)?)?;
    let mut code = String::new();
    for operation in Schema::load([schema])?.check_files(operations)?.operations() {
        let stem = Path::new(operation.file()).file_stem().unwrap_or_default().to_string_lossy();
        code += &peers::module(operation.name().unwrap_or(&stem), operation.wire_schema(), &enums);
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{name}_peers.rs")), code)?)
}
