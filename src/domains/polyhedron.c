// Convex polyhedra as shapes, through the C interface of the Parma Polyhedra Library.
//
// PPL has global state, so one lock serialises all calls. Starting it changes the rounding mode of
// the floating-point unit; that is undone at once, as polyhedra use exact integers only. One
// operation can take exponential time, so each gets a fixed amount of work, counted by PPL and thus
// the same in every run. A polyhedron whose operation runs out becomes the whole space.
#include "domains/domain.h"
#include "domains/shape.h"

#ifdef HEDDLE_WITH_PPL

#include <fenv.h>
#include <gmp.h>
#include <ppl_c.h>
#include <pthread.h>

enum { MAX_DIMENSIONS = 24, WORK_LIMIT = 20000000, WEIGHT_NANOSECONDS = 4 };
// Constraints with larger factors are not reported.
#define MAX_FACTOR_BITS 40U

struct Shape {
  ppl_Polyhedron_t points;
  uint32_t dimensions;
  Range bounds[MAX_DIMENSIONS]; // of each dimension, for they are asked for most
};

// One operation: it holds the lock and some scratch numbers.
typedef struct Session {
  bool failed;
  bool rounded; // set by `extent` when a bound was no integer
  mpz_t number, divisor;
  ppl_Coefficient_t first, second;
} Session;

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): it guards PPL's own globals
static pthread_mutex_t ppl_lock = PTHREAD_MUTEX_INITIALIZER;

// PPL's count of its work, Weightwatch_Traits::weight. Its C interface can limit that, but not read
// it. NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): it is PPL's
extern unsigned long long
    ppl_weight __asm__("_ZN23Parma_Polyhedra_Library18Weightwatch_Traits6weightE");

static void start_ppl(void) {
  int rounding = fegetround();
  ppl_initialize();
  ppl_restore_pre_PPL_rounding();
  fesetround(rounding);
}

static void session_open(Session *session) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_ppl);
  pthread_mutex_lock(&ppl_lock);
  session->failed = session->rounded = false;
  mpz_inits(session->number, session->divisor, NULL);
  if (ppl_new_Coefficient(&session->first) < 0 || ppl_new_Coefficient(&session->second) < 0)
    abort(); // out of memory, as in base/alloc.h
  ppl_set_deterministic_timeout(WORK_LIMIT, 0);
}

static void session_close(Session *session) {
  ppl_reset_deterministic_timeout();
  ppl_delete_Coefficient(session->first);
  ppl_delete_Coefficient(session->second);
  mpz_clears(session->number, session->divisor, NULL);
  pthread_mutex_unlock(&ppl_lock);
}

// Makes a call unless an earlier one has failed. True if it returned a positive number.
#define CALL(session, call) (!(session)->failed && succeeded((session), (call)))

static bool succeeded(Session *session, int status) {
  session->failed = status < 0;
  return status > 0;
}

static ppl_Coefficient_t coefficient(Session *session, Wide value) {
  Wide size = wide_abs(value);
  uint64_t words[2] = {(uint64_t)size, (uint64_t)(size >> 64)};
  mpz_import(session->number, 2, -1, sizeof *words, 0, 0, words);
  if (value < 0)
    mpz_neg(session->number, session->number);
  ppl_assign_Coefficient_from_mpz_t(session->first, session->number);
  return session->first;
}

static Wide wide_of(const mpz_t number) {
  uint64_t words[2] = {0, 0};
  if (mpz_sizeinbase(number, 2) > 100)
    return mpz_sgn(number) * WIDE_INFINITY;
  mpz_export(words, NULL, -1, sizeof *words, 0, 0, number);
  return mpz_sgn(number) * ((Wide)words[1] << 64 | words[0]);
}

// The sum of the terms plus `constant`, which the caller deletes.
static ppl_Linear_Expression_t expression(Session *session, const DomainTerm *terms, uint32_t count,
                                          Wide constant) {
  ppl_Linear_Expression_t sum;
  if (ppl_new_Linear_Expression(&sum) < 0)
    abort();
  for (uint32_t i = 0; i < count; i++)
    (void)CALL(session, ppl_Linear_Expression_add_to_coefficient(
                            sum, terms[i].var, coefficient(session, terms[i].factor)));
  (void)CALL(session,
             ppl_Linear_Expression_add_to_inhomogeneous(sum, coefficient(session, constant)));
  return sum;
}

static void add_side(Session *session, Shape *shape, const DomainConstraint *constraint, Wide bound,
                     enum ppl_enum_Constraint_Type relation) {
  if (wide_abs(bound) >= WIDE_INFINITY)
    return;
  ppl_Linear_Expression_t sum = expression(session, constraint->terms, constraint->count, -bound);
  ppl_Constraint_t made = NULL;
  (void)CALL(session, ppl_new_Constraint(&made, sum, relation));
  (void)CALL(session, ppl_Polyhedron_add_constraint(shape->points, made));
  if (made)
    ppl_delete_Constraint(made);
  ppl_delete_Linear_Expression(sum);
}

