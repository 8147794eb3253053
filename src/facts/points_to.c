// Inclusion-based points-to analysis (Andersen, "Program analysis and specialization for the C
// programming language"). It runs on the unfolded graphs, which makes it sensitive to context.
//
// A holder is a variable, a constant address or a view: the bytes that some access reads, or
// writes, in one object. Targets flow along edges between holders, and from each written view to
// the read views that it overlaps. So fields, unions and casts need no types, and every value may
// carry a pointer, whatever its width.
#include "facts/holders.h"

#include "facts/fold.h"
#include "facts/graph.h"
#include "facts/unfold.h"

enum { CHANGES_BEFORE_WIDENING = 4, LONGEST_SPLIT_COPY = 256 };

HolderId holders_add(PointsTo *p) {
  VEC_PUSH(p->holders, (Holder){.edges = NO_ID, .uses = NO_ID});
  return p->holders.count - 1;
}

static void add_targets(PointsTo *p, HolderId id, PlaceSetId targets) {
  Holder *holder = &p->holders.items[id];
  PlaceSetId before = holder->targets;
  bool widen = holder->changes >= CHANGES_BEFORE_WIDENING;
  holder->targets = place_set_union(&p->sets, before, targets, widen);
  if (holder->targets == before)
    return;
  if (!widen &&
      place_set_get(&p->sets, before).count == place_set_get(&p->sets, holder->targets).count)
    holder->changes++;
  if (!holder->queued)
    VEC_PUSH(p->queue, id);
  holder->queued = true;
}

static void flow_along(PointsTo *p, HolderId from, FlowEdge edge) {
  PlaceSetId targets = p->holders.items[from].targets;
  if (targets != EMPTY_PLACE_SET)
    add_targets(p, edge.to, edge.by ? place_set_moved(&p->sets, targets, edge.by) : targets);
}

void holders_add_edge(PointsTo *p, HolderId from, HolderId to, PlaceSetId by) {
  if (from == NO_ID || to == NO_ID)
    return;
  FlowEdge edge = {to, by, p->holders.items[from].edges};
  p->holders.items[from].edges = p->edges.count;
  VEC_PUSH(p->edges, edge);
  flow_along(p, from, edge);
}

static void link_once(PointsTo *p, HolderId from, HolderId to) {
  if (from == NO_ID || to == NO_ID || map_get(&p->linked, map_pair(from, to)) != NO_ID)
    return;
  map_put(&p->linked, map_pair(from, to), 0);
  holders_add_edge(p, from, to, EMPTY_PLACE_SET);
}

HolderId holders_constant(PointsTo *p, ObjectId object, int64_t offset) {
  PlaceSetId targets = place_set_of(&p->sets, place_at(object, offset));
  HolderId holder = map_get(&p->constants, targets);
  if (holder == NO_ID) {
    map_put(&p->constants, targets, holder = holders_add(p));
    add_targets(p, holder, targets);
  }
  return holder;
}

HolderId holders_of(PointsTo *p, IrOperand value) {
  if (value.kind == IR_ADDRESS)
    return holders_constant(p, value.id, (int64_t)value.value);
  if (value.kind == IR_CONST && value.width >= p->facts->program->pointer_width)
    return fold_is_small(value) ? NO_ID : p->fixed;
  return value.kind == IR_REG ? value.id : NO_ID;
}

static const View *view_at(const PointsTo *p, uint32_t view) {
  return p->views.entries.items[view].bytes;
}

// The views of a large array mostly come in order, so whole runs of them lie beside a new one.
enum { VIEWS_IN_RUN = 64 };

static ViewSpan span_of(View view) {
  return (ViewSpan){view.place.first, (int64_t)view.place.last + view.size};
}

static void list_view(PointsTo *p, uint32_t id) {
  View view = *view_at(p, id);
  uint32_t list = 2 * view.place.object + view.written;
  ViewSpan span = span_of(view);
  if (p->views_of[list].count % VIEWS_IN_RUN == 0)
    VEC_PUSH(p->spans_of[list], span);
  ViewSpan *run = &VEC_LAST(p->spans_of[list]);
  *run = (ViewSpan){MIN(run->start, span.start), MAX(run->end, span.end)};
  VEC_PUSH(p->views_of[list], id);
}

