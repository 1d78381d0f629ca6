argo_macros::argo_query!(
    schema_source = "type Query { q: Query  n: Int }",
    source = r#"
query Wide { ...A }
fragment A on Query { a: q { ...B } b: q { ...B } c: q { ...B } d: q { ...B } e: q { ...B } f: q { ...B } }
fragment B on Query { a: q { ...C } b: q { ...C } c: q { ...C } d: q { ...C } e: q { ...C } f: q { ...C } }
fragment C on Query { a: q { ...D } b: q { ...D } c: q { ...D } d: q { ...D } e: q { ...D } f: q { ...D } }
fragment D on Query { a: q { ...E } b: q { ...E } c: q { ...E } d: q { ...E } e: q { ...E } f: q { ...E } }
fragment E on Query { a: q { ...F } b: q { ...F } c: q { ...F } d: q { ...F } e: q { ...F } f: q { ...F } }
fragment F on Query { a: q { ...G } b: q { ...G } c: q { ...G } d: q { ...G } e: q { ...G } f: q { ...G } }
fragment G on Query { n }
"#,
);

fn main() {}
