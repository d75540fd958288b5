//! The box of a cropped page of PostScript, which only a comment gives.

use std::sync::LazyLock;

use regex::bytes::Regex;

/// The big points around the box that are painted too, so that ink which it cuts can be seen.
const BEYOND: i64 = 18;
/// So is all that letter or A4 paper holds, since dvips leaves figures out of its box.
const PAPER: [i64; 2] = [612, 842];
/// How far from PostScript's origin a box is believed to reach: 200 in, which is PDF's limit.
const FARTHEST: i64 = 14_400;

static BOX: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"[ \t]+(-?\d{1,6})(?:\.\d*)?";
    Regex::new(&format!(r"(?m)^%%BoundingBox:{}", number.repeat(4))).expect("the pattern is valid")
});

/// The left, bottom, right and top of an EPS file's box, in big points.
fn bounds(file: &[u8]) -> Option<[i64; 4]> {
    let first = file.split(|&byte| byte == b'\n' || byte == b'\r').next()?;
    first.windows(4).find(|word| word == b"EPSF")?;
    // With `(atend)`, the boxes of included files come before its own.
    let header = &file[..file.len().min(4096)];
    let is_last = header.windows(7).any(|word| word == b"(atend)") && !BOX.is_match(header);
    let found = if is_last { BOX.captures_iter(file).last() } else { BOX.captures(file) }?;
    let sides: [i64; 4] =
        found.extract::<4>().1.map(|n| String::from_utf8_lossy(n).parse().unwrap_or(0));
    let [left, bottom, right, top] = sides;
    (left <= right && bottom <= top && sides.iter().all(|side| side.abs() <= FARTHEST))
        .then_some(sides)
}

/// A page that shows all of an EPS file.
pub struct Framing {
    /// The PostScript that sets it up.
    pub set_up: String,
    /// The file's box on it, in inches from its top left corner.
    pub frame: kurbo::Rect,
}

impl Framing {
    pub fn of(file: &[u8]) -> Option<Self> {
        let [left, bottom, right, top] = bounds(file)?;
        let [x, y] = [left, bottom].map(|side| (BEYOND - side).max(0));
        let [width, height] = [PAPER[0].max(right + BEYOND) + x, PAPER[1].max(top + BEYOND) + y];
        let set_up = format!(
            "<< /PageSize [{width} {height}] /Install {{{x} {y} translate}} >> setpagedevice"
        );
        let [x0, y0, x1, y1] = [left + x, height - top - y, right + x, height - bottom - y]
            .map(|side| side as f64 / 72.0);
        Some(Self { set_up, frame: kurbo::Rect { x0, y0, x1, y1 } })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_eps_file_has_a_box() {
        let of = |text: &str| bounds(text.as_bytes());
        let eps = "%!PS-Adobe-3.0 EPSF-3.0\n";
        assert_eq!(of(&format!("{eps}%%BoundingBox: -1 2 30 40\n")), Some([-1, 2, 30, 40]));
        assert_eq!(of("%!PS-Adobe-2.0\n%%BoundingBox: 0 0 612 792\n"), None);
        assert_eq!(of(&format!("{eps}%%BoundingBox: 9 9 0 0\n")), None);
        let (filler, boxes) =
            ("%\n".repeat(3000), "%%BoundingBox: 0 0 1 1\n%%BoundingBox: 1 2 3 4");
        assert_eq!(
            of(&format!("{eps}%%BoundingBox: (atend)\n{filler}{boxes}")),
            Some([1, 2, 3, 4])
        );
    }
}
