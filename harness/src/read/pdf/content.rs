//! Goes through a page's operators before the interpreter does, for what that does not tell: where
//! it stops or skips, and in which font each text is shown.

use std::collections::VecDeque;
use std::rc::Rc;

use hayro_interpret::hayro_syntax::content::TypedIter;
use hayro_interpret::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro_interpret::hayro_syntax::object::dict::keys::{CONTENTS, RESOURCES, SUBTYPE};
use hayro_interpret::hayro_syntax::object::{self, Dict, Name, Object};
use hayro_interpret::hayro_syntax::page::{Page, Resources};

use super::fonts::{Font, Fonts};
use crate::read::drawn::{Canvas, Remark};
use crate::read::{excerpt, limits};

/// An operator that is added to each stream. Where it is not reached, the parser has given up.
const LAST: &[u8] = b"dvitripEnd";

/// The font of each operator that shows any text, in order.
pub(super) type Texts = VecDeque<Option<Rc<Font>>>;

struct Survey<'s, 'c> {
    fonts: &'s mut Fonts,
    canvas: &'s mut Canvas<'c>,
    texts: Texts,
}

fn lacking(kind: &str, name: &Name<'_>) -> Remark {
    Remark::invalid(format!("its resources lack the {kind} {}", excerpt(name)))
}

impl Survey<'_, '_> {
    fn stream(
        &mut self,
        data: &[u8],
        resources: &Resources<'_>,
        mut font: Option<Rc<Font>>,
        depth: usize,
    ) -> Result<(), Remark> {
        let data = [data, b"\n", LAST].concat();
        let (mut operators, mut saved, mut count) = (TypedIter::new(&data), Vec::new(), 0);
        // Between `BX` and `EX`, operators may be unknown.
        let mut lenient = 0_usize;
        while let Some(op) = operators.next() {
            count += 1;
            let has_bytes = |text: &object::String<'_>| !text.as_bytes().is_empty();
            let mut shows = false;
            match op {
                Op::SaveState(_) => saved.push(font.clone()),
                Op::RestoreState(_) => font = saved.pop().unwrap_or(font),
                Op::TextFont(op) => {
                    let dict = resources.get_font(op.0).ok_or_else(|| lacking("font", op.0))?;
                    font = Some(self.fonts.get(&dict));
                }
                Op::ShowText(op) => shows = has_bytes(op.0),
                Op::NextLineAndShowText(op) => shows = has_bytes(op.0),
                Op::ShowTextWithParameters(op) => shows = has_bytes(op.2),
                Op::ShowTexts(op) => {
                    let mut parts = op.0.iter::<Object<'_>>().filter_map(Object::into_string);
                    shows = parts.any(|text| has_bytes(&text));
                }
                Op::XObject(op) => self.form(op.0, resources, font.clone(), depth)?,
                Op::BeginCompatibility(_) => lenient += 1,
                Op::EndCompatibility(_) => lenient = lenient.saturating_sub(1),
                Op::Fallback(name) if &**name == LAST => return Ok(()),
                Op::Fallback(name) if lenient == 0 => self.canvas.remark(Remark::Undefined(
                    format!("the operator {} is unknown, or has the wrong operands", excerpt(name)),
                )),
                _ => {}
            }
            if shows {
                self.texts.push_back(font.clone());
            }
        }
        Err(Remark::invalid(format!("its contents cannot be parsed after {count} operators")))
    }

    fn form(
        &mut self,
        name: &Name<'_>,
        resources: &Resources<'_>,
        font: Option<Rc<Font>>,
        depth: usize,
    ) -> Result<(), Remark> {
        let stream = resources.get_x_object(name).ok_or_else(|| lacking("XObject", name))?;
        if stream.dict().get::<Name<'_>>(SUBTYPE).is_none_or(|kind| kind.as_str() != "Form") {
            return Ok(());
        }
        let fault = |what| Remark::invalid(format!("the form {} {what}", excerpt(name)));
        if depth == limits::DEPTH {
            return Err(fault(format!("holds itself, or lies in {depth} others")));
        }
        let data = stream.decoded_data().map_err(|_| fault("cannot be decoded".into()))?;
        let own = stream.dict().get::<Dict<'_>>(RESOURCES).map(Resources::new);
        self.stream(&data, own.as_ref().unwrap_or(resources), font, depth + 1)
    }
}

pub(super) fn survey(
    page: &Page<'_>,
    fonts: &mut Fonts,
    canvas: &mut Canvas<'_>,
) -> Result<Texts, Remark> {
    let data = page.page_stream();
    if data.is_none() && page.raw().contains_key(CONTENTS) {
        return Err(Remark::invalid("its contents are missing, or cannot be decoded"));
    }
    let mut survey = Survey { fonts, canvas, texts: Texts::new() };
    survey.stream(data.unwrap_or_default(), page.resources(), None, 0)?;
    Ok(survey.texts)
}
