#![deny(warnings)]

argo_macros::argo_query!(
    schema_source = r#"type Query { old: Int @deprecated(reason: "Use `new`.") }"#,
    source = r#"
query A { old }
"#,
);

fn main() {
    let _ = |data: a::Data| data.old;
}
