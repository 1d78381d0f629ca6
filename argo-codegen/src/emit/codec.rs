//! An operation's private `codec` module: its `Operation` impl, and what its functions share.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::Context;
use super::leaves::{Carrier, Direction, Leaf};
use super::module::{Module, Modules, ident};
use crate::Codec as ScalarCodec;
use crate::checked::sha256_hex;
use crate::graphql::print;
use crate::plan::names::{self, Home};
use crate::plan::shape::ShapeId;
use crate::plan::wire::{self, Record};

/// What the code of a `codec` module names, beside generated types.
const NAMES_IN_USE: &str = "Block LazySchema Read Reader Writer Operation OperationKind WireSchema \
                            Str Bytes Value Maybe Option Vec Some None Ok";

/// What a function of the module does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Job {
    Decode(ShapeId),
    Encode(ShapeId),
    /// Reads a record as it is on the wire, because its Rust type is not known yet.
    Scan,
    /// Turns the result of a scan into its Rust type.
    Build(ShapeId),
}

pub(super) struct Codec<'a, 'm> {
    pub context: &'a Context<'a>,
    pub module: &'m mut Module,
    /// The constant and the index of each block key.
    blocks: BTreeMap<&'a str, (String, usize)>,
    used_blocks: BTreeSet<&'a str>,
    /// Places with the same shape and the same bytes share a function.
    functions: HashMap<(Job, &'a Record<'a>), Ident>,
    names: HashSet<String>,
    /// The struct that each scan gives.
    pub scanned: HashMap<&'a Record<'a>, Ident>,
    items: Vec<TokenStream>,
}

