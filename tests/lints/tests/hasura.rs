//! Two hundred related tables need no `recursion_limit` with `boxed_inputs`.

use argo_lints::hasura::{add, inputs};

#[test]
fn the_variables_are_sent_from_another_thread_and_read_back() {
    let filter = inputs::T0BoolExp::new().with_next(inputs::T1BoolExp::new().with_id(7));
    let rows = inputs::T1Rows::new(vec![inputs::T1Insert::new().with_id(8)]);
    let variables = add::Variables::new(inputs::T0Insert::new().with_next(rows)).with_where(filter);
    let copy = variables.clone();
    let sent = std::thread::spawn(move || serde_json::to_string(&copy)).join().unwrap().unwrap();
    assert_eq!(sent, r#"{"row":{"next":{"data":[{"id":8}]}},"where":{"next":{"id":7}}}"#);
    assert_eq!(serde_json::from_str::<add::Variables>(&sent).unwrap(), variables);
}
