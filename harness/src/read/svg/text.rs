//! Writes a file again with a group of paths for each `<text>` (SVG 1.1, chapter 10).

use std::collections::{HashMap, VecDeque};
use std::fmt::Write;

use kurbo::Affine;
use maud::html;
use skrifa::raw::ps::agl;
use usvg::roxmltree::{Document, NS_XML_URI, Node};

use super::fonts::{self, Font};
use super::style::{Styles, length, unquoted};
use crate::model::{Axis, Body, Point};
use crate::read::drawn::{Canvas, Remark};
use crate::read::{excerpt, limits};

/// What the id of each glyph's path starts with.
pub(super) const MARK: &str = "dvitrip-glyph-";

/// What moves glyphs in ways that are not followed, each with the value that changes nothing.
const UNFOLLOWED: [(&str, &str); 7] = [
    ("rotate", "0"),
    ("textLength", ""),
    ("text-anchor", "start"),
    ("writing-mode", "lr"),
    ("letter-spacing", "normal"),
    ("word-spacing", "normal"),
    ("baseline-shift", "baseline"),
];

/// The glyphs whose fonts are not in the file, by the numbers in their paths' ids.
#[derive(Default)]
pub(super) struct Glyphs(HashMap<usize, Body>);

impl Glyphs {
    pub fn named(&self, id: &str) -> Option<&Body> {
        self.0.get(&id.strip_prefix(MARK)?.parse().ok()?)
    }
}

/// What an element's `x`, `y`, `dx` and `dy` have left to say of the characters to come.
struct Places {
    absolute: [VecDeque<f64>; 2],
    relative: [VecDeque<f64>; 2],
}

struct Setter<'s, 'a, 'c> {
    canvas: &'s mut Canvas<'c>,
    styles: Styles<'a>,
    fonts: HashMap<&'a str, Font>,
    out: String,
    glyphs: Glyphs,
    count: usize,
    at: Point<f64>,
    /// Whether `at` lacks the width of a glyph that is only named.
    is_lost: bool,
    /// Of each open element.
    places: Vec<Places>,
    /// Whether a space is dropped here, as it is at the start and after another.
    drops_space: bool,
}

fn escaped(text: &str) -> String {
    html! { (text) }.into_string()
}

impl<'a> Setter<'_, 'a, '_> {
    fn element(&mut self, node: Node<'a, '_>) {
        let list = |name| {
            let words = node.attribute(name).unwrap_or_default().split([' ', ',', '\n', '\t']);
            words.filter_map(length).collect()
        };
        self.places
            .push(Places { absolute: ["x", "y"].map(list), relative: ["dx", "dy"].map(list) });
        self.out += "<g";
        for attribute in node.attributes().filter(|one| one.namespace().is_none()) {
            if attribute.name() != "style" {
                let _ =
                    write!(self.out, " {}=\"{}\"", attribute.name(), escaped(attribute.value()));
            }
        }
        // A rule for `text` does not hold for a group.
        let style: String =
            self.styles.declared(node).map(|(name, value)| format!("{name}:{value};")).collect();
        let _ = write!(self.out, " style=\"{}\">", escaped(&style));
        for child in node.children() {
            if child.is_text() {
                self.characters(node, child.text().unwrap_or_default());
            } else if (child.has_tag_name("tspan") || child.has_tag_name("a"))
                && self.places.len() < limits::DEPTH
            {
                self.element(child);
            }
        }
        self.out += "</g>";
        self.places.pop();
    }

    /// Moves to the place of the next character.
    fn advance(&mut self) {
        for (index, axis) in Axis::BOTH.into_iter().enumerate() {
            // Each list loses its first entry, and the innermost one holds.
            let [mut absolute, mut relative] = [None; 2];
            for places in &mut self.places {
                absolute = places.absolute[index].pop_front().or(absolute);
                relative = places.relative[index].pop_front().or(relative);
            }
            self.at[axis] = absolute.unwrap_or(self.at[axis]) + relative.unwrap_or(0.0);
            self.is_lost &= axis != Axis::X || absolute.is_none();
        }
    }

