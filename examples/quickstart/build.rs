fn main() -> Result<(), argo_codegen::Error> {
    argo_codegen::Config::new("graphql/schema.graphql").operations("graphql/operations").compile()
}
