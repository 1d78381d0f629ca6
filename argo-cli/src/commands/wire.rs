//! `argo wire`.

use crate::failure::{Failure, Result};
use crate::files::Output;
use crate::options::{DialectOption, WireOptions};

/// Print the wire schema of an operation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  argo wire --schema schema.graphql --query port.graphql
  argo wire --schema schema.graphql --query port.graphql --json --output port.wire.json")]
pub struct Args {
    #[command(flatten)]
    wire: WireOptions,
    /// Print the root record as JSON, as the implementation of --dialect loads it
    #[arg(long)]
    json: bool,
    /// Print the fingerprint that a client sends, which depends on --dialect
    #[arg(long, conflicts_with = "json")]
    fingerprint: bool,
    #[command(flatten)]
    dialect: DialectOption,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result {
    let schema = args.wire.required()?;
    let text = if args.json {
        serde_json::to_string_pretty(&schema.json_form(args.dialect.dialect))
            .map_err(|error| Failure::Invalid(error.to_string()))?
    } else if args.fingerprint {
        schema.fingerprint(args.dialect.dialect)
    } else {
        format!("{schema:#}")
    };
    args.output.write((text + "\n").as_bytes())
}
