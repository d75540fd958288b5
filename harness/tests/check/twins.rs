//! Pages of a user's document that have specials.

use dvitrip_driver::dvi::{File, Op};

use crate::support::{Folder, RENDER};
use crate::user_document::{CHECK, book};

/// A book whose second page ends in these specials.
fn with_specials(specials: &[&str]) -> Folder {
    let dir = Folder::new();
    book(&dir, &specials.iter().map(|text| (0, Op::Special(text.as_bytes()))).collect::<Vec<_>>());
    dir.driver("d", RENDER, "");
    dir
}

/// Does something only on a document that has the special `ps:`, or only on one that has not.
fn driver(dir: &Folder, on_original: &str, on_twin: &str) {
    let is_twin = r#"[ $(wc -c <"$1") -gt 1000 ] && ! grep -q ps: "$1""#;
    let script = format!(
        r#"if grep -q ps: "$1"; then {on_original}; elif {is_twin}; then {on_twin}; else {RENDER}; fi"#
    );
    dir.driver("d", &script, "");
}

fn twins(dir: &Folder) -> Vec<bool> {
    let report = dir.json("r.json");
    report["drivers"][0]["cases"].as_array().unwrap()[1..]
        .iter()
        .map(|page| page["twin"] == true)
        .collect()
}

#[test]
fn a_special_calls_for_a_twin_on_the_pages_that_it_may_change() {
    for (special, expected) in [
        ("src:12 doc.tex", [false; 3]),
        ("ps:SDict begin H.S end", [false; 3]),
        ("header=absent.pro", [false; 3]),
        ("ps: 90 rotate", [false, true, false]),
        ("pn 8", [false, true, false]),
        ("color push rgb 1 0 0", [false, true, true]),
        ("pdf:bgcolor [1 0 0]", [false, true, true]),
        ("landscape", [true; 3]),
        ("ps: userdict /bop-hook {} put", [true; 3]),
    ] {
        let dir = with_specials(&[special]);
        let count = expected.iter().filter(|&&is_twin| is_twin).count();
        let summary = format!("{} judged whole, {count} by a twin, 0 not at all", 3 - count);
        dir.run(CHECK).is(0, &["4 pass", &summary]);
        assert_eq!(twins(&dir), expected, "{special}");
    }
}

#[test]
fn a_header_of_the_documents_own_needs_a_twin_if_it_has_hooks() {
    let dir = with_specials(&["header=./draft.pro"]);
    dir.write("draft.pro", "/a 1 def");
    dir.run(CHECK).is(0, &["3 judged whole"]);
    dir.write("draft.pro", "userdict /bop-hook {} put");
    dir.run(CHECK).is(0, &["3 by a twin"]);
}

#[test]
fn what_a_special_draws_is_not_held_against_the_driver_but_a_fault_in_the_twin_is() {
    let dir = with_specials(&["ps: draw"]);
    // Its second page is the first again.
    let spoilt = format!(r#"{RENDER}; cp "$3/1.pbm" "$3/2.pbm""#);
    driver(&dir, &spoilt, RENDER);
    dir.run(CHECK)
        .is(0, &["TWIN d page/2: judged on a twin that lacks the special `ps: draw` on page 2"]);
    driver(&dir, RENDER, &spoilt);
    dir.run(CHECK).is(1, &["FAIL d page/2", "judged on a twin", "d/twin"]);
    assert!(!dir.read("dvitrip-failures/d/twin/doc.dvi").windows(3).any(|part| part == b"ps:"));
}

#[test]
fn a_failure_on_another_page_stands() {
    let dir = with_specials(&["ps: draw"]);
    driver(&dir, &format!(r#"{RENDER}; cp "$3/1.pbm" "$3/3.pbm""#), RENDER);
    dir.run(CHECK).is(1, &[]);
    assert_eq!(
        dir.verdicts("r.json"),
        ["document pass", "page/1 pass", "page/2 pass", "page/3 fail"]
    );
    driver(&dir, &format!("{RENDER} --max-pages 2"), RENDER);
    dir.run(CHECK).is(1, &["expected 3 pages, seen 2"]);
}

#[test]
fn a_driver_may_refuse_a_special_but_not_crash_on_it() {
    let dir = with_specials(&["ps: draw"]);
    driver(&dir, "echo no PostScript here; exit 1", RENDER);
    dir.run(CHECK).is(0, &["SKIP d document", "no PostScript here", "3 by a twin"]);
    driver(&dir, "kill -SEGV $$", RENDER);
    dir.run(CHECK).is(1, &["CRASH d document"]);
    driver(&dir, "exit 1", "exit 1");
    dir.run(CHECK).is(1, &["FAIL d document"]);
}

#[test]
fn a_twin_that_is_refused_is_no_failure() {
    let dir = with_specials(&["ps: draw"]);
    driver(&dir, RENDER, "kill -SEGV $$");
    dir.run(CHECK).is(0, &["3 judged whole"]);
    driver(&dir, &format!(r#"{RENDER}; cp "$3/1.pbm" "$3/2.pbm""#), "exit 1");
    dir.run(CHECK)
        .is(0, &["the driver fails on a twin", "2 judged whole, 0 by a twin, 1 not at all"]);
}

#[test]
fn a_twin_keeps_a_pop_only_with_its_push() {
    let specials = ["color push gray 0", "color push NoSuchHue", "color pop", "color pop", "ps: x"];
    let dir = with_specials(&specials);
    let keeping = format!(r#"cp "$1" "$HERE/last.dvi"; {RENDER}"#);
    dir.driver("d", &keeping, "specials = ['color']\nenv.HERE = '{here}'");
    dir.run(CHECK).is(0, &["1 by a twin"]);
    let twin = dir.read("last.dvi");
    let ops = File::open(&twin).unwrap().commands().flatten();
    let left =
        ops.filter_map(|(.., op)| if let Op::Special(text) = op { Some(text) } else { None });
    assert_eq!(left.collect::<Vec<_>>(), [specials[0], specials[3]].map(str::as_bytes));
}

#[test]
fn the_driver_gets_the_files_that_specials_name_and_no_others() {
    let specials =
        ["PSfile=\"art/a b.eps\" llx=0", "pdf:image (b.png)", "PSfile=../up.eps", "PSfile=fonts/x"];
    let dir = with_specials(&specials);
    ["art/a b.eps", "b.png", "other.eps", "fonts/x"].iter().for_each(|name| dir.write(name, "x"));
    let listing = format!(
        r#"find . -name '*.eps' -o -name '*.png' -o -name x | sort >"$HERE/seen"; {RENDER}"#
    );
    dir.driver("d", &listing, "env.HERE = '{here}'");
    dir.run(CHECK).ok();
    assert_eq!(dir.text("seen"), "./art/a b.eps\n./b.png\n");
    dir.run(&CHECK.replace("r.json", "b.png")).is(2, &["would replace"]);
}
