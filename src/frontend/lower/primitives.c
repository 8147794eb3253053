// The functions that stand for single instructions: __heddle_*, which models/primitives.h declares
// and explains, and __VERIFIER_nondet_*.
#include "frontend/lower/lower.h"

#include <string.h>

// `operands` has a letter for each argument: the operand that it becomes, s for `sub`, or * for
// all the rest as `args`.
static const struct {
  const char *name, *operands;
  IrOp op;
  uint16_t flags;
  uint8_t sub, width; // width 0 is that of the declared result
} PRIMITIVES[] = {
    {"range", "sab", IR_INPUT, 0, 0, 0},
    {"any_pointer", "s", IR_INPUT, IR_POINTER, 0, 0},
    {"spurious", "", IR_INPUT, 0, IR_SOURCE_SPURIOUS, 1},
    {"fence", "s", IR_FENCE, 0, 0, 0},
    {"copy", "abc", IR_COPY, 0, 0, 0},
    {"fill", "abc", IR_FILL, 0, 0, 0},
    {"clobber", "sac", IR_CLOBBER, 0, 0, 0},
    {"scan", "ac", IR_SCAN, 0, 0, 0},
    {"scan_string", "a", IR_SCAN, 0, 0, 0},
    {"allocate", "a", IR_ALLOC, 0, 0, 0},
    {"allocate_zeroed", "a", IR_ALLOC, IR_ZEROED, 0, 0},
    {"allocate_aligned", "a", IR_ALLOC, 0, 0, 0},
    {"free", "a", IR_FREE, 0, 0, 0},
    {"size", "a", IR_SIZE, 0, 0, 0},
    {"assume", "a", IR_ASSUME, 0, 0, 0},
    {"spawn", "a*", IR_SPAWN, 0, 0, 0},
    {"join", "a", IR_JOIN, IR_POINTER, 0, 0},
    {"detach", "a", IR_DETACH, 0, 0, 0},
    {"self", "", IR_SELF, 0, 0, 0},
    {"lock", "as", IR_LOCK, 0, 0, 0},
    {"try_lock", "as", IR_LOCK, IR_TRY, 0, 1},
    {"unlock", "a", IR_UNLOCK, 0, 0, 0},
    {"holds", "a", IR_HOLDS, 0, 0, 1},
    {"enqueue", "a", IR_ENQUEUE, 0, 0, 0},
    {"wait", "a", IR_WAIT, 0, 0, 0},
    {"timed_wait", "a", IR_WAIT, IR_TRY, 0, 1},
    {"notify", "a", IR_NOTIFY, 0, 0, 0},
    {"notify_all", "a", IR_NOTIFY, IR_ALL, 0, 0},
    {"atomic_begin", "", IR_ATOMIC_BEGIN, 0, 0, 0},
    {"atomic_end", "", IR_ATOMIC_END, 0, 0, 0},
    {"await_above", "ab", IR_AWAIT, IR_INTERNAL, IR_SGT, 0},
    {"await_other", "ab", IR_AWAIT, IR_INTERNAL, IR_NE, 0},
    {"thread_exit", "a", IR_THREAD_EXIT, 0, 0, 0},
    {"halt", "", IR_HALT, 0, 0, 0},
};

// The arguments are a size and perhaps an alignment.
static IrObjectId add_heap_object(Body *body, Parts args) {
  enum { PAGE_SIZE = 4096 };
  Lower *lower = body->lower;
  IrOperand size = args.items[0];
  const char *name = arena_printf(&lower->scratch, "heap@%u", body->loc.line);
  IrObjectId id =
      ir_add_object(lower->program, name, IR_HEAP, size.kind == IR_CONST ? size.value : 0);
  VEC_LAST(lower->program->objects).loc = body->loc;
  if (args.count > 1)
    VEC_LAST(lower->program->objects).alignment =
        args.items[1].kind == IR_CONST ? (uint32_t)args.items[1].value : PAGE_SIZE;
  return id;
}

