# Builds the pkgdown site of the installed package, into the folder given.

site <- file.path(getwd(), commandArgs(trailingOnly = TRUE)[1])
options(pkgdown.internet = FALSE)
pkgdown::build_site(
  override = list(destination = site),
  preview = FALSE,
  install = FALSE,
  new_process = FALSE
)
