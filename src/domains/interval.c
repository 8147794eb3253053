// Intervals as sets: making them, the lattice, comparisons and printing. See interval_arith.c for
// the arithmetic.
#include "domains/interval.h"

#include <assert.h>
#include <string.h>

static const IntervalSpan NO_SPAN = {1, 0};

static bool span_is_empty(IntervalSpan span) { return span.low > span.high; }

static IntervalSpan span_meet(IntervalSpan a, IntervalSpan b) {
  IntervalSpan both = {MAX(a.low, b.low), MIN(a.high, b.high)};
  return span_is_empty(both) ? NO_SPAN : both;
}

static IntervalSpan span_join(IntervalSpan a, IntervalSpan b) {
  if (span_is_empty(a) || span_is_empty(b))
    return span_is_empty(a) ? b : a;
  return (IntervalSpan){MIN(a.low, b.low), MAX(a.high, b.high)};
}

Interval interval_empty(unsigned width) { return (Interval){{NO_SPAN, NO_SPAN}, width}; }

Interval interval_top(unsigned width) {
  int64_t most = (int64_t)(ir_mask(width) >> 1);
  return (Interval){{{0, most}, {-most - 1, -1}}, width};
}

Interval interval_constant(uint64_t bits, unsigned width) {
  int64_t value = ir_signed(bits & ir_mask(width), width);
  Interval result = interval_empty(width);
  result.half[value < 0] = (IntervalSpan){value, value};
  return result;
}

Interval interval_signed(int64_t low, int64_t high, unsigned width) {
  IntervalSpan span = {low, high};
  return interval_meet(interval_top(width), (Interval){{span, span}, width});
}

static int64_t saturated(Wide value) { return (int64_t)MAX(INT64_MIN, MIN(value, INT64_MAX)); }

Interval interval_clip(Range range, bool is_unsigned, unsigned width) {
  Interval top = interval_top(width), result = interval_empty(width);
  for (unsigned sign = 0; sign < 2; sign++) {
    Range part = range_meet(range, interval_half(top, sign, is_unsigned));
    Wide shift = sign && is_unsigned && width <= 64 ? (Wide)1 << width : 0;
    if (!range_is_empty(part))
      result.half[sign] = (IntervalSpan){saturated(part.low - shift), saturated(part.high - shift)};
  }
  return result;
}

Interval interval_wrap(Range range, unsigned width) {
  if (width == INTERVAL_UNBOUNDED || range_is_empty(range))
    return interval_clip(range, false, width);
  Wide modulus = (Wide)1 << width, length = range.high - range.low;
  if (range.low <= -WIDE_INFINITY || range.high >= WIDE_INFINITY || length >= modulus)
    return interval_top(width);
  Wide low = range.low & (modulus - 1);
  return interval_join(interval_clip((Range){low, low + length}, true, width),
                       interval_clip((Range){0, low + length - modulus}, true, width));
}

bool interval_equal(Interval a, Interval b) { return memcmp(&a, &b, sizeof a) == 0; }

bool interval_is_top(Interval a) { return interval_equal(a, interval_top(interval_width(a))); }

bool interval_is_constant(Interval a, uint64_t *bits) {
  IntervalSpan all = span_join(a.half[0], a.half[1]);
  if (all.low != all.high ||
      (a.width == INTERVAL_UNBOUNDED && (all.low == INT64_MIN || all.low == INT64_MAX)))
    return false;
  if (bits)
    *bits = (uint64_t)all.low & ir_mask(interval_width(a));
  return true;
}

bool interval_contains(Interval a, uint64_t bits) {
  return interval_includes(a, interval_constant(bits, interval_width(a)));
}

bool interval_includes(Interval whole, Interval part) {
  return interval_equal(interval_meet(whole, part), part);
}

Range interval_half(Interval a, unsigned sign, bool is_unsigned) {
  IntervalSpan span = a.half[sign];
  if (a.width == INTERVAL_UNBOUNDED)
    return (Range){span.low == INT64_MIN ? -WIDE_INFINITY : span.low,
                   span.high == INT64_MAX ? WIDE_INFINITY : span.high};
  Wide shift = sign && is_unsigned ? (Wide)1 << a.width : 0;
  return (Range){span.low + shift, span.high + shift};
}

Range interval_range(Interval a, bool is_unsigned) {
  Range x = interval_half(a, 0, is_unsigned), y = interval_half(a, 1, is_unsigned);
  if (range_is_empty(x) || range_is_empty(y))
    return range_is_empty(y) ? x : y;
  return (Range){MIN(x.low, y.low), MAX(x.high, y.high)};
}

Range interval_limits(unsigned width, bool is_unsigned) {
  return interval_range(interval_top(width), is_unsigned);
}

Interval interval_join(Interval a, Interval b) {
  assert(a.width == b.width);
  return (Interval){{span_join(a.half[0], b.half[0]), span_join(a.half[1], b.half[1])}, a.width};
}

Interval interval_meet(Interval a, Interval b) {
  assert(a.width == b.width);
  return (Interval){{span_meet(a.half[0], b.half[0]), span_meet(a.half[1], b.half[1])}, a.width};
}

