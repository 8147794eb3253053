// Bit rows: sets of small ids in arrays of words that the caller owns.
#ifndef HEDDLE_BASE_BITS_H
#define HEDDLE_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bits_words(size_t bits) { return (bits + 63) / 64; }
static inline bool bits_has(const uint64_t *row, size_t bit) {
  return row[bit / 64] >> bit % 64 & 1;
}
static inline void bits_add(uint64_t *row, size_t bit) { row[bit / 64] |= UINT64_C(1) << bit % 64; }
static inline void bits_remove(uint64_t *row, size_t bit) {
  row[bit / 64] &= ~(UINT64_C(1) << bit % 64);
}

// Adds `from` to `row`; true if that changed it.
static inline bool bits_unite(uint64_t *row, const uint64_t *from, size_t words) {
  uint64_t added = 0;
  for (size_t i = 0; i < words; i++) {
    added |= from[i] & ~row[i];
    row[i] |= from[i];
  }
  return added != 0;
}

// Keeps in `row` only what `with` has; true if that changed it.
static inline bool bits_intersect(uint64_t *row, const uint64_t *with, size_t words) {
  uint64_t removed = 0;
  for (size_t i = 0; i < words; i++) {
    removed |= row[i] & ~with[i];
    row[i] &= with[i];
  }
  return removed != 0;
}

static inline bool bits_overlap(const uint64_t *a, const uint64_t *b, size_t words) {
  for (size_t i = 0; i < words; i++)
    if (a[i] & b[i])
      return true;
  return false;
}

// The least member that is at least `from`, or UINT32_MAX.
static inline uint32_t bits_next(const uint64_t *row, size_t words, uint32_t from) {
  for (size_t i = from / 64; i < words; i++) {
    uint64_t word = i == from / 64 ? row[i] & UINT64_MAX << from % 64 : row[i];
    if (word)
      return (uint32_t)(i * 64) + (uint32_t)__builtin_ctzll(word);
  }
  return UINT32_MAX;
}

#define BITS_EACH(bit, row, words)                                                                 \
  for (uint32_t bit = bits_next(row, words, 0); bit != UINT32_MAX;                                 \
       bit = bits_next(row, words, bit + 1))

#endif
