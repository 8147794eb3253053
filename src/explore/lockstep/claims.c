// Chooses the coordinates of each claim. A poor choice can only make the invariant too weak.
#include "explore/lockstep/claims.h"

#include "base/bits.h"

typedef struct Draft {
  Claims *claims;
  const System *system;
  const Ghosts *ghosts;
  const Region *region;
  const Layout *layout;
  Logic *logic;
  const Place *place; // NULL for a claim that holds everywhere
  ThreadId thread;
  const Role *role;
  uint64_t *seen; // the numbers that the thread may speak of here
  Summary summary;
} Draft;

static void add(Draft *d, Term term, QuantityId like) {
  summary_add_coordinate(&d->summary, d->logic, term, like);
}

static void add_flag(Draft *d, Term term) {
  if (d->summary.coordinates.count < SUMMARY_MOST_FLAGS)
    add(d, term, NO_ID);
  d->summary.flag_count = d->summary.coordinates.count;
}

static uint32_t count_after_flags(const Draft *d) {
  return d->summary.coordinates.count - d->summary.flag_count;
}

static bool changes(const Draft *d, QuantityId id) { return bits_has(d->region->writes, id); }
static bool is_cell(const Draft *d, QuantityId id) { return id < d->layout->facts->cells.count; }

static bool uses(const Role *role, QuantityId id) {
  return bits_has(role->reads, id) || bits_has(role->writes, id);
}

// A counter is remembered after its loop, since it tells how much the loop has done.
static bool is_known_here(const Draft *d, const Ghost *ghost) {
  if (ghost->thread != d->thread || ghost->loop == NO_ID)
    return ghost->thread == d->thread;
  return d->place && d->place->node != NO_ID &&
         facts_dominates(d->layout->facts, ghost->loop, d->place->node);
}

static void find_seen(Draft *d) {
  const Layout *layout = d->layout;
  Spot spot = d->place ? d->place->spot : SPOT_ENDED;
  d->seen = ARENA_NEW(&d->region->executor->arena, uint64_t, layout->words);
  for (QuantityId id = 0; id < layout->count; id++)
    if (uses(d->role, id) && (id < layout_var(layout, 0) || !changes(d, id) ||
                              (spot_is_node(spot) && bits_has(layout_live(layout, spot), id))))
      bits_add(d->seen, id);
  VEC_EACH (ghost, d->ghosts->list)
    if (is_known_here(d, ghost))
      bits_add(d->seen, ghost->kind == GHOST_SHARE ? ghost->source : ghost->other);
  for (CellId cell = 0; cell < layout->facts->cells.count; cell++)
    if (layout->quantities[cell].shape != SHAPE_NUMBER)
      bits_remove(d->seen, cell);
}

static bool has_other_writer(const Draft *d, QuantityId id) {
  for (ThreadId other = 0; other < d->layout->facts->threads.count; other++)
    if (other != d->thread && bits_has(d->ghosts->roles[other].writes, id))
      return true;
  return false;
}

// The elements at constant offsets that any thread uses, of the arrays that this one does.
static void add_fixed_elements(Draft *d, const Term *state, bool changing) {
  for (ThreadId other = 0; other < d->layout->facts->threads.count; other++)
    VEC_EACH (element, d->ghosts->roles[other].elements)
      if (element->counter == NO_ID && uses(d->role, element->array) &&
          (!changing || changes(d, element->array)))
        add(d, ghosts_element(d->ghosts, state, element, NULL), element->array);
}

// In the middle of a round, the thread may know the elements that its counters point to.
static void add_current_elements(Draft *d) {
  Spot spot = d->place->spot;
  if (layout_loop(d->layout, spot) == NO_ID || layout_node(d->layout, spot)->loop_end != NO_ID)
    return;
  VEC_EACH (element, d->role->elements)
    if (element->counter != NO_ID && bits_has(d->seen, element->counter)) {
      Term index = d->region->state[element->counter];
      add(d, ghosts_element(d->ghosts, d->region->state, element, index), element->array);
    }
}

// A counter is within its limits once it has moved, but may start anywhere.
static void add_movement_flags(Draft *d) {
  Logic *l = d->logic;
  VEC_EACH (ghost, d->ghosts->list)
    if (is_known_here(d, ghost) &&
        (ghost->kind == GHOST_WITNESS ||
         (ghost->kind == GHOST_SHARE && ghosts_counts(d->ghosts, ghost))))
      add_flag(d, number_of_truth(l, logic_equal(l, ghost->term, ghost->first)).term);
}

static void finish(Draft *d, Term scope, bool quantified, uint32_t bounded) {
  uint32_t place = d->place ? (uint32_t)(d->place - d->system->places.items) : NO_ID;
  summary_shape(&d->summary, d->region, bounded);
  VEC_PUSH(d->claims->list,
           (Claim){place, d->place ? logic_and(d->logic, d->place->here, scope) : scope, quantified,
                   d->summary});
  d->summary = (Summary){0};
}

static void add_bounded_ghost(Draft *d, const Ghost *ghost) {
  const Term *state = d->region->state;
  const Quantity *source = &d->layout->quantities[ghost->source];
  if (ghost->kind == GHOST_WITNESS) {
    add(d, ghost->term, ghost->source);
    add(d, ghosts_element(d->ghosts, state, ghost->element, ghost->term), ghost->element->array);
  } else if (ghost->kind == GHOST_SHARE && has_other_writer(d, ghost->source)) {
    add(d, ghost->term, ghost->source);
    // Others may make a counter wrap, and then tests see another number.
    if (source->wraps && bits_has(d->role->counts, ghost->source))
      add(d,
          number_read(d->logic, (Number){state[ghost->source], 0, source->width, READING_ANY},
                      source->is_unsigned),
          ghost->source);
  }
}

