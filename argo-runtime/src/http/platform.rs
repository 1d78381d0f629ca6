//! What differs in a browser, where reqwest calls `fetch`.

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
pub(super) use browser::{BoxStream, SendIfNative, with_body};
#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
pub(super) use native::{BoxStream, SendIfNative, with_body};

#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
mod native {
    use std::io::{self, Read};
    pub use std::marker::Send as SendIfNative;

    pub use futures_util::stream::BoxStream;
    use futures_util::stream::try_unfold;
    use http::HeaderMap;
    use http::header::CONTENT_LENGTH;
    use reqwest::RequestBuilder;

    use crate::http::ClientError;
    use crate::http::body::{Body, Pieces};

    /// How much of a file is read at a time.
    const CHUNK_BYTES: usize = 256 << 10;

    pub fn with_body(builder: RequestBuilder, body: Body) -> Result<RequestBuilder, ClientError> {
        Ok(match body {
            Body::Whole(bytes) => builder.body(bytes),
            // Many servers refuse a body of unknown length.
            Body::Streamed { pieces, len } => builder
                .headers(HeaderMap::from_iter([(CONTENT_LENGTH, len.into())]))
                .body(reqwest::Body::wrap_stream(try_unfold(pieces, next_chunk))),
        })
    }

    async fn next_chunk(mut pieces: Pieces) -> io::Result<Option<(Vec<u8>, Pieces)>> {
        let read = move || {
            let mut chunk = Vec::with_capacity(CHUNK_BYTES);
            let len = pieces.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
            Ok((len > 0).then_some((chunk, pieces)))
        };
        tokio::task::spawn_blocking(read).await?
    }
}

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod browser {
    pub use futures_util::stream::LocalBoxStream as BoxStream;
    use reqwest::RequestBuilder;

    use crate::http::ClientError;
    use crate::http::body::Body;

    /// No bound: JavaScript's values stay on their thread.
    pub trait SendIfNative {}

    impl<T> SendIfNative for T {}

    pub fn with_body(builder: RequestBuilder, body: Body) -> Result<RequestBuilder, ClientError> {
        Ok(builder.body(body.into_bytes()?))
    }
}
