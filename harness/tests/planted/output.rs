//! The test driver's pages, as PBM, as PPM or as a trace.

use std::sync::Arc;

use serde_json::json;

use crate::bytes::Fault;
use crate::fonts::Glyph;

/// Pixels right of and below a mark's position.
pub type Point = [f64; 2];
pub type Rgb = [u8; 3];
pub const WHITE: Rgb = [255; 3];

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Glyph { font: String, size: i64, code: i64, glyph: Arc<Glyph> },
    Rule { units: [i64; 2], pixels: [i64; 2] },
    Stroke { dots: Vec<Point>, pen: f64 },
    Shade { outline: Vec<Point>, level: f64, erases: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub shape: Shape,
    pub units: [i64; 2],
    pub pixels: [i64; 2],
    pub color: Rgb,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    pub counts: Vec<i64>,
    pub marks: Vec<Mark>,
    pub background: Rgb,
    pub upside_down: bool,
    /// Pixels that the box of a cropped page encloses, beside its ink.
    pub enclosed: Vec<[i64; 2]>,
}

pub struct Sheet<'a> {
    pub size: [i64; 2],
    /// By rows of whole bytes, with the high bit leftmost.
    pub bits: Vec<u8>,
    /// Empty for a page in black and white.
    colors: Vec<Rgb>,
    color: Rgb,
    upside_down: bool,
    fault: Fault<'a>,
}

impl Sheet<'_> {
    fn span(&mut self, y: i64, x: i64, length: i64, ink: bool) {
        let [width, height] = self.size;
        if !(0..height).contains(&y) {
            return;
        }
        for x in x.max(0)..(x + length).min(width) {
            let (x, y) = match self.upside_down {
                true if self.fault.is("hosek/rotation-mirrors") => (x, height - 1 - y),
                true => (width - 1 - x, height - 1 - y),
                false => (x, y),
            };
            if let Some(pixel) = self.colors.get_mut((y * width + x) as usize) {
                *pixel = if ink { self.color } else { WHITE };
            }
            let (byte, bit) =
                (&mut self.bits[(y * ((width + 7) / 8) + x / 8) as usize], 128 >> (x % 8));
            *byte = if !ink {
                *byte & !bit
            } else if self.fault.is("paint/xor") {
                *byte ^ bit
            } else {
                *byte | bit
            };
        }
    }

    /// Where a box of this size is painted, if it is.
    fn place(&self, corner: [i64; 2], size: [i64; 2]) -> Option<[i64; 2]> {
        match self.fault.0 {
            "paint/16-bit-pixels" => Some(corner.map(|n| i64::from(n as i16))),
            "paint/pulls-onto-page" => {
                Some([0, 1].map(|i| corner[i].min(self.size[i] - size[i]).max(0)))
            }
            "paint/no-margins" => Some(corner).filter(|corner| corner[0] >= self.size[1] / 11 - 20),
            "legal/leaves-out-partly-off" => Some(corner).filter(|corner| {
                (0..2).all(|i| corner[i] >= 0 && corner[i] + size[i] <= self.size[i])
            }),
            _ => Some(corner),
        }
    }

    fn glyph(&mut self, glyph: &Glyph, [x, y]: [i64; 2]) {
        let [hoff, voff] = match self.fault.0 {
            "glyph/hoff-added" => [-glyph.offset[0], glyph.offset[1]],
            "glyph/sits-on-baseline" => [glyph.offset[0], glyph.offset[1].max(glyph.size[1] - 1)],
            "glyph/one-row-high" => [glyph.offset[0], glyph.offset[1] + 1],
            _ => glyph.offset,
        };
        let fits = glyph.size[0] as usize <= self.fault.limit("glyph/width-")
            && glyph.size[1] as usize <= self.fault.limit("glyph/height-");
        let (Some([left, top]), true) = (self.place([x - hoff, y - voff], glyph.size), fits) else {
            return;
        };
        if self.fault.is("paint/opaque-glyphs") {
            (0..glyph.size[1]).for_each(|row| self.span(top + row, left, glyph.size[0], false));
        }
        let right = if self.fault.is("glyph/clipped-to-escapement") {
            glyph.escapement.unwrap_or(0).abs().max(30)
        } else {
            glyph.size[0]
        };
        glyph.runs.iter().for_each(|&[row, column, length]| {
            self.span(top + row, left + column, length.min(right - column), true)
        });
    }

    fn shade(&mut self, outline: &[Point], level: f64, erases: bool, [left, top]: [i64; 2]) {
        for y in 0..self.size[1] {
            let row = (y - top) as f64 + 0.5;
            let legs = outline
                .iter()
                .zip(outline.iter().cycle().skip(1))
                .filter(|(a, b)| (a[1] < row) != (b[1] < row));
            let mut edges: Vec<_> = legs
                .map(|(a, b)| {
                    left + (a[0] + (row - a[1]) / (b[1] - a[1]) * (b[0] - a[0])).round() as i64
                })
                .collect();
            edges.sort_unstable();
            for x in edges.chunks_exact(2).flat_map(|pair| pair[0].max(0)..pair[1].min(10_000)) {
                let ink = (((x * 5 + y * 7) % 16) as f64) < level * 16.0;
                if ink || erases {
                    self.span(y, x, 1, ink);
                }
            }
        }
    }
}

