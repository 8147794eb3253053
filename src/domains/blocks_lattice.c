// Inclusion, join, widening and meet of blocks.
//
// Blocks that two states have in common are left alone. The other variables in which they differ
// are joined in one shape if they fit, because a join can relate variables that were independent:
// (0, 0) and (1, 1) give x == y.
#include "domains/blocks.h"

#include "base/ids.h"

#include <string.h>

// Shapes are kept closed and tighten the box, and either can undo a widening. So bounds are widened
// from where the last widening left them. Should that not end it, shapes are told to be coarse, and
// at last the blocks that still change are given up.
enum { COARSE_WIDENINGS = 20, MAX_WIDENINGS = 40 };
enum { MAX_WITH_STEADY = 12 };

static bool has_block(const Blocks *state, const Block *block) {
  const Block *own = blocks_find(state, block->vars[0]);
  if (!own || own == block)
    return own != NULL;
  return own->count == block->count &&
         memcmp(own->vars, block->vars, own->count * sizeof *own->vars) == 0 &&
         state->kind->includes(own->shape, block->shape) &&
         state->kind->includes(block->shape, own->shape);
}

static bool satisfies(const Blocks *state, const Block *block) {
  if (blocks_find(state, block->vars[0]) == block)
    return true;
  Shape *shape = blocks_gather(state, block->vars, block->count);
  bool holds = !shape || state->kind->includes(block->shape, shape);
  if (shape)
    state->kind->release(shape);
  return holds;
}

bool blocks_includes(const Blocks *whole, const Blocks *part) {
  if (part->box.bottom)
    return true;
  if (!box_includes(&whole->box, &part->box))
    return false;
  VEC_EACH (block, whole->list)
    if (!satisfies(part, *block))
      return false;
  return true;
}

// The work of one join or widening.
typedef struct Merger {
  const Blocks *sides[2];
  Blocks result; // starts with the blocks in common
  IdVec taken;   // variables that are in some group
  VEC(VarSet) groups;
  uint32_t loose;
} Merger;

static bool is_free(const Merger *merger, DomainVar var) {
  return !ids_have(ids_list(&merger->taken), var) && !blocks_find(&merger->result, var);
}

// No relation on a variable survives if one side knows nothing of it.
static bool is_known(const Merger *merger, DomainVar var) {
  for (int side = 0; side < 2; side++) {
    Range bounds = blocks_moderate(box_get(&merger->sides[side]->box, var), var);
    if (range_within(range_all(), bounds) && !blocks_find(merger->sides[side], var))
      return false;
  }
  return true;
}

// Puts the variables taken from `first` on into the last group, or into new ones.
static void group_taken(Merger *merger, uint32_t first) {
  uint32_t limit = merger->result.kind->max_dimensions;
  bool fits =
      merger->groups.count && VEC_LAST(merger->groups).count + merger->taken.count - first <= limit;
  for (uint32_t i = first; i < merger->taken.count; i++) {
    if (!is_known(merger, merger->taken.items[i]))
      continue;
    if (!fits || VEC_LAST(merger->groups).count == limit)
      VEC_PUSH(merger->groups, (VarSet){0});
    fits = true;
    vars_add(&VEC_LAST(merger->groups), merger->taken.items[i], limit);
  }
}

// Takes all that the blocks of either side link to `var`.
static void take_linked(Merger *merger, DomainVar var) {
  if (!is_free(merger, var))
    return;
  uint32_t first = merger->taken.count;
  const Block *last[2] = {NULL, NULL};
  VEC_PUSH(merger->taken, var);
  for (uint32_t next = first; next < merger->taken.count; next++) {
    for (int side = 0; side < 2; side++) {
      const Block *block = blocks_find(merger->sides[side], merger->taken.items[next]);
      if (!block || block == last[side])
        continue;
      last[side] = block;
      for (uint32_t i = 0; i < block->count; i++)
        if (is_free(merger, block->vars[i]))
          VEC_PUSH(merger->taken, block->vars[i]);
    }
  }
  group_taken(merger, first);
}

static bool take_loose(void *context, DomainVar var, Interval mine, Interval theirs) {
  Merger *merger = context;
  const ShapeKind *kind = merger->result.kind;
  bool constants = interval_is_constant(mine, NULL) && interval_is_constant(theirs, NULL);
  if (is_free(merger, var) && is_known(merger, var) &&
      (constants || merger->loose++ < kind->max_loose))
    take_linked(merger, var);
  return merger->taken.count < 2 * kind->max_dimensions;
}

// A widening also takes in some variables that have not changed: a bound that is given up may be
// all that implied an ordering with one of them.
static bool take_steady(void *context, DomainVar var, Interval mine, Interval top) {
  Merger *merger = context;
  (void)top;
  if (domain_var_width(var) > 1)
    take_loose(merger, var, mine, mine);
  return merger->taken.count < MAX_WITH_STEADY;
}

