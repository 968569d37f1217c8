# Prints the Rust target that links with this R for Windows.

uses_llvm <- R.version$arch == "aarch64" || any(grepl("clang", Sys.getenv("R_COMPILED_BY")))
cat(R.version$arch, "-pc-windows-", if (uses_llvm) "gnullvm" else "gnu", sep = "")
