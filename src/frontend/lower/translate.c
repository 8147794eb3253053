// Drives the translation: the entry function, then everything that it mentions.
#include "frontend/lower/lower.h"

#include "base/sort.h"
#include "frontend/tidy/tidy.h"

#include <string.h>

static void finish_function(Body *body, LLVMValueRef source, IrFunctionId id) {
  IrProgram *program = body->lower->program;
  body->block = 0;
  body->loc = body->function.loc;
  emit_jump(body, 1);
  lower_finish_unwinding(body, source);
  tidy_function(program, &body->function);
  body->function.name = program->functions.items[id].name;
  program->functions.items[id] = body->function;
}

static Parts add_parameters(Body *body, LLVMValueRef function) {
  for (LLVMValueRef param = LLVMGetFirstParam(function); param; param = LLVMGetNextParam(param)) {
    LeafVec leaves = lower_leaves(body->lower, LLVMTypeOf(param));
    VEC_EACH (leaf, leaves)
      body_reg(body, leaf->width);
    VEC_FREE(leaves);
  }
  if (LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function)))
    body_reg(body, body->lower->width);
  Parts params = lower_parts(body->lower, body->function.regs.count);
  body->function.param_count = params.count;
  for (IrRegId i = 0; i < params.count; i++)
    params.items[i] = ir_reg(i, body->function.regs.items[i].width);
  return params;
}

static void start_function(Body *body, Lower *lower, LLVMValueRef function, IrLoc fallback) {
  body_start(body, lower, fallback);
  debug_loc(lower, function, &body->loc);
  body->function.loc = body->loc;
}

static void define_function(Lower *lower, Pending pending) {
  Body body;
  start_function(&body, lower, pending.value, pending.first_use);
  Parts params = add_parameters(&body, pending.value);
  if (lower_is_users(lower, pending.value) ||
      LLVMGetGlobalParent(pending.value) == lower->source.models)
    lower_body(&body, pending.value, FRAME_FUNCTION, params);
  else
    lower_stand_in(&body, pending.value, params);
  finish_function(&body, pending.value, pending.id);
}

void lower_constructors(Body *body, bool destructors) {
  LLVMValueRef list = LLVMGetNamedGlobal(body->lower->source.module,
                                         destructors ? "llvm.global_dtors" : "llvm.global_ctors");
  list = list ? LLVMGetInitializer(list) : NULL;
  unsigned count = list ? (unsigned)LLVMGetNumOperands(list) : 0;
  // Entries are a priority and a function. Destructors run in the opposite order.
  uint64_t *order = ALLOC(uint64_t, count);
  for (unsigned i = 0; i < count; i++) {
    LLVMValueRef priority = LLVMGetAggregateElement(LLVMGetOperand(list, i), 0);
    order[i] = map_pair((uint32_t)LLVMConstIntGetZExtValue(priority), i);
  }
  sort_items(order, count, sizeof *order, sort_compare_words);
  Frame frame = {.body = body};
  for (unsigned i = 0; i < count; i++) {
    LLVMValueRef entry = LLVMGetOperand(list, (uint32_t)order[destructors ? count - 1 - i : i]);
    emit(body,
         (IrInst){.op = IR_CALL, .a = lower_scalar(&frame, LLVMGetAggregateElement(entry, 1))});
  }
  free(order);
}

// main gets a positive argument count. Any other entry function gets any numbers.
static Parts entry_arguments(Body *body, LLVMValueRef function) {
  Parts args = lower_parts(body->lower, 0);
  for (LLVMValueRef param = LLVMGetFirstParam(function); param; param = LLVMGetNextParam(param)) {
    bool pointer = LLVMGetTypeKind(LLVMTypeOf(param)) == LLVMPointerTypeKind;
    Parts value = lower_any(body, LLVMTypeOf(param), pointer ? IR_SOURCE_GUESS : IR_SOURCE_INPUT,
                            "an argument of the program");
    if (!args.count && !pointer && !strcmp(lower_name(function), "main"))
      value = lower_single(body->lower, emit_value(body, (IrInst){.op = IR_INPUT,
                                                                  .width = 32,
                                                                  .a = ir_const(1, 32),
                                                                  .b = ir_const(INT32_MAX, 32),
                                                                  .note = "argc"}));
    Parts longer = lower_parts(body->lower, args.count + value.count);
    memcpy(longer.items, args.items, args.count * sizeof *args.items);
    memcpy(longer.items + args.count, value.items, value.count * sizeof *value.items);
    args = longer;
  }
  return args;
}

// The entry is a copy of main whose return ends the execution, with main's variables still alive.
static void define_entry(Lower *lower, LLVMValueRef function) {
  Body body;
  start_function(&body, lower, function, (IrLoc){0});
  lower->program->entry = ir_add_function(lower->program, debug_function_name(function), body.loc);
  lower_model(&body, "__heddle_start", (Parts){0});
  lower_constructors(&body, false);
  lower_body(&body, function, FRAME_MAIN, entry_arguments(&body, function));
  finish_function(&body, NULL, lower->program->entry);
}

