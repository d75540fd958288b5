//! Says what vector output has in place of a mark of the document.

use super::sitting::Sitting;
use crate::compare::{Unlike, distortion};
use crate::model::{Mark, Shape, Span};
use crate::outcome::{Flaw, Mismatch};

impl Sitting<'_, '_> {
    /// `spare` are the marks that stand for none of the document's.
    pub(super) fn lost(&self, wanted: &Mark, spare: &[&Mark]) -> Flaw {
        let (judge, pairing) = (self.judge, &self.pairing);
        let area = judge.area(wanted).unwrap_or_default();
        let wrong = |mark: &Mark, how| {
            judge.wrong(wanted, how, None).at(area.join(self.area(mark)).moved(judge.origin))
        };
        let is_in_place =
            |mark: &&&Mark| !mark.is_figure() && pairing.misplaced(wanted, mark).is_none();
        let shared = |mark: &&&Mark| {
            Some(self.area(mark).meet(area))
                .filter(|part| !part.is_empty())
                .map(|part| part.size().area())
        };
        let (known, unknown): (Vec<&Mark>, Vec<_>) =
            spare.iter().partition(|mark| !mark.is_figure());
        let over = unknown.iter().filter(|mark| shared(mark).is_some()).max_by_key(shared);
        match (known.iter().find(is_in_place), over, &wanted.shape) {
            (Some(mark), _, &Shape::Rule(size))
                if mark.is_rule()
                    && !matches!(pairing.unlike(wanted, mark), Some(Unlike::Color)) =>
            {
                let most = wanted.sides(size.pixels.unwrap_or_default()).map(|side| side.high);
                wrong(mark, Mismatch::RuleSides(most, self.item(mark)))
            }
            (Some(mark), ..) if mark.is_rule() && !wanted.is_rule() => {
                wrong(mark, Mismatch::Listed(self.item(mark)))
            }
            (None, Some(mark), Shape::Glyph(glyph)) => {
                let distorted = || {
                    let shapes = judge.recogniser.shapes(glyph.font_id())?;
                    distortion([shapes.outline(glyph.code)?, mark.drawing()?], shapes.slack())
                };
                let drawn = match wanted.bitmap() {
                    Some(_) => Mismatch::Drawn(area.size().map(Span::only), self.item(mark)),
                    None => Mismatch::Listed(self.item(mark)),
                };
                wrong(mark, distorted().map_or(drawn, Mismatch::Distorted))
            }
            _ => judge.lost_from_list(pairing, wanted, &known),
        }
    }
}
