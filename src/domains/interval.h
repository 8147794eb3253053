// Intervals of machine integers: sets of bit patterns of one width, and the IR's arithmetic on
// them.
//
// Patterns have no sign, so an Interval keeps two spans: one for the patterns whose top bit is
// clear and one for those where it is set. That gives exact signed and unsigned bounds at once,
// can say "not zero", and is a true lattice. Intervals are plain values; both arguments of an
// operation must have one width.
#ifndef HEDDLE_DOMAINS_INTERVAL_H
#define HEDDLE_DOMAINS_INTERVAL_H

#include "base/text.h"
#include "domains/range.h"
#include "ir/inst.h"

// The width of mathematical integers. Their constants are 64-bit patterns read as signed, a bound
// of INT64_MIN or INT64_MAX is no bound, and only signed operations are precise on them.
#define INTERVAL_UNBOUNDED 65U

// Signed values, inclusive. An empty span is always {1, 0}.
typedef struct IntervalSpan {
  int64_t low, high;
} IntervalSpan;

typedef struct Interval {
  IntervalSpan half[2]; // by sign bit
  uint64_t width;       // a whole word, so that intervals can be hashed as bytes
} Interval;

// Where widening stops before it gives a bound up: signed values in ascending order.
typedef struct Thresholds {
  const int64_t *values;
  uint32_t count;
} Thresholds;

Interval interval_empty(unsigned width);
Interval interval_top(unsigned width);
Interval interval_constant(uint64_t bits, unsigned width);
// The patterns whose signed value is from `low` to `high`.
Interval interval_signed(int64_t low, int64_t high, unsigned width);
// The patterns whose signed or unsigned value lies in `range`.
Interval interval_clip(Range range, bool is_unsigned, unsigned width);
// The patterns that the numbers in `range` wrap to.
Interval interval_wrap(Range range, unsigned width);

static inline bool interval_is_empty(Interval a) {
  return a.half[0].low > a.half[0].high && a.half[1].low > a.half[1].high;
}
static inline unsigned interval_width(Interval a) { return (unsigned)a.width; }
bool interval_is_top(Interval a);
// Whether there is exactly one member; if so and `bits` is not NULL, it gets the pattern.
bool interval_is_constant(Interval a, uint64_t *bits);
bool interval_contains(Interval a, uint64_t bits);
bool interval_equal(Interval a, Interval b);
bool interval_includes(Interval whole, Interval part);
// The least and the greatest member, read as signed or unsigned.
Range interval_range(Interval a, bool is_unsigned);
// The same for all patterns of a width.
Range interval_limits(unsigned width, bool is_unsigned);
// The same for the members with this sign bit.
Range interval_half(Interval a, unsigned sign, bool is_unsigned);

Interval interval_join(Interval a, Interval b);
Interval interval_meet(Interval a, Interval b);
// Includes both; a bound of `old` that `next` exceeds moves on to a threshold (which may be NULL).
Interval interval_widen(Interval old, Interval next, const Thresholds *thresholds);
// Between their meet and `old`: takes from `next` only the bounds that `old` has given up.
Interval interval_narrow(Interval old, Interval next);

// Every defined result. It is empty if the operation is always undefined.
Interval interval_binary(IrBinary op, bool no_overflow, Interval a, Interval b);
Interval interval_cast(IrCast cast, Interval a, unsigned width);
// The values of the left operand, or else the right, with which `op` can give `result` if the
// other is in `other`. It says something only for a sum, a difference and an exclusive or.
Interval interval_before_binary(IrBinary op, bool left, Interval result, Interval other);
// The members of `a` whose cast may lie in `result`.
Interval interval_before_cast(IrCast cast, Interval a, Interval result);
// The outcomes of a comparison, as an interval of 1 bit.
Interval interval_compare(IrPredicate predicate, Interval a, Interval b);
// Keeps the members that can satisfy `a predicate b`; false, with both empty, if none can.
bool interval_assume(IrPredicate predicate, Interval *a, Interval *b);

// Appends "x == 3", "0 <= x <= 9", "x >= 1" or "x != 0". If the interval says nothing that can be
// put like this, it appends nothing and returns false.
bool interval_print(Text *out, Interval a, const char *name, bool is_unsigned);

#endif
