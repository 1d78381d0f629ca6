//! Calls across the public API of each crate, by the paths and with the bounds that it had.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use argo_codegen::{Codec, Config, Schema, Source};
use argo_runtime::http::{
    self as client, ClientError, ClientErrorKind, ClientOptions, ResponseReader, SendOperation,
    SendOperationBlocking,
};
use argo_runtime::inspect::{Entry, Inspection, Meaning, Part, inspect};
use argo_runtime::wire::{WireField, WireSchema, WireSchemaError, WireType};
use argo_runtime::{
    Bytes, DecodeError, DecodeErrorKind, DecodeOptions, Dialect, EncodeError, EncodeErrorKind,
    EncodeOptions, GraphqlError, Header, Location, Map, Modes, Operation, OperationKind,
    ParseDialectError, ParseModesError, Path, PathSegment, Request, Response, ResponseErrors, Str,
    UserFlags, Value, decode_self_describing, path, self_describing_to_json,
};
use argo_server::{ArgoBody, ArgoLayer, ArgoService};

argo_macros::argo_query!(
    schema_source = "scalar Date  type Query { today: Date! }",
    source = "query Today { today }",
    default_codec = String,
    scalar(Date = String),
    derive(Eq, Hash),
    attribute = "#[must_use]",
    visibility = "pub(crate)",
);

const LIMITS: DecodeOptions = DecodeOptions::new().max_depth(8).max_message_bytes(1 << 10);

fn is_data<T: Debug + Clone + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
fn is_send<T: Send>(_: T) {}

#[expect(dead_code, reason = "it has only to compile")]
fn bounds(builder: reqwest::RequestBuilder, blocking: reqwest::blocking::RequestBuilder) {
    is_data::<(Str, Bytes, Value, Map, Path, PathSegment, GraphqlError, Location, Header)>();
    is_data::<(WireSchema, WireType, Entry, Part, ClientOptions, Response<today::Data>)>();
    is_error::<DecodeError>();
    is_error::<EncodeError>();
    is_error::<ClientError>();
    is_error::<ResponseErrors>();
    is_error::<WireSchemaError>();
    is_error::<ParseDialectError>();
    is_error::<ParseModesError>();
    is_error::<argo_server::SchemaError>();
    let request: Request<Today> = Today::request(today::Variables).persisted_with_document();
    is_send(builder.send_operation(&request));
    let _: Result<Response<today::Data>, ClientError> = blocking.send_operation(&request);
}

#[test]
fn the_interpreter() {
    let text = WireType::Block { of: Box::new(WireType::String), key: "Date".into(), dedupe: true };
    let schema = WireSchema::new(vec![WireField::new("today", text, false)]).unwrap();
    assert_eq!(&schema, Today::wire_schema());

    let error = GraphqlError::new("late").with_path(path!["today"]).with_location(1, 2);
    let data = Value::Object(Map::from_iter([("today", "Friday")]));
    let response = Response { data: Some(data), errors: vec![error], extensions: Map::new() };
    let message = schema.encode(&response, &EncodeOptions::new().user_flags(4)).unwrap();
    assert_eq!(schema.decode(&message, &LIMITS).unwrap(), response);
    assert_eq!(Header::parse(&message, Dialect::Reference).unwrap().user_flags, UserFlags::from(4));
    let Inspection { entries, .. } = inspect(&message, Some(&schema), &LIMITS);
    assert_eq!(entries[1].meaning, Meaning::Value("Friday".into()));

    let described = EncodeOptions::new().modes(Modes::DEFAULT | Modes::SELF_DESCRIBING);
    let message = schema.encode_json_value(&serde_json::json!({"data": null}), &described).unwrap();
    assert_eq!(decode_self_describing(&message, &LIMITS).unwrap().data, None);
    assert_eq!(self_describing_to_json(&message, &LIMITS).unwrap(), br#"{"data":null}"#);

    assert_eq!(Today::decode(&[]).unwrap_err().kind(), DecodeErrorKind::Truncated);
    assert_eq!(
        schema.json_to_argo(b"{", &described).unwrap_err().kind(),
        EncodeErrorKind::InvalidJson
    );
}

#[test]
fn the_client() {
    let options = ClientOptions::new().modes(Modes::DEFAULT).decode(LIMITS).json_only(false);
    let request = Today::request(today::Variables).persisted().extension("a", 1);
    let built: http::Request<Vec<u8>> = client::build_request("/", &request, &options).unwrap();
    assert_eq!(built.method(), "POST");
    assert_eq!(built.headers()[client::ARGO_MODE], Modes::DEFAULT.to_string());
    assert_eq!(
        built.headers()[client::ARGO_FINGERPRINT],
        Today::wire_schema().fingerprint(Dialect::Reference)
    );

    let start = || ResponseReader::<Today>::new(http::StatusCode::OK, built.headers(), &options);
    let mut reader = start();
    reader.push(br#"{"data":{"today":"Friday"}}"#).unwrap();
    assert_eq!(reader.finish().unwrap().into_result().unwrap().today, String::from("Friday"));
    assert_eq!(start().push(&[0; 2000]).unwrap_err().kind(), ClientErrorKind::TooLarge);
}

#[test]
fn the_generator_and_the_layer() {
    let sdl = "scalar Date  type Query { today: Date! }";
    let operations = Source::new("today.graphql", "query Today { today }");
    let generated = Config::default()
        .schema_source(Source::new("schema.graphql", sdl))
        .operations_source(operations.clone())
        .default_codec(Codec::String)
        .scalar("Date", "String")
        .derive("Eq")
        .derive_for("today::Data", "Hash")
        .attribute("#[must_use]")
        .attribute_for("today", "#[non_exhaustive]")
        .visibility("pub(crate)")
        .base_dir(".")
        .out_file("today.rs")
        .generate()
        .unwrap();
    assert!(generated.code().contains("pub struct Today;") && generated.warnings().is_empty());

    let schema = sdl.parse::<Schema>().unwrap().default_codec(Codec::String);
    let checked = schema.check([operations]).unwrap();
    let today = checked.select(Some("Today")).unwrap();
    assert_eq!((today.document(), today.kind()), (Today::DOCUMENT, OperationKind::Query));
    assert_eq!(today.document_sha256(), Today::DOCUMENT_SHA256);

    let layer = ArgoLayer::new(schema)
        .dialect(Dialect::Erlang)
        .cache_bytes(1 << 20)
        .max_request_bytes(1 << 10)
        .max_response_bytes(1 << 10)
        .register(Today::DOCUMENT)
        .and_then(|layer| layer.register_as("today", Today::DOCUMENT))
        .unwrap();
    assert_eq!(layer.cached_bytes(), 0);
    let inner = tower::service_fn(async |_: http::Request<ArgoBody<String>>| {
        Ok::<_, std::convert::Infallible>(http::Response::new(String::new()))
    });
    let _: ArgoService<_> = tower::Layer::layer(&layer, inner);
}
