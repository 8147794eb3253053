// Looks every island up, analyses those that lack an answer, and draws conclusions for the whole.
//
// Work on a goal that some island cannot settle is done again on the whole program. So a check is
// dropped at its first failure, and assertions after a few.
#include "incremental/island_prover.h"

#include "explore/explore.h"
#include "incremental/island_entry.h"
#include "incremental/observers.h"
#include "modular/assertions.h"
#include "modular/modular.h"
#include "verify/goals.h"

enum {
  MOST_COPIED = 1 << 18, // instructions in all islands, besides a multiple of the program's own
  MOST_COPIES = 4,
  // An island that is over one in so many of the whole is worth cutting into parts; changes to at
  // most one in so many are local; and one in so many may fail to prove its assertions.
  LARGE_SHARE = 20,
  LOCAL_SHARE = 8,
  FAILING_SHARE = 32,
  MOST_SUSPECTS = 4096,
  // Operations of the search: for a proof; for faults, on one island and on all; and on the whole
  // program, for a race that an island has.
  PROOF_EFFORT = 200000,
  FAULT_EFFORT = 100000,
  ALL_FAULTS_EFFORT = 1000000,
  HUNT_EFFORT = 200000,
};

static const double FLUSH_SECONDS = 0.25;
// Of the time, the last part goes only into showing that no island reaches unsupported code.
static const double CLOSING_SHARE = 0.3;

typedef struct Session {
  const IslandProver *prover;
  const Job *job;
  VEC(IslandEntry) entries;
  Map analysed;            // from half of a key into `entries`
  uint64_t size, new_size; // of all islands, and of those that the store has nothing on
  uint32_t new_count;
  bool wants[CHECK_COUNT];
  bool is_racy; // an island or the whole has a confirmed race, so all that is left is a list
  uint32_t old_failures, failures; // islands with an unproved assertion: recalled, and analysed
  double closing_seconds;
} Session;

bool island_prover_applies(const Settings *settings) {
  Engine engine = settings->engine;
  return settings->slice && !settings->invariants &&
         (engine == ENGINE_AUTO || engine == ENGINE_MODULAR ||

          (engine == ENGINE_EXPLORE && settings->domain == DOMAIN_AUTO));
}

static bool may_search(const Session *s) {
  const Settings *settings = s->job->settings;
  return (settings->engine == ENGINE_AUTO || settings->engine == ENGINE_EXPLORE) &&
         settings->domain == DOMAIN_AUTO;
}

static bool is_violated(const Results *results, Check check) {
  return results_verdict(results, check, 0) == VERDICT_VIOLATED;
}

// Whether an assertion of the island that is still open in the whole has this outcome.
static bool has_assertion(const Session *s, const IslandEntry *entry, Outcome outcome) {
  for (uint32_t i = 0; i < entry->island.assertions.count; i++)
    if (results_goal(s->job->results, CHECK_ASSERT, entry->island.assertions.items[i])->open &&
        island_outcome(entry, CHECK_ASSERT, i) == outcome)
      return true;
  return false;
}

static void recall(Session *s, Island island) {
  const GraphProver *graphs = &s->prover->graphs;
  VEC_PUSH(s->entries, island_recall(island, graphs->store, graphs->context));
  const IslandEntry *entry = &VEC_LAST(s->entries);
  s->size += entry->island.size;
  s->new_size += entry->is_new ? entry->island.size : 0;
  s->new_count += entry->is_new;
  s->old_failures += has_assertion(s, entry, OUTCOME_OPEN);
}

// Where ranges have once been too little, new ones are not worth an analysis.
static bool recall_observers(Session *s) {
  Text mark = {0};
  bool in_vain = store_get(s->prover->graphs.store, s->prover->in_vain_key, &mark);
  text_free(&mark);
  Island observers = observers_cut(s->prover->islands, &s->prover->graphs, s->job, !in_vain);
  if (observers.program)
    recall(s, observers);
  return observers.program != NULL;
}

// False if the islands are too much larger than the program, as they all have copies of its code.
static bool recall_all(Session *s) {
  const GraphProver *graphs = &s->prover->graphs;
  uint64_t most = MOST_COPIED;
  VEC_EACH (function, s->job->program->functions)
    VEC_EACH (block, function->blocks)
      most += MOST_COPIES * (uint64_t)block->insts.count;
  store_begin_reading(graphs->store);
  for (uint32_t i = 0; i < s->prover->islands->count && s->size <= most; i++)
    recall(s, island_cut(s->prover->islands, i));
  store_end_reading(graphs->store);
  return s->size <= most;
}

