#!/bin/sh
# Installs the package as users do, outside the checkout, and runs the README's example on each
# installation. Also runs R CMD check on the tarball, with any CHECK_FLAGS.
set -eu

root=$(pwd)
tarball=$(ls "$root"/build/rcens_*.tar.gz)
[ "$(wc -c < "$tarball")" -le 3000000 ] || { echo "The tarball is above 3 MB." >&2; exit 1; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset RCENS_TARGET
cd "$work"
mkdir from-tarball from-git home

awk '/^```r$/ { block++; inside = 1; next } /^```$/ { inside = 0 } inside && block == 1' \
  "$root/README.md" > example.R
grep -q rcens_study example.R

# An installation that fails only warns, so the example says where the package must be.
run_example() {
  Rscript -e "library(rcens, lib.loc = '$work/$1'); pdf(NULL); source('example.R', print.eval = TRUE)"
}

logged() {
  "$1" > "$1.log" 2>&1 &
  wait $! || { tail -n 40 "$1.log"; echo "$1 failed." >&2; return 1; }
  echo "$1: ok"
}

from_tarball() {
  RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup} HOME=$work/home CARGO_HOME=$work/home/cargo \
    CARGO_NET_OFFLINE=true \
    Rscript -e "install.packages('$tarball', lib = 'from-tarball', repos = NULL)"
  [ -z "$(ls -A home)" ] || { echo "The installation wrote outside its build folder."; exit 1; }
  [ -f from-tarball/rcens/doc/methods.html ] || { echo "The vignettes are missing."; exit 1; }
  run_example from-tarball
}

from_git() {
  Rscript -e "remotes::install_git('file://$root', lib = 'from-git', git = 'external', upgrade = 'never', force = TRUE)"
  run_example from-git
}

# The two installations take about as long as the check, so they run beside it.
{ logged from_tarball && logged from_git; } &
installations=$!

# The remote checks need the network, and the PDF manual needs TeX.
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran --no-manual ${CHECK_FLAGS:-} "$tarball" ||
  { wait $installations || true; tail -n 60 rcens.Rcheck/tests/*.fail; exit 1; }
wait $installations
! grep -q '^Status:.*\(WARNING\|ERROR\)' rcens.Rcheck/00check.log
