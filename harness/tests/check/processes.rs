//! Drivers that crash, hang or flood, and Ctrl-C.

use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{DVITRIP, Folder, NO_SET4, RENDER};

pub fn eventually(what: &str, holds: impl Fn() -> bool) {
    let came = (0..3000).any(|_| holds() || (thread::sleep(Duration::from_millis(20)), false).1);
    assert!(came, "{what}");
}

pub fn interrupt(child: &mut Child) -> Option<i32> {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
    child.wait().unwrap().code()
}

/// A driver that does `misdeed` on the documents with `set4`.
fn misbehaving(dir: &Folder, misdeed: &str, lines: &str) {
    let test = NO_SET4.split_once("&&").unwrap().0;
    dir.driver(
        "d",
        &format!("{test} && {{ {misdeed}; }}; {RENDER}"),
        &format!("{lines}\n[env]\nHERE = '{{here}}'"),
    );
}

const LEAVES_A_CHILD: &str =
    r#"sleep 600 & echo $! > "$HERE/pid.new"; mv "$HERE/pid.new" "$HERE/pid"; wait"#;

fn child_ends(dir: &Folder) {
    let script = format!("ps -o stat= -p {} | grep -v Z", dir.text("pid").trim());
    eventually("the driver's own child lives on", || dir.shell(&script).status != 0);
}

#[test]
fn a_crash_spoils_no_other_case_and_is_no_correct_refusal() {
    let dir = Folder::new();
    misbehaving(&dir, "kill -SEGV $$", "");
    dir.run("check d.toml --only '{op,sign}/set[34]' --json r.json").is(1, &["killed by SIGSEGV"]);
    assert_eq!(
        dir.verdicts("r.json"),
        ["op/set3 pass", "sign/set3 pass", "op/set4 crash", "sign/set4 blocked"]
    );
    dir.driver("d", &format!("{RENDER} || kill -ABRT $$"), "");
    dir.run("check d.toml --only invalid/opcode --strict").is(1, &["1 crash"]);
}

#[test]
fn a_hang_ends_with_the_whole_process_group() {
    let dir = Folder::new();
    misbehaving(&dir, LEAVES_A_CHILD, "timeout = 2");
    dir.run("check d.toml --only 'op/set[34]'")
        .is(1, &["1 pass, 1 timeout", "did not finish within 2 s"]);
    child_ends(&dir);
}

#[test]
#[cfg(target_os = "linux")]
fn no_process_outlives_a_run_whatever_group_it_moves_to() {
    let escapes = [
        ("timeout 600 sh -c \"$SLEEP\"", 1),
        (
            "(setsid env -i HERE=\"$HERE\" sh -c \"$SLEEP\" &); until [ -e \"$HERE/pid\" ]; do sleep 0.05; done",
            0,
        ),
    ];
    for (escape, status) in escapes {
        let dir = Folder::new();
        let sleep = r#"SLEEP='trap "" TERM HUP; echo $$ > "$HERE/new"; mv "$HERE/new" "$HERE/pid"; exec sleep 600'"#;
        misbehaving(&dir, &format!("{sleep}; {escape}"), "timeout = 3");
        let mut stranger = dir.command("sleep").arg("600").spawn().unwrap();
        dir.run("check d.toml --only op/set4").is(status, &[]);
        assert!(!fs::exists(format!("/proc/{}", dir.text("pid").trim())).unwrap());
        assert!(stranger.try_wait().unwrap().is_none());
        stranger.kill().and_then(|()| stranger.wait()).unwrap();
    }
    let dir = Folder::with_inputs("gate");
    dir.write("wrapped.toml", dir.text("wrapped.toml").replace("sleep 14", "sleep 14.0625"));
    dir.run("check wrapped.toml --only basic/glyph --timeout 1s").is(1, &["1 timeout"]);
    dir.shell("pgrep -xf 'sleep 14.0625'").is(1, &[]);
}

