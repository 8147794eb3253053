// Division of integers as mathematics has it, where C rounds towards zero.
#ifndef HEDDLE_BASE_DIVIDE_H
#define HEDDLE_BASE_DIVIDE_H

#include <stdint.h>

// The quotient rounded down, and the remainder that goes with it. The divisor must be positive.
static inline int64_t divide_down(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0);
}
static inline int64_t divide_rest(int64_t value, int64_t divisor) {
  int64_t rest = value % divisor;
  return rest < 0 ? rest + divisor : rest;
}

// The greatest common divisor, which is 0 only if both are. Neither may be INT64_MIN.
static inline int64_t divide_gcd(int64_t a, int64_t b) {
  while (b) {
    int64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a < 0 ? -a : a;
}

#endif
