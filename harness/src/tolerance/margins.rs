//! How far two lists of marks may be apart.

use super::{
    DECIMAL, DIFF_FONT_SIZE, DRIFT, FLOATING_POINT, FONT_SIZE, ROUNDED_FONT_SIZE, SCALING,
    USUAL_DRIFT, VECTOR_SIDE,
};

/// How far two positions or two sizes may be apart, in pixels.
#[derive(Clone, Copy, Default)]
pub struct Slack {
    /// Between true lengths; `None` if those are not compared.
    pub exact: Option<f64>,
    /// The least of that, where both have whole pixels too.
    pub exact_beside_pixels: f64,
    /// Each scaled fix_word adds one unit to that, up to this many.
    pub scalings: f64,
    /// Between whole pixels.
    pub pixels: f64,
    /// Between whole pixels and a true length.
    pub unrounded: f64,
}

impl Slack {
    /// For the places of two files' marks, where one file is vector output. `given` is the user's.
    pub fn for_drawings(given: f64) -> Self {
        Self { unrounded: given + USUAL_DRIFT as f64 + 0.5 + VECTOR_SIDE, ..Self::default() }
    }
}

/// How far two listed marks may be apart, in pixels.
#[derive(Clone, Copy)]
pub struct Margins {
    pub position: Slack,
    pub rule_size: Slack,
    /// Whether a rule may have any size between its true one and its whole pixels.
    pub true_rules: bool,
    /// A font's size may be off by these pixels, and by this share.
    pub font_size: f64,
    pub font_share: f64,
    /// Whether the folder in a font's name counts.
    pub font_areas: bool,
    /// How far beyond its window a mark's partner is sought.
    pub reach: i64,
}

impl Margins {
    /// For a driver's page, whose unit is `scale` pixels, against a document whose unit is `document`.
    /// `is_rounded` says that either is troff's, and need not be exact.
    pub fn for_driver(is_rounded: bool, scale: f64, document: f64) -> Self {
        // In the document's own units, positions are exact.
        let is_exact = !is_rounded && (scale / document - 1.0).abs() < FLOATING_POINT;
        let exact = is_exact.then_some(DECIMAL * scale);
        let scalings = if is_exact { (SCALING / scale).floor() } else { 0.0 };
        let position = Slack { exact, scalings, unrounded: 0.5 + scale, ..Slack::default() };
        // In other units, a side may be off by one of them and by a pixel.
        let exact = exact.or(Some(scale + 1.0));
        Self {
            position,
            rule_size: Slack { exact, scalings: scalings.min(1.0), ..position },
            true_rules: false,
            font_size: if is_exact { document } else { ROUNDED_FONT_SIZE * scale },
            font_share: FONT_SIZE,
            font_areas: false,
            reach: scale.min(1e12).ceil() as i64 + 2,
        }
    }

    /// For the glyphs and rules among drawings, whose unit is a pixel.
    pub fn for_drawing() -> Self {
        let slack = |unrounded| Slack { unrounded, ..Slack::default() };
        Self {
            position: slack(0.5 + VECTOR_SIDE),
            rule_size: slack(VECTOR_SIDE),
            true_rules: true,
            font_size: 0.0,
            font_share: FONT_SIZE,
            font_areas: false,
            reach: 2,
        }
    }

    /// For two files. `given` is the user's tolerance, and `unit` the coarser of their units.
    pub fn for_diff(given: f64, unit: f64, dpi: u32) -> Self {
        let within = |margin: f64| given + margin * (1.0 + FLOATING_POINT);
        let slack = Slack {
            exact: Some(within(unit)),
            exact_beside_pixels: within(0.5),
            scalings: 0.0,
            pixels: given,
            unrounded: within(DRIFT as f64),
        };
        Self {
            position: slack,
            rule_size: slack,
            true_rules: false,
            font_size: DIFF_FONT_SIZE * f64::from(dpi) / 72.27,
            font_share: 0.0,
            font_areas: true,
            reach: (given + unit).min(1e9) as i64 + 2 * DRIFT,
        }
    }
}
