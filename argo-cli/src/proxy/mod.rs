//! `argo proxy`: listens, serves connections, and ends on a signal.

mod forward;

use std::convert::Infallible;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use argo_server::ArgoLayer;
use http::Uri;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tower::{Layer, ServiceExt};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, NotForContentType, Predicate};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::failure::{self, Failure, Result};
use crate::options::{DialectOption, SchemaOptions, require_schema};
use crate::{client, files};
use forward::Upstream;

/// Stand in front of a GraphQL server, and answer in Argo for it
#[derive(clap::Args)]
#[command(
    mut_arg("schema", require_schema),
    after_help = "\
Example:
  argo proxy --schema schema.graphql --upstream http://localhost:4000/graphql --listen 127.0.0.1:4001"
)]
pub struct Args {
    #[command(flatten)]
    schema: SchemaOptions,
    /// The server's endpoint. If it has no path, each request keeps its own
    #[arg(long, value_name = "URL", value_parser = client::parse_url)]
    upstream: Uri,
    /// The address to listen on, or just a port on loopback
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:4001", value_parser = parse_address)]
    listen: SocketAddr,
    #[command(flatten)]
    dialect: DialectOption,
    /// A file or folder of operations to know ahead, by their generated text or hash; repeatable
    #[arg(long, value_name = "PATH")]
    operations: Vec<PathBuf>,
    /// How long to wait for a client's request, and for the server's answer
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = client::parse_seconds)]
    timeout: Duration,
    /// The size of the largest request body
    #[arg(long, value_name = "BYTES", default_value_t = 10 << 20)]
    max_body_bytes: usize,
    /// Say why each answer that could have been Argo is not
    #[arg(short, long)]
    verbose: bool,
}

fn parse_address(text: &str) -> io::Result<SocketAddr> {
    match text.trim_start_matches(':').parse() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text
            .to_socket_addrs()?
            .min_by_key(SocketAddr::is_ipv6)
            .ok_or_else(|| io::ErrorKind::NotFound.into()),
    }
}

pub fn run(args: Args) -> Result {
    let schema = args.schema.load()?;
    files::require(&args.operations)?;
    let known = schema.check_files(&args.operations)?;
    let lacking = schema.scalars_without_codec().join(", ");
    if !lacking.is_empty() {
        failure::tell(format_args!(
            "warning: an operation that selects one of these scalars stays JSON until it has a codec: {lacking}"
        ));
    }
    let layer = ArgoLayer::new(schema).dialect(args.dialect.dialect);
    let layer = known
        .operations()
        .iter()
        .try_fold(layer, |layer, operation| layer.register(operation.document()))?;

    let level = if args.verbose { LevelFilter::DEBUG } else { LevelFilter::WARN };
    let log = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    tracing_subscriber::registry().with(log).with(Targets::new().with_target("argo", level)).init();
    client::block_on(serve(args, layer))
}

async fn serve(args: Args, layer: ArgoLayer) -> Result {
    let unable =
        |error: io::Error| Failure::Network(format!("cannot listen on {}: {error}", args.listen));
    let upstream = Upstream {
        client: client::for_url(&args.upstream)?,
        url: args.upstream.clone(),
        timeout: args.timeout,
    };
    let forwarding = tower::service_fn(move |request| {
        let upstream = upstream.clone();
        async move { Ok::<_, Infallible>(upstream.forward(request).await) }
    });
    // Compression would hold back the parts of a stream.
    let worthwhile = DefaultPredicate::new().and(NotForContentType::const_new("multipart/"));
    let service = CompressionLayer::new()
        .quality(CompressionLevel::Precise(4))
        .compress_when(worthwhile)
        .layer(layer.layer(forwarding));
    let service = service.map_response(|response| response.map(forward::boxed)).boxed_clone();

    let mut signals = Signals::new().map_err(unable)?;
    let listener = TcpListener::bind(args.listen).await.map_err(unable)?;
    failure::tell(format_args!(
        "listening on http://{} for {}",
        listener.local_addr().map_err(unable)?,
        args.upstream
    ));
    let connections = GracefulShutdown::new();
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = signals.next() => break,
        };
        let Ok((stream, peer)) =
            accepted.inspect_err(|error| tracing::warn!("cannot accept a connection: {error}"))
        else {
            // Most likely there are no file descriptors left, for now.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let (service, timeout, limit) = (service.clone(), args.timeout, args.max_body_bytes);
        let handle = hyper::service::service_fn(move |request| {
            let service = service.clone();
            async move {
                match forward::receive(request, peer, timeout, limit).await {
                    Ok(request) => service.oneshot(request).await,
                    Err(refusal) => Ok(refusal.into_response()),
                }
            }
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(timeout)
            .serve_connection(TokioIo::new(stream), handle);
        tokio::spawn(connections.watch(connection));
    }

    drop(listener);
    failure::tell("shutting down, once the requests under way are answered");
    tokio::select! {
        _ = tokio::time::timeout(args.timeout + Duration::from_secs(1), connections.shutdown()) => {}
        () = signals.next() => {}
    }
    Ok(())
}

/// The requests to stop. They are caught from the moment that this is made.
struct Signals {
    #[cfg(unix)]
    streams: [tokio::signal::unix::Signal; 2],
}

impl Signals {
    #[cfg(unix)]
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self { streams: [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?] })
    }

    #[cfg(unix)]
    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.streams;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }

    #[cfg(not(unix))]
    fn new() -> io::Result<Self> {
        Ok(Self {})
    }

    #[cfg(not(unix))]
    async fn next(&mut self) {
        let _ = tokio::signal::ctrl_c().await;
    }
}
