//! The planted faults. Each row gives the clauses that fit a first failure, and then the faults.

use crate::outline_faults;

#[derive(Clone, Copy, PartialEq)]
pub enum Setup {
    /// Page images, and no claim to a rounding rule: the least that a driver gives away.
    Images,
    /// Page images, and a claim to Level 0's rounding.
    Claimed,
    /// Page images in colour.
    Colors,
    /// A trace, with a claim to colour.
    Trace,
    /// Page images that are cropped to their ink.
    Cropped,
    /// The same, shrunk from four times the resolution.
    Smoothed,
}

#[derive(Clone, Copy)]
pub struct Planted {
    pub name: &'static str,
    pub clauses: &'static str,
    pub setup: Setup,
    /// Whether it concerns what random documents vary, so that `fuzz` must find it.
    pub fuzzed: bool,
}

type Rows = &'static [(&'static str, &'static str)];

const COMMANDS: Rows = &[
    (
        "level0.2.1",
        "lacks/set2 lacks/set3 lacks/set4 lacks/put1 lacks/put3 lacks/right4 lacks/w4 lacks/z1 lacks/nop",
    ),
    (
        "level0.2.1",
        "lacks/fnt1 lacks/fnt3 lacks/fnt_def2 lacks/fnt_def4 lacks/xxx2 lacks/xxx4 char/put-moves char/stays-set1",
    ),
    (
        "dvi.operands",
        "wrong-sign/right1 wrong-sign/right2 wrong-sign/right3 wrong-sign/down1 wrong-sign/down2 wrong-sign/down3",
    ),
    (
        "dvi.operands",
        "wrong-sign/w1 wrong-sign/w2 wrong-sign/w3 wrong-sign/x1 wrong-sign/x2 wrong-sign/x3",
    ),
    (
        "dvi.operands",
        "wrong-sign/y1 wrong-sign/y2 wrong-sign/y3 wrong-sign/z1 wrong-sign/z2 wrong-sign/z3",
    ),
    ("dvi.operands", "wrong-sign/set1 wrong-sign/put1 char/seven-bits"),
    ("level0.2.7.1", "wrong-sign/fnt1"),
    ("dvi.xxx dvi.skipped-pages", "wrong-sign/xxx1"),
    ("level0.2.1", "pop-keeps/h pop-keeps/v"),
    ("dvi.stack", "pop-keeps/w pop-keeps/x pop-keeps/y pop-keeps/z stack/restores-font"),
    ("dvi.stack", "push-clears/w push-clears/x push-clears/y push-clears/z"),
    ("dvi.bop", "bop-keeps/h bop-keeps/v bop-keeps/w bop-keeps/x bop-keeps/y bop-keeps/z"),
    ("dvi.registers", "register/x-is-w register/z-is-y register/right-sets-w register/down-sets-y"),
    (
        "dvi.registers",
        "register/forgets-w1 register/forgets-x2 register/forgets-y4 register/24-bit-z",
    ),
    ("level0.2.1 level0.2.6.2", "move/whole-pixels"),
    (
        "level0.2.1 dvi.rule",
        "rule/moves-first rule/put-moves rule/sides-swapped rule/invisible-stays rule/stale-position",
    ),
    (
        "level0.2.3.2",
        "rule/rounds-to-nearest rule/draws-negative rule/draws-empty rule/draws-both-negative",
    ),
    ("level0.2.3.2 level0.2.1", "rule/rounds-down rule/one-more"),
    ("level0.2.3.2", "rule/one-row-low rule/one-column-right"),
    ("dvi.units", "units/assumes-tex units/whole-divisor"),
    ("dvi.magnification", "mag/ignored mag/not-for-fonts mag/not-for-rules mag/scales-origin"),
    ("level0.2.6.2 level0.2.1", "drift/unlimited-across drift/unlimited-down"),
    (
        "dvi.pages",
        "page/not-cleared page/drops-blank page/drops-last-blank page/drops-negative page/drops-zero page/drops-repeated",
    ),
    ("dvi.page-order", "page/sorts"),
    ("dvi.structure", "frame/no-nop frame/no-def-first frame/no-def-between"),
    ("dvi.font-select", "font/definition-selects"),
    ("level0.2.2.1", "char/loses-0 char/loses-32 char/loses-173 char/loses-10"),
    ("level0.2.2.4", "char/blank-stays char/never-back"),
];

