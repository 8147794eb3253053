// Visits the nodes of a step in order, and merges the paths that meet at one. The conditions of two
// paths exclude each other, so a merged value is a choice by the condition of one.
#include "explore/lockstep/step.h"

#include "base/bits.h"
#include "domains/interval.h"

#include <string.h>

// Constants this far from zero are taken for the limits of a type.
#define NEAR_A_LIMIT (INT64_C(1) << 30)

Term *executor_copy(Executor *executor, const Term *values) {
  return arena_copy(&executor->arena, values, executor->layout->count, sizeof *values);
}

Term *executor_any_state(Executor *executor) {
  Term *values = ARENA_NEW(&executor->arena, Term, executor->layout->count);
  for (QuantityId id = 0; id < executor->layout->count; id++)
    values[id] = logic_fresh(executor->logic, executor->layout->quantities[id].shape == SHAPE_ARRAY
                                                  ? SORT_ARRAY
                                                  : SORT_INTEGER);
  return values;
}

Term *executor_first_state(Executor *executor, Term *guard) {
  const Facts *facts = executor->layout->facts;
  Logic *l = executor->logic;
  Term *values = executor_any_state(executor);
  *guard = logic_truth(l, true);
  for (CellId id = 0; id < facts->cells.count; id++) {
    const FactsCell *cell = &facts->cells.items[id];
    const Quantity *quantity = &executor->layout->quantities[id];
    bool bounded = cell->initial == FACTS_INITIAL_RANGE;
    if (bounded && cell->least == cell->most) {
      Number first = {.bits = (uint64_t)cell->least & ir_mask(cell->width), .width = cell->width};
      values[id] = number_for(l, first, quantity);
      values[id] = quantity->shape == SHAPE_ARRAY ? logic_filled(l, values[id]) : values[id];
    } else if (quantity->shape == SHAPE_NUMBER) {
      Range range = bounded && (cell->least >= 0 || !quantity->is_unsigned)
                        ? (Range){cell->least, cell->most}
                        : interval_limits(cell->width, quantity->is_unsigned);
      *guard = logic_and(l, *guard, logic_within(l, values[id], range));
    }
  }
  for (LockId id = 0; id < facts->locks.count; id++)
    values[layout_lock(executor->layout, id)] = logic_number(l, 0);
  return values;
}

Term trail_input(Trail *trail, Sort sort) {
  return logic_named(trail->executor->logic, sort, trail->name, trail->node, trail->inputs++);
}

static Number input_within(Trail *trail, unsigned width, bool is_unsigned, Range range) {
  Logic *l = trail->executor->logic;
  Term value = trail_input(trail, SORT_INTEGER);
  trail->guard = logic_and(l, trail->guard, logic_within(l, value, range));
  return (Number){value, 0, (uint8_t)width, is_unsigned ? READING_UNSIGNED : READING_SIGNED};
}

Number trail_any(Trail *trail, const Quantity *like) {
  return input_within(trail, like->width, like->is_unsigned,
                      interval_limits(like->width, like->is_unsigned));
}

Number trail_operand(const Trail *trail, IrOperand operand) {
  if (operand.kind != IR_REG)
    return (Number){.bits = operand.value, .width = operand.width};
  QuantityId id = layout_var(trail->executor->layout, operand.id);
  const Quantity *quantity = &trail->executor->layout->quantities[id];
  return (Number){trail->values[id], 0, quantity->width, (uint8_t)quantity_reading(quantity)};
}

static Term test(Trail *trail, const FactsNode *node) {
  Term holds = number_compare(trail->executor->logic, (IrPredicate)node->sub,
                              trail_operand(trail, node->a), trail_operand(trail, node->b));
  const IrOperand operands[] = {node->a, node->b};
  for (size_t i = 0; trail->notes && !trail->notes->conditions.count && i < COUNT_OF(operands); i++)
    if (operands[i].kind == IR_REG)
      VEC_PUSH(trail->notes->interests,
               (Interest){trail_operand(trail, operands[i]).term,
                          layout_var(trail->executor->layout, operands[i].id)});
  if (trail->notes)
    VEC_PUSH(trail->notes->conditions, holds);
  return holds;
}

