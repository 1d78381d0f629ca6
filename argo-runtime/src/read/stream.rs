//! The fast path of a long stream.
//!
//! A stream cannot be read twice, so its reader is careful. But the part in its buffer can be. So
//! the items of a list are read in batches, each by a quick reader on that part. If a batch fails, it
//! is tried again at half the size, and at last the careful reader takes one item. That item is the
//! one that has the fault, or that runs on past the buffer.

use super::inline::Inline;
use super::{Read, Reader};

/// Reads this many items, and keeps them only if it succeeds.
type ReadBatch<'a> = &'a mut dyn FnMut(&mut Reader<'_>, usize) -> Read<()>;

/// A batch is copied into its list, so it should stay in the processor's cache.
const LARGEST_BATCH: usize = 256;

impl Reader<'_> {
    pub(super) fn is_stream(&self) -> bool {
        self.message.is_empty()
    }

    /// Reads the `len` items of the list whose count has just been passed.
    pub(super) fn in_batches(&mut self, len: usize, read: ReadBatch<'_>) -> Read<()> {
        let (start, depth) = (self.offset(), self.tracker().map_or(0, |tracker| tracker.depth()));
        let (mut done, mut largest) = (0, LARGEST_BATCH);
        while done < len {
            // The first item shows how long they are. The last brings the tracker to the list's end.
            let usual_len = (self.offset() - start).checked_div(done);
            let would_fit = usual_len.map_or(0, |usual| self.buffered() / (usual + 1) * 3 / 4);
            let count = would_fit.min(largest).min(len - 1 - done);
            if count > 0 && self.try_batch(count, read) {
                (done, largest) = (done + count, LARGEST_BATCH.min(2 * largest));
                if let Some(tracker) = self.tracker() {
                    tracker.pass_items(depth, done);
                }
            } else if count > 1 {
                largest = count / 2;
            } else {
                read(self, 1)?;
                done += 1;
            }
        }
        Ok(())
    }

    /// How many bytes a quick reader may see. It has no depth limit, so none if that could be met.
    fn buffered(&self) -> usize {
        let careful = self.careful.as_ref().filter(|_| self.layout.depth <= self.options.max_depth);
        careful.map_or(0, |careful| careful.input.window().len())
    }

    /// Changes nothing unless it succeeds.
    fn try_batch(&mut self, count: usize, read: ReadBatch<'_>) -> bool {
        let Some(careful) = &mut self.careful else { return false };
        let lens: Vec<_> = self.remembered.iter().flatten().map(Vec::len).collect();
        let mut quick = Reader::new(careful.input.window(), self.modes, self.layout, self.options);
        quick.open_inline(Inline::Window);
        (quick.budget, quick.will_remember) = (self.budget, self.will_remember);
        quick.remembered = self.remembered.take();

        let has_succeeded = read(&mut quick, count).is_ok();
        self.remembered = quick.remembered.take();
        let Reader { pos, budget, will_remember, .. } = quick;
        drop(quick);
        if has_succeeded {
            careful.input.advance(pos);
            (self.budget, self.will_remember) = (budget, will_remember);
        } else {
            for (index, values) in self.remembered.iter_mut().flatten().enumerate() {
                values.truncate(lens.get(index).copied().unwrap_or(0));
            }
        }
        has_succeeded
    }
}
