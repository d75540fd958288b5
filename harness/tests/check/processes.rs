//! Drivers that crash, hang or flood, and Ctrl-C.

use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{DVITRIP, Desk, NO_SET4, RENDER};

pub fn eventually(what: &str, holds: impl Fn() -> bool) {
    let came = (0..3000).any(|_| holds() || (thread::sleep(Duration::from_millis(20)), false).1);
    assert!(came, "{what}");
}

pub fn interrupt(child: &mut Child) -> Option<i32> {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
    child.wait().unwrap().code()
}

/// A driver that does `misdeed` on the documents with `set4`.
fn misbehaving(desk: &Desk, misdeed: &str, lines: &str) {
    let test = NO_SET4.split_once("&&").unwrap().0;
    desk.driver(
        "d",
        &format!("{test} && {{ {misdeed}; }}; {RENDER}"),
        &format!("{lines}\n[env]\nDESK = '{{here}}'"),
    );
}

const LEAVES_A_CHILD: &str =
    r#"sleep 600 & echo $! > "$DESK/pid.new"; mv "$DESK/pid.new" "$DESK/pid"; wait"#;

fn child_ends(desk: &Desk) {
    let script = format!("ps -o stat= -p {} | grep -v Z", desk.read("pid").trim());
    eventually("the driver's own child lives on", || desk.shell(&script).status != 0);
}

#[test]
fn a_crash_spoils_no_other_case_and_is_no_correct_refusal() {
    let desk = Desk::new();
    misbehaving(&desk, "kill -SEGV $$", "");
    desk.run("check d.toml --only '{op,sign}/set[34]' --json r.json").is(1, &["killed by SIGSEGV"]);
    assert_eq!(
        desk.verdicts("r.json"),
        ["op/set3 pass", "sign/set3 pass", "op/set4 crash", "sign/set4 blocked"]
    );
    desk.driver("d", &format!("{RENDER} || kill -ABRT $$"), "");
    desk.run("check d.toml --only invalid/opcode --strict").is(1, &["1 crash"]);
}

#[test]
fn a_hang_ends_with_the_whole_process_group() {
    let desk = Desk::new();
    misbehaving(&desk, LEAVES_A_CHILD, "timeout = 2");
    desk.run("check d.toml --only 'op/set[34]'")
        .is(1, &["1 pass, 1 timeout", "did not finish within 2 s"]);
    child_ends(&desk);
}

#[test]
fn endless_output_is_stopped() {
    let desk = Desk::new();
    misbehaving(
        &desk,
        "dd if=/dev/null of=big bs=1048576 seek=900 2>/dev/null; sleep 600",
        "timeout = 600",
    );
    desk.run("check d.toml --only op/set4").is(1, &["stopped after writing more than"]);
}

#[test]
fn an_exit_status_is_not_a_result() {
    let desk = Desk::new();
    desk.driver("d", &format!("{RENDER}; exit 3"), "");
    desk.run("check d.toml --only 'basic/*'").is(0, &["3 pass"]);
}

#[test]
fn ctrl_c_ends_the_children_and_leaves_the_baseline() {
    let desk = Desk::new();
    misbehaving(&desk, LEAVES_A_CHILD, "timeout = 600");
    desk.write("known.txt", "d op/set1  # mine\n");
    let arguments =
        ["check", "d.toml", "--only", "op/set?", "--baseline", "known.txt", "--update-baseline"];
    let mut child = desk.command(DVITRIP).args(arguments).stderr(Stdio::null()).spawn().unwrap();
    eventually("the driver never started", || fs::exists(desk.path("pid")).unwrap());
    assert_eq!(interrupt(&mut child), Some(130));
    child_ends(&desk);
    assert_eq!(desk.read("known.txt"), "d op/set1  # mine\n");
}
