//! `argo proxy`: listens, reloads and shuts down.
//!
//! A request goes from a `connection` on one of the `workers` through `exchange`, the Argo layer
//! and `upstream`. Its answer comes back the same way, and through `compression`.

mod activity;
mod admin;
mod args;
mod compression;
mod connection;
mod exchange;
mod headers;
mod log;
mod metrics;
mod refusal;
mod system;
mod trip;
mod upload;
mod upstream;
mod workers;

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use argo_server::{ArgoLayer, Budget, ManifestError};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use crate::client::{self, Endpoint};
use crate::failure::{self, Failure, Result};
use crate::files;
pub use args::Args;
use connection::Visitor;
use metrics::Metrics;
use system::{Signal, Signals};
use workers::Workers;

/// What all connections share.
struct Proxy {
    args: Args,
    layer: RwLock<ArgoLayer>,
    budget: Budget,
    /// Runs long jobs, with `spawn_blocking`.
    background: Handle,
    /// A permit for each connection that may still be accepted.
    places: Arc<Semaphore>,
    is_stopping: watch::Sender<bool>,
    metrics: Metrics,
}

pub fn run(args: Args) -> Result {
    system::restart_to_return_freed_memory();
    let background = system::background_threads().map_err(client::cannot_start)?;
    let budget = Budget::new(args.max_buffered_bytes);
    let proxy = Arc::new(Proxy {
        layer: load_layer(&args, &budget, background.handle())?.into(),
        budget,
        background: background.handle().clone(),
        places: Arc::new(Semaphore::new(args.max_connections as usize)),
        is_stopping: watch::Sender::new(false),
        metrics: Metrics::default(),
        args,
    });
    log::start(proxy.args.verbose);
    system::allow_open_files(proxy.args.max_connections);
    let result = client::block_on(serve(proxy));
    background.shutdown_background();
    result
}

/// Reads the schema, the operations and the manifests.
fn load_layer(args: &Args, budget: &Budget, background: &Handle) -> Result<ArgoLayer> {
    let schema = args.schema.load()?;
    files::require(&args.operations)?;
    let known = args.client_directives.apply(schema.clone()).check_files(&args.operations)?;
    let lacking = schema.scalars_without_codec().join(", ");
    if !lacking.is_empty() {
        failure::tell(format_args!(
            "warning: an operation that selects one of these scalars stays JSON until it has a codec: {lacking}"
        ));
    }
    let background = background.clone();
    let mut layer = ArgoLayer::new(schema)
        .dialect(args.dialect.dialect)
        .budget(budget.clone())
        .offload_with(move |job| drop(background.spawn_blocking(job)));
    for operation in known.operations() {
        layer = layer.register(operation.document())?;
    }
    for path in &args.manifest {
        layer = layer.register_manifest(files::read(path)?).map_err(|error| match error {
            ManifestError::Operation(error) => {
                failure::diagnostics(error.diagnostics());
                Failure::Invalid(format!("{} does not fit the schema", path.display()))
            }
            other => Failure::Invalid(format!("{}: {other}", path.display())),
        })?;
    }
    Ok(layer)
}

impl Proxy {
    fn layer(&self) -> ArgoLayer {
        self.layer.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Requests under way finish with the layer that they began with.
    fn reload(&self) {
        let loaded = load_layer(&self.args, &self.budget, &self.background);
        self.metrics.count_reload(loaded.is_ok());
        match loaded {
            Ok(mut layer) => {
                // The old one is freed outside the lock.
                std::mem::swap(
                    &mut layer,
                    &mut self.layer.write().unwrap_or_else(PoisonError::into_inner),
                );
                failure::tell("reloaded the schema and operations");
            }
            Err(failure) => {
                failure.report();
                failure::tell("cannot reload; keeping the old schema and operations");
            }
        }
    }
}

async fn serve(proxy: Arc<Proxy>) -> Result {
    let args = &proxy.args;
    let mut signals = Signals::new().map_err(client::cannot_start)?;
    let workers = Workers::start(&Endpoint::new(&args.upstream)?)?;
    let (listener, address) = listen(args.listen)?;
    if let Some((listener, address)) = args.admin.map(listen).transpose()? {
        failure::tell(format_args!("admin on http://{address}"));
        tokio::spawn(accept_operators(proxy.clone(), listener));
    }
    failure::tell(format_args!("listening on http://{address} for {}", args.upstream));
    let accepting = tokio::spawn(accept_clients(proxy.clone(), listener, workers));
    let reloads = watch::Sender::new(());
    tokio::spawn(reload_when_asked(proxy.clone(), reloads.subscribe()));
    while let Signal::Reload = signals.next().await {
        reloads.send_replace(());
    }

    accepting.abort();
    let _ = accepting.await;
    proxy.is_stopping.send_replace(true);
    failure::tell("shutting down, once the requests under way are answered");
    tokio::select! {
        _ = proxy.places.acquire_many(args.max_connections) => {}
        () = tokio::time::sleep(args.shutdown_timeout) => {
            tracing::warn!("--shutdown-timeout has passed; cutting the requests still under way");
        }
        () = async { while let Signal::Reload = signals.next().await {} } => {}
    }
    Ok(())
}

/// One at a time, so that the files that were read last are those that stay.
async fn reload_when_asked(proxy: Arc<Proxy>, mut asked: watch::Receiver<()>) {
    while asked.changed().await.is_ok() {
        let proxy = proxy.clone();
        let _ = tokio::task::spawn_blocking(move || proxy.reload()).await;
    }
}

async fn accept_clients(proxy: Arc<Proxy>, listener: TcpListener, workers: Workers) {
    while let Some((stream, peer, place)) = accept(&listener, &proxy.places).await {
        workers.serve(proxy.clone(), stream, peer, place);
    }
}

async fn accept_operators(proxy: Arc<Proxy>, listener: TcpListener) {
    let places = Arc::new(Semaphore::new(admin::MAX_CONNECTIONS));
    while let Some((stream, _, place)) = accept(&listener, &places).await {
        let proxy = proxy.clone();
        tokio::spawn(async move {
            let serving = connection::serve(&proxy, stream, Visitor::Operator);
            let _ = tokio::time::timeout(admin::TIMEOUT, serving).await;
            drop(place);
        });
    }
}

fn listen(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    let bind = || -> io::Result<_> {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // On Windows this would let another program take the port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        let bound = socket.local_addr()?;
        Ok((socket.listen(4096)?, bound))
    };
    bind().map_err(|error| Failure::Network(format!("cannot listen on {address}: {error}")))
}

/// The next connection, once there is a place for it. Those behind it wait in the system's queue.
async fn accept(
    listener: &TcpListener,
    places: &Arc<Semaphore>,
) -> Option<(TcpStream, SocketAddr, OwnedSemaphorePermit)> {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => {
                return Some((stream, peer, places.clone().acquire_owned().await.ok()?));
            }
            Err(error) => {
                tracing::warn!("cannot accept a connection: {error}");
                // Most likely there are no file descriptors left, for now.
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
}