#[test]
fn a_helper_that_a_driver_detaches_lasts_as_long_as_its_own_run() {
    let dir = Folder::new();
    dir.driver(
        "d",
        &format!("( (sleep 0.3; {RENDER}; touch done) & ); until [ -e done ]; do sleep 0.05; done"),
        "",
    );
    dir.run("check d.toml --only 'op/set?' -j3 --timeout 60").is(0, &["4 pass"]);
}

#[test]
fn the_driver_ends_even_if_dvitrip_is_killed() {
    let dir = Folder::new();
    misbehaving(&dir, LEAVES_A_CHILD, "timeout = 600");
    let mut command = dir.command(DVITRIP);
    let mut child = command
        .args(["check", "d.toml", "--only", "op/set4"])
        .env("TMPDIR", dir.path(""))
        .spawn()
        .unwrap();
    eventually("the driver never started", || fs::exists(dir.path("pid")).unwrap());
    child.kill().and_then(|()| child.wait()).unwrap();
    child_ends(&dir);
}

#[test]
fn ctrl_c_ends_work_that_never_looks_up_and_leaves_no_temporary_file() {
    let dir = Folder::new();
    dir.document("doc", &dvitrip_corpus::workload("text", 300, 1).unwrap());
    // The output is open by the time that the search for fonts hangs.
    dir.program("kpsewhich", &format!("HERE=.; {LEAVES_A_CHILD}"));
    fs::create_dir(dir.path("out")).unwrap();
    let path = format!("{}:{}", dir.path("").display(), std::env::var("PATH").unwrap());
    let mut command = dir.command(DVITRIP);
    let mut child = command
        .args("render doc.dvi --to pcl -o out/doc.pcl".split(' '))
        .env("PATH", path)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("no font was sought", || fs::exists(dir.path("pid")).unwrap());
    assert_eq!(fs::read_dir(dir.path("out")).unwrap().count(), 1);
    assert_eq!(interrupt(&mut child), Some(130));
    assert_eq!(fs::read_dir(dir.path("out")).unwrap().count(), 0);
    child_ends(&dir);
    // Nothing at all comes from this pipe.
    dir.shell("mkfifo never.dvi").is(0, &[]);
    let mut child =
        dir.command(DVITRIP).args(["lint", "never.dvi"]).stderr(Stdio::null()).spawn().unwrap();
    let _writer = fs::File::create(dir.path("never.dvi")).unwrap();
    assert_eq!(interrupt(&mut child), Some(130));
}

#[test]
fn endless_output_is_stopped() {
    let dir = Folder::new();
    misbehaving(
        &dir,
        "dd if=/dev/null of=big bs=1048576 seek=900 2>/dev/null; sleep 600",
        "timeout = 600",
    );
    dir.run("check d.toml --only op/set4").is(1, &["stopped after writing more than"]);
}

#[test]
fn an_exit_status_is_not_a_result() {
    let dir = Folder::new();
    dir.driver("d", &format!("{RENDER}; exit 3"), "");
    dir.run("check d.toml --only 'basic/*'").is(0, &["3 pass"]);
}

#[test]
fn ctrl_c_ends_the_children_and_leaves_the_baseline() {
    let dir = Folder::new();
    misbehaving(&dir, &format!("mktemp; {LEAVES_A_CHILD}"), "timeout = 600");
    fs::create_dir(dir.path("tmp")).unwrap();
    dir.write("known.txt", "d op/set1  # mine\n");
    let arguments =
        ["check", "d.toml", "--only", "op/set?", "--baseline", "known.txt", "--update-baseline"];
    let mut child = dir
        .command(DVITRIP)
        .args(arguments)
        .env("TMPDIR", dir.path("tmp"))
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("the driver never started", || fs::exists(dir.path("pid")).unwrap());
    assert_eq!(interrupt(&mut child), Some(130));
    child_ends(&dir);
    assert_eq!(dir.text("known.txt"), "d op/set1  # mine\n");
    assert_eq!(fs::read_dir(dir.path("tmp")).unwrap().count(), 0);
}
