//! Campaigns against a driver.

use std::fs;
use std::process::Stdio;

use crate::processes::{eventually, interrupt};
use crate::support::{DVITRIP, Folder};

fn findings(dir: &Folder, folder: &str) -> Vec<String> {
    let names = fs::read_dir(dir.path(folder))
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .map(|name| format!("{folder}/{name}"))
        .filter(|name| dir.path(name).join("finding.json").exists())
        .collect()
}

fn failing_documents(dir: &Folder, folder: &str) -> Vec<u64> {
    let lists = findings(dir, folder)
        .into_iter()
        .map(|name| dir.json(&format!("{name}/finding.json"))["documents"].clone());
    let mut numbers: Vec<u64> =
        lists.flat_map(|list| serde_json::from_value::<Vec<u64>>(list).unwrap()).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn one_fault_is_one_finding_whatever_the_jobs_or_shards() {
    let dir = Folder::with_faulty_driver();
    let fuzz = |flags: &str| dir.run(&format!("fuzz d.toml --seed 5 --cases 40 {flags}"));
    fuzz("--jobs 1 -o one").is(1, &["40 documents", "1 distinct"]);
    fuzz("--jobs 3 -o three").is(1, &[]);
    let [one, three] = ["one", "three"].map(|folder| findings(&dir, folder).remove(0));
    assert!(one.starts_with("one/set4.5."), "{one}");
    assert_eq!(
        fs::read(dir.path(&one).join("doc.dvi")).unwrap(),
        fs::read(dir.path(&three).join("doc.dvi")).unwrap()
    );
    assert!(
        dir.text(&format!("{one}/listing.txt")).contains("set4")
            && dir.path(&one).join("expected.png").exists()
    );
    dir.shell(&format!("sh {one}/reproduce.sh")).is(1, &["no set4"]);
    [1, 2]
        .into_iter()
        .for_each(|k| _ = fuzz(&format!("--shard {k}/2 -o shards")).is(1, &["20 documents"]));
    assert!(failing_documents(&dir, "one").len() > 1);
    assert_eq!(failing_documents(&dir, "shards"), failing_documents(&dir, "one"));
}

#[test]
fn a_baseline_leaves_the_known_fault_out() {
    let dir = Folder::with_faulty_driver();
    dir.write("known.txt", "d op/set4\n");
    dir.run("fuzz d.toml --seed 5 --cases 40 --baseline known.txt")
        .is(0, &["40 documents, 0 failed"]);
}

#[test]
fn findings_outlast_ctrl_c() {
    let dir = Folder::with_faulty_driver();
    let mut child = dir
        .command(DVITRIP)
        .args(["fuzz", "d.toml", "--seed", "5", "--time", "10m", "-o", "found"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    eventually("nothing was found", || !findings(&dir, "found").is_empty());
    assert_eq!(interrupt(&mut child), Some(1));
    assert!(!failing_documents(&dir, "found").is_empty());
}

#[test]
fn the_reference_is_accused_of_nothing() {
    for name in dvitrip::subject::REFERENCES {
        Folder::new()
            .run(&format!("fuzz {name} --seed 3 --cases 60"))
            .is(0, &["60 documents, 0 failed"]);
    }
}

#[test]
fn shrinking_keeps_both_ends_of_a_transform_and_of_a_link() {
    for (id, set, kind, ends) in [
        ("btrans/scale-in-turn", "pdf-transform", "transform", ["pdf:btrans", "pdf:etrans"]),
        ("html/two", "html", "address", ["html:<a", "html:</a>"]),
    ] {
        let dir = Folder::new();
        dir.document("doc", &crate::common::case(id));
        dir.filter("d", &format!("sed '/{kind}/d'"), &format!("specials = ['{set}']"));
        dir.run("shrink d.toml doc.dvi --fonts fonts --no-tex -o small.dvi").ok();
        let small = String::from_utf8_lossy(&dir.read("small.dvi")).into_owned();
        assert_eq!(ends.map(|end| small.matches(end).count()), [1, 1], "{id}");
    }
}
