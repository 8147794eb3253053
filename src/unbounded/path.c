// A path has few slots, so they are kept in an unsorted list.
#include "unbounded/path.h"

#include "base/sort.h"
#include "unbounded/elements.h"
#include "unbounded/orders.h"

#include <string.h>

// Variables that differ by more are not linked, so that there are finitely many local states.
#define MAX_LINK_OFFSET 2

uint32_t path_get(const Path *path, uint32_t key) {
  VEC_EACH (slot, path->slots)
    if (slot->key == key)
      return slot->value;
  return NO_ID;
}

void path_set(Path *path, uint32_t key, uint32_t value) {
  VEC_EACH (slot, path->slots)
    if (slot->key == key) {
      *slot = VEC_LAST(path->slots);
      path->slots.count--;
      break;
    }
  if (value != NO_ID)
    VEC_PUSH(path->slots, (Slot){key, value});
}

uint32_t path_count(const Path *path, uint32_t key) {
  uint32_t count = path_get(path, key);
  return count == NO_ID ? 0 : count;
}

void path_set_count(Path *path, uint32_t key, uint32_t count) {
  path_set(path, key, count ? count : NO_ID);
}

void path_exclude(Path *path, Exclusion exclusion) {
  VEC_EACH (known, path->exclusions)
    if (known->key == exclusion.key) {
      known->bound = MIN(known->bound, exclusion.bound);
      return;
    }
  VEC_PUSH(path->exclusions, exclusion);
}

ValueId path_operand(Path *path, IrOperand operand) {
  if (operand.kind == IR_CONST)
    return values_any_of(&path->values, interval_constant(operand.value, operand.width));
  const Facts *facts = path->abstraction->facts;
  ValueId value = path_get(path, precision_of_var(facts, operand.id));
  if (value == NO_ID) {
    value = values_any_of(&path->values, interval_top(facts->vars.items[operand.id].width));
    path_assign(path, operand.id, value);
  }
  return value;
}

ValueId path_cell(Path *path, CellId cell) {
  const Abstraction *abstraction = path->abstraction;
  ValueId value = path_get(path, cell);
  if (value == NO_ID) {
    uint32_t range = path->words.items[abstraction->layout.of_cell[cell]];
    value = values_any_of(&path->values, abstraction_range(abstraction, range));
    uint32_t word = abstraction->layout.of_distance[cell];
    if (word != NO_ID)
      memcpy(&path->values.items[value].distance, &path->words.items[word], sizeof(Distance));
    path_set(path, cell, value);
  }
  return value;
}

void path_assign(Path *path, VarId var, ValueId value) {
  if (var != NO_ID)
    path_set(path, precision_of_var(path->abstraction->facts, var), value);
}

void path_note_event(Path *path, ValueId input) {
  if (path->marked)
    return;
  if (input != NO_ID)
    VEC_PUSH(path->inputs, (Slot){path->events.count, input});
  VEC_PUSH(path->events, (RuleEvent){.node = path->node});
  path->marked = path->atomic != 0;
}

Interval path_input_range(const FactsNode *node) {
  return node->a.kind == IR_ABSENT
             ? interval_top(node->width)
             : interval_signed(ir_signed(node->a.value, node->a.width),
                               ir_signed(node->b.value, node->b.width), node->width);
}

void path_choose_inputs(Path *path) {
  VEC_EACH (input, path->inputs) {
    RuleEvent *event = &path->events.items[input->key];
    const FactsNode *node = &path->abstraction->facts->nodes.items[event->node];
    Interval range = path_range(path, input->value);
    bool negative = range.half[0].low > range.half[0].high;
    event->has_value = !interval_equal(range, path_input_range(node));
    event->value =
        (uint64_t)(negative ? range.half[1].high : range.half[0].low) & ir_mask(node->width);
  }
}

bool path_runs_alone(const Path *path) {
  return !path->children.count && facts_runs_alone(path->abstraction->facts, path->node);
}

void path_advance(Path *path, unsigned edge) {
  path->node = path_node(path)->next[edge];
  path->length++;
  IdList dead = path_node(path)->dead;
  for (uint32_t i = 0; i < dead.count; i++)
    path_assign(path, dead.items[i], NO_ID);
}

static ValueId linked_value(Path *path, Binding binding) {
  ValueId other = path->slots.items[binding.link - 1].value;
  if (!binding.offset)
    return other;
  unsigned width = interval_width(path_range(path, other));
  ValueId offset = path_operand(path, ir_const((uint64_t)(int64_t)binding.offset, width));
  return values_binary(&path->values, IR_ADD, false, other, offset);
}

