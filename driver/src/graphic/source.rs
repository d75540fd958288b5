//! An included file: its format, its own size, and its pixels.

use std::cell::RefCell;
use std::rc::Rc;

use kurbo::{Rect, Size, Vec2};
use memchr::memmem;

use super::{Pixmap, ghostscript, pixmap};

/// Ghostscript paints no more pixels than this for one file. A larger figure is magnified.
const PAINTED_PIXELS: f64 = 20e6;
/// What an EPS file with a preview starts with. The offset and length of its PostScript follow.
const PREVIEW: [u8; 4] = [0xc5, 0xd0, 0xd3, 0xc6];

/// What kind of file is included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    Eps,
    Pdf,
    Png,
    Jpeg,
}

impl Format {
    /// By a file's contents.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [b'%', b'!', ..] => Some(Self::Eps),
            _ if bytes.starts_with(&PREVIEW) => Some(Self::Eps),
            [b'%', b'P', b'D', b'F', ..] => Some(Self::Pdf),
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            _ => None,
        }
    }

    /// By a file's name. dvips takes any other name for that of PostScript.
    pub fn named(name: &str) -> Self {
        match name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "pdf" | "ai" => Self::Pdf,
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            _ => Self::Eps,
        }
    }

    /// Whether it can be painted without Ghostscript.
    pub fn has_pixels(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg)
    }
}

/// Why a file is not shown. Each text goes on from the file's name.
#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    Broken(String),
    Limit(String),
    /// Nothing is known against the file, but we lack the means. This text stands by itself.
    Unpainted(String),
}

/// One of the boxes of a PDF page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum PageBox {
    Media,
    #[default]
    Crop,
    Art,
    Trim,
    Bleed,
}

/// The part of a PDF file that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    /// From 1.
    pub page: u32,
    pub page_box: PageBox,
}

impl Default for Selection {
    fn default() -> Self {
        Self { page: 1, page_box: PageBox::default() }
    }
}

/// What was painted, in which area and at how many pixels.
type Painting = (Rect, Size, Result<Rc<Pixmap>, Refusal>);

pub(crate) struct Source {
    pub format: Format,
    bytes: Vec<u8>,
    selection: Selection,
    /// Its own box, in big points with y upward, if it tells.
    pub area: Option<Rect>,
    /// Whether that rests on a resolution of 72 dpi, though the file may state another in Exif.
    pub is_guessed: bool,
    /// A logo comes on every page at one size.
    last: RefCell<Option<Painting>>,
}

/// The PostScript of an EPS file, without its preview.
fn postscript(bytes: Vec<u8>) -> Result<Vec<u8>, Refusal> {
    let Some(header) = bytes.strip_prefix(&PREVIEW) else { return Ok(bytes) };
    let part = || {
        let [start, length] = *header.as_chunks().0.first_chunk()?;
        let [start, length] = [start, length].map(|word| u32::from_le_bytes(word) as usize);
        Some(bytes.get(start..)?.get(..length)?.to_vec())
    };
    part().ok_or(Refusal::Broken("ends before the PostScript that its header promises".into()))
}

/// Four numbers at the start of a text, as a rectangle that is not empty.
pub(super) fn rectangle(text: &[u8]) -> Option<Rect> {
    let text = String::from_utf8_lossy(&text[..text.len().min(200)]);
    let words = text.split(|c: char| c.is_ascii_whitespace() || "[]%".contains(c));
    let mut numbers = words.filter(|word| !word.is_empty()).map(|word| word.parse().ok());
    let mut next = || numbers.next().flatten();
    let area = Rect::new(next()?, next()?, next()?, next()?).abs();
    (area.is_finite() && area.area() > 0.0).then_some(area)
}

/// The first that has numbers, since the header may only say `(atend)`.
fn bounding_box(code: &[u8]) -> Option<Rect> {
    const COMMENT: &[u8] = b"%%BoundingBox:";
    let mut boxes =
        memmem::find_iter(code, COMMENT).map(|at| rectangle(&code[at + COMMENT.len()..]));
    // Before the trailer come those of the figures that it includes.
    boxes.next()?.or_else(|| boxes.flatten().last())
}

impl Source {
    pub fn new(bytes: Vec<u8>, selection: Selection) -> Result<Self, Refusal> {
        let format =
            Format::of(&bytes).ok_or(Refusal::Broken("is not EPS, PDF, PNG or JPEG".into()))?;
        let bytes = if format == Format::Eps { postscript(bytes)? } else { bytes };
        let (area, is_guessed) = match format {
            Format::Eps => (bounding_box(&bytes), false),
            Format::Pdf => (ghostscript::page_area(&bytes, selection)?, false),
            Format::Png | Format::Jpeg => {
                let pixmap::Header { size, density, .. } = pixmap::header(format, &bytes)?;
                let [width, height] =
                    [0, 1].map(|i| f64::from(size[i]) * density.map_or(1.0, |dpi| 72.0 / dpi[i]));
                let has_exif = memmem::find(&bytes[..bytes.len().min(64)], b"Exif").is_some();
                (Some(Rect::new(0.0, 0.0, width, height)), density.is_none() && has_exif)
            }
        };
        Ok(Self { format, bytes, selection, area, is_guessed, last: RefCell::default() })
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    /// Whether every program gives it the same colours, which it does not from CMYK.
    pub fn is_exact(&self) -> bool {
        self.format.has_pixels()
            && pixmap::header(self.format, &self.bytes).is_ok_and(|own| !own.is_cmyk)
    }

    pub fn is_metapost(&self) -> bool {
        memmem::find(&self.bytes[..self.bytes.len().min(512)], b"%%Creator: MetaPost").is_some()
    }

    /// The pixels of an `area` of an EPS file, or of the whole of any other. `fineness` is the
    /// pixels that a big point will cover, across and down.
    pub fn paint(&self, area: Rect, fineness: Vec2) -> Result<Rc<Pixmap>, Refusal> {
        let size = Size::new(area.width() * fineness.x, area.height() * fineness.y);
        let size = size * (PAINTED_PIXELS / size.area()).sqrt().min(1.0);
        let size = size.round().clamp(Size::new(1.0, 1.0), Size::new(30_000.0, 30_000.0));
        let mut last = self.last.borrow_mut();
        last.take_if(|(old, its, _)| !self.format.has_pixels() && (*old, *its) != (area, size));
        let paint = || match self.format {
            Format::Png | Format::Jpeg => Pixmap::decode(self.format, &self.bytes),
            Format::Eps => ghostscript::paint_eps(&self.bytes, area, size),
            Format::Pdf => ghostscript::paint_pdf(&self.bytes, self.selection, area, size),
        };
        last.get_or_insert_with(|| (area, size, paint().map(Rc::new))).2.clone()
    }
}
