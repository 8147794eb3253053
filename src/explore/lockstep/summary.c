// Chooses the coordinates of a summary and the bounds that are worth keeping on them.
#include "explore/lockstep/summary.h"

#include "base/bits.h"
#include "domains/interval.h"

#include <string.h>

enum { MOST_COORDINATES = 48, MOST_PARTS = 64, MOST_LEVELS = 16 };

static void add_level(Region *region, Wide level) {
  uint32_t at = 0;
  while (at < region->levels.count && region->levels.items[at] < level)
    at++;
  if (region->levels.count == MOST_LEVELS ||
      (at < region->levels.count && region->levels.items[at] == level))
    return;
  VEC_PUSH(region->levels, level);
  memmove(region->levels.items + at + 1, region->levels.items + at,
          (region->levels.count - 1 - at) * sizeof level);
  region->levels.items[at] = level;
}

static void survey(Region *region, NodeId first, NodeId end) {
  const Layout *layout = region->executor->layout;
  for (NodeId id = first; id < end; id++) {
    const FactsNode *node = layout_node(layout, id);
    layout_effects(layout, id, region->reads, region->writes);
    if ((node->op != NODE_BRANCH && node->op != NODE_COMPARE) || node->b.kind != IR_CONST)
      continue;
    Wide bound = ir_signed(node->b.value, node->b.width);
    for (Wide near = bound - 1; near <= bound + 1; near++)
      add_level(region, near);
  }
}

void region_init(Region *region, Executor *executor, const Control *control, Term *entry,
                 bool to_the_end) {
  const Layout *layout = executor->layout;
  *region = (Region){executor, ARENA_NEW(&executor->arena, uint64_t, layout->words),
                     ARENA_NEW(&executor->arena, uint64_t, layout->words), entry,
                     .state = executor_copy(executor, entry)};
  for (Wide level = -1; level <= 1; level++)
    add_level(region, level);
  for (ThreadId thread = 0; thread < layout->facts->threads.count; thread++) {
    Spot spot = control->spots[thread];
    NodeId head = layout_loop(layout, spot);
    if (to_the_end)
      survey(region, layout_first_ahead(layout, thread, spot),
             layout->facts->threads.items[thread].end);
    else if (head != NO_ID)
      survey(region, head, layout_node(layout, head)->loop_end);
  }
  BITS_EACH (id, region->writes, layout->words)
    region->state[id] = logic_fresh(
        executor->logic, layout->quantities[id].shape == SHAPE_ARRAY ? SORT_ARRAY : SORT_INTEGER);
}

void region_free(Region *region) { VEC_FREE(region->levels); }

// Leaving a coordinate out only makes the invariant weaker.
static void add_coordinate(Summary *summary, Logic *l, Term term, QuantityId quantity,
                           QuantityId like) {
  VEC_EACH (known, summary->coordinates)
    if (*known == term)
      return;
  if (summary->coordinates.count == MOST_COORDINATES || logic_is_number(l, term))
    return;
  VEC_PUSH(summary->coordinates, term);
  VEC_PUSH(summary->quantities, quantity);
  VEC_PUSH(summary->likes, like);
}

void summary_add_coordinate(Summary *summary, Logic *l, Term term, QuantityId like) {
  add_coordinate(summary, l, term, NO_ID, like);
}

static void add_interests(Summary *summary, const Region *region, Spot spot) {
  StepNotes notes = executor_preview(region->executor, spot, region->state);
  VEC_EACH (interest, notes.interests)
    summary_add_coordinate(summary, region->executor->logic, interest->value, interest->source);
  step_notes_free(&notes);
}

// A counter stays below its limit only if it starts there, so the first test on entry is a flag.
static void add_entry_flag(Summary *summary, const Region *region, NodeId head) {
  Logic *l = region->executor->logic;
  if (head == NO_ID || summary->coordinates.count == SUMMARY_MOST_FLAGS)
    return;
  StepNotes notes = executor_preview(region->executor, head, region->entry);
  if (notes.conditions.count)
    summary_add_coordinate(summary, l, number_of_truth(l, notes.conditions.items[0]).term, NO_ID);
  step_notes_free(&notes);
}

// A number that wraps is also bounded by its type, so that it may be known not to have wrapped.
static void add_bounds(Summary *summary, const Region *region, uint32_t coordinate,
                       const Quantity *like) {
  Wide *levels = ARENA_NEW(&region->executor->arena, Wide, region->levels.count + 2);
  Range type = interval_limits(like->width, like->is_unsigned);
  uint32_t count = 0;
  if (like->wraps)
    levels[count++] = type.low;
  VEC_EACH (level, region->levels)
    if (!like->wraps || (*level > type.low && *level < type.high))
      levels[count++] = *level;
  if (like->wraps)
    levels[count++] = type.high;
  VEC_PUSH(summary->shape.gauges, (Gauge){coordinate, NO_ID, levels, count});
}

// Differences are bounded between kin, and between all the changing numbers if those are few.
void summary_shape(Summary *summary, const Region *region, uint32_t bounded) {
  enum { FEW_CHANGING = 4 };
  static const Wide NEAR_ZERO[] = {-1, 0, 1};
  const QuantityId *likes = summary->likes.items + summary->flag_count;
  const Quantity *quantities = region->executor->layout->quantities;
  summary->shape.dimensions = summary->coordinates.count - summary->flag_count;
  for (uint32_t left = 0; left < bounded; left++) {
    add_bounds(summary, region, left, &quantities[likes[left]]);
    for (uint32_t right = left + 1; right < summary->shape.dimensions; right++)
      if ((right < bounded && bounded <= FEW_CHANGING) ||
          (likes[right] != NO_ID && quantities[likes[left]].kin == quantities[likes[right]].kin))
        VEC_PUSH(summary->shape.gauges, (Gauge){left, right, NEAR_ZERO, COUNT_OF(NEAR_ZERO)});
  }
}

