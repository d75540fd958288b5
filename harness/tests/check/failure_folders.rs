//! The folders that failures are left in: their script, and a place that cannot be written.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;

use dvitrip_driver::dvi::Op;

use crate::support::{Folder, Ran};
use crate::user_document::book;

const NOBODY: u32 = 65534;

/// Each command that leaves a failure, with its exit status and the flag that moves the folder.
/// They run in a folder below that of the inputs.
const FAILING: [(&str, i32, &str); 4] = [
    ("check ../d.toml --only op/set4", 1, "--failures"),
    ("check ../d.toml --file ../doc.dvi --fonts ../fonts --no-tex", 1, "--failures"),
    ("fuzz ../d.toml --seed 5 --cases 40 --fail-fast", 1, "-o"),
    ("shrink ../d.toml ../doc.dvi --fonts ../fonts --no-tex -o ../tmp/small.dvi", 0, "--failures"),
];

/// With a faulty driver, a document, a read-only folder `ro`, an open one `tmp`, and a dvitrip that
/// any user can reach.
fn folder() -> Folder {
    let dir = Folder::with_faulty_driver();
    book(&dir, &[(4, Op::Set(70))]);
    let copy = r#"cp "$(command -v dvitrip)" ."#;
    dir.shell(&format!("{copy}; mkdir ro tmp; chmod -R a+rX .; chmod 555 ro; chmod 777 tmp")).ok();
    dir
}

/// Runs dvitrip as a user whom permissions bind, which root is not.
fn run_in(dir: &Folder, place: &str, words: &str) -> Ran {
    let mut command = dir.command(dir.path("dvitrip").to_str().unwrap());
    command.args(words.split(' ')).current_dir(dir.path(place)).env("TMPDIR", dir.path("tmp"));
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    Ran::new(&mut command, "")
}

/// Runs the one script below `tmp` from elsewhere, and removes it.
fn reproduce(dir: &Folder) -> PathBuf {
    let script = dir.shell("find tmp -name reproduce.sh").text.trim().to_owned();
    dir.shell(&script).is(1, &["no set4"]);
    dir.shell(&format!(r#"here=$PWD; cd /; "$here/{script}""#)).is(1, &["no set4"]);
    dir.shell(&format!(r#"cd "$(dirname {script})"; ./reproduce.sh"#)).is(1, &["no set4"]);
    fs::remove_file(dir.path(&script)).unwrap();
    script.into()
}

#[test]
fn the_script_of_each_command_runs_from_any_folder() {
    let dir = folder();
    for (words, status, _) in FAILING {
        let ran = run_in(&dir, "tmp", words).is(status, &[]);
        assert!(!ran.text.contains("cannot write"), "{}", ran.text);
        let script = reproduce(&dir);
        assert!(
            ["tmp/dvitrip-failures/d", "tmp/dvitrip-findings/d"]
                .iter()
                .any(|usual| script.starts_with(usual))
        );
    }
}

#[test]
fn a_run_that_passes_needs_no_folder() {
    let dir = folder();
    for words in ["check ../d.toml --only op/set1", "fuzz reference --seed 1 --cases 2"] {
        assert_eq!(run_in(&dir, "ro", words).ok().err, "");
    }
    assert_eq!(dir.shell("ls -A tmp").text, "");
}

#[test]
fn failures_go_elsewhere_from_a_read_only_folder() {
    let dir = folder();
    for (words, status, flag) in FAILING {
        let advice = format!("`{flag} DIR` chooses a folder");
        let ran = run_in(&dir, "ro", words).is(status, &["(permission denied)", &advice]);
        let script = reproduce(&dir);
        let spare = script.iter().nth(1).unwrap().to_str().unwrap();
        assert!(ran.err.contains(spare) && ran.stdout().contains(spare), "{}", ran.text);
    }
}

#[test]
fn a_folder_that_another_user_left_costs_no_result() {
    let dir = folder();
    let (check, taken) = (FAILING[0].0, "tmp/dvitrip-failures/d");
    dir.shell(&format!("mkdir -p {taken}/op_set4; chmod -R 777 tmp; chmod 555 {taken}/op_set4"))
        .ok();
    run_in(&dir, "tmp", check).is(1, &["cd dvitrip-failures/d/op_set4.2 &&"]);
    dir.shell(&format!("rm -r {taken}/*; chmod 555 {taken}")).ok();
    run_in(&dir, "tmp", check).is(1, &["FAIL d op/set4", "cannot write into dvitrip-failures/d"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_run() {
    let dir = folder();
    for (words, error) in [
        ("check ../d.toml --html r.html", "cannot write r.html: permission denied"),
        ("fuzz ../d.toml -o found", "-o must name a folder that can be written"),
    ] {
        assert_eq!(run_in(&dir, "ro", words).is(2, &[error]).stdout(), "");
    }
}
