#!/bin/bash
# Puts each fuzz target in $OUT with its seeds, dictionary and options, as OSS-Fuzz and
# ClusterFuzzLite expect. Run from the root of the repository.
set -eu

# The seeds come from an ordinary build, without the sanitizer's flags.
RUSTFLAGS='' cargo campaign --seed
CARGO_PROFILE_RELEASE_LTO=off cargo fuzz build --release --debug-assertions --target-dir fuzz/target

for target in $(cargo fuzz list); do
    cp fuzz/target/*/release/"$target" "$OUT/"
    cp "fuzz/corpus/$target.options" "$OUT/"
    zip -qj "$OUT/${target}_seed_corpus.zip" "fuzz/corpus/$target"/seed-*
    if [ -f "fuzz/dictionaries/$target.dict" ]; then
        cp "fuzz/dictionaries/$target.dict" "$OUT/"
    fi
done
