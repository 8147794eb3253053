// Runs a stored counterexample again.
//
// A trace is a list of waypoints in source terms. A step says: run `thread` until it has done
// `event` on `variable` at this line for the n-th time, where `choice` is "n", or "n:value" if the
// step also chooses something. Whatever the thread does on the way is not compared, and inputs that
// no step mentions are zero. So a trace does not depend on how the program was translated, nor on
// which accesses the search thought worth showing.
#ifndef HEDDLE_MACHINE_REPLAY_H
#define HEDDLE_MACHINE_REPLAY_H

#include "ir/results.h"

typedef struct Replay {
  bool reproduced;
  // If it was: the violation as it happened now, with its parties and a trace that is told afresh.
  Finding finding;
  // If not: the first step that no longer applies, counted from 1, and why. It is one more than the
  // number of steps if they all ran and nothing went wrong.
  uint32_t step;
  const char *reason;
} Replay;

// Of `stored` it uses check, loc.line and the trace; of each step thread, loc.line, event, variable
// and choice. Any of these may be wrong or NULL. Of `settings` it uses the memory model. The result
// lives in `arena`.
Replay replay_finding(const IrProgram *program, const Settings *settings, const Finding *stored,
                      Budget *budget, Arena *arena);
// The same for a finding of an earlier run. If it fails under a weak model, it is tried under sc:
// it may have been found there, which every model includes, and then drains no buffers.
Replay replay_stored(const IrProgram *program, const Settings *settings, const Finding *stored,
                     Budget *budget, Arena *arena);

#endif
