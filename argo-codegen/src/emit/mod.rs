//! Rust code from plans.
//!
//! Everything goes into one private module whose contents are re-exported. So the user's own
//! names cannot shadow ours, and two macros can stand side by side.

mod codec;
mod decode;
mod docs;
mod encode;
mod enums;
mod format;
mod inputs;
mod leaves;
mod manifest;
mod module;
mod options;
mod types;

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use crate::graphql::ast::{self, Operation};
use crate::plan::inputs::Inputs;
use crate::plan::names::{self, SHARED_MODULES, Siblings};
use crate::plan::shape::Shapes;
use crate::plan::{Valid, wire};
use crate::{Diagnostic, Error};
pub(crate) use format::format;
use leaves::Leaves;
pub(crate) use manifest::manifest;
use module::{Modules, ident};
use options::Parsed;
pub(crate) use options::{Extra, Options};

/// What every emitter reads.
struct Context<'a> {
    valid: Valid<'a>,
    options: &'a Parsed,
    shapes: &'a Shapes<'a>,
    inputs: &'a Inputs<'a>,
    leaves: &'a Leaves<'a>,
}

pub(crate) fn generate<'a>(
    valid: Valid<'a>,
    plans: &[wire::Plan<'a>],
    options: &Options,
) -> Result<TokenStream, Error> {
    let options = options.parse(valid.schema)?;
    let labels = operation_labels(plans)?;
    let siblings = Siblings::new(labels.iter().map(String::as_str), &[]);
    let homes: Vec<_> = labels.iter().map(|label| siblings.home(&[], label)).collect();

    let mut shapes = Shapes::new(valid);
    let data: Vec<_> = plans
        .iter()
        .zip(&homes)
        .map(|(plan, home)| shapes.data(plan.operation, &home.children))
        .collect();
    let inputs = Inputs::reached(valid)?;
    let leaves = Leaves::new(valid, plans, &shapes, &inputs, &options)?;
    let context =
        Context { valid, options: &options, shapes: &shapes, inputs: &inputs, leaves: &leaves };

    let mut modules = Modules::default();
    // A name must be declared before any code is made that it could shadow a type in.
    shapes.all.iter().for_each(|shape| modules.declare(&shape.home.module, &shape.home.name));
    leaves.declare(&mut modules);

    for ((plan, home), &data) in plans.iter().zip(&homes).zip(&data) {
        types::operation(&context, &mut modules, plan.operation, home, data);
        inputs::variables(&context, &mut modules, plan.operation, home);
    }
    // Shapes are made from the leaves up, and read better from the root down.
    shapes.all.iter().rev().for_each(|shape| types::shape(&context, &mut modules, shape));
    enums::all(&context, &mut modules);
    inputs::all(&context, &mut modules);
    leaves.emit_aliases(
        &mut modules,
        &homes.iter().map(|home| home.children[0].as_str()).collect::<Vec<_>>(),
    );
    for ((plan, home), &data) in plans.iter().zip(&homes).zip(&data) {
        codec::operation(&context, &mut modules, plan, home, data);
        modules.export(&home.children, &SHARED_MODULES[..3]);
    }
    options.check_all_matched()?;

    let Some(first) = homes.first() else { return Ok(TokenStream::new()) };
    let wrapper = ident(&format!("argo_generated_{}", first.children[0].trim_start_matches('_')));
    let (visibility, contents) = (&options.visibility, modules.into_tokens());
    Ok(quote! {
        #[allow(unused_imports)]
        #visibility use #wrapper::*;

        // The schema decides the names, sizes and prose that these lints judge.
        #[allow(dead_code, deprecated, unreachable_pub, unused_imports, private_interfaces)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        #[rustfmt::skip]
        mod #wrapper {
            #contents
        }
    })
}

/// What an operation is named after: its own name, else its file's, else its kind.
fn operation_name(operation: &Operation) -> String {
    let stem = || operation.keyword.source().stem().map(names::type_name);
    let name = operation.name.as_deref().map(String::from).or_else(stem);
    name.unwrap_or_else(|| ast::keyword(operation.kind).into())
}

fn operation_labels(plans: &[wire::Plan<'_>]) -> Result<Vec<String>, Diagnostic> {
    let label = operation_name;
    let mut seen = BTreeMap::new();
    for wire::Plan { operation, .. } in plans {
        if let Some(other) = seen.insert(label(operation), operation.span()) {
            return Err(Diagnostic::at(
                operation.span(),
                format!("two operations would both be called `{}` in Rust", label(operation)),
            )
            .label(other, "the other is here")
            .with_help(
                "an anonymous operation is named after its file; give it a name of its own",
            ));
        }
    }
    Ok(plans.iter().map(|plan| label(plan.operation)).collect())
}
