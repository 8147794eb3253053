// Instructions that compute a value from values.
//
// Integers of up to 64 bits, floats and doubles are exact. Of wider integers, what only moves or
// compares bits is exact. Everything else, such as vector and long double arithmetic, is a guess.
#include "frontend/lower/lower.h"

#include <string.h>

static const uint8_t OPERATIONS[] = {
    [LLVMAdd] = IR_ADD,
    [LLVMSub] = IR_SUB,
    [LLVMMul] = IR_MUL,
    [LLVMUDiv] = IR_UDIV,
    [LLVMSDiv] = IR_SDIV,
    [LLVMURem] = IR_UREM,
    [LLVMSRem] = IR_SREM,
    [LLVMShl] = IR_SHL,
    [LLVMLShr] = IR_LSHR,
    [LLVMAShr] = IR_ASHR,
    [LLVMAnd] = IR_AND,
    [LLVMOr] = IR_OR,
    [LLVMXor] = IR_XOR,
    [LLVMFAdd] = IR_FADD,
    [LLVMFSub] = IR_FSUB,
    [LLVMFMul] = IR_FMUL,
    [LLVMFDiv] = IR_FDIV,
    [LLVMFCmp] = IR_FCOMPARE,
    [LLVMFPTrunc] = IR_FRESIZE,
    [LLVMFPExt] = IR_FRESIZE,
    [LLVMSIToFP] = IR_FROM_SIGNED,
    [LLVMUIToFP] = IR_FROM_UNSIGNED,
    [LLVMFPToSI] = IR_TO_SIGNED,
    [LLVMFPToUI] = IR_TO_UNSIGNED,
};

static const IrPredicate PREDICATES[] = {
    [LLVMIntEQ] = IR_EQ,   [LLVMIntNE] = IR_NE,   [LLVMIntUGT] = IR_UGT, [LLVMIntUGE] = IR_UGE,
    [LLVMIntULT] = IR_ULT, [LLVMIntULE] = IR_ULE, [LLVMIntSGT] = IR_SGT, [LLVMIntSGE] = IR_SGE,
    [LLVMIntSLT] = IR_SLT, [LLVMIntSLE] = IR_SLE,
};

// The guess is mixed with the operands, so that a pointer among them is seen to flow into it.
Parts lower_guess(Frame *frame, LLVMValueRef inst, unsigned operand_count, const char *note) {
  Body *body = frame->body;
  Parts operands = lower_operands(frame, inst, operand_count);
  Parts result = lower_any(body, LLVMTypeOf(inst), IR_SOURCE_GUESS, note);
  VEC_EACH (part, result)
    VEC_EACH (operand, operands)
      if (operand->kind != IR_CONST && MIN(operand->width, part->width) >= body->lower->width)
        *part = emit_binary(body, IR_XOR, *part, emit_resize(body, *operand, part->width, IR_ZEXT));
  return result;
}

static bool is_integer(LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMIntegerTypeKind ||
         LLVMGetTypeKind(type) == LLVMPointerTypeKind;
}

static bool is_exact(LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  return kind == LLVMPointerTypeKind || kind == LLVMFloatTypeKind || kind == LLVMDoubleTypeKind ||
         (kind == LLVMIntegerTypeKind && LLVMGetIntTypeWidth(type) <= 64);
}

// Clang gives a range to the load of a _Bool, and to no other load of a byte.
static bool is_loaded_bool(const Lower *lower, LLVMValueRef value) {
  LLVMContextRef context = LLVMGetModuleContext(lower->source.module);
  return lower->source.unoptimised && LLVMIsALoadInst(value) &&
         LLVMGetMetadata(value, LLVMGetMDKindIDInContext(context, "range", sizeof "range" - 1));
}

