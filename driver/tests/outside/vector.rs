//! A small device that writes SVG, and so takes figures as paths.

use std::io;

use dvitrip_driver::device::{Page, Point, Position, Rule, Shape};
use dvitrip_driver::dvi::Op;
use dvitrip_driver::{Color, Device, Figure, Font, Options, Paint, Units};

use crate::{POINT, print, special};

/// The elements of one page.
struct Svg(Vec<String>);

fn listed(points: &[Point]) -> String {
    points.iter().map(|p| format!("{:.0},{:.0}", p.x, p.y)).collect::<Vec<_>>().join(" ")
}

impl Device for Svg {
    fn begin_page(&mut self, _: &Page) -> io::Result<()> {
        self.0.clear();
        Ok(())
    }

    fn figure(&mut self, figure: &Figure) {
        let paint = match figure.paint() {
            Paint::Solid(color) => format!("'{color}'"),
            Paint::Shade(level) => format!("'black' opacity='{level}'"),
            other => panic!("no figure of these tests has the paint {other:?}"),
        };
        match figure.shape() {
            Shape::Stroke { width, paths, .. } => self.0.extend(paths.iter().map(|path| {
                format!(
                    "<polyline points='{}' stroke-width='{width}' stroke={paint}/>",
                    listed(path)
                )
            })),
            Shape::Fill { polygons, .. } => self.0.extend(
                polygons
                    .iter()
                    .map(|polygon| format!("<polygon points='{}' fill={paint}/>", listed(polygon))),
            ),
            _ => self.0.push("<image/>".to_owned()),
        }
    }

    fn glyph(&mut self, _: &Font, code: i32, at: Position) {
        self.0.push(format!("<text x='{}' y='{}'>&#{code};</text>", at.hh, at.vv));
    }

    fn rule(&mut self, _: &Rule) {}

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What these specials, between bars, draw from the pixel (42, 0).
fn drawn(specials: &str, options: &Options) -> Vec<String> {
    let mut ops = vec![Op::Right(Units(10 * POINT))];
    ops.extend(specials.split('|').map(special));
    let mut svg = Svg(Vec::new());
    print(&ops, options, &mut svg);
    svg.0
}

#[test]
fn a_shaded_path_is_a_fill_and_then_a_stroke() {
    let specials = "color rgb 0 0 1|pn 10|sh 0.25|pa 0 0|pa 1000 0|pa 0 500|pa 0 0|fp";
    let elements = [
        "<polygon points='42,1 342,1 42,151 42,1' fill='black' opacity='0.25'/>",
        "<polyline points='42,1 342,1 42,151 42,1' stroke-width='3' stroke='#0000ff'/>",
    ];
    assert_eq!(drawn(specials, &Options::default()), elements);
}

#[test]
fn each_dash_or_dot_is_a_path() {
    let paths = |command: &str| {
        let elements = drawn(&format!("pa 0 0|pa 300 0|{command}"), &Options::default());
        elements.iter().map(|e| e.split('\'').nth(1).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(paths("da 0.1"), ["42,1 72,1", "102,1 132,1"]);
    assert_eq!(paths("dt 0.15"), ["42,1", "87,1", "132,1"]);
}

#[test]
fn a_line_with_flat_ends_is_its_outline() {
    let elements = drawn(r#"linewidth 0.1in line 1in "0"#, &Options::default());
    assert_eq!(elements, ["<polygon points='57,1 57,-299 27,-299 27,1' fill='#000000'/>"]);
}

#[test]
fn an_included_image_has_no_paths() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    let one_black_pixel = [1, 1, 300, u32::MAX].map(u32::to_be_bytes).concat();
    std::fs::write(folder.path().join("dot"), one_black_pixel).unwrap();
    options.include_folders.push(folder.path().to_owned());
    // Its ground, and then its ink.
    assert_eq!(drawn("include BITMAP: dot", &options), ["<image/>"; 2]);
}
