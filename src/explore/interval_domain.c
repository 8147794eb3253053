// A constraint is a sorted list of terms with their bounds; equal lists are stored once.
//
// A condition is evaluated from the leaves up, and its required value is then pushed from the root
// down (Benhamou, Goualard, Granvilliers and Puget, "Revising Hull and Box Consistency"). Inner
// terms keep their bounds until the state is stored, which is how a sum remembers that it did not
// overflow.
#include "explore/interval_domain.h"

#include "base/map.h"
#include "explore/landmarks.h"

enum { MOST_REMEMBERED = 1 << 21 };

typedef struct Bound {
  uint64_t term; // a SymId, as a whole word so that bounds can be compared as bytes
  Interval values;
} Bound;

typedef VEC(Bound) Bounds;

typedef struct Boxes {
  Constraints base;
  Intern stored; // by ConstraintId
  Map assumed;   // from a constraint and a condition to the result, plus one
  Bounds now, next;
  Landmarks landmarks;
} Boxes;

static const Bound *stored_bounds(const Boxes *boxes, ConstraintId id, uint32_t *count) {
  const InternEntry *entry = &boxes->stored.entries.items[id];
  *count = (uint32_t)(entry->size / sizeof(Bound));
  return entry->bytes;
}

static void load(Boxes *boxes, ConstraintId id) {
  uint32_t count;
  const Bound *bounds = stored_bounds(boxes, id, &count);
  boxes->now.count = 0;
  for (uint32_t i = 0; i < count; i++)
    VEC_PUSH(boxes->now, bounds[i]);
}

static ConstraintId store(Boxes *boxes, const Bounds *bounds) {
  return bounds->count
             ? intern_add(&boxes->stored, bounds->items, bounds->count * sizeof(Bound), NULL)
             : CONSTRAINT_TRUE;
}

