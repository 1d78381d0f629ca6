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
query A($id: ID, $id: ID, $port: Port, $first: Int = "1", $kind: Stauts, $name: String) {
  port(id: $id) { name }
  vessels(first: $frist, status: $kind, by: { name: $name }) { name @include(if: $shown) }
}
"#,
);

fn main() {}
