// Translates the IR, function by function, into flat operations.
#include "machine/bytecode.h"

// Registers that every function gets after its own.
enum { REG_UNUSED, REG_TO, REG_FROM, REG_LEFT, REG_DATA, REG_TEMP, EXTRA_REGS };

typedef struct Compiler {
  Bytecode *code;
  const Space *space;
  Map constants;
  IrFunctionId function;
  const IrInst *inst;
  Operand extra;      // the first of the extra registers
  Operand next_local; // registers for addresses of thread-locals follow those
  IdVec block_jumps;  // operations whose targets are still block ids
} Compiler;

static Operand constant_word(Compiler *c, Word word) {
  VEC_PUSH(c->code->constants, word);
  return ~(Operand)(c->code->constants.count - 1);
}

static Operand constant(Compiler *c, uint64_t bits) {
  if (map_get(&c->constants, bits) == NO_ID)
    map_put(&c->constants, bits, (uint32_t)~constant_word(c, (Word){.bits = bits}));
  return ~(Operand)map_get(&c->constants, bits);
}

// The result is valid until the next operation is emitted.
static Op *emit(Compiler *c, unsigned code, unsigned width, Operand dst, Operand a, Operand b) {
  VEC_PUSH(c->code->ops, (Op){.code = (uint8_t)code,
                              .width = (uint8_t)width,
                              .from = (uint8_t)width,
                              .dst = dst,
                              .a = a,
                              .b = b,
                              .c = OPERAND_ZERO,
                              .function = c->function,
                              .inst = c->inst});
  return &VEC_LAST(c->code->ops);
}

static unsigned pointer_width(const Compiler *c) { return c->code->program->pointer_width; }
static uint32_t here(const Compiler *c) { return c->code->ops.count; }

static Operand operand(Compiler *c, const IrOperand *source) {
  uint64_t mask = ir_mask(pointer_width(c));
  switch ((IrOperandKind)source->kind) {
  case IR_REG: return (Operand)source->id;
  case IR_CONST: return constant(c, source->value);
  case IR_FUNCTION: return constant(c, space_pointer(c->space, source));
  case IR_ABSENT: return OPERAND_ZERO;
  case IR_ADDRESS: break;
  }
  if (c->code->program->objects.items[source->id].storage == IR_THREAD_LOCAL) {
    Operand offset = constant(c, source->value & mask);
    emit(c, OP_LOCAL_ADDRESS, pointer_width(c), c->next_local, offset, OPERAND_ZERO)->target[0] =
        source->id;
    return c->next_local++;
  }
  return constant(c, space_pointer(c->space, source));
}

static void emit_binary(Compiler *c, IrBinary sub, Operand dst, Operand a, Operand b) {
  emit(c, IR_BINARY, pointer_width(c), dst, a, b)->sub = (uint8_t)sub;
}

// Jumps if `a sub b`, to a place that `land` gives later, and else goes on.
static uint32_t emit_skip(Compiler *c, IrPredicate sub, unsigned width, Operand a, Operand b) {
  Op *op = emit(c, IR_BRANCH, width, c->extra, a, b);
  op->sub = (uint8_t)sub;
  op->target[1] = here(c);
  return here(c) - 1;
}

static void land(Compiler *c, uint32_t skip) { c->code->ops.items[skip].target[0] = here(c); }

static void emit_jump(Compiler *c, uint32_t target) {
  emit(c, IR_JUMP, 0, c->extra, OPERAND_ZERO, OPERAND_ZERO)->target[0] = target;
}

static void emit_access(Compiler *c, IrOp code, unsigned bytes, Operand address, Operand value) {
  bool loads = code == IR_LOAD;
  Op *op =
      emit(c, code, bytes * 8, loads ? value : c->extra, address, loads ? OPERAND_ZERO : value);
  op->flags = c->inst->flags & IR_INTERNAL;
  op->marks = c->inst->op == IR_CLOBBER && c->inst->sub == IR_SOURCE_GUESS ? OP_GUESSED : 0;
}

