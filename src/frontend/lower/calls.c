// Decides what a call is: an assertion failure, a call of the user's code, a library model, or code
// that Heddle knows nothing about.
#include "frontend/lower/lower.h"

#include "base/sort.h"

#include <string.h>

static LLVMAttributeRef find_attribute(LLVMValueRef value, unsigned index, const char *name) {
  unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
  if (!LLVMIsAFunction(value)) {
    LLVMAttributeRef attribute = LLVMGetCallSiteEnumAttribute(value, index, kind);
    value = LLVMGetCalledValue(value);
    if (attribute || !LLVMIsAFunction(value))
      return attribute;
  }
  return LLVMGetEnumAttributeAtIndex(value, index, kind);
}

bool lower_has_attribute(LLVMValueRef value, unsigned index, const char *name) {
  return find_attribute(value, index, name) != NULL;
}

bool lower_is_nothrow(LLVMValueRef function) {
  return lower_has_attribute(function, (unsigned)LLVMAttributeFunctionIndex, "nounwind");
}

LLVMTypeRef lower_by_value_type(LLVMValueRef value, unsigned argument) {
  LLVMAttributeRef attribute = find_attribute(value, argument + 1, "byval");
  return attribute ? LLVMGetTypeAttributeValue(attribute) : NULL;
}

bool lower_uses(const Lower *lower, const char *name) {
  if (!strcmp(name, "mutex types"))
    return lower->has_mutex_types;
  if (!strcmp(name, "writer preference"))
    return lower->prefers_writers;
  if (!strcmp(name, "wide time"))
    return lower->has_wide_time;
  if (!strcmp(name, "exceptions"))
    return lower->has_exceptions;
  if (!strcmp(name, "jumps"))
    return lower->jumping.count;
  if (!strcmp(name, "preprocessed clean-up"))
    return lower_uses(lower, "__pthread_unwind_next") &&
           (lower_uses(lower, "pthread_exit") || lower_uses(lower, "thrd_exit") ||
            lower_uses(lower, "pthread_cancel"));
  if (!strcmp(name, "SV-COMP"))
    return lower->source.settings->svcomp;
  if (!strcmp(name, "failing allocation"))
    return lower->source.settings->malloc_may_fail;
  LLVMValueRef function = LLVMGetNamedFunction(lower->source.module, name);
  return function && LLVMGetFirstUse(function);
}

bool lower_uses_one_of(const Lower *lower, const char *const *names) {
  while (*names && !lower_uses(lower, *names))
    names++;
  return *names != NULL;
}

bool lower_is_one_of(const char *name, const char *const *names) {
  while (*names && strcmp(name, *names) != 0)
    names++;
  return *names != NULL;
}

typedef enum Failure {
  FAILURE_NONE,
  FAILURE_ALWAYS,   // calling it is the failure
  FAILURE_IF_FALSE, // a function named assert, with no body
} Failure;

// Whether calling this function violates a property.
static Failure failure_of(const Lower *lower, LLVMValueRef callee) {
  static const char *const MARKERS[] = {"reach_error", "__VERIFIER_error", NULL};
  static const char *const HANDLERS[] = {"__assert_fail", "__assert_perror_fail", "__assert",
                                         "__assert_rtn",  "__assert_func",        NULL};
  static const char *const CHECKS[] = {"assert", "__VERIFIER_assert", NULL};
  if (!LLVMIsAFunction(callee))
    return FAILURE_NONE;
  const char *name = lower_name(callee);
  if (lower->source.settings->svcomp) {
    if (lower_is_one_of(name, MARKERS))
      return FAILURE_ALWAYS;
    return LLVMIsDeclaration(callee) && !strcmp(name, "__VERIFIER_assert") ? FAILURE_IF_FALSE
                                                                           : FAILURE_NONE;
  }
  if (lower_is_one_of(name, HANDLERS))
    return FAILURE_ALWAYS;
  if (!LLVMIsDeclaration(callee))
    return FAILURE_NONE;
  return lower_is_one_of(name, MARKERS)  ? FAILURE_ALWAYS
         : lower_is_one_of(name, CHECKS) ? FAILURE_IF_FALSE
                                         : FAILURE_NONE;
}

LLVMValueRef lower_callee(LLVMValueRef inst) {
  bool calls = LLVMIsACallInst(inst) || LLVMIsAInvokeInst(inst) || LLVMIsACallBrInst(inst);
  return calls ? lower_strip_alias(LLVMGetCalledValue(inst)) : NULL;
}

typedef struct Site {
  LLVMValueRef call;
  IrLoc loc;
  uint32_t position;
} Site;

