//! dvips's `PSfile`, and dvisvgm's `pdffile`, which has the same keys.

use kurbo::{Affine, Rect, Vec2};

use super::{Form, Inclusion, Layout, spanning};
use crate::graphic::{Format, Selection, Source};
use crate::special::scan::Scanner;
use crate::special::{Context, Ignored, Parsed, SpecialSet, Text};

const CLAUSE: &str = "image.psfile";
/// What dvips clips to, where only one of `hsize` and `vsize` is given.
const LETTER: Rect = Rect::new(0.0, 0.0, 612.0, 792.0);
/// The share of its size by which an EPS figure is painted beyond its box, unless it is clipped.
const OVERHANG: f64 = 0.25;

/// The point of an EPS file from which the keys of `PSfile` measure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EpsOrigin {
    /// Whichever the document seems to be written for.
    #[default]
    Guessed,
    /// PostScript's own, as in dvips.
    PostScript,
    /// The corner of the file's `%%BoundingBox`, to which dvipdfmx crops it. `graphicx` allows for that.
    Cropped,
}

#[derive(Default)]
struct Keys {
    is_pdffile: bool,
    /// `llx`, `lly`, `urx` and `ury`.
    corners: [Option<f64>; 4],
    /// Each of these is a pair for across and up: `rwi` and `rhi`, and so on.
    tenths: [Option<f64>; 2],
    offsets: [Option<f64>; 2],
    percents: [Option<f64>; 2],
    window: [Option<f64>; 2],
    angle: Option<f64>,
    page: Option<f64>,
    clips: bool,
}

fn read(text: Text<'_>, is_pdffile: bool) -> Result<Inclusion<Keys>, Ignored> {
    let mut input = Scanner::new(&text.bytes[text.word.len()..], CLAUSE, text.word);
    let start = input.clone();
    let file = if input.eat("=") { input.quoted()? } else { &[] };
    if file.is_empty() {
        return Err(start.lacks("`=` and a file's name"));
    }
    let mut keys = Keys { is_pdffile, ..Keys::default() };
    while !input.is_empty() {
        let before = input.clone();
        let slot = match input.word().unwrap_or_default().to_ascii_lowercase().as_str() {
            "clip" => {
                keys.clips = true;
                continue;
            }
            "llx" => &mut keys.corners[0],
            "lly" => &mut keys.corners[1],
            "urx" => &mut keys.corners[2],
            "ury" => &mut keys.corners[3],
            "rwi" => &mut keys.tenths[0],
            "rhi" => &mut keys.tenths[1],
            "hoffset" => &mut keys.offsets[0],
            "voffset" => &mut keys.offsets[1],
            "hscale" => &mut keys.percents[0],
            "vscale" => &mut keys.percents[1],
            "hsize" => &mut keys.window[0],
            "vsize" => &mut keys.window[1],
            "angle" => &mut keys.angle,
            "page" if is_pdffile => &mut keys.page,
            _ => return Err(before.lacks("a key such as llx, rwi or angle")),
        };
        input.eat("=");
        let before = input.clone();
        let mut value = Scanner::new(input.quoted()?, CLAUSE, text.word);
        let number = value.maybe_number().filter(|_| value.is_empty());
        *slot = Some(number.ok_or_else(|| before.lacks("a number"))?);
    }
    keys.tenths = keys.tenths.map(|side| side.filter(|&side| side != 0.0));
    Ok(Inclusion { file: String::from_utf8_lossy(file).into_owned(), form: keys })
}

pub(super) fn parse(text: Text<'_>) -> Option<Parsed> {
    text.word.eq_ignore_ascii_case("psfile").then(|| Ok(Box::new(read(text, false)?) as _))
}

pub(super) fn parse_pdffile(text: Text<'_>) -> Option<Parsed> {
    (text.word == "pdffile").then(|| Ok(Box::new(read(text, true)?) as _))
}