const CAPACITIES: Rows = &[
    ("level0.2.5", "stack/16 stack/99"),
    ("level0.2.7.2", "font/table-16 font/table-63"),
    ("level0.2.7.1", "font/modulo-64 font/modulo-128"),
    ("dvi.font-number", "font/modulo-256 font/modulo-65536 wrong-sign/fnt2"),
    ("level0.2.2.3", "page/glyphs-16384 page/glyphs-19999"),
    ("level0.2.4", "page/rules-999"),
    ("level0.2.3.1", "rule/side-2047"),
    ("level0.2.2.2", "glyph/width-2047 glyph/height-2047"),
    ("dvi.pages", "page/at-most-100"),
    ("dvi.pointers", "frame/short-pointers"),
    ("dvi.xxx", "special/bytes-1024 special/bytes-65535 wrong-sign/xxx2"),
    ("level0.2.6.3", "range/30-bits"),
    ("dvi.font-def", "font/name-8"),
    ("dvi.many-pages", "page/at-most-65535 skip/16-bit-place"),
];

const FONTS: Rows = &[
    (
        "tfm.scaling",
        "scale/rounds scale/towards-zero scale/unreduced scale/drops-low-byte scale/early-alpha",
    ),
    ("level0.2.2.4 tfm.fix-word", "tfm/widths-unsigned"),
    ("tfm.char-info", "tfm/seven-bit-index"),
    ("tfm.header", "tfm/header-byte tfm/needs-full-header"),
    ("level0.2.2.1", "tfm/loses-first"),
    ("dvi.operands", "tfm/loses-last"),
    ("tfm.lengths", "tfm/words-16384"),
    ("tfm.parameters", "tfm/needs-parameters"),
    ("pk.run-counts", "pk/always-black-first pk/13-is-bitmap pk/0-is-1 pk/zeros-2"),
    ("pk.repeat-counts", "pk/ignores-15 pk/repeat-byte"),
    ("pk.bitmap", "pk/padded-rows pk/bitmap-row-32 pk/bitmap-row-40 pk/bitmap-row-64"),
    ("pk.forms", "pk/no-extended pk/no-long pk/sides-signed"),
    ("pk.packet-length", "pk/low-length-short pk/low-length-extended"),
    (
        "pk.offsets",
        "pk/hoff-unsigned-short pk/voff-unsigned-short pk/hoff-unsigned-extended pk/voff-unsigned-extended pk/voff-unsigned-long",
    ),
    ("pk.offsets", "glyph/hoff-added glyph/sits-on-baseline"),
    ("level0.2.3.2", "glyph/one-row-high"),
    ("pk.commands", "pk/no-240 pk/no-243 pk/no-244 pk/no-246"),
    ("pk.preamble", "pk/comment-signed"),
    ("pk.structure", "pk/needs-order"),
    ("level0.2.2.4", "glyph/clipped-to-escapement paint/opaque-glyphs paint/xor"),
    ("level0.4.3.1", "size/design-widths"),
    ("dvi.font-def", "font/one-size-each font/leaves-area-unread"),
    ("dvi.font-area", "font/ignores-area"),
    ("level0.4.2", "size/truncates"),
    ("level0.4.3.2", "size/no-margin size/margin-warns"),
    ("dvi.checksum", "checksum/fatal checksum/zero-differs"),
    ("level0.4.4", "missing/fatal missing/silent size/any-in-silence vf/needs-unused-fonts"),
    (
        "vf.expansion",
        "vf/moves-first vf/keeps-h vf/keeps-v vf/keeps-x vf/keeps-font vf/inherits-spacings vf/unscaled-moves vf/lacks-x",
    ),
    ("vf.packet", "vf/unscaled-rules vf/unscaled-invisible-rules vf/lacks-push vf/lacks-xxx"),
    ("vf.structure", "vf/no-long-packets vf/packet-255"),
    ("vf.font-def", "vf/starts-with-lowest vf/number-signed vf/ignores-local-scale"),
    ("vf.nesting", "vf/depth-1 vf/depth-3"),
    ("vf.cycle", "vf/endless"),
    ("level0.2.6.2", "vf/drift-unlimited"),
];