static void choose_checks(Session *s) {
  const Results *results = s->job->results;
  s->is_racy = is_violated(results, CHECK_RACE) && s->job->settings->engine == ENGINE_AUTO;
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++) {
    uint64_t left = 0;
    bool failed = is_violated(results, check);
    VEC_EACH (entry, s->entries) {
      Outcome outcome = island_outcome(entry, check, 0);
      left += outcome == OUTCOME_PROVED ? 0 : entry->island.size;
      failed |= outcome == (check == CHECK_FAULT ? OUTCOME_VIOLATED : OUTCOME_OPEN);
    }
    s->wants[check] =
        results_check_open(results, check) &&
        (!failed || (check == CHECK_RACE && (s->is_racy || !is_violated(results, check)))) &&
        (check != CHECK_FAULT || may_search(s)) &&
        (!s->prover->doubted[check] || LOCAL_SHARE * left <= s->size);
  }
}

static bool is_large(const Session *s, const IslandEntry *entry) {
  return LARGE_SHARE * entry->island.size > s->size;
}

// A large island that fails would cost nearly as much as the whole program, which then follows.
static bool is_worth_trying(const Session *s, const IslandEntry *entry, uint32_t assertion) {
  uint32_t id = entry->island.assertions.items[assertion];
  bool doubted = s->prover->graphs.doubted[id] ||
                 (s->prover->doubted[CHECK_ASSERT] && 2 * entry->island.size > s->size);
  return results_goal(s->job->results, CHECK_ASSERT, id)->open &&
         !(doubted && is_large(s, entry) && !s->prover->islands->is_watched);
}

// Opens the goals that the island is to be analysed for. False if there are none.
static bool open_goals(const Session *s, const IslandEntry *entry, Results *results) {
  bool closing = budget_seconds_left(s->job->budget) < s->closing_seconds;
  if (closing)
    budget_upset(s->job->budget, budget_reason(BUDGET_TIME));
  uint32_t count = entry->island.assertions.count;
  uint32_t failures = s->failures + (entry->is_new ? 0 : s->old_failures);
  for (uint32_t i = 0; !closing && failures <= s->entries.count / FAILING_SHARE && i < count; i++)
    results_goal(results, CHECK_ASSERT, i)->open =
        island_outcome(entry, CHECK_ASSERT, i) == OUTCOME_UNTRIED && is_worth_trying(s, entry, i);
  results_goal(results, CHECK_ASSERT, count)->open =
      island_outcome(entry, CHECK_ASSERT, count) == OUTCOME_UNTRIED;
  for (Check check = CHECK_RACE; !closing && check < CHECK_COUNT; check++) {
    Outcome outcome = island_outcome(entry, check, 0);
    // What was only listed while there was a race may be proved now that there is none.
    bool again = check == CHECK_RACE && outcome != OUTCOME_PROVED && !s->is_racy;
    results_goal(results, check, 0)->open =
        s->wants[check] && (outcome == OUTCOME_UNTRIED || again);
  }
  return results_any_open(results);
}

typedef struct Analysing {
  const Session *session;
  IslandEntry *entry;
} Analysing;

static void prove_assertions(void *context, const Job *job, const Facts *facts,
                             const Domain *domain) {
  const Session *s = ((Analysing *)context)->session;
  IslandEntry *entry = ((Analysing *)context)->entry;
  // Such an address may be that of another island's object, so not even the extra assertion holds.
  for (uint32_t i = 0; facts->forges_addresses && i < job->program->assertions.count; i++)
    results_goal(job->results, CHECK_ASSERT, i)->open = false;
  if (!is_large(s, entry)) {
    modular_prove_assertions(job, facts, domain, NULL);
    return;
  }
  GraphProver graphs = s->prover->graphs;
  ProverLog *own = graphs.log = alloc_zeroed(1, sizeof *own + job->program->assertions.count);
  graphs.only_parts = true;
  graphs.doubted = NULL;
  prover_prove_assertions(&graphs, job, facts, domain);
  for (uint32_t i = 0; i < job->program->assertions.count; i++)
    *island_is_fresh(entry, CHECK_ASSERT, i) &= own->sources[i] != PROOF_REUSED;
  s->prover->graphs.log->ranges += own->ranges;
  free(own);
}