// The numbers that some thread may still read.
static uint64_t *find_live(const Region *region, const Control *control) {
  const Layout *layout = region->executor->layout;
  uint64_t *live = ARENA_NEW(&region->executor->arena, uint64_t, layout->words);
  for (ThreadId thread = 0; thread < layout->facts->threads.count; thread++)
    if (spot_is_node(control->spots[thread]))
      bits_unite(live, layout_live(layout, control->spots[thread]), layout->words);
  for (CellId cell = 0; cell < layout->facts->cells.count; cell++)
    if (layout->quantities[cell].shape != SHAPE_NUMBER)
      bits_remove(live, cell);
  return live;
}

void summary_init(Summary *summary, Region *region, const Control *control) {
  const Layout *layout = region->executor->layout;
  const uint64_t *live = find_live(region, control);
  Logic *l = region->executor->logic;
  *summary = (Summary){.control = *control};
  BITS_EACH (id, live, layout->words)
    if (bits_has(region->writes, id) && layout->quantities[id].is_flag &&
        summary->coordinates.count < SUMMARY_MOST_FLAGS)
      add_coordinate(summary, l, region->state[id], id, id);
  for (ThreadId thread = 0; thread < layout->facts->threads.count; thread++)
    add_entry_flag(summary, region, layout_loop(layout, control->spots[thread]));
  summary->flag_count = summary->coordinates.count;
  BITS_EACH (id, live, layout->words)
    if (bits_has(region->writes, id))
      add_coordinate(summary, l, region->state[id], id, id);
  uint32_t changing = summary->coordinates.count - summary->flag_count;
  for (ThreadId thread = 0; thread < layout->facts->threads.count; thread++)
    if (layout_loop(layout, control->spots[thread]) != NO_ID)
      add_interests(summary, region, control->spots[thread]);
  if (region->rounds)
    add_coordinate(summary, l, region->rounds, NO_ID, NO_ID);
  summary->fixed = summary->coordinates.count;
  BITS_EACH (id, live, layout->words)
    if (bits_has(region->reads, id) || bits_has(region->writes, id))
      add_coordinate(summary, l, region->entry[id], NO_ID, id);
  summary_shape(summary, region, changing);
}

void summary_free(Summary *summary) {
  VEC_EACH (part, summary->parts)
    hull_free(&part->hull);
  VEC_FREE(summary->parts);
  VEC_FREE(summary->coordinates);
  VEC_FREE(summary->quantities);
  VEC_FREE(summary->likes);
  VEC_FREE(summary->shape.gauges);
}

Terms summary_locate(const Summary *summary, const Region *region, const Term *values,
                     Term rounds) {
  const Layout *layout = region->executor->layout;
  Terms point = {0}, from = {0}, to = {0};
  BITS_EACH (id, region->writes, layout->words) {
    VEC_PUSH(from, region->state[id]);
    VEC_PUSH(to, values[id]);
  }
  for (uint32_t i = 0; i < summary->coordinates.count; i++) {
    Term term = summary->coordinates.items[i];
    if (summary->quantities.items[i] != NO_ID)
      term = values[summary->quantities.items[i]];
    else if (term == region->rounds)
      term = rounds;
    else if (i < summary->fixed)
      term = logic_replace(region->executor->logic, term, from.items, to.items, from.count);
    VEC_PUSH(point, term);
  }
  VEC_FREE(from);
  VEC_FREE(to);
  return point;
}

Term summary_formula(const Summary *summary, Logic *l, const Term *point) {
  Term any = logic_truth(l, false);
  VEC_EACH (part, summary->parts) {
    Term all = hull_formula(&part->hull, &summary->shape, l, point + summary->flag_count);
    for (uint32_t i = 0; i < summary->flag_count; i++)
      if (part->flags[i] != LOGIC_HUGE)
        all = logic_and(l, logic_equal(l, point[i], logic_number(l, part->flags[i])), all);
    any = logic_or(l, any, all);
  }
  return any;
}

bool summary_add(Summary *summary, const Region *region, const int64_t *point) {
  // A flag that has not been set yet may hold anything.
  int64_t flags[SUMMARY_MOST_FLAGS] = {0};
  for (uint32_t i = 0; i < summary->flag_count; i++)
    flags[i] = point[i] == 0 || point[i] == 1 ? point[i] : LOGIC_HUGE;
  VEC_EACH (part, summary->parts)
    if (memcmp(part->flags, flags, summary->flag_count * sizeof *flags) == 0)
      return hull_add(&part->hull, &summary->shape, point + summary->flag_count);
  if (summary->parts.count == MOST_PARTS)
    return false;
  VEC_PUSH(summary->parts, (Part){.flags = arena_copy(&region->executor->arena, flags,
                                                      SUMMARY_MOST_FLAGS, sizeof *flags)});
  return hull_add(&VEC_LAST(summary->parts).hull, &summary->shape, point + summary->flag_count);
}
