//! The operations and fragments of many sources, and which fragment each spread means.

use std::collections::{HashMap, HashSet};

use super::ast::{Fragment, Operation, Selection, Spread};
use super::parse;
use crate::diagnostic::Report;
use crate::source::Span;
use crate::{Diagnostic, Source};

/// The index of a fragment in its [`Library`].
pub(crate) type FragmentId = usize;

#[derive(Default)]
pub(crate) struct Library {
    pub operations: Vec<Operation>,
    pub fragments: Vec<Fragment>,
    /// Some definition did not parse, so a fragment may only seem to be missing or unused.
    pub is_incomplete: bool,
    by_name: HashMap<Span, Vec<FragmentId>>,
    sources_with_operations: HashSet<usize>,
}

impl Library {
    pub fn parse(sources: &[Source], report: &mut Report) -> Self {
        let mut library = Self::default();
        for source in sources {
            let document = parse::document(source, report);
            if !document.operations.is_empty() {
                library.sources_with_operations.insert(source.identity());
            }
            library.operations.extend(document.operations);
            library.fragments.extend(document.fragments);
        }
        library.is_incomplete = !report.is_empty();
        for (id, fragment) in library.fragments.iter().enumerate() {
            library.by_name.entry(fragment.name.clone()).or_default().push(id);
        }
        library
    }

    /// Whether the fragment's source holds nothing but fragments.
    pub fn is_shared(&self, fragment: &Fragment) -> bool {
        !self.sources_with_operations.contains(&fragment.name.source().identity())
    }

    /// The fragment that `name` means where it stands: that of the same source, else the only one.
    pub fn find(&self, name: &Span) -> Option<FragmentId> {
        let candidates = self.by_name.get(name)?;
        let local =
            candidates.iter().find(|&&id| self.fragments[id].name.source().is(name.source()));
        local.or(candidates.first().filter(|_| candidates.len() == 1)).copied()
    }

    pub fn target(&self, spread: &Spread) -> Option<&Fragment> {
        self.find(&spread.name).map(|id| &self.fragments[id])
    }

    /// Why [`Self::find`] found nothing.
    pub fn not_found(&self, name: &Span) -> Diagnostic {
        let Some(candidates) = self.by_name.get(name) else {
            let names = self.fragments.iter().map(|fragment| fragment.name.as_str());
            return Diagnostic::at(name, format!("there is no fragment `{name}`"))
                .suggest(name, names);
        };
        let diagnostic =
            Diagnostic::at(name, format!("several other files define a fragment `{name}`"))
                .with_help("rename all but one, or define it in this file");
        candidates.iter().fold(diagnostic, |diagnostic, &id| {
            diagnostic.label(&self.fragments[id].name, "defined here")
        })
    }

    /// The fragments that `selections` use at any depth, in the order of their first spreads.
    pub fn used_by(&self, selections: &[Selection]) -> Vec<FragmentId> {
        let (mut used, mut seen) = (Vec::new(), HashSet::new());
        let (mut selections, mut visited) = (selections, 0);
        loop {
            each_spread(selections, &mut |spread| {
                used.extend(self.find(&spread.name).filter(|&id| seen.insert(id)))
            });
            let Some(&next) = used.get(visited) else { return used };
            (selections, visited) = (&self.fragments[next].body.selections, visited + 1);
        }
    }
}

/// Visits the spreads that are written in `selections`, without following them.
pub(crate) fn each_spread<'a>(selections: &'a [Selection], visit: &mut impl FnMut(&'a Spread)) {
    for selection in selections {
        match selection {
            Selection::Field(field) => each_spread(&field.selections, visit),
            Selection::Inline(inline) => each_spread(&inline.selections, visit),
            Selection::Spread(spread) => visit(spread),
        }
    }
}
