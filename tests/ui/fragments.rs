argo_macros::argo_query!(
    schema_source = "
        type Query { port(id: ID!, near: Point): Port  vessels(status: Status, by: By, first: Int): [Vessel!]! }
        type Subscription { arrived: Vessel  left: Vessel }
        type Port { name: String!  depth: Float  pilot: Port }
        interface Vessel { name: String! }
        type Ferry implements Vessel { name: String!  decks: Int!  size: Int }
        type Tug implements Vessel { name: String!  size: Float }
        enum Status { IN_PORT AT_SEA }
        input Point { x: Float!  y: Float! }
        input By @oneOf { id: ID  name: String }",
    source = r#"
query A {
  port(id: 1) { ...Nmae ...Loop ... on Ferry { decks } ... on Prot { name } ... on Status { name } }
}
fragment Name on Port { name }
fragment Loop on Port { pilot { ...Back } }
fragment Back on Port { ...Loop }
fragment Back on Port { name }
"#,
);

fn main() {}
