//! The seeded responses of our own workloads, as compact JSON.

use argo_runtime::{Map, Response, Value, WireSchema};
use fastrand::Rng;

fn object<const N: usize>(entries: [(&str, Value); N]) -> Map {
    entries.into_iter().collect()
}

fn json(key: &str, value: impl Into<Value>) -> Vec<u8> {
    serde_json::to_vec(&Response::new(object([(key, value.into())]))).unwrap()
}

fn list(len: usize, mut item: impl FnMut(&mut Rng, usize) -> Map) -> Vec<Map> {
    let rng = &mut Rng::with_seed(7);
    (0..len).map(|index| item(rng, index)).collect()
}

/// Words from a vocabulary of a thousand.
fn words(rng: &mut Rng, count: usize) -> String {
    let word = |mut letters: Rng| {
        (0..letters.usize(2..9)).map(|_| letters.lowercase()).collect::<String>()
    };
    (0..count).map(|_| word(Rng::with_seed(rng.u64(..1000)))).collect::<Vec<_>>().join(" ")
}

pub fn tiny() -> Vec<u8> {
    json(
        "viewer",
        object([
            ("id", "MDQ6VXNlcjU4MzIzMQ==".into()),
            ("login", "octocat".into()),
            ("unread", 3.into()),
            ("isAdmin", false.into()),
        ]),
    )
}

pub fn numbers() -> Vec<u8> {
    let reading = |rng: &mut Rng, index| {
        object([
            ("sensor", rng.i32(1..500).into()),
            ("at", (1_700_000_000 + 15 * index as i32).into()),
            ("value", (f64::from(rng.i32(-400_000..400_000)) / 1000.0).into()),
            ("error", rng.bool().then(|| rng.f64()).into()),
            ("samples", (0..8).map(|_| rng.i32(-2000..2000)).collect::<Vec<_>>().into()),
        ])
    };
    json("readings", list(1000, reading))
}

fn article(index: usize, title: String, body: String) -> Map {
    object([
        ("id", format!("article-{index}").into()),
        ("title", title.into()),
        ("body", body.into()),
    ])
}

/// Long text that never repeats, with no escapes: the best case for a borrowing JSON parser.
pub fn text() -> Vec<u8> {
    json("articles", list(100, |rng, index| article(index, words(rng, 6), words(rng, 400))))
}

/// Strings that differ only in the middle, which defeats a hash of their ends.
pub fn lookalikes(len: usize) -> Vec<u8> {
    let end = "x".repeat(240);
    json(
        "articles",
        list(len, |_, index| article(index, "same".into(), format!("{end}{index:08}{end}"))),
    )
}

/// A page of repositories: strings of 20 to 80 bytes that rarely repeat, and two short lists each.
pub fn catalog(len: usize) -> Vec<u8> {
    fn date(rng: &mut Rng) -> Value {
        let [year, month, day, hour, minute, second] =
            [2010..2026, 1..13, 1..29, 0..24, 0..60, 0..60].map(|range| rng.u32(range));
        format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z").into()
    }
    fn sentence(rng: &mut Rng) -> String {
        words(rng, 27)[..rng.usize(20..=80)].into()
    }
    let repository = |rng: &mut Rng, _| {
        let name =
            format!("{}/{}", words(rng, 2).replace(' ', ""), words(rng, 3).replace(' ', "-"));
        let topics = (0..rng.usize(..6))
            .map(|_| object([("name", words(rng, 1).into())]))
            .collect::<Vec<_>>();
        let issues = (0..rng.usize(..4)).map(|_| {
            object([
                ("number", rng.i32(1..30_000).into()),
                ("title", sentence(rng).into()),
                ("updatedAt", date(rng)),
            ])
        });
        let issues: Vec<_> = issues.collect();
        object([
            ("nameWithOwner", name.as_str().into()),
            ("url", format!("https://example.com/{name}").into()),
            ("description", (rng.usize(..8) > 0).then(|| sentence(rng)).into()),
            ("createdAt", date(rng)),
            ("pushedAt", date(rng)),
            ("stargazerCount", rng.i32(0..200_000).into()),
            ("isArchived", (rng.usize(..10) == 0).into()),
            ("topics", topics.into()),
            ("issues", issues.into()),
        ])
    };
    json("repositories", list(len, repository))
}

/// Objects nested `depth` deep around a long list, each with its two keys in the wrong order.
pub fn backwards(depth: usize, len: usize) -> (WireSchema, Vec<u8>) {
    let item = "{ a: VARINT{Int}  b?: STRING<String> }[]";
    let notation = format!(
        "{{ data: {}{item}{}? }}",
        "{ first?: BOOLEAN  inner: ".repeat(depth),
        " }".repeat(depth)
    );
    let items: Vec<_> =
        (0..len).map(|index| format!(r#"{{"b":"item {}","a":{index}}}"#, index % 500)).collect();
    let (open, close) = (r#"{"inner":"#.repeat(depth), r#","first":true}"#.repeat(depth));
    (notation.parse().unwrap(), format!(r#"{{"data":{open}[{}]{close}}}"#, items.join(",")).into())
}

pub fn union(len: usize) -> Vec<u8> {
    let members = include_str!("../graphql/schema.graphql")
        .lines()
        .filter(|line| line.contains("implements Event"));
    let members: Vec<Vec<_>> = members.map(|line| line.split_whitespace().collect()).collect();
    let event = |rng: &mut Rng, index| {
        let [_, name, .., key, ty, _] = rng.choice(&members).unwrap()[..] else { unreachable!() };
        let value: Value = match ty {
            "Int!" => rng.i32(1..9000).into(),
            "Float!" => rng.f64().into(),
            "Boolean!" => rng.bool().into(),
            "Reason!" => rng.choice(["COMPLETED", "NOT_PLANNED", "DUPLICATE"]).into(),
            _ => words(rng, 1 + index % 5).into(),
        };
        let actor = format!("user{}", rng.usize(..40));
        object([
            ("__typename", name.into()),
            ("id", format!("EV_{index:013}").into()),
            ("actor", actor.into()),
            (key.trim_end_matches(':'), value),
        ])
    };
    json("timeline", list(len, event))
}
