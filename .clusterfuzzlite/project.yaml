language: rust
# Rust has no other engine or sanitizer here. A coverage build needs no entry.
fuzzing_engines:
  - libfuzzer
sanitizers:
  - address
architectures:
  - x86_64
