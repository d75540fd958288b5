//! Runs every fuzz target for a given time, and prints what each did and found.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use dvitrip_fuzz::{TARGETS, Target, files, home};
use wait4::Wait4;

/// An input that takes longer, or a process that grows larger, is a finding. Instrumented code is
/// several times slower than a release build.
const SECONDS: u32 = 25;
const MEBIBYTES: u32 = 2048;

/// Fuzz dvitrip's own parsers and readers. Needs cargo-fuzz and a C++ compiler
///
/// Exit status: 0 with no finding, 1 with any, 2 if the campaign could not run.
#[derive(Parser)]
#[command(name = "campaign", bin_name = "cargo campaign")]
struct Args {
    /// Only these targets, in this order
    #[arg(value_parser = PossibleValuesParser::new(TARGETS.iter().map(|target| target.name)))]
    targets: Vec<String>,
    /// How long each target runs, such as 30s or 5m
    #[arg(long, default_value = "1m", value_parser = humantime::parse_duration)]
    time: Duration,
    /// How many targets run at once
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// address, memory and the like need `cargo +nightly`
    #[arg(long, default_value = "none")]
    sanitizer: String,
    /// Fuzz nothing: measure the lines that each target's corpus covers. Needs an llvm-cov and an
    /// llvm-profdata of rustc's LLVM version, on PATH or in LLVM_COV and LLVM_PROFDATA
    #[arg(long)]
    lines: bool,
    /// Fuzz nothing: write each target's seeds, past findings and OSS-Fuzz options to fuzz/corpus
    #[arg(long, conflicts_with = "lines")]
    seed: bool,
}

/// What libFuzzer's log says of a run.
#[derive(Debug, Default, PartialEq)]
struct Statistics {
    executions: u64,
    edges: u64,
    peak_mebibytes: u64,
}

impl Statistics {
    fn of(log: &str) -> Self {
        let last = |key: &str| {
            log.rsplit_once(key)
                .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok())
                .unwrap_or(0)
        };
        Self {
            executions: last("stat::number_of_executed_units:"),
            edges: last(" cov: "),
            peak_mebibytes: last("stat::peak_rss_mb:"),
        }
    }
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    // Link-time optimisation would take longer than a short campaign does.
    command.current_dir(home()).env("CARGO_PROFILE_RELEASE_LTO", "off");
    command
}

/// The standard output of a command that must succeed.
fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed");
    Ok(String::from_utf8(output.stdout)?)
}

fn host() -> Result<String> {
    let version = output(cargo().arg("-vV"))?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    Ok(host.context("cargo names no host")?.to_owned())
}

/// Adds the seeds and past findings to a target's corpus, and returns its folder.
fn sow(target: &Target) -> Result<PathBuf> {
    let corpus = home().join("corpus").join(target.name);
    fs::create_dir_all(&corpus)?;
    fs::write(
        corpus.with_extension("options"),
        format!("[libfuzzer]\nmax_len = {}\n", target.max_len),
    )?;
    let findings = target.findings().into_iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    for (index, seed) in target.seeds().iter().chain(&findings).enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed)?;
    }
    Ok(corpus)
}

/// Fuzzes one target, prints its row, and returns whether it found nothing.
fn fuzz(target: &Target, programs: &Path, time: Duration) -> Result<bool> {
    let artifacts = home().join("artifacts").join(target.name);
    fs::create_dir_all(&artifacts)?;
    let (log, started) = (artifacts.with_extension("log"), SystemTime::now());
    let dictionary = home().join(format!("dictionaries/{}.dict", target.name));
    let mut command = Command::new(programs.join(target.name));
    command
        .arg(sow(target)?)
        .args(dictionary.exists().then(|| format!("-dict={}", dictionary.display())));
    command.args([
        format!("-artifact_prefix={}/", artifacts.display()),
        // To libFuzzer, 0 means for ever.
        format!("-max_total_time={}", time.as_secs().max(1)),
        format!("-max_len={}", target.max_len),
        format!("-timeout={SECONDS}"),
        format!("-report_slow_units={SECONDS}"),
        format!("-rss_limit_mb={MEBIBYTES}"),
        "-print_final_stats=1".to_owned(),
    ]);
    let ended = command.stderr(fs::File::create(&log)?).spawn()?.wait4()?;
    let (passed, seconds) =
        (ended.status.success(), (ended.rusage.utime + ended.rusage.stime).as_secs());
    let Statistics { executions, edges, peak_mebibytes } =
        Statistics::of(&String::from_utf8_lossy(&fs::read(&log)?));
    let is_new = |path: &PathBuf| {
        path.metadata().and_then(|file| file.modified()).is_ok_and(|time| time >= started)
    };
    let found: String = files(&artifacts)
        .into_iter()
        .filter(is_new)
        .map(|path| format!("{}; ", path.display()))
        .collect();
    let findings = if passed { "none".to_owned() } else { format!("{found}see {}", log.display()) };
    println!(
        "{:<12}{seconds:>8}{executions:>12}{edges:>8}{peak_mebibytes:>10}  {findings}",
        target.name
    );
    Ok(passed)
}

