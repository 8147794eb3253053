// The recursive iteration strategy, with an explicit stack of the loops that are being solved.
//
// States live on edges and at the heads of loops. A node's state is joined afresh from its edges on
// every visit, so what an early pass got wrong does not linger.
#include "facts/fixpoint.h"

#include "base/sort.h"

enum {
  JOINING_PASSES = 1,   // before widening starts
  THRESHOLD_PASSES = 8, // before bounds are given up at once
  NARROWING_PASSES = 2,
  // In a long loop a pass costs much, and the next threshold is rarely the one that matters.
  LONG_LOOP = 256,
  LONG_THRESHOLD_PASSES = 2,
  MOST_PASSES = 10000, // no lawful widening takes this long
};

typedef struct Loop {
  NodeId head;
  FixpointState *entering; // the join of the forward edges to the head
  uint32_t widenings, narrowings;
  bool final;
} Loop;

typedef struct Slot {
  FixpointState *out[2];
  FixpointState *head;
  Thresholds thresholds; // of a head, once needed
} Slot;

typedef struct Solver {
  const FactsNode *nodes;
  const Facts *facts;
  const FixpointClient *client;
  NodeId entry;
  Slot *slots; // by node, from the entry on
  VEC(Loop) loops;
  FixpointStatus status;
  bool uncovered; // a recheck has failed
} Solver;

Thresholds fixpoint_thresholds(const Facts *facts, NodeId first, NodeId end) {
  VEC(int64_t) values = {0};
  VEC_PUSH(values, 0);
  for (NodeId id = first; id < end; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    if (node->op != NODE_COMPARE && node->op != NODE_ASSUME && node->op != NODE_BRANCH)
      continue;
    const IrOperand *bound = node->a.kind == IR_CONST ? &node->a : &node->b;
    if (bound->kind != IR_CONST || bound->width == 1)
      continue;
    int64_t value = ir_signed(bound->value, bound->width);
    VEC_PUSH(values, value);
    VEC_PUSH(values, value - (value > INT64_MIN));
    VEC_PUSH(values, value + (value < INT64_MAX));
  }
  VEC_SORT(values, sort_compare_signed);
  uint32_t count = 1;
  for (uint32_t i = 1; i < values.count; i++)
    if (values.items[i] != values.items[count - 1])
      values.items[count++] = values.items[i];
  return (Thresholds){values.items, count};
}

static Slot *slot_of(const Solver *solver, NodeId node) {
  return &solver->slots[node - solver->entry];
}

static FixpointState *copied(const Solver *solver, const FixpointState *state) {
  return state ? solver->client->copy(solver->client->context, state) : NULL;
}

static void clear(const Solver *solver, FixpointState **state) {
  if (*state)
    solver->client->release(solver->client->context, *state);
  *state = NULL;
}

static bool covers(const Solver *solver, const FixpointState *whole, const FixpointState *part) {
  return !part || (whole && solver->client->includes(solver->client->context, whole, part));
}

static void absorb(const Solver *solver, FixpointState **state, const FixpointState *other) {
  if (*state && other)
    solver->client->join(solver->client->context, *state, other);
  else if (other)
    *state = copied(solver, other);
}

// Joins the edges to `node` that go backward, or else those that go forward. An edge is used up
// unless it comes from before the current loop, whose next pass will need it again.
static FixpointState *gather(const Solver *solver, NodeId node, bool backward) {
  NodeId recomputed = solver->loops.count ? VEC_LAST(solver->loops).head : solver->entry;
  FixpointState *state = NULL;
  IdList previous = solver->nodes[node].previous;
  for (uint32_t i = 0; i < previous.count; i++) {
    NodeId from = previous.items[i];
    for (unsigned k = 0; k < 2 && (from >= node) == backward; k++) {
      FixpointState **edge = &slot_of(solver, from)->out[k];
      if (solver->nodes[from].next[k] != node)
        continue;
      if (from < recomputed) {
        absorb(solver, &state, *edge);
      } else if (state) {
        absorb(solver, &state, *edge);
        clear(solver, edge);
      } else {
        state = *edge;
        *edge = NULL;
      }
    }
  }
  return state;
}

static bool in_final_pass(const Solver *solver) {
  return !solver->loops.count || VEC_LAST(solver->loops).final;
}

static void visit(const Solver *solver, NodeId node, FixpointState *state) {
  Slot *slot = slot_of(solver, node);
  clear(solver, &slot->out[0]);
  clear(solver, &slot->out[1]);
  if (state)
    solver->client->transfer(solver->client->context, node, state, slot->out,
                             in_final_pass(solver));
}

