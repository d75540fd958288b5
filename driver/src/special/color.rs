//! dvips's `color` and `background` specials.

use super::Complaint;
use super::named::NAMED;
use crate::Color;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    Push(Color),
    Pop,
    /// Sets the colour, and empties the stack.
    Set(Color),
    Background(Color),
}

/// `None` where the special is not of this set.
pub(super) fn parse(command: &str, rest: &str) -> Option<Result<Command, Complaint>> {
    let words: Vec<_> = rest.split_ascii_whitespace().collect();
    Some(match (command, &words[..]) {
        ("background", spec) => color(command, spec).map(Command::Background),
        ("color", ["pop"]) => Ok(Command::Pop),
        ("color", ["push", spec @ ..]) => color(command, spec).map(Command::Push),
        // Hosek's examples use the same word, with his own colours.
        ("color", [first, _, ..]) if super::hosek::is_color(first) => return None,
        ("color", spec) => color(command, spec).map(Command::Set),
        _ => return None,
    })
}

fn color(command: &str, spec: &[&str]) -> Result<Color, Complaint> {
    let bad = |word: &str, expected| Complaint::malformed("color.models", command, word, expected);
    let (model, operands) = spec.split_first().ok_or_else(|| bad("", "a colour"))?;
    let number = |word: &&str| {
        word.parse::<f64>()
            .ok()
            .filter(|n| n.is_finite())
            .map(|n| n.clamp(0.0, 1.0))
            .ok_or_else(|| bad(word, "a number"))
    };
    if !["gray", "rgb", "cmyk", "hsb"].contains(model) {
        let named = NAMED
            .binary_search_by_key(model, |(name, _)| name)
            .ok()
            .filter(|_| operands.is_empty());
        return named
            .map(|index| cmyk(NAMED[index].1.map(|n| f64::from(n) / 100.0)))
            .ok_or_else(|| bad(model, "a colour model or name"));
    }
    Ok(match (*model, &operands.iter().map(number).collect::<Result<Vec<_>, _>>()?[..]) {
        ("gray", &[level]) => Color::from_fractions([level; 3]),
        ("rgb", &[r, g, b]) => Color::from_fractions([r, g, b]),
        ("cmyk", &[c, m, y, k]) => cmyk([c, m, y, k]),
        ("hsb", &[hue, saturation, brightness]) => {
            Color::from_fractions([5.0, 3.0, 1.0].map(|n| {
                let sector = (n + 6.0 * hue) % 6.0;
                brightness * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
            }))
        }
        _ => {
            return Err(bad(
                &spec.join(" "),
                "one number for each letter of the model, or one for gray",
            ));
        }
    })
}

/// PostScript's conversion.
fn cmyk([c, m, y, k]: [f64; 4]) -> Color {
    Color::from_fractions([c, m, y].map(|ink| 1.0 - (ink + k).min(1.0)))
}
