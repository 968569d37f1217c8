#!/bin/sh
# Builds the Rust library into the folder given first. Other arguments go to cargo.
# Run from src/. With the crates vendored, as in the source package, it needs no network and
# writes only under that folder.
set -eu

target=$1
shift
folder=$(sh rust/find-rust.sh)
PATH="$folder:$PATH"
mkdir -p "$target"

if [ -f rust/vendor.tar.xz ]; then
  tar -xJf rust/vendor.tar.xz -C "$target"
  CARGO_HOME="$(cd "$target" && pwd)/home"
  export CARGO_HOME
  mkdir -p "$CARGO_HOME"
  printf '[source.crates-io]\nreplace-with = "vendored"\n[source.vendored]\ndirectory = "vendor"\n' \
    > "$CARGO_HOME/config.toml"
  set -- --offline "$@"
  trap 'rm -rf "$target/vendor" "$target/home"' EXIT
fi

cargo build --lib --release --locked --jobs 2 --manifest-path rust/Cargo.toml \
  --target-dir "$target" "$@"