const GF_AND_PXL: Rows = &[
    ("gf.structure", "gf/no-239 gf/no-240 gf/no-243 gf/no-244 gf/no-specials-inside"),
    (
        "gf.paint",
        "gf/no-64 gf/no-65 gf/no-66 gf/no-71 gf/no-72 gf/no-73 gf/paint-signed gf/skip-one-short",
    ),
    ("gf.paint", "gf/skip-byte gf/skip-starts-black gf/new-row-0"),
    ("gf.boc", "gf/no-67 gf/no-245 gf/assumes-tight-bounds gf/starts-at-reference-point"),
    ("gf.char-loc", "gf/needs-ink gf/widths-positive gf/locator-signed"),
    ("pxl.structure", "pxl/low-bit-first"),
    ("pxl.raster", "pxl/pads-full-words pxl/one-word-rows"),
    (
        "pxl.directory",
        "pxl/hoff-unsigned pxl/voff-unsigned pxl/loses-0 pxl/loses-127 pxl/blank-is-absent",
    ),
    ("pxl.directory", "pxl/widths-positive"),
    ("pxl.magnification", "pxl/only-1500"),
];

const HOSEK: Rows = &[
    (
        "hosek.figures",
        "hosek/ignores-line hosek/radius-is-diameter hosek/disk-hollow hosek/arc-clockwise",
    ),
    ("hosek.figures", "hosek/arc-short-way hosek/default-width-2pt"),
    (
        "hosek.angle",
        "hosek/angle-clockwise hosek/angle-whole hosek/angle-at-most-360 hosek/slope-is-atan2",
    ),
    ("hosek.angle", "hosek/no-slope-draws"),
    ("hosek.angle-sign", "hosek/angle-loses-sign"),
    ("hosek.syntax", "hosek/commands-1 hosek/length-comes-first"),
    ("hosek.units", "hosek/lacks-cc hosek/lacks-sp hosek/dd-is-pt hosek/bp-is-pt"),
    ("hosek.true-units", "hosek/magnifies-true hosek/magnifies-nothing"),
    ("hosek.linewidth", "hosek/ignores-linewidth"),
    ("hosek.environment", "hosek/setting-outlasts-command hosek/setting-outlasts-special"),
    ("hosek.turn", "hosek/ignores-turn hosek/turn-clockwise hosek/turns-only-lines"),
    (
        "hosek.linecap",
        "hosek/default-cap-round hosek/butt-for-round hosek/butt-for-square hosek/butt-for-bar",
    ),
    ("hosek.linecap", "hosek/square-for-round"),
    ("hosek.pie", "hosek/pie-hollow hosek/pie-never-mitred hosek/pie-always-mitred"),
    (
        "hosek.bar",
        "hosek/ignores-beginbar hosek/bar-at-its-end hosek/bars-nest hosek/bar-outlasts-page",
    ),
    ("hosek.text", "hosek/circle-moves-text"),
    ("hosek.message", "hosek/ignores-message"),
    ("hosek.newsheet", "hosek/newsheet-adds-page"),
    (
        "hosek.rotate",
        "hosek/rotation-mirrors hosek/rotation-outlasts-page hosek/first-rotation-holds",
    ),
    ("hosek.include", "hosek/include-moves-text"),
];

