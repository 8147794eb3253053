// Disjoint sets of ids, as a forest in an array: `parents[id]` is `id` for the root of a set.
#ifndef HEDDLE_BASE_UNION_FIND_H
#define HEDDLE_BASE_UNION_FIND_H

#include "base/alloc.h"

#include <stdint.h>

// Each id below `count` in a set of its own. Release it with free().
static inline uint32_t *union_find_new(uint32_t count) {
  uint32_t *parents = alloc_resize(NULL, count, sizeof *parents);
  for (uint32_t id = 0; id < count; id++)
    parents[id] = id;
  return parents;
}

// Halves the path as it goes.
static inline uint32_t union_find_root(uint32_t *parents, uint32_t id) {
  while (parents[id] != id) {
    parents[id] = parents[parents[id]];
    id = parents[id];
  }
  return id;
}

// Joins two sets under the lesser of their roots, and returns that.
static inline uint32_t union_find_unite(uint32_t *parents, uint32_t a, uint32_t b) {
  a = union_find_root(parents, a);
  b = union_find_root(parents, b);
  return parents[MAX(a, b)] = MIN(a, b);
}

#endif
