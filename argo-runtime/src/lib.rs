//! The runtime of Argo for Rust: what generated code calls, and what its users hold.
//!
//! Argo is a compact binary replacement for JSON in GraphQL responses. `argo-codegen` and
//! `argo-macros` turn each of your operations into a type that implements [`Operation`]:
//!
//! ```
//! use argo_runtime::{Operation, Response};
//!
//! argo_macros::argo_query!(
//!     schema_source = "type Query { port: Port! } type Port { name: String! depth: Float }",
//!     source = "query PortInfo { port { name depth } }",
//! );
//!
//! let port = port_info::Port { name: "Oslo".into(), depth: None };
//! let bytes = PortInfo::encode(&Response::new(port_info::Data { port }))?;
//! let data = PortInfo::decode(&bytes)?.into_result()?;
//! assert_eq!(data.port.name, "Oslo");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For operations known only at run time, [`WireSchema`] is an interpreter of the same format.
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `json` | Transcoding between JSON text and Argo; wire schemas loaded from JSON |
//! | `http` | Requests and responses on the `http` crate's types |
//! | `reqwest`, `reqwest-blocking` | Sending an operation in one call |
//! | `chrono`, `jiff`, `time`, `url`, `uuid` | [`Scalar`] for the types of those crates |

mod bytes;
mod error;
mod graphql_error;
mod header;
#[cfg(feature = "http")]
pub mod http;
pub mod inspect;
mod interpreter;
mod label;
mod maybe;
mod modes;
mod operation;
mod options;
mod path;
#[doc(hidden)]
mod read;
mod request;
mod response;
mod scalar;
#[doc(hidden)]
mod serde_support;
mod text;
mod value;
pub mod wire;
#[doc(hidden)]
mod write;

pub use bytes::Bytes;
pub use error::{DecodeError, DecodeErrorKind, EncodeError, EncodeErrorKind};
pub use graphql_error::{GraphqlError, Location};
pub use header::{Dialect, Header, ParseDialectError, UserFlags};
pub use interpreter::decode_self_describing;
#[cfg(feature = "json")]
pub use interpreter::self_describing_to_json;
pub use maybe::Maybe;
pub use modes::{Modes, ParseModesError};
pub use operation::{Operation, OperationKind};
pub use options::{DecodeOptions, EncodeOptions};
pub use path::{Path, PathSegment};
pub use request::Request;
pub use response::{Response, ResponseErrors};
pub use scalar::{Scalar, ScalarError};
pub use text::Str;
pub use value::{Map, Value};
pub use wire::WireSchema;

/// What generated code calls, and nothing else should. Users commit that code, so this can only grow.
#[doc(hidden)]
pub mod __private {
    pub use crate::read::{Failed, Read, Reader};
    pub use crate::scalar::Enumeration;
    pub use crate::wire::node::Block;
    pub use crate::wire::notation::LazySchema;
    pub use crate::write::Writer;

    /// The JSON form of generated types.
    pub mod json {
        pub use crate::serde_support::prelude;
        pub use crate::{
            __json_enum as enumeration, __json_one_of as one_of, __json_record as record,
            __json_tagged as tagged,
        };
    }
}

/// Includes the code that `argo_codegen::Config::compile` wrote from a build script.
///
/// Give it the name passed to `Config::out_file` if you set one.
///
/// ```ignore
/// // Not run here: it needs a build script. `examples/quickstart` is a whole package.
/// mod graphql {
///     argo_runtime::include_operations!();
/// }
/// ```
#[macro_export]
macro_rules! include_operations {
    () => {
        $crate::include_operations!("argo_operations.rs");
    };
    ($file:expr) => {
        ::core::include!(::core::concat!(
            ::core::env!(
                "OUT_DIR",
                "include_operations! needs a build.rs that calls argo_codegen::Config::compile"
            ),
            "/",
            $file
        ));
    };
}
