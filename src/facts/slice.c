// Property-directed slices.
//
// Starting from the wanted assertions, a node is kept if a kept node reads what it assigns or
// stores, or if it is a branch that decides which kept node comes next. Everything that orders
// threads is kept. So is every way in which a thread can stop short of something that matters:
// assumptions, halts and loops that wait on cells. Dropping the rest only adds executions.
#include "facts/graph.h"

#include "facts/needs.h"

#include <string.h>

// In `ahead`: no kept node lies ahead, as far as is known yet.
#define NOTHING_AHEAD NO_ID

typedef struct Slicer {
  const Facts *whole;
  Arena arena;
  Needs kept;
  bool *waits;   // of the head of each loop
  NodeId *ahead; // of each node: the first kept node on every path from it
} Slicer;

// Keeps the branches whose two sides lead to different kept nodes.
static void follow_control(Slicer *s) {
  const FactsNode *nodes = s->whole->nodes.items;
  memset(s->ahead, 0xff, s->whole->nodes.count * sizeof *s->ahead);
  for (bool changed = true; changed && !s->kept.pending.count;) {
    changed = false;
    for (NodeId id = s->whole->nodes.count; id--;) {
      NodeId sides[2] = {NOTHING_AHEAD, NOTHING_AHEAD};
      for (unsigned slot = 0; slot < facts_next_count(&nodes[id]); slot++)
        sides[slot] = s->ahead[nodes[id].next[slot]];
      if (sides[0] != sides[1] && MAX(sides[0], sides[1]) != NOTHING_AHEAD)
        needs_add(&s->kept, id);
      NodeId ahead = s->kept.nodes[id] ? id : MIN(sides[0], sides[1]);
      changed |= ahead != s->ahead[id];
      s->ahead[id] = ahead;
    }
  }
}

static bool is_essential(const FactsNode *node, const bool *wanted) {
  if (node->op == NODE_FAIL)
    return wanted[node->id];
  if (facts_is_access(node))
    return node->inst->order > IR_RELAXED;
  return node->op >= NODE_FENCE && node->op != NODE_HALT;
}

// Whether a path on which a kept node lies ahead may end at this node or just after it, or wait
// there. Keeping the head of a loop keeps the branches that decide whether it goes round again.
static bool may_stop_short(const Slicer *s, NodeId id) {
  const FactsNode *node = &s->whole->nodes.items[id];
  if (node->op == NODE_ASSUME || (node->loop_end != NO_ID && s->waits[id]))
    return s->ahead[id] != NOTHING_AHEAD;
  return node->op == NODE_BRANCH && s->ahead[id] != NOTHING_AHEAD &&
         MAX(s->ahead[node->next[0]], s->ahead[node->next[1]]) == NOTHING_AHEAD;
}

// A loop that reads cells may be waiting for them.
static void find_waits(Slicer *s) {
  const FactsNode *nodes = s->whole->nodes.items;
  s->waits = ARENA_NEW(&s->arena, bool, s->whole->nodes.count);
  for (NodeId id = s->whole->nodes.count; id--;) {
    s->waits[id] |= facts_reads(&nodes[id]);
    if (nodes[id].loop != NO_ID)
      s->waits[nodes[id].loop] |= s->waits[id];
  }
}

static void choose_nodes(Slicer *s, const bool *wanted) {
  const Facts *whole = s->whole;
  // An exit matters only if a thread may wait for it, or if it may close an atomic section.
  bool *awaited = ARENA_NEW(&s->arena, bool, whole->threads.count), any_awaited = false;
  for (NodeId id = 0; id < whole->nodes.count; id++) {
    const FactsNode *node = &whole->nodes.items[id];
    if (node->op == NODE_JOIN && node->id == NO_ID)
      any_awaited = true;
    else if (node->op == NODE_JOIN || node->op == NODE_ATOMIC_BEGIN)
      awaited[node->op == NODE_JOIN ? node->id : node->thread] = true;
  }
  for (NodeId id = 0; id < whole->nodes.count; id++) {
    const FactsNode *node = &whole->nodes.items[id];
    if (node->op == NODE_EXIT ? any_awaited || awaited[node->thread]
                              : is_essential(node, wanted) || !node->previous.count)
      needs_add(&s->kept, id);
    // The other side may have the same failure ahead, by going round a loop.
    for (uint32_t i = 0; node->op == NODE_FAIL && wanted[node->id] && i < node->previous.count; i++)
      if (whole->nodes.items[node->previous.items[i]].op == NODE_BRANCH)
        needs_add(&s->kept, node->previous.items[i]);
  }
  find_waits(s);
  while (s->kept.pending.count) {
    needs_follow(&s->kept);
    follow_control(s);
    for (NodeId id = 0; id < whole->nodes.count; id++)
      if (may_stop_short(s, id))
        needs_add(&s->kept, id);
  }
}

// Where nothing that matters lies ahead the thread halts. It might as well never get that far, so
// this takes nothing from the others.
static void cut_node(const Slicer *s, Facts *slice, NodeId id) {
  FactsNode node = slice->nodes.items[id];
  if (node.dst != NO_ID && !s->kept.vars[node.dst])
    node.dst = NO_ID;
  // The head of a loop is kept even if nothing reads what it computes.
  if (node.dst == NO_ID && graph_is_pure(&node))
    graph_erase(&node, 0);
  for (unsigned slot = 0; slot < facts_next_count(&node); slot++) {
    NodeId next = s->ahead[node.next[slot]];
    if (next == NOTHING_AHEAD) {
      FactsNode stop = graph_node(NODE_HALT, node.thread, slice->nodes.items[node.next[slot]].inst);
      stop.origin = slice->nodes.items[node.next[slot]].origin;
      next = graph_add(slice, stop);
    }
    node.next[slot] = next;
  }
  slice->nodes.items[id] = node;
}

Facts *facts_slice(const Facts *whole, const bool *wanted) {
  Slicer s = {.whole = whole};
  needs_init(&s.kept, whole);
  s.ahead = ARENA_NEW(&s.arena, NodeId, whole->nodes.count);
  choose_nodes(&s, wanted);
  Facts *slice = ALLOC(Facts, 1);
  slice->program = whole->program;
  VEC_COPY(slice->nodes, whole->nodes);
  VEC_COPY(slice->vars, whole->vars);
  VEC_COPY(slice->cells, whole->cells);
  VEC_COPY(slice->threads, whole->threads);
  VEC_COPY(slice->locks, whole->locks);
  VEC_COPY(slice->objects, whole->objects);
  for (NodeId id = 0; id < whole->nodes.count; id++)
    if (s.kept.nodes[id])
      cut_node(&s, slice, id);
  graph_finish(slice);
  needs_free(&s.kept);
  arena_free(&s.arena);
  return slice;
}