static int compare_sites(const void *left, const void *right) {
  const Site *a = left, *b = right;
  const uint32_t x[] = {a->loc.file, a->loc.line, a->loc.column, a->position};
  const uint32_t y[] = {b->loc.file, b->loc.line, b->loc.column, b->position};
  for (size_t i = 0; i < COUNT_OF(x); i++)
    if (x[i] != y[i])
      return x[i] < y[i] ? -1 : 1;
  return 0;
}

static uint32_t add_assertion(Lower *lower, IrLoc loc, const char *text) {
  VEC_PUSH(lower->program->assertions,
           (IrAssertion){loc, arena_string(&lower->program->arena, text)});
  return lower->program->assertions.count - 1;
}

void lower_find_assertions(Lower *lower) {
  LLVMModuleRef module = lower->source.module;
  VEC(Site) sites = {0};
  for (LLVMValueRef inst = lower_next_inst(module, NULL); inst;
       inst = lower_next_inst(module, inst)) {
    if (!lower_callee(inst) || !failure_of(lower, lower_callee(inst)))
      continue;
    LLVMValueRef caller = LLVMGetBasicBlockParent(LLVMGetInstructionParent(inst));
    Site site = {.call = inst, .position = sites.count};
    if (!debug_loc(lower, inst, &site.loc))
      debug_loc(lower, caller, &site.loc);
    if (!failure_of(lower, caller))
      VEC_PUSH(sites, site);
  }
  VEC_SORT(sites, compare_sites);
  VEC_EACH (site, sites) {
    const char *text = LLVMGetNumArgOperands(site->call)
                           ? lower_string(lower, LLVMGetOperand(site->call, 0))
                           : NULL;
    map_put(&lower->ids, lower_key(site->call), add_assertion(lower, site->loc, text));
  }
  VEC_FREE(sites);
}

static void lower_failure(Call *call, Failure failure) {
  Body *body = call->frame->body;
  uint32_t id = call->inst ? map_get(&body->lower->ids, lower_key(call->inst))
                           : add_assertion(body->lower, body->loc, NULL);
  IrBlockId passed = ir_add_block(&body->function);
  if (failure == FAILURE_IF_FALSE && call->args.count)
    emit_jump_if(body, IR_NE, call->args.items[0], ir_const(0, call->args.items[0].width), passed);
  emit(body, (IrInst){.op = IR_FAIL, .id = id});
  body->block = passed;
}

Parts lower_model(Body *body, const char *name, Parts args) {
  const char *outer = body->note;
  if (!outer)
    body->note = arena_string(&body->lower->program->arena, name);
  Parts result =
      lower_body(body, LLVMGetNamedFunction(body->lower->source.models, name), FRAME_INLINED, args);
  body->note = outer;
  return result;
}

static bool has_model(const Lower *lower, const char *name, bool from_model) {
  LLVMValueRef model = LLVMGetNamedFunction(lower->source.models, name);
  return model && !LLVMIsDeclaration(model) &&
         (from_model || LLVMGetLinkage(model) == LLVMExternalLinkage);
}

void lower_set_errno(Body *body) {
  if (lower_uses(body->lower, "__errno_location"))
    lower_model(body, "__heddle_any_errno", (Parts){0});
}

Parts lower_extern(Body *body, const char *name, Parts args, LLVMTypeRef result) {
  Lower *lower = body->lower;
  IrInst inst = {.op = IR_EXTERN,
                 .args = ARENA_NEW(&lower->program->arena, IrOperand, args.count),
                 .note = arena_string(&lower->program->arena, name)};
  VEC_EACH (arg, args)
    if (arg->width >= lower->width && arg->kind != IR_CONST)
      inst.args[inst.arg_count++] = emit_resize(body, *arg, lower->width, IR_ZEXT);
  LeafVec leaves = lower_leaves(lower, result);
  Parts parts = lower_parts(lower, leaves.count);
  if (!leaves.count)
    emit(body, inst);
  // A result in several parts takes a call for each, which allows no less than one call does.
  for (uint32_t i = 0; i < leaves.count; i++) {
    inst.width = (uint8_t)leaves.items[i].width;
    inst.flags = leaves.items[i].pointer ? IR_POINTER : 0;
    inst.args = arena_copy(&lower->program->arena, inst.args, inst.arg_count, sizeof *inst.args);
    parts.items[i] = emit_value(body, inst);
  }
  VEC_FREE(leaves);
  if (inst.arg_count)
    lower_after_call(body, NULL);
  return parts;
}

void lower_make_guesses(Body *body, Parts parts, LLVMTypeRef type, const char *note) {
  LeafVec leaves = lower_leaves(body->lower, type);
  for (uint32_t i = 0; i < leaves.count; i++)
    if (!leaves.items[i].pointer)
      parts.items[i] = emit_binary(body, IR_XOR, parts.items[i],
                                   emit_any(body, IR_SOURCE_GUESS, leaves.items[i], note));
  VEC_FREE(leaves);
}

