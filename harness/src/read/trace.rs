//! The trace: JSON Lines, with one object for each page and mark.

use std::borrow::Cow;
use std::sync::Arc;

use dvitrip_driver::limits::SPECIAL_INCHES;
use dvitrip_driver::{Cause, Diagnostic};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};

use super::{Reading, Result, Sink, lines, unreadable};
use crate::model::{
    Annotation, BLACK, Glyph, Image, Ink, Mark, Page, Path, Place, PlacedInk, Point, Rgb, Shape,
    Target, point,
};
use crate::text::suggestion;

type Paths = Vec<Vec<Point<f64>>>;

const KINDS: [&str; 9] =
    ["page", "glyph", "rule", "stroke", "fill", "image", "link", "anchor", "graphic"];
/// Those that release 0.1 passed over, whatever their keys.
const LATER_KINDS: [&str; 3] = ["link", "anchor", "graphic"];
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

/// Release 0.1 passed over these keys, so a trace may use one for something else.
fn if_fitting<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    input: D,
) -> Result<Option<T>, D::Error> {
    Ok(serde_json::from_value(serde_json::Value::deserialize(input)?).ok())
}

/// Each key may be absent or `null`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Line<'a> {
    #[serde(borrow)]
    kind: Option<Text<'a>>,
    counts: Option<Vec<Whole<i64>>>,
    inches_per_unit: Option<f64>,
    #[serde(deserialize_with = "if_fitting")]
    sheet: Option<Point<f64>>,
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
    #[serde(deserialize_with = "if_fitting")]
    transform: Option<Box<[f64; 4]>>,
    #[serde(deserialize_with = "if_fitting")]
    address: Option<String>,
    #[serde(deserialize_with = "if_fitting")]
    anchor: Option<String>,
    #[serde(deserialize_with = "if_fitting")]
    name: Option<String>,
    #[serde(deserialize_with = "if_fitting")]
    file: Option<String>,
    #[serde(deserialize_with = "if_fitting")]
    corners: Option<Box<[Point<f64>; 4]>>,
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

    /// `None` for a line that is a mark.
    fn annotation(&mut self) -> Option<Result<Annotation, &'static str>> {
        Some(match self.kind() {
            "link" => {
                let (address, anchor) = (self.address.take(), self.anchor.take());
                let target = address.map(|text| Target::Address(text.into()));
                let target = target.or(anchor.map(|name| Target::Anchor(name.into())));
                let area = || {
                    let (h, v) = (self.h?, self.v?);
                    Some(kurbo::Rect::new(h, v - self.height?, h + self.width?, v).abs())
                };
                let link =
                    area().map(|area| Annotation::Link(area, target.unwrap_or(Target::Other)));
                link.ok_or("a link needs h, v, width and height")
            }
            "anchor" => {
                let anchor = self.name.take().map(|name| Annotation::Anchor(name.into(), self.v));
                anchor.ok_or("an anchor needs a name")
            }
            "graphic" => {
                let corners =
                    self.corners.take().map(|all| all.map(|at| kurbo::Point::new(at.x, at.y)));
                let graphic =
                    self.file.take().zip(corners).map(|(file, at)| Annotation::Graphic(file, at));
                graphic.ok_or("a graphic needs a file and four corners")
            }
            _ => return None,
        })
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
        let transform =
            self.transform.map(|all| *all).filter(|&factors| factors != [1.0, 0.0, 0.0, 1.0]);
        let transform = transform.map(|[a, b, c, d]| kurbo::Affine::new([a, b, c, d, 0.0, 0.0]));
        if transform.is_some_and(|by| !by.determinant().is_normal()) {
            return Err("a transform must leave a mark some area");
        }
        Ok(Mark { transform: transform.map(Arc::new), ..Mark::new(shape, at, color) })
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

/// The same for a line of a later kind that is malformed.
fn unread(kind: &str, why: &str) -> Option<String> {
    let message = || format!("the trace has lines of the kind `{kind}` that are not read: {why}");
    LATER_KINDS.contains(&kind).then(message)
}

/// Each finding that it leaves in `reading` names a kind of line that was not read.
pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let (mut page, mut font) = (None::<Page>, None);
    let text = crate::text::normalized(bytes);
    for (at, number, text) in lines(&text).filter(|(.., line)| !line.trim_ascii().is_empty()) {
        let fault = |why: &str| {
            unreadable(at, format!("line {number} of the trace, {}: {why}", super::excerpt(text)))
        };
        let mut line = serde_json::from_slice::<Line<'_>>(text);
        let mut annotation = None;
        let passed_over = match &mut line {
            Ok(line) if line.kind() == "glyph" => None,
            Ok(line) => match line.annotation().transpose() {
                Ok(own) => {
                    annotation = own;
                    unknown(line.kind())
                }
                Err(why) => unread(line.kind(), why),
            },
            Err(_) => serde_json::from_slice(text).ok().and_then(|Kind { kind }| {
                unknown(&kind).or_else(|| unread(&kind, "a key has a value of the wrong type"))
            }),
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
                sheet: line
                    .sheet
                    .filter(|sides| sides.all(|inches| inches > 0.0 && inches <= SPECIAL_INCHES)),
                unit: line.inches_per_unit.filter(|unit| *unit > 0.0),
                ..Page::default()
            };
            if page.replace(next).is_some_and(|done| !sink(done)) {
                return Ok(());
            }
        } else {
            let Some(page) = &mut page else {
                let passed = reading.findings.last().map(|last| format!(", and {}", last.message));
                let passed = passed.unwrap_or_default();
                return Err(fault(&format!("a mark comes before the first page{passed}")));
            };
            match annotation {
                Some(annotation) => page.annotations.push(annotation),
                None => page.marks.push(line.mark(&mut font).map_err(fault)?),
            }
        }
    }
    page.map(sink);
    Ok(())
}
