// Runs the entry on constants, and writes down each instruction that it cannot evaluate.
#include "incremental/agenda.h"

#include "base/ids.h"
#include "base/map.h"
#include "frontend/tidy/tidy.h"
#include "incremental/numbering.h"
#include "ir/live.h"

enum {
  MOST_WORK = 1 << 17, // instructions, besides a multiple of the entry's own
  MOST_VISITS = 4096,  // to a block, in one call
  DEEPEST_CALL = 8,
  WIDEST_REGION = 64,
  SHORT_BLOCK = 4,
};

typedef struct Writer {
  Agenda *agenda;
  const Usage *usage;
  uint64_t work_left;
  uint32_t calls, sections; // that are open
} Writer;

typedef struct Frame {
  const IrFunction *function;
  IrOperand *values; // by register: a constant, or a register of the agenda
  uint32_t *visits;  // by block
  // These exist from the first region on. A region is the blocks of a step that starts with a
  // branch.
  IrLiveness liveness;
  Numbering columns; // of the liveness
  Numbering region;
  Numbering pinned; // the registers that the region assigns and other blocks read
} Frame;

static bool run_function(Writer *w, const IrFunction *function, const IrOperand *arguments,
                         IrInst *last);

static IrOperand fresh(Writer *w, const Frame *frame, IrRegId reg) {
  VEC_PUSH(w->agenda->regs, frame->function->regs.items[reg]);
  return ir_reg(w->agenda->regs.count - 1, VEC_LAST(w->agenda->regs).width);
}

// What another step did inside an atomic section could wait there for good, so a section is one
// step.
static void end_step(Writer *w) {
  Agenda *agenda = w->agenda;
  if (!w->sections && agenda->insts.count > (agenda->ends.count ? VEC_LAST(agenda->ends) : 0))
    VEC_PUSH(agenda->ends, agenda->insts.count);
}

// The value that a load gives if nothing ever writes there; else absent.
static IrOperand settled_value(Writer *w, const IrInst *load) {
  const IrProgram *program = w->usage->program;
  if (load->a.kind != IR_ADDRESS || load->a.id >= program->objects.count)
    return (IrOperand){0};
  const IrObject *object = &program->objects.items[load->a.id];
  uint64_t start = load->a.value, size = load->width / 8U, value = 0;
  if (!w->usage->read_only[load->a.id] || object->storage != IR_GLOBAL || object->external ||
      start >= object->size || start + size > object->size)
    return (IrOperand){0};
  w->work_left -= MIN(w->work_left, object->pointers.count / 64);
  VEC_EACH (pointer, object->pointers) {
    if (pointer->offset == start && load->width == program->pointer_width)
      return pointer->value;
    if (pointer->offset < start + size && start < pointer->offset + (program->pointer_width / 8))
      return (IrOperand){0};
  }
  for (uint64_t i = size; object->bytes && i--;)
    value = value << 8 | object->bytes[start + i];
  return ir_const(value, load->width);
}

// The instruction on the frame's values, folded. Its `dst` is still the function's.
static IrInst evaluate(Writer *w, const Frame *frame, const IrInst *source) {
  IrInst inst = *source;
  w->work_left -= w->work_left > 0;
  if (inst.arg_count)
    inst.args = arena_copy(&w->agenda->arena, inst.args, inst.arg_count, sizeof *inst.args);
  for (uint32_t i = 0; i < ir_operand_count(&inst); i++) {
    IrOperand *operand = tidy_operand(&inst, i);
    if (operand->kind == IR_REG)
      *operand = frame->values[operand->id];
  }
  if (inst.op != IR_BRANCH || !frame->region.ids.count)
    tidy_fold(&inst);
  IrOperand value = inst.op == IR_LOAD ? settled_value(w, &inst) : (IrOperand){0};
  return value.kind == IR_ABSENT ? inst : tidy_move(&inst, inst.dst, value);
}

// False if it could end the thread or leave an atomic section open, which no step may do.
static bool emit(Writer *w, Frame *frame, IrInst inst) {
  bool is_pinned = frame->region.ids.count && numbering_has(&frame->pinned, inst.dst);
  if (inst.op == IR_MOVE && inst.a.kind != IR_REG && !is_pinned) {
    frame->values[inst.dst] = inst.a;
    return true;
  }
  if (inst.dst != NO_ID) {
    if (!is_pinned)
      frame->values[inst.dst] = fresh(w, frame, inst.dst);
    inst.dst = frame->values[inst.dst].id;
  }
  VEC_PUSH(w->agenda->insts, inst);
  if (frame->region.ids.count || inst.op < IR_ATOMIC_BEGIN || inst.op > IR_AWAIT)
    return !(usage_effects(w->usage, &inst) & (EFFECT_EXIT | EFFECT_ATOMIC));
  if (inst.op == IR_ATOMIC_END && !w->sections)
    return false;
  w->sections = inst.op == IR_ATOMIC_END ? w->sections - 1 : w->sections + 1;
  return true;
}

