//! The links and anchors of an SVG file. usvg keeps only the id of an `<a>`, so each gets one.

use std::collections::HashMap;

use usvg::roxmltree::{Document, Node};

use super::href;
use crate::model::Annotation;
use crate::read::drawn::Canvas;

/// The address of each link, by its id.
pub(super) type Addresses = HashMap<String, Vec<u8>>;

/// Also returns the file again, if any link had to be given an id.
pub(super) fn addresses(document: &Document<'_>) -> (Addresses, Option<String>) {
    let (source, mut all) = (document.input_text(), Addresses::new());
    let (mut marked, mut copied) = (String::new(), 0);
    for node in document.descendants().filter(|node| node.has_tag_name("a")) {
        let Some(address) = href(node) else { continue };
        let id = node.attribute("id").map_or(format!("dvitrip-link-{}", all.len()), str::to_owned);
        // One that an entity brings has no place of its own to be written.
        let start = node.attributes().next().map_or(0, |first| first.range().start);
        if !node.has_attribute("id") && start > copied.max(document.root_element().range().start) {
            marked += &format!("{}id='{id}' ", &source[copied..start]);
            copied = start;
        }
        all.insert(id, address.into());
    }
    (all, (copied > 0).then(|| marked + &source[copied..]))
}

/// The top and the height of an element's `viewBox`.
fn view(node: Node<'_, '_>) -> Option<[f64; 2]> {
    let words = node.attribute("viewBox")?.split([' ', ',']).filter(|word| !word.is_empty());
    let numbers: Vec<f64> = words.map_while(|word| word.parse().ok()).collect();
    Some([*numbers.get(1)?, *numbers.get(3)?])
}

/// Each element with an id may be the end of a link. `height` is the sheet's, in pixels.
pub(super) fn anchors(document: &Document<'_>, height: f64, canvas: &mut Canvas<'_>) {
    let sheet = view(document.root_element());
    for node in document.descendants().filter(|node| !node.has_tag_name("path")) {
        let Some(id) = node.attribute("id") else { continue };
        let views = view(node).filter(|_| node.has_tag_name("view")).zip(sheet);
        let down = views.map(|([top, _], [start, all])| (top - start) / all * height);
        canvas.annotate(Annotation::Anchor(id.into(), down));
    }
}
