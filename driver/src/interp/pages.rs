//! The walk from page to page: which are wanted, in what order, and what carries between them.

use std::io;

use super::machine::{Machine, misplaced};
use super::{Error, Summary};
use crate::bytes::Cursor;
use crate::device::Page;
use crate::dvi::{File, Op, SIGNATURE, mnemonic};
use crate::special::{Carried, PageSetup, end_of_page_setup};
use crate::{Color, Device, Diagnostic, Paper};

/// A page that has been chosen.
struct Chosen<'a> {
    page: Page,
    body: Cursor<'a>,
    carried: Carried,
    /// Whether a blank side must come before it.
    blank_side: bool,
}

enum Stop {
    Damage(Diagnostic),
    Output(io::Error),
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Damage(diagnostic)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

struct Walk<'m, 'a, 'r, D: ?Sized> {
    machine: &'m mut Machine<'a, 'r, D>,
    summary: Summary,
    /// Pages that wait for the last one, which comes first.
    waiting: Vec<Chosen<'a>>,
}

pub(super) fn walk<'a, D: Device + ?Sized>(
    file: &File<'a>,
    machine: &mut Machine<'a, '_, D>,
) -> Result<Summary, Error> {
    let mut walk = Walk { machine, summary: Summary::default(), waiting: Vec::new() };
    let result = walk.forward(file.body());
    walk.settle(result)?;
    while let Some(mut chosen) = walk.waiting.pop() {
        let result = walk.print(&mut chosen);
        walk.settle(result)?;
    }
    let summary = Summary { faulty: walk.machine.reporter.faulty, ..walk.summary };
    if summary.pages == 0 && !summary.faulty {
        return Err(Error::Options("no page of the document matches the choice of pages".into()));
    }
    Ok(summary)
}

impl<'a, D: Device + ?Sized> Walk<'_, 'a, '_, D> {
    fn settle(&mut self, result: Result<(), Stop>) -> io::Result<()> {
        match result {
            Ok(()) => {}
            Err(Stop::Output(error)) => return Err(error),
            Err(Stop::Damage(damage)) => {
                self.summary.cut_short = true;
                self.machine.reporter.report(damage);
            }
        }
        Ok(())
    }

    fn forward(&mut self, mut input: Cursor<'a>) -> Result<(), Stop> {
        let options = self.machine.options;
        // A device needs a page's paper and rotation before its marks, which takes a look ahead.
        let look_ahead_to =
            if options.reverse { usize::MAX } else { end_of_page_setup(input.bytes) };
        let (mut started, mut taken, mut sides) = (false, 0, 0);
        let mut setup = PageSetup::default();
        for number in 1.. {
            if options.max_pages.is_some_and(|most| taken >= most) {
                break;
            }
            self.machine.reporter.page = None;
            let Some(counts) = self.next_page(&mut input, number)? else { break };
            self.machine.reporter.page = Some(number);
            started = started || options.start.as_ref().is_none_or(|start| start.matches(&counts));
            let wanted = started
                && (options.pages.is_empty()
                    || options.pages.iter().any(|range| range.contains(&number)));
            let (body, carried) = (input, self.machine.specials.carried.clone());
            setup.next_page();
            if input.at < look_ahead_to || !wanted {
                self.skim(&mut input, &mut setup)?;
            }
            if !wanted {
                continue;
            }
            let page = self.page(number, counts, &setup);
            let blank_side = options.duplex && setup.new_sheet && sides % 2 == 1;
            (taken, sides) = (taken + 1, sides + 1 + usize::from(blank_side));
            let mut chosen = Chosen { page, body, carried, blank_side };
            if options.reverse {
                self.waiting.push(chosen);
            } else {
                self.print(&mut chosen)?;
                input = chosen.body;
            }
        }
        Ok(())
    }

    fn page(&mut self, number: usize, counts: [i32; 10], setup: &PageSetup) -> Page {
        let Machine { device, options, reporter, .. } = &mut *self.machine;
        let rotation = setup.rotation.nearest(device.rotations());
        if device.rotations().len() == 1
            && setup.rotation.degrees() != 0.0
            && options.special_warnings
        {
            reporter.once(Diagnostic::warning(
                "hosek.rotate",
                "this device cannot rotate a page, so the page stays upright",
            ));
        }
        let paper = options.paper.or(setup.paper).unwrap_or(Paper::LETTER);
        Page {
            number,
            counts,
            paper,
            background: setup.background.unwrap_or(Color::WHITE),
            rotation,
        }
    }