const char *lower_library_name(Lower *lower, const char *name) {
  static const char *const PREFIXES[] = {"__isoc99_", "__isoc23_", "__builtin_"};
  // With a 64-bit time_t on a 32-bit target, sem_timedwait is __sem_timedwait64.
  static const char *const TIMED[] = {"__pthread_", "__sem_", "__mtx_", "__cnd_"};
  size_t length = strlen(name);
  for (size_t i = 0; i < COUNT_OF(TIMED); i++)
    if (text_starts_with(name, TIMED[i]) && !strcmp(name + length - 2, "64"))
      return arena_substring(&lower->scratch, name + 2, length - 4);
  for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
    if (text_starts_with(name, PREFIXES[i]))
      return name + strlen(PREFIXES[i]);
  return name;
}

static void lower_modelled(Call *call) {
  bool on_strings = text_starts_with(call->name, "str") || text_starts_with(call->name, "stp") ||
                    text_starts_with(call->name, "ato");
  Members members = on_strings ? lower_members_begin(call) : (Members){0};
  call->result = lower_model(call->frame->body, call->name, call->args);
  lower_members_end(call, &members, true);
}

// Lists what a function without a body could do that no call of it stands for.
static void assume_plain_call(const Call *call) {
  static const char *const SETTERS[] = {"setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", NULL};
  Lower *lower = call->frame->body->lower;
  const char *suffix = strrchr(call->name, '_');
  if (lower_uses_one_of(lower, SETTERS))
    ir_add_assumption(lower->program, "code that has no body does not call longjmp");
  if (suffix && !strcmp(suffix, "_unlocked"))
    ir_add_assumption(lower->program,
                      arena_printf(&lower->scratch,
                                   "no other thread uses a stream while %s does, which takes no "
                                   "lock",
                                   call->name));
}

// The C library declares as `nothrow` the functions that do not wait for input, such as strtod.
// Their results are not free, so a counterexample may not choose them.
static void lower_unknown(Call *call, LLVMValueRef callee) {
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  assume_plain_call(call);
  call->result = lower_extern(body, call->name, call->args, call->type);
  if (lower_is_nothrow(callee))
    lower_make_guesses(body, call->result, call->type,
                       arena_string(&lower->program->arena, call->name));
  if (lower_has_attribute(callee, (unsigned)LLVMAttributeFunctionIndex, "noreturn"))
    ir_add_assumption(
        lower->program,
        arena_printf(&lower->scratch,
                     "%s does not return: it ends the whole program, and no exit handler runs",
                     call->name));
  lower_set_errno(body);
}

static void lower_unmodelled(Call *call, LLVMValueRef callee) {
  Lower *lower = call->frame->body->lower;
  lower_before_waiting(call);
  if (lower_effects(call, lower->source.described))
    ir_add_assumption(lower->program, arena_printf(&lower->scratch, "%s does only what %s says",
                                                   call->name, lower->source.settings->functions));
  else if (!lower_effects(call, lower->source.library))
    lower_unknown(call, callee);
  lower_after_waiting(call, callee);
}

static void lower_library(Call *call, LLVMValueRef callee) {
  Lower *lower = call->frame->body->lower;
  bool from_model = call->frame->is_model;
  Failure failure = from_model ? FAILURE_NONE : failure_of(lower, callee);
  call->name = lower_library_name(lower, call->name);
  // Programs often have an `error` of their own, which takes a message first.
  bool is_own =
      !from_model &&
      (effects_find(lower->source.described, call->name) ||
       (!strcmp(call->name, "error") && (call->args.count < 3 || call->args.items[0].width != 32)));
  if (failure)
    lower_failure(call, failure);
  else if (!is_own && has_model(lower, call->name, from_model))
    lower_modelled(call);
  else if (is_own || !lower_primitive(call))
    lower_unmodelled(call, callee);
}

// The user's own definition of a library function counts, unless it is an assertion's failure, a
// header's copy of the library's, or one of the two functions that mark atomic sections.
bool lower_is_users(const Lower *lower, LLVMValueRef function) {
  static const char *const RESERVED[] = {"__VERIFIER_atomic_begin", "__VERIFIER_atomic_end", NULL};
  const char *name = lower_name(function);
  return LLVMGetGlobalParent(function) == lower->source.module && !LLVMIsDeclaration(function) &&
         !failure_of(lower, function) && !lower_is_one_of(name, RESERVED) &&
         !(LLVMGetLinkage(function) == LLVMAvailableExternallyLinkage &&
           has_model(lower, name, false));
}

