#!/bin/sh
# Prints the first folder, of the PATH and then ~/.cargo/bin, whose Rust is new enough.

needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "$0")/Cargo.toml")
fault="cargo is not on the PATH"

is_new_enough() {
  report=$(PATH="$folder:$PATH" "$1" --version 2>/dev/null) ||
    { fault="'$1 --version' fails"; return 1; }
  found=$(echo "$report" | sed -n 's/^[a-z]* \([0-9]*\.[0-9]*\).*/\1/p')
  oldest=$(printf '%s\n%s\n' "$needed" "$found" | sort -t . -k 1,1n -k 2,2n | head -n 1)
  [ "$oldest" = "$needed" ] || { fault="this is $report, which is too old"; return 1; }
}

folders="$PATH:$HOME/.cargo/bin"
IFS=:
for folder in $folders; do
  if [ -x "$folder/cargo" ] && is_new_enough cargo && is_new_enough rustc; then
    echo "$folder"
    exit 0
  fi
done

echo "ERROR: rcens needs cargo and rustc $needed or later, but $fault." >&2
echo "Install or update Rust with rustup (https://rustup.rs), then install rcens again." >&2
exit 1
