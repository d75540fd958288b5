//! Pairs the pages of a run with those of its document, and has each judged.
//!
//! No standard fixes the order of pages, and many printers want the last one first, so either will
//! do. Where both orders show failures, the one with fewer is taken to be the driver's.

use std::collections::{BTreeMap, BTreeSet};

use dvitrip_driver::Diagnostic;

use super::evidence::Snapshot;
use super::{Document, Failure};
use crate::expect::{Expected, ExpectedPage};
use crate::judge::{Judge, Passed};
use crate::model::{Page, Raster, Rect};
use crate::outcome::{ANY_COMMAND, Ending, Fault, Flaw, Judged};
use crate::read::Reading;
use crate::subject::Run;
use crate::tolerance::Tolerances;

/// The pages of one document whose pictures are kept.
const SNAPSHOTS: usize = 50;
/// Pages beyond twice the document's are counted only up to this many.
const SPARE_PAGES: usize = 100;

#[derive(Default)]
pub struct Pages {
    /// What is wrong with the whole run, and then with each page.
    pub failures: Vec<Failure>,
    /// By their places among the expected ones.
    pub passed: BTreeMap<usize, Passed>,
    /// Those of which the reader says that it passed over a part.
    pub partly_read: BTreeSet<usize>,
    /// What the reader of the output passed over.
    pub unread: Vec<Diagnostic>,
}

impl Pages {
    fn wrongness(&self) -> (usize, usize) {
        (self.failures.len(), self.failures.iter().map(|failure| failure.flaw.marks).sum())
    }
}

/// A printer takes a sheet that is wider than tall sideways. These are the ways to hold a page
/// upright, if it is such a one.
fn upright(seen: &Page, page: &ExpectedPage, dpi: u32) -> Vec<Page> {
    let drawn = seen.is_drawn.then(|| seen.drawn_pixels());
    let Some(size) = seen.picture.as_ref().map(Raster::size).or(drawn) else { return Vec::new() };
    let paper = page.sheet(dpi).size().swapped();
    if page.setup.rotation != 0 || paper.x >= paper.y || size.x >= size.y {
        return Vec::new();
    }
    let Some(raster) = &seen.picture else { return vec![seen.turned(-90), seen.turned(90)] };
    // Positions then start at a far edge, which lies between two pixels.
    let exact = (paper != size && (paper - size).all(|n| n.abs() <= 1)).then_some(paper);
    let ways = [size].into_iter().chain(exact).flat_map(|size| [(size, -90), (size, 90)]);
    let turn = |(size, degrees)| {
        let mut turned = raster.crop(Rect::at([0, 0], size)).turned(degrees);
        turned.reach.top += raster.reach.left;
        turned.reach.bottom -= raster.reach.left;
        turned.into()
    };
    ways.map(turn).collect()
}

fn wrong_marks(verdict: &Result<Passed, Flaw>) -> usize {
    verdict.as_ref().map_or_else(|flaw| flaw.marks, |_| 0)
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Forward,
    Backward,
}

pub(super) struct Output<'a> {
    pub document: &'a Document,
    pub run: &'a Run<'a>,
    pub expected: &'a Expected,
    pub tolerances: Tolerances,
}

impl Output<'_> {
    /// `None` once more than `patience` pages have failed.
    fn in_order(&self, order: Order, patience: usize, snapshots: usize) -> Judged<Option<Pages>> {
        let Self { document, run, expected, tolerances } = *self;
        let (mut judge, mut fonts) = (Judge::new(expected, tolerances), document.fonts());
        judge.is_reversed = order == Order::Backward;
        let (total, mut count, mut pages) = (expected.pages.len(), 0, Pages::default());
        // Whether the reader vouches for each page that is judged.
        let mut is_read = true;
        let mut sink = |seen: Page| {
            count += 1;
            let index = if order == Order::Forward { count - 1 } else { total.wrapping_sub(count) };
            if count <= total && document.only.as_ref().is_none_or(|only| only.contains(&index)) {
                let page = &expected.pages[index];
                is_read &= seen.is_drawn && !seen.is_partly_read;
                pages.partly_read.extend(seen.is_partly_read.then_some(index));
                let mut verdict = judge.page(page, &seen, &mut *fonts);
                let mut seen = seen;
                if verdict.is_err() {
                    for other in upright(&seen, page, expected.dpi) {
                        let its = judge.page(page, &other, &mut *fonts);
                        if wrong_marks(&its) < wrong_marks(&verdict) {
                            (verdict, seen) = (its, other);
                        }
                    }
                }
                match verdict {
                    Ok(passed) => _ = pages.passed.insert(index, passed),
                    Err(flaw) => {
                        let snapshot = (pages.failures.len() < snapshots)
                            .then(|| Snapshot::new(&judge, page, &seen, &flaw, &mut *fonts));
                        let is_doubtful = !seen.is_drawn || seen.is_partly_read;
                        pages.failures.push(Failure {
                            page: Some(index),
                            flaw,
                            snapshot,
                            is_doubtful,
                        });
                    }
                }
            }
            pages.failures.len() <= patience && count < 2 * total + SPARE_PAGES
        };
        let mut reader_fonts = document.fonts();
        let mut reading = Reading::new(expected.dpi, &mut *reader_fonts);
        let unreadable = run.read(&mut reading, &mut sink)?;
        if pages.failures.len() > patience {
            return Ok(None);
        }
        let miscounted = || Fault::Pages(total, count, (count < total).then(|| run.exit()));
        let whole = match unreadable {
            Some(why) if run.ending == Ending::Exited(0) => {
                Some(Fault::Unreadable(why).breaks(ANY_COMMAND))
            }
            Some(_) => Some(Fault::Broken(run.exit()).breaks(ANY_COMMAND)),
            None => (count != total)
                .then(|| miscounted().breaks(if count == 0 { ANY_COMMAND } else { "dvi.pages" })),
        };
        pages.failures.sort_by_key(|failure| failure.page);
        pages.failures.splice(..0, whole.map(Failure::whole));
        let unread = if is_read && document.only.is_some() { Vec::new() } else { reading.unread() };
        Ok(Some(Pages { unread, ..pages }))
    }

    /// The pages in an order in which none fails, though some may be missing.
    fn flawless(&self) -> Judged<Option<Pages>> {
        match self.in_order(Order::Forward, 0, 0)? {
            None if self.expected.pages.len() > 1 => self.in_order(Order::Backward, 0, 0),
            forward => Ok(forward),
        }
    }

    pub fn passes(&self) -> Judged<bool> {
        Ok(self.flawless()?.is_some_and(|pages| pages.failures.is_empty()))
    }

    pub fn judge(&self) -> Judged<Pages> {
        let has_orders = self.expected.pages.len() > 1;
        // The wrong order shows at once as a rule, which saves diagnosing all its pages.
        if has_orders && let Some(pages) = self.flawless()? {
            return Ok(pages);
        }
        let forward = self.in_order(Order::Forward, usize::MAX, SNAPSHOTS)?.unwrap_or_default();
        if has_orders
            && let Some(backward) =
                self.in_order(Order::Backward, forward.failures.len(), SNAPSHOTS)?
            && backward.wrongness() < forward.wrongness()
        {
            return Ok(backward);
        }
        Ok(forward)
    }
}
