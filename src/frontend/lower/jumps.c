// Non-local jumps, in terms of ordinary returns. models/jumps.c has the other half.
//
// After each call that a jump may come out of, the caller looks whether one is under way. If so it
// goes to its unwinding: a chain that offers the jump to each setjmp in the function, and then
// returns. Variables keep the values that they had at the jump, which C allows for all and demands
// for those that are volatile.
#include "frontend/lower/lower.h"

#include "ir/live.h"

#include <string.h>

static const char *const JUMPS[] = {"longjmp", "_longjmp", "siglongjmp", "__longjmp_chk", NULL};
// In a preprocessed file, clean-up handlers are reached by jumps from these.
static const char *const ENDINGS[] = {"pthread_exit", "thrd_exit", "__pthread_unwind_next", NULL};
// These run the function that is one of their arguments where no setjmp of the caller is in force,
// and never hand it back.
static const struct {
  const char *name;
  unsigned argument;
} STARTERS[] = {{"pthread_create", 2}, {"thrd_create", 1}, {"atexit", 0}};

typedef VEC(LLVMValueRef) Functions;

static bool jumps(const Lower *lower, LLVMValueRef function) {
  return map_get(&lower->jumping, lower_key(function)) != NO_ID;
}

static void add(Lower *lower, Functions *work, LLVMValueRef function) {
  if (!function || jumps(lower, function) || !LLVMGetFirstUse(function))
    return;
  map_put(&lower->jumping, lower_key(function), 0);
  VEC_PUSH(*work, function);
}

static void add_named(Lower *lower, Functions *work, const char *const *names) {
  for (; *names; names++)
    add(lower, work, LLVMGetNamedFunction(lower->source.module, *names));
}

static LLVMValueRef caller_of(LLVMValueRef call) {
  return LLVMGetBasicBlockParent(LLVMGetInstructionParent(call));
}

static bool only_starts(const Lower *lower, LLVMUseRef use) {
  LLVMValueRef call = LLVMGetUser(use), callee = lower_callee(call);
  if (!callee || !LLVMIsAFunction(callee) || lower_is_users(lower, callee))
    return false;
  for (size_t i = 0; i < COUNT_OF(STARTERS); i++)
    if (!strcmp(lower_name(callee), STARTERS[i].name))
      return STARTERS[i].argument < LLVMGetNumArgOperands(call) &&
             use == LLVMGetOperandUse(call, STARTERS[i].argument);
  return false;
}

// What a call calls is its last operand.
static bool is_called_by(LLVMUseRef use) {
  LLVMValueRef call = LLVMGetUser(use);
  return lower_callee(call) &&
         use == LLVMGetOperandUse(call, (unsigned)LLVMGetNumOperands(call) - 1);
}

// Returns whether one of the functions may be called through a pointer.
static bool add_callers(Lower *lower, Functions *work) {
  bool by_pointer = false;
  while (work->count) {
    LLVMValueRef function = VEC_POP(*work);
    for (LLVMUseRef use = LLVMGetFirstUse(function); use; use = LLVMGetNextUse(use)) {
      if (is_called_by(use))
        add(lower, work, caller_of(LLVMGetUser(use)));
      else
        by_pointer |= !only_starts(lower, use);
    }
  }
  return by_pointer;
}

// Models do not recurse.
static bool model_calls_pointer(const Lower *lower, LLVMValueRef model) {
  lower_read_model(lower, model);
  for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(model); block;
       block = LLVMGetNextBasicBlock(block))
    for (LLVMValueRef at = LLVMGetFirstInstruction(block); at; at = LLVMGetNextInstruction(at)) {
      LLVMValueRef callee = lower_callee(at);
      if (callee && (!LLVMIsAFunction(callee) || model_calls_pointer(lower, callee)))
        return true;
    }
  return false;
}

static bool may_call_pointer(Lower *lower, LLVMValueRef function) {
  const char *name = lower_library_name(lower, lower_name(function));
  LLVMValueRef model = LLVMGetNamedFunction(lower->source.models, name);
  const Effects *effects = effects_find(lower->source.library, name);
  if (lower_is_users(lower, function) || LLVMGetIntrinsicID(function))
    return false;
  if (effects_find(lower->source.described, name))
    return true;
  return model ? model_calls_pointer(lower, model) : !effects || effects->result == RESULT_EXITS;
}

