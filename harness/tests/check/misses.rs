//! Faults on a user's document that are easy to miss, or to charge to the wrong page or clause.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;

use crate::support::{Folder, RENDER};
use crate::user_document::{CHECK, book};

const CLAIMS: &str = "specials = ['color', 'tpic']";
const INCH: i32 = 4_736_286;

fn specials<'a>(texts: &[&'a str]) -> Vec<(u8, Op<'a>)> {
    texts.iter().map(|text| (0, Op::Special(text.as_bytes()))).collect()
}

/// Checks that the trace passes as it is, and that after `edit` only page 2 fails, under `clause`.
#[track_caller]
fn catches(extra: &[(u8, Op<'_>)], edit: &str, clause: &str) {
    let dir = Folder::new();
    book(&dir, extra);
    dir.filter("d", "cat", CLAIMS);
    dir.run(CHECK).is(0, &["4 pass"]);
    dir.filter("d", edit, CLAIMS);
    dir.run(CHECK).is(1, &[&format!("FAIL d page/2 [{clause},"), "3 pass, 1 fail"]);
}

#[test]
fn a_lost_colour_fails() {
    let mut red = specials(&["color push rgb 1 0 0", "color pop"]);
    red.insert(1, (0, Op::Set(70)));
    catches(&red, r##"sed 's/,"color":"#ff0000"//'"##, "color.models");
    catches(&red, "sed s/#ff0000/#f60000/", "color.models");
}

#[test]
fn a_figure_hides_no_lost_rule_and_is_charged_to_its_own_command() {
    let mut figure = specials(&["pa 0 0", "pa 500 -500", "fp"]);
    figure.push((0, Op::PutRule { height: Units(333_333), width: Units(INCH) }));
    catches(&figure, r#"grep -v '"height":333333'"#, "dvi.rule");
    for (command, clause) in [("fp", "tpic.path"), ("da 0.1", "tpic.dash"), ("sp", "tpic.spline")] {
        catches(
            &specials(&["pa 0 0", "pa 300 -100", "pa 500 -500", command]),
            "grep -v stroke",
            clause,
        );
    }
}

#[test]
fn a_mark_beyond_letter_paper_counts_if_the_documents_sheet_holds_it() {
    let mut wide = specials(&["papersize=20in,11in"]);
    wide.extend(
        [Op::Right(Units(10 * INCH)), Op::PutRule { height: Units(333_333), width: Units(INCH) }]
            .map(|op| (0, op)),
    );
    catches(&wide, r#"grep -v '"height":333333'"#, "dvi.rule");
    let dir = Folder::new();
    book(&dir, &wide);
    dir.driver("d", &format!("{RENDER} --paper letter"), "");
    dir.run(CHECK).is(0, &["SKIP d page/2: 1 of its marks", "20.00 by 11.00 in"]);
}

#[test]
fn a_wide_sheet_may_come_sideways() {
    let dir = Folder::new();
    for paper in ["papersize=11in,8.5in", "papersize=297mm,210mm"] {
        book(&dir, &specials(&[paper]));
        dir.run(&CHECK.replace("d.toml", "reference-pcl")).is(0, &["4 pass"]);
    }
}

#[test]
fn the_wrong_page_of_a_reversed_document_is_the_one_that_fails() {
    for page in 1..=3 {
        let dir = Folder::new();
        book(&dir, &[]);
        let script = format!(
            r#"{RENDER}; "$0" render "$1" --to pbm --no-tex --fonts "$2" --pages {page} --origin 310,300 -o "$3/{page}.pbm"; cd "$3"; [ -e 3.pbm ] || exit; mv 1.pbm 4.pbm; mv 3.pbm 1.pbm"#
        );
        dir.driver("d", &format!("[ $(wc -c < \"$1\") -lt 999 ] && exec {RENDER}; {script}"), "");
        dir.run(CHECK).is(1, &[&format!("FAIL d page/{page} [dvi.move,"), "3 pass, 1 fail"]);
    }
}

#[test]
#[ignore = "needs TeX Live and Python"]
fn the_sample_misses_are_caught_on_real_fonts() {
    let dir = Folder::with_inputs("judge");
    let rows = [
        ("black.toml --file red.dvi", "FAIL black page/1 [color.models", "1 pass, 1 fail"),
        ("no-rules.toml --file figure.dvi", "FAIL no-rules page/1 [dvi.rule", "1 pass, 1 fail"),
        ("reversed.toml --file three.dvi", "FAIL reversed page/3", "3 pass, 1 fail"),
        (
            "scattered.toml --only tfm/scale-large",
            "FAIL scattered tfm/scale-large",
            "0 pass, 1 fail",
        ),
    ];
    for (words, failure, tally) in rows {
        dir.run(&format!("check {words}")).is(1, &[failure, tally]);
    }
    let dir = Folder::with_inputs("gate");
    dir.run("check drop.toml --file story.dvi").is(1, &["FAIL drop page/1 [dvi.set"]);
    dir.write("dvitrip-failures/drop/document/notes.txt", "mine");
    dir.run("check drop.toml --file story.dvi").is(1, &[]);
    assert_eq!(dir.text("dvitrip-failures/drop/document/notes.txt"), "mine");
    dir.run("check dvitype --only 'hosek/*'").is(2, &["nothing was judged"]);
}
