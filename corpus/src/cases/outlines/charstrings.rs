//! The commands that draw a glyph, and its hints. In each case B is the glyph in question.

use super::{STEP, STEP_LINES, Suite, abc, with_b};

/// A case whose B has this charstring, but for its `endchar`, and draws this path.
fn glyph(s: &mut Suite, name: &str, says: &str, commands: &str, path: &str) {
    let face = with_b(&format!("{commands} endchar"), path);
    s.case(format!("type1/{name}"), says, move |d| abc(d, face.clone()));
}

/// The same for a glyph that starts at its reference point, and has one contour.
fn contour(s: &mut Suite, name: &str, says: &str, commands: &str, path: &str) {
    let commands = format!("0 1000 hsbw 0 hmoveto {commands} closepath");
    glyph(s, name, says, &commands, &format!("M0 0 {path} Z"));
}

fn starts(s: &mut Suite) {
    for (name, says, start, corner) in [
        ("side-bearing", "A path starts from the side bearing", "300 1000 hsbw 0 hmoveto", "300 0"),
        (
            "side-bearing-negative",
            "A side bearing may be negative",
            "-90 1000 hsbw 0 hmoveto",
            "-90 0",
        ),
        (
            "sbw",
            "sbw raises the point from which a path starts",
            "0 200 1000 0 sbw 0 hmoveto",
            "0 200",
        ),
        ("hmoveto", "hmoveto moves across", "0 1000 hsbw 300 hmoveto", "300 0"),
        ("vmoveto", "vmoveto moves up or down", "0 1000 hsbw -300 vmoveto", "0 -300"),
        ("rmoveto", "rmoveto moves both ways", "0 1000 hsbw 300 -200 rmoveto", "300 -200"),
    ] {
        let path = format!("M{corner} h600 v200 h-400 v500 h-200 Z");
        glyph(s, name, says, &format!("{start} {STEP_LINES}"), &path);
    }
}

fn segments(s: &mut Suite) {
    for (name, says, commands, path) in [
        (
            "rlineto",
            "rlineto draws a sloping line",
            "700 200 rlineto -400 400 rlineto",
            "L700 200 L300 600",
        ),
        (
            "rrcurveto",
            "Each point of rrcurveto counts from the one before",
            "700 hlineto 50 300 -250 350 -500 50 rrcurveto",
            "H700 C750 300 500 650 0 700",
        ),
        (
            "vhcurveto",
            "vhcurveto starts upright and ends level",
            "700 hlineto 450 -200 150 -500 vhcurveto",
            "H700 C700 450 500 600 0 600",
        ),
        (
            "hvcurveto",
            "hvcurveto starts level and ends upright",
            "450 250 200 400 hvcurveto -700 hlineto",
            "C450 0 700 200 700 600 H0",
        ),
        (
            "div",
            "div gives the quotient of two numbers",
            "1000 2 div hlineto 200 vlineto -900 3 div hlineto 500 vlineto -200 hlineto",
            "H500 V200 H200 V700 H0",
        ),
        (
            "five-byte-number",
            "A number beyond 1131 has five bytes",
            "600 hlineto 200 vlineto -400 hlineto 1132 vlineto -200 hlineto -1200 vlineto",
            "H600 V200 H200 V1332 H0 V132",
        ),
    ] {
        contour(s, name, says, commands, path);
    }
    s.case("type1/div-large", "The operands of div may lie beyond 32,000", |d| {
        let commands = STEP_LINES.replacen("600", "6000000 10000 div", 1);
        let face = with_b(&format!("0 1000 hsbw 0 hmoveto {commands} endchar"), STEP);
        abc(d.needs("type1/div").needs("type1/five-byte-number"), face)
    });
    s.case("type1/div-fraction", "The fractions that div gives add up", |d| {
        let commands = STEP_LINES.replacen("600 hlineto", &"48 5 div hlineto ".repeat(60), 1);
        let commands = format!("0 1000 hsbw 0 hmoveto 24 hlineto {commands} endchar");
        abc(d.needs("type1/div"), with_b(&commands, STEP))
    });
    let commands = STEP_LINES.replacen("600 hlineto", &"1 hlineto ".repeat(600), 1);
    let says = "A charstring has more than 1200 bytes";
    glyph(s, "long-charstring", says, &format!("0 1000 hsbw 0 hmoveto {commands}"), STEP);
    s.case("type1/deep", "A glyph hangs two ems below its baseline", |d| {
        let commands = "0 1000 hsbw 0 hmoveto -1000 vlineto 200 hlineto -1000 vlineto 300 hlineto \
                        1100 vlineto -200 hlineto 900 vlineto closepath endchar";
        abc(d, with_b(commands, "M0 0 V-1000 H200 V-2000 H500 V-900 H300 V0 Z"))
    });
    glyph(s, "blank", "A glyph may draw nothing", "0 1000 hsbw", "");
}

fn contours(s: &mut Suite) {
    let step = format!("0 1000 hsbw 0 hmoveto {STEP_LINES}");
    s.case("type1/closepath", "closepath leaves the current point where it is", {
        let commands =
            format!("{step} 400 hmoveto -300 vlineto 200 hlineto 300 vlineto closepath endchar");
        move |d| abc(d, with_b(&commands, &format!("{STEP} M400 700 V400 H600 V700 Z")))
    });
    let second = |s: &mut Suite, name: &str, says: &str, commands: &str, path: &str| {
        // The first contour ends at its start, so the rule of type1/closepath does not matter.
        let first =
            "0 1000 hsbw 0 hmoveto 600 hlineto 700 vlineto -600 hlineto -700 vlineto closepath";
        let commands = format!("{first} 100 100 rmoveto {commands} closepath endchar");
        let face = with_b(&commands, &format!("M0 0 H600 V700 H0 Z M100 100 {path} Z"));
        s.case(format!("type1/{name}"), says, move |d| abc(d.needs("type1/rmoveto"), face.clone()));
    };
    s.clause("type1.fill");
    let says = "A clockwise contour is a hole";
    second(s, "counter", says, "300 vlineto 300 hlineto -300 vlineto", "V400 H400 V100");
    s.clause("type1.overlap");
    let says = "Where two contours overlap, there is ink";
    second(s, "overlap", says, "700 hlineto 300 vlineto -700 hlineto", "H800 V400 H100");
}

fn hints(s: &mut Suite) {
    let says = "Hints for stems draw nothing";
    let commands = format!("0 1000 hsbw 0 200 hstem 0 200 vstem 0 hmoveto {STEP_LINES}");
    glyph(s, "stems", says, &commands, STEP);
    let says = "Hints for three even stems draw nothing";
    // At 300 dpi these edges lie on whole pixels, so that a rasteriser has no cause to move them.
    let bar = "96 vlineto -400 hlineto 205 vlineto 400 hlineto";
    let commands = format!(
        "0 1000 hsbw 0 96 301 96 602 96 hstem3 0 hmoveto 600 hlineto {bar} {bar} \
         96 vlineto -600 hlineto closepath"
    );
    let path = "M0 0 H600 V96 H200 V301 H600 V397 H200 V602 H600 V698 H0 Z";
    glyph(s, "three-stems", says, &commands, path);
    let says = "The contour between two dotsection commands is drawn";
    let commands = format!("0 1000 hsbw dotsection 0 hmoveto {STEP_LINES} dotsection");
    glyph(s, "dotsection", says, &commands, STEP);
}

pub(super) fn add(s: &mut Suite) {
    starts(s.clause("type1.charstring"));
    segments(s);
    contours(s);
    hints(s.clause("type1.hints"));
}