static IntervalSpan span_widen(IntervalSpan old, IntervalSpan next, IntervalSpan limit,
                               const Thresholds *thresholds) {
  IntervalSpan both = span_join(old, next);
  if (span_is_empty(old) || (both.low == old.low && both.high == old.high))
    return both;
  for (uint32_t i = 0; thresholds && i < thresholds->count; i++) {
    int64_t value = thresholds->values[i];
    if (value <= both.low)
      limit.low = MAX(limit.low, value);
    if (value >= both.high)
      limit.high = MIN(limit.high, value);
  }
  return (IntervalSpan){both.low < old.low ? limit.low : old.low,
                        both.high > old.high ? limit.high : old.high};
}

Interval interval_widen(Interval old, Interval next, const Thresholds *thresholds) {
  Interval top = interval_top(interval_width(old));
  for (unsigned sign = 0; sign < 2; sign++)
    old.half[sign] = span_widen(old.half[sign], next.half[sign], top.half[sign], thresholds);
  return old;
}

Interval interval_narrow(Interval old, Interval next) {
  Interval top = interval_top(interval_width(old)), both = interval_meet(old, next);
  for (unsigned sign = 0; sign < 2; sign++) {
    if (span_is_empty(both.half[sign]))
      continue;
    if (old.half[sign].low != top.half[sign].low)
      both.half[sign].low = old.half[sign].low;
    if (old.half[sign].high != top.half[sign].high)
      both.half[sign].high = old.half[sign].high;
  }
  return both;
}

// `a` without the only member of `b`, where that leaves an interval.
static Interval without(Interval a, Interval b) {
  uint64_t bits;
  if (!interval_is_constant(b, &bits))
    return a;
  int64_t value = ir_signed(bits, interval_width(a));
  IntervalSpan *span = &a.half[value < 0];
  if (span->low == value && span->high == value)
    *span = NO_SPAN;
  else if (span->low == value && !span_is_empty(*span))
    span->low++;
  else if (span->high == value && !span_is_empty(*span))
    span->high--;
  return a;
}

// Assumes that small + gap <= large.
static void assume_order(Interval *small, Interval *large, int gap, bool is_unsigned) {
  unsigned width = interval_width(*small);
  if (is_unsigned && width == INTERVAL_UNBOUNDED)
    return;
  Range below = {-WIDE_INFINITY, interval_range(*large, is_unsigned).high - gap};
  Range above = {interval_range(*small, is_unsigned).low + gap, WIDE_INFINITY};
  *small = interval_meet(*small, interval_clip(below, is_unsigned, width));
  *large = interval_meet(*large, interval_clip(above, is_unsigned, width));
}

bool interval_assume(IrPredicate predicate, Interval *a, Interval *b) {
  switch (predicate) {
  case IR_EQ: *a = *b = interval_meet(*a, *b); break;
  case IR_NE:
    *a = without(*a, *b);
    *b = without(*b, *a);
    break;
  case IR_ULT:
  case IR_SLT: assume_order(a, b, 1, predicate == IR_ULT); break;
  case IR_ULE:
  case IR_SLE: assume_order(a, b, 0, predicate == IR_ULE); break;
  case IR_UGT:
  case IR_SGT: assume_order(b, a, 1, predicate == IR_UGT); break;
  case IR_UGE:
  case IR_SGE: assume_order(b, a, 0, predicate == IR_UGE); break;
  }
  if (!interval_is_empty(*a) && !interval_is_empty(*b))
    return true;
  *a = *b = interval_empty(interval_width(*a));
  return false;
}

Interval interval_compare(IrPredicate predicate, Interval a, Interval b) {
  Interval x = a, y = b;
  bool may_hold = interval_assume(predicate, &x, &y);
  bool may_fail = interval_assume(ir_negated(predicate), &a, &b);
  return interval_signed(may_hold ? -1 : 0, may_fail ? 0 : -1, 1);
}

bool interval_print(Text *out, Interval a, const char *name, bool is_unsigned) {
  is_unsigned |= a.width == 1;
  Range range = interval_range(a, is_unsigned);
  Range limit = interval_limits(interval_width(a), is_unsigned);
  bool has_low = range.low > limit.low, has_high = range.high < limit.high;
  bool skips_zero = range.low < 0 && range.high > 0 && !interval_contains(a, 0);
  if (range_is_empty(range)) {
    text_add(out, "false");
  } else if (range.low == range.high) {
    text_printf(out, "%s == ", name);
    wide_print(out, range.low);
  } else if (has_high) {
    if (has_low) {
      wide_print(out, range.low);
      text_add(out, " <= ");
    }
    text_printf(out, "%s <= ", name);
    wide_print(out, range.high);
  } else if (has_low) {
    text_printf(out, "%s >= ", name);
    wide_print(out, range.low);
  }
  if (skips_zero)
    text_printf(out, "%s%s != 0", has_low || has_high ? ", " : "", name);
  return has_low || has_high || skips_zero;
}
