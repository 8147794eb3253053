// What each node does to a route through a step.
//
// A comparison, a selection or an access with several targets splits the route, so that what it
// decides stays tied to its cause.
#include "relational/route.h"

#include "base/bits.h"
#include "facts/transfer.h"
#include "relational/memo.h"

enum { MAX_SPLIT_TARGETS = 8, RANGE_DELAY = 3, RANGE_THRESHOLD_STEPS = 16 };

static Route route_copy(const Run *run, const Route *route) {
  Route copy = *route;
  copy.now.state = run->domain->copy(route->now.state);
  return copy;
}

static DomainVar local(const Run *run, VarId var) {
  return scheme_local(run->scheme, var, run->step->second);
}

static DomainOperand operand_of(const Run *run, const Route *route, IrOperand operand) {
  if (operand.kind != IR_REG)
    return domain_constant(operand.value, transfer_width(run->scheme->facts, operand.width));
  for (uint32_t i = 0; i < route->alias_count; i++)
    if (route->aliases[i].var == operand.id)
      return domain_operand(route->aliases[i].cell);
  return domain_operand(local(run, operand.id));
}

static bool drop_alias(Route *route, VarId var) {
  for (uint32_t i = 0; i < route->alias_count; i++) {
    if (route->aliases[i].var == var) {
      route->aliases[i] = route->aliases[--route->alias_count];
      return true;
    }
  }
  return false;
}

static void settle_alias(Run *run, Route *route, uint32_t index) {
  Alias alias = route->aliases[index];
  drop_alias(route, alias.var);
  run->domain->move(route->now.state, local(run, alias.var), domain_operand(alias.cell));
}

void route_settle(Run *run, Route *route) {
  while (route->alias_count)
    settle_alias(run, route, 0);
}

void route_forget(Run *run, Route *route, VarId var) {
  if (!drop_alias(route, var))
    run->domain->forget(route->now.state, local(run, var));
}

// The variable to assign. Operands must have been looked up before.
static DomainVar assigned(const Run *run, Route *route, VarId var) {
  drop_alias(route, var);
  return local(run, var);
}

DomainVar route_read(const Run *run, const Route *route, uint32_t cell) {
  IdList written = stepper_cells(run->stepper, route->now.written);
  return scheme_var(run->scheme, cell, ids_have(written, cell));
}

DomainVar route_write(Run *run, Route *route, uint32_t cell) {
  DomainVar var = route_read(run, route, cell);
  if (scheme_is_second(var) || run->stepper->attempt->level->scope == SCOPE_ALL) {
    for (uint32_t i = route->alias_count; i-- > 0;)
      if (route->aliases[i].cell == var)
        settle_alias(run, route, i);
    return var;
  }
  IdList old = stepper_cells(run->stepper, route->now.written);
  uint32_t *cells = ALLOC(uint32_t, old.count + 1), at = old.count;
  for (uint32_t i = old.count; i-- > 0;) {
    at -= old.items[i] > cell;
    cells[i + (old.items[i] > cell)] = old.items[i];
  }
  cells[at] = cell;
  route->now.written =
      intern_add(&run->stepper->cell_sets, cells, (old.count + 1) * sizeof cell, NULL);
  free(cells);
  return scheme_var(run->scheme, cell, 1);
}

static void go_on(Run *run, Route route, const FactsNode *node) {
  route_advance(run, route, node->next[0]);
}

// "Not equal" is not convex, so levels that keep states apart take it as "less" or "greater".
static void assume_and_advance(Run *run, Route route, IrPredicate predicate, DomainOperand a,
                               DomainOperand b, VarId dst, uint64_t outcome, NodeId next) {
  const Domain *domain = run->domain;
  domain->assume(route.now.state, predicate, a, b);
  bool splits = predicate == IR_NE && a.var != NO_ID && b.var != NO_ID &&
                run->stepper->attempt->level->by_data && !domain->is_bottom(route.now.state);
  for (unsigned side = !splits; side < 2; side++) {
    Route part = side ? route : route_copy(run, &route);
    part.now.choices += side;
    if (splits)
      domain->assume(part.now.state, domain_var_is_unsigned(a.var) ? IR_ULT : IR_SLT, side ? a : b,
                     side ? b : a);
    if (dst != NO_ID) {
      domain->set(part.now.state, assigned(run, &part, dst), interval_constant(outcome, 1));
      part.trail = hash_word(part.trail + outcome + 1);
    }
    route_advance(run, part, next);
  }
}

