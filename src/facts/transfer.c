// Transfer functions of the local nodes.
//
// C's conditions reach the graph in pieces: a load, a cast, a comparison, another cast, a branch.
// So after a condition has narrowed its operands, the straight code before it is walked backward,
// and each assignment to a narrowed variable narrows its own operands in turn.
#include "facts/transfer.h"

enum { WALK_LENGTH = 24 };

unsigned transfer_width(const Facts *facts, unsigned width) {
  return width == 64 && facts->program->unbounded_integers ? INTERVAL_UNBOUNDED : width;
}

static DomainVar typed_var(const Facts *facts, uint32_t index, unsigned width, const IrType *type) {
  bool is_unsigned = type && (type->kind == IR_TYPE_UNSIGNED || type->kind == IR_TYPE_POINTER);
  return domain_var(index, transfer_width(facts, width), is_unsigned);
}

DomainVar transfer_cell(const Facts *facts, CellId cell) {
  return typed_var(facts, cell, facts->cells.items[cell].width, facts->cells.items[cell].type);
}

DomainVar transfer_var(const Facts *facts, VarId var) {
  const FactsVar *info = &facts->vars.items[var];
  return typed_var(facts, facts->cells.count + var, info->width, info->type);
}

uint32_t transfer_first_free(const Facts *facts) { return facts->cells.count + facts->vars.count; }

DomainOperand transfer_operand(const Facts *facts, IrOperand operand) {
  return operand.kind == IR_REG
             ? domain_operand(transfer_var(facts, operand.id))
             : domain_constant(operand.value, transfer_width(facts, operand.width));
}

Interval transfer_initial(const Facts *facts, CellId cell) {
  const FactsCell *info = &facts->cells.items[cell];
  unsigned width = transfer_width(facts, info->width);
  return info->initial == FACTS_INITIAL_RANGE ? interval_signed(info->least, info->most, width)
         : info->initial == FACTS_INITIAL_ANY ? interval_top(width)
                                              : interval_empty(width);
}

// The numbers of pointers are made up and those of floats are bit patterns: neither is worth
// showing.
static bool is_integer(const IrType *type) {
  return !type || (type->kind != IR_TYPE_POINTER && type->kind != IR_TYPE_FLOAT);
}

const char *transfer_name(const Facts *facts, DomainVar var) {
  uint32_t index = domain_var_index(var);
  if (index < facts->cells.count) {
    const FactsCell *cell = &facts->cells.items[index];
    return !cell->internal && is_integer(cell->type) ? cell->name : NULL;
  }
  if (index >= transfer_first_free(facts))
    return NULL;
  const FactsVar *info = &facts->vars.items[index - facts->cells.count];
  return is_integer(info->type) ? info->name : NULL;
}

typedef struct VarSet {
  uint32_t count;
  uint32_t items[(3 * WALK_LENGTH) + 2];
} VarSet;

static bool set_has(const VarSet *set, uint32_t id) {
  return ids_have((IdList){set->items, set->count}, id);
}

typedef struct Walk {
  const Facts *facts;
  const Domain *domain;
  DomainState *state;
  VarSet narrowed; // variables that the condition may have said something about
  VarSet assigned; // variables assigned since the node in hand, whose value there is lost
  VarSet touched;  // cells accessed since then
  bool mirrored;   // cells that are not in `touched` still mirror their accesses
} Walk;

// Whether the operand still has the value that the node in hand saw.
static bool is_current(const Walk *walk, IrOperand operand) {
  return operand.kind == IR_CONST ||
         (operand.kind == IR_REG && !set_has(&walk->assigned, operand.id));
}

static void mark(Walk *walk, IrOperand operand) {
  if (operand.kind == IR_REG && !set_has(&walk->narrowed, operand.id))
    walk->narrowed.items[walk->narrowed.count++] = operand.id;
}

