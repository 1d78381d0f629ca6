//! Sixteen bytes that are compared at once.
//!
//! A library of portable vectors would do this too, but takes longer to build than the whole runtime.

#[cfg(not(target_feature = "sse2"))]
pub(super) use portable::Lanes;
#[cfg(target_feature = "sse2")]
pub(super) use sse2::Lanes;

#[cfg(target_feature = "sse2")]
mod sse2 {
    use safe_arch::{
        cmp_eq_mask_i8_m128i, m128i, min_u8_m128i, move_mask_i8_m128i, set_splat_i8_m128i,
    };

    /// A comparison sets every bit of the lanes where it holds, and clears the others.
    #[derive(Clone, Copy)]
    pub struct Lanes(m128i);

    impl Lanes {
        #[inline]
        pub fn new(bytes: [u8; 16]) -> Self {
            Self(bytes.into())
        }

        #[inline]
        pub fn equal(self, byte: u8) -> Self {
            Self(cmp_eq_mask_i8_m128i(self.0, set_splat_i8_m128i(byte as i8)))
        }

        #[inline]
        pub fn at_most(self, byte: u8) -> Self {
            Self(cmp_eq_mask_i8_m128i(self.0, min_u8_m128i(self.0, set_splat_i8_m128i(byte as i8))))
        }

        #[inline]
        pub fn or(self, other: Self) -> Self {
            Self(self.0 | other.0)
        }

        /// One bit for each lane of a comparison.
        #[inline]
        pub fn bits(self) -> u16 {
            move_mask_i8_m128i(self.0) as u16
        }

        /// The first lane where a comparison holds.
        #[inline]
        pub fn first(self) -> Option<usize> {
            let bits = move_mask_i8_m128i(self.0);
            (bits != 0).then_some(bits.trailing_zeros() as usize)
        }
    }
}

/// The same in plain loops, which the compiler turns into the target's vector instructions.
#[cfg(any(test, not(target_feature = "sse2")))]
mod portable {
    use std::array;

    #[derive(Clone, Copy)]
    pub struct Lanes([u8; 16]);

    impl Lanes {
        #[inline]
        pub fn new(bytes: [u8; 16]) -> Self {
            Self(bytes)
        }

        #[inline]
        pub fn equal(self, byte: u8) -> Self {
            Self(array::from_fn(|lane| if self.0[lane] == byte { u8::MAX } else { 0 }))
        }

        #[inline]
        pub fn at_most(self, byte: u8) -> Self {
            Self(array::from_fn(|lane| if self.0[lane] <= byte { u8::MAX } else { 0 }))
        }

        #[inline]
        pub fn or(self, other: Self) -> Self {
            Self(array::from_fn(|lane| self.0[lane] | other.0[lane]))
        }

        #[inline]
        pub fn bits(self) -> u16 {
            // Each byte keeps a bit of its own, and the product sums them in the highest byte.
            let gather = |half: u64| {
                ((half & 0x8040_2010_0804_0201).wrapping_mul(0x0101_0101_0101_0101) >> 56) as u16
            };
            let all = u128::from_le_bytes(self.0);
            gather(all as u64) | gather((all >> 64) as u64) << 8
        }

        #[inline]
        pub fn first(self) -> Option<usize> {
            let all = u128::from_le_bytes(self.0);
            (all != 0).then_some(all.trailing_zeros() as usize / 8)
        }
    }
}

#[cfg(test)]
mod tests {
    macro_rules! finds_each_pattern {
        ($name:ident, $lanes:ty) => {
            #[test]
            fn $name() {
                for pattern in 0..=u16::MAX {
                    let byte = |lane: usize| match (pattern >> lane & 1 == 1, lane % 3) {
                        (true, turn) => [b'"', 0, 0x1f][turn],
                        (false, turn) => [0x20, 0xa2, 0xff][turn],
                    };
                    let lanes = <$lanes>::new(std::array::from_fn(byte));
                    let found = lanes.equal(b'"').or(lanes.at_most(0x1f));
                    assert_eq!(found.bits(), pattern);
                    assert_eq!(found.first(), (0..16).find(|lane| pattern >> lane & 1 == 1));
                }
            }
        };
    }
    finds_each_pattern!(this_targets_lanes_find_each_pattern, super::Lanes);
    finds_each_pattern!(portable_lanes_find_each_pattern, super::portable::Lanes);
}
