//! What sets one page apart from another, where neither is taken to be right.

use super::Item;
use crate::model::{Point, Rgb};

/// What the second page has in place of something on the first.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Only the first page has it.
    Missing,
    /// Only the second page has it.
    Extra,
    /// By this many pixels right and down.
    Moved(Point<f64>),
    Became(Item),
    /// With the new colour, if a list gives it.
    Color(Option<Rgb>),
    /// With the new size in points.
    FontSize(f64),
    /// A rule's size has changed by too little to show in its description.
    Size,
    Pixels,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub change: Change,
    pub item: Item,
    /// A pixel of the sheet.
    pub at: Point,
}

impl Difference {
    /// The same difference, with the pages in the other order.
    pub fn reversed(self) -> Self {
        match self.change {
            Change::Missing => Self { change: Change::Extra, ..self },
            Change::Moved(by) => {
                Self { change: Change::Moved(-by), at: self.at + by.round(), ..self }
            }
            _ => self,
        }
    }
}