static void assume(Walk *walk, IrPredicate predicate, IrOperand a, IrOperand b) {
  if (!is_current(walk, a) || !is_current(walk, b))
    return;
  walk->domain->assume(walk->state, predicate, transfer_operand(walk->facts, a),
                       transfer_operand(walk->facts, b));
  mark(walk, a);
  mark(walk, b);
}

static void refine(Walk *walk, IrOperand operand, Interval values) {
  if (operand.kind != IR_REG || !is_current(walk, operand))
    return;
  walk->domain->refine(walk->state, transfer_var(walk->facts, operand.id), values);
  mark(walk, operand);
}

static Interval values_of(const Walk *walk, IrOperand operand) {
  return is_current(walk, operand)
             ? domain_bounds(walk->domain, walk->state, transfer_operand(walk->facts, operand))
             : interval_top(transfer_width(walk->facts, operand.width));
}

static void undo_binary(Walk *walk, const FactsNode *node, Interval result) {
  IrOperand zero = ir_const(0, node->width);
  uint64_t bits = 1;
  bool is_zero = interval_is_constant(result, &bits) && !bits;
  if (node->sub == IR_ADD || node->sub == IR_SUB || node->sub == IR_XOR) {
    refine(walk, node->a,
           interval_before_binary(node->sub, true, result, values_of(walk, node->b)));
    if (node->sub != IR_SUB)
      refine(walk, node->b,
             interval_before_binary(node->sub, false, result, values_of(walk, node->a)));
  } else if (node->sub == IR_AND && !interval_contains(result, 0)) {
    assume(walk, IR_NE, node->a, zero);
    assume(walk, IR_NE, node->b, zero);
  } else if (node->sub == IR_OR && is_zero) {
    assume(walk, IR_EQ, node->a, zero);
    assume(walk, IR_EQ, node->b, zero);
  }
}

static void undo_select(Walk *walk, const FactsNode *node, Interval result) {
  bool first = !interval_is_empty(interval_meet(result, values_of(walk, node->b)));
  bool second = !interval_is_empty(interval_meet(result, values_of(walk, node->c)));
  if (first == second)
    return;
  refine(walk, node->a, interval_constant(first, 1));
  refine(walk, first ? node->b : node->c, result);
}

// Narrows the operands of a node whose result is known to lie in `result`.
static void undo(Walk *walk, const FactsNode *node, Interval result) {
  uint64_t bits = 0;
  switch (node->op) {
  case NODE_ASSIGN: refine(walk, node->a, result); break;
  case NODE_BINARY: undo_binary(walk, node, result); break;
  case NODE_SELECT: undo_select(walk, node, result); break;
  case NODE_CAST:
    refine(walk, node->a, interval_before_cast(node->sub, values_of(walk, node->a), result));
    break;
  case NODE_COMPARE:
    if (interval_is_constant(result, &bits))
      assume(walk, bits ? node->sub : ir_negated(node->sub), node->a, node->b);
    break;
  default: break;
  }
}

// Passes what is known of a loaded or stored variable on to its cell.
static void undo_access(Walk *walk, const FactsNode *node) {
  CellId cell = facts_exact_cell(walk->facts, node);
  VarId var = node->op == NODE_LOAD                              ? node->dst
              : node->op == NODE_STORE && node->a.kind == IR_REG ? node->a.id
                                                                 : NO_ID;
  if (cell == NO_ID) {
    walk->mirrored = false;
    return;
  }
  if (set_has(&walk->touched, cell))
    return;
  walk->touched.items[walk->touched.count++] = cell;
  if (var != NO_ID && set_has(&walk->narrowed, var) && !set_has(&walk->assigned, var))
    walk->domain->refine(walk->state, transfer_cell(walk->facts, cell),
                         walk->domain->bounds(walk->state, transfer_var(walk->facts, var)));
}

