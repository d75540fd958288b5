//! The trace: JSON Lines, with one object for each page and mark.

use std::borrow::Cow;
use std::sync::Arc;

use dvitrip_driver::{Cause, Diagnostic};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::{Reading, Result, Sink, lines, unreadable};
use crate::model::{
    BLACK, Glyph, Image, Ink, Mark, Page, Path, Place, PlacedInk, Point, Rgb, Shape, point,
};
use crate::text::suggestion;

type Paths = Vec<Vec<Point<f64>>>;

const KINDS: [&str; 6] = ["page", "glyph", "rule", "stroke", "fill", "image"];
/// Words that others use for a kind.
const SYNONYMS: [(&str, &str); 8] = [
    ("char", "glyph"),
    ("character", "glyph"),
    ("text", "glyph"),
    ("box", "rule"),
    ("rect", "rule"),
    ("bop", "page"),
    ("line", "stroke"),
    ("path", "stroke"),
];

/// A whole number, which many languages write as `72.0`.
#[derive(Clone, Copy, Default)]
struct Whole<T>(T);

impl<'de, T: TryFrom<i64>> Deserialize<'de> for Whole<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let number = f64::deserialize(input)?;
        let whole = (number as i64 as f64 == number).then(|| T::try_from(number as i64).ok());
        let refusal = || D::Error::custom(format!("{number} is not a whole number in range"));
        whole.flatten().map(Self).ok_or_else(refusal)
    }
}

/// Text that is borrowed from the line where it can be, which serde does not do inside an `Option`.
#[derive(Default, Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// Only the kind, for a line whose other keys may mean anything.
#[derive(Deserialize)]
struct Kind {
    kind: String,
}

/// Each key may be absent or `null`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Line<'a> {
    #[serde(borrow)]
    kind: Option<Text<'a>>,
    counts: Option<Vec<Whole<i64>>>,
    inches_per_unit: Option<f64>,
    background: Option<String>,
    #[serde(borrow)]
    font: Option<Text<'a>>,
    size: Option<f64>,
    code: Option<Whole<i32>>,
    h: Option<f64>,
    v: Option<f64>,
    hh: Option<f64>,
    vv: Option<f64>,
    width: Option<f64>,
    height: Option<f64>,
    pixel_width: Option<f64>,
    pixel_height: Option<f64>,
    color: Option<String>,
    shade: Option<f64>,
    pen: Option<f64>,
    paths: Option<Paths>,
    polygons: Option<Paths>,
    left: Option<Whole<i64>>,
    top: Option<Whole<i64>>,
    rows: Option<Vec<String>>,
}

fn hex(text: &str) -> Option<Vec<u8>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    text.as_bytes().chunks(2).map(byte).collect()
}

fn color(text: Option<&str>) -> Result<Option<Rgb>, &'static str> {
    text.map(|text| hex(text.strip_prefix('#')?)?.try_into().ok())
        .map(|rgb| rgb.ok_or("a colour is written #rrggbb"))
        .transpose()
}

fn place(
    units: [Option<f64>; 2],
    pixels: [Option<f64>; 2],
    lack: &'static str,
) -> Result<Place, &'static str> {
    let both = |[x, y]: [Option<f64>; 2]| Some(point(x?, y?).map(|n| n.clamp(-1e15, 1e15)));
    let place = Place { units: both(units), pixels: both(pixels).map(Point::round) };
    if place == Place::default() { Err(lack) } else { Ok(place) }
}

