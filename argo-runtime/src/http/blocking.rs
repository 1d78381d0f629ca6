//! Sends an operation with reqwest's blocking client.

use std::io::Read;

use reqwest::blocking;

use super::body::Body;
use super::outgoing::{Message, Outgoing};
use super::transport::{failed, invalid, not_copied};
use super::{ClientError, ClientOptions, ResponseReader};
use crate::model::response::Response;
use crate::operation::Operation;
use crate::operation::request::Request;

mod sealed {
    pub trait Sealed {}
    impl Sealed for reqwest::blocking::RequestBuilder {}
}

/// [`SendOperation`](super::SendOperation) for reqwest's blocking client. It has no subscriptions.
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
    /// This is one request, so repeating a persisted query with its text is left to you.
    ///
    /// # Errors
    /// If the URL is invalid, a variable has no JSON form, or a file cannot be opened.
    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError>;
}

impl SendOperationBlocking for reqwest::blocking::RequestBuilder {
    fn send_operation_with<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Response<O::Data>, ClientError> {
        let mut outgoing = Outgoing::new(request, options)?;
        let (client, template) = self.build_split();
        let mut template = template.map_err(invalid)?;
        *template.body_mut() = None;
        loop {
            let copy = template.try_clone().ok_or_else(not_copied)?;
            let answer = builder(client.clone(), copy, &outgoing)?.send().map_err(failed)?;
            let outcome = read_reqwest_blocking::<O>(answer, options);
            if !outgoing.repeats_after(&outcome) {
                return outcome;
            }
        }
    }

    fn operation<O: Operation>(
        self,
        request: &Request<O>,
        options: &ClientOptions,
    ) -> Result<Self, ClientError> {
        let (client, template) = self.build_split();
        builder(client, template.map_err(invalid)?, &Outgoing::new(request, options)?)
    }
}

fn builder(
    client: blocking::Client,
    mut request: blocking::Request,
    outgoing: &Outgoing,
) -> Result<blocking::RequestBuilder, ClientError> {
    let Message { method, query, headers, body } = outgoing.message(request.url().as_str())?;
    if let Some(method) = method {
        *request.method_mut() = method;
    }
    if let Some(query) = query {
        request.url_mut().set_query(Some(&query));
    }
    *request.body_mut() = body.map(|body| match body {
        Body::Whole(bytes) => bytes.into(),
        Body::Streamed { pieces, len } => blocking::Body::sized(pieces, len),
    });
    Ok(blocking::RequestBuilder::from_parts(client, request).headers(headers))
}

/// [`read_reqwest`](super::read_reqwest) for the blocking client.
///
/// # Errors
/// As [`SendOperationBlocking::send_operation`].
pub fn read_reqwest_blocking<O: Operation>(
    mut answer: reqwest::blocking::Response,
    options: &ClientOptions,
) -> Result<Response<O::Data>, ClientError> {
    let status = answer.status();
    let mut reader = ResponseReader::<O>::new(status, answer.headers(), options);
    let mut chunk = vec![0; 16 << 10];
    loop {
        match answer.read(&mut chunk).map_err(|error| failed(error).with_status(status))? {
            0 => return reader.finish(),
            len => reader.push(&chunk[..len])?,
        }
    }
}
