//! The walk from page to page: which are wanted, in what order, and what carries between them.

use std::io;

use super::machine::Machine;
use super::{Error, Summary};
use crate::bytes::Cursor;
use crate::dvi::{Fault, File, Op, Repertoire, SIGNATURE};
use crate::mark::Page;
use crate::special::{Angle, Carried, PageSetup, end_of_page_setup};
use crate::{Color, Device, Diagnostic, Paper};

/// One side of a sheet.
struct Side<'a> {
    page: Page,
    /// The page's commands and the state before them; `None` if the side is blank.
    contents: Option<(Cursor<'a>, Carried)>,
}

impl Side<'_> {
    /// A blank side on the paper of `page`.
    fn blank(page: &Page) -> Self {
        let page =
            Page { number: 0, counts: [0; 10], background: Color::WHITE, rotation: 0, ..*page };
        Self { page, contents: None }
    }
}

/// Why the walk ends early.
#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error(transparent)]
    Damage(#[from] Diagnostic),
    #[error(transparent)]
    Output(#[from] io::Error),
}

struct Walk<'m, 'a, 'r, D: ?Sized> {
    machine: &'m mut Machine<'a, 'r, D>,
    summary: Summary,
    /// How often the device gets each sheet.
    copies: u32,
    /// The sides so far, where none can be printed until all are known; otherwise `None`.
    waiting: Option<Vec<Side<'a>>>,
}

pub(super) fn walk<'a, D: Device + ?Sized>(
    file: &File<'a>,
    machine: &mut Machine<'a, '_, D>,
) -> Result<Summary, Error> {
    let options = machine.options;
    let copies = if machine.device.makes_copies() { 1 } else { options.copies };
    let waiting = (options.reverse || options.duplex && copies > 1).then(Vec::new);
    let mut walk = Walk { machine, summary: Summary::default(), copies, waiting };
    let mag = options.magnification.unwrap_or(file.preamble().mag);
    let result = walk.forward(file.body(), PageSetup::new(mag, options.dvips_landscape));
    walk.settle(result)?;
    walk.print_waiting()?;
    let summary = Summary { faulty: walk.machine.reporter.faulty, ..walk.summary };
    if summary.pages == 0 && !summary.faulty {
        return Err(Error::Options("no page of the document matches the choice of pages".into()));
    }
    Ok(summary)
}

impl<'a, D: Device + ?Sized> Walk<'_, 'a, '_, D> {
    /// Reports damage, and passes an error of the output on.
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

