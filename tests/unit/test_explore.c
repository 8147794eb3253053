// The search as a library: what each reduction saves, parallel and repeated runs, and replay.
#include "explore/explore.h"
#include "machine/replay.h"
#include "support/graphs.h"
#include "support/test.h"

#include <string.h>

#define PRELUDE "#include <assert.h>\n#include <pthread.h>\n"

// The increment is on line 4 and the assertion on line 10.
#define LOST_UPDATE(increment)                                                                     \
  PRELUDE "int count; pthread_mutex_t lock;\n"                                                     \
          "void *worker(void *arg) { " increment " return 0; }\n"                                  \
          "int main(void) {\n"                                                                     \
          "  pthread_t a, b;\n"                                                                    \
          "  pthread_create(&a, 0, worker, 0);\n"                                                  \
          "  pthread_create(&b, 0, worker, 0);\n"                                                  \
          "  pthread_join(a, 0); pthread_join(b, 0);\n"                                            \
          "  assert(count == 2);\n"                                                                \
          "}\n"

static const char CROWD[] =
    PRELUDE "volatile int shared, apart[2], statistics; pthread_mutex_t lock;\n"
            "void *twin(void *arg) { pthread_mutex_lock(&lock); shared++; assert(shared == 1);\n"
            "  shared--; pthread_mutex_unlock(&lock); statistics++; return 0; }\n"
            "void *loner(void *arg) { apart[!arg] = 1; assert(apart[!!arg] < 2); return 0; }\n"
            "int main(void) { pthread_t t;\n"
            "  for (int i = 0; i < 3; i++) pthread_create(&t, 0, twin, 0);\n"
            "  pthread_create(&t, 0, loner, 0); pthread_create(&t, 0, loner, &t); }\n";

typedef struct Run {
  IrProgram *program;
  Settings settings;
  Results results;
} Run;

static Run load(const char *source) {
  Run run = {.settings = settings_default()};
  run.settings.jobs = 1;
  run.settings.checks[CHECK_RACE] = false;
  run.program = test_compile(source, &run.settings);
  return run;
}

static void unload(Run *run) {
  results_free(&run->results);
  ir_program_free(run->program);
}

static void search(Run *run, void (*engine)(const Job *), Settings settings) {
  results_free(&run->results);
  results_init(&run->results, run->program, &settings);
  engine(&(Job){run->program, &settings, &(Budget){0}, &run->results});
}

static uint64_t states_to_prove(Run *run, Settings settings) {
  search(run, explore_exhaust, settings);
  for (uint32_t i = 0; i < run->program->assertions.count; i++)
    assert_int_equal(results_verdict(&run->results, CHECK_ASSERT, i), VERDICT_PROVED);
  return run->results.counts[COUNTER_STATES];
}

static const Finding *violation(const Run *run, Check check) {
  VEC_EACH (finding, run->results.findings)
    if (finding->check == check && finding->verdict == VERDICT_VIOLATED)
      return finding;
  fail_msg("no violation was found");
  return NULL;
}

static void each_reduction_saves_states(void **state) {
  (void)state;
  Run run = load(CROWD);
  Settings settings = run.settings;
  uint64_t fewest = states_to_prove(&run, settings);
  bool *switches[] = {&settings.por, &settings.stubborn, &settings.symmetry, &settings.slice,
                      &settings.reduce};
  for (size_t i = 0; i < COUNT_OF(switches); i++) {
    *switches[i] = false;
    assert_true(states_to_prove(&run, settings) > fewest);
    *switches[i] = true;
  }
  settings.partition = false;
  assert_int_equal(states_to_prove(&run, settings), fewest);
  unload(&run);
}

static void two_threads_store_the_same_states_as_one(void **state) {
  (void)state;
  Run run = load(CROWD);
  Settings settings = run.settings;
  settings.reduce = false;
  uint64_t alone = states_to_prove(&run, settings);
  assert_true(alone > 20000);
  assert_true(run.results.counts[COUNTER_STATE_BYTES] < 100 * alone);
  settings.jobs = 2;
  assert_int_equal(states_to_prove(&run, settings), alone);
  unload(&run);
}