static void merge_group(Merger *merger, const VarSet *group, bool widens) {
  const ShapeKind *kind = merger->result.kind;
  Shape *shape = blocks_gather(merger->sides[0], group->vars, group->count);
  Shape *other = blocks_gather(merger->sides[1], group->vars, group->count);
  if (shape && other) {
    Range bounds[SHAPE_MAX_DIMENSIONS];
    for (uint32_t i = 0; widens && i < group->count; i++)
      bounds[i] = blocks_moderate(box_get(&merger->result.box, group->vars[i]), group->vars[i]);
    if (widens)
      kind->widen(shape, other, bounds, merger->sides[0]->widenings >= COARSE_WIDENINGS);
    else
      kind->join(shape, other);
    kind->release(other);
  }
  // A side whose shape is empty has no member, and adds nothing.
  if (shape || other)
    blocks_install(&merger->result, group, shape ? shape : other);
}

static bool merge(Blocks *state, const Blocks *other, bool widens, const Thresholds *thresholds) {
  if (blocks_includes(state, other))
    return false;
  if (state->box.bottom) {
    *state = blocks_copy(other);
    blocks_touch(state);
    return true;
  }
  Merger merger = {{state, other}, .result = blocks_copy(state)};
  bool gives_up = widens && state->widenings >= MAX_WIDENINGS;
  for (uint32_t i = state->list.count; i-- > 0;)
    if (!(gives_up ? satisfies : has_block)(other, state->list.items[i]))
      blocks_drop(&merger.result, i);
  if (!gives_up) {
    for (int side = 0; side < 2; side++)
      VEC_EACH (block, merger.sides[side]->list)
        take_linked(&merger, (*block)->vars[0]);
    box_differences(&state->box, &other->box, take_loose, &merger);
    if (widens && merger.taken.count < MAX_WITH_STEADY)
      box_differences(&state->box, NULL, take_steady, &merger);
  }
  Box widened = box_copy(state->widenings ? &state->widened : &state->box);
  if (widens) {
    box_join(&widened, &state->box);
    box_widen(&widened, &other->box, thresholds);
  }
  box_join(&merger.result.box, widens ? &widened : &other->box);
  VEC_EACH (group, merger.groups)
    if (group->count > 1)
      merge_group(&merger, group, widens);
  // Bounds that are not moderate are in the boxes only, so the shapes may have cut them off.
  box_join(&merger.result.box, &state->box);
  box_join(&merger.result.box, &other->box);
  blocks_touch(&merger.result);
  merger.result.widenings = state->widenings + widens;
  if (merger.result.widenings)
    merger.result.widened = widened;
  else
    box_free(&widened);
  blocks_free(state);
  *state = merger.result;
  VEC_FREE(merger.taken);
  VEC_FREE(merger.groups);
  return true;
}

bool blocks_join(Blocks *state, const Blocks *other) { return merge(state, other, false, NULL); }

bool blocks_widen(Blocks *state, const Blocks *next, const Thresholds *thresholds) {
  return merge(state, next, true, thresholds);
}

static void constrain_by(void *context, const DomainConstraint *constraint) {
  blocks_constrain(context, constraint);
}

static void meet_block(Blocks *state, const Blocks *other, Block *block) {
  VarSet set;
  set.count = 0;
  bool fits = true;
  for (uint32_t i = 0; i < block->count && fits; i++)
    fits = vars_add_related(&set, state, block->vars[i]);
  Blocks alone = {other->kind, .list = {&block, 1, 1}};
  if (!fits) {
    blocks_visit(&alone, &(DomainVisitor){state, NULL, constrain_by});
    return;
  }
  Shape *shape = blocks_gather(state, set.vars, set.count);
  Shape *added = blocks_gather(&alone, set.vars, set.count);
  if (shape && !(added && state->kind->meet(shape, added))) {
    state->kind->release(shape);
    shape = NULL;
  }
  if (added)
    state->kind->release(added);
  blocks_install(state, &set, shape);
}

void blocks_meet(Blocks *state, const Blocks *other) {
  Box before = box_copy(&state->box);
  blocks_touch(state);
  box_meet(&state->box, &other->box);
  Blocks old = blocks_copy(state);
  VEC_EACH (block, other->list)
    if (!state->box.bottom && blocks_find(state, (*block)->vars[0]) != *block)
      meet_block(state, other, *block);
  VEC_EACH (block, old.list)
    for (uint32_t i = 0; i < (*block)->count && !state->box.bottom; i++)
      blocks_bounds_changed(state, (*block)->vars[i], box_get(&before, (*block)->vars[i]));
  if (state->box.bottom)
    blocks_set_bottom(state);
  blocks_free(&old);
  box_free(&before);
}

// Relations are taken over only along with a bound, so this ends when narrowing boxes does.
bool blocks_narrow(Blocks *state, const Blocks *next) {
  Box trial = box_copy(&state->box);
  bool changed = box_narrow(&trial, &next->box);
  box_free(&trial);
  if (changed)
    blocks_meet(state, next);
  return changed;
}
