//! Campaigns against a driver.

use std::fs;
use std::process::Stdio;

use crate::processes::{eventually, interrupt};
use crate::support::{DVITRIP, Desk, NO_SET4, RENDER};

fn faulty() -> Desk {
    let desk = Desk::new();
    desk.driver("d", &format!("{NO_SET4} {RENDER}"), "");
    desk
}

fn findings(desk: &Desk, folder: &str) -> Vec<String> {
    let names = fs::read_dir(desk.path(folder))
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .map(|name| format!("{folder}/{name}"))
        .filter(|name| desk.path(name).join("finding.json").exists())
        .collect()
}

fn failing_documents(desk: &Desk, folder: &str) -> Vec<u64> {
    let lists = findings(desk, folder)
        .into_iter()
        .map(|name| desk.json(&format!("{name}/finding.json"))["documents"].clone());
    let mut numbers: Vec<u64> =
        lists.flat_map(|list| serde_json::from_value::<Vec<u64>>(list).unwrap()).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn one_fault_is_one_finding_whatever_the_jobs_or_shards() {
    let desk = faulty();
    let fuzz = |flags: &str| desk.run(&format!("fuzz d.toml --seed 5 --cases 40 {flags}"));
    fuzz("--jobs 1 -o one").is(1, &["40 documents", "1 distinct"]);
    fuzz("--jobs 3 -o three").is(1, &[]);
    let [one, three] = ["one", "three"].map(|folder| findings(&desk, folder).remove(0));
    assert!(one.starts_with("one/set4.5."), "{one}");
    assert_eq!(
        fs::read(desk.path(&one).join("doc.dvi")).unwrap(),
        fs::read(desk.path(&three).join("doc.dvi")).unwrap()
    );
    assert!(
        desk.read(&format!("{one}/listing.txt")).contains("set4")
            && desk.path(&one).join("expected.png").exists()
    );
    desk.shell(&format!("sh {one}/reproduce.sh")).is(1, &["no set4"]);
    [1, 2]
        .into_iter()
        .for_each(|k| _ = fuzz(&format!("--shard {k}/2 -o shards")).is(1, &["20 documents"]));
    assert!(failing_documents(&desk, "one").len() > 1);
    assert_eq!(failing_documents(&desk, "shards"), failing_documents(&desk, "one"));
}

#[test]
fn a_baseline_leaves_the_known_fault_out() {
    let desk = faulty();
    desk.write("known.txt", "d op/set4\n");
    desk.run("fuzz d.toml --seed 5 --cases 40 --baseline known.txt")
        .is(0, &["40 documents, 0 failed"]);
}

#[test]
fn findings_outlast_ctrl_c() {
    let desk = faulty();
    let mut child = desk
        .command(DVITRIP)
        .args(["fuzz", "d.toml", "--seed", "5", "--time", "10m", "-o", "found"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    eventually("nothing was found", || !findings(&desk, "found").is_empty());
    assert_eq!(interrupt(&mut child), Some(1));
    assert!(!failing_documents(&desk, "found").is_empty());
}

#[test]
fn the_reference_is_accused_of_nothing() {
    for name in dvitrip::driver::REFERENCES {
        Desk::new()
            .run(&format!("fuzz {name} --seed 3 --cases 60"))
            .is(0, &["60 documents, 0 failed"]);
    }
}
