// Outlets at the release of a lock, and the relational invariant of each lock.
#include "modular/locks.h"

#include "modular/source.h"
#include "modular/visible.h"

// A store whose releases are farther away than this is not hidden.
enum { MOST_SEARCHED_NODES = 4096 };

typedef struct LockGuard {
  IdVec cells;
  DomainState *invariant; // NULL until the lock is first released
  uint32_t growths, grown_at;
  NodeId quiet; // the first thread's join after which no other thread writes the cells, or NO_ID
} LockGuard;

typedef struct Search {
  IdVec stack, edges;
  uint32_t *visited_by; // by node
  uint32_t mark;
} Search;

// Lists the edges on which the lock is released while `store` may be the latest to its cell.
static bool find_releases(const Events *events, const Event *store, LockId lock, Search *search) {
  const Facts *facts = events->facts;
  search->mark++;
  search->stack.count = search->edges.count = 0;
  VEC_PUSH(search->stack, store->node);
  for (uint32_t steps = 0; search->stack.count; steps++) {
    NodeId id = VEC_POP(search->stack);
    const FactsNode *node = &facts->nodes.items[id];
    if (steps > MOST_SEARCHED_NODES)
      return false;
    if (node->op == NODE_EXIT)
      VEC_PUSH(search->edges, 2 * id);
    for (unsigned edge = 0; edge < 2; edge++) {
      NodeId next = node->next[edge];
      if (next == NO_ID || search->visited_by[next] == search->mark)
        continue;
      if (!events_hold(events, next, lock)) {
        VEC_PUSH(search->edges, (2 * id) + edge);
        continue;
      }
      search->visited_by[next] = search->mark;
      const FactsNode *later = &facts->nodes.items[next];
      bool overwrites = (later->op == NODE_STORE || later->op == NODE_RMW) &&
                        facts_exact_cell(facts, later) == store->cell;
      if (!overwrites && next != store->node)
        VEC_PUSH(search->stack, next);
    }
  }
  return true;
}

static void plan_releases(Analysis *analysis) {
  const Events *events = &analysis->order.events;
  Locks *locks = &analysis->locks;
  Search search = {.visited_by = ALLOC(uint32_t, analysis->facts->nodes.count)};
  for (EventId id = 0; id < events->all.count; id++) {
    const Event *store = &events->all.items[id];
    const FactsCell *cell = store->is_store ? &analysis->facts->cells.items[store->cell] : NULL;
    Holds holds = events_holds(events, store->node);
    locks->first_release[id] = NO_ID;
    if (!cell || !cell->single || !cell->shared || budget_tick(&analysis->budget))
      continue;
    for (uint32_t i = 0; i < holds.count; i++) {
      if (!find_releases(events, store, holds.items[i].lock, &search))
        continue;
      NodeId end = search.edges.count ? 0 : NO_ID;
      VEC_EACH (edge, search.edges) {
        VEC_PUSH(locks->released_on[*edge], locks->releases.count);
        end = MAX(end, *edge / 2);
      }
      VEC_PUSH(locks->releases,
               (Release){id, holds.items[i].lock, end, locks->first_release[id], {0}});
      locks->first_release[id] = locks->releases.count - 1;
    }
  }
  VEC_FREE(search.stack);
  VEC_FREE(search.edges);
  free(search.visited_by);
}

// A lock that every store to the cell holds exclusively, apart from the first thread's stores below
// `setup_end`, which every thread has in its views from the start. NO_ID if there is none.
static LockId find_guard(const Events *events, CellId cell, NodeId setup_end) {
  IdList stores = events->facts->cells.items[cell].stores;
  Holds candidates = {0};
  for (uint32_t i = 0; i < stores.count && !candidates.count; i++)
    if (stores.items[i] >= setup_end || events->facts->nodes.items[stores.items[i]].thread)
      candidates = events_holds(events, stores.items[i]);
  for (uint32_t k = 0; k < candidates.count; k++) {
    bool guards = true;
    for (uint32_t i = 0; i < stores.count && guards; i++) {
      const Hold *hold = events_hold(events, stores.items[i], candidates.items[k].lock);
      guards = (hold && !hold->shared) ||
               (stores.items[i] < setup_end && !events->facts->nodes.items[stores.items[i]].thread);
    }
    if (guards)
      return candidates.items[k].lock;
  }
  return NO_ID;
}

// A join, or the end of a loop that joins every instance of a thread.
static bool is_join(const FactsNode *node) {
  return node->op == NODE_JOIN || facts_joins_all(node);
}

