//! Finds a font's entries by their keys, as chapter 10 of Adobe's book allows (`type1.program`).

use kurbo::Affine;

use super::container::{Part, decrypt};
use super::{CLAUSE, NO_GLYPH, Type1, charstring, draw};
use crate::diagnostic::{Findings, quoted};
use crate::font::encoding::CODES;
use crate::font::postscript::{Token, Tokens, lossy, real};
use crate::{Cause, Diagnostic, limits};

const CHARSTRING_KEY: u16 = 4330;
/// The bytes of no meaning at the start of each charstring, unless `lenIV` says otherwise.
const USUAL_PADDING: i64 = 4;
/// The `PaintType` of a font whose paths are stroked.
const STROKED: i64 = 2;

/// The value of a token such as `-1` or `8#101`.
fn integer(token: Token<'_>) -> Option<i64> {
    let Token::Word(word) = token else { return None };
    let word = str::from_utf8(word).ok()?;
    let Some((radix, digits)) = word.split_once('#') else { return word.parse().ok() };
    i64::from_str_radix(digits, radix.parse().ok().filter(|n| (2..=36).contains(n))?).ok()
}

/// Reads the clear text. A key that is not followed by a value is being looked up, not defined.
pub(super) fn read_font(
    part: &Part,
    font: &mut Type1,
    findings: &mut Findings,
) -> Result<(), Diagnostic> {
    let (mut tokens, mut matrix, mut encoding) = (Tokens::new(&part.bytes), None, None);
    while let Some((at, token)) = tokens.next() {
        let Token::Name(key) = token else { continue };
        let Some((_, value)) = tokens.clone().next() else { break };
        let gap = |message: String| {
            Diagnostic::warning(CLAUSE, message).at(part.offset(at)).caused_by(Cause::Unsupported)
        };
        match (key, value, integer(value)) {
            (b"FontName", Token::Name(name), _) => font.name = lossy(name),
            (b"FontType", _, Some(kind)) if kind != 1 => {
                return Err(gap(format!("the reference does not draw fonts of Type {kind}")));
            }
            (b"PaintType", _, Some(STROKED)) => {
                findings.push(gap("the glyphs are to be stroked, but are filled".into()));
            }
            (b"FontMatrix", Token::Word(b"[") | Token::Procedure(_), _) => {
                matrix = Some(font_matrix(numbers(&mut tokens), part.offset(at))?);
            }
            (b"WeightVector", Token::Word(b"["), _) => {
                font.weights = numbers(&mut tokens).unwrap_or_default();
            }
            (b"Encoding", Token::Word(b"["), _) | (b"Encoding", _, Some(_)) => {
                encoding = Some(own_encoding(&mut tokens, part)?);
            }
            (b"Encoding", Token::Word(name), _) => {
                encoding = draw::named_encoding(name).or(encoding)
            }
            _ => {}
        }
    }
    let lacks = |key| part.error(part.bytes.len(), format!("no `/{key}` comes before `eexec`"));
    if font.name.is_empty() {
        return Err(lacks("FontName"));
    }
    font.matrix = matrix.ok_or_else(|| lacks("FontMatrix"))?;
    font.encoding = encoding.ok_or_else(|| lacks("Encoding"))?;
    Ok(())
}

/// An array of numbers, in brackets or braces.
fn numbers(tokens: &mut Tokens<'_>) -> Option<Vec<f64>> {
    let number = |(_, token)| match token {
        Token::Word(word) => real(str::from_utf8(word).ok()?),
        _ => None,
    };
    match tokens.next()?.1 {
        Token::Procedure(inside) => Tokens::new(inside).map(number).collect(),
        _ => tokens.take_while(|(_, token)| *token != Token::Word(b"]")).map(number).collect(),
    }
}

fn font_matrix(numbers: Option<Vec<f64>>, at: usize) -> Result<Affine, Diagnostic> {
    let Some(Ok(numbers)) = numbers.map(<[f64; 6]>::try_from) else {
        return Err(Diagnostic::error(CLAUSE, at, "`/FontMatrix` needs six numbers"));
    };
    if numbers.iter().any(|number| number.abs() > limits::OUTLINE_FACTOR) {
        let message = format!("a number of `/FontMatrix` may be up to {}", limits::OUTLINE_FACTOR);
        return Err(Diagnostic::error(limits::CLAUSE, at, message));
    }
    let matrix = Affine::new(numbers);
    if matrix.determinant() == 0.0 {
        return Err(Diagnostic::error(CLAUSE, at, "`/FontMatrix` leaves the glyphs no area"));
    }
    Ok(matrix)
}

