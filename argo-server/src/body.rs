//! A body that can be looked into and still be handed on whole.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};

use crate::Reservation;

/// The body of the requests and responses that have been through the layer: whatever it has read
/// of a `B`, then the rest of it, trailers and errors included.
pub struct ArgoBody<B: Body> {
    read: Bytes,
    /// The trailers or the error that ended the reading.
    stopped_at: Option<Box<Result<Frame<Bytes>, B::Error>>>,
    rest: Option<Pin<Box<B>>>,
}

/// Why a body was not read to its end.
pub(crate) enum Unread {
    TooLarge,
    OverBudget,
    Trailers,
    Failed,
}

impl<B: Body<Data = Bytes>> ArgoBody<B> {
    pub(crate) fn new(body: B) -> Self {
        Self { read: Bytes::new(), stopped_at: None, rest: Some(Box::pin(body)) }
    }

    pub(crate) fn whole(bytes: Bytes) -> Self {
        Self { read: bytes, stopped_at: None, rest: None }
    }

    /// Reads to the end, unless the body is over `limit`, or `room` cannot grow to `copies` times
    /// its size. Either way, nothing is lost from the body. One copy's room stays with the bytes.
    pub(crate) async fn read_up_to(
        &mut self,
        limit: usize,
        room: &mut Reservation,
        copies: usize,
    ) -> Result<Bytes, Unread> {
        let mut joined = Vec::new();
        let outcome = loop {
            let Some(rest) = &mut self.rest else { break Ok(()) };
            let coming = usize::try_from(rest.size_hint().lower()).unwrap_or(usize::MAX);
            let least = coming.saturating_add(self.read.len() + joined.len());
            if least > limit {
                break Err(Unread::TooLarge);
            }
            if !room.grow_to(least.saturating_mul(copies)) {
                break Err(Unread::OverBudget);
            }
            match poll_fn(|context| rest.as_mut().poll_frame(context))
                .await
                .map(|frame| frame.map(Frame::into_data))
            {
                None => self.rest = None,
                // Most bodies are one frame, which needs no copy.
                Some(Ok(Ok(data))) if self.read.is_empty() && joined.is_empty() => self.read = data,
                Some(Ok(Ok(data))) => {
                    joined.reserve(least.saturating_sub(joined.len()));
                    joined.extend_from_slice(&std::mem::take(&mut self.read));
                    joined.extend_from_slice(&data);
                }
                Some(Ok(Err(trailers))) => {
                    self.stopped_at = Some(Box::new(Ok(trailers)));
                    break Err(Unread::Trailers);
                }
                Some(Err(error)) => {
                    (self.stopped_at, self.rest) = (Some(Box::new(Err(error))), None);
                    break Err(Unread::Failed);
                }
            }
        };
        let read = if joined.is_empty() { std::mem::take(&mut self.read) } else { joined.into() };
        self.read = room.attach_to(read);
        outcome.map(|()| self.read.clone())
    }
}

impl<B: Body<Data = Bytes>> Body for ArgoBody<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        let this = self.get_mut();
        if !this.read.is_empty() {
            return Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut this.read)))));
        }
        match (this.stopped_at.take(), &mut this.rest) {
            (Some(frame), _) => Poll::Ready(Some(*frame)),
            (None, Some(rest)) => rest.as_mut().poll_frame(context),
            (None, None) => Poll::Ready(None),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.read.is_empty()
            && self.stopped_at.is_none()
            && self.rest.as_ref().is_none_or(|rest| rest.is_end_stream())
    }

    fn size_hint(&self) -> SizeHint {
        let rest = match (&self.stopped_at, &self.rest) {
            // An exact length would pass a cut body off as whole, and leave no room for trailers.
            (Some(_), _) => SizeHint::new(),
            (None, Some(rest)) => rest.size_hint(),
            (None, None) => SizeHint::with_exact(0),
        };
        let (mut hint, read) = (SizeHint::new(), self.read.len() as u64);
        hint.set_lower(rest.lower().saturating_add(read));
        if let Some(upper) = rest.upper() {
            hint.set_upper(upper.saturating_add(read));
        }
        hint
    }
}

/// An empty body, which layers such as CORS need.
impl<B: Body<Data = Bytes>> Default for ArgoBody<B> {
    fn default() -> Self {
        Self::whole(Bytes::new())
    }
}

impl<B: Body> fmt::Debug for ArgoBody<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArgoBody").field("read", &self.read.len()).finish_non_exhaustive()
    }
}
