//! Colours and shades.

use std::fmt;

/// Red, green and blue. Shows as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub [u8; 3]);

impl Color {
    /// The colour in which each page starts.
    pub const BLACK: Self = Self([0; 3]);
    /// The usual colour of a sheet.
    pub const WHITE: Self = Self([255; 3]);

    pub(crate) fn from_fractions(rgb: [f64; 3]) -> Self {
        Self(rgb.map(|part| (part * 255.0).round() as u8))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

/// How a mark changes the pixels that it covers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Paint {
    /// Hides what lies beneath.
    Solid(Color),
    /// Blackens this share of the pixels, and leaves the rest as they were (`tpic.shade`).
    Shade(f64),
}

impl Paint {
    /// The share of black pixels that stands for this paint in black and white.
    pub(crate) fn darkness(self) -> f64 {
        match self {
            // PostScript's weights, so that greys match a monochrome printer's.
            Self::Solid(Color([r, g, b])) => {
                1.0 - f64::from(30 * u32::from(r) + 59 * u32::from(g) + 11 * u32::from(b))
                    / 25_500.0
            }
            Self::Shade(level) => level,
        }
    }

    /// Whether, in black and white, it turns some black pixels white.
    pub(crate) fn erases(self) -> bool {
        matches!(self, Self::Solid(color) if color != Color::BLACK)
    }
}
