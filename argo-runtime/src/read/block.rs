//! The state of one block while a message is read.

use arcstr::ArcStr;

use crate::Str;

#[derive(Default)]
pub(super) struct BlockReader<'a> {
    /// `None` until a value first needs the block.
    pub bytes: Option<&'a [u8]>,
    /// The same bytes, if strings can be cut straight from them.
    pub text: Option<&'a str>,
    pub pos: usize,
    pub dedupe: bool,
    /// Where each value that a backreference can name lies in `text`.
    pub seen: Vec<(u32, u32)>,
    pub copy: Option<ArcStr>,
}

impl<'a> BlockReader<'a> {
    /// Where the string with this zig-zag label lies, if the label is a length or a backreference.
    #[inline(always)]
    pub fn locate(&self, raw_label: usize) -> Option<(usize, usize)> {
        if raw_label & 1 == 0 {
            return Some((self.pos, self.pos + raw_label / 2));
        }
        // Null, absent and error wrap around, far out of range.
        let &(start, end) = self.seen.get((raw_label / 2).wrapping_sub(3))?;
        Some((start as usize, end as usize))
    }

    /// Moves past a string that [`Self::locate`] found and the caller has checked.
    #[inline(always)]
    pub fn accept(&mut self, raw_label: usize, start: usize, end: usize) {
        if raw_label & 1 == 0 {
            self.pos = end;
            if self.dedupe {
                self.seen.push((start as u32, end as u32));
            }
        }
    }

    #[inline(always)]
    pub fn string(&mut self, raw_label: usize) -> Option<Str> {
        let (start, end) = self.locate(raw_label)?;
        let string = Str::cut(self.text?, &mut self.copy, start, end)?;
        self.accept(raw_label, start, end);
        Some(string)
    }

    #[inline(always)]
    pub fn rest(&self) -> Option<&'a [u8]> {
        self.bytes?.get(self.pos..)
    }
}
