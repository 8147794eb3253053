// Short lists of ids, and tables of them.
#ifndef HEDDLE_BASE_IDS_H
#define HEDDLE_BASE_IDS_H

#include "base/arena.h"
#include "base/vec.h"

#include <stdbool.h>

// Ids that someone else owns.
typedef struct IdList {
  const uint32_t *items;
  uint32_t count;
} IdList;

static inline IdList ids_list(const IdVec *ids) { return (IdList){ids->items, ids->count}; }

// The index of the first `id` in the list, or NO_ID. These three search from end to end.
static inline uint32_t ids_position(IdList list, uint32_t id) {
  for (uint32_t i = 0; i < list.count; i++)
    if (list.items[i] == id)
      return i;
  return NO_ID;
}
static inline bool ids_have(IdList list, uint32_t id) { return ids_position(list, id) != NO_ID; }
// Appends `id` unless it is there. True if it was not.
static inline bool ids_add_once(IdVec *ids, uint32_t id) {
  if (ids_have(ids_list(ids), id))
    return false;
  VEC_PUSH(*ids, id);
  return true;
}

// `count` times NO_ID. Release it with free().
uint32_t *ids_none(size_t count);
IdList ids_copy(Arena *arena, IdList list);
// Lists the `values` under their `keys`, which are below `key_count`, in their order. The caller
// frees the array of lists; their items are in the arena.
IdList *ids_group(Arena *arena, const IdVec *keys, const IdVec *values, uint32_t key_count);

#endif
