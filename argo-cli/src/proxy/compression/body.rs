//! A body that is compressed piece by piece, as the client takes it.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use argo_server::Reservation;
use bytes::Bytes;
use hyper::body::{Body, Frame};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;

use super::coding::{Coding, Encoder};
use crate::client::{AnyBody, AnyError};

/// So much of a body is compressed on the request's own thread, and the rest in the background.
pub const IN_PLACE_BYTES: usize = 32 << 10;
/// The most that is compressed ahead of the client.
const PIECE_BYTES: usize = 256 << 10;

pub struct Compressed {
    source: AnyBody,
    source_len: Option<u64>,
    has_source_ended: bool,
    /// Taken from the source, and not yet given to the encoder.
    input: Bytes,
    given: usize,
    is_flushed: bool,
    state: State,
    background: Handle,
    room: Option<Reservation>,
}

enum State {
    New(Coding),
    Waiting(Encoder),
    Working(JoinHandle<io::Result<(Self, Vec<u8>)>>),
    Ended,
}

/// What follows the writing of a piece.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    More,
    Flush,
    Finish,
}

impl Compressed {
    pub fn new(source: AnyBody, coding: Coding, room: Reservation, background: Handle) -> Self {
        Self {
            source_len: source.size_hint().exact(),
            source,
            has_source_ended: false,
            input: Bytes::new(),
            given: 0,
            is_flushed: true,
            state: State::New(coding),
            background,
            room: Some(room),
        }
    }

    fn poll_piece(&mut self, context: &mut Context<'_>) -> Poll<Result<(Bytes, Then), AnyError>> {
        if self.input.is_empty() {
            match Pin::new(&mut self.source).poll_frame(context)? {
                Poll::Ready(Some(frame)) => {
                    self.input = frame.into_data().unwrap_or_default();
                    self.has_source_ended = self.source.is_end_stream();
                }
                Poll::Ready(None) => self.has_source_ended = true,
                Poll::Pending if self.is_flushed => return Poll::Pending,
                // What the server has sent must not wait for what it has not.
                Poll::Pending => return Poll::Ready(Ok((Bytes::new(), Then::Flush))),
            }
        }
        let piece = self.input.split_to(self.input.len().min(PIECE_BYTES));
        let is_last = self.has_source_ended && self.input.is_empty();
        Poll::Ready(Ok((piece, if is_last { Then::Finish } else { Then::More })))
    }
}

fn encode(
    state: State,
    len: Option<u64>,
    piece: &[u8],
    then: Then,
) -> io::Result<(State, Vec<u8>)> {
    let mut encoder = match state {
        State::New(coding) => Encoder::new(coding, len)?,
        State::Waiting(encoder) => encoder,
        State::Working(_) | State::Ended => return Ok((state, Vec::new())),
    };
    encoder.writer().write_all(piece)?;
    match then {
        Then::More => {}
        Then::Flush => encoder.writer().flush()?,
        Then::Finish => return Ok((State::Ended, encoder.finish()?)),
    }
    let output = encoder.take_output();
    Ok((State::Waiting(encoder), output))
}

impl Body for Compressed {
    type Data = Bytes;
    type Error = AnyError;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, AnyError>>> {
        let this = self.get_mut();
        loop {
            let output;
            (this.state, output) = match &mut this.state {
                State::Ended => {
                    this.room.take();
                    return Poll::Ready(None);
                }
                State::Working(job) => ready!(Pin::new(job).poll(context))??,
                State::New(_) | State::Waiting(_) => {
                    let (piece, then) = ready!(this.poll_piece(context))?;
                    this.is_flushed = then == Then::Flush;
                    this.given = this.given.saturating_add(piece.len());
                    let (state, len) =
                        (std::mem::replace(&mut this.state, State::Ended), this.source_len);
                    let step = move || encode(state, len, &piece, then);
                    if this.given <= IN_PLACE_BYTES {
                        step()?
                    } else {
                        (State::Working(this.background.spawn_blocking(step)), Vec::new())
                    }
                }
            };
            if !output.is_empty() {
                return Poll::Ready(Some(Ok(Frame::data(output.into()))));
            }
        }
    }
}
