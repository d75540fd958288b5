//! The tests of `dvitrip check`, and the list of all tests.

use std::sync::LazyLock;

use dvitrip_corpus::{Case, Demand, FontFormat, Input, Sample, cases, cases_for};
use libtest_mimic::{Failed, Trial};

use crate::bytes::{Fault, Result as Run};
use crate::command::{check, is_failure, test_driver, test_filter, wrapped_preset};
use crate::faults::{self, LEGAL, Planted, Setup};
use crate::job::{self, Files};
use crate::output::Page;
use crate::scripted_faults::{Topic, of};
use crate::{documented, filter, fuzzing, outline_faults, scripted_faults, wrapper};

type Outcome = Result<(), Failed>;

/// A case, and what the driver makes of it without a fault.
struct Prepared {
    case: &'static Case,
    sample: Sample,
    files: Files,
    right: (Run<Vec<Page>>, Vec<String>),
}

fn run(sample: &Sample, files: &Files, fault: &str) -> (Run<Vec<Page>>, Vec<String>) {
    job::run(&sample.bytes, files, sample.dpi.into(), sample.first_page.unwrap_or(1), Fault(fault))
}

static PREPARED: LazyLock<Vec<Prepared>> = LazyLock::new(|| {
    let prepare = |case: &'static Case| {
        let sample = case.build(300);
        let is_demanded = |format: &FontFormat| sample.demands.contains(&Demand::Font(*format));
        let format =
            [FontFormat::Gf, FontFormat::Pxl, FontFormat::Type1].into_iter().find(is_demanded);
        let fonts = sample.fonts.files(true, format.or(Some(FontFormat::Pk)), 1.0);
        let beside = sample.beside.iter().map(|(name, bytes)| (format!("./{name}"), bytes.clone()));
        let files = beside.chain(fonts.expect("a case's format holds its fonts")).collect();
        Prepared { case, right: run(&sample, &files, ""), sample, files }
    };
    // The test driver claims no dialect.
    let is_plain = |case: &&Case| case.build(300).dialects().next().is_none();
    cases_for(Input::Dvi).iter().filter(is_plain).map(prepare).collect()
});

/// A case on which the fault changes nothing passes as it does without the fault, so `check` runs
/// only the others, in their order. It gets them in batches, since the first failure is enough.
fn is_caught(Planted { name, clauses, setup, .. }: Planted) -> Outcome {
    // The marks do not show a fault in painting them, so all cases that can show it are run.
    let painted = match name {
        "background/spares-margin" => Some("color."),
        "hosek/rotation-mirrors" => Some("hosek.rotate"),
        _ if name.starts_with("crop/") => Some("paper.crop"),
        _ => ["paint/", "glyph/", "rule/one-row", "rule/one-column"]
            .iter()
            .any(|start| name.starts_with(start))
            .then_some(""),
    };
    // The driver gets a map in no other case.
    let is_in_outlines = outline_faults::FOR_CASES.iter().any(|&(_, fault)| fault == name);
    let is_changed = |one: &&Prepared| match painted {
        _ if is_in_outlines && !one.sample.demands.contains(&Demand::GlyphShapes) => false,
        Some(start) => one.case.clause.starts_with(start),
        None => run(&one.sample, &one.files, name) != one.right,
    };
    let mut changed = PREPARED.iter().filter(is_changed).map(|one| one.case.id.as_str()).peekable();
    let driver = test_driver(name, setup, if name.ends_with("hangs") { "timeout = 3" } else { "" });
    let mut size = 1;
    while changed.peek().is_some() {
        let batch: Vec<_> = changed.by_ref().take(size).collect();
        let results = check(&driver, &batch, &["--fail-fast", "--jobs", "1"])?;
        if let Some(first) = results.iter().find(|result| is_failure(result)) {
            let [id, clause, message] = ["id", "clause", "message"].map(|key| &first[key]);
            return if clauses.split(' ').any(|fitting| clause == fitting) {
                Ok(())
            } else {
                Err(format!("expected {clauses}, but {id} of {clause} fails first: {message}")
                    .into())
            };
        }
        size *= 4;
    }
    Err("the fault survives".into())
}

/// The case itself must fail: being blocked by another is not enough.
fn is_caught_by(case: &str, driver: &str) -> Outcome {
    let results = check(driver, &[case], &["--jobs", "1"])?;
    if results.iter().any(|result| result["id"] == case && result["verdict"] == "fail") {
        return Ok(());
    }
    let lines =
        results.iter().map(|one| format!("{} {} {}", one["id"], one["verdict"], one["message"]));
    Err(format!("{case} does not fail: {}", lines.collect::<Vec<_>>().join("; ")).into())
}

