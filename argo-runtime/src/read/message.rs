//! A whole message: its header, its parts, its root record, and the choice of reader.

use std::io::{self, Read as _};

use super::block::BlockReader;
use super::careful::{Careful, Input};
use super::raw::part_at;
use super::{Read, Reader};
use crate::DecodeErrorKind::{LeftOver, Mismatch};
use crate::label::{ABSENT_BYTE, ERROR_BYTE};
use crate::wire::node::Layout;
use crate::wire::tracker::Tracker;
use crate::{
    DecodeError, DecodeOptions, Dialect, EncodeOptions, GraphqlError, Header, Map, Modes, Response,
    Value, WireSchema, write,
};

type ReadData<D> = fn(&mut Reader<'_>) -> Read<Option<D>>;

/// Where a response goes. Its data's type is erased, so that this file is compiled once, and not
/// again for each of a client's operations.
pub(super) struct Target<'a> {
    /// It may be called again after a failure.
    data: &'a mut dyn FnMut(&mut Reader<'_>) -> Read<()>,
    errors: &'a mut Vec<GraphqlError>,
    extensions: &'a mut Map,
}

#[inline]
pub(super) fn gather<D>(
    read_data: ReadData<D>,
    decode: impl FnOnce(&mut Target<'_>) -> Result<(), DecodeError>,
) -> Result<Response<D>, DecodeError> {
    let mut response = Response::default();
    let Response { data, errors, extensions } = &mut response;
    let data = &mut |reader: &mut Reader<'_>| {
        *data = read_data(reader)?;
        Ok(())
    };
    decode(&mut Target { data, errors, extensions })?;
    Ok(response)
}

/// How many bytes of strings are kept from a stream that promises no backreferences: argo-js
/// breaks that promise, but to keep them all would be to hold the message.
const STRINGS_KEPT_FROM_STREAM: usize = 1 << 20;

/// How many items of a stream's list get room before they arrive.
const TRUSTED_STREAM_LEN: usize = 256;

/// Up to here, a look for backreferences costs less than the tables that it may save.
const SHORT_CORE: usize = 64;

const DISAGREE: &str = "so the writer's wire schema is not this one";

#[inline]
pub(crate) fn from_slice<D>(
    message: &[u8],
    schema: &WireSchema,
    options: &DecodeOptions,
    read_data: ReadData<D>,
) -> Result<Response<D>, DecodeError> {
    gather(read_data, |target| slice_into(target, message, schema, options))
}

pub(crate) fn from_stream<D>(
    stream: &mut dyn io::Read,
    schema: &WireSchema,
    options: &DecodeOptions,
    read_data: ReadData<D>,
) -> Result<Response<D>, DecodeError> {
    gather(read_data, |target| stream_into(target, stream, schema, options))
}

fn slice_into(
    target: &mut Target<'_>,
    message: &[u8],
    schema: &WireSchema,
    options: &DecodeOptions,
) -> Result<(), DecodeError> {
    let layout = &schema.layout;
    if message.len() <= options.max_message_bytes
        && layout.depth <= options.max_depth
        && let Ok((header, start)) = Header::parse_with_len(message, options.dialect)
        && !header.modes.contains(Modes::SELF_DESCRIBING)
        && let mut reader = Reader::new(message, header.modes, layout, options)
        && reader.find_core(start).is_ok()
        && reader.response(target).is_ok()
    {
        return Ok(());
    }
    carefully_into(target, message, schema, options)
        .map_err(|error| error.with_dialect_hint(options.dialect, message.first().copied()))
}

#[cold]
fn carefully_into(
    target: &mut Target<'_>,
    message: &[u8],
    schema: &WireSchema,
    options: &DecodeOptions,
) -> Result<(), DecodeError> {
    let (header, start) = header_within_limit(message, options)?;
    let mut reader = Reader::new(message, header.modes, layout_for(header.modes, schema), options);
    reader.find_core(start)?;
    reader.become_careful(Careful::new(Input::slice(message, reader.pos)));
    reader.response_of(schema, target)
}

