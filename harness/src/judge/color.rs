//! Judges the colours of marks and of the background, on pages that no case describes.

use std::collections::HashMap;

use super::index::Index;
use super::pixels::Found;
use super::stamp::Item;
use super::{ExpectedPage, Flaw, Judge, Kind, Thing};
use crate::page::{BLACK, Raster, Rect, Rgb, WHITE};

/// How far a channel may be off where the document gives the colour in RGB, grey or HSB.
const SAME_COLOR: u8 = 8;
/// The same for a grey in black ink alone. A printer's profile makes full black about #2c2e34.
const SAME_GRAY: u8 = 56;
/// How far the channels of such a grey may lie from one another.
const NEUTRAL: u8 = 16;
/// The same for any other colour in CMYK or by name, which a profile may change by far more.
const SAME_HUE: u8 = 127;
/// A colour whose channels lie this far apart has a hue, and must keep a part of that distance.
const CHROMATIC: u8 = 64;
/// That part, as one in this many.
const KEPT_CHROMA: u8 = 8;
/// A rule or a background is probed at this many points along each side.
const PROBES: i64 = 8;

/// How a document gives a colour, from the most exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Model {
    Light,
    BlackInk,
    Inks,
}

impl Model {
    fn of(special: &str) -> Self {
        let mut words = special.split_ascii_whitespace().skip(1).skip_while(|&word| word == "push");
        match words.next() {
            Some("rgb" | "gray" | "hsb") => Self::Light,
            Some("Black" | "Gray" | "White") => Self::BlackInk,
            Some("cmyk") if words.take(3).all(|word| word.parse() == Ok(0.0)) => Self::BlackInk,
            _ => Self::Inks,
        }
    }
}

/// A document's colours, each with the least exact way in which it is given.
#[derive(Clone, Debug, Default)]
pub struct Palette(HashMap<Rgb, Model>);

/// The places of the weakest and the strongest channel.
fn extremes(color: Rgb) -> [usize; 2] {
    let mut channels = [0, 1, 2];
    channels.sort_by_key(|&i| color[i]);
    [channels[0], channels[2]]
}

fn chroma(color: Rgb) -> u8 {
    let [weak, strong] = extremes(color);
    color[strong] - color[weak]
}

impl Palette {
    /// Notes the colour that a special sets.
    pub fn add(&mut self, color: Rgb, special: &str) {
        // In a document with any colour, dvips starts with the black of CMYK.
        for (color, model) in [(color, Model::of(special)), (BLACK, Model::BlackInk)] {
            self.0.entry(color).and_modify(|old| *old = model.max(*old)).or_insert(model);
        }
    }

    /// Whether `seen` will do for `wanted`.
    pub fn accepts(&self, wanted: Rgb, seen: Rgb) -> bool {
        // Black and white need no special. Any other colour was set on a page that is left out.
        let unknown = if wanted == BLACK || wanted == WHITE { Model::Light } else { Model::Inks };
        let is_within = |tolerance| (0..3).all(|i| seen[i].abs_diff(wanted[i]) <= tolerance);
        let keeps_hue = || {
            let [weak, strong] = extremes(wanted);
            chroma(wanted) < CHROMATIC
                || seen[strong].saturating_sub(seen[weak]) >= chroma(wanted) / KEPT_CHROMA
        };
        match self.0.get(&wanted).copied().unwrap_or(unknown) {
            Model::Light => is_within(SAME_COLOR),
            Model::BlackInk => is_within(SAME_GRAY) && chroma(seen) <= NEUTRAL,
            Model::Inks => is_within(SAME_HUE) && keeps_hue(),
        }
    }
}

pub fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// Pixels spread evenly over an area.
fn probes(area: Rect) -> impl Iterator<Item = Rect> {
    let along = move |axis: usize, n| area.corner()[axis] + area.size()[axis] * n / (2 * PROBES);
    let steps = || (1..2 * PROBES).step_by(2);
    steps().flat_map(move |y| steps().map(move |x| Rect::at([along(0, x), along(1, y)], [1, 1])))
}

pub(super) fn colors_in(raster: &Raster, area: Rect) -> impl Iterator<Item = Rgb> {
    (area.top..area.bottom)
        .flat_map(move |y| (area.left..area.right).map(move |x| raster.color(x, y)))
}

