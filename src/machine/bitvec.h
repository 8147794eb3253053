// Decides conjunctions of bit-vector conditions.
//
// Most path conditions compare one input with constants. Those are decided exactly, by ranges.
// Others are tried on a few likely values, and only what is left goes to Z3, which is loaded then.
#ifndef HEDDLE_MACHINE_BITVEC_H
#define HEDDLE_MACHINE_BITVEC_H

#include "base/budget.h"
#include "machine/sym.h"

typedef enum BitvecAnswer { BITVEC_SAT, BITVEC_UNSAT, BITVEC_UNKNOWN } BitvecAnswer;

// Zero it and set `syms` and `budget`. It serves one thread.
// What a question to Z3 adds to Bitvec.effort. The budget is told what it really took.
enum { BITVEC_QUERY_EFFORT = 50000 };

typedef struct Bitvec {
  Syms *syms;
  Budget *budget;
  struct BitvecZ3 *z3;
  SymModel latest; // Z3's latest model, which often fits the next question too
  uint64_t z3_queries;
  uint64_t effort; // see path_effort
} Bitvec;

void bitvec_free(Bitvec *solver);
// Whether all the conditions can hold. If so, `model` is replaced by values for their variables,
// small ones where that is easy.
BitvecAnswer bitvec_solve(Bitvec *solver, const IdVec *conditions, SymModel *model);
// The values of `term` under the conditions; see `enumerate` in constraints.h.
uint32_t bitvec_enumerate(Bitvec *solver, const IdVec *conditions, SymId term, uint64_t *values,
                          uint32_t limit, bool *complete);

// The last resort of the above, in bitvec_z3.c. `model` lists the variables.
BitvecAnswer bitvec_ask_z3(Bitvec *solver, const IdVec *conditions, SymModel *model);
void bitvec_close_z3(Bitvec *solver);

#endif