// One round of a range's loop: it moves `bytes` and jumps back to `head`.
static void emit_range_step(Compiler *c, unsigned bytes, bool backwards, uint32_t head) {
  Operand to = c->extra + REG_TO, from = c->extra + REG_FROM, data = c->extra + REG_DATA;
  Operand size = constant(c, bytes), left = c->extra + REG_LEFT;
  IrOp kind = (IrOp)c->inst->op;
  if (backwards) {
    emit_binary(c, IR_SUB, to, to, size);
    emit_binary(c, IR_SUB, from, from, size);
  }
  if (kind == IR_COPY || kind == IR_SCAN)
    emit_access(c, IR_LOAD, bytes, kind == IR_COPY ? from : to, data);
  if (kind == IR_FILL && 8 * bytes < pointer_width(c)) {
    Op *narrow = emit(c, IR_CAST, 8 * bytes, c->extra + REG_TEMP, data, OPERAND_ZERO);
    narrow->sub = IR_TRUNC;
    narrow->from = (uint8_t)pointer_width(c);
    data = narrow->dst;
  }
  if (kind == IR_CLOBBER)
    data = constant_word(
        c, (Word){.term = c->inst->sub == IR_SOURCE_GUESS ? WORD_ANY_GUESS : WORD_ANY_INPUT});
  if (kind != IR_SCAN)
    emit_access(c, IR_STORE, bytes, to, data);
  if (!backwards)
    emit_binary(c, IR_ADD, to, to, size);
  if (!backwards && kind == IR_COPY)
    emit_binary(c, IR_ADD, from, from, size);
  emit_binary(c, IR_SUB, left, left, size);
  emit_jump(c, head);
}

// Goes by the widest words, up to a pointer's size, that the addresses allow, so that no aligned
// value is torn. Returns the jump that leaves the loop.
static uint32_t emit_range_loop(Compiler *c, bool backwards) {
  Operand to = c->extra + REG_TO, left = c->extra + REG_LEFT, temp = c->extra + REG_TEMP;
  unsigned width = pointer_width(c);
  uint32_t head = emit_skip(c, IR_EQ, width, left, OPERAND_ZERO);
  for (unsigned bytes = width / 8; bytes > 1; bytes /= 2) {
    emit_binary(c, IR_OR, temp, to, c->inst->op == IR_COPY ? c->extra + REG_FROM : to);
    emit_binary(c, IR_AND, temp, temp, constant(c, bytes - 1));
    uint32_t unaligned = emit_skip(c, IR_NE, width, temp, OPERAND_ZERO);
    uint32_t short_rest = emit_skip(c, IR_ULT, width, left, constant(c, bytes));
    emit_range_step(c, bytes, backwards, head);
    land(c, unaligned);
    land(c, short_rest);
  }
  emit_range_step(c, 1, backwards, head);
  return head;
}

static void emit_string_scan(Compiler *c) {
  Operand to = c->extra + REG_TO, data = c->extra + REG_DATA;
  uint32_t head = here(c);
  emit_access(c, IR_LOAD, 1, to, data);
  uint32_t done = emit_skip(c, IR_EQ, 8, data, OPERAND_ZERO);
  emit_binary(c, IR_ADD, to, to, constant(c, 1));
  emit_jump(c, head);
  land(c, done);
}

// A clobber that may leave bytes untouched is run as a full one: any value includes the old one.
static void emit_range(Compiler *c, Operand a, Operand b, Operand size) {
  const IrInst *inst = c->inst;
  Operand to = c->extra + REG_TO, from = c->extra + REG_FROM, left = c->extra + REG_LEFT;
  Operand data = c->extra + REG_DATA, temp = c->extra + REG_TEMP;
  unsigned width = pointer_width(c);
  emit(c, OP_FIX, width, to, a, OPERAND_ZERO);
  if (inst->op == IR_SCAN && inst->c.kind == IR_ABSENT) {
    emit_string_scan(c);
    return;
  }
  if (inst->c.kind == IR_ABSENT)
    emit(c, OP_EXTENT, width, left, to, OPERAND_ZERO);
  else
    emit(c, OP_FIX, inst->c.width, left, size, OPERAND_ZERO);
  if (inst->op == IR_FILL) {
    Op *widen = emit(c, IR_CAST, width, data, b, OPERAND_ZERO);
    widen->sub = IR_ZEXT;
    widen->from = 8;
    emit_binary(c, IR_MUL, data, data, constant(c, ir_mask(width) / 0xff));
    emit(c, OP_BULK, width, left, to, data)->c = left;
  }
  if (inst->op != IR_COPY) {
    land(c, emit_range_loop(c, false));
    return;
  }
  emit(c, OP_FIX, width, from, b, OPERAND_ZERO);
  emit(c, OP_BULK, width, left, to, from)->c = left;
  emit_binary(c, IR_SUB, temp, to, from);
  uint32_t overlaps = emit_skip(c, IR_ULT, width, temp, left);
  uint32_t forwards_done = emit_range_loop(c, false);
  land(c, overlaps);
  emit_binary(c, IR_ADD, to, to, left);
  emit_binary(c, IR_ADD, from, from, left);
  land(c, emit_range_loop(c, true));
  land(c, forwards_done);
}

