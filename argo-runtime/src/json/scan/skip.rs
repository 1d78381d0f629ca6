//! Passes over values that will be read later, when their turn comes.

use std::collections::HashMap;

use super::Scanner;
use super::fault::{Problem, Scan};
use super::lanes::Lanes;

/// A list or object is remembered once skipping it again would scan this many bytes.
const WORTH_REMEMBERING: usize = 128;

/// Finds where values end. It remembers the ends of large ones, so that objects that are out of
/// order at every level are still scanned a bounded number of times.
pub(crate) struct Skipper {
    ends: HashMap<usize, usize, foldhash::fast::FixedState>,
    /// Nothing from here on is in `ends`.
    reached: usize,
    /// Where each open bracket is, and how many bytes before it lie in remembered values.
    open: Vec<(usize, usize)>,
    max_depth: usize,
}

impl Skipper {
    pub fn new(max_depth: usize) -> Self {
        Self { ends: HashMap::default(), reached: 0, open: Vec::new(), max_depth }
    }

    /// For when no skipped value is still to be read.
    pub fn forget(&mut self) {
        if !self.ends.is_empty() {
            self.ends.shrink_to(4 * self.ends.len());
            self.ends.clear();
        }
        self.reached = 0;
    }

    /// Passes one value. What is inside a list or an object is left for its reader to check.
    #[inline]
    pub fn skip(&mut self, json: Scanner<'_>, pos: usize) -> Scan {
        match json.token(pos) {
            (b'"', pos) => json.skip_string(pos),
            (b'[' | b'{', pos) => {
                self.known_end(pos).map_or_else(|| self.skip_nested(json, pos), Ok)
            }
            (b't', pos) => json.word(pos, b"true"),
            (b'f', pos) => json.word(pos, b"false"),
            (b'n', pos) => json.word(pos, b"null"),
            (_, pos) => Ok(json.number(pos)?.end),
        }
    }

    #[inline(always)]
    fn known_end(&self, start: usize) -> Option<usize> {
        (start < self.reached).then(|| self.ends.get(&start).copied())?
    }

    fn skip_nested(&mut self, json: Scanner<'_>, start: usize) -> Scan {
        let (mut brackets, mut remembered) = (Brackets::from(json, start), 0);
        self.open.clear();
        loop {
            let pos =
                brackets.next().ok_or_else(|| Problem::ExpectedValue.at(json.bytes().len()))?;
            let end = if json.byte(pos) | 0x20 == b'}' {
                if let Some((start, before)) = self.open.pop()
                    && pos + 1 - start - (remembered - before) >= WORTH_REMEMBERING
                {
                    self.ends.insert(start, pos + 1);
                    remembered = before + pos + 1 - start;
                }
                pos + 1
            } else if let Some(end) = self.known_end(pos) {
                (brackets, remembered) = (Brackets::from(json, end), remembered + end - pos);
                end
            } else if self.open.len() < self.max_depth {
                self.open.push((pos, remembered));
                continue;
            } else {
                return Err(Problem::TooDeep.at(pos));
            };
            if self.open.is_empty() {
                self.reached = self.reached.max(end);
                return Ok(end);
            }
        }
    }
}

/// The positions of the brackets that are not in strings, found 64 bytes at a time.
struct Brackets<'t> {
    json: Scanner<'t>,
    /// The bytes before this have been looked at.
    end: usize,
    /// A bit for each of the last 64 that is a bracket still to be given out.
    found: u64,
    is_in_string: bool,
    is_escaped: bool,
}

impl<'t> Brackets<'t> {
    /// `pos` must not be in a string.
    fn from(json: Scanner<'t>, pos: usize) -> Self {
        Self { json, end: pos, found: 0, is_in_string: false, is_escaped: false }
    }

    #[inline(always)]
    fn look_at(&mut self, bytes: &[u8; 64]) {
        let (mut quotes, mut backslashes, mut brackets) = (0, 0, 0);
        for (index, &chunk) in bytes.as_chunks().0.iter().enumerate() {
            let lanes = Lanes::new(chunk);
            let bits = |found: Lanes| u64::from(found.bits()) << (16 * index);
            // The two kinds of bracket differ in one bit.
            let folded = lanes.or(Lanes::new([0x20; 16]));
            quotes |= bits(lanes.equal(b'"'));
            backslashes |= bits(lanes.equal(b'\\'));
            brackets |= bits(folded.equal(b'{').or(folded.equal(b'}')));
        }
        let mut escaped = u64::from(std::mem::take(&mut self.is_escaped));
        while let escapes @ 1.. = backslashes & !escaped {
            let first = escapes & escapes.wrapping_neg();
            (backslashes, escaped, self.is_escaped) =
                (escapes ^ first, escaped | first << 1, first >> 63 == 1);
        }
        // Each bit becomes the parity of the quotes up to it.
        let quotes = (quotes & !escaped) ^ u64::from(self.is_in_string);
        let in_string =
            [1, 2, 4, 8, 16, 32].iter().fold(quotes, |bits, shift| bits ^ bits << shift);
        (self.found, self.is_in_string) = (brackets & !in_string, in_string >> 63 == 1);
        self.end += bytes.len();
    }
}

impl Iterator for Brackets<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.found == 0 {
            let mut padded;
            self.look_at(match self.json.chunk(self.end) {
                Some(bytes) => bytes,
                None => {
                    let rest = self.json.bytes().get(self.end..)?;
                    padded = [0; 64];
                    padded[..rest.len()].copy_from_slice(rest);
                    &padded
                }
            });
        }
        let place = self.found.trailing_zeros() as usize;
        self.found &= self.found - 1;
        Some(self.end - 64 + place)
    }
}
