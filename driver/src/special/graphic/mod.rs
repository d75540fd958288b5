//! Specials that include a graphic: dvips's `PSfile`, dvipdfmx's `pdf:image` and `pdf:epdf`, and what
//! `graphicx` writes for dvisvgm. `psfile`, `pdf` and `svg` each read one form and lay it out.

mod pdf;
mod psfile;
mod svg;

use std::collections::HashMap;
use std::rc::Rc;

use kurbo::{Affine, Rect, Vec2};

pub use psfile::EpsOrigin;

use super::transform::is_moderate;
use super::{Area, Context, Ignored, Includes, Row, Special, SpecialSet, files};
use crate::diagnostic::quoted;
use crate::graphic::{Format, Graphic, GraphicUse, Refusal, Selection, Source};
use crate::limits;

pub(super) const PSFILE: Row = Row::new(Area::Image, psfile::parse);
pub(super) const PDF: Row = Row::new(Area::Image, pdf::parse);
pub(super) const PDFFILE: Row = Row::new(Area::Image, psfile::parse_pdffile);
pub(super) const SVG: Row = Row::new(Area::Image, svg::parse);

const CLAUSE: &str = "image.missing";
/// The files that are kept for the next time, and the bytes of them all.
const KEPT_FILES: usize = 8;
const KEPT_BYTES: usize = 32 << 20;

/// How a file lies about the current point. Lengths are in big points, with y upward.
struct Layout {
    /// From the figure's own space to the page.
    matrix: Affine,
    /// The box that the document gives it, in that space.
    frame: Rect,
    /// Where its pixels lie there.
    area: Rect,
    /// What is added to a place there to get the same place in an EPS file.
    shift: Vec2,
    /// From the unit square to the part of the page that may show it.
    clip: Option<Affine>,
}

/// From the unit square to a rectangle.
fn spanning(area: Rect) -> Affine {
    Affine::new([area.width(), 0.0, 0.0, area.height(), area.x0, area.y0])
}

/// One form's keys.
trait Form {
    /// The set that a driver must claim for a file of this format, if any does.
    fn set(&self, format: Format) -> Option<SpecialSet>;

    fn selection(&self) -> Selection {
        Selection::default()
    }

    /// `None` if neither the keys nor the file tell its size.
    fn layout(&self, source: &Source, context: &Context<'_, '_>) -> Option<Layout>;
}

struct Inclusion<F> {
    file: String,
    form: F,
}

/// The files that were read lately.
#[derive(Default)]
pub(super) struct Cache(HashMap<(String, Selection), Result<Rc<Source>, Refusal>>);

fn read(name: &str, includes: &Includes<'_>) -> Result<Vec<u8>, Refusal> {
    if name.starts_with('`') {
        return Err(Refusal::Broken("is a command, and none is ever run".into()));
    }
    let plain = name.trim_start_matches("./");
    if let Some((_, bytes)) = includes.files.iter().find(|(own, _)| own == plain) {
        return Ok(bytes.clone());
    }
    let path = files::find(&[name.to_owned()], includes.folders);
    let path = path.ok_or(Refusal::Broken(files::NOT_FOUND.into()))?;
    if path.metadata().is_ok_and(|file| file.len() > limits::IMAGE_BYTES) {
        return Err(Refusal::Limit(format!("has over {} MiB", limits::IMAGE_BYTES >> 20)));
    }
    crate::read_input(&path).map_err(|error| Refusal::Broken(format!("cannot be read: {error}")))
}

impl Cache {
    fn get(
        &mut self,
        name: &str,
        part: Selection,
        includes: &Includes<'_>,
    ) -> Result<Rc<Source>, Refusal> {
        let key = (name.to_owned(), part);
        let bytes: usize = self.0.values().flatten().map(|source| source.length()).sum();
        if !self.0.contains_key(&key) && (self.0.len() == KEPT_FILES || bytes > KEPT_BYTES) {
            self.0.clear();
        }
        let load = || Ok(Rc::new(Source::new(read(name, includes)?, part)?));
        self.0.entry(key).or_insert_with(load).clone()
    }
}

impl<F: Form> Inclusion<F> {
    fn warning(&self, command: &str, refusal: Refusal) -> Ignored {
        let file = quoted(self.file.as_bytes());
        match refusal {
            Refusal::Broken(why) => Ignored::because(CLAUSE, command, &format!("{file} {why}")),
            Refusal::Limit(why) => {
                Ignored::because(limits::CLAUSE, command, &format!("{file} {why}"))
            }
            Refusal::Unpainted(why) => {
                let message = format!("{file} is drawn as a box: {why}");
                Ignored { clause: CLAUSE, message, group: None }
            }
        }
    }

    fn place(&self, context: &mut Context<'_, '_>, usage: GraphicUse) -> Result<(), Refusal> {
        let state = &mut *context.state;
        let source = state.graphics.get(&self.file, self.form.selection(), &state.includes)?;
        let layout = self.form.layout(&source, context);
        let layout = layout.ok_or(Refusal::Broken("has no size that can be found".into()))?;
        let page = context.state.transform.matrix().unwrap_or_default() * context.big_points();
        let (by, inch) = (page * layout.matrix, context.state.lengths.true_inch);
        // Each side must lie between a thousandth of a pixel and the greatest length of a special.
        let in_inches = |area: Rect| Affine::scale(10.0 / inch) * by * spanning(area);
        if ![layout.frame, layout.area].into_iter().all(|area| is_moderate(in_inches(area), 1.0)) {
            let most = limits::SPECIAL_INCHES;
            return Err(Refusal::Limit(format!("would have no size, or one of over {most} in")));
        }
        let [a, b, c, d, ..] = by.as_coeffs();
        let paint = || source.paint(layout.area + layout.shift, Vec2::new(a.hypot(b), c.hypot(d)));
        let pixmap = (usage == GraphicUse::Painted).then(paint).transpose();
        let placed = pixmap.clone().ok().flatten().map(|pixmap| {
            let [width, height] = [pixmap.width, pixmap.height].map(f64::from);
            let from_pixels = Affine::new([width.recip(), 0.0, 0.0, -height.recip(), 0.0, 1.0]);
            (pixmap, by * spanning(layout.area) * from_pixels)
        });
        let (file, frame) = (self.file.clone(), by * spanning(layout.frame));
        let clip = layout.clip.map(|clip| page * clip);
        context.output.graphic(&Graphic {
            file,
            frame,
            is_exact: source.is_exact(),
            clip,
            pixmap: placed,
        });
        pixmap.map(drop).map_err(|refusal| match refusal {
            Refusal::Broken(why) | Refusal::Limit(why) => Refusal::Unpainted(format!("it {why}")),
            unpainted => unpainted,
        })
    }
}

impl<F: Form> Special for Inclusion<F> {
    fn set(&self) -> Option<SpecialSet> {
        self.form.set(Format::named(&self.file))
    }

    fn may_draw(&self) -> bool {
        true
    }

    fn file(&self) -> Option<&str> {
        Some(&self.file)
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        let command = context.name();
        match context.output.graphic_use() {
            GraphicUse::Nothing => {
                Err(Ignored::because("level0.2.8", &command, "this device shows no graphics"))
            }
            usage => self.place(context, usage).map_err(|refusal| self.warning(&command, refusal)),
        }
    }
}

/// The name of the graphic that a special includes.
pub fn included_file(text: &[u8]) -> Option<String> {
    super::set::parse(text)?.1.ok()?.file().map(str::to_owned)
}