// Where the term is, or would be inserted.
static uint32_t place_of(const Bounds *bounds, uint64_t term) {
  uint32_t low = 0, high = bounds->count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (bounds->items[middle].term < term)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static Interval get(const Bounds *bounds, uint64_t term, unsigned width) {
  uint32_t at = place_of(bounds, term);
  return at < bounds->count && bounds->items[at].term == term ? bounds->items[at].values
                                                              : interval_top(width);
}

static void put(Bounds *bounds, uint64_t term, Interval values) {
  if (interval_is_top(values))
    return;
  uint32_t at = place_of(bounds, term);
  if (at == bounds->count || bounds->items[at].term != term) {
    VEC_RESERVE(*bounds, (size_t)bounds->count + 1);
    memmove(bounds->items + at + 1, bounds->items + at, (bounds->count++ - at) * sizeof(Bound));
  }
  bounds->items[at] = (Bound){term, values};
}

static Interval may_overflow(IrBinary op, Interval a, Interval b) {
  Range x = interval_range(a, false), y = interval_range(b, false);
  Range exact =
      op == IR_MUL ? range_multiply(x, y) : range_add(x, op == IR_SUB ? range_negated(y) : y);
  if (range_within(exact, interval_limits(interval_width(a), false)))
    return interval_constant(0, 1);
  return interval_is_empty(interval_binary(op, true, a, b)) ? interval_constant(1, 1)
                                                            : interval_top(1);
}

static Interval evaluate(const Boxes *boxes, SymId term);

static Interval evaluate_node(const Boxes *boxes, const Sym *sym) {
  if (!sym->a)
    return sym->kind == SYM_CONST ? interval_constant(sym->value, sym->width)
                                  : interval_top(sym->width);
  Interval a = evaluate(boxes, sym->a), none = interval_empty(sym->width);
  if (sym->kind == SYM_CAST)
    return interval_cast((IrCast)sym->sub, a, sym->width);
  Interval b = evaluate(boxes, sym->b);
  if (sym->kind == SYM_SELECT)
    return interval_join(interval_contains(a, 1) ? b : none,
                         interval_contains(a, 0) ? evaluate(boxes, sym->c) : none);
  if (interval_is_empty(a) || interval_is_empty(b))
    return none;
  if (sym->kind == SYM_COMPARE)
    return interval_compare((IrPredicate)sym->sub, a, b);
  if (sym->kind == SYM_OVERFLOWS)
    return may_overflow((IrBinary)sym->sub, a, b);
  // This drops undefined results, which the machine has excluded before it built the term.
  return interval_binary((IrBinary)sym->sub, false, a, b);
}

static Interval evaluate(const Boxes *boxes, SymId term) {
  Sym sym = sym_get(boxes->base.syms, term);
  return interval_meet(evaluate_node(boxes, &sym), get(&boxes->now, term, sym.width));
}

static bool confine(Boxes *boxes, SymId term, Interval values);

// The values of one operand of `sym` with which it can have a `result`, given the other operand.
static Interval invert(const Sym *sym, bool left, Interval result, Interval other) {
  uint64_t ones = ir_mask(sym->width), wanted, given;
  uint64_t neutral = sym->sub == IR_AND ? ones : 0;
  if ((sym->sub == IR_AND || sym->sub == IR_OR) && interval_is_constant(result, &wanted) &&
      (wanted == neutral || (interval_is_constant(other, &given) && given == neutral)))
    return result;
  return interval_before_binary(sym->sub, left, result, other);
}

static bool confine_choice(Boxes *boxes, const Sym *sym, Interval result) {
  Interval test = evaluate(boxes, sym->a);
  bool first = interval_contains(test, 1) &&
               !interval_is_empty(interval_meet(evaluate(boxes, sym->b), result));
  bool second = interval_contains(test, 0) &&
                !interval_is_empty(interval_meet(evaluate(boxes, sym->c), result));
  if (first == second)
    return first;
  return confine(boxes, sym->a, interval_constant(first, 1)) &&
         confine(boxes, first ? sym->b : sym->c, result);
}

static bool confine_operands(Boxes *boxes, const Sym *sym, Interval result) {
  if (sym->kind == SYM_SELECT)
    return confine_choice(boxes, sym, result);
  Interval a = evaluate(boxes, sym->a);
  if (sym->kind == SYM_CAST)
    return confine(boxes, sym->a, interval_before_cast((IrCast)sym->sub, a, result));
  Interval b = evaluate(boxes, sym->b);
  if (sym->kind == SYM_BINARY)
    return confine(boxes, sym->a, invert(sym, true, result, b)) &&
           confine(boxes, sym->b, invert(sym, false, result, a));
  uint64_t holds;
  if (!interval_is_constant(result, &holds))
    return true;
  if (sym->kind == SYM_OVERFLOWS)
    return holds || confine(boxes, sym_binary(boxes->base.syms, (IrBinary)sym->sub, sym->a, sym->b),
                            interval_binary((IrBinary)sym->sub, true, a, b));
  IrPredicate predicate = (IrPredicate)sym->sub;
  return interval_assume(holds ? predicate : ir_negated(predicate), &a, &b) &&
         confine(boxes, sym->a, a) && confine(boxes, sym->b, b);
}

// Keeps the part of the constraint in which the term has one of these values. False if none is
// left.
static bool confine(Boxes *boxes, SymId term, Interval values) {
  Interval before = evaluate(boxes, term), after = interval_meet(before, values);
  if (interval_is_empty(after))
    return false;
  if (interval_equal(before, after))
    return true;
  Sym sym = sym_get(boxes->base.syms, term);
  put(&boxes->now, term, after);
  return !sym.a || confine_operands(boxes, &sym, after);
}

static ConstraintId boxes_assume(Constraints *self, ConstraintId known, SymId condition) {
  Boxes *boxes = (Boxes *)self;
  uint32_t remembered = map_get(&boxes->assumed, map_pair(known, condition));
  if (remembered != NO_ID)
    return remembered - 1;
  if (boxes->assumed.count > MOST_REMEMBERED)
    map_free(&boxes->assumed);
  landmarks_note(&boxes->landmarks, self->syms, condition);
  load(boxes, known);
  ConstraintId result = confine(boxes, condition, interval_constant(1, 1))
                            ? store(boxes, &boxes->now)
                            : CONSTRAINT_FALSE;
  map_put(&boxes->assumed, map_pair(known, condition), result + 1);
  return result;
}

static uint32_t boxes_enumerate(Constraints *self, ConstraintId known, SymId term, uint64_t *values,
                                uint32_t limit, bool *complete) {
  Boxes *boxes = (Boxes *)self;
  load(boxes, known);
  Interval all = evaluate(boxes, term);
  uint32_t count = 0;
  *complete = true;
  for (unsigned sign = 0; sign < 2; sign++) {
    Range rest = interval_half(all, sign, true);
    for (; !range_is_empty(rest) && count < limit; rest.low++)
      values[count++] = (uint64_t)rest.low;
    *complete &= range_is_empty(rest);
  }
  return count;
}

static ConstraintId boxes_project(Constraints *self, ConstraintId known, const SymId *terms,
                                  uint32_t count) {
  Boxes *boxes = (Boxes *)self;
  load(boxes, known);
  boxes->next.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    Interval values = evaluate(boxes, terms[i]);
    unsigned width = interval_width(values);
    // No execution is left then, so any value will do.
    if (interval_is_empty(values))
      values = interval_constant(0, width);
    put(&boxes->next, sym_position(self->syms, i, width), values);
  }
  return store(boxes, &boxes->next);
}

