//! Imports run one way: each part of a crate names only itself and the parts before it.

use std::fs;
use std::path::{Path, PathBuf};

const RUNTIME: &str = "model format read write dynamic json operation http";
const GENERATOR: &str = "source diagnostic files graphql plan checked emit config";

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => {
            path.extension().filter(|it| *it == "rs").map(|_| path.into()).into_iter().collect()
        }
    }
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The first segment of each path that follows `prefix`, as in `crate::a::b` or `crate::{a, b}`.
/// Comments do not count, nor does the `$crate` of an exported macro.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join(" ").replace("$crate::", "");
    let names = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        None => vec![first_word(rest)],
        Some(group) => {
            let mut depth = 0;
            let is_outer_comma = |c| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                c == ',' && depth == 0
            };
            let group = group.split(';').next().unwrap_or_default();
            group.split(is_outer_comma).map(first_word).collect()
        }
    });
    names.filter(|name| !name.is_empty()).map(String::from).collect()
}

/// Each import below `src` that runs against `order`. A name that `lib.rs` re-exports counts as
/// the part that defines it if `may_use_exports`, and is a fault otherwise.
fn faults(src: &Path, order: &str, may_use_exports: bool) -> Vec<String> {
    let rank = |name: &str| order.split(' ').position(|part| part == name);
    let lib = fs::read_to_string(src.join("lib.rs")).unwrap();
    let rank_of_export = |name: &str| {
        let exports = lib.split("pub use ").skip(1).filter_map(|rest| rest.split(';').next());
        let has_name =
            |export: &&str| export.split([':', '{', '}', ',', ' ', '\n']).any(|it| it == name);
        exports
            .filter(has_name)
            .find_map(|export| rank(first_word(export)))
            .filter(|_| may_use_exports)
    };
    let mut faults = Vec::new();
    for file in rust_files(src) {
        let path = file.strip_prefix(src).unwrap();
        let part = first_word(path.to_str().unwrap());
        let Some(own) = rank(part) else {
            faults.extend((part != "lib").then(|| format!("`{part}` has no place in the order")));
            continue;
        };
        let code = fs::read_to_string(&file).unwrap();
        let code = code.split("#[cfg(test)]").next().unwrap_or_default();
        let levels = path.components().count() - usize::from(path.ends_with("mod.rs"));
        for name in
            [names_after(code, "crate::"), names_after(code, &"super::".repeat(levels))].concat()
        {
            match rank(&name).or_else(|| rank_of_export(&name)) {
                Some(theirs) if theirs <= own => {}
                // `super` in a nested module, or in generated code, is not the crate's root.
                None if !names_after(code, "crate::").contains(&name) => {}
                _ => faults.push(format!("{} imports `{name}`", path.display())),
            }
        }
    }
    faults.sort();
    faults
}

#[test]
fn imports_run_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    assert_eq!(faults(&root.join("argo-runtime/src"), RUNTIME, false), [""; 0]);
    assert_eq!(faults(&root.join("argo-codegen/src"), GENERATOR, true), [""; 0]);
}

#[test]
fn each_way_to_import_backwards_is_found() {
    let src = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "pub use high::{Other, Top};"),
        ("low.rs", "use crate::{low::{a, b}, Top};\nuse super::high::Other;\n// crate::high"),
        ("high.rs", "fn f() { crate::low::a() }"),
        ("new.rs", ""),
    ];
    files.iter().for_each(|(name, code)| fs::write(src.path().join(name), code).unwrap());
    assert_eq!(
        faults(src.path(), "low high", true),
        ["`new` has no place in the order", "low.rs imports `Top`", "low.rs imports `high`"]
    );
}