// Inlining would let a callee's stack objects live on, which nothing can tell unless it lends them.
static bool inline_call(Writer *w, Frame *frame, const IrInst *call) {
  if (call->op != IR_CALL || call->a.kind != IR_FUNCTION || w->calls == DEEPEST_CALL ||
      !(w->usage->effects[call->a.id] & EFFECT_THREADS) || w->usage->lends_stack[call->a.id])
    return false;
  const IrFunction *callee = &w->usage->program->functions.items[call->a.id];
  bool fits = call->arg_count == callee->param_count;
  for (uint32_t i = 0; fits && i < call->arg_count; i++)
    fits = call->args[i].width == callee->regs.items[i].width;
  Agenda *agenda = w->agenda;
  uint32_t insts = agenda->insts.count, sections = w->sections;
  IrInst last;
  w->calls++;
  fits = fits && run_function(w, callee, call->args, &last) && last.op == IR_RETURN &&
         (call->dst == NO_ID || (last.a.kind != IR_ABSENT &&
                                 last.a.width == frame->function->regs.items[call->dst].width));
  w->calls--;
  if (fits && call->dst != NO_ID)
    frame->values[call->dst] = last.a;
  if (fits)
    return true;
  while (agenda->ends.count && VEC_LAST(agenda->ends) > insts)
    agenda->ends.count--;
  agenda->insts.count = insts;
  w->sections = sections;
  end_step(w);
  return false;
}

static bool run_inst(Writer *w, Frame *frame, const IrInst *source) {
  Agenda *agenda = w->agenda;
  const IrProgram *program = w->usage->program;
  IrInst inst = evaluate(w, frame, source);
  if (inst.op == IR_ALLOC && program->objects.items[inst.id].storage == IR_STACK &&
      inst.a.kind == IR_CONST) {
    frame->values[inst.dst] =
        (IrOperand){IR_ADDRESS, inst.width, program->objects.count + agenda->locals.count, 0};
    VEC_PUSH(agenda->locals, inst);
    return true;
  }
  if (inline_call(w, frame, &inst))
    return true;
  // A fence is of most use with what it follows.
  if (inst.op == IR_FENCE && agenda->ends.count && VEC_LAST(agenda->ends) == agenda->insts.count)
    agenda->ends.count--;
  bool fits = emit(w, frame, inst);
  end_step(w);
  return fits;
}

// Blocks that only end the execution go into a region first, and the others in their order.
static uint64_t urgency(const Frame *frame, IrBlockId id) {
  const IrBlock *block = &frame->function->blocks.items[id];
  IrOp op = ir_terminator(block)->op;
  bool only_halts = op == IR_HALT && block->insts.count <= SHORT_BLOCK;
  return map_pair(op > IR_HALT ? 0 : 2U - only_halts, id);
}

static void add_exits(const Frame *frame, const IrInst *last, IdVec *exits) {
  for (unsigned slot = 0; slot < ir_target_count(last); slot++)
    if (!numbering_has(&frame->region, last->target[slot]))
      ids_add_once(exits, last->target[slot]);
}

// Grows the region until only one block follows it, and returns that block or NO_ID. Any such
// region would be sound; a small one keeps more steps apart.
static IrBlockId find_region(Frame *frame, const IrInst *branch) {
  IdVec exits = {0};
  add_exits(frame, branch, &exits);
  while (exits.count > 1 && exits.count <= WIDEST_REGION) {
    IrBlockId *best = exits.items;
    VEC_EACH (other, exits)
      best = urgency(frame, *other) < urgency(frame, *best) ? other : best;
    IrBlockId block = *best;
    *best = VEC_LAST(exits);
    exits.count--;
    numbering_add(&frame->region, block);
    add_exits(frame, ir_terminator(&frame->function->blocks.items[block]), &exits);
  }
  IrBlockId after = exits.count == 1 ? exits.items[0] : NO_ID;
  VEC_FREE(exits);
  return after;
}

// Gives a register of the agenda to each register whose value depends on the way through the
// region.
static void pin_registers(Writer *w, Frame *frame, const IrInst *branch) {
  const IrLiveness *liveness = &frame->liveness;
  VEC_EACH (block, frame->region.ids) {
    VEC_EACH (inst, frame->function->blocks.items[*block].insts) {
      uint32_t column = numbering_find(&frame->columns, inst->dst);
      if (column == NO_ID || numbering_has(&frame->pinned, inst->dst))
        continue;
      numbering_add(&frame->pinned, inst->dst);
      IrOperand before = frame->values[inst->dst];
      frame->values[inst->dst] = fresh(w, frame, inst->dst);
      if (bits_has(liveness->live_in + (branch->target[0] * liveness->words), column) ||
          bits_has(liveness->live_in + (branch->target[1] * liveness->words), column))
        VEC_PUSH(w->agenda->insts, tidy_move(branch, frame->values[inst->dst].id, before));
    }
  }
}

