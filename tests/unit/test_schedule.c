// The schedule, driven by made-up engines that prove, lie, crash, hang and eat memory.
#include "support/test.h"

#include "base/text.h"
#include "verify/schedule.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>

#define ALL_CHECKS (CHECK_BIT(CHECK_COUNT) - 1)

enum { MILLISECOND = 1000000 };

// A program of two assertions, and all that a run on it needs.
typedef struct Bench {
  IrProgram *program;
  Settings settings;
  Budget budget;
  Meter meter;
  VerifyPolicy policy;
  Plan plan;
  Results results;
  Text warnings;
} Bench;

static void record_warning(void *bench, const char *text) {
  text_add(&((Bench *)bench)->warnings, text);
}

static int set_up(void **state) {
  Bench *bench = *state = ALLOC(Bench, 1);
  bench->program = ir_program_new(64);
  ir_add_file(bench->program, "a.c", "a.c");
  VEC_PUSH(bench->program->assertions, (IrAssertion){{0, 10, 1}, "first"});
  VEC_PUSH(bench->program->assertions, (IrAssertion){{0, 20, 1}, "second"});
  bench->settings = settings_default();
  bench->settings.jobs = 1;
  bench->budget.meter = &bench->meter;
  bench->policy = (VerifyPolicy){.warn = record_warning, .context = bench};
  return 0;
}

static int tear_down(void **state) {
  Bench *bench = *state;
  results_free(&bench->results);
  ir_program_free(bench->program);
  VEC_FREE(bench->plan);
  text_free(&bench->warnings);
  free(bench);
  return 0;
}

static Strategy *add(Bench *bench, Engine engine, void (*run)(const Job *job)) {
  VEC_PUSH(bench->plan, (Strategy){.name = "test",
                                   .engine = engine,
                                   .run = run,
                                   .checks = ALL_CHECKS,
                                   .slice = 0.02,
                                   .finds_bugs = true});
  return &VEC_LAST(bench->plan);
}

static void run(Bench *bench) {
  results_init(&bench->results, bench->program, &bench->settings);
  schedule_run(&(Job){bench->program, &bench->settings, &bench->budget, &bench->results},
               &bench->plan, &bench->policy);
  assert_int_equal(waitpid(-1, NULL, WNOHANG), -1); // no worker is left
  assert_int_equal(errno, ECHILD);
}

static Verdict verdict(const Bench *bench, Check check, uint32_t assertion) {
  return results_verdict(&bench->results, check, assertion);
}

static bool has_reason(const Bench *bench, Check check, uint32_t assertion, const char *part) {
  VEC_EACH (id, results_goal(&bench->results, check, assertion)->findings) {
    const char *message = bench->results.findings.items[*id].message;
    if (message && strstr(message, part))
      return true;
  }
  return false;
}

static void prove_first(const Job *job) {
  results_prove(job->results, ENGINE_MODULAR, CHECK_ASSERT, 0);
}

static void prove_assertions(const Job *job) {
  for (uint32_t i = 0; i < 2; i++)
    if (results_goal(job->results, CHECK_ASSERT, i)->open)
      results_prove(job->results, ENGINE_RELATIONAL, CHECK_ASSERT, i);
}

static void prove_all_but_faults(const Job *job) {
  prove_assertions(job);
  results_prove(job->results, ENGINE_RELATIONAL, CHECK_RACE, 0);
  results_prove(job->results, ENGINE_RELATIONAL, CHECK_DEADLOCK, 0);
}

static void prove_everything(const Job *job) {
  prove_all_but_faults(job);
  results_prove(job->results, ENGINE_RELATIONAL, CHECK_FAULT, 0);
}

static void violate_first(const Job *job) {
  results_add(job->results, &(Finding){.verdict = VERDICT_VIOLATED, .engine = ENGINE_EXPLORE});
}

static void find_race(const Job *job) {
  Party parties[] = {{{0, 3, 1}, "main", "write", NULL}, {{0, 4, 1}, "thread 1", "read", "m"}};
  TraceStep steps[] = {{.event = "write", .text = ""}, {.thread = 1, .value = "7"}};
  results_add(job->results, &(Finding){.check = CHECK_RACE,
                                       .verdict = VERDICT_VIOLATED,
                                       .engine = ENGINE_EXPLORE,
                                       .object = "x",
                                       .parties = parties,
                                       .party_count = 2,
                                       .trace = {steps, 2, (const char *[]){"main", "worker"}, 2}});
}

