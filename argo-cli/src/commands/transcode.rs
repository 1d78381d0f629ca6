//! `argo encode` and `argo decode`.

use argo_runtime::{DecodeError, DecodeOptions, Header, Modes, WireSchema};

use crate::failure::{Failure, Result};
use crate::files::{Input, Output};
use crate::message::{Message, MessageInput};
use crate::options::{ReadOptions, WireOptions, WriteOptions};

/// Turn a JSON response into Argo
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  argo encode --schema schema.graphql --query port.graphql port.json --output port.argo"
)]
pub struct EncodeArgs {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    wire: WireOptions,
    #[command(flatten)]
    options: WriteOptions,
    #[command(flatten)]
    output: Output,
}

/// Turn an Argo message into JSON; a self-describing one needs no schema
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  argo decode --schema schema.graphql --query port.graphql port.argo"
)]
pub struct DecodeArgs {
    #[command(flatten)]
    input: MessageInput,
    #[command(flatten)]
    wire: WireOptions,
    #[command(flatten)]
    options: ReadOptions,
    /// Indent the JSON, as it always is on a terminal
    #[arg(long)]
    pretty: bool,
    #[command(flatten)]
    output: Output,
}

pub fn encode(args: &EncodeArgs) -> Result {
    if args.output.is_terminal() {
        return Err(Failure::Usage("Argo is binary, and is not written to a terminal: give --output, or pipe it to `argo inspect`".into()));
    }
    let message =
        args.wire.required()?.json_to_argo(args.input.json()?.as_bytes(), &args.options.get());
    args.output.write(&message.map_err(|error| args.input.invalid(error))?)
}

pub fn decode(args: &DecodeArgs) -> Result {
    let (schema, options) = (args.wire.optional()?, args.options.get());
    let to_json = |message: &[u8]| match &schema {
        Some(schema) => schema.argo_to_json(message, &options),
        None => argo_runtime::self_describing_to_json(message, &options),
    };
    let (message, json) =
        args.input.read(options.get_max_message_bytes(), to_json, |json| json.is_ok())?;
    require_schema_for(&message.bytes, schema.as_ref(), &options)?;
    let mut json = json.map_err(|error| undecodable(&message, &error))?;
    if args.pretty || args.output.is_terminal() {
        json = indent(&json);
    }
    json.push(b'\n');
    args.output.write(&json)
}

pub(super) fn require_schema_for(
    message: &[u8],
    schema: Option<&WireSchema>,
    options: &DecodeOptions,
) -> Result {
    match Header::parse(message, options.get_dialect()) {
        Ok(header) if schema.is_none() && !header.modes.contains(Modes::SELF_DESCRIBING) => {
            Err(WireOptions::missing())
        }
        _ => Ok(()),
    }
}

pub(super) fn undecodable(message: &Message, error: &DecodeError) -> Failure {
    let hint = match (&message.bytes[..], error.likely_dialect()) {
        ([b'{', b'"' | b'\n' | b'\r' | b' ', ..], _) => {
            "\nThe input looks like JSON; `argo encode` turns that into Argo.".into()
        }
        ([b'H', b'T', b'T', b'P', b'/', ..], _) => {
            "\nThe input begins with HTTP headers; save only the body, without curl's -i.".into()
        }
        ([0xff, 0xfe, ..], _) => {
            "\nThe input looks like UTF-16: PowerShell's `>` damages binary, so use --output."
                .into()
        }
        (_, Some(dialect)) => format!(" (--dialect {dialect})"),
        ([.., b'\n'], _) => {
            "\nThe input ends with a line break, which an editor or `echo` may have added.".into()
        }
        _ => String::new(),
    };
    message.invalid(format_args!("{error}{hint}"))
}

/// Lays out compact JSON. Parsing it again would cost memory, and limit its depth.
fn indent(json: &[u8]) -> Vec<u8> {
    let (mut out, mut depth, mut in_string, mut escaped) = (Vec::new(), 0, false, false);
    let new_line = |out: &mut Vec<u8>, depth: usize| {
        out.extend(std::iter::once(b'\n').chain(std::iter::repeat_n(b' ', 2 * depth)))
    };
    for (index, &byte) in json.iter().enumerate() {
        if !in_string && matches!(byte, b'}' | b']') && !matches!(json[index - 1], b'{' | b'[') {
            depth -= 1;
            new_line(&mut out, depth);
        }
        out.push(byte);
        match byte {
            b'"' if !escaped => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' if !matches!(json.get(index + 1), Some(b'}' | b']')) => {
                depth += 1;
                new_line(&mut out, depth);
            }
            b',' => new_line(&mut out, depth),
            b':' => out.push(b' '),
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
    }
    out
}
