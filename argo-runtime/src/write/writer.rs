//! The calls that generated encoders make.

use std::borrow::Cow;
use std::io;

use super::buffers::{BlockWriter, Buffers};
use super::errors::InlineErrors;
use crate::format::label::{self, ABSENT_BYTE, FIRST_BACKREFERENCE, NULL_BYTE, PRESENT_BYTE};
use crate::format::modes::Modes;
use crate::format::node::{Block, Layout};
use crate::format::options::EncodeOptions;
use crate::format::tracker::{Token, Tracker};
use crate::model::dialect::Dialect;
use crate::model::error::{self, EncodeError, EncodeErrorKind, wrong_length};
use crate::model::maybe::Maybe;
use crate::model::scalar::{Enumeration, Scalar};
use crate::model::value::Value;

/// How much a streaming writer gathers before it writes.
const STREAM_BUFFER: usize = 8 << 10;

pub struct Writer<'a> {
    pub(super) buffers: &'a mut Buffers,
    /// Set only when something needs the path.
    pub(super) tracker: Option<Box<Tracker<'a>>>,
    pub(super) inline_errors: Option<InlineErrors<'a>>,
    /// Where the core goes as it is made, if no later value can refer back to it.
    pub(super) stream: Option<&'a mut dyn io::Write>,
    pub(super) layout: &'a Layout,
    pub(super) options: &'a EncodeOptions,
    pub(crate) error: Option<EncodeError>,
    inline: bool,
    terminate_strings: bool,
}

