//! Lets cargo-mutants use the suite as its test, as `docs/power.md` describes.
//!
//! With arguments, this is a driver made of the library as it now stands. Without, it has an
//! unchanged `dvitrip`, from PATH, judge that driver.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::{env, fs};

use dvitrip_driver::device::Pcl;
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::{Options, render};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if let [dvi, fonts, out, dpi, first_page] = &env::args().skip(1).collect::<Vec<_>>()[..] {
        let mut options = Options::default();
        (options.dpi, options.pages) = (dpi.parse()?, vec![first_page.parse()?..=usize::MAX]);
        let (bytes, mut fonts) = (fs::read(dvi)?, FontSearch::new([fonts.into()]));
        let mut device = Pcl::new(fs::File::create(out)?);
        render(&File::open(&bytes)?, &options, &mut fonts, &mut device, &mut |finding| {
            eprintln!("{finding}")
        })?;
        return Ok(ExitCode::SUCCESS);
    }
    let (folder, program) = (tempfile::tempdir()?, env::current_exe()?);
    let run =
        format!("[{program:?}, '{{dvi}}', '{{fonts}}', '{{out}}', '{{dpi}}', '{{first_page}}']");
    let claims = "output = 'pcl'\nfonts = ['tfm', 'pk', 'gf', 'pxl', 'vf']\nrounding = 'level0'\ntimeout = 5";
    fs::write(folder.path().join("mutant.toml"), format!("run = {run}\n{claims}"))?;
    let mut check = Command::new("dvitrip");
    let status = check
        .current_dir(&folder)
        .args(["check", "mutant.toml", "--strict", "--fail-fast"])
        .status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
