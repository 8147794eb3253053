// The orders of plain numbers.
#include "base/sort.h"

int sort_compare_ids(const void *a, const void *b) {
  return SORT_ORDER(*(const uint32_t *)a, *(const uint32_t *)b);
}

int sort_compare_words(const void *a, const void *b) {
  return SORT_ORDER(*(const uint64_t *)a, *(const uint64_t *)b);
}

int sort_compare_signed(const void *a, const void *b) {
  return SORT_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}
