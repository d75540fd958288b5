//! Fails if any workload takes over 3% more instructions than `baseline.toml` records.

use std::collections::BTreeMap;
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use dvitrip_benches::workloads;
use serde::{Deserialize, Serialize};

const BASELINE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/baseline.toml");
const TOLERANCE: f64 = 0.03;

/// Counts each workload's instructions under valgrind, and compares them with the baseline
#[derive(Parser)]
struct Args {
    /// Make today's counts the baseline
    #[arg(long)]
    accept: bool,
    /// Be the process that valgrind watches
    #[arg(long, hide = true)]
    watched: bool,
}

#[derive(Deserialize, Serialize)]
struct Counts {
    compiler: String,
    instructions: BTreeMap<String, u64>,
}

/// The only code that valgrind counts. It writes one file each time that this returns.
#[inline(never)]
fn counted(run: &mut dyn FnMut()) {
    run();
    // Keeps the call from becoming a jump.
    std::hint::black_box(());
}

fn count() -> Result<Counts> {
    let folder = tempfile::tempdir()?;
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--toggle-collect=gate::counted", "--dump-after=gate::counted"])
        .arg("--callgrind-out-file=counts")
        .arg(env::current_exe()?)
        .arg("--watched")
        .current_dir(&folder)
        .output()
        .context("cannot run valgrind; install it")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut instructions = BTreeMap::new();
    for (name, number) in String::from_utf8(output.stdout)?.lines().zip(1..) {
        let dump =
            fs::read_to_string(folder.path().join(format!("counts.{number}"))).unwrap_or_default();
        let total = dump.lines().find_map(|line| line.strip_prefix("totals: ")?.parse().ok());
        let total = total.filter(|&total| total > 0);
        instructions.insert(
            name.to_owned(),
            total.with_context(|| format!("valgrind counted nothing for {name}"))?,
        );
    }
    let version =
        Command::new(env::var_os("RUSTC").unwrap_or("rustc".into())).arg("-V").output()?;
    let compiler =
        format!("{} for {}", String::from_utf8(version.stdout)?.trim(), env::consts::ARCH);
    Ok(Counts { compiler, instructions })
}

/// Prints the comparison, and returns whether the gate opens.
fn compare(now: &Counts, baseline: &Counts) -> bool {
    let mut open = true;
    println!("| Workload | Instructions | Change |\n|---|---|---|");
    for workload in workloads() {
        let count = now.instructions[workload.name] as f64;
        let change =
            baseline.instructions.get(workload.name).map(|&before| count / before as f64 - 1.0);
        let remark = match change {
            None => "NOT IN THE BASELINE".to_owned(),
            Some(change) if change > TOLERANCE => format!("{:+.1}% SLOWER", 100.0 * change),
            Some(change) if change < -TOLERANCE => {
                format!("{:+.1}%, worth accepting", 100.0 * change)
            }
            Some(change) => format!("{:+.1}%", 100.0 * change),
        };
        open &= change.is_some_and(|change| change <= TOLERANCE);
        println!(
            "| `{}` | {:.1} per {} | {remark} |",
            workload.name,
            count / workload.count as f64,
            workload.unit
        );
    }
    for name in baseline.instructions.keys().filter(|name| !now.instructions.contains_key(*name)) {
        println!("| `{name}` | | NO LONGER MEASURED |");
        open = false;
    }
    if now.compiler != baseline.compiler {
        println!("\nThe compiler differs, which by itself changes counts.");
        println!("  baseline: {}\n  now:      {}", baseline.compiler, now.compiler);
    }
    if !open {
        println!("\nThe gate is shut. If the change is meant, run `cargo gate --accept`.");
    }
    open
}

fn run(args: Args) -> Result<bool> {
    ensure!(!cfg!(debug_assertions), "the counts are those of a release build: run `cargo gate`");
    if args.watched {
        for mut workload in workloads() {
            // The first run pays for lazy set-up.
            (workload.run)();
            counted(&mut workload.run);
            println!("{}", workload.name);
        }
    } else if args.accept {
        let counts = count()?;
        fs::write(
            BASELINE,
            format!("# Written by `cargo gate --accept`.\n{}", toml::to_string(&counts)?),
        )?;
        println!("wrote {} counts to {BASELINE}", counts.instructions.len());
    } else {
        let read = || Ok::<_, anyhow::Error>(toml::from_str(&fs::read_to_string(BASELINE)?)?);
        let baseline = read().with_context(|| format!("cannot read {BASELINE}"))?;
        return Ok(compare(&count()?, &baseline));
    }
    Ok(true)
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(open) => ExitCode::from(u8::from(!open)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
