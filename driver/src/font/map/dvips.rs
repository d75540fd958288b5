//! dvips's syntax, with pdfTeX's additions:
//!
//! ```text
//! ptmro8r Times-Roman 4 ".167 SlantFont TeXBase1Encoding ReEncodeFont" <8r.enc <utmr8a.pfb
//! ```

use super::fault::{Fault, number};
use super::line::{Line, Program};
use super::words::{Word, is_blank, is_encoding, is_flags};
use crate::diagnostic::quoted;

pub(super) fn parse(words: &[Word<'_>], has_comment: bool, line: &mut Line) -> Result<(), Fault> {
    let mut code = Vec::new();
    for &word in words {
        match word {
            Word::File("") | Word::Encoding("") => return Err(Fault::NoFileName),
            Word::Encoding(name) => line.encoding = Some(name.into()),
            Word::File(name) | Word::Plain(name) if is_encoding(name) => {
                line.encoding = Some(name.into());
            }
            Word::File(name) => match Program::of_file(name) {
                Some(program) => line.program = program,
                None if !name.contains('.') => line.program = Program::Named(name.into()),
                None => line.unapplied.push(format!("the header {}", quoted(name.as_bytes()))),
            },
            Word::Quoted { text, is_closed } => {
                // dvips lets the line's end close it, but a file's name is then lost inside.
                if !is_closed && text.contains('<') {
                    return Err(Fault::OpenQuote);
                } else if !is_closed {
                    line.warnings.push(format!("{}, so pdfTeX drops the line", Fault::OpenQuote));
                }
                code.extend(text.split(is_blank).filter(|word| !word.is_empty()));
            }
            Word::Plain(word) if is_flags(word) || word.starts_with("PidEid=") => {}
            Word::Plain(word) if Program::of_file(word).is_some() => {
                let file = quoted(word.as_bytes());
                line.warnings.push(format!("{file} does not follow `<`, so it is not used"));
            }
            Word::Plain(word) if line.postscript_name.is_none() => {
                line.postscript_name = Some(word.into());
            }
            Word::Plain(word) => return Err(Fault::StrayWord(word.into())),
        }
    }
    if has_comment {
        line.warnings.push("dvips and pdfTeX take a comment after a font for more names".into());
    }
    run(&code, line)
}

/// Obeys the operators that dvips defines for this code. Slants add up and extensions multiply,
/// and neither acts on the other.
fn run(code: &[&str], line: &mut Line) -> Result<(), Fault> {
    const OPERATORS: [&str; 3] = ["SlantFont", "ExtendFont", "ReEncodeFont"];
    let mut stack = Vec::new();
    for &word in code {
        // pdfTeX lets a number touch its operator.
        let parts = OPERATORS.iter().find_map(|&end| Some((word.strip_suffix(end)?, end)));
        let Some((operand, operator)) = parts else {
            stack.push(word);
            continue;
        };
        match (operator, if operand.is_empty() { stack.pop() } else { Some(operand) }) {
            ("SlantFont", Some("ObliqueSlant")) => {
                line.slant -= number("ObliqueSlant", stack.pop())?.to_radians().tan();
            }
            ("SlantFont", operand) => line.slant += number(operator, operand)?,
            ("ExtendFont", operand) => line.extension *= number(operator, operand)?,
            (_, None) => return Err(Fault::NoValue(operator.into())),
            (_, Some(name)) if line.encoding.is_none() => {
                let name = quoted(name.as_bytes());
                line.unapplied.push(format!("the encoding {name}, whose file is not named,"));
            }
            _ => {}
        }
    }
    if !stack.is_empty() {
        line.unapplied.push(format!("the PostScript code {}", quoted(stack.join(" ").as_bytes())));
    }
    Ok(())
}
