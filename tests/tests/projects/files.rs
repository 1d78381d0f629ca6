//! Unsent fragments, repeated names, imports, client directives, and odd schemas.

use std::fs;

use argo_codegen::{Config, Schema, Source};
use argo_runtime::{Operation, OperationKind};

use crate::{assert_has, case, documents, error, inline, warnings};

const SCHEMA: &str = "type Query { a(n: Int): Int  b: Int  q: Query  list: [Int] }";

/// The operations at `paths`, in a folder of `files`.
fn project(files: &[(&str, &str)], paths: &[&str]) -> (tempfile::TempDir, Config) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let config = Config::default().schema_source(Source::new("s", SCHEMA)).base_dir(folder.path());
    (folder, paths.iter().fold(config, Config::operations))
}

#[test]
fn fragments_that_are_never_sent_give_one_warning() {
    let config = case("unused-fragment-blocks", &["mixed.graphql", "library.graphql"]);
    assert_eq!(documents(&config), ["query ShelfLabel{shelf{label}}"]);
    let [warning] = &warnings(&config)[..] else { panic!() };
    assert_has(warning, &["these 2 fragments: `Spare`, `Sizes`", "`Sizes` is not valid"]);

    for flawed in [
        "fragment F on Query { nope }",
        "fragment F on Nope { a @nope }",
        "fragment F on Query { a: }",
        "fragment F($n: Int) on Query { a(n: $n) }",
        "fragment F on Query { ...Missing }",
        "fragment F on Query { q { ...G } } fragment G on Query { ...F }",
        "fragment F on Query { a } fragment F on Query { b }",
    ] {
        assert_eq!(warnings(&inline(SCHEMA, &format!("query Q {{ a }} {flawed}"))).len(), 1);
        let sent = error(&inline(SCHEMA, &format!("query Q {{ ...F }} {flawed}")));
        assert!(!sent.contains("no fragment `F`"), "{sent}");
    }
    // It has swallowed an operation, which must not vanish.
    error(&inline(SCHEMA, "fragment F on Query query Q { a }"));
}

#[test]
fn a_library_may_have_spare_fragments_but_a_request_may_not() {
    let spare = "fragment F on Query { a }";
    let config = inline(SCHEMA, "{ a }").operations_source(Source::new("library", spare));
    assert_eq!(warnings(&config), [""; 0]);
    let refused = SCHEMA.parse::<Schema>().unwrap().wire_schema(&format!("{{ a }} {spare}"), None);
    assert_has(&refused.unwrap_err().to_string(), &["`F` is never used"]);
}

argo_macros::argo_query!(
    schema = "cases/same-name-other-kind/schema.graphql",
    query = "cases/same-name-other-kind/ops",
);

#[test]
fn operations_of_one_name_are_all_generated() {
    assert_eq!((TicksQuery::NAME, TicksQuery::KIND), (Some("Ticks"), OperationKind::Query));
    assert_eq!(TicksSubscription::DOCUMENT, "subscription Ticks{ticks{level}}");
    let queried = ticks_query::Ticks { level: enums::Level::Low };
    assert_eq!(ticks_subscription::Ticks { level: queried.level }.level.as_str(), "LOW");

    let files = [
        ("admin.graphql", "query Me { a }"),
        ("old/me.graphql", "query Me { b }"),
        ("new/me.graphql", "query Me { list }"),
        ("real.graphql", "query MeInAdmin { q { a } }"),
    ];
    let (_folder, config) = project(&files, &["."]);
    let names = ["MeInAdmin;", "MeInAdmin_;", "MeInOldMe;", "MeInNewMe;"];
    assert_has(&config.generate().unwrap().code(), &names);
    assert_has(&error(&inline(SCHEMA, "query A { a } query A { b }")), &["`A` is repeated"]);

    let sources = files.map(|(name, text)| Source::new(name, text));
    let checked = SCHEMA.parse::<Schema>().unwrap().check(sources).unwrap();
    assert_has(&checked.select(Some("Me")).unwrap_err().to_string(), &["several files"]);
}

#[test]
fn imports_are_followed_and_watched() {
    let config = case("import-line", &["query.graphql"]);
    assert_eq!(documents(&config), ["query Q{me{...Card}}fragment Card on User{id name}"]);
    assert!(config.generate().unwrap().files().iter().any(|file| file.ends_with("card.graphql")));

    let files = [
        ("ops/q.graphql", "# import A from '../lib/a.graphql'\nquery Q { ...A }"),
        ("lib/a.graphql", "#import ./b\nfragment A on Query { a ...B } query NotAsked { nope }"),
        (
            "lib/b.gql",
            "#import \"./a.graphql\"\n#import \"../ops/q.graphql\"\nfragment B on Query { b }",
        ),
        ("ops/other.graphql", "query Other { ...B } fragment B on Query { list }"),
    ];
    let (_folder, config) = project(&files, &["ops"]);
    assert_eq!(
        documents(&config),
        [
            "query Other{...B}fragment B on Query{list}",
            "query Q{...A}fragment A on Query{a...B}fragment B on Query{b}"
        ]
    );
    assert_eq!(warnings(&config), [""; 0]);
}