static void a_trace_is_short_and_the_same_every_time(void **state) {
  (void)state;
  Run first = load(LOST_UPDATE("count++;")), second = load(LOST_UPDATE("count++;"));
  search(&first, explore_run, first.settings);
  search(&second, explore_run, second.settings);
  Trace a = violation(&first, CHECK_ASSERT)->trace, b = violation(&second, CHECK_ASSERT)->trace;
  unsigned switches = 0;
  assert_int_equal(a.step_count, b.step_count);
  for (uint32_t i = 0; i < a.step_count; i++) {
    assert_string_equal(a.steps[i].text, b.steps[i].text);
    switches += i && a.steps[i].thread != a.steps[i - 1].thread;
  }
  assert_int_equal(switches, 4);
  unload(&first);
  unload(&second);
}

// Only the steps at which the thread changes, as any release may have stored them.
static const TraceStep STORED[] = {
    {.thread = 0, .loc.line = 8, .event = "create", .choice = "1"},
    {.thread = 1, .loc.line = 4, .event = "read", .variable = "count", .choice = "1"},
    {.thread = 2, .loc.line = 4, .event = "exit", .choice = "1"},
    {.thread = 1, .loc.line = 4, .event = "exit", .choice = "1"},
    {.thread = 0, .loc.line = 10, .event = "fail", .choice = "1"},
};

static Replay replay(const char *source, const TraceStep *steps, uint32_t count, Arena *arena) {
  Run run = load(source);
  Finding stored = {
      .check = CHECK_ASSERT, .loc.line = 10, .trace = {.steps = steps, .step_count = count}};
  Replay result = replay_finding(run.program, &run.settings, &stored, &(Budget){0}, arena);
  unload(&run);
  return result;
}

static void a_stored_trace_outlives_changes_that_keep_the_bug(void **state) {
  (void)state;
  Arena arena = {0};
  const char *changed = LOST_UPDATE("static volatile int other; other = 1; count++; other = 2;");
  assert_true(replay(LOST_UPDATE("count++;"), STORED, COUNT_OF(STORED), &arena).reproduced);
  assert_true(replay(changed, STORED, COUNT_OF(STORED), &arena).reproduced);
  arena_free(&arena);
}

static void a_replay_says_where_it_no_longer_applies(void **state) {
  (void)state;
  Arena arena = {0};
  const char *repaired =
      LOST_UPDATE("pthread_mutex_lock(&lock); count++; pthread_mutex_unlock(&lock);");
  Replay result = replay(repaired, STORED, COUNT_OF(STORED), &arena);
  assert_false(result.reproduced);
  assert_int_equal(result.step, 3);
  assert_string_equal(result.reason, "at line 4, thread 2 waits for lock lock, held by thread 1");
  result = replay(repaired, STORED, 1, &arena);
  assert_int_equal(result.step, 2);
  assert_string_equal(result.reason, "every step ran, and nothing went wrong");
  result = replay(repaired, &(TraceStep){.thread = 7}, 1, &arena);
  assert_string_equal(result.reason, "thread 7 has not been created");
  result = replay(repaired, &(TraceStep){.event = "flush", .choice = "x:"}, 1, &arena);
  assert_false(result.reproduced);
  assert_int_equal(result.step, 1);
  arena_free(&arena);
}

static void a_guide_leads_to_a_bug_that_needs_many_threads(void **state) {
  (void)state;
  Run run = load(PRELUDE "int __VERIFIER_nondet_int(void); _Atomic int arrived;\n"
                         "void *worker(void *arg) { arrived++; return 0; }\n"
                         "int main(void) { pthread_t t; int n = __VERIFIER_nondet_int();\n"
                         "  for (int i = 0; i < n; i++) {\n"
                         "    pthread_create(&t, 0, worker, 0); pthread_join(t, 0); }\n"
                         "  assert(arrived * 3 != 411); }\n");
  results_init(&run.results, run.program, &run.settings);
  Job job = {run.program, &run.settings, &(Budget){0}, &run.results};
  assert_true(explore_guided(&job, &(ExploreGuide){.threads = 137}, 150000));
  assert_int_equal(violation(&run, CHECK_ASSERT)->trace.thread_count, 138);
  unload(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_reduction_saves_states),
      cmocka_unit_test(two_threads_store_the_same_states_as_one),
      cmocka_unit_test(a_trace_is_short_and_the_same_every_time),
      cmocka_unit_test(a_stored_trace_outlives_changes_that_keep_the_bug),
      cmocka_unit_test(a_replay_says_where_it_no_longer_applies),
      cmocka_unit_test(a_guide_leads_to_a_bug_that_needs_many_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
