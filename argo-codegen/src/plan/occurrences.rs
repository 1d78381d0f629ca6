//! Which fields a selection gives an object, and which of them it is sure to give.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Valid;
use super::conditions::{Switch, switches};
use crate::graphql::ast::{Field, Selection};
use crate::graphql::library::FragmentId;
use crate::graphql::schema::{Member, Type, TypeKind};

/// Something that must hold for a selection to apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fact<'a> {
    Switch(Switch<'a>),
    /// The object this many levels deep has this type.
    Is(usize, &'a str),
}

type Guard<'a> = BTreeSet<Fact<'a>>;

/// One of the selection sets that merge into an object. At least one of their guards holds.
#[derive(Clone)]
pub(super) struct Set<'a> {
    pub selections: &'a [Selection],
    pub ty: &'a Type,
    pub guard: Guard<'a>,
    /// The innermost named fragment that the set is written in.
    pub owner: Option<FragmentId>,
}

impl<'a> Set<'a> {
    pub fn identity(&self) -> (usize, Guard<'a>) {
        (self.selections.as_ptr().addr(), self.guard.clone())
    }
}

/// What is known of the object's type, beyond the types of the sets.
#[derive(Clone, Copy)]
pub(super) enum Known<'a> {
    Nothing,
    Exactly(&'a Type),
    /// It is none of the object types that a condition names. It may be new to the schema.
    Unnamed,
}

#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    guard: Guard<'a>,
    /// The type conditions around this point that do not always hold.
    pub narrowed_by: Vec<&'a str>,
    /// The outermost named fragment around this point.
    pub via: Option<FragmentId>,
    owner: Option<FragmentId>,
}

pub(super) struct Occurrence<'a> {
    pub field: &'a Field,
    pub definition: &'a Member,
    pub context: Context<'a>,
}

/// The occurrences of one response name.
pub(super) struct Group<'a> {
    pub key: &'a str,
    pub occurrences: Vec<Occurrence<'a>>,
    pub is_certain: bool,
}

impl<'a> Group<'a> {
    pub fn is_typename(&self) -> bool {
        self.occurrences.iter().all(|it| it.field.name.as_str() == "__typename")
    }

    /// The sub-selections; none for a leaf.
    pub fn sets(&self, valid: Valid<'a>) -> Vec<Set<'a>> {
        let guards = self.occurrences.iter().map(|it| it.context.guard.clone());
        let implied = guards.reduce(|a, b| &a & &b).unwrap_or_default();
        let set = |it: &Occurrence<'a>| Set {
            selections: &it.field.selections,
            ty: valid.ty(it.definition.ty.name()),
            guard: &it.context.guard - &implied,
            owner: it.context.owner,
        };
        let mut seen = HashSet::new();
        self.occurrences
            .iter()
            .map(set)
            .filter(|set| !set.selections.is_empty() && seen.insert(set.identity()))
            .collect()
    }
}

/// The fields of an object `depth` levels deep, in the order of their first occurrences.
pub(super) fn collect<'a>(
    valid: Valid<'a>,
    sets: &[Set<'a>],
    known: Known<'a>,
    depth: usize,
) -> Vec<Group<'a>> {
    let mut collector =
        Collector { valid, known, depth, groups: Vec::new(), positions: HashMap::new() };
    for set in sets {
        let context = Context { guard: set.guard.clone(), owner: set.owner, ..Context::default() };
        collector.visit(set.selections, set.ty, set.ty, &context);
    }
    for group in &mut collector.groups {
        group.is_certain = sets
            .iter()
            .all(|set| group.occurrences.iter().any(|it| it.context.guard.is_subset(&set.guard)));
    }
    collector.groups
}

struct Collector<'a> {
    valid: Valid<'a>,
    known: Known<'a>,
    depth: usize,
    groups: Vec<Group<'a>>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Collector<'a> {
    fn visit(
        &mut self,
        selections: &'a [Selection],
        set: &'a Type,
        parent: &'a Type,
        outer: &Context<'a>,
    ) {
        for selection in selections {
            let Some(switches) = switches(selection) else { continue };
            let mut context = outer.clone();
            context.guard.extend(switches.into_iter().map(Fact::Switch));
            let (condition, inner) = match selection {
                Selection::Field(field) => {
                    let position = *self.positions.entry(&field.key).or_insert(self.groups.len());
                    if position == self.groups.len() {
                        self.groups.push(Group {
                            key: &field.key,
                            occurrences: Vec::new(),
                            is_certain: false,
                        });
                    }
                    self.groups[position].occurrences.push(Occurrence {
                        field,
                        definition: self.valid.definition(parent, field),
                        context,
                    });
                    continue;
                }
                Selection::Inline(inline) => (inline.condition.as_ref(), &inline.selections),
                Selection::Spread(spread) => {
                    let (id, fragment) = self.valid.fragment(spread);
                    (context.via, context.owner) = (context.via.or(Some(id)), Some(id));
                    (Some(&fragment.condition), &fragment.body.selections)
                }
            };
            let condition = condition.map_or(parent, |name| self.valid.ty(name));
            if self.narrow(set, condition, &mut context) {
                self.visit(inner, set, condition, &context);
            }
        }
    }

    /// Adds a type condition to `context`, and says whether it can hold.
    fn narrow(&self, set: &Type, condition: &'a Type, context: &mut Context<'a>) -> bool {
        if set.is_always(&condition.name) {
            return true;
        }
        if !context.narrowed_by.contains(&condition.name.as_str()) {
            context.narrowed_by.push(&condition.name);
        }
        match self.known {
            _ if set.kind == TypeKind::Object => false,
            Known::Exactly(object) => object.is_always(&condition.name),
            Known::Unnamed if condition.kind == TypeKind::Object => false,
            Known::Nothing | Known::Unnamed => {
                context.guard.insert(Fact::Is(self.depth, &condition.name));
                true
            }
        }
    }
}
