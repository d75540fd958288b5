//! PCL 5, as far as DVI drivers use it: soft fonts, rectangles and raster graphics.
//!
//! `syntax` splits the bytes into commands, `printer` obeys them, and `fonts` and `raster` decode
//! their data. `settings`, `paper` and `graphics` hold the printer's state, with lengths in
//! 1/7200 in. `uninterpreted` names the rest of PCL. Where the manual leaves room, the reader does
//! what GhostPCL does.

mod fonts;
mod graphics;
mod paper;
mod printer;
mod raster;
mod settings;
mod syntax;
mod uninterpreted;

pub use syntax::listing;
use syntax::{Token, Tokens};

use super::{Reading, Result, Sink};

const INCH: i64 = 7200;
const DOT: i64 = INCH / 300;

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut printer = printer::Printer::new(reading, sink)?;
    for token in Tokens::new(bytes) {
        let (at, token) = token.map_err(|fault| fault.on_page(printer.pages + 1))?;
        printer.obey(at, &token).map_err(|fault| fault.on_page(printer.pages + 1))?;
        if printer.stopped {
            return Ok(());
        }
    }
    printer.obey(bytes.len(), &Token::Escape(b'E'))
}

/// The resolution that a job is made for: 600 dpi if it says so, and otherwise 300.
pub fn resolution(bytes: &[u8]) -> u32 {
    let fine = |(_, token): (usize, Token<'_>)| match token {
        Token::Command(command) => {
            matches!(&command.name, b"*tR" | b"&uD") && command.value == 600.0
        }
        Token::Pjl(line) => {
            line.trim_ascii().ends_with(b"600")
                && line.windows(10).any(|word| word == b"RESOLUTION")
        }
        _ => false,
    };
    if Tokens::new(bytes).flatten().take(200).any(fine) { 600 } else { 300 }
}
