//! The engine that compares pages, under `check`, `diff`, `fuzz`, `bench` and the goldens.
//!
//! | The marks of one page are held against | By |
//! |---|---|
//! | A list | [`Pairing`], which says whether two marks agree, and [`Pool`], which finds partners |
//! | Drawings | [`Recogniser`], which makes a list of them by their `likeness` to the `shapes` of glyphs, and by what is `known` |
//! | A picture | [`Sought`], which says what ink a mark leaves where, and `search`, which finds it |
//!
//! Where both pages are pictures, the ink of the first says more than its marks do. `pictures` then
//! starts from the pixels that differ, and puts them down to each [`Sought`]. How near is near enough
//! is in `tolerance`.

mod bold;
mod grid;
mod index;
mod known;
mod likeness;
mod lists;
pub mod near;
pub mod pictures;
mod pool;
mod recognise;
pub mod search;
mod shapes;
mod sought;

pub use index::Index;
pub use likeness::{distortion, is_same};
pub use lists::{Frame, Off, Pairing, Unlike};
pub use pool::Pool;
pub use recognise::Recogniser;
pub use sought::{Sought, Stamps};
