//! Every fault in a map. The files that it names are not looked for.

use super::{CLAUSE, Entry, Map, Program};
use crate::diagnostic::{Findings, quoted};
use crate::font::text;
use crate::{Diagnostic, Severity};

/// Other files whose names end in `.map`, each known by how one of its lines starts.
const OTHER_KINDS: [(&str, &str); 3] =
    [("@c ", "list of aliases"), ("pass(", "TECkit mapping"), ("LHSName", "TECkit mapping")];

pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    let map = Map::new(bytes)?;
    for (number, line) in (1..).zip(map.text.lines()) {
        if let Some((_, kind)) = OTHER_KINDS.iter().find(|(start, _)| line.starts_with(start)) {
            let message = format!("this is a {kind}, and goes unchecked: it is no font map");
            return Err(text::gap(CLAUSE, number, message));
        }
    }
    let mut other_fonts = Vec::new();
    for entry in &map.in_order() {
        let (number, line) = map.parse(entry);
        let font = quoted(map.name(entry).as_bytes());
        let line = match line {
            Ok(line) => line,
            // To dvips it is a comment, so it may be meant as one.
            Err(fault) if is_indented(&map, entry) => {
                findings.push(Diagnostic { severity: Severity::Warning, ..fault });
                continue;
            }
            Err(fault) => {
                findings.push(fault);
                continue;
            }
        };
        if is_indented(&map, entry) {
            findings.push(text::warning(CLAUSE, number, "dvips ignores a line that is indented"));
        }
        for warning in &line.warnings {
            findings.push(text::warning(CLAUSE, number, warning));
        }
        if let Some(first) = map.first(map.name(entry)).filter(|first| first.number != entry.number)
            && map.rest(first).trim() != map.rest(entry).trim()
        {
            let message = format!("font {font} is mapped otherwise by line {}", first.number);
            findings.push(text::warning("map.duplicate", number, message + ", which holds"));
        }
        match line.program {
            // One note stands for the thousands of such lines that a map may have.
            Program::Other(kind) if !other_fonts.contains(&kind) => {
                other_fonts.push(kind);
                let message = format!("the reference does not draw {kind}, such as {font}");
                findings.push(text::gap(CLAUSE, number, message));
            }
            Program::Other(_) => {}
            _ => line.gaps(number).for_each(|gap| findings.push(gap)),
        }
    }
    Ok(())
}

fn is_indented(map: &Map, entry: &Entry) -> bool {
    map.text[..entry.name.start as usize].ends_with([' ', '\t'])
}