/// No case may fail, and each that is named in full must pass.
fn passes(driver: &str, only: &[&str]) -> Outcome {
    let results = check(driver, only, &[])?;
    let may_skip = |id: &str| !only.contains(&id);
    let wrong = results.iter().find(|one| {
        one["verdict"] != "pass"
            && !(one["verdict"] == "skip" && one["id"].as_str().is_some_and(may_skip))
    });
    match wrong {
        Some(one) => Err(format!("{} {}: {}", one["id"], one["verdict"], one["message"]).into()),
        None if results.iter().any(|one| one["verdict"] == "pass") => Ok(()),
        None => Err("no case was judged".into()),
    }
}

fn each_new_case_has_a_fault() -> Outcome {
    let scripted = scripted_faults::all().flat_map(|fault| fault.cases());
    let paired = faults::for_cases().chain(filter::FOR_CASES.iter().copied());
    let ids: Vec<_> = paired.map(|(id, _)| id).chain(scripted).collect();
    let has_fault = |case: &&Case| ids.contains(&case.id.as_str());
    match cases().iter().filter(|case| case.edition > 1).find(|case| !has_fault(case)) {
        Some(case) => Err(format!("add {} to FOR_CASES", case.id).into()),
        None => Ok(()),
    }
}

/// Each fault and each legal choice has a test of its own, so these counts are the results.
fn counts_are_documented() -> Outcome {
    let faults = faults::all();
    let all_of = |count: usize| format!("{count} of {count}");
    documented::row(&["Faults that `check --strict` catches", &all_of(faults.len())])?;
    documented::row(&[
        "Of those, with a fitting clause as the first failure",
        &faults.len().to_string(),
    ])?;
    documented::row(&[
        &format!(
            "Failures with no fault, or with one of {} legal choices, such as a 1 px offset",
            LEGAL.len()
        ),
        "0",
    ])?;
    for (setup, name) in [
        (Setup::Images, "PBM, with no rounding rule claimed"),
        (Setup::Claimed, "PBM, with a claim to `level0`"),
        (Setup::Colors, "PPM"),
        (Setup::Trace, "A trace"),
        (Setup::Cropped, "PGM, cropped"),
    ] {
        let count = faults.iter().filter(|fault| fault.setup == setup).count();
        documented::row(&[name, &count.to_string()])?;
    }
    for (setup, name) in [(Setup::Cropped, "Cropped"), (Setup::Smoothed, "Cropped and smoothed")] {
        documented::row(&[name, &all_of(faults::in_commands(setup).count())])?;
    }
    documented::row(&["A filter", &all_of(filter::FOR_CASES.len())])?;
    let in_presets = of(Topic::Specials).filter(|fault| fault.is_in_presets()).count();
    documented::row(&[
        "Faults in specials that their cases catch",
        &all_of(of(Topic::Specials).count()),
    ])?;
    documented::row(&[
        "Of those, also planted in dvips, dvipdfmx or dvisvgm",
        &all_of(in_presets),
    ])?;
    for (topic, place, presets) in [
        (Topic::Dialects, "dialects", "xdvipdfmx, dvisvgm or dvips"),
        (Topic::Troff, "postprocessors", "grops"),
    ] {
        let caught = format!("Faults in {place} that their cases catch");
        documented::row(&[&caught, &all_of(of(topic).count())])?;
        let in_presets = of(topic).filter(|one| one.named_presets().next().is_some()).count();
        documented::row(&[&format!("Of those, planted in {presets}"), &all_of(in_presets)])?;
    }
    for (preset, format) in wrapper::PRESETS.into_iter().zip(["PostScript", "PDF", "SVG"]) {
        documented::row(&[preset, format, &all_of(wrapper::faults(preset).len())])?;
    }
    Ok(())
}

fn shares_no_code() -> Outcome {
    macro_rules! sources {
        ($($name:literal),*) => { [$(($name, include_str!(concat!($name, ".rs")))),*] };
    }
    let sources = sources!(
        "bytes",
        "charstring",
        "color",
        "crop",
        "embedding",
        "fonts",
        "gf_pxl",
        "hosek",
        "hosek_figures",
        "job",
        "machine",
        "map",
        "outlines",
        "output",
        "specials",
        "type1"
    );
    match sources.iter().find(|(_, text)| text.contains("dvitrip")) {
        Some((name, _)) => Err(format!("{name}.rs uses one of our crates").into()),
        None => Ok(()),
    }
}

