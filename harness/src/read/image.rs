//! PNG, and the PBM family.

use std::io::Cursor;

use png::{BitDepth, ColorType, Transformations};

use super::{Reading, Result, Sink, check_color_size, checked_size, limits, unreadable};
use crate::model::{BLACK, Ink, Point, Raster, Rgb, WHITE, point};

/// Reads one PNG image, or any number of PBM, PGM and PPM images.
pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let color_pixels = reading.color_pixels;
    if bytes.starts_with(b"\x89PNG") {
        return png(bytes, color_pixels).map(|page| _ = sink(page.into()));
    }
    let mut input = Pnm { bytes, at: 0 };
    while sink(input.image(color_pixels)?.into()) && input.next_token() < bytes.len() {}
    Ok(())
}

/// What a PNG image says of itself.
pub struct Header {
    pub size: Point<u32>,
    pub dpi: Option<u32>,
}

pub fn header(png: &[u8]) -> Option<Header> {
    let reader = png::Decoder::new(Cursor::new(png)).read_info().ok()?;
    let info = reader.info();
    let metric = info.pixel_dims.filter(|dims| dims.unit == png::Unit::Meter);
    let per_metre = metric.map(|dims| f64::from(dims.xppu));
    let dpi = per_metre.map(|dots| (dots * 0.0254).round() as u32).filter(|&dpi| dpi > 0);
    Some(Header { size: point(info.width, info.height), dpi })
}

/// What shows when a pixel lies on white paper.
fn on_white(sample: &[u8]) -> Rgb {
    let (color, alpha) = match *sample {
        [r, g, b] => return [r, g, b],
        [grey] => return [grey; 3],
        [grey, alpha] => ([grey; 3], alpha),
        [r, g, b, alpha] => ([r, g, b], alpha),
        _ => (WHITE, 0),
    };
    color.map(|part| 255 - ((255 - u32::from(part)) * u32::from(alpha) / 255) as u8)
}

fn png(bytes: &[u8], color_pixels: u64) -> Result<Raster> {
    let broken = |error| match error {
        png::DecodingError::LimitsExceeded => {
            limits::passed(0, "the PNG image needs more memory than its decoder is allowed")
        }
        error => unreadable(0, format!("the PNG image is broken: {error}")),
    };
    let open = |transformations| {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(transformations);
        decoder.read_info().map_err(broken)
    };
    let mut reader = open(Transformations::IDENTITY)?;
    let info = reader.info();
    let size = checked_size(info.width.into(), info.height.into(), 16)?;
    // Deflate packs no better than 1032 to 1.
    if reader.output_buffer_size().is_none_or(|length| length / 1100 > bytes.len()) {
        return Err(unreadable(bytes.len(), "the PNG image ends here, long before its pixels do"));
    }
    let alpha = |index: usize| {
        info.trns.as_deref().and_then(|alphas| alphas.get(index)).copied().unwrap_or(255)
    };
    let entry = |index: usize| {
        let &[r, g, b] = info.palette.as_deref()?.as_chunks().0.get(index)?;
        Some(on_white(&[r, g, b, alpha(index)]))
    };
    // Pages of one bit a pixel are the common case, and need not be expanded.
    let invert = match (info.bit_depth, info.color_type, entry(0), entry(1)) {
        (BitDepth::One, ColorType::Grayscale, ..) if info.trns.is_none() => Some(true),
        (BitDepth::One, ColorType::Indexed, Some(BLACK), Some(WHITE)) => Some(true),
        (BitDepth::One, ColorType::Indexed, Some(WHITE), Some(BLACK) | None) => Some(false),
        _ => None,
    };
    if invert.is_none() {
        check_color_size(size, color_pixels)?;
        reader = open(Transformations::normalize_to_color8())?;
    }
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let samples = reader.next_frame(&mut data).map_err(broken)?.color_type.samples();
    Ok(match invert {
        Some(invert) => Ink::from_bytes(size, &data, invert).into(),
        None if samples == 3 => Raster::from_samples(size, data),
        None if samples == 4 => {
            // In place, to spare the room of a second page.
            let pixels = data.len() / 4;
            for index in 0..pixels {
                let color = on_white(&data[4 * index..][..4]);
                data[3 * index..][..3].copy_from_slice(&color);
            }
            data.truncate(3 * pixels);
            Raster::from_samples(size, data)
        }
        None => Raster::from_rgb(size, data.chunks_exact(samples).map(on_white).collect()),
    })
}

struct Pnm<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Pnm<'a> {
    /// Passes white space and comments, and returns the offset.
    fn next_token(&mut self) -> usize {
        let mut in_comment = false;
        while let Some(&byte) = self.bytes.get(self.at) {
            in_comment = byte == b'#' || in_comment && byte != b'\n';
            if !in_comment && !byte.is_ascii_whitespace() {
                break;
            }
            self.at += 1;
        }
        self.at
    }

    fn number(&mut self, most_digits: usize) -> Result<u64> {
        let start = self.next_token();
        let rest = self.bytes.iter().skip(start).take(most_digits);
        let digits = rest.map_while(|&byte| char::from(byte).to_digit(10)).map(u64::from);
        self.at += digits.clone().count();
        let number = digits.reduce(|n, digit| n * 10 + digit);
        number.ok_or_else(|| unreadable(start, "the image lacks a number here"))
    }

    /// The raw data, which follows one byte of white space.
    fn data(&mut self, length: usize) -> Result<&'a [u8]> {
        self.at += 1 + length;
        self.bytes
            .get(self.at - length..self.at)
            .ok_or_else(|| unreadable(self.bytes.len(), "the image ends here, before its last row"))
    }

    fn image(&mut self, color_pixels: u64) -> Result<Raster> {
        let [b'P', kind @ b'1'..=b'6', ..] = self.bytes[self.at..] else {
            return Err(unreadable(self.at, "this is no PNG or PBM image"));
        };
        self.at += 2;
        let size = checked_size(self.number(10)?, self.number(10)?, self.at)?;
        if kind == b'4' {
            let rows = self.data((size.x as usize).div_ceil(8) * size.y as usize)?;
            return Ok(Ink::from_bytes(size, rows, false).into());
        }
        check_color_size(size, color_pixels)?;
        let most = if kind == b'1' { 1 } else { self.number(5)?.max(1) };
        let channels = if matches!(kind, b'3' | b'6') { 3 } else { 1 };
        let count = size.area() as usize * channels;
        let level = |value: u64| (value.min(most) * 255 / most) as u8;
        let samples: Vec<u8> = match kind {
            b'6' if most == 255 => {
                return Ok(Raster::from_rgb(size, self.data(count)?.as_chunks().0.to_vec()));
            }
            b'1' => (0..count).map(|_| Ok(255 - level(self.number(1)?))).collect::<Result<_>>()?,
            b'2' | b'3' => {
                (0..count).map(|_| self.number(5).map(level)).collect::<Result<_, _>>()?
            }
            _ if most < 256 => self.data(count)?.iter().map(|&value| level(value.into())).collect(),
            _ => {
                let pairs = self.data(2 * count)?.as_chunks().0.iter();
                pairs.map(|&pair| level(u16::from_be_bytes(pair).into())).collect()
            }
        };
        Ok(Raster::from_rgb(size, samples.chunks(channels).map(on_white).collect()))
    }
}
