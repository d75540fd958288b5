//! dvips's `color` and `background` specials. `pdf` has dvipdfmx's words for the same.

mod named;
mod pdf;
mod stack;

use named::NAMED;
pub(super) use pdf::ROW as PDF;
pub(super) use stack::Stack;

use super::scan::Scanner;
use super::{Area, Carried, Context, Ignored, PageSetup, Row, Special, SpecialSet, Text};
use crate::{Color, limits};

pub(super) const ROW: Row =
    Row::new(Area::Color, |text| Some(parse(text)?.map(|command| Box::new(command) as _)))
        .setting_up(&["background"]);

/// Whether a special opens a colour, closes one, or does neither.
pub(super) fn opens(text: &[u8]) -> Option<bool> {
    match Scanner::after("color", text, "") {
        Some((verb @ ("push" | "pop"), _)) => Some(verb == "push"),
        _ => pdf::opens(text),
    }
}

enum Command {
    Push(Color),
    /// A push of a colour that we do not know. Its `color pop` will still come.
    PushUnknown(Ignored),
    Pop,
    /// Sets the colour, and empties the stack.
    Set(Color),
    /// Sets the colour, and leaves those that were saved.
    Replace(Color),
    Background(Color),
    /// LaTeX's `\nopagecolor` for dvips. It is PostScript, so no claim to a set covers it.
    NoBackground,
}

fn parse(Text { word, rest, .. }: Text<'_>) -> Option<Result<Command, Ignored>> {
    let words: Vec<_> = rest.split_ascii_whitespace().collect();
    Some(match (word, &words[..]) {
        ("background", ["\"newpath", "clip"]) => Ok(Command::NoBackground),
        ("background", spec) => color(word, spec).map(Command::Background),
        ("color", ["pop"]) => Ok(Command::Pop),
        ("color", ["push", spec @ ..]) => {
            Ok(color(word, spec).map_or_else(Command::PushUnknown, Command::Push))
        }
        // Hosek's examples use the same word, with his own colours.
        ("color", [first, _, ..]) if super::hosek::is_color(first) => return None,
        ("color", spec) => color(word, spec).map(Command::Set),
        _ => return None,
    })
}

impl Command {
    fn apply(&self, colors: &mut Stack) -> Result<(), Ignored> {
        match *self {
            Self::Push(_) | Self::PushUnknown(_) if colors.depth() == limits::COLOR_DEPTH => {
                let why = format!("{} colours have been pushed", limits::COLOR_DEPTH);
                return Err(Ignored::because(limits::CLAUSE, "color", &why));
            }
            Self::Pop if colors.depth() == 0 => {
                return Err(Ignored::because("color.stack", "color", "no colour has been pushed"));
            }
            Self::Push(color) => colors.push(color),
            Self::PushUnknown(_) => colors.push(colors.current()),
            Self::Pop => colors.pop(),
            Self::Set(color) => *colors = Stack::of(color),
            Self::Replace(color) => colors.replace(color),
            Self::Background(_) | Self::NoBackground => {}
        }
        Ok(())
    }
}

impl Special for Command {
    fn set(&self) -> Option<SpecialSet> {
        (!matches!(self, Self::PushUnknown(_) | Self::NoBackground)).then_some(SpecialSet::Color)
    }

    fn skim(&self, carried: &mut Carried, setup: &mut PageSetup) {
        match *self {
            Self::Background(color) => setup.background = Some(color),
            Self::NoBackground => setup.background = None,
            _ => drop(self.apply(&mut carried.colors)),
        }
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        let result = self.apply(&mut context.state.carried.colors);
        match self {
            Self::PushUnknown(ignored) => context.remarks.ignored.push(ignored.clone()),
            _ => context.output.color(context.state.text_color()),
        }
        result
    }
}

fn color(command: &str, spec: &[&str]) -> Result<Color, Ignored> {
    let bad = |word: &str, expected| Ignored::malformed("color.models", command, word, expected);
    let (model, operands) = spec.split_first().ok_or_else(|| bad("", "a colour"))?;
    if !["gray", "rgb", "cmyk", "hsb"].contains(model) {
        let color = named(model).filter(|_| operands.is_empty());
        return color.ok_or_else(|| bad(model, "a colour model or name"));
    }
    let number = |word: &&str| match word.parse::<f64>() {
        Ok(n) if n.is_finite() => Ok(n.clamp(0.0, 1.0)),
        _ => Err(bad(word, "a number")),
    };
    match (*model, &operands.iter().map(number).collect::<Result<Vec<_>, _>>()?[..]) {
        ("gray", &[level]) => Ok(Color::from_fractions([level; 3])),
        ("rgb", &[r, g, b]) => Ok(Color::from_fractions([r, g, b])),
        ("cmyk", &[c, m, y, k]) => Ok(cmyk([c, m, y, k])),
        ("hsb", &[hue, saturation, brightness]) => {
            Ok(Color::from_fractions([5.0, 3.0, 1.0].map(|n| {
                let sector = (n + 6.0 * hue) % 6.0;
                brightness * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
            })))
        }
        _ => Err(bad(&spec.join(" "), "one number for each letter of the model, or one for gray")),
    }
}

fn named(name: &str) -> Option<Color> {
    let index = NAMED.binary_search_by_key(&name, |(own, _)| own).ok()?;
    Some(cmyk(NAMED[index].1.map(|n| f64::from(n) / 100.0)))
}

/// PostScript's conversion.
fn cmyk([c, m, y, k]: [f64; 4]) -> Color {
    Color::from_fractions([c, m, y].map(|ink| 1.0 - (ink + k).min(1.0)))
}