pub(super) fn operation<'a>(
    context: &'a Context<'a>,
    modules: &mut Modules,
    plan: &'a wire::Plan<'a>,
    home: &Home,
    data: ShapeId,
) {
    let module = modules.at(&[&home.children[..], &["codec".into()]].concat());
    module.is_private = true;
    module.summary = Some("Reads and writes the operation's Argo messages.".into());

    let constants = names::assign(
        plan.schema.block_keys(),
        |key| names::snake(key).to_uppercase(),
        &["WIRE_SCHEMA"],
    );
    module
        .import_types(NAMES_IN_USE.split(' ').map(String::from).chain(constants.values().cloned()));
    let blocks = plan
        .schema
        .block_keys()
        .enumerate()
        .map(|(index, key)| (key, (constants[key].clone(), index)))
        .collect();
    let mut codec = Codec {
        context,
        module,
        blocks,
        used_blocks: BTreeSet::new(),
        functions: HashMap::new(),
        names: HashSet::new(),
        scanned: HashMap::new(),
        items: Vec::new(),
    };
    let decode = codec.function(Job::Decode(data), &plan.data, "data");
    let encode = codec.function(Job::Encode(data), &plan.data, "data");

    let Codec { module, blocks, used_blocks, items, .. } = codec;
    let constants = used_blocks.iter().map(|key| {
        let (name, index) = (ident(&blocks[key].0), Literal::usize_unsuffixed(blocks[key].1));
        quote!(const #name: Block = Block(#index);)
    });
    let operation = plan.operation;
    let name = operation.name.as_deref().map_or_else(|| quote!(None), |name| quote!(Some(#name)));
    let kind = ident(&format!("{:?}", operation.kind));
    let document = print::document(context.valid.library, operation);
    let (sha256, notation) = (sha256_hex(&document), format!("{{ data: {} }}", plan.schema.data()));
    let marker = module.item(&[], &home.name);
    let [operation, operation_kind, wire_schema] =
        ["Operation", "OperationKind", "WireSchema"].map(|name| module.runtime(name));
    module.add(quote! {
        use ::argo_runtime::__private::{Block, LazySchema, Read, Reader, Writer};

        #(#constants)*

        static WIRE_SCHEMA: LazySchema = LazySchema::new(#notation);

        impl #operation for #marker {
            type Data = super::Data;
            type Variables = super::Variables;

            const NAME: Option<&'static str> = #name;
            const KIND: #operation_kind = #operation_kind::#kind;
            const DOCUMENT: &'static str = #document;
            const DOCUMENT_SHA256: &'static str = #sha256;

            #[inline]
            fn wire_schema() -> &'static #wire_schema {
                WIRE_SCHEMA.get()
            }

            #[inline]
            fn read_data(r: &mut Reader<'_>) -> Read<Option<super::Data>> {
                r.nullable(|r| #decode(r.present()?))
            }

            #[inline]
            fn write_data(w: &mut Writer<'_>, data: &super::Data) {
                #encode(w.present(), data);
            }
        }

        #(#items)*
    });
}

impl<'a> Codec<'a, '_> {
    /// The function that does `job` for `record`, which the field `key` holds.
    pub fn function(&mut self, job: Job, record: &'a Record<'a>, key: &str) -> Ident {
        if let Some(name) = self.functions.get(&(job, record)) {
            return name.clone();
        }
        let verb = match job {
            Job::Decode(_) => "decode",
            Job::Encode(_) => "encode",
            Job::Scan => "scan",
            Job::Build(_) => "build",
        };
        let stem = format!("{verb}_{}", names::snake(key).trim_start_matches('_'));
        let candidates =
            std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = ident(
            &candidates
                .into_iter()
                .find(|name| self.names.insert(name.clone()))
                .unwrap_or_default(),
        );
        self.functions.insert((job, record), name.clone());

        // A function stands before those that it calls.
        let place = self.items.len();
        self.items.push(TokenStream::new());
        let item = match job {
            Job::Decode(shape) => self.decode_function(&name, shape, record),
            Job::Encode(shape) => self.encode_function(&name, shape, record),
            Job::Scan => self.scan_function(&name, record, key),
            Job::Build(shape) => self.build_function(&name, shape, record),
        };
        self.items[place] = item;
        name
    }

    pub fn leaf(&self, field: &wire::Field<'_>) -> Leaf<'a> {
        self.context.leaves.get(field.ty.name(), Direction::Output)
    }

    /// The reader's or writer's method for a leaf, and its arguments before the value.
    pub fn leaf_call(&mut self, field: &wire::Field<'a>) -> (Ident, Vec<TokenStream>) {
        let (carrier, suffix) = match self.leaf(field) {
            Leaf::Plain(carrier) => (carrier, ""),
            Leaf::Mapped(_, carrier) => (carrier, "_as"),
            Leaf::Natural(_) => unreachable!("a selected scalar has a codec"),
            Leaf::Enum(_) => return (ident("enumeration"), vec![self.block(field)]),
        };
        let method = match carrier {
            Carrier::Int32 => "int",
            Carrier::Codec(ScalarCodec::String) => "string",
            Carrier::Codec(ScalarCodec::Int) => "long",
            Carrier::Codec(ScalarCodec::Float) => "float",
            Carrier::Codec(ScalarCodec::Boolean) => "boolean",
            Carrier::Codec(ScalarCodec::Bytes) => "bytes",
            Carrier::Codec(ScalarCodec::Fixed(_)) => "fixed",
            Carrier::Codec(ScalarCodec::Desc) => "value",
        };
        let mut arguments = Vec::new();
        if !matches!(method, "boolean" | "value") {
            arguments.push(self.block(field));
        }
        if let (Carrier::Codec(ScalarCodec::Fixed(len)), "_as") = (carrier, suffix) {
            let len = Literal::usize_unsuffixed(len);
            arguments.push(quote!(#len));
        }
        (ident(&format!("{method}{suffix}")), arguments)
    }

    pub fn block(&mut self, field: &wire::Field<'a>) -> TokenStream {
        let key = field.ty.name().as_str();
        self.used_blocks.insert(key);
        let name = ident(&self.blocks[key].0);
        quote!(#name)
    }
}
