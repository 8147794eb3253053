// One verification, from the record of an earlier run to the record of this one.
#include "incremental/cache.h"

#include "base/host.h"
#include "incremental/island_prover.h"
#include "incremental/keys.h"
#include "incremental/proofs.h"
#include "incremental/prover.h"
#include "incremental/record.h"
#include "machine/replay.h"
#include "modular/modular.h"
#include "verify/goals.h"
#include "verify/schedule.h"

#include <sys/mman.h>

// A counterexample that no longer applies may lead a thread into a long loop.
static const double REPLAY_SECONDS = 0.5, REPLAY_SECONDS_PER_STEP = 1e-4;
// The shares of the time left that may go into looking things up, and the time for storing.
static const double LOOKUP_SHARE = 0.25, KEEPING_SECONDS = 1;
static const double OVERTIME_SECONDS = 0.5; // that storing may go on for after the deadline
// The share of the time left for islands, and the turn of their worker.
static const double ISLANDS_SHARE = 0.6, ISLANDS_TURN_SECONDS = 3600;

typedef struct Visit {
  Cache *cache;
  const Job *job;
  const VerifyPolicy *policy;
  Digest context, record_key, latest_key;
  CodeDigest code;
  Record now;     // the heading of this run's record
  Record earlier; // of the same code if there is one, else of the latest run on these inputs
  bool *wanted;   // by goal, like the next
  bool *resting;  // it stays unknown, and is closed while the engines run
  bool *replayed; // by finding of the earlier record
} Visit;

static bool recall_unit(void *context, Digest key, Text *value) {
  Cache *cache = context;
  return store_get(&cache->store, digest_combine(cache->build, key, KEY_UNIT), value);
}

static void keep_unit(void *context, Digest key, Text *value) {
  Cache *cache = context;
  store_put(&cache->store, digest_combine(cache->build, key, KEY_UNIT), value);
  store_flush(&cache->store);
}

Cache *cache_new(const Settings *settings) {
  Cache *cache = ALLOC(Cache, 1);
  *cache = (Cache){.store = store_at(settings->cache, (uint64_t)settings->cache_size * 1000000),
                   .build = keys_build(),
                   .memo = {.context = cache, .recall = recall_unit, .keep = keep_unit}};
  return cache;
}

void cache_free(Cache *cache) {
  if (!cache)
    return;
  store_free(&cache->store);
  free(cache->reuse.goals);
  free(cache);
}

static size_t index_of(const Visit *v, const Goal *goal) {
  return (size_t)(goal - v->job->results->goals.items);
}

static void find_earlier_record(Visit *v) {
  Store *store = &v->cache->store;
  Text bytes = {0}, latest = {0};
  bool found = store_get(store, v->record_key, &bytes);
  if (!found && store_get(store, v->latest_key, &latest)) {
    Digest key;
    UNPACK((&(Unpacker){latest.bytes, latest.length}), key);
    found = store_get(store, key, &bytes);
  }
  text_free(&latest);
  if (!found)
    return;
  v->earlier = record_read(&bytes);
  record_relocate(&v->earlier, &v->now.listing);
  v->now.has_code_proofs = v->earlier.has_code_proofs;
}

static bool is_known(const Visit *v, const Finding *violation) {
  return v->policy->is_known && v->policy->is_known(v->policy->context, violation);
}

static bool replay(Visit *v, const Finding *stored, const Budget *allowance) {
  const Job *job = v->job;
  Budget budget =
      budget_part(allowance, REPLAY_SECONDS + (stored->trace.step_count * REPLAY_SECONDS_PER_STEP));
  if (budget_spent(&budget))
    return false;
  Arena arena = {0};
  Replay outcome = replay_stored(job->program, job->settings, stored, &budget, &arena);
  Finding *finding = &outcome.finding;
  Goal *goal =
      outcome.reproduced ? results_goal(job->results, finding->check, finding->assertion) : NULL;
  if (goal && goal->open) {
    uint32_t before = goal->findings.count;
    finding->engine = stored->engine;
    results_add(job->results, finding);
    v->cache->reuse.counterexamples += goal->findings.count - before;
    v->cache->reuse.replayed[finding->check] += goal->findings.count - before;
    v->cache->reuse.goals[index_of(v, goal)] = finding->check == CHECK_ASSERT;
    v->now.effort.hasty |= !is_known(v, finding);
  }
  arena_free(&arena);
  return outcome.reproduced;
}

