// Sets of partitions. Merging two keeps the claims that they share and joins their values, which
// covers every execution of either.
#include "modular/partition.h"

#include "base/sort.h"

// Searching for partitions that others cover takes quadratic time.
enum { MOST_COMPARED = 32 };

Partitions partitions_copy(const Partitioner *partitioner, const Partitions *state) {
  Partitions copy;
  VEC_COPY(copy, *state);
  VEC_EACH (partition, copy)
    partition->values = partitioner->domain->copy(partition->values);
  return copy;
}

void partitions_free(const Partitioner *partitioner, Partitions *state) {
  VEC_EACH (partition, *state)
    partitioner->domain->release(partition->values);
  VEC_FREE(*state);
}

void partitions_add(const Partitioner *partitioner, Partitions *state, HistoryId history,
                    DomainState *values) {
  if (partitioner->domain->is_bottom(values))
    partitioner->domain->release(values);
  else
    VEC_PUSH(*state, (Partition){history, values});
}

static void discard(const Partitioner *partitioner, Partition *partition) {
  partitioner->domain->release(partition->values);
  partition->values = NULL;
}

// Closes the gaps that discarded partitions left.
static void compact(Partitions *state) {
  uint32_t kept = 0;
  VEC_EACH (partition, *state)
    if (partition->values)
      state->items[kept++] = *partition;
  state->count = kept;
}

void partitions_drop_bottoms(const Partitioner *partitioner, Partitions *state) {
  VEC_EACH (partition, *state)
    if (partitioner->domain->is_bottom(partition->values))
      discard(partitioner, partition);
  compact(state);
}

static void merge(Partitioner *partitioner, Partition *into, Partition *from) {
  into->history = history_common(partitioner->histories, into->history, from->history);
  partitioner->domain->join(into->values, from->values);
  discard(partitioner, from);
  partitioner->work += 8;
}

static bool covers(Partitioner *partitioner, const Partition *whole, const Partition *part) {
  partitioner->work++;
  return history_implies(partitioner->histories, part->history, whole->history) &&
         partitioner->domain->includes(whole->values, part->values);
}

static int compare_histories(const void *a, const void *b) {
  HistoryId x = ((const Partition *)a)->history, y = ((const Partition *)b)->history;
  return SORT_ORDER(x, y);
}

static void merge_same_history(Partitioner *partitioner, Partitions *state) {
  VEC_SORT(*state, compare_histories);
  Partition *kept = state->items;
  for (Partition *next = kept + 1; next < state->items + state->count; next++) {
    if (next->history == kept->history)
      merge(partitioner, kept, next);
    else
      kept = next;
  }
  compact(state);
}

static void drop_covered(Partitioner *partitioner, Partitions *state) {
  VEC_EACH (part, *state)
    VEC_EACH (whole, *state)
      if (whole != part && whole->values && part->values && covers(partitioner, whole, part))
        discard(partitioner, part);
  compact(state);
}

// A partition with its claims ranked: the thread's own from the latest back, then the rest.
typedef struct Ranked {
  Partition partition;
  Claims claims;
  uint32_t own_first, own_end;
  uint32_t likeness; // to the one before it
} Ranked;

static Claim ranked_claim(const Ranked *ranked, uint32_t rank) {
  uint32_t own = ranked->own_end - ranked->own_first;
  if (rank < own)
    return ranked->claims.items[ranked->own_end - 1 - rank];
  uint32_t index = ranked->claims.count - 1 - (rank - own);
  return ranked->claims.items[index >= ranked->own_end ? index : index - own];
}

static uint32_t common_ranks(const Ranked *a, const Ranked *b) {
  uint32_t rank = 0;
  while (rank < MIN(a->claims.count, b->claims.count) &&
         !claim_compare(ranked_claim(a, rank), ranked_claim(b, rank)))
    rank++;
  return rank;
}

static int compare_ranked(const void *left, const void *right) {
  const Ranked *a = left, *b = right;
  uint32_t rank = common_ranks(a, b);
  if (rank == a->claims.count || rank == b->claims.count)
    return (a->claims.count > rank) - (b->claims.count > rank);
  return claim_compare(ranked_claim(a, rank), ranked_claim(b, rank));
}

static Ranked rank_claims(const Partitioner *partitioner, Partition partition) {
  Ranked ranked = {partition, history_claims(partitioner->histories, partition.history), 0, 0, 0};
  for (uint32_t i = 0; i < ranked.claims.count; i++) {
    const Event *event = &partitioner->order->events.all.items[claim_event(ranked.claims.items[i])];
    if (!event->is_store && !event->certain)
      break; // probes come last
    ranked.own_first += event->thread < partitioner->thread;
    ranked.own_end += event->thread <= partitioner->thread;
  }
  return ranked;
}

