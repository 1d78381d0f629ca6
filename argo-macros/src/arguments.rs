//! Parses the macro's arguments into a [`Config`].

use argo_codegen::{Config, Source};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Result, Token};

const NAMES: [&str; 11] = [
    "schema",
    "query",
    "schema_source",
    "source",
    "scalar",
    "default_codec",
    "derive",
    "derive_for",
    "attribute",
    "attribute_for",
    "visibility",
];

pub struct Arguments {
    pub config: Config,
    /// Where problems in the GraphQL are reported: at the first operations that are named.
    pub span: Span,
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (mut config, mut span, mut seen) = (Config::default(), None, Vec::new());
        while !input.is_empty() {
            let name: Ident = input.parse()?;
            let key = name.to_string();
            if matches!(key.as_str(), "default_codec" | "visibility") && seen.contains(&key) {
                return Err(Error::new(name.span(), format!("`{key}` is given twice")));
            }
            config = match key.as_str() {
                "schema" => config.schema(string(input)?.value()),
                "schema_source" => {
                    config.schema_source(Source::new("<schema_source>", &string(input)?.value()))
                }
                "query" | "source" => {
                    let text = string(input)?;
                    span.get_or_insert(text.span());
                    match key.as_str() {
                        "query" => config.operations(text.value()),
                        _ => config.operations_source(Source::new("<source>", &text.value())),
                    }
                }
                "default_codec" => {
                    input.parse::<Token![=]>()?;
                    let place = input.span();
                    let codec = quoted_or::<syn::Expr>(input)?.replace(' ', "");
                    config.default_codec(codec.parse().map_err(|error| Error::new(place, error))?)
                }
                "visibility" => {
                    input.parse::<Token![=]>()?;
                    config.visibility(quoted_or::<syn::Visibility>(input)?)
                }
                "attribute" => config.attribute(string(input)?.value()),
                "scalar" | "derive" | "derive_for" | "attribute_for" => {
                    let list;
                    syn::parenthesized!(list in input);
                    with_list(config, &key, &list)?
                }
                _ => return Err(unknown(&name)),
            };
            seen.push(key);
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        if !seen.iter().any(|key| key.starts_with("schema")) {
            return Err(Error::new(
                Span::call_site(),
                "the schema is missing: add `schema = \"path\"`",
            ));
        }
        let missing = || {
            Error::new(
                Span::call_site(),
                "the operations are missing: add `query = \"path\"` or `source = \"...\"`",
            )
        };
        Ok(Self { config, span: span.ok_or_else(missing)? })
    }
}

fn with_list(config: Config, key: &str, list: ParseStream<'_>) -> Result<Config> {
    if key == "scalar" {
        let pair = |input: ParseStream<'_>| {
            let name = Ident::parse_any(input)?.to_string();
            input.parse::<Token![=]>()?;
            Ok((name, quoted_or::<syn::Type>(input)?))
        };
        return Ok(list
            .parse_terminated(pair, Token![,])?
            .into_iter()
            .fold(config, |config, (name, ty)| config.scalar(name, ty)));
    }
    let mut path = String::new();
    if key != "derive" {
        path = quoted_or::<syn::Path>(list)?;
        list.parse::<Token![,]>()?;
    }
    let text = quoted_or::<TokenStream>(list)?;
    Ok(if key == "attribute_for" {
        config.attribute_for(path, text)
    } else {
        config.derive_for(path, text)
    })
}

fn string(input: ParseStream<'_>) -> Result<LitStr> {
    input.parse::<Token![=]>()?;
    input.parse()
}

/// The text of a `T`, which may be written bare or in a string as a build script would.
fn quoted_or<T: Parse + ToTokens>(input: ParseStream<'_>) -> Result<String> {
    if input.peek(LitStr) {
        Ok(input.parse::<LitStr>()?.value())
    } else {
        Ok(input.parse::<T>()?.into_token_stream().to_string())
    }
}

fn unknown(name: &Ident) -> Error {
    let text = name.to_string();
    let hint = match NAMES.iter().map(|known| (strsim::osa_distance(known, &text), known)).min() {
        Some((..=2, nearest)) => format!("did you mean `{nearest}`?"),
        _ => format!("the arguments are {}", NAMES.join(", ")),
    };
    Error::new(name.span(), format!("unknown argument `{name}`; {hint}"))
}
