// The inner loop: runs what a thread computes between two operations.
#include "ir/eval.h"
#include "machine/internal.h"

// A thread pauses after this many backward jumps and calls, so that every step ends.
enum { LOOPS_PER_STEP = 256, MOST_FRAMES = 4096 };

void compute_enter(Machine *m, Thread *caller, Thread *callee, IrFunctionId function) {
  const Bytecode *code = m->config.code;
  const Routine *routine = &code->routines[function];
  const IrFunction *source = &code->program->functions.items[function];
  uint32_t base = callee->regs.count;
  VEC_RESERVE(callee->regs, (size_t)base + routine->reg_count);
  Word *regs = callee->regs.items + base;
  if (m->config.keep_dead_registers)
    memset(regs, 0, routine->reg_count * sizeof *regs);
  for (uint32_t i = 0; i < source->param_count; i++) {
    const Op *op = &m->ops[caller->pc];
    unsigned width = source->regs.items[i].width;
    if (i < op->target[1])
      regs[i] = word_resize(m, caller, *machine_operand(m, caller, op_operand(code, op, 3 + i)),
                            op->inst->args[i].width, width);
    else if (bytecode_is_live(code, routine->entry, (Operand)i))
      regs[i] = word_variable(m, caller, width, IR_SOURCE_GUESS);
  }
  if (caller == callee)
    VEC_PUSH(callee->frames, (Frame){callee->pc, callee->base, callee->stack.count});
  callee->regs.count = base + routine->reg_count;
  callee->base = base;
  callee->pc = routine->entry;
}

IrFunctionId compute_callee(Machine *m, Thread *thread) {
  uint64_t pointer;
  if (!word_fix(m, thread, *machine_operand(m, thread, m->ops[thread->pc].a), &pointer))
    return NO_ID;
  IrFunctionId function = space_function(m->config.space, pointer);
  if (function != NO_ID)
    return function;
  if ((Address)pointer == SPACE_OUTSIDE)
    machine_stop(m, thread, STOP_LIMIT, "calls a function outside the program", 0);
  else
    machine_stop(m, thread, STOP_FAULT, "call through a pointer that is not a function", 0);
  return NO_ID;
}

static bool call(Machine *m, Thread *thread) {
  IrFunctionId function = compute_callee(m, thread);
  if (function == NO_ID)
    return false;
  if (thread->frames.count == MOST_FRAMES) {
    machine_stop(m, thread, STOP_LIMIT, "calls are nested more than 4096 deep", 0);
    return false;
  }
  compute_enter(m, thread, thread, function);
  return true;
}

// False if there is more to do first, or nothing to return to.
static bool return_to_caller(Machine *m, Thread *thread) {
  if (!thread->frames.count)
    return false;
  Frame frame = VEC_LAST(thread->frames);
  if (thread->stack.count > frame.stack_count)
    return false;
  const Op *op = &m->ops[thread->pc], *caller = &m->ops[frame.pc];
  Word result = {0};
  if (caller->inst->dst != NO_ID && op->inst->a.kind != IR_ABSENT)
    result = word_resize(m, thread, *machine_operand(m, thread, op->a), op->from, caller->width);
  else if (bytecode_is_live(m->config.code, frame.pc + 1, caller->dst))
    result = word_variable(m, thread, caller->width, IR_SOURCE_GUESS);
  thread->frames.count--;
  thread->regs.count = thread->base;
  thread->base = frame.base;
  thread->pc = frame.pc + 1;
  thread->regs.items[frame.base + (uint32_t)caller->dst] = result;
  return true;
}

static bool allocate(Machine *m, Thread *thread, const Op *op, Word *result) {
  uint64_t size;
  if (!word_fix(m, thread, *machine_operand(m, thread, op->a), &size))
    return false;
  Instance *instance = instance_allocate(m, thread, op->inst->id, size, op->flags & IR_ZEROED);
  if (!instance)
    return false;
  if (instance->storage == IR_STACK)
    VEC_PUSH(thread->stack, instance->slot.start);
  *result = (Word){.bits = m->config.space->upper_half | instance->slot.start};
  return true;
}