static Number compute(Trail *trail, const FactsNode *node, const Quantity *dst) {
  Logic *l = trail->executor->logic;
  Number a = trail_operand(trail, node->a), b = trail_operand(trail, node->b);
  switch ((NodeOp)node->op) {
  case NODE_ASSIGN: return a;
  case NODE_BINARY:
    if (trail->notes && node->sub == IR_MUL && a.term && b.term)
      VEC_PUSH(trail->notes->products, number_product(l, node->no_overflow, a, b));
    return number_binary(l, (IrBinary)node->sub, node->no_overflow, a, b);
  case NODE_COMPARE: return number_of_truth(l, test(trail, node));
  case NODE_CAST: return number_cast(l, (IrCast)node->sub, a, dst->width);
  case NODE_SELECT: {
    Term unset = logic_equal(l, number_read(l, a, true), logic_number(l, 0));
    Term value = logic_choose(l, unset, number_for(l, trail_operand(trail, node->c), dst),
                              number_for(l, b, dst));
    return (Number){value, 0, dst->width, (uint8_t)quantity_reading(dst)};
  }
  default:
    if (node->op != NODE_HAVOC || node->a.kind != IR_CONST || node->b.kind != IR_CONST ||
        dst->width == 1)
      return trail_any(trail, dst);
    return input_within(trail, dst->width, false,
                        (Range){ir_signed(a.bits, a.width), ir_signed(b.bits, b.width)});
  }
}

static bool is_near_a_limit(IrOperand operand) {
  return operand.kind == IR_CONST &&
         wide_abs(ir_signed(operand.value, operand.width)) >= NEAR_A_LIMIT;
}

// An assumption that a sum does not overflow depends on the order of the additions, and so keeps
// them from commuting. Running on where the program would stop only adds executions.
static bool may_ignore(const Executor *executor, NodeId id) {
  const FactsNode *node = layout_node(executor->layout, id);
  if (!node->thread || !executor->layout->awaited[node->thread])
    return false;
  if (executor->heedless)
    return true;
  if (node->previous.count != 1)
    return false;
  const FactsNode *before = layout_node(executor->layout, node->previous.items[0]);
  return before->op == NODE_BINARY && before->no_overflow &&
         (is_near_a_limit(before->a) || is_near_a_limit(before->b));
}

// Adds a path to those that end at `to`. It takes over the values.
static void merge_into(Executor *executor, Outcomes *list, Spot to, Term guard, Term *values) {
  const Layout *layout = executor->layout;
  VEC_EACH (known, *list) {
    if (known->to != to)
      continue;
    for (QuantityId id = 0; id < layout->count; id++)
      if (known->values[id] != values[id] &&
          (id < layout_var(layout, 0) || executor->keeps_dead ||
           (spot_is_node(to) && bits_has(layout_live(layout, to), id))))
        known->values[id] = logic_choose(executor->logic, guard, values[id], known->values[id]);
    known->guard = logic_or(executor->logic, known->guard, guard);
    return;
  }
  VEC_PUSH(*list, (Outcome){to, guard, values});
}

// The thread goes no further. Others may still see what it has done, unless it is in an atomic
// section or they have to wait for its end.
static void stop(Trail *trail, Term condition) {
  Executor *executor = trail->executor;
  const FactsNode *node = layout_node(executor->layout, trail->node);
  if (!node->atomic && !executor->layout->awaited[node->thread])
    merge_into(executor, trail->outcomes, SPOT_STALLED,
               logic_and(executor->logic, trail->guard, condition),
               executor_copy(executor, trail->values));
}

void trail_require(Trail *trail, Term condition) {
  Logic *l = trail->executor->logic;
  stop(trail, logic_not(l, condition));
  trail->guard = logic_and(l, trail->guard, condition);
}

static void follow(Trail *trail, Outcomes *open, NodeId next, Term condition, Term *values) {
  Executor *executor = trail->executor;
  const Layout *layout = executor->layout;
  Logic *l = executor->logic;
  if (next == NO_ID) {
    stop(trail, condition);
    return;
  }
  Term guard = logic_and(l, trail->guard, condition);
  bool same_locks = layout_node(layout, next)->held == layout_node(layout, trail->node)->held;
  for (LockId lock = 0; !same_locks && lock < layout->facts->locks.count; lock++) {
    bool held = layout_holds(layout, next, lock);
    Term *state = &values[layout_lock(layout, lock)];
    if (held == layout_holds(layout, trail->node, lock))
      continue;
    guard = held ? logic_and(l, guard, logic_equal(l, *state, logic_number(l, 0))) : guard;
    *state = logic_number(l, held);
  }
  if (guard != logic_truth(l, false))
    merge_into(executor, layout->cuts[next] || layout_fails(layout, next) ? trail->outcomes : open,
               next, guard, values);
}

