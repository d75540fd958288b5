//! Hosek's angles: degrees counterclockwise from straight up (`hosek.angle`).

use std::cmp::Ordering;

/// An angle above -180 and up to 180 degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Angle(f64);

impl Angle {
    /// The form `"n`.
    pub fn from_degrees(n: f64) -> Self {
        let reduced = n % 360.0;
        Self(match reduced {
            ..=-180.0 => reduced + 360.0,
            ..=180.0 => reduced + 0.0,
            _ => reduced - 360.0,
        })
    }

    /// The form `/m,n`, exactly as Hosek's proposal words it. `/0,0` is no angle.
    pub fn from_slope(m: f64, n: f64) -> Option<Self> {
        let base = (m / n).abs().atan().to_degrees();
        let degrees = match (n.partial_cmp(&0.0)?, m >= 0.0) {
            (Ordering::Greater, true) => base,
            (Ordering::Greater, false) => 180.0 - base,
            (Ordering::Less, true) => base - 180.0,
            (Ordering::Less, false) => -base,
            _ if m == 0.0 => return None,
            (_, true) => 0.0,
            (_, false) => 180.0,
        };
        Some(Self::from_degrees(degrees))
    }

    pub fn degrees(self) -> f64 {
        self.0
    }

    pub fn then(self, other: Self) -> Self {
        Self::from_degrees(self.0 + other.0)
    }

    /// The degrees from here counterclockwise to `end`, from 0 up to 360.
    pub fn sweep_to(self, end: Self) -> f64 {
        (end.0 - self.0).rem_euclid(360.0)
    }

    /// The same direction as tpic measures it: radians from +x towards +y, with y downward.
    pub fn to_tpic(self) -> f64 {
        (-90.0 - self.0).to_radians()
    }

    /// The nearest of the `available` rotations around the circle; a tie goes counterclockwise.
    pub fn nearest(self, available: &[i32]) -> i32 {
        let key = |&rotation: &i32| {
            let ahead = self.sweep_to(Self::from_degrees(rotation.into()));
            (ahead.min(360.0 - ahead), ahead)
        };
        let order = |a: &&i32, b: &&i32| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal);
        available.iter().min_by(order).copied().unwrap_or(0)
    }
}
