//! Subscriptions over HTTP: one answer, whose body is a stream of JSON responses.

mod events;
mod frame;
mod multipart;
mod sse;

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, FusedStream, Stream};
use http::header::ACCEPT;
use http::{HeaderMap, HeaderValue};

use super::platform::BoxStream;
use super::transport::{Exchange, read_reqwest};
use super::{ClientError, ClientOptions, ResponseReader};
use crate::model::response::Response;
use crate::operation::Operation;
use events::{Events, Framing};

/// async-graphql takes the multipart protocol only with both of these parameters.
const STREAMS_THEN_JSON: &str = "text/event-stream, \
    multipart/mixed;boundary=\"graphql\";subscriptionSpec=\"1.0\", \
    application/graphql-response+json;q=0.9, application/json;q=0.8";

pub(super) fn headers() -> HeaderMap {
    HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static(STREAMS_THEN_JSON))])
}

type Item<O> = Result<Response<<O as Operation>::Data>, ClientError>;

/// The events of a subscription, as a [`Stream`]. See
/// [`subscribe_operation`](super::SendOperation::subscribe_operation).
///
/// An event that cannot be decoded is an error, and the next one follows it. A lost connection or
/// an event over the size limit is an error that ends the stream. So a stream that ends without
/// one was completed by the server.
///
/// The connection is read only while the stream is polled, and dropping the stream closes it.
#[must_use = "dropping a subscription cancels it"]
pub struct Subscription<O: Operation>(State<O>);

enum State<O: Operation> {
    Streaming(BoxStream<'static, Item<O>>),
    /// The server gave one plain response.
    Answered(Box<Response<O::Data>>),
    Ended,
}

impl<O: Operation> Subscription<O> {
    pub(super) async fn start(
        mut exchange: Exchange,
        options: ClientOptions,
    ) -> Result<Self, ClientError> {
        Ok(Self(match open::<O>(&mut exchange, &options).await? {
            Answer::Plain(response) => State::Answered(response),
            Answer::Stream(stream) => {
                let (events, reader) = *stream;
                let source = Source { exchange, options, events, reader };
                State::Streaming(Box::pin(stream::unfold(Some(source), |source| async {
                    source?.next().await
                })))
            }
        }))
    }
}

enum Answer<O: Operation> {
    Plain(Box<Response<O::Data>>),
    Stream(Box<(Events, ResponseReader<O>)>),
}

async fn open<O: Operation>(
    exchange: &mut Exchange,
    options: &ClientOptions,
) -> Result<Answer<O>, ClientError> {
    loop {
        let answer = exchange.send().await?;
        let limit = options.decode_options().max_message_bytes;
        if let Some(framing) = Framing::of(answer.headers(), limit) {
            let reader = ResponseReader::for_events(answer.status(), answer.headers(), options)?;
            return Ok(Answer::Stream(Box::new((Events::new(answer, framing), reader))));
        }
        let outcome = read_reqwest::<O>(answer, options).await;
        if !exchange.outgoing.repeats_after(&outcome) {
            return outcome.map(|response| Answer::Plain(Box::new(response)));
        }
    }
}

/// An open stream, and the means to open it again: its first event may ask for the document.
struct Source<O> {
    exchange: Exchange,
    options: ClientOptions,
    events: Events,
    reader: ResponseReader<O>,
}

impl<O: Operation> Source<O> {
    /// The next item, with the source if more can follow.
    async fn next(mut self) -> Option<(Item<O>, Option<Self>)> {
        loop {
            match self.events.next().await {
                Err(error) => return Some((Err(error), None)),
                Ok(json) => {
                    let item = self.reader.read(&json?);
                    if !self.exchange.outgoing.repeats_after(&item) {
                        return Some((item, Some(self)));
                    }
                }
            }
            (self.events, self.reader) = match open::<O>(&mut self.exchange, &self.options).await {
                Ok(Answer::Stream(stream)) => *stream,
                Ok(Answer::Plain(response)) => return Some((Ok(*response), None)),
                Err(error) => return Some((Err(error), None)),
            };
        }
    }
}

impl<O: Operation> Stream for Subscription<O> {
    type Item = Result<Response<O::Data>, ClientError>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let State::Streaming(items) = &mut self.0
            && let Some(item) = std::task::ready!(items.as_mut().poll_next(context))
        {
            return Poll::Ready(Some(item));
        }
        Poll::Ready(match std::mem::replace(&mut self.0, State::Ended) {
            State::Answered(response) => Some(Ok(*response)),
            _ => None,
        })
    }
}

impl<O: Operation> FusedStream for Subscription<O> {
    fn is_terminated(&self) -> bool {
        matches!(self.0, State::Ended)
    }
}

impl<O: Operation> fmt::Debug for Subscription<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").field("operation", &O::NAME).finish_non_exhaustive()
    }
}