static void add_constraint(Session *session, Shape *shape, const DomainConstraint *constraint) {
  Range range = constraint->range;
  if (range.low == range.high) {
    add_side(session, shape, constraint, range.low, PPL_CONSTRAINT_TYPE_EQUAL);
    return;
  }
  add_side(session, shape, constraint, range.low, PPL_CONSTRAINT_TYPE_GREATER_OR_EQUAL);
  add_side(session, shape, constraint, range.high, PPL_CONSTRAINT_TYPE_LESS_OR_EQUAL);
}

// The least and the greatest value of a sum, rounded inwards or outwards.
static Range extent(Session *session, const Shape *shape, const DomainTerm *terms, uint32_t count,
                    bool inwards) {
  ppl_Linear_Expression_t sum = expression(session, terms, count, 0);
  Range range = range_all();
  for (int upper = 0; upper < 2; upper++) {
    int attained;
    if (!CALL(session, (upper ? ppl_Polyhedron_maximize : ppl_Polyhedron_minimize)(
                           shape->points, sum, session->first, session->second, &attained)))
      continue;
    ppl_Coefficient_to_mpz_t(session->first, session->number);
    ppl_Coefficient_to_mpz_t(session->second, session->divisor);
    session->rounded |= !mpz_divisible_p(session->number, session->divisor);
    (upper == inwards ? mpz_fdiv_q : mpz_cdiv_q)(session->number, session->number,
                                                 session->divisor);
    *(upper ? &range.high : &range.low) = wide_of(session->number);
  }
  ppl_delete_Linear_Expression(sum);
  return range;
}

// Ends an operation that has changed `shape`. False if it is empty.
static bool finish(Session *session, Shape *shape) {
  bool empty = CALL(session, ppl_Polyhedron_is_empty(shape->points));
  for (uint32_t x = 0; x < shape->dimensions && !empty; x++) {
    DomainConstraint bounds = {&(DomainTerm){x, 1}, 1, range_all()};
    session->rounded = false;
    shape->bounds[x] = bounds.range = extent(session, shape, bounds.terms, 1, true);
    empty = range_is_empty(bounds.range);
    if (session->rounded && !empty) {
      add_constraint(session, shape, &bounds);
      empty = CALL(session, ppl_Polyhedron_is_empty(shape->points));
    }
  }
  if (session->failed) {
    ppl_reset_deterministic_timeout();
    if (shape->points)
      ppl_delete_Polyhedron(shape->points);
    if (ppl_new_C_Polyhedron_from_space_dimension(&shape->points, shape->dimensions, 0) < 0)
      abort();
    for (uint32_t x = 0; x < shape->dimensions; x++)
      shape->bounds[x] = range_all();
  }
  session_close(session);
  return !empty;
}

// Rounds each constraint to the integers: 2x <= 2y - 1 becomes x <= y - 1.
static void round_inwards(Session *session, Shape *shape) {
  (void)CALL(session, ppl_Polyhedron_drop_some_non_integer_points(shape->points,
                                                                  (int)PPL_COMPLEXITY_CLASS_ANY));
}

static void release(Shape *shape) {
  pthread_mutex_lock(&ppl_lock);
  ppl_delete_Polyhedron(shape->points);
  pthread_mutex_unlock(&ppl_lock);
  free(shape);
}

// Appends the kept dimensions of a part to `shape`, and where each belongs to `order`.
static void append_part(Session *session, Shape *shape, const ShapePart *part,
                        ppl_dimension_type *order, uint32_t *count) {
  ppl_dimension_type dropped[MAX_DIMENSIONS];
  size_t drop_count = 0;
  for (uint32_t x = 0; x < part->shape->dimensions; x++) {
    if (part->target[x] == NO_ID) {
      dropped[drop_count++] = x;
      continue;
    }
    order[(*count)++] = part->target[x];
    shape->bounds[part->target[x]] = part->shape->bounds[x];
  }
  ppl_Polyhedron_t copy = NULL;
  (void)CALL(session, ppl_new_C_Polyhedron_from_C_Polyhedron(&copy, part->shape->points));
  (void)CALL(session, ppl_Polyhedron_remove_space_dimensions(copy, dropped, drop_count));
  if (!shape->points) {
    shape->points = copy;
    return;
  }
  (void)CALL(session, ppl_Polyhedron_concatenate_assign(shape->points, copy));
  if (copy)
    ppl_delete_Polyhedron(copy);
}

