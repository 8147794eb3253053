// Histories as sorted arrays of claims, and what survives a loop or a journey to another thread.
#include "order/history.h"

#include "base/sort.h"

void histories_init(Histories *histories) {
  *histories = (Histories){0};
  Claim none = {0};
  history_make(histories, &none, 0);
}

void histories_free(Histories *histories) {
  intern_free(&histories->table);
  VEC_FREE(histories->signatures);
}

int claim_compare(Claim a, Claim b) {
  uint64_t x = map_pair(claim_event(a), a.store), y = map_pair(claim_event(b), b.store);
  return x != y ? SORT_ORDER(x, y) : SORT_ORDER(a.kind, b.kind);
}

bool claims_have(Claims claims, Claim claim) {
  for (uint32_t i = 0; i < claims.count; i++)
    if (claims.items[i].load == claim.load && claims.items[i].store == claim.store &&
        claims.items[i].kind == claim.kind)
      return true;
  return false;
}

static bool is_from(const Order *order, EventId event, ThreadId thread, NodeId floor) {
  const Event *info = &order->events.all.items[event];
  return info->thread == thread && info->node >= floor;
}

bool claim_names_from(const Order *order, Claim claim, ThreadId thread, NodeId floor) {
  return is_from(order, claim_event(claim), thread, floor) ||
         ((claim.kind == CLAIM_READ || claim.kind == CLAIM_SEEN) &&
          is_from(order, claim.store, thread, floor));
}

Claims history_claims(const Histories *histories, HistoryId history) {
  const InternEntry *entry = &histories->table.entries.items[history];
  return (Claims){entry->bytes, (uint32_t)(entry->size / sizeof(Claim))};
}

HistoryId history_make(Histories *histories, Claim *claims, uint32_t count) {
  for (uint32_t i = 1; i < count; i++) { // insertion: they are nearly sorted
    Claim claim = claims[i];
    uint32_t place = i;
    for (; place && claim_compare(claims[place - 1], claim) > 0; place--)
      claims[place] = claims[place - 1];
    claims[place] = claim;
  }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; i++)
    if (!kept || claim_compare(claims[kept - 1], claims[i]))
      claims[kept++] = claims[i];
  uint32_t first = kept > HISTORY_MAX_CLAIMS ? kept - HISTORY_MAX_CLAIMS : 0;
  bool is_new = false;
  HistoryId id =
      intern_add(&histories->table, claims + first, (kept - first) * sizeof *claims, &is_new);
  if (is_new) {
    uint64_t signature = 0;
    for (uint32_t i = first; i < kept; i++)
      signature |= UINT64_C(1) << hash_word(map_pair(claims[i].load, claims[i].store)) % 64;
    VEC_PUSH(histories->signatures, signature);
  }
  return id;
}

HistoryId history_add(Histories *histories, HistoryId history, Claim claim) {
  Claims old = history_claims(histories, history);
  Claim claims[HISTORY_MAX_CLAIMS + 1];
  for (uint32_t i = 0; i < old.count; i++)
    claims[i] = old.items[i];
  claims[old.count] = claim;
  return history_make(histories, claims, old.count + 1);
}

// Counts the claims that both make, and lists them if `common` is not NULL.
static uint32_t intersect(Claims a, Claims b, Claim *common) {
  uint32_t count = 0;
  for (uint32_t i = 0, k = 0; i < a.count && k < b.count;) {
    int sign = claim_compare(a.items[i], b.items[k]);
    if (!sign && common)
      common[count] = a.items[i];
    count += !sign;
    i += sign <= 0;
    k += sign >= 0;
  }
  return count;
}

HistoryId history_common(Histories *histories, HistoryId a, HistoryId b) {
  if (a == b)
    return a;
  Claim common[HISTORY_MAX_CLAIMS];
  uint32_t count = intersect(history_claims(histories, a), history_claims(histories, b), common);
  return history_make(histories, common, count);
}

uint32_t history_overlap(const Histories *histories, HistoryId a, HistoryId b) {
  return intersect(history_claims(histories, a), history_claims(histories, b), NULL);
}

int64_t history_closeness(const Histories *histories, HistoryId kept, HistoryId other) {
  int64_t shared = history_overlap(histories, kept, other);
  int64_t lost = history_claims(histories, kept).count - shared;
  return shared - (lost * HISTORY_MAX_CLAIMS);
}

HistoryId history_erase(Histories *histories, const Order *order, HistoryId history, NodeId head,
                        EventId marker) {
  ThreadId thread = order->facts->nodes.items[head].thread;
  Claims old = history_claims(histories, history);
  Claim kept[HISTORY_MAX_CLAIMS];
  uint32_t count = 0;
  for (uint32_t i = 0; i < old.count; i++) {
    Claim claim = old.items[i];
    if (!claim_names_from(order, claim, thread, head))
      kept[count++] = claim;
    else if (marker != NO_ID && (claim.kind == CLAIM_READ || claim.kind == CLAIM_SEEN) &&
             order->events.all.items[claim.store].thread != thread)
      kept[count++] = (Claim){marker, claim.store, CLAIM_SEEN};
  }
  return history_make(histories, kept, count);
}

// Under rmo a store may take effect while an earlier load is still undecided, and that load may go
// on to read what the store caused. So what it read is no part of the store's past.
static bool may_be_undecided(Order *order, Claim claim, EventId store) {
  if (order->model != MEMORY_RMO || store == NO_ID || claim.kind == CLAIM_RAN)
    return false;
  const Event *load = &order->events.all.items[claim.load];
  const Event *effect = &order->events.all.items[store];
  return load->thread == effect->thread &&
         (load->node > effect->node || (load->node == effect->node && !load->certain) ||
          order_within(order, claim.load, store, true) != ORDER_KEPT);
}

HistoryId history_export(Histories *histories, Order *order, HistoryId history, NodeId node,
                         EventId store) {
  if (history == HISTORY_EMPTY)
    return history;
  ThreadId thread = order->facts->nodes.items[node].thread;
  // Nobody else can tell which instance of the thread, or which turn of a loop, a claim meant.
  NodeId floor = order->facts->threads.items[thread].many ? 0
                 : order_is_settled(order, node, node)    ? node + 1
                                                          : facts_outermost(order->facts, node);
  Claims old = history_claims(histories, history);
  Claim kept[HISTORY_MAX_CLAIMS];
  uint32_t count = 0;
  for (uint32_t i = 0; i < old.count; i++)
    if (old.items[i].kind != CLAIM_TOOK && !claim_names_from(order, old.items[i], thread, floor) &&
        !may_be_undecided(order, old.items[i], store))
      kept[count++] = old.items[i];
  return count == old.count ? history : history_make(histories, kept, count);
}
