//! `argo check`.

use std::path::PathBuf;

use argo_codegen::{CheckedOperation, Codec, Schema};
use argo_runtime::wire::{WireField, WireType};

use super::counted;
use crate::failure::{self, Failure, Result};
use crate::files::{self, Output};
use crate::options::{ClientDirectives, SchemaOptions, require_schema};

/// Validate operations, and find the ones whose bytes a schema change would alter
#[derive(clap::Args)]
#[command(
    mut_arg("schema", require_schema),
    after_help = "\
Examples:
  argo check --schema schema.graphql --operations queries
  argo check --schema schema.graphql --operations queries --against released.graphql"
)]
pub struct Args {
    #[command(flatten)]
    schema: SchemaOptions,
    /// A file or folder of operations and fragments; repeatable
    #[arg(long, alias = "query", value_name = "PATH", required = true)]
    operations: Vec<PathBuf>,
    #[command(flatten)]
    client_directives: ClientDirectives,
    /// The schema that clients were built with; repeatable
    #[arg(long, value_name = "OLD_SCHEMA")]
    against: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Result {
    files::require(&args.operations)?;
    let checked =
        args.client_directives.apply(args.schema.load()?).check_files(&args.operations)?;
    failure::diagnostics(checked.warnings());
    let operations = checked.operations();
    if operations.is_empty() {
        return Err(Failure::Invalid("no operation was found".into()));
    }
    let mut report = format!("{} valid\n", counted(operations.len(), "operation"));
    if args.against.is_empty() {
        return Output::default().write(report.as_bytes());
    }

    let old = args.schema.load_from(&args.against)?;
    let mut changed = 0;
    for operation in operations {
        let changes = changes(&old, operation)?;
        if !changes.is_empty() {
            changed += 1;
            report += &format!("{}\n  {}\n", title(operation), changes.join("\n  "));
        }
    }
    if changed == 0 {
        return Output::default().write((report + "no bytes change\n").as_bytes());
    }
    Output::default().write(report.as_bytes())?;
    Err(Failure::Differs(format!("the bytes of {} would change", counted(changed, "operation"))))
}

fn title(operation: &CheckedOperation) -> String {
    format!("{} ({})", operation.name().unwrap_or("an anonymous operation"), operation.file())
}

fn changes(old: &Schema, operation: &CheckedOperation) -> Result<Vec<String>> {
    let mut changes = Vec::new();
    match old.wire_schema(operation.document(), None) {
        Ok(before) => {
            compare(fields(before.data()), fields(operation.wire_schema().data()), "", &mut changes)
        }
        // A forgotten file of codecs must not pass for a new operation.
        Err(error)
            if old
                .clone()
                .default_codec(Codec::Desc)
                .wire_schema(operation.document(), None)
                .is_ok() =>
        {
            let cause = error.diagnostics()[0].message();
            let fix = "repeat --against to give it their file";
            return Err(Failure::Invalid(format!(
                "the old schema lacks codecs for {}: {cause}; {fix}",
                title(operation)
            )));
        }
        Err(error) => failure::tell(format_args!(
            "note: no client of the old schema can run {}: {}",
            title(operation),
            error.diagnostics()[0].message()
        )),
    }
    Ok(changes)
}

fn compare(old: &[WireField], new: &[WireField], parent: &str, changes: &mut Vec<String>) {
    // The document is the same, so both have the same fields in the same order.
    for (old, new) in old.iter().zip(new) {
        let path = format!("{parent}{}", new.name);
        let describe = |field: &WireField| {
            format!("{}{}", if field.omittable { "omittable " } else { "" }, outline(&field.of))
        };
        if describe(old) != describe(new) {
            changes.push(format!("{path}: {} -> {}", describe(old), describe(new)));
        }
        compare(fields(&old.of), fields(&new.of), &format!("{path}."), changes);
    }
}

fn fields(wire: &WireType) -> &[WireField] {
    match wire {
        WireType::Nullable(of) | WireType::Array(of) => fields(of),
        WireType::Record(fields) => fields,
        _ => &[],
    }
}

/// The notation, without the fields of a record.
fn outline(wire: &WireType) -> String {
    match wire {
        WireType::Nullable(of) => outline(of) + "?",
        WireType::Array(of) => outline(of) + "[]",
        WireType::Record(_) => "{...}".into(),
        scalar => scalar.to_string(),
    }
}