// The operation on one part of each operand, or an absent operand if it is not modelled.
static IrOperand lower_exact(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode, Parts operands) {
  Body *body = frame->body;
  IrOperand a = operands.items[0], b = operands.count > 1 ? operands.items[1] : (IrOperand){0};
  IrInst out = {.width = (uint8_t)LLVMSizeOfTypeInBits(body->lower->layout, LLVMTypeOf(inst)),
                .sub = opcode < COUNT_OF(OPERATIONS) ? OPERATIONS[opcode] : 0,
                .a = a,
                .b = b};
  switch (opcode) {
  case LLVMAdd:
  case LLVMSub:
  case LLVMMul:
    out.op = IR_BINARY;
    out.flags =
        LLVMIsAInstruction(inst) && LLVMGetNSW(inst) && !frame->is_optimised ? IR_NO_OVERFLOW : 0;
    return emit_value(body, out);
  case LLVMXor:
    if (a.width == 1 && b.kind == IR_CONST && b.value)
      return emit_compare(body, IR_EQ, a, ir_const(0, 1));
    return emit_binary(body, IR_XOR, a, b);
  case LLVMShl:
  case LLVMLShr:
  case LLVMAShr:
    // Like an overflow, a shift that is too long is harmless to LLVM while nothing uses its result.
    if (frame->is_optimised)
      b = emit_extreme(body, IR_ULT, b, ir_const(a.width - 1U, a.width));
    return emit_binary(body, out.sub, a, b);
  case LLVMUDiv:
  case LLVMSDiv:
  case LLVMURem:
  case LLVMSRem:
  case LLVMAnd:
  case LLVMOr: return emit_binary(body, out.sub, a, b);
  case LLVMICmp: return emit_compare(body, PREDICATES[LLVMGetICmpPredicate(inst)], a, b);
  case LLVMTrunc:
    // Clang reads a _Bool this way, and the byte is 0 or 1. A comparison is easier to learn from.
    if (out.width == 1 && a.width == 8 && is_loaded_bool(body->lower, LLVMGetOperand(inst, 0)))
      return emit_compare(body, IR_NE, a, ir_const(0, 8));
    return emit_resize(body, a, out.width, IR_ZEXT);
  case LLVMSExt: return emit_resize(body, a, out.width, IR_SEXT);
  case LLVMZExt:
  case LLVMPtrToInt:
  case LLVMIntToPtr: return emit_resize(body, a, out.width, IR_ZEXT);
  case LLVMFNeg:
    return emit_binary(body, IR_XOR, a, ir_const(UINT64_C(1) << (a.width - 1), a.width));
  case LLVMFCmp:
  case LLVMFAdd:
  case LLVMFSub:
  case LLVMFMul:
  case LLVMFDiv:
  case LLVMFPTrunc:
  case LLVMFPExt:
  case LLVMSIToFP:
  case LLVMUIToFP:
  case LLVMFPToSI:
  case LLVMFPToUI:
    out.op = IR_FLOAT;
    out.id = opcode == LLVMFCmp ? (uint32_t)LLVMGetFCmpPredicate(inst) : 0;
    return emit_value(body, out);
  default: return (IrOperand){0};
  }
}

static Parts resize_wide(Body *body, Parts value, LLVMTypeRef type, IrCast extension) {
  LeafVec leaves = lower_leaves(body->lower, type);
  Parts result = lower_parts(body->lower, leaves.count);
  IrOperand top = emit_resize(body, VEC_LAST(value), 64, extension);
  IrOperand fill =
      extension == IR_SEXT ? emit_binary(body, IR_ASHR, top, ir_const(63, 64)) : ir_const(0, 64);
  for (uint32_t i = 0; i < leaves.count; i++)
    result.items[i] = emit_resize(body, i < value.count ? value.items[i] : fill,
                                  leaves.items[i].width, extension);
  VEC_FREE(leaves);
  return result;
}

// The 64 bits of `value` that start at `position`, which may lie outside it.
static IrOperand bits_at(Body *body, Parts value, int64_t position) {
  IrOperand word = ir_const(0, 64);
  for (uint32_t i = 0; i < value.count; i++) {
    int64_t distance = (int64_t)i * 64 - position;
    if (distance <= -64 || distance >= 64)
      continue;
    IrOperand part = emit_resize(body, value.items[i], 64, IR_ZEXT);
    if (!distance)
      return part;
    word = emit_binary(body, IR_OR, word,
                       emit_binary(body, distance > 0 ? IR_SHL : IR_LSHR, part,
                                   ir_const((uint64_t)(distance > 0 ? distance : -distance), 64)));
  }
  return word;
}