fn campaign(targets: &[&Target], args: &Args) -> Result<bool> {
    let is_installed =
        cargo().args(["fuzz", "--version"]).output().is_ok_and(|output| output.status.success());
    ensure!(is_installed, "cargo-fuzz is not installed; run `cargo install cargo-fuzz`");
    let (host, folder) = (host()?, home().join("target").join(&args.sanitizer));
    let mut build = cargo();
    build.args(["fuzz", "build", "--release", "--debug-assertions"]);
    build.args(["--codegen-units", "16", "--strip-dead-code"]);
    build
        .args(["--sanitizer", &args.sanitizer, "--target", &host])
        .arg("--target-dir")
        .arg(&folder);
    output(build.args(if targets.len() == 1 { args.targets.first() } else { None }))?;

    println!(
        "{:<12}{:>8}{:>12}{:>8}{:>10}  findings",
        "target", "CPU s", "executions", "edges", "peak MiB"
    );
    let (programs, queue) = (folder.join(host).join("release"), Mutex::new(targets.iter()));
    let work = || {
        std::iter::from_fn(|| queue.lock().ok()?.next())
            .try_fold(true, |all, target| Ok(fuzz(target, &programs, args.time)? && all))
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..args.jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_fold(true, |all, worker| {
            let passed: Result<bool> = worker.join().expect("a worker only waits for programs");
            Ok(passed? && all)
        })
    })
}

/// The covered lines and all lines of an lcov report, in the files that a target is aimed at.
fn covered(report: &str, aims_at: &[&str]) -> [usize; 2] {
    let (mut counts, mut is_wanted) = ([0; 2], false);
    for line in report.lines() {
        match line.split_once(':') {
            Some(("SF", path)) => is_wanted = aims_at.iter().any(|start| path.contains(start)),
            Some(("DA", entry)) if is_wanted => {
                counts = [counts[0] + usize::from(!entry.ends_with(",0")), counts[1] + 1]
            }
            _ => {}
        }
    }
    counts
}

fn lines(targets: &[&Target]) -> Result<()> {
    let tool = |variable, name: &str| {
        Command::new(std::env::var_os(variable).unwrap_or_else(|| OsString::from(name)))
    };
    let (host, folder) = (host()?, home().join("coverage"));
    let mut build = cargo();
    build.args(["build", "--bins", "--target", &host, "--target-dir"]).arg(&folder);
    build.args(["--config", "profile.dev.package.'*'.opt-level=0"]);
    output(build.env("RUSTFLAGS", "-Cinstrument-coverage"))?;
    println!("{:<12}{:>8}{:>8}{:>8}  of", "target", "covered", "lines", "share");
    for target in targets {
        let program = folder.join(&host).join("debug").join(target.name);
        let [raw, merged, report] = ["profraw", "profdata", "lcov"]
            .map(|ending| folder.join(target.name).with_extension(ending));
        output(Command::new(&program).arg(sow(target)?).env("LLVM_PROFILE_FILE", &raw))?;
        output(
            tool("LLVM_PROFDATA", "llvm-profdata").arg("merge").arg(&raw).arg("-o").arg(&merged),
        )?;
        let text = output(
            tool("LLVM_COV", "llvm-cov")
                .args(["export", "--format=lcov", "--instr-profile"])
                .arg(&merged)
                .arg(&program),
        )?;
        fs::write(report, &text)?;
        let [hit, all] = covered(&text, target.aims_at);
        println!(
            "{:<12}{hit:>8}{all:>8}{:>7.1}%  {}",
            target.name,
            100.0 * hit as f64 / all as f64,
            target.aims_at.join(", ")
        );
    }
    Ok(())
}

fn main() -> ExitCode {
    let args = Args::parse();
    let named =
        args.targets.iter().filter_map(|name| TARGETS.iter().find(|target| target.name == name));
    let targets: Vec<_> =
        if args.targets.is_empty() { TARGETS.iter().collect() } else { named.collect() };
    let result = match args {
        Args { seed: true, .. } => {
            targets.iter().try_for_each(|target| sow(target).map(drop)).map(|()| true)
        }
        Args { lines: true, .. } => lines(&targets).map(|()| true),
        _ => campaign(&targets, &args),
    };
    match result {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

#[test]
fn the_last_statistics_of_a_log_count() {
    let log = "#2\tINITED cov: 9 ft: 9\n#70\tDONE   cov: 31 ft: 40\n\
               stat::number_of_executed_units: 70\nstat::peak_rss_mb:     28\n";
    assert_eq!(Statistics::of(log), Statistics { executions: 70, edges: 31, peak_mebibytes: 28 });
}

#[test]
fn only_the_files_aimed_at_count() {
    let report = "SF:/x/a.rs\nDA:1,10\nDA:2,0\nDA:3,1\nSF:/x/b.rs\nDA:1,0\n";
    assert_eq!(covered(report, &["x/a"]), [2, 3]);
}
