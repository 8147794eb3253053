// The octagon and polyhedra domains: machine arithmetic put as linear relations on blocks.
//
// Intervals give each result its bounds. A relation is added only where it holds of mathematical
// integers: an operand must read the same way, signed or unsigned, over all its values, and a
// result must wrap the same number of times for all of them.
#include "domains/blocks.h"

// Larger factors are treated as not linear, so that sums of them cannot overflow.
#define MAX_FACTOR (INT64_C(1) << 40)

static Blocks *blocks_of(DomainState *state) { return (Blocks *)state; }
static const Blocks *view(const DomainState *state) { return (const Blocks *)state; }

// A sum of at most two terms and a constant.
typedef struct Linear {
  DomainTerm terms[2];
  uint32_t count;
  Wide constant;
} Linear;

static Linear scaled(Linear a, int64_t factor) {
  for (uint32_t i = 0; i < a.count; i++)
    a.terms[i].factor *= factor;
  a.constant *= factor;
  a.count = factor ? a.count : 0;
  return a;
}

// Each has at most one term.
static Linear added(Linear a, Linear b) {
  a.constant += b.constant;
  if (a.count && b.count && a.terms[0].var == b.terms[0].var) {
    a.terms[0].factor += b.terms[0].factor;
    a.count = a.terms[0].factor != 0;
  } else if (b.count) {
    a.terms[a.count++] = b.terms[0];
  }
  return a;
}

static Range range_of(const Blocks *state, const Linear *a) {
  Range sum = blocks_range(state, a->terms, a->count);
  return range_is_empty(sum) ? sum : range_add(sum, range_point(a->constant));
}

// Assumes that a - b lies in `range`.
static void assume_gap(Blocks *state, Linear a, Linear b, Range range) {
  Linear gap = added(a, scaled(b, -1));
  range = range_add(range, range_point(-gap.constant));
  blocks_constrain(state, &(DomainConstraint){gap.terms, gap.count, range});
}

// Some number that wraps to the operand's pattern.
static Linear congruent(const Blocks *state, DomainOperand a) {
  uint64_t bits = a.bits;
  if (a.var == NO_ID || interval_is_constant(box_get(&state->box, a.var), &bits))
    return (Linear){.constant = ir_signed(bits, a.width)};
  return (Linear){{{a.var, 1}}, 1, 0};
}

// The operand's signed or unsigned value, if that is linear.
static bool read_as(const Blocks *state, DomainOperand a, bool is_unsigned, Linear *value) {
  *value = congruent(state, a);
  if (a.width == INTERVAL_UNBOUNDED)
    return !is_unsigned;
  Interval values = box_operand(&state->box, a);
  bool stored_unsigned = value->count && domain_var_is_unsigned(a.var);
  if (stored_unsigned == is_unsigned || range_is_empty(interval_half(values, 1, false)))
    return true;
  value->constant += is_unsigned ? (Wide)1 << a.width : -((Wide)1 << a.width);
  return range_is_empty(interval_half(values, 0, false));
}

// Whether all of `range` wraps into the type of `var` by adding one `shift`.
static bool wraps_alike(Range range, DomainVar var, Wide *shift) {
  unsigned width = domain_var_width(var);
  *shift = 0;
  if (width == INTERVAL_UNBOUNDED)
    return true;
  if (range.low <= -WIDE_INFINITY || range.high >= WIDE_INFINITY)
    return false;
  Range room = interval_limits(width, domain_var_is_unsigned(var));
  *shift = -((range.low - room.low) >> width) * ((Wide)1 << width);
  return range.high + *shift <= room.high;
}

// `dst` becomes one of `values`: what `value` wraps to. Executions in which `value` is outside
// `defined` are dropped.
static void assign(Blocks *state, DomainVar dst, Interval values, Linear value, Range defined) {
  Wide shift = 0;
  Range range = range_meet(range_of(state, &value), defined);
  if (!range_is_empty(range) && !wraps_alike(range, dst, &shift)) {
    for (uint32_t i = 0; i < value.count; i++)
      blocks_tighten(state, value.terms[i].var);
    range = range_meet(range_of(state, &value), defined);
  }
  values = interval_meet(values, interval_wrap(range, domain_var_width(dst)));
  bool linear = !range_is_empty(range) && wraps_alike(range, dst, &shift);
  DomainConstraint form = {value.terms, value.count, range_point(value.constant + shift)};
  blocks_assign(state, dst, values, linear ? &form : NULL);
}

static void set(DomainState *state, DomainVar dst, Interval values) {
  blocks_assign(blocks_of(state), dst, values, NULL);
}

static void move(DomainState *state, DomainVar dst, DomainOperand a) {
  Blocks *blocks = blocks_of(state);
  if (a.var != dst)
    assign(blocks, dst, box_operand(&blocks->box, a), congruent(blocks, a), range_all());
}

