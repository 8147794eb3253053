// The states found so far, and the queue of those whose consequences are still to be drawn.
//
// A place is a combination of locations. It holds a few states, its partitions, and stands for
// their union. A new state is joined into the partition that has the same signature: the values of
// its ghosts and flags, and the outcomes of the comparisons that it decides. Which partition takes
// a state bears on precision only.
#ifndef HEDDLE_RELATIONAL_STATES_H
#define HEDDLE_RELATIONAL_STATES_H

#include "base/queue.h"
#include "relational/level.h"

// What the signatures of some places are made of.
typedef struct Focus {
  const uint64_t *cells;      // whose flags count
  VEC(DomainConstraint) gaps; // a difference, and in `range.low` the number it is compared with
} Focus;

typedef struct Partition {
  DomainState *state;
  DomainState *arrived[2]; // not yet merged: the second came round a cycle; either may be NULL
  uint64_t signature;
  uint32_t place, next; // the next partition of its place, or NO_ID
  uint32_t updates[2];
  bool queued;
  // For the solver: when it last applied interference and took steps; 0 once the state has changed.
  uint64_t closed_at, stepped_at;
  bool read_ranges;
} Partition;

typedef struct Place {
  const uint32_t *key;
  const Focus *focus;
  uint64_t rank; // places of lower rank are worked on first
  uint32_t first, count;
  uint32_t unmerged; // this many states get a partition of their own, whatever their signature
} Place;

typedef struct StateTable {
  Attempt *attempt;
  Intern keys;
  VEC(Place) places;
  VEC(Partition) partitions;
  Queue queue; // of partitions, by the rank of their place
  uint64_t changes;
} StateTable;

// Adds the comparisons of one instance of a thread that mention only focused cells.
void focus_add_thread(Focus *focus, Arena *arena, const Scheme *scheme, ThreadId thread,
                      unsigned second);
void focus_add_gap(Focus *focus, Arena *arena, DomainVar left, DomainVar right, Wide constant);
uint64_t focus_signature(const Focus *focus, const Attempt *attempt, const DomainState *state,
                         bool by_data);

void states_free(StateTable *table);
// The place with this key. A new one is a copy of `like`, of which focus, rank and unmerged count.
uint32_t states_place(StateTable *table, const uint32_t *key, uint32_t length, Place like);
// Makes the place cover `state`, which it consumes. Every cycle of additions must have one that is
// `cyclic`, for that is where the table widens.
void states_add(StateTable *table, uint32_t place, DomainState *state, bool cyclic);
// The same, into the partition with a signature of the caller's choice while there is room.
void states_add_apart(StateTable *table, uint32_t place, DomainState *state, uint64_t signature);
void states_enqueue(StateTable *table, uint32_t partition);
// Takes a partition off the queue and merges what has arrived there; NO_ID if there is none.
uint32_t states_next(StateTable *table);

#endif