// Whatever was edited, a schedule that replays now is a counterexample now.
static void replay_counterexamples(Visit *v) {
  Budget allowance =
      budget_part(v->job->budget, budget_seconds_left(v->job->budget) * LOOKUP_SHARE);
  v->replayed = ALLOC(bool, v->earlier.findings.count);
  for (uint32_t i = 0; i < v->earlier.findings.count; i++)
    if (v->earlier.findings.items[i].verdict == VERDICT_VIOLATED)
      v->replayed[i] = replay(v, &v->earlier.findings.items[i], &allowance);
}

// Whether all that the earlier run found for a goal can be shown in today's terms.
static bool findings_carry_over(const Visit *v, const RecordedGoal *recorded) {
  for (uint32_t i = 0; i < recorded->finding_count; i++) {
    const Finding *finding = &v->earlier.findings.items[recorded->first_finding + i];
    if (finding->verdict == VERDICT_VIOLATED && !v->replayed[recorded->first_finding + i])
      return false;
    for (uint32_t j = 0; j < finding->party_count; j++)
      if (!finding->parties[j].loc.line)
        return false;
  }
  return true;
}

static void restore_goal(Visit *v, const RecordedGoal *recorded, uint32_t assertion) {
  Results *results = v->job->results;
  Reuse *reuse = &v->cache->reuse;
  Goal *goal = results_goal(results, recorded->check, assertion);
  if (!goal->open || !findings_carry_over(v, recorded))
    return;
  bool violated = results_verdict(results, recorded->check, assertion) == VERDICT_VIOLATED;
  if (recorded->proved) {
    results_prove(results, recorded->prover, recorded->check, assertion);
    reuse->proofs += !violated && recorded->check != CHECK_FAULT;
  } else if (recorded->open && effort_covers(v->earlier.effort, v->now.effort)) {
    for (uint32_t i = 0; i < recorded->finding_count; i++) {
      Finding finding = v->earlier.findings.items[recorded->first_finding + i];
      finding.assertion = assertion;
      if (finding.verdict == VERDICT_UNKNOWN)
        results_add(results, &finding);
    }
    v->resting[index_of(v, goal)] = true;
    reuse->unknowns += !violated && recorded->check != CHECK_FAULT;
  } else if (recorded->open || recorded->check == CHECK_ASSERT) {
    return;
  }
  goal->suspects_complete = recorded->suspects_complete;
  goal->open = false;
  reuse->goals[index_of(v, goal)] = true;
}

// Programs with one digest have the same executions, so each answer for one is an answer for the
// other. That goes for the assertions that the code cannot reach too, which are all alike.
static void restore_goals(Visit *v) {
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(v->job->results, check); i++) {
      const RecordedGoal *recorded = record_goal(&v->earlier, &v->code, check, i);
      if (recorded)
        restore_goal(v, recorded, i);
    }
  }
  VEC_EACH (text, v->earlier.assumptions)
    results_assume(v->job->results, *text);
}

static bool *reused_assertions(const Visit *v) {
  return v->cache->reuse.goals + index_of(v, results_goal(v->job->results, CHECK_ASSERT, 0));
}

static void recall_code_proofs(Visit *v) {
  Job job = *v->job;
  // Finding them takes the graphs, which is worth it only if an engine but the modular was needed.
  if (!v->now.has_code_proofs || !results_check_open(job.results, CHECK_ASSERT))
    return;
  Budget budget = budget_part(job.budget, budget_seconds_left(job.budget) * LOOKUP_SHARE);
  job.budget = &budget;
  uint32_t before = goals_open(job.results);
  proofs_recall(&job, &v->cache->store, v->context, reused_assertions(v));
  v->cache->reuse.code_proofs = before - goals_open(job.results);
  v->cache->reuse.proofs += v->cache->reuse.code_proofs;
}

static void keep_code_proofs(Visit *v, const ProverLog *log) {
  Job job = *v->job;
  bool *fresh = ALLOC(bool, job.program->assertions.count), any = false;
  for (uint32_t i = 0; i < job.program->assertions.count; i++)
    any |= fresh[i] = results_verdict(job.results, CHECK_ASSERT, i) == VERDICT_PROVED &&
                      !reused_assertions(v)[i] && log->sources[i] == PROOF_ELSEWHERE;
  Budget overtime = {.deadline =
                         job.budget->deadline > 0 ? job.budget->deadline + OVERTIME_SECONDS : 0,
                     .max_memory = job.budget->max_memory,
                     .meter = job.budget->meter};
  Budget budget = budget_part(&overtime, KEEPING_SECONDS);
  job.budget = &budget;
  if (any)
    proofs_keep(&job, &v->cache->store, v->context, fresh);
  v->now.has_code_proofs |= any;
  free(fresh);
}

static void pass_progress(void *context, const char *text) {
  const VerifyPolicy *policy = ((Visit *)context)->policy;
  if (policy->progress)
    policy->progress(policy->context, text);
}

