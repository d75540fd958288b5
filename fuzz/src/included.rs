//! Any bytes as a file that a document includes. The page must go on as if they were not there.

use std::io;

use dvitrip::format::{Format, Target};
use dvitrip::model::{Raster, Rect};
use dvitrip::read::Reading;
use dvitrip_driver::device::{Job, Page, Pcl, Position, Rule};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::{
    Cause, Color, Device, Diagnostic, Figure, Font, GraphicFormat, Options, Units, render,
};

use crate::fixtures::{self, AnyFont};

/// Takes any special for an `include` of `code`, so that no file need be written.
struct Including<'a> {
    pcl: Pcl<&'a mut Vec<u8>>,
    code: &'a [u8],
}

impl Device for Including<'_> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.pcl.begin(job)
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.pcl.begin_page(page)
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.pcl.glyph(font, code, at);
    }

    fn rule(&mut self, rule: &Rule) {
        self.pcl.rule(rule);
    }

    fn figure(&mut self, figure: &Figure) {
        self.pcl.figure(figure);
    }

    fn color(&mut self, color: Color) {
        self.pcl.color(color);
    }

    fn special(&mut self, _: &[u8], at: Position) -> bool {
        self.pcl.include_pcl(self.code, at)
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.pcl.end_page()
    }
}

/// The pages of a document that sets a glyph on both sides of the file, and then a rule.
/// `None` if the file asks for more work than the reader allows.
fn pages(code: &[u8]) -> Option<Vec<Raster>> {
    let side = Units(1 << 18);
    let rule = Op::SetRule { height: side, width: side };
    let dvi =
        fixtures::document([Op::Put(65), Op::Special(b"?"), Op::Down(side), Op::Set(65), rule]);
    let (mut fonts, mut job, mut pages) = (AnyFont::default(), Vec::new(), Vec::new());
    let file = File::open(&dvi).expect("it is DVI");
    let mut device = Including { pcl: Pcl::new(&mut job), code };
    render(&file, &Options::default(), &mut fonts, &mut device, &mut |_| {}).unwrap();
    let result = Format::Pcl.read(&job, &mut Reading::new(300, &mut fonts), &mut |page| {
        pages.extend(page.picture);
        true
    });
    result.inspect_err(|fault| assert_eq!(fault.cause, Cause::Limit, "{fault}")).ok()?;
    Some(pages)
}

pub fn included_pcl(bytes: &[u8]) {
    let (Some(with_file), Some(without)) = (pages(bytes), pages(b"")) else { return };
    let ([page], [plain]) = (&with_file[..], &without[..]) else {
        panic!("there are {} pages", with_file.len());
    };
    // The file may erase the first glyph, which lies above this.
    let later = Rect::at([300, 302], [99, 99]);
    assert!(page.ink.has(&plain.ink.crop(later), later.corner()));
}

/// Any bytes as the file of `pdf:image`. Ghostscript is not ours to fuzz, so an EPS file is only
/// placed, and a PDF file is left out.
pub fn graphic(bytes: &[u8]) {
    let language = match GraphicFormat::of(bytes) {
        Some(GraphicFormat::Pdf) => return,
        Some(GraphicFormat::Eps) => Target::Trace,
        _ => Target::Pbm,
    };
    let dvi = fixtures::document([Op::Special(b"pdf:image width 1in rotate 9 (x)"), Op::Set(65)]);
    let mut options = language.options();
    (options.dpi, options.graphics) = (50, vec![("x".to_owned(), bytes.to_vec())]);
    let file = File::open(&dvi).expect("it is DVI");
    let (_, findings) =
        language.write(&file, &options, &mut AnyFont::default()).expect("it has a page");
    let about_file: Vec<_> = findings.iter().filter(|one| one.message.contains("`x`")).collect();
    assert!(about_file.len() <= 1 && !findings.iter().any(Diagnostic::is_error), "{findings:?}");
}
