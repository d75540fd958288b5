//! Judges a driver on random documents, and keeps one shrunk document for each way it fails.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use arbitrary::Unstructured;
use dvitrip_corpus::random::{self, troff};
use dvitrip_corpus::{Dialect, FontFormat, Input, Refusal, SpecialSet};
use dvitrip_driver::font::FontRole;
use indicatif::ProgressBar;
use serde_json::json;

use super::shrink::{Shrunk, shrink, stripped};
use super::specimen::{Specimen, Symptom};
use super::traits::Trait;
use crate::check::{Document, Examiner, Shard, in_order};
use crate::files::{self, OwnedFolder};
use crate::interrupt::Interrupted;
use crate::outcome::{CaseResult, NoVerdict, Skip};
use crate::subject::Driver;

/// The documents that are judged before their failures are shrunk.
const ROUND: usize = 32;
/// More than any document uses up.
const DICE_BYTES: usize = 8192;

/// Which documents a campaign judges, and when it ends.
pub struct Extent {
    pub documents: usize,
    /// Replaces the number of documents.
    pub time: Option<Duration>,
    pub shard: Shard,
    pub fail_fast: bool,
    pub jobs: usize,
}

pub struct Finding {
    pub result: CaseResult,
    pub folder: PathBuf,
    /// The bytes of its document.
    pub size: usize,
    /// The numbers of the documents that showed it.
    pub documents: Vec<usize>,
    symptom: Symptom,
    traits: BTreeSet<Trait>,
}

/// What the documents may use.
enum Menu {
    Dvi(random::Menu),
    Troff(troff::Menu),
}

pub struct Campaign<'a> {
    pub examiner: Examiner<'a>,
    menu: Menu,
    seed: u64,
    folder: &'a Path,
    pub findings: Vec<Finding>,
    pub judged: usize,
    /// For each document of which no page could be judged, the reason.
    pub skipped: Vec<Skip>,
}

