// Reading .tts and .spec files, and checking firing sequences on what was read.
#include "support/test.h"

#include "frontend/spec.h"
#include "frontend/tts.h"
#include "ir/net_run.h"

#include <stdio.h>
#include <string.h>

// A .tts file if there is a target, else a .spec file.
static bool load(const char *text, const char *initial, const char *target, Net *net,
                 Error *error) {
  char *path = test_write_file(target ? ".tts" : ".spec", text, strlen(text));
  Settings settings = {.initial = initial, .target = target};
  bool good = (target ? tts_load : spec_load)(path, &settings, net, error);
  test_remove_file(path);
  return good;
}

static void expect_message(Error *error, const char *message) {
  if (!strstr(text_string(&error->message), message))
    fail_msg("'%s' lacks '%s'", text_string(&error->message), message);
  error_free(error);
  *error = (Error){0};
}

static void refuse(const char *text, const char *initial, const char *target, const char *message) {
  Net net = {0};
  Error error = {0};
  assert_false(load(text, initial, target, &net, &error));
  expect_message(&error, message);
  net_free(&net);
}

static Net accept(const char *text, const char *initial, const char *target) {
  Net net = {0};
  Error error = {0};
  if (!load(text, initial, target, &net, &error))
    fail_msg("%s", text_string(&error.message));
  return net;
}

static void expect_bag(const Net *net, NetBag bag, const char *expected) {
  Text text = {0};
  net_describe(&text, net, (NetConfig){0, bag});
  assert_string_equal(text_string(&text), expected);
  text_free(&text);
}

static void test_tts_rules(void **state) {
  (void)state;
  Net net = accept("\xef\xbb\xbf# sizes\r\n3 4\r\n\r\n0 0->1 1 # moves\r\n1 1 +> 2 2\n2 1 ~> 0 3\n"
                   "0 0 -> 0 1\t1 ~> 2 1 ~> 1 3 ~> 3",
                   "0|1,1/0", " 2 | 1, 2,1");
  assert_int_equal(net.rules.count, 4);
  const NetRule *rules = net.rules.items;
  assert_int_equal(rules[0].line, 4);
  expect_bag(&net, rules[0].give, "0|1");
  expect_bag(&net, rules[1].give, "0|1,2");
  assert_int_equal(rules[2].take.count, 0);
  assert_int_equal(net.transfers.items[rules[2].transfer].items[0].to, 3);
  assert_int_equal(net.transfers.items[rules[3].transfer].count, 2);
  assert_int_equal(net_bag_get(net.initial.tokens, 0), NET_MANY);
  assert_int_equal(net_bag_get(net.initial.tokens, 1), 2);
  expect_bag(&net, net.targets.items[0].tokens, "0|1,1,2");
  net_free(&net);
}

static void test_tts_errors(void **state) {
  (void)state;
  refuse("# nothing\n", NULL, "0|0", "the file is empty");
  refuse("2\n", NULL, "0|0", ":1:2: error: expected the number of local states");
  refuse("0 2\n", NULL, "0|0", "at least one shared and one local state");
  refuse("0 0 -> 1 1\n", NULL, "0|0", ":1");
  refuse("99999999999999999999999 2\n", NULL, "0|0", "the limit is 16777216");
  refuse("2 2\n0 0 => 1 1\n", NULL, "0|0", ":2:5: error: expected '->', '+>' or '~>', found '=>'");
  refuse("2 2\n\n0 0 -> 2 1\n", NULL, "0|0", ":3:8: error: 2 is too large for a shared state");
  refuse("2 2\n0 0 -> 1\n", NULL, "0|0", "expected a local state before the end of the line");
  refuse("2 2\n0 -1 -> 1 1\n", NULL, "0|0", "found '-1'");
  refuse("2 2\n0 0 -> 1 1 1\n", NULL, "0|0", "expected '~>'");
  refuse("2 2\n0 0 -> 1 1;\n", NULL, "0|0", "expected the end of the line");
  refuse("2 2\n", "0|5", "0|0", "--initial: error: 5 is too large for a local state");
  refuse("2 2\n", NULL, "1", "--target: error: expected '|'");
  refuse("2 2\n", NULL, "1|0/1", "expected ',' or the end of the state");
  refuse("2 2\n", NULL, "1|a", "expected a local state, found 'a'");
  refuse("2 2\n", NULL, "missing.prop", "missing.prop");
}

