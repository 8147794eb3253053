// Turns claims into the members, edges and sections of a Closure.
//
// A member is an event and the trail that it lies on. Named events lie on their thread's own trail.
// "Some instance of that store" lies on a trail of which nothing else is known, and which is called
// after the load that saw it.
#include "order/feasible.h"

#include "order/closure.h"

#include <string.h>

#define NAMED NO_ID

// A cell with more stores than this has only the first of them searched for ones that must have
// run.
enum { MOST_SEARCHED_STORES = 512 };
// When a history is full, this many of its thread's own latest claims are the last to be dropped.
enum { MOST_OWN_CLAIMS = HISTORY_MAX_CLAIMS / 2 };

typedef struct Instance {
  EventId event;
  EventId trail; // NAMED, or a load
  bool claimed;  // a claim names it; else it was only implied
  bool searched; // for the stores that it implies, among the cells read so far
} Instance;

typedef struct FeasibleQuery {
  Closure closure;
  Instance instances[CLOSURE_MAX_MEMBERS]; // by member
  CellId cells[CLOSURE_MAX_MEMBERS];       // those that a member reads
  uint32_t cell_count;
} Query;

void feasibility_init(Feasibility *feasibility, Order *order, Histories *histories) {
  *feasibility = (Feasibility){.order = order,
                               .histories = histories,
                               .relevance = {.events = &order->events},
                               .base_history = NO_ID};
}

void feasibility_free(Feasibility *feasibility) {
  relevance_free(&feasibility->relevance);
  intern_free(&feasibility->asked);
  VEC_FREE(feasibility->answers);
  free(feasibility->base);
  free(feasibility->trial);
}

static const Event *event_of(const Order *order, const Query *query, uint32_t member) {
  return &order->events.all.items[query->instances[member].event];
}

// Adds what the program says of two members, if that puts `first` first.
static void relate(Order *order, Query *query, uint32_t first, uint32_t second) {
  const Event *a = event_of(order, query, first), *b = event_of(order, query, second);
  Closure *closure = &query->closure;
  if (a->thread != b->thread) {
    if (!closure_before(closure, first, second) && order_across(order, a->node, b->node))
      closure_order(closure, first, second);
    return;
  }
  if (a->node > b->node || (a->node == b->node && (a->is_store || !a->certain || !b->is_store)))
    return;
  // On different trails they may belong to different threads, or to different turns of a loop.
  bool on_trail = query->instances[first].trail == query->instances[second].trail;
  if (!on_trail &&
      (order->facts->threads.items[a->thread].many || !order_is_settled(order, a->node, b->node)))
    return;
  OrderWithin within =
      order_within(order, query->instances[first].event, query->instances[second].event, on_trail);
  closure_sequence(closure, first, second);
  if (within == ORDER_EXCLUSIVE)
    closure->cyclic = true;
  else if (within == ORDER_KEPT)
    closure_order(closure, first, second);
}

static void enter_sections(const Order *order, Query *query, uint32_t member) {
  const Event *event = event_of(order, query, member);
  const FactsNode *node = &order->facts->nodes.items[event->node];
  EventId trail = query->instances[member].trail;
  if (event->cell == NO_ID)
    return; // a marker stands for loads that may lie before the section
  Holds holds = events_holds(&order->events, event->node);
  for (const Hold *hold = holds.items; holds.count--; hold++)
    closure_enter(&query->closure, member, map_pair(trail, hold->section),
                  hold->lock == order->events.atomic ? CLOSURE_ATOMIC : hold->lock, hold->shared);
  if (!node->atomic && (node->op == NODE_RMW || node->op == NODE_CAS) &&
      (event->is_store || event->certain))
    closure_enter(&query->closure, member, map_pair(trail, event->node), CLOSURE_ATOMIC, false);
}

// The member for an instance, or NO_ID if there is no room: fewer members prove less.
static uint32_t member_for(Feasibility *feasibility, Query *query, Instance instance) {
  Order *order = feasibility->order;
  const Event *event = &order->events.all.items[instance.event];
  if (events_is_once(&order->events, instance.event))
    instance.trail = NAMED;
  for (uint32_t i = 1; i < query->closure.count; i++) {
    if (query->instances[i].event == instance.event &&
        query->instances[i].trail == instance.trail) {
      query->instances[i].claimed |= instance.claimed;
      return i;
    }
  }
  uint32_t member =
      closure_add(&query->closure, event->thread, instance.event, event->cell, event->is_store);
  if (member == NO_ID)
    return NO_ID;
  query->instances[member] = instance;
  feasibility->work += member;
  for (uint32_t other = member; --other && !query->closure.cyclic;) {
    relate(order, query, other, member);
    relate(order, query, member, other);
  }
  enter_sections(order, query, member);
  return member;
}

