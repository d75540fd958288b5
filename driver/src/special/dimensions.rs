//! The keys by which dvipdfmx's specials size, scale and turn what they place.

use kurbo::{Affine, Rect};

use super::Ignored;
use super::scan::{Length, Scanner};
use crate::graphic::{PageBox, Selection};

#[derive(Clone, Default)]
pub(super) struct Dimensions {
    pub width: Option<Length>,
    pub height: Option<Length>,
    pub depth: Option<Length>,
    scales: [Option<f64>; 2],
    degrees: f64,
    matrix: Option<Affine>,
    pub bbox: Option<Rect>,
    /// `clip 0`.
    pub is_unclipped: bool,
    pub is_hidden: bool,
    pub selection: Selection,
}

fn page_box(input: &mut Scanner<'_>) -> Result<PageBox, Ignored> {
    let before = input.clone();
    Ok(match input.word().unwrap_or_default().to_ascii_lowercase().as_str() {
        "mediabox" => PageBox::Media,
        "cropbox" => PageBox::Crop,
        "artbox" => PageBox::Art,
        "trimbox" => PageBox::Trim,
        "bleedbox" => PageBox::Bleed,
        _ => return Err(before.lacks("the name of a page's box")),
    })
}

impl Dimensions {
    /// Reads keys for as long as words come.
    pub fn read(input: &mut Scanner<'_>) -> Result<Self, Ignored> {
        let mut all = Self::default();
        loop {
            let before = input.clone();
            match input.word() {
                None => return Ok(all),
                Some("width") => all.width = Some(input.length()?),
                Some("height") => all.height = Some(input.length()?),
                Some("depth") => all.depth = Some(input.length()?),
                Some("scale") => all.scales = [Some(input.number()?); 2],
                Some("xscale") => all.scales[0] = Some(input.number()?),
                Some("yscale") => all.scales[1] = Some(input.number()?),
                Some("rotate") => all.degrees = input.number()?,
                Some("matrix") => all.matrix = Some(Affine::new(input.numbers()?)),
                Some("bbox") => {
                    let [left, bottom, right, top] = input.numbers()?;
                    all.bbox = Some(Rect::new(left, bottom, right, top));
                }
                Some("clip") => all.is_unclipped = input.number()? == 0.0,
                Some("hide") => all.is_hidden = true,
                Some("page") => all.selection.page = (input.number()? as u32).max(1),
                Some("pagebox") => all.selection.page_box = page_box(input)?,
                Some(_) => return Err(before.lacks("a key such as width, scale or rotate")),
            }
        }
    }

    /// In big points, with y upward. It scales first, and then turns.
    pub fn matrix(&self) -> Affine {
        let [across, up] = self.scales.map(|scale| scale.unwrap_or(1.0));
        let turn = Affine::rotate(self.degrees.to_radians());
        self.matrix.unwrap_or(turn * Affine::scale_non_uniform(across, up))
    }
}
