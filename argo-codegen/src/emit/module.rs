//! The tree of generated modules, and how each names what lies outside it.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::plan::names::{self, SHARED_MODULES};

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
    /// The short name of each generated type that [`Self::import`] has brought in, by its path.
    type_imports: BTreeMap<Vec<String>, String>,
    imports_types: bool,
    /// The names that an import cannot have.
    taken: BTreeSet<String>,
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
        match module.first() {
            _ if self.imports_types => self.import(module, name),
            Some(first)
                if SHARED_MODULES.contains(&first.as_str()) && self.path.first() != Some(first) =>
            {
                self.shared_imports.insert(first.clone());
                let (module, name) = (module.iter().map(|name| ident(name)), ident(name));
                quote!(#(#module::)* #name)
            }
            _ => self.relative_path(module, name),
        }
    }

    fn relative_path(&self, module: &[String], name: &str) -> TokenStream {
        let common = self.path.iter().zip(module).take_while(|(a, b)| a == b).count();
        let ups = std::iter::repeat_n(quote!(super), self.path.len() - common);
        let (downs, name) = (module[common..].iter().map(|name| ident(name)), ident(name));
        quote!(#(#ups::)* #(#downs::)* #name)
    }

    /// Makes [`Self::item`] import each type under a short name, none of them `reserved`.
    pub fn import_types(&mut self, reserved: impl IntoIterator<Item = String>) {
        self.imports_types = true;
        self.taken.extend(reserved);
    }

    fn import(&mut self, module: &[String], name: &str) -> TokenStream {
        let short =
            self.type_imports.entry([module, &[name.into()]].concat()).or_insert_with(|| {
                let parent =
                    module.last().map(|parent| names::type_name(parent)).unwrap_or_default();
                let numbered = (2..).map(|number| format!("{parent}{name}{number}"));
                let mut candidates =
                    [name.into(), format!("{parent}{name}")].into_iter().chain(numbered);
                candidates.find(|short| self.taken.insert(short.clone())).unwrap_or_default()
            });
        ident(short).into_token_stream()
    }

    /// A name for a type of this module's own, that nothing else here has.
    pub fn fresh_name(&mut self, name: &str) -> Ident {
        let mut candidates =
            std::iter::once(name.into()).chain((2..).map(|number| format!("{name}{number}")));
        ident(&candidates.find(|name: &String| self.taken.insert(name.clone())).unwrap_or_default())
    }

    pub fn option(&self, inner: &TokenStream) -> TokenStream {
        let option = self.prelude("option", "Option");
        quote!(#option<#inner>)
    }

    pub fn maybe(&mut self, inner: &TokenStream) -> TokenStream {
        let maybe = self.runtime("Maybe");
        quote!(#maybe<#inner>)
    }

    fn into_tokens(mut self) -> TokenStream {
        let mut types = TokenStream::new();
        for (path, short) in std::mem::take(&mut self.type_imports) {
            let Some((name, module)) = path.split_last() else { continue };
            let (path, alias) =
                (self.relative_path(module, name), (*name != short).then(|| ident(&short)));
            let alias = alias.map(|alias| quote!(as #alias));
            types.extend(quote!(use #path #alias;));
        }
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
        quote!(#runtime #shared #types #exports #items #(#children)*)
    }
}

fn import<'a>(prefix: &TokenStream, names: impl Iterator<Item = &'a str>) -> Option<TokenStream> {
    let names: Vec<_> = names.map(ident).collect();
    (!names.is_empty()).then(|| quote!(#prefix {#(#names),*};))
}
