// What follows from the control flow of each function: live registers, loops and waiting loops.
//
// Liveness is found one register at a time, by walking back from its uses to its assignments, so
// the cost is that of the result even for functions with thousands of registers.
#include "base/ids.h"
#include "machine/bytecode.h"
#include "order/model.h"

typedef struct Pairs {
  IdVec keys, items;
} Pairs;

static void add_pair(Pairs *pairs, uint32_t key, uint32_t item) {
  VEC_PUSH(pairs->keys, key);
  VEC_PUSH(pairs->items, item);
}

// As ids_group. Empties `pairs`.
static IdList *group(Arena *arena, Pairs *pairs, uint32_t key_count) {
  IdList *lists = ids_group(arena, &pairs->keys, &pairs->items, key_count);
  VEC_FREE(pairs->keys);
  VEC_FREE(pairs->items);
  return lists;
}

static unsigned jump_count(const Op *op) { return op->code == IR_BRANCH ? 2 : op->code == IR_JUMP; }

static bool falls_through(const Op *op) {
  return op->code < IR_JUMP || (op->code > IR_UNSUPPORTED && op->code != OP_DISCARD);
}

static void find_live_registers(Bytecode *code, const Routine *routine) {
  Op *ops = code->ops.items + routine->entry;
  uint32_t count = routine->end - routine->entry;
  Pairs edges = {0}, reads = {0}, alive = {0};
  for (uint32_t at = 0; at < count; at++) {
    for (unsigned i = 0; i < jump_count(&ops[at]); i++)
      add_pair(&edges, ops[at].target[i] - routine->entry, at);
    if (falls_through(&ops[at]))
      add_pair(&edges, at + 1, at);
    for (uint32_t i = 0; i < op_operand_count(&ops[at]); i++)
      if (op_operand(code, &ops[at], i) >= 0)
        add_pair(&reads, (uint32_t)op_operand(code, &ops[at], i), at);
  }
  Arena arena = {0};
  IdList *before = group(&arena, &edges, count), *uses = group(&arena, &reads, routine->reg_count);
  uint32_t *seen = ALLOC(uint32_t, count); // the latest register found live there, plus one
  IdVec work = {0};
  for (uint32_t reg = 0; reg < routine->reg_count; reg++) {
    for (uint32_t i = 0; i < uses[reg].count; i++)
      VEC_PUSH(work, uses[reg].items[i]);
    while (work.count) {
      uint32_t at = VEC_POP(work);
      if (seen[at] == reg + 1)
        continue;
      seen[at] = reg + 1;
      add_pair(&alive, at, reg);
      for (uint32_t i = 0; i < before[at].count; i++)
        if (ops[before[at].items[i]].dst != (Operand)reg)
          VEC_PUSH(work, before[at].items[i]);
    }
  }
  IdList *lists = group(&arena, &alive, count);
  for (uint32_t at = 0; at < count; at++) {
    ops[at].live = code->live.count;
    for (uint32_t i = 0; i < lists[at].count; i++)
      VEC_PUSH(code->live, lists[at].items[i]);
  }
  ops[count].live = code->live.count;
  free(before);
  free(uses);
  free(lists);
  arena_free(&arena);
  free(seen);
  VEC_FREE(work);
}

bool bytecode_is_live(const Bytecode *code, uint32_t pc, Operand reg) {
  for (uint32_t i = code->ops.items[pc].live; i < code->ops.items[pc + 1].live; i++)
    if (code->live.items[i] == (uint32_t)reg)
      return true;
  return false;
}

// Whether a round of the loop from `head` to `tail` leaves the thread and memory as they were.
static bool only_waits(const Bytecode *code, uint32_t head, uint32_t tail) {
  for (uint32_t pc = head; pc <= tail; pc++) {
    const Op *op = &code->ops.items[pc];
    bool computes = op->code <= IR_INPUT || op->code == IR_LOAD || op->code == IR_FENCE ||
                    (op->code >= IR_JUMP && op->code != OP_BULK);
    if (!computes || bytecode_is_live(code, head, op->dst))
      return false;
  }
  return true;
}

