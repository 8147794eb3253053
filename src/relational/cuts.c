// Cutting threads into steps, by Lipton's "Reduction: A Method of Proving Properties of Parallel
// Programs".
//
// Taking a lock or joining can be moved later in an execution, and giving a lock up, spawning or
// ending can be moved earlier. An access that conflicts with nothing that may run beside it moves
// both ways. So a run of nodes can be made contiguous if it has at most one conflicting access or
// atomic section, its commit, with only the first kind before and only the second kind after. A
// critical section that touches only what its lock guards thus becomes one step, and what holds
// between steps is the lock's invariant.
//
// A step that never ends has no effect in the analysis. That is sound only while other threads can
// have seen nothing of it, so once it has published something it is cut before anything that may
// block.
#include "relational/scheme.h"

#include <string.h>

typedef enum Stage { STAGE_BEFORE_COMMIT, STAGE_HAS_READ, STAGE_HAS_PUBLISHED } Stage;

// A cell with more pairs of accesses than this is taken to conflict everywhere.
enum { MAX_PAIRS = 4000000 };

static void find_conflicts(Scheme *scheme, CellId id, bool by_line) {
  const Facts *facts = scheme->facts;
  const FactsCell *cell = &facts->cells.items[id];
  bool crowded =
      (uint64_t)cell->stores.count * (cell->loads.count + cell->stores.count) > MAX_PAIRS;
  uint32_t writers = 0;
  scheme->writer[id] = NO_ID;
  if (!cell->shared)
    return;
  for (const NodeId *load = cell->loads.items; load < cell->loads.items + cell->loads.count; load++)
    if (crowded || facts_may_meet_any(facts, *load, cell->stores))
      scheme->traits[*load] |= TRAIT_CONFLICTS;
  for (uint32_t i = 0; i < cell->stores.count; i++) {
    NodeId store = cell->stores.items[i];
    bool conflicts = crowded || facts_may_meet_any(facts, store, cell->loads) ||
                     facts_may_meet_any(facts, store, cell->stores);
    if (conflicts || by_line)
      scheme->traits[store] |= TRAIT_CONFLICTS;
    ThreadId thread = scheme_node(scheme, store)->thread;
    if (conflicts && thread != scheme->writer[id])
      scheme->writer[id] = writers++ ? NO_ID : thread;
  }
}

static bool may_block(const FactsNode *node) {
  if (node->op == NODE_BINARY || node->op == NODE_RMW)
    return node->no_overflow || (node->sub >= IR_UDIV && node->sub <= IR_ASHR);
  return node->op == NODE_ASSUME || node->op > NODE_EXIT;
}

static bool waits_for_lock(const FactsNode *node) {
  return node->op == NODE_LOCK || node->op == NODE_TRYLOCK;
}

static bool needs_cut(const Scheme *scheme, NodeId id, Stage stage) {
  const FactsNode *node = scheme_node(scheme, id);
  bool conflicts = scheme->traits[id] & TRAIT_CONFLICTS;
  if (node->op == NODE_JOIN)
    return true;
  if (node->atomic)
    return false;
  // A suspect starts a step so that the state there can tell which element it touches.
  if ((scheme->traits[id] & TRAIT_SUSPECT) && node->access && node->access->index.kind == IR_REG)
    return true;
  if (node->loop_end != NO_ID || (scheme->traits[id] & TRAIT_LINE) ||
      (conflicts && node->op == NODE_CLOBBER))
    return true;
  return stage != STAGE_BEFORE_COMMIT &&
         (conflicts || waits_for_lock(node) || node->op == NODE_ATOMIC_BEGIN ||
          (stage == STAGE_HAS_PUBLISHED && may_block(node)));
}

static Stage stage_after(const Scheme *scheme, NodeId id, Stage stage) {
  const FactsNode *node = scheme_node(scheme, id);
  // Stages are not carried round a loop, so one inside an atomic section is assumed to publish.
  if (node->op == NODE_UNLOCK || (node->atomic && node->loop_end != NO_ID))
    return STAGE_HAS_PUBLISHED;
  // A lock taken in an atomic section cannot be moved out of it, so it counts as the commit.
  if (node->atomic && waits_for_lock(node))
    return MAX(stage, STAGE_HAS_READ);
  if (!(scheme->traits[id] & TRAIT_CONFLICTS))
    return stage;
  return facts_writes(node) ? STAGE_HAS_PUBLISHED : MAX(stage, STAGE_HAS_READ);
}

