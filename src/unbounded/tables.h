// Two containers that the coverability searches share. Each is empty when zeroed.
#ifndef HEDDLE_UNBOUNDED_TABLES_H
#define HEDDLE_UNBOUNDED_TABLES_H

#include "base/map.h"
#include "ir/net.h"

// Lists of ids under 64-bit keys, the newest first.
typedef struct ListEntry {
  uint32_t id, next, length;
} ListEntry;

typedef struct Lists {
  Map heads;
  VEC(ListEntry) entries;
} Lists;

void lists_add(Lists *lists, uint64_t key, uint32_t id);
uint32_t lists_length(const Lists *lists, uint64_t key);
void lists_free(Lists *lists);

// Sets `item` to each id under `key`. Ids may be added meanwhile, and are not visited.
#define LISTS_EACH(item, lists, key)                                                               \
  for (uint32_t item = 0, item##_at = map_get(&(lists)->heads, (key));                             \
       item##_at != NO_ID && ((item) = (lists)->entries.items[item##_at].id, true);                \
       item##_at = (lists)->entries.items[item##_at].next)

// An upward-closed set of configurations, stored as a trie of the ones that generate it.
typedef struct UpsetNode {
  uint32_t count;   // of the place that leads here
  uint32_t sibling; // the same place with another count, or NO_ID
  uint32_t id;      // of the configuration that ends here, or NO_ID
  uint64_t next;    // a Bloom filter of the places that lead on
} UpsetNode;

typedef struct Upset {
  Map edges; // from a node and a place to a node; roots are under NO_ID and the shared state
  VEC(UpsetNode) nodes;
  IdVec stack;
} Upset;

void upset_add(Upset *set, NetConfig config, uint32_t id);
// The id of a configuration that `config` covers, other than `except`; NO_ID if there is none.
// Adds what it cost to `work`.
uint32_t upset_find(Upset *set, NetConfig config, uint32_t except, uint64_t *work);
void upset_free(Upset *set);

#endif
