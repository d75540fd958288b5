//! The phrase of SVG by which `graphicx` has dvisvgm include a PNG or JPEG image.

use kurbo::{Affine, Rect, Size, Vec2};

use super::{Form, Inclusion, Layout, spanning};
use crate::graphic::{Format, Source};
use crate::special::scan::Scanner;
use crate::special::transform::phrase;
use crate::special::{Context, Parsed, SpecialSet, Text};

const START: &str = r#"dvisvgm: raw <g transform="translate({?x},{?y})"> <svg overflow="#;
const SIZES: &str =
    r##"width="#" height="#" viewBox="# # # #"> <image width="#" height="#" xlink:href="##;
const END: &str = "/> </svg> </g>";

/// Lengths are in big points, with y downward from the current point.
struct Viewport {
    size: Size,
    /// The part of the image that it shows.
    view: Rect,
    image: Size,
    clips: bool,
}

pub(super) fn parse(text: Text<'_>) -> Option<Parsed> {
    let mut input = Scanner::new(text.bytes, "", "");
    phrase::<0>(&mut input, START)?;
    let clips = input.quoted().ok()? == b"hidden";
    let [width, height, left, top, across, down, own_width, own_height] =
        phrase(&mut input, SIZES)?;
    let file = String::from_utf8_lossy(input.quoted().ok()?).into_owned();
    phrase::<0>(&mut input, END)?;
    let (size, image) = (Size::new(width, height), Size::new(own_width, own_height));
    let form =
        Viewport { size, view: Rect::from_origin_size((left, top), (across, down)), image, clips };
    let is_known = input.is_empty() && Format::named(&file).has_pixels();
    is_known.then(|| Ok(Box::new(Inclusion { file, form }) as _))
}

/// The largest rectangle of one shape in the middle of another, as SVG fits by default.
fn fitted(shape: Size, room: Size) -> Rect {
    let factor = (room.width / shape.width).min(room.height / shape.height);
    Rect::from_center_size(room.to_rect().center(), shape * factor)
}

impl Form for Viewport {
    fn set(&self, _: Format) -> Option<SpecialSet> {
        Some(SpecialSet::SvgImage)
    }

    fn layout(&self, source: &Source, context: &Context<'_, '_>) -> Option<Layout> {
        let upward = |area: Rect| Affine::FLIP_Y.transform_rect_bbox(area);
        let (frame, shown) = (upward(self.view), upward(fitted(self.view.size(), self.size)));
        // A driver copies these lengths into its SVG, and so does not magnify them.
        let lengths = context.state.lengths;
        let unmagnify = Affine::scale(lengths.true_inch / lengths.inch);
        let matrix = unmagnify * spanning(shown) * spanning(frame).inverse();
        let area = upward(fitted(source.area?.size(), self.image));
        let clip = self.clips.then(|| unmagnify * spanning(upward(self.size.to_rect())));
        Some(Layout { matrix, frame, area, shift: Vec2::ZERO, clip })
    }
}