static void pass_warning(void *context, const char *text) {
  Visit *v = context;
  v->now.effort.cut_short = true;
  if (v->policy->warn)
    v->policy->warn(v->policy->context, text);
}

static bool pass_question(void *context, const Finding *violation) {
  Visit *v = context;
  bool known = is_known(v, violation);
  v->now.effort.hasty |= !known;
  return known;
}

static void take_log(Visit *v, const ProverLog *log) {
  Reuse *reuse = &v->cache->reuse;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(v->job->results, check); i++) {
      const Goal *goal = results_goal(v->job->results, check, i);
      ProofSource source = check == CHECK_ASSERT ? log->sources[i] : log->check_sources[check];
      if (source == PROOF_REUSED && goal->proved) {
        reuse->goals[index_of(v, goal)] = true;
        reuse->proofs += check != CHECK_FAULT;
      }
    }
  }
  reuse->parts = log->parts;
  reuse->parts_analysed = log->parts_analysed;
  reuse->ranges = log->ranges;
  if (!v->cache->store.warning.length)
    text_append(&v->cache->store.warning, log->warning, strnlen(log->warning, sizeof log->warning));
}

static bool was_violated(const Visit *v, Check check) {
  VEC_EACH (finding, v->earlier.findings)
    if (finding->check == check && finding->verdict == VERDICT_VIOLATED)
      return true;
  return false;
}

// Whether the last run suggests that islands will not settle a check. If it found a race, they can
// still list the others.
static bool is_doubted(const Visit *v, Check check) {
  const RecordedGoal *last = record_goal(&v->earlier, &v->code, check, 0);
  if (!last || check == CHECK_FAULT || (check == CHECK_RACE && was_violated(v, check)))
    return false;
  return !last->proved || (last->prover != ENGINE_MODULAR && last->prover != ENGINE_EXPLORE);
}

// By assertion, whether the last run left the one in its place unknown.
static bool *find_doubted(const Visit *v) {
  const IrProgram *program = v->job->program;
  bool *doubted = ALLOC(bool, program->assertions.count);
  Map lines = {0};
  VEC_EACH (finding, v->earlier.findings)
    if (finding->check == CHECK_ASSERT && finding->verdict == VERDICT_UNKNOWN)
      map_put(&lines, map_pair(finding->loc.file, finding->loc.line), 0);
  for (uint32_t i = 0; i < program->assertions.count; i++) {
    IrLoc loc = program->assertions.items[i].loc;
    doubted[i] = map_get(&lines, map_pair(loc.file, loc.line)) != NO_ID;
  }
  map_free(&lines);
  return doubted;
}

// Once all else is settled, a run gives the search for faults a moment. An earlier run has spent
// that on nearly the same program, and what is new has just had more than its share.
static void rest_from_faults(Visit *v) {
  Results *results = v->job->results;
  const bool *checks = v->job->settings->checks;
  Goal *goal = results_goal(results, CHECK_FAULT, 0);
  if (!goal->open || goals_open(results) > 1 || v->policy->keep_going ||
      !(checks[CHECK_ASSERT] || checks[CHECK_RACE] || checks[CHECK_DEADLOCK]) ||
      !record_goal(&v->earlier, &v->code, CHECK_FAULT, 0) || v->earlier.effort.cut_short ||
      v->earlier.effort.hasty || was_violated(v, CHECK_FAULT))
    return;
  results_add(results, &(Finding){.check = CHECK_FAULT,
                                  .engine = ENGINE_EXPLORE,
                                  .message = "stopped early, since all else was settled; --check "
                                             "fault goes on"});
  goal->open = false;
  v->resting[index_of(v, goal)] = true;
}

// Whether anything is open besides assertions that the last run left unknown.
static bool has_hope(const Results *results, const bool *doubted) {
  uint32_t hopeless = 0;
  for (uint32_t i = 0; i < results->program->assertions.count; i++)
    hopeless += doubted[i] && results_goal(results, CHECK_ASSERT, i)->open;
  return goals_open(results) > hopeless;
}

