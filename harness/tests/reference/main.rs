//! The reference driver as a program, against outside programs and their recorded output.

mod asking;
#[path = "../common/mod.rs"]
mod common;
mod dialects;
mod dviplus;
mod dvips;
mod dvitype;
mod font_search;
mod fonts;
mod included_pcl;
mod latex;
mod lint;
mod outlines;
mod render;
mod specials;
mod support;
