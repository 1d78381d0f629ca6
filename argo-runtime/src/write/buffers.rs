//! The core, blocks and deduplication tables of a message being written.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

use crate::format::label;

/// The most memory that a thread keeps between messages.
const MAX_KEPT_BYTES: usize = 4 << 20;

thread_local! {
    static SPARE: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

pub(super) struct Buffers {
    pub core: Vec<u8>,
    pub blocks: Vec<BlockWriter>,
    /// The indices of the blocks in use, in the order of their first values.
    pub order: Vec<usize>,
    pub hasher: SeedableRandomState,
    #[cfg(feature = "json")]
    pub transcoding: super::transcoding::Transcoding,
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
            Box::new(Self {
                core: Vec::new(),
                blocks: Vec::new(),
                order: Vec::new(),
                hasher,
                #[cfg(feature = "json")]
                transcoding: Default::default(),
            })
        })
    }

    pub fn put_back(mut self: Box<Self>) {
        let mut kept = self.core.capacity() + size_of_val(self.blocks.as_slice());
        #[cfg(feature = "json")]
        {
            kept += self.transcoding.clear();
        }
        self.core.clear();
        self.order.clear();
        for block in &mut self.blocks {
            block.bytes.clear();
            block.is_open = false;
            block.seen.clear();
            kept += block.bytes.capacity() + block.seen.allocation_size();
        }
        if kept <= MAX_KEPT_BYTES {
            // This fails only while the thread ends, when there is no use for them.
            let _ = SPARE.try_with(|spare| spare.set(Some(self)));
        }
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
    /// Only numbers, so that the table of a large message stays in the cache.
    numbers: HashTable<u32>,
    by_number: Vec<Written>,
    /// The address, length and number of some recent enum values and type names.
    by_address: [(usize, u32, u32); 32],
    has_addresses: bool,
}

struct Written {
    hash: u32,
    start: u32,
    len: u32,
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
        let is_equal = |&number: &u32| {
            let seen = &self.by_number[number as usize];
            seen.hash == hash && output[seen.start as usize..][..seen.len as usize] == *value
        };
        if let Some(&number) = self.numbers.find(spread(hash), is_equal) {
            return Some(number);
        }
        if self.numbers.len() == self.numbers.capacity() {
            self.grow();
        }
        self.numbers.insert_unique(spread(hash), self.by_number.len() as u32, |_| 0);
        self.by_number.push(Written { hash, start, len: value.len() as u32 });
        None
    }

    /// The slot for `name`, whose bytes must stay where they are until the message is written.
    #[inline]
    pub fn slot_for(&mut self, name: &str) -> &mut (usize, u32, u32) {
        self.has_addresses = true;
        &mut self.by_address
            [(name.as_ptr().addr().wrapping_mul(0x9e37_79b9) >> 27) % self.by_address.len()]
    }

    /// Refills a larger table from the list, which is read in order. It always leaves room, so the
    /// table never needs the hash of an entry for itself.
    #[cold]
    fn grow(&mut self) {
        self.numbers = HashTable::with_capacity(16.max(4 * self.by_number.len()));
        for (number, seen) in (0..).zip(&self.by_number) {
            self.numbers.insert_unique(spread(seen.hash), number, |_| 0);
        }
    }

    #[cfg(feature = "json")]
    pub fn len(&self) -> usize {
        self.by_number.len()
    }

    /// Forgets all but the first `len` values.
    #[cfg(feature = "json")]
    pub fn truncate(&mut self, len: usize) {
        self.by_number.truncate(len);
        self.numbers.retain(|number| (*number as usize) < len);
    }

    fn allocation_size(&self) -> usize {
        self.numbers.allocation_size() + self.by_number.capacity() * size_of::<Written>()
    }

    fn clear(&mut self) {
        if self.by_number.is_empty() {
            return;
        }
        if std::mem::take(&mut self.has_addresses) {
            self.by_address = Default::default();
        }
        // Clearing costs by capacity, which small messages should not pay for one large one.
        if self.numbers.capacity() > 1024.max(32 * self.by_number.len()) {
            self.numbers = HashTable::new();
        }
        self.numbers.clear();
        self.by_number.clear();
    }
}

/// The table uses the low bits for the place, and the highest seven as a filter.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
