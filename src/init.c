/* Registers the package's routines with R. */

#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

SEXP rcens_resume_jump(SEXP arguments);
void R_init_rcens_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

/* extendr owns the table of .Call routines, so this one uses .External. */
static const R_ExternalMethodDef external_routines[] = {
    {"C_resume_jump", (DL_FUNC)&rcens_resume_jump, 1}, {NULL, NULL, 0}};

void R_init_rcens(DllInfo *dll) {
  register_extendr_panic_hook();
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_init_rcens_extendr(dll);
  R_useDynamicSymbols(dll, FALSE);
}
