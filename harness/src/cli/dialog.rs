//! DVIplus's four questions.

use std::io::{self, BufRead};

use dvitrip_driver::{CountPattern, Options};

use super::flags;
use crate::format::Target;

/// Asks on standard error, since standard output may be the printer's. An empty answer, or the end
/// of the input, keeps what `options` has.
pub(super) fn ask(options: &mut Options, target: Target) -> io::Result<()> {
    let start = options.start.as_ref().map_or("*".into(), CountPattern::to_string);
    options.start = question("Starting page", &start, str::parse)?.or(options.start.take());

    let most = options.max_pages.map_or("all".into(), |most| most.to_string());
    let answer = question("Maximum number of pages", &most, flags::page_limit)?;
    options.max_pages = answer.or(options.max_pages);

    let answer = question("Number of copies", &options.copies.to_string(), flags::copies)?;
    options.copies = answer.unwrap_or(options.copies);

    let [x, y] = target.origin(options);
    let answer = question("Page offset in dots", &format!("{x},{y}"), flags::point)?;
    options.origin = answer.or(options.origin);
    Ok(())
}

/// Asks until the answer is empty or sound.
fn question<T>(
    prompt: &str,
    default: &str,
    parse: fn(&str) -> Result<T, String>,
) -> io::Result<Option<T>> {
    loop {
        crate::console::say_aside(&format!("{prompt} (default={default}): "));
        let mut line = Vec::new();
        io::stdin().lock().read_until(b'\n', &mut line)?;
        let line = String::from_utf8_lossy(line.trim_ascii());
        if line.is_empty() || line == default {
            return Ok(None);
        }
        match parse(&line) {
            Ok(answer) => return Ok(Some(answer)),
            Err(why) => crate::console::warn(why),
        }
    }
}
