//! The HTML report in a real browser.

use crate::html::{result, store};
use crate::support::{Folder, NO_SET4, RENDER, Ran};

/// What a reader can do, and see.
const READER: &str = r#"
    const visible = (selector) => [...document.querySelectorAll(selector)].filter((item) => item.checkVisibility());
    const shown = (selector) => visible(selector).length;
    const words = (selector) => visible(selector).map((item) => item.textContent).join() || "none";
    const type = (text) => {
        const filter = document.getElementById("filter");
        filter.value = text;
        filter.dispatchEvent(new Event("input"));
    };
    const seen = [];"#;

/// Opens a page, and holds it to the title that its scripts leave.
#[track_caller]
fn open(dir: &Folder, page: &str, title: &str) {
    dir.write("used.html", page);
    let mut chromium = dir.command("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox")).args([
        "--user-data-dir=profile",
        "--dump-dom",
        "used.html",
    ]);
    let dom = Ran::new(&mut chromium, "").ok().stdout();
    let seen = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    assert_eq!(seen.map(|(title, _)| title), Some(title));
}

/// `r.html`, with a script that takes these steps and leaves what it has `seen` in the title.
fn used(dir: &Folder, steps: &str) -> String {
    let script = format!("{READER} {steps}; top.document.title = seen.join(' ');");
    format!("{}<script>addEventListener('load', () => {{ {script} }})</script>", dir.text("r.html"))
}

/// With `r.html`, of two failures.
fn failing(lines: &str) -> Folder {
    let dir = Folder::new();
    dir.driver("d", &format!("{NO_SET4} {RENDER} --origin 305,300"), lines);
    dir.run("check d.toml --only 'basic/*' --only op/set4 --html r.html").is(1, &[]);
    dir
}

#[test]
#[ignore = "needs Chromium"]
fn the_filter_the_links_and_the_pictures_work() {
    let dir = failing("");
    assert!(!dir.text("r.html").contains("http"));
    let steps = r##"
        seen.push(shown("article"), shown("#clauses tbody tr"));
        document.getElementById("failing").click();
        seen.push(shown("#clauses tbody tr"));
        type("SET4");
        seen.push(shown("article"), [...document.images].filter((image) => image.naturalWidth > 0).length);
        seen.push([...document.links].every((link) => document.getElementById(link.hash.slice(1))), shown("b"));
        type("origin inch");
        seen.push(words("article h3 code"))"##;
    open(&dir, &used(&dir, steps), "2 2 3 1 4 true 0 basic/origin");
}

#[test]
#[ignore = "needs Chromium"]
fn the_filter_finds_a_skipped_case_and_a_link_unfolds_it() {
    let dir = Folder::new();
    let mut cases = vec![
        result("pen/thin", "tpic.pen", "skip", "no tpic"),
        result("arc/whole", "tpic.arc", "skip", "no tpic"),
        result("deep", "level0.2.5", "blocked", "it builds on push"),
    ];
    let one = cases.clone();
    cases.push(result("a", "dvi.set", "pass", ""));
    cases.extend(
        (10..50).map(|n| result(&format!("page/{n}"), "dvi.xxx", "skip", &format!("why{n}"))),
    );
    store(&dir, &[("first", one), ("second", cases)]);
    dir.run("merge r.json --html r.html").ok();
    let steps = r##"
        seen.push(shown(".group"), shown(".group dd code"));
        for (const text of ["thin", "ellipses second", "push first", "why49", "note second"]) {
            type(text);
            seen.push("|", words(".group dd code, .note strong"), words(".driver"), words("#skipped .count"));
        }
        document.querySelector("#clauses td.blocked a").click();
        seen.push("|", words(".group dd code"))"##;
    let title = "26 0 | pen/thin first,second (2 of 44) | arc/whole second (1 of 44) \
        | deep first (0 of 44) | page/49 second (1 of 44) | second none (0 of 44) | deep";
    open(&dir, &used(&dir, steps), title);
}

#[test]
#[ignore = "needs Chromium"]
fn nothing_is_wider_than_a_phone() {
    let dir = failing(&format!("name = '{}'", "long".repeat(20)));
    let steps = "seen.push(innerWidth, document.documentElement.scrollWidth <= innerWidth, \
        visible('img').every((image) => image.width > 300))";
    // A window cannot be this narrow, but a frame can.
    let page = used(&dir, steps).replace('&', "&amp;").replace('"', "&quot;");
    open(
        &dir,
        &format!(r#"<title></title><iframe width="390" srcdoc="{page}"></iframe>"#),
        "390 true true",
    );
}
