// The entry points of the engine: they turn a job's open goals into questions for the solver.
#include "unbounded/unbounded.h"

#include "modular/race.h"
#include "unbounded/cover.h"
#include "unbounded/emit.h"
#include "unbounded/refine.h"

// The work for one question when other engines are waiting, with and without a thread that may
// have many instances, and when this engine was asked for by name.
#define QUOTA_MANY_THREADS 150000000
#define QUOTA_FEW_THREADS 20000000
#define QUOTA_ALONE (UINT64_MAX / 4)
#define MAX_RACE_PAIRS 20000

// The graphs of a program, and the question that is being asked of them.
typedef struct Subject {
  Facts *whole, *slice;
  bool *wanted;
  Map pairs; // those in the question
  Question question;
} Subject;

static void announce_counts(Results *results, const Effort *effort) {
  for (Counter counter = 0; counter < COUNTER_COUNT; counter++)
    if (effort->counts[counter])
      results_count(results, counter, effort->counts[counter]);
}

// Builds the graphs. Returns NULL, or why the engine cannot work on this job.
static const char *subject_init(Subject *subject, const Job *job) {
  *subject = (Subject){0};
  if (job->settings->memory != MEMORY_SC)
    return "thread-transition systems are sound only under --memory sc";
  if (job->program->unbounded_integers)
    return "the unbounded engine needs machine integers; try --engine relational";
  subject->whole = facts_build(job);
  return subject->whole ? NULL : budget_reason(job->budget->state);
}

static void subject_free(Subject *subject) {
  facts_free(subject->slice);
  facts_free(subject->whole);
  free(subject->wanted);
  map_free(&subject->pairs);
  VEC_FREE(subject->question.races);
}

static void ask_assertions(Subject *subject, const Job *job) {
  subject->wanted = ALLOC(bool, job->program->assertions.count);
  results_mark_open(job->results, subject->wanted);
  if (job->settings->slice)
    subject->slice = facts_slice(subject->whole, subject->wanted);
  subject->question = (Question){.facts = subject->slice ? subject->slice : subject->whole,
                                 .assertions = subject->wanted};
}

static bool add_race(void *context, NodeId first, NodeId second) {
  Subject *subject = context;
  if (map_get(&subject->pairs, map_pair(first, second)) == NO_ID) {
    map_put(&subject->pairs, map_pair(first, second), 0);
    VEC_PUSH(subject->question.races, (RacePair){first, second});
  }
  return subject->question.races.count <= MAX_RACE_PAIRS;
}

// Returns NULL, or why the question cannot be asked.
static const char *ask_races(Subject *subject, const Job *job) {
  subject->question = (Question){.facts = subject->whole};
  if (modular_visit_suspects(job, subject->whole, add_race, subject))
    return NULL;
  return job->budget->state != BUDGET_LEFT
             ? budget_reason(job->budget->state)
             : "too many pairs of accesses may race for a thread-transition system";
}

static uint64_t quota_for(const Job *job, const Facts *facts) {
  if (job->settings->engine == ENGINE_UNBOUNDED)
    return QUOTA_ALONE;
  VEC_EACH (thread, facts->threads)
    if (thread->many)
      return QUOTA_MANY_THREADS;
  return QUOTA_FEW_THREADS;
}

static void settle_program(Subject *subject, const Job *job) {
  Effort effort = {.budget = job->budget};
  uint64_t quota = quota_for(job, subject->whole);
  if (results_check_open(job->results, CHECK_ASSERT)) {
    ask_assertions(subject, job);
    refine_settle(job, &subject->question, quota, &effort);
  }
  if (results_check_open(job->results, CHECK_RACE)) {
    const char *reason = ask_races(subject, job);
    if (reason)
      results_add(job->results,
                  &(Finding){.check = CHECK_RACE, .engine = ENGINE_UNBOUNDED, .message = reason});
    else
      refine_settle(job, &subject->question, quota, &effort);
  }
  announce_counts(job->results, &effort);
}

void unbounded_run(const Job *job) {
  const char *reason = NULL;
  if (results_check_open(job->results, CHECK_ASSERT) ||
      results_check_open(job->results, CHECK_RACE)) {
    Subject subject;
    if (!(reason = subject_init(&subject, job)))
      settle_program(&subject, job);
    subject_free(&subject);
  }
  results_give_up(job->results, ENGINE_UNBOUNDED,
                  reason ? reason : "the unbounded engine checks only assertions and races");
}

void unbounded_run_net(const Job *job, const Net *net) {
  if (!results_check_open(job->results, CHECK_ASSERT))
    return;
  Effort effort = {.budget = job->budget};
  effort.counts[COUNTER_NET_SHARED_STATES] = net->shared_count;
  effort.counts[COUNTER_NET_PLACES] = net->place_count;
  effort.counts[COUNTER_NET_RULES] = net->rules.count;
  Cover cover = cover_solve(net, COVER_ALL_STEPS, QUOTA_ALONE, &effort);
  announce_counts(job->results, &effort);
  Arena arena = {0};
  Finding finding = {.check = CHECK_ASSERT, .verdict = cover.verdict, .engine = ENGINE_UNBOUNDED};
  if (cover.verdict == VERDICT_VIOLATED)
    finding.trace = net_run_trace(net, &cover.run, &arena, &finding.message);
  if (cover.verdict != VERDICT_UNKNOWN)
    results_label(job->results, COUNTER_NET_DECIDED_BY, cover.step);
  else if (job->budget->state != BUDGET_LEFT)
    finding.message = budget_reason(job->budget->state);
  else
    finding.message = "the token counts or firing sequences of this net are too large to follow";
  results_add(job->results, &finding);
  net_run_free(&cover.run);
  arena_free(&arena);
}

bool unbounded_emit(const Job *job, const Net *net, Text *out, Error *error) {
  if (net)
    return emit_tts(net, out, error);
  Subject subject;
  const char *reason = subject_init(&subject, job);
  if (!reason && (results_check_open(job->results, CHECK_ASSERT) ||
                  !results_check_open(job->results, CHECK_RACE)))
    ask_assertions(&subject, job);
  else if (!reason)
    reason = ask_races(&subject, job);
  bool written = reason ? error_at(error, NULL, 0, 0, "%s", reason)
                        : refine_emit(job, &subject.question, out, error);
  subject_free(&subject);
  return written;
}
