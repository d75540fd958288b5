//! Files as release 0.1 stored them. Every later release must open them, so they never change.

use crate::support::Folder;

fn dir() -> Folder {
    let dir = Folder::new();
    dir.write("report.json", include_str!("stored/report-1.json"));
    dir.write("history.jsonl", include_str!("stored/history-1.jsonl"));
    dir.write("known.txt", include_str!("stored/baseline-1.txt"));
    dir.write("driver.toml", include_str!("stored/driver-1.toml"));
    dir
}

#[test]
fn they_open_whole() {
    let dir = dir();
    dir.run("merge report.json --json again.json").is(1, &["dvilj2p", "stack/depth-100"]);
    assert_eq!(dir.json("again.json")["drivers"], dir.json("report.json")["drivers"]);
    dir.run("merge report.json --baseline known.txt --update-baseline")
        .is(0, &["added 0 and removed 0"]);
    assert_eq!(dir.text("known.txt"), include_str!("stored/baseline-1.txt"));
    dir.run("bench --history history.jsonl --chart chart.svg").is(0, &[]);
    assert!(dir.text("chart.svg").contains("dvips"));
    dir.run("check driver.toml --only basic/advance").is(0, &["1 pass"]);
}

#[test]
fn a_later_format_is_refused_in_so_many_words() {
    let dir = dir();
    dir.write("report.json", r#"{"version": 2}"#);
    dir.run("merge report.json").is(2, &["later release"]);
}
