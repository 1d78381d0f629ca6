//! The connections to the upstream server, and the bodies of its answers.
//!
//! The task that serves a client also drives the link that its request is on. That saves two
//! switches between tasks for each request, and a client that stops reading holds the server back.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use bytes::Bytes;
use http::header::{HOST, UPGRADE};
use http::uri::PathAndQuery;
use http::{Request, Response, StatusCode, Uri, Version};
use hyper::body::{Body, Frame, Incoming, SizeHint};
use hyper::client::conn::http1::SendRequest;
use tokio::time::{Instant, Sleep, sleep};

use super::headers::{self, OpenEnded};
use super::refusal::Refusal;
use super::trip::Trip;
use crate::client::{AnyBody, AnyError, Driver, Endpoint};

/// Shorter than the 5 seconds after which Node.js closes an idle connection under us.
const MAX_IDLE: Duration = Duration::from_secs(4);
/// How much of one answer is taken before the other clients get their turn.
const TURN_BYTES: usize = 128 << 10;

pub struct Upstream {
    endpoint: Endpoint,
    /// With the time when each became idle, oldest first.
    idle: Mutex<Vec<(Link, Instant)>>,
}

struct Link {
    sender: SendRequest<AnyBody>,
    /// `None` once the connection has ended.
    driver: Option<Driver>,
}

impl Link {
    /// An error reaches the request, or its answer's body.
    fn drive(&mut self, context: &mut Context<'_>) {
        self.driver.take_if(|driver| driver.as_mut().poll(context).is_ready());
    }
}

/// For polling what cannot change unless this task changes it.
fn without_waking() -> Context<'static> {
    Context::from_waker(Waker::noop())
}

impl Upstream {
    pub fn new(endpoint: Endpoint) -> Self {
        Self { endpoint, idle: Mutex::default() }
    }

    pub async fn send(
        self: Arc<Self>,
        mut request: Request<AnyBody>,
        trip: Trip,
    ) -> Result<Response<Answer>, Refusal> {
        *request.uri_mut() =
            self.target(request.uri()).map_err(|error| trip.upstream_failed(error))?;
        *request.version_mut() = Version::HTTP_11;
        request.headers_mut().entry(HOST).or_insert_with(|| self.endpoint.host.clone());
        let may_upgrade = request.headers().contains_key(UPGRADE);

        let (response, link) =
            self.exchange(request).await.map_err(|error| trip.upstream_failed(error))?;
        let (mut head, body) = response.into_parts();
        if head.status == StatusCode::SWITCHING_PROTOCOLS && !may_upgrade {
            return Err(trip.upstream_failed("it switched protocols unasked"));
        }
        headers::prepare_response(&mut head, &body);
        let may_be_silent = head.extensions.get::<OpenEnded>().is_some();
        let mut answer = Answer {
            body,
            link: Some(link),
            upstream: self,
            trip,
            may_be_silent,
            silence: None,
            taken_this_turn: 0,
        };
        if answer.body.is_end_stream() && head.status != StatusCode::SWITCHING_PROTOCOLS {
            answer.end();
        }
        Ok(Response::from_parts(head, answer))
    }

    async fn exchange(
        &self,
        mut request: Request<AnyBody>,
    ) -> Result<(Response<Incoming>, Link), AnyError> {
        loop {
            let (mut link, is_reused) = match self.idle_link() {
                Some(link) => (link, true),
                None => {
                    // Boxed, because a TLS handshake's state would enlarge every request's.
                    let (sender, driver) = Box::pin(self.endpoint.connect()).await?;
                    (Link { sender, driver: Some(driver) }, false)
                }
            };
            // Unconstrained, because it could not ask for another turn.
            let mut response =
                pin!(tokio::task::unconstrained(link.sender.try_send_request(request)));
            let result = poll_fn(|context| {
                link.drive(context);
                response.as_mut().poll(&mut without_waking())
            });
            match result.await {
                Ok(response) => return Ok((response, link)),
                // Only a request of which no byte was sent is tried again: it may be a mutation.
                Err(mut error) => match error.take_message() {
                    Some(unsent) if is_reused => request = unsent,
                    _ => return Err(error.into_error().into()),
                },
            }
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Link, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn idle_link(&self) -> Option<Link> {
        loop {
            let (mut link, since) = self.idle().pop()?;
            // This notices if the server has closed it meanwhile.
            link.drive(&mut without_waking());
            if link.sender.is_ready() && since.elapsed() < MAX_IDLE {
                return Some(link);
            }
        }
    }

    pub async fn close_idle_links(self: Arc<Self>) {
        loop {
            sleep(Duration::from_secs(1)).await;
            self.idle().retain(|(_, since)| since.elapsed() < MAX_IDLE);
        }
    }

    /// The path and query to ask for. The host is always the upstream's, whatever the request says.
    fn target(&self, requested: &Uri) -> Result<Uri, http::Error> {
        let url = &self.endpoint.url;
        let keeps_path = url.path() == "/" && requested.path().starts_with('/');
        let path = if keeps_path { requested.path() } else { url.path() };
        let target = match (url.query(), requested.query()) {
            (None, None) => PathAndQuery::try_from(path),
            (Some(query), None) | (None, Some(query)) => format!("{path}?{query}").try_into(),
            (Some(ours), Some(theirs)) => format!("{path}?{ours}&{theirs}").try_into(),
        };
        Ok(target?.into())
    }
}

/// The body of the server's answer. Dropping it before its end closes the link.
pub struct Answer {
    body: Incoming,
    link: Option<Link>,
    upstream: Arc<Upstream>,
    trip: Trip,
    may_be_silent: bool,
    /// Runs while the server keeps us waiting.
    silence: Option<Pin<Box<Sleep>>>,
    taken_this_turn: usize,
}

impl Answer {
    fn end(&mut self) {
        self.trip.answer_ended();
        if let Some(mut link) = self.link.take() {
            link.drive(&mut without_waking());
            // It is not ready if it has closed, or is still sending the request.
            if link.sender.is_ready() {
                self.upstream.idle().push((link, Instant::now()));
            }
        }
    }

    fn poll_silence(&mut self, context: &mut Context<'_>) -> Poll<Refusal> {
        if self.may_be_silent {
            return Poll::Pending;
        }
        let silence = self.silence.get_or_insert_with(|| Box::pin(sleep(self.trip.timeout)));
        silence.as_mut().poll(context).map(|()| self.trip.upstream_is_late())
    }
}

impl Body for Answer {
    type Data = Bytes;
    type Error = Refusal;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Refusal>>> {
        let this = self.get_mut();
        if this.taken_this_turn >= TURN_BYTES {
            this.taken_this_turn = 0;
            ready!(pin!(tokio::task::yield_now()).poll(context));
        }
        let mut frame = Pin::new(&mut this.body).poll_frame(&mut without_waking());
        if let (Poll::Pending, Some(link)) = (&frame, &mut this.link) {
            link.drive(context);
            frame = Pin::new(&mut this.body).poll_frame(context);
        }
        let Poll::Ready(frame) = frame else {
            this.taken_this_turn = 0;
            return this.poll_silence(context).map(|refusal| Some(Err(refusal)));
        };
        this.silence = None;
        let frame = frame.transpose().map_err(|error| this.trip.upstream_failed(error))?;
        // Trailers are dropped, as the header that announces them is.
        let data = frame.and_then(|frame| frame.into_data().ok());
        this.taken_this_turn += data.as_ref().map_or(0, Bytes::len);
        if data.is_none() || this.body.is_end_stream() {
            this.end();
        }
        Poll::Ready(data.map(|data| Ok(Frame::data(data))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
