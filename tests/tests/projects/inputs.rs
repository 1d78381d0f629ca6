//! The options `option_inputs` and `boxed_inputs`.

use argo_runtime::{Boxed, Maybe, Operation, Value};
use serde_json::json;

use crate::{assert_has, case, inline, warnings};

macro_rules! search {
    ($($options:tt)*) => {
        argo_macros::argo_query!(
            schema_source = "scalar Json
                type Query { count(filter: Filter, by: By, first: Int, tree: Root): Int }
                input Filter { name: String  min: Int! = 0  not: Filter  any: [Filter!]  json: Json }
                input By @oneOf { near: By  filter: Filter }
                input Root { branches: [Branch!]! }  input Branch { leaves: [Filter] }",
            source = "query Count($filter: Filter, $by: By, $first: Int, $tree: Root) {
                count(filter: $filter, by: $by, first: $first, tree: $tree) }",
            $($options)*
        );
    };
}

mod absent {
    search!(option_inputs = Absent);
}

mod null {
    search!(option_inputs = Null);
}

mod boxed {
    search!(boxed_inputs = true);
}

mod chain {
    argo_macros::argo_query!(
        schema = "cases/long-input-chain/schema.graphql",
        query = "cases/long-input-chain/query.graphql",
        boxed_inputs = true,
    );
}

mod huge {
    argo_macros::argo_query!(
        schema = "cases/huge-input-stack/schema.graphql",
        query = "cases/huge-input-stack/query.graphql",
        boxed_inputs = true,
    );
}

#[test]
fn nullable_inputs_can_be_options() {
    let filter = absent::inputs::Filter { name: Some("a".into()), ..Default::default() };
    let variables =
        absent::count::Variables { filter: Some(filter), by: None, first: None, tree: None };
    assert_eq!(json!(variables), json!({"filter": {"name": "a"}}));
    let with_nulls = json!({"filter": {"name": "a", "not": null}, "first": null});
    assert_eq!(serde_json::from_value::<absent::count::Variables>(with_nulls).unwrap(), variables);

    // `min` cannot be null, so it is still left out.
    let filter = null::inputs::Filter::new().with_name("a");
    assert_eq!(json!(filter), json!({"name": "a", "not": null, "any": null, "json": null}));
}

#[test]
fn boxed_inputs_are_sent_as_others_are() {
    use boxed::inputs::{Branch, By, Filter, Root};

    let exact: Value = serde_json::from_str("[0.1, 12345678901234567.89]").unwrap();
    let mut filter =
        Filter::new().with_not(Filter::new().with_json(exact)).with_any(vec![Filter::new()]);
    let Maybe::Value(inner) = &mut filter.not else { panic!() };
    inner.name = Maybe::Null;
    let variables = boxed::count::Variables::new()
        .with_filter(filter)
        .with_by(By::Near(Boxed::new(By::Filter(Filter::new().into()))))
        .with_tree(Root::new(vec![Branch::new().with_leaves(vec![None])]));
    let sent = serde_json::to_string(&variables).unwrap();
    assert_eq!(
        sent,
        concat!(
            r#"{"filter":{"not":{"name":null,"json":[0.1,12345678901234567.89]},"any":[{}]},"#,
            r#""by":{"near":{"filter":{}}},"tree":{"branches":[{"leaves":[null]}]}}"#
        )
    );
    assert_eq!(serde_json::from_str::<boxed::count::Variables>(&sent).unwrap(), variables.clone());
    assert_ne!(
        variables.clone().with_by(By::Near(By::Filter(Filter::new().with_min(1).into()).into())),
        variables
    );

    let error =
        serde_json::from_value::<Filter>(json!({"not": {"not": {"min": "x"}}})).unwrap_err();
    assert_has(&error.to_string(), &["(at not.not.min)"]);
}

#[tokio::test]
async fn a_long_chain_of_boxed_inputs_crosses_a_spawn() {
    let filter = chain::inputs::T0BoolExp::new().with_t1(chain::inputs::T1BoolExp::new());
    let request = chain::Q::request(chain::q::Variables::new().with_w(filter));
    let sent = tokio::spawn(async move { json!(request) }).await.unwrap();
    assert_eq!(sent["variables"], json!({"w": {"t1": {}}}));
}

#[test]
fn a_huge_boxed_input_fits_a_small_stack() {
    macro_rules! parent_with {
        ($($setter:ident $ty:ident)*) => { huge::inputs::Parent::new()$(.$setter(huge::inputs::$ty::new()))* };
    }
    let round_trip = || {
        let parent = parent_with!(
            with_children0 Children0 with_children1 Children1 with_children2 Children2
            with_children3 Children3 with_children4 Children4 with_children5 Children5
            with_children6 Children6 with_children7 Children7 with_children8 Children8
            with_children9 Children9 with_children10 Children10 with_children11 Children11
            with_children12 Children12 with_children13 Children13 with_children14 Children14
            with_children15 Children15 with_children16 Children16 with_children17 Children17
            with_children18 Children18 with_children19 Children19 with_children20 Children20
            with_children21 Children21 with_children22 Children22 with_children23 Children23
            with_children24 Children24 with_children25 Children25 with_children26 Children26
            with_children27 Children27 with_children28 Children28 with_children29 Children29
        );
        let sent = json!(huge::add::Variables::new(parent.clone()));
        assert_eq!(sent["object"].as_object().unwrap().len(), 30);
        assert_eq!(serde_json::from_value::<huge::add::Variables>(sent).unwrap().object, parent);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(round_trip).unwrap().join().unwrap();
    assert!(size_of::<huge::inputs::Parent>() < 2048);
}

#[test]
fn a_build_that_will_probably_meet_a_limit_names_the_option() {
    for (name, problem) in
        [("long-input-chain", "an overflow"), ("huge-input-stack", "`Parent` takes about")]
    {
        let config = case(name, &["query.graphql"]);
        let [warning] = &warnings(&config)[..] else { panic!("{name}") };
        assert_has(warning, &[problem, "`boxed_inputs`"]);
    }
    let small =
        "input F { not: F  any: [F!]  g: G }  input G { f: F }  type Query { a(f: F): Int }";
    assert_eq!(warnings(&inline(small, "query Q($f: F) { a(f: $f) }")), [""; 0]);
}
