//! Specials that turn and scale what follows them: dvipdfmx's, and the fixed phrases that `graphicx`
//! writes in PostScript for dvips and in SVG for dvisvgm.

use kurbo::{Affine, Point};

use super::dimensions::Dimensions;
use super::scan::Scanner;
use super::{Area, Context, Ignored, Nesting, Pair, Parsed, Row, Special, SpecialSet, Text};
use crate::limits;
use crate::mark::Transform;

pub(super) const PDF: Row = Row::new(Area::Transform, parse_pdf);
pub(super) const XETEX: Row = Row::new(Area::Transform, parse_xetex);
pub(super) const POSTSCRIPT: Row = Row::new(Area::Transform, parse_postscript);
pub(super) const SVG: Row = Row::new(Area::Transform, parse_svg);

const BEGIN: [&str; 4] = ["btrans", "bt", "begintrans", "begintransform"];
const END: [&str; 4] = ["etrans", "et", "endtrans", "endtransform"];

// In these phrases, `#` stands for a number.
const PS_ROTATE: &str =
    "ps: gsave currentpoint currentpoint translate # neg rotate neg exch neg exch translate";
const PS_SCALE: &str =
    "ps: currentpoint currentpoint translate # # scale neg exch neg exch translate";
const PS_SAVED_SCALE: &str =
    "ps: gsave currentpoint currentpoint translate # # scale neg exch neg exch translate";
const PS_UNSCALE: &str =
    "ps: currentpoint currentpoint translate 1 # div 1 # div scale neg exch neg exch translate";
const PS_RESTORES: [&str; 2] = ["ps: currentpoint grestore moveto", "ps: grestore"];
const SVG_ROTATE: &str = "dvisvgm: raw <g transform=\"translate({?x},{?y})scale(1,-1)rotate(#)\
    scale(-1,1)translate({?x},{?y})scale(-1)\">";
const SVG_SCALE: &str = "dvisvgm: raw <g transform=\"translate({?x},{?y})scale(#,#)scale(-1)\
    translate({?x},{?y})scale(-1)\">";

/// The numbers of a text that is this phrase, however it is spaced.
pub(super) fn phrase<const N: usize>(input: &mut Scanner<'_>, phrase: &str) -> Option<[f64; N]> {
    let mut numbers = Vec::new();
    for (index, part) in phrase.split('#').enumerate() {
        if index > 0 {
            numbers.push(input.maybe_number()?);
        }
        part.split_ascii_whitespace().all(|word| input.eat(word)).then_some(())?;
    }
    numbers.try_into().ok()
}

fn whole_phrase<const N: usize>(text: &[u8], words: &str) -> Option<[f64; N]> {
    let mut input = Scanner::new(text, "", "");
    phrase(&mut input, words).filter(|_| input.is_empty())
}

pub(super) fn opens_pdf_state(text: &[u8]) -> Option<bool> {
    match Scanner::after("pdf:", text, "").or_else(|| Scanner::after("x:", text, ""))?.0 {
        word if BEGIN.contains(&word) || ["gsave", "bcontent"].contains(&word) => Some(true),
        word if END.contains(&word) || ["grestore", "econtent"].contains(&word) => Some(false),
        _ => None,
    }
}

pub(super) fn opens_scale(text: &[u8]) -> Option<bool> {
    let is = |words| whole_phrase::<2>(text, words).is_some();
    if is(PS_SCALE) { Some(true) } else { is(PS_UNSCALE).then_some(false) }
}

struct Command {
    set: SpecialSet,
    action: Action,
}

enum Action {
    /// Applies a matrix about the current point, in big points with y upward. It saves the transform
    /// first if it opens a pair, and does so even if its matrix is malformed.
    Apply(Option<Pair>, Result<Affine, Ignored>),
    Restore(Pair),
}

fn command(set: SpecialSet, action: Action) -> Option<Parsed> {
    Some(Ok(Box::new(Command { set, action })))
}

fn turn([degrees]: [f64; 1]) -> Affine {
    Affine::rotate(degrees.to_radians())
}

fn scale([across, up]: [f64; 2]) -> Affine {
    Affine::scale_non_uniform(across, up)
}

fn parse_pdf(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("pdf:", text.bytes, "transform.pdf")?;
    let action = if BEGIN.contains(&word) {
        let matrix =
            Dimensions::read(&mut input).and_then(|all| input.end().map(|()| all.matrix()));
        Action::Apply(Some(Pair::PdfState), matrix)
    } else {
        END.contains(&word).then_some(Action::Restore(Pair::PdfState))?
    };
    command(SpecialSet::PdfTransform, action)
}

fn parse_xetex(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("x:", text.bytes, "transform.x")?;
    let action = match word {
        "scale" => Action::Apply(None, input.numbers().map(scale)),
        "rotate" => Action::Apply(None, input.numbers().map(turn)),
        "gsave" => Action::Apply(Some(Pair::PdfState), Ok(Affine::IDENTITY)),
        "grestore" => Action::Restore(Pair::PdfState),
        _ => return None,
    };
    command(SpecialSet::XTransform, action)
}

fn parse_postscript(Text { bytes, .. }: Text<'_>) -> Option<Parsed> {
    bytes.starts_with(b"ps:").then_some(())?;
    let scaling = |words| whole_phrase(bytes, words).map(scale);
    let saved = whole_phrase(bytes, PS_ROTATE).map(turn).or_else(|| scaling(PS_SAVED_SCALE));
    let unsaved = || scaling(PS_SCALE).or_else(|| scaling(PS_UNSCALE).map(Affine::inverse));
    let action = match saved {
        Some(matrix) => Action::Apply(Some(Pair::PsState), Ok(matrix)),
        None if PS_RESTORES.iter().any(|words| whole_phrase::<0>(bytes, words).is_some()) => {
            Action::Restore(Pair::PsState)
        }
        None => Action::Apply(None, Ok(unsaved()?)),
    };
    command(SpecialSet::PsTransform, action)
}