static void add_cell(Query *query, CellId cell) {
  if (!ids_have((IdList){query->cells, query->cell_count}, cell))
    query->cells[query->cell_count++] = cell;
}

static void add_claim(Feasibility *feasibility, Query *query, Claim claim) {
  const Order *order = feasibility->order;
  Closure *closure = &query->closure;
  if (claim.kind == CLAIM_TOOK)
    return;
  uint32_t load =
      member_for(feasibility, query, (Instance){claim_event(claim), NAMED, .claimed = true});
  if (load == NO_ID || claim.kind == CLAIM_RAN)
    return;
  uint32_t store = CLOSURE_INITIAL;
  if (claim.kind != CLAIM_READ_INITIAL) {
    bool named = claim.kind == CLAIM_READ || claim.kind == CLAIM_SEEN;
    store = member_for(feasibility, query,
                       (Instance){claim.store, named ? NAMED : claim.load, .claimed = true});
  }
  if (store == NO_ID)
    return;
  if (claim.kind == CLAIM_SEEN) {
    closure_order(closure, store, load);
    return;
  }
  uint32_t known = closure->members[load].source;
  if (known != NO_ID) { // a load has one source, though two claims may describe it differently
    closure->cyclic |= closure->members[known].statement != closure->members[store].statement;
    return;
  }
  bool own =
      claim.kind == CLAIM_READ_OWN ||
      (claim.kind == CLAIM_READ && closure->members[store].thread == closure->members[load].thread);
  closure_read(closure, load, store, own && order->model != MEMORY_SC);
  add_cell(query, event_of(order, query, load)->cell);
}

// Adds `store` if one of these members cannot run without it.
static void add_if_implied(Feasibility *feasibility, Query *query, EventId store,
                           const uint32_t *members, uint32_t count) {
  const Order *order = feasibility->order;
  const Event *cause = &order->events.all.items[store];
  bool once = events_is_once(&order->events, store);
  feasibility->work += 1 + (count / 2);
  for (uint32_t i = 0; i < count && cause->certain; i++) {
    uint32_t member = members[i];
    const Event *event = event_of(order, query, member);

    bool same_thread = event->thread == cause->thread;
    // The store of an update is implied by its load, but not by a probe that stands before both.
    if (same_thread ? facts_dominates(order->facts, cause->node, event->node) &&
                          (cause->node != event->node || event->certain)
                    : order_implies(order, event->node, cause->node)) {
      EventId trail = same_thread ? query->instances[member].trail : NAMED;
      member_for(feasibility, query, (Instance){store, trail, .claimed = false});
      if (once)
        return;
    }
  }
}

// Adds claims to a query that is closed, and closes it again. False on a contradiction.
static bool extend(Feasibility *feasibility, Query *query, const Claim *claims, uint32_t count) {
  uint32_t old_cells = query->cell_count;
  for (uint32_t i = 0; i < count && !query->closure.cyclic; i++)
    add_claim(feasibility, query, claims[i]);
  uint32_t claimed[CLOSURE_MAX_MEMBERS], fresh = 0, all = 0; // the fresh ones come first
  for (uint32_t member = 1; member < query->closure.count; member++) {
    Instance *instance = &query->instances[member];
    if (!instance->claimed)
      continue;
    claimed[all++] = member;
    if (!instance->searched) {
      claimed[all - 1] = claimed[fresh];
      claimed[fresh++] = member;
    }
    instance->searched = true;
  }
  for (uint32_t i = 0; i < query->cell_count && !query->closure.cyclic; i++) {
    const IdVec *stores = &feasibility->order->events.stores[query->cells[i]];
    for (uint32_t k = 0; k < MIN(stores->count, MOST_SEARCHED_STORES); k++)
      add_if_implied(feasibility, query, stores->items[k], claimed, i < old_cells ? fresh : all);
  }
  feasibility->work += query->closure.count;
  return closure_saturate(&query->closure);
}

// Checks `history` with more claims, starting from its closure.
static bool is_feasible(Feasibility *feasibility, HistoryId history, const Claim *claims,
                        uint32_t count) {
  if (!feasibility->base) {
    feasibility->base = ALLOC(Query, 1);
    feasibility->trial = ALLOC(Query, 1);
  }
  Query *base = feasibility->base, *trial = feasibility->trial;
  history = relevance_filter(&feasibility->relevance, feasibility->histories, history,
                             (Claims){claims, count});
  if (feasibility->base_history != history) {
    Claims old = history_claims(feasibility->histories, history);
    closure_init(&base->closure);
    base->cell_count = 0;
    extend(feasibility, base, old.items, old.count);
    feasibility->base_history = history;
  }
  closure_copy(&trial->closure, &base->closure);
  memcpy(trial->instances, base->instances, base->closure.count * sizeof *base->instances);
  memcpy(trial->cells, base->cells, base->cell_count * sizeof *base->cells);
  trial->cell_count = base->cell_count;
  if (!extend(feasibility, trial, claims, count))
    return false;
  if (trial->closure.count < CLOSURE_MAX_MEMBERS || history == HISTORY_EMPTY)
    return true;
  // The history may have left no room for the new claims, which can be absurd by themselves.
  closure_init(&trial->closure);
  trial->cell_count = 0;
  return extend(feasibility, trial, claims, count);
}

