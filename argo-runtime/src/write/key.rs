//! The values that deduplication looks up, and their hashes.

use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::fast::SeedableRandomState;

use crate::model::text::Short;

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
}

/// A value to look up: a [`Short`] or a slice. The same bytes have the same hash as either.
pub(super) trait Key: Copy {
    fn len(self) -> usize;
    fn hash(self, seeds: &Seeds) -> u32;
    /// Whether `output` has these bytes at `start`.
    fn is_at(self, output: &[u8], start: usize) -> bool;
    fn append_to(self, output: &mut Vec<u8>);
    /// For the slower ways, which are compiled once for both kinds of key.
    fn with_bytes<T>(self, then: impl FnOnce(&[u8]) -> T) -> T;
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

    #[inline(always)]
    fn with_bytes<T>(self, then: impl FnOnce(&[u8]) -> T) -> T {
        then(&self.bits().to_le_bytes()[..self.len()])
    }
}

impl Key for &[u8] {
    #[inline(always)]
    fn len(self) -> usize {
        <[u8]>::len(self)
    }

    #[inline(always)]
    fn hash(self, seeds: &Seeds) -> u32 {
        if let Some(short) = Short::of(self) {
            return short.hash(seeds);
        }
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

    #[inline(always)]
    fn with_bytes<T>(self, then: impl FnOnce(&[u8]) -> T) -> T {
        then(self)
    }
}
