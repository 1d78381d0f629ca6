//! The core and the blocks of a message being written, which a thread reuses for the next.

use std::cell::Cell;

use super::key::{Medium, Seeds};
use super::names::Names;
use super::seen::{Seen, Written};
use crate::format::label;
use crate::model::text::Str;

/// The most memory that a thread keeps between messages.
const MAX_KEPT_BYTES: usize = 4 << 20;

thread_local! {
    static SPARE: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

pub(super) struct Buffers {
    /// The writer holds this while it lives.
    pub core: Vec<u8>,
    pub blocks: Vec<BlockWriter>,
    /// The indices of the blocks in use, in the order of their first values.
    pub order: Vec<usize>,
    pub seeds: Seeds,
    pub names: Names,
    /// The memory of all the blocks, as of the last message.
    block_bytes: usize,
    #[cfg(feature = "json")]
    pub transcoding: super::transcoding::Transcoding,
}

#[derive(Default)]
pub(super) struct BlockWriter {
    pub bytes: Vec<u8>,
    pub route: Route,
    pub seen: Seen,
    /// Long strings that belong at these offsets of `bytes`. They are copied once, to the output.
    lent: Vec<(usize, Str)>,
    lent_len: usize,
    /// Its part of `block_bytes`.
    counted_bytes: usize,
}

/// How a block's values are written. One look at it stands for a test of every mode.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Route {
    /// It has had no value yet.
    #[default]
    Closed,
    /// Straight into the block.
    Plain,
    /// The same, but for a backreference to a repeated value.
    Deduplicated,
    /// With a look at the modes, the tracker and the stream.
    General,
}

impl BlockWriter {
    /// Closes the block as if it had never had a value, and frees its memory.
    #[cfg(feature = "json")]
    pub fn forget(&mut self) {
        *self = Self { counted_bytes: self.counted_bytes, ..Self::default() };
    }

    /// Appends a [`Medium`] value if it needs no backreference, and nothing has to grow. Says whether
    /// it did. Names, dates and URLs are mostly of this size, and mostly new.
    #[inline(always)]
    pub fn add_if_surely_new<const HALF: usize>(&mut self, value: &[u8], seeds: &Seeds) -> bool {
        let start = self.bytes.len();
        let Some(medium) = Medium::<HALF>::of(value) else { return false };
        if self.bytes.capacity() - start < 2 * HALF || start > u32::MAX as usize - 2 * HALF {
            return false;
        }
        medium.append_to(&mut self.bytes);
        let new =
            || Written { hash: medium.hash(seeds), start: start as u32, len: value.len() as u32 };
        let is_new = match self.route {
            Route::Deduplicated => self.seen.add_if_surely_new(new()),
            route => route == Route::Plain,
        };
        if !is_new {
            self.bytes.truncate(start);
        }
        is_new
    }

    /// Appends a long string with no copy.
    #[inline]
    pub fn lend(&mut self, text: &Str) {
        self.lent_len += text.len();
        self.lent.push((self.bytes.len(), text.clone()));
    }

    #[inline]
    fn len(&self) -> usize {
        self.bytes.len() + self.lent_len
    }

    #[inline]
    fn try_for_each_piece<E>(&self, mut take: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut start = 0;
        for (offset, text) in &self.lent {
            take(&self.bytes[start..*offset])?;
            take(text.as_bytes())?;
            start = *offset;
        }
        take(&self.bytes[start..])
    }
}

impl Buffers {
    /// This thread's buffers if they are free, else new ones.
    #[inline]
    pub fn take() -> Box<Self> {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Self::new)
    }

    #[cold]
    fn new() -> Box<Self> {
        Box::new(Self {
            core: Vec::new(),
            blocks: Vec::new(),
            order: Vec::new(),
            seeds: Seeds::new(),
            names: Names::new(),
            block_bytes: 0,
            #[cfg(feature = "json")]
            transcoding: Default::default(),
        })
    }

    #[inline]
    pub fn put_back(mut self: Box<Self>) {
        let Self { core, blocks, order, names, block_bytes, .. } = &mut *self;
        for &index in &*order {
            let block = &mut blocks[index];
            block.bytes.clear();
            block.route = Route::Closed;
            block.seen.clear();
            if !block.lent.is_empty() {
                block.lent.clear();
                block.lent_len = 0;
            }
            let bytes = block.bytes.capacity()
                + block.seen.allocation_size()
                + block.lent.capacity() * size_of::<(usize, Str)>();
            *block_bytes =
                *block_bytes + bytes - std::mem::replace(&mut block.counted_bytes, bytes);
        }
        core.clear();
        order.clear();
        names.clear();
        let kept = core.capacity() + size_of_val(blocks.as_slice()) + *block_bytes;
        #[cfg(feature = "json")]
        let kept = kept + self.transcoding.clear();
        if kept <= MAX_KEPT_BYTES {
            // This fails only while the thread ends, when there is no use for them.
            let _ = SPARE.try_with(|spare| spare.set(Some(self)));
        }
    }

    /// Frees the deduplication tables of a message too large to keep them, before it is copied.
    #[inline]
    pub fn shed_tables(&mut self) {
        if self.core.len() <= MAX_KEPT_BYTES / 8 {
            return;
        }
        for &index in &self.order {
            let seen = &mut self.blocks[index].seen;
            if seen.allocation_size() > MAX_KEPT_BYTES / 8 {
                *seen = Seen::default();
            }
        }
    }

    fn open_blocks(&self) -> impl Iterator<Item = &BlockWriter> {
        self.order.iter().map(|&index| &self.blocks[index])
    }

    /// Appends the header, then the blocks and the core, each after its length.
    #[inline]
    pub fn append_parts(&self, out: &mut Vec<u8>, write_header: impl FnOnce(&mut Vec<u8>)) {
        let blocks: usize =
            self.open_blocks().map(|block| block.len() + label::MAX_VARINT_LEN).sum();
        let room = blocks + self.core.len() + label::MAX_VARINT_LEN;
        if out.capacity() == 0 {
            *out = Vec::with_capacity(room);
        }
        out.reserve(room);
        write_header(out);
        for block in self.open_blocks() {
            label::write(out, block.len() as i64);
            let Ok(()) = block.try_for_each_piece::<std::convert::Infallible>(|piece| {
                out.extend_from_slice(piece);
                Ok(())
            });
        }
        label::write(out, self.core.len() as i64);
        out.extend_from_slice(&self.core);
    }

    /// [`Self::append_parts`] for a stream. `prefix` starts as the header.
    pub fn send_parts(
        &self,
        stream: &mut dyn std::io::Write,
        mut prefix: Vec<u8>,
    ) -> std::io::Result<()> {
        for block in self.open_blocks() {
            label::write(&mut prefix, block.len() as i64);
            stream.write_all(&prefix)?;
            block.try_for_each_piece(|piece| stream.write_all(piece))?;
            prefix.clear();
        }
        label::write(&mut prefix, self.core.len() as i64);
        stream.write_all(&prefix)?;
        stream.write_all(&self.core)
    }
}
