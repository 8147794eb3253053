// The cheap reasoning that comes before Z3.
//
// A condition is "simple" if it mentions one variable and only compares shifted or extended copies
// of it with constants. Its truth then changes only at a few critical values, so testing those
// gives the exact ranges in which it holds.
#include "machine/bitvec.h"

#include "base/ids.h"
#include "base/random.h"
#include "base/sort.h"

enum { BRUTE_FORCE_LIMIT = 4096, SAMPLES = 96 };

typedef VEC(uint64_t) Numbers;

typedef struct Range {
  uint64_t low, high; // unsigned, inclusive
} Range;

// What the simple conditions leave of one variable.
typedef struct Candidates {
  VEC(Range) ranges; // ascending
  uint64_t count;    // of values, up to BRUTE_FORCE_LIMIT + 1
} Candidates;

typedef struct Problem {
  SymModel model;         // lists the variables
  Candidates *candidates; // for each of them
  IdVec hard;             // the conditions that are not simple
  uint64_t combinations;  // of candidates, up to BRUTE_FORCE_LIMIT + 1
} Problem;

// Whether `term` is a variable under additions of constants and extensions, so is injective.
static bool is_linear(const Syms *syms, SymId term) {
  Sym sym = sym_get(syms, term);
  if ((sym.kind == SYM_CAST && sym.sub != IR_TRUNC) ||
      (sym.kind == SYM_BINARY && sym.sub == IR_ADD && sym_get(syms, sym.b).kind == SYM_CONST))
    return is_linear(syms, sym.a);
  return sym.kind == SYM_VARIABLE;
}

// Adds the value of the variable at which a linear term could equal `value`, and the next one.
static void add_preimage(const Syms *syms, SymId term, uint64_t value, Numbers *points) {
  Sym sym = sym_get(syms, term);
  for (; sym.kind != SYM_VARIABLE; sym = sym_get(syms, sym.a))
    if (sym.kind == SYM_BINARY)
      value -= sym_get(syms, sym.b).value;
  VEC_PUSH(*points, value & ir_mask(sym.width));
  VEC_PUSH(*points, (value + 1) & ir_mask(sym.width));
}

// Adds the values at which `term` can change. False if it is not simple.
static bool add_critical_points(const Syms *syms, SymId term, Numbers *points) {
  if (!term)
    return true;
  Sym sym = sym_get(syms, term);
  if (sym.kind == SYM_VARIABLE) {
    VEC_PUSH(*points, 1);
    return sym.width == 1;
  }
  if (sym.kind != SYM_COMPARE || sym_get(syms, sym.b).kind != SYM_CONST || !is_linear(syms, sym.a))
    return sym.kind != SYM_PENDING && add_critical_points(syms, sym.a, points) &&
           add_critical_points(syms, sym.b, points) && add_critical_points(syms, sym.c, points);
  add_preimage(syms, sym.a, sym_get(syms, sym.b).value, points);
  for (SymId level = sym.a; level; level = sym_get(syms, level).a) {
    add_preimage(syms, level, 0, points);
    add_preimage(syms, level, (ir_mask(sym_get(syms, level).width) >> 1) + 1, points);
  }
  return true;
}

static bool all_hold(const Syms *syms, const IdVec *conditions, const SymModel *model) {
  for (uint32_t i = conditions->count; i-- > 0;)
    if (!sym_evaluate(syms, conditions->items[i], model))
      return false;
  return true;
}

static Candidates find_candidates(const Syms *syms, SymId variable, const IdVec *simple,
                                  Numbers *points) {
  Candidates result = {0};
  VEC_PUSH(*points, 0);
  VEC_SORT(*points, sort_compare_words);
  for (uint32_t i = 0; i < points->count; i++) {
    bool last = i + 1 == points->count;
    if (!last && points->items[i] == points->items[i + 1])
      continue;
    SymBinding binding = {variable, points->items[i]};
    if (!all_hold(syms, simple, &(SymModel){&binding, 1, 1}))
      continue;
    uint64_t high = last ? ir_mask(sym_get(syms, variable).width) : points->items[i + 1] - 1;
    VEC_PUSH(result.ranges, (Range){binding.value, high});
    result.count += MIN(high - binding.value, BRUTE_FORCE_LIMIT) + 1;
  }
  result.count = MIN(result.count, BRUTE_FORCE_LIMIT + 1);
  return result;
}

// `extra` (or 0) is a term whose variables count too.
static Problem problem_new(const Syms *syms, const IdVec *conditions, SymId extra) {
  Problem problem = {.combinations = 1};
  IdVec variables = {0}, own = {0};
  sym_variables(syms, extra, &variables);
  VEC_EACH (condition, *conditions)
    sym_variables(syms, *condition, &variables);
  IdVec *simple = ALLOC(IdVec, variables.count);
  Numbers *points = ALLOC(Numbers, variables.count);
  VEC_EACH (condition, *conditions) {
    own.count = 0;
    sym_variables(syms, *condition, &own);
    uint32_t at = own.count == 1 ? ids_position(ids_list(&variables), own.items[0]) : NO_ID;
    if (at != NO_ID && add_critical_points(syms, *condition, &points[at]))
      VEC_PUSH(simple[at], *condition);
    else
      VEC_PUSH(problem.hard, *condition);
  }
  problem.candidates = ALLOC(Candidates, variables.count);
  for (uint32_t i = 0; i < variables.count; i++) {
    problem.candidates[i] = find_candidates(syms, variables.items[i], &simple[i], &points[i]);
    problem.combinations =
        MIN(problem.combinations * problem.candidates[i].count, BRUTE_FORCE_LIMIT + 1);
    VEC_PUSH(problem.model, (SymBinding){variables.items[i], 0});
    VEC_FREE(simple[i]);
    VEC_FREE(points[i]);
  }
  free(simple);
  free(points);
  VEC_FREE(variables);
  VEC_FREE(own);
  return problem;
}

