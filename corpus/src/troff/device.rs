//! The device that a postprocessor serves.

/// A number in a device's `DESC` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Res,
    Hor,
    Vert,
    SizeScale,
    UnitWidth,
}

impl Setting {
    pub const ALL: [Self; 5] = [Self::Res, Self::Hor, Self::Vert, Self::SizeScale, Self::UnitWidth];

    /// Its keyword there, and its key in a driver file.
    pub fn name(self) -> &'static str {
        ["res", "hor", "vert", "sizescale", "unitwidth"][self as usize]
    }
}

/// A device's name, and the settings that its postprocessor insists on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Device {
    pub name: String,
    /// In the order of [`Setting::ALL`].
    pub declared: [Option<u32>; 5],
}

impl Default for Device {
    fn default() -> Self {
        Self { name: "ps".to_owned(), declared: [None; 5] }
    }
}

impl Device {
    /// The declared value, or else that of groff's own device.
    pub fn value(&self, setting: Setting) -> u32 {
        let usual =
            if self.is_dvi() { [57_816, 1, 1, 100, 131_072] } else { [72_000, 1, 1, 1000, 1000] };
        self.declared[setting as usize].unwrap_or(usual[setting as usize])
    }

    /// Whether its fonts are TeX's, and its sizes in TeX's points.
    pub fn is_dvi(&self) -> bool {
        self.name == "dvi"
    }

    pub(crate) fn points_per_inch(&self) -> f64 {
        if self.is_dvi() { 72.27 } else { 72.0 }
    }
}
