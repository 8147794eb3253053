// Reads the blocks of one LLVM function.
//
// A block is queued when a translated terminator leads to it. So its dominators come first, every
// value is known before it is used, and a model's branches on constants cost nothing.
#include "frontend/lower/lower.h"

#include <string.h>

static void bind(Frame *frame, LLVMValueRef value, Parts parts) {
  map_put(&frame->values, lower_key(value), frame->parts.count);
  VEC_PUSH(frame->parts, parts);
}

static Parts new_registers(Body *body, LLVMTypeRef type) {
  LeafVec leaves = lower_leaves(body->lower, type);
  Parts parts = lower_parts(body->lower, leaves.count);
  for (uint32_t i = 0; i < leaves.count; i++)
    parts.items[i] = body_reg(body, leaves.items[i].width);
  VEC_FREE(leaves);
  return parts;
}

static void move_all(Body *body, Parts registers, Parts values) {
  for (uint32_t i = 0; i < registers.count; i++)
    emit_move(body, registers.items[i], values.items[i]);
}

// A phi has two sets of registers: edges assign the first, and the phi copies it to the second.
static Parts phi_incoming(Frame *frame, LLVMValueRef phi) {
  if (map_get(&frame->values, lower_key(phi)) == NO_ID) {
    VEC_PUSH(frame->parts, new_registers(frame->body, LLVMTypeOf(phi)));
    bind(frame, phi, new_registers(frame->body, LLVMTypeOf(phi)));
  }
  return frame->parts.items[map_get(&frame->values, lower_key(phi)) - 1];
}

// Prepares the edge from a terminator's block to one of its successors.
static IrBlockId edge(Frame *frame, LLVMValueRef terminator, unsigned successor) {
  LLVMBasicBlockRef from = LLVMGetInstructionParent(terminator);
  LLVMBasicBlockRef to = LLVMGetSuccessor(terminator, successor);
  for (LLVMValueRef phi = LLVMGetFirstInstruction(to); LLVMIsAPHINode(phi);
       phi = LLVMGetNextInstruction(phi)) {
    unsigned index = 0;
    while (LLVMGetIncomingBlock(phi, index) != from)
      index++;
    Parts values = lower_value(frame, LLVMGetIncomingValue(phi, index));
    move_all(frame->body, phi_incoming(frame, phi), values);
  }
  if (map_get(&frame->blocks, lower_key(to)) == NO_ID) {
    map_put(&frame->blocks, lower_key(to), ir_add_block(&frame->body->function));
    VEC_PUSH(frame->queue, to);
  }
  return map_get(&frame->blocks, lower_key(to));
}

static void lower_branch(Frame *frame, LLVMValueRef inst) {
  IrOperand test =
      LLVMIsConditional(inst) ? lower_scalar(frame, LLVMGetCondition(inst)) : ir_const(1, 1);
  if (test.kind == IR_CONST) {
    emit_jump(frame->body, edge(frame, inst, !test.value));
    return;
  }
  IrBlockId taken = edge(frame, inst, 0), otherwise = edge(frame, inst, 1);
  emit(frame->body, (IrInst){.op = IR_BRANCH,
                             .sub = IR_NE,
                             .a = test,
                             .b = ir_const(0, 1),
                             .target = {taken, otherwise}});
}

// A switch, a computed goto or an asm goto: a chain of tests, with successor 0 last.
static void lower_choice(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode) {
  Body *body = frame->body;
  Lower *lower = body->lower;
  Parts value =
      opcode == LLVMCallBr
          ? lower_single(lower, emit_any(body, IR_SOURCE_GUESS, (Leaf){.width = 32}, "asm goto"))
          : lower_value(frame, LLVMGetOperand(inst, 0));
  if (value.count != 1 || !LLVMGetNumSuccessors(inst)) {
    emit_unsupported(body, "a switch on more than 64 bits");
    return;
  }
  for (unsigned i = 1; i < LLVMGetNumSuccessors(inst); i++) {
    uint64_t label = opcode == LLVMSwitch ? lower_scalar(frame, LLVMGetOperand(inst, 2 * i)).value
                     : opcode == LLVMIndirectBr ? lower_label(lower, LLVMGetSuccessor(inst, i))
                                                : i;
    IrBlockId target = edge(frame, inst, i);
    emit_jump_if(body, IR_EQ, value.items[0], ir_const(label, value.items[0].width), target);
  }
  emit_jump(body, edge(frame, inst, 0));
}

