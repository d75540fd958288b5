# A tag makes a draft release. A run by hand only builds and checks.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

env:
  MATURIN: maturin==1.16.0

jobs:
  binaries:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, arch: x86_64 }
          - { runner: ubuntu-24.04-arm, arch: aarch64 }
    runs-on: ${{ matrix.runner }}
    # A binary may need a glibc as new as its builder's, and this one is 2.28.
    container: quay.io/pypa/manylinux_2_28_${{ matrix.arch }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: dtolnay/rust-toolchain@1.95.0
      - run: echo /opt/python/cp312-cp312/bin >>"$GITHUB_PATH"
      - run: dnf install -y ghostscript
      - run: pip install "$MATURIN"
      - run: packaging/verify archive wheel
      - uses: actions/upload-artifact@v6
        with:
          name: dist-${{ matrix.arch }}
          path: dist
          if-no-files-found: error

  sources:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          # `cargo install --git` clones this clone.
          fetch-depth: 0
          persist-credentials: false
      - if: github.ref_type == 'tag'
        run: packaging/check-tag "$GITHUB_REF_NAME"
      - uses: dtolnay/rust-toolchain@1.95.0
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends ghostscript
      - run: pipx install "$MATURIN"
      - run: packaging/verify git crates sdist
      - uses: actions/upload-artifact@v6
        with:
          name: dist-sources
          path: dist
          if-no-files-found: error

  action:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends texlive-binaries texlive-base
      - uses: ./
        with:
          drivers: dvitype
          baseline: .ci/baseline.txt

  draft:
    if: github.event_name == 'push'
    needs: [binaries, sources, action]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
