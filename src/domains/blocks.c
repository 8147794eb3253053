// Gathering blocks into shapes and splitting them again, and the transfer functions built on that.
#include "domains/blocks.h"

#include "base/divide.h"
#include "base/union_find.h"

#include <string.h>

enum { MODERATE = 1 << 26 };

uint32_t vars_position(const DomainVar *vars, uint32_t count, DomainVar var) {
  for (uint32_t i = 0; i < count && vars[i] <= var; i++)
    if (vars[i] == var)
      return i;
  return NO_ID;
}

bool vars_add(VarSet *set, DomainVar var, uint32_t limit) {
  uint32_t at = set->count;
  while (at && set->vars[at - 1] > var)
    at--;
  if (at && set->vars[at - 1] == var)
    return true;
  if (set->count >= limit)
    return false;
  memmove(&set->vars[at + 1], &set->vars[at], (set->count++ - at) * sizeof var);
  set->vars[at] = var;
  return true;
}

bool vars_add_related(VarSet *set, const Blocks *state, DomainVar var) {
  const Block *block = blocks_find(state, var);
  for (uint32_t i = 0; block && i < block->count; i++)
    if (!vars_add(set, block->vars[i], state->kind->max_dimensions))
      return false;
  return vars_add(set, var, state->kind->max_dimensions);
}

Blocks blocks_copy(const Blocks *state) {
  Blocks copy = {state->kind, box_copy(&state->box), .widenings = state->widenings,
                 .widened = box_copy(&state->widened)};
  VEC_RESERVE(copy.list, state->list.count);
  VEC_EACH (block, state->list) {
    (*block)->owners++;
    VEC_PUSH(copy.list, *block);
  }
  return copy;
}

void blocks_drop(Blocks *state, uint32_t index) {
  Block *block = state->list.items[index];
  state->list.items[index] = VEC_LAST(state->list);
  state->list.count--;
  if (--block->owners)
    return;
  state->kind->release(block->shape);
  free(block);
}

void blocks_touch(Blocks *state) {
  state->widenings = 0;
  box_free(&state->widened);
}

void blocks_free(Blocks *state) {
  blocks_touch(state);
  while (state->list.count)
    blocks_drop(state, 0);
  VEC_FREE(state->list);
  box_free(&state->box);
}

void blocks_set_bottom(Blocks *state) {
  blocks_free(state);
  box_set_bottom(&state->box);
}

Block *blocks_find(const Blocks *state, DomainVar var) {
  VEC_EACH (block, state->list)
    if (vars_position((*block)->vars, (*block)->count, var) != NO_ID)
      return *block;
  return NULL;
}

Range blocks_moderate(Interval values, DomainVar var) {
  bool is_unsigned = domain_var_is_unsigned(var);
  unsigned width = domain_var_width(var);
  Range range = interval_range(values, is_unsigned);
  Range limit = interval_limits(width, is_unsigned);
  if (wide_abs(range.low) > MODERATE || (range.low == limit.low && !is_unsigned))
    range.low = -WIDE_INFINITY;
  if (wide_abs(range.high) > MODERATE || (range.high == limit.high && width > 1))
    range.high = WIDE_INFINITY;
  return range;
}

Shape *blocks_gather(const Blocks *state, const DomainVar *vars, uint32_t count) {
  uint32_t targets[SHAPE_MAX_DIMENSIONS + 1][SHAPE_MAX_DIMENSIONS], part_count = 0;
  ShapePart parts[SHAPE_MAX_DIMENSIONS];
  Range bounds[SHAPE_MAX_DIMENSIONS];
  VEC_EACH (item, state->list) {
    const Block *block = *item;
    uint32_t *target = targets[part_count], used = 0;
    for (uint32_t i = 0, at = 0; i < block->count; i++) {
      while (at < count && vars[at] < block->vars[i])
        at++;
      target[i] = at < count && vars[at] == block->vars[i] ? at : NO_ID;
      used += target[i] != NO_ID;
    }
    // Of a single variable, the box knows as much as its block.
    if (used > 1)
      parts[part_count++] = (ShapePart){block->shape, target};
  }
  for (uint32_t i = 0; i < count; i++)
    bounds[i] = blocks_moderate(box_get(&state->box, vars[i]), vars[i]);
  return state->kind->assemble(count, parts, part_count, bounds);
}

