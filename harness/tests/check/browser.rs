//! The HTML report in a real browser.

use crate::support::{Folder, NO_SET4, RENDER, Ran};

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
    let dir = Folder::new();
    dir.driver("d", &format!("{NO_SET4} {RENDER} --origin 305,300"), "");
    dir.run("check d.toml --only 'basic/*' --only op/set4 --html r.html").is(1, &[]);
    assert!(!dir.text("r.html").contains("http"));
    dir.write("used.html", dir.text("r.html") + READER);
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
    Ran::new(&mut chromium, "").is(0, &["<title>2 2 3 1 4 true 0</title>"]);
}
