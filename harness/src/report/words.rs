//! The sentence for each cause in `outcome`.

use std::fmt::{Display, Formatter, Result};

use dvitrip_corpus::{Demand, Refusal};
use dvitrip_driver::limits::FILE_BYTES;
use signal_hook::low_level::signal_name;

use super::advice::SET_DPI;
use crate::model::{Axis, Point, Rgb, Target, point};
use crate::outcome::{
    Ending, Exit, Fault, FigureFault, FilterFault, Flaw, GraphicFault, Item, Limit, LineFault,
    LinkFault, Mismatch, Reason, Skip, Special, Unreadable, Verdict,
};
use crate::text::counted;

const CROPPED: &str =
    "The page looks cropped: set `cropped = true`, or make the driver write the whole sheet";
const DARK_INK: &str = "Ink must be dark on a white or transparent page; in PBM, 1 is black";
const ALLOWED: &str = "the other cases allow for this";
const UNCLAIMED: &str = "the driver does not claim";

pub(super) fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// Such as `3 by 4`.
fn size(Point { x, y }: Point<impl Display>) -> String {
    format!("{x} by {y}")
}

/// Such as `3 px left of and 1 px above`, for a displacement that is not zero.
fn displacement(by: Point<f64>, unit: &str) -> String {
    let parts = [(by.x, "left of", "right of"), (by.y, "above", "below")];
    let part = |(n, back, on): (f64, _, _)| {
        format!("{} {unit} {}", n.abs(), if n < 0.0 { back } else { on })
    };
    parts.into_iter().filter(|part| part.0 != 0.0).map(part).collect::<Vec<_>>().join(" and ")
}

fn place(at: Point<f64>) -> String {
    format!("{at:.0} px from the origin")
}

fn ghostscript(Exit { ending, line }: &Exit) -> String {
    format!("Ghostscript {ending} on the output: {}", line.as_deref().unwrap_or("no message"))
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.pad(["pass", "fail", "crash", "timeout", "blocked", "skip"][*self as usize])
    }
}

impl Display for Ending {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match *self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Killed(number) => match signal_name(number) {
                Some(name) => write!(f, "was killed by {name}"),
                None => write!(f, "was killed by signal {number}"),
            },
            Self::TimedOut(limit) => write!(f, "did not finish within {} s", limit.as_secs_f64()),
            Self::Flooded(n) => write!(f, "was stopped after writing more than {} MiB", n >> 20),
        }
    }
}

impl Display for Exit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "the driver {}", self.ending)?;
        self.line.iter().try_for_each(|line| write!(f, " after: {line}"))
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match *self {
            Self::Glyph(Some(ref font), code) => {
                write!(f, "glyph {code} of {}", font.escape_debug())
            }
            Self::Glyph(None, code) => write!(f, "glyph {code}"),
            Self::Rule(Point { x, y }) => write!(f, "the rule of {x:.2} by {y:.2} px"),
            Self::ListedRule(sides) => write!(f, "a rule of {} px", size(sides)),
            Self::RuleInUnits(sides) => write!(f, "a rule of {} units", size(sides)),
            Self::Figure => f.write_str("a figure"),
            Self::Shape(sides) => write!(f, "a shape of {} px", size(sides)),
            Self::Rectangle(sides) => write!(f, "a rectangle of {} px", size(sides)),
            Self::UnknownShape(sides) => write!(f, "an unknown shape of {} px", size(sides)),
            Self::Pixels(count) => write!(f, "{count} further pixels, the first"),
            Self::Background => f.write_str("the background"),
        }
    }
}

impl Display for Flaw {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.page.iter().try_for_each(|page| write!(f, "page {page}: "))?;
        let sentence = sentence(&self.fault);
        // It may end in a driver's own sentence.
        f.write_str(if self.advice.is_some() {
            sentence.trim_end_matches('.')
        } else {
            &sentence
        })?;
        let more = |one, many| counted(self.marks - 1, one, many);
        match (&*self.fault, self.marks) {
            (Fault::Counts(..) | Fault::Sheet(..), _) | (_, ..=1) => Ok(()),
            (Fault::Stray(..), _) => {
                write!(f, ", and {}", more("more stray shape", "more stray shapes"))
            }
            _ => write!(f, "; {} wrong", more("more mark is", "more marks are")),
        }?;
        self.hint.iter().try_for_each(|hint| write!(f, " ({})", hint.message))?;
        self.advice.iter().try_for_each(|advice| write!(f, ". {advice}"))
    }
}

