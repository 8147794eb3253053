// Merges the engines' news into one answer for each goal.
#include "ir/results.h"

#include "base/sort.h"
#include "ir/names.h"

#include <string.h>

void results_init(Results *results, const IrProgram *program, const Settings *settings) {
  *results = (Results){.program = program};
  VEC_RESIZE(results->goals, (size_t)CHECK_COUNT - 1 + program->assertions.count);
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    results_goal(results, check, 0)->open = settings->checks[check];
  for (uint32_t i = 0; i < program->assertions.count; i++)
    results_goal(results, CHECK_ASSERT, i)->open = settings->checks[CHECK_ASSERT];
}

void results_free(Results *results) {
  VEC_EACH (goal, results->goals)
    VEC_FREE(goal->findings);
  VEC_FREE(results->goals);
  VEC_FREE(results->findings);
  VEC_FREE(results->by_instance);
  VEC_FREE(results->invariants);
  VEC_FREE(results->assumptions);
  intern_free(&results->instances);
  map_free(&results->racy_objects);
  arena_free(&results->arena);
}

Goal *results_goal(const Results *results, Check check, uint32_t assertion) {
  return &results->goals.items[check == CHECK_ASSERT ? CHECK_COUNT - 1 + assertion : check - 1];
}

static bool has_finding(const Results *results, const Goal *goal, Verdict verdict) {
  VEC_EACH (id, goal->findings) {
    const Finding *finding = &results->findings.items[*id];
    if (finding->verdict == verdict && (verdict == VERDICT_VIOLATED || finding->party_count))
      return true;
  }
  return false;
}

Verdict results_verdict(const Results *results, Check check, uint32_t assertion) {
  const Goal *goal = results_goal(results, check, assertion);
  if (has_finding(results, goal, VERDICT_VIOLATED))
    return VERDICT_VIOLATED;
  return goal->proved ? VERDICT_PROVED : VERDICT_UNKNOWN;
}

uint32_t results_goal_count(const Results *results, Check check) {
  return check == CHECK_ASSERT ? results->program->assertions.count : 1;
}

uint32_t results_mark_open(const Results *results, bool *open) {
  uint32_t count = 0;
  for (uint32_t id = 0; id < results->program->assertions.count; id++)
    count += open[id] = results_goal(results, CHECK_ASSERT, id)->open;
  return count;
}

bool results_check_open(const Results *results, Check check) {
  for (uint32_t i = 0; i < results_goal_count(results, check); i++)
    if (results_goal(results, check, i)->open)
      return true;
  return false;
}

bool results_any_open(const Results *results) {
  VEC_EACH (goal, results->goals)
    if (goal->open)
      return true;
  return false;
}

static Trace copy_trace(Arena *arena, Trace trace) {
  TraceStep *steps = arena_copy(arena, trace.steps, trace.step_count, sizeof *steps);
  for (uint32_t i = 0; i < trace.step_count; i++) {
#define COPY_STRING(name) steps[i].name = arena_string(arena, steps[i].name);
#define KEEP_NUMBER(name)
    TRACE_STEP_FIELDS(COPY_STRING, KEEP_NUMBER)
  }
  const char **threads = ARENA_NEW(arena, const char *, trace.thread_count);
  for (uint32_t i = 0; i < trace.thread_count; i++)
    threads[i] = arena_string(arena, trace.threads[i]);
  return (Trace){steps, trace.step_count, threads, trace.thread_count};
}

static Finding copy_finding(Results *results, const Finding *finding) {
  Arena *arena = &results->arena;
  Finding copy = *finding;
  Party *parties = arena_copy(arena, finding->parties, finding->party_count, sizeof *parties);
  for (uint32_t i = 0; i < finding->party_count; i++) {
    parties[i].thread = arena_string(arena, parties[i].thread);
    parties[i].action = arena_string(arena, parties[i].action);
    parties[i].locks = arena_string(arena, parties[i].locks);
  }
  copy.parties = parties;
  copy.message = arena_string(arena, finding->message);
  copy.object = arena_string(arena, finding->object);
  copy.trace = copy_trace(arena, finding->trace);
  if (finding->check == CHECK_ASSERT)
    copy.loc = results->program->assertions.items[finding->assertion].loc;
  return copy;
}

// Numbers what a finding is about: an instance, or one engine's reason for one goal.
static uint32_t instance_of(Results *results, const Finding *finding, bool *is_new) {
  bool is_assertion = finding->check == CHECK_ASSERT;
  bool is_reason = finding_is_reason(finding);
  uint64_t *key = ALLOC(uint64_t, 4 + (size_t)finding->party_count);
  size_t length = 0;
  key[length++] = map_pair(finding->check, is_assertion ? finding->assertion : 0);
  key[length++] = is_reason ? finding->engine : NO_ID;
  key[length++] =
      !is_reason && finding->check == CHECK_RACE ? ir_name_object_key(finding->object) : 0;
  if (!is_reason && !is_assertion) {
    for (uint32_t i = 0; i < finding->party_count; i++)
      key[length++] = map_pair(finding->parties[i].loc.file, finding->parties[i].loc.line);
    if (!finding->party_count)
      key[length++] = map_pair(finding->loc.file, finding->loc.line);
    qsort(key + 3, length - 3, sizeof *key, sort_compare_words);
  }
  uint32_t instance = intern_add(&results->instances, key, length * sizeof *key, is_new);
  free(key);
  return instance;
}

