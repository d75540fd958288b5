//! Compares two images. Each pixel that differs is either forgiven or part of a difference.

use std::collections::HashMap;
use std::sync::Arc;

use super::near::{self, DRIFT, Figures, offsets};
use super::{Comparer, Difference, Kind, Page};
use crate::page::{Easel, Glyphs, Ink, Mark, MarkPage, Raster, Rect, WHITE, What};
use crate::read::Stamp;

/// How far a moved mark is sought pixel by pixel. Beyond that, it is sought at shapes' corners.
const NEAR: i64 = 4;
/// Shapes that are told apart on one page. A halftone has one for each dot.
const SHAPES: usize = 4000;

/// One of the two images.
struct Side<'a> {
    image: &'a Raster,
    /// Its pixels that are not white.
    inked: Ink,
    /// Those of them that the other image lacks, and that nothing has accounted for yet.
    only: Ink,
}

impl<'a> Side<'a> {
    fn new(image: &'a Raster, other: &Raster) -> Self {
        let inked = match image.rgb {
            None => image.ink.clone(),
            Some(_) => Ink::from_fn(image.size(), |x, y| image.color(x, y) != WHITE),
        };
        let mut only = inked.clone();
        if image.rgb.is_none() && other.rgb.is_none() {
            only.remove(&other.ink, [0, 0]);
        } else {
            only = Ink::from_fn(image.size(), |x, y| {
                inked.get(x, y) && image.color(x, y) != other.color(x, y)
            });
        }
        Self { image, inked, only }
    }

    /// Whether it has ink under all of a shape that lies on the sheet.
    fn has(&self, shape: &Ink, at: [i64; 2]) -> bool {
        let (whole, sheet) = (Rect::at(at, shape.size()), self.inked.bounds());
        if sheet.holds(whole) {
            return self.inked.has(shape, at);
        }
        let part = whole.meet(sheet);
        part.is_empty()
            || self
                .inked
                .has(&shape.crop(Rect::at(minus(part.corner(), at), part.size())), part.corner())
    }
}

