//! Compares a filter's DVI with its document, for what no mark shows.

use std::collections::{BTreeMap, HashMap};
use std::io;

use dvitrip_corpus::Kept;
use dvitrip_driver::device::{self, Motion, Position, Rule};
use dvitrip_driver::dvi::{File, FontDef, Op};
use dvitrip_driver::{Color, Device, Figure, Font, Options, render};

use super::Document;
use crate::model::{Point, point};
use crate::outcome::{Fault, FilterFault, Flaw, Special};

/// In DVI units.
#[derive(Clone, Copy, Default)]
struct Place {
    at: Point,
    /// The lengths that were scaled on the way here, each of which may be a unit off.
    scalings: i64,
}

type Specials = Vec<(Vec<u8>, Place)>;

/// Takes down each page's counts and specials, those of virtual characters included.
#[derive(Default)]
struct Ledger {
    pages: Vec<([i32; 10], Specials)>,
    place: Place,
    stack: Vec<Place>,
}

impl Device for Ledger {
    fn begin_page(&mut self, page: &device::Page) -> io::Result<()> {
        self.pages.push((page.counts, Vec::new()));
        (self.place, self.stack) = Default::default();
        Ok(())
    }

    fn before_special(&mut self, text: &[u8]) {
        if let Some((_, specials)) = self.pages.last_mut() {
            specials.push((text.to_vec(), self.place));
        }
    }

    fn motion(&mut self, motion: Motion<'_>) {
        let Place { at, scalings } = &mut self.place;
        *scalings += 1;
        match motion {
            Motion::Push | Motion::EnterPacket => self.stack.push(self.place),
            Motion::Pop | Motion::LeavePacket => self.place = self.stack.pop().unwrap_or_default(),
            Motion::Right(by) | Motion::Rule(by) => at.x += i64::from(by.0),
            Motion::Down(by) => at.y += i64::from(by.0),
            Motion::Shift(right, down) => *at = *at + point(right.0, down.0).map(i64::from),
            Motion::Character { font, code } => {
                at.x += i64::from(font.width(code).unwrap_or_default().0);
            }
            _ => {}
        }
    }

    fn glyph(&mut self, _: &Font, _: i32, _: Position) {}

    fn rule(&mut self, _: &Rule) {}

    fn figure(&mut self, _: &Figure) {}

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn needs_bitmaps(&self) -> bool {
        false
    }
}

fn ledger(file: &File<'_>, options: &Options, document: &Document) -> Vec<([i32; 10], Specials)> {
    let mut ledger = Ledger::default();
    // The ledger refuses nothing, and both files have been read before.
    let _ = render(file, options, &mut *document.fonts(), &mut ledger, &mut |_| {});
    ledger.pages
}

/// The first of the `wanted` specials that is not among those `seen`, in its order and at its place.
/// `unit` is the length of the output's unit, in the document's. Without one, any place will do.
fn lost<'a>(wanted: &'a Specials, seen: &Specials, unit: Option<f64>) -> Option<&'a [u8]> {
    let mut seen = seen.iter();
    let lost = wanted.iter().filter(|(text, _)| !text.is_empty()).find(|(text, place)| {
        let is_near = |other: &Place, unit: f64| {
            let slack = (place.scalings + 1) as f64 * unit.max(1.0);
            (other.at.to_f64() * unit - place.at.to_f64()).all(|n| n.abs() <= slack)
        };
        !seen.any(|(other, its)| other == text && unit.is_none_or(|unit| is_near(its, unit)))
    });
    lost.map(|(text, _)| &text[..])
}

fn specials(document: &Document, [input, output]: [&File<'_>; 2]) -> Option<FilterFault> {
    let mut options = Options::default();
    let written = ledger(output, &options, document);
    let first = document.sample.first_page.unwrap_or(1);
    options.pages.push(first..=usize::MAX);
    // A filter may reorder pages. Their counts have been judged, and lead to the few in question.
    let mut by_counts: HashMap<_, Vec<_>> = HashMap::new();
    written.iter().for_each(|(counts, all)| by_counts.entry(counts).or_default().push(all));
    let [old, new] = [input, output].map(|file| file.scale(1).map_or(1.0, |scale| scale.to_f64()));
    for ((counts, wanted), page) in ledger(input, &options, document).iter().zip(first..) {
        let Some(pages) = by_counts.get(counts) else { continue };
        let lost_from_all = |unit| {
            let losses = pages.iter().map(|seen| lost(wanted, seen, unit));
            losses.collect::<Option<Vec<_>>>()?.first().map(|text| Special::new(text, page))
        };
        if let Some(special) = lost_from_all(Some(new / old)) {
            let fault = lost_from_all(None).map(FilterFault::LostSpecial);
            return fault.or(Some(FilterFault::MovedSpecial(special)));
        }
    }
    None
}

fn definitions<'a>(file: &File<'a>) -> impl Iterator<Item = FontDef<'a>> {
    let ops = file.commands().flatten();
    ops.filter_map(|(.., op)| if let Op::FontDef(def) = op { Some(def) } else { None })
}

fn checksums([input, output]: [&File<'_>; 2]) -> Option<FilterFault> {
    let mut stated: BTreeMap<_, Vec<_>> = BTreeMap::new();
    definitions(input)
        .for_each(|def| stated.entry(def.full_name()).or_default().push(def.checksum));
    definitions(output).find_map(|def| {
        let own = stated.get(&def.full_name())?;
        let is_kept = own.contains(&0) || own.contains(&def.checksum);
        (!is_kept).then(|| FilterFault::Checksum(def.full_name(), own[0], def.checksum))
    })
}

/// What `written` has not kept. A case asks for one thing, and any other document for all that it must.
pub(super) fn flaw(document: &Document, written: &[u8]) -> Option<Flaw> {
    let (input, output) = (File::open(&document.sample.bytes).ok()?, File::open(written).ok()?);
    let (files, old, new) = ([&input, &output], input.preamble(), output.preamble());
    let asked = match document.undescribed {
        true => &[Kept::Magnification, Kept::Checksums, Kept::Specials],
        false => document.sample.kept.as_slice(),
    };
    let cross = |a: i32, b: i32| i64::from(a) * i64::from(b);
    asked.iter().find_map(|kept| {
        let (fault, clause) = match kept {
            Kept::Specials => (specials(document, files), "filter.specials"),
            Kept::Checksums => (checksums(files), "filter.checksums"),
            Kept::Units => (
                (cross(old.num, new.den) != cross(new.num, old.den))
                    .then_some(FilterFault::Units([old.num, old.den], [new.num, new.den])),
                "filter.units",
            ),
            Kept::Magnification => (
                (old.mag != new.mag).then_some(FilterFault::Magnification(old.mag, new.mag)),
                "filter.magnification",
            ),
        };
        Some(Fault::Filter(fault?).breaks(clause))
    })
}
