// Chooses ghosts from the threads' roles, and says how steps change them.
//
// A total is a difference of two prefix sums. Those are a function of the offset, of which the
// solver is told only that each step of it adds one element. Such a function exists because the
// array no longer changes, so that formula excludes no execution.
#include "explore/lockstep/ghosts.h"

enum { MOST_DERIVED = 8, LONGEST_STRIDE = 8 };

static const Layout *layout_of(const Ghosts *g) { return g->region->executor->layout; }
static Logic *logic_of(const Ghosts *g) { return g->region->executor->logic; }
static uint32_t thread_count(const Ghosts *g) { return layout_of(g)->facts->threads.count; }

static bool is_inside(const Layout *layout, Spot spot, NodeId head) {
  return spot_is_node(spot) && spot >= head && spot < layout_node(layout, head)->loop_end;
}

// Whether the loop hands a variable on from round to round.
static bool carries(const Layout *layout, NodeId head, QuantityId id) {
  if (layout_node(layout, head)->loop_end == NO_ID || !bits_has(layout_live(layout, head), id))
    return false;
  for (NodeId node = head; is_inside(layout, node, head); node++)
    if (layout_node(layout, node)->dst == id - layout_var(layout, 0))
      return true;
  return false;
}

// The innermost loop that carries it, or NO_ID.
static NodeId find_loop(const Layout *layout, ThreadId thread, QuantityId id) {
  const FactsThread *nodes = &layout->facts->threads.items[thread];
  for (NodeId head = nodes->end; head-- > nodes->entry;)
    if (carries(layout, head, id))
      return head;
  return NO_ID;
}

static void add_ghost(Ghosts *g, Ghost ghost) {
  ghost.meaning = ghost.term = logic_fresh(logic_of(g), SORT_INTEGER);
  ghost.first = logic_number(logic_of(g), ghost.kind == GHOST_WITNESS ? -1 : 0);
  VEC_PUSH(g->list, ghost);
}

static void add_share(Ghosts *g, ThreadId thread, QuantityId id) {
  const Layout *layout = layout_of(g);
  bool is_variable = id >= layout_var(layout, 0), wanted = false;
  NodeId loop =
      is_variable && bits_has(g->roles[thread].counts, id) ? find_loop(layout, thread, id) : NO_ID;
  for (ThreadId other = 0; !is_variable && other < thread_count(g); other++)
    wanted |= bits_has(g->roles[other].counts, id) || bits_has(g->roles[other].sums, id);
  if ((wanted || loop != NO_ID) && layout->quantities[id].shape == SHAPE_NUMBER)
    add_ghost(g, (Ghost){GHOST_SHARE, thread, id, NO_ID, loop, .share = g->list.count});
}

// Whether the quantity no longer changes, and the thread may be adding it up.
static bool feeds_a_sum(const Ghosts *g, ThreadId thread, QuantityId id) {
  const Layout *layout = layout_of(g);
  bool summed = false;
  BITS_EACH (sum, g->roles[thread].sums, layout->words)
    summed |= layout->quantities[sum].kin == layout->quantities[id].kin;
  return summed && !bits_has(g->region->writes, id);
}

static bool is_factor(const Ghosts *g, ThreadId thread, QuantityId id) {
  return layout_of(g)->quantities[id].shape == SHAPE_NUMBER && feeds_a_sum(g, thread, id) &&
         !logic_is_number(logic_of(g), g->region->entry[id]);
}

static bool is_summed(const Ghosts *g, CellId array) {
  bool summed = false;
  for (ThreadId thread = 0; thread < thread_count(g); thread++)
    summed |= feeds_a_sum(g, thread, array);
  return summed;
}

// A value that lasts longer than the round in which it was picked, and is not just added up.
static bool is_kept(const Ghosts *g, const Ghost *share, const Pick *pick) {
  const Layout *layout = layout_of(g);
  const Role *role = &g->roles[share->thread];
  QuantityId id = pick->keeper;
  if (layout->quantities[id].is_flag || is_summed(g, role->elements.items[pick->element].array))
    return false;
  return id < layout_var(layout, 0) || find_loop(layout, share->thread, id) != NO_ID;
}

static void derive(Ghosts *g, Ghost like, GhostKind kind, QuantityId other,
                   const Element *element) {
  uint32_t count = 0;
  VEC_EACH (known, g->list) {
    count += known->thread == like.thread && known->kind != GHOST_SHARE;
    if (known->kind == kind && known->share == like.share && known->other == other)
      return;
  }
  like.kind = kind;
  like.other = other;
  like.element = element;
  if (count < MOST_DERIVED)
    add_ghost(g, like);
}

