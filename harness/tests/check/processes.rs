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
#[cfg(target_os = "linux")]
fn no_process_outlives_a_run_whatever_group_it_moves_to() {
    let escapes = [
        ("timeout 600 sh -c \"$SLEEP\"", 1),
        (
            "(setsid env -i DESK=\"$DESK\" sh -c \"$SLEEP\" &); until [ -e \"$DESK/pid\" ]; do sleep 0.05; done",
            0,
        ),
    ];
    for (escape, status) in escapes {
        let desk = Desk::new();
        let sleep = r#"SLEEP='trap "" TERM HUP; echo $$ > "$DESK/new"; mv "$DESK/new" "$DESK/pid"; exec sleep 600'"#;
        misbehaving(&desk, &format!("{sleep}; {escape}"), "timeout = 3");
        let mut stranger = desk.command("sleep").arg("600").spawn().unwrap();
        desk.run("check d.toml --only op/set4").is(status, &[]);
        assert!(!fs::exists(format!("/proc/{}", desk.read("pid").trim())).unwrap());
        assert!(stranger.try_wait().unwrap().is_none());
        stranger.kill().and_then(|()| stranger.wait()).unwrap();
    }
    let desk = Desk::with_inputs("gate");
    desk.write("wrapped.toml", desk.read("wrapped.toml").replace("sleep 14", "sleep 14.0625"));
    desk.run("check wrapped.toml --only basic/glyph --timeout 1s").is(1, &["1 timeout"]);
    desk.shell("pgrep -xf 'sleep 14.0625'").is(1, &[]);
}

#[test]
fn a_helper_that_a_driver_detaches_lasts_as_long_as_its_own_run() {
    let desk = Desk::new();
    desk.driver(
        "d",
        &format!("( (sleep 0.3; {RENDER}; touch done) & ); until [ -e done ]; do sleep 0.05; done"),
        "",
    );
    desk.run("check d.toml --only 'op/set?' -j3 --timeout 60").is(0, &["4 pass"]);
}

#[test]
fn the_driver_ends_even_if_dvitrip_is_killed() {
    let desk = Desk::new();
    misbehaving(&desk, LEAVES_A_CHILD, "timeout = 600");
    let mut command = desk.command(DVITRIP);
    let mut child = command
        .args(["check", "d.toml", "--only", "op/set4"])
        .env("TMPDIR", desk.path(""))
        .spawn()
        .unwrap();
    eventually("the driver never started", || fs::exists(desk.path("pid")).unwrap());
    child.kill().and_then(|()| child.wait()).unwrap();
    child_ends(&desk);
}

#[test]
fn ctrl_c_ends_work_that_never_looks_up_and_leaves_no_temporary_file() {
    let desk = Desk::new();
    desk.document("doc", &dvitrip_corpus::workload("text", 300, 1).unwrap());
    // The output is open by the time that the search for fonts hangs.
    desk.program("kpsewhich", &format!("DESK=.; {LEAVES_A_CHILD}"));
    fs::create_dir(desk.path("out")).unwrap();
    let path = format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap());
    let mut command = desk.command(DVITRIP);
    let mut child = command
        .args("render doc.dvi --to pcl -o out/doc.pcl".split(' '))
        .env("PATH", path)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("no font was sought", || fs::exists(desk.path("pid")).unwrap());
    assert_eq!(fs::read_dir(desk.path("out")).unwrap().count(), 1);
    assert_eq!(interrupt(&mut child), Some(130));
    assert_eq!(fs::read_dir(desk.path("out")).unwrap().count(), 0);
    child_ends(&desk);
    // Nothing at all comes from this pipe.
    desk.shell("mkfifo never.dvi").is(0, &[]);
    let mut child =
        desk.command(DVITRIP).args(["lint", "never.dvi"]).stderr(Stdio::null()).spawn().unwrap();
    let _writer = fs::File::create(desk.path("never.dvi")).unwrap();
    assert_eq!(interrupt(&mut child), Some(130));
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
    misbehaving(&desk, &format!("mktemp; {LEAVES_A_CHILD}"), "timeout = 600");
    fs::create_dir(desk.path("tmp")).unwrap();
    desk.write("known.txt", "d op/set1  # mine\n");
    let arguments =
        ["check", "d.toml", "--only", "op/set?", "--baseline", "known.txt", "--update-baseline"];
    let mut child = desk
        .command(DVITRIP)
        .args(arguments)
        .env("TMPDIR", desk.path("tmp"))
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("the driver never started", || fs::exists(desk.path("pid")).unwrap());
    assert_eq!(interrupt(&mut child), Some(130));
    child_ends(&desk);
    assert_eq!(desk.read("known.txt"), "d op/set1  # mine\n");
    assert_eq!(fs::read_dir(desk.path("tmp")).unwrap().count(), 0);
}
