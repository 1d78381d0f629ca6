//! The two words behind a [`Str`](super::Str). This is all the unsafe code of the runtime, and
//! nothing outside this file can break its invariants.
//!
//! Safe layouts were measured and lost (see `docs/performance.md`): a plain counted slice pays two
//! atomic operations for every string, and an enum with a short form is moved in odd-sized pieces
//! that stall the processor. The `strings` fuzz target checks this file against `str`.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::num::NonZero;
use std::ptr::{self, NonNull};
use std::sync::atomic::{self, AtomicUsize, Ordering};
use std::{slice, str};

/// The longest string that lies in place. The layout below needs 64 bits and little-endian order.
const INLINE: usize =
    if cfg!(all(target_pointer_width = "64", target_endian = "little")) { 15 } else { 0 };

/// The `tail` of a string that is all of its buffer, however long.
const WHOLE: u64 = u64::MAX;

/// One of:
/// - **In place**, if `head` is odd. The struct's first byte is `len << 1 | 1`, and the next `len`
///   bytes are a whole `str`.
/// - **Shared**. `head` points to a live [`Header`], of whose count this string owns one. `tail` is
///   [`WHOLE`], or `start << 32 | len`: a range of the header's text, on character boundaries.
#[repr(C)]
pub(super) struct RawStr {
    head: NonNull<Header>,
    tail: u64,
}

/// The start of an allocation, which `len` bytes of UTF-8 follow. They never change.
#[repr(C)]
struct Header {
    count: AtomicUsize,
    len: usize,
}

// SAFETY: the text is immutable and the count is atomic, as in `Arc<str>`.
unsafe impl Send for RawStr {}
// SAFETY: as above.
unsafe impl Sync for RawStr {}

impl Header {
    fn layout(len: usize) -> Layout {
        Layout::from_size_align(size_of::<Self>() + len, align_of::<Self>())
            .expect("a string fits in memory")
    }

    /// A copy of `text`. The caller owns all of `count`.
    fn allocate(text: &str, count: usize) -> NonNull<Self> {
        let layout = Self::layout(text.len());
        // SAFETY: the layout is not empty, and has room for the header and then the text.
        unsafe {
            let Some(header) = NonNull::new(alloc::alloc(layout).cast::<Self>()) else {
                alloc::handle_alloc_error(layout)
            };
            header.write(Self { count: AtomicUsize::new(count), len: text.len() });
            ptr::copy_nonoverlapping(text.as_ptr(), header.add(1).cast().as_ptr(), text.len());
            header
        }
    }

    /// # Safety
    /// The caller must own `share`, at least 1, of the count of `header`, and gives it up.
    #[inline]
    unsafe fn release(header: NonNull<Self>, share: usize) {
        // SAFETY: the caller's share keeps the header alive up to the subtraction. Whoever takes
        // the last of the count is the last owner. The orderings are those of `Arc`.
        unsafe {
            if (*header.as_ptr()).count.fetch_sub(share, Ordering::Release) == share {
                Self::free(header);
            }
        }
    }

    /// Out of line, so that the drop of a response stays small. A last owner needs no atomic
    /// write, but the look costs the others, so it is made only where it `is_likely_last`.
    ///
    /// # Safety
    /// As [`Self::release`], for a share of 1.
    #[inline(never)]
    unsafe fn release_one(header: NonNull<Self>, is_likely_last: bool) {
        // SAFETY: nobody can add to a count that the caller owns all of.
        unsafe {
            if is_likely_last && (*header.as_ptr()).count.load(Ordering::Relaxed) == 1 {
                Self::free(header);
            } else {
                Self::release(header, 1);
            }
        }
    }

    /// # Safety
    /// The caller must be the last owner of `header`.
    #[inline(never)]
    unsafe fn free(header: NonNull<Self>) {
        atomic::fence(Ordering::Acquire);
        // SAFETY: no other owner is left, and this is the layout that it was allocated with.
        unsafe { alloc::dealloc(header.as_ptr().cast(), Self::layout(header.as_ref().len)) }
    }
}

impl RawStr {
    pub const EMPTY: Self = Self::in_place(0, 0);

    /// The first `len` bytes of `bytes`, counted from the lowest, must be a whole `str`, and `len`
    /// at most [`INLINE`].
    #[inline(always)]
    const fn in_place(bytes: u128, len: usize) -> Self {
        let packed = bytes << 8 | (len as u128) << 1;
        let Some(odd) = NonZero::new(packed as usize | 1) else { unreachable!() };
        Self { head: NonNull::without_provenance(odd), tail: (packed >> 64) as u64 }
    }

    #[inline]
    pub fn copy_of(text: &str) -> Self {
        if text.len() <= INLINE {
            return Self::in_place(gather(text.as_bytes()), text.len());
        }
        Self::whole(text)
    }

    #[inline(never)]
    fn whole(text: &str) -> Self {
        Self { head: Header::allocate(text, 1), tail: WHOLE }
    }

    #[inline(always)]
    fn is_in_place(&self) -> bool {
        self.head.addr().get() & 1 == 1
    }

