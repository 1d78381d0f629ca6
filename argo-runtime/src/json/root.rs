//! The root object of a response in JSON text.

use std::ops::Range;

use super::scan::fault::{Problem, Scan};
use super::scan::{Next, Scanner, Scratch};

/// Where the values of a response's keys lie.
#[derive(Default)]
pub(super) struct Root {
    pub data: Option<Range<usize>>,
    pub errors: Option<Range<usize>>,
    pub extensions: Option<Range<usize>>,
    /// The value of the first other key.
    pub stranger: Option<usize>,
}

impl Root {
    /// Checks the whole text but for `data`, whose value it has `read_data` pass. Other values may
    /// nest `depth` deep. A repeated key is [`Problem::Refused`] at its value, and a text that is
    /// no object has no keys.
    pub fn scan(
        json: Scanner<'_>,
        depth: usize,
        scratch: &mut Scratch,
        read_data: &mut dyn FnMut(usize) -> Scan,
    ) -> Scan<Self> {
        let mut root = Self::default();
        let (b'{', brace) = json.token(0) else {
            return json.check_all(depth, scratch).map(|()| root);
        };
        let mut next = json.next_member(brace + 1, true, b'}')?;
        loop {
            let (key, value) = match next {
                Next::Member(pos) if json.chunk(pos) == Some(b"\"data\":") => ("data", pos + 7),
                Next::Member(pos) => json.key(pos, scratch)?,
                Next::End(end) => return json.end(end).map(|()| root),
            };
            let (is_data, start) = (key == "data", json.token(value).1);
            let place = match key {
                "data" => &mut root.data,
                "errors" => &mut root.errors,
                "extensions" => &mut root.extensions,
                _ => {
                    root.stranger.get_or_insert(start);
                    &mut None
                }
            };
            if place.is_some() {
                return Err(Problem::Refused.at(start));
            }
            let end = if is_data { read_data(start) } else { json.check(start, depth, scratch) }?;
            *place = Some(start..end);
            next = json.next_member(end, false, b'}')?;
        }
    }

    pub fn is_response(&self) -> bool {
        self.data.is_some() || self.errors.is_some()
    }
}