fn unreadable(why: &Unreadable) -> String {
    use Unreadable::*;
    match why {
        Denied(name) => format!("{name} cannot be read: permission denied"),
        OtherFormat(said, seen) => format!("the output is {seen}, but the driver file says {said}"),
        Invalid(format, name, fault) => format!("the output is not {format}: {name}: {fault}"),
        Ghostscript(exit) => ghostscript(exit),
    }
}

fn sentence(fault: &Fault) -> String {
    use Fault::*;
    let px = |by: &Point<f64>| displacement(*by, "px");
    let stray = |at, page, item| {
        format!("nothing belongs at (hh, vv) = {at}, but the {page} has {item} there")
    };
    let drawn_at = |likely: &Option<f64>| {
        let advice = |dpi| format!(". The page looks drawn at about {dpi:.0} dpi: {SET_DPI}");
        likely.map_or_else(String::new, advice)
    };
    let unwarned = |printed| format!("expected a warning, but the driver printed {printed}");
    match fault {
        Ended(ending) => format!("the driver {ending}"),
        Unreadable(why) => unreadable(why),
        Broken(exit) => format!("the output is broken: {exit}"),
        Refused(exit) => format!("a valid file is refused: {exit}"),
        Pages(expected, seen, exit) => {
            let exit = exit.as_ref().map_or_else(String::new, |exit| format!(": {exit}"));
            format!("expected {}, seen {seen}{exit}", counted(*expected, "page", "pages"))
        }
        NoPage(place, exit) => {
            let place = place.map_or("on standard output".into(), |name| format!("in {{{name}}}"));
            format!("no page appeared {place}; {exit}")
        }
        Counts(expected, seen) => format!("expected the counts {expected:?}, seen {seen:?}"),
        SmallSheet(expected, seen, dpi, likely) => {
            let advice =
                likely.map(|dpi| format!("That is a page at about {dpi:.0} dpi: {SET_DPI}"));
            let (seen, paper, advice) =
                (size(*seen), size(*expected), advice.unwrap_or(CROPPED.into()));
            format!("the page is {seen} px, but the paper at {dpi} dpi is {paper}. {advice}")
        }
        Sheet(a, b) => {
            format!("the sheet is {:.1} by {:.1} bp, not {:.1} by {:.1}", b.x, b.y, a.x, a.y)
        }
        BoxCuts(item, seen) => format!("the box of the page, {}, cuts off {item}", area(*seen)),
        BoxTooLarge(most, seen) => {
            format!("the box of the page is {}, but need only be {}", area(*seen), area(*most))
        }
        Filter(fault) => filter(fault),
        Link(at, fault) => link(*at, fault),
        Graphic(file, fault) => format!("the graphic `{}` {}", file.escape_debug(), graphic(fault)),
        Origin(by) => format!("the origin is {} where it belongs; {ALLOWED}", px(by)),
        NoGlyph => "the page lists no glyph".into(),
        NoProbe => "the document has no glyph to calibrate with".into(),
        Blank(likely) => format!("the page is blank{}", drawn_at(likely)),
        MostlyBlack => format!("the page is mostly black. {DARK_INK}"),
        OtherGlyph(expected, seen, likely) => {
            let (expected, seen) = (size(*expected), Item::Shape(*seen));
            format!("expected one glyph of {expected} px, seen {seen}{}", drawn_at(likely))
        }
        Missing(item, window, color) => {
            let color = color.map_or_else(String::new, |color| format!(", in {},", hex(color)));
            format!("{item}{color} is missing from (hh, vv) = {window}")
        }
        Unlisted(item, at) => format!("{item} is missing from (h, v) = {at}"),
        Moved(item, by, at, seen) => format!(
            "{item} is {} where it belongs: expected (hh, vv) = {at}, seen {seen:.0}",
            px(by)
        ),
        MovedInUnits(item, by, at, seen) => {
            let by = displacement(*by, "units");
            format!("{item} is {by} where it belongs: expected (h, v) = {at}, seen {seen}")
        }
        Misaligned(item, other, axis, by) => {
            let (mut apart, name) = (Point::default(), if *axis == Axis::X { "h" } else { "v" });
            apart[*axis] = *by as f64;
            format!("{item} is placed {} {other}, though both have the same {name}", px(&apart))
        }
        Wrong(item, at, how) => format!("{item} at (hh, vv) = {at} is {}", mismatch(item, how)),
        Stray(item, at) => stray(at.to_string(), "page", item),
        StrayInList(item @ (Item::ListedRule(sides) | Item::RuleInUnits(sides)), at)
            if !sides.all(|side| side > 0.0) =>
        {
            let why = "a rule with a side of 0 or less draws nothing, so leave it out";
            format!("{}: {why}", stray(format!("{at:.0}"), "list", item))
        }
        StrayInList(item, at) => stray(format!("{at:.0}"), "list", item),
        Miscolored(item, a, b) => format!("{item} has the colour {}, not {}", hex(*b), hex(*a)),
        Covered(over, under, at) => {
            format!("{over} lies under {under} at (hh, vv) = {at}, and not on top")
        }
        Background(a, b) => format!("the background is {}, not {}", hex(*b), hex(*a)),
        Figure(at, fault) => figure(&place(*at), fault),
        Unsaid(text) => format!("expected `{text}` among the driver's messages"),
        NoWarning => unwarned("nothing that a clean run does not"),
        NoWarningMatch => unwarned("no new match of its `warning` pattern"),
        Warning(line) => format!("expected no warning, but the driver printed: {line}"),
    }
}