static void prove_by_islands(Visit *v, const GraphProver *graphs, const VerifyPolicy *policy) {
  Job job = *v->job;
  if (!has_hope(job.results, graphs->doubted) || policy->first_violation ||
      !island_prover_applies(job.settings))
    return;
  Islands islands;
  bool only_assertions =
      job.settings->engine == ENGINE_AUTO || job.settings->engine == ENGINE_MODULAR;
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    only_assertions &= !results_check_open(job.results, check);
  if (islands_find(&islands, job.program, only_assertions)) {
    v->cache->reuse.islands = islands.count;
    v->cache->reuse.observed = islands.is_watched != NULL;
    IslandProver prover = {*graphs,
                           &islands,
                           digest_combine(v->latest_key, v->latest_key, KEY_IN_VAIN),
                           {[CHECK_ASSERT] = v->earlier.has_code_proofs}};
    for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
      prover.doubted[check] = is_doubted(v, check);
    Strategy strategy = {.name = "islands",
                         .engine = ENGINE_MODULAR,
                         .checks = CHECK_BIT(CHECK_COUNT) - 1,
                         .openings = {ISLANDS_TURN_SECONDS},
                         .slice = ISLANDS_TURN_SECONDS,
                         .silent = true,
                         .delegate = &(ModularDelegate){&prover, .run = island_prover_run}};
    Budget budget = budget_part(job.budget, budget_seconds_left(job.budget) * ISLANDS_SHARE);
    job.budget = &budget;
    store_disconnect(graphs->store);
    schedule_run(&job, &(Plan){&strategy, 1, 1}, policy);
  }
  islands_free(&islands);
  if (graphs->log->faults_searched)
    rest_from_faults(v);
}

static void run_engines(Visit *v) {
  size_t size = sizeof(ProverLog) + v->job->program->assertions.count;
  ProverLog *log = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  bool *doubted = find_doubted(v);
  GraphProver graphs = {&v->cache->store, v->context, log, .doubted = doubted};
  ModularDelegate delegate = {&graphs, .prove_assertions = prover_prove_assertions};
  VerifyPolicy policy = *v->policy;
  policy.progress = pass_progress;
  policy.warn = pass_warning;
  policy.is_known = pass_question;
  policy.context = v;
  if (log != MAP_FAILED) {
    prove_by_islands(v, &graphs, &policy);
    delegate.assumptions_known = log->islands_concluded;
    policy.delegate = &delegate;
  }
  recall_code_proofs(v);
  store_disconnect(&v->cache->store);
  verify_run(v->job, &policy);
  free(doubted);
  v->now.effort.cut_short |= v->job->budget->state == BUDGET_CANCELLED;
  if (log == MAP_FAILED)
    return;
  take_log(v, log);
  keep_code_proofs(v, log);
  munmap(log, size);
}

static void write_records(Visit *v, bool changed) {
  Text record = {0}, latest = {0};
  if (changed) {
    record_write(&record, &v->now, v->job->results, v->wanted, &v->code);
    store_put(&v->cache->store, v->record_key, &record);
  }
  if (!store_get(&v->cache->store, v->latest_key, &latest) || latest.length != sizeof(Digest) ||
      memcmp(latest.bytes, &v->record_key, sizeof(Digest)) != 0) {
    latest.length = 0;
    PACK(&latest, v->record_key);
    store_put(&v->cache->store, v->latest_key, &latest);
  }
  text_free(&latest);
  store_disconnect(&v->cache->store);
}

static Effort effort_of(const CacheRequest *request, const Job *job, const VerifyPolicy *policy) {
  return (Effort){request->timeout, job->budget->max_memory, host_cores(job->settings->jobs),
                  .keep_going = policy->keep_going};
}

void cache_verify(Cache *cache, const CacheRequest *request, const Job *job,
                  const VerifyPolicy *policy) {
  Results *results = job->results;
  uint32_t goal_count = results->goals.count;
  free(cache->reuse.goals);
  cache->reuse = (Reuse){.goals = ALLOC(bool, goal_count)};
  Visit v = {cache,
             job,
             policy,
             .context = keys_context(cache->build, job->settings),
             .code = code_digest(job->program),
             .wanted = ALLOC(bool, goal_count),
             .resting = ALLOC(bool, goal_count)};
  v.now =
      (Record){v.code.digest, effort_of(request, job, policy), .listing = listing_of(job->program)};
  Digest scope = digest_combine(v.context, (Digest){0}, request->shard);
  v.record_key = digest_combine(scope, v.code.digest, KEY_RECORD);
  v.latest_key = digest_combine(scope, request->inputs, KEY_LATEST);
  for (uint32_t i = 0; i < goal_count; i++)
    v.wanted[i] = results->goals.items[i].open;

  find_earlier_record(&v);
  replay_counterexamples(&v);
  bool is_same = digest_equal(v.earlier.code, v.code.digest);
  if (is_same)
    restore_goals(&v);
  bool changed = !is_same || results_any_open(results);
  run_engines(&v);
  for (uint32_t i = 0; i < goal_count; i++)
    results->goals.items[i].open |= v.resting[i];
  write_records(&v, changed);

  record_free(&v.now);
  record_free(&v.earlier);
  code_digest_free(&v.code);
  free(v.wanted);
  free(v.resting);
  free(v.replayed);
}
