//! A page image, in black and white until something on it has colour.

use dvitrip_driver::Bitmap;
use dvitrip_driver::device::Image;

use super::{Ink, Point, Rect, point};

pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0; 3];
pub const WHITE: Rgb = [255; 3];

#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    /// The pixels that are nearer to some ink than to white.
    pub ink: Ink,
    pub rgb: Option<Vec<Rgb>>,
    /// The part of the page that the device can be relied on to reach.
    pub reach: Rect,
}

impl From<Ink> for Raster {
    fn from(ink: Ink) -> Self {
        Self { reach: ink.bounds(), ink, rgb: None }
    }
}

impl From<Image> for Raster {
    fn from(image: Image) -> Self {
        match image {
            Image::Rgb { width, height, pixels } => {
                Self::from_samples(point(width.into(), height.into()), pixels)
            }
            Image::Ink(bitmap) => Ink::from_bitmap(&bitmap).into(),
            _ => Ink::default().into(),
        }
    }
}

impl Raster {
    /// Whether a colour counts as ink.
    pub fn is_ink([r, g, b]: Rgb) -> bool {
        r & g & b < 128
    }

    /// From three bytes for each pixel. They are not copied, since a page may take a gigabyte.
    pub fn from_samples(size: Point, mut samples: Vec<u8>) -> Self {
        samples.shrink_to_fit();
        let pixels = bytemuck::try_cast_vec(samples)
            .unwrap_or_else(|(_, bytes)| bytes.as_chunks().0.to_vec());
        Self::from_rgb(size, pixels)
    }

    pub fn from_rgb(size: Point, pixels: Vec<Rgb>) -> Self {
        let (mut ink, mut colored) = (Ink::new(size), false);
        for (y, row) in (0..).zip(pixels.chunks(size.x.max(1) as usize)) {
            // Most of a page is white, which is quick to see in long stretches.
            for (x, stretch) in (0..).step_by(64).zip(row.chunks(64)) {
                if stretch.as_flattened().iter().fold(255, |all, byte| all & byte) != 255 {
                    colored |= stretch.iter().any(|&pixel| pixel != BLACK && pixel != WHITE);
                    let is_ink = |x, _| Self::is_ink(stretch[x as usize]);
                    ink.add(&Ink::from_fn([stretch.len() as i64, 1], is_ink), [x, y]);
                }
            }
        }
        Self { rgb: colored.then_some(pixels), ..ink.into() }
    }

    pub fn size(&self) -> Point {
        self.ink.size()
    }

    /// White outside the page.
    pub fn color(&self, x: i64, y: i64) -> Rgb {
        match &self.rgb {
            Some(rgb) if self.ink.bounds().holds(Rect::at([x, y], [1, 1])) => {
                rgb[(y * self.size().x + x) as usize]
            }
            _ if self.ink.get(x, y) => BLACK,
            _ => WHITE,
        }
    }

    pub fn color_at(&self, at: Point) -> Rgb {
        self.color(at.x, at.y)
    }

    /// From 0 for white to 1 for black.
    pub fn darkness(&self, at: Point) -> f64 {
        let [r, g, b] = self.color_at(at).map(f64::from);
        1.0 - (0.3 * r + 0.59 * g + 0.11 * b) / 255.0
    }

    /// Makes room for colours, unless this one is black or white.
    fn admit(&mut self, color: Rgb) {
        if self.rgb.is_none() && color != BLACK && color != WHITE {
            let (size, mut rgb) = (self.size(), vec![WHITE; self.size().area() as usize]);
            self.ink.pixels(0).for_each(|at| rgb[(at.y * size.x + at.x) as usize] = BLACK);
            self.rgb = Some(rgb);
        }
    }

    /// Paints one pixel of the page.
    pub(super) fn set(&mut self, at: Point, color: Rgb) {
        self.admit(color);
        let index = (at.y * self.size().x + at.x) as usize;
        self.rgb.iter_mut().for_each(|rgb| rgb[index] = color);
        self.ink.fill(Rect::pixel(at), Self::is_ink(color));
    }

    /// Paints `shape`, whose top left pixel lands at `at`, over whatever is there.
    pub fn paint(&mut self, shape: &Ink, at: Point, color: Rgb) {
        let (size, bounds) = (self.size(), self.ink.bounds());
        let index = |pixel: Point| (pixel.y * size.x + pixel.x) as usize;
        self.admit(color);
        if let Some(rgb) = &mut self.rgb
            && bounds.overlaps(Rect::at(at, shape.size()))
        {
            let pixels = shape.pixels(0).map(|pixel| pixel + at);
            let inside = pixels.filter(|&pixel| bounds.holds(Rect::pixel(pixel)));
            inside.for_each(|pixel| rgb[index(pixel)] = color);
        }
        if Self::is_ink(color) { self.ink.add(shape, at) } else { self.ink.remove(shape, at) }
    }

    pub fn fill(&mut self, area: Rect, color: Rgb) {
        let area = area.meet(self.ink.bounds());
        if area.is_empty() {
            return;
        }
        self.admit(color);
        let (width, columns) = (self.size().x as usize, area.left as usize..area.right as usize);
        if let Some(rgb) = &mut self.rgb {
            let rows = rgb.chunks_mut(width).take(area.bottom as usize).skip(area.top as usize);
            rows.for_each(|row| row[columns.clone()].fill(color));
        }
        self.ink.fill(area, Self::is_ink(color));
    }