// Sorts the partitions by their latest choices and merges the neighbours that agree longest, so
// that the oldest choices are forgotten first.
static void enforce_cap(Partitioner *partitioner, Partitions *state) {
  uint32_t count = state->count, excess = count - partitioner->cap;
  Ranked *ranked = ALLOC(Ranked, count);
  for (uint32_t i = 0; i < count; i++)
    ranked[i] = rank_claims(partitioner, state->items[i]);
  qsort(ranked, count, sizeof *ranked, compare_ranked);
  uint32_t alike[HISTORY_MAX_CLAIMS + 1] = {0};
  for (uint32_t i = 1; i < count; i++)
    alike[ranked[i].likeness = common_ranks(&ranked[i - 1], &ranked[i])]++;
  partitioner->merges += excess;
  partitioner->work += (uint64_t)count * 16;
  uint32_t least = HISTORY_MAX_CLAIMS;
  while (alike[least] < excess)
    excess -= alike[least--];
  state->count = 0;
  for (uint32_t i = 0; i < count; i++) {
    bool borderline = i && ranked[i].likeness == least && excess;
    excess -= borderline;
    if (borderline || ranked[i].likeness > least)
      merge(partitioner, &VEC_LAST(*state), &ranked[i].partition);
    else
      state->items[state->count++] = ranked[i].partition;
  }
  free(ranked);
}

void partitions_reduce(Partitioner *partitioner, Partitions *state) {
  if (state->count < 2)
    return;
  merge_same_history(partitioner, state);
  if (state->count <= MOST_COMPARED)
    drop_covered(partitioner, state);
  if (state->count > partitioner->cap) {
    enforce_cap(partitioner, state);
    merge_same_history(partitioner, state);
  }
}

void partitions_merge_equal(Partitioner *partitioner, Partitions *state) {
  const Domain *domain = partitioner->domain;
  uint32_t kept = 0;
  VEC_EACH (next, *state) {
    for (uint32_t i = 0; i < MIN(kept, MOST_COMPARED) && next->values; i++)
      if (domain->includes(state->items[i].values, next->values))
        merge(partitioner, &state->items[i], next);
    if (next->values)
      state->items[kept++] = *next;
  }
  state->count = kept;
}

DomainState *partitions_hull(const Partitioner *partitioner, const Partitions *state) {
  DomainState *hull = partitioner->domain->top();
  partitioner->domain->set_bottom(hull);
  VEC_EACH (partition, *state)
    partitioner->domain->join(hull, partition->values);
  return hull;
}

static Partition *find_cover(Partitioner *partitioner, const Partitions *state,
                             const Partition *part) {
  VEC_EACH (whole, *state)
    if (covers(partitioner, whole, part))
      return whole;
  return NULL;
}

bool partitions_include(Partitioner *partitioner, const Partitions *whole, const Partitions *part) {
  VEC_EACH (partition, *part)
    if (!find_cover(partitioner, whole, partition))
      return false;
  return true;
}

void partitions_join(Partitioner *partitioner, Partitions *state, const Partitions *other) {
  VEC_EACH (partition, *other)
    VEC_PUSH(*state, (Partition){partition->history, partitioner->domain->copy(partition->values)});
  partitions_reduce(partitioner, state);
}

// The partition that loses the fewest claims, and keeps the most, if it takes in `history`.
static Partition *find_closest(Partitioner *partitioner, const Partitions *state,
                               HistoryId history) {
  Partition *closest = NULL;
  int64_t best = INT64_MIN;
  VEC_EACH (candidate, *state) {
    int64_t score = history_closeness(partitioner->histories, candidate->history, history);
    if (score > best) {
      best = score;
      closest = candidate;
    }
  }
  partitioner->work += (uint64_t)state->count * 2;
  return closest;
}

// This ends: without thresholds no partition is added, histories only shrink, and values are
// widened.
void partitions_widen(Partitioner *partitioner, Partitions *state, const Partitions *next,
                      const Thresholds *thresholds) {
  VEC_EACH (partition, *next) {
    if (find_cover(partitioner, state, partition))
      continue;
    Partition *closest = find_closest(partitioner, state, partition->history);
    bool is_new = !closest || closest->history != partition->history;
    if (!closest || (is_new && thresholds && state->count < partitioner->cap)) {
      VEC_PUSH(*state,
               (Partition){partition->history, partitioner->domain->copy(partition->values)});
      continue;
    }
    partitioner->merges += is_new && state->count >= partitioner->cap;
    closest->history = history_common(partitioner->histories, closest->history, partition->history);
    partitioner->domain->widen(closest->values, partition->values, thresholds);
  }
}

// Each partition keeps its history, and shrinks to the parts of `next` that it covers.
void partitions_narrow(Partitioner *partitioner, Partitions *state, const Partitions *next) {
  Partitions narrowed = {0};
  VEC_EACH (partition, *next) {
    const Partition *cover = find_cover(partitioner, state, partition);
    VEC_EACH (same, *state)
      if (same->history == partition->history)
        cover = same;
    VEC_PUSH(narrowed, (Partition){(cover ? cover : partition)->history,
                                   partitioner->domain->copy(partition->values)});
  }
  partitions_reduce(partitioner, &narrowed);
  partitions_free(partitioner, state);
  *state = narrowed;
}
