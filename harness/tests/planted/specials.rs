//! The test driver's tpic specials, and its choice among the sets.

use std::f64::consts::TAU;

use crate::bytes::{Result, Stop, refuse_if};
use crate::job::Job;
use crate::output::{Point, Shape};

#[derive(Default)]
pub struct Specials {
    /// Lengths are in pixels.
    pen: f64,
    path: Vec<Point>,
    shade: Option<f64>,
}

/// Points a pixel apart or less, each with its distance along the path.
fn walk(path: &[Point]) -> Vec<(Point, f64)> {
    let (mut points, mut far) = (Vec::new(), 0.0);
    for leg in path.windows(2) {
        let length = (leg[1][0] - leg[0][0]).hypot(leg[1][1] - leg[0][1]).min(1e4);
        let shares = (0..=length as u32 + 1).map(|step| f64::from(step) / (length.floor() + 1.0));
        points.extend(
            shares.map(|t| {
                ([0, 1].map(|i| leg[0][i] + (leg[1][i] - leg[0][i]) * t), far + length * t)
            }),
        );
        far += length;
    }
    points
}

/// Chaikin's corner cutting, which tends to a quadratic B-spline.
fn smooth(path: Vec<Point>) -> Vec<Point> {
    (0..4).fold(path, |path, _| {
        let cuts = path.windows(2).flat_map(|leg| {
            [0.25, 0.75].map(|t| [0, 1].map(|i| leg[0][i] + (leg[1][i] - leg[0][i]) * t))
        });
        path.first().copied().into_iter().chain(cuts).chain(path.last().copied()).collect()
    })
}

impl Job<'_> {
    /// `dash` is the length of a dash if positive, and the pitch of dots if negative.
    fn figure(&mut self, path: &[Point], visible: bool, dash: f64) {
        let fault = self.fault;
        let shade = if fault.is("tpic/shade-leaks") {
            self.specials.shade
        } else {
            self.specials.shade.take()
        };
        if let Some(level) = shade {
            let erases = level == 0.0 && !fault.is("tpic/white-is-clear")
                || fault.is("tpic/shade-is-opaque");
            self.mark(Shape::Shade {
                outline: path.to_vec(),
                level: if fault.is("tpic/shade-inverted") { 1.0 - level } else { level },
                erases,
            });
        }
        let dash = match fault.0 {
            "tpic/dashes-solid" if dash > 0.0 => 0.0,
            "tpic/dots-are-dashes" => dash.abs(),
            "tpic/dashes-doubled" => 2.0 * dash,
            _ => dash,
        };
        let inked = |&(_, far): &(Point, f64)| {
            dash == 0.0 || if dash > 0.0 { far % (2.0 * dash) < dash } else { far % -dash < 1.0 }
        };
        let dots = walk(path).into_iter().filter(inked).map(|(at, _)| at).collect();
        if visible {
            self.mark(Shape::Stroke { dots, pen: self.specials.pen });
        }
    }

    fn tpic(&mut self, command: &str, numbers: &[f64]) -> bool {
        let (fault, inch) = (self.fault, self.dpi as f64 * self.mag);
        let mil = |n: f64| n * inch / 1000.0;
        let first = numbers.first().copied();
        match (command, numbers) {
            ("pn", &[size]) => {
                self.specials.pen = mil(if fault.is("tpic/pen-ignored") { 20.0 } else { size })
            }
            ("pa", &[x, y]) => {
                self.specials.path.push([mil(x), mil(if fault.is("tpic/y-up") { -y } else { y })])
            }
            ("sh", _) => self.specials.shade = Some(first.unwrap_or(0.5)),
            ("wh" | "bk", _) => {
                self.specials.shade =
                    Some(f64::from((command == "bk") != fault.is("tpic/wh-and-bk-swapped")))
            }
            ("fp" | "ip" | "da" | "dt" | "sp", _) => {
                let path = if fault.of("tpic/path-outlasts-", command) {
                    self.specials.path.clone()
                } else {
                    std::mem::take(&mut self.specials.path)
                };
                let dash = first.unwrap_or(0.0) * if command == "dt" { -inch } else { inch };
                self.figure(
                    &if command == "sp" { smooth(path) } else { path },
                    command != "ip" || fault.is("tpic/ip-draws"),
                    dash,
                );
                if fault.is("tpic/moves-text") {
                    self.r.pixels[1] += 10;
                }
            }
            ("ar" | "ia", &[x, y, a, b, from, to]) => {
                let sweep = if to < from { to + TAU - from } else { (to - from).min(TAU) };
                let [down, b] = [
                    if fault.is("tpic/arcs-counterclockwise") { -1.0 } else { 1.0 },
                    if fault.is("tpic/only-circles") { a } else { b },
                ];
                let angles = (0..=120).map(|step| from + sweep * f64::from(step) / 120.0);
                let start = fault.is("tpic/arc-has-stray-line").then_some([0.0; 2]);
                let path: Vec<_> = start
                    .into_iter()
                    .chain(angles.map(|t| [mil(x + a * t.cos()), mil(y + down * b * t.sin())]))
                    .collect();
                self.figure(&path, command == "ar" || fault.is("tpic/ia-draws"), 0.0);
            }
            _ => return command == "tx",
        }
        true
    }

    pub fn special(&mut self, text: &[u8]) -> Result<()> {
        let fault = self.fault;
        refuse_if(text.len() > fault.limit("special/bytes-"), "a special is too long")?;
        let text = String::from_utf8_lossy(text);
        let words: Vec<_> = text.split_whitespace().collect();
        let is_short = |word: &&&str| word.len() <= fault.limit("tpic/digits-");
        let numbers: Vec<f64> =
            words.iter().filter(is_short).filter_map(|word| word.parse().ok()).collect();
        match words[..] {
            [] if fault.is("special/empty-hangs") => return Err(Stop::Hang),
            [] => {}
            ["color" | "background", ..] => self.colors.special(&words, self.skipping, fault)?,
            [command, ..] if self.tpic(command, &numbers) => {}
            _ if self.hosek_special(&text).is_some() => {}
            _ if fault.is("special/unknown-crashes") => return Err(Stop::Crash),
            _ => self
                .warnings
                .extend((!fault.is("special/silent")).then(|| "a special is ignored".to_owned())),
        }
        Ok(())
    }
}
