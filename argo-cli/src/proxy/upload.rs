//! A request's body. A short one is awaited whole, and a long one streams to the server.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use http::HeaderMap;
use http::header::EXPECT;
use http_body_util::BodyExt;
use hyper::body::{Body, Frame, Incoming, SizeHint};

use super::refusal::Refusal;
use super::trip::Trip;

/// How much of a body comes before the server hears of its request.
const AWAITED_BYTES: usize = 64 << 10;
/// How long the rest of a refused body is taken and thrown away.
const LINGER: Duration = Duration::from_secs(5);

pub struct Upload {
    awaited: Bytes,
    rest: Option<Incoming>,
    /// How many more bytes may come.
    allowance: usize,
    trip: Trip,
}

impl Upload {
    pub async fn begin(
        headers: &HeaderMap,
        body: Incoming,
        limit: usize,
        trip: &Trip,
    ) -> Result<Self, Refusal> {
        if body.size_hint().lower() > limit as u64 {
            // A client that asks first has sent nothing yet.
            if !headers.contains_key(EXPECT) {
                discard(body);
            }
            return Err(Refusal::BodyTooLarge);
        }
        let mut upload =
            Self { awaited: Bytes::new(), rest: Some(body), allowance: limit, trip: trip.clone() };
        let mut awaited = BytesMut::new();
        while awaited.len() < AWAITED_BYTES
            && let Some(data) = poll_fn(|context| upload.poll_rest(context)).await
        {
            awaited.extend_from_slice(&data?);
        }
        upload.awaited = awaited.freeze();
        Ok(upload)
    }

    fn poll_rest(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<Bytes, Refusal>>> {
        let Some(rest) = &mut self.rest else { return Poll::Ready(None) };
        let frame = Pin::new(&mut *rest).poll_frame(context);
        self.trip.set_awaits_client(frame.is_pending());
        let data = match ready!(frame) {
            Some(Err(_)) => return Poll::Ready(Some(Err(self.trip.fail(Refusal::BodyCut)))),
            Some(Ok(frame)) => frame.into_data().ok(),
            None => None,
        };
        let Some(allowance) = self.allowance.checked_sub(data.as_ref().map_or(0, Bytes::len))
        else {
            return Poll::Ready(Some(Err(self.trip.fail(Refusal::BodyTooLarge))));
        };
        self.allowance = allowance;
        if data.is_none() || rest.is_end_stream() {
            self.rest = None;
            self.trip.request_ended();
        }
        Poll::Ready(data.map(Ok))
    }
}

/// A server may answer, or fail, before it has taken the whole body.
impl Drop for Upload {
    fn drop(&mut self) {
        if let Some(rest) = self.rest.take() {
            discard(rest);
        }
    }
}

/// Closing on a client that is still sending resets its connection, and it never sees the answer.
fn discard(mut body: Incoming) {
    let drain = async move { while let Some(Ok(_)) = body.frame().await {} };
    if let Ok(runtime) = tokio::runtime::Handle::try_current() {
        runtime.spawn(async { tokio::time::timeout(LINGER, drain).await });
    }
}

impl Body for Upload {
    type Data = Bytes;
    type Error = Refusal;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Refusal>>> {
        if self.awaited.is_empty() {
            self.poll_rest(context).map_ok(Frame::data)
        } else {
            Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut self.awaited)))))
        }
    }

    fn is_end_stream(&self) -> bool {
        self.awaited.is_empty() && self.rest.is_none()
    }

    fn size_hint(&self) -> SizeHint {
        let rest = self.rest.as_ref().map_or(Some(0), |rest| rest.size_hint().exact());
        rest.map_or_else(SizeHint::new, |rest| {
            SizeHint::with_exact(rest + self.awaited.len() as u64)
        })
    }
}
