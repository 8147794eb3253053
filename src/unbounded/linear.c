// The only file of this engine that calls Z3, which is loaded when the first solver is made.
#include "unbounded/linear.h"

#include "base/smt.h"

// Of Z3, for one question. It may take the spare ones beyond its turn.
enum { FEWEST_STEPS = 3000, SPARE_STEPS = 150000, MOST_STEPS = 1 << 30 };

struct Linear {
  Smt z3;
  Effort *effort;
  Z3_solver solver;
  Z3_model model;
  Z3_sort sort;
  unsigned limit; // on Z3's steps, as last set
  Map numbers;    // from a variable to its place in `variables`
  VEC(Z3_ast) variables, formulas, operands;
  uint32_t outer_variables, outer_formulas;
};

Linear *linear_new(bool integers, Effort *effort) {
  Linear *linear = ALLOC(Linear, 1);
  const Smt *z3 = &linear->z3;
  if (!smt_open(&linear->z3)) {
    free(linear);
    return NULL;
  }
  linear->effort = effort;
  linear->sort = integers ? z3->Z3_mk_int_sort(z3->context) : z3->Z3_mk_real_sort(z3->context);
  linear->solver = smt_solver(z3, NULL);
  // Its solutions need fewer refinements on large Petri nets.
  smt_use_old_simplex(z3, linear->solver);
  return linear;
}

static void drop_model(Linear *linear) {
  if (linear->model)
    linear->z3.Z3_model_dec_ref(linear->z3.context, linear->model);
  linear->model = NULL;
}

void linear_free(Linear *linear) {
  if (!linear)
    return;
  drop_model(linear);
  linear->z3.Z3_solver_dec_ref(linear->z3.context, linear->solver);
  smt_close(&linear->z3);
  map_free(&linear->numbers);
  VEC_FREE(linear->variables);
  VEC_FREE(linear->formulas);
  VEC_FREE(linear->operands);
  free(linear);
}

static Z3_ast number(Linear *linear, int64_t value) {
  return linear->z3.Z3_mk_int64(linear->z3.context, value, linear->sort);
}

static void require_non_negative(Linear *linear, Z3_ast variable) {
  linear->z3.Z3_solver_assert(linear->z3.context, linear->solver,
                              linear->z3.Z3_mk_ge(linear->z3.context, variable, number(linear, 0)));
}

static Z3_ast variable_ast(Linear *linear, uint32_t variable) {
  uint32_t index = map_get(&linear->numbers, variable);
  if (index == NO_ID) {
    index = linear->variables.count;
    map_put(&linear->numbers, variable, index);
    Z3_symbol name = linear->z3.Z3_mk_int_symbol(linear->z3.context, (int)index);
    VEC_PUSH(linear->variables, linear->z3.Z3_mk_const(linear->z3.context, name, linear->sort));
    require_non_negative(linear, VEC_LAST(linear->variables));
  }
  return linear->variables.items[index];
}

static LinearFormula add_formula(Linear *linear, Z3_ast formula) {
  VEC_PUSH(linear->formulas, formula);
  return linear->formulas.count - 1;
}

static LinearFormula compare(Linear *linear, __typeof__(Z3_mk_ge) *relation, const LinearSum *sum,
                             int64_t bound) {
  linear->operands.count = 0;
  VEC_EACH (term, *sum) {
    Z3_ast operand = variable_ast(linear, term->variable);
    if (term->factor != 1)
      operand = linear->z3.Z3_mk_mul(linear->z3.context, 2,
                                     (Z3_ast[]){number(linear, term->factor), operand});
    VEC_PUSH(linear->operands, operand);
  }
  Z3_ast total = sum->count
                     ? linear->z3.Z3_mk_add(linear->z3.context, sum->count, linear->operands.items)
                     : number(linear, 0);
  return add_formula(linear, relation(linear->z3.context, total, number(linear, bound)));
}

LinearFormula linear_at_least(Linear *linear, const LinearSum *sum, int64_t bound) {
  return compare(linear, linear->z3.Z3_mk_ge, sum, bound);
}

LinearFormula linear_at_most(Linear *linear, const LinearSum *sum, int64_t bound) {
  return compare(linear, linear->z3.Z3_mk_le, sum, bound);
}

static LinearFormula connect(Linear *linear, __typeof__(Z3_mk_or) *connective,
                             const LinearFormula *formulas, uint32_t count) {
  linear->operands.count = 0;
  for (uint32_t i = 0; i < count; i++)
    VEC_PUSH(linear->operands, linear->formulas.items[formulas[i]]);
  return add_formula(linear, connective(linear->z3.context, count, linear->operands.items));
}

LinearFormula linear_any(Linear *linear, const LinearFormula *formulas, uint32_t count) {
  return connect(linear, linear->z3.Z3_mk_or, formulas, count);
}

LinearFormula linear_all(Linear *linear, const LinearFormula *formulas, uint32_t count) {
  return connect(linear, linear->z3.Z3_mk_and, formulas, count);
}

void linear_require(Linear *linear, LinearFormula formula) {
  linear->z3.Z3_solver_assert(linear->z3.context, linear->solver, linear->formulas.items[formula]);
}

void linear_enter(Linear *linear) {
  linear->outer_variables = linear->variables.count;
  linear->outer_formulas = linear->formulas.count;
  linear->z3.Z3_solver_push(linear->z3.context, linear->solver);
}

void linear_leave(Linear *linear) {
  linear->z3.Z3_solver_pop(linear->z3.context, linear->solver, 1);
  linear->formulas.count = linear->outer_formulas;
  for (uint32_t i = linear->outer_variables; i < linear->variables.count; i++)
    require_non_negative(linear, linear->variables.items[i]);
}

LinearAnswer linear_solve(Linear *linear) {
  Effort *effort = linear->effort;
  drop_model(linear);
  if (budget_spent(effort->budget) || effort_pauses(effort))
    return LINEAR_UNKNOWN;
  uint64_t steps = (effort->quota - effort->work) / (SMT_STEP_NANOSECONDS / EFFORT_NANOSECONDS);
  unsigned limit = (unsigned)MIN(steps + FEWEST_STEPS, MOST_STEPS);
  // Setting an option costs as much as a small query.
  if (limit > linear->limit || limit + SPARE_STEPS < linear->limit)
    smt_limit_work(&linear->z3, linear->solver, linear->limit = limit);
  uint64_t nanoseconds;
  Z3_lbool answer = smt_check(&linear->z3, linear->solver, &nanoseconds);
  effort->work += nanoseconds / EFFORT_NANOSECONDS;
  effort->counts[COUNTER_NET_SOLVER_CALLS]++;
  if (answer == Z3_L_UNDEF)
    return LINEAR_UNKNOWN;
  return answer == Z3_L_TRUE ? LINEAR_SOLVABLE : LINEAR_UNSOLVABLE;
}

bool linear_value(Linear *linear, uint32_t variable, int64_t *numerator, int64_t *denominator) {
  const Smt *z3 = &linear->z3;
  uint32_t index = map_get(&linear->numbers, variable);
  *numerator = 0;
  *denominator = 1;
  if (index == NO_ID)
    return true;
  if (!linear->model)
    linear->model = smt_model(z3, linear->solver);
  if (!linear->model)
    return false;
  Z3_ast value;
  linear->effort->work += 200;
  return z3->Z3_model_eval(linear->z3.context, linear->model, linear->variables.items[index], true,
                           &value) &&
         z3->Z3_get_numeral_rational_int64(linear->z3.context, value, numerator, denominator);
}
