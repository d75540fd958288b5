//! What `--help` says of each command.

use clap::Command;
use dvitrip::cli::command;

use crate::support::Folder;

/// `dvitrip` and each of its visible commands, with the words that call it.
fn visible() -> Vec<(String, Command)> {
    let root = command();
    let commands = root.get_subcommands().filter(|command| !command.is_hide_set());
    let mut all: Vec<_> =
        commands.map(|one| (format!("dvitrip {}", one.get_name()), one.clone())).collect();
    assert!(all.len() > 10);
    all.push(("dvitrip".to_owned(), root));
    all
}

#[test]
fn every_command_flag_and_argument_has_a_sentence() {
    for (words, command) in visible() {
        let arguments = command.get_arguments().map(|one| (one.get_id().as_str(), one.get_help()));
        for (name, help) in arguments.chain([("itself", command.get_about())]) {
            let help = help.map(ToString::to_string).unwrap_or_default();
            let sentence = help.split(" [default").next().unwrap();
            assert!(
                sentence.starts_with(char::is_uppercase) && sentence.split(' ').count() > 3,
                "{words}, {name}: {help}"
            );
        }
    }
}

#[test]
fn every_command_shows_examples_of_itself_that_parse() {
    let dir = Folder::new();
    for (words, _) in visible() {
        for flag in ["-h", "--help"] {
            let help = dir.shell(&format!("{words} {flag}")).ok().text;
            let lines = help.lines().skip_while(|line| !line.starts_with("Example")).skip(1);
            let examples: Vec<_> = lines.map(str::trim).collect();
            assert!(!examples.is_empty(), "{help}");
            for example in examples {
                assert!(example.starts_with(&words), "{words}: {example}");
                let arguments = shlex::split(example.split(" > ").next().unwrap()).unwrap();
                if let Err(error) = command().try_get_matches_from(arguments) {
                    panic!("{example}: {error}");
                }
            }
        }
    }
}

#[test]
fn the_help_of_check_lists_every_preset() {
    let presets = dvitrip::subject::PEERS.map(|(name, _)| name).join(", ");
    Folder::new().run("check --help").is(0, &[&format!("A preset ({presets})")]);
}
