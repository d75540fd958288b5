//! The inside of the `dvitrip` command.
//!
//! | Module | Job |
//! |---|---|
//! | `driver` | Driver files, presets, and running a program |
//! | `read` | Readers of output, which share no code with the reference's writers |
//! | `page` | What they yield: page images and lists of marks |
//! | `judge` | What a document demands, and whether a page meets it |
//! | `check` | One trial of a driver, the suite, and a user's own document |
//! | `report` | Results as text, JSON, JUnit, HTML and Markdown; baselines |
//! | `diff`, `fuzz`, `bench` | The commands of those names |
//! | `files`, `console`, `interrupt`, `family` | Files, the terminal, signals and child processes |
//! | `cli` | The command line |
//!
//! The command line is this package's interface. The library exists for the project's own goldens,
//! fuzz targets and benchmarks, and may change in any release.
//!
//! ```console
//! $ dvitrip check dvips --only 'level0.2.5'
//! ```

// They panic on a closed pipe, which `console` does not.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod bench;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod cli;
mod console;
#[doc(hidden)]
pub mod diff;
#[doc(hidden)]
pub mod driver;
mod family;
mod files;
mod fuzz;
mod interrupt;
#[doc(hidden)]
pub mod judge;
#[doc(hidden)]
pub mod page;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod report;
