//! One test for each golden. With `--bless`, each writes its golden instead.

use std::fs;
use std::process::ExitCode;

use dvitrip::format::Target;
use dvitrip_driver::Options;
use dvitrip_golden::{Golden, Source, goldens, home, orphans, unused_commands};
use libtest_mimic::{Arguments, Failed, Trial};

fn no_orphans(blesses: bool) -> Result<(), Failed> {
    match &orphans(&home().join("expected"), &goldens())?[..] {
        paths if blesses => Ok(paths.iter().try_for_each(fs::remove_file)?),
        [] => Ok(()),
        paths => Err(format!("no test has {paths:?}; `cargo bless` removes them").into()),
    }
}

fn every_command(language: Target) -> Result<(), Failed> {
    let outputs = goldens()
        .iter()
        .filter(|golden| golden.language == language)
        .map(Golden::output)
        .collect::<Result<Vec<_>, _>>()?;
    match &unused_commands(language, &outputs)?[..] {
        [] => Ok(()),
        unused => Err(format!("no golden uses {unused:?}").into()),
    }
}

/// What DVIplus itself wrote. These are compared, and never blessed.
fn recordings() -> [Golden; 2] {
    let recording = |name: &str, dvi| Golden {
        name: name.to_owned(),
        source: Source::Document(dvi),
        language: Target::Ljplus,
        options: Options::dviplus(),
    };
    [
        recording("glyphs.pcl", || include_bytes!("../dviplus/glyphs.dvi").to_vec()),
        recording("rules.repaired.pcl", || include_bytes!("../dviplus/rules.dvi").to_vec()),
    ]
}

/// Without the repair, DVIplus sets each rule one row too high, and reading back must show that.
fn erratum() -> Result<(), Failed> {
    let [_, rules] = recordings();
    match rules.verify(&fs::read(home().join("dviplus/rules.pcl"))?) {
        Err(lines) if lines.contains("moved: a rule") && lines.contains(", 1 px up") => Ok(()),
        other => Err(format!("the rules should be 1 px too high, but: {other:?}").into()),
    }
}

fn main() -> ExitCode {
    let (flags, rest): (Vec<_>, Vec<_>) =
        std::env::args().partition(|argument| argument == "--bless");
    let blesses = !flags.is_empty();
    if blesses && std::env::var_os("CI").is_some() {
        eprintln!("error: goldens are never blessed where CI is set");
        return ExitCode::from(2);
    }
    let mut trials = vec![
        Trial::test("no-orphans", move || no_orphans(blesses)),
        Trial::test("dviplus/rules.pcl", erratum),
    ];
    for golden in goldens() {
        let action = if blesses { Golden::bless } else { Golden::check };
        trials.push(Trial::test(golden.name.clone(), move || {
            Ok(action(&golden, &home().join("expected"))?)
        }));
    }
    for golden in recordings() {
        let advice = |message: String| {
            message.replace(
                "If that is intended, run `cargo bless`.",
                "This is DVIplus's own output: mend the writer.",
            )
        };
        trials.push(Trial::test(format!("dviplus/{}", golden.name), move || {
            Ok(golden.check(&home().join("dviplus")).map_err(advice)?)
        }));
    }
    for language in [Target::Pcl, Target::Ljplus, Target::Troff, Target::Meta, Target::MetaText] {
        trials.push(Trial::test(format!("every-command/{language:?}"), move || {
            every_command(language)
        }));
    }
    libtest_mimic::run(&Arguments::from_iter(rest), trials).exit_code()
}
