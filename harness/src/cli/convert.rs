//! `render` and `lint` for input other than DVI and fonts.
