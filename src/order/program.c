// Program order under a memory model (the dissertation's NoReorder), and the order of threads.
//
// Two accesses of a thread keep their order if the model never relaxes that pair, if every path
// between them has a barrier for it, or if the second depends on the first. The paths from a node
// are summed up in its row: a byte for each later node.
#include "order/program.h"

#include "order/model.h"

enum {
  // The low bits of a row's entry are the barriers on every path to the node.
  ROW_REACHED = 16,
  ROW_DEPENDS = 32, // the node's address or stored value comes from the row's load
  MOST_ROW_BYTES = 32 << 20,
  MOST_DEPENDENTS = 32,
};

// A thread with several creators is ordered only after what the first thread did before them all.
static void find_starts(Order *order) {
  const Facts *facts = order->facts;
  NodeId *floors = ALLOC(NodeId, facts->threads.count);
  for (ThreadId id = 0; id < facts->threads.count; id++)
    floors[id] = NO_ID;
  for (bool changed = true; changed;) {
    changed = false;
    for (ThreadId id = 1; id < facts->threads.count; id++) {
      IdList spawns = facts->threads.items[id].spawns;
      for (uint32_t i = 0; i < spawns.count; i++) {
        ThreadId parent = facts->nodes.items[spawns.items[i]].thread;
        NodeId floor = parent ? floors[parent] : facts_outermost(facts, spawns.items[i]);
        changed |= floor < floors[id];
        floors[id] = MIN(floors[id], floor);
      }
    }
  }
  for (ThreadId id = 0; id < facts->threads.count; id++) {
    const FactsThread *thread = &facts->threads.items[id];
    if (thread->spawns.count == 1 && thread->parent < id) {
      NodeId spawn = thread->spawns.items[0];
      order->starts[id] = (OrderStart){thread->parent, facts_outermost(facts, spawn), spawn};
    } else {
      order->starts[id] = (OrderStart){floors[id] == NO_ID ? NO_ID : 0, floors[id], NO_ID};
    }
  }
  free(floors);
}

static void mark_side_entries(Order *order, NodeId node) {
  const FactsNode *nodes = order->facts->nodes.items;
  for (uint32_t i = 0; i < nodes[node].previous.count; i++)
    for (NodeId head = nodes[node].loop; head != NO_ID && nodes[node].previous.items[i] < head;
         head = nodes[head].loop)
      order->side_entered[head] = true;
}

void order_init(Order *order, const Facts *facts, MemoryModel model) {
  *order = (Order){.facts = facts,
                   .model = model,
                   .starts = ALLOC(OrderStart, facts->threads.count),
                   .exits = ALLOC(NodeId, facts->threads.count),
                   .side_entered = ALLOC(bool, facts->nodes.count),
                   .spawns_below = ALLOC(uint32_t, facts->nodes.count + 1)};
  events_init(&order->events, facts);
  find_starts(order);
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    order->exits[thread] = NO_ID;
  for (NodeId node = 0; node < facts->nodes.count; node++) {
    if (facts->nodes.items[node].op == NODE_EXIT)
      order->exits[facts->nodes.items[node].thread] = node;
    mark_side_entries(order, node);
    order->spawns_below[node + 1] =
        order->spawns_below[node] + (facts->nodes.items[node].op == NODE_SPAWN);
  }
}

static void drop_rows(Order *order) {
  VEC_EACH (row, order->rows)
    VEC_FREE(*row);
  VEC_FREE(order->rows);
  map_free(&order->row_of);
  order->row_bytes = 0;
}

void order_free(Order *order) {
  drop_rows(order);
  events_free(&order->events);
  free(order->starts);
  free(order->exits);
  free(order->side_entered);
  free(order->spawns_below);
}

bool order_is_settled(const Order *order, NodeId node, NodeId position) {
  const FactsNode *info = &order->facts->nodes.items[position];
  if (info->loop == NO_ID && info->loop_end == NO_ID)
    return node <= position;
  return node < facts_outermost(order->facts, position);
}

// The start of the ancestor of `thread` (or of itself) that `creator` starts, or NULL. Another
// instance of a creator may be anywhere, so one that has several orders nothing.
static const OrderStart *start_by(const Order *order, ThreadId creator, ThreadId thread) {
  if (order->facts->threads.items[creator].many)
    return NULL;
  for (; thread != NO_ID && thread > creator; thread = order->starts[thread].thread)
    if (order->starts[thread].thread == creator)
      return &order->starts[thread];
  return NULL;
}

