// The search's interval and bdd domains, against sets of values that are listed one by one.
#include "support/test.h"

#include "base/random.h"
#include "explore/bdd_domain.h"
#include "explore/diagram.h"
#include "explore/interval_domain.h"
#include "ir/eval.h"

enum { WIDTH = 3, VARIABLES = 2, POINTS = 1 << (WIDTH * VARIABLES) };

// A constraint, and the assignments that it must allow: a bit for each.
typedef struct Known {
  ConstraintId id;
  uint64_t points;
} Known;

typedef struct Bed {
  const ConstraintDomain *domain;
  Constraints *self;
  Syms syms;
  Budget budget;
  Random random;
  SymModel model;
} Bed;

static Bed *bed_new(const ConstraintDomain *domain) {
  Bed *bed = ALLOC(Bed, 1);
  bed->syms.blobs = blobs_new(0);
  bed->domain = domain;
  bed->self = domain->create(&bed->syms, &bed->budget);
  for (uint32_t i = 0; i < VARIABLES; i++)
    VEC_PUSH(bed->model, (SymBinding){sym_position(&bed->syms, i, WIDTH), 0});
  return bed;
}

static void bed_free(Bed *bed) {
  bed->domain->destroy(bed->self);
  blobs_free(bed->syms.blobs);
  VEC_FREE(bed->model);
  free(bed);
}

static uint32_t below(Bed *bed, uint32_t bound) { return random_below(&bed->random, bound); }

static SymId some_condition(Bed *bed, unsigned depth);

// Every operation in it is defined, as in the terms of the machine.
static SymId some_term(Bed *bed, unsigned depth) {
  Syms *syms = &bed->syms;
  unsigned shape = below(bed, depth ? 9 : 3);
  if (shape < 3)
    return shape ? bed->model.items[below(bed, VARIABLES)].variable
                 : sym_const(syms, below(bed, 1 << WIDTH), WIDTH);
  SymId a = some_term(bed, depth - 1), b = some_term(bed, depth - 1);
  if (shape == 3)
    return sym_select(syms, some_condition(bed, depth - 1), a, b);
  if (shape == 4)
    return sym_cast(syms, IR_ZEXT + below(bed, 2), sym_cast(syms, IR_TRUNC, a, WIDTH - 1), WIDTH);
  IrBinary op = below(bed, IR_SECOND);
  if (op >= IR_UDIV && op <= IR_ASHR)
    b = sym_const(syms, 1 + below(bed, WIDTH - 1), WIDTH);
  return sym_binary(syms, op, a, b);
}

static SymId some_condition(Bed *bed, unsigned depth) {
  Syms *syms = &bed->syms;
  unsigned shape = below(bed, depth ? 6 : 5);
  if (shape == 5) {
    SymId first = some_condition(bed, depth - 1);
    return sym_binary(syms, IR_AND + below(bed, 3), first, some_condition(bed, depth - 1));
  }
  SymId a = some_term(bed, depth), b = some_term(bed, depth);
  return shape ? sym_compare(syms, below(bed, IR_SGT + 1), a, b)
               : sym_not(syms, sym_overflows(syms, below(bed, IR_MUL + 1), a, b));
}

static uint64_t value_at(Bed *bed, SymId term, unsigned point) {
  for (uint32_t i = 0; i < VARIABLES; i++)
    bed->model.items[i].value = point >> WIDTH * i & ir_mask(WIDTH);
  return sym_evaluate(&bed->syms, term, &bed->model);
}

static uint64_t allowed_points(Bed *bed, ConstraintId id) {
  uint64_t points = 0;
  for (unsigned point = 0; id != CONSTRAINT_FALSE && point < POINTS; point++) {
    ConstraintId rest = id;
    for (uint32_t i = 0; i < VARIABLES && rest != CONSTRAINT_FALSE; i++) {
      SymId value = sym_const(&bed->syms, point >> WIDTH * i, WIDTH);
      rest = bed->domain->assume(
          bed->self, rest, sym_compare(&bed->syms, IR_EQ, bed->model.items[i].variable, value));
    }
    points |= (uint64_t)(rest != CONSTRAINT_FALSE) << point;
  }
  return points;
}