static void add_callers_of_pointers(Lower *lower, Functions *work) {
  LLVMModuleRef module = lower->source.module;
  for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at))
    if (may_call_pointer(lower, at) || (!lower_is_users(lower, at) && lower_may_cancel(lower, at)))
      add(lower, work, at);
  for (LLVMValueRef at = lower_next_inst(module, NULL); at; at = lower_next_inst(module, at))
    if (lower_callee(at) && !LLVMIsAFunction(lower_callee(at)))
      add(lower, work, caller_of(at));
  add_callers(lower, work);
}

void lower_find_jumps(Lower *lower) {
  Functions work = {0};
  add_named(lower, &work, JUMPS);
  if (work.count)
    ir_add_assumption(lower->program, "after a longjmp, each local variable has its latest value, "
                                      "even if it is not volatile");
  bool cleans_up = lower_uses(lower, "preprocessed clean-up");
  if (cleans_up)
    add_named(lower, &work, ENDINGS);
  lower->pointers_jump = add_callers(lower, &work);
  if (cleans_up && lower_uses(lower, "pthread_cancel")) {
    LLVMValueRef end = LLVMGetNamedFunction(lower->source.models, "__heddle_obey_cancel");
    map_put(&lower->jumping, lower_key(end), 0);
    lower->pointers_jump = true;
  }
  if (lower->pointers_jump)
    add_callers_of_pointers(lower, &work);
  VEC_FREE(work);
}

void lower_after_call(Body *body, LLVMValueRef callee) {
  if (callee && LLVMIsAFunction(callee) ? jumps(body->lower, callee) : body->lower->pointers_jump)
    lower_model(body, "__heddle_after_call", (Parts){0});
}

static void start_unwinding(Body *body) {
  if (!body->unwinding)
    body->unwinding = body->unwinding_end = ir_add_block(&body->function);
}

void lower_unwind(Body *body, bool from_start) {
  start_unwinding(body);
  emit_jump(body, from_start ? body->unwinding : body->unwinding_end);
}

IrOperand lower_catch(Body *body) {
  start_unwinding(body);
  IrOperand caught = body_reg(body, 1);
  IrBlockId both = ir_add_block(&body->function);
  emit_move(body, caught, ir_const(0, 1));
  emit_jump(body, both);
  body->block = body->unwinding_end;
  emit_move(body, caught, ir_const(1, 1));
  emit_jump(body, both);
  body->unwinding_end = body->block;
  body->block = both;
  return caught;
}

// The chain leads to each setjmp from calls that come before it too. No execution goes that way,
// but every register must be assigned on every path.
static void assign_registers(IrFunction *function) {
  ir_order_blocks(function);
  IrLiveness liveness = ir_liveness(function);
  uint64_t *live = ALLOC(uint64_t, bits_words(function->regs.count));
  ir_live_after(&liveness, function, 0, live);
  IrBlock *entry = function->blocks.items;
  for (uint32_t i = entry->insts.count; i--;)
    ir_live_step(&entry->insts.items[i], live);
  IrInst jump = VEC_POP(entry->insts);
  for (IrRegId reg = function->param_count; reg < function->regs.count; reg++) {
    uint8_t width = function->regs.items[reg].width;
    if (bits_has(live, reg))
      VEC_PUSH(entry->insts,
               (IrInst){.op = IR_MOVE, .width = width, .dst = reg, .a = ir_const(0, width)});
  }
  VEC_PUSH(entry->insts, jump);
  free(live);
  ir_liveness_free(&liveness);
}

// A jump out of the first function of a thread is undefined.
void lower_finish_unwinding(Body *body, LLVMValueRef function) {
  if (!body->unwinding)
    return;
  Lower *lower = body->lower;
  body->block = body->unwinding_end;
  if (function && jumps(lower, function)) {
    if (text_starts_with(lower_name(function), "__VERIFIER_atomic_"))
      emit(body, (IrInst){.op = IR_ATOMIC_END});
    emit(body, (IrInst){.op = IR_RETURN, .a = ir_const(0, lower->width)});
  } else if (function && LLVMGetGlobalParent(function) == lower->source.module) {
    emit_unsupported(body, "a jump out of this function");
  } else {
    emit(body, (IrInst){.op = IR_UNREACHABLE});
  }
  assign_registers(&body->function);
}