// A thread that is running at neither end could have run in between only if it was started there.
bool order_is_absent(const Order *order, ThreadId thread, NodeId first, NodeId second) {
  const FactsNode *nodes = order->facts->nodes.items;
  if (facts_may_overlap(order->facts, first, thread) ||
      facts_may_overlap(order->facts, second, thread))
    return false;
  NodeId end = second;
  for (NodeId head = second; head != NO_ID && head > first; head = nodes[head].loop)
    end = nodes[head].loop_end == NO_ID ? end : nodes[head].loop_end;
  const OrderStart *start = start_by(order, nodes[first].thread, thread);
  if (start && start->spawn != NO_ID)
    return start->spawn < first || start->spawn >= end;
  return order->spawns_below[first] == order->spawns_below[end];
}

bool order_implies(const Order *order, NodeId node, NodeId cause) {
  const Facts *facts = order->facts;
  ThreadId thread = facts->nodes.items[cause].thread;
  const OrderStart *start = start_by(order, thread, facts->nodes.items[node].thread);
  if (start && start->spawn != NO_ID && cause < start->floor &&
      facts_dominates(facts, cause, start->spawn))
    return true;
  return order->exits[thread] != NO_ID && facts_has_ended(facts, node, thread) &&
         facts_dominates(facts, cause, order->exits[thread]);
}

static ModelBarriers barriers_of(const Order *order, NodeId id) {
  const FactsNode *node = &order->facts->nodes.items[id];
  if (node->op < NODE_LOAD || node->op > NODE_JOIN)
    return (ModelBarriers){0, 0};
  return model_barriers(order->model, node->inst->op, node->inst->order, node->inst->sub);
}

// The entry for `node` in the row that starts at `from`. Back edges are left out: a trail has none,
// except where a loop was entered from the side, and there nothing is claimed.
static uint8_t row_entry(const Order *order, const OrderRow *row, NodeId from, NodeId node) {
  if (order->side_entered[node])
    return ROW_REACHED;
  IdList previous = order->facts->nodes.items[node].previous;
  unsigned reached = 0, barriers = IR_FULL_BARRIER;
  for (uint32_t i = 0; i < previous.count; i++) {
    NodeId source = previous.items[i];
    if (source < from || source >= node || !(row->items[source - from] & ROW_REACHED))
      continue;
    ModelBarriers own = barriers_of(order, source);
    reached = ROW_REACHED;
    barriers &= row->items[source - from] | own.after | (source == from ? 0 : own.before);
  }
  return (uint8_t)(reached ? reached | barriers : 0);
}

static bool is_among(const VarId *vars, uint32_t count, IrOperand operand) {
  return operand.kind == IR_REG && ids_have((IdList){vars, count}, operand.id);
}

// Starts a load's row with the straight code after it, following what is computed from its value.
// A branch on that value holds back every later store, just as a barrier would.
static void follow_dependences(const Order *order, OrderRow *row, NodeId load) {
  const FactsNode *nodes = order->facts->nodes.items;
  VarId vars[MOST_DEPENDENTS] = {nodes[load].dst};
  uint32_t count = 1;
  for (NodeId id = load + 1; nodes[id - 1].next[0] == id && nodes[id - 1].next[1] == NO_ID &&
                             nodes[id].previous.count == 1 && count < MOST_DEPENDENTS;
       id++) {
    const FactsNode *node = &nodes[id];
    // Only a selection's condition is sure to matter.
    bool uses = is_among(vars, count, node->a) ||
                (node->op != NODE_SELECT && is_among(vars, count, node->b));
    uint8_t entry = row_entry(order, row, load, id);
    if (uses && node->op == NODE_BRANCH && node->inst->op == IR_BRANCH)
      entry |= IR_LOAD_STORE;
    if ((uses && node->op == NODE_STORE) ||
        (facts_is_access(node) && is_among(vars, count, node->access->index)))
      entry |= ROW_DEPENDS;
    VEC_PUSH(*row, entry);
    for (uint32_t i = 0; i < count; i++)
      if (vars[i] == node->dst)
        vars[i] = NO_ID;
    if (uses && node->op >= NODE_ASSIGN && node->op <= NODE_SELECT)
      vars[count++] = node->dst;
  }
}

