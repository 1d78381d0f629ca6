fn main() -> Result<(), argo_codegen::Error> {
    argo_codegen::Config::new("graphql/awkward_schema.graphql")
        .operations("graphql/awkward_operations.graphql")
        .compile()?;

    // Input types that all reach each other, as Hasura makes them. Sixty is near rustc's own limit.
    let input = |n: usize| {
        format!(
            "input t{n}_bool_exp {{ _and: [t{n}_bool_exp!] id: Int next: t{}_bool_exp }}\n",
            (n + 1) % 60
        )
    };
    let schema =
        (0..60).map(input).collect::<String>() + "type Query { rows(where: t0_bool_exp): Int }";
    argo_codegen::Config::default()
        .schema_source(argo_codegen::Source::new("ring", &schema))
        .operations_source(argo_codegen::Source::new(
            "rows",
            "query Rows($where: t0_bool_exp) { rows(where: $where) }",
        ))
        .out_file("ring.rs")
        .compile()
}
