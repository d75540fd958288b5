//! What must hold of every case, whatever it tests.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use arbitrary::Unstructured;
use dvitrip_corpus::random::{Menu, generate};
use dvitrip_corpus::{
    Dialect, EDITION, Input, Sample, SpecialSet, WORKLOADS, cases, cases_for, prerequisites,
    workload,
};
use dvitrip_driver::device::{Page, Position, Rule};
use dvitrip_driver::dvi::{File, Op, Writer};
use dvitrip_driver::font::{FontRequest, FontSource};
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Color, Device, Figure, Font, Options, render};

#[test]
fn every_clause_has_a_case_or_says_why_not() {
    for clause in dvitrip_spec::clauses() {
        let tested = cases().iter().any(|case| case.clause == clause.id);
        assert_ne!(tested, clause.untested.is_some(), "{}", clause.id);
    }
    for case in cases() {
        assert!(dvitrip_spec::clause(case.clause).is_some(), "{}", case.id);
    }
}

/// Users' baselines and scripts name these, so the list may only grow.
#[test]
fn released_ids_still_exist() {
    let ids = cases()
        .iter()
        .map(|case| &case.id)
        .chain(dvitrip_spec::clauses().iter().map(|clause| &clause.id));
    let ids: Vec<_> = ids.map(String::as_str).collect();
    let (present, released): (BTreeSet<_>, BTreeSet<_>) =
        (ids.iter().copied().collect(), include_str!("ids.txt").lines().collect());
    assert_eq!(present.len(), ids.len(), "an id is used twice");
    assert_eq!(released.difference(&present).next(), None, "a released id is gone");
    assert_eq!(present.difference(&released).next(), None, "add the new id to ids.txt");
}

