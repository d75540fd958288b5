//! The table of output formats: how each is recognised and read, and what it can show.
//!
//! Other code asks a format's [`Row`], and never which format it is. A new format is a reader in
//! `read`, and a row here. [`Target`] is the table of what the reference writes.

mod target;

use std::fmt;
use std::path::Path;

use dvitrip_corpus::Demand::{self, Erasing, FullWidth, Primaries, Translucence};
use dvitrip_driver::{Area, Cause, Diagnostic, lint};
use serde::Deserialize;

pub use target::{DVIPLUS_MARGINS, DVIPLUS_ORIGIN, Encoding, Job, Target, Writer};

use crate::read::{Reading, Result, Sink, dvi, dvitype, image, meta, pcl, pdf, svg, trace, troff};
use crate::tolerance::{DRIFT, FIGURE_EDGE};

/// Declares an enum, each of whose variants dereferences to its row.
macro_rules! table {
    ($(#[$outer:meta])* $table:ident: $row:ty; $($(#[$inner:meta])* $variant:ident => $value:expr,)+) => {
        $(#[$outer])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $table {
            $($(#[$inner])* $variant,)+
        }

        impl $table {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
        }

        impl std::ops::Deref for $table {
            type Target = $row;

            fn deref(&self) -> &$row {
                static ROWS: &[$row] = &[$($value),+];
                &ROWS[*self as usize]
            }
        }
    };
}
use table;

table! {
    /// What a driver writes. A driver file gives its name in lower case.
    #[derive(Deserialize)]
    #[serde(rename_all = "lowercase")]
    Format: Row;
    // First, since its signature may follow four bytes of anything.
    Dvi => Row {
        recognises: Some(|start| matches!(start.bytes, [247, ..] | [_, _, _, _, 247, 2, ..])),
        named: &["dvi", "xdv"],
        is_document: true,
        shows: &[Area::Paper, Area::Transform, Area::Image],
        lists_marks: true,
        is_vector: true,
        ..Row::new("DVI", &["dvi"], Reader::Ours(dvi::read))
    },
    Pcl => Row {
        recognises: Some(|start| start.bytes.starts_with(b"\x1b")),
        named: &["pcl", "lj"],
        is_input: true,
        dpi: |bytes| Some(pcl::resolution(bytes)),
        has_color: |_| false,
        halftones: true,
        meets: &[Erasing, Translucence, Demand::Pcl],
        shows: &[Area::Transform, Area::Image],
        ..Row::new("PCL", &["pcl"], Reader::Ours(pcl::read))
    },
    Ps => Row {
        recognises: Some(|start| start.bytes.starts_with(b"%!")),
        named: &["ps"],
        is_vector: true,
        is_drawn: true,
        is_input: true,
        figure_edge: FIGURE_EDGE,
        shows: EVERY_AREA,
        ..Row::new("PostScript", &["ps"], Reader::Ghostscript)
    },
    Pdf => Row {
        recognises: Some(|start| start.bytes.starts_with(b"%PDF")),
        is_vector: true,
        is_drawn: true,
        is_input: true,
        figure_edge: FIGURE_EDGE,
        named: &["pdf"],
        has_cids: true,
        shows: EVERY_AREA,
        ..Row::new("PDF", &["pdf"], Reader::Ours(pdf::read))
    },
    Svg => Row {
        recognises: Some(|start| svg::recognises(start.bytes)),
        named: &["svg", "svgz"],
        is_vector: true,
        is_drawn: true,
        is_input: true,
        figure_edge: FIGURE_EDGE,
        shows: EVERY_AREA,
        ..Row::new("SVG", &["svg"], Reader::Ours(svg::read))
    },
    Png => Row {
        recognises: Some(|start| start.bytes.starts_with(b"\x89PNG")),
        dpi: |bytes| image::header(bytes)?.dpi,
        rival: Target::Png,
        ..Row::new("PNG", &["png"], Reader::Ours(image::read))
    },
    Pbm => Row {
        recognises: Some(|start| matches!(start.bytes, [b'P', b'1'..=b'6', c, ..] if c.is_ascii_whitespace())),
        has_color: |bytes| matches!(bytes, [b'P', b'3' | b'6', ..]),
        halftones: true,
        rival: Target::Pbm,
        ..Row::new("PBM", &["pbm", "pgm", "ppm", "pnm"], Reader::Ours(image::read))
    },
    Troff => Row {
        recognises: Some(|start| matches!(start.line, [b'x', b' ' | b'\t' | b'T', ..])),
        named: &["troff", "ditroff", "grout"],
        is_input: true,
        lists_marks: true,
        is_vector: true,
        meets: &[Erasing, FullWidth],
        // It anchors a figure at its true position.
        figure_edge: DRIFT,
        rival: Target::Troff,
        shows: &[],
        ..Row::new("troff output", &["troff"], Reader::Ours(troff::read))
    },
    #[serde(alias = "meta-text")]
    Meta => Row {
        recognises: Some(|start| meta::recognises(start.bytes, start.line)),
        named: &["mta", "met", "meta"],
        is_input: true,
        rewrite: Some(meta::convert),
        has_color: |_| false,
        meets: &[Translucence, FullWidth, Primaries],
        figure_edge: FIGURE_EDGE,
        rival: Target::Meta,
        shows: &[Area::Transform, Area::Image],
        ..Row::new("a metafile", &["mta"], Reader::Ours(meta::read))
    },
    Dvitype => Row {
        lists_marks: true,
        has_color: |_| false,
        complaint: Some(|line| line.trim_end().ends_with('!')),
        rival: Target::Trace,
        shows: &[],
        ..Row::new("DVItype's listing", &["txt"], Reader::Ours(dvitype::read))
    },
    Trace => Row {
        recognises: Some(|start| start.line.starts_with(b"{")),
        named: &["jsonl", "trace"],
        lists_marks: true,
        figure_edge: FIGURE_EDGE,
        rival: Target::Trace,
        shows: EVERY_AREA,
        ..Row::new("a trace", &["jsonl"], Reader::Ours(trace::read))
    },
    #[serde(rename = "none")]
    Nothing => Row {
        has_pages: false,
        lists_marks: true,
        rival: Target::Trace,
        shows: EVERY_AREA,
        ..Row::new("no pages", &["txt"], Reader::Ours(|_, _, _| Ok(())))
    },
}

const EVERY_AREA: &[Area] = &[Area::Paper, Area::Transform, Area::Link, Area::Image];

/// The bytes of a file in which its first line is sought.
const START_BYTES: usize = 4096;

/// What a format is recognised by.
pub struct Start<'a> {
    bytes: &'a [u8],
    /// The first line that is neither blank nor a `#` comment.
    line: &'a [u8],
}

#[derive(Clone, Copy)]
pub enum Reader {
    Ours(fn(&[u8], &mut Reading<'_>, &mut Sink<'_>) -> Result<()>),
    /// Ghostscript turns it into PDF or into pictures.
    Ghostscript,
}

/// Writes a file again, as text or not, and expands it if there is a reading to do so with.
type Rewriter = fn(&[u8], bool, Option<&mut Reading<'_>>) -> Result<Vec<u8>>;

/// All that is known of a format.
pub struct Row {
    /// Its name in a sentence.
    title: &'static str,
    /// The extensions of a driver's pages. `{out}` has the first.
    pub extensions: &'static [&'static str],
    pub reader: Reader,
    recognises: Option<fn(&Start<'_>) -> bool>,
    /// The extensions that tell it where the contents do not.
    named: &'static [&'static str],
    /// The resolution that a file says it has.
    pub dpi: fn(&[u8]) -> Option<u32>,
    /// Which lines of a file are the driver's messages.
    pub complaint: Option<fn(&str) -> bool>,
    /// Whether the reference interprets it, under the user's flags.
    pub is_document: bool,
    /// Whether `render` and `lint` take it beside documents.
    is_input: bool,
    pub rewrite: Option<Rewriter>,
    /// What the reference writes when it is timed beside a driver of this format.
    pub rival: Target,

    /// Whether it has any pages that we can read.
    pub has_pages: bool,
    /// Whether it is a list of marks, and not a picture.
    pub lists_marks: bool,
    /// Whether it holds true positions, which something else turns into pixels.
    pub is_vector: bool,
    /// Whether it has drawings, which say nothing of the fonts and rules that they come from.
    pub is_drawn: bool,
    /// Whether it gives the glyphs of a font that it lacks by their CIDs.
    pub has_cids: bool,
    /// Whether a file that starts with these bytes can show any colour.
    pub has_color: fn(&[u8]) -> bool,
    /// Whether it shows colours as halftones.
    pub halftones: bool,
    /// Those demands of cases that rest on the format alone, and that it meets.
    pub meets: &'static [Demand],
    /// The areas of specials whose effect it can show, beside figures and colours.
    shows: &'static [Area],
    /// Pixels by which it may displace the edge of a figure.
    pub figure_edge: i64,
}

impl Row {
    /// The defaults: a picture in colour, which neither its contents nor its name give away.
    const fn new(title: &'static str, extensions: &'static [&'static str], reader: Reader) -> Self {
        Self {
            title,
            extensions,
            reader,
            recognises: None,
            named: &[],
            dpi: |_| None,
            complaint: None,
            is_document: false,
            is_input: false,
            rewrite: None,
            rival: Target::Pcl,
            has_pages: true,
            lists_marks: false,
            is_vector: false,
            is_drawn: false,
            has_cids: false,
            has_color: |_| true,
            halftones: false,
            meets: &[Erasing, Translucence, FullWidth],
            shows: &[Area::Paper, Area::Transform, Area::Image],
            figure_edge: 0,
        }
    }
}

impl Format {
    /// The format of a file, by its contents or else by its name.
    pub fn of(path: &Path, bytes: &[u8]) -> Option<Self> {
        let text = crate::text::normalized(&bytes[..bytes.len().min(START_BYTES)]);
        let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let line =
            lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
        let (start, all) = (Start { bytes, line }, || Self::ALL.iter().copied());
        all().find(|format| format.recognises.is_some_and(|test| test(&start))).or_else(|| {
            let extension = path.extension()?.to_str()?.to_ascii_lowercase();
            all().find(|format| format.named.contains(&&*extension))
        })
    }

    /// The same for a file that `render` or `lint` is given, unless the reference reads it.
    pub fn of_input(path: &Path, bytes: &[u8]) -> Option<Self> {
        // The reader of DVI says that a file is empty.
        let is_references = bytes.is_empty() || source_format(path, bytes).is_some();
        Self::of(path, bytes).filter(|format| format.is_input && !is_references)
    }

    /// Whether a file can be told to be of it, with no driver file to say so.
    pub fn is_recognised(self) -> bool {
        self.recognises.is_some() || !self.named.is_empty()
    }

    /// What a driver file calls it.
    pub fn key(self) -> String {
        if self.has_pages { format!("{self:?}").to_lowercase() } else { "none".to_owned() }
    }

    /// Whether it is a picture as the driver writes it.
    pub fn is_picture(self) -> bool {
        !self.lists_marks && !self.is_vector
    }

    pub fn shows(self, area: Area) -> bool {
        matches!(area, Area::Figure | Area::Color) || self.shows.contains(&area)
    }

    pub fn needs_ghostscript(self) -> bool {
        matches!(self.reader, Reader::Ghostscript)
    }

    /// Hands each page of a file to `sink`. What ends the reading is returned, and all else is left
    /// in its findings.
    pub fn read(self, bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let Reader::Ours(read) = self.reader else {
            let message = format!("this is {self}, which only Ghostscript reads");
            return Err(Diagnostic::error("", 0, message).caused_by(Cause::Unsupported));
        };
        reading.allow(bytes);
        read(bytes, reading, sink)
    }
}

/// The format of a DVI or font file. Its name comes first: a TFM file may start like anything, and
/// a damaged file is still held to the format that it claims.
pub fn source_format(path: &Path, bytes: &[u8]) -> Option<lint::Format> {
    let named = path.extension().and_then(|end| lint::Format::of_extension(end.to_str()?));
    named.or_else(|| lint::Format::of_contents(bytes))
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.title)
    }
}