static void crash(const Job *job) {
  prove_first(job);
  abort();
}

// Like a library call that never returns.
static void spin(const Job *job) {
  (void)job;
  for (;;)
    budget_now();
}

static void work_until_stopped(const Job *job) {
  while (!budget_spent(job->budget))
    budget_count(job->budget, MILLISECOND);
  results_give_up(job->results, ENGINE_EXPLORE, "covered half");
}

static void eat_memory(const Job *job) {
  enum { BYTES = 1 << 20, MOST = 2048 };
  char *volatile blocks[MOST];
  for (size_t i = 0; i < COUNT_OF(blocks); i++)
    blocks[i] = memset(ALLOC(char, BYTES), 1, BYTES);
  spin(job);
}

// False if the budget ends first.
static bool count_work(const Job *job, unsigned milliseconds) {
  for (; milliseconds && !budget_spent(job->budget); milliseconds--)
    budget_count(job->budget, MILLISECOND);
  return !milliseconds;
}

static void news_arrives_whole(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_EXPLORE, find_race);
  run(bench);
  const Finding *race = &bench->results.findings.items[0];
  assert_string_equal(race->object, "x");
  assert_null(race->message);
  assert_null(race->parties[0].locks);
  assert_string_equal(race->parties[1].locks, "m");
  assert_int_equal(race->parties[1].loc.line, 4);
  assert_string_equal(race->trace.steps[0].text, "");
  assert_null(race->trace.steps[1].text);
  assert_string_equal(race->trace.steps[1].value, "7");
  assert_string_equal(race->trace.threads[1], "worker");
}

static void a_crash_costs_only_what_was_not_announced(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_MODULAR, crash)->slice = 100;
  add(bench, ENGINE_RELATIONAL, prove_assertions);
  run(bench);
  assert_int_equal(results_goal(&bench->results, CHECK_ASSERT, 0)->prover, ENGINE_MODULAR);
  assert_int_equal(results_goal(&bench->results, CHECK_ASSERT, 1)->prover, ENGINE_RELATIONAL);
  assert_true(has_reason(bench, CHECK_RACE, 0, "stopped unexpectedly"));
  assert_non_null(strstr(text_string(&bench->warnings), "modular"));
}

// There is no deadline, so this ends only if the first is paused and then stopped.
static void one_core_is_shared_and_the_needless_are_stopped(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_EXPLORE, spin);
  add(bench, ENGINE_RELATIONAL, prove_everything);
  run(bench);
  assert_false(results_any_open(&bench->results));
  assert_int_equal(bench->warnings.length, 0);
  assert_non_null(strstr(bench->meter.upset, "the clock"));
}

static void several_cores_are_shared_by_processor_time(void **state) {
  Bench *bench = *state;
  bench->settings.jobs = 2;
  add(bench, ENGINE_EXPLORE, spin);
  add(bench, ENGINE_UNBOUNDED, spin);
  add(bench, ENGINE_RELATIONAL, prove_everything);
  run(bench);
  assert_false(results_any_open(&bench->results));
  assert_non_null(strstr(bench->meter.upset, "several cores"));
}

// Takes far more processor time for each unit of work than the others do.
static void dawdle_and_prove_first(const Job *job) {
  for (unsigned i = 0; i < 30; i++) {
    for (clock_t end = clock() + CLOCKS_PER_SEC / 500; clock() < end;)
      continue;
    if (!count_work(job, 1))
      return;
  }
  prove_first(job);
}

static void hurry_and_prove_assertions(const Job *job) {
  if (count_work(job, 50))
    prove_assertions(job);
}

// Both need a second turn, in which the one that is slower by the clock comes first.
static void turns_go_by_counted_work(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_UNBOUNDED, dawdle_and_prove_first);
  add(bench, ENGINE_RELATIONAL, hurry_and_prove_assertions);
  run(bench);
  assert_int_equal(results_goal(&bench->results, CHECK_ASSERT, 0)->prover, ENGINE_MODULAR);
  assert_int_equal(results_goal(&bench->results, CHECK_ASSERT, 1)->prover, ENGINE_RELATIONAL);
  assert_null(bench->meter.upset);
}

static void overrun_and_prove_first(const Job *job) {
  budget_count(job->budget, (uint64_t)100 * MILLISECOND);
  if (!budget_spent(job->budget))
    prove_first(job);
}