static bool local_address(Machine *m, Thread *thread, const Op *op, Word *result) {
  const IrProgram *program = m->config.code->program;
  Instance *instance = NULL;
  VEC_EACH (address, thread->locals)
    if (machine_instance(m, m->config.space->upper_half | *address)->slot.object == op->target[0])
      instance = instance_known(m, *address);
  if (!instance) {
    uint64_t size = program->objects.items[op->target[0]].size;
    instance = instance_allocate(m, thread, op->target[0], size, true);
    if (!instance)
      return false;
    VEC_PUSH(thread->locals, instance->slot.start);
  }
  uint64_t start = m->config.space->upper_half | instance->slot.start;
  *result = (Word){.bits = (start + machine_operand(m, thread, op->a)->bits) & ir_mask(op->width)};
  return true;
}

static bool measure(Machine *m, Thread *thread, const Op *op, Word *result) {
  uint64_t pointer;
  if (!word_fix(m, thread, *machine_operand(m, thread, op->a), &pointer))
    return false;
  *result = (Word){0};
  if (op->code == OP_EXTENT && !pointer)
    return true;
  const Instance *instance = memory_check(m, thread, pointer, 0, false);
  if (instance)
    result->bits = instance->slot.start + instance->slot.size - (Address)pointer;
  return instance;
}

// The computations that are not worth a place in the inner loop. False if the thread stopped.
static bool compute_rare(Machine *m, Thread *thread, const Op *op, Word *result) {
  Word a = *machine_operand(m, thread, op->a);
  *result = (Word){.depends = a.depends};
  switch (op->code) {
  case IR_ALLOC: return allocate(m, thread, op, result);
  case OP_LOCAL_ADDRESS: return local_address(m, thread, op, result);
  case IR_SIZE:
  case OP_EXTENT: return measure(m, thread, op, result);
  case OP_FIX: return word_fix(m, thread, a, &result->bits);
  case OP_BULK:
    result->bits = bulk_perform(m, thread) ? 0 : machine_operand(m, thread, op->c)->bits;
    return true;
  case IR_FENCE: weak_fence(thread, op->sub); return true;
  case IR_SELF:
    m->named_classes |= UINT64_C(1) << thread->class;
    result->bits = SPACE_THREAD_HANDLES + thread_id(thread);
    return true;
  case IR_HOLDS:
    if (!word_fix(m, thread, a, &result->bits))
      return false;
    result->bits = sync_hold(thread, result->bits) != NULL;
    return true;
  case IR_FLOAT: {
    Word b = *machine_operand(m, thread, op->b);
    if (a.term || b.term)
      return arithmetic_symbolic(m, thread, result);
    result->depends |= b.depends;
    if (ir_eval_float(op->inst, a.bits, b.bits, &result->bits) == IR_EVAL_OK)
      return true;
    arithmetic_undefined(m, thread, false);
    return false;
  }
  case OP_DISCARD:
  case IR_UNREACHABLE: machine_stop(m, thread, STOP_DISCARD, NULL, 0); return false;
  default:
    machine_stop(m, thread, STOP_LIMIT, op->inst->note ? op->inst->note : "is not modelled", 0);
    return false;
  }
}

static bool compare(Machine *m, const Op *op, uint64_t a, uint64_t b) {
  if (op->sub >= IR_ULT && op->sub <= IR_UGT && a >= SPACE_FIRST_SLOT && b >= SPACE_FIRST_SLOT) {
    const Instance *x = instance_at(m, a), *y = instance_at(m, b);
    m->ordered_addresses |= x && y && x != y;
  }
  return ir_eval_compare((IrPredicate)op->sub, op->from, a, b);
}

// Whether a branch on a term is taken. False if the thread has been parked or stopped instead.
static bool branch_symbolic(Machine *m, Thread *thread, bool *taken, unsigned *loops_left) {
  Word condition;
  if (!arithmetic_symbolic(m, thread, &condition))
    return false;
  if (word_is_pending(m, condition)) {
    if (weak_may_predict(m, thread))
      park_at(m, thread, (Operation){.kind = OPERATION_PREDICT});
    else
      park_stall(m, thread);
    return false;
  }
  *taken = condition.bits;
  *loops_left = condition.term ? 1 : *loops_left;
  return !condition.term || word_decide(m, thread, condition.term, taken);
}

