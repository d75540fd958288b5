//! Placeholders in a driver's command, such as `{dvi}`.

use std::ffi::OsString;
use std::sync::LazyLock;

use regex::{Captures, Regex};

pub const NAMES: [&str; 11] = [
    "dvi",
    "input",
    "fonts",
    "out",
    "outdir",
    "dpi",
    "first_page",
    "here",
    "dvitrip",
    "paper_width",
    "paper_height",
];

/// An argument that stands for several: those of `with_paper`, or those of `without_paper`.
pub const PAPER: &str = "{paper}";

/// The value of each of [`NAMES`].
pub type Values = [OsString; NAMES.len()];

/// `{{word}}` stands for `{word}`, and a shell's `${word}` for itself.
static BRACED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\$\{[A-Za-z_]+\}|\{(\{[A-Za-z_]+\})\}|\{([A-Za-z_]+)\}")
        .expect("the pattern is valid")
});

/// The words that a text uses as placeholders.
pub fn names(text: &str) -> impl Iterator<Item = &str> {
    BRACED.captures_iter(text).filter_map(|found| Some(found.get(2)?.as_str()))
}

pub fn unknown(text: &str) -> Option<&str> {
    names(text).find(|name| !NAMES.contains(name))
}

/// Whether a match is a placeholder or its escape. In a file, other braces are a script's own.
fn is_ours(found: &Captures<'_>) -> bool {
    let word = found.get(1).or(found.get(2));
    word.is_some_and(|word| NAMES.contains(&word.as_str().trim_matches(['{', '}'])))
}

pub fn is_filled_in_file(text: &str) -> bool {
    BRACED.captures_iter(text).any(|found| is_ours(&found))
}

/// Values are never searched for placeholders in their turn.
pub fn fill(text: &str, values: &Values) -> OsString {
    replace(text, values, |_| true)
}

/// The same for the text of a file.
pub fn fill_file(text: &str, values: &Values) -> OsString {
    replace(text, values, is_ours)
}

fn replace(text: &str, values: &Values, is_wanted: fn(&Captures<'_>) -> bool) -> OsString {
    let (mut filled, mut done) = (OsString::new(), 0);
    for found in BRACED.captures_iter(text).filter(is_wanted) {
        let whole = found.get_match();
        filled.push(&text[done..whole.start()]);
        match found.get(2).and_then(|word| NAMES.iter().position(|name| *name == word.as_str())) {
            Some(index) => filled.push(&values[index]),
            None => filled.push(found.get(1).unwrap_or(whole).as_str()),
        }
        done = whole.end();
    }
    filled.push(&text[done..]);
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_placeholders_are_filled() {
        let values = NAMES.map(|name| {
            OsString::from(if name == "dvi" { "{dpi}".into() } else { name.to_uppercase() })
        });
        let filled = fill("{dvi} -r{dpi} {{dpi}} ${dpi} {print $1} {}", &values);
        assert_eq!(filled, "{dpi} -rDPI {dpi} ${dpi} {print $1} {}");
        assert_eq!(fill_file("{dpi} {{dpi}} {x} {{x}}", &values), "DPI {dpi} {x} {{x}}");
        assert_eq!(unknown("{out} {{x}} ${y} {font}"), Some("font"));
    }
}
