//! What a page has beside its ink: links, anchors, and the names of the files that it includes.

use kurbo::Affine;
use serde::{Deserialize, Serialize};

/// Where a link in a driver's output leads.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Target {
    Address(Vec<u8>),
    /// The anchor of this name, where a list leaves it at that.
    Anchor(Vec<u8>),
    /// A page, by its place in the output from 0, and the pixels down its sheet if those are given.
    Place(usize, Option<f64>),
    /// An anchor that the output lacks.
    Nowhere,
    Other,
}

/// Places are in the units of its page.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Annotation {
    Link(kurbo::Rect, Target),
    /// With its name, and how far down it is.
    Anchor(Vec<u8>, Option<f64>),
    /// With the file's name, and its corners: the lower left one, and the others counterclockwise.
    Graphic(String, [kurbo::Point; 4]),
}

impl Annotation {
    /// The same on a page that is turned or moved, where no place is any longer measured down the sheet.
    pub(super) fn transformed(&self, by: Affine) -> Self {
        match self {
            Self::Link(area, Target::Place(page, _)) => {
                Self::Link(by.transform_rect_bbox(*area), Target::Place(*page, None))
            }
            Self::Link(area, target) => Self::Link(by.transform_rect_bbox(*area), target.clone()),
            Self::Anchor(name, _) => Self::Anchor(name.clone(), None),
            Self::Graphic(file, corners) => Self::Graphic(file.clone(), corners.map(|at| by * at)),
        }
    }
}