// After a backward jump. True if the thread has been parked.
static bool pause_in_loop(Machine *m, Thread *thread, const Op *jump, unsigned *loops_left) {
  if (jump->marks & OP_WAITS) {
    m->spun = true;
    if (weak_stall_after_round(m, thread))
      return true;
  }
  if (--*loops_left)
    return false;
  park_at(m, thread, (Operation){.kind = OPERATION_LOCAL});
  return true;
}

void compute_run(Machine *m, Thread *thread) {
  const Word *constants = m->config.code->constants.items;
  Word *regs = thread->regs.items + thread->base;
  for (unsigned loops_left = LOOPS_PER_STEP;;) {
    const Op *op = &m->ops[thread->pc];
    const Word *a = op->a >= 0 ? &regs[op->a] : &constants[~op->a];
    const Word *b = op->b >= 0 ? &regs[op->b] : &constants[~op->b];
    Word result = {.depends = a->depends | b->depends};
    bool symbolic = a->term | b->term, taken = true;
    switch (op->code) {
    case IR_MOVE: result = *a; break;
    case IR_BINARY:
    case IR_COMPARE:
    case IR_CAST:
      if (symbolic) {
        if (!arithmetic_symbolic(m, thread, &result))
          return;
      } else if (op->code == IR_BINARY) {
        IrEvalStatus status =
            ir_eval_binary((IrBinary)op->sub, op->width, op->flags & IR_NO_OVERFLOW, a->bits,
                           b->bits, &result.bits);
        if (status != IR_EVAL_OK) {
          arithmetic_undefined(m, thread, status == IR_EVAL_DIVISION_BY_ZERO);
          return;
        }
        if ((a->bits | b->bits) >= SPACE_FIRST_SLOT)
          arithmetic_note_layout(m, op, *a, *b);
        if (m->config.detail && op->inst->op == IR_BINARY)
          result = word_abstract(m, thread, result, (IrBinary)op->sub, op->width);
      } else {
        result.bits = op->code == IR_CAST
                          ? ir_eval_cast((IrCast)op->sub, op->from, op->width, a->bits)
                          : compare(m, op, a->bits, b->bits);
      }
      break;
    case IR_SELECT:
      if (a->term && !arithmetic_symbolic(m, thread, &result))
        return;
      if (!a->term) {
        const Word *c = machine_operand(m, thread, op->c);
        result = a->bits ? *b : *c;
        result.depends = a->depends | b->depends | c->depends;
      }
      break;
    case IR_INDEX:
      if (!arithmetic_index(m, thread, &result))
        return;
      break;
    case IR_BRANCH:
      if (!symbolic)
        taken = compare(m, op, a->bits, b->bits);
      else if (!branch_symbolic(m, thread, &taken, &loops_left))
        return;
      thread->store_gate |= result.depends;
      // fall through
    case IR_JUMP: {
      uint32_t from = thread->pc;
      thread->pc = op->target[!taken];
      if (thread->pc <= from && pause_in_loop(m, thread, op, &loops_left))
        return;
      continue;
    }
    case IR_CALL:
      if (!call(m, thread) || pause_in_loop(m, thread, op, &loops_left))
        return;
      regs = thread->regs.items + thread->base;
      continue;
    case IR_RETURN:
      if (!return_to_caller(m, thread)) {
        park_operation(m, thread);
        return;
      }
      regs = thread->regs.items + thread->base;
      continue;
    case IR_FLOAT:
    case IR_FENCE:
    case IR_ALLOC:
    case IR_SIZE:
    case IR_SELF:
    case IR_HOLDS:
    case IR_UNREACHABLE:
    case IR_UNSUPPORTED:
    case OP_FIX:
    case OP_LOCAL_ADDRESS:
    case OP_EXTENT:
    case OP_BULK:
    case OP_DISCARD:
      if (!compute_rare(m, thread, op, &result))
        return;
      break;
    case IR_FREE:
      if (!a->term && !a->bits)
        break;
      // fall through
    default: park_operation(m, thread); return;
    }
    regs[op->dst] = result;
    thread->pc++;
  }
}