#[test]
fn a_bad_import_matters_only_if_a_fragment_is_missing() {
    let files = [
        ("q.graphql", "#import \"@app/f.graphql\"\n{ ...F }"),
        ("r.graphql", "#import \"./broken.graphql\"\n{ ...F }"),
        ("broken.graphql", "fragment F on Query {"),
        ("f.graphql", "fragment F on Query { a }"),
    ];
    let (_folder, config) = project(&files, &[]);
    let with = |paths: &[&str]| paths.iter().fold(config.clone(), Config::operations);
    assert_eq!(warnings(&with(&["q.graphql", "r.graphql", "f.graphql"])), [""; 0]);
    assert_has(&error(&with(&["q.graphql"])), &["no fragment `F`", "this import names no file"]);
    assert_has(&error(&with(&["r.graphql"])), &["broken.graphql:1:21", "never closed"]);
}

mod feed {
    argo_macros::argo_query!(
        schema = "cases/client-directive/schema.graphql",
        source = "query Feed($key: String!) { feed @connection(key: $key) @nonreactive }",
        client_directive(connection, nonreactive),
    );
}

#[test]
fn client_directives_are_not_sent() {
    let config = case("client-directive", &["query.graphql"]);
    assert_has(&error(&config), &["`client_directive(connection)`"]);
    assert_eq!(documents(&config.client_directive("connection")), ["query Q{feed}"]);
    assert_eq!(feed::Feed::DOCUMENT, "query Feed{feed}");
    assert_eq!(serde_json::to_string(&feed::feed::Variables).unwrap(), "{}");

    let query = r#"query Q("Its key." $key: String = "k", $n: Int @mine, $late: Boolean!) @mine {
            a(n: $n) @mine(n: $n, deep: [{undefined: $x}]) ...F @defer(if: $late) ... @defer { list @stream }
        }
        fragment F on Query @mine { b @mine(key: $key) }"#;
    assert_eq!(
        documents(
            &inline(SCHEMA, query).client_directive("@mine, defer").client_directive("stream")
        ),
        ["query Q($n:Int){a(n:$n)...F...{list}}fragment F on Query{b}"]
    );
    let unused = inline(SCHEMA, "query Q($n: Int) { a @mine }").client_directive("mine");
    assert_has(&error(&unused), &["`$n` is never used"]);
}

#[test]
fn the_directives_of_variables_are_sent_whole() {
    let schema = format!("{SCHEMA} directive @tag(name: String) on VARIABLE_DEFINITION");
    let query = r#"query Q($a: Int @tag(name: "v") $b: Int @tag "Its third." $c: Int) { a(n: $a) b: a(n: $b) c: a(n: $c) }"#;
    assert_eq!(
        documents(&inline(&schema, query)),
        [r#"query Q($a:Int@tag(name:"v")$b:Int@tag$c:Int){a(n:$a)b:a(n:$b)c:a(n:$c)}"#]
    );
}

#[test]
fn directives_that_decide_what_is_sent_are_refused() {
    let config = inline(SCHEMA, "{ a @client }");
    assert_has(&error(&config), &["must not be sent"]);
    assert_has(&error(&config.clone().client_directive("client")), &["must not be sent"]);
    assert_has(&error(&config.client_directive("skip")), &["`@skip` cannot be a client directive"]);
}

#[test]
fn an_error_names_shift_jis() {
    for schema in ["schema.graphql", "introspection.json"] {
        let config = Config::new(schema).operations("query.graphql");
        assert_has(&error(&config.base_dir("cases/cp932-description")), &["Shift-JIS", "UTF-8"]);
    }
}

#[test]
fn an_interface_can_be_spread_in_one_that_it_implements() {
    let code = case("interface-in-interface", &["query.graphql"]).generate().unwrap().code();
    assert_has(&code, &["pub url: Maybe<Str>"]);
    let unrelated = "type Query { a: A } interface A { n: Int } interface B { n: Int }";
    assert_has(&error(&inline(unrelated, "{ a { ... on B { n } } }")), &["can never apply"]);
}

#[test]
fn an_invalid_name_in_introspection_is_named() {
    let config = Config::new("introspection.json").operations("query.graphql");
    let error = error(&config.base_dir("cases/introspection-placeholder"));
    assert_has(&error, &["`Café`, which is an invalid name"]);
}
