//! The tables that every OpenType font has, and the file around them.

use kurbo::{Rect, Shape};

use super::{ASCENT, DESCENT, Flavor, Glyph, HEIGHT, OpenType, cff, glyf};

type Table = (&'static [u8; 4], Vec<u8>);

/// Each value in two bytes.
pub(super) fn halves(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u16).to_be_bytes()).collect()
}

pub(super) fn words(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u32).to_be_bytes()).collect()
}

/// The least x and y of some glyphs, and the greatest.
pub(super) fn bounds<'a>(glyphs: impl IntoIterator<Item = &'a Glyph>) -> [i32; 4] {
    let inked = glyphs.into_iter().filter(|glyph| !glyph.path.is_empty());
    let all = inked.map(|glyph| glyph.path.bounding_box()).reduce(|a, b| a.union(b));
    let Rect { x0, y0, x1, y1 } = all.unwrap_or_default().expand();
    [x0, y0, x1, y1].map(|n| n as i32)
}

/// Its characters in format 12, for Windows's full Unicode, and in format 4 for those of 16 bits.
fn cmap(font: &OpenType) -> Vec<u8> {
    let character =
        |(&index, glyph): (&u16, &Glyph)| Some((glyph.character? as i32, i32::from(index)));
    let mut all: Vec<_> = font.glyphs.iter().filter_map(character).collect();
    all.sort_unstable();
    let short: Vec<_> =
        all.iter().copied().filter(|&(code, _)| code < 0xffff).chain([(0xffff, 0)]).collect();
    let (count, codes) = (short.len() as i32, || short.iter().map(|&(code, _)| code));
    let mut format_4 = halves([4, 16 + 8 * count, 0, 2 * count]);
    format_4.extend(halves(search_fields(count, 2)));
    format_4.extend(halves(codes().chain([0]).chain(codes())));
    format_4
        .extend(halves(short.iter().map(|(code, index)| index - code).chain(codes().map(|_| 0))));
    let groups = all.iter().flat_map(|&(code, index)| [code, code, index].map(|n| n as usize));
    let format_12 = words([12 << 16, 16 + 12 * all.len(), 0, all.len()].into_iter().chain(groups));
    [halves([0, 2, 3, 1, 0, 20, 3, 10, 0, 20 + format_4.len() as i32]), format_4, format_12]
        .concat()
}

/// What speeds a binary search among `count` entries of `size` bytes.
fn search_fields(count: i32, size: i32) -> [i32; 3] {
    let power = count.ilog2() as i32;
    [size << power, power, size * count - (size << power)]
}

/// The family, the style, the full name and the PostScript name, for Windows.
fn names(font: &OpenType) -> Vec<u8> {
    let (mut records, mut texts) = (Vec::new(), Vec::new());
    for (id, name) in [(1, font.name()), (2, "Regular".into()), (4, font.name()), (6, font.name())]
    {
        let text = halves(name.bytes().map(i32::from));
        records.extend([3, 1, 0x409, id, text.len() as i32, texts.len() as i32]);
        texts.extend(text);
    }
    [halves([0, 4, 6 + 2 * records.len() as i32]), halves(records), texts].concat()
}

/// Version 2, of a regular weight, which may be embedded.
fn os_2(font: &OpenType) -> Vec<u8> {
    let [ascent, descent] = [ASCENT, DESCENT].map(|n| font.units(n));
    let mut fields = [0; 48];
    fields[..4].copy_from_slice(&[2, font.units(900), 400, 5]);
    fields[31..39].copy_from_slice(&[0x40, 0x20, 0xffff, ascent, -descent, 0, ascent, descent]);
    fields[43..45].copy_from_slice(&[font.units(400), font.units(700)]);
    halves(fields)
}