// Once a prover has listed all that it could not exclude and each has been confirmed, there is
// nothing left to find.
static void close_if_all_confirmed(const Results *results, Goal *goal) {
  if (goal->suspects_complete && has_finding(results, goal, VERDICT_VIOLATED) &&
      !has_finding(results, goal, VERDICT_UNKNOWN))
    goal->open = false;
}

static void merge_finding(Results *results, const Finding *finding) {
  Goal *goal = results_goal(results, finding->check, finding->assertion);
  if (finding->verdict == VERDICT_PROVED) {
    if (!goal->proved)
      goal->prover = finding->engine;
    goal->proved = true;
    goal->open = false;
    return;
  }
  if (finding->racy_object && map_get(&results->racy_objects, finding->racy_object) == NO_ID) {
    map_put(&results->racy_objects, finding->racy_object, 0);
    results->counts[COUNTER_RACY_OBJECTS]++;
  }
  bool is_new;
  uint32_t instance = instance_of(results, finding, &is_new);
  if (is_new) {
    VEC_PUSH(results->by_instance, results->findings.count);
    VEC_PUSH(goal->findings, results->findings.count);
    VEC_PUSH(results->findings, copy_finding(results, finding));
  } else {
    Finding *known = &results->findings.items[results->by_instance.items[instance]];
    if (known->verdict != VERDICT_VIOLATED && finding->verdict == VERDICT_VIOLATED)
      *known = copy_finding(results, finding);
  }
  if (finding->verdict == VERDICT_VIOLATED && finding->check == CHECK_ASSERT)
    goal->open = false;
  else if (finding->verdict == VERDICT_VIOLATED)
    close_if_all_confirmed(results, goal);
}

static void merge_assumption(Results *results, const char *text) {
  VEC_EACH (known, results->assumptions)
    if (!strcmp(*known, text))
      return;
  VEC_PUSH(results->assumptions, arena_string(&results->arena, text));
}

void results_announce(Results *results, const News *news) {
  if (results->listener)
    results->listener(results->listener_context, news);
  Arena *arena = &results->arena;
  switch (news->kind) {
  case NEWS_FINDING: merge_finding(results, &news->finding); break;
  case NEWS_INVARIANT:
    VEC_PUSH(results->invariants,
             (Invariant){news->invariant.loc, arena_string(arena, news->invariant.thread),
                         arena_string(arena, news->invariant.text)});
    break;
  case NEWS_ASSUMPTION: merge_assumption(results, news->text); break;
  case NEWS_COUNT: { // each engine builds the graphs anew, so their sizes do not add up
    uint64_t *count = &results->counts[news->counter];
    bool is_size = news->counter == COUNTER_GRAPH_THREADS || news->counter == COUNTER_GRAPH_NODES ||
                   news->counter == COUNTER_GRAPH_CELLS;
    *count = is_size ? MAX(*count, news->amount) : *count + news->amount;
    break;
  }
  case NEWS_LABEL: results->labels[news->counter] = arena_string(arena, news->text); break;
  case NEWS_SUSPECTS_COMPLETE: {
    Goal *goal = results_goal(results, news->finding.check, 0);
    goal->suspects_complete = true;
    close_if_all_confirmed(results, goal);
    break;
  }
  }
}

void results_add(Results *results, const Finding *finding) {
  results_announce(results, &(News){.kind = NEWS_FINDING, .finding = *finding});
}

void results_prove(Results *results, Engine engine, Check check, uint32_t assertion) {
  results_add(results, &(Finding){.check = check,
                                  .assertion = assertion,
                                  .verdict = VERDICT_PROVED,
                                  .engine = engine});
}

void results_give_up_on(Results *results, Engine engine, Check check, const char *reason) {
  for (uint32_t i = 0; i < results_goal_count(results, check); i++)
    if (results_goal(results, check, i)->open)
      results_add(results,
                  &(Finding){.check = check, .assertion = i, .engine = engine, .message = reason});
}

void results_give_up(Results *results, Engine engine, const char *reason) {
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++)
    results_give_up_on(results, engine, check, reason);
}

void results_assume(Results *results, const char *text) {
  results_announce(results, &(News){.kind = NEWS_ASSUMPTION, .text = text});
}

void results_count(Results *results, Counter counter, uint64_t amount) {
  results_announce(results, &(News){.kind = NEWS_COUNT, .counter = counter, .amount = amount});
}

void results_label(Results *results, Counter counter, const char *text) {
  results_announce(results, &(News){.kind = NEWS_LABEL, .counter = counter, .text = text});
}
