//! The groups of flags that every command which interprets a DVI file shares.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::value_parser;
use dvitrip_driver::{CountPattern, EpsOrigin, Options, Paper, Rounding};

use crate::files::Fonts;

/// All that says how a document is rendered.
#[derive(clap::Args)]
pub struct DocumentFlags {
    #[command(flatten)]
    pub fonts: FontFlags,
    #[command(flatten)]
    pub layout: LayoutFlags,
    #[command(flatten)]
    pages: PageFlags,
}

impl DocumentFlags {
    /// Changes the options that a flag names, and leaves the rest.
    pub fn apply(&self, options: &mut Options) {
        self.layout.apply(options);
        self.pages.apply(options);
    }
}

/// Where fonts come from.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Fonts")]
pub struct FontFlags {
    /// Search this folder for fonts before TeX's own tree; may be repeated
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub fonts: Vec<PathBuf>,
    /// Use only the folders of --fonts: never run kpsewhich or mktexpk
    #[arg(long)]
    pub no_tex: bool,
    /// Paint the fonts that TeX lacks at this resolution from their outlines: never run mktexpk
    #[arg(long)]
    pub no_mktexpk: bool,
}

impl FontFlags {
    pub fn fonts(&self) -> Fonts {
        Fonts::new(&self.fonts, !self.no_tex, !self.no_mktexpk, crate::console::make_font)
    }
}

/// How a page becomes marks.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Layout")]
pub struct LayoutFlags {
    /// The resolution, in pixels per inch [default: 300]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(i32::MAX)))]
    pub dpi: Option<u32>,
    /// How positions become pixels: level0, dvitype or exact [default: level0]
    #[arg(long, value_name = "RULE")]
    pub rounding: Option<Rounding>,
    /// Replace the document's magnification; 1000 is natural size
    #[arg(long, value_name = "N", value_parser = value_parser!(i32).range(1..))]
    pub mag: Option<i32>,
    /// The paper: letter, legal, executive, a3, a4, a5, or a size such as 210mm,297mm [default:
    /// the size that the document's specials set, or letter]
    #[arg(long, value_name = "SIZE")]
    pub paper: Option<Paper>,
    /// The pixel of the DVI origin [default: one inch from the left and the top]
    #[arg(long, visible_alias = "offset", value_name = "X,Y", value_parser = point)]
    #[arg(allow_hyphen_values = true)]
    pub origin: Option<[i32; 2]>,
    /// Turn every page counterclockwise, to the nearest quarter turn; 90 is landscape. A rotate,
    /// landscape or portrait special decides for its own page
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    pub rotate: Option<i32>,
    /// Read the landscape special as dvips does, for the paper of the whole document, and not as
    /// Hosek's, which turns its own page
    #[arg(long)]
    pub dvips_landscape: bool,
    /// Where the keys of PSfile measure from: postscript, as for dvips, or cropped, from the corner
    /// of the file's box, as for dvipdfmx [default: whichever the document seems written for]
    #[arg(long, value_name = "WHERE", value_parser = eps_origin)]
    pub eps_origin: Option<EpsOrigin>,
    /// Let specials include files below this folder, as well as below the document's; may be
    /// repeated
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub include: Vec<PathBuf>,
    /// Do not warn of specials that are ignored
    #[arg(long)]
    pub no_special_warnings: bool,
}

impl LayoutFlags {
    fn apply(&self, options: &mut Options) {
        options.dpi = self.dpi.unwrap_or(options.dpi);
        options.rounding = self.rounding.unwrap_or(options.rounding);
        options.magnification = self.mag.or(options.magnification);
        options.paper = self.paper.or(options.paper);
        options.origin = self.origin.or(options.origin);
        options.rotation = self.rotate.unwrap_or(options.rotation);
        options.dvips_landscape |= self.dvips_landscape;
        options.eps_origin = self.eps_origin.unwrap_or(options.eps_origin);
        options.include_folders.extend(self.include.iter().cloned());
        options.special_warnings &= !self.no_special_warnings;
    }
}

/// Which pages are written, how often and in what order.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Pages")]
pub struct PageFlags {
    /// Only these places in the file, from 1, such as 2- or 1,3-5
    #[arg(long, value_name = "RANGES", value_delimiter = ',', value_parser = range)]
    #[arg(allow_hyphen_values = true)]
    pub pages: Vec<RangeInclusive<usize>>,
    /// Start at the first page whose \count values match, such as 1.*.-5
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    pub start: Option<CountPattern>,
    /// Stop after this many pages
    #[arg(long, value_name = "N", value_parser = page_limit)]
    pub max_pages: Option<usize>,
    /// Print each sheet this many times
    #[arg(long, value_name = "N", value_parser = copies)]
    pub copies: Option<u32>,
    /// Write the last page first (the default of ljplus)
    #[arg(long, overrides_with = "forward")]
    pub reverse: bool,
    /// Write the first page first
    #[arg(long)]
    pub forward: bool,
    /// Print on both sides of each sheet, and obey the newsheet special
    #[arg(long)]
    pub duplex: bool,
}

impl PageFlags {
    fn apply(&self, options: &mut Options) {
        options.pages.extend(self.pages.iter().cloned());
        options.start = self.start.clone().or(options.start.take());
        options.max_pages = self.max_pages.or(options.max_pages);
        options.copies = self.copies.unwrap_or(options.copies);
        options.reverse = (options.reverse || self.reverse) && !self.forward;
        options.duplex |= self.duplex;
    }
}

fn folder(text: &str) -> Result<PathBuf, String> {
    std::fs::read_dir(text).map(|_| text.into()).map_err(|error| format!("cannot list it: {error}"))
}

pub(super) fn point(text: &str) -> Result<[i32; 2], String> {
    let parse = |(x, y): (&str, &str)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]);
    let point = text.split_once([',', ' ']).and_then(parse);
    point.ok_or_else(|| "expected two whole numbers of pixels, such as 210,100".into())
}

fn eps_origin(text: &str) -> Result<EpsOrigin, String> {
    match text {
        "postscript" => Ok(EpsOrigin::PostScript),
        "cropped" => Ok(EpsOrigin::Cropped),
        _ => Err("expected postscript or cropped".into()),
    }
}

pub(super) fn page_limit(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&n| n > 0).ok_or_else(|| "expected a positive whole number".into())
}

/// The bound is PCL's.
pub(super) fn copies(text: &str) -> Result<u32, String> {
    let copies = text.parse().ok().filter(|n| (1..=32_767).contains(n));
    copies.ok_or_else(|| "expected a whole number from 1 to 32767".into())
}

fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let bound = |text: &str, open| match text.trim() {
        "" => Some(open),
        number => page_limit(number).ok(),
    };
    match (bound(first, 1), bound(last, usize::MAX)) {
        (Some(first), Some(last)) if first > last => {
            Err("the range runs backward; for that order, use --reverse".into())
        }
        (Some(first), Some(last)) if !text.trim().is_empty() => Ok(first..=last),
        _ => Err("expected places in the file, from 1, such as 3, 3-5, 3- or -5".into()),
    }
}
