// The table of strategies. This is the only file that names the engines' entry points.
#include "verify/strategy.h"

#include "explore/explore.h"
#include "explore/lockstep/lockstep.h"
#include "modular/modular.h"
#include "relational/relational.h"
#include "unbounded/unbounded.h"

#define ALL_CHECKS (CHECK_BIT(CHECK_COUNT) - 1)
#define PROVABLE (ALL_CHECKS & ~CHECK_BIT(CHECK_FAULT))

// Turns grow to this many times their first length. Longer ones would be unfair near a deadline.
// The unbounded engine mostly answers soon or never, so its turns start to grow some rounds later.
enum { MOST_GROWTH = 3, UNBOUNDED_DELAY = 3 };
// A strategy's turns are this many times shorter if the program has more threads than suit it.
static const double CROWD_HANDICAP = 3;
// The modular engine's turns are this many times as long until it has listed the possible races.
// For a large program that list is most of the report, and there is none of it before the end.
static const double SUSPECTS_FAVOUR = 4;
// The time for further races and deadlocks once something is violated; for faults once all else is
// proved; and for faults once all else is settled and something is violated. An engine that the
// user named, and the modular engine, which lists the suspects, get the long grace. A run that was
// slow so far gets that share of its time on top.
static const double VIOLATION_GRACE_SECONDS = 0.05, FAULT_GRACE_SECONDS = 0.2;
static const double LAST_GRACE_SECONDS = 0.002;
static const double LONG_GRACE_SECONDS = 2, GRACE_SHARE = 0.25;

static const Strategy MODULAR = {.name = "modular",
                                 .engine = ENGINE_MODULAR,
                                 .run = modular_run,
                                 .checks = PROVABLE,
                                 .openings = {0.005, 0.015, 0.03, 0.08},
                                 .slice = 0.3,
                                 .any_model = true,
                                 .invariants = true};

// It takes turns of its own between random schedules and the exhaustive search.
static const Strategy EXPLORE = {.name = "search",
                                 .engine = ENGINE_EXPLORE,
                                 .run = explore_run,
                                 .checks = ALL_CHECKS,
                                 .openings = {0.008, 0.017, 0.035, 0.15},
                                 .slice = 0.4,
                                 .most_threads = 32,
                                 .any_model = true,
                                 .finds_bugs = true,
                                 .parallel = true};

static const Strategy RELATIONAL = {.name = "relational",
                                    .engine = ENGINE_RELATIONAL,
                                    .run = relational_run,
                                    .checks = PROVABLE,
                                    .openings = {0, 0.012, 0.02, 0.05},
                                    .slice = 0.15};

static const Strategy LOCKSTEP = {.name = "lockstep",
                                  .engine = ENGINE_EXPLORE,
                                  .run = lockstep_run,
                                  .checks = CHECK_BIT(CHECK_ASSERT),
                                  .silent = true,
                                  .openings = {0, 0, 0.04, 0.18},
                                  .slice = 0.3,
                                  .most_threads = 7};

static const Strategy UNBOUNDED = {.name = "unbounded",
                                   .engine = ENGINE_UNBOUNDED,
                                   .run = unbounded_run,
                                   .checks = PROVABLE,
                                   .openings = {0, 0, 0.04, 0.05},
                                   .slice = 0.15,
                                   .finds_bugs = true};

static void add_under_sc(Plan *plan, Strategy strategy, unsigned checks) {
  strategy.under_sc = true;
  for (size_t round = 0; round + 1 < STRATEGY_OPENINGS; round++)
    strategy.openings[round] = 0;
  strategy.invariants = false;
  strategy.checks &= checks;
  VEC_PUSH(*plan, strategy);
}

