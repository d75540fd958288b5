//! The formats of output: their readers, their writers, and `dvitrip diff`.

#[path = "../common/mod.rs"]
mod common;
mod convert;
mod damage;
mod diff;
mod grodvi;
mod limits;
mod meta;
mod pcl;
mod support;
mod troff;
mod vector;
mod writers;
