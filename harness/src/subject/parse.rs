//! Reads a driver file's text. Each error has its line and, where one fits, a hint.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use dvitrip_corpus::troff::{Device, Setting};
use dvitrip_corpus::{Dialect, FontFormat, Input, Refusal, SpecialSet};
use dvitrip_driver::font::FontRole;
use serde_aux::serde_introspection::serde_introspect as names;
use toml::de::{DeTable, DeValue};

use super::file::{Driver, Enclosed, FontNames, Limits, PageOrder};
use super::template;
use crate::files;
use crate::format::Format;
use crate::text::{listed, suggestion};

/// The keys that only one kind of driver has.
#[rustfmt::skip]
const OF_DVI: [&str; 14] = [
    "from_page", "with_paper", "without_paper", "cropped", "crop_box", "crop_margin", "oversample",
    "refuses", "fonts", "font_names", "specials", "dialects", "rounding", "warning",
];
const OF_TROFF: [&str; 6] = ["device", "res", "hor", "vert", "sizescale", "unitwidth"];

/// A key with its value, or with one item of its list.
struct Entry<'t> {
    /// The table that it stands in, or nothing at the top.
    table: &'t str,
    key: &'t str,
    key_span: Range<usize>,
    span: Range<usize>,
    text: Option<&'t str>,
    is_list: bool,
}

fn entries<'t>(name: &'t str, table: &'t DeTable<'_>, all: &mut Vec<Entry<'t>>) {
    for (key, value) in table {
        let items = value.get_ref().as_array().into_iter().flatten();
        all.extend([value].into_iter().chain(items).map(|item| Entry {
            table: name,
            key: key.get_ref(),
            key_span: key.span(),
            span: item.span(),
            text: item.get_ref().as_str(),
            is_list: value.get_ref().is_array(),
        }));
        if let DeValue::Table(inner) = value.get_ref() {
            entries(key.get_ref(), inner, all);
        }
    }
}

/// The valid word that is most like one which is not, as the end of a message.
fn nearest(word: &str, known: &[&str]) -> String {
    let likeness = |other: &&&str| (strsim::jaro_winkler(&word.to_lowercase(), other) * 1e6) as u32;
    match (suggestion(word, known.iter().copied()), known.iter().max_by_key(likeness)) {
        (typo, Some(other)) if typo.is_empty() => format!("; the nearest is `{other}`"),
        (typo, _) => typo,
    }
}

