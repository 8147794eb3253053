// Finds the cuts, what is live at each node, and which threads a failure has to wait for.
#include "explore/lockstep/layout.h"

#include "base/bits.h"

#include <string.h>

const char *layout_refusal(const Facts *facts) {
  VEC_EACH (thread, facts->threads)
    if (thread->many)
      return "threads are created without a fixed number";
  VEC_EACH (node, facts->nodes)
    if (node->op == NODE_JOIN && node->id == NO_ID)
      return "it is not certain which thread a join waits for";
  if (facts->threads.count > LAYOUT_MOST_THREADS || facts->nodes.count > LAYOUT_MOST_NODES ||
      facts->cells.count > LAYOUT_MOST_NODES)
    return "the program has too many threads or statements";
  return facts->program->unbounded_integers ? "the program's integers are unbounded" : NULL;
}

static bool is_contended(const Facts *facts, NodeId id, CellId cell) {
  const FactsCell *source = &facts->cells.items[cell];
  return facts_may_meet_any(facts, id, source->stores) ||
         (facts_writes(&facts->nodes.items[id]) && facts_may_meet_any(facts, id, source->loads));
}

// A clobber takes many steps, which others may see one by one.
static void shape_cells(Layout *layout) {
  const Facts *facts = layout->facts;
  for (CellId id = 0; id < facts->cells.count; id++) {
    const FactsCell *cell = &facts->cells.items[id];
    bool followed = cell->single || facts->objects.items[cell->place.object].single;
    for (const NodeId *store = cell->stores.items; store < cell->stores.items + cell->stores.count;
         store++)
      followed &= facts->nodes.items[*store].op != NODE_CLOBBER || !is_contended(facts, *store, id);
    layout->quantities[id].shape = !followed      ? SHAPE_UNKNOWN
                                   : cell->single ? SHAPE_NUMBER
                                                  : SHAPE_ARRAY;
  }
}

static bool is_visible(const Layout *layout, NodeId id) {
  const FactsNode *node = layout_node(layout, id);
  if (!facts_reads(node) && !facts_writes(node))
    return node->op == NODE_LOCK || node->op == NODE_TRYLOCK || node->op == NODE_ATOMIC_BEGIN ||
           node->op == NODE_SPAWN || node->op == NODE_JOIN;
  for (uint32_t i = 0; i < node->access->target_count; i++) {
    CellId cell = node->access->targets[i].cell;
    if (layout->quantities[cell].shape != SHAPE_UNKNOWN && is_contended(layout->facts, id, cell))
      return true;
  }
  return false;
}

// A cut inside an atomic section only adds interleavings.
static void find_cuts(Layout *layout) {
  uint32_t count = layout->facts->nodes.count;
  bool *committed = ALLOC(bool, count); // the step may have done something that others can notice
  for (NodeId id = 0; id < count; id++) {
    const FactsNode *node = layout_node(layout, id);
    bool visible = is_visible(layout, id);
    layout->cuts[id] = !node->previous.count || node->loop_end != NO_ID || node->op == NODE_SPAWN ||
                       node->op == NODE_JOIN || (visible && committed[id] && !node->atomic);
    layout->loops_talk |=
        node->loop != NO_ID && (node->op == NODE_LOCK || (visible && facts_writes(node)));
    bool after = visible || node->op == NODE_UNLOCK || (committed[id] && !layout->cuts[id]);
    for (unsigned edge = 0; edge < 2; edge++)
      if (node->next[edge] != NO_ID)
        committed[node->next[edge]] |= after;
  }
  free(committed);
}

void layout_effects(const Layout *layout, NodeId id, uint64_t *reads, uint64_t *writes) {
  const FactsNode *node = layout_node(layout, id);
  VarId used[4];
  for (unsigned i = facts_uses(node, used); i-- > 0;)
    bits_add(reads, layout_var(layout, used[i]));
  if (node->dst != NO_ID)
    bits_add(writes, layout_var(layout, node->dst));
  for (uint32_t i = 0; facts_is_access(node) && i < node->access->target_count; i++) {
    CellId cell = node->access->targets[i].cell;
    if (layout->quantities[cell].shape != SHAPE_UNKNOWN && facts_reads(node))
      bits_add(reads, cell);
    if (layout->quantities[cell].shape != SHAPE_UNKNOWN && facts_writes(node))
      bits_add(writes, cell);
  }
  for (unsigned edge = 0; edge < 2; edge++) {
    NodeId next = node->next[edge];
    if (next == NO_ID || layout_node(layout, next)->held == node->held)
      continue;
    for (LockId lock = 0; lock < layout->facts->locks.count; lock++)
      if (layout_holds(layout, id, lock) != layout_holds(layout, next, lock)) {
        bits_add(reads, layout_lock(layout, lock));
        bits_add(writes, layout_lock(layout, lock));
      }
  }
}

// A cell counts as live until the thread's last load of it.
static void find_live(Layout *layout) {
  const Facts *facts = layout->facts;
  size_t words = layout->words;
  uint64_t *row = ALLOC(uint64_t, 2 * words), *writes = row + words;
  for (bool changed = true; changed;) {
    changed = false;
    for (NodeId id = facts->nodes.count; id-- > 0;) {
      const FactsNode *node = layout_node(layout, id);
      memset(row, 0, words * sizeof *row);
      for (unsigned edge = 0; edge < 2; edge++)
        if (node->next[edge] != NO_ID)
          bits_unite(row, layout_live(layout, node->next[edge]), words);
      if (node->op == NODE_SPAWN)
        bits_unite(row, layout_live(layout, facts->threads.items[node->id].entry), words);
      if (node->dst != NO_ID)
        bits_remove(row, layout_var(layout, node->dst));
      layout_effects(layout, id, row, writes);
      changed |= bits_unite(layout->live + id * words, row, words);
    }
  }
  free(row);
}

static void find_awaited(Layout *layout) {
  const Facts *facts = layout->facts;
  for (ThreadId thread = 0; thread < facts->threads.count; thread++) {
    layout->awaited[thread] = true;
    layout->last_failure[thread] = NO_ID;
  }
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    if (!layout_fails(layout, id))
      continue;
    ThreadId own = layout_node(layout, id)->thread;
    layout->last_failure[own] = id;
    for (ThreadId thread = 0; thread < facts->threads.count; thread++)
      layout->awaited[thread] &= thread == own || facts_has_ended(facts, id, thread);
  }
}

Layout *layout_new(const Facts *facts) {
  Layout *layout = ALLOC(Layout, 1);
  layout->facts = facts;
  layout->count = layout_var(layout, facts->vars.count);
  layout->words = bits_words((size_t)layout->count + 1);
  layout->quantities = ARENA_NEW(&layout->arena, Quantity, layout->count);
  layout->cuts = ARENA_NEW(&layout->arena, bool, facts->nodes.count);
  layout->live = arena_alloc(&layout->arena, facts->nodes.count, layout->words * sizeof(uint64_t));
  shape_cells(layout);
  layout_classify(layout);
  find_cuts(layout);
  find_live(layout);
  find_awaited(layout);
  return layout;
}

void layout_free(Layout *layout) {
  arena_free(&layout->arena);
  free(layout);
}
