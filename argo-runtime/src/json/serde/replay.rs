//! Values that had to be read before their type was known, given out again.

use super::input::{Allowance, Entries, Input, Items, Misfit, Outcome, Sink, Wanted};
use super::read::{FromJson, Numbers, next_entry};
use crate::model::text::Str;
use crate::model::value::{Map, Value};
use crate::model::view::Tree;

fn replay(value: &Value, allowance: &Allowance, sink: Sink<'_>) -> Outcome {
    match value {
        Value::List(items) => sink(Input::List(&mut ReplayedItems(items.iter(), allowance))),
        Value::Object(map) => sink(Input::Object(&mut Replayed {
            held: map.iter(),
            current: None,
            rest: None,
            allowance,
        })),
        scalar => sink(Input::Scalar(scalar.view())),
    }
}

struct ReplayedItems<'a>(std::slice::Iter<'a, Value>, &'a Allowance);

impl Items for ReplayedItems<'_> {
    fn next(&mut self, _: Wanted, sink: Sink<'_>) -> Outcome<bool> {
        self.0.next().map_or(Ok(false), |item| replay(item, self.1, sink).map(|()| true))
    }

    fn allowance(&self) -> Allowance {
        self.1.clone()
    }
}

/// The entries that are held, then those of `rest`.
struct Replayed<'a> {
    held: std::slice::Iter<'a, (Str, Value)>,
    current: Option<&'a Value>,
    rest: Option<&'a mut dyn Entries>,
    allowance: &'a Allowance,
}

impl Entries for Replayed<'_> {
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool> {
        let Some((key, value)) = self.held.next() else {
            return self.rest.as_mut().map_or(Ok(false), |rest| rest.next_key(see));
        };
        see(key);
        self.current = Some(value);
        Ok(true)
    }

    fn value(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome {
        match (self.current.take(), &mut self.rest) {
            (Some(value), _) => replay(value, self.allowance, sink),
            (None, rest) => rest.as_mut().map_or(Ok(()), |rest| rest.value(wanted, sink)),
        }
    }

    fn pass_value(&mut self) -> Outcome {
        match (self.current.take(), &mut self.rest) {
            (None, Some(rest)) => rest.pass_value(),
            _ => Ok(()),
        }
    }

    fn allowance(&self) -> Allowance {
        self.allowance.clone()
    }
}

/// Reads an object as far as its key `tag`, then gives `read` that key's text and the whole object.
pub fn read_tagged<T>(
    input: Input<'_>,
    tag: &str,
    read: fn(&str, Input<'_>) -> Outcome<T>,
) -> Outcome<T> {
    let Input::Object(entries) = input else { return Err(input.is_not("an object")) };
    let (held, name) = up_to_tag(entries, tag)?;
    let allowance = &entries.allowance();
    let rest = if name.is_some() { Some(entries as _) } else { None };
    read(
        &name.unwrap_or_default(),
        Input::Object(&mut Replayed { held: held.iter(), current: None, rest, allowance }),
    )
}

/// The entries up to and with the tag, and the tag's text if there is one.
fn up_to_tag(entries: &mut dyn Entries, tag: &str) -> Outcome<(Map, Option<Str>)> {
    let mut held = Vec::new();
    while let Some((key, value)) = next_entry(entries, Numbers::All)? {
        let mut name = None;
        if key == tag {
            replay(&value, &entries.allowance(), &mut |input| {
                Str::from_json(input).map(|text| name = Some(text))
            })
            .map_err(|misfit: Misfit| misfit.within(tag))?;
        }
        held.push((key, value));
        if name.is_some() {
            return Ok((Map(held), name));
        }
    }
    Ok((Map(held), None))
}