static void derive_from_counter(Ghosts *g, Ghost share) {
  const Role *role = &g->roles[share.thread];
  share.down = true;
  VEC_EACH (stride, role->strides)
    share.down &= *stride < 0;
  BITS_EACH (id, g->region->reads, layout_of(g)->words)
    if (is_factor(g, share.thread, id))
      derive(g, share, GHOST_PRODUCT, id, NULL);
  VEC_EACH (element, role->elements)
    if (element->counter == share.source && is_summed(g, element->array))
      derive(g, share, GHOST_TOTAL, element->array, element);
  VEC_EACH (pick, role->picks) {
    const Element *element = &role->elements.items[pick->element];
    if (element->counter == share.source && is_kept(g, &share, pick))
      derive(g, share, GHOST_WITNESS, pick->keeper, element);
  }
}

// A thread that only sets a shared counter moves it past elements too.
static void derive_from_setter(Ghosts *g, Ghost share) {
  for (uint32_t id = 0; id < g->list.count; id++) {
    Ghost other = g->list.items[id];
    share.down = other.down;
    if (other.kind == GHOST_TOTAL && other.source == share.source)
      derive(g, share, GHOST_TOTAL, other.other, other.element);
  }
}

static Term offset_of(Logic *l, const Element *element, Term index) {
  Term base = logic_number(l, element->base);
  if (!index)
    return base;
  Term scaled = logic_scale(l, index, element->scale);
  return element->base ? logic_add(l, scaled, base) : scaled;
}

static Term plus(Logic *l, Term a, Wide b) { return b ? logic_add(l, a, logic_number(l, b)) : a; }

// The sum of the elements before the one for this index, from some fixed one on.
static Term prefix_sum(const Ghosts *g, const Element *element, Term index) {
  Logic *l = logic_of(g);
  return logic_function(l, NUMBER_FUNCTIONS + element->array, offset_of(l, element, index),
                        logic_number(l, element->scale));
}

// The sum of the elements that are passed when the counter goes from one value to the other; on the
// way down, its negation.
static Term sum_between(const Ghosts *g, const Ghost *total, Term from, Term to) {
  Logic *l = logic_of(g);
  return logic_subtract(l, prefix_sum(g, total->element, plus(l, to, total->down)),
                        prefix_sum(g, total->element, plus(l, from, total->down)));
}

void ghosts_init(Ghosts *g, const Region *region, const Control *control) {
  const Layout *layout = region->executor->layout;
  *g = (Ghosts){.region = region};
  for (ThreadId thread = 0; thread < thread_count(g); thread++)
    role_init(&g->roles[thread], &region->executor->arena, layout,
              layout_first_ahead(layout, thread, control->spots[thread]),
              layout->facts->threads.items[thread].end);
  for (ThreadId thread = 0; thread < thread_count(g); thread++)
    BITS_EACH (id, g->roles[thread].writes, layout->words)
      add_share(g, thread, id);
  uint32_t shares = g->list.count;
  for (uint32_t id = 0; id < shares; id++)
    if (ghosts_counts(g, &g->list.items[id]))
      derive_from_counter(g, g->list.items[id]);
  for (uint32_t id = 0; id < shares; id++)
    if (!ghosts_counts(g, &g->list.items[id]))
      derive_from_setter(g, g->list.items[id]);
  VEC_EACH (ghost, g->list) {
    const Ghost *share = &g->list.items[ghost->share];
    if (ghost->kind != GHOST_TOTAL || (ghost->loop == NO_ID && ghosts_counts(g, ghost)))
      continue;
    Term start = ghosts_start(g, share);
    Term end = ghost->loop == NO_ID ? logic_add(logic_of(g), start, share->term)
                                    : region->state[ghost->source];
    Term passed = sum_between(g, ghost, start, end);
    ghost->meaning =
        ghost->loop == NO_ID ? logic_subtract(logic_of(g), ghost->term, passed) : passed;
  }
}

void ghosts_free(Ghosts *g) {
  for (ThreadId thread = 0; thread < LAYOUT_MOST_THREADS; thread++)
    role_free(&g->roles[thread]);
  VEC_FREE(g->list);
}

// A product grows by a multiple of its factor. That is linear for each of the thread's strides;
// for any other change it gets an unknown value, of which the true one is a case.
static Term product_after(const Ghosts *g, const Ghost *ghost, Term change) {
  Logic *l = logic_of(g);
  Term next = logic_fresh(l, SORT_INTEGER), factor = g->region->entry[ghost->other];
  VEC_EACH (stride, g->roles[ghost->thread].strides)
    next = logic_choose(l, logic_equal(l, change, logic_number(l, *stride)),
                        logic_add(l, ghost->term, logic_scale(l, factor, *stride)), next);
  return logic_choose(l, logic_equal(l, change, logic_number(l, 0)), ghost->term, next);
}

