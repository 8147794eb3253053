// An access with a few possible cells is followed once for each. One with many, or with a cell that
// stands for many locations, reads the join of their ranges and adds to them.
#include "unbounded/memory.h"

#include "unbounded/counters.h"
#include "unbounded/elements.h"
#include "unbounded/orders.h"

#define MAX_ALTERNATIVES 8

typedef enum Mover { MOVER_NOT_KNOWN, MOVER_YES, MOVER_NO } Mover;

static bool is_tracked(const Abstraction *abstraction, CellId cell) {
  return abstraction->layout.of_cell[cell] != NO_ID;
}

static bool may_meet(Abstraction *abstraction, NodeId node, IdList others) {
  const Facts *facts = abstraction->facts;
  for (uint32_t i = 0; i < others.count; i++, abstraction->effort->work += 2)
    if (facts_may_meet(facts, node, others.items[i]))
      return true;
  return false;
}

// Cells that are not tracked have no part in the abstraction, so accesses to them always commute.
bool memory_commutes(Abstraction *abstraction, NodeId id) {
  const FactsNode *node = &abstraction->facts->nodes.items[id];
  uint8_t *mover = &abstraction->movers[id];
  for (uint32_t i = 0; !*mover && node->op != NODE_SCAN && i < node->access->target_count; i++) {
    const FactsCell *cell = &abstraction->facts->cells.items[node->access->targets[i].cell];
    if (is_tracked(abstraction, node->access->targets[i].cell) &&
        (may_meet(abstraction, id, cell->stores) ||
         (facts_writes(node) && may_meet(abstraction, id, cell->loads))))
      *mover = MOVER_NO;
  }
  *mover = *mover ? *mover : MOVER_YES;
  return *mover == MOVER_YES;
}

static ValueId any_value(Path *path, unsigned width) {
  return values_any_of(&path->values, interval_top(width));
}

// The value that a store or an update writes over `old`, if it does.
static ValueId new_value(Path *path, const FactsNode *node, ValueId old) {
  if (node->op == NODE_RMW)
    return values_binary(&path->values, node->sub, node->no_overflow, old,
                         path_operand(path, node->a));
  IrOperand operand = node->op == NODE_CAS ? node->b : node->a;
  return operand.kind == IR_ABSENT ? any_value(path, node->width) : path_operand(path, operand);
}

static void write_cell(Path *path, CellId cell, ValueId value) {
  counters_write(path, cell, value);
  orders_write(path, cell, value);
  path_set(path, cell, value);
}

static void finish(Path *path, bool possible, PathVec *outcomes) {
  if (possible)
    VEC_PUSH(*outcomes, *path);
  else
    path_free(path);
}

static void compare_and_swap(Path *path, CellId cell, PathVec *outcomes) {
  const FactsNode *node = path_node(path);
  ValueId old = path_cell(path, cell), expected = path_operand(path, node->a);
  ValueId desired = path_operand(path, node->b);
  if (values_may_hold(&path->values, IR_NE, old, expected)) {
    if (values_may_hold(&path->values, IR_EQ, old, expected))
      VEC_PUSH(path->guesses, path->node);
    Path failed = path_copy(path);
    path_assign(&failed, node->dst, old);
    finish(&failed, values_assume(&failed.values, IR_NE, old, expected), outcomes);
  }
  bool succeeds = values_assume(&path->values, IR_EQ, old, expected);
  if (succeeds) {
    path_set(path, cell, expected);
    write_cell(path, cell, desired);
    path_assign(path, node->dst, expected);
  }
  finish(path, succeeds, outcomes);
}

static void access_one(Path *path, CellId cell, PathVec *outcomes) {
  const FactsNode *node = path_node(path);
  if (!counters_read(path, cell)) {
    path_free(path);
  } else if (node->op == NODE_CAS) {
    compare_and_swap(path, cell, outcomes);
  } else {
    ValueId old = path_cell(path, cell), value = old;
    if (facts_writes(node))
      value = new_value(path, node, old);
    bool defined = !interval_is_empty(path_range(path, value));
    if (defined && facts_writes(node))
      write_cell(path, cell, value);
    path_assign(path, node->dst, old);
    finish(path, defined, outcomes);
  }
}