fn stream_into(
    target: &mut Target<'_>,
    stream: &mut dyn io::Read,
    schema: &WireSchema,
    options: &DecodeOptions,
) -> Result<(), DecodeError> {
    let (Header { modes, .. }, mut message) = Header::read_from(&mut *stream, options.dialect)?;
    let limit = options.max_message_bytes;
    if !modes.contains(Modes::INLINE_EVERYTHING) {
        stream
            .take(limit as u64)
            .read_to_end(&mut message)
            .map_err(|error| DecodeError::io(error).at(message.len()))?;
        return slice_into(target, &message, schema, options);
    }
    let mut careful = Careful::new(Input::stream(stream, message.len(), limit));
    if modes.contains(Modes::NO_DEDUPLICATION) || options.dialect == Dialect::Erlang {
        careful.will_remember = STRINGS_KEPT_FROM_STREAM;
    }
    let mut reader = Reader::new(&[], modes, layout_for(modes, schema), options);
    reader.trusted_len = TRUSTED_STREAM_LEN;
    reader.become_careful(careful);
    reader
        .response_of(schema, target)
        .map_err(|error| error.with_dialect_hint(options.dialect, message.first().copied()))
}

pub(crate) fn self_describing(
    message: &[u8],
    options: &DecodeOptions,
) -> Result<Response<Value>, DecodeError> {
    let decode = || {
        let (header, start) = header_within_limit(message, options)?;
        require_self_describing(header.modes)?;
        let mut reader = Reader::new(message, header.modes, Layout::schemaless(), options);
        reader.find_core(start)?;
        reader.become_careful(Careful::new(Input::slice(message, reader.pos)));
        reader.described_response()
    };
    decode().map_err(|error| error.with_dialect_hint(options.dialect, message.first().copied()))
}

pub(super) fn header_within_limit(
    message: &[u8],
    options: &DecodeOptions,
) -> Result<(Header, usize), DecodeError> {
    if message.len() > options.max_message_bytes {
        return Err(DecodeError::message_limit(options.max_message_bytes));
    }
    Header::parse_with_len(message, options.dialect)
}

pub(super) fn layout_for(modes: Modes, schema: &WireSchema) -> &Layout {
    if modes.contains(Modes::SELF_DESCRIBING) { Layout::schemaless() } else { &schema.layout }
}

pub(super) fn require_self_describing(modes: Modes) -> Result<(), DecodeError> {
    if modes.contains(Modes::SELF_DESCRIBING) {
        return Ok(());
    }
    Err(DecodeError::new(
        Mismatch,
        "the message is not self-describing, so it needs its wire schema",
    )
    .at(0))
}

