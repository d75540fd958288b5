//! The HTML report in a real browser.

use crate::support::{Desk, NO_SET4, RENDER};

/// Uses the page as a reader would, and leaves what it saw in the title.
const READER: &str = r##"<script>addEventListener("load", () => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((item) => item.offsetParent).length;
    const seen = [shown("article"), shown("#clauses tbody tr")];
    document.getElementById("failing").click();
    seen.push(shown("#clauses tbody tr"));
    const filter = document.getElementById("filter");
    filter.value = "SET4";
    filter.dispatchEvent(new Event("input"));
    seen.push(shown("article"), [...document.images].filter((image) => image.naturalWidth > 0).length);
    seen.push([...document.links].every((link) => document.getElementById(link.hash.slice(1))), shown("b"));
    document.title = seen.join(" ");
})</script>"##;

#[test]
#[ignore = "needs Chromium"]
fn the_filter_the_links_and_the_pictures_work() {
    let desk = Desk::new();
    desk.driver("d", &format!("{NO_SET4} {RENDER} --origin 305,300"), "");
    desk.run("check d.toml --only 'basic/*' --only op/set4 --html r.html").is(1, &[]);
    assert!(!desk.read("r.html").contains("http"));
    desk.write("used.html", desk.read("r.html") + READER);
    let mut chromium = desk.command("chromium");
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
    desk.finish(&mut chromium).is(0, &["<title>2 2 3 1 4 true 0</title>"]);
}
