//! The tree of generated modules, and how each names what lies outside it.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::plan::names::SHARED_MODULES;

const KEYWORDS: [&str; 48] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

pub(super) fn ident(name: &str) -> Ident {
    if KEYWORDS.binary_search(&name).is_ok() {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

#[derive(Default)]
pub(super) struct Modules(Module);

#[derive(Default)]
pub(super) struct Module {
    path: Vec<String>,
    pub summary: Option<String>,
    pub is_private: bool,
    /// The types defined here, which may shadow those of the prelude and the runtime.
    declared: BTreeSet<String>,
    runtime_imports: BTreeSet<&'static str>,
    shared_imports: BTreeSet<String>,
    exports: BTreeSet<String>,
    items: TokenStream,
    children: BTreeMap<String, Module>,
}

impl Modules {
    pub fn at(&mut self, path: &[String]) -> &mut Module {
        path.iter().enumerate().fold(&mut self.0, |module, (index, name)| {
            module
                .children
                .entry(name.clone())
                .or_insert_with(|| Module { path: path[..=index].to_vec(), ..Module::default() })
        })
    }

    pub fn declare(&mut self, module: &[String], name: &str) {
        self.at(module).declared.insert(name.into());
    }

    /// Makes those of the `shared` modules that exist reachable through `module` too.
    pub fn export(&mut self, module: &[String], shared: &[&str]) {
        let existing = shared
            .iter()
            .filter(|&&name| self.0.children.contains_key(name))
            .map(|&name| name.into())
            .collect();
        self.at(module).exports = existing;
    }

    pub fn into_tokens(self) -> TokenStream {
        self.0.into_tokens()
    }
}

impl Module {
    pub fn path(&self) -> &[String] {
        &self.path
    }

    pub fn add(&mut self, items: TokenStream) {
        self.items.extend(items);
    }

    /// A type or trait of the standard prelude, given by its path in `std`.
    pub fn prelude(&self, module: &str, name: &str) -> TokenStream {
        let (module, short) = (ident(module), ident(name));
        if self.declared.contains(name) { quote!(::std::#module::#short) } else { quote!(#short) }
    }

    /// A public item of the runtime.
    pub fn runtime(&mut self, name: &'static str) -> TokenStream {
        let short = ident(name);
        if self.declared.contains(name) {
            return quote!(::argo_runtime::#short);
        }
        self.runtime_imports.insert(name);
        short.into_token_stream()
    }

    /// The generated item `name` of `module`.
    pub fn item(&mut self, module: &[String], name: &str) -> TokenStream {
        let mut common = self.path.iter().zip(module).take_while(|(a, b)| a == b).count();
        let mut ups = self.path.len() - common;
        if let Some(shared) = module
            .first()
            .filter(|first| ups > 0 && common == 0 && SHARED_MODULES.contains(&first.as_str()))
        {
            self.shared_imports.insert(shared.clone());
            (common, ups) = (0, 0);
        }
        let ups = std::iter::repeat_n(quote!(super), ups);
        let (downs, name) = (module[common..].iter().map(|name| ident(name)), ident(name));
        quote!(#(#ups::)* #(#downs::)* #name)
    }

    pub fn option(&self, inner: &TokenStream) -> TokenStream {
        let option = self.prelude("option", "Option");
        quote!(#option<#inner>)
    }

    pub fn maybe(&mut self, inner: &TokenStream) -> TokenStream {
        let maybe = self.runtime("Maybe");
        quote!(#maybe<#inner>)
    }

    fn into_tokens(self) -> TokenStream {
        let ups = vec![quote!(super); self.path.len()];
        let runtime = import(&quote!(use ::argo_runtime::), self.runtime_imports.iter().copied());
        let shared = import(
            &quote!(use #(#ups::)*),
            self.shared_imports.difference(&self.exports).map(String::as_str),
        );
        let exports = import(&quote!(pub use #(#ups::)*), self.exports.iter().map(String::as_str));
        let children = self.children.into_iter().map(|(name, mut child)| {
            let summary = child
                .summary
                .take()
                .unwrap_or_else(|| format!("The types of what is selected in `{name}`."));
            let (summary, visibility) =
                (format!(" {summary}"), (!child.is_private).then(|| quote!(pub)));
            let (name, contents) = (ident(&name), child.into_tokens());
            quote!(#[doc = #summary] #visibility mod #name { #contents })
        });
        let items = self.items;
        quote!(#runtime #shared #exports #items #(#children)*)
    }
}

fn import<'a>(prefix: &TokenStream, names: impl Iterator<Item = &'a str>) -> Option<TokenStream> {
    let names: Vec<_> = names.map(ident).collect();
    (!names.is_empty()).then(|| quote!(#prefix {#(#names),*};))
}