static bool names_only_once(const Order *order, Claim claim) {
  return events_is_once(&order->events, claim_event(claim));
}

// Copies at most `room` of a thread's claims: first its own latest ones, then the others from the
// end.
static uint32_t keep_old(const Order *order, ThreadId thread, Claims old, uint32_t room,
                         Claim *kept) {
  if (old.count <= room) {
    memcpy(kept, old.items, old.count * sizeof *kept);
    return old.count;
  }
  uint32_t count = 0;
  for (int own = 1; own >= 0; own--)
    for (uint32_t i = old.count; i-- && count < (own ? MIN(room, MOST_OWN_CLAIMS) : room);)
      if ((order->events.all.items[claim_event(old.items[i])].thread == thread) == own)
        kept[count++] = old.items[i];
  return count;
}

static HistoryId answer(Feasibility *feasibility, NodeId node, HistoryId history, HistoryId causes,
                        const Claim *claim) {
  const Order *order = feasibility->order;
  ThreadId thread = order->facts->nodes.items[node].thread;
  NodeId floor = facts_outermost(order->facts, node);
  Claims old = history_claims(feasibility->histories, history);
  Claims learnt = history_claims(feasibility->histories, causes);
  Claim claims[(2 * HISTORY_MAX_CLAIMS) + 1];
  uint32_t count = 0;
  for (uint32_t i = 0; i < learnt.count; i++) {
    // The causes are settled, so one at or after this node is in this thread's future. Only under
    // rmo can the future take effect first; it must not be taken for the present turn of a loop.
    bool future = claim_names_from(order, learnt.items[i], thread, floor);
    if (future && order->model != MEMORY_RMO)
      return NO_ID;
    if (future ? names_only_once(order, learnt.items[i]) : !claims_have(old, learnt.items[i]))
      claims[count++] = learnt.items[i];
  }
  if (claim)
    claims[count++] = *claim;
  if (count && !is_feasible(feasibility, history, claims, count))
    return NO_ID;
  count = 0;
  for (uint32_t i = 0; i < learnt.count; i++)
    if (!claim_names_from(order, learnt.items[i], thread, floor) &&
        !claims_have(old, learnt.items[i]))
      claims[count++] = learnt.items[i];
  if (claim)
    claims[count++] = *claim;
  count += keep_old(order, thread, old, HISTORY_MAX_CLAIMS - MIN(count, HISTORY_MAX_CLAIMS),
                    claims + count);
  if (claim)
    count = relevance_drop_repeat(&feasibility->relevance, *claim, claims, count);
  return history_make(feasibility->histories, claims, count);
}

// Most of the combinations that a load could try disagree outright, and are not worth remembering.
// Under rmo the causes may speak of a later turn of the present loop.
static bool disagree(const Order *order, Claims a, Claims b) {
  for (uint32_t i = 0, k = 0; i < a.count && k < b.count;) {
    EventId x = claim_event(a.items[i]), y = claim_event(b.items[k]);
    if (x == y && a.items[i].kind < CLAIM_RAN && a.items[i].store != b.items[k].store &&
        (order->model != MEMORY_RMO || names_only_once(order, a.items[i])))
      return true;
    i += x <= y;
    k += x >= y;
  }
  return false;
}

HistoryId feasible_extend(Feasibility *feasibility, NodeId node, HistoryId history,
                          HistoryId causes, const Claim *claim) {
  feasibility->work += 2;
  if (disagree(feasibility->order, history_claims(feasibility->histories, history),
               history_claims(feasibility->histories, causes)))
    return NO_ID;
  struct {
    NodeId node;
    HistoryId history, causes;
    Claim claim;
  } question = {node, history, causes, claim ? *claim : (Claim){NO_ID, NO_ID, NO_ID}};
  bool is_new = false;
  uint32_t id = intern_add(&feasibility->asked, &question, sizeof question, &is_new);
  if (is_new) {
    VEC_PUSH(feasibility->answers, answer(feasibility, node, history, causes, claim));
    feasibility->queries++;
    feasibility->refuted += feasibility->answers.items[id] == NO_ID;
    feasibility->work += 16;
  }
  return feasibility->answers.items[id];
}
