// Recognises cells that are used as locks.
//
// A thread takes such a flag by finding the cell free and making it not free, in one step. Only the
// holder may make it free again, or a thread that runs alone. Then the cell is never free while
// somebody holds it, so nobody else can take it. A semaphore is one too if it starts at 1 or 0 and
// only the thread that counted it down counts it up.
#include "modular/race_flags.h"

#include "facts/dataflow.h"

enum { MOST_WORK = 1 << 24 }; // nodes visited

typedef enum Style { FREE_AT_ZERO, FREE_AT_ONE, SEMAPHORE, STYLE_COUNT } Style;

typedef enum Knowledge {
  KNOWS_NOTHING,
  KNOWS_VALUE, // the variable has the cell's value, within an atomic section
  KNOWS_FREE,  // and that value is free
  KNOWS_TRIED, // the thread holds the flag if the variable is free
} Knowledge;

typedef struct State {
  bool holds;
  Knowledge knowledge;
  VarId var;
} State;

typedef struct Flag {
  const Facts *facts;
  const ModularValues *values;
  MemoryModel memory;
  CellId cell;
  Style style;
  bool misused, taken;
} Flag;

static uint32_t encode(State state) {
  return (state.knowledge ? state.var << 3 | state.knowledge << 1 : 0) | state.holds;
}

static State decode(uint32_t code) { return (State){code & 1, code >> 1 & 3, code >> 3}; }

static bool is_var(IrOperand operand, VarId var) {
  return operand.kind == IR_REG && operand.id == var;
}

static bool is_free(const Flag *flag, IrOperand value) {
  return value.kind == IR_CONST && value.value == (flag->style != FREE_AT_ZERO);
}

static bool is_taken(const Flag *flag, IrOperand value) {
  return value.kind == IR_CONST && !is_free(flag, value);
}

static bool shows_free(const Flag *flag, const FactsNode *test, unsigned slot, VarId var) {
  IrPredicate predicate = slot ? ir_negated(test->sub) : test->sub;
  if (!is_var(test->a, var) || test->b.kind != IR_CONST)
    return false;
  if (flag->style == SEMAPHORE)
    return !test->b.value && (predicate == IR_SGT || predicate == IR_UGT || predicate == IR_NE);
  return predicate == IR_EQ && is_free(flag, test->b);
}

static bool main_runs_alone(const Facts *facts, NodeId node) {
  return !facts->nodes.items[node].thread && facts_runs_alone(facts, node);
}

// By how much a store changes the value that the thread has just read; 0 if that is not known.
static int64_t change_by(const Facts *facts, const FactsNode *store, State state) {
  const FactsNode *step = &facts->nodes.items[store->previous.items[0]];
  if (store->op != NODE_STORE || store->previous.count != 1 || step->op != NODE_BINARY ||
      step->sub > IR_SUB || !is_var(store->a, step->dst) || !is_var(step->a, state.var) ||
      step->b.kind != IR_CONST || (state.knowledge != KNOWS_VALUE && state.knowledge != KNOWS_FREE))
    return 0;
  return ir_signed((step->sub == IR_ADD ? step->b.value : 0 - step->b.value) & ir_mask(step->width),
                   step->width);
}

static State write_semaphore(Flag *flag, NodeId id, State state) {
  const FactsNode *node = &flag->facts->nodes.items[id];
  int64_t change = change_by(flag->facts, node, state);
  bool takes = change == -1 && state.knowledge == KNOWS_FREE;
  bool sets_up = node->op == NODE_STORE && node->a.kind == IR_CONST && node->a.value <= 1 &&
                 main_runs_alone(flag->facts, id);
  flag->misused |= !takes && !sets_up && !(change == 1 && state.holds);
  return (State){.holds = takes};
}

static State write_flag(Flag *flag, NodeId id, State state) {
  const FactsNode *node = &flag->facts->nodes.items[id];
  IrOperand stored = node->op == NODE_CAS ? node->b : node->a;
  bool sets_bit = node->op == NODE_RMW && node->sub == IR_OR && flag->style == FREE_AT_ZERO;
  bool replaces = node->op == NODE_STORE || node->op == NODE_CAS ||
                  (node->op == NODE_RMW && node->sub == IR_SECOND);
  if (!(replaces || sets_bit) || !is_taken(flag, stored)) {
    flag->misused |= !state.holds && !main_runs_alone(flag->facts, id);
    return (State){0};
  }
  if (facts_exact_cell(flag->facts, node) != flag->cell)
    return (State){.holds = state.holds};
  if (node->op == NODE_STORE)
    return (State){.holds = state.holds || state.knowledge == KNOWS_FREE};
  bool tries = node->dst != NO_ID && (node->op == NODE_RMW || is_free(flag, node->a));
  return (State){state.holds, tries ? KNOWS_TRIED : KNOWS_NOTHING, node->dst};
}