static void find_loops(Bytecode *code, const Routine *routine) {
  uint32_t lowest = NO_ID; // the earliest place that the loops seen so far jump back to
  uint32_t loop_end = 0;   // the last operation of the outermost loop being passed
  for (uint32_t pc = routine->end; pc-- > routine->entry;) {
    Op *op = &code->ops.items[pc];
    op->rank = pc - routine->entry;
    for (unsigned i = 0; i < jump_count(op); i++) {
      if (op->target[i] > pc)
        continue;
      loop_end = lowest == NO_ID ? pc : loop_end;
      lowest = MIN(lowest, op->target[i]);
    }
    if (lowest != pc)
      continue;
    for (uint32_t inside = pc; inside <= loop_end; inside++) {
      code->ops.items[inside].rank = pc - routine->entry;
      code->ops.items[inside].marks |= OP_IN_LOOP;
    }
    lowest = NO_ID;
  }
}

// A round that goes from the head to this jump stays between the two, unless a later operation
// jumps back into the middle.
static void find_waiting_loops(Bytecode *code, const Routine *routine) {
  IdVec later = {0}; // where the backward jumps that come after the current one go
  for (uint32_t pc = routine->end; pc-- > routine->entry;) {
    Op *op = &code->ops.items[pc];
    unsigned backward = 0;
    uint32_t head = 0;
    for (unsigned i = 0; i < jump_count(op); i++)
      if (op->target[i] <= pc) {
        backward++;
        head = op->target[i];
      }
    bool waits = backward == 1 && only_waits(code, head, pc);
    for (uint32_t i = 0; waits && i < later.count; i++)
      waits = later.items[i] <= head || later.items[i] > pc;
    for (uint32_t at = head; waits && at < pc; at++)
      for (unsigned i = 0; i < jump_count(&code->ops.items[at]); i++)
        waits &= code->ops.items[at].target[i] >= head;
    if (waits)
      op->marks |= OP_WAITS;
    for (unsigned i = 0; i < jump_count(op); i++)
      if (op->target[i] <= pc)
        VEC_PUSH(later, op->target[i]);
  }
  VEC_FREE(later);
}

static unsigned marks_ahead(const Bytecode *code, const Op *op) {
  if (op->code == IR_LOAD || op->code == IR_CALL)
    return OP_LOAD_AHEAD;
  if (op->code == IR_RETURN)
    return OP_RETURN_AHEAD;
  ModelBarriers barriers = model_barriers(MEMORY_RMO, (IrOp)op->code, (IrOrder)op->order, op->sub);
  if ((barriers.before | barriers.after) & IR_LOAD_LOAD)
    return 0;
  unsigned marks = falls_through(op) ? op[1].marks : 0;
  for (unsigned i = 0; i < jump_count(op); i++)
    marks |= code->ops.items[op->target[i]].marks;
  return marks & (OP_LOAD_AHEAD | OP_RETURN_AHEAD);
}

static void find_loads_ahead(Bytecode *code, const Routine *routine) {
  for (bool changed = true; changed;) {
    changed = false;
    for (uint32_t pc = routine->end; pc-- > routine->entry;) {
      Op *op = &code->ops.items[pc];
      uint8_t marks = (uint8_t)(op->marks | marks_ahead(code, op));
      changed |= marks != op->marks;
      op->marks = marks;
    }
  }
}

void bytecode_analyse_flow(Bytecode *code) {
  code->live.count = 0;
  for (IrFunctionId id = 0; id < code->program->functions.count; id++) {
    find_live_registers(code, &code->routines[id]);
    find_loops(code, &code->routines[id]);
    find_waiting_loops(code, &code->routines[id]);
    find_loads_ahead(code, &code->routines[id]);
  }
}
