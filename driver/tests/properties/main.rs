//! Properties of the reference, against models that share no code with it.

mod arithmetic;
mod documents;
mod formats;
mod positions;
mod runs;
mod specials;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..Config::default() }
}
