// Following the routes through a step, lowest node first, until each has come to the next location.
//
// Routes stay apart up to the level's limit. The only loops inside a step are those in atomic
// sections; their heads collect one state, with widening.
#include "relational/route.h"

#include "base/bits.h"
#include "facts/transfer.h"

enum { LOOP_DELAY = 2, LOOP_THRESHOLD_STEPS = 12 };

typedef struct LoopHead {
  Route route;
  uint32_t visits;
} LoopHead;

void stepper_init(Stepper *stepper, Attempt *attempt) {
  const Facts *facts = attempt->scheme->facts;
  *stepper = (Stepper){attempt, .ranges = ALLOC(CellRange, facts->cells.count)};
  intern_add(&stepper->cell_sets, "", 0, NULL);
  for (CellId cell = 0; cell < facts->cells.count; cell++)
    stepper->ranges[cell].values = transfer_initial(facts, cell);
}

void stepper_free(Stepper *stepper) {
  intern_free(&stepper->cell_sets);
  free(stepper->ranges);
  VEC_FREE(stepper->outcomes);
  VEC_FREE(stepper->suspects);
}

IdList stepper_cells(const Stepper *stepper, uint32_t set) {
  const InternEntry *entry = &stepper->cell_sets.entries.items[set];
  return (IdList){entry->bytes, (uint32_t)(entry->size / sizeof(uint32_t))};
}

DomainState *stepper_initial(const Stepper *stepper, const uint64_t *tracked) {
  const Scheme *scheme = stepper->attempt->scheme;
  const Domain *domain = stepper->attempt->domain;
  DomainState *state = domain->top();
  BITS_EACH (cell, tracked, bits_words(scheme->cell_count)) {
    DomainVar var = scheme_var(scheme, cell, 0);
    Interval values = cell < scheme->facts->cells.count
                          ? transfer_initial(scheme->facts, cell)
                          : interval_constant(0, domain_var_width(var));
    if (!interval_is_empty(values))
      domain->set(state, var, values);
  }
  return state;
}

void stepper_commit(const Stepper *stepper, DomainState *state, uint32_t written) {
  const Scheme *scheme = stepper->attempt->scheme;
  IdList cells = stepper_cells(stepper, written);
  for (uint32_t i = 0; i < cells.count; i++)
    stepper->attempt->domain->rename(state, scheme_var(scheme, cells.items[i], 1),
                                     scheme_var(scheme, cells.items[i], 0));
}

static void set_ghost(Run *run, Route *route, uint32_t cell, uint64_t value) {
  if (!bits_has(run->step->tracked, cell))
    return;
  DomainVar ghost = route_write(run, route, cell);
  run->domain->set(route->now.state, ghost, interval_constant(value, domain_var_width(ghost)));
}

static bool holds_alone(const Scheme *scheme, Location location, LockId lock) {
  return scheme_is_node(scheme, location) &&
         facts_holds_alone(scheme_node(scheme, location)->held, lock);
}

// Ghosts are functions of the threads' locations, so they change at the end of a step.
static void update_ghosts(Run *run, Route *route) {
  const Scheme *scheme = run->scheme;
  Location ends[] = {run->step->from, route->now.to};
  for (unsigned end = 0; end < 2 && scheme_is_node(scheme, ends[end]); end++) {
    const FactsLockset *held = scheme_node(scheme, ends[end])->held;
    for (const FactsHold *hold = held->holds; hold < held->holds + held->count; hold++)
      if (!hold->shared && !holds_alone(scheme, ends[!end], hold->lock))
        set_ghost(run, route, scheme_lock_cell(scheme, hold->lock), end);
  }
}

static void update_label(Run *run, Route *route, NodeId last) {
  const Scheme *scheme = run->scheme;
  if (scheme->labels[last] != scheme->labels[run->step->from])
    set_ghost(run, route, scheme_label_cell(scheme, scheme_thread(scheme, last)),
              scheme->labels[last]);
}

