//! The probe picture: a black block of its own size in each corner, in each format of file.

use kurbo::{Rect, Vec2};

/// In big points.
pub(crate) const FRAME: Rect = Rect::new(0.0, 0.0, 120.0, 80.0);
/// With y upward. No turn or reflection leads from this pattern to itself.
pub(crate) const BLOCKS: [Rect; 4] = [
    Rect::new(0.0, 0.0, 60.0, 30.0),
    Rect::new(100.0, 0.0, 120.0, 20.0),
    Rect::new(80.0, 60.0, 120.0, 80.0),
    Rect::new(0.0, 50.0, 20.0, 80.0),
];
/// Pixels in a big point. Each of JPEG's squares of 8 pixels is then all black or all white.
const FINENESS: u16 = 4;
const SIZE: [u16; 2] = [120 * FINENESS, 80 * FINENESS];
const DPI: u16 = 72 * FINENESS;

/// Each block as `x y width height`, and then `operator`.
fn blocks(shift: Vec2, operator: &str) -> String {
    let block = |block: &Rect| {
        let corner = block.origin() + shift;
        format!("{} {} {} {} {operator}\n", corner.x, corner.y, block.width(), block.height())
    };
    BLOCKS.iter().map(block).collect()
}

/// Its box starts at `corner`, and `ending` is code that runs after the blocks.
pub(crate) fn eps(corner: impl Into<Vec2>, ending: &str) -> Vec<u8> {
    let corner = corner.into();
    let (Rect { x0, y0, x1, y1 }, blocks) = (FRAME + corner, blocks(corner, "rectfill"));
    let head =
        format!("%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: {x0} {y0} {x1} {y1}\n%%EndComments");
    format!("{head}\n0 setgray\n{blocks}{ending}\n%%EOF\n").into_bytes()
}

/// Its box starts at `corner`. The picture is on the last page, after `blanks` empty ones.
pub(crate) fn pdf(corner: impl Into<Vec2>, blanks: usize) -> Vec<u8> {
    let corner = corner.into();
    let (Rect { x0, y0, x1, y1 }, code) =
        (FRAME + corner, format!("0 g\n{}", blocks(corner, "re f")));
    let page = |rest| {
        format!("<</Type/Page/Parent 2 0 R/MediaBox[{x0} {y0} {x1} {y1}]/Resources<<>>{rest}>>")
    };
    let kids: String = (0..=blanks).map(|index| format!("{} 0 R ", index + 4)).collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        format!("<</Type/Pages/Count {}/Kids[{kids}]>>", blanks + 1),
        format!("<</Length {}>>\nstream\n{code}\nendstream", code.len()),
    ];
    objects.extend(std::iter::repeat_n(page(""), blanks).chain([page("/Contents 3 0 R")]));
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (object, number) in objects.iter().zip(1..) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let (count, start) = (objects.len() + 1, file.len());
    let trailer = format!("trailer\n<</Size {count}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n");
    format!("{file}xref\n0 {count}\n{table}{trailer}").into_bytes()
}

/// By rows from the top, with these samples for each pixel.
fn samples(ink: &[u8], paper: &[u8]) -> Vec<u8> {
    let place = |pixel: u16| (f64::from(pixel) + 0.5) / f64::from(FINENESS);
    let row = |y| {
        let pixel = |x| {
            if BLOCKS.iter().any(|block| block.contains((place(x), place(y)))) {
                ink
            } else {
                paper
            }
        };
        (0..SIZE[0])
            .step_by(FINENESS.into())
            .flat_map(|x| pixel(x).repeat(FINENESS.into()))
            .collect()
    };
    let rows = (0..SIZE[1]).step_by(FINENESS.into()).rev().map(row);
    rows.map(|row: Vec<u8>| row.repeat(FINENESS.into())).collect::<Vec<_>>().concat()
}

/// With opacity, its paper is black that does not show.
pub(crate) fn png(color: png::ColorType) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIZE[0].into(), SIZE[1].into());
    let in_a_metre = (f64::from(DPI) / 0.0254).round() as u32;
    encoder.set_color(color);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: in_a_metre,
        yppu: in_a_metre,
        unit: png::Unit::Meter,
    }));
    let samples = match color {
        png::ColorType::Indexed => {
            encoder.set_palette(vec![255, 255, 255, 0, 0, 0]);
            samples(&[1], &[0])
        }
        png::ColorType::Rgba => samples(&[0, 0, 0, 255], &[0; 4]),
        png::ColorType::GrayscaleAlpha => samples(&[0, 255], &[0; 2]),
        png::ColorType::Rgb => samples(&[0; 3], &[255; 3]),
        png::ColorType::Grayscale => samples(&[0], &[255]),
    };
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&samples));
    written.expect("the samples fit the header");
    file
}

pub(crate) fn jpeg(is_progressive: bool) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(DPI));
    encoder.set_progressive(is_progressive);
    let written =
        encoder.encode(&samples(&[0], &[255]), SIZE[0], SIZE[1], jpeg_encoder::ColorType::Luma);
    written.expect("the samples fit the size");
    file
}
