argo_macros::argo_query!(
    schema_source = "scalar Date  scalar Url  scalar Unused  extend scalar URL @ArgoCodec(codec: String)  type Query { born: Date  site: Url }",
    source = r#"
query A { born site }
query B { born }
"#,
);

fn main() {}