fn tables(font: &OpenType) -> Vec<Table> {
    let glyphs: Vec<_> = font.all_glyphs().collect();
    let ([left, bottom, right, top], count) = (bounds(&glyphs), glyphs.len() as i32);
    let [ascent, descent, height] = [ASCENT, DESCENT, HEIGHT].map(|n| font.units(n));
    // The version, the revision, a checksum that nobody reads, the magic number and the flags.
    let head = [1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 3, font.units_per_em].into_iter().chain([0; 8]);
    let header = |above: i32, below: i32, longest: i32| {
        halves(
            [1, 0, above, -below, 0, longest, 0, 0, longest, 1]
                .into_iter()
                .chain([0; 7])
                .chain([count]),
        )
    };
    let widest = glyphs.iter().map(|glyph| glyph.width).max().unwrap_or(0);
    let mut tables: Vec<Table> = vec![
        (b"OS/2", os_2(font)),
        (b"cmap", cmap(font)),
        // Its `loca`, if it has one, has long offsets.
        (b"head", halves(head.chain([left, bottom, right, top, 0, 8, 2, 1, 0]))),
        (b"hhea", header(ascent, descent, widest)),
        (b"hmtx", halves(glyphs.iter().flat_map(|glyph| [glyph.width, bounds([glyph])[0]]))),
        (b"name", names(font)),
        (b"post", halves([3].into_iter().chain([0; 15]))),
    ];
    if font.has_vertical_metrics {
        let metrics =
            glyphs.iter().flat_map(|glyph| [glyph.height, glyph.origin - bounds([glyph])[3]]);
        tables.extend([
            (b"vhea", header(height / 2, height / 2, height)),
            (b"vmtx", halves(metrics)),
        ]);
    }
    if font.flavor == Flavor::TrueType {
        let (outlines, places) = glyf::write(&glyphs);
        // Room for more points, contours and parts than any probe has.
        let most = halves([1, 0, count, 200, 10, 200, 10, 2, 0, 0, 0, 0, 0, 0, 4, 1]);
        tables.extend([(b"glyf", outlines), (b"loca", words(places)), (b"maxp", most)]);
    } else {
        let own: Vec<_> =
            glyphs.iter().zip(0..).filter(|(glyph, _)| glyph.origin != ascent).collect();
        let origins = own.iter().flat_map(|&(glyph, index)| [index, glyph.origin]);
        let origins = halves([1, 0, ascent, own.len() as i32].into_iter().chain(origins));
        tables
            .extend([(b"CFF ", cff::write(font, &glyphs)), (b"maxp", halves([0, 0x5000, count]))]);
        tables.extend(font.has_vertical_metrics.then_some((b"VORG", origins)));
    }
    tables.sort();
    tables
}

/// A font whose list of tables starts at the byte `start` of its file.
fn face(font: &OpenType, start: usize) -> Vec<u8> {
    let (tables, mut body) = (tables(font), Vec::new());
    let mut list =
        if font.flavor == Flavor::TrueType { vec![0, 1, 0, 0] } else { b"OTTO".to_vec() };
    let count = tables.len() as i32;
    list.extend(halves([count].into_iter().chain(search_fields(count, 16))));
    for (tag, mut bytes) in tables {
        let (at, length) = (start + 12 + 16 * count as usize + body.len(), bytes.len());
        bytes.resize(length.next_multiple_of(4), 0);
        let sum = bytes
            .as_chunks()
            .0
            .iter()
            .fold(0_u32, |sum, &word| sum.wrapping_add(u32::from_be_bytes(word)));
        list.extend([&tag[..], &words([sum as usize, at, length])].concat());
        body.extend(bytes);
    }
    [list, body].concat()
}

/// One font, or a collection of several.
pub(super) fn write(fonts: &[&OpenType]) -> Vec<u8> {
    if let [font] = fonts {
        return face(font, 0);
    }
    let (mut header, mut body) =
        ([&b"ttcf"[..], &words([1 << 16, fonts.len()])].concat(), Vec::new());
    for font in fonts {
        let start = 12 + 4 * fonts.len() + body.len();
        header.extend(words([start]));
        body.extend(face(font, start));
    }
    [header, body].concat()
}