const OTHERS: Rows = &[
    ("level0.2.6.1", "origin/corner origin/2-px"),
    ("dvi.drift", "drift/3"),
    ("level0.2.3.2", "rule/ignores-drift"),
    ("dvi.move", "paint/no-margins"),
    ("level0.2.6.4", "paint/16-bit-pixels paint/pulls-onto-page"),
    ("dvi.units", "units/only-300"),
    ("dvi.preamble", "frame/comment-signed"),
    ("dvi.postamble", "frame/no-nop-in-postamble frame/needs-stack"),
    ("dvi.trailer", "frame/signature-7"),
    ("dvi.skipped-pages", "skip/loses-fonts skip/seeks-eop"),
    ("level0.2.1", "special/unknown-crashes"),
    ("dvi.xxx", "special/empty-hangs"),
    ("level0.2.8", "special/silent"),
    ("dvi.invalid", "char/no-font-crashes"),
    ("tpic.path", "tpic/y-up tpic/path-outlasts-fp"),
    ("tpic.pen", "tpic/pen-ignored"),
    ("tpic.invisible", "tpic/ip-draws tpic/ia-draws tpic/path-outlasts-ip"),
    ("tpic.dash", "tpic/dashes-solid tpic/dashes-doubled"),
    ("tpic.dot", "tpic/dots-are-dashes"),
    ("tpic.text tpic.path", "tpic/moves-text"),
    (
        "tpic.arc",
        "tpic/arc-has-stray-line tpic/arcs-counterclockwise tpic/only-circles tpic/digits-6",
    ),
    ("tpic.shade", "tpic/shade-leaks tpic/shade-inverted"),
    ("tpic.shade-erases", "tpic/white-is-clear"),
    ("tpic.shade-adds", "tpic/shade-is-opaque"),
    ("tpic.obsolete", "tpic/wh-and-bk-swapped"),
];

/// These stay inside the drift limit, so only a claim to the rule forbids them.
const ROUNDING: Rows = &[(
    "level0.2.6.2",
    "round/truncates round/tfm-widths round/dvitype-bounds round/all-small round/pop-forgets-drift drift/1",
)];

const BOXES: Rows = &[
    ("paper.crop", "crop/wide-of-glyphs crop/wide-of-rules crop/keeps-origin crop/follows-moves"),
    ("paper.crop", "crop/magnifies-twice crop/never-shrinks crop/ignores-depth crop/to-metrics"),
];

const LISTED: Rows = &[("dvi.many-pages", "page/trusts-total")];

const COLOR_STACK: Rows = &[
    ("color.models", "color/lacks-rgb"),
    ("color.stack", "color/pop-is-black"),
    ("color.pages", "color/ends-with-page"),
];

const COLORS: Rows = &[
    (
        "color.models",
        "color/lacks-gray color/lacks-hsb color/lacks-cmyk color/lacks-Blue color/9-too-dark",
    ),
    ("color.stack", "color/stops-beyond-98 color/ignores-beyond-127 color/ignores-beyond-1000"),
    ("color.stack", "color/overwrites-at-1000 color/forgets-oldest-of-1024"),
    ("color.skipped-pages", "skip/loses-color skip/loses-background"),
    ("color.background", "background/lost background/first-holds background/spares-margin"),
    ("color.background-stays", "background/ends-with-page background/reaches-back"),
    ("hosek.color", "hosek/ignores-black hosek/mix-takes-first hosek/white-colors-figures"),
    ("hosek.overlap", "hosek/first-on-top"),
    ("hosek.textcolor", "hosek/ignores-textcolor hosek/textcolor-stays hosek/textcolor-at-once"),
    ("hosek.textcolor", "hosek/textcolor-ends-at-any-pop"),
];

/// Each case since the first edition, and a fault that fails that very case.
pub fn for_cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    FOR_CASES.iter().chain(outline_faults::FOR_CASES).copied()
}

