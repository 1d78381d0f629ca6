//! Passes over values that will be read later, when their turn comes.

use std::collections::HashMap;

use wide::u8x16;

use super::Scanner;
use super::fault::{Problem, Scan};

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
            (b'[' | b'{', pos) => self.skip_nested(json, pos),
            (b't', pos) => json.word(pos, b"true"),
            (b'f', pos) => json.word(pos, b"false"),
            (b'n', pos) => json.word(pos, b"null"),
            (_, pos) => Ok(json.number(pos)?.end),
        }
    }

    fn skip_nested(&mut self, json: Scanner<'_>, mut pos: usize) -> Scan {
        let mut remembered = 0;
        self.open.clear();
        loop {
            match json.byte(pos) {
                b'"' => pos = json.skip_string(pos)?,
                b'[' | b'{' => match (pos < self.reached).then(|| self.ends.get(&pos)).flatten() {
                    Some(&end) => (remembered, pos) = (remembered + end - pos, end),
                    None if self.open.len() >= self.max_depth => {
                        return Err(Problem::TooDeep.at(pos));
                    }
                    None => {
                        self.open.push((pos, remembered));
                        pos += 1;
                    }
                },
                b']' | b'}' => {
                    pos += 1;
                    if let Some((start, before)) = self.open.pop()
                        && pos - start - (remembered - before) >= WORTH_REMEMBERING
                    {
                        self.ends.insert(start, pos);
                        remembered = before + pos - start;
                    }
                }
                _ => return Err(Problem::ExpectedValue.at(pos)),
            }
            if self.open.is_empty() {
                self.reached = self.reached.max(pos);
                return Ok(pos);
            }
            pos = next_quote_or_bracket(json, pos);
        }
    }
}

#[inline(always)]
fn next_quote_or_bracket(json: Scanner<'_>, mut pos: usize) -> usize {
    // Most often a colon or a comma stands before the next string.
    if matches!(json.chunk(pos), Some([b':' | b',', b'"'])) {
        return pos + 1;
    }
    while let Some(&chunk) = json.chunk(pos) {
        let chunk = u8x16::new(chunk);
        // The two kinds of bracket differ in one bit.
        let folded = chunk | u8x16::splat(0x20);
        let brackets = folded.simd_eq(u8x16::splat(b'{')) | folded.simd_eq(u8x16::splat(b'}'));
        match (brackets | chunk.simd_eq(u8x16::splat(b'"'))).to_bitmask() {
            0 => pos += 16,
            found => return pos + found.trailing_zeros() as usize,
        }
    }
    while !matches!(json.byte(pos), b'"' | b'[' | b']' | b'{' | b'}' | 0) {
        pos += 1;
    }
    pos
}
