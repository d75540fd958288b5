//! Hosek's grammar (`hosek.syntax`).

use super::{Angle, COLORS, Command, Length, Location, Mixture, Scaling, Setting, Statement};
use crate::figure::Cap;
use crate::limits::SPECIAL_INCHES;
use crate::paper::UNITS;
use crate::special::Ignored;

/// Up to here a float holds every whole number, so that an angle can still be reduced exactly.
const LARGEST_REAL: f64 = 1e15;
pub(super) const CAPS: [(&str, Cap); 4] =
    [("butt", Cap::Butt), ("round", Cap::Round), ("square", Cap::Square), ("bar", Cap::Bar)];
const SETTINGS: [&str; 8] =
    ["black", "color", "white", "linecap", "linewidth", "offset", "turn", "scale"];
const COMMANDS: [&str; 15] = [
    "arc",
    "circle",
    "disk",
    "line",
    "pie",
    "spline",
    "beginbar",
    "endbar",
    "textcolor",
    "message",
    "newsheet",
    "rotate",
    "landscape",
    "portrait",
    "include",
];

/// The statements of a special; `None` if its first word is not of this set.
pub(super) fn parse(text: &str) -> Option<Vec<Result<Statement, Ignored>>> {
    let statements = text.split(';').map(str::trim_ascii).filter(|statement| !statement.is_empty());
    let first = statements.clone().flat_map(str::split_ascii_whitespace).next();
    let is_ours = |word| SETTINGS.contains(&word) || COMMANDS.contains(&word);
    let known = first.map_or(text.contains(';'), is_ours);
    known.then(|| statements.map(statement).collect())
}

pub(in crate::special) fn is_color(word: &str) -> bool {
    word.split('&').next().is_some_and(|first| COLORS.iter().any(|(name, _)| *name == first))
}

/// The next word, with the spaces that may stand inside an option taken out.
fn word(rest: &mut &str) -> String {
    let mut word = String::new();
    let mut open = false;
    loop {
        let text = rest.trim_ascii_start();
        let (part, after) =
            text.split_at(text.find(|c: char| c.is_ascii_whitespace()).unwrap_or(text.len()));
        let is_unit = |part: &str| {
            part == "true" || UNITS.iter().any(|(unit, _)| *unit == part.trim_start_matches("true"))
        };
        let takes_unit =
            word.ends_with(|c: char| c.is_ascii_digit() || c == '.') || word.ends_with("true");
        let joins = word.is_empty()
            || open
            || word.ends_with(['&', ','])
            || word == "+"
            || part.starts_with(['&', ','])
            || takes_unit && is_unit(part);
        if part.is_empty() || !joins {
            return word;
        }
        if let Some(bracket) = part.rfind(['(', '<', '[', ')', '>', ']']) {
            open = part[bracket..].starts_with(['(', '<', '[']);
        }
        word += part;
        *rest = after;
    }
}

fn real(text: &str) -> Option<f64> {
    let digits = text.trim_start_matches(['+', '-']);
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_plain { text.parse::<f64>().ok().filter(|n| n.abs() <= LARGEST_REAL) } else { None }
}

/// A dimension, in which the number (then 1) or the unit (then points) may be left out.
fn dimension(text: &str) -> Option<Length> {
    let length = match UNITS.iter().position(|(unit, _)| text.ends_with(unit)) {
        None => Length { number: real(text)?, unit: 0, is_true: false },
        Some(unit) => {
            let text = &text[..text.len() - 2];
            let digits = text.strip_suffix("true").unwrap_or(text);
            let number = if digits.is_empty() { 1.0 } else { real(digits)? };
            Length { number, unit, is_true: digits != text }
        }
    };
    (length.number.abs() * UNITS[length.unit].1 <= SPECIAL_INCHES).then_some(length)
}

/// A dimension with its number.
fn length(text: &str) -> Option<Length> {
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) { None } else { dimension(text) }
}

/// Two values between brackets, either of which may be left out.
fn pair<T>(
    text: &str,
    [open, close]: [char; 2],
    value: fn(&str) -> Option<T>,
) -> Option<[Option<T>; 2]> {
    let (x, y) = text.strip_prefix(open)?.strip_suffix(close)?.split_once(',')?;
    let optional = |text: &str| if text.is_empty() { Some(None) } else { value(text).map(Some) };
    Some([optional(x)?, optional(y)?])
}

fn angle(text: &str) -> Option<Angle> {
    if let Some(degrees) = text.strip_prefix('"') {
        return real(degrees).map(Angle::from_degrees);
    }
    let (m, n) = text.strip_prefix('/')?.split_once(',')?;
    Angle::from_slope(real(m)?, real(n)?)
}

fn location(text: &str) -> Option<Location> {
    let (relative, text) = text.strip_prefix('+').map_or((false, text), |text| (true, text));
    let [x, y] = pair(text, ['(', ')'], dimension)?;
    Some(Location { relative, x, y })
}

fn scaling(text: &str) -> Option<Scaling> {
    if let Some([width, height]) = pair(text, ['[', ']'], dimension) {
        return Some(Scaling::Size { width, height });
    }
    let factors = pair(text, ['<', '>'], |text| real(text).filter(|n| n.abs() <= SPECIAL_INCHES))?;
    let [across, down] = factors.map(|factor| factor.unwrap_or(1.0));
    Some(Scaling::Factors { across, down })
}

