// Sorting arrays of numbers and vectors, empty ones included, which qsort must not be given.
#ifndef HEDDLE_BASE_SORT_H
#define HEDDLE_BASE_SORT_H

#include "base/vec.h"

// -1, 0 or 1 as `a` is less than, equal to or greater than `b`. Evaluates both twice.
#define SORT_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

typedef int SortCompare(const void *a, const void *b);

// The ascending orders of uint32_t, uint64_t and int64_t.
int sort_compare_ids(const void *a, const void *b);
int sort_compare_words(const void *a, const void *b);
int sort_compare_signed(const void *a, const void *b);

static inline void sort_items(void *items, size_t count, size_t size, SortCompare *compare) {
  if (count > 1)
    qsort(items, count, size, compare);
}

#define VEC_SORT(vec, compare) sort_items((vec).items, (vec).count, sizeof *(vec).items, compare)

#endif