static bool writers_have_ended(const Order *order, const LockGuard *guard, NodeId node) {
  const Facts *facts = order->facts;
  VEC_EACH (cell, guard->cells) {
    IdList stores = facts->cells.items[*cell].stores;
    for (uint32_t i = 0; i < stores.count; i++) {
      ThreadId writer = facts->nodes.items[stores.items[i]].thread;
      if (writer && !order_is_over(order, writer, node))
        return false;
    }
  }
  return true;
}

static NodeId find_quiet_join(const Order *order, const LockGuard *guard) {
  const Facts *facts = order->facts;
  for (NodeId id = facts->threads.items[0].entry; id < facts->threads.items[0].end; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    if (is_join(node) && node->next[0] != NO_ID && writers_have_ended(order, guard, node->next[0]))
      return id;
  }
  return NO_ID;
}

static void plan_guards(Analysis *analysis) {
  const Facts *facts = analysis->facts;
  Locks *locks = &analysis->locks;
  NodeId setup_end = facts->threads.items[0].end;
  for (ThreadId thread = 1; thread < facts->threads.count; thread++)
    if (analysis->order.starts[thread].thread == 0)
      setup_end = MIN(setup_end, analysis->order.starts[thread].floor);
  locks->guards = ALLOC(LockId, facts->cells.count);
  locks->guarded = ALLOC(LockGuard, facts->locks.count + 1);
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    bool has_view = facts->cells.items[cell].single && facts->cells.items[cell].shared;
    locks->guards[cell] = has_view ? find_guard(&analysis->order.events, cell, setup_end) : NO_ID;
    if (locks->guards[cell] != NO_ID)
      VEC_PUSH(locks->guarded[locks->guards[cell]].cells, cell);
  }
  for (LockGuard *guard = locks->guarded; guard <= &locks->guarded[facts->locks.count]; guard++)
    guard->quiet = guard->cells.count ? find_quiet_join(&analysis->order, guard) : NO_ID;
}

void locks_init(Analysis *analysis) {
  analysis->locks = (Locks){.first_release = ALLOC(uint32_t, analysis->order.events.all.count),
                            .released_on = ALLOC(IdVec, (size_t)2 * analysis->facts->nodes.count)};
  plan_releases(analysis);
  // Refreshing views from an invariant would lose track of their sources.
  if (analysis->strategy.domain->relational && analysis->strategy.partitions == 1)
    plan_guards(analysis);
}

void locks_reset(Analysis *analysis) {
  for (LockId lock = 0; analysis->locks.guarded && lock <= analysis->facts->locks.count; lock++) {
    LockGuard *guard = &analysis->locks.guarded[lock];
    analysis->strategy.domain->release(guard->invariant);
    guard->invariant = NULL;
    guard->growths = 0;
  }
}

void locks_free(Analysis *analysis) {
  Locks *locks = &analysis->locks;
  locks_reset(analysis);
  for (LockId lock = 0; locks->guarded && lock <= analysis->facts->locks.count; lock++)
    VEC_FREE(locks->guarded[lock].cells);
  for (size_t edge = 0; edge < (size_t)2 * analysis->facts->nodes.count; edge++)
    VEC_FREE(locks->released_on[edge]);
  VEC_EACH (release, locks->releases)
    VEC_FREE(release->outlet);
  VEC_FREE(locks->releases);
  free(locks->first_release);
  free(locks->released_on);
  free(locks->guards);
  free(locks->guarded);
}

// If the store is still the latest in memory, the view holds its value. If it is not, nobody who
// takes the lock from now on can read it.
static void publish_release(Analysis *analysis, const Partitions *state, NodeId node,
                            Release *release) {
  const Facts *facts = analysis->facts;
  const Domain *domain = analysis->strategy.domain;
  CellId cell = analysis->order.events.all.items[release->store].cell;
  DomainVar view = transfer_cell(facts, cell);
  Interval stored = outlet_values(&analysis->outlets[release->store], domain_var_width(view));
  uint32_t code = source_code(&analysis->order.events, release->store, false);
  NodeOp op = facts->nodes.items[node].op;
  bool split = analysis->cells[cell].split;
  bool is_barrier = op == NODE_UNLOCK || op == NODE_ATOMIC_END || op == NODE_EXIT;
  VEC_EACH (partition, *state) {
    if (split &&
        !interval_contains(domain->bounds(partition->values, source_var(facts, cell)), code))
      continue;
    HistoryId causes = split && is_barrier
                           ? analysis_causes(analysis, partition->history, node, NO_ID)
                           : HISTORY_EMPTY;
    analysis_offer(analysis, &release->outlet, cell, causes,
                   interval_meet(stored, domain->bounds(partition->values, view)));
  }
}

