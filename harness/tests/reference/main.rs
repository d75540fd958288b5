//! The reference driver as a program, against outside programs and their recorded output.

mod dviplus;
mod dvips;
mod dvitype;
mod fonts;
mod lint;
mod render;
mod specials;
mod support;
