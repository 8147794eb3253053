// The order of the engine's work: the cheap proofs first, and the whole program's values only for
// those who need them.
#include "modular/modular.h"

#include "modular/assertions.h"
#include "modular/deadlock.h"
#include "modular/survey.h"

#include <time.h>

// Once a race is confirmed and all possible ones are listed, there is nothing to add.
static bool wants_races(const Job *job) {
  const Goal *goal = results_goal(job->results, CHECK_RACE, 0);
  return goal->open && !(goal->suspects_complete &&
                         results_verdict(job->results, CHECK_RACE, 0) == VERDICT_VIOLATED);
}

// Tries the open ones of these two checks; true if that leaves none.
static bool prove_safety(const Job *job, const Facts *facts, const ModularValues *values,
                         bool last) {
  bool races = !wants_races(job) || modular_prove_races(job, facts, values, last);
  bool deadlocks = !results_check_open(job->results, CHECK_DEADLOCK) ||
                   modular_prove_deadlocks(job, facts, values, last);
  return races && deadlocks;
}

// Unrolling a loop that allocates makes an object for each round, and a pointer to too many objects
// loses their fields.
static bool is_crowded_by_unrolling(const Facts *facts) {
  enum { MANY_COPIES = 48, LARGE_GRAPH = 30000 };
  uint32_t *copies = ALLOC(uint32_t, (size_t)facts->program->objects.count + 1), most = 0;
  VEC_EACH (object, facts->objects)
    if (object->kind == OBJECT_DATA && object->crowded) {
      copies[object->source]++;
      most = MAX(most, copies[object->source]);
    }
  free(copies);
  return most >= MANY_COPIES && facts->nodes.count <= LARGE_GRAPH;
}

// Other graphs of the same program prove just as much about it.
static bool prove_with_less_unrolling(const Job *job, const Facts *facts) {
  enum { FEW_ROUNDS = 2 };
  if (job->settings->unroll <= FEW_ROUNDS || !is_crowded_by_unrolling(facts))
    return false;
  Settings settings = *job->settings;
  settings.unroll = FEW_ROUNDS;
  Facts *coarse = facts_build(&(Job){job->program, &settings, job->budget, job->results});
  bool proved = coarse && prove_safety(job, coarse, NULL, false);
  facts_free(coarse);
  return proved;
}

static void note_fixpoint(const Job *job, clock_t start, const char *outcome) {
  results_label(job->results, COUNTER_RACE_FIXPOINT, outcome);
  results_count(job->results, COUNTER_RACE_FIXPOINT_MILLISECONDS,
                (uint64_t)(clock() - start) / (CLOCKS_PER_SEC / 1000) + 1);
}

static void prove_races_and_deadlocks(const Job *job, const Facts *facts, const Domain *domain,
                                      clock_t start) {
  if (!wants_races(job) && !results_check_open(job->results, CHECK_DEADLOCK))
    return;
  if (prove_safety(job, facts, NULL, false) || prove_with_less_unrolling(job, facts)) {
    note_fixpoint(job, start, "not needed");
    return;
  }
  NodeSurvey joined, precise = {0};
  const ModularValues *values =
      survey_nodes(&joined, job, facts, domain, false) ? &joined.values : NULL;
  note_fixpoint(job, start, values ? "reached" : "cut short");
  if (!values || !prove_safety(job, facts, values, false)) {
    if (values && survey_nodes(&precise, job, facts, domain, true))
      values = &precise.values;
    prove_safety(job, facts, values, true);
    survey_free(&precise);
  }
  survey_free(&joined);
}

static void decline_faults(const Job *job) {
  if (results_check_open(job->results, CHECK_FAULT))
    results_add(job->results, &(Finding){.check = CHECK_FAULT,
                                         .engine = ENGINE_MODULAR,
                                         .message = "the modular engine does not look for faults"});
}

static void prove_on_graphs(const Job *job, const ModularDelegate *delegate) {
  clock_t start = clock();
  const char *why_not = NULL;
  const Domain *domain = domain_choose(job->settings->domain, &why_not);
  // In the auto schedule, the domain may have been meant for another engine.
  if (!domain && job->settings->engine == ENGINE_AUTO)
    domain = domain_intervals();
  Facts *facts = domain ? facts_build(job) : NULL;
  if (!facts) {
    results_give_up(job->results, ENGINE_MODULAR,
                    domain ? budget_reason(job->budget->state) : why_not);
    return;
  }
  if (job->settings->invariants)
    survey_invariants(job, facts, domain);
  prove_races_and_deadlocks(job, facts, domain, start);
  if (delegate)
    delegate->prove_assertions(delegate->context, job, facts, domain);
  else
    modular_prove_assertions(job, facts, domain, NULL);
  decline_faults(job);
  if (budget_spent(job->budget))
    results_give_up(job->results, ENGINE_MODULAR, budget_reason(job->budget->state));
  facts_free(facts);
}

void modular_run(const Job *job) { prove_on_graphs(job, NULL); }

void modular_run_with(const Job *job, const ModularDelegate *delegate) {
  if (delegate && delegate->run)
    delegate->run(delegate->context, job);
  else if (delegate && delegate->assumptions_known && !job->settings->invariants &&
           !results_check_open(job->results, CHECK_ASSERT) && !wants_races(job) &&
           !results_check_open(job->results, CHECK_DEADLOCK))
    decline_faults(job);
  else
    prove_on_graphs(job, delegate);
}
