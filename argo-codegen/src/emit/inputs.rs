//! Variables and input objects, with the methods that build them.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::leaves::{Carrier, Direction, Leaf, field_type, non_null};
use super::module::{Module, Modules, ident};
use super::{Context, docs};
use crate::Codec;
use crate::graphql::ast::{Operation, TypeRef};
use crate::plan::names::{self, Home};
use crate::source::Span;

/// A variable, or a field of an input object.
struct Input<'a> {
    key: &'a str,
    ty: &'a TypeRef,
    description: Option<String>,
    default: Option<&'a Span>,
    deprecation: Option<&'a String>,
    /// It can hold the type that holds it.
    is_boxed: bool,
}

pub(super) fn variables(
    context: &Context<'_>,
    modules: &mut Modules,
    operation: &Operation,
    home: &Home,
) {
    let inputs = operation.variables.iter().map(|variable| Input {
        key: &variable.name,
        ty: &variable.ty,
        description: variable.description.clone(),
        default: variable.default.as_ref().map(|default| &default.span),
        deprecation: None,
        is_boxed: false,
    });
    let module = modules.at(&home.children);
    let item = structure(context, module, "Variables", &inputs.collect::<Vec<_>>());
    module.add(quote!(#[doc = " The variables of a request."] #item));
}

pub(super) fn all(context: &Context<'_>, modules: &mut Modules) {
    let mut held_by = HashMap::<&str, HashSet<&str>>::new();
    for (&owner, (_, definition)) in &context.inputs.objects {
        let inputs = definition.members.iter().map(|member| Input {
            key: &member.name,
            ty: &member.ty,
            description: member.description(),
            default: member.default.as_ref(),
            deprecation: member.deprecation.as_ref(),
            is_boxed: match member.ty.nullable() {
                TypeRef::Named(name) => held_by
                    .entry(name)
                    .or_insert_with(|| context.inputs.held_by(name))
                    .contains(owner),
                _ => false,
            },
        });
        let inputs: Vec<_> = inputs.collect();
        let module = modules.at(&["inputs".into()]);
        module.summary = Some("The input types that the operations' variables use.".into());
        let emit = if definition.is_one_of() && !inputs.is_empty() { one_of } else { structure };
        let item = emit(context, module, &context.leaves.inputs[owner], &inputs);
        let doc =
            docs::doc([docs::or(definition.description(), || format!("The input `{owner}`."))]);
        module.add(quote!(#doc #item));
    }
}

impl Input<'_> {
    fn is_optional(&self) -> bool {
        !self.ty.is_non_null() || self.default.is_some()
    }

    fn attributes(&self) -> TokenStream {
        let default = self.default.map(|default| {
            default.split_whitespace().collect::<Vec<_>>().join(" ").replace('`', "'")
        });
        let doc = docs::doc([
            docs::or(self.description.clone(), || format!("`{}: {}`", self.key, self.ty)),
            default.map(|default| format!("If it is left out, the server takes `{default}`.")),
        ]);
        let deprecated = docs::deprecated(self.deprecation);
        quote!(#doc #deprecated)
    }

    /// The type inside any lists, its JSON form, and whether other types convert into it.
    fn inner(
        &self,
        context: &Context<'_>,
        module: &mut Module,
    ) -> (TokenStream, Option<TokenStream>, bool) {
        let Some(name) = context.leaves.inputs.get(self.ty.name().as_str()) else {
            let leaf = context.leaves.get(self.ty.name(), Direction::Input);
            let converts = matches!(
                leaf,
                Leaf::Plain(Carrier::Codec(Codec::String | Codec::Bytes | Codec::Desc))
                    | Leaf::Mapped(_, Carrier::Codec(Codec::String))
            );
            return (leaf.rust_type(module), leaf.json_form(), converts);
        };
        let (input, boxed) =
            (module.item(&["inputs".into()], name), module.prelude("boxed", "Box"));
        (if self.is_boxed { quote!(#boxed<#input>) } else { input }, None, self.is_boxed)
    }
}

fn structure(
    context: &Context<'_>,
    module: &mut Module,
    name: &str,
    inputs: &[Input<'_>],
) -> TokenStream {
    let names = names::assign(inputs.iter().map(|input| input.key), names::snake, &[]);
    let (mut declarations, mut json) = (Vec::new(), Vec::new());
    let (mut parameters, mut initial, mut setters) = (Vec::new(), Vec::new(), Vec::new());
    for input in inputs {
        let (key, field) = (input.key, ident(&names[input.key]));
        let (inner, form, converts) = input.inner(context, module);
        let (ty, how) = field_type(module, input.ty, input.is_optional(), &inner, form);
        let attributes = input.attributes();
        declarations.push(quote!(#attributes pub #field: #ty));
        json.push(quote!(#field: #key as #how));

        let (mut parameter, mut value) = (non_null(module, input.ty, &inner), quote!(#field));
        if converts && matches!(input.ty.nullable(), TypeRef::Named(_)) {
            let into = module.prelude("convert", "Into");
            (parameter, value) = (quote!(impl #into<#parameter>), quote!(#field.into()));
        }
        if !input.is_optional() {
            parameters.push(quote!(#field: #parameter));
            initial.push(init(&field, &value));
            continue;
        }
        let (absent, present) = if input.ty.is_non_null() {
            (quote!(None), quote!(Some))
        } else {
            let maybe = module.runtime("Maybe");
            (quote!(#maybe::Absent), quote!(#maybe::Value))
        };
        initial.push(quote!(#field: #absent));
        let rust_name = &names[key];
        let setter =
            ident(&format!("with{}{rust_name}", if rust_name.starts_with('_') { "" } else { "_" }));
        let (doc, deprecated) = (format!(" Sets `{key}`."), docs::deprecated(input.deprecation));
        setters.push(quote! {
            #[doc = #doc]
            #deprecated
            #[must_use]
            pub fn #setter(mut self, #field: #parameter) -> Self {
                self.#field = #present(#value);
                self
            }
        });
    }

    let attributes = context.options.attributes(
        module.path(),
        name,
        if parameters.is_empty() { &["Default"] } else { &[] },
    );
    let name = ident(name);
    // In `inputs`, a unit struct called `None` would shadow the prelude's.
    let body = if inputs.is_empty() && name == "Variables" {
        quote!(;)
    } else {
        quote!({ #(#declarations,)* })
    };
    quote! {
        #attributes
        pub struct #name #body

        impl #name {
            #[doc = " Takes what is required, and leaves out the rest."]
            pub fn new(#(#parameters),*) -> Self {
                Self { #(#initial),* }
            }

            #(#setters)*
        }

        ::argo_runtime::__private::json::record!(#name { #(#json),* });
    }
}

/// `field: value` in a struct expression, or just `field` if they are the same.
pub(super) fn init(field: &Ident, value: &TokenStream) -> TokenStream {
    let mut tokens = value.clone().into_iter();
    match (tokens.next(), tokens.next()) {
        (Some(proc_macro2::TokenTree::Ident(only)), None) if only == *field => quote!(#field),
        _ => quote!(#field: #value),
    }
}

fn one_of(
    context: &Context<'_>,
    module: &mut Module,
    name: &str,
    inputs: &[Input<'_>],
) -> TokenStream {
    let names = names::assign(inputs.iter().map(|input| input.key), names::variant, &[]);
    let (mut declarations, mut json) = (Vec::new(), Vec::new());
    for input in inputs {
        let (key, variant) = (input.key, ident(&names[input.key]));
        let (inner, form, _) = input.inner(context, module);
        let never_null = TypeRef::NonNull(Box::new(input.ty.nullable().clone()));
        let (ty, how) = field_type(module, &never_null, false, &inner, form);
        let attributes = input.attributes();
        declarations.push(quote!(#attributes #variant(#ty)));
        json.push(quote!(#variant: #key as #how));
    }
    let (attributes, name) = (context.options.attributes(module.path(), name, &[]), ident(name));
    quote! {
        #attributes
        pub enum #name { #(#declarations,)* }
        ::argo_runtime::__private::json::one_of!(#name { #(#json),* });
    }
}
