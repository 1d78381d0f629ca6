//! The sessions in `docs/cli.md` are what the binary prints.

use crate::support::*;

#[test]
fn the_manual_shows_real_output() {
    let folder = Folder::new();
    folder.write("old.graphql", SCHEMA.replace("decks: Int!", "decks: Int"));
    let page = include_str!("../../../docs/cli.md");
    let sessions = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let steps: Vec<_> = sessions
        .flat_map(|session| session.split("$ argo ").skip(1))
        .filter_map(|step| step.split_once('\n'))
        .collect();
    assert!(steps.len() >= 8);
    for (arguments, expected) in steps {
        let ran = folder.run(arguments);
        assert_eq!(
            String::from_utf8(ran.stdout).unwrap() + &ran.stderr,
            expected,
            "argo {arguments}"
        );
    }
}