// Lets what is written flow to the reads that overlap it.
static void link_view(PointsTo *p, View view, HolderId holder) {
  uint32_t list = 2 * view.place.object + !view.written;
  ViewSpan span = span_of(view);
  IdVec others = p->views_of[list];
  for (uint32_t first = 0; first < others.count; first += VIEWS_IN_RUN) {
    ViewSpan run = p->spans_of[list].items[first / VIEWS_IN_RUN];
    if (run.end <= span.start || span.end <= run.start)
      continue;
    for (uint32_t i = first; i < MIN(first + VIEWS_IN_RUN, others.count); i++) {
      const View *other = view_at(p, others.items[i]);
      HolderId partner = p->view_holders.items[others.items[i]];
      if (place_overlaps(view.place, view.size, other->place, other->size))
        holders_add_edge(p, view.written ? holder : partner, view.written ? partner : holder,
                         EMPTY_PLACE_SET);
    }
  }
}

// NO_ID if the bytes are not in the object.
static HolderId view_holder(PointsTo *p, FactsPlace place, uint32_t size, bool written) {
  const FactsObject *object = &p->facts->objects.items[place.object];
  if (object->kind == OBJECT_FUNCTION || !place_clip(&place, &size, object))
    return NO_ID;
  View view = {place, place.object <= CROWD_OBJECT ? 1 : size, written};
  bool is_new;
  uint32_t id = intern_add(&p->views, &view, sizeof view, &is_new);
  if (!is_new)
    return p->view_holders.items[id];
  HolderId holder = holders_add(p);
  VEC_PUSH(p->view_holders, holder);
  list_view(p, id);
  link_view(p, view, holder);
  return holder;
}

static HolderId whole(PointsTo *p, ObjectId object, bool written) {
  return view_holder(p, place_at(object, 0), 0, written);
}

// A write to a constant object is undefined.
static bool is_writable(const PointsTo *p, ObjectId id) {
  const FactsObject *object = &p->facts->objects.items[id];
  return object->kind != OBJECT_DATA || !p->facts->program->objects.items[object->source].constant;
}

// The view that a use has of one place, or NO_ID if it has none.
static HolderId view_for(PointsTo *p, Use use, bool written, FactsPlace place) {
  const FactsObject *object = &p->facts->objects.items[place.object];
  if (written && !is_writable(p, place.object))
    return NO_ID;
  if (use.kind != USE_EXTERN)
    return view_holder(p, place_moved(place, place_at(0, use.offset)), use.size, written);
  bool too_small = object->size && object->size < p->facts->program->pointer_width / 8;
  return too_small || object->kind == OBJECT_THREAD ? NO_ID : whole(p, place.object, written);
}

// One holder for a use's views of all the places in a set. Many addresses have the same set, so
// this takes far fewer edges than linking each access to each view.
static HolderId bundle_for(PointsTo *p, Use use, bool written, PlaceSetId set) {
  PlaceSet places = place_set_get(&p->sets, set);
  uint32_t key[] = {set, use.offset, use.size, 2U * (use.kind == USE_EXTERN) + written};
  bool is_new;
  uint32_t id = intern_add(&p->bundles, key, sizeof key, &is_new);
  if (!is_new)
    return p->bundle_holders.items[id];
  HolderId bundle = places.count == 1 ? view_for(p, use, written, places.items[0]) : holders_add(p);
  for (uint32_t i = 0; places.count > 1 && i < places.count; i++) {
    HolderId view = view_for(p, use, written, places.items[i]);
    holders_add_edge(p, written ? bundle : view, written ? view : bundle, EMPTY_PLACE_SET);
  }
  VEC_PUSH(p->bundle_holders, bundle);
  return bundle;
}

static void apply_use(PointsTo *p, uint32_t id, PlaceSetId set) {
  Use use = p->uses.items[id];
  if (use.kind != USE_WRITE)
    holders_add_edge(p, bundle_for(p, use, false, set), use.value, EMPTY_PLACE_SET);
  HolderId bundle = use.kind == USE_READ ? NO_ID : bundle_for(p, use, true, set);
  holders_add_edge(p, use.value, bundle, EMPTY_PLACE_SET);
  if (use.kind == USE_EXTERN)
    link_once(p, holders_constant(p, OUTSIDE_OBJECT, 0), bundle);
}

static void add_use(PointsTo *p, IrOperand address, Use use) {
  HolderId holder = use.value == NO_ID ? NO_ID : holders_of(p, address);
  if (holder == NO_ID)
    return;
  use.next = p->holders.items[holder].uses;
  p->holders.items[holder].uses = p->uses.count;
  VEC_PUSH(p->uses, use);
}

uint32_t points_to_access_size(const FactsNode *node) {
  if (facts_is_scalar(node))
    return node->width / 8U;
  if (graph_names_lock(node) || node->op == NODE_JOIN)
    return 1;
  return node->b.kind == IR_CONST && node->b.value < PLACE_FAR ? (uint32_t)node->b.value : 0;
}

