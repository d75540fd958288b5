//! The test driver's interpreter of Type 1 charstrings.

use crate::bytes::{Bytes, Fault, Result, fatal, refuse_if};
use crate::map::Names;
use crate::output::Point;
use crate::type1::{Program, standard_encoding};

/// The edges that stand for a curve.
const CURVE_STEPS: u32 = 16;

#[derive(Default)]
pub struct Drawn {
    /// Polygons, in the program's units.
    pub contours: Vec<Vec<Point>>,
    pub side_bearing: f64,
    pub width: f64,
    /// The names of the glyphs that `seac` joins.
    pub parts: Vec<String>,
}

struct Pen<'a> {
    program: &'a Program,
    /// The encoding in which the font is used.
    encoding: &'a Names,
    fault: Fault<'a>,
    drawn: Drawn,
    at: Point,
    stack: Vec<f64>,
    /// What `pop` gets next, last.
    results: Vec<f64>,
    flex: Option<Vec<Point>>,
}

impl Pen<'_> {
    fn step(&mut self, [x, y]: Point) -> Point {
        self.at = [self.at[0] + x, self.at[1] + y];
        self.at
    }

    fn move_by(&mut self, by: Point, may_flex: bool) {
        let point = self.step(by);
        match &mut self.flex {
            Some(points) if may_flex => points.push(point),
            _ => self.drawn.contours.push(vec![point]),
        }
    }

    fn line_by(&mut self, by: Point) {
        let point = self.step(by);
        self.drawn.contours.last_mut().into_iter().for_each(|contour| contour.push(point));
    }

    fn curve(&mut self, points: &[Point]) {
        let Some(contour) = self.drawn.contours.last_mut() else { return };
        let start = contour[contour.len() - 1];
        contour.extend((1..=CURVE_STEPS).map(|step| {
            let t = f64::from(step) / f64::from(CURVE_STEPS);
            let weights = [
                (1.0 - t).powi(3),
                3.0 * t * (1.0 - t).powi(2),
                3.0 * t * t * (1.0 - t),
                t.powi(3),
            ];
            [0, 1].map(|i| [start].iter().chain(points).zip(weights).map(|(p, w)| p[i] * w).sum())
        }));
    }

    fn curve_by(&mut self, steps: [Point; 3]) {
        let points = steps.map(|by| self.step(by));
        self.curve(&points);
    }

    fn pop(&mut self) -> Result<f64> {
        self.stack.pop().map_or_else(|| fatal("the stack is empty"), Ok)
    }

    fn other_subroutine(&mut self) -> Result<()> {
        let (number, count) = (self.pop()?, self.pop()?);
        self.results = (0..count as usize).map(|_| self.pop()).collect::<Result<_>>()?;
        match number as u8 {
            0 => {
                self.results.pop();
                let points = self.flex.take().unwrap_or_default();
                refuse_if(points.len() != 7, "a flex has seven points")?;
                let is_upright = points[0][0] == points[6][0];
                refuse_if(
                    is_upright && self.fault.is("type1/flex-only-level"),
                    "a flex is upright",
                )?;
                points[1..].chunks(3).for_each(|three| self.curve(three));
            }
            1 if !self.fault.is("type1/no-flex") => self.flex = Some(Vec::new()),
            3 if self.fault.is("type1/new-hints-end-contour") => self.move_by([0.0; 2], false),
            _ => {}
        }
        Ok(())
    }

    fn seac(&mut self, [bearing, x, y, base, accent]: [f64; 5]) -> Result<()> {
        let fault = self.fault;
        let names = if fault.is("map/seac-by-encoding") {
            self.encoding
        } else {
            &standard_encoding(fault)
        };
        let own = if fault.is("type1/seac-ignores-letter-bearing") {
            0.0
        } else {
            self.drawn.side_bearing
        };
        let bearing = if fault.is("type1/seac-ignores-accent-bearing") { 0.0 } else { bearing };
        for (code, origin) in [(base as i64, [0.0; 2]), (accent as i64, [own + x - bearing, y])] {
            let commands = names.get(&code).and_then(|name| self.program.glyphs.get(name));
            let Some(commands) = commands else { return fatal("a part is missing") };
            let part = drawn(self.program, self.encoding, commands, origin, fault)?;
            self.drawn.contours.extend(part.contours);
            self.drawn.parts.push(names[&code].clone());
        }
        Ok(())
    }

    /// A command that clears the stack. Those after the escape are numbered from 100.
    fn obey(&mut self, command: i64) -> Result<()> {
        let fault = self.fault;
        match (command, &std::mem::take(&mut self.stack)[..]) {
            (13, &[x, width]) => {
                let x = match fault.0 {
                    "type1/no-side-bearing" => 0.0,
                    "type1/side-bearing-unsigned" => x.abs(),
                    _ => x,
                };
                (self.drawn.side_bearing, self.drawn.width) = (x, width);
                self.step([x, 0.0]);
            }
            (107, &[x, y, width, _]) => {
                self.drawn.width = width;
                self.step([x, if fault.is("type1/sbw-stays-level") { 0.0 } else { y }]);
            }
            (22, &[x]) if fault.is("type1/hmoveto-goes-up") => self.move_by([0.0, x], true),
            (22, &[x]) => self.move_by([x, 0.0], !fault.is("type1/flex-only-rmoveto")),
            (4, &[y]) => {
                self.move_by([0.0, if fault.is("type1/vmoveto-goes-down") { -y } else { y }], true)
            }
            (21, &[x, y]) => {
                self.move_by(if fault.is("type1/rmoveto-swaps") { [y, x] } else { [x, y] }, true)
            }
            (5, &[x, y]) => {
                self.line_by(if fault.is("type1/rlineto-swaps") { [y, x] } else { [x, y] })
            }
            (6, &[x]) => self.line_by([x, 0.0]),
            (7, &[y]) => self.line_by([0.0, y]),
            (8, &[a, b, c, d, e, f]) if fault.is("type1/curve-is-line") => {
                self.line_by([a + c + e, b + d + f])
            }
            (8, &[a, b, c, d, e, f]) => self.curve_by([[a, b], [c, d], [e, f]]),
            (30 | 31, &[a, b, c, d]) => {
                let is_swapped =
                    fault.is(if command == 30 { "type1/vh-is-hv" } else { "type1/hv-is-vh" });
                let is_upright = (command == 30) != is_swapped;
                self.curve_by(if is_upright {
                    [[0.0, a], [b, c], [d, 0.0]]
                } else {
                    [[a, 0.0], [b, c], [0.0, d]]
                });
            }
            (9, []) if fault.is("type1/closepath-moves") => {
                self.at = self.drawn.contours.last().map_or(self.at, |contour| contour[0]);
            }
            (106, &[a, b, c, d, e]) => self.seac([a, b, c, d, e])?,
            (133, &[x, y]) if fault.is("type1/flex-forgets-origin") => self.at = [x, y],
            (1 | 3 | 9 | 100..=102 | 133, _) => {}
            _ => return fatal("a command has the wrong operands"),
        }
        Ok(())
    }

    fn call(&mut self, depth: usize) -> Result<()> {
        let (fault, number) = (self.fault, self.pop()? as i64);
        refuse_if(depth >= 10.min(fault.limit("type1/calls-")), "calls nest too deep")?;
        let commands = self
            .program
            .subroutines
            .get(&number)
            .filter(|_| number < fault.cap("type1/subroutines-"));
        let Some(commands) = commands else { return fatal("a subroutine is missing") };
        if fault.is("type1/call-clears-stack") {
            self.stack.clear();
        }
        self.run(commands, depth + 1)
    }

    fn run(&mut self, commands: &[u8], depth: usize) -> Result<()> {
        let (fault, mut input) = (self.fault, Bytes(commands));
        loop {
            let number = match input.unsigned(1)? {
                byte @ 32..=246 => byte - 139,
                byte @ 247..=250 => (byte - 247) * 256 + input.unsigned(1)? + 108,
                byte @ 251..=254 => -(byte - 251) * 256 - input.unsigned(1)? - 108,
                255 if fault.is("type1/long-numbers-are-fixed") => input.signed(4)? >> 16,
                255 if fault.is("type1/16-bit-numbers") => (input.signed(4)? as i16).into(),
                255 => input.signed(4)?,
                byte => {
                    let command = if byte == 12 { 100 + input.unsigned(1)? } else { byte };
                    refuse_if(command == fault.cap("type1/lacks-"), "unknown command")?;
                    match command {
                        10 => self.call(depth)?,
                        11 | 14 => return Ok(()),
                        106 => return self.obey(command),
                        112 => {
                            let quotient =
                                self.pop().and_then(|divisor| Ok(self.pop()? / divisor))?;
                            self.stack.push(if fault.is("type1/div-truncates") {
                                quotient.trunc()
                            } else {
                                quotient
                            });
                        }
                        116 => {
                            let is_shared = depth > 0 && self.stack.last() == Some(&3.0);
                            refuse_if(
                                is_shared && fault.is("type1/new-hints-only-in-glyph"),
                                "no subroutine",
                            )?;
                            self.other_subroutine()?;
                        }
                        117 => self.stack.extend(self.results.pop()),
                        _ => self.obey(command)?,
                    }
                    continue;
                }
            };
            self.stack.push(number as f64);
        }
    }
}

/// What a charstring draws with its origin at `origin`.
pub fn drawn(
    program: &Program,
    encoding: &Names,
    commands: &[u8],
    origin: Point,
    fault: Fault<'_>,
) -> Result<Drawn> {
    let (drawn, stack, results, flex) = Default::default();
    let mut pen = Pen { program, encoding, fault, drawn, at: origin, stack, results, flex };
    pen.run(commands, 0).map(|()| pen.drawn)
}
