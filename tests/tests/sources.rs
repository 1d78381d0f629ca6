//! Schemas and operations in the forms that users have them.

use std::fs;
use std::path::Path;

use argo_codegen::{Codec, Config, Schema, Source};
use tempfile::TempDir;

const SCHEMA: &str = "# Göteborg\ntype Query {\n  \"\"\"\n  Två\n  rader\n  \"\"\"\n  name(like: String): String\n}\n";
const QUERY: &str = "# 港\nquery Name {\n  name(like: \"\"\"å\nä\"\"\")\n}\n";

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn generate(files: &[(&str, &[u8])], schema: &str, operations: &str) -> Result<String, String> {
    let folder = folder(files);
    Config::new(schema)
        .operations(operations)
        .base_dir(folder.path())
        .generate()
        .map(|it| it.code())
        .map_err(|error| error.to_string())
}

fn wire(schema: &str, query: &str) -> Result<String, String> {
    let wire = schema.parse::<Schema>().and_then(|schema| schema.wire_schema(query, None));
    wire.map(|wire| wire.data().to_string())
        .map_err(|error| error.diagnostics()[0].message().into())
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_code() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    let expected = generate(&[("s", SCHEMA.as_bytes()), ("q", QUERY.as_bytes())], "s", "q");
    assert!(expected.as_ref().unwrap().contains("/// Två\n"));
    for encode in encodings {
        for (mark, ending) in ["", "\u{feff}"]
            .into_iter()
            .flat_map(|mark| ["\n", "\r\n", "\r"].map(|ending| (mark, ending)))
        {
            let [schema, query] = [SCHEMA, QUERY]
                .map(|text| encode(&format!("{mark}{}", text.replace('\n', ending))));
            assert_eq!(generate(&[("s", &schema), ("q", &query)], "s", "q"), expected);
        }
    }
}

#[test]
fn legacy_bytes_pass_in_prose_but_not_in_a_value() {
    let schema = b"# caf\xe9\ntype Query { \"caf\xe9\" name(like: String): String }";
    assert!(
        generate(
            &[
                ("s", schema),
                ("q", b"# \xe9\n\"\xe9\" query Q(\"\xe9\" $a: String) { name(like: $a) }")
            ],
            "s",
            "q"
        )
        .is_ok()
    );
    let error =
        generate(&[("s", schema), ("q", b"{ name(like: \"caf\xe9\") }")], "s", "q").unwrap_err();
    assert!(error.contains("not valid Unicode") && error.contains("q:1:18"), "{error}");
}

#[test]
fn a_schema_can_be_a_folder_that_also_holds_the_operations() {
    let files: [(&str, &[u8]); 6] = [
        ("g/a.graphqls", b"extend type Query { today: Date }"),
        ("g/deep/b.gql", b"type Query { name: String } scalar Date"),
        ("g/c.GRAPHQL", b"extend scalar Date @ArgoCodec(codec: Int)"),
        ("g/notes.txt", b"not GraphQL"),
        ("g/.#a.graphql", b"an editor's lock"),
        ("g/queries/day-of-week.graphql", b"{ name today }"),
    ];
    let code = generate(&files, "g", "g/queries").unwrap();
    assert!(
        code.contains("pub struct DayOfWeek;") && code.contains("pub today: Option<i64>"),
        "{code}"
    );
    assert!(
        generate(
            &[("g/schema.graphql", b"type Query { a: Int }"), ("g/a.graphql", b"{ a }")],
            "g/schema.graphql",
            "g"
        )
        .is_ok()
    );
}

