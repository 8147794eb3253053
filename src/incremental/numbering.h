// Numbers ids in the order in which they are met, so that the result does not depend on the ids.
#ifndef HEDDLE_INCREMENTAL_NUMBERING_H
#define HEDDLE_INCREMENTAL_NUMBERING_H

#include "base/sort.h"
#include "base/vec.h"

#include <stdbool.h>

// It doubles as a set that can be listed and emptied in time proportional to its size.
typedef struct Numbering {
  uint32_t *places; // by id: its number plus 1, or 0
  IdVec ids;        // by number
} Numbering;

// For ids below `bound`.
static inline Numbering numbering_new(size_t bound) {
  return (Numbering){.places = ALLOC(uint32_t, bound + 1)};
}
static inline void numbering_free(Numbering *numbering) {
  free(numbering->places);
  VEC_FREE(numbering->ids);
}
static inline void numbering_clear(Numbering *numbering) {
  while (numbering->ids.count)
    numbering->places[VEC_POP(numbering->ids)] = 0;
}

// The number of an id, or NO_ID if it has not been met. NO_ID itself never has one.
static inline uint32_t numbering_find(const Numbering *numbering, uint32_t id) {
  return id == NO_ID ? NO_ID : numbering->places[id] - 1;
}
static inline bool numbering_has(const Numbering *numbering, uint32_t id) {
  return numbering_find(numbering, id) != NO_ID;
}
// The number of an id, which gets the next if it has none.
static inline uint32_t numbering_add(Numbering *numbering, uint32_t id) {
  if (id != NO_ID && !numbering->places[id]) {
    VEC_PUSH(numbering->ids, id);
    numbering->places[id] = numbering->ids.count;
  }
  return numbering_find(numbering, id);
}

// Numbers the ids that were met again, in ascending order.
static inline void numbering_sort(Numbering *numbering) {
  VEC_SORT(numbering->ids, sort_compare_ids);
  for (uint32_t i = 0; i < numbering->ids.count; i++)
    numbering->places[numbering->ids.items[i]] = i + 1;
}

#endif