static void work_beyond_a_turn_is_taken_from_the_next(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_UNBOUNDED, overrun_and_prove_first);
  add(bench, ENGINE_RELATIONAL, hurry_and_prove_assertions);
  run(bench);
  assert_int_equal(results_goal(&bench->results, CHECK_ASSERT, 0)->prover, ENGINE_RELATIONAL);
}

static void count_until_stopped(const Job *job) {
  uint64_t steps = 0;
  while (count_work(job, 1))
    steps++;
  results_count(job->results, COUNTER_STATES, steps);
}

static void violate_and_count(const Job *job) {
  violate_first(job);
  count_until_stopped(job);
}

// The first gets its turn of 20 steps, and the second learns at its next poll that all is over.
static void engines_are_stopped_at_the_same_point_every_time(void **state) {
  Bench *bench = *state;
  bench->policy.first_violation = bench->policy.counters = true;
  add(bench, ENGINE_UNBOUNDED, count_until_stopped);
  add(bench, ENGINE_EXPLORE, violate_and_count);
  run(bench);
  assert_int_equal(bench->results.counts[COUNTER_STATES], 20);
  assert_null(bench->meter.upset);
}

static void meet_a_limit_and_prove(const Job *job) {
  Budget part = budget_part(job->budget, 0);
  if (budget_spent(&part))
    prove_everything(job);
}

static void a_run_that_met_a_limit_is_not_called_repeatable(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_RELATIONAL, meet_a_limit_and_prove);
  run(bench);
  assert_false(results_any_open(&bench->results));
  assert_non_null(strstr(bench->meter.upset, "time"));
}

static void the_deadline_ends_an_engine_that_never_looks(void **state) {
  Bench *bench = *state;
  bench->budget.deadline = budget_now() + 0.05;
  add(bench, ENGINE_RELATIONAL, spin);
  run(bench);
  assert_true(has_reason(bench, CHECK_ASSERT, 1, "time limit"));
}

static void a_cancelled_run_starts_nothing(void **state) {
  Bench *bench = *state;
  atomic_bool cancel = true;
  bench->budget.cancel = &cancel;
  add(bench, ENGINE_RELATIONAL, prove_everything);
  run(bench);
  assert_true(has_reason(bench, CHECK_ASSERT, 0, "interrupted"));
  assert_non_null(strstr(bench->meter.upset, "interrupted"));
}

static void the_largest_worker_pays_for_the_memory_limit(void **state) {
  Bench *bench = *state;
  bench->budget.max_memory = 3 * budget_resident_bytes(0) + ((size_t)64 << 20);
  add(bench, ENGINE_EXPLORE, eat_memory)->slice = 100;
  add(bench, ENGINE_MODULAR, prove_first);
  run(bench);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 0), VERDICT_PROVED);
  assert_true(has_reason(bench, CHECK_ASSERT, 1, "memory limit"));
}

// A fork has all of its parent's memory, so the two together would be over the limit.
static void no_worker_starts_without_room(void **state) {
  enum { BYTES = 64 << 20 };
  Bench *bench = *state;
  char *volatile ballast = memset(ALLOC(char, BYTES), 1, BYTES);
  bench->budget.max_memory = budget_resident_bytes(0) + BYTES / 2;
  add(bench, ENGINE_RELATIONAL, prove_everything);
  run(bench);
  free(ballast);
  assert_true(has_reason(bench, CHECK_ASSERT, 0, "memory limit"));
}

static void faults_alone_get_only_a_grace(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_RELATIONAL, prove_all_but_faults);
  add(bench, ENGINE_EXPLORE, work_until_stopped);
  run(bench);
  assert_true(has_reason(bench, CHECK_FAULT, 0, "stopped early"));
}

static void prove_assertions_slowly(const Job *job) {
  if (count_work(job, 400))
    prove_assertions(job);
}

static void assertions_outlast_the_grace_after_a_violation(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_EXPLORE, find_race);
  add(bench, ENGINE_RELATIONAL, prove_assertions_slowly)->slice = 100;
  add(bench, ENGINE_UNBOUNDED, work_until_stopped);
  run(bench);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 1), VERDICT_PROVED);
  assert_true(has_reason(bench, CHECK_DEADLOCK, 0, "since a violation was found"));
}

static void lie_about_first(const Job *job) {
  results_prove(job->results, ENGINE_RELATIONAL, CHECK_ASSERT, 0);
}

static void a_violation_stands_against_a_later_proof(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_EXPLORE, violate_first)->slice = 100;
  add(bench, ENGINE_RELATIONAL, lie_about_first);
  run(bench);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 0), VERDICT_VIOLATED);
  assert_non_null(strstr(text_string(&bench->warnings), "relational engine proved"));
}

