//! Placeholders in a driver's command, such as `{dvi}`.

use std::ffi::OsString;
use std::sync::LazyLock;

use regex::Regex;

pub const NAMES: [&str; 10] = [
    "dvi",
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

/// Values are never searched for placeholders in their turn.
pub fn fill(text: &str, values: &Values) -> OsString {
    let (mut filled, mut done) = (OsString::new(), 0);
    for found in BRACED.captures_iter(text) {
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
        assert_eq!(unknown("{out} {{x}} ${y} {font}"), Some("font"));
    }
}