fn mixture(text: &str) -> Option<Mixture> {
    let index = |part| COLORS.iter().position(|(name, _)| *name == part);
    text.split('&').map(index).collect::<Option<_>>().map(Mixture)
}

/// A tag, and what follows its colon.
fn tag(text: &str) -> Option<(String, String)> {
    let (tag, rest) = text.split_once(':')?;
    tag.bytes().all(|byte| byte.is_ascii_alphanumeric()).then(|| (tag.to_owned(), rest.to_owned()))
}

/// The options of one command, which may come in any order.
struct Options<'a> {
    command: &'a str,
    words: Vec<String>,
}

impl Options<'_> {
    fn complain(&self, expected: &'static str) -> Ignored {
        let odd = |word: &&String| {
            length(word).is_none() && angle(word).is_none() && location(word).is_none()
        };
        let word = self.words.iter().find(odd).or(self.words.first());
        Ignored::malformed("hosek.syntax", self.command, word.map_or("", String::as_str), expected)
    }

    /// Removes the first word that is of this kind.
    fn take<T>(
        &mut self,
        expected: &'static str,
        kind: impl Fn(&str) -> Option<T>,
    ) -> Result<T, Ignored> {
        let found =
            self.words.iter().enumerate().find_map(|(index, word)| Some((index, kind(word)?)));
        let (index, value) = found.ok_or_else(|| self.complain(expected))?;
        self.words.remove(index);
        Ok(value)
    }

    fn length(&mut self) -> Result<Length, Ignored> {
        self.take("a length", length)
    }

    fn angle(&mut self) -> Result<Angle, Ignored> {
        self.take("an angle", angle)
    }

    fn location(&mut self) -> Result<Location, Ignored> {
        self.take("a position", location)
    }

    fn mixture(&mut self) -> Result<Mixture, Ignored> {
        self.take("a colour", mixture)
    }

    fn bare_tag(&mut self) -> Result<String, Ignored> {
        self.take("a tag", |word| tag(word).filter(|(_, rest)| rest.is_empty()).map(|(tag, _)| tag))
    }

    fn setting(&mut self) -> Result<Setting, Ignored> {
        Ok(match self.command {
            "white" => Setting::White(self.mixture()?),
            "linecap" => Setting::LineCap(self.take("butt, round, square or bar", |word| {
                Some(CAPS.iter().find(|(name, _)| *name == word)?.1)
            })?),
            "linewidth" => {
                Setting::LineWidth(self.take("a length that is not negative", |word| {
                    length(word).filter(|l| l.number >= 0.0)
                })?)
            }
            "offset" => Setting::Offset(self.location()?),
            "turn" => Setting::Turn(self.angle()?),
            "scale" => Setting::Scale(self.take("a scaling", scaling)?),
            _ => Setting::Black(self.mixture()?),
        })
    }

    fn command(&mut self) -> Result<Command, Ignored> {
        let command = match self.command {
            "arc" => Command::Arc(self.length()?, [self.angle()?, self.angle()?]),
            "pie" => Command::Pie(self.length()?, [self.angle()?, self.angle()?]),
            "circle" => Command::Circle(self.length()?),
            "disk" => Command::Disk(self.length()?),
            "line" => Command::Line(self.length()?, self.angle()?),
            "spline" => Command::Spline([self.location()?, self.location()?, self.location()?]),
            "beginbar" => Command::BeginBar(self.bare_tag()?),
            "endbar" => Command::EndBar(self.bare_tag()?),
            "textcolor" => Command::TextColor(self.mixture()?),
            "newsheet" => Command::NewSheet,
            "rotate" => Command::Rotate(self.angle()?),
            "landscape" => Command::Rotate(Angle::from_degrees(90.0)),
            "portrait" => Command::Rotate(Angle::default()),
            "include" if self.words.len() == 1 => {
                let (tag, file) = self.take("a tag and a file name", |word| {
                    tag(word).filter(|(_, file)| !file.is_empty())
                })?;
                Command::Include { tag, file }
            }
            "include" => Command::Include {
                tag: self.bare_tag()?,
                file: self.take("a file name", |word| Some(word.to_owned()))?,
            },
            other => return Err(Ignored::malformed("hosek.syntax", other, other, "a command")),
        };
        if self.words.is_empty() { Ok(command) } else { Err(self.complain("no further option")) }
    }
}

fn statement(mut rest: &str) -> Result<Statement, Ignored> {
    let mut settings = Vec::new();
    let mut last = String::new();
    loop {
        let name = word(&mut rest);
        if name.is_empty() {
            return Err(Ignored::malformed("hosek.environment", &last, "", "a command after it"));
        } else if name == "message" {
            let command = Command::Message(rest.trim_ascii().to_owned());
            return Ok(Statement { settings, command });
        } else if SETTINGS.contains(&name.as_str()) {
            settings.push(Options { command: &name, words: vec![word(&mut rest)] }.setting()?);
            last = name;
        } else {
            let words = std::iter::repeat_with(|| word(&mut rest));
            let words = words.take_while(|word| !word.is_empty()).collect();
            let command = Options { command: &name, words }.command()?;
            return Ok(Statement { settings, command });
        }
    }
}
