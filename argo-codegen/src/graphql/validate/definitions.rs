//! Rules about whole operations and fragments.

use std::collections::HashSet;

use argo_runtime::OperationKind;

use super::Origin;
use crate::Diagnostic;
use crate::diagnostic::Report;
use crate::graphql::ast::{Operation, Selection};
use crate::graphql::library::{Library, each_spread};
use crate::graphql::schema::Type;
use crate::source::Span;

/// Reports each name that an earlier one of `names` repeats.
pub(super) fn check_unique<'a>(
    names: impl IntoIterator<Item = &'a Span>,
    what: &str,
    report: &mut Report,
) {
    let mut seen = HashSet::<&Span>::new();
    for name in names {
        match seen.get(name) {
            Some(first) => report.add_with(|| {
                Diagnostic::at(name, format!("the {what} `{name}` is repeated"))
                    .label(first, "first here")
            }),
            None => drop(seen.insert(name)),
        }
    }
}

pub(super) fn check_names(library: &Library, report: &mut Report) {
    check_unique(
        library.operations.iter().filter_map(|operation| operation.name.as_ref()),
        "operation name",
        report,
    );
    for file in library.fragments.chunk_by(|a, b| a.name.source().is(b.name.source())) {
        check_unique(file.iter().map(|fragment| &fragment.name), "fragment name", report);
    }
    for file in library.operations.chunk_by(|a, b| a.keyword.source().is(b.keyword.source())) {
        for anonymous in file.iter().filter(|operation| operation.name.is_none() && file.len() > 1)
        {
            report.add(
                Diagnostic::at(
                    &anonymous.keyword,
                    "an anonymous operation must be the only one in its document",
                )
                .with_help("give it a name"),
            );
        }
    }
}

pub(super) fn check_fragments_are_used(library: &Library, origin: Origin, report: &mut Report) {
    // A file of only fragments is a library, and each user of it takes what it needs.
    let is_exempt = |fragment| origin == Origin::Project && library.is_shared(fragment);
    let mut pending: Vec<_> = library.operations.iter().map(|operation| &operation.body).collect();
    pending.extend(
        library
            .fragments
            .iter()
            .filter(|fragment| is_exempt(fragment))
            .map(|fragment| &fragment.body),
    );
    let mut used = HashSet::new();
    while let Some(body) = pending.pop() {
        each_spread(&body.selections, &mut |spread| {
            let new = library.find(&spread.name).filter(|&id| used.insert(id));
            pending.extend(new.map(|id| &library.fragments[id].body));
        });
    }
    for (id, fragment) in library.fragments.iter().enumerate() {
        let is_repeat = library.find(&fragment.name) != Some(id);
        if !used.contains(&id) && !is_exempt(fragment) && !is_repeat {
            report.add(
                Diagnostic::at(
                    &fragment.name,
                    format!("the fragment `{}` is never used", fragment.name),
                )
                .with_help("remove it, or move it to a file that holds only fragments"),
            );
        }
    }
}

pub(super) fn check_subscription(
    library: &Library,
    operation: &Operation,
    root: &Type,
    report: &mut Report,
) {
    if operation.kind != OperationKind::Subscription {
        return;
    }
    let mut keys = HashSet::new();
    let mut pending: Vec<_> = operation.body.selections.iter().rev().collect();
    while let Some(selection) = pending.pop() {
        for directive in selection
            .directives()
            .iter()
            .filter(|directive| matches!(directive.name.as_str(), "skip" | "include"))
        {
            let message =
                format!("`@{}` cannot stand at the root of a subscription", directive.name);
            report.add(Diagnostic::at(&directive.name, message));
        }
        let (condition, selections) = match selection {
            Selection::Field(field) => {
                if field.name.starts_with("__") {
                    report.add(Diagnostic::at(
                        &field.name,
                        "the root field of a subscription cannot be an introspection field",
                    ));
                }
                if keys.insert(&field.key) && keys.len() > 1 {
                    report.add(Diagnostic::at(
                        &field.key,
                        "a subscription must select exactly one root field",
                    ));
                }
                continue;
            }
            Selection::Inline(inline) => (inline.condition.as_ref(), &inline.selections),
            Selection::Spread(spread) => match library.target(spread) {
                Some(fragment) => (Some(&fragment.condition), &fragment.body.selections),
                None => continue,
            },
        };
        if condition.is_none_or(|condition| root.is_always(condition)) {
            pending.extend(selections.iter().rev());
        }
    }
}
