//! Runs the real `dvitrip` program on a driver with a planted fault.

use std::process::Command;
use std::{env, fs};

use dvitrip_driver::SpecialSet;
use libtest_mimic::Failed;
use serde_json::Value;
use tempfile::TempDir;

use crate::crop::OVERSAMPLE;
use crate::faults::Setup;
use crate::wrapper;

/// This program's path, as a TOML string.
fn program() -> Value {
    env::current_exe().expect("the test knows its own path").to_string_lossy().into()
}

/// The file of the test driver, with these further lines.
pub fn test_driver(fault: &str, setup: Setup, lines: &str) -> String {
    let (format, output, sets) = match setup {
        Setup::Images | Setup::Claimed => ("pbm", "pbm", "['tpic', 'tpic-shade', 'hosek']"),
        Setup::Colors => ("ppm", "pbm", "['color', 'hosek']"),
        Setup::Trace => ("trace", "trace", "['color']"),
        Setup::Cropped => ("cropped", "pbm", "['tpic', 'tpic-shade', 'hosek']"),
        Setup::Smoothed => ("smoothed", "pbm", "[]"),
    };
    let claim = match setup {
        Setup::Claimed => "rounding = 'level0'",
        Setup::Cropped => "cropped = true\ncrop_box = ['ink']",
        Setup::Smoothed => &format!("cropped = true\noversample = {OVERSAMPLE}"),
        _ => "",
    };
    let fonts = if lines.contains("fonts") {
        ""
    } else {
        "fonts = ['tfm', 'pk', 'gf', 'pxl', 'type1', 'vf']"
    };
    let run = format!(
        "[{}, 'drive', '{fault}', '{format}', '{{dpi}}', '{{first_page}}', '{{fonts}}', '{{dvi}}', '{{out}}']",
        program()
    );
    format!("run = {run}\noutput = '{output}'\nspecials = {sets}\n{fonts}\n{claim}\n{lines}")
}

/// The file of the test filter.
pub fn test_filter(fault: &str) -> String {
    format!(
        "run = [{}, 'filter', '{fault}', '{{dvi}}', '{{out}}']\noutput = 'dvi'\nfonts = []",
        program()
    )
}

/// The file of a preset, with the wrapper in the place of its program.
pub fn wrapped_preset(preset: &str, fault: &str) -> Result<String, Failed> {
    let path = format!("{}/presets/{preset}.toml", env!("CARGO_MANIFEST_DIR"));
    let mut file: toml::Value = toml::from_str(&fs::read_to_string(path)?)?;
    file["run"][0] = program().as_str().unwrap_or_default().into();
    let keys = file.as_table_mut().ok_or("the preset has no keys")?;
    let variables = keys.entry("env").or_insert(toml::Table::new().into());
    let variables = variables.as_table_mut().ok_or("its env is no table")?;
    variables.insert(wrapper::PROGRAM.into(), preset.into());
    variables.insert(wrapper::FAULT.into(), fault.into());
    Ok(toml::to_string(&file)?)
}

/// The reference behind the wrapper. `host` is its format, or `bare` for a trace and no claims.
pub fn wrapped_reference(host: &str, fault: &str) -> String {
    let (format, out) = match host {
        "pbm" | "png" => (host, format!("{{outdir}}/%d.{host}")),
        _ => ("trace", "{out}".into()),
    };
    let is_claimed = |set: &&SpecialSet| {
        host != "bare" && ![SpecialSet::PaperSizeLast, SpecialSet::PsFileCropped].contains(set)
    };
    let sets: Vec<_> = SpecialSet::ALL.iter().filter(is_claimed).map(|set| set.name()).collect();
    format!(
        "run = [{}, 'render', '{{dvi}}', '--to', '{format}', '-o', '{out}', '--fonts', '{{fonts}}',
                '--no-tex', '--dvips-landscape', '--eps-origin', 'postscript', '--pages', '{{first_page}}-']
         dialects = ['xdv-reflect', 'ptex', 'luatex', 'omega']
         output = '{format}'
         fonts = ['tfm', 'pk', 'vf']
         specials = {sets:?}
         env = {{ {} = {}, {} = '{fault}' }}",
        program(),
        wrapper::PROGRAM,
        Value::from(env!("CARGO_BIN_EXE_dvitrip")),
        wrapper::FAULT,
    )
}

/// The same as a postprocessor, which turns troff's output into pictures.
pub fn wrapped_renderer(format: &str, fault: &str) -> String {
    format!(
        "run = [{}, 'render', '{{input}}', '--to', '{format}', '-o', '{{outdir}}/%d.{format}',
                '--fonts', '{{fonts}}', '--no-tex']
         input = 'troff'
         output = '{format}'
         env = {{ {} = {}, {} = '{fault}' }}",
        program(),
        wrapper::PROGRAM,
        Value::from(env!("CARGO_BIN_EXE_dvitrip")),
        wrapper::FAULT,
    )
}

pub struct Ran {
    pub folder: TempDir,
    pub status: i32,
    pub printed: String,
}

pub fn dvitrip(command: &str, driver_file: &str, arguments: &[&str]) -> Result<Ran, Failed> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("planted.toml"), driver_file)?;
    let output = Command::new(env!("CARGO_BIN_EXE_dvitrip"))
        .current_dir(&folder)
        .args([command, "planted.toml"])
        .args(arguments)
        .output()?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    Ok(Ran { folder, status: output.status.code().unwrap_or(-1), printed })
}

pub fn is_failure(result: &Value) -> bool {
    ["fail", "crash", "timeout"].iter().any(|verdict| result["verdict"] == *verdict)
}

/// The results of `check --strict` on these cases, or on all if none is named. The exit status must
/// agree with them.
pub fn check(driver_file: &str, only: &[&str], flags: &[&str]) -> Result<Vec<Value>, Failed> {
    let mut arguments = [&["--strict", "--json", "report.json"], flags].concat();
    arguments.extend(only.iter().flat_map(|id| ["--only", id]));
    let Ran { folder, status, printed } = dvitrip("check", driver_file, &arguments)?;
    let report = fs::read(folder.path().join("report.json")).map_err(|_| &printed)?;
    let report: Value = serde_json::from_slice(&report).map_err(|_| &printed)?;
    let results = report["drivers"][0]["cases"].as_array().ok_or(&printed)?;
    let judged = results.iter().any(|result| result["verdict"] != "skip");
    let agrees = !judged || status == i32::from(results.iter().any(is_failure));
    if agrees {
        Ok(results.clone())
    } else {
        Err(format!("exit status {status}: {printed}").into())
    }
}
