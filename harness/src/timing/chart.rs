//! Draws a history as SVG: for each workload, each driver's ratio to the reference, run by run.

use maud::{Markup, html};

use super::Timing;
use super::history::Record;

const WIDTH: f64 = 760.0;
const PANEL: f64 = 220.0;
/// The plot's left, top, right and bottom within a panel.
const PLOT: [f64; 4] = [60.0, 34.0, 590.0, 186.0];
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLORS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Each text once, in the order of first appearance.
fn distinct<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    texts.filter(|text| seen.insert(*text)).collect()
}

fn label(record: &Record) -> String {
    let text = record
        .label
        .clone()
        .unwrap_or_else(|| record.time.replace('T', " ").chars().take(16).collect());
    text.chars().filter(|c| !c.is_control()).take(18).collect()
}

fn panel(history: &[Record], workload: &str, drivers: &[&str]) -> Markup {
    let [left, top, right, bottom] = PLOT;
    let points = |driver: &str| -> Vec<(usize, &Timing)> {
        let is_own = |t: &&Timing| t.workload == workload && t.driver == driver;
        let found = history.iter().map(|record| record.results.iter().find(is_own));
        found.enumerate().filter_map(|(index, timing)| Some((index, timing?))).collect()
    };
    // A scale of powers of two, on which twice as slow is the same step for every driver.
    let level = |ratio: f64| ratio.clamp(1e-6, 1e9).log2();
    let levels = || {
        drivers
            .iter()
            .flat_map(|driver| points(driver))
            .flat_map(|(_, t)| [level(t.ratio.min), level(t.ratio.max)])
    };
    let (low, high) = (levels().fold(0.0, f64::min).floor(), levels().fold(1.0, f64::max).ceil());
    let x = |index: usize| {
        (left + (right - left) * (index as f64 + 0.5) / history.len() as f64).round()
    };
    let y = |ratio: f64| {
        (10.0 * (bottom - (bottom - top) * (level(ratio) - low) / (high - low))).round() / 10.0
    };
    html! {
        text x=(left) y="20" font-weight="bold" { (workload) tspan font-weight="normal" fill="#555" { ": time over the reference's, with its range" } }
        @for ratio in (low as i32..=high as i32).step_by(((high - low) as usize).div_ceil(7)).map(|power| 2_f64.powi(power)) {
            line x1=(left) x2=(right) y1=(y(ratio)) y2=(y(ratio)) stroke="#ddd" {}
            text x=(left - 6.0) y=(y(ratio) + 4.0) text-anchor="end" { (ratio) "x" }
        }
        @for (index, record) in history.iter().enumerate().step_by(history.len().div_ceil(5)) {
            text x=(x(index)) y=(bottom + 18.0) text-anchor="middle" font-size="11" { (label(record)) }
        }
        @for ((driver, color), row) in drivers.iter().zip(COLORS.iter().cycle()).filter(|(driver, _)| !points(driver).is_empty()).zip(0..) {
            @let path: Vec<_> = points(driver).iter().map(|(index, t)| format!("{},{}", x(*index), y(t.ratio.median))).collect();
            polyline points=(path.join(" ")) fill="none" stroke=(color) stroke-width="2" {}
            @for (index, t) in points(driver) {
                line x1=(x(index)) x2=(x(index)) y1=(y(t.ratio.min)) y2=(y(t.ratio.max)) stroke=(color) {}
                circle cx=(x(index)) cy=(y(t.ratio.median)) r="3" fill=(color) { title { (label(&history[index])) ": " (format!("{:.2}", t.ratio.median)) } }
            }
            text x=(right + 12.0) y=(top + 8.0 + 16.0 * f64::from(row)) fill=(color) { (driver) }
        }
    }
}

pub fn draw(history: &[Record]) -> String {
    let results = || history.iter().flat_map(|record| &record.results);
    let (workloads, drivers) = (
        distinct(results().map(|t| t.workload.as_str())),
        distinct(results().map(|t| t.driver.as_str())),
    );
    let height = PANEL * workloads.len() as f64;
    let chart = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height) viewBox={ "0 0 " (WIDTH) " " (height) } font-family="sans-serif" font-size="13" {
            rect width="100%" height="100%" fill="#fff" {}
            @for (workload, row) in workloads.iter().zip(0..) {
                g transform={ "translate(0 " (PANEL * f64::from(row)) ")" } { (panel(history, workload, &drivers)) }
            }
        }
    };
    chart.into_string() + "\n"
}
