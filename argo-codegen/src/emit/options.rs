//! The options that are Rust syntax: parsed, checked, and applied to each type.

use std::cell::Cell;
use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, Parser};
use syn::punctuated::Punctuated;

use super::module::ident;
use crate::diagnostic::Report;
use crate::{Diagnostic, Error, Schema};

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub scalars: BTreeMap<String, String>,
    pub derives: Vec<Extra>,
    pub attributes: Vec<Extra>,
    pub visibility: Option<String>,
}

/// Text to add to the types at or below `path`.
#[derive(Debug, Clone)]
pub(crate) struct Extra {
    pub path: String,
    pub text: String,
}

pub(super) struct Parsed {
    pub scalars: BTreeMap<String, TokenStream>,
    pub visibility: TokenStream,
    derives: Vec<Rule<syn::Path>>,
    attributes: Vec<Rule<syn::Attribute>>,
}

struct Rule<T> {
    path: Vec<String>,
    items: Vec<T>,
    has_matched: Cell<bool>,
}

impl Options {
    pub(super) fn parse(&self, schema: &Schema) -> Result<Parsed, Error> {
        let mut report = Report::new();
        let mut scalars = BTreeMap::new();
        for (name, rust_type) in &self.scalars {
            report.absorb(schema.leaf(name, "a Rust type"));
            let parsed = report.absorb(parse(syn::Type::parse, rust_type, "a Rust type"));
            scalars.extend(parsed.map(|ty| (name.clone(), ty.into_token_stream())));
        }

        let traits = |text: &str| {
            parse(
                Punctuated::<syn::Path, syn::Token![,]>::parse_terminated,
                text,
                "a list of traits",
            )
            .map(Vec::from_iter)
        };
        let derives = self
            .derives
            .iter()
            .filter_map(|extra| report.absorb(Rule::new(extra, traits)))
            .collect();
        let attributes = |text: &str| {
            parse(syn::Attribute::parse_outer, text, "an attribute such as `#[non_exhaustive]`")
        };
        let attributes = self
            .attributes
            .iter()
            .filter_map(|extra| report.absorb(Rule::new(extra, attributes)))
            .collect();
        let visibility = report.absorb(parse(
            syn::Visibility::parse,
            self.visibility.as_deref().unwrap_or("pub"),
            "a visibility",
        ));
        report.finish().map(|()| Parsed {
            scalars,
            visibility: visibility.into_token_stream(),
            derives,
            attributes,
        })
    }
}

fn parse<P: Parser>(parser: P, text: &str, what: &str) -> Result<P::Output, Diagnostic> {
    parser
        .parse_str(text)
        .map_err(|error| Diagnostic::new(format!("the option `{text}` is not {what}: {error}")))
}

impl<T> Rule<T> {
    fn new(
        extra: &Extra,
        parse: impl Fn(&str) -> Result<Vec<T>, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let segments =
            extra.path.split("::").map(|segment| segment.trim().trim_start_matches("r#"));
        let path: Vec<_> =
            segments.filter(|segment| !segment.is_empty()).map(String::from).collect();
        Ok(Self { has_matched: Cell::new(path.is_empty()), path, items: parse(&extra.text)? })
    }

    fn items_for(&self, path: &[String]) -> &[T] {
        let matches = path.starts_with(&self.path);
        self.has_matched.set(self.has_matched.get() || matches);
        if matches { &self.items } else { &[] }
    }

    fn unmatched(&self) -> Option<&Vec<String>> {
        (!self.has_matched.get()).then_some(&self.path)
    }
}

impl Parsed {
    /// The derives and attributes of the type `name` in `module`.
    pub fn attributes(&self, module: &[String], name: &str, more_derives: &[&str]) -> TokenStream {
        let path = [module, &[name.into()]].concat();
        let ours = ["Debug", "Clone", "PartialEq"].iter().chain(more_derives);
        let mut derives: Vec<_> =
            ours.clone().map(|name| ident(name).into_token_stream()).collect();
        let mut implemented: Vec<_> =
            ours.chain(&["Serialize", "Deserialize"]).map(|&name| name.to_owned()).collect();
        for derive in self.derives.iter().flat_map(|rule| rule.items_for(&path)) {
            let name =
                derive.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
            let is_standard = derive.segments.len() == 1
                || ["std", "core", "serde"].iter().any(|name| derive.segments[0].ident == name);
            let name = if is_standard { name } else { derive.to_token_stream().to_string() };
            if !implemented.contains(&name) {
                implemented.push(name);
                derives.push(derive.to_token_stream());
            }
        }
        let attributes = self.attributes.iter().flat_map(|rule| rule.items_for(&path));
        quote!(#[derive(#(#derives),*)] #(#attributes)*)
    }

    pub fn check_all_matched(&self) -> Result<(), Error> {
        let mut report = Report::new();
        for path in self
            .derives
            .iter()
            .filter_map(Rule::unmatched)
            .chain(self.attributes.iter().filter_map(Rule::unmatched))
        {
            report.add(
                Diagnostic::new(format!("a derive or attribute is given for `{}`, but no such type or module is generated", path.join("::")))
                    .with_help("give a Rust path such as `port_info::Port`, `enums` or `inputs::Filter`"),
            );
        }
        report.finish()
    }
}
