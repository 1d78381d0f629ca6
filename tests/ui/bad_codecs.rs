argo_macros::argo_query!(
    schema_source = "
        type Query { a: A  b: B  c: C  d: D  e: E }
        scalar A @ArgoCodec(codec: Strng)
        scalar B @ArgoCodec(codec: Int, fixedLength: 4)
        scalar C @ArgoCodec(codec: Int) @ArgoDeduplicate
        scalar E @argoCodec(codec: Int)
        scalar D @ArgoCodec(codec: Int)
        extend scalar D @ArgoCodec(codec: Float)",
    source = r#"
{ a b c d e }
"#,
);

fn main() {}
