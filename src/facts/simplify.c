// Clean-up of lowered graphs that makes them smaller and lets numeric domains see more.
//
// Along paths that nothing joins, copies and constants are propagated and a branch on the result of
// a comparison becomes that comparison. Then all that has no effect is dropped. The set of
// executions stays the same, except that some which were undefined go on.
#include "facts/fold.h"
#include "facts/graph.h"
#include "facts/needs.h"

static void propagate(const Facts *facts, NodeId id, IrOperand *operand, bool keep_names) {
  NodeId definition =
      operand->kind == IR_REG ? graph_local_definition(facts, id, operand->id) : NO_ID;
  if (definition == NO_ID)
    return;
  const FactsNode *copy = &facts->nodes.items[definition];
  if (copy->op != NODE_ASSIGN || !graph_unchanged(facts, definition, id, copy->a))
    return;
  bool loses_name = facts->vars.items[operand->id].name &&
                    (keep_names || (copy->a.kind == IR_REG && !facts->vars.items[copy->a.id].name &&
                                    facts->nodes.items[id].op == NODE_BRANCH));
  if (!loses_name)
    *operand = copy->a;
}

// Replaces a test of a truth value by the test that it came from.
static bool fuse(const Facts *facts, NodeId id, FactsNode *test) {
  if (test->sub > IR_NE || test->a.kind != IR_REG || test->b.kind != IR_CONST)
    return false;
  NodeId definition = graph_local_definition(facts, id, test->a.id);
  if (definition == NO_ID)
    return false;
  const FactsNode *source = &facts->nodes.items[definition];
  if (!graph_unchanged(facts, definition, id, source->a) ||
      !graph_unchanged(facts, definition, id, source->b))
    return false;
  uint64_t value = test->b.value;
  if (source->op == NODE_COMPARE) {
    bool same = (test->sub == IR_EQ) == (value != 0);
    test->sub = (uint8_t)(same ? source->sub : ir_negated(source->sub));
    test->b = source->b;
  } else if (source->op == NODE_CAST && source->sub != IR_TRUNC &&
             value <= ir_mask(source->a.width - (source->sub == IR_SEXT ? 1U : 0U))) {
    test->b = ir_const(value, source->a.width);
  } else if (source->op == NODE_BINARY && source->sub == IR_XOR && source->b.kind == IR_CONST) {
    test->b.value ^= source->b.value;
  } else if (source->op == NODE_SELECT && source->b.kind == IR_CONST &&
             source->c.kind == IR_CONST &&
             (source->b.value == value) != (source->c.value == value)) {
    test->b = ir_const(source->b.value == value, 1);
  } else {
    return false;
  }
  test->a = source->a;
  return true;
}

static void fold(FactsNode *node) {
  IrOperand value = fold_node(node);
  if (value.kind == IR_ABSENT)
    return;
  if (node->op == NODE_BRANCH || (node->op == NODE_ASSUME && value.value)) {
    graph_erase(node, !value.value);
  } else if (node->op == NODE_ASSUME) {
    graph_erase(node, 1);
    node->op = NODE_HALT;
  } else {
    node->op = NODE_ASSIGN;
    node->a = value;
    node->b = node->c = (IrOperand){0};
  }
}

static bool is_silent(const FactsNode *node) {
  return !node->access->races && node->inst->order <= IR_RELAXED && node->inst->op != IR_AWAIT;
}

// What a thread does with its variables, and with cells that cannot race, matters only if something
// else uses it.
static bool has_effect(const FactsNode *node) {
  if (graph_is_pure(node))
    return false;
  return !facts_is_access(node) || node->op == NODE_RMW || node->op == NODE_CAS || !is_silent(node);
}

static void drop_useless(Facts *facts) {
  graph_index_cells(facts);
  Needs needs;
  needs_init(&needs, facts);
  for (NodeId id = 0; id < facts->nodes.count; id++)
    if (has_effect(&facts->nodes.items[id]))
      needs_add(&needs, id);
  needs_follow(&needs);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    FactsNode *node = &facts->nodes.items[id];
    if (!needs.nodes[id])
      graph_erase(node, 0);
    else if (node->dst != NO_ID && !needs.vars[node->dst])
      node->dst = NO_ID;
  }
  needs_free(&needs);
}

void graph_simplify(Facts *facts, bool keep_names) {
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    FactsNode *node = &facts->nodes.items[id];
    propagate(facts, id, &node->a, keep_names);
    propagate(facts, id, &node->b, keep_names);
    propagate(facts, id, &node->c, keep_names);
    while ((node->op == NODE_BRANCH || node->op == NODE_ASSUME) && fuse(facts, id, node))
      continue;
    fold(node);
    if (node->next[1] != NO_ID && node->next[0] == node->next[1] && node->op != NODE_TRYLOCK)
      graph_erase(node, 0);
  }
  drop_useless(facts);
}
