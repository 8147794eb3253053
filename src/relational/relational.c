// The engine's course: assertions on their slice, then races, then invariants. Each climbs the
// ladder of levels until nothing is left open.
#include "relational/relational.h"

#include "modular/race.h"
#include "relational/ladder.h"
#include "relational/lines.h"

enum { INVARIANT_ROUNDS = 2, MAX_SUSPECTS = 200000 };

// Runs the next attempt, if there is one, and notes what it met that is not modelled.
static bool climb(const Job *job, Ladder *ladder, Attempt *attempt, const IrInst **unsupported) {
  if (!ladder_climb(ladder, attempt))
    return false;
  if (attempt->status != ATTEMPT_TOO_LONG)
    *unsupported = attempt->unsupported == NO_ID
                       ? NULL
                       : scheme_node(attempt->scheme, attempt->unsupported)->inst;
  results_count(job->results, COUNTER_RELATIONAL_ATTEMPTS, 1);
  results_count(job->results, COUNTER_RELATIONAL_STATES, attempt->states);
  results_count(job->results, COUNTER_RELATIONAL_WORK, attempt->work);
  return true;
}

static void name_decider(const Job *job, const Attempt *attempt) {
  Text text = {0};
  text_printf(&text, "%s (%s)", attempt->level->name, attempt->domain->name);
  results_label(job->results, COUNTER_RELATIONAL_LEVEL, text_string(&text));
  text_free(&text);
}

// Gives the open goals of a check the reason why the ladder has not settled them.
static void explain(const Job *job, Check check, const Ladder *ladder, const IrInst *unsupported) {
  Text reason = {0};
  if (budget_spent(job->budget))
    text_add(&reason, budget_reason(job->budget->state));
  else if (unsupported)
    text_printf(&reason, "line %u may be reached, and is not modelled: %s", unsupported->loc.line,
                unsupported->note ? unsupported->note : "an unknown construct");
  else if (!ladder->rounds)
    text_add(&reason, "too many pairs of accesses are suspect");
  else if (!ladder->attempts)
    text_add(&reason,
             job->settings->control
                 ? "this --control does not suit the program or the check; try --control auto"
                 : "there are too many threads to take them in pairs; try --control pairs");
  else if (ladder_ran_out(ladder))
    text_add(&reason, "no linear invariant that excludes it was found in the work allowed; try a "
                      "higher --relational-effort");
  else
    text_add(&reason, "no linear invariant that excludes it was found; try --engine explore");
  results_give_up_on(job->results, ENGINE_RELATIONAL, check, text_string(&reason));
  text_free(&reason);
}

// Climbs until some assertion is proved, so that the rest can have a smaller slice. False if the
// ladder ends first.
static bool prove_some(const Job *job, const Facts *facts, Ladder *ladder, bool *unrefuted,
                       const IrInst **unsupported) {
  Scheme *scheme = scheme_new(facts, &(SchemeRequest){0});
  bool proved = false;
  while (!proved) {
    Attempt attempt = {scheme, .budget = job->budget, .unrefuted = unrefuted,
                       .hopes = results_mark_open(job->results, unrefuted)};
    if (!climb(job, ladder, &attempt, unsupported))
      break;
    for (uint32_t id = 0; attempt.status == ATTEMPT_STABLE && id < job->program->assertions.count;
         id++) {
      if (unrefuted[id])
        results_prove(job->results, ENGINE_RELATIONAL, CHECK_ASSERT, id);
      proved |= unrefuted[id];
    }
    if (proved)
      name_decider(job, &attempt);
  }
  scheme_free(scheme);
  return proved;
}

static void prove_assertions(const Job *job, const Facts *whole) {
  bool *wanted = ALLOC(bool, job->program->assertions.count);
  Ladder ladder = {job->settings, .rounds = job->settings->relational_effort};
  const IrInst *unsupported = NULL;
  for (bool progress = true; progress && results_mark_open(job->results, wanted);) {
    Facts *slice = job->settings->slice ? facts_slice(whole, wanted) : NULL;
    progress = prove_some(job, slice ? slice : whole, &ladder, wanted, &unsupported);
    if (slice)
      facts_free(slice);
  }
  explain(job, CHECK_ASSERT, &ladder, unsupported);
  free(wanted);
}

