// The ways of attacking a job, and the order in which they get their first turn.
#ifndef HEDDLE_VERIFY_STRATEGY_H
#define HEDDLE_VERIFY_STRATEGY_H

#include "ir/net.h"
#include "ir/results.h"

#define CHECK_BIT(check) (1U << (check))

// Most programs are settled within some milliseconds, but by different engines. So the first rounds
// are very short.
#define STRATEGY_OPENINGS 4

typedef struct Strategy {
  const char *name; // for the progress line
  Engine engine;
  void (*run)(const Job *job);
  const Net *net;  // if there is one, it is solved in place of `run`
  unsigned checks; // those that it works on, as CHECK_BITs
  // Seconds, as in Worker.used, for its turn in each opening round, which it sits out if that is 0,
  // and in the next round. Later turns grow from that.
  double openings[STRATEGY_OPENINGS], slice;
  uint32_t most_threads; // with more it seldom proves anything; 0 for no such limit
  bool any_model;        // sound under every memory model, not only under sc
  bool finds_bugs;       // it can violate goals, not only prove them
  bool parallel;         // it can use several cores
  bool silent; // its engine gives one reason for a goal, and another strategy has the better one
  bool invariants;                        // it has to run to its end if invariants are wanted
  bool under_sc;                          // it works on the job's twin under sc (see verify/weak.h)
  const struct ModularDelegate *delegate; // if there is one, the modular engine runs with it
} Strategy;

typedef VEC(Strategy) Plan;

// Appends the strategies for this job, cheapest first.
void strategy_plan(Plan *plan, const Job *job);
Strategy strategy_for_net(const Net *net);
// The seconds of its turn in a round, counted from 0.
double strategy_turn(const Strategy *strategy, uint32_t round, const Results *results);
// When it is stopped, if from `start` on the open goals are worth only a grace. Both are sums of
// the seconds that all workers have used.
double strategy_grace_end(const Strategy *strategy, const Job *job, bool violated, double start);
// Runs it in this process.
void strategy_run(const Strategy *strategy, const Job *job);

#endif