impl Keys {
    fn frame(&self) -> Option<Rect> {
        let [left, bottom, right, top] = self.corners;
        Some(Rect::new(left.unwrap_or(0.0), bottom.unwrap_or(0.0), right?, top?))
    }

    fn is_cropped(&self, source: &Source, context: &Context<'_, '_>) -> bool {
        let from_zero = source.area.map(|area| area.with_origin((0.0, 0.0)));
        let is_whole = from_zero.zip(self.frame()).is_some_and(|(own, given)| {
            given.origin() == own.origin() && (given.size() - own.size()).to_vec2().length() < 0.1
        });
        // dvipdfmx runs MetaPost's figures by itself.
        let is_converted = source.format == Format::Eps && !source.is_metapost();
        is_converted
            && match context.state.includes.eps_origin {
                EpsOrigin::Guessed => context.state.is_for_dvipdfmx.unwrap_or(is_whole),
                origin => origin == EpsOrigin::Cropped,
            }
    }
}

impl Form for Keys {
    fn set(&self, format: Format) -> Option<SpecialSet> {
        let is_given = |keys: &[Option<f64>]| keys.iter().any(Option::is_some);
        let is_plain = !self.corners.contains(&None)
            && is_given(&self.tenths)
            && !is_given(&[self.offsets, self.percents, [self.angle; 2]].concat());
        match (format, self.is_pdffile, is_plain) {
            // Each driver reads `hsize` and `vsize` in a way of its own.
            _ if is_given(&self.window) => None,
            (Format::Pdf, true, true) => Some(SpecialSet::PdfFile),
            (Format::Eps, false, true) => Some(SpecialSet::PsFile),
            (Format::Eps, false, false) => Some(SpecialSet::PsFileKeys),
            (Format::Png | Format::Jpeg, false, true) => Some(SpecialSet::PsFileBitmap),
            _ => None,
        }
    }

    fn selection(&self) -> Selection {
        Selection { page: (self.page.unwrap_or(1.0) as u32).max(1), ..Selection::default() }
    }

    fn layout(&self, source: &Source, context: &Context<'_, '_>) -> Option<Layout> {
        let is_cropped = self.is_cropped(source, context);
        let shift =
            source.area.filter(|_| is_cropped).map_or(Vec2::ZERO, |area| area.origin().to_vec2());
        let own = source.area.map(|area| area - shift);
        let frame = self.frame().or(own).or((source.format == Format::Eps).then_some(LETTER))?;
        let sides = [frame.width(), frame.height()];
        let fit = match [0, 1].map(|i| Some(self.tenths[i]? / 10.0 / sides[i])) {
            [None, None] => Affine::IDENTITY,
            [across, up] => Affine::scale_non_uniform(across.or(up)?, up.or(across)?)
                .pre_translate(-frame.origin().to_vec2()),
        };
        let [across, up] = self.percents.map(|percent| percent.unwrap_or(100.0) / 100.0);
        let [right, above] = self.offsets.map(|offset| offset.unwrap_or(0.0));
        let matrix = Affine::translate((right, above))
            * Affine::scale_non_uniform(across, up)
            * Affine::rotate(self.angle.unwrap_or(0.0).to_radians())
            * fit;
        let all = own.map_or(frame.abs(), |own| own.union(frame.abs()));
        let area = match source.format {
            Format::Png | Format::Jpeg => frame,
            Format::Eps if self.clips && !is_cropped => frame.abs(),
            Format::Eps if !is_cropped => {
                all.inflate(OVERHANG * all.width(), OVERHANG * all.height())
            }
            Format::Eps | Format::Pdf => own.unwrap_or(frame),
        };
        let clip = match self.window {
            _ if self.clips => Some(matrix * spanning(frame)),
            [None, None] => None,
            [width, height] => Some(spanning(
                LETTER.with_size((width.unwrap_or(LETTER.x1), height.unwrap_or(LETTER.y1))),
            )),
        };
        Some(Layout { matrix, frame, area, shift, clip })
    }
}
