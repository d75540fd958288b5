//! The PCL, troff and metafile formats: their readers, their writers, and `dvitrip diff`.

mod meta;
mod pcl;
mod support;