// Dimensions are linked in a union-find forest.
static void link_dimensions(void *context, const DomainConstraint *constraint) {
  uint32_t *parent = context, first = union_find_root(parent, constraint->terms[0].var);
  for (uint32_t i = 1; i < constraint->count; i++)
    parent[union_find_root(parent, constraint->terms[i].var)] = first;
}

static void add_block(Blocks *state, const DomainVar *vars, uint32_t count, Shape *shape) {
  if (!shape)
    return;
  Block *block = alloc_resize(NULL, 1, sizeof *block + count * sizeof *vars);
  *block = (Block){1, count, shape};
  memcpy(block->vars, vars, count * sizeof *vars);
  VEC_PUSH(state->list, block);
}

// A copy of `shape` with its dimensions moved.
static Shape *rearranged(const ShapeKind *kind, const Shape *shape, const uint32_t *target,
                         uint32_t dimensions) {
  Range bounds[SHAPE_MAX_DIMENSIONS];
  for (uint32_t i = 0; i < dimensions; i++)
    bounds[i] = range_all();
  return kind->assemble(dimensions, &(ShapePart){shape, target}, 1, bounds);
}

// Takes over `shape` and adds its independent parts as blocks.
static void split(Blocks *state, const VarSet *set, Shape *shape) {
  uint32_t parent[SHAPE_MAX_DIMENSIONS], target[SHAPE_MAX_DIMENSIONS];
  uint32_t members[SHAPE_MAX_DIMENSIONS] = {0};
  for (uint32_t i = 0; i < set->count; i++)
    parent[i] = i;
  state->kind->relations(shape, link_dimensions, parent);
  for (uint32_t i = 0; i < set->count; i++)
    members[union_find_root(parent, i)]++;
  for (uint32_t root = 0; root < set->count; root++) {
    if (members[root] < 2)
      continue;
    if (members[root] == set->count) {
      add_block(state, set->vars, set->count, shape);
      return;
    }
    DomainVar vars[SHAPE_MAX_DIMENSIONS];
    uint32_t count = 0;
    for (uint32_t i = 0; i < set->count; i++) {
      target[i] = union_find_root(parent, i) == root ? count : NO_ID;
      if (target[i] != NO_ID)
        vars[count++] = set->vars[i];
    }
    add_block(state, vars, count, rearranged(state->kind, shape, target, count));
  }
  state->kind->release(shape);
}

static bool overlaps(const Block *block, const VarSet *set) {
  for (uint32_t i = 0; i < block->count; i++)
    if (vars_position(set->vars, set->count, block->vars[i]) != NO_ID)
      return true;
  return false;
}

static Interval values_in(Range range, DomainVar var) {
  return interval_clip(range, domain_var_is_unsigned(var), domain_var_width(var));
}

void blocks_install(Blocks *state, const VarSet *set, Shape *shape) {
  for (uint32_t i = state->list.count; i-- > 0;)
    if (overlaps(state->list.items[i], set))
      blocks_drop(state, i);
  for (uint32_t i = 0; shape && i < set->count; i++) {
    Range range = state->kind->range(shape, &(DomainTerm){i, 1}, 1);
    if (range.low > -WIDE_INFINITY || range.high < WIDE_INFINITY)
      box_refine(&state->box, set->vars[i], values_in(range, set->vars[i]));
  }
  blocks_touch(state);
  if (shape)
    split(state, set, shape);
  if (!shape || state->box.bottom)
    blocks_set_bottom(state);
}