static void a_violation_stands_against_an_earlier_proof(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_RELATIONAL, prove_all_but_faults)->slice = 100;
  add(bench, ENGINE_EXPLORE, find_race);
  run(bench);
  assert_int_equal(verdict(bench, CHECK_RACE, 0), VERDICT_VIOLATED);
  assert_non_null(strstr(text_string(&bench->warnings), "race check"));
}

static void proving_that_there_is_no_further_race_is_no_conflict(void **state) {
  Bench *bench = *state;
  add(bench, ENGINE_EXPLORE, find_race)->slice = 100;
  add(bench, ENGINE_RELATIONAL, prove_everything);
  run(bench);
  assert_int_equal(verdict(bench, CHECK_RACE, 0), VERDICT_VIOLATED);
  assert_int_equal(bench->warnings.length, 0);
}

// Runs an engine that is sound only under sc on a job under tso that asks only for assertions.
static void run_under_sc(Bench *bench, void (*engine)(const Job *job)) {
  bench->settings.memory = MEMORY_TSO;
  bench->settings.checks[CHECK_RACE] = false;
  add(bench, ENGINE_RELATIONAL, engine)->under_sc = true;
  run(bench);
}

static void sc_proofs_carry_over_without_races(void **state) {
  Bench *bench = *state;
  run_under_sc(bench, prove_everything);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 1), VERDICT_PROVED);
  assert_non_null(strstr(bench->results.assumptions.items[0], "reused"));
}

static void sc_proofs_stay_behind_if_races_are_open(void **state) {
  Bench *bench = *state;
  run_under_sc(bench, prove_assertions);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 1), VERDICT_UNKNOWN);
  assert_true(has_reason(bench, CHECK_ASSERT, 1, "not proved free of data races"));
}

static void find_race_and_prove_the_rest(const Job *job) {
  find_race(job);
  prove_everything(job);
}

static void sc_proofs_stay_behind_after_a_race(void **state) {
  Bench *bench = *state;
  run_under_sc(bench, find_race_and_prove_the_rest);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 1), VERDICT_UNKNOWN);
  assert_int_equal(results_goal(&bench->results, CHECK_RACE, 0)->findings.count, 0);
}

static void sc_proofs_stay_behind_with_weaker_atomics(void **state) {
  Bench *bench = *state;
  IrFunctionId id = ir_add_function(bench->program, "main", (IrLoc){0});
  IrFunction *function = &bench->program->functions.items[id];
  IrBlockId block = ir_add_block(function);
  VEC_PUSH(function->blocks.items[block].insts, (IrInst){.op = IR_STORE, .order = IR_RELEASE});
  run_under_sc(bench, prove_everything);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 1), VERDICT_UNKNOWN);
  assert_true(has_reason(bench, CHECK_ASSERT, 1, "weaker than seq_cst"));
}

static void sc_violations_always_carry_over(void **state) {
  Bench *bench = *state;
  run_under_sc(bench, violate_first);
  assert_int_equal(verdict(bench, CHECK_ASSERT, 0), VERDICT_VIOLATED);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(news_arrives_whole),
      TEST(a_crash_costs_only_what_was_not_announced),
      TEST(one_core_is_shared_and_the_needless_are_stopped),
      TEST(several_cores_are_shared_by_processor_time),
      TEST(turns_go_by_counted_work),
      TEST(work_beyond_a_turn_is_taken_from_the_next),
      TEST(engines_are_stopped_at_the_same_point_every_time),
      TEST(a_run_that_met_a_limit_is_not_called_repeatable),
      TEST(the_deadline_ends_an_engine_that_never_looks),
      TEST(a_cancelled_run_starts_nothing),
      TEST(the_largest_worker_pays_for_the_memory_limit),
      TEST(no_worker_starts_without_room),
      TEST(faults_alone_get_only_a_grace),
      TEST(assertions_outlast_the_grace_after_a_violation),
      TEST(a_violation_stands_against_a_later_proof),
      TEST(a_violation_stands_against_an_earlier_proof),
      TEST(proving_that_there_is_no_further_race_is_no_conflict),
      TEST(sc_proofs_carry_over_without_races),
      TEST(sc_proofs_stay_behind_if_races_are_open),
      TEST(sc_proofs_stay_behind_after_a_race),
      TEST(sc_proofs_stay_behind_with_weaker_atomics),
      TEST(sc_violations_always_carry_over),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
