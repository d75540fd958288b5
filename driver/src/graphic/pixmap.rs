//! Pixels in colour, and the decoding of PNG and JPEG.

use std::io::Cursor;

use kurbo::{Point, Rect};

use super::{Format, Refusal};
use crate::limits;

/// Red, green, blue and opacity, by rows from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pixmap {
    /// The pixels in a row.
    pub width: u32,
    /// The rows.
    pub height: u32,
    /// Colour is not multiplied by opacity.
    pub pixels: Vec<[u8; 4]>,
}

/// What a file of pixels says of itself.
pub(super) struct Header {
    pub size: [u32; 2],
    /// Pixels to the inch.
    pub density: Option<[f64; 2]>,
    pub is_cmyk: bool,
}

/// The mean of `count` samples, of which those that are not given are clear.
pub(super) fn mean(samples: impl Iterator<Item = [u8; 4]>, count: u32) -> [u8; 4] {
    let (mut sums, mut opacity) = ([0_u32; 3], 0);
    for sample in samples {
        (0..3).for_each(|i| sums[i] += u32::from(sample[i]) * u32::from(sample[3]));
        opacity += u32::from(sample[3]);
    }
    let [red, green, blue] = sums.map(|sum| sum.checked_div(opacity).unwrap_or(0) as u8);
    [red, green, blue, (opacity / count) as u8]
}

fn broken(format: &str, why: impl std::fmt::Display) -> Refusal {
    Refusal::Broken(format!("is a broken {format} file: {}", why.to_string().trim()))
}

fn open_png(bytes: &[u8]) -> Result<png::Reader<Cursor<&[u8]>>, Refusal> {
    let limits = png::Limits { bytes: 8 * limits::IMAGE_PIXELS as usize };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), limits);
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.read_info().map_err(|error| broken("PNG", error))
}

fn png_header(bytes: &[u8]) -> Result<Header, Refusal> {
    let reader = open_png(bytes)?;
    let info = reader.info();
    let metric = info.pixel_dims.filter(|dims| dims.unit == png::Unit::Meter);
    let density = metric.map(|dims| [dims.xppu, dims.yppu].map(|n| f64::from(n) * 0.0254));
    Ok(Header { size: [info.width, info.height], density, is_cmyk: false })
}

/// Walks the segments up to the one that starts the frame (ITU T.81, B.1.1).
fn jpeg_header(bytes: &[u8]) -> Result<Header, Refusal> {
    let (mut rest, mut density) = (&bytes[2..], None);
    let word = |high: u8, low: u8| u16::from_be_bytes([high, low]);
    loop {
        rest = match *rest {
            [0xff, 0xff, ..] => &rest[1..],
            [0xff, kind @ 0xc0..=0xcf, _, _, _, a, b, c, d, channels, ..]
                if ![0xc4, 0xc8, 0xcc].contains(&kind) =>
            {
                let size = [word(c, d), word(a, b)].map(u32::from);
                return Ok(Header { size, density, is_cmyk: channels == 4 });
            }
            [0xff, kind, high, low, ref body @ ..] => {
                if let (0xe0, Some(&[_, _, unit @ 1..=2, a, b, c, d, ..])) =
                    (kind, body.strip_prefix(b"JFIF\0"))
                {
                    let inch = if unit == 1 { 1.0 } else { 2.54 };
                    density = Some([word(a, b), word(c, d)].map(|n| f64::from(n) * inch));
                }
                rest.get(2 + usize::from(word(high, low))..).unwrap_or_default()
            }
            _ => return Err(broken("JPEG", "it has no frame")),
        };
    }
}

/// Refuses an image that is past our limit, before any of it is decoded.
pub(super) fn header(format: Format, bytes: &[u8]) -> Result<Header, Refusal> {
    let mut header = if format == Format::Png { png_header(bytes) } else { jpeg_header(bytes) }?;
    header.density.take_if(|density| density.contains(&0.0));
    match header.size {
        [0, _] | [_, 0] => Err(Refusal::Broken("has no pixels".into())),
        [width, height] if u64::from(width) * u64::from(height) > limits::IMAGE_PIXELS => {
            let most = limits::IMAGE_PIXELS;
            Err(Refusal::Limit(format!("has {width} by {height} pixels, and so over {most}")))
        }
        _ => Ok(header),
    }
}

#[cfg(feature = "jpeg")]
fn jpeg_samples(bytes: &[u8]) -> Result<Vec<u8>, Refusal> {
    use zune_jpeg::zune_core::{bytestream::ZCursor, options::DecoderOptions};
    // The decoder would make up what is lost.
    if memchr::memmem::rfind(bytes, b"\xff\xd9").is_none() {
        return Err(broken("JPEG", "it is cut short"));
    }
    let most = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_max_width(most).set_max_height(most);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode().map_err(|error| broken("JPEG", error))
}

#[cfg(not(feature = "jpeg"))]
fn jpeg_samples(_: &[u8]) -> Result<Vec<u8>, Refusal> {
    Err(Refusal::Unpainted("dvitrip-driver was built without its feature `jpeg`".into()))
}

fn png_samples(bytes: &[u8]) -> Result<Vec<u8>, Refusal> {
    let mut reader = open_png(bytes)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut samples).map_err(|error| broken("PNG", error))?;
    Ok(samples)
}

impl Pixmap {
    /// Decodes a PNG or JPEG file; `None` for any other, a broken one, or one past our limit.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        Self::decode(Format::of(bytes).filter(|format| format.has_pixels())?, bytes).ok()
    }

    pub(super) fn decode(format: Format, bytes: &[u8]) -> Result<Self, Refusal> {
        let [width, height] = header(format, bytes)?.size;
        let samples = if format == Format::Png { png_samples(bytes) } else { jpeg_samples(bytes) }?;
        let count = width as usize * height as usize;
        let pixel = |sample: &[u8]| match *sample {
            [grey] => Some([grey, grey, grey, 255]),
            [grey, opacity] => Some([grey, grey, grey, opacity]),
            [red, green, blue] => Some([red, green, blue, 255]),
            _ => sample.try_into().ok(),
        };
        let pixels = samples.chunks_exact((samples.len() / count).max(1)).map(pixel);
        let pixels = pixels.collect::<Option<Vec<_>>>().filter(|pixels| pixels.len() == count);
        let pixels = pixels.ok_or(Refusal::Broken("has other pixels than it says".into()))?;
        Ok(Self { width, height, pixels })
    }

    pub(super) fn from_fn(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Self {
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        (0..height).for_each(|y| pixels.extend((0..width).map(|x| pixel(x, y))));
        Self { width, height, pixels }
    }

    pub(super) fn bounds(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width.into(), self.height.into())
    }

    pub(super) fn at(&self, place: Point) -> Option<[u8; 4]> {
        let index = || place.y as usize * self.width as usize + place.x as usize;
        self.bounds().contains(place).then(|| self.pixels[index()])
    }
}
