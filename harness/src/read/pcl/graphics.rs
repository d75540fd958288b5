//! Raster graphics: where each row lies on the logical page.

use super::INCH;
use super::settings::Settings;
use crate::model::{Axis, Point, point};

/// The settings for rasters, which a reset restores.
pub struct Graphics {
    pub dpi: i64,
    pub compression: i64,
    /// Whether rows run along the logical page. Otherwise they run across the sheet.
    pub follows_page: bool,
    /// The width and height in dots at which a raster is cut.
    pub bounds: Point<Option<i64>>,
    /// Where rows start, measured along them.
    pub margin: i64,
    /// The raster that is being sent.
    pub open: Option<OpenRaster>,
}

pub struct OpenRaster {
    /// The cursor at the first row.
    start: Point,
    /// On a landscape page, a row that crosses the sheet runs down, and the next lies to its left.
    pub is_sideways: bool,
    /// A raster that starts at the right or bottom edge of the logical page is not printed.
    is_hidden: bool,
    rows: i64,
    /// The last row, which the next may be a change to.
    pub seed: Vec<u8>,
}

impl Default for Graphics {
    fn default() -> Self {
        let (compression, follows_page, bounds, margin, open) = Default::default();
        Self { dpi: 75, compression, follows_page, bounds, margin, open }
    }
}

impl Graphics {
    fn is_sideways(&self, settings: &Settings) -> bool {
        settings.is_landscape() && !self.follows_page
    }

    /// Moves the margin to the cursor, or else to its default.
    pub fn set_margin(&mut self, at_cursor: bool, settings: &Settings) {
        let is_sideways = self.is_sideways(settings);
        self.margin = match (at_cursor, is_sideways) {
            (true, _) => settings.cursor[Axis::y_if(is_sideways)],
            (false, true) => INCH / 6,
            (false, false) => 0,
        };
    }

    /// The raster that is being sent, or else a new one from the margin.
    pub fn begin(&mut self, settings: &Settings) -> &mut OpenRaster {
        let (is_sideways, mut start) = (self.is_sideways(settings), settings.cursor);
        let is_hidden = Axis::BOTH.into_iter().any(|axis| start[axis] == settings.logical()[axis]);
        start[Axis::y_if(is_sideways)] = self.margin;
        let raster = OpenRaster { start, is_sideways, is_hidden, rows: 0, seed: Vec::new() };
        self.open.get_or_insert(raster)
    }

    /// The point below the rows so far.
    fn next_row(&self, raster: &OpenRaster, rows: i64) -> Point {
        let depth = rows * INCH / self.dpi;
        raster.start + if raster.is_sideways { point(-depth, 0) } else { point(0, depth) }
    }

    /// Takes up some rows. Returns where the first of them starts, unless it is not printed.
    pub fn advance(&mut self, count: i64) -> Option<Point> {
        // No sheet has more rows than this.
        let height = self.bounds.y.unwrap_or(1 << 24);
        let raster = self.open.as_mut()?;
        let first = raster.rows;
        raster.rows = (first + count).min(height);
        let raster = self.open.as_ref()?;
        (first < height && !raster.is_hidden).then(|| self.next_row(raster, first))
    }

    /// Ends the raster, if there is one, with the cursor below it.
    pub fn end(&mut self, settings: &mut Settings) {
        if let Some(raster) = self.open.take() {
            let below = self.next_row(&raster, self.bounds.y.unwrap_or(raster.rows));
            Axis::BOTH.into_iter().for_each(|axis| settings.go(axis, below[axis]));
        }
    }
}
