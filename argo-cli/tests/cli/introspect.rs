//! `argo introspect`, against servers that refuse in their own ways.

use std::io::Write;

use serde_json::{Value, json};

use crate::scripted::*;
use crate::support::*;

const STANDARD: [&str; 2] = ["isOneOf", "specifiedByURL"];

/// A `__schema` with as much as `query` asks for. It lists `type_fields` as the newer fields of
/// `__Type`, or no introspection types at all.
fn schema(query: &str, type_fields: Option<&[&str]>) -> Value {
    let int = json!({"kind": "SCALAR", "name": "Int"});
    let mut inputs = vec![json!({"name": "id", "type": int})];
    if query.contains("inputFields(includeDeprecated: true)") {
        inputs.push(json!({"name": "old", "type": int, "isDeprecated": true}));
    }
    let mut types = vec![
        json!({"kind": "OBJECT", "name": "Query", "fields": [{"name": "count", "type": int}]}),
        json!({"kind": "INPUT_OBJECT", "name": "By", "isOneOf": query.contains("isOneOf"), "inputFields": inputs}),
        json!({"kind": "SCALAR", "name": "Url", "specifiedByURL": query.contains("specifiedByURL").then_some("urn:url")}),
    ];
    if let Some(names) = type_fields {
        let mut fields: Vec<_> =
            names.iter().chain(&["kind"]).map(|name| json!({"name": name})).collect();
        fields.push(json!({"name": "inputFields", "args": [{"name": "includeDeprecated"}]}));
        types.push(json!({"kind": "OBJECT", "name": "__Type", "fields": fields}));
    }
    json!({"data": {"__schema": {"queryType": {"name": "Query"}, "types": types}}})
}

fn refusal(message: &str) -> Value {
    json!({"errors": [{"message": message}]})
}

/// Gives the SDL, and the warnings.
fn introspect(
    answer: impl Fn(&str) -> (&'static str, Value) + Send + 'static,
) -> (String, Vec<String>) {
    let (url, requests) = upstream();
    std::thread::spawn(move || {
        for (request, mut stream) in requests {
            let body = parsed(request.split_once("\r\n\r\n").unwrap().1);
            let (status, json) = answer(body["query"].as_str().unwrap());
            stream.write_all(http(status, "", &json.to_string()).as_bytes()).unwrap();
        }
    });
    let ran = Folder::new().run(&format!("introspect {url}"));
    let warnings = ran.stderr.lines().filter(|line| line.starts_with("warning"));
    let warnings = warnings.map(String::from).collect();
    (ran.text(), warnings)
}

#[track_caller]
fn assert_has_all(sdl: &str) {
    for part in ["input By @oneOf", "old: Int @deprecated", "@specifiedBy(url: \"urn:url\")"] {
        assert!(sdl.contains(part), "{sdl}");
    }
}

#[test]
fn graphql_java_is_asked_in_good_faith() {
    let (sdl, warnings) = introspect(|query| {
        let words = || query.split(|c: char| !c.is_alphanumeric() && c != '_');
        let once = ["__schema", "__type", "fields", "inputFields", "interfaces", "possibleTypes"];
        match once.iter().find(|name| words().filter(|word| word == *name).count() > 1) {
            Some(name) => {
                ("200 OK", refusal(&format!("not in good faith: {name} is present too often")))
            }
            None => ("200 OK", schema(query, Some(&STANDARD))),
        }
    });
    assert_has_all(&sdl);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn an_older_server_gives_all_that_it_has_whatever_its_status_for_a_refusal() {
    for status in ["200 OK", "400 Bad Request", "422 Unprocessable Entity", "500 Oops"] {
        let (sdl, warnings) = introspect(move |query| {
            let is_draft = |name| !query.contains(name) || query.contains(&format!("{name}:"));
            if STANDARD.into_iter().all(is_draft) && !query.contains("isRepeatable") {
                ("200 OK", schema(query, Some(&["oneOf", "specifiedByUrl"])))
            } else {
                (status, refusal("no such field"))
            }
        });
        assert_has_all(&sdl);
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn what_a_server_withholds_is_named_and_the_rest_is_kept() {
    for type_fields in [Some(&STANDARD[..]), None] {
        let (sdl, warnings) = introspect(move |query| match query.contains("isOneOf") {
            true => ("422 Unprocessable Entity", refusal("not \u{1b}allowed")),
            false => ("200 OK", schema(query, type_fields)),
        });
        assert!(sdl.contains("old: Int @deprecated") && sdl.contains("@specifiedBy"), "{sdl}");
        let [warning] = &warnings[..] else { panic!("{warnings:?}") };
        assert!(warning.contains("may lack @oneOf") && warning.contains(r"not \u{1b}allowed"));
    }
}

#[test]
fn errors_beside_the_schema_are_told() {
    let (_, warnings) = introspect(|query| {
        let mut answer = schema(query, Some(&STANDARD));
        answer["errors"] = json!([{"message": "Secret is hidden"}]);
        ("200 OK", answer)
    });
    assert!(warnings.concat().contains("Secret is hidden"), "{warnings:?}");
}

#[test]
fn deep_lists_are_fetched_or_told() {
    let with_lists = |lists: usize| {
        introspect(move |query| {
            let reach = query.matches("ofType").count();
            let innermost =
                if reach < lists { json!({"kind": "LIST"}) } else { json!({"name": "Int"}) };
            let mut answer = schema(query, Some(&STANDARD));
            answer["data"]["__schema"]["types"][0]["fields"][0]["type"] = (0..lists.min(reach))
                .fold(innermost, |inner, _| json!({"kind": "LIST", "ofType": inner}));
            ("200 OK", answer)
        })
    };
    let (sdl, warnings) = with_lists(12);
    assert!(sdl.contains(&format!("count: {}Int]", "[".repeat(12))) && warnings.is_empty());
    assert!(with_lists(15).1.concat().contains("deeply nested lists"));
}

#[test]
fn introspect_says_why_it_got_no_schema() {
    let folder = Folder::new();
    let cases = [
        (http("401 Unauthorized", "", "<p>Sign in</p>"), "401 Unauthorized: \"<p>Sign in</p>\""),
        (
            http("200 OK", "", r#"{"errors":[{"message":"introspection is off"}]}"#),
            "introspection is off",
        ),
        (http("307 Temporary Redirect", "location: /moved\r\n", ""), "redirects to \"/moved\""),
        (String::new(), "cannot fetch"),
    ];
    for (answer, expected) in cases {
        let (url, requests) = upstream();
        std::thread::spawn(move || {
            for (head, mut stream) in requests.iter().take(2) {
                assert!(head.contains("x-a: 1") && head.contains("x-b: 2"));
                stream.write_all(answer.as_bytes()).unwrap();
            }
        });
        folder
            .run(&format!("introspect {url} --header X-A:1 --header X-B:2 --output new.graphql"))
            .fails(5, expected);
        assert!(!folder.path().join("new.graphql").exists());
    }
    let (url, _silent) = upstream();
    folder.run(&format!("introspect {url} --timeout 0.2")).fails(5, "did not answer");
    folder.run(&format!("introspect {url} --header secret")).fails(2, "--header number 1");
}