static void apply_condition(const Transfer *transfer, DomainState *state, const FactsNode *node,
                            IrPredicate predicate) {
  const Facts *facts = transfer->facts;
  Walk walk = {facts, transfer->domain, state, .mirrored = transfer->cells_mirror_accesses};
  VarSet revived = {0}; // dead variables that the walk may have bounded again
  assume(&walk, predicate, node->a, node->b);
  for (unsigned steps = 0; steps < WALK_LENGTH && node->previous.count == 1; steps++) {
    if (walk.domain->is_bottom(state))
      return;
    for (uint32_t i = 0; i < node->dead.count && revived.count < COUNT_OF(revived.items); i++)
      if (!set_has(&walk.assigned, node->dead.items[i]))
        revived.items[revived.count++] = node->dead.items[i];
    node = &facts->nodes.items[node->previous.items[0]];
    if (node->op > NODE_FENCE || facts_joins_all(node))
      walk.mirrored = false;
    if (walk.mirrored && facts_is_access(node))
      undo_access(&walk, node);
    if (node->dst == NO_ID || set_has(&walk.assigned, node->dst))
      continue;
    walk.assigned.items[walk.assigned.count++] = node->dst;
    if (set_has(&walk.narrowed, node->dst))
      undo(&walk, node, walk.domain->bounds(state, transfer_var(facts, node->dst)));
  }
  for (uint32_t i = 0; i < revived.count; i++)
    if (set_has(&walk.narrowed, revived.items[i]))
      walk.domain->forget(state, transfer_var(facts, revived.items[i]));
}

static Interval havoc_values(const Facts *facts, const FactsNode *node) {
  unsigned width = transfer_width(facts, node->width);
  if (node->a.kind != IR_CONST || node->b.kind != IR_CONST)
    return interval_top(width);
  Range range = {ir_signed(node->a.value, node->a.width), ir_signed(node->b.value, node->b.width)};
  return interval_wrap(range, width);
}

static void assign(const Transfer *transfer, DomainState *state, const FactsNode *node) {
  const Facts *facts = transfer->facts;
  const Domain *domain = transfer->domain;
  DomainVar dst = transfer_var(facts, node->dst);
  if (node->op == NODE_HAVOC) {
    domain->set(state, dst, havoc_values(facts, node));
    return;
  }
  DomainOperand a = transfer_operand(facts, node->a), b = transfer_operand(facts, node->b);
  switch (node->op) {
  case NODE_ASSIGN: domain->move(state, dst, a); break;
  case NODE_BINARY: domain->binary(state, dst, node->sub, node->no_overflow, a, b); break;
  case NODE_COMPARE: domain_compare(domain, state, dst, node->sub, a, b); break;
  case NODE_CAST: domain->cast(state, dst, node->sub, a); break;
  default: domain_select(domain, state, dst, a, b, transfer_operand(facts, node->c)); break;
  }
}

void transfer_local(const Transfer *transfer, DomainState *state, NodeId node, unsigned edge) {
  const FactsNode *info = &transfer->facts->nodes.items[node];
  if (info->op == NODE_ASSUME || info->op == NODE_BRANCH)
    apply_condition(transfer, state, info, edge ? ir_negated(info->sub) : info->sub);
  else if (info->op >= NODE_ASSIGN && info->op <= NODE_HAVOC)
    assign(transfer, state, info);
}

void transfer_arrive(const Transfer *transfer, DomainState *state, NodeId node) {
  IdList dead = transfer->facts->nodes.items[node].dead;
  for (uint32_t i = 0; i < dead.count; i++)
    transfer->domain->forget(state, transfer_var(transfer->facts, dead.items[i]));
}

bool transfer_may_touch(const Transfer *transfer, const DomainState *state,
                        const FactsAccess *access, const FactsTarget *target) {
  if (access->index.kind == IR_ABSENT)
    return true;
  Interval index =
      domain_bounds(transfer->domain, state, transfer_operand(transfer->facts, access->index));
  Interval wanted =
      interval_clip((Range){target->least, target->most}, false, interval_width(index));
  return !interval_is_empty(interval_meet(index, wanted));
}
