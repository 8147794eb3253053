// What the modular engine says beyond its verdicts: reasons, invariants, and the work it saves.
// The verdicts themselves are tested in tests/programs/modular.
#include "modular/cluster.h"
#include "modular/modular.h"
#include "support/graphs.h"
#include "support/test.h"

#include <string.h>

#define PRELUDE "#include <assert.h>\n#include <heddle.h>\n#include <pthread.h>\n"

typedef struct Run {
  Facts *facts;
  Settings settings;
  Budget budget;
  Results results;
} Run;

static void prepare(Run *run, const char *source) {
  *run = (Run){.facts = test_build_graphs(source), .settings = settings_default()};
  run->settings.engine = ENGINE_MODULAR;
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    run->settings.checks[check] = false;
  results_init(&run->results, run->facts->program, &run->settings);
}

// Runs the engine afresh with the present settings, and counts the assertions that it proves.
static uint32_t prove(Run *run) {
  results_free(&run->results);
  results_init(&run->results, run->facts->program, &run->settings);
  modular_run(&(Job){run->facts->program, &run->settings, &run->budget, &run->results});
  uint32_t proved = 0;
  for (uint32_t i = 0; i < run->facts->program->assertions.count; i++)
    proved += results_verdict(&run->results, CHECK_ASSERT, i) == VERDICT_PROVED;
  return proved;
}

static void finish(Run *run) {
  results_free(&run->results);
  test_free_graphs(run->facts);
}

// The text is these two parts, in either order.
static void assert_both(const char *text, const char *first, const char *second) {
  test_assert_contains(text, first);
  test_assert_contains(text, second);
  assert_int_equal(strlen(text), strlen(first) + strlen(", ") + strlen(second));
}

static const char *reason(const Run *run, uint32_t line) {
  VEC_EACH (finding, run->results.findings)
    if (finding->check == CHECK_ASSERT && finding->loc.line == line)
      return finding->message;
  return NULL;
}

static const char *invariant(const Run *run, uint32_t line) {
  VEC_EACH (known, run->results.invariants)
    if (known->loc.line == line)
      return known->text;
  return NULL;
}

static const char MESSAGE[] = PRELUDE "int data, ready;\n"
                                      "void *writer(void *arg) {\n"
                                      "  data = 4;\n"
                                      "  data = 5;\n"
                                      "  ready = 1; return 0; }\n"
                                      "int main(void) { pthread_t t;\n"
                                      "  pthread_create(&t, 0, writer, 0);\n"
                                      "  if (ready)\n"
                                      "    assert(data == 5);\n"
                                      "  assert(data != 4); }\n";

static void interference_levels_differ(void **state) {
  (void)state;
  Run run;
  prepare(&run, MESSAGE);
  assert_int_equal(prove(&run), 1);
  assert_true(run.results.counts[COUNTER_MODULAR_REFUTED] > 0);
  for (Interference level = INTERFERENCE_JOINED; level <= INTERFERENCE_SPLIT; level++) {
    run.settings.interference = level;
    assert_int_equal(prove(&run), 0);
    assert_int_equal(run.results.counts[COUNTER_MODULAR_QUERIES], 0);
    test_assert_contains(reason(&run, 12), "try --interference feasible");
  }
  finish(&run);
}

static void an_unknown_names_values_and_stores(void **state) {
  (void)state;
  Run run;
  prepare(&run, MESSAGE);
  prove(&run);
  test_assert_contains(reason(&run, 13), "could not exclude data == 4 (stored at ");
  test_assert_contains(reason(&run, 13), ":6 by thread 1 (writer))");
  test_assert_contains(reason(&run, 13), "ready == 0 (the initial value)");
  run.budget.state = BUDGET_TIME;
  assert_int_equal(prove(&run), 0);
  test_assert_contains(reason(&run, 12), budget_reason(BUDGET_TIME));
  finish(&run);
}

