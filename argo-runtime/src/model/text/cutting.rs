//! Cuts strings from the bytes of a message. The long ones share one copy of those bytes.
#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::str;

use super::Str;
use super::layout::{INLINE, RawStr};
use super::shared::Header;
use super::short::{Short, gather};

const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

/// The standard library's goes byte by byte through a short slice.
#[inline(always)]
fn is_ascii(bytes: &[u8]) -> bool {
    let all = match bytes.last_chunk() {
        Some(&last) => bytes
            .as_chunks()
            .0
            .iter()
            .fold(u64::from_le_bytes(last), |all, &word| all | u64::from_le_bytes(word)),
        None => gather(bytes) as u64,
    };
    all & HIGH_BITS == 0
}

/// Fewer than `u32::MAX` bytes, and the copy of them that is made for the first long string.
struct Source<'a> {
    bytes: &'a [u8],
    /// This owns `credit`, at least 1, of the copy's count. Handing a part of that to each string
    /// saves an atomic operation.
    copy: Option<NonNull<Header>>,
    credit: usize,
    is_worth_sharing: bool,
}

impl<'a> Source<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], may_repeat: bool) -> Option<Self> {
        let is_worth_sharing = may_repeat || bytes.len() >= 64;
        (bytes.len() < u32::MAX as usize).then_some(Self {
            bytes,
            copy: None,
            credit: 0,
            is_worth_sharing,
        })
    }

    /// # Safety
    /// `start..end` must be a range of the bytes, and a whole `str`.
    #[inline(always)]
    unsafe fn cut(&mut self, start: usize, end: usize) -> Str {
        let len = end - start;
        // SAFETY: the range is as the caller promises, and a credit above 1 has one to give.
        unsafe {
            let ahead = self.bytes.get_unchecked(start..);
            if len <= INLINE {
                let bytes = ahead
                    .first_chunk()
                    .map_or_else(|| gather(&ahead[..len]), |&bytes| u128::from_le_bytes(bytes));
                return Str(RawStr::in_place(bytes, len));
            }
            let head = match self.copy {
                Some(header) if self.credit > 1 => header,
                _ if !self.is_worth_sharing => {
                    return str::from_utf8_unchecked(&ahead[..len]).into();
                }
                _ => self.copy_anew(),
            };
            self.credit -= 1;
            Str(RawStr::part(head, start, len))
        }
    }

    #[inline(never)]
    fn copy_anew(&mut self) -> NonNull<Header> {
        const CREDIT: usize = isize::MAX as usize / 2;
        let header = Header::allocate(self.bytes, CREDIT);
        // This drops the old source, which gives up what is left of any earlier copy.
        *self =
            Self { bytes: self.bytes, copy: Some(header), credit: CREDIT, is_worth_sharing: true };
        header
    }
}

impl Drop for Source<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(header) = self.copy {
            // SAFETY: this owns `credit` of the count, and is not used again.
            unsafe { Header::release(header, self.credit) }
        }
    }
}

/// A block that is all UTF-8, which is checked once.
pub(crate) struct TextBlock<'a>(Source<'a>);

impl<'a> TextBlock<'a> {
    /// `None` if `bytes` is not UTF-8, or is too long for its ranges to be packed.
    #[inline]
    pub fn new(bytes: &'a [u8], may_repeat: bool) -> Option<Self> {
        // The first check is the quicker one for a short block.
        let is_text =
            (bytes.len() < 64 && is_ascii(bytes)) || simdutf8::basic::from_utf8(bytes).is_ok();
        is_text.then(|| Source::new(bytes, may_repeat).map(Self))?
    }

    #[inline(always)]
    pub fn text(&self) -> &'a str {
        // SAFETY: `new` checked the bytes.
        unsafe { str::from_utf8_unchecked(self.0.bytes) }
    }

    /// `text[start..end]`, or `None` if that is out of range or splits a character.
    #[inline(always)]
    pub fn cut(&mut self, start: usize, end: usize) -> Option<Str> {
        self.text().get(start..end)?;
        // SAFETY: that was the check.
        Some(unsafe { self.0.cut(start, end) })
    }
}

/// A message whose strings lie between its labels, so that each is checked on its own.
pub(crate) struct InlineText<'a> {
    source: Source<'a>,
    /// For each block, the strings that a backreference can name. Each range is a whole `str`.
    seen: Vec<Vec<(u32, u32)>>,
}

impl<'a> InlineText<'a> {
    pub fn new(message: &'a [u8]) -> Option<Self> {
        Some(Self { source: Source::new(message, true)?, seen: Vec::new() })
    }

    /// The `len` bytes at `start`, if they are there and are text. They get the next number of
    /// `block`, if one is given.
    #[inline(always)]
    pub fn cut(&mut self, start: usize, len: usize, block: Option<usize>) -> Option<Str> {
        let ahead = self.source.bytes.get(start..)?;
        let part = ahead.get(..len)?;
        let is_ascii = match Short::prefix(ahead, len).map(Short::bits) {
            Some(bits) => (bits as u64 | (bits >> 64) as u64) & HIGH_BITS == 0,
            None => len < 128 && is_ascii(part),
        };
        if !is_ascii {
            simdutf8::basic::from_utf8(part).ok()?;
        }
        if let Some(block) = block {
            if self.seen.len() <= block {
                self.make_room(block);
            }
            self.seen[block].push((start as u32, (start + len) as u32));
        }
        // SAFETY: the range was checked above.
        Some(unsafe { self.source.cut(start, start + len) })
    }

    #[cold]
    fn make_room(&mut self, block: usize) {
        self.seen.resize_with(block + 1, Vec::new);
    }

    /// The string that has this number in `block`.
    #[inline(always)]
    pub fn again(&mut self, block: usize, number: usize) -> Option<Str> {
        let &(start, end) = self.seen.get(block)?.get(number)?;
        // SAFETY: `cut` checked the range before it kept it.
        Some(unsafe { self.source.cut(start as usize, end as usize) })
    }
}
