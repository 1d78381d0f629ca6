//! Fragments as types that functions share, their shared codecs, and getters.

use argo_runtime::{EncodeOptions, Operation, Response, ToFragment};
use serde_json::json;

use crate::read;

mod beside {
    argo_macros::argo_query!(
        schema = "cases/fragment-beside-field/schema.graphql",
        query = "cases/fragment-beside-field/query.graphql",
    );
}

mod identical {
    argo_macros::argo_query!(
        schema = "cases/identical-fragment-two-types/schema.graphql",
        query = "cases/identical-fragment-two-types/ops",
    );
}

mod common {
    argo_macros::argo_query!(
        schema = "cases/interface-common-field/schema.graphql",
        query = "cases/interface-common-field/query.graphql",
        getters = true,
    );
}

/// The same code, with and without a type of the user's for `__typename`.
macro_rules! fleet {
    ($($options:tt)*) => {
        argo_macros::argo_query!(
            schema_source = "
                type Query { ferry: Ferry!  vessels: [Vessel!]!  any: Any! }
                interface Vessel { name: String!  crew: [Person]  captain: Person }
                interface Armed { guns: Int! }
                type Ferry implements Vessel { name: String!  crew: [Person]  captain: Person  decks: Int! }
                type Tug implements Vessel & Armed { name: String!  crew: [Person]  captain: Person  guns: Int! }
                type Raft implements Vessel { name: String!  crew: [Person]  captain: Person }
                type Person { name: String!  age: Int }
                union Any = Ferry | Tug | Person",
            source = "
                query Deep { ferry { ...Outer crew { age } } }
                query Switched($on: Boolean!) { ferry { name captain { age } ...Crewed @include(if: $on) } }
                query Typed { vessels { __typename ...Crewed ...Decks ...Guns ... on Tug { ...Named captain { age } } } }
                query Untyped { vessels { name ...Decks } }
                query Narrowed { ferry { ...Kind name } vessels { ...Kind ... on Tug { guns } } any { ...Kind } }
                query Widened { vessels { ...Listed captain { age } } }
                fragment Outer on Ferry { decks ...Crewed }
                fragment Crewed on Vessel { name crew { name } captain { name } }
                fragment Named on Vessel { name }
                fragment Decks on Ferry { decks }
                fragment Guns on Armed { guns }
                fragment Kind on Vessel { __typename ... on Ferry { decks } }
                fragment Listed on Any { __typename ... on Vessel { name } }",
            getters = true,
            $($options)*
        );
    };
}
fleet!();

mod mapped {
    fleet!(serde_scalar(String = Box<str>));
}

/// What `selection` gives as an `F`, in JSON.
fn given<F: serde::Serialize>(selection: &impl ToFragment<F>) -> serde_json::Value {
    serde_json::to_value(selection.to_fragment()).unwrap()
}

#[test]
fn a_selection_gives_the_fragment_beside_its_fields() {
    let me = read::<beside::Q>(&json!({"me": {"id": "1", "name": "Ada", "age": 36}})).me;
    assert_eq!(me.to_fragment(), beside::fragments::Card { id: "1".into(), name: "Ada".into() });
}

#[test]
fn one_function_serves_a_fragment_that_two_files_repeat() {
    fn text(note: &impl ToFragment<identical::fragments::NoteParts>) -> String {
        note.to_fragment().text.to_string()
    }
    let first = read::<identical::First>(&json!({"first": {"text": "a"}})).first;
    let last: identical::fragments::NotePartsInLast =
        read::<identical::Last>(&json!({"last": {"text": "z"}})).last;
    assert_eq!([text(&first), text(&last)], ["a", "z"]);
}

#[test]
fn fields_that_merge_at_any_depth_are_taken_apart() {
    let crew = json!([{"name": "Ada", "age": 36}, null]);
    let ferry = json!({"decks": 2, "name": "Ursa", "crew": crew, "captain": null});
    let ferry = read::<Deep>(&json!({"ferry": ferry})).ferry;
    let crewed = json!({"name": "Ursa", "crew": [{"name": "Ada"}, null], "captain": null});
    assert_eq!(given::<fragments::Crewed>(&ferry), crewed);
    let outer: fragments::Outer = ferry.to_fragment();
    assert_eq!((outer.decks, given::<fragments::Crewed>(&outer)), (2, crewed));
}

#[test]
fn a_conditional_spread_gives_an_option() {
    let crewed = |ferry| {
        given::<Option<fragments::Crewed>>(&read::<Switched>(&json!({"ferry": ferry})).ferry)
    };
    assert_eq!(crewed(json!({"name": "Ursa", "captain": {"age": 3}})), json!(null));
    assert_eq!(
        crewed(json!({"name": "Ursa", "captain": {"age": 3, "name": "Ada"}, "crew": null})),
        json!({"name": "Ursa", "crew": null, "captain": {"name": "Ada"}})
    );

    let vessels =
        read::<Untyped>(&json!({"vessels": [{"name": "a", "decks": 2}, {"name": "b"}]})).vessels;
    let decks: Vec<_> = vessels.iter().map(ToFragment::to_fragment).collect();
    assert_eq!(decks, [Some(fragments::Decks { decks: 2 }), None]);
}

