//! What is said of a font that is missing in whole or in part, or that comes at another size.

use crate::Diagnostic;
use crate::diagnostic::{quoted, quoted_end};
use crate::dvi::NativeFont;
use crate::font::{FontFiles, FontRequest, RESOLUTION_TOLERANCE};

const CLAUSE: &str = "level0.4.4";

/// `wanted` is the resolution that the document asks for, which the request may have changed.
pub(super) fn remark(
    request: &FontRequest,
    wanted: f64,
    files: &FontFiles,
    needs_bitmaps: bool,
) -> Option<Diagnostic> {
    let name = quoted(request.name.as_bytes());
    let has_shapes = files.raster.is_some() || files.packets.is_some();
    let lost =
        |message| Some(Diagnostic { loses_text: true, ..Diagnostic::warning(CLAUSE, message) });
    if NativeFont::is_name(&request.name) {
        let file = quoted_end(NativeFont::parse(&request.name).ok()?.file);
        let why = if files.paths.is_empty() { "was not found" } else { "cannot be used" };
        return lost(format!("the OpenType font {file} {why}; its characters are left out"))
            .filter(|_| !files.has_metrics());
    }
    if !has_shapes && !files.has_metrics() {
        return lost(format!("font {name} was not found; its characters are left out"));
    }
    let dpi = request.resolution?;
    if !has_shapes {
        let message = match &files.wide {
            // It says nothing of the size, so that it is said once.
            Some(wide) if wide.is_jfm() || files.outlines.is_some() => {
                let mapped = files.outlines.as_ref().and_then(|font| font.names.first());
                let cause = mapped.map_or("no map gives it a font and a CMap".into(), |font| {
                    format!("its map names {}, which is not installed", quoted(font.as_bytes()))
                });
                let kind = wide.kind.name();
                format!("the {kind} font {name} keeps its widths, but has no glyphs: {cause}")
            }
            _ if needs_bitmaps => {
                format!("font {name} was not found at {dpi:.0} dpi; its characters are left blank")
            }
            wide => {
                let kind = wide.as_ref().map_or("TFM", |wide| wide.kind.name());
                format!(
                    "font {name} was not found at {dpi:.0} dpi; its {kind} widths stand in for escapements"
                )
            }
        };
        return Some(Diagnostic::warning(CLAUSE, message));
    }
    (files.raster.is_some() && (wanted - dpi).abs() > dpi * RESOLUTION_TOLERANCE).then(|| {
        let sizes = format!("is wanted at {wanted:.1} dpi, but is printed at {dpi:.1} dpi");
        Diagnostic::warning("dviplus.magnification", format!("font {name} {sizes}"))
    })
}
