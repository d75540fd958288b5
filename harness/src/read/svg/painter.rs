//! Draws the tree that usvg makes of a file.

use std::hash::{DefaultHasher, Hash, Hasher};

use kurbo::{Affine, BezPath, Rect};
use usvg::{ClipPath, FillRule, Group, Node, Opacity, PaintOrder, Path, Transform};

use super::links::Addresses;
use super::text::Glyphs;
use super::{UNREAD_IMAGE, images};
use crate::model::{Annotation, BLACK, Body, Outline, Target};
use crate::read::drawn::{Canvas, Paint, from_skia};

pub(super) struct Painter<'p, 'c> {
    pub canvas: &'p mut Canvas<'c>,
    pub glyphs: &'p Glyphs,
    pub addresses: &'p Addresses,
    /// The address of the innermost link that is open.
    pub link: Option<&'p Vec<u8>>,
}

fn affine(Transform { sx, ky, kx, sy, tx, ty }: Transform) -> Affine {
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

fn is_even_odd(path: &Path) -> bool {
    path.fill().is_some_and(|fill| fill.rule() == FillRule::EvenOdd)
}

/// usvg copies a path for each `<use>` of it, so only its points tell that it came before.
fn identity(path: &Path) -> u128 {
    let mut hasher = DefaultHasher::new();
    path.data().verbs().iter().for_each(|&verb| hasher.write_u8(verb as u8));
    for at in path.data().points() {
        hasher.write_u64(u64::from(at.x.to_bits()) << 32 | u64::from(at.y.to_bits()));
    }
    (is_even_odd(path), path.id().starts_with(super::text::MARK)).hash(&mut hasher);
    hasher.finish().into()
}

/// Adds the paths in a group to one outline.
fn unite(group: &Group, by: Affine, all: &mut Outline) {
    let by = by * affine(group.transform());
    for node in group.children() {
        match node {
            Node::Group(group) => unite(group, by, all),
            Node::Path(path) => {
                all.even_odd |= is_even_odd(path);
                all.path.extend(by * from_skia(path.data()));
            }
            Node::Image(_) | Node::Text(_) => {}
        }
    }
}

impl Painter<'_, '_> {
    pub fn group(&mut self, group: &Group, by: Affine, opacity: f64) {
        let (by, opacity) =
            (by * affine(group.transform()), opacity * f64::from(group.opacity().get()));
        for (is_there, what) in [
            (group.mask().is_some(), "SVG's <mask>"),
            (!group.filters().is_empty(), "SVG's <filter>"),
            (group.blend_mode() != usvg::BlendMode::Normal, "SVG's blend modes"),
        ] {
            if is_there {
                self.canvas.pass_over(what);
            }
        }
        let clips = || std::iter::successors(group.clip_path(), |clip| ClipPath::clip_path(clip));
        for clip in clips() {
            let mut outline = BezPath::new().into();
            unite(clip.root(), by * affine(clip.transform()), &mut outline);
            self.canvas.push_clip(outline);
        }
        let outer = self.link;
        self.link = self.addresses.get(group.id()).or(outer);
        for node in group.children() {
            self.link_area(node, by);
            match node {
                _ if self.canvas.is_exhausted() => break,
                Node::Group(group) => self.group(group, by, opacity),
                Node::Path(path) if path.is_visible() => self.path(path, by, opacity),
                Node::Image(image) if image.is_visible() => match images::body(image) {
                    Some(body) => self.canvas.draw(body, by, Paint { color: BLACK, opacity }),
                    None => self.canvas.pass_over(UNREAD_IMAGE),
                },
                // Text was made into paths.
                Node::Path(_) | Node::Image(_) | Node::Text(_) => {}
            }
        }
        self.link = outer;
        clips().for_each(|_| self.canvas.pop_clip());
    }

    /// Each shape inside a link can be clicked, even one that is clear.
    fn link_area(&mut self, node: &Node, by: Affine) {
        if let Some(address) = self.link.filter(|_| !matches!(node, Node::Group(_))) {
            let own = node.bounding_box();
            let sides = [own.left(), own.top(), own.right(), own.bottom()].map(f64::from);
            let area = by.transform_rect_bbox(Rect::new(sides[0], sides[1], sides[2], sides[3]));
            self.canvas.annotate(Annotation::Link(area, Target::Address(address.clone())));
        }
    }

    fn paint(&mut self, paint: &usvg::Paint, own: Opacity, opacity: f64) -> Option<Paint> {
        let usvg::Paint::Color(color) = paint else {
            self.canvas.pass_over("SVG's gradients and patterns");
            return None;
        };
        let opacity = opacity * f64::from(own.get());
        Some(Paint { color: [color.red, color.green, color.blue], opacity })
    }

    fn path(&mut self, path: &Path, by: Affine, opacity: f64) {
        if path.paint_order() == PaintOrder::StrokeAndFill {
            self.stroke(path, by, opacity);
            self.fill(path, by, opacity);
        } else {
            self.fill(path, by, opacity);
            self.stroke(path, by, opacity);
        }
    }

    fn fill(&mut self, path: &Path, by: Affine, opacity: f64) {
        let paint = path.fill().and_then(|fill| self.paint(fill.paint(), fill.opacity(), opacity));
        let Some(paint) = paint else { return };
        if let Some(named) = self.glyphs.named(path.id()) {
            return self.canvas.draw(named.clone(), by, paint);
        }
        let body =
            || Body::Outline(Outline { path: from_skia(path.data()), even_odd: is_even_odd(path) });
        let is_text = path.id().starts_with(super::text::MARK);
        self.canvas.draw_shared((identity(path), is_text), body, by, paint);
    }

    fn stroke(&mut self, path: &Path, by: Affine, opacity: f64) {
        if let Some(stroke) = path.stroke()
            && let Some(paint) = self.paint(stroke.paint(), stroke.opacity(), opacity)
            && let Some(outline) =
                self.canvas.stroked(&from_skia(path.data()), stroke.to_tiny_skia(), by)
        {
            self.canvas.draw(Body::Outline(outline), by, paint);
        }
    }
}
