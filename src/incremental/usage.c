// One pass over the code notes what each instruction does by itself. Effects then flow from callees
// to callers, and the uses of an address from each register to what it was computed from.
#include "incremental/usage.h"

#include "base/ids.h"

// What is done with an address, besides reading there.
enum { USE_WRITE = 1, USE_OTHER = 2 };

typedef struct Scanner {
  Usage *usage;
  Links calls, addresses;
  VEC(uint8_t) uses;   // by object, then by register of each function in turn
  IdVec owners, slots; // for each stack object that is made: the function, and its place in `uses`
} Scanner;

void links_gather(const Links *links, uint8_t *bits, uint32_t count) {
  Arena arena = {0};
  IdList *sources = ids_group(&arena, &links->to, &links->from, count);
  IdVec work = {0};
  for (uint32_t id = 0; id < count; id++)
    if (bits[id] && sources[id].count)
      VEC_PUSH(work, id);
  while (work.count) {
    uint32_t id = VEC_POP(work);
    for (uint32_t i = 0; i < sources[id].count; i++) {
      uint32_t source = sources[id].items[i];
      if (bits[id] & ~bits[source])
        VEC_PUSH(work, source);
      bits[source] |= bits[id];
    }
  }
  VEC_FREE(work);
  free(sources);
  arena_free(&arena);
}

void links_free(Links *links) {
  VEC_FREE(links->from);
  VEC_FREE(links->to);
}

static unsigned own_effects(const IrProgram *program, const IrInst *inst) {
  unsigned effects = inst->op == IR_SPAWN || inst->op == IR_JOIN           ? EFFECT_THREADS
                     : inst->op == IR_THREAD_EXIT                          ? EFFECT_EXIT
                     : inst->op >= IR_ATOMIC_BEGIN && inst->op <= IR_AWAIT ? EFFECT_ATOMIC
                     : inst->op == IR_SELF                                 ? EFFECT_OWN
                                                                           : 0;
  for (uint32_t i = 0; i < ir_operand_count(inst); i++) {
    const IrOperand *operand = ir_operand(inst, i);
    if (operand->kind == IR_ADDRESS && operand->id < program->objects.count &&
        program->objects.items[operand->id].storage == IR_THREAD_LOCAL)
      effects |= EFFECT_OWN;
  }
  return effects;
}

// The place in Usage.effects of what an instruction calls, or NO_ID.
static uint32_t callee_of(const IrProgram *program, const IrInst *inst) {
  if (inst->op == IR_CALL && inst->a.kind == IR_FUNCTION)
    return inst->a.id;
  bool calls = inst->op == IR_CALL || (inst->op == IR_EXTERN && inst->arg_count);
  return calls ? program->functions.count : NO_ID;
}

unsigned usage_effects(const Usage *usage, const IrInst *inst) {
  uint32_t callee = callee_of(usage->program, inst);
  return own_effects(usage->program, inst) | (callee == NO_ID ? 0U : usage->effects[callee]);
}

static uint8_t use_of(const IrInst *inst, uint32_t index) {
  if (index)
    return inst->op == IR_COPY && index == 1 ? 0 : USE_OTHER;
  if (inst->op == IR_LOAD || inst->op == IR_SCAN)
    return 0;
  bool writes = (inst->op >= IR_STORE && inst->op <= IR_CLOBBER) ||
                (inst->op >= IR_LOCK && inst->op <= IR_NOTIFY);
  return writes ? USE_WRITE : USE_OTHER;
}

static void scan_inst(Scanner *s, IrFunctionId function, uint32_t first_reg, const IrInst *inst) {
  const IrProgram *program = s->usage->program;
  s->usage->effects[function] |= (uint8_t)own_effects(program, inst);
  if (callee_of(program, inst) != NO_ID)
    links_add(&s->calls, function, callee_of(program, inst));
  if (inst->op == IR_ALLOC && program->objects.items[inst->id].storage == IR_STACK) {
    VEC_PUSH(s->owners, function);
    VEC_PUSH(s->slots, first_reg + inst->dst);
  }
  for (uint32_t i = 0; i < ir_operand_count(inst); i++) {
    const IrOperand *operand = ir_operand(inst, i);
    if (operand->kind == IR_FUNCTION && (i || (inst->op != IR_CALL && inst->op != IR_SPAWN)))
      links_add(&s->calls, program->functions.count, operand->id);
    if (operand->kind != IR_REG && operand->kind != IR_ADDRESS)
      continue;
    uint32_t slot = operand->id + (operand->kind == IR_REG ? first_reg : 0);
    if (!i && (inst->op == IR_MOVE || inst->op == IR_INDEX))
      links_add(&s->addresses, slot, first_reg + inst->dst);
    else
      s->uses.items[slot] |= use_of(inst, i);
  }
}

static void scan_program(Scanner *s) {
  const IrProgram *program = s->usage->program;
  VEC_RESIZE(s->uses, program->objects.count + 1);
  VEC_EACH (object, program->objects) {
    VEC_EACH (pointer, object->pointers) {
      if (pointer->value.kind == IR_FUNCTION)
        links_add(&s->calls, program->functions.count, pointer->value.id);
      else if (pointer->value.kind == IR_ADDRESS)
        s->uses.items[pointer->value.id] |= USE_OTHER;
    }
  }
  for (IrFunctionId id = 0; id < program->functions.count; id++) {
    const IrFunction *function = &program->functions.items[id];
    uint32_t first_reg = s->uses.count;
    VEC_RESIZE(s->uses, (size_t)first_reg + function->regs.count);
    VEC_EACH (block, function->blocks)
      VEC_EACH (inst, block->insts)
        scan_inst(s, id, first_reg, inst);
  }
}

Usage usage_of(const IrProgram *program) {
  Usage usage = {program, ALLOC(uint8_t, program->functions.count + 1),
                 ALLOC(bool, program->functions.count), ALLOC(bool, program->objects.count)};
  Scanner s = {.usage = &usage};
  scan_program(&s);
  links_gather(&s.calls, usage.effects, program->functions.count + 1);
  links_gather(&s.addresses, s.uses.items, s.uses.count);
  for (uint32_t i = 0; i < s.owners.count; i++)
    usage.lends_stack[s.owners.items[i]] |= (s.uses.items[s.slots.items[i]] & USE_OTHER) != 0;
  // To write a constant object is undefined, and in C a lock is taken by writing it.
  for (IrObjectId id = 0; id < program->objects.count; id++)
    usage.read_only[id] =
        !s.uses.items[id] || (program->objects.items[id].constant && s.uses.items[id] == USE_OTHER);
  links_free(&s.calls);
  links_free(&s.addresses);
  VEC_FREE(s.uses);
  VEC_FREE(s.owners);
  VEC_FREE(s.slots);
  return usage;
}

void usage_free(Usage *usage) {
  free(usage->effects);
  free(usage->lends_stack);
  free(usage->read_only);
}