static bool touches(const FactsNode *node, CellId cell) {
  for (uint32_t i = 0; node->access && i < node->access->target_count; i++)
    if (node->access->targets[i].cell == cell)
      return true;
  return false;
}

static uint32_t transfer(void *context, NodeId id, unsigned slot, uint32_t code) {
  Flag *flag = context;
  const FactsNode *node = &flag->facts->nodes.items[id];
  if (flag->misused || !modular_may_run(flag->values, id))
    return NO_ID;
  State state = decode(code);
  if (!node->atomic && state.knowledge != KNOWS_TRIED)
    state.knowledge = KNOWS_NOTHING;
  if (facts_writes(node) && touches(node, flag->cell)) {
    // Under a weak model the accesses that the flag protects must not pass it.
    flag->misused |= flag->memory != MEMORY_SC && !node->atomic &&
                     node->inst->order != IR_SEQ_CST && !main_runs_alone(flag->facts, id);
    flag->misused |= flag->style == SEMAPHORE && facts_exact_cell(flag->facts, node) != flag->cell;
    state =
        flag->style == SEMAPHORE ? write_semaphore(flag, id, state) : write_flag(flag, id, state);
  } else if (node->op == NODE_LOAD && node->atomic && node->dst != NO_ID &&
             facts_exact_cell(flag->facts, node) == flag->cell) {
    state = (State){state.holds, KNOWS_VALUE, node->dst};
  } else if (state.knowledge && node->dst == state.var) {
    state.knowledge = KNOWS_NOTHING;
  } else if (state.knowledge && (node->op == NODE_BRANCH || node->op == NODE_ASSUME) &&
             shows_free(flag, node, slot, state.var)) {
    state = state.knowledge == KNOWS_TRIED ? (State){.holds = true}
                                           : (State){state.holds, KNOWS_FREE, state.var};
  }
  flag->taken |= state.holds;
  return encode(state);
}

static uint32_t join(void *context, uint32_t a, uint32_t b) {
  (void)context;
  return a >> 1 == b >> 1 ? a & b : a & b & 1;
}

static bool is_candidate(const Facts *facts, const FactsCell *cell) {
  bool updated = false;
  for (uint32_t i = 0; i < cell->stores.count; i++) {
    const FactsNode *node = &facts->nodes.items[cell->stores.items[i]];
    updated |= node->atomic || node->op == NODE_RMW || node->op == NODE_CAS;
  }
  return updated && cell->single && cell->shared;
}

// Whether the flag is used as a lock. If so, `states` tells where it is held.
static bool follow_flag(Flag flag, uint32_t *states) {
  const FactsCell *cell = &flag.facts->cells.items[flag.cell];
  // A semaphore that was never set up must not be found free with a greater count.
  bool starts_small = cell->initial == FACTS_INITIAL_RANGE && cell->least >= 0 && cell->most <= 1;
  if (flag.style == SEMAPHORE && !starts_small)
    return false;
  for (ThreadId thread = 0; thread < flag.facts->threads.count && !flag.misused; thread++)
    dataflow_solve(flag.facts, thread, &(Dataflow){&flag, transfer, join}, 0, states);
  return flag.taken && !flag.misused;
}

uint64_t *race_flags_held(const Facts *facts, const ModularValues *values, MemoryModel memory) {
  uint64_t *held = ALLOC(uint64_t, facts->nodes.count), bit = 1, work = 0;
  uint32_t *states = ALLOC(uint32_t, facts->nodes.count);
  for (CellId cell = 0; cell < facts->cells.count && work < MOST_WORK; cell++) {
    if (!is_candidate(facts, &facts->cells.items[cell]))
      continue;
    for (Style style = FREE_AT_ZERO; style < STYLE_COUNT && bit; style++) {
      work += facts->nodes.count;
      if (!follow_flag((Flag){facts, values, memory, cell, style, false, false}, states))
        continue;
      for (NodeId id = 0; id < facts->nodes.count; id++)
        held[id] |= states[id] != NO_ID && decode(states[id]).holds ? bit : 0;
      bit <<= 1;
    }
  }
  free(states);
  return held;
}