static Term define_sums(const Ghosts *g, const Ghost *total, Term counter) {
  Logic *l = logic_of(g);
  const Role *role = &g->roles[total->thread];
  Term laws = logic_truth(l, true);
  Wide longest = 0, direction = total->down ? -1 : 1;
  VEC_EACH (stride, role->strides)
    longest = MAX(longest, wide_abs(*stride));
  for (Wide i = 0; i < MIN(longest, LONGEST_STRIDE); i++) {
    Term index = plus(l, counter, i * direction);
    Term more = logic_add(l, prefix_sum(g, total->element, index),
                          ghosts_element(g, g->region->entry, total->element, index));
    laws =
        logic_and(l, laws, logic_equal(l, prefix_sum(g, total->element, plus(l, index, 1)), more));
  }
  return laws;
}

static Term ghost_after(const Ghosts *g, const Ghost *ghost, const Term *values, Term *laws) {
  Logic *l = logic_of(g);
  const Term *state = g->region->state;
  Term old = state[ghost->source], new = values[ghost->source];
  if (ghost->kind == GHOST_WITNESS) {
    Term kept = values[ghost->other], element = ghosts_element(g, state, ghost->element, old);
    return kept == state[ghost->other]
               ? ghost->term
               : logic_choose(l, logic_equal(l, kept, element), old, ghost->term);
  }
  if (old == new)
    return ghost->term;
  if (ghost->kind == GHOST_PRODUCT)
    return product_after(g, ghost, logic_subtract(l, new, old));
  if (ghost->kind == GHOST_SHARE)
    return logic_add(l, ghost->term, logic_subtract(l, new, old));
  *laws = logic_and(l, *laws, define_sums(g, ghost, old));
  return logic_add(l, ghost->term, sum_between(g, ghost, old, new));
}

Term ghosts_step(const Ghosts *g, ThreadId thread, Spot from, const Outcome *outcome, Terms *next) {
  const Layout *layout = layout_of(g);
  Term laws = logic_truth(logic_of(g), true);
  VEC_EACH (ghost, g->list) {
    Term value = ghost->term;
    if (ghost->thread == thread && (ghost->loop == NO_ID || is_inside(layout, from, ghost->loop)))
      value = ghost_after(g, ghost, outcome->values, &laws);
    else if (ghost->thread == thread && is_inside(layout, outcome->to, ghost->loop))
      value = ghost->first;
    VEC_PUSH(*next, value);
  }
  return laws;
}

static bool is_same_total(const Ghost *a, const Ghost *b) {
  return a->kind == GHOST_TOTAL && a->source == b->source && a->other == b->other &&
         a->element->base == b->element->base && a->element->scale == b->element->scale &&
         a->down == b->down;
}

// A cell has its first value plus the shares of all its writers. If all of those total the same
// elements, their totals add up likewise.
void ghosts_frame(const Ghosts *g, Terms *frame) {
  Logic *l = logic_of(g);
  VEC_EACH (ghost, g->list) {
    if (ghost->loop != NO_ID || (ghost->kind != GHOST_SHARE && ghost->kind != GHOST_TOTAL))
      continue;
    Term sum = logic_number(l, 0), from = g->region->entry[ghost->source];
    Term to = g->region->state[ghost->source];
    int missing = 0;
    VEC_EACH (part, g->list) {
      bool is_share = part->kind == GHOST_SHARE && part->source == ghost->source;
      bool counts = ghost->kind == GHOST_SHARE ? is_share : is_same_total(part, ghost);
      missing += is_share - counts;
      sum = counts ? logic_add(l, sum, part->term) : sum;
    }
    Term whole =
        ghost->kind == GHOST_SHARE ? logic_subtract(l, to, from) : sum_between(g, ghost, from, to);
    if (!missing)
      VEC_PUSH(*frame, logic_equal(l, sum, whole));
  }
}

void ghosts_products(const Ghosts *g, Products *products) {
  VEC_EACH (ghost, g->list)
    if (ghost->kind == GHOST_PRODUCT)
      VEC_PUSH(*products, (Product){ghost->term, g->list.items[ghost->share].term,
                                    g->region->entry[ghost->other]});
}

Term ghosts_start(const Ghosts *g, const Ghost *share) {
  return share->loop == NO_ID
             ? g->region->entry[share->source]
             : logic_subtract(logic_of(g), g->region->state[share->source], share->term);
}

Term ghosts_element(const Ghosts *g, const Term *state, const Element *element, Term index) {
  return logic_read(logic_of(g), state[element->array], offset_of(logic_of(g), element, index));
}