// A string cannot hold the bytes of a pointer, and any other message may hold some of them.
bool points_to_sends(const FactsNode *node) {
  return node->op == NODE_SCAN && node->inst->op == IR_SCAN && node->inst->c.kind != IR_ABSENT;
}

bool holders_is_from_outside(const FactsNode *havoc) {
  return (havoc->inst->op == IR_EXTERN || havoc->inst->op == IR_CALL) &&
         havoc->c.kind == IR_ADDRESS && havoc->c.id == OUTSIDE_OBJECT;
}

static void constrain_clobber(PointsTo *p, const FactsNode *node) {
  uint32_t size = points_to_access_size(node);
  if (node->inst->flags & IR_POINTER)
    add_use(p, node->c, (Use){USE_WRITE, 0, size, holders_constant(p, OUTSIDE_OBJECT, 0), 0});
  if (node->inst->flags & IR_PARTLY)
    add_use(p, node->c, (Use){USE_WRITE, 0, size, p->messages, 0});
  else if (node->inst->op == IR_CLOBBER && node->inst->sub != IR_SOURCE_UNINITIALISED)
    add_use(p, node->c, (Use){USE_WRITE, 0, size, p->parsed, 0});
}

// Code without a body may return a pointer that it was given in an earlier call.
static void constrain_havoc(PointsTo *p, const FactsNode *node) {
  holders_add_edge(p, holders_of(p, node->c), node->dst, EMPTY_PLACE_SET);
  if (holders_is_from_outside(node) && node->inst->flags & IR_POINTER)
    holders_add_edge(p, p->given, node->dst, EMPTY_PLACE_SET);
}

static void constrain_copy(PointsTo *p, const FactsNode *node) {
  uint32_t size = points_to_access_size(node), word = p->facts->program->pointer_width / 8;
  uint32_t step = size && size <= LONGEST_SPLIT_COPY ? word : size, offset = 0;
  do {
    Use use = {USE_READ, offset, MIN(step, size - offset), holders_add(p), 0};
    add_use(p, node->a, use);
    use.kind = USE_WRITE;
    add_use(p, node->c, use);
    offset += step;
  } while (offset < size);
}

static PlaceSetId distance(PointsTo *p, uint64_t bits, unsigned width) {
  return place_set_of(&p->sets, place_at(0, ir_signed(bits & ir_mask(width), width)));
}

// How far `value op other` may lie from `value`.
static PlaceSetId binary_distance(PointsTo *p, unsigned op, IrOperand other) {
  if (other.kind != IR_CONST || op > IR_SUB)
    return p->anywhere;
  return distance(p, op == IR_ADD ? other.value : 0 - other.value, other.width);
}

static PlaceSetId index_distance(PointsTo *p, const FactsNode *node) {
  if (node->b.kind == IR_CONST)
    return distance(p, node->b.value * node->c.value, node->width);
  int64_t scale = ir_signed(node->c.value, node->c.width);
  return place_set_of(&p->sets, node->id ? place_elements(scale, node->id)
                                         : place_anywhere(0, (uint64_t)scale));
}

static void constrain_update(PointsTo *p, const FactsNode *node) {
  uint32_t size = node->width / 8U;
  HolderId stored = holders_of(p, node->op == NODE_CAS ? node->b : node->a);
  if (node->op == NODE_RMW && node->sub != IR_SECOND) {
    HolderId operand = stored;
    stored = holders_add(p);
    holders_add_edge(p, operand, stored, p->anywhere);
    holders_add_edge(p, node->dst, stored, binary_distance(p, node->sub, node->a));
  }
  add_use(p, node->c, (Use){USE_READ, 0, size, node->dst, 0});
  add_use(p, node->c, (Use){USE_WRITE, 0, size, stored, 0});
}

