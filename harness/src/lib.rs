//! The inside of the `dvitrip` command. Each module uses only those that come before it.
//!
//! | Module | Job |
//! |---|---|
//! | `text`, `machine`, `family`, `interrupt`, `files`, `console` | Text, cores, processes, signals, files and the terminal |
//! | `model` | The page model |
//! | `tolerance` | Every tolerance |
//! | `read`, `format` | Readers of output, and the table that has a row for each |
//! | `outcome` | Verdicts and their causes, as types |
//! | `expect` | What a document demands, from the reference |
//! | `compare` | Pairs two lists of marks; finds marks in a picture |
//! | `judge` | Whether a driver's page meets the demands |
//! | `subject` | Driver files, presets, and running a program |
//! | `check`, `diff`, `campaign`, `timing`, `render`, `lint`, `export` | One command's work each, with no printing |
//! | `report` | Causes in words; text, JSON, JUnit, HTML and Markdown; baselines |
//! | `cli` | Flags, printing and exit statuses |
//!
//! The command line is this package's interface. The library exists for the project's own goldens,
//! fuzz targets and benchmarks, and may change in any release.
//!
//! ```console
//! $ dvitrip check dvips --only 'level0.2.5'
//! ```

// They panic on a closed pipe, which `console` does not.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod campaign;
mod check;
mod compare;
mod console;
mod export;
mod family;
mod files;
mod interrupt;
mod lint;
mod machine;
mod render;
mod text;
mod timing;

#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod diff;
#[doc(hidden)]
pub mod expect;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod judge;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod outcome;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod subject;
#[doc(hidden)]
pub mod tolerance;
