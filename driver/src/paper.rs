//! Paper sizes, and the physical units in which users and specials give lengths.

use std::str::FromStr;

/// TeX's units, in inches.
pub(crate) const UNITS: [(&str, f64); 9] = [
    ("pt", 1.0 / 72.27),
    ("pc", 12.0 / 72.27),
    ("in", 1.0),
    ("bp", 1.0 / 72.0),
    ("cm", 1.0 / 2.54),
    ("mm", 1.0 / 25.4),
    ("dd", 1238.0 / 1157.0 / 72.27),
    ("cc", 14856.0 / 1157.0 / 72.27),
    ("sp", 1.0 / 65536.0 / 72.27),
];

const NAMED: [(&str, Paper); 6] = [
    ("letter", Paper::LETTER),
    ("legal", Paper([8.5, 14.0])),
    ("executive", Paper([7.25, 10.5])),
    ("a3", Paper([297.0 / 25.4, 420.0 / 25.4])),
    ("a4", Paper([210.0 / 25.4, 297.0 / 25.4])),
    ("a5", Paper([148.0 / 25.4, 210.0 / 25.4])),
];

/// The size of a sheet. Parses from a name, such as `a4`, or from `WIDTH,HEIGHT` with units.
///
/// ```
/// use dvitrip_driver::Paper;
///
/// assert_eq!("a4".parse::<Paper>()?.pixels(300), [2480, 3508]);
/// assert_eq!("8.5in,11in".parse(), Ok(Paper::LETTER));
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paper([f64; 2]);

impl Paper {
    /// 8.5 in by 11 in.
    pub const LETTER: Self = Self([8.5, 11.0]);

    /// Width and height in inches.
    pub fn inches(self) -> [f64; 2] {
        self.0
    }

    /// `None` unless both sides are positive, and within our limit.
    #[doc(hidden)]
    pub fn of_inches(sides: [f64; 2]) -> Option<Self> {
        let is_fit = |&inches: &f64| inches > 0.0 && inches <= crate::limits::SPECIAL_INCHES;
        sides.iter().all(is_fit).then_some(Self(sides))
    }

    /// The same sheet, a quarter turn round.
    #[doc(hidden)]
    pub fn turned(self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    /// Width and height in pixels.
    pub fn pixels(self, dpi: u32) -> [u32; 2] {
        self.0.map(|inches| ((inches * f64::from(dpi)).round() as u32).max(1))
    }
}

impl FromStr for Paper {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(&(_, paper)) = NAMED.iter().find(|(name, _)| text.eq_ignore_ascii_case(name)) {
            return Ok(paper);
        }
        let side = |side: &str| {
            UNITS.iter().find_map(|(unit, inches)| {
                let number = side.trim().strip_suffix(unit)?.trim_end();
                let number = number.strip_suffix("true").unwrap_or(number).trim_end();
                Some(number.parse::<f64>().ok()? * inches)
            })
        };
        let size =
            text.split_once(',').and_then(|(width, height)| Some([side(width)?, side(height)?]));
        size.and_then(Self::of_inches).ok_or_else(|| {
            let names = NAMED.map(|(name, _)| name).join(", ");
            format!("expected {names}, or a width and a height such as 210mm,297mm")
        })
    }
}