static void access_parts(Path *path, CellId cell, PathVec *outcomes) {
  if (path->abstraction->layout.of_distance[cell] == NO_ID || !facts_reads(path_node(path))) {
    access_one(path, cell, outcomes);
    return;
  }
  PathVec parts = {0};
  elements_split(*path, cell, &parts);
  VEC_EACH (part, parts)
    access_one(part, cell, outcomes);
  VEC_FREE(parts);
}

// Touches one of the targets that are listed, or with `others` something that is not tracked.
static void access_any(Path *path, const IdVec *targets, bool others, PathVec *outcomes) {
  const FactsNode *node = path_node(path);
  Interval seen = others ? interval_top(node->width) : interval_empty(node->width);
  VEC_EACH (target, *targets)
    seen =
        interval_join(seen, path_range(path, path_cell(path, node->access->targets[*target].cell)));
  if (facts_reads(node) && interval_is_empty(seen)) {
    path_free(path);
    return;
  }
  ValueId old = values_any_of(&path->values, seen);
  if (facts_writes(node) && targets->count) {
    Interval written = path_range(path, new_value(path, node, old));
    VEC_EACH (target, *targets) {
      CellId cell = node->access->targets[*target].cell;
      Interval range = interval_join(path_range(path, path_cell(path, cell)), written);
      write_cell(path, cell, values_any_of(&path->values, range));
    }
  }
  path_assign(path, node->dst, old);
  VEC_PUSH(*outcomes, *path);
}

static Interval index_range(const FactsTarget *target, unsigned width) {
  return interval_clip((Range){target->least, target->most}, false, width);
}

static void clobber(Path *path) {
  const FactsAccess *access = path_node(path)->access;
  for (uint32_t i = 0; i < access->target_count; i++) {
    CellId cell = access->targets[i].cell;
    if (is_tracked(path->abstraction, cell))
      write_cell(path, cell, any_value(path, path->abstraction->facts->cells.items[cell].width));
  }
}

static void access_cells(Path *path, PathVec *outcomes) {
  const Abstraction *abstraction = path->abstraction;
  const FactsAccess *access = path_node(path)->access;
  ValueId index = access->index.kind == IR_ABSENT ? NO_ID : path_operand(path, access->index);
  unsigned width = index == NO_ID ? 0 : interval_width(path_range(path, index));
  IdVec single = {0}, vague = {0};
  bool others = access->elsewhere || !access->target_count;
  for (uint32_t i = 0; i < access->target_count; i++) {
    const FactsTarget *target = &access->targets[i];
    if (index != NO_ID &&
        interval_is_empty(interval_meet(path_range(path, index), index_range(target, width))))
      continue;
    if (!is_tracked(abstraction, target->cell))
      others = true;
    else if (abstraction->facts->cells.items[target->cell].single)
      VEC_PUSH(single, i);
    else
      VEC_PUSH(vague, i);
  }
  if (index != NO_ID && single.count + vague.count + others > 1)
    VEC_PUSH(path->guesses, path->node);
  for (bool too_many = single.count > MAX_ALTERNATIVES; too_many && single.count;)
    VEC_PUSH(vague, VEC_POP(single));
  VEC_EACH (i, single) {
    bool is_last = i == &VEC_LAST(single) && !vague.count && !others;
    Path one = is_last ? *path : path_copy(path);
    const FactsTarget *target = &access->targets[*i];
    if (index == NO_ID || values_restrict(&one.values, index, index_range(target, width)))
      access_parts(&one, target->cell, outcomes);
    else
      path_free(&one);
  }
  if (vague.count || others)
    access_any(path, &vague, others, outcomes);
  else if (!single.count)
    path_free(path); // the index is out of bounds, which is undefined
  VEC_FREE(single);
  VEC_FREE(vague);
}

void memory_access(Path path, PathVec *outcomes) {
  const FactsNode *node = path_node(&path);
  path.abstraction->effort->work += node->access->target_count * (uint64_t)2;
  if (node->op == NODE_CLOBBER)
    clobber(&path);
  if (node->op == NODE_CLOBBER || node->op == NODE_SCAN)
    VEC_PUSH(*outcomes, path);
  else
    access_cells(&path, outcomes);
}