void lower_stand_in(Body *body, LLVMValueRef function, Parts params) {
  Frame frame = {.body = body, .source = function};
  Call call = {.frame = &frame,
               .name = lower_name(function),
               .args = params,
               .type = LLVMGetReturnType(LLVMGlobalGetValueType(function))};
  lower_library(&call, function);
  lower_return(body, call.result.count ? call.result : lower_fit(body, call.result, call.type));
}

// Lays the extra arguments of a variadic call out as x86 does on the stack; see va_start.
static IrOperand pack_varargs(Frame *frame, LLVMValueRef inst, unsigned first) {
  Body *body = frame->body;
  Lower *lower = body->lower;
  uint64_t slot = lower->width / 8, size = 0;
  IrOperand pack = ir_const(0, lower->width);
  for (int filling = 0; filling < 2 && first < LLVMGetNumArgOperands(inst); filling++) {
    if (filling)
      pack = emit_stack_object(body, size, NULL);
    size = 0;
    for (unsigned i = first; i < LLVMGetNumArgOperands(inst); i++) {
      LLVMValueRef arg = LLVMGetOperand(inst, i);
      LLVMTypeRef by_value = lower_by_value_type(inst, i),
                  type = by_value ? by_value : LLVMTypeOf(arg);
      uint64_t align = slot == 8 ? MAX(slot, LLVMABIAlignmentOfType(lower->layout, type)) : slot;
      size = (size + align - 1) / align * align;
      if (filling && by_value) {
        lower_copy(body, emit_offset(body, pack, size), lower_scalar(frame, arg), type);
      } else if (filling) {
        LeafVec leaves = lower_leaves(lower, type);
        emit_stores(body, emit_offset(body, pack, size), leaves, lower_value(frame, arg),
                    (IrInst){0});
        VEC_FREE(leaves);
      }
      size += (lower_size(lower, type) + slot - 1) / slot * slot;
    }
  }
  return pack;
}

static Parts lower_users_call(Frame *frame, LLVMValueRef inst, LLVMValueRef callee) {
  Body *body = frame->body;
  Lower *lower = body->lower;
  LLVMTypeRef signature =
      LLVMIsAFunction(callee) ? LLVMGlobalGetValueType(callee) : LLVMGetCalledFunctionType(inst);
  unsigned count = LLVMGetNumArgOperands(inst);
  bool variadic = LLVMIsFunctionVarArg(signature);
  if (variadic)
    count = MIN(count, LLVMCountParamTypes(signature));
  Parts args = lower_operands(frame, inst, count);
  IrInst call = {.op = IR_CALL,
                 .a = lower_scalar(frame, callee),
                 .args = ARENA_NEW(&lower->program->arena, IrOperand, args.count + 1),
                 .arg_count = args.count};
  memcpy(call.args, args.items, args.count * sizeof *args.items);
  if (variadic)
    call.args[call.arg_count++] = pack_varargs(frame, inst, count);
  LeafVec leaves = lower_leaves(lower, LLVMTypeOf(inst));
  Parts result = lower_parts(lower, leaves.count);
  if (leaves.count) {
    call.width = (uint8_t)leaves.items[0].width;
    call.flags = leaves.items[0].pointer ? IR_POINTER : 0;
    result.items[0] = emit_value(body, call);
  } else {
    emit(body, call);
  }
  lower_after_call(body, callee);
  for (uint32_t i = 1; i < leaves.count; i++) {
    IrOperand buffer = {IR_ADDRESS, (uint8_t)lower->width, lower_result_buffer(lower, leaves.count),
                        0};
    leaves.items[i].offset = (uint64_t)i * 8;
    result.items[i] = emit_load(body, buffer, leaves.items[i], (IrInst){.flags = IR_INTERNAL});
  }
  VEC_FREE(leaves);
  return result;
}

Parts lower_call(Frame *frame, LLVMValueRef inst) {
  Lower *lower = frame->body->lower;
  LLVMValueRef callee = lower_callee(inst);
  bool is_assembly = LLVMIsAInlineAsm(callee);
  if (!is_assembly && (!LLVMIsAFunction(callee) || lower_is_users(lower, callee)))
    return lower_users_call(frame, inst, callee);
  Call call = {.frame = frame,
               .inst = inst,
               .name = lower_name(callee),
               .args = lower_operands(frame, inst, LLVMGetNumArgOperands(inst)),
               .type = LLVMTypeOf(inst)};
  IrObjectId first_new = lower->program->objects.count;
  if (is_assembly)
    lower_assembly(&call);
  else if (!lower_intrinsic(&call))
    lower_library(&call, callee);
  if (first_new < lower->program->objects.count)
    lower_type_heap_objects(frame, inst, first_new);
  return lower_fit(frame->body, call.result, call.type);
}