static bool boxes_cover(Constraints *self, ConstraintId whole, ConstraintId part) {
  uint32_t outer_count, inner_count, at = 0;
  const Bound *outer = stored_bounds((Boxes *)self, whole, &outer_count);
  const Bound *inner = stored_bounds((Boxes *)self, part, &inner_count);
  for (uint32_t i = 0; i < outer_count; i++) {
    while (at < inner_count && inner[at].term < outer[i].term)
      at++;
    if (at == inner_count || inner[at].term != outer[i].term ||
        !interval_includes(outer[i].values, inner[at].values))
      return false;
  }
  return true;
}

// A join would lose what separate states know, so states stay apart until they must be widened.
static ConstraintId boxes_merge(Constraints *self, ConstraintId stored, ConstraintId arriving,
                                bool widen) {
  Boxes *boxes = (Boxes *)self;
  if (!widen)
    return arriving;
  uint32_t count;
  const Bound *old = stored_bounds(boxes, stored, &count);
  load(boxes, arriving);
  boxes->next.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    Interval next = get(&boxes->now, old[i].term, interval_width(old[i].values));
    put(&boxes->next, old[i].term, landmarks_widen(&boxes->landmarks, old[i].values, next));
  }
  return store(boxes, &boxes->next);
}

static Constraints *boxes_create(Syms *syms, Budget *budget) {
  (void)budget;
  Boxes *boxes = ALLOC(Boxes, 1);
  boxes->base = (Constraints){&INTERVAL_DOMAIN, syms};
  intern_add(&boxes->stored, "", 0, NULL); // CONSTRAINT_TRUE
  return &boxes->base;
}

static void boxes_destroy(Constraints *self) {
  Boxes *boxes = (Boxes *)self;
  intern_free(&boxes->stored);
  map_free(&boxes->assumed);
  VEC_FREE(boxes->now);
  VEC_FREE(boxes->next);
  free(boxes);
}

const ConstraintDomain INTERVAL_DOMAIN = {.create = boxes_create,
                                          .destroy = boxes_destroy,
                                          .assume = boxes_assume,
                                          .enumerate = boxes_enumerate,
                                          .project = boxes_project,
                                          .renames = true,
                                          .covers = boxes_cover,
                                          .merge = boxes_merge};
