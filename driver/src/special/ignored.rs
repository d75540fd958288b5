//! Why a special has no effect.

use crate::diagnostic::quoted;

/// Specials that are ignored for one reason, and get one warning between them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Group {
    /// Of no known set, and with this first word.
    Unknown(String),
    /// A command that lacks what was expected of it.
    Malformed { command: String, expected: &'static str },
}

/// The warning about an ignored special. One with no group is given unless it is an exact repeat.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ignored {
    pub clause: &'static str,
    pub message: String,
    pub group: Option<Group>,
}

impl Ignored {
    /// A well-formed `command` cannot be obeyed.
    pub(super) fn because(clause: &'static str, command: &str, why: &str) -> Self {
        let message = format!("the special {} is ignored: {why}", quoted(command.as_bytes()));
        Self { clause, message, group: None }
    }

    /// `command` has `word` where `expected` belongs.
    pub(super) fn malformed(
        clause: &'static str,
        command: &str,
        word: &str,
        expected: &'static str,
    ) -> Self {
        let found = if word.is_empty() { "nothing".to_owned() } else { quoted(word.as_bytes()) };
        let why = format!("expected {expected}, found {found}");
        let group = Some(Group::Malformed { command: command.to_owned(), expected });
        Self { group, ..Self::because(clause, command, &why) }
    }

    pub(super) fn unknown(text: &[u8]) -> Self {
        let text = text.trim_ascii();
        let word = text.split(|byte| b" \t\n:=".contains(byte)).next().unwrap_or(text);
        // dvips's `"` and `!` run straight on into their PostScript.
        let word =
            if word.first().is_some_and(u8::is_ascii_punctuation) { &word[..1] } else { word };
        let message = format!("the unknown special {} is ignored", quoted(text));
        Self { clause: "level0.2.8", message, group: Some(Group::Unknown(quoted(word))) }
    }
}
