//! `dvitrip export`: writes the cases as files, for use without the runner.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use dvitrip_corpus::{Case, Demand, FontFormat, Messages, Sample, cases};
use dvitrip_driver::device::Trace;
use dvitrip_driver::dvi::File;
use dvitrip_driver::{Device, Rounding, render};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::Outcome;
use super::trials::{self, EditionFlag};
use crate::{console, files, judge};

const INDEX: &str = "cases.json";
/// The ids of the cases whose folders are ours. The index has only those of the last whole export.
const LEDGER: &str = ".dvitrip-export";

/// Write each case's document, fonts and expected trace, with an index in cases.json
#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Only the cases whose id or clause matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    #[command(flatten)]
    edition: EditionFlag,
    /// The resolution of the fonts, and of the traces' pixels
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(72..=1200))]
    dpi: u32,
    /// The rule for the traces' pixels: level0, dvitype or exact
    #[arg(long, value_name = "RULE", default_value = "level0")]
    rounding: Rounding,
}

/// TFM and VF files, and glyphs as PK and Type 1, or in the format that the case is about.
fn fonts(sample: &Sample) -> Result<Vec<(String, Vec<u8>)>> {
    let named = [FontFormat::Gf, FontFormat::Pxl]
        .into_iter()
        .find(|&format| sample.demands.contains(&Demand::Font(format)));
    let mut files = sample.fonts.files(true, named.or(Some(FontFormat::Pk)), 1.0)?;
    if !sample.demands.iter().any(|demand| {
        matches!(
            demand,
            Demand::Bitmaps | Demand::Font(FontFormat::Pk | FontFormat::Gf | FontFormat::Pxl)
        )
    }) {
        files.extend(sample.fonts.files(false, Some(FontFormat::Type1), 1.0)?);
    }
    Ok(files)
}

/// The cases that earlier exports have written into a folder. It fails if the index there is
/// someone else's.
fn exported(folder: &Path) -> Result<BTreeSet<String>> {
    let (path, ledger) = (folder.join(INDEX), files::read_for_update(&folder.join(LEDGER))?);
    let mut ids: BTreeSet<_> = ledger.unwrap_or_default().lines().map(str::to_owned).collect();
    if path.symlink_metadata().is_ok() {
        let text = files::read_for_update(&path).ok().flatten().unwrap_or_default();
        let index: Value = serde_json::from_str(&text).unwrap_or_default();
        let id = |case: &Value| Some(case["says"].as_str().and(case["id"].as_str())?.to_owned());
        let listed: Option<Vec<_>> =
            index["cases"].as_array().and_then(|cases| cases.iter().map(id).collect());
        let is_ours = index["version"].is_u64() && index["rounding"].is_string();
        ids.extend(listed.filter(|_| is_ours).with_context(|| foreign(&path))?);
    }
    Ok(ids)
}

fn foreign(path: &Path) -> String {
    format!("{} exists, and `dvitrip export` did not write it; name another folder", path.display())
}

/// `replaces` says whether an earlier export has written this case.
fn export(case: &Case, args: &Args, replaces: bool) -> Result<Value> {
    let write = |folder: &Path, all: &[(String, Vec<u8>)]| {
        for (path, bytes) in all.iter().map(|(name, bytes)| (folder.join(name), bytes)) {
            if let Ok(old) = path.symlink_metadata() {
                let is_ours = replaces && old.is_file() && old.nlink() == 1;
                ensure!(
                    is_ours || std::fs::read(&path).is_ok_and(|old| old == *bytes),
                    foreign(&path)
                );
            }
        }
        files::write_all(folder, all)
    };
    let (sample, folder) = (case.build(args.dpi), args.folder.join(&case.id));
    let mut own = [&[("doc.dvi".to_owned(), sample.dvi.clone())], &sample.beside[..]].concat();
    write(&folder.join("fonts"), &fonts(&sample)?)?;
    write(&folder, &own)?;
    if !sample.invalid {
        let (mut options, mut trace) = (judge::options(&sample), Vec::new());
        (options.rounding, options.include_folders) = (args.rounding, vec![folder.clone()]);
        render(
            &File::open(&sample.dvi)?,
            &options,
            &mut &sample.fonts,
            &mut Trace::new(&mut trace) as &mut dyn Device,
            &mut |_| {},
        )?;
        own = vec![("expected.jsonl".to_owned(), trace)];
        write(&folder, &own)?;
    }
    let formats = sample.demands.iter().filter_map(|demand| {
        if let Demand::Font(format) = demand {
            Some(format!("{format:?}").to_lowercase())
        } else {
            None
        }
    });
    let sets = sample.demands.iter().filter_map(|demand| {
        if let Demand::Specials(set) = demand { Some(set.name()) } else { None }
    });
    let warns = match sample.messages {
        Messages::Warning(_) => Some(true),
        Messages::Silence(_) => Some(false),
        Messages::Any | Messages::Text(_) => None,
    };
    Ok(json!({
        "id": case.id, "clause": case.clause, "says": case.says, "edition": case.edition,
        "level": dvitrip_spec::clause(case.clause).map(|clause| clause.level.to_string()),
        "dpi": sample.dpi, "valid": !sample.invalid, "first_page": sample.first_page.unwrap_or(1), "warns": warns,
        "fonts": formats.collect::<BTreeSet<_>>(), "specials": sets.collect::<BTreeSet<_>>(),
    }))
}

pub fn run(args: Args) -> Result<Outcome> {
    let (chosen, earlier) = (trials::select(&args.only, args.edition)?, exported(&args.folder)?);
    let chosen: Vec<_> = chosen.into_iter().map(|index| &cases()[index]).collect();
    let ids = chosen.iter().map(|case| &case.id).filter(|id| !args.folder.join(id).exists());
    let ledger: String = earlier
        .iter()
        .chain(ids)
        .collect::<BTreeSet<_>>()
        .iter()
        .map(|id| format!("{id}\n"))
        .collect();
    files::make_folder(&args.folder)?;
    files::write(&args.folder.join(LEDGER), ledger)?;
    let index: Vec<_> = chosen
        .into_par_iter()
        .map(|case| export(case, &args, earlier.contains(&case.id)))
        .collect::<Result<_>>()?;
    let text = serde_json::to_string_pretty(
        &json!({"version": 1, "rounding": args.rounding.name(), "cases": index}),
    )?;
    files::write(&args.folder.join(INDEX), text + "\n")?;
    console::say(&format!(
        "Wrote {} cases to {}; {INDEX} lists them.\n",
        index.len(),
        args.folder.display()
    ))?;
    Ok(Outcome::Well)
}