impl Entry<'_> {
    /// Whether its key is one of those above the tables, but stands in one.
    fn is_misplaced(&self) -> bool {
        !self.table.is_empty() && self.is_plain_key()
    }

    /// Whether its key is one of a driver file's own, and not that of a table.
    fn is_plain_key(&self) -> bool {
        names::<Driver>().contains(&self.key) && !["limits", "env", "files"].contains(&self.key)
    }

    /// The advice that goes with an error at `span`.
    fn hint(&self, span: &Range<usize>) -> String {
        let (word, known) = match self.key {
            key if *span == self.key_span && self.is_misplaced() => {
                return format!("; move `{key}` above the first [table]");
            }
            _ if self.wants_list() => {
                return "; write a list, such as [\"a\", \"b\"]".to_owned();
            }
            key if *span == self.key_span && !self.is_plain_key() => (
                Some(key),
                if self.table.is_empty() { names::<Driver>() } else { names::<Limits>() },
            ),
            "input" => (self.text, names::<Input>()),
            "output" => (self.text, names::<Format>()),
            "fonts" => (self.text, names::<FontFormat>()),
            "font_names" => (self.text, names::<FontNames>()),
            "page_order" => (self.text, names::<PageOrder>()),
            "crop_box" => (self.text, names::<Enclosed>()),
            "refuses" => (self.text, names::<Refusal>()),
            "specials" => (self.text, names::<SpecialSet>()),
            "dialects" => (self.text, names::<Dialect>()),
            _ => (None, &[][..]),
        };
        word.map_or_else(String::new, |word| nearest(word, known))
    }

    /// Whether its value is no list, where an empty list would draw no error.
    fn wants_list(&self) -> bool {
        let line = format!("{} = []", self.key);
        let place = toml::from_str::<Driver>(&line).err().and_then(|error| error.span());
        let takes_list = place.is_none_or(|place| place.start == 0);
        self.table.is_empty() && self.is_plain_key() && takes_list && !self.is_list
    }

    /// What is wrong with it beyond its type.
    fn fault(&self, driver: &Driver) -> Option<String> {
        let Self { table, key, text, .. } = *self;
        let is_of_paper = table.is_empty() && ["with_paper", "without_paper"].contains(&key);
        let is_command = is_of_paper
            || table == "env"
            || table.is_empty() && ["run", "from_page", "version"].contains(&key);
        let command = text.filter(|&text| is_command && (key, text) != ("run", template::PAPER));
        let command = command.unwrap_or_default();
        if let Some(word) = template::unknown(command) {
            if word == "paper" {
                return Some("{paper} must be a whole argument of `run`".to_owned());
            }
            let hint = suggestion(word, template::NAMES);
            let known = template::NAMES.map(|name| format!("{{{name}}}")).join(" ");
            return Some(format!(
                "{{{word}}} is not one of {known}, and {{{{{word}}}}} stands for itself{hint}"
            ));
        }
        let is_troff = driver.input == Input::Troff;
        let message = match (table, key) {
            _ if self.is_misplaced() => &format!("`{key}` belongs above the first [table]"),
            _ if is_troff && template::names(command).any(|name| name == "dvi") => {
                "{dvi} contradicts `input = \"troff\"`; the document is {input}"
            }
            ("", _) if is_troff && OF_DVI.contains(&key) => &format!(
                "`{key}` is for drivers of DVI, and contradicts `input = \"troff\"`; remove it"
            ),
            ("", _) if !is_troff && OF_TROFF.contains(&key) => {
                &format!("`{key}` needs `input = \"troff\"`")
            }
            ("", "device") if text.is_some_and(|name| files::safe_name(name) != name) => {
                "a device's name may hold only letters, digits and - _ . +"
            }
            ("", "res" | "hor" | "vert") if !is_fine(&driver.device()) => {
                "`res` must be at most 1000000, and at least 72 times `hor` and `vert`, or the cases would not fit its grid"
            }
            ("", "sizescale" | "unitwidth") if !has_widths(&driver.device()) => {
                "an em at `unitwidth` must have from 10 to 100000000 units, and `sizescale` be at most 100000"
            }
            _ if command.contains('\0') => "a command cannot hold the character U+0000",
            ("env", _) if key.is_empty() || key.contains(['=', '\0']) => {
                "that is no name for an environment variable"
            }
            ("files", _) if files::safe_name(key) != key => {
                "a name under [files] may hold only letters, digits and - _ . +"
            }
            (_, "run")
                if driver
                    .run
                    .first()
                    .is_none_or(|word| word.is_empty() || word == template::PAPER) =>
            {
                "`run` must start with a program"
            }
            _ if is_of_paper && !driver.run.iter().any(|word| word == template::PAPER) => {
                &format!("`run` needs the argument \"{{paper}}\", which says where `{key}` goes")
            }
            (_, "specials")
                if driver.claims(SpecialSet::PaperSizePages)
                    && driver.claims(SpecialSet::PaperSizeLast) =>
            {
                "papersize-pages and papersize-last contradict one another"
            }
            (_, "name") if driver.name.contains(char::is_control) => {
                "a name may not hold control characters"
            }
            (_, "dpi") if !(72..=1200).contains(&driver.dpi) => "`dpi` must be from 72 to 1200",
            (_, "timeout") if !(driver.timeout > 0.0 && driver.timeout <= 86_400.0) => {
                "`timeout` must be a number of seconds, up to 86400"
            }
            (_, "oversample") if driver.oversample.is_some_and(|n| !(1..=16).contains(&n)) => {
                "`oversample` must be from 1 to 16"
            }
            (_, "crop_margin") if !(0.0..=720.0).contains(&driver.crop_margin) => {
                "`crop_margin` must be a number of big points, from 0 to 720"
            }
            ("", _) => return contradiction(key, driver),
            _ => return None,
        };
        Some(message.to_owned())
    }
}

