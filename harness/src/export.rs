//! The work of `export`: writes the cases as files, for use without the runner.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, ensure};
use dvitrip_corpus::troff::Device;
use dvitrip_corpus::{Case, Demand, Dialect, FontFormat, Input, Messages, Sample, cases};
use dvitrip_driver::Rounding;
use dvitrip_driver::dvi::File;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::check::demanded_shapes;
use crate::expect::troff::{TroffPages, path_of};
use crate::expect::{self, PaperPlan};
use crate::files;
use crate::format::Target;
use crate::model::{Point, point};
use crate::read::troff::SourcedPage;
use crate::tolerance::Tolerances;

pub const INDEX: &str = "cases.json";
/// The ids of the cases whose folders are ours. The index has only those of the last whole export.
const LEDGER: &str = ".dvitrip-export";

pub struct Export<'a> {
    pub folder: &'a Path,
    pub dpi: u32,
    /// The rule for the traces' pixels.
    pub rounding: Rounding,
    /// The one that troff's cases are made for.
    pub device: Device,
}

/// TFM and VF files, and glyphs as PK and Type 1, or in the format that the case is about.
fn fonts(sample: &Sample) -> Result<Vec<(String, Vec<u8>)>> {
    let named = demanded_shapes(sample);
    let mut files = sample.fonts.files(true, named.or(Some(FontFormat::Pk)), 1.0)?;
    if named.is_none() && !sample.demands.contains(&Demand::Bitmaps) {
        files.extend(sample.fonts.files(false, Some(FontFormat::Type1), 1.0)?);
    }
    files.extend(sample.descriptions.iter().cloned());
    Ok(files)
}

/// A line for each page and mark of troff's, with lengths in its units from the corner of the page.
fn troff_marks(sample: &Sample) -> Result<Vec<u8>> {
    let mut lines = Vec::new();
    for SourcedPage { page, sources, .. } in TroffPages::read(sample, &mut &sample.fonts)?.pages {
        let res = page.unit.unwrap_or(1.0).recip().round();
        let scale = f64::from(sample.dpi) / res;
        lines.push(
            json!({"kind": "page", "number": page.counts.unwrap_or_default().first(), "res": res}),
        );
        for (mark, source) in page.marks.iter().zip(sources) {
            let place = |at: Point<f64>| [at.x, at.y].map(|units| (units + res).round() as i64);
            lines.push(if let Some(path) = path_of(mark, source, scale) {
                let points = path.points.iter().map(|&at| place((at - point(0.0, 1.0)) * scale.recip()));
                let pens = path.pens.map(|pens| pens.map(|pixels| (pixels / scale).round() as i64));
                let kind = if pens.is_some() { "line" } else { "solid" };
                json!({"kind": kind, "points": Vec::from_iter(points), "thickness": pens, "color": mark.color})
            } else {
                let (glyph, [h, v]) = (mark.glyph().cloned().unwrap_or_default(), place(mark.at.units.unwrap_or_default()));
                let transform = mark.transform.as_ref().map(|by| by.as_coeffs()[..4].to_vec());
                json!({
                    "kind": "glyph", "font": glyph.font.as_deref(), "size": glyph.size, "code": glyph.code,
                    "h": h, "v": v, "color": mark.color, "transform": transform,
                })
            });
        }
    }
    Ok(lines.iter().flat_map(|line| format!("{line}\n").into_bytes()).collect())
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
    let (sample, folder) =
        (case.build_for(export.dpi, &export.device), export.folder.join(&case.id));
    let own = [&[(sample.input.file_name().to_owned(), sample.bytes.clone())], &sample.beside[..]]
        .concat();
    write(&folder.join("fonts"), &fonts(&sample)?)?;
    write(&folder, &own)?;
    if sample.input == Input::Troff {
        write(&folder, &[("expected.jsonl".to_owned(), troff_marks(&sample)?)])?;
    } else if !sample.invalid {
        let claims = sample.sets().collect();
        let sheets = PaperPlan::new(&sample, claims).sheets;
        let mut options =
            expect::options(&sample, &Tolerances { claims, sheets, ..Tolerances::default() });
        (options.rounding, options.include_folders) = (export.rounding, vec![folder.clone()]);
        let (trace, _) =
            Target::Trace.write(&File::open(&sample.bytes)?, &options, &mut &sample.fonts)?;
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
        "document": sample.input.file_name(),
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