static void lower_row(Call *call, size_t row) {
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  IrInst inst = {.op = (uint8_t)PRIMITIVES[row].op,
                 .sub = PRIMITIVES[row].sub,
                 .flags = PRIMITIVES[row].flags,
                 .width = PRIMITIVES[row].width};
  for (uint32_t i = 0; PRIMITIVES[row].operands[i]; i++) {
    const IrOperand *arg = &call->args.items[i];
    switch (PRIMITIVES[row].operands[i]) {
    case 'a': inst.a = *arg; break;
    case 'b': inst.b = *arg; break;
    case 'c': inst.c = *arg; break;
    case 's': inst.sub = (uint8_t)arg->value; break;
    default:
      inst.arg_count = call->args.count - i;
      inst.args = arena_copy(&lower->program->arena, arg, inst.arg_count, sizeof *arg);
    }
  }
  if (inst.op == IR_SPAWN && LLVMIsAFunction(LLVMGetOperand(call->inst, 0)) &&
      inst.args[0].kind == IR_FUNCTION)
    inst.a = lower_thread_model(body, LLVMGetOperand(call->inst, 0), inst.args[0].id);
  if (inst.op == IR_ALLOC)
    inst.id = add_heap_object(body, call->args);
  if (LLVMGetTypeKind(call->type) == LLVMVoidTypeKind) {
    emit(body, inst);
    return;
  }
  if (!inst.width)
    inst.width = (uint8_t)LLVMSizeOfTypeInBits(lower->layout, call->type);
  call->result = lower_single(lower, emit_value(body, inst));
}

// The primitives that are answered while translating.
static void lower_query(Call *call, const char *name) {
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  const char *text = call->args.count ? lower_string(lower, LLVMGetOperand(call->inst, 0)) : NULL;
  if (!strcmp(name, "uses"))
    call->result = lower_single(lower, ir_const(lower_uses(lower, text), 1));
  else if (!strcmp(name, "has_destructors"))
    call->result = lower_single(
        lower, ir_const(LLVMGetNamedGlobal(lower->source.module, "llvm.global_dtors") != NULL, 1));
  else if (!strcmp(name, "assumption"))
    ir_add_assumption(lower->program, text);
  else if (!strcmp(name, "unsupported"))
    emit_unsupported(body, text);
  else if (!strcmp(name, "catch"))
    call->result = lower_single(lower, lower_catch(body));
  else if (!strcmp(name, "unwind") || !strcmp(name, "pass_on"))
    lower_unwind(body, !strcmp(name, "unwind"));
  else
    lower_constructors(body, true);
}

static void lower_nondet(Call *call) {
  Body *body = call->frame->body;
  const char *note = arena_string(&body->lower->program->arena, call->name);
  // Whatever it was declared to return, a Boolean is 0 or 1.
  if (!strcmp(call->name, "__VERIFIER_nondet_bool") ||
      !strcmp(call->name, "__VERIFIER_nondet__Bool"))
    call->result =
        lower_single(body->lower, emit_any(body, IR_SOURCE_INPUT, (Leaf){.width = 1}, note));
  else
    call->result = lower_any(body, call->type, IR_SOURCE_INPUT, note);
}

bool lower_primitive(Call *call) {
  if (text_starts_with(call->name, "__VERIFIER_nondet_")) {
    lower_nondet(call);
    return true;
  }
  if (!call->frame->is_model || !text_starts_with(call->name, "__heddle_"))
    return false;
  const char *name = call->name + strlen("__heddle_");
  size_t row = 0;
  while (row < COUNT_OF(PRIMITIVES) && strcmp(PRIMITIVES[row].name, name) != 0)
    row++;
  if (row < COUNT_OF(PRIMITIVES))
    lower_row(call, row);
  else
    lower_query(call, name);
  return true;
}
