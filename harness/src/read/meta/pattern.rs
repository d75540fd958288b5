//! The nine standard patterns, and the settings that `S`, `U` and `R` change.

use std::sync::LazyLock;

use super::Command;
use crate::read::excerpt;

/// Sixteen columns, in each of which bit y is the pixel y rows from the bottom.
pub type Pattern = [u16; 16];
pub const SOLID: Pattern = [!0; 16];

/// Solid; thick, thin and mixed stripes that fall, and that rise; crisscross; web.
pub static STANDARD: LazyLock<[Pattern; 9]> = LazyLock::new(|| {
    let inked = |number: usize, x: usize, y: usize| {
        let diagonal = (y + if (4..7).contains(&number) { 15 - x } else { x }) % 16;
        match number {
            0 => true,
            1 | 4 => !(8..12).contains(&diagonal),
            2 | 5 => diagonal % 4 >= 2,
            3 | 6 => matches!(diagonal, 1..8 | 11..14),
            7 => x % 8 == y % 8 || x % 8 + y % 8 == 7,
            _ => x == 0 || y == 7 || x + y == 7 || x == y + 8 || x + 8 == y || x + y == 23,
        }
    };
    std::array::from_fn(|number| {
        std::array::from_fn(|x| (0..16).map(|y| u16::from(inked(number, x, y)) << y).sum())
    })
});

fn parse(text: &[u8]) -> Option<Pattern> {
    let text = str::from_utf8(text).ok()?.trim();
    if let Some(number) = text.strip_prefix(['P', 'p']) {
        return STANDARD.get(number.trim().parse::<usize>().ok()?).copied();
    }
    let bytes = text.split_ascii_whitespace().map(|word| u8::from_str_radix(word, 8).ok());
    let bytes = bytes.collect::<Option<Vec<_>>>().filter(|bytes| bytes.len() >= 32)?;
    Some(std::array::from_fn(|x| u16::from_le_bytes([bytes[x], bytes[x + 16]])))
}

#[derive(Default)]
pub struct Settings {
    /// The values that each pattern has been set to, each with the context of its setting.
    values: [Vec<(usize, Pattern)>; 4],
    context: usize,
}

impl Settings {
    /// The current value of pattern 0, 1, 2 or 3.
    pub fn pattern(&self, choice: usize) -> Pattern {
        self.values[choice].last().map_or(STANDARD[choice], |&(_, pattern)| pattern)
    }

    /// Obeys `S`, `U` or `R`.
    pub fn obey(&mut self, command: &Command) -> Result<(), String> {
        match (command.letter, usize::from(command.arg0)) {
            (b'S', 0) => self.context += 1,
            (b'U', 0) if self.context > 0 => {
                self.context -= 1;
                for values in &mut self.values {
                    values
                        .truncate(values.partition_point(|(context, _)| *context <= self.context));
                }
            }
            (_, 0) => *self = Self::default(),
            (b'S', which @ 4..=7) => {
                let wrong = || {
                    format!("{} is neither P0 to P8 nor 32 octal bytes", excerpt(command.text()))
                };
                self.values[which - 4]
                    .push((self.context, parse(command.text()).ok_or_else(wrong)?));
            }
            (b'U', which @ 4..=7) => _ = self.values[which - 4].pop(),
            (_, which @ 4..=7) => self.values[which - 4].clear(),
            (_, other) => return Err(format!("there is no setting with the arg0 {other:o}")),
        }
        Ok(())
    }
}
