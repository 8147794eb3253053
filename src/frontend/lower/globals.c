// Gives functions and global variables their ids, and works out the globals' initial bytes.
#include "frontend/lower/lower.h"

#include <string.h>

LLVMValueRef lower_strip_alias(LLVMValueRef value) {
  while (LLVMIsAGlobalAlias(value))
    value = LLVMAliasGetAliasee(value);
  return value;
}

static IrObjectId add_global(Lower *lower, LLVMValueRef global) {
  const char *name = lower_name(global);
  bool literal = LLVMGetLinkage(global) == LLVMPrivateLinkage;
  IrObjectId id = ir_add_object(lower->program, literal ? "(literal)" : name,
                                LLVMIsThreadLocal(global) ? IR_THREAD_LOCAL : IR_GLOBAL,
                                lower_size(lower, LLVMGlobalGetValueType(global)));
  IrObject *object = &lower->program->objects.items[id];
  object->alignment = LLVMGetAlignment(global);
  object->constant = LLVMIsGlobalConstant(global);
  object->external = LLVMIsDeclaration(global);
  object->internal = LLVMGetGlobalParent(global) == lower->source.models;
  debug_describe_global(lower, global, id);
  return id;
}

IrOperand lower_address(Body *body, LLVMValueRef global) {
  Lower *lower = body->lower;
  bool is_function = LLVMIsAFunction(global);
  uint32_t id = map_get(&lower->ids, lower_key(global));
  if (id == NO_ID) {
    id = is_function ? ir_add_function(lower->program, debug_function_name(global), body->loc)
                     : add_global(lower, global);
    map_put(&lower->ids, lower_key(global), id);
    VEC_PUSH(lower->pending, (Pending){global, body->loc, id});
  }
  IrOperand address = {is_function ? IR_FUNCTION : IR_ADDRESS, (uint8_t)lower->width, id, 0};
  if (LLVMGetLinkage(global) != LLVMExternalWeakLinkage)
    return address;
  IrOperand defined = emit_any(body, IR_SOURCE_GUESS, (Leaf){.width = 1}, "a weak symbol");
  return emit_select(body, defined, address, ir_const(0, lower->width));
}

IrOperand lower_thread_model(Body *body, LLVMValueRef model, IrFunctionId start) {
  Lower *lower = body->lower;
  uint64_t key = hash_word(lower_key(model)) + start;
  if (map_get(&lower->ids, key) == NO_ID) {
    IrLoc loc = body->loc;
    VEC_EACH (pending, lower->pending)
      if (pending->id == start && LLVMIsAFunction(pending->value))
        debug_loc(lower, pending->value, &loc);
    IrFunctionId id =
        ir_add_function(lower->program, lower->program->functions.items[start].name, loc);
    map_put(&lower->ids, key, id);
    VEC_PUSH(lower->pending, (Pending){model, loc, id});
  }
  return (IrOperand){IR_FUNCTION, (uint8_t)lower->width, map_get(&lower->ids, key), 0};
}

typedef struct Initialiser {
  Frame frame; // constants are translated into a function that is thrown away
  IrObjectId object;
  uint8_t *bytes;
} Initialiser;

static void write_scalar(Initialiser *initialiser, LLVMValueRef constant, uint64_t offset) {
  Lower *lower = initialiser->frame.body->lower;
  Parts parts = lower_value(&initialiser->frame, constant);
  IrObject *object = &lower->program->objects.items[initialiser->object];
  VEC_EACH (part, parts) {
    if (part->kind == IR_CONST) {
      for (unsigned bit = 0; bit < part->width && offset + bit / 8 < object->size; bit += 8)
        initialiser->bytes[offset + bit / 8] = (uint8_t)(part->value >> bit);
    } else if (part->kind != IR_REG) {
      VEC_PUSH(object->pointers, (IrInitialPointer){offset, *part});
    } else if (LLVMIsAConstantFP(constant)) {
      object->external = true;
    } else {
      lower->unsupported =
          arena_printf(&lower->scratch, "the computed initial value of %s", object->name);
    }
    offset += 8;
  }
}

static void write_constant(Initialiser *initialiser, LLVMValueRef constant, uint64_t offset) {
  Lower *lower = initialiser->frame.body->lower;
  LLVMTypeRef type = LLVMTypeOf(constant);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (LLVMIsNull(constant) || LLVMIsUndef(constant)) // padding is zero in static storage
    return;
  if (LLVMIsAConstantDataArray(constant) && LLVMIsConstantString(constant)) {
    size_t length;
    const char *string = LLVMGetAsString(constant, &length);
    memcpy(initialiser->bytes + offset, string, length);
  } else if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind ||
             kind == LLVMVectorTypeKind) {
    LLVMValueRef element;
    for (unsigned i = 0; (element = LLVMGetAggregateElement(constant, i)); i++)
      write_constant(initialiser, element,
                     offset + (kind == LLVMStructTypeKind
                                   ? LLVMOffsetOfElement(lower->layout, type, i)
                                   : i * lower_size(lower, LLVMTypeOf(element))));
  } else {
    write_scalar(initialiser, constant, offset);
  }
}