/// Whether a device can move by a point, and has room for a page in 32 bits.
fn is_fine(device: &Device) -> bool {
    let [res, hor, vert, ..] = Setting::ALL.map(|setting| device.value(setting));
    res <= 1_000_000 && res / 72 >= hor.max(vert)
}

/// Whether its sizes and widths fit in 32 bits, and the widths have digits enough.
fn has_widths(device: &Device) -> bool {
    let [res, _, _, scale, size] = Setting::ALL.map(|setting| f64::from(device.value(setting)));
    scale <= 1e5 && (10.0..=1e8).contains(&(size / scale * res / 72.0))
}

/// How a key contradicts another, with what to write instead.
fn contradiction(key: &str, driver: &Driver) -> Option<String> {
    let (output, has_metrics) = (driver.output, driver.reads(FontFormat::Tfm));
    let is_about_pages = match key {
        "cropped" => driver.cropped,
        "page_order" => driver.page_order == PageOrder::Any,
        _ => ["oversample", "rounding"].contains(&key),
    };
    let with_output = format!("contradicts `output = \"{}\"`", output.key());
    Some(match key {
        _ if is_about_pages && !output.has_pages => {
            format!("`{key}` {with_output}, which judges no page; remove one of them")
        }
        "oversample" if !output.is_picture() => {
            format!(
                "`oversample` {with_output}: only png and pbm are smoothed; to have finer bitmaps, raise `dpi`"
            )
        }
        "cropped" if driver.cropped && output.is_document => {
            format!("`cropped` {with_output}, which has no box; remove it")
        }
        "crop_box" | "crop_margin" if !driver.cropped => format!("`{key}` needs `cropped = true`"),
        "fonts" if driver.shapes().is_some() || output.is_document || !output.has_pages => {
            return None;
        }
        "fonts" if !(output.lists_marks && has_metrics) => {
            let shapes = [FontRole::Bitmaps, FontRole::Outlines].map(FontFormat::with_role);
            let shapes = listed(shapes.into_iter().flatten().map(FontFormat::name), "or");
            let needed = if output.lists_marks { "tfm" } else { &shapes };
            format!("`fonts` {with_output}, which needs {needed}; only dvi and none do without")
        }
        _ => return None,
    })
}

impl Driver {
    /// `origin` names the text in messages.
    pub fn parse(text: &str, origin: &str, here: Option<PathBuf>) -> Result<Self> {
        let refusal = |span: Option<Range<usize>>, message: &str| {
            let Some(span) = span else { return anyhow!("{origin}: {message}") };
            let number =
                text.as_bytes()[..span.start.min(text.len())].split(|&byte| byte == b'\n').count();
            let line = text.lines().nth(number - 1).unwrap_or_default().trim();
            anyhow!("{origin}: line {number}: {message}\n    {line}")
        };
        let table = DeTable::parse(text)
            .map_err(|error| refusal(error.span(), error.message().trim_end()))?;
        let mut all = Vec::new();
        entries("", table.get_ref(), &mut all);
        all.sort_by_key(|entry| entry.span.start);
        let driver: Self = toml::from_str(text).map_err(|error| {
            // An absent key has the span of the whole file, which is no place.
            let span = error.span().filter(|span| *span != table.span());
            let hint = span.as_ref().and_then(|span| {
                let entry =
                    all.iter().find(|entry| [&entry.key_span, &entry.span].contains(&span))?;
                Some(entry.hint(span))
            });
            refusal(span, &(error.message().trim_end().to_owned() + &hint.unwrap_or_default()))
        })?;
        // A misplaced key is told of first, since it may be why another seems wrong.
        all.sort_by_key(|entry| !entry.is_misplaced());
        match all.iter().find_map(|entry| Some((entry, entry.fault(&driver)?))) {
            Some((entry, message)) => Err(refusal(Some(entry.span.clone()), &message)),
            // A postprocessor's glyphs come as outlines, whatever its output.
            None if driver.input == Input::Troff => {
                Ok(Self { here, fonts: vec![FontFormat::Tfm, FontFormat::Type1], ..driver })
            }
            None => Ok(Self { here, ..driver }),
        }
    }
}
