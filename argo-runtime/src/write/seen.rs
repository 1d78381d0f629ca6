//! Deduplication: the values that a block has written in full, and how to find one again.

use super::key::{Key, Seeds};

/// Up to this many values, comparing with each is quicker than hashing.
const FEW: usize = 4;

/// Up to this many values, the table stays in the processor's cache, and is a quarter full at most.
/// A larger one is half full, and has a filter in front.
const CACHED: usize = 1 << 13;

/// How many values go into a large table together, so that their waits for memory overlap.
const BATCH: usize = 32;

/// It points into the output, and copies nothing.
#[derive(Default)]
pub(super) struct Seen {
    /// Each is 0, or a value's number plus one, under as many high bits of its hash as there is
    /// room for.
    slots: Vec<u32>,
    by_number: Vec<Written>,
    /// How many values `slots` has room for; 0 while there are [`FEW`].
    room: usize,
    /// The same, but 0 for a large table too, so that one test leads to every slower way.
    quick_room: usize,
    /// For a large table, a Bloom filter of one byte for each value. It is small enough to stay in
    /// the cache, and knows most new values to be new.
    filter: Vec<u64>,
    /// How many values a large table has been given. The rest wait for their batch.
    in_slots: usize,
    /// How many values the last message had, as a guess for this one.
    last_len: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Written {
    pub hash: u32,
    pub start: u32,
    pub len: u32,
}

impl Written {
    #[inline(always)]
    fn is(&self, value: impl Key, output: &[u8]) -> bool {
        self.len as usize == value.len() && value.is_at(output, self.start as usize)
    }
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
        if self.by_number.len() >= self.quick_room {
            if self.room == 0 {
                if let Some(number) = self.by_number.iter().position(|seen| seen.is(value, output))
                {
                    return Some(number as u32);
                }
                if self.by_number.len() < FEW {
                    self.by_number.push(Written { hash: 0, start, len });
                    return None;
                }
            }
            if self.by_number.len() >= self.room {
                self.grow(seeds, output);
            }
            if self.room > CACHED {
                return self.find_or_add_in_large(output, value, value.hash(seeds), start);
            }
        }
        let hash = value.hash(seeds);
        let free = match self.probe(output, value, hash) {
            Ok(number) => return Some(number),
            Err(free) => free,
        };
        self.by_number.push(Written { hash, start, len });
        self.slots[free] = hash & !self.mask() | self.by_number.len() as u32;
        None
    }

    /// Adds a value that its hash alone shows to be new, unless the table must grow. Says
    /// whether it did.
    #[inline(always)]
    pub fn add_if_surely_new(&mut self, new: Written) -> bool {
        let (count, mask) = (self.by_number.len(), self.mask());
        if count >= self.quick_room || count == self.by_number.capacity() {
            return self.room > CACHED
                && self.add_to_large_if_surely_new(new.hash, new.start, new.len);
        }
        let mut place = new.hash & mask;
        while let Some(slot) = self.slots.get_mut(place as usize) {
            if *slot == 0 {
                self.by_number.push(new);
                *slot = new.hash & !mask | (count as u32 + 1);
                return true;
            }
            if (*slot ^ new.hash) & !mask == 0 {
                break;
            }
            place = place.wrapping_add(1) & mask;
        }
        false
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        self.slots.len().wrapping_sub(1) as u32
    }

    /// The number of an equal value in `slots`, or else the free slot where it belongs.
    #[inline(always)]
    fn probe(&self, output: &[u8], value: impl Key, hash: u32) -> Result<u32, usize> {
        let mask = self.mask();
        let mut place = hash & mask;
        while let slot @ 1.. = self.slots[place as usize] {
            if (slot ^ hash) & !mask == 0
                && self.by_number[(slot & mask) as usize - 1].is(value, output)
            {
                return Ok((slot & mask) - 1);
            }
            place = place.wrapping_add(1) & mask;
        }
        Err(place as usize)
    }

