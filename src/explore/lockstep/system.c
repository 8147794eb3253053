// Lists the places, and runs every step once on a state of unknowns.
#include "explore/lockstep/system.h"

#include "base/bits.h"

enum { MOST_PLACES = 160, MOST_NODES = 1500 };

typedef struct Builder {
  System *system;
  Executor *executor;
  const Layout *layout;
  Logic *logic;
  const Control *control;
  Terms bits; // by place: the thread is at the first of its places whose bit is set
} Builder;

static NodeId first_node(const Builder *b, ThreadId thread) {
  return layout_first_ahead(b->layout, thread, b->control->spots[thread]);
}

static NodeId end_node(const Builder *b, ThreadId thread) {
  return b->layout->facts->threads.items[thread].end;
}

static void add_place(Builder *b, ThreadId thread, Spot spot, Term *elsewhere) {
  Logic *l = b->logic;
  Term bit = spot == SPOT_ENDED ? logic_truth(l, true) : logic_fresh(l, SORT_TRUTH);
  VEC_PUSH(b->bits, bit);
  VEC_PUSH(b->system->places, (Place){thread, spot, logic_and(l, *elsewhere, bit), NO_ID});
  *elsewhere = logic_and(l, *elsewhere, logic_not(l, bit));
}

static void add_places(Builder *b, ThreadId thread) {
  Term elsewhere = logic_truth(b->logic, true);
  for (NodeId id = first_node(b, thread); id < end_node(b, thread); id++)
    if (b->layout->cuts[id] && !layout_fails(b->layout, id))
      add_place(b, thread, id, &elsewhere);
  if (!b->layout->awaited[thread])
    add_place(b, thread, SPOT_STALLED, &elsewhere);
  add_place(b, thread, SPOT_ENDED, &elsewhere);
}

static uint32_t find_place(const System *system, ThreadId thread, Spot spot) {
  VEC_EACH (place, system->places)
    if (place->thread == thread && place->spot == spot)
      return (uint32_t)(place - system->places.items);
  return NO_ID;
}

// The states in which the thread's creator has not come to its creation yet.
static Term unborn(const Builder *b, ThreadId id) {
  const FactsThread *thread = &b->layout->facts->threads.items[id];
  Term early = logic_truth(b->logic, id && thread->parent == NO_ID);
  VEC_EACH (place, b->system->places) {
    if (place->thread != thread->parent || !spot_is_node(place->spot))
      continue;
    NodeId spawn = thread->spawns.items[0], loop = layout_loop(b->layout, spawn);
    if (loop == NO_ID ? place->spot <= spawn : place->spot < loop)
      early = logic_or(b->logic, early, place->here);
  }
  return early;
}

static Term is_at(const Builder *b, ThreadId thread, Spot spot) {
  return b->system->places.items[find_place(b->system, thread, spot)].here;
}

static Term implies(Logic *l, Term a, Term b) { return logic_or(l, logic_not(l, a), b); }

static NodeId last_node(const Builder *b, const Place *place) {
  NodeId id = spot_is_node(place->spot) ? place->spot : first_node(b, place->thread);
  while (place->spot == SPOT_ENDED && id < end_node(b, place->thread) &&
         layout_node(b->layout, id)->op != NODE_EXIT)
    id++;
  return place->spot == SPOT_STALLED || id == end_node(b, place->thread) ? NO_ID : id;
}

static void frame_threads(const Builder *b, Terms *frame) {
  const Facts *facts = b->layout->facts;
  for (ThreadId id = 1; id < facts->threads.count; id++)
    VEC_PUSH(*frame,
             implies(b->logic, unborn(b, id), is_at(b, id, facts->threads.items[id].entry)));
  VEC_EACH (place, b->system->places)
    VEC_EACH (join, b->system->places)
      if (join != place && join->thread == place->thread && place->node != NO_ID &&
          spot_is_node(join->spot) && layout_node(b->layout, join->spot)->op == NODE_JOIN &&
          facts_dominates(facts, join->spot, place->node))
        VEC_PUSH(*frame, implies(b->logic, place->here,
                                 is_at(b, layout_node(b->layout, join->spot)->id, SPOT_ENDED)));
}

// A lock has at most one holder, and is then marked as held.
static void frame_lock(const Builder *b, LockId lock, Terms *frame) {
  Logic *l = b->logic;
  Term state = b->system->region.state[layout_lock(b->layout, lock)];
  Term held = logic_truth(l, false);
  VEC_EACH (place, b->system->places) {
    if (!spot_is_node(place->spot) || !layout_holds(b->layout, place->spot, lock))
      continue;
    VEC_PUSH(*frame, implies(l, place->here, logic_not(l, held)));
    held = logic_or(l, held, place->here);
  }
  VEC_PUSH(*frame, implies(l, held, logic_equal(l, state, logic_number(l, 1))));
}

static Term make_frame(const Builder *b) {
  Terms parts = {0};
  frame_threads(b, &parts);
  for (LockId lock = 0; lock < b->layout->facts->locks.count; lock++)
    frame_lock(b, lock, &parts);
  ghosts_frame(&b->system->ghosts, &parts);
  Term frame = logic_all(b->logic, &parts);
  VEC_FREE(parts);
  return frame;
}