/// Such as `from (0, -15) to (21, 1) px`.
fn area(kurbo::Rect { x0, y0, x1, y1 }: kurbo::Rect) -> String {
    format!("from {} to {} px", point(x0, y0).round(), point(x1, y1).round())
}

fn filter(fault: &FilterFault) -> String {
    use FilterFault::*;
    match fault {
        LostSpecial(special) => format!("{special} is lost, changed or out of its order"),
        MovedSpecial(special) => format!("{special} is no longer at its h and v"),
        Checksum(font, a, b) => {
            format!("the font {} has the checksum {b:#010x}, not {a:#010x}", font.escape_debug())
        }
        Units(a, b) => format!("num/den is {}/{}, not {}/{}", b[0], b[1], a[0], a[1]),
        Magnification(a, b) => format!("mag is {b}, not {a}"),
    }
}

fn refusal(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::Units => "units other than TeX's",
        Refusal::Magnification => "a magnification",
        Refusal::MissingFont => "a missing font",
        Refusal::WrongChecksum => "a wrong checksum",
    }
}

fn mismatch(item: &Item, how: &Mismatch) -> String {
    use Mismatch::*;
    let own = if matches!(item, Item::Glyph(..)) { "its own shape of " } else { "" };
    match *how {
        Drawn(a, ref b) => format!("drawn wrongly: expected {own}{} px, seen {b}", size(a)),
        Listed(ref seen) => format!("wrong: seen {seen}"),
        FontSize(a, b) => format!("wrong: expected the size {a}, seen {b:.0}"),
        RuleUnits(a, b) => {
            format!("wrong: expected {:.0} by {:.0} units, seen {}", a.x, a.y, size(b))
        }
        RulePixels(a, b) => format!("wrong: expected {} px, seen {}", size(a), size(b)),
        RuleSides(most, ref seen) => {
            format!("wrong: expected its true size, or up to {} px, seen {seen}", size(most))
        }
        Distorted(by) => format!("drawn {}", distortion(by)),
        Transform(a, b) => {
            let [a, b] = [a, b].map(|by| format!("{:.3?}", &by.as_coeffs()[..4]));
            format!("wrong: expected the transform {a}, seen {b}")
        }
    }
}

fn target(target: &Target) -> String {
    match target {
        Target::Address(address) => format!("`{}`", address.escape_ascii()),
        Target::Anchor(name) => format!("the anchor `{}`", name.escape_ascii()),
        Target::Place(page, None) => format!("page {}", page + 1),
        Target::Place(page, Some(down)) => format!("{down:.0} px down page {}", page + 1),
        Target::Nowhere => "a place that the output lacks".into(),
        Target::Other => "an action of another kind".into(),
    }
}

fn link(at: Point, fault: &LinkFault) -> String {
    use LinkFault::*;
    match fault {
        Missing(to) => format!("no link to {} is at (hh, vv) = {at}", target(to)),
        Misled(a, b) => {
            format!("the link at (hh, vv) = {at} leads to {}, not to {}", target(b), target(a))
        }
        Stray(sides, to) => {
            let (to, sides) = (target(to), size(*sides));
            format!("a link to {to} of {sides} px, at (hh, vv) = {at}, covers more than its text")
        }
        Anchor(name) => {
            format!("the anchor `{}` is missing from vv = {}", name.escape_ascii(), at.y)
        }
    }
}

