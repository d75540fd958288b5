//! Measures the power of `check` and `fuzz` on planted faults.
//!
//! This program is both the test and the driver under test. The driver is written from the formats'
//! definitions, shares no code with the reference, and has one switch for each fault in `faults`.
//! It is also the `wrapper` that plants faults in real drivers, and a `filter`.

mod bytes;
mod charstring;
mod color;
mod command;
mod crop;
mod documented;
mod embedding;
mod faults;
mod filter;
mod fonts;
mod fuzzing;
mod gf_pxl;
mod hosek;
mod hosek_figures;
mod job;
mod listing;
mod machine;
mod map;
mod outline_faults;
mod outlines;
mod output;
mod script;
mod scripted_faults;
mod specials;
mod trials;
mod type1;
mod wrapper;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs, io};

use bytes::{Fault, Stop};
use job::Files;

/// Adds the files in a folder and below it, with `prefix` before their paths.
fn read_folder(folder: &Path, prefix: &str, files: &mut Files) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            read_folder(&entry.path(), &format!("{name}/"), files)?;
        } else {
            files.insert(name, fs::read(entry.path())?);
        }
    }
    Ok(())
}

fn drive(arguments: &[String]) -> io::Result<ExitCode> {
    let [fault, format, dpi, first_page, fonts, dvi, out] = arguments else {
        return Err(io::Error::other("expected seven arguments"));
    };
    let mut files = Files::new();
    read_folder(Path::new(fonts), "", &mut files)?;
    read_folder(Path::new("."), "./", &mut files)?;
    let (dpi, first_page): (i64, _) =
        (dpi.parse().map_err(io::Error::other)?, first_page.parse().map_err(io::Error::other)?);
    let shrink = if format == "smoothed" { crop::OVERSAMPLE } else { 1 };
    let dpi = dpi * shrink;
    let (pages, warnings) = job::run(&fs::read(dvi)?, &files, dpi, first_page, Fault(fault));
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    match pages {
        Ok(pages) => {
            let mut out = io::BufWriter::new(fs::File::create(out)?);
            pages.iter().try_for_each(|page| {
                out.write_all(&match format.as_str() {
                    "trace" => output::trace(page),
                    "cropped" | "smoothed" => crop::picture(page, dpi, shrink, Fault(fault)),
                    _ => output::picture(page, dpi, format == "ppm", Fault(fault)),
                })
            })?;
            out.flush().map(|()| ExitCode::SUCCESS)
        }
        Err(Stop::Fatal(why)) => {
            // As dvilj does, it hides the failure from its exit status.
            eprintln!("fatal: {why}");
            Ok(ExitCode::SUCCESS)
        }
        Err(Stop::Crash) => std::process::abort(),
        Err(Stop::Hang) => loop {
            std::thread::park();
        },
    }
}

fn main() -> io::Result<ExitCode> {
    if let Ok(program) = env::var(wrapper::PROGRAM) {
        return wrapper::run(&program);
    }
    let arguments: Vec<_> = env::args().collect();
    if arguments.get(1).is_some_and(|word| word == "drive") {
        return drive(&arguments[2..]);
    }
    if let [_, word, fault, dvi, out] = &arguments[..]
        && word == "filter"
    {
        return fs::write(out, filter::copy(&fs::read(dvi)?, fault)?).map(|()| ExitCode::SUCCESS);
    }
    Ok(libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials::all()).exit_code())
}