fn on_the_test_driver() -> Vec<Trial> {
    let correct: [(_, _, _, &[&str]); 7] = [
        ("claims_level0", Setup::Claimed, "", &[]),
        ("prints_a_trace", Setup::Trace, "", &["{level0,dvi,tfm,vf,color}.*"]),
        ("paints_in_color", Setup::Colors, "", &["color.*", "hosek.{color,overlap,textcolor}"]),
        ("reads_no_tfm", Setup::Claimed, "fonts = ['pk']", &["level0.*"]),
        ("crops", Setup::Cropped, "", &[]),
        ("smooths", Setup::Smoothed, "", &["{basic,drift,stack,mag,paper}/*", "level0.2.3.2"]),
        ("at_600_dpi", Setup::Claimed, "dpi = 600", &["level0.*"]),
    ];
    let mut trials = Vec::from(correct.map(|(name, setup, lines, only)| {
        Trial::test(format!("correct::{name}"), move || {
            passes(&test_driver("", setup, lines), only)
        })
    }));
    trials.extend(LEGAL.map(|name| {
        Trial::test(format!("correct::{name}"), move || {
            passes(&test_driver(name, Setup::Images, ""), &[])
        })
    }));
    trials.extend(
        faults::all()
            .into_iter()
            .map(|fault| Trial::test(format!("caught::{}", fault.name), move || is_caught(fault))),
    );
    for (setup, name) in [(Setup::Cropped, "cropped"), (Setup::Smoothed, "smoothed")] {
        trials.extend(faults::in_commands(setup).map(|fault| {
            Trial::test(format!("caught::{name}::{}", fault.name), move || is_caught(fault))
        }));
    }
    trials.push(Trial::test("correct::filters", || passes(&test_filter(""), &["filter.*"])));
    trials.extend(filter::FOR_CASES.iter().map(|&(case, fault)| {
        Trial::test(format!("catches::{case}"), move || is_caught_by(case, &test_filter(fault)))
    }));
    trials.extend(faults::for_cases().map(|(case, fault)| {
        Trial::test(format!("catches::{case}"), move || {
            is_caught_by(case, &test_driver(fault, faults::named(fault).setup, ""))
        })
    }));
    trials
}

fn on_a_preset(preset: &'static str) -> Vec<Trial> {
    let faults = wrapper::faults(preset);
    let cases: Vec<_> = faults.iter().map(|&(_, case)| case).collect();
    let mut trials = vec![Trial::test(format!("wrapped::{preset}::without_a_fault"), move || {
        passes(&wrapped_preset(preset, "")?, &cases)
    })];
    trials.extend(faults.into_iter().map(|(fault, case)| {
        Trial::test(format!("wrapped::{preset}::{fault}"), move || {
            is_caught_by(case, &wrapped_preset(preset, fault)?)
        })
    }));
    trials
}

pub fn all() -> Vec<Trial> {
    let ignored =
        |trial: Trial, why| trial.with_kind(format!("ignored: {why}")).with_ignored_flag(true);
    let slow = |trial| ignored(trial, "takes a minute or more");
    let mut trials = vec![
        Trial::test("documented::counts", counts_are_documented),
        Trial::test("documented::shares_no_code", shares_no_code),
        Trial::test("documented::each_new_case_has_a_fault", each_new_case_has_a_fault),
        Trial::test("fuzz::accuses_nobody_briefly", || {
            fuzzing::accuses_nobody(Setup::Claimed, "7", 200)
        }),
        Trial::test("fuzz::accuses_no_cropping", || {
            fuzzing::accuses_nobody(Setup::Cropped, "1", 300)?;
            fuzzing::accuses_nobody(Setup::Smoothed, "1", 40)
        }),
        Trial::test("fuzz::finds_a_lost_color", || {
            fuzzing::finding(faults::named("color/lacks-rgb")).map(drop)
        }),
        slow(Trial::test("fuzz::accuses_nobody", fuzzing::accuses_nobody_at_length)),
        slow(Trial::test("fuzz::finds_and_shrinks", fuzzing::finds_and_shrinks)),
    ];
    trials.extend(on_the_test_driver());
    let wrapped = wrapper::PRESETS.into_iter().flat_map(on_a_preset);
    trials.extend(wrapped.map(|trial| ignored(trial, "needs TeX Live, dvisvgm and Ghostscript")));
    let scripted = scripted_faults::trials().into_iter();
    trials.extend(scripted.map(|(trial, why)| why.into_iter().fold(trial, ignored)));
    trials
}
