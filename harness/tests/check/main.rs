//! The commands that run drivers, as a user meets them.

mod bench;
mod browser;
mod catalog;
mod driver_files;
mod fuzz;
mod gate;
mod own;
mod peers;
mod processes;
mod stored;
mod support;