#[test]
fn introspection_json_gives_the_same_code_as_its_sdl() {
    const QUERY: &str = "{ __schema { queryType { name } mutationType { name } subscriptionType { name }
        directives { name locations isRepeatable args { ...Input } }
        types { kind name description interfaces { name } possibleTypes { name } inputFields { ...Input }
            enumValues { name } fields { name type { ...Ref } args { ...Input } } } } }
        fragment Input on __InputValue { name defaultValue type { ...Ref } }
        fragment Ref on __Type { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } }";
    let sdl = include_str!("../vectors/interop/schema.graphql");
    let schema = apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap();
    let document =
        apollo_compiler::ExecutableDocument::parse_and_validate(&schema, QUERY, "query").unwrap();
    let (operation, variables) = (
        document.operations.get(None).unwrap(),
        apollo_compiler::validation::Valid::assume_valid(Default::default()),
    );
    let response = apollo_compiler::introspection::partial_execute(
        &schema,
        &schema.implementers_map(),
        &document,
        operation,
        &variables,
    )
    .unwrap();

    let operations = Path::new("vectors/interop");
    let generate = |source: Source| {
        let config = Config::default().schema_source(source);
        let config = ["InterfaceInUnion", "TypenameLast", "RustNames", "Arrivals"]
            .iter()
            .fold(config, |config, name| {
                config.operations(operations.join(format!("{name}.graphql")))
            });
        config.generate().unwrap().code()
    };
    let expected = generate(Source::new("schema.graphql", sdl));
    for json in [
        serde_json::to_string_pretty(&response).unwrap(),
        serde_json::to_string(&response.data).unwrap(),
    ] {
        assert_eq!(generate(Source::new("schema.graphql", &json)), expected);
    }
    let denied =
        r#"{"errors": [{"message": "introspection is off"}]}"#.parse::<Schema>().unwrap_err();
    assert!(denied.to_string().contains("introspection is off"));
    assert_eq!("{\n \"data\": {,".parse::<Schema>().unwrap_err().diagnostics()[0].line(), Some(2));
}

#[test]
fn a_flaw_is_an_error_only_where_an_operation_touches_it() {
    let schema = r#"
        type Query { ok: Int  lost: Missing  broken: Broken  twice: Int  twice: String  odd: Odd  both: Both  same: Int  same: Int  old: Old }
        type Broken { field Int }
        scalar Odd @ArgoCodec(codec: FIXED)
        type Both { a: Int }  enum Both { A }
        type Empty {}
        union Holey = Missing | Empty
        interface A { a: Int }  interface B { b: Int }
        "bad \q escape" type Old implements A, B @unknown { a(): Int }
        directive @odd on NOWHERE"#;
    assert_eq!(
        wire(schema, "{ ok same old { ... on B { b } } }").unwrap(),
        "{ ok: VARINT{Int}? same: VARINT{Int}? old: { b?: VARINT{Int}? }? }?"
    );
    let cases = [
        ("{ lost }", "the schema has no type `Missing`"),
        ("{ broken { field } }", "expected `:`, found `Int`"),
        ("{ twice }", "the schema defines `twice` twice, with different types"),
        ("{ odd }", "the codec FIXED needs a `fixedLength`"),
        ("{ both { a } }", "`Both` is both an object type and an enum"),
    ];
    for (query, expected) in cases {
        assert_eq!(wire(schema, query).unwrap_err(), expected);
    }
}

#[test]
fn a_default_codec_covers_only_scalars_that_have_none() {
    let schema: Schema =
        "scalar A scalar B @ArgoCodec(codec: Int) scalar Unused type Query { a: A! b: B! }"
            .parse()
            .unwrap();
    assert_eq!(schema.scalars_without_codec(), ["A", "Unused"]);
    assert!(schema.wire_schema("{ b }", None).is_ok());
    assert_eq!(
        schema.default_codec(Codec::Desc).wire_schema("{ a b }", None).unwrap().data().to_string(),
        "{ a: DESC{A} b: VARINT{B} }?"
    );
}

