// The one binding of Z3: its functions, a context, and solvers with limits.
//
// The library is loaded by the first smt_open, so a run that asks no question does not pay for it.
// Clients build terms through the table, as in `smt->Z3_mk_true(smt->context)`. A term lives as
// long as its context, and a context serves one thread.
#ifndef HEDDLE_BASE_SMT_H
#define HEDDLE_BASE_SMT_H

#include "base/dynamic.h"

#include <stdbool.h>
#include <stdint.h>
#include <z3.h>

// clang-format off
#define SMT_FUNCTIONS(F)                                                                           \
  /* Contexts, options and statistics */                                                           \
  F(Z3_mk_config) F(Z3_del_config) F(Z3_mk_context) F(Z3_del_context) F(Z3_set_error_handler)      \
  F(Z3_get_error_code) F(Z3_mk_params) F(Z3_params_inc_ref) F(Z3_params_dec_ref)                   \
  F(Z3_params_set_uint) F(Z3_params_set_bool) F(Z3_stats_inc_ref) F(Z3_stats_dec_ref)              \
  F(Z3_stats_size) F(Z3_stats_get_key) F(Z3_stats_is_uint) F(Z3_stats_get_uint_value)              \
  /* Solvers and models */                                                                         \
  F(Z3_mk_simple_solver) F(Z3_mk_solver_for_logic) F(Z3_solver_inc_ref) F(Z3_solver_dec_ref)       \
  F(Z3_solver_set_params) F(Z3_solver_assert) F(Z3_solver_check) F(Z3_solver_push)                 \
  F(Z3_solver_pop) F(Z3_solver_get_statistics) F(Z3_solver_get_model) F(Z3_model_inc_ref)          \
  F(Z3_model_dec_ref) F(Z3_model_eval)                                                             \
  /* Names, functions and truth values */                                                          \
  F(Z3_mk_string_symbol) F(Z3_mk_int_symbol) F(Z3_mk_const) F(Z3_mk_fresh_const)                   \
  F(Z3_mk_func_decl) F(Z3_mk_app) F(Z3_substitute) F(Z3_mk_bool_sort) F(Z3_mk_true)                \
  F(Z3_mk_false) F(Z3_mk_not) F(Z3_mk_and) F(Z3_mk_or) F(Z3_mk_ite) F(Z3_mk_eq)                    \
  /* Numbers and arrays */                                                                         \
  F(Z3_mk_int_sort) F(Z3_mk_real_sort) F(Z3_mk_int64) F(Z3_mk_unsigned_int64) F(Z3_mk_numeral)     \
  F(Z3_is_numeral_ast) F(Z3_get_numeral_int64) F(Z3_get_numeral_uint64)                            \
  F(Z3_get_numeral_rational_int64) F(Z3_mk_add) F(Z3_mk_sub) F(Z3_mk_mul) F(Z3_mk_div)             \
  F(Z3_mk_le) F(Z3_mk_ge) F(Z3_mk_array_sort) F(Z3_mk_const_array) F(Z3_mk_select) F(Z3_mk_store)  \
  /* Bit-vectors */                                                                                \
  F(Z3_mk_bv_sort) F(Z3_mk_extract) F(Z3_mk_zero_ext) F(Z3_mk_sign_ext) F(Z3_mk_bvadd)             \
  F(Z3_mk_bvsub) F(Z3_mk_bvmul) F(Z3_mk_bvudiv) F(Z3_mk_bvsdiv) F(Z3_mk_bvurem) F(Z3_mk_bvsrem)    \
  F(Z3_mk_bvshl) F(Z3_mk_bvlshr) F(Z3_mk_bvashr) F(Z3_mk_bvand) F(Z3_mk_bvor) F(Z3_mk_bvxor)       \
  F(Z3_mk_bvult) F(Z3_mk_bvule) F(Z3_mk_bvslt) F(Z3_mk_bvsle)
// clang-format on

// What one of Z3's steps typically takes.
enum { SMT_STEP_NANOSECONDS = 300 };

typedef struct Smt {
  SMT_FUNCTIONS(DYNAMIC_FIELD)
  Z3_context context; // NULL if Z3 could not be loaded
  uint32_t counted;   // the work that smt_check has told of
} Smt;

// False if Z3 cannot be loaded. A call that fails later only sets Z3's error code.
bool smt_open(Smt *smt);
// Release the solvers and models first. Does nothing if smt_open failed.
void smt_close(Smt *smt);

// A solver for a logic such as "QF_BV", or for NULL an incremental one that is cheap to ask.
// Release it with Z3_solver_dec_ref.
Z3_solver smt_solver(const Smt *smt, const char *logic);
// Chooses Z3's older simplex for arithmetic.
void smt_use_old_simplex(const Smt *smt, Z3_solver solver);

// A limit for each question, past which it is undecided. Setting it costs as much as a small
// question. Work is Z3's own count of its steps, which unlike time is the same in every run.
void smt_limit_work(const Smt *smt, Z3_solver solver, unsigned work);
// The work of all the context's solvers so far. It wraps around, so use differences.
uint32_t smt_work_done(const Smt *smt, Z3_solver solver);

// Asks the question. `*nanoseconds` gets what that and the terms made since the last one typically
// cost, for budget_count.
Z3_lbool smt_check(Smt *smt, Z3_solver solver, uint64_t *nanoseconds);

// The solution that the last question found, or NULL. Release it with Z3_model_dec_ref.
Z3_model smt_model(const Smt *smt, Z3_solver solver);

#endif