/// SplitMix64. A campaign must stay the same from release to release of any crate.
fn mix(state: u64) -> u64 {
    let z = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Menu {
    fn new(driver: &Driver, mut without: BTreeSet<String>) -> Self {
        if driver.input == Input::Troff {
            let (dpi, device, distortions) =
                (driver.dpi, driver.device(), !driver.output.lists_marks);
            return Self::Troff(troff::Menu { dpi, device, distortions, without });
        }
        let refused = [(Refusal::Units, "units/groff"), (Refusal::Magnification, "mag/2000")];
        let refused = refused.into_iter().filter(|(one, _)| driver.refuses.contains(one));
        without.extend(refused.map(|(_, id)| id.to_owned()));
        let claims = driver.shown_claims();
        Self::Dvi(random::Menu {
            dpi: driver.dpi,
            virtual_fonts: driver.reads_virtual_fonts(),
            high_codes: driver.shapes().is_none_or(FontFormat::has_high_codes),
            bitmaps: driver.shapes().is_some_and(|format| format.role() == FontRole::Bitmaps),
            specials: SpecialSet::ALL.iter().copied().filter(|&set| claims.has(set)).collect(),
            dialects: Dialect::ALL.iter().copied().filter(|&one| driver.speaks(one)).collect(),
            without,
        })
    }
}

impl<'a> Campaign<'a> {
    /// `without` holds the ids of cases whose features are left out.
    pub fn new(driver: &'a Driver, seed: u64, without: BTreeSet<String>, folder: &'a Path) -> Self {
        let menu = Menu::new(driver, without);
        let (findings, judged, skipped) = Default::default();
        Self { examiner: Examiner::new(driver), menu, seed, folder, findings, judged, skipped }
    }

    fn document(&self, number: usize) -> Document {
        let start = mix(mix(self.seed) ^ number as u64);
        let bytes: Vec<_> = (0..DICE_BYTES as u64 / 8)
            .flat_map(|step| {
                mix(start.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15))).to_le_bytes()
            })
            .collect();
        let dice = &mut Unstructured::new(&bytes);
        Document::generated(match &self.menu {
            Menu::Dvi(menu) => random::generate(dice, menu),
            Menu::Troff(menu) => troff::generate(dice, menu),
        })
    }

    /// `show` hears of new findings after each round.
    pub fn run(
        &mut self,
        extent: &Extent,
        bar: &ProgressBar,
        show: impl Fn(&[Finding]) -> Result<()>,
    ) -> Result<()> {
        let start = Instant::now();
        let enough = |campaign: &Self| {
            extent.fail_fast && !campaign.findings.is_empty()
                || extent.time.is_some_and(|time| start.elapsed() >= time)
        };
        let count = extent.time.map_or(extent.documents, |_| usize::MAX);
        let mut numbers = (0..count).filter(|&number| extent.shard.holds(number)).peekable();
        while numbers.peek().is_some() && !enough(self) {
            let round: Vec<_> = numbers.by_ref().take(ROUND.max(4 * extent.jobs)).collect();
            bar.set_length(bar.length().unwrap_or(0).max(bar.position() + round.len() as u64));
            let known = self.findings.len();
            let result = self.round(&round, extent.jobs, bar, enough);
            show(&self.findings[known..])?;
            bar.set_message(format!("{} found", self.findings.len()));
            result?;
        }
        Ok(())
    }

    /// Judges these documents in parallel, and then takes their failures in order, so that the
    /// findings do not depend on which run ended first. `enough` is asked before each of both.
    fn round(
        &mut self,
        numbers: &[usize],
        jobs: usize,
        bar: &ProgressBar,
        enough: impl Fn(&Self) -> bool + Sync,
    ) -> Result<()> {
        let results = Mutex::new(BTreeMap::new());
        let judging = in_order(jobs, numbers.len(), |place| {
            let place_of =
                || format!("document {} of seed {} was not judged", numbers[place], self.seed);
            let tried = match Specimen::try_on(&self.examiner, self.document(numbers[place])) {
                Ok(specimen) => Ok(specimen),
                Err(NoVerdict::Skip(skip)) => Err(skip),
                Err(cause) => return Err(anyhow::Error::from(cause).context(place_of())),
            };
            results.lock().unwrap_or_else(PoisonError::into_inner).insert(numbers[place], tried);
            bar.inc(1);
            Ok(!enough(self))
        });
        let mut late = false;
        for (number, tried) in results.into_inner().unwrap_or_else(PoisonError::into_inner) {
            match tried {
                Ok(None) => self.judged += 1,
                Err(reason) => self.skipped.push(reason),
                Ok(Some(specimen)) => {
                    // A run that is out of time still shrinks its first failure, so that it has something to show.
                    late |= enough(self) && !self.findings.is_empty();
                    if late {
                        break;
                    }
                    self.judged += 1;
                    self.triage(number, specimen, bar)?;
                }
            }
        }
        judging
    }

    fn triage(
        &mut self,
        number: usize,
        mut specimen: Specimen<'a>,
        bar: &ProgressBar,
    ) -> Result<()> {
        // If it passes without what a known failure needs, it is that failure. If not, it has another.
        for index in 0..self.findings.len() {
            let Some(document) = stripped(&specimen.document, &self.findings[index].traits) else {
                continue;
            };
            match Specimen::of(&self.examiner, document)? {
                Some(other) => specimen = other,
                None if self.findings[index].symptom == specimen.symptom => {
                    self.findings[index].documents.push(number);
                    return self.record(index);
                }
                None => {}
            }
        }
        let Shrunk { best, traits, interrupted } =
            shrink(&self.examiner, specimen, bar, &|_| Ok(()))?;
        let same = |known: &Finding| {
            known.symptom == best.symptom
                && (known.traits == traits
                    || !known.traits.is_empty() && known.traits.is_subset(&traits))
        };
        let index = match self.findings.iter().position(same) {
            Some(index) if !interrupted => index,
            _ => {
                let words: Vec<_> = traits.iter().map(Trait::to_string).collect();
                let name = if words.is_empty() { "text" } else { &words.join("-") };
                let name = if interrupted { "unshrunk" } else { name };
                let id = format!("{}.{}.{number}", files::safe_name(name), self.seed);
                let folder = self.examiner.folder_in(self.folder, &id);
                let (folder, evidence) =
                    self.examiner.keep(&best.document, &best.trial, best.failure(), &folder)?;
                let (flaw, size, symptom) = (best.flaw(), best.size(), best.symptom);
                let result = CaseResult::new(&id, flaw.clause, symptom.verdict, flaw);
                let (result, documents) = (result.with(evidence), Vec::new());
                self.findings.push(Finding { result, folder, size, documents, symptom, traits });
                self.findings.len() - 1
            }
        };
        self.findings[index].documents.push(number);
        self.record(index)?;
        if interrupted { Err(Interrupted.into()) } else { Ok(()) }
    }

    fn record(&self, index: usize) -> Result<()> {
        let Finding { result, folder, size, documents, traits, .. } = &self.findings[index];
        let record = json!({
            "version": 1, "dvitrip": env!("CARGO_PKG_VERSION"),
            "driver": self.examiner.driver.name, "seed": self.seed, "documents": documents,
            "verdict": result.verdict, "clause": result.clause, "message": result.message, "bytes": size,
            "needs": traits.iter().map(Trait::to_string).collect::<Vec<_>>(), "reproduce": result.reproduce,
        });
        let text = serde_json::to_string_pretty(&record)? + "\n";
        OwnedFolder::put(folder, "finding.json", text.as_bytes())
    }
}
