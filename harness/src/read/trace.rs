//! The trace: JSON Lines, with one object for each page and mark.

use std::borrow::Cow;
use std::sync::Arc;

use dvitrip_driver::Diagnostic;
use serde::Deserialize;

use super::{Sink, lines, unreadable};
use crate::page::{BLACK, Drawn, Ink, Mark, MarkPage, Place, Rgb, Seen, What};

type Paths = Vec<Vec<[f64; 2]>>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line<'a> {
    #[serde(borrow)]
    kind: Cow<'a, str>,
    counts: Option<Vec<i64>>,
    inches_per_unit: Option<f64>,
    background: Option<String>,
    #[serde(borrow)]
    font: Cow<'a, str>,
    size: Option<f64>,
    code: Option<i32>,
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
    pen: f64,
    paths: Paths,
    polygons: Paths,
    left: i64,
    top: i64,
    rows: Vec<String>,
}

fn hex(text: &str) -> Option<Vec<u8>> {
    text.as_bytes()
        .chunks(2)
        .map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
        .collect()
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
    let both = |[x, y]: [Option<f64>; 2]| Some([x?, y?].map(|n| n.clamp(-1e15, 1e15)));
    let place = Place {
        units: both(units),
        pixels: both(pixels).map(|pair| pair.map(|n| n.round() as i64)),
    };
    if place == Place::default() { Err(lack) } else { Ok(place) }
}

impl Line<'_> {
    /// `None` for a kind of line that only a later release knows.
    fn mark(self, last_font: &mut Option<Arc<str>>) -> Result<Option<Mark>, &'static str> {
        let color = color(self.color.as_deref())?.unwrap_or(BLACK);
        let figure = |drawn| Ok(Some(Mark::figure(drawn, color, self.shade)));
        let what = match &*self.kind {
            "glyph" => {
                if last_font.as_deref() != Some(&self.font) {
                    *last_font = (!self.font.is_empty()).then(|| self.font.into());
                }
                What::Glyph {
                    font: last_font.clone(),
                    size: self.size,
                    code: self.code.ok_or("a glyph needs a code")?,
                }
            }
            "rule" => What::Rule(place(
                [self.width, self.height],
                [self.pixel_width, self.pixel_height],
                "a rule needs width and height, or pixel_width and pixel_height",
            )?),
            "stroke" => return figure(Drawn::Stroke { paths: self.paths, pen: self.pen }),
            "fill" => return figure(Drawn::Fill(self.polygons)),
            "image" => {
                let length = self.rows.first().map_or(0, String::len);
                let bytes = hex(&self.rows.concat())
                    .filter(|_| self.rows.iter().all(|row| row.len() == length))
                    .ok_or("an image needs rows of equally many hex digits")?;
                return figure(Drawn::Pixels(
                    [self.left, self.top],
                    Ink::from_bytes([length as i64 * 4, self.rows.len() as i64], &bytes, false),
                ));
            }
            "" => return Err("each line needs a kind"),
            _ => return Ok(None),
        };
        Ok(Some(Mark {
            what,
            at: place([self.h, self.v], [self.hh, self.vv], "a mark needs h and v, or hh and vv")?,
            color,
        }))
    }
}

pub fn read(bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Diagnostic> {
    let (mut page, mut font) = (None::<MarkPage>, None);
    let text = crate::files::normalized(bytes);
    for (at, number, text) in lines(&text).filter(|(.., line)| !line.trim_ascii().is_empty()) {
        let fault = |why: &str| {
            unreadable(at, format!("line {number} of the trace, {}: {why}", super::excerpt(text)))
        };
        let line: Line<'_> = serde_json::from_slice(text).map_err(|error| {
            fault(error.to_string().split(" at line").next().unwrap_or_default())
        })?;
        if line.kind == "page" {
            let background = color(line.background.as_deref()).map_err(fault)?;
            let next = MarkPage {
                counts: line.counts,
                unit: line.inches_per_unit.filter(|unit| *unit > 0.0),
                background,
                ..MarkPage::default()
            };
            if page.replace(next).is_some_and(|done| !sink(Seen::Marks(done))) {
                return Ok(());
            }
        } else if let Some(mark) = line.mark(&mut font).map_err(fault)? {
            page.as_mut()
                .ok_or_else(|| fault("a mark comes before the first page"))?
                .marks
                .push(mark);
        }
    }
    page.map(|last| sink(Seen::Marks(last)));
    Ok(())
}