static void run_condition(Run *run, Route route, const FactsNode *node) {
  DomainOperand a = operand_of(run, &route, node->a), b = operand_of(run, &route, node->b);
  VarId dst = node->op == NODE_COMPARE ? node->dst : NO_ID;
  if (node->op != NODE_ASSUME)
    assume_and_advance(run, route_copy(run, &route), ir_negated(node->sub), a, b, dst, 0,
                       node->next[node->op == NODE_BRANCH]);
  assume_and_advance(run, route, node->sub, a, b, dst, 1, node->next[0]);
}

static void run_select(Run *run, Route route, const FactsNode *node) {
  for (unsigned truth = 0; truth < 2; truth++) {
    Route arm = truth ? route : route_copy(run, &route);
    DomainOperand value = operand_of(run, &arm, truth ? node->b : node->c);
    run->domain->assume(arm.now.state, IR_EQ, operand_of(run, &arm, node->a),
                        domain_constant(truth, 1));
    run->domain->move(arm.now.state, assigned(run, &arm, node->dst), value);
    arm.trail = hash_word(arm.trail + truth + 1);
    go_on(run, arm, node);
  }
}

// Its `memo` is NO_ID unless the route's node has one at this level.
static MemoUse memo_use(const Run *run, const Route *route) {
  const Scheme *scheme = run->scheme;
  MemoUse use = {scheme, run->domain, route->now.state, NO_ID, false, {{0}}};
  if (!run->stepper->attempt->level->memos || !(scheme->traits[route->now.to] & TRAIT_MEMO))
    return use;
  const FactsNode *node = scheme_node(scheme, route->now.to);
  use.memo = scheme->memo_of[route->now.to];
  use.commutes = node->op == NODE_BINARY &&
                 (node->sub == IR_ADD || node->sub == IR_MUL || node->sub >= IR_AND);
  IrOperand arguments[2];
  memo_arguments(scheme->facts, node, arguments);
  for (int i = 0; i < 2; i++)
    use.arguments[i] = operand_of(run, route, arguments[i]);
  return use;
}

static void run_binary(Run *run, Route route, const FactsNode *node) {
  DomainOperand a = operand_of(run, &route, node->a), b = operand_of(run, &route, node->b);
  MemoUse use = memo_use(run, &route);
  bool recalled = use.memo != NO_ID && memo_recall(&use);
  DomainVar dst = assigned(run, &route, node->dst);
  run->domain->binary(route.now.state, dst, node->sub, node->no_overflow, a, b);
  if (use.memo != NO_ID)
    memo_note(&use, recalled, domain_operand(dst));
  go_on(run, route, node);
}

static void run_difference(Run *run, Route route, const FactsNode *node) {
  static const IrPredicate SIGNS[] = {IR_SLT, IR_EQ, IR_SGT};
  for (size_t i = 0; i < COUNT_OF(SIGNS); i++) {
    Route part = route_copy(run, &route);
    part.trail = hash_word(part.trail + i + 1);
    run->domain->assume(part.now.state, SIGNS[i], operand_of(run, &part, node->a),
                        operand_of(run, &part, node->b));
    if (run->domain->is_bottom(part.now.state))
      run->domain->release(part.now.state);
    else
      run_binary(run, part, node);
  }
  run->domain->release(route.now.state);
}

static void run_assignment(Run *run, Route *route, const FactsNode *node) {
  DomainState *state = route->now.state;
  DomainOperand a = operand_of(run, route, node->a), b = operand_of(run, route, node->b);
  DomainVar dst = assigned(run, route, node->dst);
  if (node->op == NODE_ASSIGN)
    run->domain->move(state, dst, a);

  else if (node->op == NODE_CAST)
    run->domain->cast(state, dst, node->sub, a);
  else if (node->a.kind == IR_CONST && node->b.kind == IR_CONST)
    run->domain->set(state, dst,
                     interval_wrap((Range){ir_signed(a.bits, a.width), ir_signed(b.bits, b.width)},
                                   domain_var_width(dst)));
  else
    run->domain->forget(state, dst);
}

static bool is_tracked(const Run *run, CellId cell) { return bits_has(run->step->tracked, cell); }

static Interval values_in(Run *run, const Route *route, CellId cell) {
  if (is_tracked(run, cell))
    return run->domain->bounds(route->now.state, route_read(run, route, cell));
  run->stepper->read_ranges = true;
  return run->stepper->ranges[cell].values;
}

static void extend_range(Run *run, CellId cell, Interval values) {
  CellRange *range = &run->stepper->ranges[cell];
  if (!run->step->decides || interval_includes(range->values, values))
    return;
  // Each store may bring a new value without any cycle, so each gets its turn before widening.
  uint32_t delay = RANGE_DELAY + run->scheme->facts->cells.items[cell].stores.count;
  if (++range->changes <= delay)
    range->values = interval_join(range->values, values);
  else
    range->values = interval_widen(
        range->values, values,
        range->changes <= delay + RANGE_THRESHOLD_STEPS ? &run->scheme->thresholds : NULL);
  run->stepper->range_changes++;
}

