use argo_macros::argo_query;

argo_query!(shema = "schema.graphql");
argo_query!(source = "{ a }");
argo_query!(schema_source = "type Query { a: Int }");
argo_query!(schema = "no/such/schema.graphql", source = "{ a }");
argo_query!(schema_source = "tpye Query { a: Int }", source = "{ a }");
argo_query!(schema_source = "type Query { a: Int }", source = "{ a }", default_codec = Text);
argo_query!(schema_source = "type Query { a: Int }", source = "{ a }", scalar(Itn = i64, Int = "i64>"));
argo_query!(schema_source = "type Query { a: Int }", source = "{ a }", derive_for(query::Port, Eq));
argo_query!(schema_source = "type Query { a: Int }", source = "{ a }", option_inputs = Some);
argo_query!(schema_source = "type Query { a: Int }", source = "{ a }", getters = true, getters = false);
argo_query!(schema_source = "type Query { a: Int }", source = "{ a @client }", client_directive(client));

fn main() {}
