#![cfg_attr(fuzzing, no_main)]

dvitrip_fuzz::target!(cmap);
