//! Paper, transforms, links and images in random documents. Each episode leaves the position and
//! the font as it found them, and takes none of the input's bytes.

use kurbo::Affine;

use super::{Generator, ROOM};
use crate::SpecialSet;
use crate::cases::images;
use crate::doc::pt;
use crate::phrases::{Change, LINKS, TRANSFORMS, To};
use crate::probe::Probe;

/// The points of paper that an episode may take up, on each side of its start.
const REACH: f64 = 70.0;
const TURNS: [f64; 8] = [30.0, 90.0, 180.0, -45.0, 5.0, 270.0, 123.0, -90.0];
const FACTORS: [f64; 5] = [1.0, 1.5, 2.0, -1.0, 0.8];

impl Generator<'_, '_> {
    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.episodes.int(choices.len() as u64 - 1) as usize]
    }

    /// Whether the driver claims a set, and this document is among the `percent` that use it.
    fn has(&self, set: SpecialSet, prefix: &str, names: &[&str], percent: u64) -> bool {
        let ids: Vec<_> = names.iter().map(|name| format!("{prefix}/{name}")).collect();
        self.claims(set) && self.uses(&ids.iter().map(String::as_str).collect::<Vec<_>>(), percent)
    }

    /// The same for one of several dialects, where it also holds under the document's magnification.
    fn dialect(&mut self, all: &[(SpecialSet, &str)], names: &[&str]) -> Option<SpecialSet> {
        let is_magnified = self.doc.magnification() != 1.0;
        let names: Vec<_> =
            names.iter().copied().chain(is_magnified.then_some("magnified")).collect();
        all.iter().find(|(set, prefix)| self.has(*set, prefix, &names, 20)).map(|&(set, _)| set)
    }

    /// Each sheet holds all the room that the position has.
    pub(super) fn paper(&mut self) {
        let [width, height] = [75, 105].map(|least| (least + self.episodes.int(30)) as f64 / 10.0);
        if self.has(SpecialSet::PaperSize, "paper", &["size", "large", "stays", "magnified"], 20) {
            self.doc.uses(SpecialSet::PaperSize).special(format!("papersize={width}in,{height}in"));
        } else if self.has(SpecialSet::PdfPageSize, "pagesize", &["size", "large", "stays"], 20)
            && self.doc.magnification() == 1.0
        {
            let special = format!("pdf:pagesize width {width}in height {height}in");
            self.doc.uses(SpecialSet::PdfPageSize).special(special);
        }
    }

    fn change(&mut self) -> Change {
        match self.episodes.int(1) {
            0 => Change::Turn(self.choose(&TURNS)),
            _ => Change::Scale(self.choose(&FACTORS), self.choose(&FACTORS)),
        }
    }

    /// Now and then, writes a transform or a link at the current position.
    pub(super) fn episode(&mut self) {
        let Some(current) = self.current.filter(|_| self.episodes.int(19) == 0) else { return };
        let points = |axis: usize| {
            f64::from(self.registers[axis]) / f64::from(self.doc.measure(pt(100)).0) * 100.0
        };
        let magnification = self.doc.magnification();
        let has_room = (0..2).all(|axis| {
            let reach = REACH * magnification;
            (reach - 60.0..ROOM[axis][1] + 60.0 - reach).contains(&(points(axis) * magnification))
        });
        let transforms =
            self.dialect(&TRANSFORMS, &["turn", "scale", "reflect", "afterwards", "inner-ends"]);
        let links = self.dialect(&LINKS, &["address", "two"]);
        if !has_room || transforms.or(links).is_none() {
            return;
        }
        // The other fonts' numbers are not multiples of 4.
        let number = if self.fonts[0].number == 4 { 8 } else { 4 };
        if !std::mem::replace(&mut self.has_episode_font, true) {
            self.doc.define(number, &Probe::new(9));
        }
        self.doc.push().select(number);
        let letters = [(); 2].map(|()| b'A' + self.episodes.int(25) as u8);
        match (transforms, links) {
            (_, Some(set)) if transforms.is_none() || self.episodes.int(1) == 0 => {
                let address = format!("https://example.org/{}", self.episodes.int(999));
                self.doc
                    .uses(set)
                    .prepare_links(set)
                    .linked(set, To::Address(&address), |d| d.text(letters));
            }
            (Some(set), _) => {
                let (outer, inner) = (self.change(), Change::Turn(self.choose(&TURNS)));
                let nests = self.episodes.int(1) as usize;
                self.doc.changed(set, outer, |d| {
                    d.set(letters[0])
                        .times(nests, |d| d.changed(set, inner, |d| d.block(8, 3)))
                        .set(letters[1])
                });
            }
            (None, _) => {}
        }
        self.doc.pop().select(self.fonts[current].number);
    }

    /// An image hides what lies beneath it, so it has a page to itself.
    pub(super) fn image_page(&mut self) {
        let names = ["graphicx", "position", "again"];
        let form = images::forms()
            .into_iter()
            .find(|(prefix, form, _)| self.has(form.set, prefix, &names, 15));
        let is_plain = self.doc.magnification() == 1.0 && self.allows(&["pages/two", "bop/*"]);
        let Some((prefix, form, transforms)) = form.filter(|_| is_plain) else { return };
        let [right, down] = [150, 200].map(|least| (least + self.episodes.int(60)) as f64);
        let degrees = self.choose(&TURNS);
        let is_turned = self.has(transforms, prefix, &["turned"], 50);
        let turn = Affine::rotate(degrees.to_radians());
        self.doc.page().block(5, 5).at(right, down, |d| match is_turned {
            true => d.changed(transforms, Change::Turn(degrees), |d| form.put(d, turn)),
            false => form.put(d, Affine::IDENTITY),
        });
    }
}
