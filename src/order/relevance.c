// Circles are found by union-find over the cells that each created thread accesses.
#include "order/relevance.h"

#include "base/union_find.h"

enum { SHORT_HISTORY = 12 }; // claims

void relevance_free(Relevance *relevance) { free(relevance->circles); }

static uint32_t *find_circles(const Events *events) {
  uint32_t cell_count = events->facts->cells.count;
  // The threads follow the cells, so that a circle's root is a cell.
  uint32_t *circles = union_find_new(cell_count + events->facts->threads.count);
  VEC_EACH (event, events->all)
    if (event->thread && event->cell != NO_ID)
      union_find_unite(circles, event->cell, cell_count + event->thread);
  return circles;
}

// NO_ID for a claim about a branch.
static uint32_t circle_of(Relevance *relevance, Claim claim) {
  if (claim.kind == CLAIM_TOOK)
    return NO_ID;
  EventId access = claim.kind == CLAIM_READ_INITIAL ? claim.load : claim.store;
  return union_find_root(relevance->circles, relevance->events->all.items[access].cell);
}

HistoryId relevance_filter(Relevance *relevance, Histories *histories, HistoryId history,
                           Claims news) {
  Claims old = history_claims(histories, history);
  if (old.count <= SHORT_HISTORY)
    return history;
  if (!relevance->circles)
    relevance->circles = find_circles(relevance->events);
  uint32_t circles[HISTORY_MAX_CLAIMS + 1], circle_count = 0;
  for (uint32_t i = 0; i < news.count; i++) {
    uint32_t circle = circle_of(relevance, news.items[i]);
    if (!ids_have((IdList){circles, circle_count}, circle))
      circles[circle_count++] = circle;
  }
  Claim kept[HISTORY_MAX_CLAIMS];
  uint32_t count = 0;
  for (uint32_t i = 0; i < old.count; i++)
    if (ids_have((IdList){circles, circle_count}, circle_of(relevance, old.items[i])))
      kept[count++] = old.items[i];
  return count == old.count ? history : history_make(histories, kept, count);
}

static bool repeats(const Events *events, Claim earlier, Claim later) {
  if (earlier.kind != later.kind || earlier.store != later.store || earlier.load >= later.load)
    return false;
  const Event *a = &events->all.items[earlier.load], *b = &events->all.items[later.load];
  return a->thread == b->thread && a->cell == b->cell;
}

uint32_t relevance_drop_repeat(const Relevance *relevance, Claim newest, Claim *claims,
                               uint32_t count) {
  if (count <= SHORT_HISTORY || newest.kind >= CLAIM_RAN)
    return count;
  uint32_t latest = 0, found = 0;
  for (uint32_t i = 0; i < count; i++)
    if (repeats(relevance->events, claims[i], newest) &&
        (!found++ || claims[i].load > claims[latest].load))
      latest = i;
  if (found < 2)
    return count;
  count--;
  for (uint32_t i = latest; i < count; i++)
    claims[i] = claims[i + 1];
  return count;
}
