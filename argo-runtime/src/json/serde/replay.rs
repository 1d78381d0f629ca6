//! Values that had to be read before their type was known, given out again.

use super::input::{Entries, Input, Items, Misfit, Outcome, Sink};
use super::read::{FromJson, next_entry};
use crate::model::text::Str;
use crate::model::value::{Map, Value};
use crate::model::view::Tree;

fn replay(value: &Value, sink: Sink<'_>) -> Outcome {
    match value {
        Value::List(items) => sink(Input::List(&mut items.iter())),
        Value::Object(map) => {
            sink(Input::Object(&mut Replayed { held: map.iter(), current: None, rest: None }))
        }
        scalar => sink(Input::Scalar(scalar.view())),
    }
}

impl Items for std::slice::Iter<'_, Value> {
    fn next(&mut self, sink: Sink<'_>) -> Outcome<bool> {
        Iterator::next(self).map_or(Ok(false), |item| replay(item, sink).map(|()| true))
    }
}

/// The entries that are held, then those of `rest`.
struct Replayed<'a> {
    held: std::slice::Iter<'a, (Str, Value)>,
    current: Option<&'a Value>,
    rest: Option<&'a mut dyn Entries>,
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

    fn value(&mut self, sink: Option<Sink<'_>>) -> Outcome {
        match (self.current.take(), &mut self.rest) {
            (Some(value), _) => sink.map_or(Ok(()), |sink| replay(value, sink)),
            (None, rest) => rest.as_mut().map_or(Ok(()), |rest| rest.value(sink)),
        }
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
    let rest = if name.is_some() { Some(entries as _) } else { None };
    read(
        &name.unwrap_or_default(),
        Input::Object(&mut Replayed { held: held.iter(), current: None, rest }),
    )
}

/// The entries up to and with the tag, and the tag's text if there is one.
fn up_to_tag(entries: &mut dyn Entries, tag: &str) -> Outcome<(Map, Option<Str>)> {
    let mut held = Vec::new();
    while let Some((key, value)) = next_entry(entries)? {
        let mut name = None;
        if key == tag {
            replay(&value, &mut |input| Str::from_json(input).map(|text| name = Some(text)))
                .map_err(|misfit: Misfit| misfit.within(tag))?;
        }
        held.push((key, value));
        if name.is_some() {
            return Ok((Map(held), name));
        }
    }
    Ok((Map(held), None))
}