    fn characters(&mut self, node: Node<'a, '_>, text: &str) {
        let families = self.styles.inherited(node, "font-family").unwrap_or_default();
        let mut families = families.split(',').map(unquoted);
        let first = families.clone().next().unwrap_or_default();
        let family = families.find(|name| self.fonts.contains_key(name)).unwrap_or(first);
        let size = self.styles.inherited(node, "font-size").and_then(length).unwrap_or(12.0);
        let keeps_spaces = node.ancestors().find_map(|node| node.attribute((NS_XML_URI, "space")))
            == Some("preserve");
        for character in text.chars().filter(|&character| keeps_spaces || character != '\n') {
            let character = if matches!(character, '\n' | '\t') { ' ' } else { character };
            let drops_space = std::mem::replace(&mut self.drops_space, character == ' ');
            if character != ' ' || keeps_spaces || !drops_space {
                self.advance();
                self.glyph(character, family, size);
            }
        }
    }

    fn glyph(&mut self, character: char, family: &str, size: f64) {
        if self.is_lost && character != ' ' {
            let family = excerpt(family.as_bytes());
            let what = format!("a run of text in {family}, which the SVG does not hold");
            self.canvas.remark(Remark::AbsentFont(format!("the reader does not paint {what}")));
            return;
        }
        let (Point { x, y }, number) = (self.at, self.count);
        let (outline, scale) = if let Some(font) = self.fonts.get(family) {
            let (glyph, scale) = (font.glyph(character), size / font.units_per_em);
            self.at.x += glyph.advance * scale;
            (escaped(&glyph.outline), scale)
        } else {
            let glyph = agl::char_to_name(character, &mut [0; 64]).map(str::to_owned);
            let (font, code) = (family.to_owned(), character as i32);
            self.glyphs.0.insert(number, Body::Named { font, code, glyph, em: Affine::IDENTITY });
            self.is_lost = true;
            ("M0 0H1V1Z".to_owned(), size)
        };
        self.count += 1;
        let transform = format!("matrix({scale} 0 0 {} {x} {y})", -scale);
        let _ = write!(
            self.out,
            "<path id=\"{MARK}{number}\" transform=\"{transform}\" d=\"{outline}\"/>"
        );
    }

    fn name_unfollowed(&mut self, text: Node<'a, '_>) {
        for node in text.descendants().filter(Node::is_element) {
            let own = node.attributes().map(|one| (one.name(), one.value()));
            for (name, value) in own.chain(self.styles.declared(node)) {
                if UNFOLLOWED.iter().any(|&(known, plain)| name == known && value != plain) {
                    self.canvas.pass_over(format_args!("the `{name}` of SVG's <text>"));
                }
            }
        }
    }
}

/// The new file, unless there is no text.
pub(super) fn as_paths(
    document: &Document<'_>,
    canvas: &mut Canvas<'_>,
) -> Result<(Option<String>, Glyphs), Remark> {
    let mut texts = document.descendants().filter(|node| node.has_tag_name("text")).peekable();
    if texts.peek().is_none() {
        return Ok((None, Glyphs::default()));
    }
    let (styles, fonts) = (Styles::new(document), fonts::all(document)?);
    let (out, glyphs, count, at, is_lost, places, drops_space) = Default::default();
    let mut setter =
        Setter { canvas, styles, fonts, out, glyphs, count, at, is_lost, places, drops_space };
    let (source, mut copied) = (document.input_text(), 0);
    for text in texts {
        // One that an entity brings, or that lies in another, has no place of its own to be written.
        let before = source.get(copied..text.range().start);
        let Some(before) =
            before.filter(|_| text.range().start > document.root_element().range().start)
        else {
            setter.canvas.pass_over("SVG's <text> in an entity, or in another");
            continue;
        };
        setter.out += before;
        (setter.at, setter.is_lost, setter.drops_space) = (Point::default(), false, true);
        setter.name_unfollowed(text);
        setter.element(text);
        copied = text.range().end;
    }
    Ok((Some(setter.out + &source[copied..]), setter.glyphs))
}
