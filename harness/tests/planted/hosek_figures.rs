//! The test driver's geometry for Hosek's figures. Angles are degrees counterclockwise from up.

use crate::bytes::Fault;
use crate::output::{Point, Rgb};

/// The settings that bind one command.
#[derive(Clone)]
pub struct Pen {
    /// In pixels.
    pub width: f64,
    pub cap: String,
    pub turn: f64,
    pub color: Rgb,
}

const CENTRE: Point = [0.0; 2];

fn step([x, y]: Point, degrees: f64, distance: f64) -> Point {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [x - sin * distance, y - cos * distance]
}

fn arc(centre: Point, radius: f64, from: f64, sweep: f64) -> Vec<Point> {
    (0..=120).map(|n| step(centre, from + sweep * f64::from(n) / 120.0, radius)).collect()
}

/// The outline of a line's end at `end`, where it runs out towards `heading`.
fn cap(end: Point, heading: f64, pen: &Pen, fault: Fault<'_>) -> Vec<Point> {
    let half = pen.width / 2.0;
    let across = |at: Point| vec![step(at, heading - 90.0, half), step(at, heading + 90.0, half)];
    let sine = heading.to_radians().sin();
    match pen.cap.as_str() {
        name if fault.of("hosek/butt-for-", name) => across(end),
        "round" if !fault.is("hosek/square-for-round") => arc(end, half, heading - 90.0, 180.0),
        "round" | "square" => across(step(end, heading, half)),
        "bar" if sine.abs() > 1e-9 => {
            vec![step(end, 0.0, half / sine), step(end, 180.0, half / sine)]
        }
        _ => across(end),
    }
}

fn line(length: f64, heading: f64, pen: &Pen, fault: Fault<'_>) -> Vec<Point> {
    let end = step(CENTRE, heading, length);
    [cap(end, heading, pen, fault), cap(CENTRE, heading + 180.0, pen, fault)].concat()
}

fn band(radius: f64, from: f64, sweep: f64, pen: &Pen) -> Vec<Point> {
    let half = pen.width / 2.0;
    [arc(CENTRE, radius + half, from, sweep), arc(CENTRE, radius - half, from + sweep, -sweep)]
        .concat()
}

fn pie(radius: f64, from: f64, sweep: f64, pen: &Pen, fault: Fault<'_>) -> Vec<Vec<Point>> {
    let (half, to) = (pen.width / 2.0, from + sweep);
    let butt = Pen { cap: "butt".to_owned(), ..pen.clone() };
    let mitred = match fault.0 {
        "hosek/pie-never-mitred" => false,
        "hosek/pie-always-mitred" => true,
        _ => sweep >= 10.0,
    };
    let point = if mitred && sweep < 180.0 {
        let tip = step(CENTRE, from + sweep / 2.0, -half / (sweep / 2.0).to_radians().sin());
        vec![CENTRE, step(CENTRE, from - 90.0, half), tip, step(CENTRE, to + 90.0, half)]
    } else {
        arc(CENTRE, half, 0.0, 360.0)
    };
    let mut parts = vec![point, band(radius, from, sweep, pen)];
    parts.extend([from, to].map(|heading| line(radius, heading, &butt, fault)));
    if !fault.is("hosek/pie-hollow") {
        parts.push([vec![CENTRE], arc(CENTRE, radius, from, sweep)].concat());
    }
    parts
}

/// The polygons that make up a figure, or `None` if there is no such figure.
pub fn outlines(
    name: &str,
    length: f64,
    angles: &[f64],
    pen: &Pen,
    fault: Fault<'_>,
) -> Option<Vec<Vec<Point>>> {
    let turn = match fault.0 {
        "hosek/turn-clockwise" => -pen.turn,
        "hosek/turns-only-lines" if name != "line" => 0.0,
        _ => pen.turn,
    };
    let sweep = |from: f64, to: f64| match (fault.0, (to - from).rem_euclid(360.0)) {
        ("hosek/arc-clockwise", sweep) | ("hosek/arc-short-way", sweep @ 180.0..) => sweep - 360.0,
        (_, sweep) => sweep,
    };
    let radius = if fault.is("hosek/radius-is-diameter") { length / 2.0 } else { length };
    Some(match (name, angles) {
        ("line", &[heading]) => vec![line(length, heading + turn, pen, fault)],
        ("disk", []) if !fault.is("hosek/disk-hollow") => vec![arc(CENTRE, radius, 0.0, 360.0)],
        ("circle" | "disk", []) => vec![band(radius, 0.0, 360.0, pen)],
        ("arc", &[from, to]) => vec![band(radius, from + turn, sweep(from, to), pen)],
        ("pie", &[from, to]) => pie(radius, from + turn, sweep(from, to), pen, fault),
        _ => return None,
    })
}
