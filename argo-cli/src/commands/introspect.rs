//! `argo introspect`.

use std::time::Duration;

use argo_codegen::{Schema, Source, introspection};
use http::header::{ACCEPT, CONTENT_TYPE, LOCATION, USER_AGENT};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Uri};
use http_body_util::{BodyExt, Limited};

use crate::client::{self, Client};
use crate::failure::{self, Failure, Result, with_causes};
use crate::files::Output;

const MAX_BODY_BYTES: usize = 256 << 20;

/// Fetch a server's schema as SDL, and say which scalars need a codec
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  argo introspect http://localhost:4000/graphql --header 'Authorization: Bearer TOKEN' --output schema.graphql"
)]
pub struct Args {
    /// The server's GraphQL endpoint
    #[arg(value_parser = client::parse_url)]
    url: Uri,
    /// A header to send; repeatable
    #[arg(short = 'H', long, value_name = "NAME: VALUE")]
    header: Vec<String>,
    /// How long to wait for the server
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = client::parse_seconds)]
    timeout: Duration,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result {
    let headers = headers(&args.header)?;
    client::block_on(async {
        let late =
            |_| Failure::Network(format!("{} did not answer within {:?}", args.url, args.timeout));
        let sdl = tokio::time::timeout(args.timeout, fetch_sdl(&args.url, &headers))
            .await
            .map_err(late)??;
        let schema = Schema::from_sources([Source::new(args.url.to_string(), &sdl)])?;
        args.output.write(sdl.as_bytes())?;
        let lines: String = schema
            .scalars_without_codec()
            .iter()
            .map(|name| format!("\nextend scalar {name} @ArgoCodec(codec: String)"))
            .collect();
        if !lines.is_empty() {
            failure::tell(format_args!(
                "These scalars need a codec before an operation can select them. Put the lines in a second\n\
                 schema file, and change String to Int, Float, Boolean, BYTES or DESC where that fits:\n{lines}"
            ));
        }
        Ok(())
    })
}

fn headers(given: &[String]) -> Result<HeaderMap> {
    let mut headers = HeaderMap::new();
    for (index, header) in given.iter().enumerate() {
        let parsed = header.split_once(':').and_then(|(name, value)| {
            Some((name.trim().parse::<HeaderName>().ok()?, value.trim().parse().ok()?))
        });
        // Its text may be a secret, so it is not repeated.
        let (name, value) = parsed.ok_or_else(|| {
            Failure::Usage(format!(
                "--header number {} is not of the form 'Name: value'",
                index + 1
            ))
        })?;
        headers.append(name, value);
    }
    let defaults = [
        (CONTENT_TYPE, "application/json"),
        (ACCEPT, "application/graphql-response+json, application/json"),
        (USER_AGENT, concat!("argo/", env!("CARGO_PKG_VERSION"))),
    ];
    for (name, value) in defaults {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    Ok(headers)
}

async fn fetch_sdl(url: &Uri, headers: &HeaderMap) -> Result<String> {
    let client = client::for_url(url)?;
    // A server refuses the whole query for one field that is newer than it is, so we ask first.
    let known = post(&client, url, headers, PROBE).await?;
    let answer = post(
        &client,
        url,
        headers,
        &query(&serde_json::from_str(known.text()).unwrap_or_default()),
    )
    .await?;
    introspection::to_sdl(&answer)
        .map_err(|_| Failure::Network(format!("{url} sent no schema: {}", complaint(&answer))))
}

async fn post(client: &Client, url: &Uri, headers: &HeaderMap, query: &str) -> Result<Source> {
    let failed = |error: &(dyn std::error::Error + 'static)| {
        Failure::Network(format!("cannot fetch {url}: {}", with_causes(error)))
    };
    let mut request = Request::post(url)
        .body(serde_json::json!({ "query": query }).to_string().into())
        .map_err(|error| failed(&error))?;
    *request.headers_mut() = headers.clone();
    let (head, body) = client.request(request).await.map_err(|error| failed(&error))?.into_parts();
    let body =
        Limited::new(body, MAX_BODY_BYTES).collect().await.map_err(|error| failed(&*error))?;
    let answer = Source::from_bytes(url.to_string(), &body.to_bytes());
    match head.headers.get(LOCATION) {
        // Following it would send the headers to a place that the user did not name.
        Some(location) if head.status.is_redirection() => {
            Err(Failure::Network(format!("{url} redirects to {location:?}; give that URL")))
        }
        _ if head.status.is_success() || (query == PROBE && head.status == 400) => Ok(answer),
        _ => {
            Err(Failure::Network(format!("{url} answered {}: {}", head.status, complaint(&answer))))
        }
    }
}

fn complaint(answer: &Source) -> String {
    let json: serde_json::Value = serde_json::from_str(answer.text()).unwrap_or_default();
    format!(
        "{:?}",
        json["errors"][0]["message"]
            .as_str()
            .unwrap_or(answer.text())
            .chars()
            .take(300)
            .collect::<String>()
    )
}

const PROBE: &str = r#"query Features {
    schema: __type(name: "__Schema") { ...Fields }
    type: __type(name: "__Type") { ...Fields }
    field: __type(name: "__Field") { ...Fields }
    input: __type(name: "__InputValue") { ...Fields }
    directive: __type(name: "__Directive") { ...Fields }
}
fragment Fields on __Type { fields { name args { name } } }"#;

/// The introspection query, with as much as the answer to [`PROBE`] says that the server knows.
fn query(known: &serde_json::Value) -> String {
    let field = |ty: &str, name: &str| {
        known["data"][ty]["fields"].as_array()?.iter().find(|field| field["name"] == name)
    };
    let optional = |ty, name| if field(ty, name).is_some() { name } else { "" };
    let with_deprecated =
        |ty, name| match field(ty, name).and_then(|field| field["args"].as_array()) {
            Some(arguments) if arguments.iter().any(|it| it["name"] == "includeDeprecated") => {
                format!("{name}(includeDeprecated: true)")
            }
            _ => String::from(name),
        };
    let type_ref =
        (0..9).fold("kind name".to_owned(), |inner, _| format!("kind name ofType {{ {inner} }}"));
    format!(
        "query IntrospectionQuery {{ __schema {{
            {description} queryType {{ name }} mutationType {{ name }} subscriptionType {{ name }}
            directives {{ name description locations {repeatable} {directive_args} {{ ...Input }} }}
            types {{
                kind name description {specified_by} {one_of}
                interfaces {{ name }} possibleTypes {{ name }} {input_fields} {{ ...Input }}
                enumValues(includeDeprecated: true) {{ name description isDeprecated deprecationReason }}
                fields(includeDeprecated: true) {{
                    name description isDeprecated deprecationReason type {{ ...Ref }} {field_args} {{ ...Input }}
                }}
            }}
        }} }}
        fragment Input on __InputValue {{ name description defaultValue type {{ ...Ref }} {deprecated} {reason} }}
        fragment Ref on __Type {{ {type_ref} }}",
        description = optional("schema", "description"),
        repeatable = optional("directive", "isRepeatable"),
        specified_by = optional("type", "specifiedByURL"),
        one_of = optional("type", "isOneOf"),
        deprecated = optional("input", "isDeprecated"),
        reason = optional("input", "deprecationReason"),
        directive_args = with_deprecated("directive", "args"),
        input_fields = with_deprecated("type", "inputFields"),
        field_args = with_deprecated("field", "args"),
    )
}
