// The shape of an invariant for all interleavings: what each thread claims at each of its places.
//
// A claim speaks of the thread's own variables and ghosts and of the cells that it uses, so there
// are no more claims than places, however the threads interleave. Some speak of all the elements
// that a counter has gone past. They have one unknown index, which stands for each of those
// (Monniaux and Gonnord, "Cell Morphing: From Array Programs to Array-Free Horn Clauses").
#ifndef HEDDLE_EXPLORE_LOCKSTEP_CLAIMS_H
#define HEDDLE_EXPLORE_LOCKSTEP_CLAIMS_H

#include "explore/lockstep/system.h"

// While `scope` holds, the state is in the summary.
typedef struct Claim {
  uint32_t place; // that the scope implies, or NO_ID
  Term scope;
  bool quantified; // it holds for every value of the index
  Summary summary;
} Claim;

typedef struct Claims {
  VEC(Claim) list;
  Term index;
  bool has_neighbours; // some claim also speaks of the element before that index
} Claims;

// All summaries start empty.
void claims_init(Claims *claims, const System *system);
void claims_free(Claims *claims);
Term claim_formula(const Claim *claim, Logic *l);

#endif
