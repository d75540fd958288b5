//! Pairs the pages of a run with those of its document, and has each judged.
//!
//! No standard fixes the order of pages, and many printers want the last one first, so either will
//! do. Where both orders show failures, the one with fewer is taken to be the driver's. For a
//! driver that declares any order, `order` finds it.

use std::collections::{BTreeMap, BTreeSet};

use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::FontSource;

use super::evidence::Snapshot;
use super::order::{Role, Sorter};
use super::{Document, Failure};
use crate::expect::{Expected, ExpectedPage};
use crate::judge::{Judge, Passed, Placed, wrong_marks};
use crate::model::{Page, Raster, Rect};
use crate::outcome::{ANY_COMMAND, Ending, Fault, Flaw, Judged, Unreadable};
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

/// A driver that has failed says more of its output than a reader can.
pub(super) fn unreadable_flaw(run: &Run<'_>, why: Unreadable) -> Flaw {
    let has_failed = run.ending != Ending::Exited(0);
    if has_failed { Fault::Broken(run.exit()) } else { Fault::Unreadable(why) }.breaks(ANY_COMMAND)
}

/// Judges a page in each way that it may be held, and gives it in the best of them.
fn held(
    judge: &mut Judge<'_>,
    page: &ExpectedPage,
    seen: Page,
    fonts: &mut dyn FontSource,
    dpi: u32,
) -> Placed {
    if judge.is_for_cropped() {
        return judge.cropped_page(page, seen, fonts);
    }
    let mut judged = |seen: Page| {
        let verdict = judge.page(page, &seen, fonts);
        (seen, verdict)
    };
    let first = judged(seen);
    let others = if first.1.is_err() { upright(&first.0, page, dpi) } else { Vec::new() };
    let better = |best, other| std::cmp::min_by_key(best, other, wrong_marks);
    others.into_iter().map(judged).fold(first, better)
}

#[derive(Clone, Copy, PartialEq)]
enum Order<'a> {
    Forward,
    Backward,
    Given(&'a Sorted),
}

/// The output of a driver that may write its pages in any order.
#[derive(PartialEq)]
struct Sorted {
    roles: Vec<Role>,
    /// The pages that have passed on the way, by their places among the expected ones.
    passed: BTreeMap<usize, Passed>,
}

pub(super) struct Output<'a> {
    pub document: &'a Document,
    pub run: &'a Run<'a>,
    pub expected: &'a Expected,
    pub tolerances: Tolerances,
}

impl Output<'_> {
    fn sorted(&self) -> Judged<Sorted> {
        let Self { document, run, expected, tolerances } = *self;
        let (mut judge, mut fonts) = (Judge::new(expected, tolerances), document.fonts());
        let (mut sorter, mut left) = (Sorter::new(expected), self.most_pages());
        let mut passed = BTreeMap::new();
        let mut sink = |seen: Page| {
            sorter.add(&seen, |index| {
                let page = &expected.pages[index];
                let (_, verdict) = held(&mut judge, page, seen.clone(), &mut *fonts, expected.dpi);
                verdict.map(|verdict| passed.insert(index, verdict)).is_ok()
            });
            left -= 1;
            left > 0
        };
        // What cannot be read is met again when the pages are judged.
        run.read(&mut Reading::new(expected.dpi, &mut *document.fonts()), &mut sink)?;
        Ok(Sorted { roles: sorter.finish(), passed })
    }

    /// The pages of the output that are read.
    fn most_pages(&self) -> usize {
        2 * self.expected.pages.len() + SPARE_PAGES
    }

    /// `None` once more than `patience` pages have failed.
    fn in_order(
        &self,
        order: Order<'_>,
        patience: usize,
        snapshots: usize,
    ) -> Judged<Option<Pages>> {
        let Self { document, run, expected, tolerances } = *self;
        let (mut judge, mut fonts) = (Judge::new(expected, tolerances), document.fonts());
        judge.is_reversed = order == Order::Backward;
        let (total, mut count, mut pages) = (expected.pages.len(), 0, Pages::default());
        // Whether the reader vouches for each page that is judged.
        let mut is_read = true;
        let mut read = 0;
        let mut sink = |seen: Page| {
            let role = match order {
                Order::Given(sorted) => sorted.roles.get(read).copied().unwrap_or(Role::Extra),
                _ if read >= total => Role::Extra,
                Order::Forward => Role::Page(read),
                Order::Backward => Role::Page(total - 1 - read),
            };
            (read, count) = (read + 1, count + usize::from(role != Role::Padding));
            if let Role::Page(index) = role
                && document.only.as_ref().is_none_or(|only| only.contains(&index))
            {
                let page = &expected.pages[index];
                is_read &= seen.is_drawn && !seen.is_partly_read;
                pages.partly_read.extend(seen.is_partly_read.then_some(index));
                let (seen, verdict) = match order {
                    Order::Given(Sorted { passed, .. }) if passed.contains_key(&index) => {
                        (seen, Ok(passed[&index]))
                    }
                    _ => held(&mut judge, page, seen, &mut *fonts, expected.dpi),
                };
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
            pages.failures.len() <= patience && read < self.most_pages()
        };
        let mut reader_fonts = document.fonts();
        let mut reading = Reading::new(expected.dpi, &mut *reader_fonts);
        let unreadable = run.read(&mut reading, &mut sink)?;
        if pages.failures.len() > patience {
            return Ok(None);
        }
        let miscounted = || Fault::Pages(total, count, (count < total).then(|| run.exit()));
        let whole = match unreadable {
            Some(why) => Some(unreadable_flaw(run, why)),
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
        if self.tolerances.any_order {
            return self.in_order(Order::Given(&self.sorted()?), 0, 0);
        }
        match self.in_order(Order::Forward, 0, 0)? {
            None if self.expected.pages.len() > 1 => self.in_order(Order::Backward, 0, 0),
            forward => Ok(forward),
        }
    }

    pub fn passes(&self) -> Judged<bool> {
        Ok(self.flawless()?.is_some_and(|pages| pages.failures.is_empty()))
    }

    pub fn judge(&self) -> Judged<Pages> {
        if self.tolerances.any_order {
            let pages = self.in_order(Order::Given(&self.sorted()?), usize::MAX, SNAPSHOTS)?;
            return Ok(pages.unwrap_or_default());
        }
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
