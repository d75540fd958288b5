//! The commands that run drivers, as a user meets them.

mod baselines;
mod bench;
mod browser;
mod catalog;
mod driver_files;
mod fuzz;
mod gate;
mod green;
mod misses;
mod nothing_lost;
mod own;
mod peers;
mod processes;
mod stored;
mod support;
