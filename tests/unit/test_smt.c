// The binding of Z3: a limit on work stops a hard question, at the same point in every run.
#include "support/test.h"

#include "base/smt.h"

enum { WIDTH = 64, WORK = 20000 };

static Z3_ast number(const Smt *smt, uint64_t value, unsigned width) {
  return smt->Z3_mk_unsigned_int64(smt->context, value, smt->Z3_mk_bv_sort(smt->context, width));
}

static Z3_ast factor(const Smt *smt) {
  Z3_sort half = smt->Z3_mk_bv_sort(smt->context, WIDTH / 2);
  return smt->Z3_mk_zero_ext(smt->context, WIDTH / 2,
                             smt->Z3_mk_fresh_const(smt->context, "factor", half));
}

// Asks for the factors of a product of two large primes, and returns the work that took.
static uint32_t work_on_factoring(const char *logic) {
  Smt smt;
  assert_true(smt_open(&smt));
  Z3_solver solver = smt_solver(&smt, logic);
  smt_limit_work(&smt, solver, WORK);
  Z3_ast product = smt.Z3_mk_bvmul(smt.context, factor(&smt), factor(&smt));
  Z3_ast wanted = number(&smt, UINT64_C(2654435761) * 3266489917U, WIDTH);
  smt.Z3_solver_assert(smt.context, solver, smt.Z3_mk_eq(smt.context, product, wanted));
  assert_int_equal(smt.Z3_get_error_code(smt.context), Z3_OK);
  assert_int_equal(smt.Z3_solver_check(smt.context, solver), Z3_L_UNDEF);
  uint32_t work = smt_work_done(&smt, solver);
  smt.Z3_solver_dec_ref(smt.context, solver);
  smt_close(&smt);
  return work;
}

static void a_limit_on_work_is_repeatable(void **state) {
  (void)state;
  const char *const logics[] = {NULL, "QF_BV"};
  for (size_t i = 0; i < 2; i++) {
    uint32_t work = work_on_factoring(logics[i]);
    assert_true(work >= WORK);
    assert_int_equal(work_on_factoring(logics[i]), work);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_limit_on_work_is_repeatable)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
