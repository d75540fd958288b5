//! A device written for release 0.1.0, with every method that it documents. If this file needs a
//! change, so do other people's devices.

use std::io;

use dvitrip_driver::device::{Job, Motion, Page, Position, Rule};
use dvitrip_driver::dvi::Op;
use dvitrip_driver::{Color, Device, Diagnostic, Figure, Font, Options, Paint, Units};

use crate::{POINT, print, special};

struct Log(Vec<String>);

impl Device for Log {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.0.push(format!("{} copies at {} dpi, {:?}", job.copies, job.dpi, job.sheet_origin()));
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.0.push(format!("page {} turned by {}", page.counts[0], page.rotation));
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.0.push(format!("{} {code} at {}", font.name(), at.hh));
    }

    fn rule(&mut self, rule: &Rule) {
        self.0.push(format!("rule {} by {}", rule.pixel_width, rule.pixel_height));
    }

    fn figure(&mut self, figure: &Figure) {
        assert_eq!(figure.paint(), Paint::Solid(Color([255, 0, 0])));
        let (corner, bitmap) = figure.pixels([-300, -300], [600, 600]).unwrap();
        self.0.push(format!("figure {} wide at {corner:?}", bitmap.width()));
    }

    fn color(&mut self, color: Color) {
        self.0.push(color.to_string());
    }

    fn special(&mut self, text: &[u8], _: Position) -> bool {
        self.0.push(String::from_utf8_lossy(text).into_owned());
        true
    }

    fn include_pcl(&mut self, _: &[u8], _: Position) -> bool {
        false
    }

    fn motion(&mut self, motion: Motion<'_>) {
        if let Motion::Character { font, code } = motion {
            self.0.push(format!("advance {:?}", font.width(code)));
        }
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.0.push("end of page".to_owned());
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.push("end of job".to_owned());
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        Vec::new()
    }

    fn needs_bitmaps(&self) -> bool {
        false
    }

    fn makes_copies(&self) -> bool {
        true
    }

    fn rotations(&self) -> &'static [i32] {
        &[0, 90]
    }
}

#[test]
fn a_device_of_the_first_release_gets_the_same_calls() {
    let ops = [
        special("landscape"),
        special("color rgb 1 0 0"),
        special("disk 0.1in"),
        Op::Font(0),
        Op::Set(65),
        Op::Put(65),
        Op::PutRule { height: Units(POINT), width: Units(2 * POINT) },
        special("my own"),
    ];
    let (mut options, mut log) = (Options::default(), Log(Vec::new()));
    options.copies = 2;
    print(&ops, &options, &mut log);
    let calls = [
        "2 copies at 300 dpi, [300, 300]",
        "page 7 turned by 90",
        "#000000",
        "#ff0000",
        "figure 60 wide at [-30, -29]",
        "letter 65 at 0",
        "advance Some(Units(327680))",
        "letter 65 at 21",
        "rule 9 by 5",
        "my own",
        "end of page",
        "end of job",
    ];
    assert_eq!(log.0, calls);
}
