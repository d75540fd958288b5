#!/bin/bash
# Puts each fuzz target in $OUT with its seeds, dictionary and options, as OSS-Fuzz and
# ClusterFuzzLite expect. Run from the root of the repository.
set -eu

# The seeds come from an ordinary build, without the sanitizer's flags.
RUSTFLAGS='' cargo campaign --seed

# For coverage, the image replaces every `cargo fuzz` command with a plain `cargo build`,
# which ignores its flags and leaves its programs here too.
export CARGO_TARGET_DIR="$PWD/fuzz/target"
programs="$CARGO_TARGET_DIR/x86_64-unknown-linux-gnu/release"
if [ "${SANITIZER:-}" = coverage ]; then
    # Optimisation blurs which lines ran, and our own profile asks for some.
    export CARGO_PROFILE_DEV_OPT_LEVEL=0
fi
CARGO_PROFILE_RELEASE_LTO=off cargo fuzz build --release --debug-assertions

for source in fuzz/fuzz_targets/*.rs; do
    target=$(basename "$source" .rs)
    cp "$programs/$target" "fuzz/corpus/$target.options" "$OUT/"
    zip -qj "$OUT/${target}_seed_corpus.zip" "fuzz/corpus/$target"/seed-*
    if [ -f "fuzz/dictionaries/$target.dict" ]; then
        cp "fuzz/dictionaries/$target.dict" "$OUT/"
    fi
done
