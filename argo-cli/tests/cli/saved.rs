//! `decode` and `inspect` read messages as people have them.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};

use crate::support::*;

fn hex(bytes: &[u8], before: &str, between: &str) -> String {
    bytes.iter().map(|byte| format!("{before}{byte:02x}")).collect::<Vec<_>>().join(between)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, 1).unwrap()
}

fn brotli(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = brotli::CompressorWriter::new(Vec::new(), 4096, 1, 18);
    encoder.write_all(bytes).unwrap();
    encoder.into_inner()
}

fn wrapped(text: &str, width: usize) -> Vec<u8> {
    text.as_bytes().chunks(width).collect::<Vec<_>>().join(&b"\r\n"[..])
}

#[test]
fn every_form_reads_as_the_message() {
    let folder = Folder::new();
    let message = folder.run(&format!("encode {WIRE} port.json")).bytes();
    let dump = |line: fn(usize, &[u8]) -> String| {
        message.chunks(16).enumerate().map(|(row, bytes)| line(16 * row, bytes)).collect::<String>()
    };
    let utf16 = format!("\u{feff}{}\r\n", STANDARD.encode(&message));
    let forms: [(Vec<u8>, &str); 18] = [
        (hex(&message, "", "").into(), "hex"),
        (wrapped(&hex(&message, "", ""), 61), "hex"),
        ((hex(&message, "", " ").to_uppercase() + "\n").into(), "hex"),
        (hex(&message, "", ":").into(), "hex"),
        (format!("[{}]", hex(&message, "0x", ", ").replace("0x0", "0x")).into(), "hex"),
        (hex(&message, "\\x", "").into(), "hex"),
        (dump(|at, row| format!("{at:08x}: {:48}  ..ab\n", hex(row, "", " "))).into(), "hex"),
        (dump(|at, row| format!("{at:08x}  {:48}  |..ab|\n", hex(row, "", " "))).into(), "hex"),
        (wrapped(&STANDARD.encode(&message), 33), "base64"),
        (format!("\"{}\"\n", URL_SAFE_NO_PAD.encode(&message)).into(), "base64"),
        (format!("data:application/argo;base64,{}", STANDARD.encode(&message)).into(), "base64"),
        (utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(), "base64"),
        (gzip(&message), "gzip"),
        ([gzip(&message[..9]), gzip(&message[9..])].concat(), "gzip"),
        (zstd(&message), "zstd"),
        (brotli(&message), "brotli"),
        (STANDARD.encode(gzip(&message)).into(), "base64 of gzip"),
        (hex(&brotli(&message), "", "").into(), "hex of brotli"),
    ];
    for (file, form) in forms {
        // The limit is on the message, however long its text is.
        let flag = if form.ends_with("brotli") { "--brotli" } else { "" };
        let options = format!("{WIRE} {flag} --max-message-bytes {}", message.len());
        assert_eq!(parsed(folder.pipe(&file, &format!("decode {options}")).bytes()), parsed(JSON));
        let shown = folder.pipe(&file, &format!("inspect {options}")).text();
        assert!(
            shown.contains(&format!("73 bytes, reference dialect, read as {form}\n")),
            "{shown}"
        );
    }
}

#[test]
fn a_file_that_decodes_as_it_is_wins() {
    let folder = Folder::new();
    let message = folder.run(&format!("encode {WIRE} port.json")).bytes();
    let decoded = folder.pipe(&message, &format!("decode {WIRE} --brotli")).bytes();
    assert_eq!(parsed(decoded), parsed(JSON));
    let shown = folder.pipe(&message, &format!("inspect {WIRE} --brotli")).text();
    assert!(!shown.contains("read as"), "{shown}");
}

#[test]
fn a_self_describing_message_needs_no_schema_in_any_form() {
    let folder = Folder::new();
    let described = folder.run(&format!("encode {WIRE} port.json --mode SelfDescribing")).bytes();
    for file in [gzip(&described), hex(&described, "", "").into()] {
        assert_eq!(parsed(folder.pipe(&file, "decode").bytes()), parsed(JSON));
    }
    let message = folder.run(&format!("encode {WIRE} port.json")).bytes();
    folder.pipe(&gzip(&message), "decode").fails(2, "needs a wire schema");
}

#[test]
fn a_fault_is_blamed_on_the_form_that_has_it() {
    let folder = Folder::new();
    let message = folder.run(&format!("encode {WIRE} port.json")).bytes();
    let erlang = folder.run(&format!("encode {WIRE} port.json --dialect erlang")).bytes();
    let zeros = vec![0; 1 << 20];
    let cases = [
        (gzip(&message)[..40].to_vec(), "", "read as gzip: cannot decompress it"),
        (zstd(&message)[..40].to_vec(), "", "read as zstd: cannot decompress it"),
        (brotli(&message)[..40].to_vec(), "--brotli", "read as brotli: cannot decompress it"),
        (gzip(&erlang), "", "--dialect erlang"),
        (hex(&message[..70], "", "").into(), "", "read as hex: "),
        (hex(&message, "", "").into(), "--max-message-bytes 72", "size limit of 72"),
        (gzip(&zeros), "--max-message-bytes 9000", "gzip: the message is over the size limit"),
        (zstd(&zeros), "--max-message-bytes 9000", "zstd: the message is over the size limit"),
        (brotli(&zeros), "--max-message-bytes 9000 --brotli", "over the size limit of 9000"),
        (vec![b'0'; 2000], "--max-message-bytes 9", "over the size limit of 9"),
    ];
    for (file, options, expected) in cases {
        for command in ["decode", "inspect"] {
            folder.pipe(&file, &format!("{command} {WIRE} {options}")).fails(1, expected);
        }
    }
}