static void check(Bed *bed, Known known) {
  uint64_t allowed = allowed_points(bed, known.id);
  assert_int_equal(bed->domain == &BDD_DOMAIN ? allowed : allowed & known.points, known.points);
}

// Assumes a few conditions and checks each result. What it returns is not empty.
static Known some_path(Bed *bed) {
  Known known = {CONSTRAINT_TRUE, UINT64_MAX};
  for (unsigned i = 0; i < 3; i++) {
    SymId condition = some_condition(bed, below(bed, 3));
    if (sym_get(&bed->syms, condition).kind == SYM_CONST)
      continue;
    Known next = {bed->domain->assume(bed->self, known.id, condition), 0};
    for (unsigned point = 0; point < POINTS; point++)
      next.points |= known.points & value_at(bed, condition, point) << point;
    check(bed, next);
    known = next.points ? next : known;
  }
  return known;
}

// A state as the search would store it, after a parallel assignment.
static Known some_state(Bed *bed) {
  Known path = some_path(bed);
  SymId terms[VARIABLES] = {0};
  for (uint32_t i = 0; i < VARIABLES; i++)
    do
      terms[i] = some_term(bed, 2);
    while (sym_get(&bed->syms, terms[i]).kind == SYM_CONST || (i && terms[i] == terms[0]));
  Known state = {bed->domain->project(bed->self, path.id, terms, VARIABLES), 0};
  for (unsigned point = 0; point < POINTS; point++)
    state.points |= (path.points >> point & 1)
                    << (value_at(bed, terms[0], point) | value_at(bed, terms[1], point) << WIDTH);
  check(bed, state);
  return state;
}

static void check_enumeration(Bed *bed, Known known) {
  SymId term = some_term(bed, 2);
  uint64_t values[1 << WIDTH], listed = 0, possible = 0;
  bool complete;
  uint32_t limit = 1 + below(bed, COUNT_OF(values));
  uint32_t count = bed->domain->enumerate(bed->self, known.id, term, values, limit, &complete);
  for (uint32_t i = 0; i < count; i++)
    listed |= UINT64_C(1) << values[i];
  for (unsigned point = 0; point < POINTS; point++)
    possible |= (known.points >> point & 1) << value_at(bed, term, point);
  assert_int_equal(__builtin_popcountll(listed), count);
  assert_true(complete ? !(possible & ~listed) : count == limit);
  assert_true(bed->domain != &BDD_DOMAIN || !(listed & ~possible));
}

static void check_pair(Bed *bed, Known a, Known b) {
  const ConstraintDomain *domain = bed->domain;
  uint64_t first = allowed_points(bed, a.id), second = allowed_points(bed, b.id);
  assert_int_equal(domain->covers(bed->self, a.id, b.id), !(second & ~first));
  ConstraintId merged = domain->merge(bed->self, a.id, b.id, false);
  check(bed, (Known){merged, domain == &BDD_DOMAIN ? first | second : second});
  ConstraintId widened = domain->merge(bed->self, a.id, b.id, true);
  assert_false((first | second) & ~allowed_points(bed, widened));
  assert_true(domain->covers(bed->self, widened, a.id) && domain->covers(bed->self, widened, b.id));
}

static void operations_lose_no_value(void **state) {
  Bed *bed = bed_new(*state);
  for (unsigned round = 0; round < TEST_ROUNDS(700); round++) {
    check_enumeration(bed, some_path(bed));
    Known first = some_state(bed);
    check_pair(bed, first, some_state(bed));
  }
  bed_free(bed);
}

