//! Times the reference beside its peers on `book.tex`, and prints the table of
//! `docs/performance.md`.

use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

const MIB: f64 = (1 << 20) as f64;

/// The best of a command's runs.
#[derive(Clone, Copy)]
struct Best {
    milliseconds: f64,
    /// The most of any run, in bytes.
    memory: u64,
    written: u64,
}

struct Bench {
    folder: tempfile::TempDir,
    dvitrip: PathBuf,
}

impl Bench {
    /// Runs a command, which writes only into a fresh folder `out`.
    fn once(&self, line: &str) -> Result<Best> {
        let out = self.folder.path().join("out");
        fs::create_dir(&out)?;
        let (program, arguments) = line.split_once(' ').context("no arguments")?;
        let mut command =
            Command::new(if program == "dvitrip" { &self.dvitrip } else { Path::new(program) });
        command.args(arguments.split(' ')).current_dir(&self.folder);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let start = Instant::now();
        let child = command.spawn().with_context(|| format!("cannot run {program}; install it"));
        let ended = child?.wait4()?;
        let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
        ensure!(ended.status.success(), "`{line}` failed");
        let written =
            fs::read_dir(&out)?.map(|file| Ok(file?.metadata()?.len())).sum::<Result<u64>>()?;
        ensure!(written > 1 << 20 || !line.contains("out/"), "`{line}` wrote next to nothing");
        fs::remove_dir_all(out)?;
        Ok(Best { milliseconds, memory: ended.rusage.maxrss, written })
    }

    /// Runs the commands in turn, so that a slow spell of the machine falls on all alike.
    fn race<const N: usize>(&self, rounds: usize, lines: [&str; N]) -> Result<[Best; N]> {
        eprintln!("timing: {}", lines.join("\n        "));
        let mut best = [Best { milliseconds: f64::MAX, memory: 0, written: 0 }; N];
        for index in (0..N).cycle().take(rounds * N) {
            let (run, so_far) = (self.once(lines[index])?, best[index]);
            let milliseconds = run.milliseconds.min(so_far.milliseconds);
            best[index] = Best { milliseconds, memory: run.memory.max(so_far.memory), ..run };
        }
        Ok(best)
    }
}

/// Confines this process, and so its children, to a list of cores.
fn pin(cores: &str) -> Result<()> {
    let output = Command::new("taskset").args(["-cp", cores, &process::id().to_string()]).output();
    let output = output.context("cannot run taskset; install util-linux")?;
    ensure!(output.status.success(), "taskset failed");
    Ok(())
}

/// The value of a line of a file in `/proc`.
fn field(path: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_owned())
}

fn faster(what: &str, ours: Best, peer: Best) {
    let (ours, peer) = (ours.milliseconds, peer.milliseconds);
    println!("| {what} | {ours:.1} ms, {peer:.0} ms | {:.1} times as fast |", peer / ours);
}

fn ratio(what: &str, [a, b]: [f64; 2], unit: &str) {
    println!("| {what} | {a:.1} {unit}, {b:.1} {unit} | {:.2} times |", a / b);
}

fn main() -> Result<()> {
    ensure!(!cfg!(debug_assertions), "the figures need a release build: run `cargo compare`");
    let mut build = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    build.args(["build", "--release", "--package", "dvitrip"]);
    ensure!(build.status()?.success(), "the build failed");
    let dvitrip = env::current_exe()?.with_file_name("dvitrip");
    let bench = Bench { folder: tempfile::tempdir()?, dvitrip };
    fs::write(bench.folder.path().join("book.tex"), include_str!("../../book.tex"))?;
    eprintln!("typesetting");
    bench.once("tex -interaction=batchmode book")?;
    bench.once(r"tex -interaction=batchmode -jobname=long \def\pages{10000}\input book")?;
    let long_bytes = bench.folder.path().join("long.dvi").metadata()?.len() as f64;

    let png = "dvitrip render book.dvi --to png -o out/%d.png";
    let [png_on_all_cores] = bench.race(2, [png])?;
    let cores = std::thread::available_parallelism()?;
    let allowed = field("/proc/self/status", "Cpus_allowed_list").context("this needs Linux")?;
    pin(allowed.rsplit([',', '-']).next().unwrap_or("0"))?;
    let lines = [
        "dvitrip render book.dvi --to pcl -o out/book.pcl",
        "dvips -q -u /dev/null -o out/book.ps book.dvi",
        "dvilj2p -q -eout/book.lj book.dvi",
        "dvitrip lint book.dvi",
        "dvitype -output-level=0 book.dvi",
        "dvitrip render long.dvi --to pcl -o out/long.pcl",
    ];
    let [pcl, dvips, dvilj2p, lint, dvitype, long] = bench.race(15, lines)?;
    let [png, dvipng] = bench
        .race(2, [png, "dvipng -q -Q 1 -D 300 -T 8.5in,11in -O 1in,1in -o out/%d.png book.dvi"])?;
    let [mut prose, _] = dvitrip_benches::judges();
    let judged = (0..100).map(|_| {
        let start = Instant::now();
        (prose.run)();
        start.elapsed().as_secs_f64() * 1000.0
    });
    let judged = judged.fold(f64::MAX, f64::min);

    let processor = field("/proc/cpuinfo", "model name").unwrap_or_default();
    println!("Measured on {processor} with {cores} cores.\n");
    println!("| Comparison | Figures | Result |\n|---|---|---|");
    faster("`render --to pcl`, dvips", pcl, dvips);
    faster("`render --to pcl`, dvilj2p", pcl, dvilj2p);
    faster("`lint`, dvitype", lint, dvitype);
    faster("`render --to png`, dvipng", png, dvipng);
    ratio("Size of those PNG files", [png, dvipng].map(|run| run.written as f64 / MIB), "MiB");
    faster("PNG on all cores, on one", png_on_all_cores, png);
    ratio("PCL of 10,000 pages, of 1000", [long.milliseconds, pcl.milliseconds], "ms");
    let bytes = [long.memory as f64, long_bytes];
    ratio("Memory for those, size of the input", bytes.map(|bytes| bytes / MIB), "MiB");
    println!("| Reading and judging a PBM page | {} characters | {judged:.1} ms |", prose.count);
    Ok(())
}