static void claim_numbers(Draft *d) {
  const Region *region = d->region;
  size_t words = d->layout->words;
  BITS_EACH (id, d->seen, words)
    if (changes(d, id) && d->layout->quantities[id].is_flag)
      add_flag(d, region->state[id]);
  add_movement_flags(d);
  BITS_EACH (id, d->seen, words)
    if (changes(d, id))
      add(d, region->state[id], id);
  VEC_EACH (ghost, d->ghosts->list)
    if (is_known_here(d, ghost))
      add_bounded_ghost(d, ghost);
  add_fixed_elements(d, region->state, true);
  add_current_elements(d);
  uint32_t bounded = count_after_flags(d);
  VEC_EACH (ghost, d->ghosts->list)
    if (is_known_here(d, ghost) && (ghost->kind != GHOST_SHARE || ghost->loop != NO_ID))
      add(d, ghost->meaning, NO_ID);
  BITS_EACH (id, d->seen, words)
    if (!changes(d, id) || (is_cell(d, id) && !d->layout->quantities[id].is_flag))
      add(d, region->entry[id], id);
  add_fixed_elements(d, region->entry, false);
  finish(d, logic_truth(d->logic, true), false, bounded);
}

static bool are_kin(const Draft *d, QuantityId a, QuantityId b) {
  return d->layout->quantities[a].kin == d->layout->quantities[b].kin;
}

// A thread that fills a queue and remembers a value of that kind may keep the queue in order.
static bool may_be_ordered(const Draft *d, const Element *element) {
  VEC_EACH (ghost, d->ghosts->list)
    if (ghost->kind == GHOST_WITNESS && ghost->thread == d->thread && !d->place &&
        ghost->source != element->counter && are_kin(d, ghost->other, element->array))
      return true;
  return false;
}

static void add_elements(Draft *d, QuantityId counter, Term first) {
  Logic *l = d->logic;
  Term index = d->claims->index;
  bool ordered = false;
  VEC_EACH (element, d->role->elements)
    ordered |= element->counter == counter && may_be_ordered(d, element);
  if (ordered)
    add_flag(d, number_of_truth(l, logic_equal(l, index, first)).term);
  d->claims->has_neighbours |= ordered;
  for (int back = 0; back <= ordered; back++)
    VEC_EACH (element, d->role->elements)
      if (element->counter == counter)
        add(d,
            ghosts_element(d->ghosts, d->region->state, element,
                           back ? logic_subtract(l, index, logic_number(l, 1)) : index),
            element->array);
}

// Of the elements from the counter's first value up to its present one, in either direction.
static void claim_elements(Draft *d, const Ghost *share) {
  Logic *l = d->logic;
  const Region *region = d->region;
  Term index = d->claims->index, now = region->state[share->source];
  Term first = ghosts_start(d->ghosts, share);
  add_elements(d, share->source, first);
  uint32_t bounded = count_after_flags(d);
  if (!bounded)
    return;
  add(d, logic_subtract(l, index, first), NO_ID);
  add(d, index, NO_ID);
  BITS_EACH (id, d->seen, d->layout->words)
    for (uint32_t i = 0; i < bounded; i++)
      if (are_kin(d, id, d->summary.likes.items[d->summary.flag_count + i])) {
        add(d, region->state[id], id);
        add(d, is_cell(d, id) ? region->entry[id] : region->state[id], id);
      }
  Term rising =
      logic_and(l, logic_at_most(l, first, index), logic_not(l, logic_at_most(l, now, index)));
  Term falling =
      logic_and(l, logic_at_most(l, index, first), logic_not(l, logic_at_most(l, index, now)));
  finish(d, logic_or(l, rising, falling), true, bounded);
}

// What a cell has counted is claimed everywhere, and what a variable has, place by place.
static void claim_at(Draft *d, ThreadId thread, const Place *place) {
  d->thread = thread;
  d->role = &d->ghosts->roles[thread];
  d->place = place;
  find_seen(d);
  if (place)
    claim_numbers(d);
  VEC_EACH (ghost, d->ghosts->list)
    if (ghost->kind == GHOST_SHARE && is_known_here(d, ghost) &&
        is_cell(d, ghost->source) == !place)
      claim_elements(d, ghost);
}

void claims_init(Claims *claims, const System *system) {
  const Executor *executor = system->region.executor;
  Draft d = {claims,          system,           &system->ghosts,
             &system->region, executor->layout, .logic = executor->logic};
  *claims = (Claims){.index = logic_fresh(d.logic, SORT_INTEGER)};
  VEC_EACH (place, system->places)
    claim_at(&d, place->thread, place);
  for (ThreadId thread = 0; thread < d.layout->facts->threads.count; thread++)
    claim_at(&d, thread, NULL);
}

void claims_free(Claims *claims) {
  VEC_EACH (claim, claims->list)
    summary_free(&claim->summary);
  VEC_FREE(claims->list);
}

Term claim_formula(const Claim *claim, Logic *l) {
  return logic_or(l, logic_not(l, claim->scope),
                  summary_formula(&claim->summary, l, claim->summary.coordinates.items));
}
