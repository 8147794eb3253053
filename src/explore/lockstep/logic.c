// A thin layer over Z3's C interface, which folds the truth values that it can see through.
#include "explore/lockstep/logic.h"

#include "base/smt.h"

#include <stdio.h>

// For one question, in Z3's own measure, which does not depend on the load of the machine.
enum { MOST_WORK = 8000000 };

struct Logic {
  Smt z;
  Z3_solver solver;
  Z3_sort sorts[SORT_ARRAY + 1];
  Term yes, no;
  Budget *budget;
  uint64_t work, most_work; // in counted nanoseconds
};

// Z3 would go on without the term or the fact. The only cause is lack of memory; see base/alloc.h.
static void on_error(Z3_context context, Z3_error_code code) {
  (void)context;
  (void)code;
  abort();
}

Logic *logic_new(Budget *budget) {
  Logic *l = ALLOC(Logic, 1);
  if (!smt_open(&l->z)) {
    free(l);
    return NULL;
  }
  Z3_context context = l->z.context;
  l->z.Z3_set_error_handler(context, on_error);
  l->solver = smt_solver(&l->z, NULL);
  smt_use_old_simplex(&l->z, l->solver); // quicker on many small linear questions
  Z3_sort integer = l->sorts[SORT_INTEGER] = l->z.Z3_mk_int_sort(context);
  l->sorts[SORT_TRUTH] = l->z.Z3_mk_bool_sort(context);
  l->sorts[SORT_ARRAY] = l->z.Z3_mk_array_sort(context, integer, integer);
  l->yes = l->z.Z3_mk_true(context);
  l->no = l->z.Z3_mk_false(context);
  l->budget = budget;
  return l;
}

void logic_free(Logic *l) {
  l->z.Z3_solver_dec_ref(l->z.context, l->solver);
  smt_close(&l->z);
  free(l);
}

Term logic_fresh(Logic *l, Sort sort) {
  return l->z.Z3_mk_fresh_const(l->z.context, "v", l->sorts[sort]);
}

Term logic_named(Logic *l, Sort sort, uint32_t first, uint32_t second, uint32_t third) {
  char name[40];
  snprintf(name, sizeof name, "n%u.%u.%u", first, second, third);
  return l->z.Z3_mk_const(l->z.context, l->z.Z3_mk_string_symbol(l->z.context, name),
                          l->sorts[sort]);
}

Term logic_function(Logic *l, uint32_t name, Term a, Term b) {
  const Z3_sort integers[] = {l->sorts[SORT_INTEGER], l->sorts[SORT_INTEGER]};
  Z3_func_decl function = l->z.Z3_mk_func_decl(
      l->z.context, l->z.Z3_mk_int_symbol(l->z.context, (int)name), 2, integers, integers[0]);
  return l->z.Z3_mk_app(l->z.context, function, 2, (const Term[]){a, b});
}

Term logic_truth(const Logic *l, bool holds) { return holds ? l->yes : l->no; }

Term logic_not(Logic *l, Term a) {
  return a == l->yes ? l->no : a == l->no ? l->yes : l->z.Z3_mk_not(l->z.context, a);
}

Term logic_and(Logic *l, Term a, Term b) {
  if (a == l->no || b == l->yes || a == b)
    return a;
  return b == l->no || a == l->yes ? b : l->z.Z3_mk_and(l->z.context, 2, (const Term[]){a, b});
}

Term logic_or(Logic *l, Term a, Term b) {
  if (a == l->yes || b == l->no || a == b)
    return a;
  return b == l->yes || a == l->no ? b : l->z.Z3_mk_or(l->z.context, 2, (const Term[]){a, b});
}

Term logic_all(Logic *l, const Terms *parts) {
  return parts->count ? l->z.Z3_mk_and(l->z.context, parts->count, parts->items) : l->yes;
}

Term logic_choose(Logic *l, Term test, Term a, Term b) {
  return test == l->yes || a == b ? a
         : test == l->no          ? b
                                  : l->z.Z3_mk_ite(l->z.context, test, a, b);
}

bool logic_is_number(Logic *l, Term a) { return l->z.Z3_is_numeral_ast(l->z.context, a); }

static bool get_number(Logic *l, Term a, int64_t *value) {
  return logic_is_number(l, a) && l->z.Z3_get_numeral_int64(l->z.context, a, value);
}

Term logic_equal(Logic *l, Term a, Term b) {
  int64_t x, y;
  if (a == b || (get_number(l, a, &x) && get_number(l, b, &y)))
    return logic_truth(l, a == b);
  return l->z.Z3_mk_eq(l->z.context, a, b);
}

Term logic_at_most(Logic *l, Term a, Term b) {
  int64_t x = 0, y = 0;
  if (a == b || (get_number(l, a, &x) && get_number(l, b, &y)))
    return logic_truth(l, a == b || x <= y);
  return l->z.Z3_mk_le(l->z.context, a, b);
}

Term logic_within(Logic *l, Term a, Range range) {
  Term above =
      range.low > -WIDE_INFINITY ? logic_at_most(l, logic_number(l, range.low), a) : l->yes;
  return range.high < WIDE_INFINITY
             ? logic_and(l, above, logic_at_most(l, a, logic_number(l, range.high)))
             : above;
}

Term logic_number(Logic *l, Wide value) {
  if (value == (int64_t)value)
    return l->z.Z3_mk_int64(l->z.context, (int64_t)value, l->sorts[SORT_INTEGER]);
  char digits[32];
  snprintf(digits, sizeof digits, "%lld%d", (long long)(value / 10), (int)wide_abs(value % 10));
  return l->z.Z3_mk_numeral(l->z.context, digits, l->sorts[SORT_INTEGER]);
}