typedef struct GuardFilter {
  const Analysis *analysis;
  LockId lock;
} GuardFilter;

static bool is_guarded(void *context, DomainVar var) {
  const GuardFilter *filter = context;
  uint32_t index = domain_var_index(var);
  return index < filter->analysis->facts->cells.count &&
         filter->analysis->locks.guards[index] == filter->lock;
}

static void publish_invariant(Analysis *analysis, const Partitions *state, LockId lock) {
  const Domain *domain = analysis->strategy.domain;
  LockGuard *guard = &analysis->locks.guarded[lock];
  if (!guard->cells.count)
    return;
  DomainState *left = partitions_hull(&analysis->partitioner, state);
  domain->project(left, is_guarded, &(GuardFilter){analysis, lock});
  if (!guard->invariant || !domain->includes(guard->invariant, left)) {
    guard->growths += guard->grown_at != analysis->policy.clock;
    guard->grown_at = analysis->policy.clock;
    if (!guard->invariant)
      guard->invariant = domain->copy(left);
    else if (guard->growths <= analysis->policy.joining_growths)
      domain->join(guard->invariant, left);
    else
      domain->widen(guard->invariant, left, outlet_thresholds(&analysis->policy, guard->growths));
    analysis->changed = true;
    VEC_EACH (cell, guard->cells)
      analysis->cells[*cell].changed_at = analysis->policy.clock;
  }
  domain->release(left);
}

// The guarded cells are as the latest release left them. If that was another thread's, the
// invariant has it, and each cell holds what a load could see. If not, the views are still right.
static void refresh_guarded(Analysis *analysis, Partitions *state, NodeId node,
                            const LockGuard *guard) {
  const Domain *domain = analysis->strategy.domain;
  if (!guard->invariant)
    return;
  VEC_EACH (partition, *state) {
    DomainState *taken = domain->copy(partition->values);
    bool disturbed = false;
    VEC_EACH (cell, guard->cells) {
      DomainVar view = transfer_cell(analysis->facts, *cell);
      Reader reader = {node, *cell, NO_ID};
      Interval news = visible_values(analysis, &reader, interval_empty(domain_var_width(view)));
      if (!interval_is_empty(news)) // else it keeps its value, and its relations
        domain->set(taken, view, interval_join(news, domain->bounds(partition->values, view)));
      disturbed |= !interval_is_empty(news);
    }
    if (disturbed) {
      domain->meet(taken, guard->invariant);
      domain->join(partition->values, taken);
    }
    domain->release(taken);
  }
}

static void cross_guards(Analysis *analysis, Partitions *state, NodeId node, NodeId next,
                         bool publish) {
  const Events *events = &analysis->order.events;
  const LockGuard *guarded = analysis->locks.guarded;
  Holds before = events_holds(events, node);
  for (uint32_t i = 0; i < before.count && publish; i++)
    if (next == NO_ID || !events_hold(events, next, before.items[i].lock))
      publish_invariant(analysis, state, before.items[i].lock);
  if (next == NO_ID)
    return;
  Holds after = events_holds(events, next);
  for (uint32_t i = 0; i < after.count; i++)
    if (!events_hold(events, node, after.items[i].lock))
      refresh_guarded(analysis, state, next, &guarded[after.items[i].lock]);
  // Once the other writers have ended, it is as if the first thread held the lock for good.
  for (LockId lock = 0; is_join(&analysis->facts->nodes.items[node]) && lock <= events->atomic;
       lock++)
    if (guarded[lock].quiet == node)
      refresh_guarded(analysis, state, next, &guarded[lock]);
}

void locks_cross(Analysis *analysis, Partitions *state, NodeId node, unsigned edge, bool publish) {
  Locks *locks = &analysis->locks;
  for (uint32_t i = 0; publish && i < analysis->peers.count; i++) {
    NodeId own = analysis_peer_node(analysis, node, analysis->peers.items[i]);
    VEC_EACH (release, locks->released_on[(2 * own) + edge])
      publish_release(analysis, state, own, &locks->releases.items[*release]);
  }
  if (locks->guards)
    cross_guards(analysis, state, node, analysis->facts->nodes.items[node].next[edge], publish);
}

bool locks_view_is_current(const Analysis *analysis, NodeId node, CellId cell) {
  LockId lock = analysis->locks.guards ? analysis->locks.guards[cell] : NO_ID;
  if (lock == NO_ID)
    return false;
  NodeId quiet = analysis->locks.guarded[lock].quiet;
  return events_hold(&analysis->order.events, node, lock) ||
         (quiet != NO_ID && quiet != node && !analysis->facts->nodes.items[node].thread &&
          facts_dominates(analysis->facts, quiet, node));
}