    /// The pixels of an area, which are white beyond the page.
    pub fn crop(&self, area: Rect) -> Self {
        match self.rgb {
            None => self.ink.crop(area).into(),
            Some(_) => {
                Self::from_rgb(area.size(), area.pixels().map(|at| self.color_at(at)).collect())
            }
        }
    }

    /// This picture with its top left pixel at `corner`, on a sheet of this size and colour.
    pub fn on_sheet(&self, corner: Point, size: Point, ground: Rgb) -> Self {
        let mut ink = if Self::is_ink(ground) { Ink::solid(size) } else { Ink::new(size) };
        let shown = Rect::at(corner, self.size()).meet(ink.bounds());
        ink.fill(shown, false);
        ink.add(&self.ink, corner);
        let rgb = (self.rgb.is_some() || ground != WHITE).then(|| {
            let mut rgb = vec![ground; size.area() as usize];
            for at in shown.pixels() {
                rgb[(at.y * size.x + at.x) as usize] = self.color_at(at - corner);
            }
            rgb
        });
        Self { rgb, ..ink.into() }
    }

    /// The pixels that have a channel below `level`.
    pub fn darker_than(&self, level: u8) -> Ink {
        let Some(rgb) = &self.rgb else { return self.ink.clone() };
        let (size, mut ink) = (self.size(), Ink::new(self.size()));
        for (y, row) in (0..).zip(rgb.chunks(size.x.max(1) as usize)) {
            for (x, stretch) in (0..).step_by(64).zip(row.chunks(64)) {
                if stretch.as_flattened().iter().fold(255, |least, &byte| byte.min(least)) < level {
                    let is_dark = |x, _| stretch[x as usize].iter().any(|&channel| channel < level);
                    ink.add(&Ink::from_fn([stretch.len() as i64, 1], is_dark), [x, y]);
                }
            }
        }
        ink
    }

    /// The page turned counterclockwise by a multiple of 90 degrees.
    pub fn turned(self, degrees: i32) -> Self {
        let (old, last) = (self.size(), self.size() - point(1, 1));
        let (size, target): (_, &dyn Fn(Point) -> Point) = match degrees.rem_euclid(360) {
            0 => return self,
            90 => (old.swapped(), &|at| point(at.y, last.x - at.x)),
            180 => (old, &|at| last - at),
            _ => (old.swapped(), &|at| point(last.y - at.y, at.x)),
        };
        let mut page = Self::from(Ink::new(size));
        self.ink.pixels(0).for_each(|pixel| page.ink.fill(Rect::pixel(target(pixel)), true));
        page.rgb = self.rgb.map(|colors| {
            let mut new = colors.clone();
            for (to, color) in self.ink.bounds().pixels().map(target).zip(colors) {
                new[(to.y * size.x + to.x) as usize] = color;
            }
            new
        });
        page
    }

    /// The darkness above which a pixel of a halftone is black.
    pub fn screen(x: i64, y: i64) -> f64 {
        const ORDER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
        (f64::from(ORDER[(y & 3) as usize][(x & 3) as usize]) + 0.5) / 16.0
    }

    /// The page for an encoder: in colour if it has any and `colored`, or else as a halftone.
    pub fn to_image(&self, colored: bool) -> Image {
        let Point { x: width, y: height } = self.size().map(|side| side as u32);
        match &self.rgb {
            Some(rgb) if colored => {
                Image::Rgb { width, height, pixels: rgb.as_flattened().to_vec() }
            }
            Some(_) => Image::Ink(Bitmap::from_fn(width, height, |x, y| {
                self.darkness(point(x.into(), y.into())) > Self::screen(x.into(), y.into())
            })),
            None => {
                Image::Ink(Bitmap::from_fn(width, height, |x, y| self.ink.get(x.into(), y.into())))
            }
        }
    }

    pub fn into_png(mut self, dpi: u32) -> Vec<u8> {
        let Point { x: width, y: height } = self.size().map(|side| side as u32);
        let image = match self.rgb.take() {
            Some(rgb) => Image::Rgb { width, height, pixels: rgb.into_flattened() },
            None => self.to_image(false),
        };
        let mut bytes = Vec::new();
        // Only an image with no pixels fails, and then there is nothing to show.
        let _ = image.write_png(&mut bytes, dpi);
        bytes
    }

    /// Shows what only this page has in blue, what only `other` has in red, and the rest in grey.
    pub fn difference(&self, other: &Self) -> Self {
        let size = self.size().zip(other.size(), i64::max);
        let pixel = |x, y| match (self.color(x, y), other.color(x, y)) {
            (WHITE, WHITE) => WHITE,
            (a, b) if a == b => [190; 3],
            (_, WHITE) => [0, 90, 220],
            _ => [220, 30, 30],
        };
        // A vector that grew as it went would take twice the room.
        let mut pixels = Vec::with_capacity(size.area() as usize);
        (0..size.y).for_each(|y| pixels.extend((0..size.x).map(|x| pixel(x, y))));
        Self::from_rgb(size, pixels)
    }
}
