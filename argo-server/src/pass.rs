//! Why an answer stays as it is.

use std::borrow::Cow;

/// The longest detail that is logged or cached. It may quote a stranger's names.
const MAX_DETAIL: usize = 200;

#[derive(Clone)]
pub(crate) struct Pass {
    /// One of the names that `docs/server.md` lists.
    pub reason: &'static str,
    pub detail: Cow<'static, str>,
}

impl Pass {
    pub fn new(reason: &'static str, detail: &'static str) -> Self {
        Self { reason, detail: detail.into() }
    }

    pub fn because(reason: &'static str, detail: impl ToString) -> Self {
        Self {
            reason,
            detail: detail.to_string().chars().take(MAX_DETAIL).collect::<String>().into(),
        }
    }

    pub fn report(&self) {
        let Self { reason, detail } = self;
        // These two are faults of the server's own, which no client can bring about at will.
        if matches!(*reason, "response_mismatch" | "internal_error") {
            tracing::warn!(target: "argo_server", reason, %detail, "not answering in Argo");
        } else {
            tracing::debug!(target: "argo_server", reason, %detail, "not answering in Argo");
        }
    }

    /// Runs `work`, so that even a bug of ours leaves the request working.
    pub fn guard<T>(work: impl FnOnce() -> Result<T, Self>) -> Result<T, Self> {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(Self::new("internal_error", "the layer panicked")))
    }
}