IrObjectId lower_result_buffer(Lower *lower, uint32_t parts) {
  if (lower->result_buffer == NO_ID)
    lower->result_buffer = ir_add_object(lower->program, "(result)", IR_THREAD_LOCAL, 0);
  IrObject *object = &lower->program->objects.items[lower->result_buffer];
  object->internal = true;
  object->size = MAX(object->size, (uint64_t)parts * 8);
  return lower->result_buffer;
}

void lower_return(Body *body, Parts result) {
  for (uint32_t i = 1; i < result.count; i++) {
    IrOperand buffer = {IR_ADDRESS, (uint8_t)body->lower->width,
                        lower_result_buffer(body->lower, result.count), 0};
    emit_store(body, buffer, (Leaf){(uint64_t)i * 8, result.items[i].width, false}, result.items[i],
               (IrInst){.flags = IR_INTERNAL});
  }
  emit(body, (IrInst){.op = IR_RETURN, .a = result.count ? result.items[0] : (IrOperand){0}});
}

static void leave(Frame *frame, LLVMValueRef inst) {
  Body *body = frame->body;
  Parts result = lower_operands(frame, inst, (unsigned)LLVMGetNumOperands(inst));
  if (frame->is_atomic)
    emit(body, (IrInst){.op = IR_ATOMIC_END});
  if (frame->kind == FRAME_FUNCTION) {
    lower_return(body, result);
  } else if (frame->kind == FRAME_MAIN) {
    lower_model(body, "exit", lower_single(body->lower, ir_const(0, 32)));
    emit(body, (IrInst){.op = IR_HALT});
  } else {
    move_all(body, frame->result, result);
    emit_jump(body, frame->after);
  }
}

// After a function without a body that is declared not to return, the execution has ended.
static void lower_unreachable(Frame *frame, LLVMValueRef inst) {
  LLVMValueRef before = LLVMGetPreviousInstruction(inst);
  LLVMValueRef callee = before && LLVMIsACallInst(before) ? LLVMGetCalledValue(before) : NULL;
  bool ended = callee && LLVMIsAFunction(callee) && LLVMIsDeclaration(callee) &&
               lower_has_attribute(before, (unsigned)LLVMAttributeFunctionIndex, "noreturn");
  emit(frame->body, (IrInst){.op = ended ? IR_HALT : IR_UNREACHABLE});
}

static void lower_inst(Frame *frame, LLVMValueRef inst) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(inst);
  switch (opcode) {
  case LLVMRet: leave(frame, inst); break;
  case LLVMBr: lower_branch(frame, inst); break;
  case LLVMUnreachable: lower_unreachable(frame, inst); break;
  case LLVMSwitch:
  case LLVMIndirectBr: lower_choice(frame, inst, opcode); break;
  case LLVMCall:
  case LLVMInvoke:
  case LLVMCallBr:
    bind(frame, inst, lower_call(frame, inst));
    if (opcode == LLVMInvoke) // nothing in C throws
      emit_jump(frame->body, edge(frame, inst, 0));
    else if (opcode == LLVMCallBr)
      lower_choice(frame, inst, opcode);
    break;
  case LLVMPHI: move_all(frame->body, lower_value(frame, inst), phi_incoming(frame, inst)); break;
  case LLVMAlloca:
  case LLVMLoad:
  case LLVMStore:
  case LLVMGetElementPtr:
  case LLVMFence:
  case LLVMAtomicCmpXchg:
  case LLVMAtomicRMW: bind(frame, inst, lower_memory(frame, inst, opcode)); break;
  default: bind(frame, inst, lower_arithmetic(frame, inst, opcode)); break;
  }
}

