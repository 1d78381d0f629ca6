//! Fragments that no operation sends. A server refuses them; in a project they only warn.

use std::collections::{BTreeMap, HashSet};

use super::Origin;
use crate::Diagnostic;
use crate::diagnostic::Report;
use crate::graphql::library::{FragmentId, Library};

/// Sends each fragment's faults to the report, or sets them aside if they stop nothing.
pub(super) struct Reports<'r> {
    pub main: &'r mut Report,
    origin: Origin,
    sent: HashSet<FragmentId>,
    set_aside: BTreeMap<FragmentId, Report>,
}

impl<'r> Reports<'r> {
    pub fn new(library: &Library, origin: Origin, main: &'r mut Report) -> Self {
        let sent = library.sent().into_iter().collect();
        Self { main, origin, sent, set_aside: BTreeMap::new() }
    }

    pub fn is_sent(&self, id: FragmentId) -> bool {
        self.sent.contains(&id)
    }

    pub fn of(&mut self, id: FragmentId) -> &mut Report {
        if self.origin == Origin::Request || self.is_sent(id) {
            return self.main;
        }
        self.set_aside.entry(id).or_insert_with(|| Report::with_room(1))
    }

    /// Reports a request's unused fragments, or gives the one warning for a project's.
    pub fn finish(mut self, library: &Library) -> Option<Diagnostic> {
        let unsent = library.fragments.iter().enumerate().filter(|(id, _)| !self.sent.contains(id));
        if self.origin == Origin::Request {
            for (id, fragment) in unsent.filter(|_| !library.is_incomplete) {
                let name = &fragment.name;
                if library.find(name) == Some(id) {
                    self.main
                        .add(Diagnostic::at(name, format!("the fragment `{name}` is never used")));
                }
            }
            return None;
        }
        let (mut names, mut faults) = (Vec::new(), Vec::new());
        for (id, fragment) in unsent.filter(|(id, _)| !library.is_only_imported(*id)) {
            let fault = self.set_aside.remove(&id).and_then(|report| report.finish().err());
            // A file of only fragments is a library, and each user of it takes what it needs.
            if fault.is_some() || !library.is_shared(fragment) {
                names.push(&fragment.name);
                faults.extend(fault.map(|fault| (&fragment.name, fault)));
            }
        }

        const MOST_NAMED: usize = 5;
        let mut list: Vec<_> =
            names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).collect();
        list.extend(
            (names.len() > MOST_NAMED).then(|| format!("and {} more", names.len() - MOST_NAMED)),
        );
        let message = match names.len() {
            0 => return None,
            1 => format!("no operation sends the fragment {}", list[0]),
            count => format!("no operation sends these {count} fragments: {}", list.join(", ")),
        };
        let warning = Diagnostic::new(message).into_warning();
        Some(match faults.first() {
            None => warning
                .label(names[0], "")
                .with_help("remove what is not used, or move it to a file of only fragments"),
            Some((name, fault)) => {
                let others = match faults.len() - 1 {
                    0 => String::new(),
                    count => format!(", like {count} more"),
                };
                let cause = fault.diagnostics()[0].message();
                warning.label(name, "").with_help(format!("`{name}` is not valid{others}: {cause}"))
            }
        })
    }
}