fn parse_svg(Text { bytes, .. }: Text<'_>) -> Option<Parsed> {
    bytes.starts_with(b"dvisvgm:").then_some(())?;
    let turned = whole_phrase(bytes, SVG_ROTATE).map(turn);
    let action = match turned.or_else(|| whole_phrase(bytes, SVG_SCALE).map(scale)) {
        Some(matrix) => Action::Apply(Some(Pair::SvgGroup), Ok(matrix)),
        None => whole_phrase::<0>(bytes, "dvisvgm: raw </g>")
            .map(|_| Action::Restore(Pair::SvgGroup))?,
    };
    command(SpecialSet::SvgTransform, action)
}

/// Whether a matrix neither enlarges nor reduces beyond our limit, nor moves further than a length
/// of `inch` pixels to the inch may be.
pub(super) fn is_moderate(matrix: Affine, inch: f64) -> bool {
    let is_bounded = |matrix: Affine| {
        matrix.as_coeffs()[..4].iter().all(|n| n.abs() <= limits::TRANSFORM_FACTOR)
    };
    let most = limits::TRANSFORM_FACTOR * limits::SPECIAL_INCHES * inch;
    is_bounded(matrix) && is_bounded(matrix.inverse()) && matrix.translation().length() <= most
}

/// The transform on a page.
#[derive(Default)]
pub(super) struct State {
    /// In pixels.
    matrix: Affine,
    saved: Vec<(Pair, Affine)>,
}

impl State {
    /// `None` while there is none.
    pub fn matrix(&self) -> Option<Affine> {
        (self.matrix != Affine::IDENTITY).then_some(self.matrix)
    }

    fn save(&mut self, pair: Pair) -> Result<(), Ignored> {
        if self.saved.len() == limits::TRANSFORM_DEPTH {
            let why = format!("{} transforms are open", limits::TRANSFORM_DEPTH);
            return Err(Ignored::because(limits::CLAUSE, "transform", &why));
        }
        self.saved.push((pair, self.matrix));
        Ok(())
    }

    fn saved(&mut self, pair: Pair) -> Option<Affine> {
        Some(self.saved.remove(self.saved.iter().rposition(|(own, _)| *own == pair)?).1)
    }
}

impl Context<'_, '_> {
    /// The current point's true place, before any transform.
    pub(super) fn point(&self) -> Point {
        let scale = self.state.lengths.unit;
        Point::new(f64::from(self.at.h.0) * scale, f64::from(self.at.v.0) * scale)
    }

    /// From big points about the current point, with y upward, to pixels before any transform.
    pub(super) fn big_points(&self) -> Affine {
        let point = self.state.lengths.inch / 72.0;
        Affine::translate(self.point().to_vec2()) * Affine::scale_non_uniform(point, -point)
    }

    fn set_transform(&mut self, matrix: Affine) -> Result<(), Ignored> {
        // A scaling and its inverse leave a trace of rounding.
        let mut errors = matrix.as_coeffs().into_iter().zip(Affine::IDENTITY.as_coeffs());
        let is_none = errors.all(|(own, none)| (own - none).abs() < 1e-7);
        let matrix = if is_none { Affine::IDENTITY } else { matrix };
        let scale = self.state.lengths.unit;
        if matrix == self.state.transform.matrix
            || self.output.transform((!is_none).then_some(Transform { matrix, scale }))
        {
            self.state.transform.matrix = matrix;
            return Ok(());
        }
        Err(Ignored::because("level0.2.8", "transform", "this device cannot turn or scale marks"))
    }

    /// Follows the groups of code that we do not know, so that their ends do not close ours.
    pub(super) fn follow_groups(&mut self, text: &[u8]) -> Result<(), Ignored> {
        let nesting = if self.state.transform.saved.is_empty() { None } else { Nesting::of(text) };
        let is_state =
            |one: &Nesting| matches!(one.pair, Pair::PdfState | Pair::PsState | Pair::SvgGroup);
        let Some(Nesting { pair, closes, opens }) = nesting.filter(is_state) else { return Ok(()) };
        if let Some(matrix) = (0..closes).map_while(|_| self.state.transform.saved(pair)).last() {
            self.set_transform(matrix)?;
        }
        (0..opens).try_for_each(|_| self.state.transform.save(pair))
    }
}

impl Special for Command {
    fn set(&self) -> Option<SpecialSet> {
        match self.action {
            Action::Apply(_, Ok(matrix)) => is_moderate(matrix, 72.0).then_some(self.set),
            Action::Apply(_, Err(_)) => None,
            Action::Restore(_) => Some(self.set),
        }
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        let (name, state) = (context.name(), &mut context.state.transform);
        let matrix = match &self.action {
            Action::Restore(pair) => state.saved(*pair).ok_or_else(|| {
                Ignored::because("transform.nesting", &name, "no transform is open on this page")
            })?,
            Action::Apply(pair, own) => {
                pair.map_or(Ok(()), |pair| state.save(pair))?;
                let (outer, frame) = (state.matrix, context.big_points());
                let matrix = outer * frame * own.clone()? * frame.inverse();
                if !matrix.determinant().is_normal() {
                    return Err(Ignored::because("transform.nesting", &name, "it scales by zero"));
                } else if !is_moderate(matrix, context.state.lengths.inch) {
                    let why = format!("it scales by over {}, in all", limits::TRANSFORM_FACTOR);
                    return Err(Ignored::because(limits::CLAUSE, &name, &why));
                }
                matrix
            }
        };
        context.set_transform(matrix)
    }
}
