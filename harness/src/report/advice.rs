//! The words for what may mend a driver that fails calibration. Each names the key to set.

use std::fmt::{Display, Formatter, Result};

use crate::outcome::{Advice, FontAdvice};

pub(super) const SET_DPI: &str = "pass {dpi} to the driver, or set `dpi` in its driver file";
const KPATHSEA: &str =
    "With kpathsea, set TFMFONTS, PKFONTS, VFFONTS and T1FONTS to \"{fonts}:\" under [env]";

impl Display for FontAdvice {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Unnamed => write!(f, "Its driver file never names {{fonts}}: pass that folder in `run`. {KPATHSEA}"),
            Self::Path => write!(f, "Make it look in {{fonts}} for each format under `fonts`. {KPATHSEA}"),
            Self::Format(format) => write!(f, "Add \"{}\" to `fonts`", format.name()),
            Self::Resolution(dpi) => write!(f, "It asks for {dpi} dpi: {SET_DPI}"),
            Self::Oversample(n) => {
                write!(f, "It asks for {n} times its resolution, to smooth them: set `oversample = {n}`")
            }
            Self::Magnification => f.write_str(
                "It asks for five times its resolution: set `font_names = \"magnification\"`, or `oversample = 5` if it smooths",
            ),
        }
    }
}

impl Display for Advice {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::FontsNotFound(line, advice) => {
                write!(f, "The driver did not find the fonts: it printed `{line}`. {advice}")
            }
            Self::NoCause(exit, is_told) => {
                write!(
                    f,
                    "Its messages name no cause: {}. ",
                    exit.to_string().trim_end_matches('.')
                )?;
                match is_told {
                    true => f.write_str("See that `fonts` lists the formats that it reads, and that `output` is what it writes"),
                    false => FontAdvice::Unnamed.fmt(f),
                }
            }
            Self::Command => f.write_str("Check `run` and [env] in the driver file"),
            Self::CommandOrOutput => {
                write!(
                    f,
                    "{}; `output = \"none\"` is for a program that writes no pages",
                    Self::Command
                )
            }
            Self::Wrote(name) => {
                write!(f, "It wrote `{name}`: in `run`, give it {{out}} or {{outdir}} to write to")
            }
            Self::Output(format) => write!(f, "Set `output = \"{}\"`", format.key()),
            Self::NoOutput => f.write_str(
                "Check `output`; for a format that dvitrip does not read, set `output = \"none\"`",
            ),
            Self::PageOrder => {
                f.write_str("If it adds blank pages on purpose, set `page_order = \"any\"`")
            }
            Self::Smoothed => {
                f.write_str("The picture has greys: if it is smoothed, set `oversample`")
            }
            Self::StatedResolution(dpi) => {
                write!(f, "The picture says that it has {dpi} dpi: {SET_DPI}")
            }
        }
    }
}
