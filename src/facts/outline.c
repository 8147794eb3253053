// Outlines every function once, callees before their callers.
#include "facts/outline.h"

#include "ir/live.h"

enum { LARGEST_SIZE = 1 << 28 };

static void add_cost(OutlineCost *sum, OutlineCost part) {
  sum->size = MIN(sum->size + part.size, (uint32_t)LARGEST_SIZE);
  sum->allocates |= part.allocates;
  sum->threads |= part.threads;
}

static IrFunctionId direct_callee(const IrInst *inst) {
  return inst->op == IR_CALL && inst->a.kind == IR_FUNCTION ? inst->a.id : NO_ID;
}

static void outline_shape(Outline *outline, const IrFunction *function, Arena *arena) {
  uint32_t count = function->blocks.count, entry = 0;
  WtoEdges *edges = ALLOC(WtoEdges, count);
  IrLiveness liveness = ir_liveness(function);
  outline->live = ARENA_NEW(arena, IdList, count);
  IdVec live = {0};
  for (IrBlockId block = 0; block < count; block++) {
    const IrInst *last = ir_terminator(&function->blocks.items[block]);
    for (unsigned slot = 0; slot < 2; slot++)
      edges[block].next[slot] = slot < ir_target_count(last) ? last->target[slot] : NO_ID;
    live.count = 0;
    BITS_EACH (column, liveness.live_in + block * liveness.words, liveness.words) {
      VEC_PUSH(live, liveness.columns.items[column]);
    }
    outline->live[block] = ids_copy(arena, ids_list(&live));
  }
  outline->blocks = wto_compute(edges, count, &entry, 1);
  VEC_FREE(live);
  ir_liveness_free(&liveness);
  free(edges);
}

// A callee that is not measured yet is part of a recursion, and counts as nothing.
static void measure(Outlines *outlines, const IrProgram *program, const IrFunction *function,
                    Outline *outline) {
  OutlineCost total = {0};
  outline->block_cost = ARENA_NEW(&outlines->arena, OutlineCost, function->blocks.count);
  for (IrBlockId block = 0; block < function->blocks.count; block++) {
    OutlineCost *cost = &outline->block_cost[block];
    VEC_EACH (inst, function->blocks.items[block].insts) {
      add_cost(cost, (OutlineCost){1,
                                   inst->op == IR_ALLOC &&
                                       program->objects.items[inst->id].storage == IR_HEAP,
                                   inst->op == IR_SPAWN || inst->op == IR_JOIN});
      if (direct_callee(inst) == NO_ID)
        continue;
      Outline *callee = &outlines->functions.items[inst->a.id];
      callee->callers++;
      add_cost(cost, callee->cost);
    }
    add_cost(&total, *cost);
  }
  outline->cost = total;
}

Outlines outlines_compute(const IrProgram *program) {
  Outlines outlines = {0};
  VEC_RESIZE(outlines.functions, program->functions.count);
  IdVec work = {0}; // 2 * function, plus 1 once its callees are above it
  for (IrFunctionId id = 0; id < program->functions.count; id++)
    VEC_PUSH(work, 2 * id);
  while (work.count) {
    uint32_t item = VEC_POP(work);
    const IrFunction *function = &program->functions.items[item / 2];
    Outline *outline = &outlines.functions.items[item / 2];
    if (item % 2)
      measure(&outlines, program, function, outline);
    if (outline->live)
      continue;
    outline_shape(outline, function, &outlines.arena);
    VEC_PUSH(work, item + 1);
    VEC_EACH (block, function->blocks) {
      VEC_EACH (inst, block->insts) {
        if (direct_callee(inst) != NO_ID)
          VEC_PUSH(work, 2 * inst->a.id);
      }
    }
  }
  VEC_FREE(work);
  return outlines;
}

void outlines_free(Outlines *outlines) {
  VEC_EACH (outline, outlines->functions) {
    wto_free(&outline->blocks);
  }
  VEC_FREE(outlines->functions);
  arena_free(&outlines->arena);
}

OutlineCost outline_loop_cost(const Outline *outline, uint32_t head) {
  const WtoEntry *order = outline->blocks.order.items;
  OutlineCost cost = {0};
  for (uint32_t position = head; position < order[head].loop_end; position++)
    add_cost(&cost, outline->block_cost[order[position].vertex]);
  return cost;
}
