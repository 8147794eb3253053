// Myers's "An O(ND) Difference Algorithm and Its Variations", between the common start and end.
#include "incremental/diff.h"

#include "base/ids.h"
#include "base/map.h"

#include <string.h>

enum { MOST_EDITS = 2000 };

// Row d of the table has d + 1 entries: how far into the old labels d edits can get, of which 0, 1,
// and so on up to d are deletions.
static size_t row_start(uint32_t edits) { return (size_t)edits * (edits + 1) / 2; }

static bool comes_by_insertion(const uint32_t *previous, uint32_t edits, uint32_t deletions) {
  return !deletions || (deletions < edits && previous[deletions - 1] < previous[deletions]);
}

static uint32_t start_of_run(const IdVec *table, uint32_t edits, uint32_t deletions) {
  if (!edits)
    return 0;
  const uint32_t *previous = table->items + row_start(edits - 1);
  return comes_by_insertion(previous, edits, deletions) ? previous[deletions]
                                                        : previous[deletions - 1] + 1;
}

static void trace_back(const IdVec *table, uint32_t edits, uint32_t deletions, uint32_t *matches,
                       uint32_t offset) {
  for (;; edits--) {
    uint32_t end = table->items[row_start(edits) + deletions];
    for (uint32_t x = start_of_run(table, edits, deletions); x < end; x++)
      matches[x] = offset + x + edits - (2 * deletions);
    if (!edits)
      return;
    deletions -= !comes_by_insertion(table->items + row_start(edits - 1), edits, deletions);
  }
}

static void match_middle(Labels before, Labels after, uint32_t *matches, uint32_t offset) {
  IdVec table = {0};
  bool done = !before.count || !after.count;
  for (uint32_t edits = 0; !done && edits <= MOST_EDITS; edits++) {
    for (uint32_t deletions = 0; !done && deletions <= edits; deletions++) {
      uint32_t x = start_of_run(&table, edits, deletions), y = x + edits - (2 * deletions);
      for (; x < before.count && y < after.count && before.items[x] == after.items[y]; y++)
        x++;
      VEC_PUSH(table, x);
      done = x == before.count && y == after.count;
      if (done)
        trace_back(&table, edits, deletions, matches, offset);
    }
  }
  VEC_FREE(table);
}

uint32_t *diff_match(Labels before, Labels after) {
  uint32_t *matches = ids_none(before.count), start = 0;
  for (; start < MIN(before.count, after.count) && before.items[start] == after.items[start];
       start++)
    matches[start] = start;
  while (start < MIN(before.count, after.count) &&
         before.items[before.count - 1] == after.items[after.count - 1])
    matches[--before.count] = --after.count;
  if (start < MIN(before.count, after.count))
    match_middle((Labels){before.items + start, before.count - start},
                 (Labels){after.items + start, after.count - start}, matches + start, start);
  return matches;
}

uint32_t *diff_match_unordered(Labels before, Labels after) {
  // Chains of equal new labels, which end at after.count.
  uint32_t *matches = ids_none(before.count), *next_equal = ALLOC(uint32_t, after.count);
  Map first = {0};
  for (uint32_t i = after.count; i--;) {
    next_equal[i] = MIN(map_get(&first, after.items[i]), after.count);
    map_put(&first, after.items[i], i);
  }
  for (uint32_t i = 0; i < before.count; i++) {
    uint32_t match = map_get(&first, before.items[i]);
    if (match < after.count) {
      matches[i] = match;
      map_put(&first, before.items[i], next_equal[match]);
    }
  }
  map_free(&first);
  free(next_equal);
  return matches;
}
