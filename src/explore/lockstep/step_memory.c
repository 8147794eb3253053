// Loads, stores and updates within a step.
//
// Each target has a condition under which it is the one that is touched: by the offset if that is
// known, or else by an input. At an unknown offset an array gives any value, and loses its
// contents.
#include "explore/lockstep/step.h"

#include "domains/interval.h"

typedef struct Access {
  Trail *trail;
  Logic *logic;
  const FactsNode *node;
  Term offset; // NULL if it is not known
  Term choice; // the number of the target, if the offset does not tell; NULL until needed
} Access;

static Term find_offset(Trail *trail, const FactsAccess *access) {
  Logic *l = trail->executor->logic;
  if (access->place_count != 1 || access->elsewhere ||
      !trail->executor->layout->facts->objects.items[access->places[0].object].single)
    return NULL;
  if (access->index.kind == IR_ABSENT)
    return access->places[0].stride ? NULL : logic_number(l, access->places[0].first);
  Term offset = logic_scale(l, number_read(l, trail_operand(trail, access->index), false),
                            access->index_scale);
  return access->index_base ? logic_add(l, offset, logic_number(l, access->index_base)) : offset;
}

static Term touches(Access *a, uint32_t target) {
  const FactsAccess *access = a->node->access;
  const Facts *facts = a->trail->executor->layout->facts;
  const FactsCell *cell = &facts->cells.items[access->targets[target].cell];
  if (access->target_count == 1 && !access->elsewhere)
    return logic_truth(a->logic, true);
  if (a->offset && cell->single)
    return logic_equal(a->logic, a->offset, logic_number(a->logic, cell->place.first));
  a->choice = a->choice ? a->choice : trail_input(a->trail, SORT_INTEGER);
  return logic_equal(a->logic, a->choice, logic_number(a->logic, target));
}

static Number cell_value(Access *a, CellId id) {
  Trail *trail = a->trail;
  const Quantity *cell = &trail->executor->layout->quantities[id];
  if (cell->shape == SHAPE_UNKNOWN || (cell->shape == SHAPE_ARRAY && !a->offset))
    return trail_any(trail, cell);
  Term value = trail->values[id];
  if (cell->shape == SHAPE_ARRAY)
    value = logic_read(a->logic, value, a->offset);
  // Real elements are in range. Saying so keeps a small change to one from counting as a wrap.
  // Only a signed overflow puts another value there, and what the step did before that still
  // counts.
  if (cell->trimmed)
    trail_require(trail,
                  logic_within(a->logic, value, interval_limits(cell->width, cell->is_unsigned)));
  if (cell->shape == SHAPE_ARRAY && trail->notes) {
    VEC_PUSH(trail->notes->interests, (Interest){value, id});
    IrOperand index = a->node->access->index;
    if (index.kind != IR_ABSENT)
      VEC_PUSH(trail->notes->indices, number_read(a->logic, trail_operand(trail, index), false));
  }
  return (Number){value, 0, cell->width, (uint8_t)quantity_reading(cell)};
}

static Term stored_value(Access *a, const Quantity *cell, Number old) {
  Trail *trail = a->trail;
  Logic *l = a->logic;
  const FactsNode *node = a->node;
  if (node->a.kind == IR_ABSENT)
    return trail_any(trail, cell).term;
  Number operand = trail_operand(trail, node->a);
  if (node->op == NODE_STORE)
    return number_for(l, operand, cell);
  if (node->op == NODE_RMW)
    return number_for(l, number_binary(l, (IrBinary)node->sub, false, old, operand), cell);
  return logic_choose(l, number_compare(l, IR_EQ, old, operand),
                      number_for(l, trail_operand(trail, node->b), cell), number_for(l, old, cell));
}

static void write_cell(Access *a, CellId id, Term touched, Number old) {
  Trail *trail = a->trail;
  const Quantity *cell = &trail->executor->layout->quantities[id];
  Term next;
  if (cell->shape == SHAPE_UNKNOWN)
    return;
  if (cell->shape == SHAPE_NUMBER)
    next = a->node->op == NODE_CLOBBER ? trail_any(trail, cell).term : stored_value(a, cell, old);
  else if (a->offset)
    next = logic_write(a->logic, trail->values[id], a->offset, stored_value(a, cell, old));
  else
    next = trail_input(trail, SORT_ARRAY);
  trail->values[id] = logic_choose(a->logic, touched, next, trail->values[id]);
}

void trail_access(Trail *trail) {
  const Layout *layout = trail->executor->layout;
  const FactsNode *node = layout_node(layout, trail->node);
  const FactsAccess *access = node->access;
  Logic *l = trail->executor->logic;
  if (node->op == NODE_SCAN)
    return;
  Access a = {trail, l, node, node->op == NODE_CLOBBER ? NULL : find_offset(trail, access), NULL};
  const Quantity *dst =
      node->dst == NO_ID ? NULL : &layout->quantities[layout_var(layout, node->dst)];
  Term result =
      dst && (access->elsewhere || !access->target_count) ? trail_any(trail, dst).term : NULL;
  for (uint32_t i = 0; i < access->target_count; i++) {
    CellId cell = access->targets[i].cell;
    Term touched = node->op == NODE_CLOBBER ? logic_truth(l, true) : touches(&a, i);
    Number old = facts_reads(node) ? cell_value(&a, cell) : (Number){0};
    if (dst)
      result = result ? logic_choose(l, touched, number_for(l, old, dst), result)
                      : number_for(l, old, dst);
    if (facts_writes(node))
      write_cell(&a, cell, touched, old);
  }
  if (dst)
    trail->values[layout_var(layout, node->dst)] = result;
}
