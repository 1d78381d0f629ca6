//! Clippy and rustdoc must find nothing here, and no description may become a doctest.
#![forbid(unsafe_code)]
// rustdoc works out `Send` for the ring, which needs the limit that docs/graphql.md advises.
#![cfg_attr(doc, recursion_limit = "512")]
#![deny(missing_docs, missing_debug_implementations, rust_2018_idioms, unused, clippy::pedantic)]

/// By the build helper.
pub mod built {
    argo_runtime::include_operations!();
}

/// By the macro.
pub mod expanded {
    argo_macros::argo_query!(
        schema = "graphql/awkward_schema.graphql",
        query = "graphql/awkward_operations.graphql"
    );
}

/// A ring of sixty input types.
pub mod ring {
    argo_runtime::include_operations!("ring.rs");
}