    fn forward(&mut self, mut input: Cursor<'a>, mut setup: PageSetup) -> Result<(), Stop> {
        let options = self.machine.options;
        // A device needs a page's paper and rotation before its marks, which takes a look ahead.
        let look_ahead_to = match self.waiting {
            Some(_) => usize::MAX,
            None => end_of_page_setup(input.bytes, options.rotation != 0),
        };
        let (mut started, mut taken) = (false, 0);
        // In duplex, the page on the front of a sheet whose back is still free.
        let mut front: Option<Page> = None;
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
            let blank = if setup.new_sheet { front.take().as_ref().map(Side::blank) } else { None };
            front = (options.duplex && front.is_none()).then_some(page);
            taken += 1;
            let side = Side { page, contents: Some((body, carried)) };
            if let Some(waiting) = &mut self.waiting {
                waiting.extend(blank.into_iter().chain([side]));
                continue;
            }
            if let Some(blank) = blank {
                self.print(&blank)?;
            }
            for _ in 0..self.copies {
                input = self.print(&side)?.unwrap_or(input);
            }
            self.summary.pages += 1;
        }
        Ok(())
    }

    /// Prints sheet by sheet, so that reversing and copying keep each front with its back.
    fn print_waiting(&mut self) -> io::Result<()> {
        let options = self.machine.options;
        let mut sides = self.waiting.take().unwrap_or_default();
        if options.duplex && sides.len() % 2 == 1 {
            sides.push(Side::blank(&sides[sides.len() - 1].page));
        }
        if options.reverse {
            sides.reverse();
        }
        for sheet in sides.chunks_mut(if options.duplex { 2 } else { 1 }) {
            for _ in 0..self.copies {
                sheet.iter_mut().try_for_each(|side| self.print_or_clear(side))?;
            }
            self.summary.pages += sheet.iter().filter(|side| side.contents.is_some()).count();
        }
        Ok(())
    }

    /// Prints a side. A damaged one is left out, or left blank if the sheet has two sides.
    fn print_or_clear(&mut self, side: &mut Side<'a>) -> io::Result<()> {
        if side.contents.is_none() && !self.machine.options.duplex {
            return Ok(());
        }
        let Err(stop) = self.print(side) else { return Ok(()) };
        self.settle(Err(stop))?;
        *side = Side::blank(&side.page);
        self.print_or_clear(side)
    }

    fn page(&mut self, number: usize, counts: [i32; 10], setup: &PageSetup) -> Page {
        let Machine { device, options, reporter, .. } = &mut *self.machine;
        let angle = setup.rotation.unwrap_or_else(|| Angle::from_degrees(options.rotation.into()));
        let rotation = angle.nearest(device.rotations());
        if device.rotations().len() == 1
            && angle.degrees() != 0.0
            && (options.special_warnings || setup.rotation.is_none())
        {
            let message = "this device cannot rotate a page, so the page stays upright";
            reporter.once(Diagnostic::warning("hosek.rotate", message));
        }
        let paper = options.paper.or(setup.paper).unwrap_or(Paper::LETTER);
        // As in dvips, a size that the document gives comes first.
        let paper =
            if setup.is_landscape && setup.paper.is_none() { paper.turned() } else { paper };
        let background = setup.background.unwrap_or(Color::WHITE);
        Page { number, counts, paper, background, rotation }
    }

    /// Reads up to the next `bop` and returns its counts, or reads the postamble.
    fn next_page(
        &mut self,
        input: &mut Cursor<'a>,
        number: usize,
    ) -> Result<Option<[i32; 10]>, Diagnostic> {
        loop {
            let at = input.at;
            match Op::read(input, self.machine.repertoire)? {
                Op::Bop { counts, .. } => return Ok(Some(counts)),
                Op::Nop => {}
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => {
                    self.machine.fonts.define(&op, at, &mut self.machine.reporter)
                }
                Op::Post(_) if number == 1 => return Err(Fault::NoPages.at(at)),
                Op::Post(_) => {
                    // Every page has been read by now, so damage here does not cut the output
                    // short.
                    if let Err(damage) = rest_of_postamble(input, self.machine.repertoire) {
                        self.machine.reporter.report(damage);
                    }
                    return Ok(None);
                }
                op => return Err(Fault::BetweenPages(op, input.bytes[at]).at(at)),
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
            match Op::read(input, self.machine.repertoire)? {
                Op::Eop => return Ok(()),
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => {
                    self.machine.fonts.define(&op, at, &mut self.machine.reporter)
                }
                Op::Special(text) => self.machine.specials.skim(text, setup),
                op @ (Op::Bop { .. }
                | Op::Pre(_)
                | Op::Post(_)
                | Op::PostPost { .. }
                | Op::Undefined(_)) => return Err(Fault::InsidePage(op, input.bytes[at]).at(at)),
                _ => {}
            }
        }
    }

    /// Sends a side to the device. Returns the input that follows its page, if it has one.
    fn print(&mut self, side: &Side<'a>) -> Result<Option<Cursor<'a>>, Stop> {
        let machine = &mut *self.machine;
        machine.device.begin_page(&side.page)?;
        let Some((mut body, ref carried)) = side.contents else {
            machine.device.end_page()?;
            return Ok(None);
        };
        machine.reporter.page = Some(side.page.number);
        machine.specials.begin_page(&side.page, carried, machine.device);
        machine.page(&mut body)?;
        machine.device.end_page()?;
        for warning in machine.device.take_warnings() {
            machine.reporter.report(warning);
        }
        Ok(Some(body))
    }
}

fn rest_of_postamble(input: &mut Cursor<'_>, repertoire: Repertoire) -> Result<(), Diagnostic> {
    loop {
        let at = input.at;
        match Op::read(input, repertoire)? {
            Op::Nop | Op::FontDef(_) | Op::NativeFontDef(_) => {}
            Op::PostPost { .. } if input.take(4)? == [SIGNATURE; 4] => return Ok(()),
            Op::PostPost { .. } => {
                let message = "four bytes 223 should end the file";
                return Err(Diagnostic::error("dvi.trailer", at + 6, message));
            }
            op => return Err(Fault::InPostamble(op, input.bytes[at]).at(at)),
        }
    }
}