/// An array of names, or an array that `dup 65 /A put` fills, up to `def`.
fn own_encoding(tokens: &mut Tokens<'_>, part: &Part) -> Result<Vec<String>, Diagnostic> {
    let mut names = vec![NO_GLYPH.to_owned(); CODES];
    let is_listed = tokens.next().is_some_and(|(_, token)| token == Token::Word(b"["));
    let (mut count, mut number) = (0, None);
    for (at, token) in tokens.take_while(|(_, token)| *token != Token::Word(b"def")) {
        if let Token::Name(name) = token
            && let Some(code) = if is_listed { Some(count) } else { number }
        {
            let slot = usize::try_from(code).ok().and_then(|code| names.get_mut(code));
            let outside = || part.error(at, format!("`/Encoding` has no code {code}"));
            *slot.ok_or_else(outside)? = lossy(name);
            count += 1;
        }
        number = integer(token);
    }
    Ok(names)
}

/// Reads the subroutines and the glyphs. A hybrid font has two sets of each; the first is taken.
pub(super) fn read_private(part: &Part, font: &mut Type1) -> Result<(), Diagnostic> {
    let (mut tokens, mut padding) = (Tokens::new(&part.bytes), USUAL_PADDING);
    // What the font calls its procedure for reading a charstring, if not by a usual name.
    let mut reader = None;
    let [mut key, mut value] = [(0, Token::String); 2];
    while let Some((at, token)) = tokens.next() {
        match (value.1, token) {
            (_, Token::Word(word)) if word.starts_with(b"closefile") => {
                if font.glyphs.is_empty() {
                    return Err(part.error(at, "the font has no charstrings"));
                }
                return Ok(());
            }
            (Token::Name(b"lenIV"), _) => padding = integer(token).unwrap_or(padding),
            (Token::Name(name), Token::Procedure(body))
                if reader.is_none() && body.trim_ascii_end().ends_with(b"readstring pop") =>
            {
                reader = Some(name);
            }
            (length, Token::Word(word))
                if matches!(word, b"RD" | b"-|") || reader == Some(word) =>
            {
                let Some(length) = integer(length) else { continue };
                let Some(bytes) = binary(&mut tokens, part, length) else {
                    let owner = match key.1 {
                        Token::Name(name) => format!("glyph {}", quoted(name)),
                        number => format!("subroutine {}", number.shown()),
                    };
                    let message =
                        format!("{owner} has {length} bytes, which the font does not hold");
                    return Err(part.error(key.0, message));
                };
                add(font, key.1, part.offset(key.0), bytes, padding);
            }
            _ => {}
        }
        (key, value) = (value, (at, token));
    }
    let message = "the encrypted part ends without `closefile`: it is cut short or damaged";
    Err(part.error(part.bytes.len(), message))
}

/// The bytes that follow the last token and one blank.
fn binary<'a>(tokens: &mut Tokens<'_>, part: &'a Part, length: i64) -> Option<&'a [u8]> {
    let bytes = part.bytes.get(tokens.at + 1..)?.get(..usize::try_from(length).ok()?)?;
    tokens.at += 1 + bytes.len();
    Some(bytes)
}

/// Adds a glyph or a subroutine. With a negative `padding` it is not encrypted.
fn add(font: &mut Type1, key: Token<'_>, at: usize, bytes: &[u8], padding: i64) {
    let mut bytes = bytes.to_vec();
    if let Ok(padding) = usize::try_from(padding) {
        decrypt(CHARSTRING_KEY, &mut bytes);
        bytes.drain(..padding.min(bytes.len()));
    }
    if let Token::Name(name) = key {
        font.glyphs.entry(lossy(name)).or_insert_with(|| (at, charstring::glyph(&bytes)));
    } else if let Some(number) = integer(key) {
        font.subroutines.entry(number).or_insert_with(|| charstring::subroutine(&bytes));
    }
}