static Shape *assemble(uint32_t dimensions, const ShapePart *parts, uint32_t part_count,
                       const Range *bounds) {
  Shape *shape = ALLOC(Shape, 1);
  ppl_dimension_type order[MAX_DIMENSIONS];
  bool filled[MAX_DIMENSIONS] = {0}, in_order = true;
  uint32_t count = 0;
  Session session;
  session_open(&session);
  shape->dimensions = dimensions;
  for (uint32_t p = 0; p < part_count; p++)
    append_part(&session, shape, &parts[p], order, &count);
  uint32_t offered = 0;
  for (uint32_t p = 0; p < part_count; p++)
    offered += parts[p].shape->dimensions;
  bool projects = count < offered, bounds_known = !projects;
  if (!part_count)
    (void)CALL(&session, ppl_new_C_Polyhedron_from_space_dimension(&shape->points, 0, 0));
  (void)CALL(&session,
             ppl_Polyhedron_add_space_dimensions_and_embed(shape->points, dimensions - count));
  for (uint32_t i = 0; i < count; i++)
    filled[order[i]] = true;
  for (uint32_t x = 0; x < dimensions; x++)
    if (!filled[x])
      order[count++] = x;
  for (uint32_t x = 0; x < dimensions; x++)
    in_order &= order[x] == x;
  if (!in_order)
    (void)CALL(&session, ppl_Polyhedron_map_space_dimensions(shape->points, order, dimensions));
  if (projects)
    round_inwards(&session, shape);
  for (uint32_t x = 0; x < dimensions; x++) {
    if (filled[x] && range_within(shape->bounds[x], bounds[x]))
      continue;
    add_constraint(&session, shape, &(DomainConstraint){&(DomainTerm){x, 1}, 1, bounds[x]});
    shape->bounds[x] = bounds[x];
    bounds_known &= !filled[x];
  }
  if (bounds_known && !session.failed) {
    session_close(&session);
  } else if (!finish(&session, shape)) {
    release(shape);
    return NULL;
  }
  return shape;
}

static Range range(const Shape *shape, const DomainTerm *terms, uint32_t count) {
  if (count == 1 && terms->factor == 1)
    return shape->bounds[terms->var];
  Session session;
  session_open(&session);
  Range values = extent(&session, shape, terms, count, true);
  session_close(&session);
  return values;
}

typedef struct Relation {
  DomainTerm terms[MAX_DIMENSIONS];
  uint32_t count;
  Range range;
} Relation;

static bool read_relation(Session *session, ppl_const_Constraint_t from, Relation *relation) {
  ppl_dimension_type dimensions = 0;
  ppl_Constraint_space_dimension(from, &dimensions);
  relation->count = 0;
  for (uint32_t x = 0; x < dimensions; x++) {
    ppl_Constraint_coefficient(from, x, session->first);
    ppl_Coefficient_to_mpz_t(session->first, session->number);
    if (mpz_sizeinbase(session->number, 2) > MAX_FACTOR_BITS)
      return false;
    if (mpz_sgn(session->number))
      relation->terms[relation->count++] = (DomainTerm){x, (int64_t)wide_of(session->number)};
  }
  ppl_Constraint_inhomogeneous_term(from, session->first);
  ppl_Coefficient_to_mpz_t(session->first, session->number);
  Wide least = -wide_of(session->number);
  bool equality = ppl_Constraint_type(from) == PPL_CONSTRAINT_TYPE_EQUAL;
  relation->range = (Range){least, equality ? least : WIDE_INFINITY};
  return relation->count > 1 && wide_abs(least) < WIDE_INFINITY;
}

// The visitor may use polyhedra itself, so it is called only after the lock is given up.
static void relations(const Shape *shape, ShapeVisit *visit, void *context) {
  VEC(Relation) found = {0};
  ppl_const_Constraint_System_t system = NULL;
  ppl_Constraint_System_const_iterator_t at, end;
  Session session;
  session_open(&session);
  if (ppl_new_Constraint_System_const_iterator(&at) < 0 ||
      ppl_new_Constraint_System_const_iterator(&end) < 0)
    abort();
  (void)CALL(&session, ppl_Polyhedron_get_minimized_constraints(shape->points, &system));
  (void)CALL(&session, ppl_Constraint_System_begin(system, at));
  (void)CALL(&session, ppl_Constraint_System_end(system, end));
  while (!session.failed && !ppl_Constraint_System_const_iterator_equal_test(at, end)) {
    ppl_const_Constraint_t constraint;
    Relation relation;
    ppl_Constraint_System_const_iterator_dereference(at, &constraint);
    if (read_relation(&session, constraint, &relation))
      VEC_PUSH(found, relation);
    ppl_Constraint_System_const_iterator_increment(at);
  }
  ppl_delete_Constraint_System_const_iterator(at);
  ppl_delete_Constraint_System_const_iterator(end);
  session_close(&session);
  VEC_EACH (relation, found)
    visit(context, &(DomainConstraint){relation->terms, relation->count, relation->range});
  VEC_FREE(found);
}

