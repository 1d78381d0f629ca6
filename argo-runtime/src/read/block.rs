//! The state of one block while a message is read.

use crate::format::label;
use crate::model::text::{Str, TextBlock};

#[derive(Default)]
pub(super) struct BlockReader<'a> {
    /// `None` until a value first needs the block.
    pub bytes: Option<&'a [u8]>,
    pub pos: usize,
    /// The same bytes, if strings can be cut straight from them.
    pub strings: Option<Strings<'a>>,
}

pub(super) struct Strings<'a> {
    pub text: TextBlock<'a>,
    /// Where each string that a backreference can name lies. With no capacity, none is kept.
    pub seen: Vec<(u32, u32)>,
}

impl<'a> BlockReader<'a> {
    /// Gives `read` the place of the string with this zig-zag label, and passes the string if
    /// `read` takes it. `None` for any other label, and for a block with no `strings`.
    #[inline(always)]
    pub fn take<T>(
        &mut self,
        raw_label: usize,
        read: impl FnOnce(&mut TextBlock<'a>, usize, usize) -> Option<T>,
    ) -> Option<T> {
        let strings = self.strings.as_mut()?;
        let is_new = raw_label & 1 == 0;
        let (start, end) = if is_new {
            (self.pos, self.pos + raw_label / 2)
        } else {
            // Null, absent and error wrap around, far out of range.
            let &(start, end) = strings.seen.get((raw_label / 2).wrapping_sub(3))?;
            (start as usize, end as usize)
        };
        let value = read(&mut strings.text, start, end)?;
        if is_new {
            self.pos = end;
            strings.remember(start, end);
        }
        Some(value)
    }

    #[inline(always)]
    pub fn string(&mut self, raw_label: usize) -> Option<Str> {
        self.take(raw_label, TextBlock::cut)
    }

    #[inline(always)]
    pub fn varint(&mut self) -> Option<i64> {
        let (value, len) = label::read(self.rest()?).ok()?;
        self.pos += len;
        Some(value)
    }

    #[inline(always)]
    pub fn float(&mut self) -> Option<f64> {
        let value = Some(f64::from_le_bytes(*self.rest()?.first_chunk()?))
            .filter(|value| value.is_finite())?;
        self.pos += size_of::<f64>();
        Some(value)
    }

    #[inline(always)]
    pub fn rest(&self) -> Option<&'a [u8]> {
        self.bytes?.get(self.pos..)
    }
}

impl Strings<'_> {
    #[inline(always)]
    pub fn remember(&mut self, start: usize, end: usize) {
        if self.seen.capacity() != 0 {
            self.seen.push((start as u32, end as u32));
        }
    }
}