// Marks the blocks that lie between the two ends of a backward edge. Every cycle lies within such
// stretches.
static void find_loops(Frame *frame) {
  Map position = {0};
  IdVec stretch_end = {0};
  LLVMBasicBlockRef first = LLVMGetFirstBasicBlock(frame->source);
  for (LLVMBasicBlockRef block = first; block; block = LLVMGetNextBasicBlock(block)) {
    map_put(&position, lower_key(block), stretch_end.count);
    VEC_PUSH(stretch_end, 0);
    LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
    for (unsigned i = 0; i < LLVMGetNumSuccessors(last); i++) {
      uint32_t target = map_get(&position, lower_key(LLVMGetSuccessor(last, i)));
      if (target != NO_ID)
        stretch_end.items[target] = stretch_end.count;
    }
  }
  uint32_t index = 0, end = 0;
  for (LLVMBasicBlockRef block = first; block; block = LLVMGetNextBasicBlock(block), index++) {
    end = MAX(end, stretch_end.items[index]);
    if (index < end)
      map_put(&frame->in_loop, lower_key(block), index);
  }
  map_free(&position);
  VEC_FREE(stretch_end);
}

// A struct passed by value arrives as a pointer to the caller's, so the callee copies it.
static Parts copy_by_value(Frame *frame, LLVMValueRef param, Parts pointer, LLVMTypeRef type) {
  Lower *lower = frame->body->lower;
  IrObjectId object;
  IrOperand copy = emit_stack_object(frame->body, lower_size(lower, type), &object);
  map_put(&frame->stack_objects, lower_key(param), object);
  lower_copy(frame->body, copy, pointer.items[0], type);
  return lower_single(lower, copy);
}

static void bind_parameters(Frame *frame, Parts args) {
  Body *body = frame->body;
  for (unsigned i = 0; i < LLVMCountParams(frame->source); i++) {
    LLVMValueRef param = LLVMGetParam(frame->source, i);
    Parts parts = lower_fit(body, args, LLVMTypeOf(param));
    uint32_t taken = MIN(parts.count, args.count);
    args = (Parts){args.items + taken, args.count - taken};
    LLVMTypeRef by_value = lower_by_value_type(frame->source, i);
    bind(frame, param, by_value ? copy_by_value(frame, param, parts, by_value) : parts);
  }
  frame->varargs = args.count ? args.items[0] : ir_const(0, body->lower->width);
}

void lower_read_model(const Lower *lower, LLVMValueRef model) {
  if (!LLVMGetFirstBasicBlock(model) && !LLVMIsDeclaration(model))
    LLVMRunFunctionPassManager(lower->source.model_reader, model);
}

Parts lower_body(Body *body, LLVMValueRef function, FrameKind kind, Parts args) {
  Lower *lower = body->lower;
  Frame frame = {.body = body,
                 .source = function,
                 .kind = kind,
                 .is_model = LLVMGetGlobalParent(function) == lower->source.models};
  frame.is_atomic = !frame.is_model && text_starts_with(lower_name(function), "__VERIFIER_atomic_");
  frame.is_optimised =
      !frame.is_model && !lower->source.unoptimised &&
      !lower_has_attribute(function, (unsigned)LLVMAttributeFunctionIndex, "optnone");
  if (kind == FRAME_INLINED) {
    frame.after = ir_add_block(&body->function);
    frame.result = new_registers(body, LLVMGetReturnType(LLVMGlobalGetValueType(function)));
  }
  if (!frame.is_model)
    find_loops(&frame);
  else
    lower_read_model(lower, function);
  if (frame.is_atomic)
    emit(body, (IrInst){.op = IR_ATOMIC_BEGIN});
  bind_parameters(&frame, args);
  VEC_PUSH(frame.queue, LLVMGetEntryBasicBlock(function));
  for (uint32_t i = 0; i < frame.queue.count; i++) {
    if (i)
      body->block = map_get(&frame.blocks, lower_key(frame.queue.items[i]));
    for (LLVMValueRef inst = LLVMGetFirstInstruction(frame.queue.items[i]); inst;
         inst = LLVMGetNextInstruction(inst)) {
      if (!frame.is_model)
        debug_loc(lower, inst, &body->loc);
      lower_inst(&frame, inst);
    }
  }
  if (kind == FRAME_INLINED)
    body->block = frame.after;
  map_free(&frame.values);
  map_free(&frame.blocks);
  map_free(&frame.in_loop);
  map_free(&frame.stack_objects);
  VEC_FREE(frame.parts);
  VEC_FREE(frame.queue);
  return frame.result;
}
