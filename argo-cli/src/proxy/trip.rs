//! Whom a request is waiting for until its answer's status goes out, and what went wrong.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::refusal::Refusal;
use crate::client::AnyError;
use crate::failure::with_causes;

/// The client has the timeout to send its body, and then the server has it again to answer.
#[derive(Clone)]
pub struct Trip {
    state: Arc<Mutex<State>>,
    pub timeout: Duration,
}

struct State {
    /// `None` once the whole answer is here. Transcoding is no fault of the server's.
    deadline: Option<Instant>,
    awaits_client: bool,
    failure: Option<Refusal>,
}

impl Trip {
    pub fn new(timeout: Duration) -> Self {
        let deadline = Some(Instant::now() + timeout);
        Self {
            state: Arc::new(State { deadline, awaits_client: false, failure: None }.into()),
            timeout,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_awaits_client(&self, awaits_client: bool) {
        self.state().awaits_client = awaits_client;
    }

    pub fn request_ended(&self) {
        if let Some(deadline) = &mut self.state().deadline {
            *deadline = Instant::now() + self.timeout;
        }
    }

    pub fn answer_ended(&self) {
        self.state().deadline = None;
    }

    /// Gives the first failure, of which any later one is only the effect.
    pub fn fail(&self, refusal: Refusal) -> Refusal {
        *self.state().failure.get_or_insert(refusal)
    }

    pub fn upstream_failed(&self, error: impl Into<AnyError>) -> Refusal {
        if self.check().is_ok() {
            tracing::warn!("the upstream server failed: {}", with_causes(&*error.into()));
        }
        self.fail(Refusal::UpstreamFailed)
    }

    pub fn upstream_is_late(&self) -> Refusal {
        tracing::warn!("the upstream server did not answer within {:?}", self.timeout);
        self.fail(Refusal::UpstreamLate)
    }

    pub fn check(&self) -> Result<(), Refusal> {
        self.state().failure.map_or(Ok(()), Err)
    }

    pub async fn expired(&self) -> Refusal {
        loop {
            let State { deadline, awaits_client, .. } = *self.state();
            match deadline {
                None => std::future::pending().await,
                Some(deadline) if deadline > Instant::now() => sleep_until(deadline).await,
                Some(_) if awaits_client => return Refusal::BodyLate,
                Some(_) => return self.upstream_is_late(),
            }
        }
    }
}
