//! Compares two outputs by their marks.
