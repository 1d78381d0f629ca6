//! `Default` for the types on which its derive would fail, or would give a value that is not valid.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::leaves::{Carrier, Leaf};
use super::module::{Module, ident};
use super::options::Attributes;
use crate::Codec;
use crate::graphql::ast::TypeRef;

/// The impl of `Default`, if `attributes` ask for it, which then no longer derive it. `value` gets
/// the expression `Default::default()`.
pub(super) fn implement(
    module: &mut Module,
    name: &str,
    attributes: &mut Attributes,
    value: impl FnOnce(&mut Module, TokenStream) -> TokenStream,
) -> Option<TokenStream> {
    attributes.take_default().then(|| {
        let (name, default) = (ident(name), module.prelude("default", "Default"));
        let value = value(module, quote!(#default::default()));
        quote!(impl #default for #name { fn default() -> Self { #value } })
    })
}

/// The same for a struct, if any field has a value of its own.
pub(super) fn structure(
    module: &mut Module,
    name: &str,
    attributes: &mut Attributes,
    fields: Vec<(Ident, Option<TokenStream>)>,
) -> Option<TokenStream> {
    fields.iter().find(|(_, value)| value.is_some())?;
    implement(module, name, attributes, |_, default| {
        let fields = fields.into_iter().map(|(name, value)| {
            let value = value.unwrap_or_else(|| default.clone());
            quote!(#name: #value)
        });
        quote!(Self { #(#fields),* })
    })
}

/// The value of a field that is always there, if its type is an array too long to have `Default`.
pub(super) fn long_array(leaf: &Leaf<'_>, ty: &TypeRef) -> Option<TokenStream> {
    let Leaf::Plain(Carrier::Codec(Codec::Fixed(len @ 33..))) = *leaf else { return None };
    let len = proc_macro2::Literal::usize_unsuffixed(len);
    (ty.is_non_null() && !ty.is_list()).then(|| quote!([0; #len]))
}