typedef enum Origin {
  FROM_NODE,
  FROM_LOAD, // the node, following dependences on what it loads
  FROM_LOOP, // anywhere in the loop that the node heads
} Origin;

// What lies on the paths from `from` to `to`.
static unsigned paths_between(Order *order, NodeId from, Origin origin, NodeId to) {
  if (order->row_bytes > MOST_ROW_BYTES)
    drop_rows(order);
  uint32_t index = map_get(&order->row_of, map_pair(from, origin));
  if (index == NO_ID) {
    index = order->rows.count;
    map_put(&order->row_of, map_pair(from, origin), index);
    VEC_RESIZE(order->rows, index + 1);
  }
  OrderRow *row = &order->rows.items[index];
  const FactsNode *node = &order->facts->nodes.items[from];
  order->row_bytes -= row->count;
  if (!row->count) {
    for (NodeId id = from; id < (origin == FROM_LOOP ? node->loop_end : from + 1); id++)
      VEC_PUSH(*row, ROW_REACHED);
    if (origin == FROM_LOAD)
      follow_dependences(order, row, from);
  }
  while (from + row->count <= to)
    VEC_PUSH(*row, row_entry(order, row, from, from + row->count));
  order->row_bytes += row->count;
  return row->items[to - from];
}

OrderWithin order_within(Order *order, EventId first, EventId second, bool on_trail) {
  const Facts *facts = order->facts;
  const Event *a = &order->events.all.items[first], *b = &order->events.all.items[second];
  if (a->node == b->node)
    return ORDER_KEPT;
  unsigned pair = a->is_store ? (b->is_store ? IR_STORE_STORE : IR_STORE_LOAD)
                              : (b->is_store ? IR_LOAD_STORE : IR_LOAD_LOAD);
  // Accesses to one cell keep their order too, but a load may be served early from the thread's own
  // store. What is left of that order for loads is the closure's rule of coherence.
  bool kept = !(model_relaxed_pairs(order->model) & pair) || (a->cell == b->cell && b->is_store);
  if (kept && facts_dominates(facts, a->node, b->node))
    return ORDER_KEPT;
  NodeId from = on_trail ? a->node : facts_outermost(facts, a->node);
  Origin origin = FROM_NODE;
  if (!on_trail && facts->nodes.items[from].loop_end != NO_ID)
    origin = FROM_LOOP;
  else if (order->model == MEMORY_RMO && a->certain && facts->nodes.items[from].op == NODE_LOAD)
    origin = FROM_LOAD;
  unsigned paths = paths_between(order, from, origin, b->node);
  if (!(paths & ROW_REACHED))
    return ORDER_EXCLUSIVE;
  // A probe stands before its node's barrier, and nothing depends on it.
  if (b->is_store || b->certain)
    paths |= barriers_of(order, b->node).before;
  else
    paths &= IR_FULL_BARRIER;
  return kept || (paths & (pair | ROW_DEPENDS)) ? ORDER_KEPT : ORDER_RELAXED;
}

// A node that no path from the creation leads to can only run before it.
bool order_before_start(Order *order, NodeId node, ThreadId thread) {
  const Facts *facts = order->facts;
  const OrderStart *start = start_by(order, facts->nodes.items[node].thread, thread);
  if (!start || node < start->floor)
    return start != NULL;
  if (node == start->spawn) // only a probe can stand here
    return order_is_settled(order, node, node);
  if (start->spawn == NO_ID || !order_is_settled(order, start->spawn, node) ||
      facts_dominates(facts, start->spawn, node))
    return false;
  Origin origin = facts->nodes.items[start->floor].loop_end == NO_ID ? FROM_NODE : FROM_LOOP;
  return !(paths_between(order, start->floor, origin, node) & ROW_REACHED);
}

// Its creation is behind for good, and it is not running.
bool order_is_over(const Order *order, ThreadId thread, NodeId node) {
  if (facts_has_ended(order->facts, node, thread))
    return true;
  const OrderStart *start = start_by(order, order->facts->nodes.items[node].thread, thread);
  return start && start->spawn < node && order_is_settled(order, start->spawn, node) &&
         !facts_may_overlap(order->facts, node, thread);
}

bool order_across(Order *order, NodeId first, NodeId second) {
  const FactsNode *nodes = order->facts->nodes.items;
  return order_before_start(order, first, nodes[second].thread) ||
         order_is_over(order, nodes[first].thread, second);
}
