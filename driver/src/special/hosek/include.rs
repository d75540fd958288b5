//! Reads the files of Hosek's `include`, from the permitted folders only.

use std::path::PathBuf;

use crate::diagnostic::quoted;
use crate::figure::Samples;
use crate::special::{Ignored, files};

pub(super) enum Contents {
    /// With the resolution that it is meant for.
    Image(Samples, f64),
    Pcl(Vec<u8>),
}

pub(super) fn read(tag: &str, name: &str, folders: &[PathBuf]) -> Result<Contents, Ignored> {
    let ignored = |why: String| Ignored::because("hosek.include", "include", &why);
    let upper = tag.to_ascii_uppercase();
    if !["BITMAP", "HALFTONE", "PCL"].contains(&upper.as_str()) {
        let tag = quoted(format!("{tag}:").as_bytes());
        let why = format!("the tag {tag} is none of BITMAP:, HALFTONE: and PCL:");
        return Err(ignored(why));
    }
    let about_file = |why: &str| ignored(format!("{} {why}", quoted(name.as_bytes())));
    let path = find(tag, name, folders).ok_or_else(|| about_file(files::NOT_FOUND))?;
    let bytes = crate::read_input(&path)
        .map_err(|error| about_file(&format!("cannot be read: {error}")))?;
    if upper == "PCL" {
        return Ok(Contents::Pcl(bytes));
    }
    image(&bytes, upper == "HALFTONE")
        .ok_or_else(|| about_file("has a bad header, or less data than its header promises"))
}

fn find(tag: &str, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    // TeX's areas, `<dir>name` and `dir:name`, are folders here. The tag is the default extension.
    let name = name.trim_start_matches('<').replace(['>', ':'], "/");
    let names = [format!("{name}.{tag}"), format!("{name}.{}", tag.to_ascii_lowercase()), name];
    files::find(&names, folders)
}

fn image(bytes: &[u8], halftone: bool) -> Option<Contents> {
    // The proposal leaves open whether a halftone's depth is a byte of its own, or the top of the
    // first word. The rest is whole words, so the file's length tells which.
    let (depth, bytes, mask) = match (halftone, bytes.len() % 4) {
        (false, _) => (1, bytes, u32::MAX),
        (true, 0) => (u32::from(*bytes.first()?), bytes, 0xff_ffff),
        (true, _) => (u32::from(bytes[0]), &bytes[1..], u32::MAX),
    };
    let (header, data) = bytes.split_first_chunk::<12>()?;
    let [width, height, dpi] = [0, 1, 2].map(|i| u32::from_be_bytes(header.as_chunks().0[i]));
    let width = width & mask;
    let stride = (width as usize).checked_mul(depth as usize)?.div_ceil(32) * 4;
    let data = data.get(..stride.checked_mul(height as usize)?)?.to_vec();
    let sound = (1..=16).contains(&depth) && width > 0 && height > 0 && dpi > 0;
    sound.then_some(Contents::Image(Samples { width, height, depth, stride, data }, dpi.into()))
}
