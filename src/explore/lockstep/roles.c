// Follows values through copies and additions. A quantity is counted or summed if its value comes
// back to it through an addition.
#include "explore/lockstep/roles.h"

#include "base/bits.h"

#include <string.h>

typedef struct Tracer {
  const Layout *layout;
  NodeId first, end;
  Flow flow;
  uint64_t *later, *earlier; // two rows to work in
  bool only_copies;
} Tracer;

static bool adds(const FactsNode *node) {
  return (node->op == NODE_BINARY || node->op == NODE_RMW) && node->sub <= IR_SUB;
}

static bool carries_value(const FactsNode *node) {
  return adds(node) || node->op == NODE_ASSIGN || node->op == NODE_CAST ||
         node->op == NODE_SELECT || facts_is_access(node);
}

// Adds all that the quantities in the row flow to, or all that flows to them.
static void spread(Tracer *t, uint64_t *row, bool forwards) {
  const IdVec *known = forwards ? &t->flow.from : &t->flow.to;
  const IdVec *found = forwards ? &t->flow.to : &t->flow.from;
  for (bool changed = true; changed;) {
    changed = false;
    for (NodeId i = 0; i < t->end - t->first; i++) {
      const FactsNode *node = layout_node(t->layout, forwards ? t->first + i : t->end - 1 - i);
      if (!carries_value(node) || (t->only_copies && adds(node)))
        continue;
      layout_flow(t->layout, node, &t->flow);
      bool reached = false;
      VEC_EACH (id, *known)
        reached |= bits_has(row, *id);
      for (uint32_t j = 0; reached && j < found->count; j++) {
        QuantityId id = found->items[j];
        changed |= !bits_has(row, id) && t->layout->quantities[id].shape == SHAPE_NUMBER;
        if (t->layout->quantities[id].shape == SHAPE_NUMBER)
          bits_add(row, id);
      }
    }
  }
}

static void set_row(const Tracer *t, uint64_t *row, const IdVec *ids) {
  memset(row, 0, t->layout->words * sizeof *row);
  VEC_EACH (id, *ids)
    bits_add(row, *id);
}

static void add_stride(Role *role, Wide stride) {
  VEC_EACH (known, role->strides)
    if (*known == stride)
      return;
  VEC_PUSH(role->strides, stride);
}

static void trace_addition(Tracer *t, Role *role, const FactsNode *node) {
  layout_flow(t->layout, node, &t->flow);
  set_row(t, t->later, &t->flow.to);
  set_row(t, t->earlier, &t->flow.from);
  spread(t, t->later, true);
  spread(t, t->earlier, false);
  bits_intersect(t->later, t->earlier, t->layout->words);
  IrOperand added = node->op == NODE_RMW || node->a.kind == IR_CONST ? node->a : node->b;
  bool counts = added.kind == IR_CONST;
  bits_unite(counts ? role->counts : role->sums, t->later, t->layout->words);
  if (counts && bits_overlap(t->later, t->later, t->layout->words))
    add_stride(role, (Wide)ir_signed(added.value, added.width) * (node->sub == IR_SUB ? -1 : 1));
}

// Returns its number, or NO_ID if it is not new.
static uint32_t add_element(Role *role, Element element) {
  VEC_EACH (known, role->elements)
    if (memcmp(known, &element, sizeof element) == 0)
      return NO_ID;
  VEC_PUSH(role->elements, element);
  return role->elements.count - 1;
}

// How far a variable is ahead of the counter's value at the start of the round, by the constants
// that the nodes before `at` add on the way to it.
static int32_t find_lead(Tracer *t, NodeId at, QuantityId id) {
  NodeId head = layout_node(t->layout, at)->loop;
  int64_t lead = 0;
  while (head != NO_ID && at-- > head) {
    const FactsNode *node = layout_node(t->layout, at);
    layout_flow(t->layout, node, &t->flow);
    bool defines = false;
    VEC_EACH (to, t->flow.to)
      defines |= *to == id;
    if (!defines)
      continue;
    if (!carries_value(node) || !t->flow.from.count)
      break;
    IrOperand added = node->op == NODE_RMW ? node->a : node->b;
    // An update gives the value from before it.
    if (adds(node) && added.kind == IR_CONST &&
        (node->op != NODE_RMW || id == VEC_LAST(t->flow.to)))
      lead += (int16_t)ir_signed(added.value, added.width) * (node->sub == IR_SUB ? -1 : 1);
    id = node->op == NODE_STORE || node->op == NODE_BINARY ? t->flow.from.items[0]
                                                           : VEC_LAST(t->flow.from);
  }
  return (int16_t)lead;
}

static void trace_picks(Tracer *t, Role *role, uint32_t element) {
  size_t words = t->layout->words;
  memset(t->later, 0, words * sizeof *t->later);
  bits_add(t->later, role->elements.items[element].array);
  t->only_copies = true;
  spread(t, t->later, true);
  t->only_copies = false;
  BITS_EACH (keeper, t->later, words)
    if (t->layout->quantities[keeper].shape == SHAPE_NUMBER)
      VEC_PUSH(role->picks, (Pick){element, keeper});
}

static void trace_index(Tracer *t, Role *role, NodeId id) {
  const FactsAccess *access = layout_node(t->layout, id)->access;
  const Layout *layout = t->layout;
  if (access->target_count != 1 || access->place_count != 1 ||
      layout->quantities[access->targets[0].cell].shape != SHAPE_ARRAY)
    return;
  CellId array = access->targets[0].cell;
  if (access->index.kind != IR_REG) {
    if (!access->places[0].stride)
      add_element(role, (Element){array, NO_ID, access->places[0].first, 0});
    return;
  }
  if (!access->index_scale)
    return;
  memset(t->earlier, 0, layout->words * sizeof *t->earlier);
  bits_add(t->earlier, layout_var(layout, access->index.id));
  spread(t, t->earlier, false);
  bits_intersect(t->earlier, role->counts, layout->words);
  int64_t lead = find_lead(t, id, layout_var(layout, access->index.id));
  int64_t base = access->index_base + lead * access->index_scale;
  BITS_EACH (counter, t->earlier, layout->words) {
    uint32_t element =
        add_element(role, (Element){array, counter, (int32_t)base, access->index_scale});
    if (element != NO_ID)
      trace_picks(t, role, element);
  }
}

void role_init(Role *role, Arena *arena, const Layout *layout, NodeId first, NodeId end) {
  size_t words = layout->words;
  uint64_t *rows = ARENA_NEW(arena, uint64_t, 6 * words);
  *role = (Role){rows, rows + words, rows + 2 * words, .sums = rows + 3 * words};
  Tracer t = {layout, first, end, .later = rows + 4 * words, .earlier = rows + 5 * words};
  for (NodeId id = first; id < end; id++) {
    layout_effects(layout, id, role->reads, role->writes);
    if (adds(layout_node(layout, id)))
      trace_addition(&t, role, layout_node(layout, id));
  }
  for (NodeId id = first; id < end; id++)
    if (facts_is_access(layout_node(layout, id)))
      trace_index(&t, role, id);
  VEC_FREE(t.flow.from);
  VEC_FREE(t.flow.to);
}

void role_free(Role *role) {
  VEC_FREE(role->elements);
  VEC_FREE(role->picks);
  VEC_FREE(role->strides);
}
