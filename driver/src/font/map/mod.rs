//! Font maps, which lead from a TeX font's name to a font program and an encoding.
//!
//! A map may have tens of thousands of lines, of which a document needs a few. So only the first
//! word of each is read at first.

mod cid;
mod dvipdfmx;
mod dvips;
mod fault;
mod line;
mod lint;
mod words;

use std::ops::Range;

pub(super) use cid::CidLine;
pub(super) use line::{Line, Program};
pub(crate) use lint::lint;

use self::words::{Syntax, ends_word, is_blank};
use super::text;
use crate::{Diagnostic, limits};

const CLAUSE: &str = "map.syntax";
/// The lines that [`Map::naming`] looks at. A real map has a few for one PostScript name.
const NAMESAKES: usize = 100;

/// A line that is not a comment.
#[derive(Clone)]
struct Entry {
    /// Where the TeX font's name lies in the text.
    name: Range<u32>,
    number: u32,
}

/// A line's number, and what it says or what is wrong with it.
pub(super) type Numbered = (usize, Result<Line, Diagnostic>);

pub(super) struct Map {
    text: String,
    /// By name, and then in the order of the file.
    entries: Vec<Entry>,
    /// Those whose name stands for many fonts, such as `cyberb@Unicode@`.
    subfonts: Vec<Entry>,
    /// That of the first line that shows one. It decides for the lines that fit both.
    syntax: Syntax,
}

impl Map {
    pub fn new(bytes: &[u8]) -> Result<Self, Diagnostic> {
        text::check_length(bytes, limits::MAP_BYTES, "a font map")?;
        let text = text::decoded(bytes).into_owned();
        let mut map = Self { text, entries: vec![], subfonts: vec![], syntax: Syntax::Dvips };
        let mut entries = map.in_order();
        map.syntax =
            entries.iter().find_map(|entry| Syntax::of(map.rest(entry))).unwrap_or(map.syntax);
        map.subfonts = entries.iter().filter(|e| map.name(e).contains('@')).cloned().collect();
        entries.sort_by_key(|entry| map.name(entry));
        Ok(Self { entries, ..map })
    }

    fn in_order(&self) -> Vec<Entry> {
        let (mut entries, mut end) = (Vec::new(), 0);
        for (number, line) in (1..).zip(self.text.split_inclusive('\n')) {
            end += line.len();
            let line = line.trim_start_matches(is_blank);
            if !line.is_empty() && !line.starts_with(['%', '*', ';', '#']) {
                let start = end - line.len();
                let length = line.find(ends_word).unwrap_or(line.len());
                entries.push(Entry { name: start as u32..(start + length) as u32, number });
            }
        }
        entries
    }

    fn name(&self, entry: &Entry) -> &str {
        &self.text[entry.name.start as usize..entry.name.end as usize]
    }

    /// What follows the name on its line.
    fn rest(&self, entry: &Entry) -> &str {
        self.text[entry.name.end as usize..].lines().next().unwrap_or_default()
    }

    fn parse(&self, entry: &Entry) -> Numbered {
        let number = entry.number as usize;
        let line = Line::parse(self.name(entry), self.rest(entry), self.syntax);
        (number, line.map_err(|fault| text::error(fault.clause(), number, fault)))
    }

    fn first(&self, font: &str) -> Option<&Entry> {
        let place = self.entries.partition_point(|entry| self.name(entry) < font);
        self.entries.get(place).filter(|entry| self.name(entry) == font)
    }

    /// The line for a TeX font. Of several, the first holds, as in dvips, pdfTeX and dvipng.
    pub fn line(&self, font: &str) -> Option<Numbered> {
        let subfont = || self.subfonts.iter().find(|entry| is_subfont(font, self.name(entry)));
        Some(self.parse(self.first(font).or_else(subfont)?))
    }

    /// The sound lines that give this PostScript name, each with its TeX font.
    pub fn naming(&self, postscript_name: &str) -> Vec<(String, Line)> {
        let is_namesake = |entry: &&Entry| {
            let rest = self.text[entry.name.end as usize..].trim_start_matches([' ', '\t']);
            let after = rest.strip_prefix(postscript_name);
            after.is_some_and(|after| after.chars().next().is_none_or(ends_word))
        };
        let sound = |entry| Some((self.name(entry).to_owned(), self.parse(entry).1.ok()?));
        self.entries.iter().filter(is_namesake).take(NAMESAKES).filter_map(sound).collect()
    }
}

/// Whether `font` is one of those that a pattern such as `cyberb@Unicode@` stands for. The file
/// between the signs lists their numbers; any short number passes here.
fn is_subfont(font: &str, pattern: &str) -> bool {
    let number = || {
        let (start, rest) = pattern.split_once('@')?;
        font.strip_prefix(start)?.strip_suffix(rest.split_once('@')?.1)
    };
    number().is_some_and(|n| (1..=3).contains(&n.len()) && n.bytes().all(|b| b.is_ascii_hexdigit()))
}
