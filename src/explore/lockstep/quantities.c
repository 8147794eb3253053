// Chooses how each quantity is written as an integer, and which ones are worth comparing.
//
// All of this bears on precision only: a step converts a value wherever two choices differ.
#include "explore/lockstep/layout.h"

#include "base/union_find.h"

static void add_operand(const Layout *layout, IdVec *ids, IrOperand operand) {
  if (operand.kind == IR_REG)
    VEC_PUSH(*ids, layout_var(layout, operand.id));
}

void layout_flow(const Layout *layout, const FactsNode *node, Flow *flow) {
  flow->from.count = flow->to.count = 0;
  if (node->op != NODE_SELECT)
    add_operand(layout, &flow->from, node->a);
  add_operand(layout, &flow->from, node->b);
  add_operand(layout, &flow->from, node->c);
  if (node->dst != NO_ID && node->op != NODE_COMPARE)
    VEC_PUSH(flow->to, layout_var(layout, node->dst));
  for (uint32_t i = 0; facts_is_access(node) && i < node->access->target_count; i++) {
    if (facts_reads(node))
      VEC_PUSH(flow->from, node->access->targets[i].cell);
    if (facts_writes(node))
      VEC_PUSH(flow->to, node->access->targets[i].cell);
  }
}

static void unite(QuantityId *parents, const Flow *flow) {
  const IdVec *first = flow->from.count ? &flow->from : &flow->to;
  VEC_EACH (id, flow->from)
    parents[union_find_root(parents, *id)] = union_find_root(parents, first->items[0]);
  VEC_EACH (id, flow->to)
    parents[union_find_root(parents, *id)] = union_find_root(parents, first->items[0]);
}

static bool copies(const FactsNode *node) {
  return node->op == NODE_ASSIGN || node->op == NODE_SELECT || facts_is_access(node);
}

static bool computes_wrapping(const FactsNode *node) {
  return (node->op == NODE_BINARY || node->op == NODE_RMW) && !node->no_overflow &&
         (node->sub <= IR_MUL || node->sub == IR_SHL);
}

static bool is_bit(IrOperand operand) { return operand.kind != IR_CONST || operand.value <= 1; }

// Whether the node makes 0 or 1 from sources that are 0 or 1.
static bool keeps_flags(const FactsNode *node) {
  bool logical = node->sub >= IR_AND;
  if (node->op == NODE_HAVOC || node->op == NODE_CLOBBER ||
      (node->op == NODE_CAST && node->sub == IR_SEXT) ||
      ((node->op == NODE_BINARY || node->op == NODE_RMW) && !logical))
    return false;
  return is_bit(node->a) && is_bit(node->b) && is_bit(node->c);
}

static bool propagate(Layout *layout, const FactsNode *node, const Flow *flow) {
  bool wraps = computes_wrapping(node), is_flag = keeps_flags(node), changed = false;
  VEC_EACH (id, flow->from) {
    wraps |= copies(node) && layout->quantities[*id].wraps;
    is_flag &= layout->quantities[*id].is_flag;
  }
  VEC_EACH (id, flow->to) {
    Quantity *quantity = &layout->quantities[*id];
    if (quantity->width == 1)
      continue;
    bool *mark = quantity->shape == SHAPE_ARRAY ? &quantity->trimmed : &quantity->wraps;
    changed |= (wraps && !*mark) || (!is_flag && quantity->is_flag);
    *mark |= wraps;
    quantity->is_flag &= is_flag;
  }
  return changed;
}

static void declare(Quantity *quantity, unsigned width, const IrType *type, bool is_flag) {
  while (type && type->kind == IR_TYPE_ARRAY)
    type = type->element;
  quantity->width = (uint8_t)width;
  quantity->is_unsigned = width == 1 || (type && type->kind == IR_TYPE_UNSIGNED);
  quantity->is_flag = is_flag;
}

static void declare_all(Layout *layout) {
  const Facts *facts = layout->facts;
  for (CellId id = 0; id < facts->cells.count; id++) {
    const FactsCell *cell = &facts->cells.items[id];
    declare(&layout->quantities[id], cell->width, cell->type,
            cell->single && cell->initial == FACTS_INITIAL_RANGE && cell->least >= 0 &&
                cell->most <= 1);
  }
  for (LockId id = 0; id < facts->locks.count; id++)
    declare(&layout->quantities[layout_lock(layout, id)], 1, NULL, true);
  for (VarId id = 0; id < facts->vars.count; id++)
    declare(&layout->quantities[layout_var(layout, id)], facts->vars.items[id].width,
            facts->vars.items[id].type, true);
}

void layout_classify(Layout *layout) {
  Quantity *quantities = layout->quantities;
  QuantityId *kin = union_find_new(layout->count), *copy = union_find_new(layout->count);
  Flow flow = {0};
  declare_all(layout);

  for (bool changed = true; changed;) {
    changed = false;
    VEC_EACH (node, layout->facts->nodes) {
      layout_flow(layout, node, &flow);
      changed |= propagate(layout, node, &flow);
      unite(kin, &flow);
      if (copies(node) || computes_wrapping(node))
        unite(copy, &flow);
    }
  }
  for (QuantityId id = 0; id < layout->count; id++)
    quantities[union_find_root(copy, id)].is_unsigned |= quantities[id].is_unsigned;
  for (QuantityId id = 0; id < layout->count; id++) {
    quantities[id].is_unsigned = quantities[union_find_root(copy, id)].is_unsigned;
    quantities[id].kin = union_find_root(kin, id);
  }
  VEC_FREE(flow.from);
  VEC_FREE(flow.to);
  free(kin);
  free(copy);
}