static void constrain(PointsTo *p, const FactsNode *node) {
  HolderId dst = node->dst;
  uint32_t size = node->width / 8U;
  switch (node->op) {
  case NODE_ASSIGN:
  case NODE_CAST: holders_add_edge(p, holders_of(p, node->a), dst, EMPTY_PLACE_SET); break;
  case NODE_SELECT:
    holders_add_edge(p, holders_of(p, node->b), dst, EMPTY_PLACE_SET);
    holders_add_edge(p, holders_of(p, node->c), dst, EMPTY_PLACE_SET);
    break;
  case NODE_HAVOC: constrain_havoc(p, node); break;
  case NODE_BINARY:
    holders_add_edge(p, holders_of(p, node->a), dst, binary_distance(p, node->sub, node->b));
    holders_add_edge(p, holders_of(p, node->b), dst,
                     node->sub == IR_ADD ? binary_distance(p, IR_ADD, node->a) : p->anywhere);
    break;
  case RAW_INDEX:
    holders_add_edge(p, holders_of(p, node->a), dst, index_distance(p, node));
    // `(char *)0 + n` is an old way to turn a number back into a pointer.
    if (node->a.kind == IR_CONST)
      holders_add_edge(p, holders_of(p, node->b), dst, p->anywhere);
    break;
  case RAW_INSTANCE:
    holders_add_edge(p, holders_constant(p, node->id, 0), dst, EMPTY_PLACE_SET);
    break;
  case NODE_LOAD: add_use(p, node->c, (Use){USE_READ, 0, size, dst, 0}); break;
  case NODE_STORE: add_use(p, node->c, (Use){USE_WRITE, 0, size, holders_of(p, node->a), 0}); break;
  case NODE_RMW:
  case NODE_CAS: constrain_update(p, node); break;
  case RAW_COPY: constrain_copy(p, node); break;
  case NODE_CLOBBER: constrain_clobber(p, node); break;
  case NODE_SCAN:
    if (points_to_sends(node))
      add_use(p, node->c, (Use){USE_READ, 0, points_to_access_size(node), p->messages, 0});
    break;
  case RAW_EXTERN:
    holders_add_edge(p, node->c.id, node->c.id, p->anywhere);
    holders_add_edge(p, node->c.id, p->given, EMPTY_PLACE_SET);
    add_use(p, node->c, (Use){USE_EXTERN, 0, 0, node->c.id, 0});
    break;
  default: break;
  }
}

static void constrain_initial_contents(PointsTo *p) {
  const IrProgram *program = p->facts->program;
  HolderId outside = holders_constant(p, OUTSIDE_OBJECT, 0);
  link_once(p, outside, whole(p, OUTSIDE_OBJECT, true));
  // Code without a body may send and receive too.
  link_once(p, p->messages, whole(p, OUTSIDE_OBJECT, true));
  link_once(p, whole(p, OUTSIDE_OBJECT, false), p->messages);
  for (ObjectId id = 0; id < p->facts->objects.count; id++) {
    const FactsObject *object = &p->facts->objects.items[id];
    if (object->kind != OBJECT_DATA)
      continue;
    const IrObject *source = &program->objects.items[object->source];
    if (source->external)
      link_once(p, outside, whole(p, id, true));
    VEC_EACH (pointer, source->pointers) {
      ObjectId target = unfold_static_object(program, pointer->value);
      HolderId value = holders_constant(p, target, (int64_t)pointer->value.value);
      FactsPlace place = place_at(id, (int64_t)pointer->offset);
      link_once(p, value, view_holder(p, place, program->pointer_width / 8, true));
    }
  }
}

static void propagate(PointsTo *p, HolderId id) {
  Holder holder = p->holders.items[id];
  p->holders.items[id].queued = false;
  for (uint32_t edge = holder.edges; edge != NO_ID; edge = p->edges.items[edge].next)
    flow_along(p, id, p->edges.items[edge]);
  if (holder.uses != NO_ID && !holder.waiting)
    VEC_PUSH(p->waiting, id);
  p->holders.items[id].waiting = holder.uses != NO_ID;
}

static void drain(PointsTo *p, Budget *budget) {
  IdVec round = {0};
  while (p->queue.count && budget->state == BUDGET_LEFT) {
    IdVec spare = round;
    round = p->queue;
    p->queue = spare;
    p->queue.count = 0;
    for (uint32_t i = 0; i < round.count && !budget_tick(budget); i++)
      propagate(p, round.items[i]);
  }
  VEC_FREE(round);
}

// Uses are applied only when the edges have nothing more to carry, which spares them most of the
// sets that an address has on the way.
static bool solve(PointsTo *p, Budget *budget) {
  for (uint32_t crowded = 0; p->queue.count && !budget_spent(budget);) {
    drain(p, budget);
    while (p->waiting.count && !budget_tick(budget)) {
      Holder *address = &p->holders.items[VEC_POP(p->waiting)];
      PlaceSetId set = address->targets;
      address->waiting = false;
      for (uint32_t use = address->uses; use != NO_ID; use = p->uses.items[use].next)
        apply_use(p, use, set);
    }
    for (; crowded < p->sets.crowded.count; crowded++) {
      ObjectId member = p->sets.crowded.items[crowded];
      link_once(p, whole(p, member, false), whole(p, CROWD_OBJECT, false));
      if (is_writable(p, member))
        link_once(p, whole(p, CROWD_OBJECT, true), whole(p, member, true));
    }
  }
  return budget->state == BUDGET_LEFT;
}

