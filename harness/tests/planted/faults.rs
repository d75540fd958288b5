//! The planted faults. Each row gives the clauses that fit a first failure, and then the faults.

#[derive(Clone, Copy, PartialEq)]
pub enum Setup {
    /// Page images, and no claim to a rounding rule: the least that a driver gives away.
    Images,
    /// Page images, and a claim to Level 0's rounding.
    Claimed,
    /// A trace, with a claim to colour.
    Trace,
}

#[derive(Clone, Copy)]
pub struct Planted {
    pub name: &'static str,
    pub clauses: &'static str,
    pub setup: Setup,
    /// Whether it concerns DVI commands and positions, so that `fuzz` should find it.
    pub of_commands: bool,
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
];

const FONTS: Rows = &[
    (
        "tfm.scaling",
        "scale/rounds scale/towards-zero scale/unreduced scale/drops-low-byte scale/early-alpha",
    ),
    ("level0.2.2.4 tfm.fix-word", "tfm/widths-unsigned"),
    ("tfm.char-info", "tfm/seven-bit-index"),
    ("tfm.header", "tfm/header-byte"),
    ("tfm.lengths", "tfm/words-16384"),
    ("tfm.parameters", "tfm/needs-parameters"),
    ("pk.run-counts", "pk/always-black-first pk/13-is-bitmap pk/0-is-1 pk/zeros-2"),
    ("pk.repeat-counts", "pk/ignores-15 pk/repeat-byte"),
    ("pk.bitmap", "pk/padded-rows"),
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
    ("dvi.font-def", "font/one-size-each"),
    ("level0.4.2", "size/truncates"),
    ("level0.4.3.2", "size/no-margin size/margin-warns"),
    ("dvi.checksum", "checksum/fatal checksum/zero-differs"),
    ("level0.4.4", "missing/fatal missing/silent size/any-in-silence"),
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

const OTHERS: Rows = &[
    ("level0.2.6.1", "origin/corner origin/2-px"),
    ("dvi.drift", "drift/3"),
    ("level0.2.3.2", "rule/ignores-drift"),
    ("dvi.move", "paint/no-margins"),
    ("level0.2.6.4", "paint/16-bit-pixels paint/pulls-onto-page"),
    ("dvi.units", "units/only-300"),
    ("dvi.preamble", "frame/comment-signed"),
    ("dvi.postamble", "frame/no-nop-in-postamble"),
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

const LISTED: Rows = &[
    ("dvi.many-pages", "page/trusts-total"),
    ("color.stack", "color/pop-is-black"),
    ("color.pages", "color/ends-with-page"),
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
    let groups = [
        (COMMANDS, Setup::Images),
        (CAPACITIES, Setup::Images),
        (FONTS, Setup::Images),
        (OTHERS, Setup::Images),
        (ROUNDING, Setup::Claimed),
        (LISTED, Setup::Trace),
    ];
    let rows = groups.into_iter().zip(0..).flat_map(|((rows, setup), group)| {
        rows.iter().map(move |row| (row, setup, group == 0 || setup == Setup::Claimed))
    });
    rows.flat_map(|(&(clauses, names), setup, of_commands)| {
        names.split(' ').map(move |name| Planted { name, clauses, setup, of_commands })
    })
    .collect()
}