fn plus(a: [i64; 2], b: [i64; 2]) -> [i64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

fn minus(a: [i64; 2], b: [i64; 2]) -> [i64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

/// The move from one image's first pixel to the other's: that of a page which has moved as a whole.
fn shift(from: &Side<'_>, to: &Side<'_>) -> Option<[i64; 2]> {
    Some(minus(to.inked.pixels(0).next()?, from.inked.pixels(0).next()?))
}

/// The pixels of a glyph or rule, if it has any near the sheet.
fn stamp(mark: &Mark, page: &MarkPage, easel: &Easel, glyphs: &mut Glyphs<'_>) -> Option<Stamp> {
    let at = plus(easel.position(page, mark.at), easel.origin);
    let (what, corner, ink) = match &mark.what {
        What::Glyph { font, size, code } => {
            let font = glyphs
                .font(font.as_ref()?, size.map(|size| size * page.unit.unwrap_or(easel.unit)))?;
            let glyph = font.glyphs.get(code)?;
            (
                mark.what.clone(),
                minus(at, [glyph.hoff.into(), glyph.voff.into()]),
                Ink::from_bitmap(&glyph.bitmap),
            )
        }
        What::Rule(size) => {
            let sides = easel.sides(page, *size);
            let area = Rect::at([at[0], at[1] + 1 - sides[1]], sides)
                .meet(Rect::at([0, 0], easel.size).grown(NEAR));
            let size = crate::page::Place { units: None, pixels: Some(sides) };
            (What::Rule(size), area.corner(), (!area.is_empty()).then(|| Ink::solid(area.size()))?)
        }
        What::Figure(..) => return None,
    };
    Some(Stamp { what, at, corner, ink: Arc::new(ink) })
}

/// Looks for each stamp of `own` in `other`, and accounts for the pixels of both. One that lies
/// within `slack` of its place is no difference. The results speak as if `own` came first.
fn seek(
    stamps: impl Iterator<Item = Stamp>,
    own: &mut Side<'_>,
    other: &mut Side<'_>,
    slack: i64,
) -> Vec<Difference> {
    let (allowed, nearby) = (offsets(slack), offsets(NEAR));
    let is_corner = |&[x, y]: &[i64; 2]| {
        [[-1, 0], [-1, -1], [0, -1], [1, -1]].iter().all(|[dx, dy]| !other.only.get(x + dx, y + dy))
    };
    let corners: Vec<_> = other.only.pixels(0).filter(is_corner).take(SHAPES).collect();
    let mut last = shift(own, other);
    let (unexplained, mut found) = (own.only.clone(), Vec::new());
    for Stamp { what, at, corner, ink } in
        stamps.filter(|stamp| slack > 0 || unexplained.shared(&stamp.ink, stamp.corner) > 0)
    {
        let Some(first) = ink.pixels(0).next().map(|pixel| plus(corner, pixel)) else { continue };
        // Inside a larger shape it fits in several places, and any of them may be the true one.
        let fits: Vec<_> =
            allowed.iter().filter(|&&by| other.has(&ink, plus(corner, by))).collect();
        let color = |side: &Side<'_>, [x, y]: [i64; 2]| side.image.color(x, y);
        let is_recolored = |by: &&[i64; 2]| color(own, first) != color(other, plus(first, **by));
        if fits.is_empty() && unexplained.shared(&ink, corner) == 0 {
            continue;
        }
        let kind = if fits.is_empty() {
            let is_there = |by: &[i64; 2]| {
                other.inked.has(&ink, plus(corner, *by))
                    && other.only.shared(&ink, plus(corner, *by)) > 0
            };
            let far = || {
                corners
                    .iter()
                    .map(|&corner| minus(corner, first))
                    .filter(is_there)
                    .min_by_key(|[x, y]| x.abs() + y.abs())
            };
            let around = last
                .into_iter()
                .chain([[0, 0]])
                .flat_map(|centre| nearby.iter().map(move |&by| plus(centre, by)));
            let by = { around }.find(is_there).or_else(far);
            by.into_iter().for_each(|by| other.only.remove(&ink, plus(corner, by)));
            last = by.or(last);
            Some(by.map_or(Kind::Missing, |by| Kind::Moved(by.map(|n| n as f64))))
        } else if own.inked.bounds().overlaps(Rect::at(first, [1, 1]))
            && fits.iter().all(is_recolored)
            && (own.image.rgb.is_some() || other.image.rgb.is_some())
        {
            if unexplained.shared(&ink, corner) < ink.count() / 2 {
                continue;
            }
            Some(Kind::Changed("has another colour".to_owned()))
        } else if slack > 0 {
            None
        } else {
            continue;
        };
        fits.iter().for_each(|&&by| other.only.remove(&ink, plus(corner, by)));
        own.only.remove(&ink, corner);
        found.extend(kind.map(|kind| Difference { kind, what: what.to_string(), at }));
    }
    found
}

/// The same difference, with the pages in the other order.
fn reversed(difference: Difference) -> Difference {
    match difference.kind {
        Kind::Missing => Difference { kind: Kind::Extra, ..difference },
        Kind::Moved(by) => Difference {
            kind: Kind::Moved(by.map(|n| -n)),
            at: plus(difference.at, by.map(|n| n as i64)),
            ..difference
        },
        _ => difference,
    }
}

/// Takes the connected shapes that hold the pixels which are still unaccounted for.
fn shapes(side: &mut Side<'_>) -> Vec<(Rect, Ink)> {
    let (mut rest, mut found, mut row) = (side.inked.clone(), Vec::new(), 0);
    while found.len() < SHAPES {
        let Some(seed) = side.only.pixels(row).next() else { break };
        let (area, shape) = rest.take_shape(seed);
        side.only.remove(&shape, area.corner());
        found.push((area, shape));
        row = seed[1];
    }
    found
}

/// Tells of the ink that belongs to no known mark.
fn compare_shapes([a, b]: &mut [Side<'_>; 2]) -> Vec<Difference> {
    let about = |area: Rect, kind| Difference {
        kind,
        what: format!("a shape of {} by {} px", area.size()[0], area.size()[1]),
        at: area.corner(),
    };
    let changed = || Kind::Changed("has other pixels".to_owned());
    let mut theirs: HashMap<Ink, Vec<Rect>> = HashMap::new();
    shapes(b).into_iter().for_each(|(area, shape)| theirs.entry(shape).or_default().push(area));
    let (mut found, mut altered, whole) = (Vec::new(), Vec::new(), shift(a, b).unwrap_or_default());
    for (area, shape) in shapes(a) {
        let twin = theirs.get_mut(&shape).and_then(|areas| {
            let distance = |other: &Rect| {
                minus(minus(other.corner(), area.corner()), whole).map(i64::abs).iter().sum::<i64>()
            };
            let nearest = (0..areas.len()).min_by_key(|&index| distance(&areas[index]))?;
            Some(areas.swap_remove(nearest))
        });
        let kind = match twin {
            Some(twin) if twin == area => Kind::Changed("has another colour".to_owned()),
            Some(twin) => Kind::Moved(minus(twin.corner(), area.corner()).map(|n| n as f64)),
            None if b.inked.shared(&shape, area.corner()) == 0 => Kind::Missing,
            None => {
                altered.push(area);
                changed()
            }
        };
        found.push(about(area, kind));
    }
    for (shape, area) in
        theirs.iter().flat_map(|(shape, areas)| areas.iter().map(move |area| (shape, *area)))
    {
        if a.inked.shared(shape, area.corner()) == 0 {
            found.push(about(area, Kind::Extra));
        } else if !altered.iter().any(|other| other.overlaps(area)) {
            found.push(about(area, changed()));
        }
    }
    for (side, kind) in [(a, Kind::Missing), (b, Kind::Extra)] {
        let what = format!("{} further pixels, the first", side.only.count());
        found.extend(side.only.pixels(0).next().map(|at| Difference { kind, what, at }));
    }
    found.sort_by(|a, b| a.what.cmp(&b.what));
    found
}

impl Comparer<'_> {
    /// Compares two pages of which at least one is an image.
    pub(super) fn compare_pixels(&mut self, pages: [&Page; 2]) -> Vec<Difference> {
        self.compare_images(pages, true)
    }

    /// Compares two pages of figures and rules, without telling one from the other.
    pub(super) fn compare_drawings(&mut self, pages: [&Page; 2]) -> Vec<Difference> {
        self.compare_images(pages, false)
    }

    fn compare_images(&mut self, pages: [&Page; 2], names_marks: bool) -> Vec<Difference> {
        let images = [0, 1].map(|i| self.image(pages[i], pages[1 - i]));
        if images[0].ink == images[1].ink && images[0].rgb == images[1].rgb {
            return Vec::new();
        }
        let easels = [0, 1].map(|i| self.easel(pages[i], pages[1 - i]));
        let mut sides = [0, 1].map(|i| Side::new(&images[i], &images[1 - i]));
        let (tolerance, mut found) = (i64::from(self.tolerance), Vec::new());
        if self.within_reach {
            let reach = images[0].reach.meet(images[1].reach);
            for side in &mut sides {
                let inside =
                    std::mem::replace(&mut side.only, Ink::new(side.inked.size())).crop(reach);
                side.only.add(&inside, reach.corner());
            }
        }
        for i in (0..2).filter(|_| names_marks) {
            let [a, b] = &mut sides;
            let (own, other) = if i == 0 { (a, b) } else { (b, a) };
            let differences = match &pages[i].marks {
                Some(page) => {
                    let has_pixels =
                        page.marks.iter().all(|mark| mark.is_figure() || mark.at.pixels.is_some());
                    let stamps = page
                        .marks
                        .iter()
                        .filter_map(|mark| stamp(mark, page, &easels[i], &mut self.glyphs));
                    seek(stamps, own, other, tolerance + if has_pixels { 0 } else { DRIFT })
                }
                // A list of marks knows more of them than the printer does.
                None if pages[1].marks.is_some() => continue,
                None => seek(pages[i].stamps.iter().cloned(), own, other, tolerance),
            };
            found.extend(
                differences
                    .into_iter()
                    .map(|difference| if i == 0 { difference } else { reversed(difference) }),
            );
        }
        let lists = (0..2).filter_map(|i| Some((pages[i].marks.as_ref()?, easels[i])));
        let figures = Figures::new(lists, easels[0].size, pages[0].blur.max(pages[1].blur));
        for (i, side) in sides.iter_mut().enumerate() {
            near::forgive(
                &mut side.only,
                [&images[i], &images[1 - i]],
                tolerance,
                figures.as_ref(),
            );
        }
        found.extend(compare_shapes(&mut sides));
        found
    }
}
