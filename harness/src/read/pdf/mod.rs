//! PDF, through hayro's interpreter.
//!
//! That forgives what it can, so `frame` checks the file as a whole and `content` each page first.
//! `painter` takes what the interpreter draws, `fonts` knows the fonts that are only named, and
//! `links` reads the annotations.

mod cids;
mod content;
mod fonts;
mod frame;
mod links;
mod painter;

use std::sync::{Arc, Mutex, PoisonError};

use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};
use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RenderContent,
    TransformExt, interpret_page,
};
use kurbo::{Affine, Rect};

use super::drawn::{self, Canvas, Language, Remark};
use super::{Reading, Result, Sink};
use fonts::Fonts;
use links::Links;
use painter::Painter;

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    drawn::read(Language::Pdf, bytes, reading, sink)
}

/// The pixels in one of a page's units.
fn scale(page: &Page<'_>, dpi: u32) -> f64 {
    page.raw().get::<f64>(b"UserUnit").unwrap_or(1.0) * f64::from(dpi) / 72.0
}

fn to_pixels(page: &Page<'_>, dpi: u32) -> Affine {
    Affine::scale(scale(page, dpi)) * page.initial_transform(true).to_kurbo()
}

pub(super) fn draw(bytes: &[u8], canvas: &mut Canvas<'_>) -> Result<(), Remark> {
    frame::check(bytes)?;
    let pdf = Pdf::new(bytes.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => Remark::Limit("it is encrypted, with a password".into()),
        LoadPdfError::Invalid => Remark::invalid("its trailer does not lead to a tree of pages"),
    })?;
    let (warnings, mut fonts) = (Arc::new(Mutex::new(Vec::new())), Fonts::default());
    let heard = warnings.clone();
    let settings = InterpreterSettings {
        font_resolver: fonts.resolver(),
        warning_sink: Arc::new(move |warning| {
            heard.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
        }),
        // A link's border is an annotation's, and no ink of the page.
        render_content: RenderContent::PAGE,
        ..InterpreterSettings::default()
    };
    let (cache, mut procedures) = (InterpreterCache::new(), painter::Procedures::new());
    let links = Links::new(&pdf, canvas.dpi);
    for page in pdf.pages().iter() {
        let (scale, to_pixels) = (scale(page, canvas.dpi), to_pixels(page, canvas.dpi));
        let (width, height) = page.render_dimensions();
        let sheet = Rect::new(0.0, 0.0, width.into(), height.into()).scale_from_origin(scale);
        canvas.begin_page(sheet.x1, sheet.y1);
        let texts = content::survey(page, &mut fonts, canvas)?;
        links.annotate(page, to_pixels, canvas);
        let mut context = Context::new(to_pixels, sheet, &cache, pdf.xref(), settings.clone());
        let mut painter = Painter::new(canvas, &fonts, texts, &mut procedures);
        interpret_page(page, &mut context, &mut painter);
        painter.finish()?;
        for warning in warnings.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            canvas.pass_over(match warning {
                InterpreterWarning::UnsupportedFont => "a font of PDF that it cannot load",
                _ => "an image of PDF that it cannot decode",
            });
        }
        if !canvas.end_page()? {
            break;
        }
    }
    Ok(())
}
