/* The calls into R that may longjmp, made safe for Rust to use: see rust/src/host.rs. */

#include <R.h>
#include <Rinternals.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

/* Vectors this long may not fit in memory, and gain from huge pages. */
#define LARGE_LENGTH (1 << 19)

static void return_to_guard(void *guard, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)guard, 1);
}

/* The value of `body`, or, with `jumped` set, the token that resumes its jump. */
static SEXP guarded(SEXP (*body)(void *), void *data, bool *jumped) {
  SEXP token = PROTECT(R_MakeUnwindCont());
  jmp_buf guard;
  if (setjmp(guard)) {
    *jumped = true;
    UNPROTECT(1);
    return token;
  }
  SEXP value = R_UnwindProtect(body, data, return_to_guard, &guard, token);
  /* The token's reference would make R copy the value before its first change. */
  SETCAR(token, R_NilValue);
  UNPROTECT(1);
  return value;
}

SEXP rcens_resume_jump(SEXP arguments) {
  R_ContinueUnwind(CADR(arguments));
  return R_NilValue;
}

static SEXP evaluate(void *call) {
  SEXP scope = R_BaseEnv;
  if (TYPEOF(CAR((SEXP)call)) == SYMSXP) {
    scope = R_FindNamespace(PROTECT(Rf_mkString("rcens")));
    UNPROTECT(1);
  }
  return Rf_eval((SEXP)call, scope);
}

SEXP rcens_eval(SEXP call, bool *jumped) { return guarded(evaluate, call, jumped); }

static SEXP check_interrupt(void *unused) {
  R_CheckUserInterrupt();
  return R_NilValue;
}

SEXP rcens_check_interrupt(bool *jumped) { return guarded(check_interrupt, NULL, jumped); }

typedef struct {
  SEXPTYPE type;
  R_xlen_t length;
} Request;

static SEXP allocate(void *request) {
  return Rf_allocVector(((Request *)request)->type, ((Request *)request)->length);
}

static SEXP refuse(SEXP condition, void *unused) { return R_NilValue; }

/* Faulting in small pages costs more than drawing the sample that fills them. */
void rcens_prefer_huge_pages(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const uintptr_t page = 1 << 21;
  uintptr_t first = ((uintptr_t)start + page - 1) & ~(page - 1);
  uintptr_t end = ((uintptr_t)start + bytes) & ~(page - 1);
  if (first < end) madvise((void *)first, end - first, MADV_HUGEPAGE);
#endif
}

static SEXP allocate_large(void *request) {
  SEXP vector = R_tryCatchError(allocate, request, refuse, NULL);
  size_t length = Rf_xlength(vector);
  if (TYPEOF(vector) == REALSXP) rcens_prefer_huge_pages(REAL(vector), length * sizeof(double));
  if (TYPEOF(vector) == INTSXP) rcens_prefer_huge_pages(INTEGER(vector), length * sizeof(int));
  return vector;
}

/* An uninitialised vector, or NULL if there is no room for it. */
SEXP rcens_allocate(bool integer, R_xlen_t length, bool *jumped) {
  Request request = {integer ? INTSXP : REALSXP, length};
  return guarded(length < LARGE_LENGTH ? allocate : allocate_large, &request, jumped);
}

static SEXP expand(void *vector) {
  if (TYPEOF((SEXP)vector) == REALSXP) REAL_RO((SEXP)vector);
  if (TYPEOF((SEXP)vector) == INTSXP) INTEGER_RO((SEXP)vector);
  return (SEXP)vector;
}

static SEXP expand_or_refuse(void *vector) { return R_tryCatchError(expand, vector, refuse, NULL); }

/* Makes a lazy vector hold its values. NULL if there is no room for them. */
SEXP rcens_expand(SEXP vector, bool *jumped) {
  return guarded(Rf_xlength(vector) < LARGE_LENGTH ? expand : expand_or_refuse, vector, jumped);
}