static void test_tts_target_files(void **state) {
  (void)state;
  char *path = test_write_file(".tts", "2 2\n", 4);
  Net net = {0};
  Error error = {0};
  assert_false(tts_load(path, &(Settings){0}, &net, &error));
  expect_message(&error, "no target");
  net_free(&net);

  Text property = {0};
  text_printf(&property, "%.*s.prop", (int)(strlen(path) - strlen(".tts")), path);
  FILE *file = fopen(property.bytes, "w");
  assert_non_null(file);
  assert_true(fputs("1|0 # first\n0|1,1\n1|7\n", file) >= 0);
  assert_int_equal(fclose(file), 0);
  assert_true(tts_load(path, &(Settings){0}, &net, &error));
  assert_int_equal(net.targets.count, 2);
  assert_non_null(strstr(net.remarks.items[0], "local state 7"));
  assert_int_equal(remove(property.bytes), 0);
  text_free(&property);
  test_remove_file(path);
  net_free(&net);
}

static void test_spec_rules(void **state) {
  (void)state;
  Net net = accept("vars a b c d\nrules\n a >= 3 -> a' = a - 1, b' = b + 2;\n"
                   " true -> c' = c - 2;\n"
                   " a >= 1, b >= 2 -> a' = 0, b' = b + a - 1, c' = 4;\n"
                   "init a >= 1, b in [1, 5], c = 0\n"
                   "target a >= 1, b > 1\n c >= 2\ninvariants a = 1, b = 1\n",
                   NULL, NULL);
  const NetRule *rules = net.rules.items;
  expect_bag(&net, rules[0].take, "a=3");
  expect_bag(&net, rules[0].give, "a=2, b=2");
  assert_int_equal(rules[0].transfer, NO_ID);
  expect_bag(&net, rules[1].take, "c=2");
  expect_bag(&net, rules[2].give, "b=2, c=4");
  const NetTransfer *transfer = &net.transfers.items[rules[2].transfer];
  const NetMove moves[] = {{0, 1}, {2, NO_ID}};
  assert_int_equal(transfer->count, 2);
  assert_memory_equal(transfer->items, moves, sizeof moves);
  assert_int_equal(net_bag_get(net.initial.tokens, 0), NET_MANY);
  assert_int_equal(net_bag_get(net.initial.tokens, 1), 5);
  assert_int_equal(net_bag_get(net.initial.tokens, 3), NET_MANY);
  assert_non_null(strstr(net.remarks.items[0], "'d'"));
  assert_int_equal(net.targets.count, 2);
  expect_bag(&net, net.targets.items[0].tokens, "a=1, b=2");
  assert_int_equal(net.target_line, 7);
  net_free(&net);
}

static void refuse_rule(const char *rule, const char *message) {
  Text text = {0};
  text_printf(&text, "vars a b rules\n%s\ninit a = 0 target a >= 1", rule);
  refuse(text.bytes, NULL, NULL, message);
  text_free(&text);
}

