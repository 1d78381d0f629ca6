//! Our validation beside apollo-compiler's. `docs/graphql.md` lists where they differ on purpose.

use apollo_compiler::ExecutableDocument;

#[test]
fn we_accept_and_reject_what_apollo_compiler_does() {
    let rounds =
        std::env::var("ARGO_DIFFERENTIAL_SCHEMAS").map_or(12, |count| count.parse().unwrap());
    let (mut accepted, mut rejected, mut differences) = (0, 0, Vec::new());
    for seed in 0..rounds {
        let random = argo_tests::random::Schema::new(seed);
        let ours: argo_codegen::Schema = random.to_string().parse().unwrap();
        let theirs =
            apollo_compiler::Schema::parse_and_validate(random.to_string(), "schema").unwrap();
        for number in (0..50).map(|number| seed << 32 | number << 8) {
            let whole = random.operation("Random", number);
            for document in (1..8)
                .map(|round| argo_tests::random::damage(&whole, number | round))
                .chain([whole.clone()])
            {
                let our_verdict = ours.wire_schema(&document, None);
                let their_verdict =
                    ExecutableDocument::parse_and_validate(&theirs, &document, "operation");
                match (our_verdict, their_verdict) {
                    (Ok(_), Ok(_)) => accepted += 1,
                    (Err(_), Err(_)) => rejected += 1,
                    (Err(error), Ok(_))
                        if lacks_a_value(&error) || is_in_custom_scalar(&error, &document) => {}
                    (Ok(_), Err(error))
                        if error
                            .errors
                            .iter()
                            .any(|it| is_description(&it.error.to_string(), &document)) => {}
                    (Err(error), Ok(_)) => differences
                        .push(format!("only we reject, schema {seed}: {document}\n{error}")),
                    (Ok(_), Err(error)) => differences.push(format!(
                        "only they reject, schema {seed}: {document}\n{}",
                        error.errors
                    )),
                }
            }
        }
    }
    println!("{accepted} accepted and {rejected} rejected by both");
    differences.sort_by_key(String::len);
    assert!(
        differences.is_empty(),
        "{} differ; the shortest:\n\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n\n")
    );
    assert!(accepted > 500 && rejected > 500);
}

/// apollo-compiler passes over an argument or input field that is a bare name.
fn lacks_a_value(error: &argo_codegen::Error) -> bool {
    error.diagnostics().iter().all(|it| it.message().starts_with("expected `:`"))
}

/// apollo-compiler does not look for undefined variables inside the literal of a custom scalar.
fn is_in_custom_scalar(error: &argo_codegen::Error, document: &str) -> bool {
    error.diagnostics().iter().all(|it| {
        let before = &document[..it.column().unwrap_or(1) - 1];
        it.message().contains("does not define the variable")
            && ["raw : {not:$", "raw : [$"].iter().any(|end| before.ends_with(end))
    })
}

/// apollo-compiler predates descriptions on operations, fragments and variables.
fn is_description(their_error: &str, document: &str) -> bool {
    let words: Vec<_> = document.split(' ').collect();
    let can_be_described = |word: &str| {
        ["query", "mutation", "subscription", "fragment", "$"]
            .iter()
            .any(|start| word.starts_with(start))
    };
    their_error.starts_with("syntax error")
        && words.windows(2).any(|pair| pair[0].starts_with('"') && can_be_described(pair[1]))
}
