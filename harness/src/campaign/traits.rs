//! What a shrunk document still has that a plain one would not. Failures that need the same
//! things count as one.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::Result;
use dvitrip_driver::dvi::{Op, Preamble};
use dvitrip_driver::font::FontRequest;

use super::script::{Command, Script};
use crate::check::Document;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trait {
    /// A command's name. It has no size if any size will do.
    Command(String),
    Units,
    Mag,
    Other(&'static str),
}

impl fmt::Display for Trait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Command(name) => name,
            Self::Units => "units",
            Self::Mag => "mag",
            Self::Other(name) => name,
        })
    }
}

/// Commands without which there is no document.
const PLAIN: [&str; 10] =
    ["bop", "eop", "set_char", "set", "fnt_num", "fnt", "fnt_def", "fnt_def1", "right", "down"];

fn family(name: &str) -> &str {
    name.trim_end_matches(['1', '2', '3', '4'])
}

/// `fails` says whether a variant fails as the script does.
pub fn needed<'s>(
    script: &Script<'s>,
    document: &Document,
    mut fails: impl FnMut(Script<'s>) -> Result<bool>,
) -> Result<BTreeSet<Trait>> {
    let mut traits = BTreeSet::new();
    for name in script.commands.iter().map(Command::name).collect::<BTreeSet<_>>() {
        let mut any_size = family(&name) == name || PLAIN.contains(&name.as_str());
        if !any_size {
            // A shrunk command is as short as the failure lets it be, so only a longer one is new.
            let mut variant = script.clone();
            variant
                .commands
                .iter_mut()
                .filter(|command| command.name() == name)
                .for_each(|command| command.width = name.as_bytes()[name.len() - 1] - b'0' + 1);
            any_size = if name.ends_with('4') {
                let mut named = script.commands.iter().filter(|command| command.name() == name);
                named.all(|command| Command { width: 0, ..*command }.name() == name)
            } else {
                fails(variant)?
            };
        }
        let name = if any_size { family(&name) } else { &name };
        traits.extend((!PLAIN.contains(&name)).then(|| Trait::Command(name.to_owned())));
    }
    let Preamble { num, den, mag, .. } = script.preamble;
    traits.extend(((num, den) != (Preamble::TEX.num, Preamble::TEX.den)).then_some(Trait::Units));
    traits.extend((mag != 1000).then_some(Trait::Mag));
    let (glyphs, mut fonts) = (script.glyphs(), document.fonts());
    let is_virtual = |name: &String| {
        fonts.find(&FontRequest::new(name, document.sample.dpi, None)).packets.is_some()
    };
    let has_text = script.ops().any(|op| matches!(op, Op::Set(_) | Op::Put(_) | Op::Glyphs(_)));
    let others = [
        (script.pages().len() > 1, "pages"),
        (glyphs.len() > 1, "fonts"),
        (glyphs.keys().any(is_virtual), "vf"),
        (!has_text && traits.is_empty(), "no-text"),
    ];
    traits
        .extend(others.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| Trait::Other(name)));
    Ok(traits)
}

/// The script without the most telling of these traits, if it has them all and can do without it.
pub fn without<'s>(
    script: &Script<'s>,
    traits: &BTreeSet<Trait>,
    document: &Document,
) -> Option<Script<'s>> {
    let is = |command: &Command<'_>, name: &str| {
        [command.name().as_str(), family(&command.name())].contains(&name)
    };
    let has = |name: &str| script.commands.iter().any(|command| is(command, name));
    let names: Vec<_> = traits
        .iter()
        .filter_map(|one| if let Trait::Command(name) = one { Some(name.as_str()) } else { None })
        .collect();
    if !names.iter().all(|name| has(name)) {
        return None;
    }
    let stripped = if let Some(name) = names.iter().max_by_key(|name| {
        (name.ends_with(|c: char| c.is_ascii_digit()), !["push", "pop"].contains(name))
    }) {
        // Where the size is at fault, the shortest form keeps the rest of the document as it is.
        let mut shortened = script.clone();
        shortened
            .commands
            .iter_mut()
            .filter(|command| is(command, name))
            .for_each(|command| command.width = 0);
        shortened.without(|_, command| is(command, name))
    } else if traits.contains(&Trait::Units) || traits.contains(&Trait::Mag) {
        script.rescaled(!traits.contains(&Trait::Mag))
    } else if traits.contains(&Trait::Other("vf")) {
        let (mut fonts, mut is_virtual) = (document.fonts(), false);
        script.without(|_, command| {
            if let Op::Font(number) = command.op {
                is_virtual = script.font_name(number).is_some_and(|name| {
                    let request = FontRequest::new(&name, document.sample.dpi, None);
                    fonts.find(&request).packets.is_some()
                });
            }
            is_virtual && matches!(command.op, Op::Set(_) | Op::Put(_))
        })
    } else {
        return None;
    };
    (stripped != *script).then_some(stripped)
}
