// The workarounds that a user writes for what the generated code lacks.

use argo_runtime::{Maybe, Operation, Str};
use graphql::port_info::port::Vessels;
use graphql::{enums, fragments, inputs, port_info, rename, search};

impl From<&port_info::Port> for fragments::Card {
    fn from(port: &port_info::Port) -> Self {
        Self { id: port.id.clone(), name: port.name.clone() }
    }
}

impl port_info::Port {
    fn to_fragment(&self) -> fragments::Card {
        self.into()
    }
}

impl Vessels {
    fn id(&self) -> &Str {
        match self {
            Self::Ferry(ferry) => &ferry.id,
            Self::Tug(tug) => &tug.id,
            Self::Other(other) => &other.id,
        }
    }
}

impl Default for fragments::Card {
    fn default() -> Self {
        Self { id: "none".into(), name: Str::new() }
    }
}

impl Default for enums::Status {
    fn default() -> Self {
        Self::from("AT_SEA")
    }
}

impl std::str::FromStr for enums::Status {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        Self::from_name(name).ok_or(())
    }
}

impl Eq for fragments::Card {}

#[test]
fn own_impls_and_generated_names_hold() {
    let response: argo_runtime::Response<port_info::Data> =
        serde_json::from_slice(&read("graphql/PortInfo.json")).unwrap();
    let port = response.data.unwrap().port.unwrap();
    assert_eq!(port.to_fragment().id, "oslo");
    assert_eq!((port.depth, port.berths, port.fee), (Maybe::Value(11.5), Some(24), Some(1250)));
    assert_eq!((port.tonnage, port.digest), (Some(9_007_199_254_740_993), Some([1, 2, 3])));
    assert_eq!(port.vessels.iter().map(Vessels::id).collect::<Vec<_>>(), ["f1", "t1", "b1"]);
    let ferry = port_info::port::vessels::OnFerry {
        id: "f1".into(),
        status: "IN_PORT".parse().unwrap(),
        decks: 4,
        imo: Some(crate::Imo(9_074_729)),
    };
    assert_eq!(port.vessels[0], Vessels::Ferry(ferry));
    assert!(enums::Status::InPort < enums::Status::default());
    assert_eq!(rename::Data { rename: Default::default() }.rename.id, "none");

    let home = Some(search::search::on_tug::Home { berths: 2 });
    let tug = search::Search::Tug(search::search::OnTug { home, name: "Stella".into() });
    assert_eq!(
        serde_json::to_string(&tug).unwrap(),
        r#"{"kind":"Tug","home":{"berths":2},"name":"Stella"}"#
    );
}

#[test]
fn variables_are_sent_as_they_were() {
    let not = inputs::Filter { status: Maybe::Null, ..Default::default() };
    let filter = inputs::Filter::new().with_names(vec!["a".into()]).with_min_depth(2.5).with_not(not);
    let _: &Maybe<Box<inputs::Filter>> = &filter.not;
    assert_eq!(
        serde_json::to_string(&search::Variables { filter: filter.into(), limit: Some(3) }).unwrap(),
        r#"{"filter":{"names":["a"],"minDepth":2.5,"not":{"status":null}},"limit":3}"#
    );
    let variables = port_info::Variables::new(inputs::PortBy::Id("7".into()), true).with_after(9);
    assert_eq!(
        serde_json::to_string(&variables).unwrap(),
        r#"{"by":{"id":"7"},"after":9,"brief":true}"#
    );
    assert_eq!(
        serde_json::to_string(&graphql::Rename::request(rename::Variables::new("7"))).unwrap(),
        r#"{"query":"mutation Rename($id:ID!$name:String){rename(id:$id name:$name){...Card}}fragment Card on Port{id name}","operationName":"Rename","variables":{"id":"7"}}"#
    );
}
