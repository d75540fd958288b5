//! The reference beside its peers, on `book.tex`.

use std::fs;
use std::process::{self, Command};

use anyhow::{Context, Result, ensure};

use crate::field;
use crate::race::{Bench, Timing};

const MIB: f64 = (1 << 20) as f64;
const ROUNDS: usize = 15;
const IMAGE_ROUNDS: usize = 2;

const DVIPS: &str = "dvips -q -u /dev/null -o out/book.ps book.dvi";
const DVILJ: &str = "dvilj2p -q -eout/book.lj book.dvi";
const DVITYPE: &str = "dvitype -output-level=0 book.dvi";
const DVIPNG: &str = "dvipng -q -Q 1 -D 300 -T 8.5in,11in -O 1in,1in -o out/%d.png book.dvi";
const PNG: &str = "dvitrip render book.dvi --to png -o out/%d.png";

/// A command of ours, the peers that it is set beside, and the copy that it cannot outrun.
struct Row {
    title: String,
    ours: String,
    peers: &'static [&'static str],
    copy: String,
}

fn rows() -> Vec<Row> {
    let writer = |format: &str, out: &str, peers| Row {
        title: format!("`render --to {format}`"),
        ours: format!("dvitrip render book.dvi --to {format} -o {out}"),
        peers,
        copy: format!("cp book.{format} {out}"),
    };
    vec![
        writer("pcl", "out/book", &[DVIPS, DVILJ]),
        writer("troff", "out/book", &[DVIPS]),
        writer("meta", "out/book", &[DVIPS]),
        writer("trace", "/dev/null", &[DVIPS]),
        Row {
            title: "`lint`".to_owned(),
            ours: "dvitrip lint book.dvi".to_owned(),
            peers: &[DVITYPE],
            copy: "cp book.dvi /dev/null".to_owned(),
        },
    ]
}

/// Confines this process, and so its children, to a list of cores.
fn pin(cores: &str) -> Result<()> {
    let output = Command::new("taskset").args(["-cp", cores, &process::id().to_string()]).output();
    let output = output.context("cannot run taskset; install util-linux")?;
    ensure!(output.status.success(), "taskset failed");
    Ok(())
}

/// The timings of some commands, to be looked up by their lines.
fn timed(
    bench: &Bench,
    rounds: usize,
    mut lines: Vec<String>,
) -> Result<impl Fn(&str) -> Timing + use<>> {
    lines.sort();
    lines.dedup();
    let timings = bench.race(rounds, &lines)?;
    Ok(move |line: &str| timings[lines.partition_point(|other| **other < *line)])
}

fn print_row(title: &str, [ours, on_all, copy]: [Timing; 3], peer_line: &str, peer: Timing) {
    let [ours, on_all, copy, peer] = [ours, on_all, copy, peer].map(|run| run.milliseconds);
    let (name, times) = (peer_line.split(' ').next().unwrap_or_default(), peer / ours);
    println!("| {title} | {ours:.0} | {name} {peer:.0} | {times:.1} | {on_all:.0} | {copy:.0} |");
}

/// Prints the tables.
pub fn compare(bench: &Bench) -> Result<()> {
    eprintln!("typesetting");
    fs::write(bench.folder.path().join("book.tex"), include_str!("../../../book.tex"))?;
    bench.once("tex -interaction=batchmode book")?;
    bench.once(r"tex -interaction=batchmode -jobname=long \def\pages{10000}\input book")?;
    for format in ["pcl", "troff", "meta", "trace"] {
        bench.once(&format!("dvitrip render book.dvi --to {format} -o book.{format}"))?;
    }
    fs::create_dir(bench.folder.path().join("pages"))?;
    bench.once(&PNG.replace("out/", "pages/"))?;

    let rows = rows();
    let on_all = timed(bench, ROUNDS, rows.iter().map(|row| row.ours.clone()).collect())?;
    let png_on_all = timed(bench, IMAGE_ROUNDS, vec![PNG.to_owned()])?(PNG);
    let allowed = field("/proc/self/status", "Cpus_allowed_list").context("this needs Linux")?;
    pin(allowed.rsplit([',', '-']).next().unwrap_or("0"))?;
    let (long, search, copy_pages) = (
        "dvitrip render long.dvi --to pcl -o out/book",
        "kpsewhich cmr10.tfm",
        "cp -R pages/. out/",
    );
    let others = rows.iter().flat_map(|row| row.peers).chain([&long, &search]);
    let own = rows.iter().flat_map(|row| [row.ours.clone(), row.copy.clone()]);
    let on_one = timed(bench, ROUNDS, own.chain(others.map(|line| line.to_string())).collect())?;
    let images = timed(bench, IMAGE_ROUNDS, [PNG, DVIPNG, copy_pages].map(str::to_owned).into())?;
    pin(&allowed)?;

    println!("| Milliseconds | On one core | Peer | Times as fast | On all cores | `cp` |");
    println!("|---|--:|--:|--:|--:|--:|");
    for Row { title, ours, peers, copy } in &rows {
        for peer in *peers {
            print_row(title, [on_one(ours), on_all(ours), on_one(copy)], peer, on_one(peer));
        }
    }
    let png = [images(PNG), png_on_all, images(copy_pages)];
    print_row("`render --to png`", png, DVIPNG, images(DVIPNG));

    let (long, short) = (on_one(long), on_one(&rows[0].ours));
    let long_bytes = bench.folder.path().join("long.dvi").metadata()?.len();
    let [memory, input, ours, theirs] =
        [long.memory, long_bytes, images(PNG).written, images(DVIPNG).written]
            .map(|bytes| bytes as f64 / MIB);
    let times = long.milliseconds / short.milliseconds;
    println!("\n- One `kpsewhich` takes {:.0} ms.", on_one(search).milliseconds);
    println!("- The PNG files have {ours:.0} MiB, and dvipng's {theirs:.0} MiB.");
    println!("- PCL of 10,000 pages takes {times:.1} times as long as that of 1000.");
    println!("- It needs {memory:.1} MiB of memory, for {input:.1} MiB of input.");
    Ok(())
}
