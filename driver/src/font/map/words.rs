//! The words of a line, and which program's syntax they are in.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    /// pdfTeX's is a superset of it.
    Dvips,
    Dvipdfmx,
}

impl Syntax {
    /// The syntax of what follows a font's name, unless that fits both.
    pub fn of(rest: &str) -> Option<Self> {
        let words = split(rest).0;
        let is_marked = |word: &Word<'_>| !matches!(word, Word::Plain(_));
        let is_option = |word: &Word<'_>| matches!(word, Word::Plain(w) if w.starts_with('-'));
        // `-m <00>` is one of dvipdfmx's options.
        match words.iter().find(|word| is_marked(word) || is_option(word)) {
            Some(word) if is_marked(word) => return Some(Self::Dvips),
            Some(_) => return Some(Self::Dvipdfmx),
            None => {}
        }
        match words[..] {
            [Word::Plain("default" | "none"), ..] => Some(Self::Dvipdfmx),
            [_, Word::Plain(word), ..] if is_flags(word) || is_encoding(word) => Some(Self::Dvips),
            [_, _, ..] => Some(Self::Dvipdfmx),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word<'a> {
    Plain(&'a str),
    /// What follows `<` or `<<`.
    File(&'a str),
    /// What follows `<[`.
    Encoding(&'a str),
    Quoted {
        text: &'a str,
        is_closed: bool,
    },
}

/// Control characters part words for dvips. The other spaces come from text that was pasted in.
pub(super) fn is_blank(c: char) -> bool {
    c <= ' ' || c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

pub(super) fn ends_word(c: char) -> bool {
    is_blank(c) || matches!(c, '"' | '<' | '%')
}

/// The words of a line, and where a comment after them starts.
pub(super) fn split(text: &str) -> (Vec<Word<'_>>, Option<usize>) {
    fn word(text: &str) -> (&str, &str) {
        let text = text.trim_start_matches(is_blank);
        text.split_at(text.find(ends_word).unwrap_or(text.len()))
    }
    let (mut words, mut rest) = (Vec::new(), text.trim_start_matches(is_blank));
    while !rest.is_empty() && !rest.starts_with(['%', '#', ';']) {
        let (next, after) = if let Some(inside) = rest.strip_prefix('"') {
            let closed = inside.split_once('"');
            let (text, after) = closed.unwrap_or((inside, ""));
            (Word::Quoted { text, is_closed: closed.is_some() }, after)
        } else if let Some((name, after)) = rest.strip_prefix("<[").map(word) {
            (Word::Encoding(name), after)
        } else if let Some((name, after)) =
            rest.strip_prefix("<<").or(rest.strip_prefix('<')).map(word)
        {
            (Word::File(name), after)
        } else {
            let (name, after) = word(rest);
            (Word::Plain(name), after)
        };
        words.push(next);
        rest = after.trim_start_matches(is_blank);
    }
    (words, (!rest.is_empty()).then(|| text.len() - rest.len()))
}

/// Whether a word is pdfTeX's flags for a font descriptor.
pub(super) fn is_flags(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_encoding(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case("enc"))
}
