//! The postamble and the end of the file.

use super::Linter;
use crate::Diagnostic;
use crate::bytes::Cursor;
use crate::dvi::{Fault, Op, Postamble, Repertoire, SIGNATURE};

impl<'a> Linter<'a, '_> {
    pub(super) fn postamble(
        &mut self,
        post: Postamble,
        start: usize,
        mut input: Cursor<'a>,
    ) -> Result<(), Diagnostic> {
        if self.pages == 0 {
            self.note(Fault::NoPages.at(start));
        }
        self.check_pointer(post.last_page, start + 1, "the last page");
        let pre = self.preamble;
        for (at, name, before, now) in [
            (5, "num", pre.num, post.num),
            (9, "den", pre.den, post.den),
            (13, "mag", pre.mag, post.mag),
        ] {
            if before != now {
                let message = format!("{name} is {now} here, but {before} in the preamble");
                self.error("dvi.postamble", start + at, message);
            }
        }
        // TeX writes the count modulo 2^16.
        if post.pages != self.pages as u16 {
            let (declared, pages) = (post.pages, self.pages);
            let message =
                format!("the postamble declares {declared} page(s), but there are {pages}");
            self.error("dvi.postamble", start + 27, message);
        }
        let (pointer, id) = loop {
            let at = input.at;
            match Op::read(&mut input, self.repertoire)? {
                Op::Nop => {}
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => self.repeat(&op, at),
                Op::PostPost { postamble, id } => break (postamble, id),
                op => return Err(Fault::InPostamble(op, input.bytes[at]).at(at)),
            }
        };
        let unlisted = self.fonts.iter().filter(|(_, font)| !font.in_postamble);
        for (at, number) in unlisted.map(|(&number, font)| (font.at, number)).collect::<Vec<_>>() {
            self.error("dvi.font-def", at, format!("font {number} is missing from the postamble"));
        }
        if usize::try_from(pointer) != Ok(start) {
            let message =
                format!("the pointer to the postamble is {pointer}, but should be {start}");
            self.error("dvi.pointers", input.at - 5, message);
        }
        let wanted = Repertoire::of(self.preamble.id, Some(id)).last_id();
        if id != wanted {
            let message = format!("the identification byte is {id}, but should be {wanted}");
            self.error("dvi.trailer", input.at - 1, message);
        }
        if let Some(stray) = input.rest().iter().position(|&byte| byte != SIGNATURE) {
            let message = "a byte other than 223 follows the postamble";
            self.error("dvi.trailer", input.at + stray, message);
        } else if input.rest().len() < 4 {
            let message = "the file ends here, before its fourth byte 223";
            self.error("dvi.trailer", input.bytes.len(), message);
        }
        Ok(())
    }
}
