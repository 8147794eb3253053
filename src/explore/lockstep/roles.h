// What each thread does with each quantity: which it counts with, which it adds up, and which
// elements of arrays it goes through.
//
// This only suggests what an invariant should speak of. No proof relies on it.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_ROLES_H
#define HEDDLE_EXPLORE_LOCKSTEP_ROLES_H

#include "explore/lockstep/layout.h"

// The element of an array at offset `base`, plus `scale` times the counter unless that is NO_ID.
// The counter is taken as it is when a round of its loop begins.
typedef struct Element {
  CellId array;
  QuantityId counter;
  int32_t base;
  uint32_t scale; // with a counter, not 0
} Element;

// The thread may copy the element to a number that it keeps.
typedef struct Pick {
  uint32_t element;
  QuantityId keeper;
} Pick;

typedef struct Role {
  uint64_t *reads, *writes;
  uint64_t *counts; // it adds constants to these
  uint64_t *sums;   // it adds variables to these
  VEC(Element) elements;
  VEC(Pick) picks;
  VEC(Wide) strides; // the constants that it adds
} Role;

// For the nodes from `first` to `end`, which are of one thread. The rows come from the arena.
void role_init(Role *role, Arena *arena, const Layout *layout, NodeId first, NodeId end);
void role_free(Role *role);

#endif