void blocks_project(Blocks *state, DomainFilter *keep, void *context) {
  for (uint32_t index = state->list.count; index-- > 0;) {
    const Block *block = state->list.items[index];
    uint32_t target[SHAPE_MAX_DIMENSIONS];
    VarSet rest;
    rest.count = 0;
    for (uint32_t i = 0; i < block->count; i++) {
      target[i] = keep(context, block->vars[i]) ? rest.count : NO_ID;
      if (target[i] != NO_ID)
        rest.vars[rest.count++] = block->vars[i];
    }
    if (rest.count == block->count)
      continue;
    Shape *shape =
        rest.count > 1 ? rearranged(state->kind, block->shape, target, rest.count) : NULL;
    blocks_drop(state, index);
    if (shape)
      split(state, &rest, shape);
  }
  box_project(&state->box, keep, context);
}

static bool is_other(void *context, DomainVar var) { return var != *(const DomainVar *)context; }

static void forget_relations(Blocks *state, DomainVar var) {
  if (!blocks_find(state, var))
    return;
  Box box = state->box;
  state->box = (Box){0};
  blocks_project(state, is_other, &var);
  state->box = box;
}

void blocks_rename(Blocks *state, DomainVar from, DomainVar to) {
  if (from == to)
    return;
  forget_relations(state, to);
  blocks_touch(state);
  box_rename(&state->box, from, to);
  for (uint32_t index = 0; index < state->list.count; index++) {
    const Block *block = state->list.items[index];
    if (vars_position(block->vars, block->count, from) == NO_ID)
      continue;
    uint32_t target[SHAPE_MAX_DIMENSIONS];
    VarSet set = {0};
    for (uint32_t i = 0; i < block->count; i++)
      vars_add(&set, block->vars[i] == from ? to : block->vars[i], SHAPE_MAX_DIMENSIONS);
    for (uint32_t i = 0; i < block->count; i++)
      target[i] = vars_position(set.vars, set.count, block->vars[i] == from ? to : block->vars[i]);
    Shape *shape = rearranged(state->kind, block->shape, target, set.count);
    blocks_drop(state, index);
    add_block(state, set.vars, set.count, shape);
    return;
  }
}

Range blocks_range(const Blocks *state, const DomainTerm *terms, uint32_t count) {
  if (count < 2 || count > SHAPE_MAX_DIMENSIONS || state->box.bottom)
    return box_sum(&state->box, terms, count);
  Range sum = range_point(0);
  bool counted[SHAPE_MAX_DIMENSIONS] = {0};
  for (uint32_t first = 0; first < count; first++) {
    if (counted[first])
      continue;
    const Block *block = blocks_find(state, terms[first].var);
    DomainTerm named[SHAPE_MAX_DIMENSIONS], placed[SHAPE_MAX_DIMENSIONS];
    uint32_t together = 0;
    for (uint32_t i = first; i < count; i++) {
      uint32_t at = block ? vars_position(block->vars, block->count, terms[i].var) : NO_ID;
      if (at == NO_ID && i != first)
        continue;
      counted[i] = true;
      named[together] = terms[i];
      placed[together++] = (DomainTerm){at, terms[i].factor};
    }
    Range part = box_sum(&state->box, named, together);
    if (together > 1)
      part = range_meet(part, state->kind->range(block->shape, placed, together));
    if (range_is_empty(part))
      return part;
    sum = range_add(sum, part);
  }
  return sum;
}

