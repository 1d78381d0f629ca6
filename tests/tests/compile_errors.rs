//! The exact message for each kind of mistake. `TRYBUILD=overwrite` rewrites them.

#[test]
fn each_mistake_has_its_message() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