static bool starts_line(const Scheme *scheme, const FactsNode *node) {
  IrLoc loc = node->inst->loc;
  for (uint32_t i = 0; i < node->previous.count && loc.line; i++) {
    const FactsNode *previous = scheme_node(scheme, node->previous.items[i]);
    if (previous->inst->loc.line != loc.line || previous->inst->loc.file != loc.file ||
        !previous->previous.count)
      return true;
  }
  return false;
}

static void place_cuts(Scheme *scheme, bool by_line) {
  const Facts *facts = scheme->facts;
  uint8_t *stages = ALLOC(uint8_t, facts->nodes.count);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = scheme_node(scheme, id);
    if (by_line && starts_line(scheme, node))
      scheme->traits[id] |= TRAIT_LINE;
    if (!node->previous.count || needs_cut(scheme, id, stages[id]))
      scheme->traits[id] |= TRAIT_CUT;
    Stage stage = scheme->traits[id] & TRAIT_CUT ? STAGE_BEFORE_COMMIT : stages[id];
    for (unsigned edge = 0; edge < 2; edge++) {
      NodeId next = node->next[edge];
      if (next == NO_ID)
        continue;
      stages[next] = (uint8_t)MAX(stages[next], stage_after(scheme, id, stage));
      if (node->op == NODE_SPAWN)
        scheme->traits[next] |= TRAIT_CUT;
    }
  }
  free(stages);
}

static void describe_steps(Scheme *scheme) {
  for (NodeId id = scheme->facts->nodes.count; id-- > 0;) {
    const FactsNode *node = scheme_node(scheme, id);
    uint8_t *traits = &scheme->traits[id];
    if ((*traits & TRAIT_CONFLICTS) || waits_for_lock(node))
      *traits |= TRAIT_VISIBLE;
    if (may_block(node))
      *traits |= TRAIT_MAY_STALL;
    for (unsigned edge = 0; edge < 2; edge++) {
      NodeId next = node->next[edge];
      if (next <= id)
        *traits |=
            scheme->traits[next] & TRAIT_CUT ? TRAIT_MAY_STALL : TRAIT_MAY_STALL | TRAIT_VISIBLE;
      else if (next != NO_ID && !(scheme->traits[next] & TRAIT_CUT))
        *traits |= scheme->traits[next] & (TRAIT_VISIBLE | TRAIT_MAY_STALL);
    }
    for (uint32_t i = 0; i < node->held->count && (*traits & TRAIT_CUT); i++)
      scheme->lock_has_ghost[node->held->holds[i].lock] |= !node->held->holds[i].shared;
    if (node->op == NODE_JOIN && node->id != NO_ID)
      scheme->joined[node->id] = true;
  }
}

static void number_labels(Scheme *scheme) {
  VEC_EACH (thread, scheme->facts->threads) {
    uint32_t count = 0;
    for (NodeId id = thread->entry + 1; id < thread->end && !thread->many; id++) {
      const FactsNode *node = scheme_node(scheme, id);
      bool is_label = node->op == NODE_FENCE && node->inst->note && !strcmp(node->inst->note, "@");
      scheme->labels[id] = is_label ? ++count : scheme->labels[node->dominator];
      scheme->has_labels |= is_label;
    }
  }
}

void scheme_cut(Scheme *scheme, const SchemeRequest *request) {
  const Facts *facts = scheme->facts;
  scheme->traits = ARENA_NEW(&scheme->arena, uint8_t, facts->nodes.count);
  scheme->labels = ARENA_NEW(&scheme->arena, uint32_t, facts->nodes.count);
  scheme->lock_has_ghost = ARENA_NEW(&scheme->arena, bool, facts->locks.count);
  scheme->joined = ARENA_NEW(&scheme->arena, bool, facts->threads.count);
  scheme->writer = ARENA_NEW(&scheme->arena, ThreadId, facts->cells.count);
  for (uint32_t i = 0; i < request->suspects.count; i++)
    scheme->traits[request->suspects.items[i]] |= TRAIT_SUSPECT | TRAIT_CONFLICTS;
  for (CellId cell = 0; cell < facts->cells.count; cell++)
    find_conflicts(scheme, cell, request->by_line);
  place_cuts(scheme, request->by_line);
  describe_steps(scheme);
  number_labels(scheme);
}
