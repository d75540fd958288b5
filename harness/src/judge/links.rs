//! Judges a page's links: each covers its text and little else, and leads to its target.

use dvitrip_driver::{Area, SpecialSet, device};

use super::Judge;
use crate::compare::Index;
use crate::expect::{ExpectedAnchor, ExpectedLink, ExpectedPage};
use crate::model::{Annotation, Page, Rect, Target, point};
use crate::outcome::{Fault, Flaw, LinkFault};
use crate::tolerance::{ANCHOR_INCHES, HTML_VIEW_INCHES, link_room};

/// An address may have the bytes beyond ASCII as they are, or escaped.
fn escaped(address: &[u8]) -> Vec<u8> {
    let mut all = Vec::new();
    for &byte in address {
        let is_escape = matches!(all[..], [.., b'%', b'8' | b'9' | b'A'..=b'F'] | [.., b'%']);
        match byte {
            128.. => all.extend(format!("%{byte:02X}").bytes()),
            _ if is_escape => all.push(byte.to_ascii_uppercase()),
            _ => all.push(byte),
        }
    }
    all
}

impl Judge<'_> {
    fn is_claimed(&self, set: Option<SpecialSet>) -> bool {
        set.is_some_and(|set| self.tolerances.claims.has(set))
    }

    /// The place in the driver's output of an anchor.
    fn place(&self, anchor: ExpectedAnchor) -> Target {
        let last = self.expected.pages.len() - 1;
        // In a user's document, code that we do not know may have moved it on its page.
        let down =
            anchor.down.filter(|_| !self.tolerances.real_fonts && self.tolerances.crop.is_none());
        let page = if self.is_reversed { last - anchor.page } else { anchor.page };
        Target::Place(page, down.map(|down| down + self.origin.y as f64))
    }

    /// Where a link must lead; `None` if nothing is asked of it. A list names the anchor.
    fn target(&self, link: &ExpectedLink, is_listed: bool) -> Option<Target> {
        match &link.target {
            _ if !self.is_claimed(link.set) => None,
            device::Target::Address(address) => Some(Target::Address(address.clone())),
            device::Target::Anchor(name) => {
                let anchor =
                    (*self.expected.anchors.get(name)?).filter(|own| self.is_claimed(own.set))?;
                Some(if is_listed { Target::Anchor(name.clone()) } else { self.place(anchor) })
            }
            device::Target::Other => None,
        }
    }

    /// `above` is the inches by which the place seen may lie higher.
    fn is_near(&self, wanted: Option<f64>, seen: Option<f64>, above: f64) -> bool {
        let inches = |(wanted, seen): (f64, f64)| (seen - wanted) / f64::from(self.expected.dpi);
        wanted.zip(seen).map(inches).is_none_or(|down| (-above..=ANCHOR_INCHES).contains(&down))
    }

    fn leads_to(&self, set: Option<SpecialSet>, wanted: &Target, seen: &Target) -> bool {
        match (wanted, seen) {
            (Target::Address(wanted), Target::Address(seen)) => escaped(wanted) == escaped(seen),
            (&Target::Place(page, wanted), &Target::Place(other, seen)) => {
                let above =
                    if set == Some(SpecialSet::Html) { HTML_VIEW_INCHES } else { ANCHOR_INCHES };
                (page == other || self.tolerances.any_order) && self.is_near(wanted, seen, above)
            }
            _ => wanted == seen,
        }
    }

    fn link_flaw(&self, area: Rect, fault: LinkFault, clause: &'static str) -> Flaw {
        let at = point(area.left, area.bottom - 1);
        Fault::Link(at, fault).breaks(clause).at(area.moved(self.origin))
    }

    /// A list must have each anchor of its page.
    fn anchors(&self, page: &ExpectedPage, seen: &Page) -> Result<(), Flaw> {
        let scale = self.pixels_of(seen).as_coeffs()[3];
        let anchors = self.expected.anchors.iter().filter_map(|(name, own)| Some((name, (*own)?)));
        let mut lost = anchors.filter(|&(name, own)| {
            let is_it = |annotation: &Annotation| {
                matches!(annotation, Annotation::Anchor(other, down)
                    if other == name && self.is_near(own.down, down.map(|down| down * scale), ANCHOR_INCHES))
            };
            self.expected.pages[own.page].setup.number == page.setup.number
                && self.is_claimed(own.set)
                && !seen.annotations.iter().any(is_it)
        });
        let Some((name, own)) = lost.by_ref().min_by_key(|&(name, _)| name) else { return Ok(()) };
        let area = Rect::pixel(point(0, own.down.unwrap_or(0.0) as i64));
        Err(self.link_flaw(area, LinkFault::Anchor(name.clone()), "link.target"))
    }

    pub(super) fn links(&self, page: &ExpectedPage, seen: &Page) -> Result<(), Flaw> {
        if !self.tolerances.claims.has_any(Area::Link) {
            return Ok(());
        }
        let to_pixels = self.pixels_of(seen);
        let link = |annotation| match annotation {
            &Annotation::Link(area, ref to) => {
                Some((Rect::touched_by(to_pixels.transform_rect_bbox(area)), to))
            }
            _ => None,
        };
        let areas: Vec<_> = seen.annotations.iter().filter_map(link).collect();
        let index = Index::new(areas.iter().map(|&(area, _)| area).zip(0..));
        let dpi = i64::from(self.expected.dpi);
        let paper = page.sheet(self.expected.dpi).moved(point(-dpi, -dpi));
        // Whether each area is known to be one link's, and whether it keeps to that link's text.
        let (mut is_taken, mut is_placed) = (vec![false; areas.len()], vec![false; areas.len()]);
        for link in &page.links {
            let target = self.target(link, seen.is_listed());
            let is_right =
                |at: &usize| target.iter().all(|to| self.leads_to(link.set, to, areas[*at].1));
            // A user's lines may lie so that a driver cannot tell one from the next.
            let hull = link.hull().filter(|_| self.tolerances.undescribed || target.is_none());
            // dvips starts a link's later lines in the margin.
            let wide = |hull| Rect { left: paper.left, right: paper.right, ..hull };
            let hull = if link.lines.len() > 1 { hull.map(wide) } else { hull };
            for room in link
                .lines
                .iter()
                .copied()
                .chain(hull)
                .map(|area| link_room(area, self.expected.dpi))
            {
                let inside = index.overlapping(room).filter(|&at| room.holds(areas[at].0));
                inside.filter(is_right).for_each(|at| is_placed[at] = true);
            }
            if link.is_loose {
                (0..areas.len()).filter(is_right).for_each(|at| is_placed[at] = true);
            }
            let Some(target) = &target else { continue };
            let lost =
                link.hull().filter(|_| link.is_turned && !(0..areas.len()).any(|at| is_right(&at)));
            if let Some(area) = lost.filter(|&area| paper.holds(area)) {
                return Err(self.link_flaw(
                    area,
                    LinkFault::Missing(target.clone()),
                    "link.target",
                ));
            }
            for &spot in link.spots.iter().filter(|&&spot| paper.holds(spot)) {
                let (right, wrong): (Vec<_>, Vec<_>) = index.overlapping(spot).partition(is_right);
                right.iter().for_each(|&at| is_taken[at] = true);
                let (fault, clause) = match wrong.first() {
                    _ if !right.is_empty() => continue,
                    Some(&at) => {
                        (LinkFault::Misled(target.clone(), areas[at].1.clone()), "link.target")
                    }
                    None => (LinkFault::Missing(target.clone()), "link.area"),
                };
                return Err(self.link_flaw(spot, fault, clause));
            }
        }
        // A user's document may make links in ways that we do not follow.
        let is_stray =
            |at: &usize| !is_placed[*at] && (is_taken[*at] || !self.tolerances.real_fonts);
        if let Some((area, target)) = (0..areas.len()).find(is_stray).map(|at| areas[at]) {
            return Err(self.link_flaw(
                area,
                LinkFault::Stray(area.size(), target.clone()),
                "link.area",
            ));
        }
        if seen.is_listed() { self.anchors(page, seen) } else { Ok(()) }
    }
}
