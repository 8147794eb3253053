// Reading .bat files, and the invariants that the relational engine finds for them.
#include "support/test.h"

#include "domains/domain.h"
#include "frontend/bat.h"
#include "relational/relational.h"

#include <string.h>

static IrProgram *load(const char *text, Error *error) {
  char *path = test_write_file(".bat", text, strlen(text));
  IrProgram *program = frontend_load_bat(path, error);
  test_remove_file(path);
  return program;
}

static void assert_refused(const char *text, const char *message) {
  Error error = {0};
  assert_null(load(text, &error));
  assert_string_equal(strstr(text_string(&error.message), ".bat:") + 5, message);
  error_free(&error);
}

static void errors_say_where_and_what(void **state) {
  (void)state;
  static const char *const CASES[][2] = {
      {"", "1:1: error: expected 'var', found the end of the file"},
      {"var x:int\nthread", "2:1: error: expected ';', found 'thread'"},
      {"var\xc2\xa0x:\xc2\xa0int", "1:13: error: expected ';', found the end of the file"},
      {"var x:real;", "1:7: error: expected 'int' or 'bool', found 'real'"},
      {"var x:int, x:int;", "1:12: error: there is already a variable named 'x'"},
      {"var do:int;", "1:5: error: expected the name of a variable, found 'do'"},
      {"var x:int; /* open", "1:12: error: expected '*/' to end this comment"},
      {"var x:int; initial x;", "1:20: error: expected a bool expression, found an int one"},
      {"var x:int; initial y == 0;", "1:20: error: 'y' is not declared"},
      {"var x:int; initial x == [2, 1];", "1:25: error: this range is empty"},
      {"var x:int; initial x == 99999999999999999999;",
       "1:25: error: a number must be below 2^63 - 1"},
      {"var x:int; initial x == \xff;", "1:25: error: expected an expression, found byte 0xff"},
      {"var x:int; thread t: begin\n if x < 1 then skip; done; end",
       "2:22: error: expected 'endif', found 'done'"},
      {"var x:int; thread t: begin 3; end", "1:28: error: expected a statement, found '3'"},
  };
  for (size_t i = 0; i < COUNT_OF(CASES); i++)
    assert_refused(CASES[i][0], CASES[i][1]);
}

static void deep_input_is_refused(void **state) {
  (void)state;
  static const char *const PIECES[] = {"(", "not ", "b and ", "b then if "};
  for (size_t i = 0; i < COUNT_OF(PIECES); i++) {
    Text text = {0};
    Error error = {0};
    text_add(&text, "var b:bool; thread t: begin if ");
    for (int count = 0; count < 100000; count++)
      text_add(&text, PIECES[i]);
    assert_null(load(text_string(&text), &error));
    assert_non_null(strstr(text_string(&error.message), "more than 1000"));
    error_free(&error);
    text_free(&text);
  }
}

// The invariant of the line must start with `expected`.
static void assert_invariant(const char *text, uint32_t line, const char *expected) {
  Error error = {0};
  IrProgram *program = load(text, &error);
  assert_non_null(program);
  Settings settings = settings_default();
  settings.invariants = true;
  Results results;
  results_init(&results, program, &settings);
  relational_run(&(Job){program, &settings, &(Budget){0}, &results});
  const char *found = "";
  VEC_EACH (invariant, results.invariants)
    if (invariant->loc.line == line)
      found = invariant->text;
  if (!text_starts_with(found, expected))
    fail_msg("line %u has \"%s\", not \"%s\"", line, found, expected);
  results_free(&results);
  ir_program_free(program);
}

static void the_average_stays_in_between(void **state) {
  (void)state;
  if (!domain_polyhedra())
    skip();
  assert_invariant("var X:int, Y:int; initial X == 0 and Y == 1;\n"
                   "thread a: begin\n"
                   "  while [0, 1] == 0 do\n"
                   "    if X < Y then X = X + 1; endif; done; end\n"
                   "thread b: begin while [0, 1] == 0 do\n"
                   "  if Y < 10 then Y = Y + 1; X = (X + Y) / 2; endif; done; end\n",
                   3, "0 <= X <= Y <= 10");
}

static void a_line_sees_what_others_do_halfway(void **state) {
  (void)state;
  assert_invariant("var x:int; initial x == 0;\n"
                   "thread a: begin x = 5; x = 0; end\n"
                   "thread b: begin\n"
                   "  assume(x < 9);\n"
                   "end\n",
                   4, "0 <= x <= 5");
}

static void operators_bind_as_documented(void **state) {
  (void)state;
  assert_invariant("var x:int, b:bool; thread t: begin\n"
                   "  x = 1 + 2 * -3 - 7 / 2 - -7 % 4;\n"
                   "  b = not x == 0 and true or false and false;\n"
                   "  assume(b and x < 0);\n"
                   "end thread u: begin assume(b or x == 1); end\n",
                   4, "x == -5, b == 1");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(errors_say_where_and_what),
      cmocka_unit_test(deep_input_is_refused),
      cmocka_unit_test(the_average_stays_in_between),
      cmocka_unit_test(a_line_sees_what_others_do_halfway),
      cmocka_unit_test(operators_bind_as_documented),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