static void run_search(const Session *s, const Job *job) {
  Goal *race = results_goal(job->results, CHECK_RACE, 0);
  race->open &= !s->is_racy;
  bool only_faults = goals_open(job->results) == results_check_open(job->results, CHECK_FAULT);
  if (results_any_open(job->results))
    explore_briefly(job, only_faults ? MIN(FAULT_EFFORT, ALL_FAULTS_EFFORT / MAX(s->new_count, 1))
                                     : PROOF_EFFORT);
}

static void analyse(Session *s, IslandEntry *entry, Results *results) {
  Settings settings = *s->job->settings;
  settings.jobs = 1;
  Job job = {entry->island.program, &settings, s->job->budget, results};
  results->listener = prover_pass_counters;
  results->listener_context = s->job->results;
  island_begin(entry, results);
  if (settings.engine != ENGINE_EXPLORE)
    modular_run_with(
        &job, &(ModularDelegate){&(Analysing){s, entry}, .prove_assertions = prove_assertions});
  island_take_suspects(entry, results);
  if (may_search(s) && !budget_spent(job.budget))
    run_search(s, &job);
  s->is_racy |= is_violated(results, CHECK_RACE) && settings.engine == ENGINE_AUTO;
  island_take_outcomes(entry, results, !budget_spent(job.budget));
  island_keep(entry, s->prover->graphs.store);
  s->prover->graphs.log->parts_analysed++;
}

static void note_failures(Session *s, const IslandEntry *entry) {
  s->failures += has_assertion(s, entry, OUTCOME_OPEN);
  s->wants[CHECK_RACE] &= s->is_racy || island_outcome(entry, CHECK_RACE, 0) == OUTCOME_PROVED;
  s->wants[CHECK_DEADLOCK] &= island_outcome(entry, CHECK_DEADLOCK, 0) == OUTCOME_PROVED;
  s->wants[CHECK_FAULT] &= island_outcome(entry, CHECK_FAULT, 0) != OUTCOME_VIOLATED;
}

static bool is_contained(const IslandEntry *entry) {
  return island_outcome(entry, CHECK_ASSERT, entry->island.assertions.count) == OUTCOME_PROVED;
}

// False as soon as an island may reach unsupported code, which could do anything to the others.
static bool analyse_all(Session *s) {
  Store *store = s->prover->graphs.store;
  double next_flush = budget_clock(s->job->budget) + FLUSH_SECONDS;
  VEC_EACH (entry, s->entries)
    if (island_outcome(entry, CHECK_ASSERT, entry->island.assertions.count) > OUTCOME_PROVED)
      return false;
  VEC_EACH (entry, s->entries) {
    uint32_t same = entry->is_new ? map_get(&s->analysed, entry->key.low) : NO_ID;
    if (same != NO_ID && digest_equal(s->entries.items[same].key, entry->key))
      island_copy(entry, &s->entries.items[same]);
    Results results;
    results_init(&results, entry->island.program, &(Settings){0});
    if (open_goals(s, entry, &results) && !budget_spent(s->job->budget)) {
      map_put(&s->analysed, entry->key.low, (uint32_t)(entry - s->entries.items));
      analyse(s, entry, &results);
      note_failures(s, entry);
    }
    results_free(&results);
    if (!is_contained(entry))
      return false;
    if (budget_clock(s->job->budget) > next_flush) {
      store_flush(store);
      next_flush = budget_clock(s->job->budget) + FLUSH_SECONDS;
    }
  }
  return true;
}

// What the islands say together of one goal of the whole.
typedef struct Tally {
  bool is_named, unproved, fresh;
  Engine prover; // the last in the order of engines
} Tally;

static void count(Tally *tally, IslandEntry *entry, Check check, uint32_t assertion) {
  tally->is_named = true;
  tally->unproved |= island_outcome(entry, check, assertion) != OUTCOME_PROVED;
  tally->fresh |= *island_is_fresh(entry, check, assertion);
  tally->prover = MAX(tally->prover, results_goal(&entry->results, check, assertion)->prover);
}

static void announce_proof(const Session *s, Tally tally, Check check, uint32_t assertion) {
  if (tally.unproved || !results_goal(s->job->results, check, assertion)->open)
    return;
  ProverLog *log = s->prover->graphs.log;
  *(check == CHECK_ASSERT ? &log->sources[assertion] : &log->check_sources[check]) =
      tally.fresh ? PROOF_MADE : PROOF_REUSED;
  results_prove(s->job->results, tally.prover, check, assertion);
}

