//! What Hosek's commands do, and what they remember within a page.

use std::collections::HashMap;

use super::draw::Place;
use super::include::{self, Contents};
use super::{Command, Statement, syntax};
use crate::Color;
use crate::special::{Area, Carried, Context, Ignored, PageSetup, Row, Special, SpecialSet};

pub(in crate::special) const ROW: Row =
    Row::new(Area::Figure, |text| Some(Ok(Box::new(syntax::parse(text.whole)?)))).setting_up(&[
        "rotate",
        "landscape",
        "portrait",
        "newsheet",
    ]);

#[derive(Default)]
pub(in crate::special) struct State {
    /// The bars that have begun, by tag.
    bars: HashMap<String, Vec<(Statement, Place)>>,
    /// A `textcolor` that waits for the next `push`.
    waiting_color: Option<Color>,
    /// Each `textcolor` in force, after the depth of its `push`.
    text_colors: Vec<(usize, Color)>,
}

impl State {
    pub fn text_color(&self) -> Option<Color> {
        self.text_colors.last().map(|&(_, color)| color)
    }

    /// Returns whether a `textcolor` begins at this `push`.
    #[inline(always)]
    pub fn pushed(&mut self, depth: usize) -> bool {
        let Some(color) = self.waiting_color else { return false };
        self.waiting_color = None;
        self.text_colors.push((depth, color));
        true
    }

    /// Returns whether a `textcolor` ends at this `pop`.
    #[inline(always)]
    pub fn popped(&mut self, depth: usize) -> bool {
        self.text_colors.pop_if(|(group, _)| *group > depth).is_some()
    }
}

/// A malformed statement does not stop the others of its special.
impl Special for Vec<Result<Statement, Ignored>> {
    fn set(&self) -> Option<SpecialSet> {
        self.iter().all(Result::is_ok).then_some(SpecialSet::Hosek)
    }

    fn may_draw(&self) -> bool {
        true
    }

    fn skim(&self, _: &mut Carried, setup: &mut PageSetup) {
        for statement in self.iter().flatten() {
            match statement.command {
                Command::Rotate(angle) => setup.rotation = Some(angle),
                Command::NewSheet => setup.new_sheet = true,
                _ => {}
            }
        }
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        for statement in self {
            let result = statement.as_ref().map_err(Ignored::clone).and_then(|s| run(s, context));
            context.remarks.ignored.extend(result.err());
        }
        Ok(())
    }
}

fn run(statement: &Statement, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
    let (at, state) = (context.at, &mut *context.state);
    let place = Place { at, lengths: state.lengths, color: state.carried.colors.current() };
    match &statement.command {
        Command::TextColor(color) => state.hosek.waiting_color = Some(color.mixed()),
        Command::Message(text) => {
            let message = format!("[{}] {}", state.count0, text.escape_debug());
            context.remarks.messages.push(message.replace("\\\"", "\"").replace("\\'", "'"));
        }
        Command::BeginBar(tag) => {
            state.hosek.bars.entry(tag.clone()).or_default().push((statement.clone(), place));
        }
        Command::EndBar(tag) => {
            let Some((begin, place)) = state.hosek.bars.get_mut(tag).and_then(Vec::pop) else {
                let expected = "a tag that a beginbar on this page has";
                return Err(Ignored::malformed("hosek.bar", "endbar", tag, expected));
            };
            context.draw("endbar", place.at, place.bar(&begin, at))?;
        }
        Command::Include { tag, file } => match include::read(tag, file, state.includes.folders)? {
            Contents::Image(samples, dpi) => {
                context.draw("include", at, place.picture(statement, samples, dpi))?;
            }
            Contents::Pcl(code) => {
                let ignored = |command, why| Err(Ignored::because("hosek.include", command, why));
                if !context.output.include_pcl(&code, place.moved(statement)) {
                    return ignored("include", "only an upright PCL page takes the tag PCL:");
                }
                if place.distorts(statement) {
                    let why = "included PCL keeps its own size and direction";
                    return ignored("turn or scale", why);
                }
            }
        },
        _ => context.draw("figure", at, place.drawings(statement))?,
    }
    Ok(())
}
