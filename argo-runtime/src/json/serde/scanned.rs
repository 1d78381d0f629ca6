//! Gives JSON text to the serde form of a type straight from our own scanner, which keeps every
//! digit of a number and holds to the limits.

use std::cell::Cell;

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use super::input::{Allowance, Entries, Input, Items, Limits, Misfit, Outcome, Sink, Wanted};
use crate::json::scan::fault::Fault;
use crate::json::scan::{Next, Scanner, Scratch};
use crate::model::error::{self, DecodeErrorKind};
use crate::model::view::View;

thread_local! {
    // An operation's data is known only as `Deserialize`, whose signature has no room for these.
    static LIMITS_FOR_NEXT_CALL: Cell<Option<Limits>> = const { Cell::new(None) };
    static MISFIT_OF_LAST_CALL: Cell<Option<Misfit>> = const { Cell::new(None) };
}

/// Reads a generated type from `text`, which is one sound JSON value.
pub(crate) fn deserialize_text<T: DeserializeOwned>(text: &str, limits: &Limits) -> Outcome<T> {
    LIMITS_FOR_NEXT_CALL.set(Some(limits.clone()));
    T::deserialize(StrDeserializer::<Error>::new(text)).map_err(|error| {
        LIMITS_FOR_NEXT_CALL.take();
        MISFIT_OF_LAST_CALL.take().unwrap_or_else(|| Misfit::new(error.to_string()))
    })
}

/// The limits, if the caller's deserializer is that of [`deserialize_text`].
pub(super) fn take_limits() -> Option<Limits> {
    LIMITS_FOR_NEXT_CALL.try_with(Cell::take).ok().flatten()
}

/// Hands the whole of an error back to [`deserialize_text`].
pub(super) fn report(misfit: Misfit) {
    MISFIT_OF_LAST_CALL.set(Some(misfit));
}

/// Reads `text`, which is one sound JSON value, with `read`.
pub(crate) fn read<T: Default>(
    text: &str,
    limits: &Limits,
    read: impl Fn(Input<'_>) -> Outcome<T>,
) -> Outcome<T> {
    let mut value = T::default();
    feed(text, limits, Wanted::Spelled, &mut |input| read(input).map(|read| value = read))?;
    Ok(value)
}

pub(super) fn feed(text: &str, limits: &Limits, wanted: Wanted, sink: Sink<'_>) -> Outcome {
    let json = Scanner::new(text);
    Feed { json, pos: 0, depth: 0, is_in_leaf: false, limits, scratch: Scratch::default() }
        .value(wanted, sink)
}

struct Feed<'t> {
    json: Scanner<'t>,
    pos: usize,
    /// It counts anew inside a leaf, as it does inside a self-describing value.
    depth: usize,
    is_in_leaf: bool,
    limits: &'t Limits,
    scratch: Scratch,
}

impl Feed<'_> {
    fn value(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome {
        let (json, start) = (self.json, self.json.token(self.pos).1);
        let found;
        (found, self.pos) = json.view(start, &mut self.scratch).map_err(|it| unsound(json, it))?;
        let close = match found {
            View::List(_) => b']',
            View::Object(_) => b'}',
            scalar => {
                self.limits.memory.spend(self.pos - start)?;
                return sink(Input::Scalar(scalar));
            }
        };
        let outer = (self.depth, self.is_in_leaf);
        if wanted == Wanted::Spelled && !self.is_in_leaf {
            (self.depth, self.is_in_leaf) = (0, true);
        }
        if self.depth >= self.limits.max_depth {
            return Err(Misfit::of_kind(
                DecodeErrorKind::DepthLimit,
                error::too_deep(self.limits.max_depth),
            ));
        }
        self.depth += 1;
        let members = &mut Members { feed: self, close, is_first: true, has_ended: false };
        sink(if close == b']' { Input::List(members) } else { Input::Object(members) })?;
        (self.depth, self.is_in_leaf) = outer;
        Ok(())
    }
}

#[cold]
fn unsound(json: Scanner<'_>, fault: Fault) -> Misfit {
    Misfit::of_kind(DecodeErrorKind::InvalidJson, fault.describe(json.bytes()))
}

struct Members<'f, 't> {
    feed: &'f mut Feed<'t>,
    close: u8,
    is_first: bool,
    has_ended: bool,
}

impl Members<'_, '_> {
    fn advance(&mut self) -> Outcome<bool> {
        if !self.has_ended {
            let (json, is_first) = (self.feed.json, std::mem::take(&mut self.is_first));
            let next = json.next_member(self.feed.pos, is_first, self.close);
            (self.feed.pos, self.has_ended) = match next.map_err(|it| unsound(json, it))? {
                Next::Member(pos) => (pos, false),
                Next::End(pos) => (pos, true),
            };
        }
        Ok(!self.has_ended)
    }
}

impl Items for Members<'_, '_> {
    fn next(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome<bool> {
        Ok(self.advance()? && self.feed.value(wanted, sink).map(|()| true)?)
    }

    fn allowance(&self) -> Allowance {
        self.feed.limits.memory.clone()
    }
}

impl Entries for Members<'_, '_> {
    fn next_key(&mut self, see: &mut dyn FnMut(&str)) -> Outcome<bool> {
        if !self.advance()? {
            return Ok(false);
        }
        let Feed { json, pos, scratch, .. } = &mut *self.feed;
        let key;
        (key, *pos) = json.key(*pos, scratch).map_err(|it| unsound(*json, it))?;
        see(key);
        Ok(true)
    }

    fn value(&mut self, wanted: Wanted, sink: Sink<'_>) -> Outcome {
        self.feed.value(wanted, sink)
    }

    fn pass_value(&mut self) -> Outcome {
        let Feed { json, pos, scratch, limits, .. } = &mut *self.feed;
        // The text is sound, so only its depth can be at fault.
        *pos = json.check(*pos, limits.max_depth, scratch).map_err(|_| {
            Misfit::of_kind(DecodeErrorKind::DepthLimit, error::too_deep(limits.max_depth))
        })?;
        Ok(())
    }

    fn allowance(&self) -> Allowance {
        Items::allowance(self)
    }
}
