//! The Rust type of each scalar and enum, and the types that wrap them.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::module::{Module, Modules, ident};
use super::options::Parsed;
use crate::graphql::ast::TypeRef;
use crate::graphql::schema::{Type, TypeKind};
use crate::plan::inputs::Inputs;
use crate::plan::shape::Shapes;
use crate::plan::{Valid, names, wire};
use crate::{Codec, Error};

pub(super) enum Leaf<'a> {
    /// The type that the codec has by default.
    Plain(Carrier),
    Enum(&'a str),
    /// The user's type, by the name of its alias.
    Mapped(&'a str, Carrier),
    /// The same for an input with no codec, whose Rust type decides its JSON.
    Natural(&'a str),
}

/// A codec, with GraphQL's `Int` told apart from wider integers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Carrier {
    Int32,
    Codec(Codec),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Input,
    Output,
}

pub(super) struct Leaves<'a> {
    options: &'a Parsed,
    carriers: BTreeMap<&'a str, Carrier>,
    without_codec: BTreeSet<&'a str>,
    pub enums: BTreeMap<&'a str, String>,
    aliases: BTreeMap<&'a str, String>,
    pub inputs: BTreeMap<&'a str, String>,
}

impl<'a> Leaves<'a> {
    pub fn new(
        valid: Valid<'a>,
        plans: &[wire::Plan<'a>],
        shapes: &Shapes<'a>,
        inputs: &Inputs<'a>,
        options: &'a Parsed,
    ) -> Result<Self, Error> {
        let fields = shapes
            .all
            .iter()
            .flat_map(|shape| shape.fields())
            .filter(|field| field.shape.is_none());
        let mut types: BTreeMap<&str, &Type> = fields
            .map(|field| valid.ty(field.definition.ty.name()))
            .map(|ty| (ty.name.as_str(), ty))
            .collect();
        types.extend(&inputs.leaves);
        // The bytes also have room for fields whose conditions can never hold.
        let mut records: Vec<_> = plans.iter().map(|plan| &plan.data).collect();
        while let Some(record) = records.pop() {
            for field in &record.fields {
                match &field.content {
                    wire::Content::Record(inner) => records.push(inner),
                    wire::Content::Leaf(_) => {
                        types.insert(field.ty.name(), valid.ty(field.ty.name()));
                    }
                }
            }
        }

        let (mut carriers, mut without_codec) = (BTreeMap::new(), BTreeSet::new());
        for (&name, ty) in &types {
            let carrier = match valid.schema.encoding(ty)?.map(|encoding| encoding.codec) {
                Some(Codec::Int) if name == "Int" => Carrier::Int32,
                Some(codec) => Carrier::Codec(codec),
                None => {
                    without_codec.insert(name);
                    Carrier::Codec(Codec::Desc)
                }
            };
            carriers.insert(name, carrier);
        }
        let (mapped, unmapped): (Vec<_>, Vec<_>) =
            types.keys().partition(|&&name| options.scalars.contains_key(name));
        let enums = unmapped.into_iter().filter(|name| types[name].kind == TypeKind::Enum);
        Ok(Self {
            options,
            carriers,
            without_codec,
            enums: names::assign(enums, names::type_name, &[]),
            // The suffix keeps an alias from naming itself, as in `type String = String`.
            aliases: names::assign(mapped, |name| names::type_name(name) + "Scalar", &[]),
            inputs: names::assign(inputs.objects.keys().copied(), names::type_name, &[]),
        })
    }

    pub fn declare(&self, modules: &mut Modules) {
        self.enums.values().for_each(|name| modules.declare(&["enums".into()], name));
        self.inputs.values().for_each(|name| modules.declare(&["inputs".into()], name));
    }

    pub fn emit_aliases(&self, modules: &mut Modules, operation_modules: &[&str]) {
        if self.aliases.is_empty() {
            return;
        }
        let module = modules.at(&["scalars".into()]);
        module.is_private = true;
        module.summary =
            Some("The mapped scalars, named as in the module that includes this code.".into());
        module.add(quote!(
            use super::super::*;
        ));
        for (&name, alias) in &self.aliases {
            let (alias, ty) = (
                ident(alias),
                from_two_modules_down(self.options.scalars[name].clone(), operation_modules),
            );
            module.add(quote!(pub type #alias = #ty;));
        }
    }

    pub fn get(&self, name: &str, direction: Direction) -> Leaf<'_> {
        let carrier = self.carriers[name];
        // An enum with another codec comes as that codec's values, but is still sent by name.
        let is_by_name = carrier == Carrier::Codec(Codec::String) || direction == Direction::Input;
        match (self.aliases.get(name), self.enums.get(name)) {
            (Some(alias), _) if self.without_codec.contains(name) => Leaf::Natural(alias),
            (Some(alias), _) => Leaf::Mapped(alias, carrier),
            (_, Some(name)) if is_by_name => Leaf::Enum(name),
            _ => Leaf::Plain(carrier),
        }
    }
}

/// Makes the paths that begin with `self` or `super` mean the same inside `scalars`, and keeps the
/// module of a `query Uuid` from hiding the crate `uuid`.
fn from_two_modules_down(ty: TokenStream, operation_modules: &[&str]) -> TokenStream {
    let mut previous = String::new();
    let shift = |token: proc_macro2::TokenTree| {
        let text = token.to_string();
        let begins_path = std::mem::replace(&mut previous, text.clone()) != ":";
        match text.as_str() {
            "self" if begins_path => quote!(super::super),
            "super" if begins_path => quote!(super::super::super),
            name if begins_path && operation_modules.contains(&name) => quote!(::#token),
            _ => token.into(),
        }
    };
    ty.into_iter().map(shift).collect()
}

impl Leaf<'_> {
    pub fn rust_type(&self, module: &mut Module) -> TokenStream {
        match *self {
            Self::Enum(name) => module.item(&["enums".into()], name),
            Self::Mapped(alias, _) | Self::Natural(alias) => {
                module.item(&["scalars".into()], alias)
            }
            Self::Plain(Carrier::Int32) => quote!(i32),
            Self::Plain(Carrier::Codec(codec)) => match codec {
                Codec::String => module.runtime("Str"),
                Codec::Int => quote!(i64),
                Codec::Float => quote!(f64),
                Codec::Boolean => quote!(bool),
                Codec::Bytes => module.runtime("Bytes"),
                Codec::Desc => module.runtime("Value"),
                Codec::Fixed(len) => {
                    let len = Literal::usize_unsuffixed(len);
                    quote!([u8; #len])
                }
            },
        }
    }

    /// The runtime's form for the type in JSON, unless its own serde form is right.
    pub fn json_form(&self) -> Option<TokenStream> {
        let (Self::Mapped(_, carrier)
        | Self::Plain(carrier @ Carrier::Codec(Codec::Float | Codec::Fixed(_)))) = *self
        else {
            return matches!(self, Self::Natural(_)).then(|| quote!(Natural));
        };
        Some(match carrier {
            Carrier::Int32 | Carrier::Codec(Codec::Int) => quote!(Via<i64>),
            Carrier::Codec(Codec::String) => quote!(Via<str>),
            Carrier::Codec(Codec::Float) => quote!(Via<f64>),
            Carrier::Codec(Codec::Boolean) => quote!(Via<bool>),
            Carrier::Codec(Codec::Bytes | Codec::Fixed(_)) => quote!(Via<[u8]>),
            Carrier::Codec(Codec::Desc) => quote!(Via<Value>),
        })
    }
}

/// `inner` inside the lists and options of `ty`.
pub(super) fn wrapped(module: &Module, ty: &TypeRef, inner: &TokenStream) -> TokenStream {
    let value = non_null(module, ty, inner);
    if ty.is_non_null() { value } else { module.option(&value) }
}

/// [`wrapped`] without the outermost option.
pub(super) fn non_null(module: &Module, ty: &TypeRef, inner: &TokenStream) -> TokenStream {
    let TypeRef::List(item) = ty.nullable() else { return inner.clone() };
    let (vec, item) = (module.prelude("vec", "Vec"), wrapped(module, item, inner));
    quote!(#vec<#item>)
}

/// The type of a field, and how its JSON is read and written.
pub(super) fn field_type(
    module: &mut Module,
    ty: &TypeRef,
    may_be_absent: bool,
    inner: &TokenStream,
    form: Option<TokenStream>,
) -> (TokenStream, TokenStream) {
    // A form nests as its type does, in a scope where nothing is shadowed.
    let form = form.map(|form| non_null(&Module::default(), ty, &form)).map(|form| quote!(<#form>));
    let value = non_null(module, ty, inner);
    match (may_be_absent, ty.is_non_null()) {
        (false, true) => (value, quote!(Required #form)),
        (false, false) => (module.option(&value), quote!(Nullable #form)),
        (true, true) => (module.option(&value), quote!(Conditional #form)),
        (true, false) => (module.maybe(&value), quote!(Optional #form)),
    }
}