static void compile_inst(Compiler *c, const IrInst *inst) {
  Bytecode *code = c->code;
  c->inst = inst;
  c->next_local = c->extra + EXTRA_REGS;
  Operand a = operand(c, &inst->a), b = operand(c, &inst->b), third = operand(c, &inst->c);
  uint32_t first_argument = code->arguments.count;
  for (uint32_t i = 0; i < inst->arg_count; i++)
    VEC_PUSH(code->arguments, operand(c, &inst->args[i]));
  if (inst->op >= IR_COPY && inst->op <= IR_SCAN) {
    emit_range(c, a, b, third);
    return;
  }
  if (inst->op == IR_ASSUME) {
    uint32_t holds = emit_skip(c, IR_NE, 1, a, OPERAND_ZERO);
    emit(c, OP_DISCARD, 0, c->extra, OPERAND_ZERO, OPERAND_ZERO);
    land(c, holds);
    return;
  }
  Op *op = emit(c, inst->op, inst->width, inst->dst == NO_ID ? c->extra : (Operand)inst->dst, a, b);
  code->calls_outside |= inst->op == IR_EXTERN;
  code->detaches |= inst->op == IR_DETACH;
  op->c = third;
  op->sub = inst->sub;
  op->from = inst->a.width;
  op->order = inst->order;
  op->flags = inst->flags;
  bool jumps = ir_target_count(inst);
  op->target[0] = jumps ? inst->target[0] : first_argument;
  op->target[1] = jumps ? inst->target[1] : inst->arg_count;
  if (jumps)
    VEC_PUSH(c->block_jumps, here(c) - 1);
}

static void compile_function(Compiler *c, IrFunctionId id) {
  const IrFunction *function = &c->code->program->functions.items[id];
  Routine *routine = &c->code->routines[id];
  uint32_t *starts = ALLOC(uint32_t, function->blocks.count);
  c->function = id;
  c->extra = (Operand)function->regs.count;
  c->block_jumps.count = 0;
  routine->entry = here(c);
  for (IrBlockId block = 0; block < function->blocks.count; block++) {
    starts[block] = here(c);
    VEC_EACH (inst, function->blocks.items[block].insts) {
      compile_inst(c, inst);
      routine->reg_count = MAX(routine->reg_count, (uint32_t)c->next_local);
    }
  }
  routine->end = here(c);
  VEC_EACH (jump, c->block_jumps) {
    Op *op = &c->code->ops.items[*jump];
    for (unsigned i = 0; i < ir_target_count(op->inst); i++)
      op->target[i] = starts[op->target[i]];
  }
  free(starts);
}

// The front end gives every variable an unknown first value, and most of those are never read.
static void drop_unread_inputs(Bytecode *code) {
  for (uint32_t pc = 0; pc + 1 < code->ops.count; pc++) {
    Op *op = &code->ops.items[pc];
    if (op->code == IR_INPUT && !bytecode_is_live(code, pc + 1, op->dst)) {
      op->code = IR_MOVE;
      op->a = OPERAND_ZERO;
    }
  }
}

Bytecode *bytecode_new(const Space *space, bool slice) {
  Bytecode *code = ALLOC(Bytecode, 1);
  code->program = space->program;
  code->routines = ALLOC(Routine, code->program->functions.count);
  Compiler c = {.code = code, .space = space};
  constant(&c, 0);
  for (IrFunctionId id = 0; id < code->program->functions.count; id++)
    compile_function(&c, id);
  emit(&c, IR_UNREACHABLE, 0, 0, OPERAND_ZERO, OPERAND_ZERO);
  map_free(&c.constants);
  VEC_FREE(c.block_jumps);
  bytecode_analyse_flow(code);
  drop_unread_inputs(code);
  if (slice && bytecode_slice(code))
    bytecode_analyse_flow(code);
  return code;
}

void bytecode_free(Bytecode *code) {
  if (!code)
    return;
  VEC_FREE(code->ops);
  VEC_FREE(code->constants);
  VEC_FREE(code->arguments);
  VEC_FREE(code->live);
  free(code->routines);
  free(code);
}
