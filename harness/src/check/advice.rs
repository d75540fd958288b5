//! Works out which key of its driver file would mend a driver that fails calibration.
//!
//! It claims only what the run shows: a font is "not found" only if the driver has said so.

use std::sync::LazyLock;

use dvitrip_corpus::FontFormat;
use dvitrip_driver::font::FontRole;
use regex::Regex;

use crate::model::Page;
use crate::outcome::{Advice, Fault, FontAdvice, Unreadable};
use crate::subject::{Driver, Run};

/// The font of the page with one glyph.
const FONT: &str = "trip0";
/// The characters of a driver's line that are quoted.
const QUOTED: usize = 200;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// The ways in which programs say that they lack a file.
static LACK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)not ?found|no such|missing|(can ?not|can't|could ?not|couldn't|unable to|failed to) (be )?(find|open|locate|load|make)|mktex|no (\w+ )?(file|font)",
    )
});
/// As in `trip0.1200pk`, `at 1200 dpi` and `--dpi 1200`.
static RESOLUTION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b(\d{2,5}) ?(?:pk|gf|dpi)\b|--dpi (\d{2,5})"));
static FORMAT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(?:\b|\d)(tfm|pk|gf|pxl|pfb|map)\b|mktex(tfm|pk)"));

fn format_named(word: &str) -> Option<FontFormat> {
    let word = word.to_lowercase();
    let mut outlines = FontFormat::with_role(FontRole::Outlines);
    let named = FontFormat::ALL.iter().copied().find(|format| format.name() == word);
    named.or_else(|| outlines.next())
}

/// What the lines in which a driver misses the font say of its needs.
fn for_fonts(driver: &Driver, lines: &[&str]) -> FontAdvice {
    let text = lines.join("\n");
    let words = |pattern: &Regex| {
        let all = pattern.captures_iter(&text);
        all.filter_map(|found| Some(found.iter().skip(1).flatten().next()?.as_str()))
            .collect::<Vec<_>>()
    };
    let given = driver.dpi * driver.oversample.unwrap_or(1);
    let resolution =
        words(&RESOLUTION).into_iter().filter_map(|n| n.parse().ok()).find(|&n| n != given);
    let format =
        words(&FORMAT).into_iter().filter_map(format_named).find(|&one| !driver.reads(one));
    match (resolution, format) {
        _ if !driver.takes("fonts") => FontAdvice::Unnamed,
        (_, Some(format)) => FontAdvice::Format(format),
        (Some(n), _) if f64::from(n) == f64::from(given) * FontFormat::MAGNIFICATION_PER_DPI => {
            FontAdvice::Magnification
        }
        (Some(n), _) if n % driver.dpi == 0 && driver.takes("dpi") && !driver.output.is_vector => {
            FontAdvice::Oversample(n / driver.dpi)
        }
        (Some(n), _) => FontAdvice::Resolution(n),
        (None, None) => FontAdvice::Path,
    }
}

/// `seen` is the first page of the run, if that could be read.
pub(super) fn advice(
    driver: &Driver,
    run: &Run<'_>,
    fault: &Fault,
    seen: Option<&Page>,
) -> Option<Advice> {
    let log = run.plain_log();
    let lines: Vec<_> = log
        .lines()
        .map(str::trim)
        .filter(|line| line.contains(FONT) && LACK.is_match(line))
        .collect();
    let has_greys = seen.is_some_and(|page| page.picture.iter().any(|own| own.rgb.is_some()));
    let stated = run.stated_dpi().filter(|&dpi| dpi.abs_diff(driver.dpi) > 1);
    Some(match (fault, lines.last()) {
        (Fault::Pages(..), _) => Advice::PageOrder,
        (Fault::Unreadable(Unreadable::OtherFormat(_, seen)), _) => Advice::Output(*seen),
        (_, Some(line)) => {
            Advice::FontsNotFound(line.chars().take(QUOTED).collect(), for_fonts(driver, &lines))
        }
        (Fault::Refused(_), _) => Advice::Command,
        (Fault::Broken(_), _) => Advice::CommandOrOutput,
        (Fault::NoPage(..), _) => run.stray_file().map_or(Advice::CommandOrOutput, Advice::Wrote),
        (Fault::Unreadable(Unreadable::Invalid(..)), _) if run.wrote_unknown_format() => {
            Advice::NoOutput
        }
        (Fault::Blank(None) | Fault::OtherGlyph(.., None) | Fault::SmallSheet(.., None), _)
            if stated.is_some() =>
        {
            Advice::StatedResolution(stated?)
        }
        (Fault::OtherGlyph(.., None), _) if has_greys && driver.oversample.is_none() => {
            Advice::Smoothed
        }
        (Fault::Blank(None) | Fault::NoGlyph | Fault::OtherGlyph(.., None), _) => {
            Advice::NoCause(run.exit(), driver.takes("fonts"))
        }
        _ => return None,
    })
}
