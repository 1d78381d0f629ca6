//! A short cut to the backreferences of enum values and type names.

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
        self.find_at(0, block, name)
    }

    /// A name whose place another has taken stands beside it. Two that took turns in one place would
    /// both be hashed each time.
    #[inline(always)]
    pub fn find_beside(&self, block: usize, name: &str) -> Option<u32> {
        self.find_at(1, block, name)
    }

    #[inline(always)]
    fn find_at(&self, side: usize, block: usize, name: &str) -> Option<u32> {
        let (place, address, len_and_block) = Self::key(block, name)?;
        let known = self.known[place ^ side];
        ((known.address, known.len_and_block) == (address, len_and_block)).then_some(known.number)
    }

    pub fn add(&mut self, block: usize, name: &str, number: u32) {
        if let Some((place, address, len_and_block)) = Self::key(block, name) {
            let side = usize::from(self.known[place].address != 0);
            (self.known[place ^ side], self.is_empty) =
                (Name { address, len_and_block, number }, false);
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.is_empty {
            *self = Self::new();
        }
    }
}
