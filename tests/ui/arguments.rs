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
  a: port(id: 1, id: 2, naer: null) { name }
  b: port { name }
  c: port(id: null, near: { x: "1", x: 2, z: 3 }) { name }
  d: vessels(status: IN_PROT, first: 2147483648) { name }
  e: vessels(status: "AT_SEA", by: { id: 1, name: "x" }) { name }
  f: vessels(by: { id: null }) { name }
}
"#,
);

fn main() {}