Term logic_add(Logic *l, Term a, Term b) {
  int64_t x, y;
  if (get_number(l, a, &x) && get_number(l, b, &y))
    return logic_number(l, (Wide)x + y);
  return l->z.Z3_mk_add(l->z.context, 2, (const Term[]){a, b});
}

Term logic_subtract(Logic *l, Term a, Term b) {
  int64_t x, y;
  if (get_number(l, a, &x) && get_number(l, b, &y))
    return logic_number(l, (Wide)x - y);
  return l->z.Z3_mk_sub(l->z.context, 2, (const Term[]){a, b});
}

Term logic_scale(Logic *l, Term a, Wide factor) {
  if (a == logic_number(l, 1))
    return logic_number(l, factor);
  return factor == 1 ? a
                     : l->z.Z3_mk_mul(l->z.context, 2, (const Term[]){logic_number(l, factor), a});
}

Term logic_divide(Logic *l, Term a, Wide divisor) {
  return l->z.Z3_mk_div(l->z.context, a, logic_number(l, divisor));
}

Term logic_filled(Logic *l, Term value) {
  return l->z.Z3_mk_const_array(l->z.context, l->sorts[SORT_INTEGER], value);
}

Term logic_read(Logic *l, Term array, Term index) {
  return l->z.Z3_mk_select(l->z.context, array, index);
}

Term logic_write(Logic *l, Term array, Term index, Term value) {
  return l->z.Z3_mk_store(l->z.context, array, index, value);
}

Term logic_replace(Logic *l, Term a, const Term *from, const Term *to, uint32_t count) {
  return l->z.Z3_substitute(l->z.context, a, count, from, to);
}

void logic_push(Logic *l) { l->z.Z3_solver_push(l->z.context, l->solver); }
void logic_pop(Logic *l) { l->z.Z3_solver_pop(l->z.context, l->solver, 1); }
void logic_add_fact(Logic *l, Term fact) { l->z.Z3_solver_assert(l->z.context, l->solver, fact); }

static void read_model(Logic *l, const Terms *terms, int64_t *values) {
  Z3_model model = smt_model(&l->z, l->solver);
  for (uint32_t i = 0; i < terms->count; i++) {
    Term value;
    if (!l->z.Z3_model_eval(l->z.context, model, terms->items[i], true, &value) ||
        !get_number(l, value, &values[i]) || wide_abs(values[i]) >> 62)
      values[i] = LOGIC_HUGE;
  }
  l->z.Z3_model_dec_ref(l->z.context, model);
}

Answer logic_solve(Logic *l, const Terms *terms, int64_t *values) {
  if (logic_is_spent(l))
    return ANSWER_UNDECIDED;
  uint64_t nanoseconds;
  Z3_lbool answer = smt_check(&l->z, l->solver, &nanoseconds);
  budget_count(l->budget, nanoseconds);
  l->work += nanoseconds;
  if (answer == Z3_L_TRUE && terms)
    read_model(l, terms, values);
  return answer == Z3_L_TRUE ? ANSWER_YES : answer == Z3_L_FALSE ? ANSWER_NO : ANSWER_UNDECIDED;
}

// Takes cases for as long as their values are no larger than `most`. ANSWER_YES if it stops at a
// larger one.
static Answer take_cases(Logic *l, const Sampler *sampler, int64_t *values, Wide most) {
  for (;;) {
    logic_add_fact(l, sampler->wanted(sampler->context));
    Answer answer = logic_solve(l, sampler->terms, values);
    for (uint32_t i = 0; answer == ANSWER_YES && i < sampler->terms->count; i++)
      if (wide_abs(values[i]) > most)
        return ANSWER_YES;
    if (answer != ANSWER_YES)
      return answer;
    if (!sampler->take(sampler->context, values))
      return ANSWER_UNDECIDED;
  }
}

bool logic_exhaust(Logic *l, const Sampler *sampler) {
  static const Wide BOXES[] = {6, 1 << 10, LOGIC_HUGE};
  int64_t *values = ALLOC(int64_t, (size_t)sampler->terms->count + 1);
  logic_push(l);
  Answer answer = take_cases(l, sampler, values, BOXES[0]);
  for (size_t i = 0; answer == ANSWER_YES; i++) {
    logic_push(l);
    VEC_EACH (term, *sampler->terms)
      logic_add_fact(l, logic_within(l, *term, (Range){-BOXES[i], BOXES[i]}));
    take_cases(l, sampler, values, BOXES[i]);
    logic_pop(l);
    answer = take_cases(l, sampler, values, BOXES[i + 1]);
  }
  logic_pop(l);
  free(values);
  return answer == ANSWER_NO;
}

bool logic_refutes(Logic *l, Term claim) {
  if (claim == l->no)
    return true;
  logic_push(l);
  logic_add_fact(l, claim);
  Answer answer = logic_solve(l, NULL, NULL);
  logic_pop(l);
  return answer == ANSWER_NO;
}

void logic_allow(Logic *l, uint64_t milliseconds) {
  uint64_t work = milliseconds * 1000000;
  l->most_work = l->work + work;
  smt_limit_work(&l->z, l->solver, (unsigned)MIN(work / SMT_STEP_NANOSECONDS / 2, MOST_WORK));
}

bool logic_is_spent(const Logic *l) { return l->work >= l->most_work || budget_spent(l->budget); }
