// Unfolds single instructions: folds what is constant and emits nodes for the rest.
#include "facts/unfolder.h"

static const IrOperand absent = {0};

void unfold_link(Unfolder *u, NodeId to) {
  if (u->edge != NO_ID)
    u->facts->nodes.items[u->edge / 2].next[u->edge % 2] = to;
  u->edge = NO_ID;
}

NodeId unfold_emit(Unfolder *u, FactsNode node) {
  NodeId id = graph_add(u->facts, node);
  if (u->edge != NO_ID) {
    unfold_link(u, id);
    u->edge = 2 * id;
  }
  return id;
}

void unfold_stop(Unfolder *u, unsigned op, uint32_t id) {
  FactsNode node = unfold_node(u, op);
  node.id = id;
  unfold_link(u, graph_add(u->facts, node));
}

IrOperand unfold_fresh(Unfolder *u, unsigned width) {
  return ir_reg(graph_add_var(u->facts, u->thread, width), width);
}

IrOperand unfold_compute(Unfolder *u, FactsNode node, unsigned width) {
  node.width = (uint8_t)width;
  IrOperand value = fold_node(&node);
  if (value.kind != IR_ABSENT)
    return value;
  value = unfold_fresh(u, width);
  node.dst = value.id;
  unfold_emit(u, node);
  return value;
}

void unfold_assign(Unfolder *u, IrOperand var, IrOperand value) {
  if (graph_same_operand(var, value))
    return;
  FactsNode node = unfold_node(u, value.kind == IR_ABSENT ? NODE_HAVOC : NODE_ASSIGN);
  node.dst = var.id;
  node.width = var.width;
  node.a = value;
  unfold_emit(u, node);
}

IrOperand unfold_any(Unfolder *u, unsigned width, IrOperand like) {
  FactsNode node = unfold_node(u, NODE_HAVOC);
  node.c = like;
  return unfold_compute(u, node, width);
}

IrOperand unfold_resize(Unfolder *u, IrOperand value, unsigned width) {
  if (value.kind == IR_ABSENT)
    return unfold_any(u, width, absent);
  FactsNode node = unfold_node(u, NODE_CAST);
  node.sub = value.width > width ? IR_TRUNC : IR_ZEXT;
  node.a = value;
  return unfold_compute(u, node, width);
}

IrOperand unfold_value(Unfolder *u, const Frame *frame, IrOperand operand) {
  if (operand.kind == IR_REG) {
    IrOperand value = frame->values[operand.id];
    return value.kind == IR_ABSENT ? unfold_any(u, operand.width, absent) : value;
  }
  if (operand.kind == IR_ABSENT)
    return absent;
  if (operand.kind == IR_CONST)
    return ir_const(operand.value, operand.width);
  bool local = operand.kind == IR_ADDRESS &&
               u->program->objects.items[operand.id].storage == IR_THREAD_LOCAL;
  IrOperand base =
      local ? unfold_thread_local(u, operand.id)
            : fold_address(unfold_static_object(u->program, operand), 0, u->program->pointer_width);
  return unfold_resize(u, unfold_offset(u, base, operand.value), operand.width);
}

void unfold_set(Unfolder *u, Frame *frame, IrRegId reg, IrOperand value) {
  if (reg == NO_ID)
    return;
  frame->values[reg] = value;
  const IrReg *source = &frame->function->regs.items[reg];
  FactsVar *var = value.kind == IR_REG ? &u->facts->vars.items[value.id] : NULL;
  if (var && !var->name && (source->name || !var->type)) {
    var->name = source->name;
    var->type = source->type;
  }
}

static IrOperand unfold_computation(Unfolder *u, const Frame *frame, const IrInst *inst) {
  static const uint8_t ops[] = {
      [IR_MOVE] = NODE_ASSIGN, [IR_BINARY] = NODE_BINARY, [IR_COMPARE] = NODE_COMPARE,
      [IR_CAST] = NODE_CAST,   [IR_SELECT] = NODE_SELECT, [IR_INDEX] = RAW_INDEX};
  FactsNode node = unfold_node(u, ops[inst->op]);
  node.sub = inst->sub;
  node.no_overflow = inst->flags & IR_NO_OVERFLOW;
  node.a = unfold_value(u, frame, inst->a);
  node.b = unfold_value(u, frame, inst->b);
  node.c = unfold_value(u, frame, inst->c);
  if (inst->op == IR_INDEX)
    node.id = inst->id;
  return unfold_compute(u, node, frame->function->regs.items[inst->dst].width);
}

static IrOperand unfold_input(Unfolder *u, const IrInst *inst, unsigned width) {
  FactsNode node = unfold_node(u, NODE_HAVOC);
  node.a = inst->a;
  node.b = inst->b;
  if (inst->flags & IR_POINTER && inst->sub != IR_SOURCE_UNINITIALISED)
    node.c = fold_address(0, 0, width);
  return unfold_compute(u, node, width);
}

static void unfold_assume(Unfolder *u, IrPredicate predicate, IrOperand a, IrOperand b) {
  FactsNode node = unfold_node(u, NODE_ASSUME);
  node.sub = (uint8_t)predicate;
  node.a = a;
  node.b = b;
  IrOperand holds = fold_node(&node);
  if (holds.kind != IR_CONST)
    unfold_emit(u, node);
  else if (!holds.value)
    unfold_stop(u, NODE_HALT, NO_ID);
}