static bool constrain(Shape *shape, const DomainConstraint *constraint) {
  if (constraint->count == 1 && constraint->terms->factor == 1 &&
      range_within(shape->bounds[constraint->terms->var], constraint->range))
    return true;
  Session session;
  session_open(&session);
  add_constraint(&session, shape, constraint);
  return finish(&session, shape);
}

static bool assign(Shape *shape, uint32_t dimension, const DomainConstraint *value) {
  Session session;
  session_open(&session);
  Range added = value->range;
  ppl_Linear_Expression_t low = expression(&session, value->terms, value->count, added.low);
  ppl_Linear_Expression_t high = expression(&session, value->terms, value->count, added.high);
  ppl_Coefficient_t one = coefficient(&session, 1);
  if (added.low <= -WIDE_INFINITY || added.high >= WIDE_INFINITY)
    (void)CALL(&session, ppl_Polyhedron_unconstrain_space_dimension(shape->points, dimension));
  else if (added.low == added.high)
    (void)CALL(&session, ppl_Polyhedron_affine_image(shape->points, dimension, low, one));
  else
    (void)CALL(&session,
               ppl_Polyhedron_bounded_affine_image(shape->points, dimension, low, high, one));
  ppl_delete_Linear_Expression(low);
  ppl_delete_Linear_Expression(high);
  return finish(&session, shape);
}

static bool meet(Shape *shape, const Shape *other) {
  Session session;
  session_open(&session);
  (void)CALL(&session, ppl_Polyhedron_intersection_assign(shape->points, other->points));
  return finish(&session, shape);
}

static bool includes(const Shape *whole, const Shape *part) {
  Session session;
  session_open(&session);
  bool holds = CALL(&session, ppl_Polyhedron_contains_Polyhedron(whole->points, part->points));
  session_close(&session);
  return holds;
}

static void join(Shape *shape, const Shape *other) {
  Session session;
  session_open(&session);
  (void)CALL(&session, ppl_Polyhedron_poly_hull_assign(shape->points, other->points));
  finish(&session, shape);
}

// The standard widening can lose an ordering x <= y that is implied but is no face; those stay.
static void widen(Shape *shape, const Shape *next, const Range *bounds, bool coarse) {
  (void)coarse;
  Session session;
  session_open(&session);
  ppl_Polyhedron_t old = NULL;
  Range gaps[MAX_DIMENSIONS][MAX_DIMENSIONS];
  (void)CALL(&session, ppl_new_C_Polyhedron_from_C_Polyhedron(&old, shape->points));
  (void)CALL(&session, ppl_Polyhedron_poly_hull_assign(shape->points, next->points));
  for (uint32_t x = 0; x < shape->dimensions; x++)
    for (uint32_t y = 0; y < x; y++)
      gaps[x][y] = extent(&session, shape, (DomainTerm[]){{x, 1}, {y, -1}}, 2, false);
  (void)CALL(&session, ppl_Polyhedron_H79_widening_assign(shape->points, old));
  for (uint32_t x = 0; x < shape->dimensions; x++) {
    add_constraint(&session, shape, &(DomainConstraint){&(DomainTerm){x, 1}, 1, bounds[x]});
    for (uint32_t y = 0; y < x; y++) {
      Range gap = gaps[x][y];
      gap.low = gap.low >= 0 ? MIN(gap.low, 1) : -WIDE_INFINITY;
      gap.high = gap.high <= 0 ? MAX(gap.high, -1) : WIDE_INFINITY;
      add_constraint(&session, shape, &(DomainConstraint){(DomainTerm[]){{x, 1}, {y, -1}}, 2, gap});
    }
  }
  if (old)
    ppl_delete_Polyhedron(old);
  finish(&session, shape);
}

const ShapeKind *shape_polyhedra(void) {
  static const ShapeKind POLYHEDRA = {
      .max_dimensions = MAX_DIMENSIONS,
      .max_loose = 4,
      .assemble = assemble,
      .release = release,
      .range = range,
      .relations = relations,
      .constrain = constrain,
      .assign = assign,
      .meet = meet,
      .includes = includes,
      .join = join,
      .widen = widen,
  };
  return &POLYHEDRA;
}

uint64_t domain_polyhedra_work(void) {
  pthread_mutex_lock(&ppl_lock);
  uint64_t work = ppl_weight;
  pthread_mutex_unlock(&ppl_lock);
  return work * WEIGHT_NANOSECONDS;
}

#else

const ShapeKind *shape_polyhedra(void) { return NULL; }

uint64_t domain_polyhedra_work(void) { return 0; }

#endif