impl Judge<'_> {
    /// A case that describes its page says by itself which colours must be seen.
    pub(super) fn judges_colors(&self, page: &ExpectedPage) -> bool {
        self.terms.colors && page.sights.is_empty()
    }

    pub(super) fn miscolored(&self, thing: Thing, wanted: Rgb, seen: Rgb) -> Flaw {
        let name = self.expected.name(thing);
        let text = format!("{name} has the colour {}, not {}", hex(seen), hex(wanted));
        Flaw::new(Kind::Wrong, "color.models", text)
    }

    /// Judges one colour as the page's background.
    pub(super) fn background(&self, page: &ExpectedPage, seen: Rgb) -> Result<(), Flaw> {
        let wanted = page.page.background.0;
        if !self.judges_colors(page) || self.expected.palette.accepts(wanted, seen) {
            return Ok(());
        }
        let is_inherited = wanted != WHITE && !page.sets_background;
        let clause = if is_inherited { "color.background-stays" } else { "color.background" };
        let text = format!("the background is {}, not {}", hex(seen), hex(wanted));
        Err(Flaw::new(Kind::Wrong, clause, text))
    }

    /// Each mark that nothing paints over must leave a pixel of its colour, and most of the sheet
    /// between the marks must have that of the background.
    pub(super) fn colors(
        &self,
        found: &[Found<'_>],
        page: &ExpectedPage,
        raster: &Raster,
    ) -> Result<(), Flaw> {
        let is_plain = raster.rgb.is_none()
            && page.page.background.0 == WHITE
            && page.marks.iter().all(|mark| mark.color == BLACK);
        if is_plain || !self.judges_colors(page) {
            return Ok(());
        }
        let figures = self.figure_zones(page);
        let marks = Index::of_topmost(
            found.iter().zip(0..).map(|((item, _), index)| (item.extent, item.wanted.color, index)),
        );
        for (item, at) in found.iter().filter(|(item, _)| item.visible) {
            let accepts = |seen| self.expected.palette.accepts(item.wanted.color, seen);
            let others = |area| {
                let others = marks.overlapping(area).map(|index| found[index].0.wanted);
                others.filter(|other| other.color != item.wanted.color)
            };
            let is_exposed = |area: &Rect| {
                !figures.overlaps(*area)
                    && others(*area).all(|other| other.layer < item.wanted.layer)
            };
            let has_color = |at: Rect| accepts(raster.color(at.left, at.top)) && is_exposed(&at);
            let areas: Vec<_> = match item.core {
                Some(core) if probes(core).any(has_color) => continue,
                // Text on a colour box hides only a part of it.
                Some(core) => probes(core).filter(is_exposed).collect(),
                None if shows(item, *at, raster, accepts) => continue,
                None => [item.extent].into_iter().filter(is_exposed).collect(),
            };
            let seen = || areas.iter().flat_map(|&area| colors_in(raster, area));
            // Where its very pixels are known, a neighbour in its extent must not speak for it.
            let is_pinned = item.stamp.as_ref().is_some_and(|stamp| stamp.is_exact())
                && others(item.extent).next().is_none();
            if areas.is_empty() || !is_pinned && seen().any(accepts) {
                continue;
            }
            let ground = [WHITE, page.page.background.0].into_iter();
            let ground: Vec<_> =
                others(item.extent).map(|other| other.color).chain(ground).collect();
            let is_ground =
                |seen| ground.iter().any(|&one| self.expected.palette.accepts(one, seen));
            let (thing, [x, y]) = (item.wanted.thing, item.wanted.spot.window);
            let flaw = match seen().find(|&seen| !is_ground(seen) && !accepts(seen)) {
                Some(seen) => self.miscolored(thing, item.wanted.color, seen),
                None => {
                    let (name, color) = (self.expected.name(thing), hex(item.wanted.color));
                    let text = format!("{name}, in {color}, is missing from (hh, vv) = ({x}, {y})");
                    Flaw::missing(thing, text)
                }
            };
            return Err(flaw.at(item.extent));
        }
        let sheet = page.sheet(self.expected.dpi).meet(raster.reach);
        let bare = probes(sheet).filter(|&at| !marks.overlaps(at) && !figures.overlaps(at));
        let (right, wrong): (Vec<_>, Vec<_>) = bare
            .map(|at| self.background(page, raster.color(at.left, at.top)))
            .partition(Result::is_ok);
        if wrong.len() > right.len() { wrong.into_iter().collect() } else { Ok(()) }
    }
}

/// Whether a mark that was found has a pixel of an accepted colour.
fn shows(
    item: &Item<'_>,
    at: Option<[i64; 2]>,
    raster: &Raster,
    accepts: impl Fn(Rgb) -> bool,
) -> bool {
    item.stamp.as_ref().zip(at).is_some_and(|(stamp, at)| {
        stamp.must.pixels(0).any(|[x, y]| accepts(raster.color(at[0] + x, at[1] + y)))
    })
}
