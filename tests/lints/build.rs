fn main() -> Result<(), argo_codegen::Error> {
    argo_codegen::Config::new("../graphql/awkward_schema.graphql")
        .operations("../graphql/awkward_operations.graphql")
        .compile()
}
