#!/usr/bin/env python3
"""Build times and binary size beside graphql_client, on the GitHub schema in ARGO_VECTORS.

Usage: benches/build_cost.py [--rebuild-only]
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EDITS = 7
ACTOR = "author { __typename login ... on User { name company } }"
PAGE = "totalCount pageInfo { hasNextPage endCursor }"
CONNECTIONS = [
    f"issues(first: $first) {{ {PAGE} nodes {{ number title state createdAt {ACTOR} labels(first: 5) {{ nodes {{ name color }} }} }} }}",
    f"pullRequests(first: $first) {{ {PAGE} nodes {{ number title mergeable additions deletions {ACTOR} }} }}",
    f"releases(first: $first) {{ {PAGE} nodes {{ name tagName url isDraft releaseAssets(first: 5) {{ nodes {{ name size }} }} }} }}",
    f"stargazers(first: $first) {{ {PAGE} nodes {{ login name location followers {{ totalCount }} }} }}",
    f"milestones(first: $first) {{ {PAGE} nodes {{ title state dueOn progressPercentage }} }}",
]
FIELDS = "description forkCount isArchived isFork isPrivate url stargazerCount diskUsage homepageUrl pushedAt".split()


def query(index, alias="name"):
    selection = f"{alias}: name {FIELDS[index // 5]} {CONNECTIONS[index % 5]}"
    return f'query Op{index}($name: String!, $first: Int!) {{ repository(owner: "a", name: $name) {{ {selection} }} }}\n'


def sources(route, count):
    """The dependencies and the files of a program that sends and reads every operation."""
    each = lambda template: "".join(template.replace("#N", str(index)) + "\n" for index in range(count))
    main = "fn main() {\nlet bytes = std::fs::read(\"answer\").unwrap_or_default();\n%s}\n"
    if route == "graphql_client":
        derive = '#[derive(GraphQLQuery)]\n#[graphql(schema_path = "schema.graphql", query_path = "ops/Op#N.graphql", response_derives = "Debug")]\nstruct Op#N;'
        use = (
            'println!("{:?}", serde_json::to_vec(&Op#N::build_query(op#N::Variables { name: "b".into(), first: 1 })));'
            'println!("{:?}", serde_json::from_slice::<graphql_client::Response<op#N::ResponseData>>(&bytes));'
        )
        head = "#![allow(warnings)]\nuse graphql_client::GraphQLQuery;\ntype URI = String;\ntype DateTime = String;\n"
        return 'graphql_client = "0.16"\nserde = { version = "1", features = ["derive"] }', {"src/main.rs": head + each(derive) + main % each(use)}

    # Like the HTTP client, this reads both Argo and JSON.
    use = (
        'println!("{:?}", serde_json::to_vec(&Op#N::request(op#N::Variables::new("b", 1))));'
        'println!("{:?}", Op#N::decode(&bytes));'
        'println!("{:?}", serde_json::from_slice::<argo_runtime::Response<op#N::Data>>(&bytes));'
    )
    crate = lambda name: f'{name} = {{ path = "{(ROOT / name).as_posix()}" }}\n'
    tail = "use argo_runtime::Operation;\n" + main % each(use)
    if route == "argo, macro":
        calls = each('argo_macros::argo_query!(schema = "schema.graphql", query = "ops/Op#N.graphql");')
        return crate("argo-runtime") + crate("argo-macros"), {"src/main.rs": calls + tail}
    build = 'fn main() -> Result<(), argo_codegen::Error> { argo_codegen::Config::new("schema.graphql").operations("ops").compile() }'
    dependencies = crate("argo-runtime") + "[build-dependencies]\n" + crate("argo-codegen")
    return dependencies, {"build.rs": build, "src/main.rs": "argo_runtime::include_operations!();\n" + tail}


def cargo(folder, *arguments):
    start = time.perf_counter()
    environment = {**os.environ, "CARGO_TARGET_DIR": str(folder / "target"), "CARGO_INCREMENTAL": "0" if "--release" in arguments else "1"}
    done = subprocess.run(["cargo", *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    if arguments[0] == "build" and "Compiling client" not in done.stderr:
        sys.exit(f"{folder} did not rebuild")
    return time.perf_counter() - start


def write(folder, route, count, schema):
    dependencies, files = sources(route, count)
    package = '[package]\nname = "client"\nversion = "0.0.0"\nedition = "2024"\n[profile.release]\nstrip = true\n'
    files["Cargo.toml"] = f'{package}[dependencies]\nserde_json = "1"\n{dependencies}'
    files.update({f"ops/Op{index}.graphql": query(index) for index in range(count)})
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copyfile(schema, folder / "schema.graphql")
    cargo(folder, "fetch")


def compare(work, count, schema):
    folders = {route: work / f"{count}-{index}" for index, route in enumerate(["graphql_client", "argo, build.rs", "argo, macro"])}
    cold, rebuilds = {}, {route: [] for route in folders}
    for route, folder in folders.items():
        write(folder, route, count, schema)
        cold[route] = cargo(folder, "build")
    # In turn, so that noise falls on all alike. Each edit renames a field, which changes a type.
    for edit in range(EDITS):
        for route, folder in folders.items():
            (folder / "ops/Op0.graphql").write_text(query(0, f"name{edit}"))
            rebuilds[route].append(cargo(folder, "build"))
    for route, folder in folders.items():
        size = ""
        if "--rebuild-only" not in sys.argv:
            cargo(folder, "build", "--release")
            size = (folder / "target/release/client").stat().st_size // 1024
        print(f"| {count} | {route} | {cold[route]:.1f} | {statistics.median(rebuilds[route]):.2f} | {size} |", flush=True)


def main():
    if "ARGO_VECTORS" not in os.environ:
        return print("skipped: ARGO_VECTORS is not set")
    schema = Path(os.environ["ARGO_VECTORS"]) / "github/schema.graphql"
    if not schema.exists():
        sys.exit(f"ARGO_VECTORS names a folder without {schema}")
    print("| Operations | Generator | Cold build, s | Rebuild, s | Release binary, KiB |\n| --: | --- | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as work:
        for count in [1, 50]:
            compare(Path(work), count, schema)


if __name__ == "__main__":
    main()