/// FNV-1a, which unlike the standard library's hash is the same in every release of Rust.
fn digest(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// A baseline of an edition lists all that fails in it, so a released edition never changes. The
/// file has each case's id, and the digest of its document as release 0.1 exports it.
#[test]
fn edition_1_is_the_released_cases() {
    let mut first: Vec<_> = cases().iter().filter(|case| case.edition == 1).collect();
    first.sort_by_key(|case| &case.id);
    let released: Vec<_> = include_str!("edition-1.txt").lines().collect();
    assert_eq!((first.len(), released.len()), (646, 646));
    for (case, line) in first.into_iter().zip(released) {
        assert_eq!(format!("{} {:08x}", case.id, digest(&case.build(300).bytes)), line);
    }
    assert_eq!(cases().iter().map(|case| case.edition).max(), Some(EDITION));
}

/// A case that is blocked counts as a regression, so a new case must not block an old one.
#[test]
fn no_case_builds_on_a_later_edition() {
    let editions: BTreeMap<_, _> = cases().iter().map(|case| (&case.id, case.edition)).collect();
    for case in cases() {
        let sample = case.build(300);
        for id in prerequisites(&sample).iter().chain(&sample.needs) {
            assert!(editions.get(id) <= Some(&case.edition), "{} needs {id}", case.id);
        }
        // `check` lets a case on rounding block any other that breaks a claimed rule.
        let may_block_any = ["level0.2.6.2", "dviplus.rounding"].contains(&case.clause);
        assert!(case.edition == 1 || !may_block_any, "{}", case.id);
    }
}

#[test]
fn a_case_builds_only_on_earlier_ones() {
    let place: BTreeMap<_, _> = cases().iter().map(|case| case.id.as_str()).zip(0..).collect();
    for (index, case) in cases().iter().enumerate() {
        let sample = case.build(300);
        for id in &sample.needs {
            assert!(
                place.get(id.as_str()).is_some_and(|&other| other <= index),
                "{} needs {id}",
                case.id
            );
        }
        if sample.invalid {
            continue;
        }
        for id in prerequisites(&sample) {
            assert!(place.contains_key(id.as_str()), "{} needs {id}", case.id);
        }
    }
}

/// Counts the marks, and those that are not wholly on letter paper.
#[derive(Default)]
struct Census {
    dpi: i64,
    /// In pixels.
    sheet: [i64; 2],
    marks: usize,
    off_the_page: usize,
}

impl Census {
    fn count(&mut self, left: i64, top: i64, [width, height]: [i64; 2]) {
        let (dpi, spare) = (self.dpi, 4);
        let on = left.min(top) >= spare - dpi
            && left + width + spare <= self.sheet[0] - dpi
            && top + height + spare <= self.sheet[1] - dpi;
        self.marks += 1;
        self.off_the_page += usize::from(!on && width > 0);
    }
}

impl Device for Census {
    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.sheet = page.paper.inches().map(|side| (side * self.dpi as f64) as i64);
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        if let Some(glyph) = font.glyph(code) {
            let size = [glyph.bitmap.width(), glyph.bitmap.height()].map(i64::from);
            self.count(at.hh.0 - i64::from(glyph.hoff), at.vv.0 - i64::from(glyph.voff), size);
        }
    }

    fn rule(&mut self, rule: &Rule) {
        self.count(
            rule.at.hh.0,
            rule.at.vv.0 + 1 - rule.pixel_height.0,
            [rule.pixel_width.0, rule.pixel_height.0],
        );
    }

    fn figure(&mut self, _: &Figure) {
        self.marks += 1;
    }

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Asserts that a sample is valid, and counts its marks.
fn census(name: &str, sample: &Sample) -> Census {
    let findings = lint(&sample.bytes, Format::Dvi, &mut &sample.fonts);
    assert_eq!(findings.iter().find(|finding| finding.is_error()), None, "{name}");
    let (mut options, mut census) =
        (Options::default(), Census { dpi: sample.dpi.into(), ..Census::default() });
    options.dpi = sample.dpi;
    options.dvips_landscape = sample.sets().any(|set| set == dvitrip_corpus::SpecialSet::Landscape);
    render(
        &File::open(&sample.bytes).unwrap(),
        &options,
        &mut &sample.fonts,
        &mut census as &mut dyn Device,
        &mut |_| {},
    )
    .unwrap();
    census
}

/// The judge excuses a mark that is off the page, so a case with one may test nothing.
#[test]
fn marks_are_on_the_page_unless_that_is_the_point() {
    let mut astray = Vec::new();
    for (case, dpi) in
        cases_for(Input::Dvi).iter().flat_map(|case| [150, 300, 600].map(|dpi| (case, dpi)))
    {
        let sample = case.build(dpi);
        if !sample.invalid
            && (census(&case.id, &sample).off_the_page > 0) != (case.clause == "level0.2.6.4")
            && dpi >= 300
        {
            astray.push((&case.id, dpi));
        }
    }
    assert_eq!(astray, []);
}

#[test]
fn workloads_are_valid_and_on_the_page() {
    for name in WORKLOADS {
        let census = census(name, &workload(name, 300, 5).unwrap());
        assert!(census.marks > 1000 && census.off_the_page == 0, "{name}");
    }
}

/// 500 random documents, which may use every feature but those of these cases.
fn random_documents(without: &[&str]) -> impl Iterator<Item = Sample> {
    random_documents_in(&[], without)
}

fn random_documents_in(
    dialects: &[Dialect],
    without: &[&str],
) -> impl Iterator<Item = Sample> + use<> {
    let menu = Menu {
        dpi: 300,
        virtual_fonts: true,
        high_codes: true,
        bitmaps: true,
        specials: vec![SpecialSet::Tpic, SpecialSet::Color],
        dialects: dialects.to_vec(),
        without: without.iter().map(|&id| id.to_owned()).collect(),
    };
    (0..500_u64).map(move |seed| {
        let bytes: Vec<_> = (1..4000)
            .map(|n: u64| {
                ((n + seed * 4000).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
            })
            .collect();
        generate(&mut Unstructured::new(&bytes), &menu)
    })
}

#[test]
fn random_documents_are_valid_and_on_the_page() {
    for (seed, sample) in random_documents(&[]).enumerate() {
        assert_eq!(census(&seed.to_string(), &sample).off_the_page, 0, "seed {seed}");
    }
}

#[test]
fn random_documents_use_each_dialect_that_is_claimed_and_no_other() {
    for &dialect in Dialect::ALL {
        let mut count = 0;
        for (seed, sample) in random_documents_in(&[dialect], &[]).take(100).enumerate() {
            let name = format!("seed {seed} in {dialect:?}");
            assert_eq!(census(&name, &sample).off_the_page, 0, "{name}");
            assert!(sample.dialects().all(|own| dialect.implies(own)), "{name}");
            count += usize::from(sample.dialects().any(|own| own == dialect));
        }
        assert!(count >= 10, "{dialect:?}: {count}");
    }
}

fn is_magnified_figure(file: &File<'_>, special: &[u8]) -> bool {
    file.preamble().mag != 1000
        && [b"pn", b"pa", b"fp"].iter().any(|word| special.starts_with(*word))
}

/// No driver may fail `tpic/magnified`, so none may fail a random document for the same reason.
#[test]
fn random_documents_magnify_no_figure() {
    for sample in random_documents(&[]) {
        let file = File::open(&sample.bytes).unwrap();
        let is_one =
            |(_, _, op)| matches!(op, Op::Special(text) if is_magnified_figure(&file, text));
        assert!(!file.commands().flatten().any(is_one));
    }
}

/// A finding names its documents by seed and number, so those of release 0.1 must keep their marks.
#[test]
fn random_documents_keep_the_released_glyphs_and_rules() {
    let mut all = Vec::new();
    for sample in random_documents(&[]) {
        let file = File::open(&sample.bytes).unwrap();
        let mut writer = Writer::new(file.preamble());
        for (_, opcode, op) in file.commands().flatten() {
            match op {
                Op::Post(_) => break,
                Op::Special(text) if text.starts_with(b"color") => {}
                Op::Special(text) if is_magnified_figure(&file, text) => {}
                _ => _ = writer.wide(Op::width_of(opcode), op),
            }
        }
        all.extend(writer.finish());
    }
    assert_eq!(digest(&all), 2_018_624_947);
}

/// What a document does under a colour. Asserts that its colours show as ink, and balance.
fn colored_things(sample: &Sample) -> BTreeSet<&'static str> {
    let (mut things, mut depth, mut pushed_here) = (BTreeSet::new(), 0_usize, false);
    let (mut virtual_fonts, mut is_virtual) = (BTreeSet::new(), false);
    for (_, _, op) in File::open(&sample.bytes).unwrap().commands().flatten() {
        match op {
            Op::FontDef(def) => {
                let files = (&sample.fonts).find(&FontRequest::new(&def.full_name(), 300, None));
                virtual_fonts.extend(files.packets.map(|_| def.number));
            }
            Op::Font(number) => is_virtual = virtual_fonts.contains(&number),
            Op::Bop { .. } => pushed_here = false,
            Op::Special(b"color pop") => depth = depth.checked_sub(1).expect("a push comes first"),
            Op::Special(text) if text.starts_with(b"color") => {
                let rgb = str::from_utf8(text).unwrap().strip_prefix("color push rgb ").unwrap();
                assert!(rgb.split(' ').any(|n| n.parse::<f64>().unwrap() * 255.0 < 90.0), "{rgb}");
                (depth, pushed_here) = (depth + 1, true);
            }
            Op::Set(_) | Op::Put(_) if depth > 0 => {
                things.insert(if is_virtual { "virtual character" } else { "glyph" });
                things.extend((depth > 1).then_some("nested"));
                things.extend((!pushed_here).then_some("later page"));
            }
            Op::SetRule { .. } | Op::PutRule { .. } if depth > 0 => _ = things.insert("rule"),
            _ => {}
        }
    }
    assert_eq!(depth, 0);
    things
}

#[test]
fn random_colors_cover_marks_of_every_kind_and_nest_and_cross_pages() {
    let seen: Vec<_> = random_documents(&[]).flat_map(|sample| colored_things(&sample)).collect();
    for thing in ["glyph", "rule", "virtual character", "nested", "later page"] {
        let documents = seen.iter().filter(|&&other| other == thing).count();
        assert!(documents >= 20, "{thing}: {documents} of 500 documents");
    }
}

#[test]
fn random_colors_leave_out_what_a_driver_is_known_to_fail() {
    for (id, thing) in
        [("color/pop", "glyph"), ("color/nested", "nested"), ("color/next-page", "later page")]
    {
        assert!(random_documents(&[id]).all(|one| !colored_things(&one).contains(thing)), "{id}");
    }
}
