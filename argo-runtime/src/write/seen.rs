//! Deduplication: the values that a block has written in full, and how to find one again.

use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::fast::SeedableRandomState;

use crate::model::text::Short;

/// Up to this many values, comparing with each is quicker than hashing.
const FEW: usize = 4;

/// A table of more slots than this is kept half full, and not a quarter, to spare the cache.
const SPARSE_SLOTS: usize = 1 << 14;

/// The secrets of the hashes. They come from the system, so collisions cannot be planned.
pub(super) struct Seeds {
    long: SeedableRandomState,
    short: [u64; 3],
}

impl Seeds {
    pub fn new() -> Self {
        let random = RandomState::new();
        let [first, short @ ..] = [0, 1, 2, 3].map(|index| random.hash_one(index));
        Self {
            long: SeedableRandomState::with_seed(first, foldhash::SharedSeed::global_random()),
            short,
        }
    }

    fn hash(&self, value: &[u8]) -> u32 {
        Short::of(value).map_or_else(|| value.hash(self), |short| short.hash(self))
    }
}

/// A value to look up: a [`Short`], or a slice that is too long to be one.
pub(super) trait Key: Copy {
    fn len(self) -> usize;
    fn hash(self, seeds: &Seeds) -> u32;
    /// Whether `output` has these bytes at `start`.
    fn is_at(self, output: &[u8], start: usize) -> bool;
    fn append_to(self, output: &mut Vec<u8>);
    fn as_slice(&self) -> Option<&[u8]>;
}

impl Key for Short {
    #[inline(always)]
    fn len(self) -> usize {
        Short::len(self)
    }

    #[inline(always)]
    fn hash(self, seeds: &Seeds) -> u32 {
        let fold = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let (bits, [low, high, last]) = (self.bits(), seeds.short);
        fold(fold(bits as u64 ^ low, (bits >> 64) as u64 ^ high), last) as u32
    }

    #[inline(always)]
    fn is_at(self, output: &[u8], start: usize) -> bool {
        Self::prefix(&output[start..], self.len()) == Some(self)
    }

    #[inline(always)]
    fn append_to(self, output: &mut Vec<u8>) {
        // One store of a fixed size, in place of a call.
        let end = output.len() + self.len();
        output.extend_from_slice(&self.bits().to_le_bytes());
        output.truncate(end);
    }

    fn as_slice(&self) -> Option<&[u8]> {
        None
    }
}

impl Key for &[u8] {
    #[inline(always)]
    fn len(self) -> usize {
        <[u8]>::len(self)
    }

    #[inline(always)]
    fn hash(self, seeds: &Seeds) -> u32 {
        let mut state = seeds.long.build_hasher();
        state.write(self);
        state.finish() as u32
    }

    #[inline(always)]
    fn is_at(self, output: &[u8], start: usize) -> bool {
        output[start..].starts_with(self)
    }

    #[inline(always)]
    fn append_to(self, output: &mut Vec<u8>) {
        output.extend_from_slice(self);
    }

    fn as_slice(&self) -> Option<&[u8]> {
        Some(self)
    }
}

/// It points into the output, and copies nothing.
#[derive(Default)]
pub(super) struct Seen {
    /// Each is 0, or a value's number plus one, under as many high bits of its hash as there is
    /// room for. So a new value is known to be new from this one small table.
    slots: Vec<u32>,
    by_number: Vec<Written>,
    /// How many values `slots` has room for; 0 while there are [`FEW`].
    room: usize,
    /// How many values the last message had, as a guess for this one.
    last_len: usize,
}

#[derive(Clone, Copy)]
struct Written {
    hash: u32,
    start: u32,
    len: u32,
}