// The user named one engine.
static void plan_alone(Plan *plan, Strategy strategy, MemoryModel memory) {
  strategy.checks = ALL_CHECKS;
  strategy.silent = false;
  strategy.invariants = strategy.engine == ENGINE_MODULAR || strategy.engine == ENGINE_RELATIONAL;
  if (memory == MEMORY_SC || strategy.any_model) {
    VEC_PUSH(*plan, strategy);
    return;
  }
  // Its proofs count only if the program is free of races.
  add_under_sc(plan, MODULAR, CHECK_BIT(CHECK_RACE));
  add_under_sc(plan, strategy, ALL_CHECKS);
}

static void plan_auto(Plan *plan, const Job *job) {
  Strategy order[] = {MODULAR, EXPLORE, RELATIONAL, LOCKSTEP, UNBOUNDED};
  if (job->program->unbounded_integers) { // the relational engine's own language
    order[0] = RELATIONAL;
    order[0].invariants = true;
    order[2] = MODULAR;
    order[2].invariants = false;
  }
  bool weak = job->settings->memory != MEMORY_SC;
  for (size_t i = 0; i < COUNT_OF(order); i++)
    if (!weak || order[i].any_model)
      VEC_PUSH(*plan, order[i]);
  for (size_t i = 0; weak && i < COUNT_OF(order); i++)
    add_under_sc(plan, order[i], ALL_CHECKS);
}

void strategy_plan(Plan *plan, const Job *job) {
  MemoryModel memory = job->settings->memory;
  switch (job->settings->engine) {
  case ENGINE_AUTO: plan_auto(plan, job); break;
  case ENGINE_MODULAR: plan_alone(plan, MODULAR, memory); break;
  case ENGINE_RELATIONAL: plan_alone(plan, RELATIONAL, memory); break;
  case ENGINE_EXPLORE:
    plan_alone(plan, job->settings->domain == DOMAIN_POLYHEDRA ? LOCKSTEP : EXPLORE, memory);
    break;
  case ENGINE_UNBOUNDED: plan_alone(plan, UNBOUNDED, memory); break;
  }
}

Strategy strategy_for_net(const Net *net) {
  Strategy strategy = UNBOUNDED;
  strategy.net = net;
  strategy.parallel = true;
  return strategy;
}

static bool lists_suspects(const Strategy *strategy) {
  return strategy->engine == ENGINE_MODULAR && !strategy->under_sc;
}

double strategy_turn(const Strategy *strategy, uint32_t round, const Results *results) {
  if (round < STRATEGY_OPENINGS)
    return strategy->openings[round];
  bool owes_suspects = lists_suspects(strategy) && results_check_open(results, CHECK_RACE) &&
                       !results->counts[COUNTER_SUSPECT_OBJECTS];
  uint32_t start = STRATEGY_OPENINGS + (strategy->run == unbounded_run ? UNBOUNDED_DELAY : 0);
  double turn = strategy->slice * MIN(round - MIN(round, start) + 1, MOST_GROWTH);
  if (strategy->most_threads && results->counts[COUNTER_GRAPH_THREADS] > strategy->most_threads)
    turn /= CROWD_HANDICAP;
  return turn * (owes_suspects ? SUSPECTS_FAVOUR : 1);
}

double strategy_grace_end(const Strategy *strategy, const Job *job, bool violated, double start) {
  bool only_faults = !results_check_open(job->results, CHECK_RACE) &&
                     !results_check_open(job->results, CHECK_DEADLOCK);
  double grace = !violated     ? FAULT_GRACE_SECONDS
                 : only_faults ? LAST_GRACE_SECONDS
                               : VIOLATION_GRACE_SECONDS;
  if (job->settings->engine != ENGINE_AUTO || lists_suspects(strategy))
    grace = LONG_GRACE_SECONDS;
  return start * (1 + GRACE_SHARE) + grace;
}

void strategy_run(const Strategy *strategy, const Job *job) {
  if (strategy->net)
    unbounded_run_net(job, strategy->net);
  else if (strategy->delegate)
    modular_run_with(job, strategy->delegate);
  else
    strategy->run(job);
}