fn graphic(fault: &GraphicFault) -> String {
    use GraphicFault::*;
    match fault {
        Unlisted([a, b, c, d]) => format!("is missing from the corners {a}, {b}, {c} and {d}"),
        Stray => "is listed where none belongs".into(),
        Blank(share) => format!("is lost or misplaced: {share}% of its inked parts are blank"),
        Inked(share) => format!("is misplaced: {share}% of its blank parts are inked"),
        Colors(share) => format!("is misplaced or miscoloured: {share}% of its tones are wrong"),
    }
}

/// Such as `1.2 times as wide, with its slant changed by -0.167`.
fn distortion(by: kurbo::Affine) -> String {
    let [width, _, lean, height, ..] = by.as_coeffs();
    let shown = |n: f64| (n * 1000.0).round() / 1000.0;
    let mut parts = Vec::new();
    for (factor, words) in [(height, "as large"), (width / height, "as wide")] {
        parts.extend(
            ((factor - 1.0).abs() > 0.004).then(|| format!("{} times {words}", shown(factor))),
        );
    }
    // The sheet's y runs downward.
    let slant = -lean / height;
    parts.extend(
        (slant.abs() > 0.004).then(|| format!("with its slant changed by {}", shown(slant))),
    );
    if parts.is_empty() { "slightly out of shape".into() } else { parts.join(", ") }
}

fn figure(at: &str, fault: &FigureFault) -> String {
    use FigureFault::*;
    match fault {
        Missing => format!("the figure at {at} is missing"),
        Coverage(range, seen) => {
            let shares = [range.start().max(0.0), range.end().min(1.0), *seen];
            let [low, high, seen] = shares.map(|share| share * 100.0);
            format!("the area at {at} should be {low:.0}% to {high:.0}% ink, but is {seen:.1}%")
        }
        Blank => format!("{at} should be inked, but is blank"),
        Inked => format!("{at} should be blank, but is inked"),
        Color(a, b) => format!("the colour at {at} should be {}, but is {}", hex(*a), hex(*b)),
        Line(fault) => format!("the line from {at} {}", line(fault)),
        NoCurveEnd => format!("the curve should end at {at}, but has no ink there"),
        SolidCurve => "the curve should be broken, but is solid".into(),
        BrokenCurve => "the curve should be solid, but is broken".into(),
        CurveInk(pen, ink) => {
            format!("the curve has {ink} px of ink, which no curve with a pen of {pen:.1} px has")
        }
    }
}

fn line(fault: &LineFault) -> String {
    use LineFault::*;
    match *fault {
        Missing => "is missing".into(),
        Gap(from, length) => format!("has no ink for {length} px from {}", place(from)),
        Solid => "should be broken, but is solid".into(),
        DashLength(a, b) => format!("should have dashes of {a:.0} px, but they are {b:.0} px"),
        Pitch(a, b) => format!("should have a dot every {a:.0} px, but has one every {b:.0} px"),
        LongDots(length) => format!("should have dots, but has dashes of {length:.0} px"),
        Width(a, b) => format!("should be {a:.1} px wide, but is {b:.1} px"),
    }
}

fn unmet(demand: Demand, f: &mut Formatter<'_>) -> Result {
    f.write_str(match demand {
        Demand::Font(format) => return write!(f, "{UNCLAIMED} {} fonts", format.name()),
        Demand::Specials(set) => return write!(f, "{UNCLAIMED} the {} specials", set.name()),
        Demand::Unclaimed(set) => return write!(f, "the driver claims {}", set.name()),
        Demand::Dialect(dialect) => {
            let (what, name) = (dialect.description(), dialect.name());
            return write!(f, "{UNCLAIMED} {what}, which \"{name}\" under `dialects` would");
        }
        Demand::Setting(setting, value) => {
            return write!(
                f,
                "it needs {} {value}, and the driver declares another",
                setting.name()
            );
        }
        Demand::Distortion => "a list of fonts and codes cannot stretch or slant a glyph",
        Demand::Bitmaps => "the driver claims no bitmap fonts",
        Demand::Primaries => "its output shows no colour, or it does not claim color",
        Demand::Colors => "its output cannot show any colour, or it does not claim color",
        Demand::Erasing => "its output cannot erase",
        Demand::Translucence => "the greys of its output are opaque",
        Demand::Rotation => "a list of marks has no sheet to turn",
        Demand::MarkList => "that many page images would not fit on a disk",
        Demand::Pcl => "the case is about PCL",
        Demand::FullWidth => "its output cannot reach across the whole sheet",
        Demand::DvitypeRounding => "the driver does not claim the dvitype rule",
        Demand::GlyphShapes => "a list of fonts and codes does not show the shapes of glyphs",
        Demand::Cids => "only PDF can name a glyph by its CID",
        Demand::Sheet => "a cropped page has no edges, and no origin to measure from",
        Demand::Cropped => "the driver does not crop pictures or drawings",
        Demand::CroppedToInk => "its `crop_box` does not list \"ink\"",
        Demand::Unshrunk => "the case is about font files at the driver's own resolution",
        Demand::Filter => "the case is about programs that write DVI",
        Demand::OpenFonts => "a program that writes DVI need not open a font",
        Demand::Rendering => "a driver that only lists marks ignores no special",
    })
}