static void cast(DomainState *state, DomainVar dst, IrCast kind, DomainOperand a) {
  Blocks *blocks = blocks_of(state);
  Interval values = interval_cast(kind, box_operand(&blocks->box, a), domain_var_width(dst));
  Linear value = congruent(blocks, a);
  if (kind == IR_TRUNC || read_as(blocks, a, kind == IR_ZEXT, &value))
    assign(blocks, dst, values, value, range_all());
  else
    set(state, dst, values);
}

// The result of a sum, a difference or a product with a constant.
static bool combine(IrBinary op, unsigned width, Linear a, Linear b, Linear *result) {
  if (op == IR_ADD || op == IR_SUB) {
    *result = added(a, scaled(b, op == IR_ADD ? 1 : -1));
    return true;
  }
  if (op == IR_MUL && !a.count) {
    Linear constant = a;
    a = b;
    b = constant;
  }
  Wide factor = b.constant;
  if (op == IR_SHL && factor >= 0 && factor < MIN(width, 41U) && width != INTERVAL_UNBOUNDED)
    factor = (Wide)1 << factor;
  else if (op != IR_MUL)
    return false;
  if (b.count || wide_abs(factor) > MAX_FACTOR || wide_abs(a.constant) > MAX_FACTOR)
    return false;
  *result = scaled(a, (int64_t)factor);
  return true;
}

// Flipping bits that cover all of a value subtracts it from the mask.
static bool complement(const Blocks *state, DomainOperand a, DomainOperand b, Linear *result) {
  uint64_t mask;
  if (a.width == INTERVAL_UNBOUNDED || !interval_is_constant(box_operand(&state->box, b), &mask) ||
      (mask & (mask + 1)) || interval_range(box_operand(&state->box, a), true).high > mask)
    return false;
  *result = added(congruent(state, b), scaled(congruent(state, a), -1));
  return true;
}

// Quotients, remainders and masks are not linear, but they are bounded by their operands.
static void assign_bounded(Blocks *state, DomainVar dst, Interval values, IrBinary op,
                           DomainOperand a, DomainOperand b) {
  bool is_unsigned = op == IR_UDIV || op == IR_UREM || op == IR_LSHR || op == IR_AND;
  bool shifts = op == IR_LSHR || op == IR_ASHR, divides = op == IR_UDIV || op == IR_SDIV || shifts;
  Linear x, y, result;
  if ((!divides && op != IR_UREM && op != IR_SREM && op != IR_AND) ||
      (a.width == INTERVAL_UNBOUNDED && op == IR_ASHR) || !read_as(state, a, is_unsigned, &x) ||
      !read_as(state, b, is_unsigned, &y) || range_of(state, &y).low < 0) {
    blocks_assign(state, dst, values, NULL);
    return;
  }
  Range dividend = range_of(state, &x), at_most = {-WIDE_INFINITY, 0};
  DomainVar spare = domain_var(DOMAIN_MAX_VARS, a.width, domain_var_is_unsigned(dst));
  blocks_assign(state, spare, values, NULL);
  if (read_as(state, domain_operand(spare), is_unsigned, &result)) {
    Wide divisor = !shifts ? y.constant : y.constant <= 40 ? (Wide)1 << MAX(y.constant, 0) : 0;
    if (dividend.low >= 0)
      assume_gap(state, result, x, at_most);
    if (dividend.low >= 0 && !divides)
      assume_gap(state, result, y, (Range){-WIDE_INFINITY, op == IR_AND ? 0 : -1});
    if (divides && !y.count && divisor > 0 && divisor <= MAX_FACTOR &&
        wide_abs(result.constant) <= MAX_FACTOR)
      assume_gap(state, x, scaled(result, (int64_t)divisor),
                 (Range){dividend.low >= 0 || shifts ? 0 : 1 - divisor,
                         dividend.high > 0 || shifts ? divisor - 1 : 0});
  }
  blocks_rename(state, spare, dst);
}

static void binary(DomainState *state, DomainVar dst, IrBinary op, bool no_overflow,
                   DomainOperand a, DomainOperand b) {
  Blocks *blocks = blocks_of(state);
  Interval values =
      interval_binary(op, no_overflow, box_operand(&blocks->box, a), box_operand(&blocks->box, b));
  Linear x, y, result;
  if (op == IR_SECOND)
    move(state, dst, b);
  else if (interval_is_empty(values) || interval_is_constant(values, NULL))
    set(state, dst, values);
  else if (no_overflow && op <= IR_MUL && read_as(blocks, a, false, &x) &&
           read_as(blocks, b, false, &y) && combine(op, a.width, x, y, &result))
    assign(blocks, dst, values, result, interval_limits(a.width, false));
  else if (combine(op, a.width, congruent(blocks, a), congruent(blocks, b), &result) ||
           (op == IR_XOR &&
            (complement(blocks, a, b, &result) || complement(blocks, b, a, &result))))
    assign(blocks, dst, values, result, range_all());
  else
    assign_bounded(blocks, dst, values, op, a, b);
}

static void refine(DomainState *state, DomainVar var, Interval values) {
  blocks_refine(blocks_of(state), var, values);
}

