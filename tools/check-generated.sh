#!/bin/sh
# Fails if the wrappers, NAMESPACE or the help pages differ from what `make docs` would write.
set -eu

copy=build/generated
rm -rf "$copy"
mkdir -p "$copy"
cp -R DESCRIPTION R "$copy"
Rscript tools/document.R "$copy" > build/generated.log 2>&1 || { cat build/generated.log; exit 1; }

for path in R NAMESPACE man; do
  diff -r -x figures "$path" "$copy/$path" || { echo "$path is stale: run 'make docs'." >&2; exit 1; }
done
