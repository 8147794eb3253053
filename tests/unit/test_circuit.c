// Arithmetic on decision diagrams agrees with ir/eval.h.
#include "support/test.h"

#include "base/random.h"
#include "explore/circuit.h"
#include "ir/eval.h"

// Two operands, and the values that they have where `point` holds.
typedef struct Trial {
  Diagrams *d;
  unsigned width;
  bool in_slots;
  uint64_t x, y;
  Diagram point;
} Trial;

static uint64_t value_at(const Trial *t, const Circuit *word) {
  uint64_t value = 0;
  for (unsigned i = 0; i < word->width; i++)
    value |= (uint64_t)diagram_implies(t->d, t->point, word->bits[i]) << i;
  return value;
}

static void check_operations(void *trial) {
  Trial *t = trial;
  Diagrams *d = t->d;
  Circuit x = circuit_constant(t->x, t->width), y = circuit_constant(t->y, t->width);
  Circuit a = t->in_slots ? circuit_slot(0, t->width) : x;
  Circuit b = t->in_slots ? circuit_slot(1, t->width) : y;
  t->point = diagram_and(d, circuit_compare(d, IR_EQ, &a, &x), circuit_compare(d, IR_EQ, &b, &y));
  assert_int_not_equal(t->point, DIAGRAM_FALSE);
  for (IrBinary op = IR_ADD; op <= IR_SECOND; op++) {
    uint64_t expected;
    Circuit result = circuit_binary(d, op, &a, &b);
    if (ir_eval_binary(op, t->width, false, t->x, t->y, &expected) == IR_EVAL_OK)
      assert_int_equal(value_at(t, &result), expected);
    if (op <= IR_MUL)
      assert_int_equal(diagram_implies(d, t->point, circuit_overflows(d, op, &a, &b)),
                       ir_overflows(op, t->width, t->x, t->y));
  }
  for (IrPredicate predicate = IR_EQ; predicate <= IR_SGT; predicate++)
    assert_int_equal(diagram_implies(d, t->point, circuit_compare(d, predicate, &a, &b)),
                     ir_eval_compare(predicate, t->width, t->x, t->y));
  for (IrCast cast = IR_TRUNC; cast <= IR_SEXT; cast++) {
    unsigned width = cast == IR_TRUNC ? (t->width + 1) / 2 : 64;
    Circuit result = circuit_cast(cast, &a, width);
    assert_int_equal(value_at(t, &result), ir_eval_cast(cast, t->width, width, t->x));
  }
}

static void narrow_words_are_exact_everywhere(void **state) {
  (void)state;
  Trial t = {diagrams_open(), .in_slots = true};
  for (t.width = 1; t.width <= 4; t.width++)
    for (t.x = 0; t.x <= ir_mask(t.width); t.x++)
      for (t.y = 0; t.y <= ir_mask(t.width); t.y++)
        assert_true(diagram_try(t.d, &(Budget){0}, check_operations, &t));
  diagrams_close(t.d);
}

static uint64_t some_value(Random *random, unsigned width) {
  uint64_t near = (uint64_t)random_below(random, 5) - 2;
  const uint64_t values[] = {near, (ir_mask(width) >> 1) + near, random_below(random, width),
                             random_next(random) >> random_below(random, 64)};
  return values[random_below(random, COUNT_OF(values))] & ir_mask(width);
}

static void wide_words_are_exact_on_samples(void **state) {
  (void)state;
  static const unsigned WIDTHS[] = {8, 13, 32, 64};
  Random random = {1};
  Trial t = {.d = diagrams_open()};
  for (unsigned round = 0; round < 300; round++) {
    t.width = WIDTHS[round % COUNT_OF(WIDTHS)];
    t.x = some_value(&random, t.width);
    t.y = some_value(&random, t.width);
    assert_true(diagram_try(t.d, &(Budget){0}, check_operations, &t));
  }
  diagrams_close(t.d);
}

static void multiply_wide_words(void *diagrams) {
  Circuit a = circuit_slot(0, 32), b = circuit_slot(1, 32);
  circuit_binary(diagrams, IR_MUL, &a, &b);
}

static void abandoned_work_harms_nothing(void **state) {
  (void)state;
  Trial t = {diagrams_open(), 5, true, 19, 7, DIAGRAM_TRUE};
  for (unsigned round = 0; round < 2; round++) {
    assert_false(diagram_try(t.d, &(Budget){0}, multiply_wide_words, t.d));
    assert_true(diagram_try(t.d, &(Budget){0}, check_operations, &t));
  }
  diagrams_close(t.d);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(narrow_words_are_exact_everywhere),
      cmocka_unit_test(wide_words_are_exact_on_samples),
      cmocka_unit_test(abandoned_work_harms_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
