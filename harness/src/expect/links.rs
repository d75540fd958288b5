//! Roughly where a page's links are, since a driver may draw borders around them.

use dvitrip_driver::Inert;

use crate::model::{Annotation, Mark, Page, Rect};

/// The link that is open.
#[derive(Default)]
pub struct Links {
    /// The number of marks that the page had before it, and whether it is sure to be a link.
    open: Option<(usize, bool)>,
}

fn area(mark: &Mark) -> Rect {
    let reference = Rect::pixel(mark.home());
    mark.bitmap().map_or(reference, |bitmap| bitmap.area().moved(mark.home()).join(reference))
}

impl Links {
    pub fn follow(&mut self, special: &[u8], page: &mut Page) {
        match Inert::of(special) {
            Some(Inert::OpensLink) => self.open = Some((page.marks.len(), true)),
            Some(Inert::MayOpenLink) => self.open = Some((page.marks.len(), false)),
            Some(Inert::ClosesLink) => self.close(page),
            _ => {}
        }
    }

    /// Gives the page an area for each line of the link, and one for them all.
    fn close(&mut self, page: &mut Page) {
        let Some((first, _)) = self.open.take() else { return };
        let mut lines: Vec<Rect> = Vec::new();
        for area in page.marks.iter().skip(first).map(area) {
            match lines.last_mut() {
                Some(line) if area.top < line.bottom && area.right > line.left => {
                    *line = line.join(area)
                }
                _ => lines.push(area),
            }
        }
        if lines.len() > 1 {
            lines.extend(lines.iter().copied().reduce(Rect::join));
        }
        page.annotations
            .extend(lines.into_iter().map(|area| Annotation::Link { area, target: Vec::new() }));
    }

    /// A link may go on on the next page.
    pub fn end_page(&mut self, page: &mut Page) {
        if let Some((_, true)) = self.open {
            self.close(page);
            self.open = Some((0, true));
        } else {
            self.open = None;
        }
    }
}
