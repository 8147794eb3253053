// Terms and the solver, against plain arithmetic on every value of two small variables.
#include "base/random.h"
#include "ir/eval.h"
#include "machine/bitvec.h"
#include "machine/internal.h"
#include "machine/path.h"
#include "support/test.h"

#include <pthread.h>

enum { WIDTH = 5, VALUES = 1 << WIDTH, POINTS = VALUES * VALUES };

// A term, with what it should be at each pair of values.
typedef struct Sample {
  SymId term;
  uint8_t values[POINTS];
} Sample;

typedef struct Bench {
  Syms syms;
  Random random;
  Budget budget;
  SymId variables[2];
} Bench;

static int set_up(void **state) {
  Bench *bench = *state = ALLOC(Bench, 1);
  bench->syms.blobs = blobs_new(0);
  for (unsigned i = 0; i < 2; i++)
    bench->variables[i] = sym_position(&bench->syms, i, WIDTH);
  return 0;
}

static int tear_down(void **state) {
  blobs_free(((Bench *)*state)->syms.blobs);
  free(*state);
  return 0;
}

static Sample random_condition(Bench *bench, unsigned depth);

static Sample random_leaf(Bench *bench) {
  unsigned kind = random_below(&bench->random, 4), constant = random_below(&bench->random, VALUES);
  Sample leaf = {.term =
                     kind < 2 ? bench->variables[kind] : sym_const(&bench->syms, constant, WIDTH)};
  for (unsigned i = 0; i < POINTS; i++)
    leaf.values[i] = (uint8_t)(kind == 0 ? i % VALUES : kind == 1 ? i / VALUES : constant);
  return leaf;
}

static Sample random_number(Bench *bench, unsigned depth) {
  static const IrBinary OPS[] = {IR_ADD, IR_ADD, IR_SUB, IR_MUL,  IR_AND,
                                 IR_OR,  IR_XOR, IR_SHL, IR_LSHR, IR_ASHR};
  Syms *syms = &bench->syms;
  if (!depth || !random_below(&bench->random, 4))
    return random_leaf(bench);
  Sample a = random_number(bench, depth - 1), b = random_number(bench, depth - 1), result;
  unsigned kind = random_below(&bench->random, COUNT_OF(OPS) + 2);
  if (kind == COUNT_OF(OPS)) {
    Sample condition = random_condition(bench, depth - 1);
    result.term = sym_select(syms, condition.term, a.term, b.term);
    for (unsigned i = 0; i < POINTS; i++)
      result.values[i] = condition.values[i] ? a.values[i] : b.values[i];
  } else if (kind > COUNT_OF(OPS)) {
    IrCast cast = random_below(&bench->random, 2) ? IR_SEXT : IR_ZEXT;
    result.term = sym_cast(syms, cast, sym_cast(syms, IR_TRUNC, a.term, 3), WIDTH);
    for (unsigned i = 0; i < POINTS; i++)
      result.values[i] = (uint8_t)ir_eval_cast(cast, 3, WIDTH, a.values[i] & 7);
  } else {
    IrBinary op = OPS[kind];
    bool shifts = op >= IR_SHL && op <= IR_ASHR;
    uint64_t amount = random_below(&bench->random, WIDTH), value;
    result.term = sym_binary(syms, op, a.term, shifts ? sym_const(syms, amount, WIDTH) : b.term);
    for (unsigned i = 0; i < POINTS; i++) {
      ir_eval_binary(op, WIDTH, false, a.values[i], shifts ? amount : b.values[i], &value);
      result.values[i] = (uint8_t)value;
    }
  }
  return result;
}

static Sample random_condition(Bench *bench, unsigned depth) {
  Sample a = random_number(bench, depth), b = random_number(bench, depth / 2), result;
  unsigned kind = random_below(&bench->random, IR_SGT + 1 + IR_MUL + 1);
  bool compares = kind <= IR_SGT, negated = random_below(&bench->random, 2);
  IrBinary op = (IrBinary)(kind - IR_SGT - 1);
  result.term = compares ? sym_compare(&bench->syms, (IrPredicate)kind, a.term, b.term)
                         : sym_overflows(&bench->syms, op, a.term, b.term);
  if (negated)
    result.term = sym_not(&bench->syms, result.term);
  for (unsigned i = 0; i < POINTS; i++)
    result.values[i] =
        negated != (compares ? ir_eval_compare((IrPredicate)kind, WIDTH, a.values[i], b.values[i])
                             : ir_overflows(op, WIDTH, a.values[i], b.values[i]));
  return result;
}

static void simplified_terms_keep_their_values(void **state) {
  Bench *bench = *state;
  for (unsigned round = 0; round < 1500; round++) {
    Sample sample = round % 2 ? random_number(bench, 3) : random_condition(bench, 2);
    for (unsigned i = 0; i < POINTS; i += 3) {
      SymBinding bindings[] = {{bench->variables[0], i % VALUES},
                               {bench->variables[1], i / VALUES}};
      assert_int_equal(sym_evaluate(&bench->syms, sample.term, &(SymModel){bindings, 2, 2}),
                       sample.values[i]);
    }
  }
}