void lower_define_global(Lower *lower, LLVMValueRef global) {
  LLVMValueRef contents = LLVMGetInitializer(global);
  if (!contents || LLVMIsNull(contents))
    return;
  IrObjectId id = map_get(&lower->ids, lower_key(global));
  IrObject *object = &lower->program->objects.items[id];
  Body body;
  body_start(&body, lower, object->loc);
  Initialiser initialiser = {.frame = {.body = &body},
                             .object = id,
                             .bytes = arena_alloc(&lower->program->arena, object->size, 1)};
  object->bytes = initialiser.bytes;
  write_constant(&initialiser, contents, 0);
  ir_function_free(&body.function);
}

const char *lower_string(Lower *lower, LLVMValueRef value) {
  if (!LLVMIsAGlobalVariable(value) || !LLVMIsGlobalConstant(value))
    return NULL;
  LLVMValueRef contents = LLVMGetInitializer(value);
  if (contents && LLVMIsAConstantAggregateZero(contents))
    return "";
  if (!contents || !LLVMIsAConstantDataArray(contents) || !LLVMIsConstantString(contents))
    return NULL;
  size_t length;
  const char *string = LLVMGetAsString(contents, &length);
  return arena_substring(&lower->scratch, string, length);
}

// A kind of lock that an initialiser can give a type.
typedef struct LockShape {
  const char *name;
  uint64_t size;
} LockShape;

// Clang gives an initialiser a nameless type of its own if it sets a member of a union other than
// the largest. Such a record may be a lock if it has the size of one.
static bool may_be_lock(const Lower *lower, LLVMTypeRef type, LockShape lock) {
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind)
    return false;
  const char *name = LLVMGetStructName(type);
  return name ? strstr(name, lock.name) != NULL : lower_size(lower, type) == lock.size;
}

// Every initialiser of a lock starts with a zero.
static bool may_be_typed_lock(const Lower *lower, LLVMValueRef constant, LockShape lock) {
  if (!LLVMIsAConstantStruct(constant) && !LLVMIsAConstantArray(constant))
    return false;
  if (may_be_lock(lower, LLVMTypeOf(constant), lock) && LLVMIsNull(LLVMGetOperand(constant, 0)))
    return true;
  for (int i = 0; i < LLVMGetNumOperands(constant); i++)
    if (may_be_typed_lock(lower, LLVMGetOperand(constant, (unsigned)i), lock))
      return true;
  return false;
}

static bool initialises_lock(const Lower *lower, LLVMValueRef inst, LockShape lock) {
  LLVMValueRef address = LLVMIsAStoreInst(inst) ? LLVMGetOperand(inst, 1) : NULL;
  return address && lower_is_gep(address) &&
         may_be_lock(lower, LLVMGetGEPSourceElementType(address), lock) &&
         !(LLVMIsConstant(LLVMGetOperand(inst, 0)) && LLVMIsNull(LLVMGetOperand(inst, 0)));
}

// Whether a lock of this shape may have an initialiser that is not all zeros.
static bool has_typed_lock(const Lower *lower, LockShape lock) {
  LLVMModuleRef module = lower->source.module;
  // An optimiser leaves this mark on functions, and takes the types off their stores.
  for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at))
    if (LLVMGetUnnamedAddress(at) == LLVMLocalUnnamedAddr)
      return true;
  for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
    if (LLVMGetInitializer(at) && may_be_typed_lock(lower, LLVMGetInitializer(at), lock))
      return true;
  for (LLVMValueRef inst = lower_next_inst(module, NULL); inst;
       inst = lower_next_inst(module, inst))
    if (initialises_lock(lower, inst, lock))
      return true;
  return false;
}

void lower_find_features(Lower *lower) {
  bool wide = lower->width == 64;
  lower->has_mutex_types = lower_uses(lower, "pthread_mutexattr_settype") ||
                           lower_uses(lower, "pthread_mutexattr_setkind_np") ||
                           lower_uses(lower, "mtx_init") ||
                           has_typed_lock(lower, (LockShape){"pthread_mutex", wide ? 40 : 24});
  lower->prefers_writers = has_typed_lock(lower, (LockShape){"pthread_rwlock", wide ? 56 : 32});
  for (LLVMValueRef at = LLVMGetFirstFunction(lower->source.module); at;
       at = LLVMGetNextFunction(at)) {
    const char *name = lower_name(at);
    lower->has_exceptions |= LLVMHasPersonalityFn(at);
    lower->has_wide_time |=
        !wide && strstr(name, "64") && strcmp(lower_library_name(lower, name), name) != 0;
  }
}

LLVMValueRef lower_next_inst(LLVMModuleRef module, LLVMValueRef inst) {
  if (inst && LLVMGetNextInstruction(inst))
    return LLVMGetNextInstruction(inst);
  LLVMBasicBlockRef block = inst ? LLVMGetInstructionParent(inst) : NULL;
  if (block && LLVMGetNextBasicBlock(block))
    return LLVMGetFirstInstruction(LLVMGetNextBasicBlock(block));
  LLVMValueRef function =
      block ? LLVMGetNextFunction(LLVMGetBasicBlockParent(block)) : LLVMGetFirstFunction(module);
  while (function && LLVMIsDeclaration(function))
    function = LLVMGetNextFunction(function);
  return function ? LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)) : NULL;
}
