// Loads Z3, and wraps the calls that need its counted references.
#include "base/smt.h"

#include <stddef.h>
#include <string.h>

enum { OLD_SIMPLEX = 2 }; // a value of the option arith.solver
enum { QUESTION_NANOSECONDS = 100000 };

bool smt_open(Smt *smt) {
  static const char *const NAMES[] = {SMT_FUNCTIONS(DYNAMIC_NAME) NULL};
  smt->context = NULL;
  smt->counted = 0;
  if (dynamic_load(DYNAMIC_Z3, NAMES, smt))
    return false;
  Z3_config config = smt->Z3_mk_config();
  smt->context = smt->Z3_mk_context(config);
  smt->Z3_del_config(config);
  smt->Z3_set_error_handler(smt->context, NULL);
  return true;
}

void smt_close(Smt *smt) {
  if (smt->context)
    smt->Z3_del_context(smt->context);
  smt->context = NULL;
}

typedef enum OptionType { OPTION_FLAG, OPTION_NUMBER } OptionType;

static void set_option(const Smt *smt, Z3_solver solver, const char *name, OptionType type,
                       unsigned value) {
  Z3_context context = smt->context;
  Z3_params params = smt->Z3_mk_params(context);
  smt->Z3_params_inc_ref(context, params);
  Z3_symbol symbol = smt->Z3_mk_string_symbol(context, name);
  if (type == OPTION_FLAG)
    smt->Z3_params_set_bool(context, params, symbol, value);
  else
    smt->Z3_params_set_uint(context, params, symbol, value);
  smt->Z3_solver_set_params(context, solver, params);
  smt->Z3_params_dec_ref(context, params);
}

Z3_solver smt_solver(const Smt *smt, const char *logic) {
  Z3_context context = smt->context;
  Z3_solver solver =
      logic ? smt->Z3_mk_solver_for_logic(context, smt->Z3_mk_string_symbol(context, logic))
            : smt->Z3_mk_simple_solver(context);
  smt->Z3_solver_inc_ref(context, solver);
  // Z3 would otherwise replace the process's handler of SIGINT during each question.
  set_option(smt, solver, "ctrl_c", OPTION_FLAG, false);
  return solver;
}

void smt_use_old_simplex(const Smt *smt, Z3_solver solver) {
  set_option(smt, solver, "arith.solver", OPTION_NUMBER, OLD_SIMPLEX);
}

void smt_limit_work(const Smt *smt, Z3_solver solver, unsigned work) {
  set_option(smt, solver, "rlimit", OPTION_NUMBER, work);
}

uint32_t smt_work_done(const Smt *smt, Z3_solver solver) {
  Z3_context context = smt->context;
  Z3_stats stats = smt->Z3_solver_get_statistics(context, solver);
  if (!stats)
    return 0;
  smt->Z3_stats_inc_ref(context, stats);
  uint32_t work = 0;
  for (unsigned i = 0, count = smt->Z3_stats_size(context, stats); i < count; i++)
    if (!strcmp(smt->Z3_stats_get_key(context, stats, i), "rlimit count") &&
        smt->Z3_stats_is_uint(context, stats, i))
      work = smt->Z3_stats_get_uint_value(context, stats, i);
  smt->Z3_stats_dec_ref(context, stats);
  return work;
}

Z3_lbool smt_check(Smt *smt, Z3_solver solver, uint64_t *nanoseconds) {
  Z3_lbool answer = smt->Z3_solver_check(smt->context, solver);
  bool failed = smt->Z3_get_error_code(smt->context) != Z3_OK;
  uint32_t work = smt_work_done(smt, solver);
  *nanoseconds = QUESTION_NANOSECONDS + (uint64_t)(work - smt->counted) * SMT_STEP_NANOSECONDS;
  smt->counted = work;
  return failed ? Z3_L_UNDEF : answer;
}

Z3_model smt_model(const Smt *smt, Z3_solver solver) {
  Z3_model model = smt->Z3_solver_get_model(smt->context, solver);
  if (model)
    smt->Z3_model_inc_ref(smt->context, model);
  return model;
}
