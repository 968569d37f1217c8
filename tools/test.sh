#!/bin/sh
# Runs the Rust tests, then the R tests, and ends with one count of both. Arguments go to cargo.
set -u

cargo test "$@" --package rcens-core > build/cargo-test.log 2>&1
cargo_status=$?
grep -v '^ *\(Compiling\|Download\)' build/cargo-test.log

rm -f build/testthat.count
NOT_CRAN=true Rscript tools/test.R build/testthat.count
r_status=$?

{
  sed -n 's/^test result: .* \([0-9]*\) passed; \([0-9]*\) failed.*/\1 \2/p' build/cargo-test.log
  cat build/testthat.count
} | awk -v broken=$((cargo_status != 0 || r_status != 0)) '
  { passed += $1; failed += $2 }
  END { if (broken && !failed) failed = 1; print passed " passed, " failed " failed" }
' | tee build/test.count

[ "$cargo_status" = 0 ] && [ "$r_status" = 0 ]