// Lists the variables of a state, in one order for all. `goes` has for each thread the place that
// it moves to, or NO_ID; the caller adds the ghosts.
static Terms list_state(const Builder *b, const Term *values, const uint32_t *goes) {
  Terms list = {0};
  BITS_EACH (id, b->system->region.writes, b->layout->words)
    VEC_PUSH(list, values[id]);
  for (uint32_t id = 0; id < b->system->places.count; id++) {
    const Place *place = &b->system->places.items[id];
    uint32_t to = goes[place->thread];
    if (place->spot != SPOT_ENDED)
      VEC_PUSH(list, to == NO_ID ? b->bits.items[id] : logic_truth(b->logic, id == to));
  }
  return list;
}

static void stand_still(uint32_t goes[LAYOUT_MOST_THREADS]) {
  for (ThreadId thread = 0; thread < LAYOUT_MOST_THREADS; thread++)
    goes[thread] = NO_ID;
}

// A thread that fails stalls, so that the others can go on from what it has done; see `stop` in
// step.c for when they cannot.
static void add_move(Builder *b, Move move, const Outcome *outcome) {
  System *system = b->system;
  const Place *from = &system->places.items[move.from];
  bool fails = layout_fails(b->layout, outcome->to);
  uint32_t goes[LAYOUT_MOST_THREADS];
  move.failure = fails ? outcome->to : NO_ID;
  move.guard = logic_and(b->logic, move.guard, outcome->guard);
  bool ends =
      fails && (layout_node(b->layout, outcome->to)->atomic || b->layout->awaited[from->thread]);
  move.to = ends ? NO_ID : find_place(system, from->thread, fails ? SPOT_STALLED : outcome->to);
  stand_still(goes);
  goes[from->thread] = move.to;
  move.next = list_state(b, outcome->values, goes);
  Term laws = ghosts_step(&system->ghosts, from->thread, from->spot, outcome, &move.next);
  move.guard = logic_and(b->logic, move.guard, laws);
  VEC_PUSH(system->moves, move);
}

static void add_moves(Builder *b, uint32_t from) {
  const Place *place = &b->system->places.items[from];
  const FactsNode *node = layout_node(b->layout, place->spot);
  StepNotes *notes = ARENA_NEW(&b->executor->arena, StepNotes, 1);
  Term may = logic_and(b->logic, place->here, logic_not(b->logic, unborn(b, place->thread)));
  if (node->op == NODE_JOIN)
    may = logic_and(b->logic, may, is_at(b, node->id, SPOT_ENDED));
  Outcomes outcomes = {0};
  executor_run(b->executor, place->spot, b->system->region.state, ++b->executor->runs, &outcomes,
               notes);
  VEC_PUSH(b->system->notes, notes);
  VEC_EACH (outcome, outcomes)
    add_move(b, (Move){.from = from, .guard = may, .notes = notes}, outcome);
  VEC_FREE(outcomes);
}

static void add_start(Builder *b) {
  System *system = b->system;
  const Facts *facts = b->layout->facts;
  uint32_t goes[LAYOUT_MOST_THREADS];
  stand_still(goes);
  system->variables = list_state(b, system->region.state, goes);
  for (ThreadId id = 0; id < facts->threads.count; id++)
    goes[id] = find_place(system, id, id ? facts->threads.items[id].entry : b->control->spots[0]);
  system->start = (Move){NO_ID, NO_ID, NO_ID, logic_truth(b->logic, true),
                         .next = list_state(b, system->region.entry, goes)};
  VEC_EACH (ghost, system->ghosts.list) {
    VEC_PUSH(system->variables, ghost->term);
    VEC_PUSH(system->start.next, ghost->first);
  }
}

bool system_init(System *system, Executor *executor, const Crowd *entry) {
  const Layout *layout = executor->layout;
  uint32_t threads = layout->facts->threads.count;
  Builder b = {system, executor, layout, executor->logic, .control = &entry->control};
  *system = (System){0};
  if (layout->facts->nodes.count - first_node(&b, 0) > MOST_NODES)
    return false;
  for (ThreadId thread = 0; thread < threads; thread++)
    add_places(&b, thread);
  bool fits = system->places.count <= MOST_PLACES;
  if (fits) {
    VEC_EACH (place, system->places)
      place->node = last_node(&b, place);
    region_init(&system->region, executor, &entry->control, entry->values, true);
    ghosts_init(&system->ghosts, &system->region, &entry->control);
    system->frame = make_frame(&b);
    add_start(&b);
    executor->keeps_dead = true;
    for (uint32_t id = 0; id < system->places.count; id++)
      if (spot_is_node(system->places.items[id].spot))
        add_moves(&b, id);
    executor->keeps_dead = false;
  }
  VEC_FREE(b.bits);
  return fits;
}

void system_free(System *system) {
  VEC_EACH (move, system->moves)
    VEC_FREE(move->next);
  VEC_EACH (notes, system->notes)
    step_notes_free(*notes);
  VEC_FREE(system->notes);
  VEC_FREE(system->moves);
  VEC_FREE(system->start.next);
  VEC_FREE(system->variables);
  VEC_FREE(system->places);
  ghosts_free(&system->ghosts);
  region_free(&system->region);
}

Term system_after(const System *system, const Move *move, Term term) {
  return logic_replace(system->region.executor->logic, term, system->variables.items,
                       move->next.items, move->next.count);
}
