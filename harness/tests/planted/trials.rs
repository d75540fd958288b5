//! The tests: each runs the real `dvitrip` program on the test driver.

use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use dvitrip_corpus::{Case, FontFormat, Sample, cases};
use libtest_mimic::{Failed, Trial};
use rayon::prelude::*;
use serde_json::Value;
use tempfile::TempDir;

use crate::bytes::{Fault, Result as Run};
use crate::faults::{self, LEGAL, Planted, Setup};
use crate::job::{self, Files};
use crate::output::Page;

type Outcome = Result<(), Failed>;

/// Runs a command on the test driver, whose file has these further lines. Returns the folder that
/// it ran in, its exit status and what it printed.
fn dvitrip(
    command: &str,
    fault: &str,
    setup: Setup,
    lines: &str,
    arguments: &[&str],
) -> Result<(TempDir, i32, String), Failed> {
    let (folder, program) =
        (tempfile::tempdir()?, Value::from(env::current_exe()?.to_string_lossy()));
    let (format, sets) = if setup == Setup::Trace {
        ("trace", "['color']")
    } else {
        ("pbm", "['tpic', 'tpic-shade']")
    };
    let claim = if setup == Setup::Claimed { "rounding = 'level0'" } else { "" };
    let fonts = if lines.contains("fonts") { "" } else { "fonts = ['tfm', 'pk', 'vf']" };
    let run = format!(
        "[{program}, 'drive', '{fault}', '{format}', '{{dpi}}', '{{first_page}}', '{{fonts}}', '{{dvi}}', '{{out}}']"
    );
    fs::write(
        folder.path().join("planted.toml"),
        format!("run = {run}\noutput = '{format}'\nspecials = {sets}\n{fonts}\n{claim}\n{lines}"),
    )?;
    let output = Command::new(env!("CARGO_BIN_EXE_dvitrip"))
        .current_dir(&folder)
        .args([command, "planted.toml"])
        .args(arguments)
        .output()?;
    Ok((
        folder,
        output.status.code().unwrap_or(-1),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    ))
}

/// A case, and what the driver makes of it without a fault.
struct Prepared {
    case: &'static Case,
    sample: Sample,
    files: Files,
    right: (Run<Vec<Page>>, Vec<String>),
}

fn run(sample: &Sample, files: &Files, fault: &str) -> (Run<Vec<Page>>, Vec<String>) {
    job::run(&sample.dvi, files, sample.dpi.into(), sample.first_page.unwrap_or(1), Fault(fault))
}

static PREPARED: LazyLock<Vec<Prepared>> = LazyLock::new(|| {
    let prepare = |case: &'static Case| {
        let sample = case.build(300);
        let files = sample
            .fonts
            .files(true, Some(FontFormat::Pk), 1.0)
            .expect("PK holds any probe font")
            .into_iter()
            .collect();
        Prepared { case, right: run(&sample, &files, ""), sample, files }
    };
    cases().iter().filter(|case| !case.id.starts_with("hosek/")).map(prepare).collect()
});

/// A case on which the fault changes nothing passes as it does without the fault, so `check` runs
/// only the others, in their order. It gets them in batches, since the first failure is enough.
fn is_caught(Planted { name, clauses, setup, .. }: Planted) -> Outcome {
    let in_painting = ["paint/", "glyph/", "rule/one-row", "rule/one-column"]
        .iter()
        .any(|start| name.starts_with(start));
    let mut changed = PREPARED
        .iter()
        .filter(|one| in_painting || run(&one.sample, &one.files, name) != one.right)
        .map(|one| one.case.id.as_str())
        .peekable();
    // The test driver knows just enough colours for the cases on the stack and on pages.
    let applies = |id: &&str| {
        setup != Setup::Trace
            || !id.starts_with("color/")
            || ["color/pop", "color/nested", "color/next-page"].contains(id)
    };
    let mut size = 1;
    while changed.peek().is_some() {
        let mut arguments = vec!["--strict", "--fail-fast", "--jobs", "1", "--json", "report.json"];
        arguments.extend(changed.by_ref().filter(applies).take(size).flat_map(|id| ["--only", id]));
        let (folder, status, printed) = dvitrip(
            "check",
            name,
            setup,
            if name.ends_with("hangs") { "timeout = 3" } else { "" },
            &arguments,
        )?;
        if status != 0 {
            let report: Value = serde_json::from_slice(
                &fs::read(folder.path().join("report.json")).map_err(|_| printed.clone())?,
            )?;
            let results =
                report["drivers"][0]["cases"].as_array().ok_or("the report has no cases")?;
            let first = results
                .iter()
                .find(|case| {
                    ["fail", "crash", "timeout"].iter().any(|verdict| case["verdict"] == *verdict)
                })
                .ok_or(&printed)?;
            let fits = status == 1 && clauses.split(' ').any(|clause| first["clause"] == clause);
            return if fits {
                Ok(())
            } else {
                Err(format!(
                    "expected {clauses}, but {} of {} fails first: {}",
                    first["id"], first["clause"], first["message"]
                )
                .into())
            };
        }
        size *= 4;
    }
    Err("the fault survives".into())
}