static void announce_proofs(const Session *s) {
  Tally *assertions = ALLOC(Tally, s->job->program->assertions.count);
  Tally checks[CHECK_COUNT] = {0}, unnamed = {0};
  VEC_EACH (entry, s->entries) {
    const IdVec *ids = &entry->island.assertions;
    for (uint32_t i = 0; i < ids->count; i++)
      count(&assertions[ids->items[i]], entry, CHECK_ASSERT, i);
    count(&unnamed, entry, CHECK_ASSERT, ids->count);
    for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
      count(&checks[check], entry, check, 0);
  }
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    announce_proof(s, checks[check], check, 0);
  // An assertion that no island names cannot be reached.
  for (uint32_t i = 0; i < s->job->program->assertions.count; i++)
    announce_proof(s, assertions[i].is_named ? assertions[i] : unnamed, CHECK_ASSERT, i);
  free(assertions);
}

static void confirm_a_race(const Job *job) {
  Results hunted;
  results_init(&hunted, job->program, &(Settings){.checks[CHECK_RACE] = true});
  // With an empty list of suspects the goal closes at the first race.
  results_goal(&hunted, CHECK_RACE, 0)->suspects_complete = true;
  explore_hunt(&(Job){job->program, job->settings, job->budget, &hunted}, HUNT_EFFORT);
  VEC_EACH (race, hunted.findings)
    results_add(job->results, race);
  results_free(&hunted);
}

// Each race of the whole is one of an island, so their lists together are complete. The whole might
// yet be proved free of races, unless one is confirmed there.
static void announce_suspects(const Session *s) {
  Results *results = s->job->results;
  uint32_t count = 0;
  bool complete = s->is_racy && results_check_open(results, CHECK_RACE);
  VEC_EACH (entry, s->entries) {
    const Goal *goal = results_goal(&entry->results, CHECK_RACE, 0);
    complete &= goal->proved || goal->suspects_complete;
    count += goal->proved ? 0 : goal->findings.count;
  }
  if (!complete || count > MOST_SUSPECTS)
    return;
  if (!is_violated(results, CHECK_RACE))
    confirm_a_race(s->job);
  if (!is_violated(results, CHECK_RACE))
    return;
  VEC_EACH (entry, s->entries)
    if (island_outcome(entry, CHECK_RACE, 0) != OUTCOME_PROVED)
      VEC_EACH (suspect, entry->results.findings)
        results_add(results, suspect);
  results_announce(results, &(News){.kind = NEWS_SUSPECTS_COMPLETE,
                                    .finding = {.check = CHECK_RACE, .engine = ENGINE_MODULAR}});
}

static void conclude(const Session *s) {
  ProverLog *log = s->prover->graphs.log;
  bool searched = s->wants[CHECK_FAULT] && LOCAL_SHARE * s->new_size <= s->size;
  VEC_EACH (entry, s->entries) {
    searched &= island_outcome(entry, CHECK_FAULT, 0) != OUTCOME_UNTRIED;
    VEC_EACH (text, entry->results.assumptions)
      results_assume(s->job->results, *text);
  }
  log->islands_concluded = true;
  log->faults_searched = searched;
  announce_suspects(s);
  announce_proofs(s);
}

void island_prover_run(void *context, const Job *job) {
  Session s = {context, job, .closing_seconds = CLOSING_SHARE * budget_seconds_left(job->budget)};
  bool contained = false;
  bool observes = s.prover->islands->is_watched != NULL;
  if (observes ? recall_observers(&s) : recall_all(&s)) {
    s.prover->graphs.log->parts += s.entries.count;
    choose_checks(&s);
    contained = analyse_all(&s);
  }
  if (observes && (!contained || has_assertion(&s, s.entries.items, OUTCOME_OPEN)))
    store_put(s.prover->graphs.store, s.prover->in_vain_key, &(Text){0});
  // Writing comes first, because the worker may be ended as soon as nothing is open.
  store_disconnect(s.prover->graphs.store);
  prover_log_warning(&s.prover->graphs);
  if (contained)
    conclude(&s);
  VEC_EACH (entry, s.entries)
    island_entry_free(entry);
  VEC_FREE(s.entries);
  map_free(&s.analysed);
}