// Carries the bounds of dimension `from` over to dimension `to`. This is how bounds that are not
// moderate, and the exclusion of zero, get from one variable to another.
static void carry_bounds(Blocks *state, const Block *block, uint32_t from, uint32_t to) {
  DomainVar source = block->vars[from], target = block->vars[to];
  Range gap = state->kind->range(block->shape, (DomainTerm[]){{to, 1}, {from, -1}}, 2);
  if (range_is_empty(gap)) {
    box_set_bottom(&state->box);
    return;
  }
  Interval known = box_get(&state->box, source), values = interval_empty(domain_var_width(target));
  for (unsigned sign = 0; sign < 2; sign++) {
    Range half = interval_half(known, sign, domain_var_is_unsigned(source));
    if (!range_is_empty(half))
      values = interval_join(values, values_in(range_add(half, gap), target));
  }
  box_refine(&state->box, target, values);
}

static void exchange_bounds(Blocks *state, DomainVar var, bool outwards) {
  const Block *block = blocks_find(state, var);
  uint32_t at = block ? vars_position(block->vars, block->count, var) : NO_ID;
  for (uint32_t i = 0; block && i < block->count; i++)
    if (i != at)
      carry_bounds(state, block, outwards ? at : i, outwards ? i : at);
  if (state->box.bottom)
    blocks_set_bottom(state);
}

void blocks_tighten(Blocks *state, DomainVar var) { exchange_bounds(state, var, false); }

void blocks_bounds_changed(Blocks *state, DomainVar var, Interval old) {
  Interval values = box_get(&state->box, var);
  if (interval_equal(old, values))
    return;
  Range told = blocks_moderate(values, var);
  if (!interval_equal(interval_meet(old, values_in(told, var)), values))
    exchange_bounds(state, var, true);
  VarSet set;
  set.count = 0;
  if (blocks_find(state, var) && !range_within(blocks_moderate(old, var), told) &&
      vars_add_related(&set, state, var))
    blocks_install(state, &set, blocks_gather(state, set.vars, set.count));
}

void blocks_refine(Blocks *state, DomainVar var, Interval values) {
  Interval old = box_get(&state->box, var);
  if (box_refine(&state->box, var, values))
    blocks_touch(state);
  if (state->box.bottom)
    blocks_set_bottom(state);
  else
    blocks_bounds_changed(state, var, old);
}

// A constraint or a value, rewritten for the shape over `set`.
typedef struct Placed {
  VarSet set;
  DomainTerm terms[SHAPE_MAX_DIMENSIONS];
  DomainConstraint form;
  Range constants; // the sum of the terms that were left out because they have one value
} Placed;

// Takes in the blocks of the terms, and `also` unless it is NO_ID. False if they are too many.
static bool place(Placed *placed, const Blocks *state, const DomainConstraint *from,
                  DomainVar also) {
  uint32_t count = 0;
  placed->set.count = 0;
  placed->constants = range_point(0);
  for (const DomainTerm *term = from->terms; term < from->terms + from->count; term++) {
    if (!term->factor || interval_is_constant(box_get(&state->box, term->var), NULL))
      placed->constants = range_add(placed->constants, box_sum(&state->box, term, 1));
    else if (vars_add_related(&placed->set, state, term->var))
      placed->terms[count++] = *term;
    else
      return false;
  }
  if (also != NO_ID && !vars_add(&placed->set, also, state->kind->max_dimensions))
    return false;
  for (uint32_t i = 0; i < count; i++)
    placed->terms[i].var = vars_position(placed->set.vars, placed->set.count, placed->terms[i].var);
  placed->form = (DomainConstraint){placed->terms, count, from->range};
  return true;
}

// Divides by the greatest common divisor of the factors, which rounds the range inwards.
static void reduce(Placed *placed) {
  int64_t divisor = 0;
  for (uint32_t i = 0; i < placed->form.count; i++)
    divisor = divide_gcd(divisor, placed->terms[i].factor);
  if (divisor < 2)
    return;
  for (uint32_t i = 0; i < placed->form.count; i++)
    placed->terms[i].factor /= divisor;
  placed->form.range = range_divided(placed->form.range, divisor);
}

