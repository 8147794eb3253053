// Saturating arithmetic on ranges. A bound that saturates always moves outwards or becomes
// infinite.
#include "domains/range.h"

Range range_add(Range a, Range b) {
  bool no_low = a.low <= -WIDE_INFINITY || b.low <= -WIDE_INFINITY;
  bool no_high = a.high >= WIDE_INFINITY || b.high >= WIDE_INFINITY;
  return (Range){no_low ? -WIDE_INFINITY : wide_saturated(a.low + b.low),
                 no_high ? WIDE_INFINITY : wide_saturated(a.high + b.high)};
}

static Wide product(Wide a, Wide b) {
  Wide exact;
  if (__builtin_mul_overflow(a, b, &exact))
    return (a < 0) == (b < 0) ? WIDE_INFINITY : -WIDE_INFINITY;
  return wide_saturated(exact);
}

Range range_multiply(Range a, Range b) {
  Wide p = product(a.low, b.low), q = product(a.low, b.high);
  Wide r = product(a.high, b.low), s = product(a.high, b.high);
  return (Range){MIN(MIN(p, q), MIN(r, s)), MAX(MAX(p, q), MAX(r, s))};
}

Range range_divided(Range a, Wide divisor) {
  return (Range){a.low <= -WIDE_INFINITY ? a.low : -wide_floor(-a.low, divisor),
                 a.high >= WIDE_INFINITY ? a.high : wide_floor(a.high, divisor)};
}

void wide_print(Text *out, Wide value) {
  char digits[48];
  size_t start = sizeof digits;
  for (Wide rest = wide_abs(value); rest || start == sizeof digits; rest /= 10)
    digits[--start] = (char)('0' + rest % 10);
  if (value < 0)
    digits[--start] = '-';
  text_append(out, digits + start, sizeof digits - start);
}