// Any values that a store or an update may leave in a location that held one of `old`.
static Interval stored_values(const Run *run, const Route *route, const FactsNode *node,
                              Interval old) {
  IrOperand given = node->op == NODE_CAS ? node->b : node->a;
  if (node->op == NODE_CLOBBER || given.kind == IR_ABSENT)
    return interval_top(interval_width(old));
  Interval values = domain_bounds(run->domain, route->now.state, operand_of(run, route, given));
  return node->op == NODE_RMW ? interval_binary(node->sub, false, old, values) : values;
}

// An access to one of several targets, with no relation kept.
static void run_loose_access(Run *run, Route route, const FactsNode *node,
                             const FactsTarget *targets, uint32_t count, bool elsewhere) {
  unsigned width = transfer_width(run->scheme->facts, node->width);
  Interval loaded = elsewhere ? interval_top(width) : interval_empty(width);
  MemoUse use = memo_use(run, &route);
  for (const FactsTarget *target = targets; target < targets + count; target++) {
    if (node->dst != NO_ID)
      loaded = interval_join(loaded, values_in(run, &route, target->cell));
    if (!facts_writes(node))
      continue;
    Interval old = values_in(run, &route, target->cell),
             next = stored_values(run, &route, node, old);
    extend_range(run, target->cell, next);
    if (run->stepper->attempt->level->memos)
      memo_overwrite(&use, target->cell);
    if (!is_tracked(run, target->cell))
      continue;
    DomainVar changed = route_write(run, &route, target->cell);
    run->domain->set(route.now.state, changed, interval_join(old, next));
  }
  bool recalled = use.memo != NO_ID && memo_recall(&use);
  if (node->dst != NO_ID)
    run->domain->set(route.now.state, assigned(run, &route, node->dst), loaded);
  if (use.memo != NO_ID)
    memo_note(&use, recalled,
              node->dst != NO_ID ? domain_operand(local(run, node->dst))
                                 : operand_of(run, &route, node->a));
  go_on(run, route, node);
}

static void load_exactly(Run *run, Route *route, VarId dst, DomainVar cell) {
  if (dst == NO_ID)
    return;
  route_forget(run, route, dst);
  if (route->alias_count == ROUTE_MAX_ALIASES)
    settle_alias(run, route, 0);
  route->aliases[route->alias_count++] = (Alias){dst, cell};
}

static void run_exact_access(Run *run, Route route, const FactsNode *node, CellId cell) {
  const Domain *domain = run->domain;
  DomainVar old = route_read(run, &route, cell);
  DomainOperand a = operand_of(run, &route, node->a), b = operand_of(run, &route, node->b);
  if (node->op == NODE_LOAD) {
    load_exactly(run, &route, node->dst, old);
    go_on(run, route, node);
    return;
  }
  if (node->op == NODE_CAS) {
    Route failure = route_copy(run, &route);
    domain->assume(failure.now.state, IR_NE, domain_operand(old), a);
    load_exactly(run, &failure, node->dst, old);
    go_on(run, failure, node);
    domain->assume(route.now.state, IR_EQ, domain_operand(old), a);
  }
  // The old value waits in a spare variable, since dst may be an operand.
  DomainState *state = route.now.state;
  DomainVar spare = NO_ID;
  if (node->dst != NO_ID) {
    DomainVar dst = local(run, node->dst);
    spare = domain_var(DOMAIN_MAX_VARS - 1, domain_var_width(dst), domain_var_is_unsigned(dst));
    domain->move(state, spare, domain_operand(old));
  }
  DomainVar changed = route_write(run, &route, cell);
  if (node->op == NODE_RMW)
    domain->binary(state, changed, node->sub, node->no_overflow, domain_operand(old), a);
  else if (node->a.kind == IR_ABSENT)
    domain->forget(state, changed);
  else
    domain->move(state, changed, node->op == NODE_CAS ? b : a);
  extend_range(run, cell, domain->bounds(state, changed));
  if (node->dst != NO_ID)
    domain->rename(state, spare, assigned(run, &route, node->dst));
  go_on(run, route, node);
}

