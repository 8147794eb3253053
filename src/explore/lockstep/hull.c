// A new point breaks some equations. One of those is dropped, after a multiple of it has been added
// to each of the others to make it hold again. An equation whose factors outgrow a word is dropped
// too, which only makes the hull larger.
#include "explore/lockstep/hull.h"

#include <string.h>

#define LARGEST_FACTOR (INT64_C(1) << 56)

void hull_free(Hull *hull) {
  VEC_FREE(hull->equations);
  free(hull->bounds);
}

static int64_t *equation(const Hull *hull, const HullShape *shape, uint32_t row) {
  return hull->equations.items + (size_t)row * (shape->dimensions + 1);
}

static uint32_t equation_count(const Hull *hull, const HullShape *shape) {
  return hull->equations.count / (shape->dimensions + 1);
}

static void drop_equation(Hull *hull, const HullShape *shape, uint32_t row) {
  int64_t *next = equation(hull, shape, row + 1);
  memmove(equation(hull, shape, row), next,
          (size_t)(hull->equations.items + hull->equations.count - next) * sizeof *next);
  hull->equations.count -= shape->dimensions + 1;
}

static Wide common_divisor(Wide a, Wide b) {
  while (b) {
    Wide rest = a % b;
    a = b;
    b = rest;
  }
  return wide_abs(a);
}

// row = keep * row - take * other, in lowest terms. False if that does not fit.
static bool combine(int64_t *row, Wide keep, const int64_t *other, Wide take, uint32_t length) {
  Wide divisor = common_divisor(keep, take);
  keep /= divisor;
  take /= divisor;
  if (wide_abs(keep) > INT64_MAX || wide_abs(take) > INT64_MAX)
    return false;
  divisor = 0;
  for (uint32_t i = 0; i < length; i++)
    divisor = common_divisor(keep * row[i] - take * other[i], divisor);
  for (uint32_t i = 0; divisor && i < length; i++) {
    Wide factor = (keep * row[i] - take * other[i]) / divisor;
    if (wide_abs(factor) > LARGEST_FACTOR)
      return false;
    row[i] = (int64_t)factor;
  }
  return divisor;
}

// The value of an equation at the point; or, without one, its factor of coordinate `free`.
static Wide residue(const int64_t *row, uint32_t dimensions, const int64_t *point, uint32_t free) {
  if (!point)
    return row[free];
  Wide sum = row[dimensions];
  for (uint32_t i = 0; i < dimensions; i++)
    sum += (Wide)row[i] * point[i];
  return sum;
}

static bool eliminate(Hull *hull, const HullShape *shape, const int64_t *point, uint32_t free) {
  uint32_t dimensions = shape->dimensions, pivot = equation_count(hull, shape);
  Wide broken = 0;
  while (pivot && !broken)
    broken = residue(equation(hull, shape, --pivot), dimensions, point, free);
  if (!broken)
    return false;
  for (uint32_t row = pivot; row-- > 0;) {
    Wide own = residue(equation(hull, shape, row), dimensions, point, free);
    if (own && !combine(equation(hull, shape, row), broken, equation(hull, shape, pivot), own,
                        dimensions + 1)) {
      drop_equation(hull, shape, row);
      pivot--;
    }
  }
  drop_equation(hull, shape, pivot);
  return true;
}

static Range round_out(const Gauge *gauge, const int64_t *point) {
  Range range = range_all();
  int64_t left = point[gauge->left], right = gauge->right == NO_ID ? 0 : point[gauge->right];
  for (uint32_t i = 0; left != LOGIC_HUGE && right != LOGIC_HUGE && i < gauge->level_count; i++) {
    if (gauge->levels[i] <= (Wide)left - right)
      range.low = gauge->levels[i];
    if (gauge->levels[i] >= (Wide)left - right)
      range.high = MIN(range.high, gauge->levels[i]);
  }
  return range;
}

static void start(Hull *hull, const HullShape *shape, const int64_t *point) {
  hull->bounds = ALLOC(Range, (size_t)shape->gauges.count + 1);
  for (uint32_t i = 0; i < shape->gauges.count; i++)
    hull->bounds[i] = round_out(&shape->gauges.items[i], point);
  for (uint32_t i = 0, rows = 0; i < shape->dimensions; i++) {
    if (wide_abs(point[i]) > LARGEST_FACTOR)
      continue;
    VEC_RESIZE(hull->equations, (size_t)hull->equations.count + shape->dimensions + 1);
    int64_t *row = equation(hull, shape, rows++);
    row[i] = 1;
    row[shape->dimensions] = -point[i];
  }
}

bool hull_add(Hull *hull, const HullShape *shape, const int64_t *point) {
  if (!hull->bounds) {
    start(hull, shape, point);
    return true;
  }
  bool changed = false;
  for (uint32_t i = 0; i < shape->dimensions; i++)
    if (point[i] == LOGIC_HUGE)
      changed |= eliminate(hull, shape, NULL, i);
  changed |= eliminate(hull, shape, point, 0);
  for (uint32_t i = 0; i < shape->gauges.count; i++) {
    Range range = round_out(&shape->gauges.items[i], point), *bound = &hull->bounds[i];
    changed |= !range_within(range, *bound);
    *bound = (Range){MIN(bound->low, range.low), MAX(bound->high, range.high)};
  }
  return changed;
}

Term hull_equations(const Hull *hull, const HullShape *shape, Logic *l, const Term *point,
                    Term unit) {
  Terms parts = {0};
  for (uint32_t row = 0; row < equation_count(hull, shape); row++) {
    const int64_t *factors = equation(hull, shape, row);
    Term sum = NULL;
    for (uint32_t i = 0; i < shape->dimensions; i++) {
      Term product = factors[i] ? logic_scale(l, point[i], factors[i]) : NULL;
      sum = !product ? sum : sum ? logic_add(l, sum, product) : product;
    }
    if (sum)
      VEC_PUSH(parts, logic_equal(l, sum, logic_scale(l, unit, -factors[shape->dimensions])));
  }
  Term formula = logic_all(l, &parts);
  VEC_FREE(parts);
  return formula;
}

Term hull_formula(const Hull *hull, const HullShape *shape, Logic *l, const Term *point) {
  Terms parts = {0};
  VEC_PUSH(parts, hull_equations(hull, shape, l, point, logic_number(l, 1)));
  for (uint32_t i = 0; i < shape->gauges.count; i++) {
    const Gauge *gauge = &shape->gauges.items[i];
    Term value = point[gauge->left];
    // A single value follows from the equations.
    if (range_within(range_all(), hull->bounds[i]) || hull->bounds[i].low == hull->bounds[i].high)
      continue;
    if (gauge->right != NO_ID)
      value = logic_subtract(l, value, point[gauge->right]);
    VEC_PUSH(parts, logic_within(l, value, hull->bounds[i]));
  }
  Term formula = logic_all(l, &parts);
  VEC_FREE(parts);
  return formula;
}
