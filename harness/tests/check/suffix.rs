//! A document's `.dvi` may be left out.

use std::fs;

use dvitrip_driver::dvi::Op;

use crate::support::{Folder, RENDER};
use crate::user_document::book;

/// Each command on the document `DOC`, and its flag for a file to write.
const COMMANDS: [(&str, Option<&str>); 6] = [
    ("render DOC --to pcl", Some("-o")),
    ("lint DOC", None),
    ("diff DOC DOC", Some("-o")),
    ("check right.toml --file DOC", Some("--json")),
    ("shrink d.toml DOC", Some("-o")),
    ("bench right.toml --runs 1 --file DOC", Some("--json")),
];

/// `d.toml` fails on `doc.dvi`, and `right.toml` does not.
fn folder() -> Folder {
    let dir = Folder::with_faulty_driver();
    dir.driver("right", RENDER, "");
    book(&dir, &[(4, Op::Set(70))]);
    dir
}

fn line((command, flag): (&str, Option<&str>), document: &str, output: &str) -> String {
    let output = flag.map_or_else(String::new, |flag| format!("{flag} {output}"));
    format!("{} --fonts fonts --no-tex {output}", command.replace("DOC", document))
}

#[test]
fn every_command_finds_the_document_and_never_replaces_it() {
    let dir = folder();
    let before = dir.read("doc.dvi");
    for command in COMMANDS {
        dir.run(&line(command, "doc", "out")).ok();
        if command.1.is_some() {
            dir.run(&line(command, "doc", "doc.dvi")).is(2, &["would replace the input doc.dvi"]);
        }
    }
    assert_eq!(dir.read("doc.dvi"), before);
}

#[test]
fn the_error_names_what_was_tried() {
    let dir = folder();
    for command in COMMANDS {
        dir.run(&line(command, "none", "out"))
            .is(2, &["cannot read none or none.dvi: there is no such file"]);
        dir.run(&line(command, "none.dvi", "out")).is(2, &["cannot read none.dvi: "]);
        dir.run(&line(command, "fonts", "out"))
            .is(2, &["cannot read fonts or fonts.dvi: fonts is a folder"]);
    }
    dir.run("lint none doc --fonts fonts --no-tex").is(2, &["none or none.dvi", "doc.dvi: valid"]);
}

#[test]
fn only_a_file_of_the_bare_name_comes_first() {
    let dir = folder();
    let lint = |name: &str| dir.run(&format!("lint {name} --fonts fonts --no-tex"));
    for name in ["my.paper", "fonts", "100%done"] {
        fs::copy(dir.path("doc.dvi"), dir.path(&format!("{name}.dvi"))).unwrap();
        lint(name).is(0, &[&format!("{name}.dvi: valid")]);
    }
    dir.run("diff 100%done doc --fonts fonts --no-tex").is(0, &["100%done.dvi and doc.dvi"]);
    dir.write("doc", "text");
    lint("doc").is(1, &["error: doc: "]);
}