static void test_spec_errors(void **state) {
  (void)state;
  refuse_rule("a = 0 -> b' = b + 1;", ":2:1: error: this rule is not supported: it bounds 'a'");
  refuse_rule("a in [1, 2] -> ;", "it bounds 'a' from above");
  refuse_rule("-> a' = a + b;", "rule 1 is not supported: it copies 'b'");
  refuse_rule("-> a' = a + a;", "it copies 'a'");
  refuse_rule("-> a' = a - b, b' = 0;", "it subtracts the variable 'b'");
  refuse_rule("-> a' = 2 * a;", "it multiplies");
  refuse_rule("-> a' = a + b - 1, b' = 0;", "it may make 'a' negative");
  refuse_rule("-> a' = 1, a' = 2;", "updates 'a' twice");
  refuse_rule("c >= 1 -> ;", "'c' is not listed under vars");
  refuse_rule("a >= 1 -> a = a - 1;", "expected a prime");
  refuse_rule("a >= 99999999999999999999 -> ;", "above the limit");
  refuse("", NULL, NULL, "expected 'vars' before the end of the file");
  refuse("vars a a", NULL, NULL, "'a' is listed twice");
  refuse("vars a rules init a = 1, a = 2 target a >= 1", NULL, NULL, "no initial value of 'a'");
  refuse("vars a rules init a = 1 target a = 1", NULL, NULL, "this target is not supported");
  refuse("vars a rules init a = 1 target", NULL, NULL, "expected a variable");
  refuse("vars a rules init a = 1 target a >= 1", "0/0", NULL, "--initial is for .tts input");
}

static void replay(const Net *net, const char *const *choices, const char *message) {
  TraceStep steps[8] = {0};
  Trace trace = {.steps = steps}, replayed;
  for (; choices[trace.step_count]; trace.step_count++)
    steps[trace.step_count].choice = choices[trace.step_count];
  Arena arena = {0};
  Error error = {0};
  const char *summary;
  if (net_run_replay(net, &trace, &arena, &replayed, &summary, &error))
    assert_string_equal(summary, message);
  else
    expect_message(&error, message);
  arena_free(&arena);
}

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void test_replay(void **state) {
  (void)state;
  Net net = accept("2 4\n0 0 -> 1 1 0 ~> 2 0 ~> 3\n", NULL, "1|2,3");
  replay(&net, CHOICES("start 0 3", "fire 0 0 3 1"),
         "the target 1|2,3 is covered with 3 threads after 1 firing");
  replay(&net, CHOICES("start 0 3", "fire 0"), "ends without covering");
  replay(&net, CHOICES("start 0 3", "fire 0 0 3 3"), ":2: error: this rule is not enabled");
  replay(&net, CHOICES("start 0 3", "fire 0 0 1 1"), "not enabled");
  replay(&net, CHOICES("fire 0"), "not enabled at firing 1");
  replay(&net, CHOICES("start 2 1"), "does not begin in an initial state");
  replay(&net, CHOICES("start 4000000000 1"), "does not begin in an initial state");
  replay(&net, CHOICES("fire 1"), "a rule that is not there");
  replay(&net, CHOICES("fire 0 1"), "step 1 of the trace is not one of a net");
  net_free(&net);
}

static void test_runs_start_with_all_listed_threads(void **state) {
  (void)state;
  Net net = accept("2 2\n0 0 -> 1 1\n", "0|0,0,0/0", "1|1");
  NetRun run = {0};
  VEC_PUSH(run.start, (NetTokens){0, 1});
  VEC_PUSH(run.firings, (NetFiring){0});
  Arena arena = {0};
  const char *summary;
  Trace trace = net_run_trace(&net, &run, &arena, &summary);
  assert_string_equal(trace.steps[0].text, "starts with 3 threads in local state 0");
  assert_string_equal(summary, "the target 1|1 is covered with 3 threads after 1 firing");
  arena_free(&arena);
  net_run_free(&run);
  net_free(&net);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_tts_rules),
      cmocka_unit_test(test_tts_errors),
      cmocka_unit_test(test_tts_target_files),
      cmocka_unit_test(test_spec_rules),
      cmocka_unit_test(test_spec_errors),
      cmocka_unit_test(test_replay),
      cmocka_unit_test(test_runs_start_with_all_listed_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
