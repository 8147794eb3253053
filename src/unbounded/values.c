// Narrowing makes one sweep from results to operands and one back. Operands come before their
// results, so each sweep is a loop over the table. A comparison whose outcome is known also stays
// as a fact about its operands, which ranges alone would lose.
#include "unbounded/values.h"

// Only this many of the latest comparisons are remembered.
#define MAX_FACTS 6

static Interval range_of(const Values *values, ValueId id) { return values->items[id].range; }

bool values_difference(const Values *values, ValueId a, ValueId b, int64_t *difference) {
  const Value *x = &values->items[a], *y = &values->items[b];
  unsigned width = interval_width(x->range);
  uint64_t first = x->offset, second = y->offset;
  if (x->base != y->base &&
      !(interval_is_constant(x->range, &first) && interval_is_constant(y->range, &second)))
    return false;
  *difference = ir_signed((first - second) & ir_mask(width), width);
  return true;
}

static unsigned orders_that_satisfy(IrPredicate predicate) {
  static const uint8_t ORDERS[] = {[IR_EQ] = ORDER_EQUAL,
                                   [IR_ULT] = ORDER_LESS,
                                   [IR_ULE] = ORDER_LESS | ORDER_EQUAL,
                                   [IR_SLT] = ORDER_LESS,
                                   [IR_SLE] = ORDER_LESS | ORDER_EQUAL};
  return predicate % 2 ? ORDER_ANY & ~(unsigned)ORDERS[ir_negated(predicate)] : ORDERS[predicate];
}

static bool is_unsigned_predicate(IrPredicate predicate) {
  return predicate >= IR_ULT && predicate <= IR_UGT;
}

static unsigned reversed(unsigned order) {
  return (order & ORDER_EQUAL) | (order & ORDER_LESS) << 2 | (order & ORDER_GREATER) >> 2;
}

// What a against b and b against c leave for a against c.
static unsigned composed(unsigned first, unsigned second) {
  unsigned both = first | second;
  if (both & ORDER_LESS && both & ORDER_GREATER)
    return first == ORDER_EQUAL ? second : second == ORDER_EQUAL ? first : ORDER_ANY;
  return (both & ~(unsigned)ORDER_EQUAL) | (first & second);
}

static bool are_same(const Values *values, ValueId a, ValueId b) {
  int64_t difference;
  return values->items[a].base == values->items[b].base &&
         values_difference(values, a, b, &difference) && !difference;
}

static unsigned order_by_ranges(const Values *values, ValueId a, ValueId b, bool is_unsigned) {
  Range x = interval_range(range_of(values, a), is_unsigned);
  Range y = interval_range(range_of(values, b), is_unsigned);
  unsigned order = (x.low < y.high ? ORDER_LESS : 0U) | (x.high > y.low ? ORDER_GREATER : 0U);
  if (!interval_is_empty(interval_meet(range_of(values, a), range_of(values, b))))
    order |= ORDER_EQUAL;
  int64_t difference;
  if (!values_difference(values, a, b, &difference))
    return order;
  if (!difference)
    return order & ORDER_EQUAL;
  Range all = interval_limits(interval_width(range_of(values, a)), is_unsigned);
  bool exact = range_within((Range){y.low + difference, y.high + difference}, all) ||
               range_within((Range){x.low - difference, x.high - difference}, all);
  return order & (!exact           ? ORDER_LESS | ORDER_GREATER
                  : difference > 0 ? ORDER_GREATER
                                   : ORDER_LESS);
}

typedef struct Fact {
  ValueId a, b;
  unsigned order;
} Fact;

// Whether ranges can say all of this condition. They cannot have a hole in the middle.
static bool fits_ranges(const Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  Interval x = range_of(values, a), y = range_of(values, b);
  if (predicate == IR_NE)
    return interval_is_empty(interval_meet(x, y));
  return interval_is_constant(x, NULL) || interval_is_constant(y, NULL);
}

static unsigned find_facts(const Values *values, unsigned width, bool is_unsigned, Fact *facts) {
  unsigned count = 0;
  for (ValueId id = values->count; id-- && count < MAX_FACTS;) {
    const Value *value = &values->items[id];
    uint64_t holds;
    if (value->op != NODE_COMPARE || !interval_is_constant(value->range, &holds) ||
        interval_width(range_of(values, value->a)) != width)
      continue;
    IrPredicate predicate = holds ? value->sub : ir_negated(value->sub);
    if (fits_ranges(values, predicate, value->a, value->b))
      continue;
    unsigned order = orders_that_satisfy(predicate);
    if (value->sub > IR_NE && is_unsigned_predicate(value->sub) != is_unsigned)
      order |= ORDER_LESS | ORDER_GREATER;
    facts[count++] = (Fact){value->a, value->b, order};
  }
  return count;
}

