//! The test driver's readers of font maps and encoding files.

use std::collections::BTreeMap;

use crate::bytes::{Fault, Result, fatal, refuse_if};

/// The name of a glyph for each code.
pub type Names = BTreeMap<i64, String>;

#[derive(Clone, Default)]
pub struct Line {
    /// The TeX font's name, and then any PostScript name.
    pub names: Vec<String>,
    pub program: String,
    pub encoding: Option<String>,
    pub slant: f64,
    pub extension: f64,
}

/// A quoted word keeps its first quote.
fn words<'a>(mut rest: &'a str, fault: Fault<'_>) -> Result<Vec<&'a str>> {
    let is_blank = |c| {
        c == ' '
            || c == '\t' && !fault.is("map/tab-is-letter")
            || c == '\r' && !fault.is("map/cr-is-letter")
    };
    refuse_if(fault.is("map/single-spaces") && rest.ends_with(' '), "a word is empty")?;
    let mut words = Vec::new();
    while let Some(start) = rest.find(|c| !is_blank(c)) {
        rest = &rest[start..];
        let end = match rest.strip_prefix('"') {
            Some(inside) => inside.find('"').map(|at| at + 1),
            None => rest.find(is_blank),
        };
        refuse_if(
            fault.is("map/needs-closing-quote") && rest.starts_with('"') && end.is_none(),
            "no quote",
        )?;
        words.push(&rest[..end.unwrap_or(rest.len())]);
        rest = end.map_or("", |end| &rest[end + 1..]);
    }
    Ok(words)
}

fn obey(code: &str, line: &mut Line, fault: Fault<'_>) {
    let words: Vec<_> = match fault.0 {
        "map/code-single-spaces" => code.split(' ').collect(),
        _ => code.split_whitespace().collect(),
    };
    for pair in words.windows(2) {
        let is_read = !(fault.is("map/needs-leading-digit") && pair[0].starts_with('.'));
        let Some(n) = pair[0].parse::<f64>().ok().filter(|_| is_read) else { continue };
        match (pair[1], fault.0) {
            ("SlantFont", "map/no-slant") | ("ExtendFont", "map/no-extension") => {}
            ("SlantFont", "map/slant-unsigned") => line.slant = n.abs(),
            ("SlantFont", "map/slant-least") if n.abs() < 0.1 => {}
            ("SlantFont", "map/slant-is-angle") => line.slant = n.tan(),
            ("SlantFont", "map/extension-scales-later-slant") => line.slant = n * line.extension,
            ("SlantFont", _) => line.slant = n,
            ("ExtendFont", "map/extension-unsigned") => line.extension = n.abs(),
            ("ExtendFont", "map/extension-least") if (n - 1.0).abs() < 0.1 => {}
            ("ExtendFont", "map/only-widens") => line.extension = n.max(1.0),
            ("ExtendFont", "map/extension-needs-point") if !pair[0].contains('.') => {}
            ("ExtendFont", "map/extension-scales-slant") => {
                (line.slant, line.extension) = (line.slant * n, n);
            }
            ("ExtendFont", _) => line.extension = n,
            _ => {}
        }
    }
}

fn line(text: &str, fault: Fault<'_>) -> Result<Line> {
    let (mut line, mut has_code) = (Line { extension: 1.0, ..Line::default() }, false);
    let mut words = words(text, fault)?.into_iter();
    while let Some(word) = words.next() {
        if let Some(code) = word.strip_prefix('"') {
            let is_late = fault.is("map/code-before-files") && !line.program.is_empty();
            if !(is_late || fault.is("map/first-code-only") && has_code) {
                obey(code, &mut line, fault);
            }
            has_code = true;
        } else if let Some(name) =
            word.strip_prefix("<[").filter(|_| !fault.is("map/no-square-bracket"))
        {
            line.encoding = Some(name.into());
        } else if let Some(name) = word.strip_prefix('<') {
            let name = match name {
                "" if !fault.is("map/no-lone-bracket") => words.next().unwrap_or_default(),
                _ if fault.is("map/no-double-bracket") => name,
                _ => name.trim_start_matches('<'),
            };
            if name.ends_with(".enc")
                && (line.program.is_empty() || !fault.is("map/last-file-is-font"))
            {
                line.encoding = Some(name.into());
            } else {
                line.program = name.into();
            }
        } else {
            refuse_if(
                fault.is("map/names-come-first") && !line.program.is_empty(),
                "a stray word",
            )?;
            line.names.push(word.into());
        }
    }
    refuse_if(fault.is("map/needs-two-names") && line.names.len() < 2, "no PostScript name")?;
    if (1..=2).contains(&line.names.len()) { Ok(line) } else { fatal("a line is no font's") }
}

pub fn lines(file: &[u8], fault: Fault<'_>) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for text in String::from_utf8_lossy(file).split_inclusive('\n').take(fault.limit("map/lines-"))
    {
        let is_lost = fault.is("map/drops-unended-line") && !text.ends_with('\n');
        let text = text.trim_end_matches('\n');
        let signs = [('%', "percent"), ('*', "asterisk"), (';', "semicolon"), ('#', "hash")];
        let is_comment =
            |&(sign, name): &(char, _)| text.starts_with(sign) && !fault.of("map/no-", name);
        if text.is_empty() && fault.is("map/ends-at-empty-line") {
            break;
        } else if !(text.is_empty() || is_lost || signs.iter().any(is_comment)) {
            lines.push(line(text, fault)?);
        }
    }
    Ok(lines)
}

pub fn encoding(file: &[u8], fault: Fault<'_>) -> Names {
    let text = String::from_utf8_lossy(file);
    let mut names = Vec::new();
    for line in text.split('\n') {
        let has_comments = !fault.is("encoding/no-comments");
        let line = line.split_once('%').filter(|_| has_comments).map_or(line, |(start, _)| start);
        let line =
            if fault.is("encoding/needs-spaces") { line.into() } else { line.replace('/', " /") };
        let words = line.split(|c| c == ' ' || c == '\r' && !fault.is("encoding/cr-is-letter"));
        let here = words.filter_map(|word| Some(word.strip_prefix('/')?.to_owned()));
        names.extend(here.take(fault.limit("encoding/names-a-line-")));
    }
    // The first is the encoding's own name.
    let names = (0..).zip(names.into_iter().skip(1)).filter(|(_, name)| name != ".notdef");
    names
        .filter(|&(code, _)| code != fault.cap("encoding/loses-"))
        .take(fault.limit("encoding/names-"))
        .collect()
}
