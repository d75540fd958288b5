//! The commands that run drivers, as a user meets them.

mod baselines;
mod bench;
mod browser;
mod catalog;
#[path = "../common/mod.rs"]
mod common;
mod cropped;
mod dialects;
mod documents;
mod driver_files;
mod failure_folders;
mod fuzz;
mod gate;
mod graphics;
mod green;
mod help;
mod html;
mod landscape;
mod maps;
mod misses;
mod nothing_lost;
mod peers;
mod plug_in;
mod processes;
mod residents;
mod stored;
mod suffix;
mod support;
mod troff;
mod twins;
mod user_document;
