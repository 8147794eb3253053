// Ghost variables, which record what each thread has done so that a claim can speak of it.
//
// No step reads them, so they exclude no execution (Owicki and Gries, "Verifying Properties of
// Parallel Programs: An Axiomatic Approach").
#ifndef HEDDLE_EXPLORE_LOCKSTEP_GHOSTS_H
#define HEDDLE_EXPLORE_LOCKSTEP_GHOSTS_H

#include "base/bits.h"
#include "explore/lockstep/roles.h"
#include "explore/lockstep/summary.h"

typedef enum GhostKind {
  GHOST_SHARE,   // all that the thread has added to `source`
  GHOST_PRODUCT, // that share times `other`, a number which no longer changes
  GHOST_TOTAL,   // the sum of the elements of array `other` that it has moved counter `source` past
  GHOST_WITNESS, // the value of counter `source` when it last copied an element to `other`; at
                 // first -1
} GhostKind;

typedef struct Ghost {
  GhostKind kind;
  ThreadId thread;
  QuantityId source, other;
  NodeId loop;    // if `source` is a variable, the loop since whose start this counts; else NO_ID
  uint32_t share; // the ghost for the thread's share in `source`
  const Element *element; // of a total or a witness
  bool down;              // the counter only falls
  Term term, first;       // its constant in a state, and its first value
  Term meaning;           // what claims speak of: `term`, or a formula that takes its place
} Ghost;

typedef struct Ghosts {
  const Region *region;
  Role roles[LAYOUT_MOST_THREADS];
  VEC(Ghost) list;
} Ghosts;

// For all that the threads can do from this control on. The region must outlive them.
void ghosts_init(Ghosts *ghosts, const Region *region, const Control *control);
void ghosts_free(Ghosts *ghosts);

// Adds to `next` the value of each ghost after a step from the region's state. Returns a formula
// about functions that the ghosts use, which is true by their definition.
Term ghosts_step(const Ghosts *ghosts, ThreadId thread, Spot from, const Outcome *outcome,
                 Terms *next);
// Adds the equations that are expected between the ghosts of all threads and the cells.
void ghosts_frame(const Ghosts *ghosts, Terms *frame);
// Adds the products that ghosts stand for.
void ghosts_products(const Ghosts *ghosts, Products *products);

static inline bool ghosts_counts(const Ghosts *ghosts, const Ghost *ghost) {
  return bits_has(ghosts->roles[ghost->thread].counts, ghost->source);
}
// The value from which the source of a share began.
Term ghosts_start(const Ghosts *ghosts, const Ghost *share);
// The element for this value of its counter, or for NULL if it has none.
Term ghosts_element(const Ghosts *ghosts, const Term *state, const Element *element, Term index);

#endif
