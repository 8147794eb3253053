// Histories: sets of claims about the past of an execution, such as "this load read that store".
//
// A claim names an event by its instance on its thread's trail (see order/program.h). A history
// belongs to a point in one thread. Its claims about other threads' events are all settled, so
// they mean the same to everyone, and such threads have one instance.
//
// Histories are interned: equal sets have equal ids. Any part of a true history is true, so claims
// may always be dropped.
#ifndef HEDDLE_ORDER_HISTORY_H
#define HEDDLE_ORDER_HISTORY_H

#include "order/program.h"

typedef enum ClaimKind {
  CLAIM_READ,         // `load` read `store`
  CLAIM_READ_INITIAL, // `load` read the cell's initial value
  CLAIM_READ_OWN,     // `load` read some earlier instance of `store` by its own thread
  CLAIM_READ_FOREIGN, // `load` read some instance of `store` by another thread
  CLAIM_RAN,          // `store` ran
  // `store` had taken effect when the thread last read memory before `load`, a probe with no cell.
  CLAIM_SEEN,
  // The branch whose event is `load` took edge `store`. This only keeps paths apart within a
  // thread.
  CLAIM_TOOK,
} ClaimKind;

typedef struct Claim {
  EventId load, store; // NO_ID where the kind has none
  uint32_t kind;       // ClaimKind
} Claim;

// Ordered by claim_event, so that a thread's claims are together and in the order of its nodes.
typedef struct Claims {
  const Claim *items;
  uint32_t count;
} Claims;

typedef uint32_t HistoryId;
#define HISTORY_EMPTY 0
#define HISTORY_MAX_CLAIMS 56

typedef struct Histories {
  Intern table;
  VEC(uint64_t) signatures; // by history: one bit for each claim's hash
} Histories;

void histories_init(Histories *histories);
void histories_free(Histories *histories);

// The event that a claim is about.
static inline EventId claim_event(Claim claim) {
  return claim.kind == CLAIM_RAN ? claim.store : claim.load;
}
int claim_compare(Claim a, Claim b);
bool claims_have(Claims claims, Claim claim);
// Whether the claim names an instance of a node of `thread` from `floor` on.
bool claim_names_from(const Order *order, Claim claim, ThreadId thread, NodeId floor);

Claims history_claims(const Histories *histories, HistoryId history);
// The history of these claims, which are sorted and freed of repeats in place. If there are too
// many, the earliest are dropped.
HistoryId history_make(Histories *histories, Claim *claims, uint32_t count);
HistoryId history_add(Histories *histories, HistoryId history, Claim claim);
// What both say.
HistoryId history_common(Histories *histories, HistoryId a, HistoryId b);
// How many claims both make.
uint32_t history_overlap(const Histories *histories, HistoryId a, HistoryId b);
// How well `kept` would do for `other` too: the fewer claims it loses the better, and then the more
// it keeps.
int64_t history_closeness(const Histories *histories, HistoryId kept, HistoryId other);
// Whether `strong` makes every claim of `weak`.
static inline bool history_implies(const Histories *histories, HistoryId strong, HistoryId weak) {
  const uint64_t *signatures = histories->signatures.items;
  return strong == weak ||
         (!(signatures[weak] & ~signatures[strong]) &&
          history_overlap(histories, strong, weak) == history_claims(histories, weak).count);
}

// What stays true when a thread goes back to the head of a loop. `marker` is a probe with no cell
// at that head, which keeps the order of what the erased loads saw; or NO_ID.
HistoryId history_erase(Histories *histories, const Order *order, HistoryId history, NodeId head,
                        EventId marker);
// What another thread may rely on once it sees the effect of `node`: that of its event `store`, or
// with NO_ID that of a node which is a full barrier.
HistoryId history_export(Histories *histories, Order *order, HistoryId history, NodeId node,
                         EventId store);

#endif
