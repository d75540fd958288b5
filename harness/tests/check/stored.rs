//! Files as release 0.1 stored them. Every later release must open them, so they never change.

use crate::support::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("report.json", include_str!("stored/report-1.json"));
    desk.write("history.jsonl", include_str!("stored/history-1.jsonl"));
    desk.write("known.txt", include_str!("stored/baseline-1.txt"));
    desk.write("driver.toml", include_str!("stored/driver-1.toml"));
    desk
}

#[test]
fn they_open_whole() {
    let desk = desk();
    desk.run("merge report.json --json again.json").is(1, &["dvilj2p", "stack/depth-100"]);
    assert_eq!(desk.json("again.json")["drivers"], desk.json("report.json")["drivers"]);
    desk.run("merge report.json --baseline known.txt --update-baseline")
        .is(0, &["added 0 and removed 0"]);
    assert_eq!(desk.read("known.txt"), include_str!("stored/baseline-1.txt"));
    desk.run("bench --history history.jsonl --chart chart.svg").is(0, &[]);
    assert!(desk.read("chart.svg").contains("dvips"));
    desk.run("check driver.toml --only basic/advance").is(0, &["1 pass"]);
}

#[test]
fn a_later_format_is_refused_in_so_many_words() {
    let desk = desk();
    desk.write("report.json", r#"{"version": 2}"#);
    desk.run("merge report.json").is(2, &["later release"]);
}
