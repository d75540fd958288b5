//! The work of `export`: writes the cases as files, for use without the runner.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, ensure};
use dvitrip_corpus::{Case, Demand, Dialect, FontFormat, Messages, Sample, cases};
use dvitrip_driver::Rounding;
use dvitrip_driver::dvi::File;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::check::demanded_shapes;
use crate::expect::{self, PaperPlan};
use crate::files;
use crate::format::Target;
use crate::tolerance::Tolerances;

pub const INDEX: &str = "cases.json";
/// The ids of the cases whose folders are ours. The index has only those of the last whole export.
const LEDGER: &str = ".dvitrip-export";

pub struct Export<'a> {
    pub folder: &'a Path,
    pub dpi: u32,
    /// The rule for the traces' pixels.
    pub rounding: Rounding,
}

/// TFM and VF files, and glyphs as PK and Type 1, or in the format that the case is about.
fn fonts(sample: &Sample) -> Result<Vec<(String, Vec<u8>)>> {
    let named = demanded_shapes(sample);
    let mut files = sample.fonts.files(true, named.or(Some(FontFormat::Pk)), 1.0)?;
    if named.is_none() && !sample.demands.contains(&Demand::Bitmaps) {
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
        ensure!(is_ours && listed.is_some(), foreign(&path));
        ids.extend(listed.into_iter().flatten());
    }
    Ok(ids)
}

fn foreign(path: &Path) -> String {
    format!("{} exists, and `dvitrip export` did not write it; name another folder", path.display())
}

/// `replaces` says whether an earlier export has written this case.
fn write_case(case: &Case, export: &Export<'_>, replaces: bool) -> Result<Value> {
    let write = |folder: &Path, all: &[(String, Vec<u8>)]| {
        for (path, bytes) in all.iter().map(|(name, bytes)| (folder.join(name), bytes)) {
            if let Ok(old) = path.symlink_metadata() {
                let is_ours = replaces && old.is_file() && old.nlink() == 1;
                let is_same = || std::fs::read(&path).is_ok_and(|old| old == *bytes);
                ensure!(is_ours || is_same(), foreign(&path));
            }
        }
        files::write_all(folder, all)
    };
    let (sample, folder) = (case.build(export.dpi), export.folder.join(&case.id));
    let own = [&[("doc.dvi".to_owned(), sample.dvi.clone())], &sample.beside[..]].concat();
    write(&folder.join("fonts"), &fonts(&sample)?)?;
    write(&folder, &own)?;
    if !sample.invalid {
        let claims = sample.sets().collect();
        let sheets = PaperPlan::new(&sample, claims).sheets;
        let mut options =
            expect::options(&sample, &Tolerances { claims, sheets, ..Tolerances::default() });
        (options.rounding, options.include_folders) = (export.rounding, vec![folder.clone()]);
        let (trace, _) =
            Target::Trace.write(&File::open(&sample.dvi)?, &options, &mut &sample.fonts)?;
        write(&folder, &[("expected.jsonl".to_owned(), trace)])?;
    }
    let (mut formats, mut sets) = (BTreeSet::new(), BTreeSet::new());
    for demand in &sample.demands {
        match demand {
            Demand::Font(format) => _ = formats.insert(format.name()),
            Demand::Specials(set) => _ = sets.insert(set.name()),
            _ => {}
        }
    }
    let dialects: BTreeSet<_> = sample.dialects().map(Dialect::name).collect();
    let warns = match sample.messages {
        Messages::Warning(_) => Some(true),
        Messages::Silence(_) => Some(false),
        Messages::Any | Messages::Text(_) => None,
    };
    Ok(json!({
        "id": case.id, "clause": case.clause, "says": case.says, "edition": case.edition,
        "level": dvitrip_spec::clause(case.clause).map(|clause| clause.level.to_string()),
        "dpi": sample.dpi, "valid": !sample.invalid, "first_page": sample.first_page.unwrap_or(1),
        "warns": warns, "fonts": formats, "specials": sets, "dialects": dialects,
    }))
}

/// `chosen` are places in the corpus.
pub fn run(export: &Export<'_>, chosen: &[usize]) -> Result<()> {
    let earlier = exported(export.folder)?;
    let chosen: Vec<_> = chosen.iter().map(|&index| &cases()[index]).collect();
    let ids = chosen.iter().map(|case| &case.id).filter(|id| !export.folder.join(id).exists());
    let ledger: BTreeSet<_> = earlier.iter().chain(ids).map(|id| format!("{id}\n")).collect();
    files::make_folder(export.folder)?;
    files::write(&export.folder.join(LEDGER), String::from_iter(ledger))?;
    let write = |case: &Case| write_case(case, export, earlier.contains(&case.id));
    let cases: Vec<_> = chosen.into_par_iter().map(write).collect::<Result<_>>()?;
    let index = json!({"version": 1, "rounding": export.rounding.name(), "cases": cases});
    files::write(&export.folder.join(INDEX), serde_json::to_string_pretty(&index)? + "\n")
}