// `value` in whole words, and as many again that repeat its sign.
static Parts with_sign_words(Body *body, Parts value) {
  Parts result = lower_parts(body->lower, 2 * value.count);
  for (uint32_t i = 0; i < value.count; i++)
    result.items[i] = emit_resize(body, value.items[i], 64, IR_SEXT);
  IrOperand sign = emit_binary(body, IR_ASHR, result.items[value.count - 1], ir_const(63, 64));
  for (uint32_t i = value.count; i < result.count; i++)
    result.items[i] = sign;
  return result;
}

IrOperand lower_equal(Body *body, Parts a, Parts b) {
  IrOperand equal = emit_compare(body, IR_EQ, a.items[0], b.items[0]);
  for (uint32_t i = 1; i < a.count; i++)
    equal = emit_binary(body, IR_AND, equal, emit_compare(body, IR_EQ, a.items[i], b.items[i]));
  return equal;
}

// Returns no parts if the operation is not modelled.
static Parts lower_wide(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode) {
  Body *body = frame->body;
  Parts a = lower_value(frame, LLVMGetOperand(inst, 0)), none = {0};
  if (LLVMGetNumOperands(inst) == 1)
    return resize_wide(body, a, LLVMTypeOf(inst), opcode == LLVMSExt ? IR_SEXT : IR_ZEXT);
  Parts b = lower_value(frame, LLVMGetOperand(inst, 1));
  if (opcode == LLVMICmp) {
    IrPredicate predicate = PREDICATES[LLVMGetICmpPredicate(inst)];
    return predicate > IR_NE
               ? none
               : lower_single(body->lower, emit_compare(body, predicate, lower_equal(body, a, b),
                                                        ir_const(1, 1)));
  }
  bool shift = (opcode == LLVMShl || opcode == LLVMLShr || opcode == LLVMAShr) &&
               b.items[0].kind == IR_CONST && b.items[0].value < (uint64_t)a.count * 64;
  if (!shift && opcode != LLVMAnd && opcode != LLVMOr && opcode != LLVMXor)
    return none;
  Parts result = lower_parts(body->lower, a.count);
  int64_t distance = shift ? (int64_t)b.items[0].value * (opcode == LLVMShl ? -1 : 1) : 0;
  Parts source = opcode == LLVMAShr ? with_sign_words(body, a) : a;
  for (uint32_t i = 0; i < a.count; i++)
    result.items[i] = shift ? emit_resize(body, bits_at(body, source, (int64_t)i * 64 + distance),
                                          a.items[i].width, IR_ZEXT)
                            : emit_binary(body, OPERATIONS[opcode], a.items[i], b.items[i]);
  return result;
}

static uint32_t count_leaves(const Lower *lower, LLVMTypeRef type) {
  LeafVec leaves = lower_leaves(lower, type);
  free(leaves.items);
  return leaves.count;
}

// extractvalue and insertvalue, and their vector forms with a constant index.
static Parts lower_member(Frame *frame, LLVMValueRef inst, bool inserts, const unsigned *indices,
                          unsigned depth) {
  Lower *lower = frame->body->lower;
  Parts whole = lower_value(frame, LLVMGetOperand(inst, 0));
  LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(inst, 0));
  uint64_t first = 0;
  for (unsigned level = 0; level < depth; level++) {
    bool record = LLVMGetTypeKind(type) == LLVMStructTypeKind;
    for (unsigned i = 0; record && i < indices[level]; i++)
      first += count_leaves(lower, LLVMStructGetTypeAtIndex(type, i));
    type = record ? LLVMStructGetTypeAtIndex(type, indices[level]) : LLVMGetElementType(type);
    first += record ? 0 : (uint64_t)indices[level] * count_leaves(lower, type);
  }
  uint32_t count = count_leaves(lower, type);
  if (first + count > whole.count)
    return lower_any(frame->body, LLVMTypeOf(inst), IR_SOURCE_GUESS, "an element out of range");
  if (!inserts)
    return (Parts){whole.items + first, count};
  Parts result = {arena_copy(&lower->scratch, whole.items, whole.count, sizeof *whole.items),
                  whole.count};
  memcpy(result.items + first, lower_value(frame, LLVMGetOperand(inst, 1)).items,
         count * sizeof *result.items);
  return result;
}