const FOR_CASES: &[(&str, &str)] = &[
    ("pk/bitmap-around-32", "pk/bitmap-row-32"),
    ("pk/bitmap-42", "pk/bitmap-row-40"),
    ("pk/bitmap-around-64", "pk/bitmap-row-64"),
    ("font/area-bytes", "font/leaves-area-unread"),
    ("font/area", "font/ignores-area"),
    ("skip/beyond-65535", "page/at-most-65535"),
    ("missing/unused-in-vf", "vf/needs-unused-fonts"),
    ("color/depth-200", "color/ignores-beyond-127"),
    ("color/depth-3000", "color/ignores-beyond-1000"),
    ("background/between-marks", "background/lost"),
    ("background/last", "background/first-holds"),
    ("background/earlier-page", "background/reaches-back"),
    ("background/next-page", "background/ends-with-page"),
    ("background/skipped-page", "skip/loses-background"),
    ("hosek/big-points", "hosek/bp-is-pt"),
    ("hosek/white-leaves-black", "hosek/white-colors-figures"),
    ("hosek/textcolor-waits", "hosek/textcolor-at-once"),
    ("frame/no-stack", "frame/needs-stack"),
    ("tfm/header-2", "tfm/needs-full-header"),
    ("tfm/first-character", "tfm/loses-first"),
    ("tfm/last-character", "tfm/loses-last"),
    ("size/metafont-name", "size/no-margin"),
    ("paper/crop-glyphs", "crop/wide-of-glyphs"),
    ("paper/crop-rules", "crop/wide-of-rules"),
    ("paper/crop-depth", "crop/ignores-depth"),
    ("paper/crop-overhang", "crop/to-metrics"),
    ("paper/crop-away", "crop/keeps-origin"),
    ("paper/crop-moves", "crop/follows-moves"),
    ("paper/crop-magnified", "crop/magnifies-twice"),
    ("paper/crop-each-page", "crop/never-shrinks"),
];

/// Choices that the standard allows, and that must pass.
pub const LEGAL: [&str; 7] = [
    "legal/1-px-off",
    "legal/exact",
    "legal/dvitype",
    "legal/last-page-first",
    "legal/boxes-for-missing",
    "legal/leaves-out-partly-off",
    "legal/a4",
];

pub fn all() -> Vec<Planted> {
    let fuzzed =
        [(COMMANDS, Setup::Images), (ROUNDING, Setup::Claimed), (COLOR_STACK, Setup::Trace)];
    let others = [CAPACITIES, FONTS, GF_AND_PXL, HOSEK, OTHERS].map(|rows| (rows, Setup::Images));
    let others = others.into_iter().chain([
        (COLORS, Setup::Colors),
        (LISTED, Setup::Trace),
        (BOXES, Setup::Cropped),
    ]);
    let groups =
        fuzzed.into_iter().map(|group| (group, true)).chain(others.map(|group| (group, false)));
    let mut faults = Vec::new();
    for ((rows, setup), fuzzed) in groups {
        for &(clauses, names) in rows {
            faults.extend(names.split(' ').map(|name| Planted { name, clauses, setup, fuzzed }));
        }
    }
    faults.extend(outline_faults::all());
    faults
}

/// These move a whole page, which no cropped one shows.
const OF_THE_ORIGIN: [&str; 3] = ["bop-keeps/h", "bop-keeps/v", "mag/scales-origin"];

/// A page at four times the resolution is slow, so there are only some of each kind. Four of its
/// pixels are one of the smoothed page.
const SMOOTHED: Rows = &[
    ("level0.2.1", "char/put-moves char/stays-set1 pop-keeps/v rule/put-moves rule/sides-swapped"),
    ("dvi.operands", "wrong-sign/right2 wrong-sign/down3 char/seven-bits"),
    ("dvi.stack", "pop-keeps/w push-clears/y stack/restores-font"),
    ("level0.2.1", "rule/four-more rule/four-less"),
];

/// Faults in commands, moves and rules once more, in a driver that crops, and may smooth.
pub fn in_commands(setup: Setup) -> impl Iterator<Item = Planted> {
    let rows = if setup == Setup::Smoothed { SMOOTHED } else { COMMANDS };
    rows.iter().flat_map(move |&(clauses, names)| {
        let seen = names.split(' ').filter(|name| !OF_THE_ORIGIN.contains(name));
        seen.map(move |name| Planted { name, clauses, setup, fuzzed: false })
    })
}

pub fn named(name: &str) -> Planted {
    all().into_iter().find(|fault| fault.name == name).expect("the fault is listed")
}
