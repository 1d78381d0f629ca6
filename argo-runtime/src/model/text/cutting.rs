//! Cuts strings from the bytes of a message. The long ones share one copy of those bytes.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use super::Str;
use super::layout::{INLINE, RawStr};
use super::shared::Header;
use super::short::gather;

/// The bytes that one load takes for a short string, whatever its length.
pub(super) const LOADED: usize = 16;

/// Fewer than `u32::MAX` bytes, and the copy of them that is made for the first long string.
pub(super) struct Source<'a> {
    /// The bytes, and any that follow them in the message, which a load may run into.
    window: &'a [u8],
    len: u32,
    /// This owns `credit` of the copy's count: at least 1, or 0 if there is no copy. Handing a part
    /// of that to each string saves an atomic operation.
    copy: Option<NonNull<Header>>,
    credit: usize,
}

impl<'a> Source<'a> {
    /// The first `len` bytes of `window`, if it has them and they are not too many.
    #[inline(always)]
    pub fn new(window: &'a [u8], len: usize) -> Option<Self> {
        (len <= window.len() && len < u32::MAX as usize).then(|| Self {
            window,
            len: len as u32,
            copy: None,
            credit: 0,
        })
    }

    #[inline(always)]
    pub fn window(&self) -> &'a [u8] {
        self.window
    }

    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        // SAFETY: `new` checked the length.
        unsafe { self.window.get_unchecked(..self.len as usize) }
    }

    /// [`Self::cut`], unless that has to allocate.
    ///
    /// # Safety
    /// As [`Self::cut`], and the window must have [`LOADED`] bytes from `start` on.
    #[inline(always)]
    pub unsafe fn cut_quickly(&mut self, start: usize, len: usize) -> Option<Str> {
        // SAFETY: the range is as the caller promises. The string gets one of the credit.
        unsafe {
            if len <= INLINE {
                let bytes = self.window.as_ptr().add(start).cast::<[u8; LOADED]>().read();
                return Some(Str(RawStr::in_place(u128::from_le_bytes(bytes), len)));
            }
            let head = self.copy.filter(|_| self.has_credit())?;
            self.credit -= 1;
            Some(Str(RawStr::part(head, start, len)))
        }
    }

    /// # Safety
    /// The `len` bytes at `start` must lie in [`Self::bytes`], and be a whole `str`.
    #[inline(always)]
    pub unsafe fn cut(&mut self, start: usize, len: usize) -> Str {
        // SAFETY: the range is as the caller promises. The string gets one of the credit.
        unsafe {
            let ahead = self.window.get_unchecked(start..);
            if len <= INLINE {
                let bytes = ahead
                    .first_chunk()
                    .map_or_else(|| gather(&ahead[..len]), |&bytes| u128::from_le_bytes(bytes));
                return Str(RawStr::in_place(bytes, len));
            }
            let head = match self.copy {
                Some(header) if self.has_credit() => header,
                _ => self.copy_anew(),
            };
            self.credit -= 1;
            Str(RawStr::part(head, start, len))
        }
    }

    /// Whether a copy has credit to give. With 64 bits it would take over a century to run out.
    #[inline(always)]
    fn has_credit(&self) -> bool {
        usize::BITS >= 64 || self.credit > 1
    }

    #[inline(never)]
    fn copy_anew(&mut self) -> NonNull<Header> {
        const CREDIT: usize = isize::MAX as usize / 2;
        let header = Header::allocate(self.bytes(), CREDIT);
        // This drops the old source, which gives up what is left of any earlier copy.
        *self = Self { copy: Some(header), credit: CREDIT, ..*self };
        header
    }
}

impl Drop for Source<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(header) = self.copy {
            // SAFETY: this owns `credit` of the count, and is not used again.
            unsafe { Header::release(header, self.credit) }
        }
    }
}
