// All interleavings of the threads from one state on, as a system of formulas with ghost variables.
//
// A state says where each thread is, and has a value for each quantity and each ghost. A move is
// one outcome of one step.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_SYSTEM_H
#define HEDDLE_EXPLORE_LOCKSTEP_SYSTEM_H

#include "explore/lockstep/ghosts.h"

// A spot of one thread. One that has not been started waits at its entry.
typedef struct Place {
  ThreadId thread;
  Spot spot;
  Term here;   // holds for just one place of the thread
  NodeId node; // the one that it is at, or at which it ended; else NO_ID
} Place;

typedef struct Move {
  uint32_t from, to; // places; `to` is NO_ID if nothing follows
  NodeId failure;    // the node that it gets to if it fails or is not supported; else NO_ID
  Term guard;
  Terms next; // for each of System.variables
  const StepNotes *notes;
} Move;

typedef struct System {
  Region region; // its state has the constants that stand for the quantities
  Ghosts ghosts;
  VEC(Place) places; // by thread and spot
  Terms variables;   // the constants that make up a state
  Move start;        // leads to the first states; its `from` and `to` are NO_ID
  VEC(Move) moves;
  VEC(StepNotes *) notes;
  // What is expected of all states by the way that threads, locks and ghosts work.
  Term frame;
} System;

// `entry` has the first thread at a spawn, and no other started. False if there are too many
// places; it must be freed in any case.
bool system_init(System *system, Executor *executor, const Crowd *entry);
void system_free(System *system);

// What a term over the state is after a move.
Term system_after(const System *system, const Move *move, Term term);

#endif
