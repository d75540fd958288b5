# shellcheck shell=bash
# What the scripts in this folder share.
set -euo pipefail
unset CDPATH

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
# The program's crate and those that it needs.
# shellcheck disable=SC2034
crates=(dvitrip-spec dvitrip-driver dvitrip-corpus dvitrip)

# The status is 2, since 1 from the action means that the driver is at fault.
die() {
    echo "${0##*/}: $*" >&2
    exit 2
}

# need PROGRAM ADVICE
need() { command -v "$1" >/dev/null || die "$1 is not on PATH; $2"; }
need_cargo() { need cargo "install Rust $(field harness/Cargo.toml rust-version) or later"; }
need_maturin() { need maturin "run 'pip install maturin'"; }
need_python() { need python3 "install Python 3"; }

# field MANIFEST KEY
field() { sed -n "s/^$2 = \"\(.*\)\"\$/\1/p" "$root/$1"; }
version() { field Cargo.toml version; }

# Prints the comment at the head of the running script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

absolute() { case $1 in /*) echo "$1" ;; *) echo "$PWD/$1" ;; esac }

# macOS has only shasum.
sha256() { if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi; }

# Sets `scratch` to a folder that goes when the script ends.
make_scratch() {
    scratch=$(absolute "$(mktemp -d)")
    trap 'rm -rf "$scratch"' EXIT
}

# Reads a builder's arguments, and sets `out` to the folder for what it builds.
read_folder() {
    case ${1-} in
        -h | --help) usage && exit ;;
        -*) die "there is no option $1; see --help" ;;
    esac
    [ $# -le 1 ] || die "expected one folder at most; see --help"
    out=$(absolute "${1:-$root/dist}")
    { mkdir -p "$out" && [ -w "$out" ]; } || die "cannot write into $out"
}

# Moves a finished file into `out`, with a checksum beside it, and prints its path.
deliver() {
    local name=${1##*/}
    mv -f "$1" "$out/$name"
    (cd "$out" && sha256 "$name" >"$name.sha256")
    echo "$out/$name"
}

# Builds this checkout as PREFIX/bin/dvitrip. Cargo runs in the checkout, so that the toolchain file
# of the caller's project does not apply.
install_checkout() {
    (cd "$root" && PATH=$1/bin:$PATH cargo install --locked --force --no-track --path harness --root "$1")
}

# One folder for every build, wherever cargo runs, so that the dependencies compile once.
CARGO_TARGET_DIR=$(absolute "${CARGO_TARGET_DIR:-$root/target}")
export CARGO_TARGET_DIR