static void problem_free(Problem *problem) {
  for (uint32_t i = 0; i < problem->model.count; i++)
    VEC_FREE(problem->candidates[i].ranges);
  free(problem->candidates);
  VEC_FREE(problem->model);
  VEC_FREE(problem->hard);
}

static uint64_t nth_candidate(const Candidates *candidates, uint64_t n) {
  const Range *range = candidates->ranges.items;
  for (; n > range->high - range->low; range++)
    n -= range->high - range->low + 1;
  return range->low + n;
}

static void take_combination(Problem *problem, uint64_t n) {
  for (uint32_t i = 0; i < problem->model.count; i++) {
    problem->model.items[i].value =
        nth_candidate(&problem->candidates[i], n % problem->candidates[i].count);
    n /= problem->candidates[i].count;
  }
}

// Values near the ends of the ranges, where most conditions change.
static void take_sample(Problem *problem, Random *random) {
  for (uint32_t i = 0; i < problem->model.count; i++) {
    const Candidates *candidates = &problem->candidates[i];
    Range range = candidates->ranges.items[random_below(random, candidates->ranges.count)];
    uint64_t inset = random_below(random, 4);
    inset = MIN(inset, range.high - range.low);
    problem->model.items[i].value =
        random_below(random, 2) ? range.low + inset : range.high - inset;
  }
}

static BitvecAnswer solve(Bitvec *solver, const IdVec *conditions, Problem *problem) {
  bool small = problem->combinations <= BRUTE_FORCE_LIMIT;
  for (uint64_t n = 0; n < (small ? problem->combinations : SAMPLES); n++) {
    take_combination(problem, n);
    solver->effort += 1 + problem->hard.count;
    if (all_hold(solver->syms, &problem->hard, &problem->model))
      return BITVEC_SAT;
  }
  if (small)
    return BITVEC_UNSAT;
  Random random = {conditions->count};
  for (unsigned n = 0; n < SAMPLES; n++) {
    take_sample(problem, &random);
    if (all_hold(solver->syms, &problem->hard, &problem->model))
      return BITVEC_SAT;
  }
  VEC_EACH (binding, problem->model)
    binding->value = sym_evaluate(solver->syms, binding->variable, &solver->latest);
  if (all_hold(solver->syms, conditions, &problem->model))
    return BITVEC_SAT;
  BitvecAnswer answer = bitvec_ask_z3(solver, conditions, &problem->model);
  if (answer == BITVEC_SAT) {
    solver->latest.count = 0;
    VEC_EACH (binding, problem->model)
      VEC_PUSH(solver->latest, *binding);
  }
  return answer;
}

BitvecAnswer bitvec_solve(Bitvec *solver, const IdVec *conditions, SymModel *model) {
  Problem problem = problem_new(solver->syms, conditions, 0);
  BitvecAnswer answer = solve(solver, conditions, &problem);
  solver->effort += 20 * (uint64_t)conditions->count;
  if (answer == BITVEC_SAT) {
    SymModel old = *model;
    *model = problem.model;
    problem.model = (SymModel){0};
    for (uint32_t i = 0; i < model->count; i++)
      VEC_FREE(problem.candidates[i].ranges);
    VEC_FREE(old);
  }
  problem_free(&problem);
  return answer;
}

// Adds a value unless it is there. False if there is no room for it.
static bool add_value(uint64_t *values, uint32_t *count, uint32_t limit, uint64_t value) {
  for (uint32_t i = 0; i < *count; i++)
    if (values[i] == value)
      return true;
  if (*count == limit)
    return false;
  values[(*count)++] = value;
  return true;
}

// Asks for one more value at a time, until there is none. True if that point was reached.
static bool enumerate_rest(Bitvec *solver, const IdVec *conditions, SymId term, uint64_t *values,
                           uint32_t *count, uint32_t limit) {
  Syms *syms = solver->syms;
  IdVec all = {0};
  SymModel model = {0};
  BitvecAnswer answer;
  VEC_EACH (condition, *conditions)
    VEC_PUSH(all, *condition);
  do {
    for (uint32_t i = all.count - conditions->count; i < *count; i++)
      VEC_PUSH(all, sym_compare(syms, IR_NE, term,
                                sym_const(syms, values[i], sym_get(syms, term).width)));
    answer = bitvec_solve(solver, &all, &model);
  } while (answer == BITVEC_SAT &&
           add_value(values, count, limit, sym_evaluate(syms, term, &model)));
  VEC_FREE(all);
  VEC_FREE(model);
  return answer == BITVEC_UNSAT;
}

uint32_t bitvec_enumerate(Bitvec *solver, const IdVec *conditions, SymId term, uint64_t *values,
                          uint32_t limit, bool *complete) {
  Problem problem = problem_new(solver->syms, conditions, term);
  uint32_t count = 0;
  *complete = true;
  for (uint64_t n = 0; n < problem.combinations && *complete; n++) {
    take_combination(&problem, n);
    solver->effort += 2 + problem.hard.count;
    if (all_hold(solver->syms, &problem.hard, &problem.model))
      *complete =
          add_value(values, &count, limit, sym_evaluate(solver->syms, term, &problem.model));
  }
  if (*complete && problem.combinations > BRUTE_FORCE_LIMIT)
    *complete = enumerate_rest(solver, conditions, term, values, &count, limit);
  problem_free(&problem);
  return count;
}

void bitvec_free(Bitvec *solver) {
  bitvec_close_z3(solver);
  VEC_FREE(solver->latest);
}