fn passes(fault: &str, setup: Setup, lines: &str, arguments: &[&str]) -> Outcome {
    let (_, status, printed) =
        dvitrip("check", fault, setup, lines, &[&["--strict"], arguments].concat())?;
    if status == 0 && printed.ends_with("\nok\n") { Ok(()) } else { Err(printed.into()) }
}

/// The size of the first finding in 300 documents, if there is one.
fn fuzzed(fault: Planted) -> Result<Option<u64>, Failed> {
    let (folder, status, printed) = dvitrip(
        "fuzz",
        fault.name,
        fault.setup,
        "",
        &["--seed", "1", "--cases", "300", "--fail-fast", "--jobs", "1", "-o", "found"],
    )?;
    match (status, fs::read_dir(folder.path().join("found"))?.next()) {
        (0, None) => Ok(None),
        (1, Some(finding)) => Ok(Some(fs::metadata(finding?.path().join("doc.dvi"))?.len())),
        _ => Err(format!("{}: {printed}", fault.name).into()),
    }
}

fn fuzz_finds_and_shrinks() -> Outcome {
    let faults: Vec<_> = faults::all().into_iter().filter(|fault| fault.of_commands).collect();
    let sizes = faults.par_iter().map(|&fault| fuzzed(fault)).collect::<Result<Vec<_>, _>>()?;
    let named = |wanted: fn(Option<u64>) -> bool| {
        faults
            .iter()
            .zip(&sizes)
            .filter(|(_, size)| wanted(**size))
            .map(|(fault, _)| fault.name)
            .collect::<Vec<_>>()
    };
    let (missed, large) = (named(|size| size.is_none()), named(|size| size > Some(300)));
    let summary = format!(
        "found {} of {}, the largest in {:?} bytes; missed {missed:?}; above 300 bytes {large:?}",
        faults.len() - missed.len(),
        faults.len(),
        sizes.iter().flatten().max()
    );
    println!("{summary}");
    if missed.len() * 10 <= faults.len() && large.is_empty() { Ok(()) } else { Err(summary.into()) }
}

fn fuzz_accuses_nobody(setup: Setup, seed: &str, documents: &str) -> Outcome {
    let (_, status, printed) =
        dvitrip("fuzz", "", setup, "", &["--seed", seed, "--cases", documents])?;
    if status == 0 && printed.contains(&format!("{documents} documents, 0 failed")) {
        Ok(())
    } else {
        Err(printed.into())
    }
}

pub fn all() -> Vec<Trial> {
    let slow =
        |trial: Trial| trial.with_kind("ignored: takes a minute or more").with_ignored_flag(true);
    let mut trials = vec![
        Trial::test("correct::claims_level0", || passes("", Setup::Claimed, "", &[])),
        Trial::test("correct::prints_a_trace", || {
            passes("", Setup::Trace, "", &["--only", "{level0,dvi,tfm,vf}.*"])
        }),
        Trial::test("correct::reads_no_tfm", || {
            passes("", Setup::Claimed, "fonts = ['pk']", &["--only", "level0.*"])
        }),
        Trial::test("correct::at_600_dpi", || {
            passes("", Setup::Claimed, "dpi = 600", &["--only", "level0.*"])
        }),
        Trial::test("fuzz::accuses_nobody_briefly", || {
            fuzz_accuses_nobody(Setup::Claimed, "7", "200")
        }),
        slow(Trial::test("fuzz::accuses_nobody", || {
            fuzz_accuses_nobody(Setup::Images, "1", "5000")
                .and_then(|()| fuzz_accuses_nobody(Setup::Claimed, "2", "5000"))
        })),
        slow(Trial::test("fuzz::finds_and_shrinks", fuzz_finds_and_shrinks)),
    ];
    trials.extend(LEGAL.map(|name| {
        Trial::test(format!("correct::{name}"), move || passes(name, Setup::Images, "", &[]))
    }));
    trials.extend(
        faults::all()
            .into_iter()
            .map(|fault| Trial::test(format!("caught::{}", fault.name), move || is_caught(fault))),
    );
    trials
}
