//! The names of commands, and the case that tests each alone.

/// The first command of a line, such as `h`, `mr`, `Dl`, `DFg` or `xX`. A comment has none, nor has
/// the continuation of an `x X`.
pub fn command(line: &[u8]) -> Option<String> {
    let letters =
        || line.iter().filter(|byte| !byte.is_ascii_whitespace()).map(|&byte| char::from(byte));
    let mut start = letters();
    let length = match (start.next()?, start.next()) {
        ('#' | '+', _) => return None,
        ('0'..='9', _) => return Some("ddc".to_owned()),
        ('D', Some('F')) => 3,
        ('D' | 'm' | 'x', _) => 2,
        _ => 1,
    };
    Some(letters().take(length).collect())
}

/// `None` for the commands that the page of one glyph has.
pub(crate) fn case_of(command: &str) -> Option<String> {
    let name = match command {
        "h" => "right",
        "v" => "down",
        "n" => "line-break",
        "w" => "word-space",
        "C" => "named",
        "N" => "indexed",
        "t" => "word",
        "u" => "tracked",
        "ddc" => "two-digits",
        "Dl" => "line",
        "Dc" => "circle",
        "DC" => "disc",
        "De" => "ellipse",
        "DE" => "solid-ellipse",
        "Da" => "arc",
        "D~" => "spline",
        "Dp" => "polygon",
        "DP" => "solid-polygon",
        "Dt" => "pen",
        "Df" => "shade",
        "mr" => "color-rgb",
        "mg" => "color-gray",
        "mc" => "color-cmy",
        "mk" => "color-cmyk",
        "DFr" => "fill-rgb",
        "DFg" => "fill-gray",
        "DFc" => "fill-cmy",
        "DFk" => "fill-cmyk",
        "xH" => "height",
        "xS" => "slant",
        "xX" => "escape",
        _ => return None,
    };
    Some(format!("troff/{name}"))
}
