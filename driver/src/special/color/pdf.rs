//! dvipdfmx's colours, which share dvips's stack.

use super::{Command, cmyk};
use crate::Color;
use crate::special::scan::Scanner;
use crate::special::{
    Area, Carried, Context, Ignored, PageSetup, Parsed, Row, Special, SpecialSet, Text,
};

pub(in crate::special) const ROW: Row = Row::new(Area::Color, parse).setting_up(&["pdf:"]);

const BEGIN: [&str; 6] = ["bcolor", "bc", "begincolor", "bgray", "bg", "begingray"];
const END: [&str; 6] = ["ecolor", "ec", "endcolor", "egray", "eg", "endgray"];

pub(super) fn opens(text: &[u8]) -> Option<bool> {
    let word = Scanner::after("pdf:", text, "")?.0;
    (BEGIN.contains(&word) || END.contains(&word)).then(|| BEGIN.contains(&word))
}

fn color(input: &mut Scanner<'_>) -> Result<Color, Ignored> {
    let (start, is_array) = (input.clone(), input.eat("["));
    let numbers = std::iter::from_fn(|| input.maybe_number()).take(4).map(|n| n.clamp(0.0, 1.0));
    let color = match numbers.collect::<Vec<_>>()[..] {
        [level] => Some(Color::from_fractions([level; 3])),
        [red, green, blue] => Some(Color::from_fractions([red, green, blue])),
        [c, m, y, k] => Some(cmyk([c, m, y, k])),
        [] => input.word().and_then(super::named),
        _ => None,
    };
    color
        .filter(|_| !is_array || input.eat("]"))
        .ok_or_else(|| start.lacks("one, three or four numbers"))
}

/// The colour for filling, and whether that for stroking is the same.
fn colors(input: &mut Scanner<'_>) -> Result<(Color, bool), Ignored> {
    let is_named = input.eat("fill");
    let fill = color(input)?;
    if input.is_empty() {
        return Ok((fill, !is_named));
    }
    input.eat("stroke");
    Ok((fill, color(input)? == fill))
}

struct PdfColor {
    command: Command,
    /// dvipdfmx strokes thin rules and fills the others, so with two colours it has its own result.
    is_one: bool,
}

fn parse(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("pdf:", text.bytes, "color.pdf")?;
    let with = |make: fn(Color) -> Command| move |(color, is_one)| (make(color), is_one);
    let parsed = match word {
        _ if BEGIN.contains(&word) => Ok(colors(&mut input)
            .map_or_else(|why| (Command::PushUnknown(why), false), with(Command::Push))),
        _ if END.contains(&word) => Ok((Command::Pop, true)),
        "scolor" | "sc" | "setcolor" => colors(&mut input).map(with(Command::Replace)),
        "bgcolor" | "bgc" | "bbc" | "bbg" => colors(&mut input).map(with(Command::Background)),
        _ => return None,
    };
    Some(parsed.map(|(command, is_one)| Box::new(PdfColor { command, is_one }) as _))
}

impl Special for PdfColor {
    fn set(&self) -> Option<SpecialSet> {
        self.is_one.then_some(SpecialSet::PdfColor)
    }

    fn skim(&self, carried: &mut Carried, setup: &mut PageSetup) {
        self.command.skim(carried, setup);
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        self.command.run(context)
    }
}
