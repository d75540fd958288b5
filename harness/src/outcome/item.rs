//! What a cause is about.

use std::sync::Arc;

use crate::model::{Body, Mark, Place, Point, Shape};

/// Something on a page, with what a reader needs to know it by. Sizes are in pixels.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// With its font and its code.
    Glyph(Option<Arc<str>>, i32),
    /// A rule of the document, with its true size.
    Rule(Point<f64>),
    /// A rule as some output lists it.
    ListedRule(Point<f64>),
    /// The same, where the output gives only units.
    RuleInUnits(Point<f64>),
    Figure,
    /// Connected ink in a picture.
    Shape(Point),
    /// The same where it is solid.
    Rectangle(Point),
    /// The same where it is neither solid nor a glyph of the document's fonts.
    UnknownShape(Point),
    /// This many pixels, which are not told apart.
    Pixels(u64),
    Background,
}

impl Item {
    /// A mark as its page lists it.
    pub fn of(mark: &Mark) -> Self {
        match &mark.shape {
            Shape::Glyph(glyph) => Self::Glyph(glyph.font.clone(), glyph.code),
            Shape::Rule(Place { pixels: Some(sides), .. }) => Self::ListedRule(sides.to_f64()),
            Shape::Rule(size) => Self::RuleInUnits(size.units.unwrap_or_default()),
            Shape::Path(_) | Shape::Image(_) => Self::Figure,
            Shape::Drawn(drawing) => match &drawing.body {
                Body::Named { font, code, .. } => Self::Glyph(Some(font.as_str().into()), *code),
                _ => {
                    let size = Point::from([drawing.bounds.width(), drawing.bounds.height()]);
                    Self::UnknownShape(size.bounded().round().map(|side| side.max(1)))
                }
            },
        }
    }

    /// The clause on the commands that make such a mark.
    pub fn clause(&self) -> &'static str {
        match self {
            Self::Glyph(..) => "dvi.set",
            Self::Rule(_) | Self::ListedRule(_) | Self::RuleInUnits(_) => "dvi.rule",
            Self::Rectangle(_) => "dvi.rule",
            _ => super::ANY_COMMAND,
        }
    }
}