// The loader calls the functions that these sections list, and no use of them shows in the code.
static void refuse_loader_sections(Lower *lower) {
  static const char *const SECTIONS[] = {".init_array", ".preinit_array", ".fini_array", ".ctors",
                                         ".dtors"};
  for (LLVMValueRef at = LLVMGetFirstGlobal(lower->source.module); at; at = LLVMGetNextGlobal(at))
    for (size_t i = 0; i < COUNT_OF(SECTIONS) && LLVMGetSection(at); i++)
      if (text_starts_with(LLVMGetSection(at), SECTIONS[i]))
        lower->unsupported = arena_printf(&lower->scratch, "the section %s", SECTIONS[i]);
}

static void refuse_entry(Lower *lower) {
  IrFunction *entry = &lower->program->functions.items[lower->program->entry];
  Body body;
  body_start(&body, lower, entry->loc);
  body.function.loc = entry->loc;
  ir_function_free(entry);
  emit_unsupported(&body, lower->unsupported);
  finish_function(&body, NULL, lower->program->entry);
}

// The variables that the program only declares, but for the standard streams.
static Parts outside_variables(Lower *lower) {
  Parts addresses = lower_parts(lower, lower->program->objects.count);
  addresses.count = 0;
  for (IrObjectId id = 0; id < lower->program->objects.count; id++) {
    const IrObject *object = &lower->program->objects.items[id];
    const char *name = object->name;
    if (!object->external || object->bytes || !strcmp(name, "stdin") || !strcmp(name, "stdout") ||
        !strcmp(name, "stderr"))
      continue;
    ir_add_assumption(
        lower->program,
        arena_printf(&lower->scratch, "%s is not defined: it starts with any value", name));
    if (!object->constant)
      addresses.items[addresses.count++] = (IrOperand){IR_ADDRESS, (uint8_t)lower->width, id, 0};
  }
  return addresses;
}

// Code that is defined elsewhere can get to the variables that are defined elsewhere.
static void complete_extern(Lower *lower, IrInst *inst, Parts outside) {
  bool is_assembly = text_starts_with(inst->note, "the inline assembly");
  if (is_assembly)
    outside.count = 0;
  ir_add_assumption(
      lower->program,
      arena_printf(&lower->scratch, "%s %s: it may return any value%s%s", inst->note,
                   is_assembly ? "is not modelled" : "has no body",
                   inst->arg_count ? ", change what its arguments reach and call the functions "
                                     "that they reach, until it returns"
                                   : "",
                   outside.count ? "; it may change variables that are not defined" : ""));
  IrOperand *args = ARENA_NEW(&lower->program->arena, IrOperand, inst->arg_count + outside.count);
  memcpy(args, inst->args, inst->arg_count * sizeof *args);
  memcpy(args + inst->arg_count, outside.items, outside.count * sizeof *args);
  inst->args = args;
  inst->arg_count += outside.count;
}

// Runs after pruning, since only what the entry can get to is worth telling.
static void complete_externs(Lower *lower) {
  Parts outside = outside_variables(lower);
  VEC_EACH (function, lower->program->functions)
    VEC_EACH (block, function->blocks)
      VEC_EACH (inst, block->insts)
        if (inst->op == IR_EXTERN)
          complete_extern(lower, inst, outside);
}

static bool translate(Lower *lower, Error *error) {
  const Translation *source = &lower->source;
  const char *name = source->settings->entry ? source->settings->entry : "main";
  LLVMValueRef entry = LLVMGetNamedFunction(source->module, name);
  if (!entry || LLVMIsDeclaration(entry))
    return error_at(error, source->main_file, 0, 0, "the program defines no function '%s'%s", name,
                    source->settings->entry ? "" : "; name another entry point with --entry");
  ir_add_file(lower->program, source->main_file, source->main_file);
  lower_find_features(lower);
  lower_find_jumps(lower);
  lower_find_assertions(lower);
  define_entry(lower, entry);
  for (uint32_t i = 0; i < lower->pending.count; i++) {
    if (budget_spent(source->budget))
      return false;
    Pending pending = lower->pending.items[i];
    if (LLVMIsAFunction(pending.value))
      define_function(lower, pending);
    else
      lower_define_global(lower, pending.value);
  }
  refuse_loader_sections(lower);
  if (lower->unsupported)
    refuse_entry(lower);
  tidy_program(lower->program);
  complete_externs(lower);
  return true;
}

IrProgram *translate_module(const Translation *translation, Error *error) {
  // Only in the old format can the C API see which variable a stack slot holds.
  LLVMSetIsNewDbgInfoFormat(translation->module, false);
  Lower lower = {.source = *translation,
                 .layout = LLVMGetModuleDataLayout(translation->module),
                 .result_buffer = NO_ID};
  lower.width = LLVMPointerSize(lower.layout) * 8;
  lower.program = ir_program_new(lower.width);
  if (!translate(&lower, error)) {
    ir_program_free(lower.program);
    lower.program = NULL;
  }
  arena_free(&lower.scratch);
  map_free(&lower.ids);
  map_free(&lower.jumping);
  VEC_FREE(lower.pending);
  VEC_FREE(lower.types);
  return lower.program;
}
