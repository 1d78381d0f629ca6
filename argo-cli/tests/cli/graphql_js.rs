//! `introspect` and `proxy` against a real graphql-js server.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::scripted::*;
use crate::support::*;

#[test]
fn a_graphql_js_server_is_introspected_and_proxied() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/graphql-js");
    if !package.join("node_modules").exists() {
        return writeln!(
            std::io::stderr(),
            "skipped graphql-js: run `npm install` in argo-cli/tests/graphql-js"
        )
        .unwrap();
    }
    let folder = Folder::new();
    let extras = "scalar Date\ninput By @oneOf { on: Date  old: Int @deprecated }\nextend type Query { \"Two\\n  lines\" when(by: By = {old: 1}): Date }";
    folder.write("served.graphql", format!("{SCHEMA}{extras}"));
    let mut node = Command::new("node");
    node.arg(package.join("server.js"))
        .arg(folder.path().join("served.graphql"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut server = Running { child: node.spawn().unwrap(), url: String::new() };
    server.url =
        BufReader::new(server.child.stdout.take().unwrap()).lines().next().unwrap().unwrap();

    folder
        .run(&format!("introspect {} --output schema.graphql", server.url))
        .fails(0, "extend scalar Date @ArgoCodec(codec: String)");
    folder.write("when.graphql", "query When($by: By) { when(by: $by) }");
    let generate = |schema| {
        folder.run(&format!("generate -s {schema} --operations port.graphql --operations when.graphql --default-codec String")).text()
    };
    assert_eq!(generate("schema.graphql"), generate("served.graphql"));

    let proxy = folder.proxy(&format!("--upstream {}", server.url));
    let direct =
        ask(&server.url).header("accept", "application/json").send().unwrap().bytes().unwrap();
    let answer = ask(&proxy.url).send().unwrap();
    assert_eq!(answer.headers()["content-type"], "application/argo");
    let decoded = parsed(folder.pipe(&answer.bytes().unwrap(), &format!("decode {WIRE}")).bytes());
    assert_eq!(decoded, parsed(direct));
    assert_eq!(decoded["errors"][0]["message"], "no sounding");
}