static bool is_locked_out(const Run *run, const FactsLockset *held) {
  for (uint32_t i = 0; i < run->step->other_count && held->count; i++)
    if (scheme_excludes(run->scheme, run->step->others[i], held))
      return true;
  return false;
}

void route_advance(Run *run, Route route, Location to) {
  const Scheme *scheme = run->scheme;
  const FactsNode *node = scheme_is_node(scheme, to) ? scheme_node(scheme, to) : NULL;
  NodeId from = route.now.to;
  if (to == NO_ID || run->domain->is_bottom(route.now.state) ||
      (node && is_locked_out(run, node->held))) {
    run->domain->release(route.now.state);
    return;
  }
  for (uint32_t i = 0; node && to != from && i < node->dead.count; i++)
    route_forget(run, &route, node->dead.items[i]);
  route.now.to = to;
  route.now.choices = hash_word(route.now.choices + route.trail + to);
  if (node && !(scheme->traits[to] & TRAIT_CUT)) {
    VEC_PUSH(run->pending, route);
    return;
  }
  route_settle(run, &route);
  update_ghosts(run, &route);
  update_label(run, &route, node ? to : from);
  VEC_PUSH(run->stepper->outcomes, route.now);
}

// Makes `route` count as having written all that `other` has.
static void write_alike(Run *run, Route *route, const Route *other) {
  IdList cells = stepper_cells(run->stepper, other->now.written);
  for (uint32_t i = 0; i < cells.count; i++) {
    DomainVar old = route_read(run, route, cells.items[i]);
    if (!scheme_is_second(old))
      run->domain->move(route->now.state, route_write(run, route, cells.items[i]),
                        domain_operand(old));
  }
}

// Brings two routes at one node into a form in which their states can be joined.
static void align(Run *run, Route *a, Route *b) {
  route_settle(run, a);
  route_settle(run, b);
  write_alike(run, a, b);
  write_alike(run, b, a);
  if (a->now.locks != b->now.locks)
    a->now.locks = b->now.locks = NULL;
}

// Replaces the route by the state of its loop's head. False if that has not changed.
static bool enter_loop(Run *run, Route *route) {
  const Domain *domain = run->domain;
  LoopHead *head = NULL;
  VEC_EACH (known, run->heads)
    if (known->route.now.to == route->now.to)
      head = known;
  if (!head) {
    route_settle(run, route);
    VEC_PUSH(run->heads, (LoopHead){*route, 0});
    route->now.state = domain->copy(route->now.state);
    return true;
  }
  Outcome before = head->route.now;
  align(run, &head->route, route);
  uint32_t visits = ++head->visits;
  bool changed =
      visits <= LOOP_DELAY
          ? domain->join(head->route.now.state, route->now.state)
          : domain->widen(head->route.now.state, route->now.state,
                          visits <= LOOP_THRESHOLD_STEPS ? &run->scheme->thresholds : NULL);
  domain->release(route->now.state);
  if (!changed && before.written == head->route.now.written &&
      before.locks == head->route.now.locks)
    return false;
  *route = head->route;
  route->now.state = domain->copy(route->now.state);
  return true;
}

static bool covers(const Run *run, const Route *whole, const Route *part) {
  return whole->now.written == part->now.written && whole->now.locks == part->now.locks &&
         run->domain->includes(whole->now.state, part->now.state);
}

// The route to join another with, or NO_ID to keep that apart.
static uint32_t closest(const Route *routes, uint32_t count, const Route *route, bool crowded,
                        bool full) {
  for (uint32_t i = 0; i < count && crowded; i++)
    if (routes[i].trail == route->trail && routes[i].now.written == route->now.written)
      return i;
  for (uint32_t i = count; i-- > 0 && full;)
    if (!i || routes[i].now.written == route->now.written)
      return i;
  return NO_ID;
}