unsigned values_order(const Values *values, ValueId a, ValueId b, bool is_unsigned) {
  unsigned order = order_by_ranges(values, a, b, is_unsigned);
  if (!(order & (order - 1)))
    return order;
  Fact facts[MAX_FACTS];
  unsigned count = find_facts(values, interval_width(range_of(values, a)), is_unsigned, facts);
  // Chains from a to b through one fact, or through two that share a value.
  for (unsigned i = 0; i < 2 * count; i++) {
    Fact first =
        i % 2 ? (Fact){facts[i / 2].b, facts[i / 2].a, reversed(facts[i / 2].order)} : facts[i / 2];
    unsigned so_far = composed(order_by_ranges(values, a, first.a, is_unsigned), first.order);
    if (so_far == ORDER_ANY)
      continue;
    order &= composed(so_far, order_by_ranges(values, first.b, b, is_unsigned));
    for (const Fact *second = facts; second < facts + count; second++) {
      if (are_same(values, first.b, second->a) && are_same(values, second->b, b))
        order &= composed(so_far, second->order);
      if (are_same(values, first.b, second->b) && are_same(values, second->a, b))
        order &= composed(so_far, reversed(second->order));
    }
  }
  return order;
}

static Interval compare(const Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  unsigned order = values_order(values, a, b, is_unsigned_predicate(predicate));
  unsigned wanted = orders_that_satisfy(predicate);
  if (order & wanted && order & ~wanted)
    return interval_top(1);
  return order ? interval_constant((order & wanted) != 0, 1) : interval_empty(1);
}

static Interval evaluate(const Values *values, const Value *value, unsigned width) {
  switch (value->op) {
  case NODE_BINARY:
    return interval_binary(value->sub, value->no_overflow, range_of(values, value->a),
                           range_of(values, value->b));
  case NODE_COMPARE: return compare(values, value->sub, value->a, value->b);
  case NODE_CAST: return interval_cast(value->sub, range_of(values, value->a), width);
  default: return value->range;
  }
}

static ValueId add(Values *values, Value value, unsigned width) {
  value.range = evaluate(values, &value, width);
  value.base = values->count;
  value.distance = DISTANCE_ANY;
  VEC_PUSH(*values, value);
  return value.base;
}

ValueId values_any_of(Values *values, Interval range) {
  return add(values, (Value){.range = range, .op = NODE_HAVOC}, interval_width(range));
}

static Distance shifted(Distance distance, int64_t step) {
  if (step <= -DISTANCE_FAR || step >= DISTANCE_FAR)
    return DISTANCE_ANY;
  int64_t low = distance.low == -DISTANCE_FAR ? distance.low : distance.low + step;
  int64_t high = distance.high == DISTANCE_FAR ? distance.high : distance.high + step;
  return (Distance){(int16_t)MIN(MAX(low, -DISTANCE_FAR), DISTANCE_FAR - 1),
                    (int16_t)MAX(MIN(high, DISTANCE_FAR), 1 - DISTANCE_FAR)};
}

// Records that `sum` is `term` plus a constant.
static void relate_sum(Values *values, ValueId sum, ValueId term, Wide step) {
  Value *result = &values->items[sum];
  const Value *operand = &values->items[term];
  result->base = operand->base;
  result->offset = operand->offset + (uint64_t)step;
  Range range = interval_range(operand->range, false);
  Range all = interval_limits(interval_width(operand->range), false);
  if (wide_abs(step) < DISTANCE_FAR &&
      (result->no_overflow || range_within((Range){range.low + step, range.high + step}, all)))
    result->distance = shifted(operand->distance, (int64_t)step);
}

ValueId values_binary(Values *values, IrBinary op, bool no_overflow, ValueId a, ValueId b) {
  if (op == IR_SECOND)
    return b;
  ValueId id = add(
      values,
      (Value){.op = NODE_BINARY, .sub = (uint8_t)op, .no_overflow = no_overflow, .a = a, .b = b},
      interval_width(range_of(values, a)));
  uint64_t constant;
  ValueId varying = NO_ID;
  if (op <= IR_SUB && interval_is_constant(range_of(values, b), &constant))
    varying = a;
  else if (op == IR_ADD && interval_is_constant(range_of(values, a), &constant))
    varying = b;
  if (varying != NO_ID) {
    Wide step = ir_signed(constant, interval_width(range_of(values, a)));
    relate_sum(values, id, varying, op == IR_SUB ? -step : step);
  }
  return id;
}