static void invariants_include_other_threads(void **state) {
  (void)state;
  Run run;
  prepare(&run, MESSAGE);
  run.settings.invariants = true;
  prove(&run);
  assert_both(invariant(&run, 7), "data == 4", "ready == 0");
  assert_both(invariant(&run, 10), "data == 0", "ready == 0");
  assert_both(invariant(&run, 11), "0 <= data <= 5", "0 <= ready <= 1");
  assert_both(invariant(&run, 12), "data == 5", "ready == 1");
  assert_null(invariant(&run, 5));
  run.settings.memory = MEMORY_PSO;
  prove(&run);
  assert_both(invariant(&run, 12), "0 <= data <= 5", "ready == 1");
  finish(&run);
}

static void an_invariant_covers_every_call(void **state) {
  (void)state;
  Run run;
  prepare(&run,
          PRELUDE "static void check(int size) {\n"
                  "  assert(size < 50); }\n"
                  "int main(void) { check(heddle_any_bool()); check(7 + heddle_any_bool()); }");
  run.settings.invariants = true;
  assert_int_equal(prove(&run), 1);
  test_assert_contains(invariant(&run, 5), "0 <= size <= 8");
  finish(&run);
}

static void identical_threads_are_analysed_once(void **state) {
  (void)state;
  Run run;
  prepare(&run, PRELUDE "int x; void *f(void *arg) { x = 1; assert(x == 1); return 0; }\n"
                        "int main(void) { pthread_t t;\n"
                        "  for (int i = 0; i < 12; i++) pthread_create(&t, 0, f, 0); }");
  assert_int_equal(run.facts->threads.count, 13);
  assert_int_equal(prove(&run), 1);
  assert_in_range(run.results.counts[COUNTER_MODULAR_THREAD_RUNS], 2, 8);
  finish(&run);
}

static void clusters_follow_data_and_control(void **state) {
  (void)state;
  Facts *facts =
      test_build_graphs(PRELUDE "int flag, data, other;\n"
                                "void *f(void *arg) { other = 1; data = 1; flag = 1; return 0; }\n"
                                "int main(void) { pthread_t t; pthread_create(&t, 0, f, 0);\n"
                                "  assert(other < 2);\n"
                                "  if (flag) assert(data); pthread_exit(0); }");
  Clusters clusters = clusters_find(facts);
  uint32_t guarded =
      clusters.of_assertion[facts->nodes.items[test_find_node(facts, NODE_FAIL, 8)].id];
  uint32_t members = 0;
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    if (clusters.of_cell[cell] == guarded) {
      assert_string_not_equal(facts->cells.items[cell].name, "other");
      members++;
    }
  }
  assert_int_equal(members, 2);
  clusters_free(&clusters);
  test_free_graphs(facts);
}

// With few partitions the engine may prove less, but never the assertion that fails.
static void merging_partitions_stays_sound(void **state) {
  (void)state;
  Run run;
  prepare(&run,
          PRELUDE "int x, y;\n"
                  "void *f(void *arg) { for (int i = 1; i < 5; i++) x = i, y = i; return 0; }\n"
                  "int main(void) { pthread_t t; pthread_create(&t, 0, f, 0);\n"
                  "  int a = y, b = x, c = y, d = x;\n"
                  "  assert(a <= b && c <= d && b <= d);\n"
                  "  assert(!(a == 1 && b == 3 && c == 2 && d == 4)); }");
  for (uint32_t cap = 1; cap <= 1024; cap += 1 + cap) {
    run.settings.partitions = cap;
    uint32_t proved = prove(&run);
    assert_non_null(reason(&run, 9));
    if (cap == 1 || cap > 500)
      assert_int_equal(proved, cap > 1);
  }
  finish(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(interference_levels_differ),
      cmocka_unit_test(an_unknown_names_values_and_stores),
      cmocka_unit_test(invariants_include_other_threads),
      cmocka_unit_test(an_invariant_covers_every_call),
      cmocka_unit_test(identical_threads_are_analysed_once),
      cmocka_unit_test(clusters_follow_data_and_control),
      cmocka_unit_test(merging_partitions_stays_sound),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