#[test]
fn fragments_are_shared_and_the_nearest_wins() {
    let schema: Schema = "type Query { a: Int b: Int c: Int }".parse().unwrap();
    let library = Source::new(
        "shared.graphql",
        "fragment F on Query { a } fragment G on Query { ...F } fragment Spare on Query { c }",
    );
    let sources = [
        library,
        Source::new("one.graphql", "query One { ...F }"),
        Source::new("two.graphql", "query Two { ...F ...G } fragment F on Query { b }"),
    ];
    let error = schema.check(sources.clone()).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "several other files define a fragment `F`");

    let checked = schema.check([sources[0].clone(), sources[2].clone()]).unwrap();
    let two = checked.select(Some("Two")).unwrap();
    assert_eq!(
        two.document(),
        "query Two{...F...G}fragment F on Query{b}fragment G on Query{...F_2}fragment F_2 on Query{a}"
    );
    assert_eq!(&schema.wire_schema(two.document(), None).unwrap(), two.wire_schema());
}

#[test]
fn only_a_change_of_bytes_that_the_others_would_accept_is_warned_of() {
    let schema = Schema::load(["vectors/interop/schema.graphql"]).unwrap();
    let mut warned = Vec::new();
    for path in fs::read_dir("vectors/interop").unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension() == Some("graphql".as_ref()) && !path.ends_with("schema.graphql") {
            warned.extend(
                schema
                    .check_files([&path])
                    .unwrap()
                    .warnings()
                    .iter()
                    .map(|it| it.file().unwrap().to_owned()),
            );
        }
    }
    warned.sort();
    assert_eq!(
        warned,
        [
            "vectors/interop/NestedConditionOnInterfaceField.graphql",
            "vectors/interop/NestedInclude.graphql"
        ]
    );
}

/// On a thread with the stack that a server's workers have.
#[test]
fn hostile_documents_get_an_error() {
    let schema = "interface I { i: I n: Int } type A implements I { i: I n: Int } type B implements I { i: I n: Int } type Query { q: Query n: Int i: I }";
    let chain = |count: usize, body: &dyn Fn(usize) -> String| {
        let fragments: String =
            (0..count).map(|n| format!("fragment F{n} on Query {{ {} }}\n", body(n + 1))).collect();
        format!("{{ ...F0 }} {fragments} fragment F{count} on Query {{ n }}")
    };
    let nested = |depth| format!("{}{{ n }}{}", "{ q ".repeat(depth), " }".repeat(depth));
    let cases = [
        (nested(100_000), "nested more than 50 deep"),
        (chain(60, &|n| format!("q {{ ...F{n} }}")), "nests fields more than 50 deep"),
        (chain(20_000, &|n| format!("...F{n}")), "more than 128 deep"),
        (
            chain(40, &|n| format!("a: q {{ ...F{n} }} b: q {{ ...F{n} }}")),
            "more than 50000 selections",
        ),
        (
            chain(8, &|n| format!("{}: q {{ ...F{n} }} b: q {{ ...F{n} }}", "a".repeat(20_000))),
            "more than 50000 selections",
        ),
        (chain(20_000, &|n| format!("...F{}", n % 20_000)), "deep"),
        (chain(3, &|n| format!("q {{ ...F{} }}", n % 3)), "spreads itself"),
    ];
    let run = move || {
        assert!(wire(schema, &nested(49)).is_ok());
        assert!(wire(schema, &format!("{{ {} }}", "q { n } ".repeat(10_000))).is_ok());
        for (query, expected) in cases {
            let error = wire(schema, &query).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn the_code_of_a_typical_operation_is_as_in_the_snapshot() {
    let config = Config::new("schema.graphql")
        .operations("operations")
        .base_dir("../examples/quickstart/graphql");
    let (code, snapshot) = (config.generate().unwrap().code(), "snapshots/port_info.rs");
    if std::env::var_os("ARGO_UPDATE_SNAPSHOTS").is_some() {
        fs::write(snapshot, &code).unwrap();
    }
    assert!(
        fs::read_to_string(snapshot).unwrap() == code,
        "run with ARGO_UPDATE_SNAPSHOTS=1, and read the diff"
    );
}
