//! Positions, against DVItype's listing.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::support::{Folder, after, files, shared};

/// A mark, with its h, v, hh and vv.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Page,
    Glyph(i64, [i64; 4]),
    /// With its width and height in pixels.
    Rule([i64; 2], [i64; 4]),
}

/// The book's listing has 300 MB, so both programs are read as they write.
struct Lines {
    child: Child,
    reader: BufReader<std::process::ChildStdout>,
    line: Vec<u8>,
}

impl Lines {
    fn of(dir: &Folder, command: &str) -> Self {
        let mut child =
            dir.line(command).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let reader = BufReader::with_capacity(1 << 16, child.stdout.take().unwrap());
        Self { child, reader, line: Vec::new() }
    }

    fn next(&mut self) -> Option<&str> {
        self.line.clear();
        let length = self.reader.read_until(b'\n', &mut self.line).unwrap();
        (length > 0).then(|| std::str::from_utf8(&self.line).unwrap_or_default().trim_ascii_end())
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Each whole number in a line.
fn numbers(line: &str) -> impl DoubleEndedIterator<Item = i64> {
    let words = line.as_bytes().split(|&byte| !byte.is_ascii_digit() && byte != b'-');
    words
        .filter(|word| !word.is_empty())
        .filter_map(|word| std::str::from_utf8(word).ok()?.parse().ok())
}

/// The marks of `doc.dvi` as DVItype lists them.
pub fn listed(dir: &Folder, dpi: u32) -> impl Iterator<Item = Mark> + use<> {
    let mut lines = Lines::of(dir, &format!("dvitype -dpi={dpi} doc.dvi"));
    let mut at = [0; 4];
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            let command = line.trim_start_matches(|c: char| c.is_ascii_digit());
            let command = command.strip_prefix(": ").unwrap_or(command);
            let mark = match command.as_bytes() {
                [b'[', ..] | [b'x', b'x', b'x', ..] => continue,
                [b'l', b'e', b'v', ..] => {
                    at = ["(h=", ",v=", ",hh=", ",vv="].map(|label| after(line, label).unwrap());
                    None
                }
                [b'b', b'e', b'g', ..] => {
                    at = [0; 4];
                    Some(Mark::Page)
                }
                [b's', b'e', b't', b'r', ..] | [b'p', b'u', b't', b'r', ..] => after(command, "(")
                    .map(|height| Mark::Rule([after(command, "x").unwrap(), height], at)),
                _ if line.len() > 60 && command.contains("invalid in font") => None,
                [b's', b'e', b't', b'c', ..] => {
                    Some(Mark::Glyph(numbers(command).next().unwrap(), at))
                }
                [b's', b'e', b't', ..] | [b'p', b'u', b't', ..] => {
                    Some(Mark::Glyph(after(command, " ").unwrap(), at))
                }
                _ => None,
            };
            for (axis, label) in [", hh:=", ", vv:="].into_iter().enumerate() {
                // A move reads `h:=1+2=3, hh:=4`.
                if let Some((before, rest)) = command.split_once(label) {
                    at[axis] = numbers(before).next_back().unwrap();
                    at[axis + 2] = numbers(rest).next().unwrap();
                    break;
                }
            }
            if mark.is_some() {
                return mark;
            }
        }
    })
}

fn traced(dir: &Folder, dpi: u32) -> impl Iterator<Item = Mark> + use<> {
    let command = format!("dvitrip render doc.dvi --to trace --rounding dvitype --dpi {dpi} -o -");
    let mut lines = Lines::of(dir, &command);
    std::iter::from_fn(move || {
        let line = lines.next()?;
        let mut last = numbers(line).rev();
        let mut next = || last.next().unwrap();
        Some(match line.as_bytes()[r#"{"kind":""#.len()] {
            b'p' => Mark::Page,
            b'g' => {
                let [vv, hh, v, h, code] = [(); 5].map(|()| next());
                Mark::Glyph(code, [h, v, hh, vv])
            }
            _ => {
                let [height, width, vv, hh, _, _, v, h] = [(); 8].map(|()| next());
                Mark::Rule([width, height], [h, v, hh, vv])
            }
        })
    })
}

/// Checks every mark of `doc.dvi`, and returns the number of glyphs.
fn agreeing_glyphs(dir: &Folder, dpi: u32, name: &str) -> usize {
    let (mut ours, mut glyphs) = (traced(dir, dpi), 0);
    for (index, mark) in listed(dir, dpi).enumerate() {
        assert_eq!(ours.next(), Some(mark), "mark {index} of {name} at {dpi} dpi");
        glyphs += usize::from(matches!(mark, Mark::Glyph(..)));
    }
    assert_eq!(ours.next(), None, "{name} at {dpi} dpi");
    glyphs
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_the_trace_agrees_on_small_documents() {
    let dir = Folder::with_oracle_fonts();
    let check = |name: &str| {
        for dpi in [300, 600, 72, 137, 2540] {
            assert!(agreeing_glyphs(&dir, dpi, name) > 0, "{name}");
        }
    };
    dir.typeset("tex", r"\input story \bye");
    check("story");
    dir.typeset("latex", r"\input sample2e");
    check("sample2e");
    let mut paths = files(&shared("oracles/dviplus/cases"), ".dvi");
    paths.extend(
        ["samples/texlive/cjkutils--hbf2gf.dvi", "oracles/dviplus/errata/g_alpha.dvi"].map(shared),
    );
    for path in paths {
        dir.take(&path);
        check(&path.display().to_string());
    }
}

fn the_trace_agrees_on_the_book(dpi: u32) {
    let dir = Folder::new();
    dir.typeset("tex", &std::fs::read_to_string(shared("bench/book.tex")).unwrap());
    assert_eq!(agreeing_glyphs(&dir, dpi, "the book"), 3_707_439);
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_the_trace_agrees_on_the_book_at_300_dpi() {
    the_trace_agrees_on_the_book(300);
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_the_trace_agrees_on_the_book_at_600_dpi() {
    the_trace_agrees_on_the_book(600);
}