bool path_resume(Path *path, const Binding *bindings, size_t count) {
  const Abstraction *abstraction = path->abstraction;
  path->node = bindings[0].value;
  path_choose_inputs(path);
  path->slots.count = path->values.count = path->inputs.count = 0;
  for (size_t i = 1; i < count; i++) {
    uint32_t value = bindings[i].value;
    if (bindings[i].key >= abstraction->layout.order_key) {
      if (!orders_resume(path, bindings[i]))
        return false;
      continue;
    }
    if (bindings[i].link != NO_ID)
      value = linked_value(path, bindings[i]);
    else if (bindings[i].key < abstraction->layout.exclusive_key)
      value = values_any_of(&path->values, abstraction_range(abstraction, value));
    if (bindings[i].key < abstraction->layout.exclusive_key)
      path->values.items[value].distance = bindings[i].distance;
    VEC_PUSH(path->slots, (Slot){bindings[i].key, value});
  }
  return true;
}

bool path_unpack(Path *path, Abstraction *abstraction, uint32_t shared, uint32_t place) {
  const Layout *layout = &abstraction->layout;
  const InternEntry *local = &abstraction->places.entries.items[place];
  *path = (Path){.abstraction = abstraction};
  IdList words = {abstraction->states.entries.items[shared].bytes, layout->words};
  VEC_COPY(path->words, words);
  if (!path_resume(path, local->bytes, local->size / sizeof(Binding)))
    return false;
  VEC_EACH (slot, path->slots)
    if (slot->key >= layout->exclusive_key && slot->key < layout->shared_key &&
        !words.items[layout->of_lock[slot->key - layout->exclusive_key]])
      return false;
  return true;
}

static int compare_slots(const void *a, const void *b) {
  uint32_t x = ((const Slot *)a)->key, y = ((const Slot *)b)->key;
  return SORT_ORDER(x, y);
}

// Finds an earlier variable that this one equals plus a small constant.
static bool link_binding(const Path *path, const BindingVec *local, ValueId value,
                         Binding *binding) {
  for (uint32_t i = 1; i < local->count; i++) {
    ValueId other = path_get(path, local->items[i].key);
    int64_t offset;
    if (path->values.items[other].base == path->values.items[value].base &&
        local->items[i].link == NO_ID && values_difference(&path->values, value, other, &offset) &&
        offset >= -MAX_LINK_OFFSET && offset <= MAX_LINK_OFFSET) {
      *binding = (Binding){.key = binding->key, .link = i, .offset = (int32_t)offset};
      return true;
    }
  }
  return false;
}

void path_pack(Path *path, BindingVec *local) {
  Abstraction *abstraction = path->abstraction;
  const Layout *layout = &abstraction->layout;
  VEC_SORT(path->slots, compare_slots);
  abstraction->effort->work += 20 + 15 * (uint64_t)path->slots.count + layout->words / 4;
  local->count = 0;
  VEC_PUSH(*local, (Binding){.value = path->node});
  VEC_EACH (slot, path->slots) {
    Binding binding = {.key = slot->key, .value = slot->value, .link = NO_ID};
    if (slot->key >= layout->exclusive_key) {
      VEC_PUSH(*local, binding);
      continue;
    }
    if (!abstraction->precision->locations[slot->key].tracked)
      continue;
    bool is_cell = slot->key < abstraction->facts->cells.count;
    if (is_cell || !link_binding(path, local, slot->value, &binding))
      binding.value =
          abstraction_range_id(abstraction, precision_round(abstraction->precision, slot->key,
                                                            path_range(path, slot->value)));
    binding.distance =
        elements_round(abstraction->precision, slot->key, path->values.items[slot->value].distance);
    if (is_cell && layout->of_distance[slot->key] != NO_ID)
      memcpy(&path->words.items[layout->of_distance[slot->key]], &binding.distance,
             sizeof(Distance));
    if (is_cell)
      path->words.items[layout->of_cell[slot->key]] = binding.value;
    else
      VEC_PUSH(*local, binding);
  }
  orders_pack(path, local);
}

Path path_copy(const Path *path) {
  Path copy = *path;
  path->abstraction->effort->work += 30 + path->values.count + path->words.count / 8;
  VEC_COPY(copy.words, path->words);
  VEC_COPY(copy.slots, path->slots);
  VEC_COPY(copy.values, path->values);
  VEC_COPY(copy.children, path->children);
  VEC_COPY(copy.events, path->events);
  VEC_COPY(copy.inputs, path->inputs);
  VEC_COPY(copy.guesses, path->guesses);
  VEC_COPY(copy.exclusions, path->exclusions);
  VEC_COPY(copy.shares, path->shares);
  return copy;
}

void path_free(Path *path) {
  VEC_FREE(path->words);
  VEC_FREE(path->slots);
  VEC_FREE(path->values);
  VEC_FREE(path->children);
  VEC_FREE(path->events);
  VEC_FREE(path->inputs);
  VEC_FREE(path->guesses);
  VEC_FREE(path->exclusions);
  VEC_FREE(path->shares);
}
