//! Clippy and rustdoc must find nothing here, and no description may become a doctest.
#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations, rust_2018_idioms, unused, clippy::pedantic)]

/// By the build helper.
pub mod built {
    argo_runtime::include_operations!();
}

/// By the macro.
pub mod expanded {
    argo_macros::argo_query!(
        schema = "../graphql/awkward_schema.graphql",
        query = "../graphql/awkward_operations.graphql"
    );
}

/// A ring of sixty input types.
pub mod ring {
    argo_runtime::include_operations!("ring.rs");
}
