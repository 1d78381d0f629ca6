//! Sends an operation with reqwest.

use super::{ClientError, ClientErrorKind, ClientOptions, ResponseReader, body};
use crate::model::response::Response;
use crate::operation::Operation;
use crate::operation::request::Request;

mod sealed {
    pub trait Sealed {}
    impl Sealed for reqwest::RequestBuilder {}
    #[cfg(feature = "reqwest-blocking")]
    impl Sealed for reqwest::blocking::RequestBuilder {}
}

/// Sends an operation from a reqwest `post`, to which you have added any headers of your own.
///
/// ```
/// use argo_runtime::Operation;
/// use argo_runtime::http::{ClientError, SendOperation};
///
/// argo_macros::argo_query!(schema_source = "type Query { name: String! }", source = "query Name { name }");
///
/// async fn fetch(client: &reqwest::Client, url: &str) -> Result<Option<name::Data>, ClientError> {
///     let request = Name::request(name::Variables);
///     Ok(client.post(url).bearer_auth("token").send_operation(&request).await?.data)
/// }
/// ```
pub trait SendOperation: sealed::Sealed + Sized {
    /// Sends `request`, and decodes the answer from Argo or JSON.
    ///
    /// # Errors
    /// If no GraphQL response comes. GraphQL errors, on any status, are a response.
    fn send_operation<O: Operation>(
        self,
        request: &Request<O>,
    ) -> impl Future<Output = Result<Response<O::Data>, ClientError>> + Send + use<Self, O> {
        self.send_operation_with(request, &ClientOptions::new())
    }

    /// [`Self::send_operation`] with options.
    ///
    /// # Errors
    /// As [`Self::send_operation`].
    fn send_operation_with<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> impl Future<Output = Result<Response<O::Data>, ClientError>> + Send + use<Self, O>;

    /// Sets the body and headers for `request` without sending it, for callers who want the
    /// answer's status or headers. Give that answer to [`read_reqwest`].
    ///
    /// # Errors
    /// If a variable has no JSON form.
    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError>;
}

impl SendOperation for reqwest::RequestBuilder {
    fn send_operation_with<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> impl Future<Output = Result<Response<O::Data>, ClientError>> + Send + use<O> {
        let (builder, options) = (self.operation(request, options), options.clone());
        async move { read_reqwest::<O>(builder?.send().await.map_err(transport)?, &options).await }
    }

    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError> {
        Ok(self.headers(options.headers::<O>()).body(body(request)?))
    }
}

/// Decodes the answer to [`SendOperation::operation`], once you have seen its status and headers.
///
/// # Errors
/// As [`SendOperation::send_operation`].
pub async fn read_reqwest<O: Operation>(
    mut answer: reqwest::Response,
    options: &ClientOptions,
) -> Result<Response<O::Data>, ClientError> {
    let status = answer.status();
    let mut reader = ResponseReader::<O>::new(status, answer.headers(), options);
    while let Some(chunk) =
        answer.chunk().await.map_err(|error| transport(error).with_status(status))?
    {
        reader.push(&chunk)?;
    }
    reader.finish()
}

/// [`SendOperation`] for reqwest's blocking client.
///
/// ```
/// use argo_runtime::Operation;
/// use argo_runtime::http::{ClientError, SendOperationBlocking};
///
/// argo_macros::argo_query!(schema_source = "type Query { name: String! }", source = "query Name { name }");
///
/// fn fetch(client: &reqwest::blocking::Client, url: &str) -> Result<Option<name::Data>, ClientError> {
///     Ok(client.post(url).send_operation(&Name::request(name::Variables))?.data)
/// }
/// ```
#[cfg(feature = "reqwest-blocking")]
pub trait SendOperationBlocking: sealed::Sealed + Sized {
    /// Sends `request`, and decodes the answer from Argo or JSON.
    ///
    /// # Errors
    /// If no GraphQL response comes. GraphQL errors, on any status, are a response.
    fn send_operation<O: Operation>(
        self,
        request: &Request<O>,
    ) -> Result<Response<O::Data>, ClientError> {
        self.send_operation_with(request, &ClientOptions::new())
    }

    /// [`Self::send_operation`] with options.
    ///
    /// # Errors
    /// As [`Self::send_operation`].
    fn send_operation_with<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Response<O::Data>, ClientError>;

    /// Sets the body and headers for `request` without sending it, for callers who want the
    /// answer's status or headers. Give that answer to [`read_reqwest_blocking`].
    ///
    /// # Errors
    /// If a variable has no JSON form.
    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError>;
}

#[cfg(feature = "reqwest-blocking")]
impl SendOperationBlocking for reqwest::blocking::RequestBuilder {
    fn send_operation_with<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Response<O::Data>, ClientError> {
        read_reqwest_blocking::<O>(
            self.operation(request, options)?.send().map_err(transport)?,
            options,
        )
    }

    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError> {
        Ok(self.headers(options.headers::<O>()).body(body(request)?))
    }
}

/// [`read_reqwest`] for the blocking client.
///
/// # Errors
/// As [`SendOperation::send_operation`].
#[cfg(feature = "reqwest-blocking")]
pub fn read_reqwest_blocking<O: Operation>(
    mut answer: reqwest::blocking::Response,
    options: &ClientOptions,
) -> Result<Response<O::Data>, ClientError> {
    use std::io::Read;

    let status = answer.status();
    let mut reader = ResponseReader::<O>::new(status, answer.headers(), options);
    let mut chunk = vec![0; 16 << 10];
    loop {
        match answer.read(&mut chunk).map_err(|error| transport(error).with_status(status))? {
            0 => return reader.finish(),
            len => reader.push(&chunk[..len])?,
        }
    }
}

fn transport(error: impl std::error::Error + Send + Sync + 'static) -> ClientError {
    ClientError::caused_by(ClientErrorKind::Transport, "the request failed", error)
}
