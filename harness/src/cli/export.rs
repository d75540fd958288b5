//! `dvitrip export`: writes the cases as files, for use without the runner.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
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

/// Whether a folder holds an export already. It fails if the index there is someone else's.
fn is_ours(folder: &Path) -> Result<bool> {
    let path = folder.join(INDEX);
    if path.symlink_metadata().is_err() {
        return Ok(false);
    }
    let text = files::read_for_update(&path).ok().flatten().unwrap_or_default();
    let index: Value = serde_json::from_str(&text).unwrap_or_default();
    let is_case = |case: &Value| ["id", "clause", "says"].iter().all(|key| case[key].is_string());
    ensure!(
        index["version"].is_u64()
            && index["rounding"].is_string()
            && index["cases"].as_array().is_some_and(|cases| cases.iter().all(is_case)),
        "{} exists, and `dvitrip export` did not write it; name another folder",
        path.display()
    );
    Ok(true)
}

/// `replaces` says whether the files that lie in the way are from an earlier export.
fn export(case: &Case, args: &Args, replaces: bool) -> Result<Value> {
    let write = |folder: &Path, all: &[(String, Vec<u8>)]| {
        for (path, bytes) in all.iter().map(|(name, bytes)| (folder.join(name), bytes)) {
            let is_free =
                replaces || !path.exists() || std::fs::read(&path).is_ok_and(|old| old == *bytes);
            ensure!(
                is_free,
                "{} exists, and `dvitrip export` did not write it; name another folder",
                path.display()
            );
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
    let sets = sample
        .demands
        .iter()
        .filter_map(|demand| if let Demand::Specials(set) = demand { Some(*set) } else { None });
    let warns = match sample.messages {
        Messages::Warning(_) => Some(true),
        Messages::Silence(_) => Some(false),
        Messages::Any | Messages::Text(_) => None,
    };
    Ok(json!({
        "id": case.id, "clause": case.clause, "says": case.says, "edition": case.edition,
        "level": dvitrip_spec::clause(case.clause).map(|clause| clause.level.to_string()),
        "dpi": sample.dpi, "valid": !sample.invalid, "first_page": sample.first_page.unwrap_or(1), "warns": warns,
        "fonts": formats.collect::<std::collections::BTreeSet<_>>(), "specials": sets.collect::<std::collections::BTreeSet<_>>(),
    }))
}

pub fn run(args: Args) -> Result<Outcome> {
    let replaces = is_ours(&args.folder)?;
    let index: Vec<_> = trials::select(&args.only, args.edition)?
        .into_par_iter()
        .map(|index| export(&cases()[index], &args, replaces))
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