impl Seen {
    /// The number of an earlier equal value. If there is none, `value` gets the next number, and
    /// the caller must write it at `start` of `output`.
    #[inline(always)]
    pub fn find_or_add(
        &mut self,
        seeds: &Seeds,
        output: &[u8],
        value: impl Key,
        start: u32,
    ) -> Option<u32> {
        let len = value.len() as u32;
        let is_equal = |seen: &Written| seen.len == len && value.is_at(output, seen.start as usize);
        if self.by_number.len() >= self.room {
            if self.room == 0 {
                if let Some(number) = self.by_number.iter().position(is_equal) {
                    return Some(number as u32);
                }
                if self.by_number.len() < FEW {
                    self.by_number.push(Written { hash: 0, start, len });
                    return None;
                }
            }
            self.grow(seeds, output);
        }
        let (hash, mask) = (value.hash(seeds), (self.slots.len() - 1) as u32);
        let mut place = hash & mask;
        while let slot @ 1.. = self.slots[place as usize] {
            if (slot ^ hash) & !mask == 0 && is_equal(&self.by_number[(slot & mask) as usize - 1]) {
                return Some((slot & mask) - 1);
            }
            place = place.wrapping_add(1) & mask;
        }
        self.by_number.push(Written { hash, start, len });
        self.slots[place as usize] = hash & !mask | self.by_number.len() as u32;
        None
    }

    #[cold]
    fn grow(&mut self, seeds: &Seeds, output: &[u8]) {
        if self.room == 0 {
            for seen in &mut self.by_number {
                seen.hash = seeds.hash(&output[seen.start as usize..][..seen.len as usize]);
            }
        }
        let wanted = (2 * self.by_number.len()).max(self.last_len + 1).max(16).next_power_of_two();
        let slots = if 4 * wanted <= SPARSE_SLOTS { 4 * wanted } else { 2 * wanted };
        self.room = wanted;
        self.refill(slots);
    }

    fn refill(&mut self, slots: usize) {
        self.slots.clear();
        self.slots.resize(slots, 0);
        let mask = slots.wrapping_sub(1) as u32;
        for (number, seen) in (1..).zip(&self.by_number) {
            let mut place = seen.hash & mask;
            while self.slots[place as usize] != 0 {
                place = place.wrapping_add(1) & mask;
            }
            self.slots[place as usize] = seen.hash & !mask | number;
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
        if self.room > 0 {
            self.refill(self.slots.len());
        }
    }

    pub fn allocation_size(&self) -> usize {
        self.slots.capacity() * size_of::<u32>() + self.by_number.capacity() * size_of::<Written>()
    }

    pub fn clear(&mut self) {
        (self.room, self.last_len) = (0, self.by_number.len());
        self.by_number.clear();
    }
}

/// The backreferences of some enum values and type names, by their addresses. Those outlive the
/// message, so a repeat needs no hashing.
pub(super) struct Names {
    known: [Name; 128],
    is_empty: bool,
}

#[derive(Clone, Copy, Default)]
struct Name {
    address: usize,
    len_and_block: u32,
    number: u32,
}

impl Names {
    pub fn new() -> Self {
        Self { known: [Name::default(); 128], is_empty: true }
    }

    /// The place, and what must stand there, of a name that is not too long to be known.
    #[inline(always)]
    fn key(block: usize, name: &str) -> Option<(usize, usize, u32)> {
        let address = name.as_ptr().addr();
        let place = ((address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 57) as usize;
        ((name.len() | block) < 1 << 16).then_some((
            place,
            address,
            (name.len() << 16 | block) as u32,
        ))
    }

    #[inline(always)]
    pub fn find(&self, block: usize, name: &str) -> Option<u32> {
        let (place, address, len_and_block) = Self::key(block, name)?;
        let known = self.known[place];
        ((known.address, known.len_and_block) == (address, len_and_block)).then_some(known.number)
    }

    pub fn add(&mut self, block: usize, name: &str, number: u32) {
        if let Some((place, address, len_and_block)) = Self::key(block, name) {
            (self.known[place], self.is_empty) = (Name { address, len_and_block, number }, false);
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.is_empty {
            *self = Self::new();
        }
    }
}
