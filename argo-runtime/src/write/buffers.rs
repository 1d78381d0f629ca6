//! The core, blocks and deduplication tables of a message being written.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::label;

/// The most memory that a thread keeps between messages.
const MAX_KEPT_BYTES: usize = 4 << 20;

const MAX_KEPT_BLOCKS: usize = 64;

/// A table that fills up at this size is likely to grow as large as the last one did.
const LARGE_TABLE: usize = 4096;

thread_local! {
    static SPARE: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

pub(super) struct Buffers {
    pub core: Vec<u8>,
    pub blocks: Vec<BlockWriter>,
    /// The indices of the blocks in use, in the order of their first values.
    pub order: Vec<usize>,
    pub hasher: SeedableRandomState,
}

#[derive(Default)]
pub(super) struct BlockWriter {
    pub bytes: Vec<u8>,
    pub is_open: bool,
    pub dedupe: bool,
    pub seen: Seen,
}

impl Buffers {
    /// This thread's buffers if they are free, else new ones.
    pub fn take() -> Box<Self> {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
            // The standard library's seed comes from the system, so collisions cannot be planned.
            let seed = RandomState::new().hash_one(0);
            let hasher =
                SeedableRandomState::with_seed(seed, foldhash::SharedSeed::global_random());
            Box::new(Self { core: Vec::new(), blocks: Vec::new(), order: Vec::new(), hasher })
        })
    }

    pub fn put_back(mut self: Box<Self>) {
        let held = |block: &BlockWriter| {
            size_of_val(block) + block.bytes.capacity() + block.seen.table.allocation_size()
        };
        if self.core.capacity() + self.blocks.iter().map(held).sum::<usize>() > MAX_KEPT_BYTES {
            self.core = Vec::new();
            self.blocks.truncate(MAX_KEPT_BLOCKS);
            self.blocks.shrink_to_fit();
            for block in &mut self.blocks {
                let seen = Seen { table: HashTable::new(), last_len: block.seen.table.len() };
                *block = BlockWriter { seen, ..BlockWriter::default() };
            }
        }
        self.core.clear();
        self.order.clear();
        for block in &mut self.blocks {
            block.bytes.clear();
            block.is_open = false;
            block.seen.clear();
        }
        // This fails only while the thread ends, when there is no use for them.
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }

    /// Appends the header, then the blocks and the core, each after its length.
    pub fn append_parts(&self, out: &mut Vec<u8>, write_header: impl FnOnce(&mut Vec<u8>)) {
        out.reserve(self.parts().map(|part| part.len() + label::MAX_VARINT_LEN).sum());
        write_header(out);
        for part in self.parts() {
            label::write(out, part.len() as i64);
            out.extend_from_slice(part);
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &[u8]> {
        self.order
            .iter()
            .map(|&index| self.blocks[index].bytes.as_slice())
            .chain([self.core.as_slice()])
    }
}

/// The values that one block has written in full. It points into the output, and copies nothing.
#[derive(Default)]
pub(super) struct Seen {
    table: HashTable<Written>,
    /// The size of the last table that was too large to keep.
    last_len: usize,
}

struct Written {
    hash: u32,
    start: u32,
    len: u32,
    number: u32,
}

impl Seen {
    /// The number of an earlier equal value. If there is none, `value` gets the next number, and
    /// the caller must write it at `start` of `output`.
    #[inline]
    pub fn find_or_add(
        &mut self,
        hasher: &SeedableRandomState,
        output: &[u8],
        value: &[u8],
        start: u32,
    ) -> Option<u32> {
        let mut state = hasher.build_hasher();
        state.write(value);
        let hash = state.finish() as u32;
        // The table uses the low bits for the place, and the highest seven as a filter.
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_equal = |seen: &Written| {
            seen.hash == hash && output[seen.start as usize..][..seen.len as usize] == *value
        };
        if self.table.len() == self.table.capacity() && self.table.len() >= LARGE_TABLE {
            self.table.reserve(
                std::mem::take(&mut self.last_len).saturating_sub(self.table.len()),
                |seen| spread(seen.hash),
            );
        }
        let number = self.table.len() as u32;
        match self.table.entry(spread(hash), is_equal, |seen| spread(seen.hash)) {
            Entry::Occupied(seen) => Some(seen.get().number),
            Entry::Vacant(place) => {
                place.insert(Written { hash, start, len: value.len() as u32, number });
                None
            }
        }
    }

    fn clear(&mut self) {
        // Clearing costs by capacity, which small messages should not pay for one large one.
        if !self.table.is_empty() && self.table.capacity() > 1024.max(16 * self.table.len()) {
            self.table = HashTable::new();
        }
        self.table.clear();
    }
}