ValueId values_compare(Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  return add(values, (Value){.op = NODE_COMPARE, .sub = (uint8_t)predicate, .a = a, .b = b}, 1);
}

ValueId values_cast(Values *values, IrCast cast, ValueId a, unsigned width) {
  ValueId id = add(values, (Value){.op = NODE_CAST, .sub = (uint8_t)cast, .a = a, .b = a}, width);
  Range before = interval_range(range_of(values, a), false);
  if (cast == IR_SEXT ||
      (cast == IR_ZEXT ? before.low >= 0 : range_within(before, interval_limits(width, false))))
    values->items[id].distance = values->items[a].distance;
  return id;
}

bool values_may_hold(const Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  return interval_contains(compare(values, predicate, a, b), 1);
}

static bool narrow(Values *values, ValueId id, Interval range) {
  Value *value = &values->items[id];
  range = interval_meet(value->range, range);
  value->narrowed |= !interval_equal(range, value->range);
  value->range = range;
  return !interval_is_empty(range);
}

static void merge_bases(Values *values, ValueId a, ValueId b) {
  Value x = values->items[a], y = values->items[b];
  VEC_EACH (value, *values)
    if (value->base == y.base && x.base != y.base) {
      value->base = x.base;
      value->offset += x.offset - y.offset;
    }
}

// Makes use of `small + gap <= large`.
static bool narrow_distances(Distance *small, Distance *large, int64_t gap) {
  small->high = (int16_t)MIN(small->high, shifted(*large, -gap).high);
  large->low = (int16_t)MAX(large->low, shifted(*small, gap).low);
  return small->low <= small->high && large->low <= large->high;
}

static bool compare_distances(Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  if (is_unsigned_predicate(predicate) && (interval_range(range_of(values, a), false).low < 0 ||
                                           interval_range(range_of(values, b), false).low < 0))
    return true;
  Distance *x = &values->items[a].distance, *y = &values->items[b].distance;
  unsigned order = orders_that_satisfy(predicate);
  return (order & ORDER_GREATER || narrow_distances(x, y, !(order & ORDER_EQUAL))) &&
         (order & ORDER_LESS || narrow_distances(y, x, !(order & ORDER_EQUAL)));
}

static bool narrow_by_condition(Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  Interval x = range_of(values, a), y = range_of(values, b);
  if (!values_may_hold(values, predicate, a, b) || !interval_assume(predicate, &x, &y))
    return false;
  if (predicate == IR_EQ)
    merge_bases(values, a, b);
  return narrow(values, a, x) && narrow(values, b, y) && compare_distances(values, predicate, a, b);
}

static bool narrow_operands(Values *values, const Value *value) {
  Interval result = value->range;
  uint64_t holds;
  if (value->op == NODE_CAST)
    return narrow(values, value->a,
                  interval_before_cast(value->sub, range_of(values, value->a), result));
  if (value->op == NODE_COMPARE && interval_is_constant(result, &holds))
    return narrow_by_condition(values, holds ? value->sub : ir_negated(value->sub), value->a,
                               value->b);
  if (value->op != NODE_BINARY || (value->sub > IR_SUB && value->sub != IR_XOR))
    return true;
  return narrow(values, value->a,
                interval_before_binary(value->sub, true, result, range_of(values, value->b))) &&
         narrow(values, value->b,
                interval_before_binary(value->sub, false, result, range_of(values, value->a)));
}

static bool propagate(Values *values) {
  for (ValueId id = values->count; id--;)
    if (values->items[id].narrowed && !narrow_operands(values, &values->items[id]))
      return false;
  for (ValueId id = 0; id < values->count; id++) {
    const Value *value = &values->items[id];
    if (value->op != NODE_HAVOC &&
        (values->items[value->a].narrowed || values->items[value->b].narrowed) &&
        !narrow(values, id, evaluate(values, value, interval_width(value->range))))
      return false;
  }
  VEC_EACH (value, *values)
    value->narrowed = false;
  return true;
}

bool values_assume(Values *values, IrPredicate predicate, ValueId a, ValueId b) {
  if (!narrow_by_condition(values, predicate, a, b))
    return false;
  if (predicate != IR_EQ && !fits_ranges(values, predicate, a, b) &&
      !narrow(values, values_compare(values, predicate, a, b), interval_constant(1, 1)))
    return false;
  return propagate(values);
}

bool values_restrict(Values *values, ValueId value, Interval range) {
  return narrow(values, value, range) && propagate(values);
}