fn typed() -> Vec<typed::Vessels> {
    let vessels = json!([
        {"__typename": "Ferry", "name": "a", "crew": null, "captain": {"name": "Ada"}, "decks": 2},
        {"__typename": "Tug", "name": "b", "crew": [], "captain": {"name": "Bo", "age": 3}, "guns": 1},
        {"__typename": "Raft", "name": "c", "crew": null, "captain": null},
        {"__typename": "Frigate", "name": "d", "crew": null, "captain": null, "guns": 40},
    ]);
    read::<Typed>(&json!({"vessels": vessels})).vessels
}

#[test]
fn an_enum_gives_a_fragment_by_its_variant() {
    let vessels = typed();
    let all = |give: fn(&typed::Vessels) -> serde_json::Value| {
        json!(vessels.iter().map(give).collect::<Vec<_>>())
    };
    assert_eq!(all(given::<Option<fragments::Decks>>), json!([{"decks": 2}, null, null, null]));
    assert_eq!(
        all(given::<Option<fragments::Guns>>),
        json!([null, {"guns": 1}, null, {"guns": 40}])
    );
    assert_eq!(all(given::<Option<fragments::Named>>), json!([null, {"name": "b"}, null, null]));
    assert_eq!(
        all(given::<fragments::Crewed>)[1],
        json!({"name": "b", "crew": [], "captain": {"name": "Bo"}})
    );
    let typed::Vessels::Ferry(ferry) = &vessels[0] else { panic!() };
    assert_eq!(given::<fragments::Decks>(ferry), json!({"decks": 2}));
}

#[test]
fn a_fragment_that_is_an_enum_gets_the_right_variant() {
    let (ferry, tug) = (json!({"__typename": "Ferry", "decks": 2}), json!({"__typename": "Tug"}));
    let json = json!({
        "ferry": {"__typename": "Ferry", "decks": 2, "name": "a"},
        "vessels": [ferry, {"__typename": "Tug", "guns": 1}],
        "any": {},
    });
    let data = read::<Narrowed>(&json);
    let two_decks = fragments::Kind::Ferry(fragments::kind::OnFerry { decks: 2 });
    assert_eq!(data.ferry.to_fragment(), two_decks);
    assert_eq!(data.vessels[0].to_fragment(), two_decks);
    assert_eq!(given::<fragments::Kind>(&data.vessels[1]), tug);
    assert_eq!(given::<Option<fragments::Kind>>(&data.any), json!(null));
    assert_eq!(given::<mapped::fragments::Kind>(&read::<mapped::Narrowed>(&json).vessels[1]), tug);

    let json = json!({"vessels": [{"__typename": "Tug", "name": "b", "captain": null}]});
    let listed: Option<fragments::Listed> = read::<Widened>(&json).vessels[0].to_fragment();
    assert!(matches!(listed, Some(fragments::Listed::Tug(tug)) if tug.name == "b"));
}

#[test]
fn getters_reach_common_fields_with_no_match() {
    let node = read::<common::Q>(&json!({"n": {"__typename": "A", "id": "7", "a": 1}})).n;
    assert_eq!((node.id().as_str(), node.typename()), ("7", "A"));

    let vessels = typed();
    assert_eq!(
        vessels.iter().map(|it| it.typename()).collect::<Vec<_>>(),
        ["Ferry", "Tug", "Raft", "Frigate"]
    );
    assert_eq!(vessels[1].crew(), &Some(Vec::new()));
    assert_eq!(vessels[1].captain(), Some(fragments::crewed::Captain { name: "Bo".into() }));
    let json = json!({"__typename": "Ferry", "decks": 2});
    assert_eq!(
        serde_json::from_value::<mapped::fragments::Kind>(json).unwrap().typename(),
        "Ferry"
    );
}

mod blocks {
    argo_macros::argo_query!(
        schema_source = "scalar A scalar B scalar C scalar D scalar E scalar F
            type Query { a: A!  b: B!  c: C!  d: D!  e: E!  f: F!  q: Query }",
        source = "query One { a b c d e q { ...Last } }  query Two { e d c b a q { ...Last } }
            query Three { a b c d e ...First }  query Small { q { ...Last } b }
            fragment Last on Query { f }  fragment First on Query { a }",
        default_codec = String,
    );
}

#[test]
fn operations_share_a_codec_whatever_the_order_of_their_blocks() {
    fn check<O: Operation>(data: serde_json::Value) {
        let plain: argo_runtime::WireSchema = O::wire_schema().to_string().parse().unwrap();
        let message =
            plain.encode_json_value(&json!({"data": data}), &EncodeOptions::new()).unwrap();
        assert_eq!(O::encode(&Response::new(read::<O>(&data))).unwrap(), message);
        assert_eq!(serde_json::to_value(O::decode(&message).unwrap().data).unwrap(), data);
    }
    let large = json!({"a": "1", "b": "2", "c": "3", "d": "4", "e": "5", "q": {"f": "6"}});
    check::<blocks::One>(large.clone());
    check::<blocks::Two>(large);
    check::<blocks::Small>(json!({"q": {"f": "6"}, "b": "2"}));

    let operations =
        "query One { a q { ...F } }  query Two { q { ...F } a }  fragment F on Query { id }";
    let config = crate::inline("enum A { X }  type Query { a: A  id: ID  q: Query }", operations);
    assert_eq!(config.generate().unwrap().code().matches("fn decode_f").count(), 1);
}
