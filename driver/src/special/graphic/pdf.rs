//! dvipdfmx's `pdf:image` and `pdf:epdf`.

use kurbo::{Affine, Vec2};

use super::{Form, Inclusion, Layout, spanning};
use crate::graphic::{Format, Selection, Source};
use crate::special::dimensions::Dimensions;
use crate::special::scan::{Length, Scanner};
use crate::special::{Context, Parsed, SpecialSet, Text};

/// The share by which two shapes may differ and be the same.
const SAME_SHAPE: f64 = 0.01;

struct Keys {
    dimensions: Dimensions,
    /// Whether a dictionary follows, which may change the image's colours.
    has_dictionary: bool,
}

pub(super) fn parse(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("pdf:", text.bytes, "image.pdf")?;
    ["image", "img", "epdf"].contains(&word).then_some(())?;
    if input.eat("@") {
        input.take_while(|byte| !byte.is_ascii_whitespace() && *byte != b'(');
    }
    let mut read = || Ok((Dimensions::read(&mut input)?, input.string()?, !input.is_empty()));
    match read() {
        // It only defines an object, for a command that we do not know.
        Ok((dimensions, ..)) if dimensions.is_hidden => None,
        read => Some(read.map(|(dimensions, file, has_dictionary)| {
            let file = String::from_utf8_lossy(&file).into_owned();
            Box::new(Inclusion { file, form: Keys { dimensions, has_dictionary } }) as _
        })),
    }
}

impl Form for Keys {
    fn set(&self, _: Format) -> Option<SpecialSet> {
        (!self.has_dictionary).then_some(SpecialSet::PdfImage)
    }

    fn selection(&self) -> Selection {
        self.dimensions.selection
    }

    fn layout(&self, source: &Source, context: &Context<'_, '_>) -> Option<Layout> {
        let Dimensions { width, height, depth, bbox, is_unclipped, .. } = self.dimensions;
        let mut own = source.area.or(bbox)?;
        let shift = if source.format == Format::Eps { own.origin().to_vec2() } else { Vec2::ZERO };
        own = own - shift;
        // `extractbb` has read the resolution that we have not.
        if let Some(given) =
            bbox.filter(|given| source.is_guessed && given.origin() == own.origin())
            && (given.width() / own.width() * own.height() / given.height() - 1.0).abs()
                < SAME_SHAPE
        {
            own = given;
        }
        let (frame, lengths) = (bbox.unwrap_or(own), context.state.lengths);
        let points = |length: Length| length.unmagnified(lengths.inch / lengths.true_inch);
        let below = depth.map_or(0.0, points);
        let tall = height.or(depth).map(|_| height.map_or(0.0, points) + below);
        let (across, up) = (
            width.map(|width| points(width) / frame.width()),
            tall.map(|tall| tall / frame.height()),
        );
        let fit =
            Affine::scale_non_uniform(across.or(up).unwrap_or(1.0), up.or(across).unwrap_or(1.0));
        let fit = fit.pre_translate(-frame.origin().to_vec2()).then_translate((0.0, -below).into());
        let matrix = self.dimensions.matrix() * fit;
        let clip = bbox.filter(|_| !is_unclipped).map(|bbox| matrix * spanning(bbox));
        Some(Layout { matrix, frame, area: own, shift, clip })
    }
}
