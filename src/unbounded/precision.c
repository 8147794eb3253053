// Dependence between locations is computed without regard to the order of statements. It only
// steers the refinement: the abstraction is sound whatever is tracked.
#include "unbounded/precision.h"

#include "base/sort.h"
#include "base/union_find.h"
#include "unbounded/counters.h"

#define ALLOWANCE_GROWTH 4
// How many threads a loop has created rarely matters, and would multiply all other states.
#define CREATOR_DIVISOR 16
#define MAX_STRIDE 32
#define FREE_ALLOWANCE 16
#define MAX_ALLOWANCE 4096

typedef struct Cut {
  LocationId family;
  int64_t value;
} Cut;
typedef VEC(Cut) CutVec;

static LocationId location_of(const Precision *precision, IrOperand operand) {
  return operand.kind == IR_REG ? precision_of_var(precision->facts, operand.id) : NO_ID;
}

static void relate(Precision *precision, LocationId a, LocationId b) {
  if (a != NO_ID && b != NO_ID)
    union_find_unite(precision->families, a, b);
}

// With `copies`, the value itself may flow; otherwise it only decides.
static void feed(Precision *precision, LocationId to, LocationId from, bool copies) {
  if (to == NO_ID || from == NO_ID)
    return;
  lists_add(&precision->feeders, to, from);
  if (copies)
    relate(precision, to, from);
}

static void link_node(Precision *precision, const FactsNode *node) {
  LocationId dst = node->dst == NO_ID ? NO_ID : precision_of_var(precision->facts, node->dst);
  LocationId a = location_of(precision, node->a), b = location_of(precision, node->b);
  if (node->op == NODE_COMPARE || node->op == NODE_BRANCH || node->op == NODE_ASSUME)
    relate(precision, a, b);
  if (!facts_is_access(node)) {
    feed(precision, dst, a, node->op != NODE_COMPARE && node->op != NODE_SELECT);
    feed(precision, dst, b, node->op != NODE_COMPARE);
    feed(precision, dst, location_of(precision, node->c), true);
    return;
  }
  for (uint32_t i = 0; i < node->access->target_count; i++) {
    CellId cell = node->access->targets[i].cell;
    feed(precision, dst, cell, true);
    feed(precision, cell, a, true);
    feed(precision, cell, b, true);
  }
}

static void add_cuts(Precision *precision, CutVec *cuts, LocationId location, IrOperand constant) {
  if (location == NO_ID || constant.kind != IR_CONST)
    return;
  int64_t value = ir_signed(constant.value, constant.width);
  LocationId family = union_find_root(precision->families, location);
  VEC_PUSH(*cuts, (Cut){family, value - (value > INT64_MIN)});
  VEC_PUSH(*cuts, (Cut){family, value});
  VEC_PUSH(*cuts, (Cut){family, value + (value < INT64_MAX)});
}

static void add_stride(Precision *precision, LocationId location, IrOperand constant) {
  Location *family = &precision->locations[union_find_root(precision->families, location)];
  if (constant.kind == IR_CONST && constant.value <= MAX_STRIDE)
    family->stride = MAX(family->stride, (uint32_t)constant.value);
}

static int compare_cuts(const void *a, const void *b) {
  const Cut *x = a, *y = b;
  return x->family != y->family ? SORT_ORDER(x->family, y->family) : SORT_ORDER(x->value, y->value);
}

static void collect_cuts(Precision *precision) {
  CutVec cuts = {0};
  VEC_EACH (node, precision->facts->nodes) {
    if (node->op == NODE_COMPARE || node->op == NODE_BRANCH || node->op == NODE_ASSUME) {
      add_cuts(precision, &cuts, location_of(precision, node->a), node->b);
      add_cuts(precision, &cuts, location_of(precision, node->b), node->a);
      if (node->a.kind == IR_REG && node->b.kind == IR_REG && node->sub > IR_NE)
        precision->locations[union_find_root(precision->families, location_of(precision, node->a))]
            .compared = node->sub < IR_SLT ? COMPARED_UNSIGNED : COMPARED_SIGNED;
    } else if (node->op == NODE_BINARY && node->sub == IR_ADD) {
      add_stride(precision, precision_of_var(precision->facts, node->dst), node->b);
    } else if (node->op == NODE_RMW && node->sub == IR_ADD && node->access->target_count) {
      add_stride(precision, node->access->targets[0].cell, node->a);
    } else if (node->op == NODE_CAS && node->access->target_count) {
      add_cuts(precision, &cuts, node->access->targets[0].cell, node->a);
    }
  }
  for (LocationId id = 0; id < precision->location_count; id++)
    if ((precision->families[id] = union_find_root(precision->families, id)) == id)
      add_cuts(precision, &cuts, id, ir_const(0, 64));
  VEC_SORT(cuts, compare_cuts);
  for (uint32_t i = 0; i < cuts.count; i++) {
    Location *family = &precision->locations[cuts.items[i].family];
    if (!i || cuts.items[i - 1].family != cuts.items[i].family)
      family->first_cut = precision->cuts.count;
    if (!i || compare_cuts(&cuts.items[i - 1], &cuts.items[i]))
      VEC_PUSH(precision->cuts, cuts.items[i].value);
    family->end_cut = precision->cuts.count;
  }
  VEC_FREE(cuts);
}

