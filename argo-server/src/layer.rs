//! [`ArgoLayer`] and its options.

use std::fmt;
use std::sync::Arc;

use argo_codegen::{Error, Schema};
use argo_runtime::{DecodeOptions, Dialect};

use crate::ArgoService;
use crate::operations::Operations;

/// Wraps a GraphQL-over-HTTP service so that it can answer in Argo. Clones share one cache.
///
/// ```
/// use argo_server::{ArgoLayer, Dialect};
///
/// let layer = ArgoLayer::new("type Query { name: String! }".parse()?)
///     .dialect(Dialect::Erlang)
///     .cache_bytes(4 << 20)
///     .register("query Name{name}")?;
/// # Ok::<(), argo_server::SchemaError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ArgoLayer(pub(crate) Arc<Settings>);

#[derive(Clone)]
pub(crate) struct Settings {
    pub operations: Operations,
    pub dialect: Dialect,
    pub max_request_bytes: usize,
    pub max_response_bytes: usize,
}

impl ArgoLayer {
    /// A layer for the service that has this schema.
    pub fn new(schema: Schema) -> Self {
        Self(Arc::new(Settings {
            operations: Operations::new(schema, 32 << 20),
            dialect: Dialect::Reference,
            max_request_bytes: 1 << 20,
            max_response_bytes: DecodeOptions::new().get_max_message_bytes(),
        }))
    }

    /// Sets the dialect of the answers. The default is the reference one.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        Arc::make_mut(&mut self.0).dialect = dialect;
        self
    }

    /// Sets the memory for the wire schemas of operations that are not registered. The least
    /// recently used go first. The default is 32 MiB.
    pub fn cache_bytes(mut self, bytes: usize) -> Self {
        Arc::make_mut(&mut self.0).operations.resize_cache(bytes);
        self
    }

    /// Sets the largest request body that is looked into. The default is 1 MiB.
    pub fn max_request_bytes(mut self, bytes: usize) -> Self {
        Arc::make_mut(&mut self.0).max_request_bytes = bytes;
        self
    }

    /// Sets the largest JSON body that is transcoded. The default is 64 MiB.
    pub fn max_response_bytes(mut self, bytes: usize) -> Self {
        Arc::make_mut(&mut self.0).max_response_bytes = bytes;
        self
    }

    /// Derives the operations of `document` now and keeps them for good. A request finds them by
    /// that exact text, or by its SHA-256 as a persisted query.
    ///
    /// # Errors
    /// If the document is not valid for the schema.
    pub fn register(mut self, document: &str) -> Result<Self, Error> {
        Arc::make_mut(&mut self.0).operations.register(None, document)?;
        Ok(self)
    }

    /// [`Self::register`], also under the hash or `documentId` by which your server knows it.
    ///
    /// # Errors
    /// If the document is not valid for the schema.
    pub fn register_as(mut self, id: &str, document: &str) -> Result<Self, Error> {
        Arc::make_mut(&mut self.0).operations.register(Some(id), document)?;
        Ok(self)
    }

    /// How much of [`Self::cache_bytes`] is in use.
    pub fn cached_bytes(&self) -> usize {
        self.0.operations.cached_bytes()
    }
}

impl<S> tower_layer::Layer<S> for ArgoLayer {
    type Service = ArgoService<S>;

    fn layer(&self, inner: S) -> ArgoService<S> {
        ArgoService { inner, layer: self.clone() }
    }
}

impl fmt::Debug for ArgoLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArgoLayer").field("dialect", &self.0.dialect).finish_non_exhaustive()
    }
}
