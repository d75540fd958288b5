//! The outlines of the PostScript fonts that troff's descriptions name, as Ghostscript has them.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSearch, FontSource, Outline, OutlineFont};
use dvitrip_driver::read_input;
use kurbo::Affine;

use super::readable;
use crate::format::Format;
use crate::model::{Body, Page, point};
use crate::read::Reading;
use crate::read::troff::Face;

/// The specimen is read at one pixel to the point.
const DPI: u32 = 72;
/// Its size of type, and how far from the left and the bottom all its glyphs stand.
const EM: f64 = 100.0;
const MARGIN: f64 = 300.0;

/// By their PostScript names. A font that Ghostscript lacks has no glyphs.
pub struct PostScriptFonts(BTreeMap<Arc<str>, Arc<OutlineFont>>);

/// A name for PostScript, in which no byte can be taken for code.
fn name(bytes: &[u8]) -> String {
    format!("<{}> cvn", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}

/// The program that the device's `download` file gives for a font.
fn program(font: &str, folders: &[PathBuf]) -> Option<Vec<u8>> {
    let all = |name: &str| {
        Vec::from_iter(folders.iter().filter_map(|folder| read_input(&folder.join(name)).ok()))
    };
    let list = String::from_utf8_lossy(&all("download").join(&b'\n')).into_owned();
    let entries = list.lines().filter(|line| !line.starts_with('#')).map(str::split_whitespace);
    // gropdf marks with a star the fonts that it need not embed.
    let path = entries.map(Vec::from_iter).find_map(|words| match words[..] {
        [own, path] if own == font => Some(path.trim_start_matches('*')),
        _ => None,
    })?;
    let bytes = all(path).into_iter().next()?;
    let (mut rest, mut text) = (&bytes[..], Vec::new());
    // A PFB file is the same program in segments.
    while let [0x80, 1 | 2, a, b, c, d, after @ ..] = rest {
        let (segment, next) =
            after.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)?;
        text.extend(segment);
        rest = next;
    }
    Some(if text.is_empty() { bytes } else { text })
}

/// A page for each font, on which a glyph's colour tells which it is.
fn specimen(faces: &[Rc<Face>], folders: &[PathBuf]) -> Result<Vec<u8>> {
    let mut out = b"%!PS\n".to_vec();
    for face in faces {
        out.extend(program(&face.name, folders).unwrap_or_default());
        let font = name(face.name.as_bytes());
        // Without the test, Ghostscript would take Courier for a font that it lacks.
        writeln!(out, "\nFontDirectory {font} known {font} /Font resourcestatus {{pop pop true}}")?;
        writeln!(out, "{{false}} ifelse or {{ {font} {EM} selectfont")?;
        for (index, entity) in face.entities.values().enumerate() {
            writeln!(out, "{} 255 div {} 255 div 1 setrgbcolor", index / 256, index % 256)?;
            writeln!(out, "{MARGIN} {MARGIN} moveto {} glyphshow", name(entity))?;
        }
        writeln!(out, "}} if showpage")?;
    }
    Ok(out)
}

fn outlines(face: &Face, page: &Page) -> OutlineFont {
    let (entities, height) = (Vec::from_iter(&face.entities), page.drawn_size().y);
    let glyph = |(&code, entity): (&i32, &Vec<u8>), path| {
        (code, Outline { name: String::from_utf8_lossy(entity).into_owned(), path, width: 0.0 })
    };
    let drawn = page.marks.iter().filter_map(|mark| {
        let (at, Body::Outline(outline)) = (mark.at.units?, &mark.drawing()?.body) else {
            return None;
        };
        let (index, origin) =
            (u16::from_be_bytes([mark.color[0], mark.color[1]]), point(MARGIN, height - MARGIN));
        let to_ems =
            Affine::scale_non_uniform(EM.recip(), -EM.recip()) * Affine::translate(at - origin);
        Some(glyph(*entities.get(usize::from(index))?, to_ems * &outline.path))
    });
    let mut glyphs: BTreeMap<_, _> = drawn.collect();
    // The others are blank, unless the whole font is absent.
    for &entity in entities.iter().filter(|_| !page.marks.is_empty()) {
        let (code, blank) = glyph(entity, Default::default());
        glyphs.entry(code).or_insert(blank);
    }
    let names = vec![face.name.to_string()];
    OutlineFont { names, glyphs, extension: 1.0, ..OutlineFont::default() }
}

impl PostScriptFonts {
    /// `folders` are those of the device.
    pub fn new(faces: &[Rc<Face>], folders: &[PathBuf]) -> Result<Self> {
        let (mut fonts, specimen) =
            (BTreeMap::<_, Arc<OutlineFont>>::new(), specimen(faces, folders)?);
        if faces.is_empty() {
            return Ok(Self(fonts));
        }
        let failed = |fault| anyhow!("the document's fonts cannot be read: {fault}");
        let (format, pdf) = readable(Format::Ps, &specimen, DPI, true)?.map_err(failed)?;
        let (mut none, mut faces) = (FontSearch::new([]), faces.iter());
        let mut add = |page: Page| {
            let Some(face) = faces.next() else { return false };
            // Two descriptions may share one font.
            let mut font = outlines(face, &page);
            font.glyphs
                .extend(fonts.get(&face.name).into_iter().flat_map(|old| old.glyphs.clone()));
            fonts.insert(face.name.clone(), Arc::new(font));
            true
        };
        format.read(&pdf, &mut Reading::new(DPI, &mut none), &mut add).map_err(failed)?;
        Ok(Self(fonts))
    }
}

impl FontSource for PostScriptFonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = FontFiles::default();
        files.outlines = self.0.get(&*request.name).cloned();
        files
    }
}