static void the_solver_and_z3_agree_with_enumeration(void **state) {
  Bench *bench = *state;
  Bitvec solver = {.syms = &bench->syms, .budget = &bench->budget};
  SymModel model = {0};
  unsigned satisfiable = 0;
  for (unsigned round = 0; round < 1500; round++) {
    Sample a = random_condition(bench, round % 3), b = random_condition(bench, round % 2);
    SymId terms[] = {a.term, b.term};
    bool expected = false;
    for (unsigned i = 0; i < POINTS; i++)
      expected |= a.values[i] && b.values[i];
    satisfiable += expected;
    BitvecAnswer answer = expected ? BITVEC_SAT : BITVEC_UNSAT;
    assert_int_equal(bitvec_solve(&solver, &(IdVec){terms, 2, 2}, &model), answer);
    if (round % 10 == 0)
      assert_int_equal(bitvec_ask_z3(&solver, &(IdVec){terms, 2, 2}, &model), answer);
    for (unsigned i = 0; expected && round % 10 && i < 2; i++)
      assert_true(sym_evaluate(&bench->syms, terms[i], &model));
  }
  assert_in_range(satisfiable, 300, 1300);
  VEC_FREE(model);
  bitvec_free(&solver);
}

static void a_path_forgets_only_what_is_unconnected(void **state) {
  Bench *bench = *state;
  Syms *syms = &bench->syms;
  Constraints *path = PATH_DOMAIN.create(syms, &bench->budget);
  SymId x = bench->variables[0], y = bench->variables[1], three = sym_const(syms, 3, WIDTH);
  ConstraintId y_small =
      PATH_DOMAIN.assume(path, CONSTRAINT_TRUE, sym_compare(syms, IR_ULT, y, three));
  assert_int_equal(PATH_DOMAIN.project(path, y_small, &x, 1), CONSTRAINT_TRUE);
  ConstraintId both = PATH_DOMAIN.assume(path, y_small, sym_compare(syms, IR_ULT, x, y));
  both = PATH_DOMAIN.project(path, both, &x, 1);
  assert_int_equal(PATH_DOMAIN.assume(path, both, sym_compare(syms, IR_EQ, x, three)),
                   CONSTRAINT_FALSE);
  uint64_t values[4];
  bool complete;
  assert_int_equal(PATH_DOMAIN.enumerate(path, both, x, values, 4, &complete), 2);
  assert_true(complete);
  assert_int_equal(PATH_DOMAIN.enumerate(path, y_small, x, values, 4, &complete), 4);
  assert_false(complete);
  PATH_DOMAIN.destroy(path);
}

enum { STRINGS = 50000 };

typedef struct Filler {
  BlobWriter writer;
  BlobId ids[STRINGS];
} Filler;

static void *fill(void *argument) {
  Filler *filler = argument;
  for (uint32_t i = 0; i < STRINGS; i++)
    filler->ids[i] = blobs_intern(&filler->writer, &i, sizeof i);
  return NULL;
}

static void threads_get_the_same_ids_for_the_same_strings(void **state) {
  Blobs *blobs = ((Bench *)*state)->syms.blobs;
  Filler *fillers = ALLOC(Filler, 2);
  pthread_t other;
  blobs->shared = true;
  fillers[0].writer.blobs = fillers[1].writer.blobs = blobs;
  assert_int_equal(pthread_create(&other, NULL, fill, &fillers[1]), 0);
  fill(&fillers[0]);
  pthread_join(other, NULL);
  for (uint32_t i = 0; i < STRINGS; i++) {
    assert_int_equal(fillers[0].ids[i], fillers[1].ids[i]);
    assert_memory_equal(blobs_bytes(blobs, fillers[0].ids[i]), &i, sizeof i);
  }
  free(fillers);
}

static void float_comparisons_agree_with_the_processor(void **state) {
  // Zero, the least and the largest number, one, infinity, and two that are no number.
  static const uint64_t PATTERNS[2][7] = {
      {0, 1, 0x7f7fffff, 0x3f800000, 0x7f800000, 0x7f800001, 0x7fffffff},
      {0, 1, 0x7fefffffffffffff, 0x3ff0000000000000, 0x7ff0000000000000, 0x7ff0000000000001,
       0x7fffffffffffffff}};
  Syms *syms = &((Bench *)*state)->syms;
  for (unsigned kind = 0; kind < 32; kind++) {
    unsigned width = 32U << kind / 16;
    IrInst inst = {.op = IR_FLOAT, .sub = IR_FCOMPARE, .width = 1, .id = kind % 16};
    inst.a.width = (uint8_t)width;
    SymBinding operands[] = {{sym_position(syms, 0, width), 0}, {sym_position(syms, 1, width), 0}};
    SymId term = floats_compare(syms, inst.id, operands[0].variable, operands[1].variable);
    for (uint64_t pair = 0; pair < 196; pair++) {
      uint64_t picks[] = {pair / 14, pair % 14}, expected;
      for (unsigned i = 0; i < 2; i++)
        operands[i].value = PATTERNS[kind / 16][picks[i] / 2] | picks[i] % 2 << (width - 1);
      ir_eval_float(&inst, operands[0].value, operands[1].value, &expected);
      assert_int_equal(sym_evaluate(syms, term, &(SymModel){operands, 2, 2}), expected);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(simplified_terms_keep_their_values, set_up, tear_down),
      cmocka_unit_test_setup_teardown(the_solver_and_z3_agree_with_enumeration, set_up, tear_down),
      cmocka_unit_test_setup_teardown(float_comparisons_agree_with_the_processor, set_up,
                                      tear_down),
      cmocka_unit_test_setup_teardown(a_path_forgets_only_what_is_unconnected, set_up, tear_down),
      cmocka_unit_test_setup_teardown(threads_get_the_same_ids_for_the_same_strings, set_up,
                                      tear_down),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