    /// Reads up to the next `bop` and returns its counts, or reads the postamble.
    fn next_page(
        &mut self,
        input: &mut Cursor<'a>,
        number: usize,
    ) -> Result<Option<[i32; 10]>, Diagnostic> {
        loop {
            let at = input.at;
            match Op::read(input)? {
                Op::Bop { counts, .. } => return Ok(Some(counts)),
                Op::Nop => {}
                Op::FontDef(def) => self.machine.fonts.define(def, at, &mut self.machine.reporter),
                Op::Post(_) if number == 1 => {
                    return Err(Diagnostic::error("dvi.structure", at, "the file has no pages"));
                }
                Op::Post(_) => {
                    // Every page is whole by now, so damage here costs none.
                    if let Err(damage) = rest_of_postamble(input) {
                        self.machine.reporter.report(damage);
                    }
                    return Ok(None);
                }
                _ => {
                    let message = format!("`{}` stands between pages", mnemonic(input.bytes[at]));
                    return Err(Diagnostic::error("dvi.structure", at, message));
                }
            }
        }
    }

    /// Passes over a page, noting only what outlasts it or must be known before it.
    fn skim(&mut self, input: &mut Cursor<'a>, setup: &mut PageSetup) -> Result<(), Diagnostic> {
        loop {
            // Commands of one byte need no decoding.
            let is_bare = |opcode: &&u8| matches!(opcode, 0..=127 | 141 | 142 | 147 | 152 | 161 | 166 | 171..=234);
            input.at += input.rest().iter().take_while(is_bare).count();
            let at = input.at;
            match Op::read(input)? {
                Op::Eop => return Ok(()),
                Op::FontDef(def) => self.machine.fonts.define(def, at, &mut self.machine.reporter),
                Op::Special(text) => self.machine.specials.skim(text, setup),
                Op::Bop { .. }
                | Op::Pre(_)
                | Op::Post(_)
                | Op::PostPost { .. }
                | Op::Undefined(_) => {
                    return Err(misplaced(input.bytes[at], at));
                }
                _ => {}
            }
        }
    }

    /// Sends a page to the device, and leaves `chosen.body` just after it.
    fn print(&mut self, chosen: &mut Chosen<'a>) -> Result<(), Stop> {
        let machine = &mut *self.machine;
        let blank = Page {
            number: 0,
            counts: [0; 10],
            background: Color::WHITE,
            rotation: 0,
            ..chosen.page
        };
        let blank_side = |device: &mut D, now: bool| {
            if now && chosen.blank_side {
                device.begin_page(&blank).and_then(|()| device.end_page())
            } else {
                Ok(())
            }
        };
        machine.reporter.page = Some(chosen.page.number);
        blank_side(machine.device, !machine.options.reverse)?;
        let start = chosen.body;
        for _ in 0..if machine.device.makes_copies() { 1 } else { machine.options.copies } {
            chosen.body = start;
            machine.device.begin_page(&chosen.page)?;
            machine.specials.begin_page(&chosen.page, &chosen.carried, machine.device);
            machine.page(&mut chosen.body)?;
            machine.device.end_page()?;
        }
        blank_side(machine.device, machine.options.reverse)?;
        machine
            .device
            .take_warnings()
            .into_iter()
            .for_each(|warning| machine.reporter.report(warning));
        self.summary.pages += 1;
        Ok(())
    }
}

fn rest_of_postamble(input: &mut Cursor<'_>) -> Result<(), Diagnostic> {
    loop {
        let at = input.at;
        match Op::read(input)? {
            Op::Nop | Op::FontDef(_) => {}
            Op::PostPost { .. } if input.take(4)? == [SIGNATURE; 4] => return Ok(()),
            Op::PostPost { .. } => {
                return Err(Diagnostic::error(
                    "dvi.trailer",
                    at + 6,
                    "four bytes 223 should end the file",
                ));
            }
            _ => {
                let message = format!("`{}` stands in the postamble", mnemonic(input.bytes[at]));
                return Err(Diagnostic::error("dvi.postamble", at, message));
            }
        }
    }
}
