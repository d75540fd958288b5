//! The commands that run drivers, as a user meets them.

mod baselines;
mod bench;
mod browser;
mod catalog;
#[path = "../common/mod.rs"]
mod common;
mod documents;
mod driver_files;
mod fuzz;
mod gate;
mod graphics;
mod green;
mod landscape;
mod maps;
mod misses;
mod nothing_lost;
mod peers;
mod processes;
mod stored;
mod support;
mod twins;
mod user_document;