static void let_targets_escape(PointsTo *p, HolderId holder, IdVec *work) {
  PlaceSet targets = place_set_get(&p->sets, p->holders.items[holder].targets);
  for (uint32_t i = 0; i < targets.count; i++) {
    FactsObject *object = &p->facts->objects.items[targets.items[i].object];
    if (!object->escapes)
      VEC_PUSH(*work, targets.items[i].object);
    object->escapes = true;
  }
}

// An object escapes if memory that other threads can name or that escapes may point to it, which
// includes messages, or if its address may come back from outside or as a number.
static void find_escapes(PointsTo *p) {
  Facts *facts = p->facts;
  IdVec work = {0};
  for (ObjectId id = 0; id < facts->objects.count; id++) {
    FactsObject *object = &facts->objects.items[id];
    object->escapes |= object->owner == NO_ID || object->crowded;
    if (object->escapes)
      VEC_PUSH(work, id);
  }
  if (p->holders.items[p->given].edges != NO_ID)
    let_targets_escape(p, p->given, &work);
  if (p->exposed != NO_ID)
    let_targets_escape(p, p->exposed, &work);
  while (work.count) {
    IdVec views = p->views_of[2 * VEC_POP(work) + 1];
    VEC_EACH (view, views)
      let_targets_escape(p, p->view_holders.items[*view], &work);
  }
  VEC_FREE(work);
}

PointsTo *points_to_solve(Facts *facts, Budget *budget) {
  PointsTo *p = ALLOC(PointsTo, 1);
  p->facts = facts;
  p->var_count = facts->vars.count;
  p->views_of = ALLOC(IdVec, 2 * (size_t)facts->objects.count);
  p->spans_of = ALLOC(ViewSpans, 2 * (size_t)facts->objects.count);
  place_sets_init(&p->sets, facts);
  p->anywhere = place_set_of(&p->sets, place_anywhere(0, 1));
  while (p->holders.count < p->var_count)
    holders_add(p);
  p->messages = holders_add(p);
  p->given = holders_add(p);
  p->fixed = holders_add(p);
  p->parsed = holders_add(p);
  p->dissected = holders_add(p);
  p->exposed = NO_ID;
  constrain_initial_contents(p);
  VEC_EACH (node, facts->nodes) {
    constrain(p, node);
  }
  bool solved = solve(p, budget);
  while (solved && holders_follow_numbers(p))
    solved = solve(p, budget);
  if (solved)
    find_escapes(p);
  for (uint32_t i = 0; i < 2 * facts->objects.count; i++) {
    VEC_FREE(p->views_of[i]);
    VEC_FREE(p->spans_of[i]);
  }
  free(p->views_of);
  free(p->spans_of);
  VEC_FREE(p->edges);
  VEC_FREE(p->uses);
  VEC_FREE(p->view_holders);
  VEC_FREE(p->bundle_holders);
  VEC_FREE(p->queue);
  VEC_FREE(p->waiting);
  intern_free(&p->bundles);
  map_free(&p->linked);
  map_free(&p->constants);
  intern_free(&p->views);
  if (solved)
    return p;
  points_to_free(p);
  return NULL;
}

void points_to_free(PointsTo *solution) {
  if (!solution)
    return;
  place_sets_free(&solution->sets);
  VEC_FREE(solution->holders);
  free(solution);
}

PlaceSet points_to_targets(PointsTo *solution, IrOperand value) {
  PlaceSetId set = EMPTY_PLACE_SET;
  if (value.kind == IR_ADDRESS)
    set = place_set_of(&solution->sets, place_at(value.id, (int64_t)value.value));
  else if (value.kind == IR_REG && value.id < solution->var_count)
    set = solution->holders.items[value.id].targets;
  return place_set_get(&solution->sets, set);
}

static bool may_hold(const PointsTo *p, HolderId holder, ObjectId object) {
  PlaceSet targets = place_set_get(&p->sets, p->holders.items[holder].targets);
  for (uint32_t i = 0; i < targets.count; i++)
    if (targets.items[i].object == object || targets.items[i].object == CROWD_OBJECT)
      return true;
  return false;
}

bool points_to_may_be_sent(const PointsTo *solution, ObjectId object) {
  return may_hold(solution, solution->messages, object);
}

bool points_to_may_be_rebuilt(const PointsTo *solution, ObjectId object) {
  return may_hold(solution, solution->dissected, object);
}