static void prepare_for_regions(Frame *frame) {
  const IrFunction *function = frame->function;
  if (frame->region.places)
    return;
  frame->liveness = ir_liveness(function);
  frame->columns = numbering_new(function->regs.count);
  VEC_EACH (reg, frame->liveness.columns)
    numbering_add(&frame->columns, *reg);
  frame->region = numbering_new(function->blocks.count);
  frame->pinned = numbering_new(function->regs.count);
}

// Writes the step that starts with a branch. Returns the block that follows, or NO_ID.
static IrBlockId run_region(Writer *w, Frame *frame, IrInst branch) {
  Agenda *agenda = w->agenda;
  prepare_for_regions(frame);
  IrBlockId after = find_region(frame, &branch);
  pin_registers(w, frame, &branch);
  uint32_t first = agenda->insts.count;
  VEC_PUSH(agenda->insts, branch);
  IdVec starts = {0};
  bool fits = true;
  VEC_EACH (block, frame->region.ids) {
    VEC_PUSH(starts, agenda->insts.count);
    VEC_EACH (inst, frame->function->blocks.items[*block].insts)
      fits &= inst->op != IR_RETURN && emit(w, frame, evaluate(w, frame, inst));
  }
  for (IrInst *inst = agenda->insts.items + first; inst <= &VEC_LAST(agenda->insts); inst++) {
    for (unsigned slot = 0; slot < ir_target_count(inst); slot++) {
      uint32_t place = numbering_find(&frame->region, inst->target[slot]);
      inst->target[slot] = place < starts.count ? starts.items[place] : agenda->insts.count;
    }
  }
  VEC_FREE(starts);
  numbering_clear(&frame->region);
  numbering_clear(&frame->pinned);
  end_step(w);
  return fits ? after : NO_ID;
}

static bool run_blocks(Writer *w, Frame *frame, IrInst *last) {
  for (IrBlockId id = 0; id != NO_ID && w->work_left && frame->visits[id]++ < MOST_VISITS;) {
    const IrBlock *block = &frame->function->blocks.items[id];
    for (const IrInst *inst = block->insts.items; !ir_is_terminator(inst); inst++)
      if (!run_inst(w, frame, inst))
        return false;
    *last = evaluate(w, frame, ir_terminator(block));
    if (!ir_target_count(last))
      return true;
    id = last->op == IR_JUMP ? last->target[0] : run_region(w, frame, *last);
  }
  return false;
}

// `last` gets the terminator at which the call ends.
static bool run_function(Writer *w, const IrFunction *function, const IrOperand *arguments,
                         IrInst *last) {
  Frame frame = {function, .values = ALLOC(IrOperand, function->regs.count),
                 .visits = ALLOC(uint32_t, function->blocks.count)};
  for (IrRegId reg = 0; arguments && reg < function->param_count; reg++)
    frame.values[reg] = arguments[reg];
  bool written = run_blocks(w, &frame, last);
  free(frame.values);
  free(frame.visits);
  ir_liveness_free(&frame.liveness);
  numbering_free(&frame.columns);
  numbering_free(&frame.region);
  numbering_free(&frame.pinned);
  return written;
}

bool agenda_write(Agenda *agenda, const Usage *usage) {
  const IrFunction *entry = &usage->program->functions.items[usage->program->entry];
  *agenda = (Agenda){0};
  Writer w = {agenda, usage, .work_left = MOST_WORK};
  VEC_EACH (block, entry->blocks)
    w.work_left += 4 * (uint64_t)block->insts.count;
  IrInst *ending = &agenda->ending;
  if (!run_function(&w, entry, NULL, ending) || w.sections)
    return false;
  if (ending->op > IR_HALT) {
    VEC_PUSH(agenda->insts, *ending);
    end_step(&w);
    *ending = (IrInst){.op = IR_HALT, .dst = NO_ID, .loc = ending->loc};
  }
  return ending->a.kind == IR_ABSENT || ending->a.kind == IR_CONST;
}

void agenda_free(Agenda *agenda) {
  VEC_FREE(agenda->insts);
  VEC_FREE(agenda->ends);
  VEC_FREE(agenda->regs);
  VEC_FREE(agenda->locals);
  arena_free(&agenda->arena);
}
