// A range is stored as its two ends; the initial value joins it when it is recalled.
#include "incremental/ranges.h"

#include "base/pack.h"
#include "incremental/keys.h"
#include "modular/analysis.h"

// The cones of all cells together may have this many times the nodes of the graphs, and so many
// more.
enum { MOST_PASSES = 3, SPARE_WORK = 1 << 15 };

void ranges_summarise(Ranges *ranges, const Facts *facts, CellId id, Range values) {
  const FactsCell *cell = &facts->cells.items[id];
  if (cell->initial == FACTS_INITIAL_RANGE && range_is_empty(values))
    values = (Range){cell->least, cell->most};
  else if (cell->initial == FACTS_INITIAL_RANGE)
    values = (Range){MIN(values.low, cell->least), MAX(values.high, cell->most)};
  // A range that reaches an end of the type would prove too little to be worth a try.
  Wide greatest = (Wide)ir_mask(cell->width - 1U);
  if (!range_is_empty(values) && values.low >= -greatest && values.high < greatest)
    VEC_PUSH(ranges->summaries, (CellSummary){id, (int64_t)values.low, (int64_t)values.high});
}

Ranges ranges_recall(Cone *cone, Store *store, Digest context) {
  const Facts *facts = cone->facts;
  Ranges ranges = {0};
  uint64_t most_work = cone->work + SPARE_WORK + ((uint64_t)MOST_PASSES * facts->nodes.count);
  for (CellId id = 0; id < facts->cells.count && cone->work < most_work; id++) {
    const FactsCell *cell = &facts->cells.items[id];
    if (!cell->shared || !cell->loads.count || !cell->stores.count ||
        cell->initial == FACTS_INITIAL_ANY)
      continue;
    cone_find(cone, cell->stores);
    Digest key = digest_combine(context, cone_digest_cell(cone, cone_digest(cone), id), KEY_STORED);
    Text value = {0};
    Range stored;
    if (store_get(store, key, &value) && value.length == sizeof stored) {
      UNPACK((&(Unpacker){value.bytes, value.length}), stored);
      ranges_summarise(&ranges, facts, id, stored);
    } else {
      VEC_PUSH(ranges.cells, (CellRange){id, cell->stores.count, key, range_all()});
    }
    text_free(&value);
  }
  return ranges;
}

void ranges_learn(Ranges *ranges, const Analysis *analysis) {
  VEC_EACH (range, ranges->cells) {
    // A slice that nothing reads the cell in may lack some of its stores.
    const FactsCell *cell = &analysis->facts->cells.items[range->cell];
    if (!cell->loads.count || cell->stores.count != range->store_count)
      continue;
    Interval stored = analysis->cells[range->cell].stored;
    range->stored = range_meet(
        range->stored, interval_is_empty(stored) ? (Range){1, 0} : interval_range(stored, false));
  }
}

void ranges_keep(const Ranges *ranges, Store *store) {
  VEC_EACH (range, ranges->cells) {
    if (range_within(range_all(), range->stored))
      continue;
    Text value = {0};
    PACK(&value, range->stored);
    store_put(store, range->key, &value);
  }
}

void ranges_free(Ranges *ranges) {
  VEC_FREE(ranges->cells);
  VEC_FREE(ranges->summaries);
}
