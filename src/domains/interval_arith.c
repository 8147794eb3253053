// The IR's arithmetic on intervals.
//
// An operation is computed for each pair of halves, where both signs are known and it is monotone,
// on mathematical integers. The result is then wrapped, or clipped where overflow is undefined.
#include "domains/interval.h"

#include "ir/eval.h"

#include <assert.h>

static Wide quotient(Wide a, Wide b) {
  if (wide_abs(a) >= WIDE_INFINITY)
    return (a < 0) == (b < 0) ? WIDE_INFINITY : -WIDE_INFINITY;
  return a / b;
}

// Neither range has both signs, and `b` excludes zero.
static Range divide(Range a, Range b) {
  Wide p = quotient(a.low, b.low), q = quotient(a.low, b.high);
  Wide r = quotient(a.high, b.low), s = quotient(a.high, b.high);
  return (Range){MIN(MIN(p, q), MIN(r, s)), MAX(MAX(p, q), MAX(r, s))};
}

static Range remainder_of(Range a, Range b) {
  bool negative = a.low < 0;
  a = negative ? range_negated(a) : a;
  b = b.low < 0 ? range_negated(b) : b;
  Range result = {0, MIN(a.high, b.high - 1)};
  if (a.high < b.low)
    result = a;
  else if (b.low == b.high && a.high < WIDE_INFINITY && a.low / b.low == a.high / b.low)
    result = (Range){a.low % b.low, a.high % b.low};
  return negative ? range_negated(result) : result;
}

// The bits in which the members of a range of patterns may differ, and all bits below those.
static Wide varying_bits(Range a) {
  uint64_t differ = (uint64_t)(a.low ^ a.high);
  return differ ? UINT64_MAX >> __builtin_clzll(differ) : 0;
}

// Works on the bits that are certainly set and those that are possibly set.
static Range bitwise(IrBinary op, Range a, Range b) {
  Wide loose_a = varying_bits(a), loose_b = varying_bits(b);
  Range x = {a.low & ~loose_a, a.low | loose_a}, y = {b.low & ~loose_b, b.low | loose_b};
  if (op == IR_AND) {
    if (!loose_b && !(loose_a & ~b.low))
      return (Range){a.low & b.low, a.high & b.low};
    return (Range){x.low & y.low, MIN(x.high & y.high, MIN(a.high, b.high))};
  }
  if (op == IR_OR)
    return (Range){MAX(x.low | y.low, MAX(a.low, b.low)), x.high | y.high};
  return (Range){(x.low ^ y.low) & ~(loose_a | loose_b), (x.low ^ y.low) | loose_a | loose_b};
}

static Range shift(IrBinary op, Range a, int least, int most) {
  if (op == IR_SHL)
    return range_multiply(a, (Range){(Wide)1 << least, (Wide)1 << most});
  return (Range){MIN(a.low >> least, a.low >> most), MAX(a.high >> least, a.high >> most)};
}

static Interval on_halves(IrBinary op, bool no_overflow, Range a, Range b, unsigned width) {
  Range exact = b;
  switch (op) {
  case IR_ADD: exact = range_add(a, b); break;
  case IR_SUB: exact = range_add(a, range_negated(b)); break;
  case IR_MUL: exact = range_multiply(a, b); break;
  case IR_UDIV:
  case IR_SDIV:
  case IR_UREM:
  case IR_SREM:
    b.low += b.low == 0;
    if (range_is_empty(b))
      return interval_empty(width);
    exact = op == IR_UDIV || op == IR_SDIV ? divide(a, b) : remainder_of(a, b);
    no_overflow = op == IR_SDIV;
    break;
  case IR_SHL:
  case IR_LSHR:
  case IR_ASHR:
    b = range_meet(b, (Range){0, width - 1});
    if (range_is_empty(b))
      return interval_empty(width);
    exact = shift(op, a, (int)b.low, (int)b.high);
    break;
  case IR_AND:
  case IR_OR:
  case IR_XOR: exact = bitwise(op, a, b); break;
  case IR_SECOND: break;
  }
  return no_overflow ? interval_clip(exact, false, width) : interval_wrap(exact, width);
}

static bool reads_unsigned(IrBinary op) {
  return op == IR_UDIV || op == IR_UREM || op == IR_LSHR || op >= IR_AND;
}

Interval interval_binary(IrBinary op, bool no_overflow, Interval a, Interval b) {
  unsigned width = interval_width(a);
  uint64_t x, y, value;
  assert(a.width == b.width);
  no_overflow &= op <= IR_MUL;
  if (op == IR_SECOND)
    return b;
  if (width == INTERVAL_UNBOUNDED) {
    if (op > IR_MUL && op != IR_SDIV && op != IR_SREM)
      return interval_top(width);
  } else if (interval_is_constant(a, &x) && interval_is_constant(b, &y)) {
    bool defined = ir_eval_binary(op, width, no_overflow, x, y, &value) == IR_EVAL_OK;
    return defined ? interval_constant(value, width) : interval_empty(width);
  }
  Interval result = interval_empty(width);
  for (unsigned signs = 0; signs < 4; signs++) {
    Range left = interval_half(a, signs & 1, reads_unsigned(op));
    Range right = interval_half(b, signs >> 1, reads_unsigned(op));
    if (!range_is_empty(left) && !range_is_empty(right))
      result = interval_join(result, on_halves(op, no_overflow, left, right, width));
  }
  return result;
}

Interval interval_cast(IrCast cast, Interval a, unsigned width) {
  return interval_join(interval_wrap(interval_half(a, 0, false), width),
                       interval_wrap(interval_half(a, 1, cast == IR_ZEXT), width));
}

Interval interval_before_binary(IrBinary op, bool left, Interval result, Interval other) {
  if (op == IR_ADD || op == IR_XOR)
    return interval_binary(op == IR_ADD ? IR_SUB : IR_XOR, false, result, other);
  if (op != IR_SUB)
    return interval_top(interval_width(result));
  return left ? interval_binary(IR_ADD, false, result, other)
              : interval_binary(IR_SUB, false, other, result);
}

Interval interval_before_cast(IrCast cast, Interval a, Interval result) {
  unsigned width = interval_width(a);
  for (int is_unsigned = 0; is_unsigned < 2; is_unsigned++) {
    // The cast can be undone if it keeps the value of every member.
    Range room = interval_limits(interval_width(result), is_unsigned);
    bool keeps = cast == IR_TRUNC ? range_within(interval_range(a, is_unsigned), room)
                                  : (cast == IR_ZEXT) == is_unsigned;
    if (!keeps)
      continue;
    Interval clear = interval_clip(interval_half(result, 0, is_unsigned), is_unsigned, width);
    Interval set = interval_clip(interval_half(result, 1, is_unsigned), is_unsigned, width);
    return interval_meet(a, interval_join(clear, set));
  }
  return a;
}
