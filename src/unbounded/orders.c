// A binding's key names the variable, its `value` is a set of Order for the cell against the
// variable, and its `offset` is the cell.
#include "unbounded/orders.h"

// The cell's word in the shared state is a set of Order too: of new values against old ones.
static uint32_t *trend_of(Path *path, CellId cell) {
  return &path->words.items[path->abstraction->layout.of_trend[cell]];
}

static bool is_unsigned(const Path *path, CellId cell) {
  return precision_family(path->abstraction->precision, cell)->compared == COMPARED_UNSIGNED;
}

// A thread's own writes are followed exactly, so only those that others may miss are recorded.
void orders_write(Path *path, CellId cell, ValueId value) {
  if (!path->abstraction->precision->locations[cell].ordered || path_runs_alone(path))
    return;
  ValueId old = path_cell(path, cell);
  *trend_of(path, cell) |=
      values_order(&path->values, value, old, is_unsigned(path, cell)) & ~(unsigned)ORDER_EQUAL;
}

// What `order` may have become by writes with this trend.
static unsigned after_trend(unsigned order, unsigned trend) {
  if (trend & ORDER_GREATER)
    order |= (order << 1 | order << 2) & ORDER_ANY;
  if (trend & ORDER_LESS)
    order |= order >> 1 | order >> 2;
  return order;
}

void orders_pack(Path *path, BindingVec *local) {
  const Abstraction *abstraction = path->abstraction;
  const LocationId *families = abstraction->precision->families;
  for (uint32_t i = 1, count = local->count; i < count; i++) {
    LocationId var = local->items[i].key;
    if (var >= abstraction->layout.exclusive_key)
      break;
    VEC_EACH (cell, abstraction->layout.ordered) {
      ValueId value = path_get(path, *cell), mine = path_get(path, var);
      if (value == NO_ID || families[*cell] != families[var] ||
          interval_width(path_range(path, value)) != interval_width(path_range(path, mine)))
        continue;
      unsigned order =
          after_trend(values_order(&path->values, value, mine, is_unsigned(path, *cell)),
                      *trend_of(path, *cell));
      if (order && order != ORDER_ANY) {
        VEC_PUSH(*local, (Binding){abstraction->layout.order_key + var, order, NO_ID,
                                   (int32_t)*cell, DISTANCE_ANY});
        break;
      }
    }
  }
}

bool orders_resume(Path *path, Binding binding) {
  static const IrPredicate PREDICATES[][2] = {
      [ORDER_LESS] = {IR_SLT, IR_ULT},
      [ORDER_EQUAL] = {IR_EQ, IR_EQ},
      [ORDER_GREATER] = {IR_SGT, IR_UGT},
      [ORDER_LESS | ORDER_EQUAL] = {IR_SLE, IR_ULE},
      [ORDER_LESS | ORDER_GREATER] = {IR_NE, IR_NE},
      [ORDER_EQUAL | ORDER_GREATER] = {IR_SGE, IR_UGE},
  };
  CellId cell = (CellId)binding.offset;
  unsigned order = after_trend(binding.value, *trend_of(path, cell));
  if (order == ORDER_ANY)
    return true;
  ValueId value = path_cell(path, cell);
  return values_assume(&path->values, PREDICATES[order][is_unsigned(path, cell)], value,
                       path_get(path, binding.key - path->abstraction->layout.order_key));
}