impl Display for Special {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "the special `{}` on page {}", self.start.trim_ascii().escape_ascii(), self.page)
    }
}

impl Display for Skip {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        use Skip::*;
        match self {
            Unmet(demand) => unmet(*demand, f),
            Unshown(set) => write!(f, "its output cannot show what the {} specials do", set.name()),
            NoGhostscript => write!(f, "its PDF file needs Ghostscript, which is not on PATH"),
            Survived(set) => {
                write!(f, "{UNCLAIMED} the {} specials, and does not crash on them", set.name())
            }
            NoPlaceholder(name) => write!(f, "its command has no {{{name}}}"),
            Declared(key, most, n) => {
                write!(f, "it needs {n}, and the driver declares {key} = {most}")
            }
            Refused(what) => write!(f, "the driver declares that it refuses {}", refusal(*what)),
            NoPages => f.write_str("its output is \"none\", so only its runs are judged"),
            NoSheet(set) => write!(f, "a cropped page has no sheet for {} to set", set.name()),
            OneBox => f.write_str("its PostScript has one box for all pages, and is not EPS"),
            FontAbsent(file) => write!(
                f,
                "the document's font `{file}` is not there; typeset the document on this machine"
            ),
            FontOutside(name) => write!(
                f,
                "the font {} would lie outside the folder of the run",
                name.escape_debug()
            ),
            UnwritableFont(why) => f.write_str(why),
            NoRotation => f.write_str("its device offers no rotation"),
            OtherReading(flaw) => write!(f, "it reads an unclear passage in another way: {flaw}"),
            Special(special) => write!(f, "{special} may have effects that dvitrip does not model"),
            TwinRefused(special) => {
                write!(f, "{special} is not modelled, and the driver fails on a twin without it")
            }
            NoBitmap(item) => write!(f, "no bitmap of {item} was found"),
            NoOutlines(font) => {
                write!(f, "no outlines of the font {} were found", font.escape_debug())
            }
            NoCharacter(font, code) => {
                write!(f, "character {code} of the font {} was not found", font.escape_debug())
            }
            Unsettled(line, why) => write!(f, "postprocessors may differ from line {line}: {why}"),
            DarkBackground => f.write_str("its background hides which pixels are ink"),
            Unseen(marks, Point { x, y }) => {
                write!(f, "{marks} of its marks lie on the document's sheet of {x:.2} by {y:.2} ")?;
                f.write_str("in, but beyond the driver's picture; the others are right")
            }
            Excused(why, flaw) => write!(f, "{why}, and {flaw}"),
            ExcusedRun => f.write_str("the run as a whole could not be judged"),
            NoPageJudged => f.write_str("none of its pages could be judged"),
        }
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        use Limit::*;
        match self {
            Self::MayHide(finding) => write!(f, "{}, which may hide marks", finding.message),
            FileSize(name) => write!(f, "{name} is beyond our limit of {} MiB", FILE_BYTES >> 20),
            Unread(name, fault) => write!(f, "dvitrip cannot read all of {name}: {fault}"),
            PassedOver(finding, flaw) => write!(f, "{}, which may be why {flaw}", finding.message),
            Ghostscript(exit) => f.write_str(&ghostscript(exit)),
        }
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::None => Ok(()),
            Self::Flaw(flaw) => flaw.fmt(f),
            Self::Skip(skip) => skip.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
            Self::Blocked(by) => write!(f, "it builds on {by}, which failed"),
            Self::Twin(special, reason) => {
                write!(f, "judged on a twin that lacks {special} and its like")?;
                if matches!(**reason, Self::None) { Ok(()) } else { write!(f, ": {reason}") }
            }
            Self::Stored(words) => f.write_str(words),
        }
    }
}