pub(super) fn deduplicates(options: &EncodeOptions) -> bool {
    let cannot_read =
        options.dialect == Dialect::Erlang && options.modes.contains(Modes::INLINE_EVERYTHING);
    !options.modes.contains(Modes::NO_DEDUPLICATION) && !cannot_read
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        buffers: &'a mut Buffers,
        layout: &'a Layout,
        options: &'a EncodeOptions,
    ) -> Self {
        if buffers.blocks.len() < layout.blocks.len() {
            buffers.blocks.resize_with(layout.blocks.len(), BlockWriter::default);
        }
        let dedupe = deduplicates(options);
        for (block, key) in buffers.blocks.iter_mut().zip(&layout.blocks) {
            block.dedupe = dedupe && key.dedupe;
        }
        Self {
            buffers,
            tracker: None,
            inline_errors: None,
            stream: None,
            layout,
            options,
            error: None,
            inline: options.modes.contains(Modes::INLINE_EVERYTHING),
            terminate_strings: options.modes.contains(Modes::NULL_TERMINATED_STRINGS),
        }
    }

    #[inline(always)]
    pub(crate) fn pass(&mut self, token: Token) {
        #[cold]
        fn pass_tracked(tracker: &mut Tracker<'_>, token: Token) {
            tracker.pass(token);
        }
        if let Some(tracker) = &mut self.tracker {
            pass_tracked(tracker, token);
        }
    }

    /// Keeps the first error, with the path of the last token if there is a tracker.
    #[cold]
    pub(super) fn fail(&mut self, error: EncodeError) {
        if self.error.is_none() {
            self.error = Some(match &self.tracker {
                Some(tracker) => error.under(tracker.path()).within("data"),
                None => error,
            });
        }
    }

    #[inline]
    pub(crate) fn label(&mut self, label: i64) {
        label::write(&mut self.buffers.core, label);
    }

    /// Where the data of `block` goes.
    #[inline]
    fn data(&mut self, Block(index): Block) -> &mut Vec<u8> {
        let buffers = &mut *self.buffers;
        if self.inline {
            return &mut buffers.core;
        }
        let block = &mut buffers.blocks[index];
        if !block.is_open {
            block.is_open = true;
            buffers.order.push(index);
        }
        &mut block.bytes
    }

    #[inline]
    pub(crate) fn flush_if_full(&mut self) {
        if self.stream.is_some() && self.buffers.core.len() >= STREAM_BUFFER {
            self.flush_with(&[]);
        }
    }

    /// Sends the core, then `more`, to the stream.
    #[cold]
    pub(super) fn flush_with(&mut self, more: &[u8]) {
        if let Some(stream) = &mut self.stream
            && self.error.is_none()
            && let Err(error) =
                stream.write_all(&self.buffers.core).and_then(|()| stream.write_all(more))
        {
            self.error = Some(EncodeError::io(error));
        }
        self.buffers.core.clear();
    }

    /// Writes a backreference if there is one, else the value in full. Returns the number of
    /// a backreference.
    #[inline]
    fn labeled(&mut self, block: Block, value: &[u8]) -> Option<u32> {
        let Buffers { core, blocks, hasher, .. } = &mut *self.buffers;
        let state = &mut blocks[block.0];
        if state.dedupe {
            let (output, start) = match self.inline {
                true => (&*core, core.len() + label::len(value.len() as i64)),
                false => (&state.bytes, state.bytes.len()),
            };
            if u32::try_from(start + value.len()).is_err() {
                self.fail(EncodeError::new(
                    EncodeErrorKind::OutOfRange,
                    "a deduplicated block is over 4 GiB",
                ));
                return None;
            }
            if let Some(number) = state.seen.find_or_add(hasher, output, value, start as u32) {
                label::write(core, FIRST_BACKREFERENCE - i64::from(number));
                return Some(number);
            }
        }
        label::write(core, value.len() as i64);
        if self.stream.is_some() && core.len() + value.len() >= STREAM_BUFFER {
            self.flush_with(value);
        } else {
            self.data(block).extend_from_slice(value);
        }
        None
    }

    pub(crate) fn raw_string(&mut self, block: Block, value: &str) {
        self.raw_string_or_number(block, value.as_bytes());
    }

    #[inline]
    pub(super) fn raw_string_or_number(&mut self, block: Block, value: &[u8]) -> Option<u32> {
        let number = self.labeled(block, value);
        if number.is_none() && self.terminate_strings {
            self.data(block).push(0);
        }
        number
    }

    pub(super) fn raw_bytes(&mut self, block: Block, value: &[u8]) {
        self.labeled(block, value);
    }

    #[inline]
    pub(crate) fn raw_varint(&mut self, block: Block, value: i64) {
        label::write(self.data(block), value);
    }

    #[inline]
    pub(crate) fn raw_float(&mut self, block: Block, value: f64) -> Result<(), EncodeError> {
        if !value.is_finite() {
            return Err(EncodeError::new(EncodeErrorKind::OutOfRange, error::not_finite(value)));
        }
        self.data(block).extend_from_slice(&value.to_le_bytes());
        Ok(())
    }

    #[inline]
    pub fn boolean(&mut self, value: bool) {
        self.pass(Token::Value);
        self.buffers.core.push(u8::from(value) << 1);
    }

    #[inline]
    pub fn string(&mut self, block: Block, value: &str) {
        self.pass(Token::Value);
        self.raw_string(block, value);
    }

    #[inline]
    pub fn enumeration(&mut self, block: Block, value: &impl Enumeration) {
        self.name(block, value.name());
    }

    /// Writes a string that outlives the message, as a constant or a part of the response does.
    /// A repeat is then known by its address, with no hashing.
    pub fn name(&mut self, block: Block, name: &str) {
        self.pass(Token::Value);
        let (address, len) = (name.as_ptr().addr(), name.len() as u32);
        match *self.buffers.blocks[block.0].seen.slot_for(name) {
            (known, known_len, number) if (known, known_len as usize) == (address, name.len()) => {
                self.label(FIRST_BACKREFERENCE - i64::from(number));
            }
            _ => {
                if let Some(number) = self.raw_string_or_number(block, name.as_bytes()) {
                    *self.buffers.blocks[block.0].seen.slot_for(name) = (address, len, number);
                }
            }
        }
    }

    pub fn bytes(&mut self, block: Block, value: &[u8]) {
        self.pass(Token::Value);
        self.raw_bytes(block, value);
    }

    #[inline]
    pub fn int(&mut self, block: Block, value: i32) {
        self.long(block, value.into());
    }

    #[inline]
    pub fn long(&mut self, block: Block, value: i64) {
        self.pass(Token::Value);
        self.raw_varint(block, value);
    }

    #[inline]
    pub fn float(&mut self, block: Block, value: f64) {
        self.pass(Token::Value);
        if let Err(error) = self.raw_float(block, value) {
            self.fail(error);
        }
    }

    pub fn fixed(&mut self, block: Block, value: &[u8]) {
        self.pass(Token::Value);
        self.data(block).extend_from_slice(value);
    }

    pub fn value(&mut self, value: &Value) {
        self.pass(Token::Value);
        if let Err(error) = self.desc(value) {
            self.fail(error);
        }
    }

    /// Writes a value of a mapped type with `write`, once it has converted.
    #[inline]
    fn convert<W: ?Sized + ToOwned, T: Scalar<W>>(
        &mut self,
        value: &T,
        write: impl FnOnce(&mut Self, Cow<'_, W>),
    ) {
        match value.to_wire() {
            Ok(wire) => write(self, wire),
            Err(source) => {
                let context = format!("cannot convert a `{}` to its scalar", T::rust_name());
                self.refuse(EncodeError::caused_by(
                    EncodeErrorKind::InvalidScalar,
                    &context,
                    source,
                ));
            }
        }
    }

    /// Fails in place of the next value.
    #[cold]
    fn refuse(&mut self, error: EncodeError) {
        self.pass(Token::Value);
        self.fail(error);
    }

    #[inline]
    pub fn string_as(&mut self, block: Block, value: &impl Scalar<str>) {
        self.convert(value, |writer, text| writer.string(block, &text));
    }

    pub fn bytes_as(&mut self, block: Block, value: &impl Scalar<[u8]>) {
        self.convert(value, |writer, bytes| writer.bytes(block, &bytes));
    }

    pub fn fixed_as(&mut self, block: Block, len: usize, value: &impl Scalar<[u8]>) {
        self.convert(value, |writer, bytes| match bytes.len() {
            found if found == len => writer.fixed(block, &bytes),
            found => writer.refuse(wrong_length(len, found)),
        });
    }

    pub fn long_as(&mut self, block: Block, value: &impl Scalar<i64>) {
        self.convert(value, |writer, value| writer.long(block, *value));
    }

    /// The mapped type decides the range, since some servers have an `Int` of 64 bits.
    pub fn int_as(&mut self, block: Block, value: &impl Scalar<i64>) {
        self.long_as(block, value);
    }

    pub fn float_as(&mut self, block: Block, value: &impl Scalar<f64>) {
        self.convert(value, |writer, value| writer.float(block, *value));
    }

    pub fn boolean_as(&mut self, value: &impl Scalar<bool>) {
        self.convert(value, |writer, value| writer.boolean(*value));
    }

    pub fn value_as(&mut self, value: &impl Scalar<Value>) {
        self.convert(value, |writer, value| writer.value(&value));
    }

    /// Writes the label that says that an unlabeled value is there.
    #[inline]
    pub fn present(&mut self) -> &mut Self {
        self.pass(Token::Present);
        self.buffers.core.push(PRESENT_BYTE);
        self
    }

    #[inline]
    pub(crate) fn null(&mut self) {
        if self.tracker.is_some() {
            self.null_or_errors();
        } else {
            self.buffers.core.push(NULL_BYTE);
        }
    }

    /// Leaves out `count` fields.
    #[inline]
    pub fn absent(&mut self, count: usize) {
        if self.tracker.is_some() {
            (0..count).for_each(|_| self.pass(Token::Value));
        }
        self.buffers.core.extend(std::iter::repeat_n(ABSENT_BYTE, count));
    }

    #[inline]
    pub fn nullable<T>(&mut self, value: &Option<T>, write: impl FnOnce(&mut Self, &T)) {
        match value {
            Some(value) => write(self, value),
            None => self.null(),
        }
    }

    #[inline]
    pub fn omittable<T>(&mut self, value: &Option<T>, write: impl FnOnce(&mut Self, &T)) {
        match value {
            Some(value) => write(self, value),
            None => self.absent(1),
        }
    }

    #[inline]
    pub fn maybe<T>(&mut self, value: &Maybe<T>, write: impl FnOnce(&mut Self, &T)) {
        match value {
            Maybe::Value(value) => write(self, value),
            Maybe::Null => self.null(),
            Maybe::Absent => self.absent(1),
        }
    }

    #[inline]
    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.list_len(items.len());
        for item in items {
            write(self, item);
            self.flush_if_full();
        }
    }

    #[inline]
    pub(crate) fn list_len(&mut self, len: usize) {
        self.pass(Token::List(len));
        self.label(len as i64);
    }
}
