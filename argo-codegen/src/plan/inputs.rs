//! The input types that variables reach.

use std::collections::{BTreeMap, HashSet};

use super::Valid;
use crate::diagnostic::Report;
use crate::graphql::ast::TypeRef;
use crate::graphql::schema::{Type, TypeDef, TypeKind};
use crate::{Diagnostic, Error};

pub(crate) struct Inputs<'a> {
    pub objects: BTreeMap<&'a str, (&'a Type, &'a TypeDef)>,
    /// The scalars and enums.
    pub leaves: BTreeMap<&'a str, &'a Type>,
}

impl<'a> Inputs<'a> {
    /// Validation has seen only the parts that literals fill, so the rest is checked here.
    pub fn reached(valid: Valid<'a>) -> Result<Self, Error> {
        let mut inputs = Self { objects: BTreeMap::new(), leaves: BTreeMap::new() };
        let mut report = Report::new();
        let mut pending: Vec<_> = valid
            .library
            .operations
            .iter()
            .flat_map(|it| &it.variables)
            .map(|it| it.ty.name())
            .collect();
        while let Some(name) = pending.pop() {
            let Some(ty) = report.absorb(valid.schema.resolve(name)) else { continue };
            let Some(definition) = report.absorb(ty.definition()) else { continue };
            if ty.kind.is_leaf() {
                report.absorb(valid.schema.encoding(ty));
                inputs.leaves.insert(&ty.name, ty);
            } else if ty.kind != TypeKind::Input {
                report.add(Diagnostic::at(
                    name,
                    format!(
                        "an input field cannot have the type `{name}`, which is {}",
                        ty.kind.describe()
                    ),
                ));
            } else if inputs.objects.insert(&ty.name, (ty, definition)).is_none() {
                pending.extend(
                    definition
                        .members
                        .iter()
                        .filter_map(|member| report.absorb(member.sound()))
                        .map(|member| member.ty.name()),
                );
            }
        }
        report.finish().map(|()| inputs)
    }

    /// The input types that a value of `name` can hold with no list in between.
    pub fn held_by(&self, name: &'a str) -> HashSet<&'a str> {
        let (mut held, mut pending) = (HashSet::new(), vec![name]);
        while let Some(name) = pending.pop() {
            let members =
                self.objects.get(name).into_iter().flat_map(|(_, definition)| &definition.members);
            let direct = members
                .filter(|member| matches!(member.ty.nullable(), TypeRef::Named(_)))
                .map(|member| member.ty.name().as_str());
            pending.extend(
                direct.filter(|name| self.objects.contains_key(name) && held.insert(*name)),
            );
        }
        held
    }
}