static IrOperand unfold_lock(Unfolder *u, const IrInst *inst, IrOperand address) {
  bool tries = inst->op == IR_HOLDS || (inst->op == IR_LOCK && inst->flags & IR_TRY);
  FactsNode node = unfold_node(u, inst->op == IR_UNLOCK ? NODE_UNLOCK
                                  : tries               ? NODE_TRYLOCK
                                                        : NODE_LOCK);
  if (inst->op == IR_HOLDS)
    node.op = RAW_HOLDS;
  node.sub = inst->sub;
  node.c = address;
  NodeId id = unfold_emit(u, node);
  uint32_t hash =
      address.kind == IR_ADDRESS ? (uint32_t)hash_word(address.value << 32 | address.id) : 1;
  u->locks += inst->op == IR_UNLOCK ? 0 - hash : inst->op == IR_LOCK ? hash : 0;
  IrOperand got = ir_const(1, 1), missed = ir_const(0, 1);
  if (!tries)
    return got;
  Arrival *outcomes = NULL;
  unfold_arrive(u, &outcomes, &got, 1);
  u->edge = 2 * id + 1;
  unfold_arrive(u, &outcomes, &missed, 1);
  unfold_merge(u, outcomes, &got, 1);
  return got;
}

static IrOperand unfold_join(Unfolder *u, IrOperand handle, unsigned width) {
  FactsNode node = unfold_node(u, NODE_JOIN);
  node.c = handle;
  unfold_emit(u, node);
  return width ? unfold_resize(u, unfold_load(u, handle, u->program->pointer_width), width)
               : absent;
}

static IrOperand unfold_await(Unfolder *u, const Frame *frame, const IrInst *inst, IrOperand a) {
  IrOperand b = unfold_value(u, frame, inst->b);
  unfold_emit(u, unfold_node(u, NODE_ATOMIC_BEGIN));
  IrOperand value = unfold_load(u, a, inst->width);
  unfold_assume(u, inst->sub, value, b);
  return value;
}

// The instructions from IR_ASSUME on, whose only operand is mostly `a`. Absent stands for any
// value.
static IrOperand unfold_primitive(Unfolder *u, Frame *frame, const IrInst *inst, unsigned width) {
  IrOperand a = unfold_value(u, frame, inst->a);
  switch (inst->op) {
  case IR_ASSUME: unfold_assume(u, IR_NE, a, ir_const(0, 1)); break;
  case IR_JOIN: return unfold_join(u, a, width);
  case IR_SELF: return u->self;
  case IR_LOCK:
  case IR_HOLDS:
  case IR_UNLOCK: return unfold_lock(u, inst, a);
  case IR_FENCE:
  case IR_ENQUEUE:
  case IR_WAIT:
  case IR_NOTIFY: unfold_emit(u, unfold_node(u, NODE_FENCE)); break;
  case IR_ATOMIC_BEGIN: unfold_emit(u, unfold_node(u, NODE_ATOMIC_BEGIN)); break;
  case IR_ATOMIC_END: unfold_emit(u, unfold_node(u, NODE_ATOMIC_END)); break;
  case IR_AWAIT: return unfold_await(u, frame, inst, a);
  case IR_RETURN:
    if (frame->result_width)
      a = unfold_resize(u, a, frame->result_width);
    unfold_arrive(u, &frame->returns, &a, 1);
    break;
  case IR_THREAD_EXIT:
    if (u->probe)
      u->edge = NO_ID;
    else
      unfold_exit(u, a);
    break;
  case IR_HALT:
  case IR_UNREACHABLE: unfold_stop(u, NODE_HALT, NO_ID); break;
  case IR_FAIL: unfold_stop(u, NODE_FAIL, inst->id); break;
  case IR_UNSUPPORTED: unfold_stop(u, NODE_UNSUPPORTED, NO_ID); break;
  case IR_FLOAT:
    // The integer may be an address, which numbers.c has to see being taken apart.
    if (inst->sub == IR_FROM_SIGNED || inst->sub == IR_FROM_UNSIGNED)
      return unfold_any(u, width, a.kind == IR_CONST ? absent : a);
    break;
  default: break; // IR_SIZE and IR_DETACH give any value and do no more
  }
  return absent;
}

void unfold_inst(Unfolder *u, Frame *frame, const IrInst *inst) {
  unsigned width = inst->dst == NO_ID ? 0 : frame->function->regs.items[inst->dst].width;
  IrOperand result = absent;
  if (inst->op <= IR_INDEX)
    result = unfold_computation(u, frame, inst);
  else if (inst->op == IR_INPUT)
    result = unfold_input(u, inst, width);
  else if (inst->op >= IR_LOAD && inst->op <= IR_FREE && inst->op != IR_FENCE)
    result = unfold_memory(u, frame, inst);
  else if (inst->op != IR_CALL && inst->op != IR_EXTERN && inst->op != IR_SPAWN)
    result = unfold_primitive(u, frame, inst, width);
  else if (!u->probe)
    result = unfold_call(u, frame, inst);
  if (width && u->edge != NO_ID)
    unfold_set(u, frame, inst->dst, unfold_resize(u, result, width));
}