static void run_target(Run *run, Route route, const FactsNode *node, const FactsTarget *target) {
  DomainOperand index = operand_of(run, &route, node->access->index);
  if (index.var != NO_ID)
    run->domain->refine(route.now.state, index.var,
                        interval_clip((Range){target->least, target->most}, false, index.width));
  if (run->domain->is_bottom(route.now.state))
    run->domain->release(route.now.state);
  else if (is_tracked(run, target->cell))
    run_exact_access(run, route, node, target->cell);
  else
    run_loose_access(run, route, node, target, 1, false);
}

static void run_access(Run *run, Route route, const FactsNode *node) {
  const FactsAccess *access = node->access;
  NodeId id = route.now.to;
  if (facts_writes(node) && node->held->count)
    route.now.locks = node->held;
  if (node->op == NODE_SCAN) {
    go_on(run, route, node);
    return;
  }
  if (node->op == NODE_CLOBBER || access->target_count > MAX_SPLIT_TARGETS) {
    // A clobber takes many steps, so where others can notice, the thread may come back to it.
    if (node->op == NODE_CLOBBER && (run->scheme->traits[id] & TRAIT_CONFLICTS) && !node->atomic) {
      FactsNode again = *node;
      again.next[0] = id;
      run_loose_access(run, route_copy(run, &route), &again, access->targets, access->target_count,
                       true);
    }
    run_loose_access(run, route, node, access->targets, access->target_count, access->elsewhere);
    return;
  }
  for (uint32_t i = 0; i < access->target_count; i++)
    run_target(run, route_copy(run, &route), node, &access->targets[i]);
  if (access->elsewhere || !access->target_count)
    run_loose_access(run, route, node, NULL, 0, true);
  else
    run->domain->release(route.now.state);
}

// No other thread rests at a location that holds the lock exclusively.
static void take_lock(Run *run, Route *route, LockId lock) {
  const Scheme *scheme = run->scheme;
  if (lock == NO_ID || !is_tracked(run, scheme_lock_cell(scheme, lock)) ||
      facts_hold(scheme_node(scheme, run->step->from)->held, lock))
    return;
  DomainVar ghost = scheme_var(scheme, scheme_lock_cell(scheme, lock), 0);
  run->domain->refine(route->now.state, ghost, interval_constant(0, domain_var_width(ghost)));
}

static void meet_end(Run *run, const FactsNode *node, NodeId id) {
  Attempt *attempt = run->stepper->attempt;
  if (!run->step->decides)
    return;
  if (node->op == NODE_UNSUPPORTED) {
    attempt->unsupported = id;
    attempt->status = ATTEMPT_HOPELESS;
  } else if (node->op == NODE_FAIL && attempt->unrefuted[node->id]) {
    attempt->unrefuted[node->id] = false;
    attempt_lose_hope(attempt);
  }
}

void route_run_node(Run *run, Route route) {
  const FactsNode *node = scheme_node(run->scheme, route.now.to);
  if (node->op == NODE_ASSIGN || facts_writes(node))
    route.trail = hash_word(route.trail + route.now.to);
  // A slice may keep a computation whose result it does not need.
  switch (node->op <= NODE_HAVOC && node->dst == NO_ID ? NODE_SKIP : (NodeOp)node->op) {
  case NODE_BINARY:
    (run->stepper->attempt->level->memos && scheme_is_difference(node)
         ? run_difference
         : run_binary)(run, route, node);
    return;
  case NODE_ASSIGN:
  case NODE_CAST:
  case NODE_HAVOC: run_assignment(run, &route, node); break;
  case NODE_SELECT: run_select(run, route, node); return;
  case NODE_COMPARE:
  case NODE_ASSUME:
  case NODE_BRANCH: run_condition(run, route, node); return;
  case NODE_LOAD:
  case NODE_STORE:
  case NODE_RMW:
  case NODE_CAS:
  case NODE_CLOBBER:
  case NODE_SCAN: run_access(run, route, node); return;
  case NODE_CHOICE: route_advance(run, route_copy(run, &route), node->next[1]); break;
  case NODE_TRYLOCK:
    route_advance(run, route_copy(run, &route), node->next[1]);
    take_lock(run, &route, node->id);
    break;
  case NODE_LOCK: take_lock(run, &route, node->id); break;
  case NODE_SPAWN: route.now.spawned = node->id; break;
  case NODE_EXIT: route_advance(run, route, scheme_done(run->scheme, node->thread)); return;
  case NODE_HALT:
  case NODE_FAIL:
  case NODE_UNSUPPORTED:
    meet_end(run, node, route.now.to);
    run->domain->release(route.now.state);
    return;
  case NODE_SKIP:
  case NODE_FENCE:
  case NODE_UNLOCK:
  case NODE_ATOMIC_BEGIN:
  case NODE_ATOMIC_END:
  case NODE_JOIN: break;
  }
  go_on(run, route, node);
}
