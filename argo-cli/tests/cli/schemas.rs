//! `generate`, `check`, and the help.

use crate::support::*;

const FILES: &str = "--schema schema.graphql --operations port.graphql";

#[test]
fn generate_writes_what_the_build_helper_does() {
    let folder = Folder::new();
    let config = argo_codegen::Config::new("schema.graphql")
        .operations("port.graphql")
        .base_dir(folder.path());
    let expected =
        config.scalar("ID", "String").derive_for("enums", "PartialOrd").generate().unwrap().code();
    let command = format!("generate {FILES} --scalar ID=String --derive-for enums=PartialOrd");
    assert_eq!(folder.run(&command).text(), expected);

    let (write, check) =
        (format!("{command} --output out.rs"), format!("{command} --output out.rs --check"));
    folder.run(&check).fails(3, "out.rs is missing");
    folder.run(&write).bytes();
    folder.run(&check).bytes();
    folder.write("port.graphql", QUERY.replace("depth", ""));
    folder.run(&check).fails(3, "out.rs is stale");
    folder.write("port.graphql", QUERY.replace("depth", "dpeth"));
    folder.run(&write).fails(1, "did you mean `depth`?");
    assert_eq!(folder.read("out.rs"), expected.as_bytes());
}

#[test]
fn check_validates() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("check --schema schema.graphql --operations .").text(),
        "1 operation valid\n"
    );
    folder.write("bad.graphql", "query Bad {\n  prot\n}");
    folder.run("check --schema schema.graphql --operations .").fails(1, "bad.graphql:2:3");
    folder.run("check --operations .").fails(2, "--schema");
}

#[test]
fn check_lists_the_fields_whose_bytes_change() {
    let folder = Folder::new();
    let against = |old: String| {
        folder.write("old.graphql", old);
        folder.run(&format!("check {FILES} --against old.graphql"))
    };
    assert!(against(SCHEMA.replace("  AT_SEA\n", "")).text().ends_with("no bytes change\n"));
    assert_eq!(
        against(SCHEMA.replace("decks: Int!", "decks: Int").replace("[Vessel!]!", "[Vessel]!"))
            .fails(3, "1 operation would change"),
        "1 operation valid\nPortInfo (port.graphql)\n  port.vessels: {...}?[] -> {...}[]\n  \
         port.vessels.decks: omittable VARINT{Int}? -> omittable VARINT{Int}\n"
    );
    against(SCHEMA.replace("depth: Float", ""))
        .fails(0, "no client of the old schema can run PortInfo");
    against(SCHEMA.replace("depth: Float", "depth: Metres") + "scalar Metres")
        .fails(1, "lacks codecs");
}

#[test]
fn each_command_has_an_example_and_a_completion() {
    let folder = Folder::new();
    let completions = folder.run("completions bash").text();
    for command in [
        "generate",
        "check",
        "wire",
        "encode",
        "decode",
        "inspect",
        "size",
        "introspect",
        "proxy",
        "completions",
    ] {
        assert!(
            folder
                .run(&format!("{command} --help"))
                .text()
                .contains(&format!("\n  argo {command} ")),
            "{command}"
        );
        assert!(completions.contains(command));
    }
    folder.run("completions cmd").fails(2, "possible values");
}
