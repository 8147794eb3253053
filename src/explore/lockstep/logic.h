// Formulas over mathematical integers, arrays and uninterpreted functions, and Z3 to decide them.
//
// Equal terms are equal pointers, and live as long as their Logic.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_LOGIC_H
#define HEDDLE_EXPLORE_LOCKSTEP_LOGIC_H

#include "base/budget.h"
#include "base/vec.h"
#include "domains/range.h"

// A truth value, an integer or an array from integers to integers.
typedef struct _Z3_ast *Term;
typedef VEC(Term) Terms;

typedef enum Sort { SORT_TRUTH, SORT_INTEGER, SORT_ARRAY } Sort;

typedef struct Logic Logic;

// NULL if Z3 cannot be loaded. The budget must outlive it.
Logic *logic_new(Budget *budget);
void logic_free(Logic *logic);

// A constant that has a name of its own; and one that is the same for the same name.
Term logic_fresh(Logic *l, Sort sort);
Term logic_named(Logic *l, Sort sort, uint32_t first, uint32_t second, uint32_t third);
// Some function of two integers, which is the same for the same name.
Term logic_function(Logic *l, uint32_t name, Term a, Term b);

Term logic_truth(const Logic *l, bool holds);
Term logic_not(Logic *l, Term a);
Term logic_and(Logic *l, Term a, Term b);
Term logic_or(Logic *l, Term a, Term b);
Term logic_all(Logic *l, const Terms *parts);
Term logic_choose(Logic *l, Term test, Term a, Term b);
Term logic_equal(Logic *l, Term a, Term b);
Term logic_at_most(Logic *l, Term a, Term b);
Term logic_within(Logic *l, Term a, Range range);

// The number must be within 2^65 of zero.
Term logic_number(Logic *l, Wide value);
bool logic_is_number(Logic *l, Term a);
Term logic_add(Logic *l, Term a, Term b);
Term logic_subtract(Logic *l, Term a, Term b);
Term logic_scale(Logic *l, Term a, Wide factor);
// The quotient, rounded down. The divisor is positive.
Term logic_divide(Logic *l, Term a, Wide divisor);

Term logic_filled(Logic *l, Term value);
Term logic_read(Logic *l, Term array, Term index);
Term logic_write(Logic *l, Term array, Term index, Term value);

// `a` with to[i] in the place of from[i], for all i at once.
Term logic_replace(Logic *l, Term a, const Term *from, const Term *to, uint32_t count);

typedef enum Answer { ANSWER_NO, ANSWER_YES, ANSWER_UNDECIDED } Answer;

// The solver holds a stack of scopes, each with the facts that were added in it.
void logic_push(Logic *l);
void logic_pop(Logic *l);
void logic_add_fact(Logic *l, Term fact);
// Whether the facts can all hold. If they can, and `terms` is not NULL, `values` gets the values
// that those have in one such case: LOGIC_HUGE for one that is 2^62 or more from zero.
Answer logic_solve(Logic *l, const Terms *terms, int64_t *values);
#define LOGIC_HUGE INT64_MAX
// Whether the facts rule this out.
bool logic_refutes(Logic *l, Term claim);

// Collects the values that some terms have in the cases that are still wanted.
typedef struct Sampler {
  const Terms *terms;
  void *context;
  Term (*wanted)(void *context);
  // Makes `wanted` exclude this case, and all that it did before. False if it cannot.
  bool (*take)(void *context, const int64_t *values);
} Sampler;

// Goes on until the facts allow no wanted case; false if it does not get that far. Cases with
// values near zero come first: large ones make for large factors in the equations that are drawn
// through them, and those are hard on the solver.
bool logic_exhaust(Logic *l, const Sampler *sampler);

// Allows this much more counted work, half of it for any one question. After that, or with the
// budget spent, all questions are undecided.
void logic_allow(Logic *l, uint64_t milliseconds);
bool logic_is_spent(const Logic *l);

#endif