static void mark_creating_loops(Precision *precision) {
  const Facts *facts = precision->facts;
  bool *creates = ALLOC(bool, facts->nodes.count);
  VEC_EACH (node, facts->nodes)
    if ((node->op == NODE_SPAWN || node->op == NODE_JOIN) && node->loop != NO_ID)
      creates[node->loop] = true;
  VEC_EACH (node, facts->nodes)
    if (node->op == NODE_BINARY && node->loop != NO_ID && creates[node->loop]) {
      LocationId a = location_of(precision, node->a);
      precision->locations[precision_of_var(facts, node->dst)].creates_threads = true;
      if (a != NO_ID)
        precision->locations[a].creates_threads = true;
    }
  free(creates);
}

void precision_init(Precision *precision, const Facts *facts) {
  uint32_t count = facts->cells.count + facts->vars.count;
  *precision = (Precision){.facts = facts,
                           .locations = ALLOC(Location, count),
                           .location_count = count,
                           .families = union_find_new(count)};
  VEC_EACH (node, facts->nodes)
    link_node(precision, node);
  collect_cuts(precision);
  mark_creating_loops(precision);
}

void precision_free(Precision *precision) {
  free(precision->locations);
  free(precision->families);
  lists_free(&precision->feeders);
  VEC_FREE(precision->cuts);
  intern_free(&precision->kept);
}

void precision_restart(Precision *precision) {
  for (LocationId id = 0; id < precision->location_count; id++) {
    precision->locations[id].kept = 0;
    precision->locations[id].rounded = false;
  }
  intern_free(&precision->kept);
}

static Interval round_outwards(const Precision *precision, const Location *family, Interval range) {
  int64_t most = (int64_t)(ir_mask(interval_width(range)) >> 1);
  const IntervalSpan limits[2] = {{0, most}, {-most - 1, -1}};
  for (unsigned sign = 0; sign < 2; sign++) {
    IntervalSpan span = range.half[sign], wider = limits[sign];
    for (uint32_t i = family->first_cut; i < family->end_cut; i++) {
      int64_t cut = precision->cuts.items[i];
      wider.low = cut <= span.low ? MAX(wider.low, cut) : wider.low;
      wider.high = cut >= span.high ? MIN(wider.high, cut) : wider.high;
    }
    if (span.low <= span.high)
      range.half[sign] = wider;
  }
  return range;
}

Interval precision_round(Precision *precision, LocationId id, Interval range) {
  Location *location = &precision->locations[id];
  Interval wider = round_outwards(precision, precision_family(precision, id), range);
  struct {
    Interval range;
    uint64_t location;
  } key = {range, id};
  if (interval_equal(wider, range) || intern_find(&precision->kept, &key, sizeof key) != NO_ID)
    return range;
  if (location->kept >= location->allowance / (location->creates_threads ? CREATOR_DIVISOR : 1)) {
    location->rounded = true;
    return wider;
  }
  location->kept++;
  intern_add(&precision->kept, &key, sizeof key, NULL);
  return range;
}

// Moves the pending locations and all that feed them to `found`, unless they are `seen` already.
static void add_causes(const Precision *precision, IdVec *pending, bool *seen, IdVec *found) {
  while (pending->count) {
    LocationId location = VEC_POP(*pending);
    if (location == NO_ID || seen[location])
      continue;
    seen[location] = true;
    VEC_PUSH(*found, location);
    LISTS_EACH(feeder, &precision->feeders, location)
    VEC_PUSH(*pending, feeder);
  }
}