// Thins out the last `count` pending routes, which are at one node, and returns how many are left.
static uint32_t merge_routes(Run *run, uint32_t count) {
  Route *routes = run->pending.items + run->pending.count - count;
  uint32_t kept = 0, limit = run->stepper->attempt->level->max_routes;
  bool crowded = count > MAX(limit / 16, 4);
  for (uint32_t i = 0; i < count; i++) {
    Route route = routes[i];
    route_settle(run, &route);
    uint32_t same = 0;
    while (same < kept && !covers(run, &routes[same], &route))
      same++;
    attempt_spend(run->stepper->attempt, 1 + same / 8);
    if (same == kept) {
      same = closest(routes, kept, &route, crowded, kept == limit);
      if (same == NO_ID) {
        routes[kept++] = route;
        continue;
      }
      align(run, &routes[same], &route);
      run->domain->join(routes[same].now.state, route.now.state);
    }
    run->domain->release(route.now.state);
  }
  run->pending.count -= count - kept;
  return kept;
}

// Moves the routes at the lowest node to the end, and returns how many they are.
static uint32_t gather_lowest(Run *run) {
  NodeId lowest = NO_ID;
  uint32_t end = run->pending.count;
  VEC_EACH (route, run->pending)
    lowest = MIN(lowest, route->now.to);
  for (uint32_t i = end; i-- > 0;) {
    if (run->pending.items[i].now.to != lowest)
      continue;
    Route route = run->pending.items[i];
    run->pending.items[i] = run->pending.items[--end];
    run->pending.items[end] = route;
  }
  return run->pending.count - end;
}

static void observe(Run *run, Route *route) {
  const Attempt *attempt = run->stepper->attempt;
  NodeId node = route->now.to;
  IdVec *suspects = &run->stepper->suspects;
  if ((run->scheme->traits[node] & TRAIT_SUSPECT) &&
      !(suspects->count && VEC_LAST(*suspects) == node))
    VEC_PUSH(*suspects, node);
  if (!(run->scheme->traits[node] & TRAIT_LINE) || !attempt->final || !run->step->decides)
    return;
  route_settle(run, route);
  DomainState *state = run->domain->copy(route->now.state);
  stepper_commit(run->stepper, state, route->now.written);
  attempt->watcher.line(attempt->watcher.context, run->domain, node, state);
  run->domain->release(state);
}

static void run_route(Run *run, Route route) {
  NodeId node = route.now.to;
  bool loops =
      scheme_node(run->scheme, node)->loop_end != NO_ID && !(run->scheme->traits[node] & TRAIT_CUT);
  if (!attempt_spend(run->stepper->attempt, 1)) {
    run->domain->release(route.now.state);
  } else if (!loops || enter_loop(run, &route)) {
    observe(run, &route);
    route_run_node(run, route);
  }
}

void stepper_run(Stepper *stepper, const Step *step, DomainState *state) {
  const Attempt *attempt = stepper->attempt;
  Run run = {stepper, step, attempt->scheme, attempt->domain, {0}, {0}};
  VEC(Route) batch = {0};
  stepper->outcomes.count = stepper->suspects.count = 0;
  stepper->read_ranges = false;
  run_route(&run, (Route){.now = {state, step->from, .spawned = NO_ID}});
  while (run.pending.count) {
    uint32_t count = gather_lowest(&run);
    bool meets = scheme_node(run.scheme, VEC_LAST(run.pending).now.to)->previous.count > 1;
    if (count > attempt->level->max_routes || (count > 1 && meets))
      count = merge_routes(&run, count);
    for (batch.count = 0; batch.count < count;)
      VEC_PUSH(batch, VEC_POP(run.pending));
    VEC_EACH (route, batch)
      run_route(&run, *route);
  }
  VEC_EACH (head, run.heads)
    run.domain->release(head->route.now.state);
  VEC_FREE(run.heads);
  VEC_FREE(run.pending);
  VEC_FREE(batch);
}
