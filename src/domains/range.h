// Ranges of mathematical integers, wide enough to compute on 64-bit values without wrapping.
#ifndef HEDDLE_DOMAINS_RANGE_H
#define HEDDLE_DOMAINS_RANGE_H

#include "base/alloc.h"
#include "base/text.h"

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef __int128 Wide;

// As an upper bound this means that there is none, and so does its negation as a lower bound.
#define WIDE_INFINITY ((Wide)1 << 100)

// From `low` to `high`, inclusive; empty if low > high.
typedef struct Range {
  Wide low, high;
} Range;

static inline Range range_all(void) { return (Range){-WIDE_INFINITY, WIDE_INFINITY}; }
static inline Range range_point(Wide value) { return (Range){value, value}; }
static inline bool range_is_empty(Range a) { return a.low > a.high; }
static inline bool range_within(Range part, Range whole) {
  return whole.low <= part.low && part.high <= whole.high;
}
static inline Range range_meet(Range a, Range b) {
  return (Range){MAX(a.low, b.low), MIN(a.high, b.high)};
}
static inline Range range_negated(Range a) { return (Range){-a.high, -a.low}; }

static inline Wide wide_abs(Wide value) { return value < 0 ? -value : value; }
static inline Wide wide_saturated(Wide value) {
  return MAX(-WIDE_INFINITY, MIN(value, WIDE_INFINITY));
}
// The quotient rounded down; the divisor must be positive.
static inline Wide wide_floor(Wide value, Wide divisor) {
  return divisor == 1 ? value : value / divisor - (value % divisor < 0);
}

// Sums and products of non-empty ranges.
Range range_add(Range a, Range b);
Range range_multiply(Range a, Range b);
// The integers whose multiple by a positive `divisor` lies in the range.
Range range_divided(Range a, Wide divisor);

// Appends a number in decimal.
void wide_print(Text *out, Wide value);

#endif
