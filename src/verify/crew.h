// The workers of one plan: hearing what they say, ending them, and holding them to the limits. Who
// runs when is left to verify/schedule.h.
#ifndef HEDDLE_VERIFY_CREW_H
#define HEDDLE_VERIFY_CREW_H

#include "verify/verify.h"
#include "verify/weak.h"
#include "verify/worker.h"

typedef struct Crew {
  const Job *job;
  const VerifyPolicy *policy;
  Twin twin; // in use if `has_twin`
  bool has_twin;
  VEC(Worker) workers;
  uint32_t cores;          // with one, the workers are paced
  Engine *absolute_prover; // by goal: the engine that proved it knowing of no violation, if any
  bool violated;           // something that the user does not know of
  bool out_of_budget;
  double next_memory_check;
  Arena arena;
} Crew;

// No worker is started yet. The crew must not move.
void crew_init(Crew *crew, const Job *job, const Plan *plan, const VerifyPolicy *policy);
// Once all workers are done: passes on the twin's last answers, and frees the crew.
void crew_finish(Crew *crew);

// Those of the job, or of its twin if the worker is under sc.
Results *crew_results(Crew *crew, const Worker *worker);

// Starts a worker, whose first step ends at `until` if it is paced. False if it has to wait until
// others have released some memory. One that can never start is ended.
bool crew_start(Crew *crew, Worker *worker, double until);
// Waits a moment for news and merges it. Ends the workers that have finished, crashed, taken too
// long to leave or outgrown the memory limit.
void crew_listen(Crew *crew);
// Ends a worker that is no longer needed, or asks it to leave. `reason` (or NULL) is given for the
// goals that it leaves open.
void crew_dismiss(Crew *crew, Worker *worker, const char *reason);
// For when the budget is spent: lets each worker say how far it got.
void crew_wind_up(Crew *crew);

#endif