// What the outcomes of these nodes depend on.
static IdVec causes_of(const Precision *precision, const IdVec *guesses) {
  bool *seen = ALLOC(bool, precision->location_count);
  IdVec pending = {0}, found = {0};
  VEC_EACH (guess, *guesses) {
    const FactsNode *node = &precision->facts->nodes.items[*guess];
    if (node->op == NODE_CAS || !facts_is_access(node)) {
      VarId used[4];
      for (unsigned i = facts_uses(node, used); i--;)
        VEC_PUSH(pending, precision_of_var(precision->facts, used[i]));
    } else {
      VEC_PUSH(pending, location_of(precision, node->access->index));
    }
    for (uint32_t i = 0; node->op == NODE_CAS && i < node->access->target_count; i++)
      VEC_PUSH(pending, node->access->targets[i].cell);
    add_causes(precision, &pending, seen, &found);
  }
  VEC_FREE(pending);
  free(seen);
  return found;
}

bool precision_track(Precision *precision, const IdVec *guesses) {
  IdVec causes = causes_of(precision, guesses);
  bool changed = false;
  VEC_EACH (id, causes) {
    changed |= !precision->locations[*id].tracked;
    precision->locations[*id].tracked = true;
  }
  VEC_FREE(causes);
  return changed;
}

// Adds a bound that an index is compared with, if it comes from the same cells, as the end of a
// thread's range does.
static void add_bound(const Precision *precision, LocationId bound, bool *seen, IdVec *found) {
  IdVec pending = {0};
  uint32_t first = found->count;
  VEC_PUSH(pending, bound);
  add_causes(precision, &pending, seen, found);
  bool adds_cell = false;
  for (uint32_t i = first; i < found->count; i++)
    adds_cell |= found->items[i] < precision->facts->cells.count;
  while (adds_cell && found->count > first)
    seen[VEC_POP(*found)] = false;
  VEC_FREE(pending);
}

bool precision_watch(Precision *precision, const IdVec *accesses) {
  bool *seen = ALLOC(bool, precision->location_count), changed = false;
  IdVec pending = {0}, causes = {0};
  VEC_EACH (access, *accesses)
    VEC_PUSH(pending, location_of(precision, precision->facts->nodes.items[*access].access->index));
  add_causes(precision, &pending, seen, &causes);
  VEC_EACH (node, precision->facts->nodes) {
    LocationId a = location_of(precision, node->a), b = location_of(precision, node->b);
    if (causes.count && node->op == NODE_BRANCH && a != NO_ID && b != NO_ID && seen[a] != seen[b])
      add_bound(precision, seen[a] ? b : a, seen, &causes);
  }
  VEC_EACH (id, causes) {
    Location *location = &precision->locations[*id];
    changed |= !location->watched;
    location->watched = location->tracked = true;
  }
  VEC_FREE(pending);
  VEC_FREE(causes);
  free(seen);
  return changed;
}

// Many exact values pay only if they can bridge the way to a constant in a condition.
static bool may_grow(const Precision *precision, LocationId id) {
  const Location *location = &precision->locations[id], *family = precision_family(precision, id);
  int64_t allowance = location->allowance / (location->creates_threads ? CREATOR_DIVISOR : 1);
  for (uint32_t i = family->first_cut + 1; i < family->end_cut; i++) {
    Wide gap = (Wide)precision->cuts.items[i] - precision->cuts.items[i - 1];
    if (gap > allowance / 2 && gap < MAX_ALLOWANCE)
      return location->allowance < MAX_ALLOWANCE;
  }
  return location->allowance < FREE_ALLOWANCE;
}

static bool add_predicates(Precision *precision, CellId cell) {
  Location *location = &precision->locations[cell];
  bool counts = location->rounded && !location->counter && counters_fit(precision->facts, cell);
  bool orders = !counts && !location->ordered && precision->facts->cells.items[cell].single &&
                precision_family(precision, cell)->compared != COMPARED_NEVER;
  location->counter |= counts;
  location->ordered |= orders;
  return counts || orders;
}

bool precision_sharpen(Precision *precision, const IdVec *guesses) {
  IdVec causes = causes_of(precision, guesses);
  bool adds = false, grows = false;
  VEC_EACH (id, causes)
    adds |= *id < precision->facts->cells.count && add_predicates(precision, *id);
  VEC_EACH (id, causes) {
    Location *location = &precision->locations[*id];
    if (!adds && location->rounded && may_grow(precision, *id)) {
      location->allowance = MAX(location->allowance, 1) * ALLOWANCE_GROWTH;
      location->rounded = false;
      grows = true;
    }
  }
  VEC_FREE(causes);
  return adds || grows;
}
