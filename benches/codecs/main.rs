//! Argo beside JSON libraries and protobuf, in one run. `docs/performance.md` gives the method.
//!
//! Arguments keep only the rows that hold all of them: `cargo bench -- Rails decode`.

mod contest;
mod peers;
mod report;
mod responses;
mod scale;
mod styles;
mod timing;

mod graphql {
    argo_runtime::include_operations!("own.rs");
    #[cfg(github)]
    argo_runtime::include_operations!("github.rs");
}

macro_rules! workload {
    ($operation:ident, $module:ident) => {{
        struct Types;
        impl contest::Workload for Types {
            type Operation = graphql::$operation;
            type Owned = peers::$module::Json0<String>;
            type Borrowed<'a> = peers::$module::Json0<peers::Borrowed<'a>>;
            type Proto = peers::$module::Proto0;
        }
        contest::run::<Types>
    }};
}

fn main() {
    let filters: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |row: &str| filters.iter().all(|filter| row.contains(filter));
    let only = |name: &'static str| move |row: &str| is_wanted(&format!("{name} {row}"));

    let mut results = Vec::new();
    #[cfg(github)]
    results.extend([
        ("Rails", workload!(Rails, rails)(&github("Rails"), only("Rails"))),
        ("Sponsors", workload!(Sponsors, sponsors)(&github("Sponsors"), only("Sponsors"))),
    ]);
    match std::env::var_os("ARGO_VECTORS") {
        Some(_) if cfg!(github) => {}
        Some(folder) => panic!("ARGO_VECTORS names a missing folder: {folder:?}"),
        None => println!("skipped Rails and Sponsors: ARGO_VECTORS is not set\n"),
    }
    results.extend([
        ("Catalog", workload!(Catalog, catalog)(&responses::catalog(200), only("Catalog"))),
        ("Tiny", workload!(Tiny, tiny)(&responses::tiny(), only("Tiny"))),
        ("Numbers", workload!(Numbers, numbers)(&responses::numbers(), only("Numbers"))),
        ("Text", workload!(Text, text)(&responses::text(), only("Text"))),
        ("Union", workload!(Union, union)(&responses::union(1000), only("Union"))),
    ]);
    results.retain(|(_, results)| !results.rows.is_empty());
    if cfg!(github) && results.len() == 7 {
        report::summary(&results[..3]);
        report::summary(&results[..2]);
    }
    report::times(&results);
    if filters.is_empty() {
        report::memory_and_sizes(&results);
    }
    if is_wanted("scale") {
        scale::print();
    }
}

#[cfg(github)]
fn github(name: &str) -> Vec<u8> {
    let saved = std::fs::read(format!("{}/{name}.json", env!("GITHUB_VECTORS"))).unwrap();
    serde_json::to_vec(&serde_json::from_slice::<argo_runtime::Value>(&saved).unwrap()).unwrap()
}