    pub fn is_part_of_a_block(&self) -> bool {
        !self.is_in_place() && self.tail != WHOLE
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        // SAFETY: each range is the `str` that the type's invariant describes, and `self` keeps
        // it alive and unchanged while it is borrowed.
        unsafe {
            let (start, len) = if self.is_in_place() {
                (
                    ptr::from_ref(self).cast::<u8>().add(1),
                    usize::from(self.head.addr().get() as u8 >> 1),
                )
            } else {
                let text = self.head.add(1).cast::<u8>().as_ptr().cast_const();
                match self.tail {
                    WHOLE => (text, self.head.as_ref().len),
                    range => (text.add((range >> 32) as usize), range as u32 as usize),
                }
            };
            str::from_utf8_unchecked(slice::from_raw_parts(start, len))
        }
    }
}

/// Up to 15 bytes as a little-endian number, from loads that overlap instead of a copy.
#[inline(always)]
fn gather(bytes: &[u8]) -> u128 {
    let len = bytes.len();
    if let (Some(&low), Some(&high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(low))
            | u128::from(u64::from_le_bytes(high) >> 8 >> (8 * (15 - len))) << 64
    } else if let (Some(&low), Some(&high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(low))
            | u64::from(u32::from_le_bytes(high)) << (8 * (len - 4)))
            .into()
    } else {
        bytes.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)).into()
    }
}

/// The standard library's goes byte by byte through a short slice.
#[inline(always)]
fn is_ascii(bytes: &[u8]) -> bool {
    const HIGH_BITS: u64 = 0x8080_8080_8080_8080;
    let all = match bytes.last_chunk() {
        Some(&last) => bytes
            .as_chunks()
            .0
            .iter()
            .fold(u64::from_le_bytes(last), |all, &word| all | u64::from_le_bytes(word)),
        None => gather(bytes) as u64,
    };
    all & HIGH_BITS == 0
}

impl Clone for RawStr {
    #[inline]
    fn clone(&self) -> Self {
        if !self.is_in_place() {
            // SAFETY: a shared string keeps its header alive.
            let header = unsafe { self.head.as_ref() };
            // Only leaked clones can take it so high, and the count must not wrap.
            if header.count.fetch_add(1, Ordering::Relaxed) > isize::MAX as usize {
                std::process::abort();
            }
        }
        Self { head: self.head, tail: self.tail }
    }
}

impl Drop for RawStr {
    #[inline]
    fn drop(&mut self) {
        if !self.is_in_place() {
            // SAFETY: a shared string owns one of the count, and is not used again.
            unsafe { Header::release_one(self.head, self.tail == WHOLE) }
        }
    }
}

/// A text that strings are cut from. The long ones share one copy of it, made for the first.
pub(crate) struct TextBlock<'a> {
    /// At most `u32::MAX - 1` bytes.
    text: &'a str,
    /// A copy of `text`, of whose count this block owns `credit`, at least 1. Handing a part of
    /// that to each string saves an atomic operation.
    copy: Option<NonNull<Header>>,
    credit: usize,
    is_worth_sharing: bool,
}

impl<'a> TextBlock<'a> {
    /// `None` if `bytes` is not UTF-8, or is too long for its ranges to be packed.
    #[inline]
    pub fn new(bytes: &'a [u8], may_repeat: bool) -> Option<Self> {
        let is_short = bytes.len() < 64;
        let text = if is_short && is_ascii(bytes) {
            // SAFETY: ASCII is UTF-8. This check is the quicker one for a short block.
            unsafe { str::from_utf8_unchecked(bytes) }
        } else {
            simdutf8::basic::from_utf8(bytes).ok()?
        };
        (text.len() < u32::MAX as usize).then(|| Self {
            text,
            copy: None,
            credit: 0,
            is_worth_sharing: may_repeat || !is_short,
        })
    }

    #[inline(always)]
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// `text[start..end]`, or `None` if that is out of range or splits a character.
    #[inline(always)]
    pub fn cut(&mut self, start: usize, end: usize) -> Option<super::Str> {
        let part = self.text.get(start..end)?.as_bytes();
        if part.len() <= INLINE {
            let ahead = self.text.as_bytes()[start..].first_chunk();
            let bytes = ahead.map_or_else(|| gather(part), |&bytes| u128::from_le_bytes(bytes));
            return Some(super::Str(RawStr::in_place(bytes, part.len())));
        }
        let head = match self.copy {
            Some(header) if self.credit > 1 => header,
            _ if !self.is_worth_sharing => {
                return Some(super::Str(RawStr::whole(self.text.get(start..end)?)));
            }
            _ => self.copy_anew(),
        };
        self.credit -= 1;
        Some(super::Str(RawStr { head, tail: (start as u64) << 32 | part.len() as u64 }))
    }

    #[inline(never)]
    fn copy_anew(&mut self) -> NonNull<Header> {
        const CREDIT: usize = isize::MAX as usize / 2;
        let header = Header::allocate(self.text, CREDIT);
        // This drops the old block, which gives up what is left of any earlier copy.
        *self =
            Self { text: self.text, copy: Some(header), credit: CREDIT, is_worth_sharing: true };
        header
    }
}

impl Drop for TextBlock<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(header) = self.copy {
            // SAFETY: the block owns `credit` of the count, and is not used again.
            unsafe { Header::release(header, self.credit) }
        }
    }
}
