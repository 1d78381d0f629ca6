//! The types of operations and of their responses.

use proc_macro2::TokenStream;
use quote::quote;

use super::leaves::{Direction, field_type};
use super::module::{Module, Modules, ident};
use super::{Context, docs};
use crate::graphql::ast::{self, Operation};
use crate::plan::names::Home;
use crate::plan::shape::{Choice, Field, Kind, OTHER, Role, Shape, ShapeId};

pub(super) fn operation(
    context: &Context<'_>,
    modules: &mut Modules,
    operation: &Operation,
    home: &Home,
    data: ShapeId,
) {
    let (name, keyword) = (ident(&home.name), ast::keyword(operation.kind));
    let title = format!("the `{}` {keyword}", operation.name.as_deref().unwrap_or(&home.name));
    let doc = docs::doc([
        operation.body.description.clone(),
        Some(format!("Runs {title}, as an `argo_runtime::Operation`.")),
    ]);
    modules.at(&[]).add(quote! {
        #doc
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct #name;
    });

    let module = modules.at(&home.children);
    module.summary = Some(format!("The variables and the response of {title}."));
    if context.shapes.all[data].role != Role::Data {
        let fragment = context.type_of(module, data);
        module.add(quote! {
            #[doc = " The `data` of a response, which is all one fragment."]
            pub type Data = #fragment;
        });
    }
}

pub(super) fn shape(context: &Context<'_>, modules: &mut Modules, shape: &Shape<'_>) {
    let module = modules.at(&shape.home.module);
    let ty = &shape.ty.name;
    let described = || shape.ty.definition().ok().and_then(|definition| definition.description());
    let doc = match shape.role {
        Role::Data => docs::doc([Some("The `data` of a response.".into())]),
        Role::Selection => {
            docs::doc([docs::or(described(), || format!("The selected fields of `{ty}`."))])
        }
        Role::CatchAll => docs::doc([Some(format!(
            "The fields of a `{ty}` whose type has no variant of its own."
        ))]),
        Role::Fragment(id) => {
            module.summary =
                Some("The types of named fragments, which all operations share.".into());
            let fragment = &context.valid.library.fragments[id];
            docs::doc([
                fragment.body.description.clone(),
                Some(format!("The fragment `{}` on `{ty}`.", fragment.name)),
            ])
        }
    };
    let attributes = context.options.attributes(&shape.home.module, &shape.home.name, &[]);
    let item = match &shape.kind {
        Kind::Struct(fields) => structure(context, module, shape, fields),
        Kind::Enum(choice) => enumeration(context, module, shape, choice),
    };
    module.add(quote!(#doc #attributes #item));
}

fn structure(
    context: &Context<'_>,
    module: &mut Module,
    shape: &Shape<'_>,
    fields: &[Field<'_>],
) -> TokenStream {
    let (mut declarations, mut json) = (Vec::new(), Vec::new());
    for field in fields {
        let Field { key, definition, .. } = field;
        let (inner, form) = match field.shape {
            Some(shape) => (context.type_of(module, shape), None),
            None => {
                let leaf = context.leaves.get(definition.ty.name(), Direction::Output);
                (leaf.rust_type(module), leaf.json_form())
            }
        };
        let (ty, how) = field_type(module, &definition.ty, field.is_conditional, &inner, form);
        let doc = docs::doc([
            docs::or(definition.description(), || {
                format!("`{}: {}`", definition.name, definition.ty)
            }),
            field.is_conditional.then(|| "Present only if its condition holds.".into()),
        ]);
        let (name, deprecated) =
            (ident(&field.name), docs::deprecated(definition.deprecation.as_ref()));
        declarations.push(quote!(#doc #deprecated pub #name: #ty));
        json.push(quote!(#name: #key as #how));
    }
    let name = ident(&shape.home.name);
    quote! {
        pub struct #name { #(#declarations,)* }
        ::argo_runtime::__private::json::record!(#name { #(#json),* });
    }
}

fn enumeration(
    context: &Context<'_>,
    module: &mut Module,
    shape: &Shape<'_>,
    choice: &Choice<'_>,
) -> TokenStream {
    let (name, tag, other) = (ident(&shape.home.name), choice.tag, ident(OTHER));
    let (mut declarations, mut json) = (Vec::new(), Vec::new());
    for variant in &choice.variants {
        let (variant_name, type_name) = (ident(&variant.name), variant.ty.name.as_str());
        let (doc, payload) =
            (format!(" The type is `{type_name}`."), context.type_of(module, variant.shape));
        declarations.push(quote!(#[doc = #doc] #variant_name(#payload)));
        let has_tag = context.shapes.all[variant.shape].field(tag).map(|_| quote!((has_tag)));
        json.push(quote!(#variant_name: #type_name #has_tag));
    }
    let payload = context.type_of(module, choice.other);
    quote! {
        pub enum #name {
            #(#declarations,)*
            #[doc = " Any other type, including one that the schema did not have yet."]
            #other(#payload),
        }
        ::argo_runtime::__private::json::tagged!(#name by #tag { #(#json,)* _ => #other });
    }
}

impl Context<'_> {
    pub(super) fn type_of(&self, module: &mut Module, shape: ShapeId) -> TokenStream {
        let home = &self.shapes.all[shape].home;
        module.item(&home.module, &home.name)
    }
}
