//! What a document's specials say of its paper, to a driver that claims some of them.

use dvitrip_corpus::{Demand, Sample};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::{Paper, SheetSpecial, SpecialSet};

use crate::tolerance::{Claims, Sheets};

/// Inches by which two specials may differ, and still name one paper in different units.
const SAME_PAPER: f64 = 0.002;

#[derive(Clone, Copy, Debug, Default)]
pub struct PaperPlan {
    /// What the driver is held to.
    pub sheets: Sheets,
    /// Whether the first page sets the paper in a way that the driver claims.
    pub is_set: bool,
    /// A sheet that holds that of each page, if the document names any.
    pub largest: Option<Paper>,
}

fn is_same(a: Paper, b: Paper) -> bool {
    (0..2).all(|i| (a.inches()[i] - b.inches()[i]).abs() < SAME_PAPER)
}

/// Each with its page's place in the file.
fn specials(dvi: &[u8]) -> Vec<(usize, SheetSpecial)> {
    let Ok(file) = File::open(dvi) else { return Vec::new() };
    let (mut page, mag) = (0, file.preamble().mag);
    let specials = file.commands().flatten().filter_map(|(.., op)| {
        page += usize::from(matches!(op, Op::Bop { .. }));
        if let Op::Special(text) = op { Some((page, SheetSpecial::of(text, mag)?)) } else { None }
    });
    specials.collect()
}

impl PaperPlan {
    pub fn new(sample: &Sample, claims: Claims) -> Self {
        use SpecialSet::*;
        let mut all = specials(&sample.bytes);
        if !claims.has(Landscape) || sample.demands.contains(&Demand::Specials(Hosek)) {
            all.retain(|(_, special)| special.set != Landscape);
        }
        let Some(&(first_page, _)) = all.first() else { return Self::default() };
        let first: Vec<_> =
            all.iter().take_while(|(page, _)| *page == 1).map(|(_, own)| own).collect();
        let is_set = first.iter().any(|special| claims.has(special.set));
        let (last, only) = (all[all.len() - 1].1, |set| all.iter().all(|(_, own)| own.set == set));
        let never_changes = || {
            first.last().is_some_and(|held| {
                // A later special holds over an earlier one of its own kind.
                let is_moot = |page, own: &SheetSpecial| {
                    page == 1 && own.set == held.set && claims.has(own.set)
                };
                all.iter().all(|(page, own)| is_moot(*page, own) || is_same(own.paper, held.paper))
            })
        };
        let sheets = match last.set {
            _ if !is_set => Sheets::Any,
            Landscape if only(Landscape) => Sheets::Landscape,
            _ if all.iter().any(|(_, own)| own.set == Landscape) => Sheets::Any,
            _ if never_changes() => Sheets::Own,
            PaperSize if only(PaperSize) && claims.has(PaperSizePages) => Sheets::Own,
            PaperSize if only(PaperSize) && claims.has(PaperSizeLast) => Sheets::All(last.paper),
            PdfPageSize if only(PdfPageSize) && claims.has(PdfPageSizePages) => Sheets::Own,
            _ => Sheets::Any,
        };
        let held = all.iter().skip(first.len().saturating_sub(1)).map(|(_, own)| own.paper);
        let papers = held.chain((first_page > 1).then_some(Paper::LETTER)).map(Paper::inches);
        let largest =
            papers.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]).and_then(Paper::of_inches);
        Self { sheets, is_set, largest }
    }
}
