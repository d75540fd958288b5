//! Has Ghostscript paint an EPS or PDF file.
//!
//! It runs with `-dSAFER`, and gets the file on standard input, so that no name reaches it.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use kurbo::{Rect, Size};

use super::source::rectangle;
use super::{Format, PageBox, Pixmap, Refusal, Selection};
use crate::diagnostic::quoted;
use crate::limits;

/// The bytes that are kept of its messages.
const LOG_BYTES: u64 = 1 << 20;

/// `DVITRIP_GS`, or else `gs`.
pub fn program() -> OsString {
    let name = std::env::var_os("DVITRIP_GS").unwrap_or_else(|| "gs".into());
    // It may run in another folder.
    let is_path = name.as_encoded_bytes().contains(&b'/');
    if is_path { std::path::absolute(&name).map_or(name, Into::into) } else { name }
}

fn drained(pipe: Option<impl Read>, most: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    // What breaks off shows as a broken picture.
    let _ = pipe.map(|mut pipe| {
        pipe.by_ref().take(most).read_to_end(&mut bytes).and(io::copy(&mut pipe, &mut io::sink()))
    });
    bytes
}

/// Its output and its messages. `arguments` name `-` where `input` belongs.
fn run(arguments: &[String], input: &[u8]) -> Result<[Vec<u8>; 2], Refusal> {
    let mut command = Command::new(program());
    command.args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sstdout=%stderr"]).args(arguments);
    // It would read this before our flags.
    command.env_remove("GS_OPTIONS");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| {
        Refusal::Unpainted(format!("Ghostscript ({}) cannot be run: {error}", program().display()))
    })?;
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (status, [output, log]) = std::thread::scope(|scope| {
        scope.spawn(move || stdin.map(|mut pipe| pipe.write_all(input)));
        let output = scope.spawn(|| drained(stdout, limits::IMAGE_BYTES));
        let log = scope.spawn(|| drained(stderr, LOG_BYTES));
        let end = Instant::now() + Duration::from_secs(limits::IMAGE_SECONDS);
        while matches!(child.try_wait(), Ok(None)) && Instant::now() < end {
            std::thread::sleep(Duration::from_millis(2));
        }
        let status = child.try_wait().ok().flatten();
        let _ = child.kill().and(child.wait());
        (status, [output, log].map(|thread| thread.join().unwrap_or_default()))
    });
    match status {
        Some(status) if status.success() => Ok([output, log]),
        Some(_) => Err(complaint(&log)),
        None => Err(Refusal::Limit(format!("takes Ghostscript over {} s", limits::IMAGE_SECONDS))),
    }
}

fn complaint(log: &[u8]) -> Refusal {
    let mut lines = log.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let line = lines.find(|line| !line.is_empty()).unwrap_or_default();
    Refusal::Broken(format!("is refused by Ghostscript: {}", quoted(line)))
}

fn paint(area: Rect, size: Size, own: &[String], input: &[u8]) -> Result<Pixmap, Refusal> {
    let [across, down] = [size.width / area.width(), size.height / area.height()].map(|n| n * 72.0);
    let device = [
        "-sDEVICE=pngalpha".to_owned(),
        "-sOutputFile=-".to_owned(),
        "-dUseFastColor".to_owned(),
        "-dFIXEDMEDIA".to_owned(),
        format!("-g{}x{}", size.width, size.height),
        format!("-r{across:.4}x{down:.4}"),
    ];
    let [output, log] = run(&[&device, own].concat(), input)?;
    if output.is_empty() { Err(complaint(&log)) } else { Pixmap::decode(Format::Png, &output) }
}

pub(super) fn paint_eps(code: &[u8], area: Rect, size: Size) -> Result<Pixmap, Refusal> {
    let (x, y) = (-area.x0, -area.y0);
    let before = format!(
        "{x:.4} {y:.4} translate /showpage {{}} def /erasepage {{}} def /setpagedevice {{pop}} def \
         /letter {{}} def /a4 {{}} def /legal {{}} def"
    );
    let after = "systemdict /showpage get exec";
    paint(area, size, &["-c", &before, "-f", "-", "-c", after].map(str::to_owned), code)
}

impl PageBox {
    fn name(self) -> &'static str {
        ["MediaBox", "CropBox", "ArtBox", "TrimBox", "BleedBox"][self as usize]
    }
}

fn only_page(page: u32) -> [String; 2] {
    [format!("-dFirstPage={page}"), format!("-dLastPage={page}")]
}

/// `area` is the page's box.
pub(super) fn paint_pdf(
    file: &[u8],
    Selection { page, page_box }: Selection,
    area: Rect,
    size: Size,
) -> Result<Pixmap, Refusal> {
    let own = [format!("-dUse{}", page_box.name()), "-dShowAnnots=false".into(), "-".into()];
    paint(area, size, &[&only_page(page)[..], &own].concat(), file)
}

/// The box of a page, as it is shown; `None` without Ghostscript. One that is turned keeps its lower
/// left corner, as in dvipdfmx.
pub(super) fn page_area(file: &[u8], selection: Selection) -> Result<Option<Rect>, Refusal> {
    let own = ["-dNODISPLAY", "-dPDFINFO", "-"].map(str::to_owned);
    let log = match run(&[&only_page(selection.page)[..], &own].concat(), file) {
        Err(Refusal::Unpainted(_)) => return Ok(None),
        ran => ran?[1].clone(),
    };
    let (log, start) = (String::from_utf8_lossy(&log), format!("Page {} ", selection.page));
    let line = log.lines().find(|line| line.starts_with(&start));
    let lacking =
        || Refusal::Broken(format!("has no page {} that Ghostscript can read", selection.page));
    let line = line.ok_or_else(lacking)?;
    let named =
        |one: PageBox| rectangle(line.split_once(&format!("{}:", one.name()))?.1.as_bytes());
    let area = [selection.page_box, PageBox::Crop, PageBox::Media].into_iter().find_map(named);
    let area = area.ok_or_else(lacking)?;
    let is_sideways = ["Rotate = 90", "Rotate = 270"].iter().any(|turn| line.contains(turn));
    Ok(Some(if is_sideways { area.with_size((area.height(), area.width())) } else { area }))
}
