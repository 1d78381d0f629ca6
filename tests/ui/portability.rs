#![deny(warnings)]

argo_macros::argo_query!(
    schema_source = "type Query { berths: Int! }",
    source = r#"
query A($on: Boolean!) { ...Outer }
fragment Outer on Query { ... @include(if: $on) { berths } }
"#,
);

fn main() {}
