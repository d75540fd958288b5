//! The edits that make a DVI file smaller and plainer.

use std::collections::BTreeSet;

use anyhow::Result;
use dvitrip_driver::dvi::Op;
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Nesting, SpecialSet, Units};

use super::script::{Command, Script, defined_number, with_lengths};
use super::shrink::{Editable, Shrinker, with_script};
use super::traits::{self, Trait};
use crate::check::Document;

/// The driver's runs that the simplifying of single commands may take. Removal has no such bound.
const SIMPLIFYING_RUNS: usize = 400;

impl Editable for Script<'_> {
    fn bytes(&self) -> Vec<u8> {
        self.write()
    }

    fn without_places(&self, drops: impl Fn(usize) -> bool) -> Self {
        self.without(|index, _| drops(index))
    }

    fn is_valid(document: &Document) -> bool {
        let findings = lint(&document.sample.bytes, Format::Dvi, &mut *document.fonts());
        !findings.iter().any(|one| one.is_error() || one.clause == "dvi.missing-character")
    }
}

impl<'s> Shrinker<'_, '_, Script<'s>> {
    /// Removes each `push` with its `pop`, and each page break.
    fn remove_pairs(&mut self) -> Result<()> {
        for first in (0..self.script.commands.len()).rev() {
            let mut rest = self.script.ops().enumerate().skip(first);
            let mut depth = 1;
            let second = match rest.next() {
                Some((_, Op::Eop)) => rest.find(|(_, op)| matches!(op, Op::Bop { .. })),
                Some((_, Op::Push)) => rest.find(|(_, op)| {
                    depth += i32::from(*op == Op::Push) - i32::from(*op == Op::Pop);
                    depth == 0
                }),
                _ => None,
            };
            drop(rest);
            if let Some((second, _)) = second {
                self.attempt(self.script.without(|index, _| index == first || index == second))?;
            }
        }
        Ok(())
    }

    /// Plainer commands that might stand for the one at `index`, and how many commands each replaces.
    fn plainer(&self, index: usize) -> Vec<(usize, Command<'s>)> {
        let Command { width, op } = self.script.commands[index];
        let earlier = |is: fn(&Op<'_>) -> bool| self.script.ops().take(index).rfind(is);
        let mut ops = match op {
            Op::Set(code) if code != 65 => vec![Op::Set(65)],
            Op::Put(code) => vec![Op::Set(code), Op::Put(65)],
            Op::W(Some(by)) | Op::X(Some(by)) => vec![Op::Right(by)],
            Op::Y(Some(by)) | Op::Z(Some(by)) => vec![Op::Down(by)],
            Op::W(None) => earlier(|op| matches!(op, Op::W(Some(_)))).into_iter().collect(),
            Op::X(None) => earlier(|op| matches!(op, Op::X(Some(_)))).into_iter().collect(),
            Op::Y(None) => earlier(|op| matches!(op, Op::Y(Some(_)))).into_iter().collect(),
            Op::Z(None) => earlier(|op| matches!(op, Op::Z(Some(_)))).into_iter().collect(),
            Op::SetRule { height, width } => vec![Op::Right(width), Op::PutRule { height, width }],
            Op::Font(number) => {
                let lower = self.script.fonts.keys().take_while(|&&other| other != number);
                lower.take(2).map(|&other| Op::Font(other)).collect()
            }
            // One that we know would no longer be what it was.
            Op::Special(text)
                if text.len() > 14
                    && SpecialSet::of(text).is_none()
                    && Nesting::of(text).is_none() =>
            {
                vec![Op::Special(&text[..14]), Op::Special(&text[..text.len().div_ceil(2).max(14)])]
            }
            Op::Bop { previous, .. } => {
                let mut counts = [0; 10];
                counts[0] =
                    1 + self.script.ops().take(index).filter(|op| *op == Op::Eop).count() as i32;
                vec![Op::Bop { counts, previous }]
            }
            _ => Vec::new(),
        };
        // Positive lengths, and then ones that are easy to read.
        let rounded = |by: Units| {
            let step = 10_i32.pow(by.0.unsigned_abs().max(1).ilog10());
            Units(by.0 / step * step)
        };
        ops.push(with_lengths(op, |by| Units(by.0.saturating_abs())));
        ops.push(with_lengths(op, rounded));
        let sum = match (op, self.script.commands.get(index + 1).map(|next| next.op)) {
            (Op::Right(a), Some(Op::Right(b))) => {
                a.0.checked_add(b.0).map(|by| Op::Right(Units(by)))
            }
            (Op::Down(a), Some(Op::Down(b))) => a.0.checked_add(b.0).map(|by| Op::Down(Units(by))),
            _ => None,
        };
        let summed = sum.map(|op| (2, Command { width: 0, op }));
        let others = ops.into_iter().map(|op| (1, Command { width, op }));
        summed.into_iter().chain([(1, Command { width: 0, op })]).chain(others).collect()
    }

    fn simplify(&mut self, until: usize) -> Result<()> {
        let mut index = 0;
        'commands: while index < self.script.commands.len() && self.runs < until {
            for (count, command) in self.plainer(index) {
                let mut script = self.script.clone();
                script.commands.splice(index..index + count, [command]);
                if self.attempt(script.repaired())? {
                    continue 'commands;
                }
            }
            index += 1;
        }
        // Fonts take the lowest numbers that are free.
        for old in self.script.fonts.keys().copied().collect::<Vec<_>>() {
            let is_used = |number| {
                self.script
                    .ops()
                    .any(|mut op| defined_number(&mut op).is_some_and(|own| *own == number))
            };
            if !is_used(old) || (0..64).contains(&old) {
                continue;
            }
            let Some(new) = (0..64).find(|&number| !is_used(number)) else { continue };
            let mut script = self.script.clone();
            for command in &mut script.commands {
                if command.op == Op::Font(old) {
                    *command = Command { width: 0, op: Op::Font(new) };
                } else if let Some(number) =
                    defined_number(&mut command.op).filter(|own| **own == old)
                {
                    *number = new;
                    script.fonts.insert(new, command.op);
                }
            }
            self.attempt(script)?;
        }
        Ok(())
    }

    pub fn run(&mut self) -> Result<BTreeSet<Trait>> {
        if let Some([first, last]) = self.failing(&self.script.pages()) {
            self.attempt(self.script.without(|index, _| index < first || index > last))?;
        }
        let mut bare = self.script.clone();
        bare.preamble.comment = b"";
        self.attempt(bare)?;
        let mut budget = None;
        loop {
            let before = self.script.clone();
            self.remove(Script::pages)?;
            self.remove(|script| {
                let inner =
                    script.ops().zip(0..).filter(|(op, _)| !matches!(op, Op::Bop { .. } | Op::Eop));
                inner.map(|(_, index)| [index; 2]).collect()
            })?;
            self.remove_pairs()?;
            [false, true]
                .into_iter()
                .try_for_each(|of_units| self.attempt(self.script.rescaled(of_units)).map(drop))?;
            self.simplify(*budget.get_or_insert(self.runs + SIMPLIFYING_RUNS))?;
            if self.script == before {
                break;
            }
        }
        let fewer = self.best.document.reduced(&self.script.glyphs());
        if let Some(found) = self.test(fewer)? {
            self.best = found;
        }
        let (script, document) = (self.script.clone(), self.best.document.clone());
        traits::needed(&script, &document, |variant| {
            Ok(self.test(with_script(&document, &variant))?.is_some())
        })
    }
}