// The values of a - b that satisfy the predicate, given that a - b lies in `known`.
static Range allowed_gap(IrPredicate predicate, Range known) {
  switch (predicate) {
  case IR_EQ: return range_point(0);
  case IR_NE:
    return (Range){known.low == 0 ? 1 : -WIDE_INFINITY, known.high == 0 ? -1 : WIDE_INFINITY};
  case IR_ULT:
  case IR_SLT: return (Range){-WIDE_INFINITY, -1};
  case IR_ULE:
  case IR_SLE: return (Range){-WIDE_INFINITY, 0};
  case IR_UGT:
  case IR_SGT: return (Range){1, WIDE_INFINITY};
  default: return (Range){0, WIDE_INFINITY};
  }
}

static void assume(DomainState *state, IrPredicate predicate, DomainOperand a, DomainOperand b) {
  Blocks *blocks = blocks_of(state);
  Interval left = box_operand(&blocks->box, a), right = box_operand(&blocks->box, b);
  if (!interval_assume(predicate, &left, &right)) {
    blocks_set_bottom(blocks);
    return;
  }
  if (a.var != NO_ID)
    refine(state, a.var, left);
  if (b.var != NO_ID)
    refine(state, b.var, right);
  if (a.var == NO_ID || b.var == NO_ID || blocks->box.bottom)
    return;
  // Equality can be read either way; an ordering says which.
  for (int is_unsigned = 0; is_unsigned < 2; is_unsigned++) {
    Linear x, y;
    if ((predicate > IR_NE && is_unsigned != (predicate < IR_SLT)) ||
        !read_as(blocks, a, is_unsigned, &x) || !read_as(blocks, b, is_unsigned, &y))
      continue;
    Linear gap = added(x, scaled(y, -1));
    Range allowed = allowed_gap(predicate, range_of(blocks, &gap));
    if (range_is_empty(allowed))
      blocks_set_bottom(blocks);
    else if (!range_within(range_all(), allowed))
      assume_gap(blocks, x, y, allowed);
    return;
  }
}

static DomainState *boxed(Blocks blocks) { return alloc_copy(&blocks, 1, sizeof blocks); }
static DomainState *top_octagon(void) { return boxed((Blocks){.kind = shape_octagons()}); }
static DomainState *top_polyhedron(void) { return boxed((Blocks){.kind = shape_polyhedra()}); }
static DomainState *copy(const DomainState *state) { return boxed(blocks_copy(view(state))); }

static void release(DomainState *state) {
  if (state)
    blocks_free(blocks_of(state));
  free(state);
}

static void set_bottom(DomainState *state) { blocks_set_bottom(blocks_of(state)); }
static bool is_bottom(const DomainState *state) { return view(state)->box.bottom; }

static Interval bounds(const DomainState *state, DomainVar var) {
  return box_get(&view(state)->box, var);
}

static void visit(const DomainState *state, const DomainVisitor *visitor) {
  blocks_visit(view(state), visitor);
}

static Range range(const DomainState *state, const DomainTerm *terms, uint32_t count) {
  return blocks_range(view(state), terms, count);
}

static void constrain(DomainState *state, const DomainConstraint *constraint) {
  blocks_constrain(blocks_of(state), constraint);
}

static void forget(DomainState *state, DomainVar var) {
  set(state, var, interval_top(domain_var_width(var)));
}

static void project(DomainState *state, DomainFilter *keep, void *context) {
  blocks_project(blocks_of(state), keep, context);
}

static void rename_var(DomainState *state, DomainVar from, DomainVar to) {
  blocks_rename(blocks_of(state), from, to);
}

static bool includes(const DomainState *whole, const DomainState *part) {
  return blocks_includes(view(whole), view(part));
}

static bool join(DomainState *state, const DomainState *other) {
  return blocks_join(blocks_of(state), view(other));
}

static bool widen(DomainState *state, const DomainState *next, const Thresholds *thresholds) {
  return blocks_widen(blocks_of(state), view(next), thresholds);
}

static bool narrow(DomainState *state, const DomainState *next) {
  return blocks_narrow(blocks_of(state), view(next));
}

static void meet(DomainState *state, const DomainState *other) {
  blocks_meet(blocks_of(state), view(other));
}

#define OPERATIONS                                                                                 \
  .relational = true, .copy = copy, .release = release, .set_bottom = set_bottom,                  \
  .is_bottom = is_bottom, .bounds = bounds, .range = range, .visit = visit, .set = set,            \
  .move = move, .binary = binary, .cast = cast, .assume = assume, .refine = refine,                \
  .constrain = constrain, .forget = forget, .project = project, .rename = rename_var,              \
  .includes = includes, .join = join, .widen = widen, .narrow = narrow, .meet = meet

const Domain *domain_octagons(void) {
  static const Domain OCTAGONS = {.name = "octagon", .top = top_octagon, OPERATIONS};
  return &OCTAGONS;
}

const Domain *domain_polyhedra(void) {
  static const Domain POLYHEDRA = {.name = "polyhedra", .top = top_polyhedron, OPERATIONS};
  return shape_polyhedra() ? &POLYHEDRA : NULL;
}
