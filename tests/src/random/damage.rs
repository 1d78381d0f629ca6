//! Small changes that usually make a document invalid, each in its own way.

use fastrand::Rng;

use super::pick;

const WORDS: [&str; 30] = [
    "null",
    "1",
    "2147483648",
    "1.5",
    "\"text\"",
    "true",
    "IN_PORT",
    "[1]",
    "[null]",
    "{}",
    "{min:null}",
    "{name:1}",
    "{name:\"a\",name:\"b\"}",
    "{from:{}}",
    "{not:$filter}",
    "[$first]",
    "$on",
    "$first",
    "$nope",
    "Int",
    "Int!",
    "[Int]",
    "Boolean",
    "Node",
    "Status",
    "Filter",
    "@nope",
    "@tag",
    "@skip(if:true)",
    "{id}",
];

/// The document with one word removed, repeated, replaced or added.
pub fn damage(document: &str, seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut words: Vec<_> = document.split_whitespace().collect();
    // Brackets that do not pair up would hide every other rule.
    let is_plain = |word: &str| !word.contains(['{', '}', '(', ')', '[', ']', ':']);
    let places: Vec<_> = (0..words.len()).filter(|&index| is_plain(words[index])).collect();
    let after_colon: Vec<_> =
        places.iter().copied().filter(|&index| index > 0 && words[index - 1] == ":").collect();
    let (place, other) = (pick(rng, &places), words[pick(rng, &places)]);
    let same_start = places.iter().map(|&index| words[index]).filter(|word| {
        word.as_bytes()[0].is_ascii_uppercase() == words[place].as_bytes()[0].is_ascii_uppercase()
    });
    match rng.usize(..7) {
        0 => drop(words.remove(place)),
        1 => words.insert(place, other),
        2 => words.insert(place, pick(rng, &WORDS)),
        3 | 4 => words[place] = rng.choice(same_start.collect::<Vec<_>>()).unwrap_or(other),
        _ => words[rng.choice(after_colon).unwrap_or(place)] = pick(rng, &WORDS),
    }
    words.join(" ")
}