static bool halts(const Layout *layout, NodeId id) {
  return id == NO_ID || layout_node(layout, id)->op == NODE_HALT;
}

static void branch(Trail *trail, Outcomes *open, const FactsNode *node) {
  Executor *executor = trail->executor;
  const NodeId ways[] = {node->next[0], node->op == NODE_ASSUME ? NO_ID : node->next[1]};
  bool tests = node->op == NODE_ASSUME || node->op == NODE_BRANCH;
  if (tests && halts(executor->layout, ways[0]) != halts(executor->layout, ways[1]) &&
      may_ignore(executor, trail->node)) {
    follow(trail, open, ways[halts(executor->layout, ways[0])], logic_truth(executor->logic, true),
           trail->values);
    return;
  }
  Term holds = tests ? test(trail, node) : trail_input(trail, SORT_TRUTH);
  follow(trail, open, ways[0], holds, executor_copy(executor, trail->values));
  follow(trail, open, ways[1], logic_not(executor->logic, holds), trail->values);
}

static void visit(Trail *trail, Outcomes *open) {
  Executor *executor = trail->executor;
  const FactsNode *node = layout_node(executor->layout, trail->node);
  if (facts_is_access(node)) {
    trail_access(trail);
  } else if (node->dst != NO_ID) {
    QuantityId dst = layout_var(executor->layout, node->dst);
    const Quantity *quantity = &executor->layout->quantities[dst];
    trail->values[dst] = number_for(executor->logic, compute(trail, node, quantity), quantity);
  }
  if (node->op == NODE_EXIT)
    merge_into(executor, trail->outcomes, SPOT_ENDED, trail->guard, trail->values);
  else if (node->op == NODE_ASSUME || node->op == NODE_BRANCH || node->next[1] != NO_ID)
    branch(trail, open, node);
  else
    follow(trail, open, node->next[0], logic_truth(executor->logic, true), trail->values);
}

void executor_run(Executor *executor, NodeId cut, const Term *values, uint32_t name,
                  Outcomes *outcomes, StepNotes *notes) {
  Outcomes open = {0};
  outcomes->count = 0;
  VEC_PUSH(open,
           (Outcome){cut, logic_truth(executor->logic, true), executor_copy(executor, values)});
  while (open.count) {
    Outcome *first = open.items;
    VEC_EACH (other, open)
      first = other->to < first->to ? other : first;
    Trail trail = {executor, notes, name, first->to, 0, first->guard, first->values, outcomes};
    *first = VEC_LAST(open);
    open.count--;
    visit(&trail, &open);
  }
  VEC_FREE(open);
}

void step_notes_free(StepNotes *notes) {
  VEC_FREE(notes->conditions);
  VEC_FREE(notes->interests);
  VEC_FREE(notes->indices);
  VEC_FREE(notes->products);
}

// A term that comes out the same for two names has no input in it.
StepNotes executor_preview(Executor *executor, NodeId cut, const Term *values) {
  StepNotes first = {0}, second = {0}, both = {0};
  Outcomes outcomes = {0};
  executor_run(executor, cut, values, ++executor->runs, &outcomes, &first);
  executor_run(executor, cut, values, ++executor->runs, &outcomes, &second);
  for (uint32_t i = 0; i < MIN(first.conditions.count, second.conditions.count); i++)
    if (first.conditions.items[i] == second.conditions.items[i])
      VEC_PUSH(both.conditions, first.conditions.items[i]);
  for (uint32_t i = 0; i < MIN(first.interests.count, second.interests.count); i++)
    if (first.interests.items[i].value == second.interests.items[i].value)
      VEC_PUSH(both.interests, first.interests.items[i]);
  step_notes_free(&first);
  step_notes_free(&second);
  VEC_FREE(outcomes);
  return both;
}