pub fn paint<'a>(page: &Page, dpi: i64, colored: bool, fault: Fault<'a>) -> Sheet<'a> {
    let size = if fault.is("legal/a4") {
        [dpi * 827 / 100, dpi * 1169 / 100]
    } else {
        [dpi * 17 / 2, dpi * 11]
    };
    let mut sheet = Sheet {
        size,
        bits: vec![0; ((size[0] + 7) / 8 * size[1]) as usize],
        colors: if colored {
            vec![page.background; (size[0] * size[1]) as usize]
        } else {
            Vec::new()
        },
        color: WHITE,
        upside_down: page.upside_down,
        fault,
    };
    if fault.is("background/spares-margin") {
        (0..size[1]).for_each(|row| sheet.span(row, 0, dpi, false));
    }
    for mark in &page.marks {
        sheet.color = mark.color;
        let [x, y] = mark.pixels.map(|n| n + dpi);
        match &mark.shape {
            Shape::Glyph { glyph, .. } => sheet.glyph(glyph, [x, y]),
            &Shape::Rule { pixels, .. } => {
                let corner = [
                    x + i64::from(fault.is("rule/one-column-right")),
                    y + 1 - pixels[1] + i64::from(fault.is("rule/one-row-low")),
                ];
                let Some([left, top]) = sheet.place(corner, pixels) else { continue };
                (top.max(0)..(top + pixels[1]).min(size[1]))
                    .for_each(|row| sheet.span(row, left, pixels[0], true));
            }
            Shape::Stroke { dots, pen } => {
                let radius = (pen / 2.0).max(0.75);
                for (dot, row) in dots.iter().flat_map(|dot| {
                    ((dot[1] - radius).floor() as i64..=(dot[1] + radius) as i64)
                        .map(move |row| (dot, row))
                }) {
                    let half =
                        (radius.powi(2) - (row as f64 + 0.5 - dot[1]).powi(2)).max(0.0).sqrt();
                    let [left, right] = [-half, half].map(|n| (dot[0] + n).round() as i64);
                    sheet.span(y + row, x + left, right - left, true);
                }
            }
            Shape::Shade { outline, level, erases } => {
                sheet.shade(outline, *level, *erases, [x, y])
            }
        }
    }
    sheet
}

pub fn picture(page: &Page, dpi: i64, colored: bool, fault: Fault<'_>) -> Vec<u8> {
    let sheet = paint(page, dpi, colored, fault);
    let [width, height] = sheet.size;
    if colored {
        [format!("P6\n{width} {height}\n255\n").as_bytes(), sheet.colors.as_flattened()].concat()
    } else {
        [format!("P4\n{width} {height}\n").into_bytes(), sheet.bits].concat()
    }
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub fn trace(page: &Page) -> Vec<u8> {
    let line = |mark: &Mark| {
        let mut line = match &mark.shape {
            Shape::Glyph { font, size, code, .. } => {
                json!({"kind": "glyph", "font": font, "size": size, "code": code})
            }
            Shape::Rule { units, pixels } => {
                json!({"kind": "rule", "width": units[0], "height": units[1], "pixel_width": pixels[0], "pixel_height": pixels[1]})
            }
            _ => return None,
        };
        for (key, value) in
            ["h", "v", "hh", "vv"].into_iter().zip([mark.units, mark.pixels].concat())
        {
            line[key] = value.into();
        }
        line["color"] = hex(mark.color).into();
        Some(line)
    };
    let lines =
        [json!({"kind": "page", "counts": page.counts, "background": hex(page.background)})]
            .into_iter()
            .chain(page.marks.iter().filter_map(line));
    lines.flat_map(|line| format!("{line}\n").into_bytes()).collect()
}
