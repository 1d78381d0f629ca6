argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
query A { a(x: ) }
query B { a: }
qeury C { a }
query D { a(x: "\q") }
fragment on on Query { a }
type T { a: Int }
"#,
);

argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
{ a(x: 1 }
"#,
);

argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
{ a
"#,
);

argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
{ a(x: 01) }
"#,
);

argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
{ a(x: 'b') }
"#,
);

argo_macros::argo_query!(
    schema_source = "type Query { a(x: Float): Int }",
    source = r#"
{ a(x: "b) }
"#,
);

fn main() {}