static Parts lower_select(Frame *frame, LLVMValueRef inst) {
  Parts test = lower_value(frame, LLVMGetOperand(inst, 0));
  Parts a = lower_value(frame, LLVMGetOperand(inst, 1)),
        b = lower_value(frame, LLVMGetOperand(inst, 2));
  Parts result = lower_parts(frame->body->lower, a.count);
  for (uint32_t i = 0; i < a.count; i++)
    result.items[i] =
        emit_select(frame->body, test.items[i / (a.count / test.count)], a.items[i], b.items[i]);
  return result;
}

static bool has_shape(const Lower *lower, Parts value, LLVMTypeRef type) {
  LeafVec leaves = lower_leaves(lower, type);
  bool same = leaves.count == value.count;
  for (uint32_t i = 0; same && i < leaves.count; i++)
    same = leaves.items[i].width == value.items[i].width;
  VEC_FREE(leaves);
  return same;
}

static Parts lower_operation(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode) {
  unsigned count = (unsigned)LLVMGetNumOperands(inst);
  LLVMTypeRef from = LLVMTypeOf(LLVMGetOperand(inst, 0)), to = LLVMTypeOf(inst);
  if (is_exact(from) && is_exact(to)) {
    IrOperand result = lower_exact(frame, inst, opcode, lower_operands(frame, inst, count));
    if (result.kind != IR_ABSENT)
      return lower_single(frame->body->lower, result);
  } else if (is_integer(from) && is_integer(to)) {
    Parts result = lower_wide(frame, inst, opcode);
    return result.count ? result
                        : lower_guess(frame, inst, count, "arithmetic on more than 64 bits");
  }
  return lower_guess(frame, inst, count, "vector or extended floating-point arithmetic");
}

Parts lower_arithmetic(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode) {
  switch (opcode) {
  case LLVMSelect: return lower_select(frame, inst);
  case LLVMExtractValue:
  case LLVMInsertValue:
    return lower_member(frame, inst, opcode == LLVMInsertValue, LLVMGetIndices(inst),
                        LLVMGetNumIndices(inst));
  case LLVMExtractElement:
  case LLVMInsertElement: {
    IrOperand index =
        lower_scalar(frame, LLVMGetOperand(inst, opcode == LLVMInsertElement ? 2 : 1));
    if (index.kind == IR_CONST && index.value <= UINT16_MAX)
      return lower_member(frame, inst, opcode == LLVMInsertElement,
                          &(unsigned){(unsigned)index.value}, 1);
    break;
  }
  case LLVMFreeze:
  case LLVMBitCast:
  case LLVMAddrSpaceCast: {
    Parts value = lower_value(frame, LLVMGetOperand(inst, 0));
    if (has_shape(frame->body->lower, value, LLVMTypeOf(inst)))
      return value;
    return lower_guess(frame, inst, 1, "a cast between vector types");
  }
  case LLVMVAArg:
  case LLVMResume:
  case LLVMLandingPad:
  case LLVMCleanupRet:
  case LLVMCatchRet:
  case LLVMCatchPad:
  case LLVMCleanupPad:
  case LLVMCatchSwitch:
    emit_unsupported(frame->body,
                     opcode == LLVMVAArg ? "va_arg on this target" : "exception handling");
    return lower_fit(frame->body, (Parts){0}, LLVMTypeOf(inst));
  default: break;
  }
  return lower_operation(frame, inst, opcode);
}