    /// A `Written` would be passed through memory, and to copy it from there would wait for every
    /// earlier store.
    #[inline(never)]
    fn find_or_add_in_large(
        &mut self,
        output: &[u8],
        value: impl Key,
        hash: u32,
        start: u32,
    ) -> Option<u32> {
        let new = Written { hash, start, len: value.len() as u32 };
        if mark(&mut self.filter, new.hash) {
            let is_equal = |seen: &Written| seen.hash == new.hash && seen.is(value, output);
            let waiting = || {
                Some(
                    (self.in_slots + self.by_number[self.in_slots..].iter().position(is_equal)?)
                        as u32,
                )
            };
            if let Some(number) = self.probe(output, value, new.hash).ok().or_else(waiting) {
                return Some(number);
            }
        }
        self.add_to_large(new);
        None
    }

    #[inline(never)]
    fn add_to_large_if_surely_new(&mut self, hash: u32, start: u32, len: u32) -> bool {
        let is_new = self.by_number.len() < self.room && !mark(&mut self.filter, hash);
        if is_new {
            self.add_to_large(Written { hash, start, len });
        }
        is_new
    }

    #[inline(always)]
    fn add_to_large(&mut self, new: Written) {
        self.by_number.push(new);
        if self.by_number.len() - self.in_slots >= BATCH {
            self.place_waiting();
        }
    }

    fn place_waiting(&mut self) {
        let mask = self.mask();
        for batch in self.by_number[self.in_slots..].chunks(BATCH) {
            // Nothing depends on these loads, so the processor fetches all their lines at once.
            std::hint::black_box(
                batch.iter().fold(0, |all, seen| all | self.slots[(seen.hash & mask) as usize]),
            );
            for seen in batch {
                let mut place = seen.hash & mask;
                while self.slots[place as usize] != 0 {
                    place = place.wrapping_add(1) & mask;
                }
                self.in_slots += 1;
                self.slots[place as usize] = seen.hash & !mask | self.in_slots as u32;
            }
        }
    }

    #[cold]
    fn grow(&mut self, seeds: &Seeds, output: &[u8]) {
        if self.room == 0 {
            for seen in &mut self.by_number {
                seen.hash = output[seen.start as usize..][..seen.len as usize].hash(seeds);
            }
        }
        let guess = self.last_len.min(CACHED - 1) + 1;
        self.room = (2 * self.by_number.len()).max(guess).max(16).next_power_of_two();
        self.refill();
    }

    fn refill(&mut self) {
        let is_large = self.room > CACHED;
        (self.quick_room, self.in_slots) = (if is_large { 0 } else { self.room }, 0);
        self.slots.clear();
        self.slots.resize(if is_large { 2 * self.room } else { 4 * self.room }, 0);
        self.place_waiting();
        if is_large {
            self.filter.clear();
            self.filter.resize(self.room / size_of::<u64>(), 0);
            self.by_number.iter().for_each(|seen| _ = mark(&mut self.filter, seen.hash));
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
            self.refill();
        }
    }

    pub fn allocation_size(&self) -> usize {
        self.slots.capacity() * size_of::<u32>()
            + self.filter.capacity() * size_of::<u64>()
            + self.by_number.capacity() * size_of::<Written>()
    }

    pub fn clear(&mut self) {
        (self.room, self.quick_room, self.last_len) = (0, 0, self.by_number.len());
        self.by_number.clear();
    }
}

/// Adds `hash` to a filter, and says whether it may have been there.
#[inline(always)]
fn mark(filter: &mut [u64], hash: u32) -> bool {
    let mixed = u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = [58, 52, 46].iter().fold(0, |bits, shift| bits | 1 << ((mixed >> shift) & 63));
    let word = &mut filter[hash as usize & (filter.len() - 1)];
    std::mem::replace(word, *word | bits) & bits == bits
}
