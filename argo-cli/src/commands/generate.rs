//! `argo generate`.

use std::path::PathBuf;

use argo_codegen::{Config, Source};

use crate::failure::{self, Failure, Result};
use crate::files::{self, Output};
use crate::options::{SchemaOptions, require_schema};

/// Write the same Rust as the build helper, to commit
#[derive(clap::Args)]
#[command(
    mut_arg("schema", require_schema),
    after_help = "\
Examples:
  argo generate --schema schema.graphql --operations queries --output src/graphql.rs
  argo generate --schema schema.graphql --operations queries --output src/graphql.rs --check"
)]
pub struct Args {
    #[command(flatten)]
    schema: SchemaOptions,
    /// A file or folder of operations and fragments; repeatable
    #[arg(long, alias = "query", value_name = "PATH", required = true)]
    operations: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Write nothing, and fail if the output file is stale
    #[arg(long, requires = "output")]
    check: bool,
    /// The Rust type of a scalar; repeatable
    #[arg(long, value_name = "NAME=TYPE", value_parser = pair)]
    scalar: Vec<(String, String)>,
    /// More traits to derive for every type; repeatable
    #[arg(long, value_name = "TRAITS")]
    derive: Vec<String>,
    /// More traits to derive for one generated type or module; repeatable
    #[arg(long, value_name = "PATH=TRAITS", value_parser = pair)]
    derive_for: Vec<(String, String)>,
    /// An attribute for every type; repeatable
    #[arg(long, value_name = "ATTRIBUTE")]
    attribute: Vec<String>,
    /// An attribute for one generated type or module; repeatable
    #[arg(long, value_name = "PATH=ATTRIBUTE", value_parser = pair)]
    attribute_for: Vec<(String, String)>,
    /// The visibility of the generated items
    #[arg(long, default_value = "pub")]
    visibility: String,
}

fn pair(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("it needs a `=`")
}

pub fn run(args: &Args) -> Result {
    files::require(args.schema.schema.iter().chain(&args.operations))?;
    let mut config = Config::default().visibility(&args.visibility);
    config = args.schema.schema.iter().fold(config, Config::schema);
    config = args.schema.default_codec.into_iter().fold(config, Config::default_codec);
    config = args.operations.iter().fold(config, Config::operations);
    config = args.scalar.iter().fold(config, |config, (name, ty)| config.scalar(name, ty));
    config = args.derive.iter().fold(config, Config::derive);
    config = args
        .derive_for
        .iter()
        .fold(config, |config, (path, traits)| config.derive_for(path, traits));
    config = args.attribute.iter().fold(config, Config::attribute);
    config = args
        .attribute_for
        .iter()
        .fold(config, |config, (path, text)| config.attribute_for(path, text));

    let generated = config.generate()?;
    failure::diagnostics(generated.warnings());
    let code = generated.code();
    if !args.check {
        return args.output.write(code.as_bytes());
    }
    let path = args
        .output
        .path()
        .ok_or_else(|| Failure::Usage("--check needs a file as --output".into()))?;
    // A checkout may have changed the line endings.
    let state = match path.exists() {
        true if Source::from_bytes("", &files::read(path)?).text() == code => return Ok(()),
        true => "stale",
        false => "missing",
    };
    Err(Failure::Differs(format!(
        "{} is {state}; run the same command without --check",
        path.display()
    )))
}