impl Reader<'_> {
    /// Splits what follows the header into the blocks and the core.
    #[inline(always)]
    fn find_core(&mut self, start: usize) -> Result<(), DecodeError> {
        self.pos = start;
        if self.modes.contains(Modes::INLINE_EVERYTHING) {
            return Ok(());
        }
        let (message, mut offset) = (self.message, start);
        let core = loop {
            match part_at(message, offset)? {
                part if part.end == message.len() => break part,
                part => offset = part.end,
            }
        };
        (self.unclaimed, self.pos) = (start..offset, core.start);
        let could_refer_back = |byte: &u8| (byte & 1 == 1) & (*byte > ERROR_BYTE);
        self.has_no_backreference =
            core.len() <= SHORT_CORE && !message[core].iter().any(could_refer_back);
        Ok(())
    }

    #[inline(always)]
    fn response(&mut self, target: &mut Target<'_>) -> Read<()> {
        if let Some(careful) = &mut self.careful {
            careful.tracker = Some(Tracker::new(&self.layout.data));
        }
        (target.data)(self)?;
        let is_all = match self.core[self.pos..] {
            [ABSENT_BYTE] => self.options.dialect == Dialect::Reference,
            [ABSENT_BYTE, ABSENT_BYTE] => self.options.dialect == Dialect::Erlang,
            _ => false,
        };
        if is_all {
            return self.blocks_are_spent();
        }
        (*target.errors, *target.extensions) = self.after_data()?;
        Ok(())
    }

    fn after_data(&mut self) -> Read<(Vec<GraphqlError>, Map)> {
        let mut errors = Vec::new();
        if let Some(careful) = &mut self.careful {
            careful.tracker = None;
            errors = std::mem::take(&mut careful.inline_errors);
        }
        errors.append(&mut self.root_errors()?);
        let extensions = self.root_extensions()?;
        self.core_is_spent()?;
        self.blocks_are_spent()?;
        Ok((errors, extensions))
    }

    /// The response in any mode, from a careful reader.
    pub(super) fn response_of(
        &mut self,
        schema: &WireSchema,
        target: &mut Target<'_>,
    ) -> Result<(), DecodeError> {
        if !self.modes.contains(Modes::SELF_DESCRIBING) {
            return self.response(target).map_err(|_| self.take_error());
        }
        // Its keys may come in any order, so it is checked and sorted by encoding it again.
        let Response { data, errors, extensions } = self.described_response()?;
        let data = Value::from(data);
        if data.unshared_size() > self.options.max_memory_bytes {
            return Err(
                DecodeError::memory_limit(self.options.max_memory_bytes).under(["data".into()])
            );
        }
        let mut typed = Vec::new();
        let encode_options = EncodeOptions::new().max_depth(self.options.max_depth);
        write::dynamic::encode_data(
            schema,
            &data,
            &[],
            &Map::new(),
            write::Output::Buffer(&mut typed),
            &encode_options,
        )
        .map_err(DecodeError::from_misfit)?;
        drop(data);
        let options =
            self.options.clone().dialect(Dialect::Reference).max_message_bytes(usize::MAX);
        slice_into(target, &typed, schema, &options).map_err(DecodeError::without_offset)?;
        (*target.errors, *target.extensions) = (errors, extensions);
        Ok(())
    }

    pub(super) fn described_response(&mut self) -> Result<Response<Value>, DecodeError> {
        let mut read = || {
            let root = self.desc()?;
            self.core_is_spent()?;
            self.blocks_are_spent().map(|()| root)
        };
        let root = read().map_err(|_: super::Failed| self.take_error())?;
        let Response { errors, extensions, .. } =
            write::tree::split_response(&root).map_err(DecodeError::from_misfit)?;
        let data = if let Value::Object(mut map) = root { map.remove("data") } else { None };
        Ok(Response { data: data.filter(|data| !data.is_null()), errors, extensions })
    }

    fn take_error(&mut self) -> DecodeError {
        self.error.take().unwrap_or_else(|| {
            DecodeError::new(Mismatch, "the decoder does not follow its wire schema")
        })
    }

    fn core_is_spent(&mut self) -> Read<()> {
        match self.peek()? {
            None => Ok(()),
            Some(_) => {
                Err(self
                    .fail(LeftOver, format!("bytes are left over after the response, {DISAGREE}")))
            }
        }
    }

    #[inline(always)]
    fn blocks_are_spent(&mut self) -> Read<()> {
        let is_spent =
            |block: &BlockReader<'_>| block.bytes.is_none_or(|bytes| block.pos == bytes.len());
        if self.near.iter().all(is_spent)
            && self.far.iter().all(is_spent)
            && self.unclaimed.is_empty()
        {
            return Ok(());
        }
        Err(self.left_over())
    }

    #[cold]
    fn left_over(&mut self) -> super::Failed {
        let blocks = self.near.iter().chain(&self.far).zip(&self.layout.blocks);
        let unspent = blocks
            .filter_map(|(block, key)| Some((block.rest()?, key)))
            .find(|(rest, _)| !rest.is_empty());
        let (offset, what) = match unspent {
            Some((rest, block)) => {
                (self.offset_of(rest), format!("bytes are left over in the block `{}`", block.key))
            }
            None => (self.unclaimed.start, "a block is left over".into()),
        };
        self.mark(offset);
        self.fail(LeftOver, format!("{what}, {DISAGREE}"))
    }
}
