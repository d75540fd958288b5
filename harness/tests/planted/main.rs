//! Measures the power of `check` and `fuzz` on planted faults.
//!
//! This program is both the test and the driver under test. The driver is written from the formats'
//! definitions, shares no code with the reference, and has one switch for each fault in `faults`.

mod bytes;
mod faults;
mod fonts;
mod job;
mod machine;
mod output;
mod specials;
mod trials;

use std::io::Write;
use std::process::ExitCode;
use std::{env, fs, io};

use bytes::{Fault, Stop};

fn drive(arguments: &[String]) -> io::Result<ExitCode> {
    let [fault, format, dpi, first_page, fonts, dvi, out] = arguments else {
        return Err(io::Error::other("expected seven arguments"));
    };
    let read = |entry: io::Result<fs::DirEntry>| {
        entry.and_then(|entry| {
            Ok((entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path())?))
        })
    };
    let files = fs::read_dir(fonts)?.map(read).collect::<io::Result<_>>()?;
    let (dpi, first_page) =
        (dpi.parse().map_err(io::Error::other)?, first_page.parse().map_err(io::Error::other)?);
    let (pages, warnings) = job::run(&fs::read(dvi)?, &files, dpi, first_page, Fault(fault));
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    match pages {
        Ok(pages) => {
            let mut out = io::BufWriter::new(fs::File::create(out)?);
            pages.iter().try_for_each(|page| {
                out.write_all(&if format == "trace" {
                    output::trace(page)
                } else {
                    output::pbm(page, dpi, Fault(fault))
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
    let arguments: Vec<_> = env::args().collect();
    if arguments.get(1).is_some_and(|word| word == "drive") {
        return drive(&arguments[2..]);
    }
    Ok(libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials::all()).exit_code())
}
