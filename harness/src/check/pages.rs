//! Pairs the pages of a run with those of its document, and has each judged.
//!
//! No standard fixes the order of pages, and many printers want the last one first, so either will
//! do. Where both orders show failures, the one with fewer is taken to be the driver's.

use std::collections::BTreeMap;

use anyhow::Result;
use dvitrip_driver::Diagnostic;

use super::evidence::Snapshot;
use super::{Document, Failure};
use crate::driver::{Ending, Run};
use crate::judge::{ANY_COMMAND, Expected, ExpectedPage, Flaw, Judge, Kind, Passed, Terms};
use crate::page::{Raster, Seen};
use crate::read::Reading;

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
    /// What the reader of the output passed over.
    pub unread: Vec<Diagnostic>,
}

impl Pages {
    fn wrongness(&self) -> (usize, usize) {
        (self.failures.len(), self.failures.iter().map(|failure| failure.flaw.marks).sum())
    }
}

/// The driver's ending and last words, for a run that lacks pages.
pub(super) fn last_words(run: &Run<'_>) -> String {
    let mut lines =
        run.log.lines().map(str::trim).filter(|line| line.contains(char::is_alphabetic)).rev();
    let grave =
        |line: &&str| ["error", "fatal", "!"].iter().any(|word| line.to_lowercase().contains(word));
    let line = lines
        .clone()
        .take(8)
        .find(grave)
        .or(lines.next())
        .map(|line| line.replace(&*run.folder().to_string_lossy(), "."));
    format!(
        "the driver {}{}",
        run.ending,
        line.map_or_else(String::new, |line| format!(
            " after: {}",
            line.chars().take(200).collect::<String>()
        ))
    )
}

/// A printer takes a sheet that is wider than tall sideways. These are the ways to hold its picture
/// upright, if it is such a one.
fn upright(raster: &Raster, page: &ExpectedPage, dpi: u32) -> impl Iterator<Item = Seen> {
    let ([width, height], [across, down]) = (page.sheet(dpi).size(), raster.size());
    let is_sideways = page.page.rotation == 0 && width > height && across < down;
    // Positions then start at a far edge, which lies between two pixels.
    let exact = Some([height, width]).filter(|&size| size != [across, down]);
    let sizes = [[across, down]].into_iter().chain(exact);
    let sizes = sizes.filter(move |size| {
        is_sideways && (size[0] - across).abs().max((size[1] - down).abs()) <= 1
    });
    sizes.flat_map(|size| [(size, -90), (size, 90)]).map(|(size, degrees)| {
        let mut turned = raster.mapped(size, |x, y| [x, y]).turned(degrees);
        turned.reach.top += raster.reach.left;
        turned.reach.bottom -= raster.reach.left;
        Seen::Pixels(turned)
    })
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
    pub terms: Terms,
}

impl Output<'_> {
    /// `None` once more than `patience` pages have failed.
    fn in_order(&self, order: Order, patience: usize, snapshots: usize) -> Result<Option<Pages>> {
        let Self { document, run, expected, terms } = *self;
        let (mut judge, mut fonts) = (Judge::new(expected, terms), document.fonts());
        let (total, mut count, mut pages) = (expected.pages.len(), 0, Pages::default());
        let mut sink = |seen: Seen| {
            count += 1;
            if count <= total {
                let index = if order == Order::Forward { count - 1 } else { total - count };
                let page = &expected.pages[index];
                let mut verdict = judge.page(page, &seen, &mut *fonts);
                if let (Err(_), Seen::Pixels(raster)) = (&verdict, &seen) {
                    let mut others = upright(raster, page, expected.dpi)
                        .map(|seen| judge.page(page, &seen, &mut *fonts));
                    verdict = others.find(Result::is_ok).unwrap_or(verdict);
                }
                match verdict {
                    Ok(passed) => _ = pages.passed.insert(index, passed),
                    Err(flaw) => {
                        let snapshot = (pages.failures.len() < snapshots)
                            .then(|| Snapshot::new(&judge, page, &seen, &flaw, &mut *fonts));
                        pages.failures.push(Failure { page: Some(index), flaw, snapshot });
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
        let counts =
            format!("expected {total} {}, seen {count}", if total == 1 { "page" } else { "pages" });
        let whole = match unreadable {
            Some(why) if run.ending == Ending::Exited(0) => Some((ANY_COMMAND, why.0)),
            Some(_) => Some((ANY_COMMAND, format!("the output is broken: {}", last_words(run)))),
            None if count == 0 && total > 0 => {
                Some((ANY_COMMAND, format!("{counts}: {}", last_words(run))))
            }
            None if count < total => Some(("dvi.pages", format!("{counts}: {}", last_words(run)))),
            None => (count > total).then_some(("dvi.pages", counts)),
        };
        pages.failures.sort_by_key(|failure| failure.page);
        let whole =
            whole.map(|(clause, text)| Failure::whole(Flaw::new(Kind::Output, clause, text)));
        pages.failures.splice(..0, whole);
        Ok(Some(Pages { unread: reading.unread(), ..pages }))
    }

    /// The pages in an order in which none fails, though some may be missing.
    fn flawless(&self) -> Result<Option<Pages>> {
        match self.in_order(Order::Forward, 0, 0)? {
            None if self.expected.pages.len() > 1 => self.in_order(Order::Backward, 0, 0),
            forward => Ok(forward),
        }
    }

    pub fn passes(&self) -> Result<bool> {
        Ok(self.flawless()?.is_some_and(|pages| pages.failures.is_empty()))
    }

    pub fn judge(&self) -> Result<Pages> {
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
