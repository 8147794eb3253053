// Making tables of ids. Grouping is a counting sort.
#include "base/ids.h"

#include <string.h>

uint32_t *ids_none(size_t count) {
  return memset(alloc_resize(NULL, count, sizeof(uint32_t)), 0xff, count * sizeof(uint32_t));
}

IdList ids_copy(Arena *arena, IdList list) {
  return (IdList){arena_copy(arena, list.items, list.count, sizeof *list.items), list.count};
}

IdList *ids_group(Arena *arena, const IdVec *keys, const IdVec *values, uint32_t key_count) {
  IdList *lists = ALLOC(IdList, key_count);
  uint32_t *items = ARENA_NEW(arena, uint32_t, keys->count + 1);
  VEC_EACH (key, *keys) {
    lists[*key].count++;
  }
  for (uint32_t key = 0, start = 0; key < key_count; key++) {
    lists[key].items = items + start;
    start += lists[key].count;
    lists[key].count = 0;
  }
  for (uint32_t i = 0; i < keys->count; i++) {
    IdList *list = &lists[keys->items[i]];
    items[list->items - items + list->count++] = values->items[i];
  }
  return lists;
}
