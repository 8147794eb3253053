// When an attempt stops.
//
// Work is counted, so that a run does not depend on the machine's load. Single operations on
// polyhedra can take very long, though, so what the library counts for them is limited too.
#include "relational/level.h"

enum { WORK_BETWEEN_CHECKS = 256 };
// In nanoseconds, for a unit of work: what it typically takes for all threads at once and for a few
// at a time, what it takes with polyhedra besides the library's count, and the most that the
// library may count for it on average.
enum {
  COST_FOR_ALL = 2000,
  COST_FOR_FEW = 1000,
  COST_WITH_POLYHEDRA = 800,
  MOST_LIBRARY_COST = 10000
};

static uint64_t cost_of_operation(const Attempt *attempt) {
  return attempt->level->domain == DOMAIN_POLYHEDRA ? 16 : attempt->level->memos ? 2 : 1;
}

void attempt_allow(Attempt *attempt, uint64_t work) {
  attempt->max_work = attempt->work + work;
  attempt->library_work = domain_polyhedra_work();
  attempt->octagons_work = domain_octagons_work();
  attempt->max_library_work =
      (double)attempt->library_work + (double)MOST_LIBRARY_COST * (double)work;
}

static void count_work(Attempt *attempt) {
  uint64_t cost = attempt->level->domain == DOMAIN_POLYHEDRA ? COST_WITH_POLYHEDRA
                  : attempt->level->scope == SCOPE_ALL       ? COST_FOR_ALL
                                                             : COST_FOR_FEW;
  uint64_t library_work = domain_polyhedra_work();
  budget_count(attempt->budget, (attempt->work - attempt->counted) * cost);
  budget_count(attempt->budget, library_work - attempt->library_work);
  budget_count(attempt->budget, domain_octagons_work() - attempt->octagons_work);
  attempt->octagons_work = domain_octagons_work();
  attempt->counted = attempt->work;
  attempt->library_work = library_work;
}

bool attempt_spend(Attempt *attempt, uint64_t work) {
  attempt->work += work * cost_of_operation(attempt);
  if (attempt->status == ATTEMPT_RUNNING &&
      attempt->work >= attempt->counted + WORK_BETWEEN_CHECKS) {
    count_work(attempt);
    if (attempt->work > attempt->max_work || budget_spent(attempt->budget) ||
        (double)attempt->library_work > attempt->max_library_work)
      attempt->status = ATTEMPT_TOO_LONG;
  }
  return attempt->status == ATTEMPT_RUNNING;
}

void attempt_lose_hope(Attempt *attempt) {
  if (!--attempt->hopes && !attempt->persistent && attempt->status == ATTEMPT_RUNNING)
    attempt->status = ATTEMPT_HOPELESS;
}