void blocks_constrain(Blocks *state, const DomainConstraint *constraint) {
  Range known = blocks_range(state, constraint->terms, constraint->count);
  if (state->box.bottom || range_is_empty(range_meet(known, constraint->range))) {
    blocks_set_bottom(state);
    return;
  }
  // A relation that follows from bounds alone is still recorded if a shape could not derive it.
  Placed placed;
  bool relates = place(&placed, state, constraint, NO_ID) && placed.form.count > 1;
  if (range_within(known, constraint->range) && wide_abs(known.low) <= MODERATE &&
      wide_abs(known.high) <= MODERATE)
    return;
  Box before = box_copy(&state->box);
  blocks_touch(state);
  box_constrain(&state->box, constraint);
  if (relates && !state->box.bottom) {
    placed.form.range = range_add(placed.form.range, range_negated(placed.constants));
    reduce(&placed);
    Shape *shape = range_is_empty(placed.form.range)
                       ? NULL
                       : blocks_gather(state, placed.set.vars, placed.set.count);
    if (shape && !state->kind->constrain(shape, &placed.form)) {
      state->kind->release(shape);
      shape = NULL;
    }
    blocks_install(state, &placed.set, shape);
  }
  for (uint32_t i = 0; i < constraint->count && !state->box.bottom; i++) {
    DomainVar var = constraint->terms[i].var;
    Interval old = box_get(&before, var);
    if (relates)
      old = interval_meet(old, values_in(blocks_moderate(box_get(&state->box, var), var), var));
    blocks_bounds_changed(state, var, old);
  }
  box_free(&before);
  if (state->box.bottom)
    blocks_set_bottom(state);
}

static bool mentions(const Blocks *state, const DomainConstraint *value, DomainVar var) {
  for (uint32_t i = 0; i < value->count; i++)
    if (value->terms[i].var == var && value->terms[i].factor)
      return !interval_is_constant(box_get(&state->box, var), NULL);
  return false;
}

void blocks_assign(Blocks *state, DomainVar dst, Interval values, const DomainConstraint *value) {
  if (state->box.bottom || interval_is_empty(values)) {
    blocks_set_bottom(state);
    return;
  }
  Placed placed;
  blocks_touch(state);
  if (!value || !mentions(state, value, dst))
    forget_relations(state, dst);
  if (!value || interval_is_constant(values, NULL) || !place(&placed, state, value, dst) ||
      !placed.form.count) {
    forget_relations(state, dst);
    box_set(&state->box, dst, values);
    return;
  }
  placed.form.range = range_add(placed.form.range, placed.constants);
  uint32_t at = vars_position(placed.set.vars, placed.set.count, dst);
  DomainConstraint bounds = {&(DomainTerm){at, 1}, 1, blocks_moderate(values, dst)};
  Shape *shape = blocks_gather(state, placed.set.vars, placed.set.count);
  if (shape &&
      !(state->kind->assign(shape, at, &placed.form) && state->kind->constrain(shape, &bounds))) {
    state->kind->release(shape);
    shape = NULL;
  }
  box_set(&state->box, dst, values);
  blocks_install(state, &placed.set, shape);
}

typedef struct Naming {
  const Block *block;
  const DomainVisitor *visitor;
} Naming;

static void visit_relation(void *context, const DomainConstraint *constraint) {
  const Naming *naming = context;
  DomainTerm terms[SHAPE_MAX_DIMENSIONS];
  for (uint32_t i = 0; i < constraint->count; i++)
    terms[i] =
        (DomainTerm){naming->block->vars[constraint->terms[i].var], constraint->terms[i].factor};
  naming->visitor->relation(naming->visitor->context,
                            &(DomainConstraint){terms, constraint->count, constraint->range});
}

void blocks_visit(const Blocks *state, const DomainVisitor *visitor) {
  box_visit(&state->box, visitor);
  VEC_EACH (block, state->list)
    if (visitor->relation)
      state->kind->relations((*block)->shape, visit_relation, &(Naming){*block, visitor});
}