// The pairs of accesses that locks and the order of threads do not keep apart.
typedef struct Suspects {
  Map pairs;
  IdVec nodes;
} Suspects;

static bool add_suspect(void *context, NodeId a, NodeId b) {
  Suspects *suspects = context;
  map_put(&suspects->pairs, map_pair(a, b), 0);
  VEC_PUSH(suspects->nodes, a);
  VEC_PUSH(suspects->nodes, b);
  return suspects->pairs.count <= MAX_SUSPECTS;
}

static bool is_suspect(void *context, NodeId a, NodeId b) {
  const Suspects *suspects = context;
  return map_get(&suspects->pairs, map_pair(MIN(a, b), MAX(a, b))) != NO_ID;
}

// There is no race if no two threads can be at a suspected pair at once.
static void exclude_races(const Job *job, const Facts *facts) {
  Suspects suspects = {0};
  bool listed = modular_visit_suspects(job, facts, add_suspect, &suspects);
  Ladder ladder = {job->settings, .needs_pairs = !listed || suspects.nodes.count,
                   .rounds = listed ? job->settings->relational_effort : 0};
  Scheme *scheme =
      scheme_new(facts, &(SchemeRequest){.suspects = {suspects.nodes.items, suspects.nodes.count}});
  bool *none = ALLOC(bool, job->program->assertions.count);
  const IrInst *unsupported = NULL;
  while (results_check_open(job->results, CHECK_RACE)) {
    Attempt attempt = {scheme,
                       .budget = job->budget,
                       .watcher = {&suspects, .race = is_suspect},
                       .unrefuted = none,
                       .may_exclude_races = true,
                       .hopes = 1};
    if (!climb(job, &ladder, &attempt, &unsupported))
      break;
    if (attempt.status == ATTEMPT_STABLE && attempt.may_exclude_races) {
      results_prove(job->results, ENGINE_RELATIONAL, CHECK_RACE, 0);
      name_decider(job, &attempt);
    }
  }
  explain(job, CHECK_RACE, &ladder, unsupported);
  free(none);
  scheme_free(scheme);
  map_free(&suspects.pairs);
  VEC_FREE(suspects.nodes);
}

static void find_invariants(const Job *job, const Facts *facts) {
  Scheme *scheme = scheme_new(facts, &(SchemeRequest){.by_line = true});
  Ladder ladder = {job->settings, .rounds = job->settings->relational_effort};
  bool *none = ALLOC(bool, job->program->assertions.count);
  // Part of the time is kept for printing.
  Budget budget = budget_part(job->budget, 0.7 * budget_seconds_left(job->budget));
  const IrInst *unsupported = NULL;
  Lines lines;
  lines_init(&lines, scheme);
  for (;;) {
    Attempt attempt = {scheme, .budget = &budget, .watcher = lines_watcher(&lines),
                       .unrefuted = none};
    if (!climb(job, &ladder, &attempt, &unsupported))
      break;
    if (lines.confirmed)
      ladder.rounds = MIN(ladder.rounds, INVARIANT_ROUNDS);
  }
  lines_announce(&lines, job->results, job->budget);
  lines_free(&lines);
  free(none);
  scheme_free(scheme);
}

static const char *refusal(const Settings *settings) {
  const char *why_not = NULL;
  if (settings->memory != MEMORY_SC)
    return "the relational engine is sound only under --memory sc; try --engine modular";
  return domain_choose(settings->domain, &why_not) ? NULL : why_not;
}

void relational_run(const Job *job) {
  const char *reason = refusal(job->settings);
  bool wanted = job->settings->invariants || results_check_open(job->results, CHECK_ASSERT) ||
                results_check_open(job->results, CHECK_RACE);
  Facts *facts = wanted && !reason ? facts_build(job) : NULL;
  if (facts) {
    prove_assertions(job, facts);
    if (results_check_open(job->results, CHECK_RACE))
      exclude_races(job, facts);
    if (job->settings->invariants)
      find_invariants(job, facts);
    facts_free(facts);
  }
  if (!reason)
    reason = wanted && !facts ? budget_reason(job->budget->state)
                              : "the relational engine checks assertions and races only";
  results_give_up(job->results, ENGINE_RELATIONAL, reason);
}
