#!/bin/sh
# Runs the Rust tests, and R CMD check with all R tests, on the newest R and the oldest Rust that
# the package allows. Both come from conda-forge, with the R packages named as arguments.
set -eu

root=$(pwd)
prefix=$root/build/newest
rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)
command -v micromamba >/dev/null 2>&1 ||
  { echo "Install micromamba (https://mamba.readthedocs.io); then try again." >&2; exit 1; }

[ -x "$prefix/bin/R" ] || micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge \
  r-base "rust=$rust" qpdf $(for name in cli knitr rmarkdown "$@"; do echo "r-$name"; done)
within() { env -u R_LIBS micromamba run --prefix "$prefix" "$@"; }
within R --version | head -n 1

within cargo test --manifest-path src/rust/Cargo.toml --target-dir "$prefix/cargo" --locked \
  --package rcens-core --quiet

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# Without UserNM this R finds no nm, and so checks no symbols.
UserNM=$(ls "$prefix"/bin/*-nm | head -n 1) NOT_CRAN=true _R_CHECK_FORCE_SUGGESTS_=false \
  _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  within R CMD check --as-cran --no-manual "$root"/build/rcens_*.tar.gz ||
  { tail -n 80 rcens.Rcheck/tests/*.fail; exit 1; }
! grep -q '^Status:.*\(WARNING\|ERROR\)' rcens.Rcheck/00check.log
