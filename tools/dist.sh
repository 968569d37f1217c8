#!/bin/sh
# Builds build/rcens_<version>.tar.gz, which carries the Rust crates and installs offline.
set -eu

root=$(pwd)
stage=$root/build/stage/rcens
rm -rf "$root/build/stage" "$root"/build/rcens_*.tar.gz
mkdir -p "$stage"
tar -cf - --exclude=./build --exclude=./.git --exclude=./src/rust/target --exclude='*.[oa]' \
  --exclude='*.so' . | tar -xf - -C "$stage"

# Vignettes are built first, with the working copy's compiled crates; the archive goes in after.
cd "$root/build/stage"
R CMD build rcens
rm -rf rcens
tar -xzf rcens_*.tar.gz

cd "$stage/src/rust"
# The core's own tests need crates that no user does.
rm -rf core/tests
sed '/^\[dev-dependencies\]/,$d' core/Cargo.toml > core/Cargo.toml.new
mv core/Cargo.toml.new core/Cargo.toml
cargo vendor --quiet vendor > /dev/null
Rscript "$root/tools/credit-crates.R" vendor "$stage/inst/COPYRIGHTS"
# No build reads a crate's tests or examples. Cargo wants the list of checksums emptied to match.
rm -rf vendor/*/tests vendor/*/benches vendor/*/examples vendor/*/data vendor/*/.github \
  vendor/*/Cargo.lock vendor/*/CHANGELOG.md
for sums in vendor/*/.cargo-checksum.json; do
  sed 's/"files": *{[^}]*}/"files":{}/' "$sums" > "$sums.new"
  mv "$sums.new" "$sums"
done
XZ_OPT=-9 tar -cJf vendor.tar.xz vendor
rm -rf vendor

cd "$root/build/stage"
tar -czf "$root/build/$(echo rcens_*.tar.gz)" rcens
echo "Built $(ls "$root"/build/rcens_*.tar.gz)"