// Starting every inner loop afresh costs time exponential in the depth. So only the outermost
// loops, and the short ones just inside them, do that and are narrowed. The rest resume where they
// stopped.
static void enter_loop(Solver *solver, NodeId head) {
  bool restarts = !solver->loops.count ||
                  (solver->loops.count == 1 && solver->nodes[head].loop_end - head <= LONG_LOOP);
  Loop loop = {.head = head, .entering = gather(solver, head, false)};
  FixpointState **state = &slot_of(solver, head)->head;
  loop.final = solver->loops.count && in_final_pass(solver);
  if (!loop.final && restarts)
    clear(solver, state);
  if (!loop.final && !covers(solver, *state, loop.entering))
    absorb(solver, state, loop.entering);
  if (!restarts)
    loop.narrowings = NARROWING_PASSES;
  VEC_PUSH(solver->loops, loop);
}

static void widen(Solver *solver, Loop *loop, const FixpointState *next) {
  Slot *slot = slot_of(solver, loop->head);
  if (loop->narrowings)
    loop->narrowings = NARROWING_PASSES; // narrowing went too far: it is not tried again
  if (++loop->widenings > MOST_PASSES)
    solver->status = FIXPOINT_UNSTABLE;
  if (!slot->head || loop->widenings <= JOINING_PASSES) {
    absorb(solver, &slot->head, next);
    return;
  }
  NodeId end = solver->nodes[loop->head].loop_end;
  uint32_t passes = end - loop->head > LONG_LOOP ? LONG_THRESHOLD_PASSES : THRESHOLD_PASSES;
  if (!slot->thresholds.values)
    slot->thresholds = fixpoint_thresholds(solver->facts, loop->head, end);
  solver->client->widen(solver->client->context, slot->head, next,
                        loop->widenings <= passes ? &slot->thresholds : NULL);
}

// Narrows a stable head, given the state that comes back to it; false if there is nothing to gain.
static bool narrow(const Solver *solver, Loop *loop, FixpointState **returning) {
  FixpointState *state = slot_of(solver, loop->head)->head;
  if (loop->widenings <= JOINING_PASSES || loop->narrowings == NARROWING_PASSES)
    return false;
  absorb(solver, returning, loop->entering);
  if (!*returning || covers(solver, *returning, state))
    return false;
  loop->narrowings++;
  solver->client->narrow(solver->client->context, state, *returning);
  return true;
}

// Ends a pass over the current loop; true if another must follow.
static bool end_pass(Solver *solver) {
  Loop *loop = &VEC_LAST(solver->loops);
  const FixpointState *state = slot_of(solver, loop->head)->head;
  FixpointState *returning = gather(solver, loop->head, true);
  bool entered = covers(solver, state, loop->entering);
  bool stable = entered && covers(solver, state, returning);
  bool again = !loop->final;
  if (loop->final) {
    solver->uncovered |= !stable;
  } else if (!stable) {
    widen(solver, loop, entered ? returning : loop->entering);
  } else if (!narrow(solver, loop, &returning)) {
    // An inner loop's final pass is part of the outermost one's.
    again = loop->final = solver->loops.count == 1;
  }
  clear(solver, &returning);
  return again;
}

// Visits `node` and returns the one to visit next.
static NodeId step(Solver *solver, NodeId node) {
  if (solver->nodes[node].loop_end == NO_ID) {
    visit(solver, node, gather(solver, node, false));
  } else {
    if (!solver->loops.count || VEC_LAST(solver->loops).head != node)
      enter_loop(solver, node);
    visit(solver, node, copied(solver, slot_of(solver, node)->head));
  }
  while (solver->loops.count && solver->nodes[VEC_LAST(solver->loops).head].loop_end == node + 1) {
    if (end_pass(solver))
      return VEC_LAST(solver->loops).head;
    clear(solver, &VEC_POP(solver->loops).entering);
  }
  return node + 1;
}

FixpointStatus fixpoint_solve(const Facts *facts, ThreadId thread, const FixpointClient *client,
                              FixpointState *entry, Budget *budget) {
  NodeId first = facts->threads.items[thread].entry, end = facts->threads.items[thread].end;
  Solver solver = {.nodes = facts->nodes.items,
                   .facts = facts,
                   .client = client,
                   .entry = first,
                   .slots = ALLOC(Slot, end - first)};
  visit(&solver, first, entry);
  for (NodeId node = first + 1; node < end && solver.status == FIXPOINT_STABLE;) {
    node = step(&solver, node);
    if (budget_tick(budget))
      solver.status = FIXPOINT_STOPPED;
  }
  VEC_EACH (loop, solver.loops)
    clear(&solver, &loop->entering);
  for (Slot *slot = solver.slots; slot < solver.slots + (end - first); slot++) {
    clear(&solver, &slot->out[0]);
    clear(&solver, &slot->out[1]);
    clear(&solver, &slot->head);
    free((void *)slot->thresholds.values);
  }
  VEC_FREE(solver.loops);
  free(solver.slots);
  return solver.status == FIXPOINT_STABLE && solver.uncovered ? FIXPOINT_UNSTABLE : solver.status;
}
