//! [`TextBlock`], which cuts the strings of one block in turn.
#![allow(unsafe_code)]

use std::str;

use super::Str;
use super::cutting::{LOADED, Source};

/// The place of a whole `str` in a block.
#[derive(Clone, Copy)]
struct Span {
    len: u32,
    start: u32,
}

/// A block that is all UTF-8, which is checked once.
///
/// The methods that end in `quickly` make no call and may decline for any reason. They change
/// nothing when they do.
pub(crate) struct TextBlock<'a> {
    source: Source<'a>,
    /// Where the next string starts: a boundary between characters, at most the block's length.
    pos: usize,
    /// Each position below this is at most the block's length, and has [`LOADED`] bytes after it.
    quick_end: usize,
    /// The strings that a backreference can name. With no capacity, none is kept.
    seen: Vec<Span>,
}

impl<'a> TextBlock<'a> {
    /// The block is the first `len` bytes of `window`. Strings are kept for backreferences if room
    /// is asked for any. `None` if the block is not UTF-8, or is too long for a [`Span`].
    #[inline]
    pub fn new(window: &'a [u8], len: usize, room: usize) -> Option<Self> {
        simdutf8::basic::from_utf8(window.get(..len)?).ok()?;
        let quick_end = (len + 1).min(window.len().saturating_sub(LOADED));
        Some(Self {
            source: Source::new(window, len)?,
            pos: 0,
            quick_end,
            seen: Vec::with_capacity(room),
        })
    }

    /// The bytes that no string has taken.
    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        // SAFETY: `pos` is at most the length.
        unsafe { self.source.bytes().get_unchecked(self.pos..) }
    }

    /// How many strings have a number.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.seen.len()
    }

    /// The next `len` bytes, or `None` if there are fewer or they end inside a character.
    #[inline(always)]
    pub fn next(&mut self, len: usize) -> Option<Str> {
        let start = self.pos;
        let after = self.rest().get(len..)?;
        if after.first().is_some_and(|&byte| continues_a_character(byte)) {
            return None;
        }
        if self.seen.capacity() != 0 {
            self.seen.push(Span { start: start as u32, len: len as u32 });
        }
        self.pos += len;
        // SAFETY: both ends are boundaries in checked text.
        Some(unsafe { self.source.cut(start, len) })
    }

    /// The string with this number.
    #[inline]
    pub fn again(&mut self, number: usize) -> Option<Str> {
        let Span { start, len } = *self.seen.get(number)?;
        // SAFETY: a span is a whole `str`.
        Some(unsafe { self.source.cut(start as usize, len as usize) })
    }

    #[inline(always)]
    pub fn next_quickly(&mut self, len: u32) -> Option<Str> {
        let span = self.peek_quickly(len)?;
        // SAFETY: the span is a whole `str` that ends below `quick_end`.
        let string = unsafe { self.source.cut_quickly(self.pos, len as usize) }?;
        self.pass(span);
        Some(string)
    }

    #[inline(always)]
    pub fn again_quickly(&mut self, number: usize) -> Option<Str> {
        let span = self.seen.get(number).filter(|span| (span.start as usize) < self.quick_end)?;
        // SAFETY: the span is a whole `str` that starts below `quick_end`.
        unsafe { self.source.cut_quickly(span.start as usize, span.len as usize) }
    }

    /// [`Self::next_quickly`], only to look at.
    #[inline(always)]
    pub fn borrow_next_quickly(&mut self, len: u32) -> Option<&'a str> {
        let span = self.peek_quickly(len)?;
        self.pass(span);
        Some(self.text(span))
    }

    /// [`Self::again`], only to look at.
    #[inline(always)]
    pub fn borrow_again(&self, number: usize) -> Option<&'a str> {
        Some(self.text(*self.seen.get(number)?))
    }

    #[inline(always)]
    fn text(&self, Span { start, len }: Span) -> &'a str {
        let (start, len) = (start as usize, len as usize);
        // SAFETY: a span is a whole `str`.
        unsafe { str::from_utf8_unchecked(self.source.window().get_unchecked(start..start + len)) }
    }

    #[inline(always)]
    fn peek_quickly(&self, len: u32) -> Option<Span> {
        let end = self.pos as u64 + u64::from(len);
        // SAFETY: the window goes on beyond `quick_end`.
        let is_whole = end < self.quick_end as u64
            && !continues_a_character(unsafe { *self.source.window().get_unchecked(end as usize) });
        let must_grow = self.seen.len() == self.seen.capacity() && !self.seen.is_empty();
        (is_whole && !must_grow).then_some(Span { start: self.pos as u32, len })
    }

    /// Passes what [`Self::peek_quickly`] has just given.
    #[inline(always)]
    fn pass(&mut self, span: Span) {
        self.pos += span.len as usize;
        if self.seen.len() != self.seen.capacity() {
            self.seen.push(span);
        }
    }
}

#[inline(always)]
fn continues_a_character(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}
