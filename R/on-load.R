.onLoad <- function(libname, pkgname) {
  rs_set_adapter(custom_callback)
  defaults$families <- rs_families()
  checking <- any(nzchar(Sys.getenv(c("_R_CHECK_PACKAGE_NAME_", "_R_CHECK_LIMIT_CORES_"))))
  defaults$threads <- if (checking) min(2, rs_threads(0)) else 0
}