static ConstraintId assume(Bed *bed, ConstraintId known, SymId a, IrPredicate predicate, SymId b) {
  return bed->domain->assume(bed->self, known, sym_compare(&bed->syms, predicate, a, b));
}

// for (i = 0; i < 1000000; i++)
static void widening_stops_at_the_bound_of_a_loop(void **state) {
  Bed *bed = bed_new(*state);
  Syms *syms = &bed->syms;
  SymId i = sym_position(syms, 0, 32), zero = sym_const(syms, 0, 32);
  SymId end = sym_const(syms, 1000000, 32);
  SymId next = sym_binary(syms, IR_ADD, i, sym_const(syms, 1, 32));
  ConstraintId head = assume(bed, CONSTRAINT_TRUE, i, IR_EQ, zero);
  for (unsigned round = 0;; round++) {
    assert_true(round < 6);
    ConstraintId back =
        bed->domain->project(bed->self, assume(bed, head, i, IR_SLT, end), &next, 1);
    if (bed->domain->covers(bed->self, head, back))
      break;
    head = bed->domain->merge(bed->self, head, back, true);
  }
  assert_int_not_equal(assume(bed, head, i, IR_EQ, end), CONSTRAINT_FALSE);
  assert_int_equal(assume(bed, head, i, IR_UGT, end), CONSTRAINT_FALSE);
  bed_free(bed);
}

static void diagrams_forget_what_is_too_large(void **state) {
  (void)state;
  Bed *bed = bed_new(&BDD_DOMAIN);
  Syms *syms = &bed->syms;
  SymId x = sym_position(syms, 0, 32), y = sym_position(syms, 1, 32), ten = sym_const(syms, 10, 32);
  SymId terms[] = {sym_binary(syms, IR_MUL, x, y), x}, prime = sym_const(syms, 97, 32);
  ConstraintId large = assume(bed, CONSTRAINT_TRUE, x, IR_UGT, ten);
  ConstraintId stored = bed->domain->project(bed->self, large, terms, 2);
  assert_int_not_equal(assume(bed, stored, x, IR_EQ, prime), CONSTRAINT_FALSE);
  assert_int_equal(assume(bed, stored, y, IR_EQ, ten), CONSTRAINT_FALSE);
  ConstraintId small = assume(bed, assume(bed, CONSTRAINT_TRUE, x, IR_ULT, ten), y, IR_ULT, ten);
  assert_int_equal(assume(bed, small, terms[0], IR_EQ, sym_const(syms, 11, 32)), CONSTRAINT_FALSE);
  bed_free(bed);
}

static void an_abandoned_list_of_values_is_incomplete(void **state) {
  (void)state;
  Bed *bed = bed_new(&BDD_DOMAIN);
  Syms *syms = &bed->syms;
  SymId sum = sym_const(syms, 0, 32);
  for (uint32_t i = 0; i <= DIAGRAM_SLOTS; i++)
    sum = sym_binary(syms, IR_ADD, sum, sym_cast(syms, IR_ZEXT, sym_position(syms, i, 1), 32));
  uint64_t values[2 * DIAGRAM_SLOTS];
  bool complete = true;
  uint32_t count =
      bed->domain->enumerate(bed->self, CONSTRAINT_TRUE, sum, values, COUNT_OF(values), &complete);
  assert_true(!complete || count == DIAGRAM_SLOTS + 2);
  bed_free(bed);
}

#define WITH(domain, test) {#test " " #domain, test, NULL, NULL, (void *)&(domain)}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH(INTERVAL_DOMAIN, operations_lose_no_value),
      WITH(BDD_DOMAIN, operations_lose_no_value),
      WITH(INTERVAL_DOMAIN, widening_stops_at_the_bound_of_a_loop),
      WITH(BDD_DOMAIN, widening_stops_at_the_bound_of_a_loop),
      cmocka_unit_test(diagrams_forget_what_is_too_large),
      cmocka_unit_test(an_abandoned_list_of_values_is_incomplete),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