impl Line<'_> {
    fn kind(&self) -> &str {
        self.kind.as_ref().map_or("", |kind| &kind.0)
    }

    fn mark(mut self, last_font: &mut Option<Arc<str>>) -> Result<Mark, &'static str> {
        let color = color(self.color.as_deref())?.unwrap_or(BLACK);
        let shade = self.shade;
        let path = |lines: Option<Paths>, pen| {
            Ok(Mark::path(Path { lines: lines.unwrap_or_default(), pen, shade }, color))
        };
        let shape = match &*self.kind.take().unwrap_or_default().0 {
            "glyph" => {
                let font = self.font.as_ref().map(|font| &*font.0).filter(|font| !font.is_empty());
                if last_font.as_deref() != font {
                    *last_font = font.map(Into::into);
                }
                let code = self.code.ok_or("a glyph needs a code")?.0;
                Shape::Glyph(Glyph { font: last_font.clone(), size: self.size, code, bitmap: None })
            }
            "rule" => Shape::Rule(place(
                [self.width, self.height],
                [self.pixel_width, self.pixel_height],
                "a rule needs width and height, or pixel_width and pixel_height",
            )?),
            "stroke" => return path(self.paths, Some(self.pen.unwrap_or_default())),
            "fill" => return path(self.polygons, None),
            "image" => {
                let rows = self.rows.unwrap_or_default();
                let length = rows.first().map_or(0, String::len);
                let is_even = rows.iter().all(|row| row.len() == length);
                let bytes = if is_even { hex(&rows.concat()) } else { None };
                let bytes = bytes.ok_or("an image needs rows of equally many hex digits")?;
                let corner = point(self.left, self.top)
                    .map(|n| n.unwrap_or_default().0.clamp(-1 << 50, 1 << 50));
                let size = [length as i64 * 4, rows.len() as i64];
                let pixels = PlacedInk { corner, ink: Ink::from_bytes(size, &bytes, false) };
                return Ok(Mark::image(Image { pixels, shade }, color));
            }
            _ => return Err("each line needs a kind"),
        };
        let at = place([self.h, self.v], [self.hh, self.vv], "a mark needs h and v, or hh and vv")?;
        Ok(Mark::new(shape, at, color))
    }
}

/// Says that a kind is passed over, unless it is known. A later release may add kinds.
fn unknown(kind: &str) -> Option<String> {
    (!kind.is_empty() && !KINDS.contains(&kind)).then(|| {
        let synonym = SYNONYMS.iter().find(|(word, _)| word.eq_ignore_ascii_case(kind));
        let hint = suggestion(synonym.map_or(kind, |(_, known)| known), KINDS);
        let kind = kind.chars().take(40).collect::<String>();
        let kind = kind.escape_debug();
        format!("the trace has lines of the unknown kind `{kind}`, which are not read{hint}")
    })
}

/// Each finding that it leaves in `reading` names a kind of line that was not read.
pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let (mut page, mut font) = (None::<Page>, None);
    let text = crate::text::normalized(bytes);
    for (at, number, text) in lines(&text).filter(|(.., line)| !line.trim_ascii().is_empty()) {
        let fault = |why: &str| {
            unreadable(at, format!("line {number} of the trace, {}: {why}", super::excerpt(text)))
        };
        let line = serde_json::from_slice::<Line<'_>>(text);
        let passed_over = match &line {
            Ok(line) => unknown(line.kind()),
            Err(_) => serde_json::from_slice(text).ok().and_then(|Kind { kind }| unknown(&kind)),
        };
        if let Some(message) = passed_over {
            reading.note(Diagnostic::warning("", message).at(at).caused_by(Cause::Undefined));
            continue;
        }
        let line = line.map_err(|error| {
            fault(error.to_string().split(" at line").next().unwrap_or_default())
        })?;
        if line.kind() == "page" {
            let next = Page {
                background: color(line.background.as_deref()).map_err(fault)?,
                counts: line.counts.map(|counts| counts.into_iter().map(|count| count.0).collect()),
                unit: line.inches_per_unit.filter(|unit| *unit > 0.0),
                ..Page::default()
            };
            if page.replace(next).is_some_and(|done| !sink(done)) {
                return Ok(());
            }
        } else {
            let mark = line.mark(&mut font).map_err(fault)?;
            let Some(page) = &mut page else {
                let unread = reading.findings.last().map(|last| format!(", and {}", last.message));
                let unread = unread.unwrap_or_default();
                return Err(fault(&format!("a mark comes before the first page{unread}")));
            };
            page.marks.push(mark);
        }
    }
    page.map(sink);
    Ok(())
}
