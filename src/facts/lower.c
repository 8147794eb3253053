// Replaces each raw node by a short sequence of plain ones.
//
// A pointer becomes a made-up number. Moving it and testing it for equality work on that number as
// on the real one. Any other use would expose the layout of memory, so it gives any value.
#include "facts/lower.h"

#include "facts/cells.h"
#include "facts/fold.h"
#include "facts/graph.h"

enum { LONGEST_EXPANSION = 64 };

typedef struct Lowerer {
  Facts *facts;
  PointsTo *points_to;
  Map locks;      // from an object and an offset
  Map exact_cell; // likewise, for cells with one offset
  const FactsAccess **cell_accesses;
  bool *contended;   // the cells that a thread may write while another uses their object
  FactsNode raw;     // being replaced
  NodeId slot, last; // its id, and the last node of its replacement so far, or NO_ID
} Lowerer;

static const IrOperand absent = {0};

static FactsNode like_raw(const Lowerer *l, unsigned op) {
  return graph_node(op, l->raw.thread, l->raw.inst);
}

static void put(Lowerer *l, FactsNode node) {
  node.next[0] = l->raw.next[0];
  node.next[1] = node.op == NODE_BRANCH || node.op == NODE_CHOICE || node.op == NODE_TRYLOCK
                     ? l->raw.next[1]
                     : NO_ID;
  node.loop_end = l->last == NO_ID ? l->raw.loop_end : NO_ID;
  if (l->last == NO_ID)
    l->facts->nodes.items[l->last = l->slot] = node;
  else
    l->last = graph_insert(l->facts, l->last, 0, node);
}

static IrOperand put_computed(Lowerer *l, FactsNode node, unsigned width) {
  node.dst = graph_add_var(l->facts, node.thread, width);
  node.width = (uint8_t)width;
  put(l, node);
  return ir_reg(node.dst, width);
}

static FactsNode havoc(const Lowerer *l) {
  FactsNode node = like_raw(l, NODE_HAVOC);
  node.dst = l->raw.dst;
  node.width = l->raw.width;
  return node;
}

static FactsNode some_address(const Lowerer *l) {
  FactsNode node = havoc(l);
  unsigned width = l->facts->program->pointer_width;
  node.a = ir_const(FOLD_NULL_PAGE, width);
  node.b = ir_const(ir_mask(width - 1) - ir_mask(24), width);
  return node;
}

static IrOperand number(Lowerer *l, IrOperand value) {
  IrOperand result = cells_number(l->facts, value);
  if (value.kind == IR_ADDRESS && result.kind == IR_ABSENT)
    return put_computed(l, some_address(l), value.width);
  return result;
}

static void put_numeric(Lowerer *l, FactsNode node) {
  node.a = number(l, node.a);
  node.b = number(l, node.b);
  node.c = number(l, node.c);
  put(l, node);
}

// Whether the value may be a made-up number. A narrower one is arbitrary already.
static bool is_made_up(const Lowerer *l, IrOperand value) {
  if (value.width < l->facts->program->pointer_width)
    return false;
  PlaceSet targets = points_to_targets(l->points_to, value);
  return targets.count && targets.items[targets.count - 1].object != OUTSIDE_OBJECT;
}

static bool test_exposes_layout(const Lowerer *l, IrPredicate predicate, IrOperand a, IrOperand b) {
  if (!is_made_up(l, a) && !is_made_up(l, b))
    return false;
  if (fold_is_small(a) || fold_is_small(b))
    return predicate >= IR_SLT;
  return predicate > IR_NE || !is_made_up(l, a) || !is_made_up(l, b);
}

static bool binary_exposes_layout(const Lowerer *l, unsigned op, IrOperand a, IrOperand b) {
  bool left = is_made_up(l, a), right = is_made_up(l, b);
  return op == IR_ADD ? left && right : op == IR_SUB ? right : left || right;
}

static void lower_test(Lowerer *l) {
  FactsNode node = l->raw;
  if (!test_exposes_layout(l, node.sub, node.a, node.b))
    put_numeric(l, node);
  else if (node.op == NODE_COMPARE)
    put(l, havoc(l));
  else
    put(l, like_raw(l, node.op == NODE_BRANCH ? NODE_CHOICE : NODE_SKIP));
}

static void lower_index(Lowerer *l) {
  FactsNode node = like_raw(l, NODE_BINARY);
  if (is_made_up(l, l->raw.b)) {
    put(l, havoc(l));
    return;
  }
  node.sub = IR_MUL;
  node.a = l->raw.b;
  node.b = l->raw.c;
  IrOperand distance = fold_node(&node);
  node.b = distance.kind == IR_ABSENT ? put_computed(l, node, l->raw.width) : distance;
  node.a = l->raw.a;
  node.sub = IR_ADD;
  node.dst = l->raw.dst;
  node.width = l->raw.width;
  put_numeric(l, node);
}

// The marker stays, without a dst, until lower_private_cells has seen it.
static void lower_instance(Lowerer *l) {
  FactsNode marker = l->raw, node = some_address(l);
  marker.dst = NO_ID;
  put(l, marker);
  uint64_t address = l->facts->objects.items[marker.id].address;
  if (address) {
    node.op = NODE_ASSIGN;
    node.a = ir_const(address, node.a.width);
    node.b = absent;
  }
  if (node.dst != NO_ID)
    put(l, node);
}

static void lower_access(Lowerer *l) {
  FactsNode node = l->raw;
  node.c = absent;
  if (node.op == NODE_LOAD || node.op >= NODE_CLOBBER)
    node.b = absent;
  if (node.op == NODE_RMW && node.sub != IR_SECOND &&
      binary_exposes_layout(l, node.sub, ir_reg(node.dst, node.width), node.a)) {
    node.sub = IR_SECOND;
    node.a = put_computed(l, like_raw(l, NODE_HAVOC), node.width);
  }
  put_numeric(l, node);
}

// An access to just this cell, for a part of a range whose races another node stands for.
static const FactsAccess *cell_access(Lowerer *l, CellId cell) {
  if (l->cell_accesses[cell])
    return l->cell_accesses[cell];
  Arena *arena = &l->facts->arena;
  const FactsCell *source = &l->facts->cells.items[cell];
  FactsTarget target = {cell, INT64_MIN, INT64_MAX};
  FactsAccess access = {.targets = arena_copy(arena, &target, 1, sizeof target),
                        .target_count = 1,
                        .places = arena_copy(arena, &source->place, 1, sizeof source->place),
                        .place_count = 1,
                        .size = source->width / 8U};
  return l->cell_accesses[cell] = arena_copy(arena, &access, 1, sizeof access);
}

// The place that a copy takes a cell's value from; false if that is not known.
static bool find_source(const Lowerer *l, const FactsCell *cell, FactsPlace *source) {
  PlaceSet from = points_to_targets(l->points_to, l->raw.a);
  if (from.count != 1 || from.items[0].stride)
    return false;
  *source = place_at(from.items[0].object, (int64_t)from.items[0].first + cell->place.first -
                                               l->raw.access->places[0].first);
  return true;
}

// Whether a range moves a cell in one step. It does if the cell fits in a word and is aligned at
// both ends (see ir/inst.h).
static bool moves_whole(const Lowerer *l, const FactsCell *cell) {
  FactsPlace source = cell->place;
  if (cell->width > l->facts->program->pointer_width ||
      (l->raw.op == RAW_COPY && !find_source(l, cell, &source)))
    return false;
  return !((uint32_t)(cell->place.first | source.first) % (cell->width / 8U)) &&
         !(cell->place.stride % (cell->width / 8U));
}

// Whether a load just before the cell's store sees all that the copy may read. It does not if
// another thread may change the source between the halves of the cell. Nor does it for a cell that
// shares a word, which is read together with its neighbours, if their stores may be watched.
static bool reads_at_once(const Lowerer *l, const FactsCell *cell, CellId source) {
  return !l->contended[source] ||
         (moves_whole(l, cell) &&
          (!l->raw.access->races || cell->width == l->facts->program->pointer_width));
}

// What a copy puts in a cell that it covers; absent if that may be anything.
static IrOperand copied_value(Lowerer *l, const FactsCell *cell) {
  FactsPlace from;
  if (!find_source(l, cell, &from))
    return absent;
  const FactsObject *object = &l->facts->objects.items[from.object];
  if (object->kind == OBJECT_DATA && l->facts->program->objects.items[object->source].constant)
    return fold_initial(l->facts, from.object, from.first, cell->width);
  CellId source = map_get(&l->exact_cell, map_pair(from.object, (uint32_t)from.first));
  if (source == NO_ID || l->facts->cells.items[source].width != cell->width ||
      !reads_at_once(l, cell, source))
    return absent;
  FactsNode load = like_raw(l, NODE_LOAD);
  load.access = cell_access(l, source);
  return put_computed(l, load, cell->width);
}

// Whether a range writes this cell with a store of its own, after `earlier` others.
static bool gets_store(const Lowerer *l, const FactsCell *cell, uint32_t earlier) {
  // A fill stores the same everywhere, so one weak store will do for a summary.
  bool is_fill = cells_fill_value(&l->raw, cell->width).kind == IR_CONST;
  return cells_covered(&l->raw, cell) &&
         (is_fill || (!cell->place.stride && earlier < LONGEST_EXPANSION));
}

static bool may_copy_within_object(const Lowerer *l) {
  PlaceSet from = l->raw.op == RAW_COPY ? points_to_targets(l->points_to, l->raw.a) : (PlaceSet){0};
  for (uint32_t i = 0; i < from.count && l->raw.access->place_count; i++)
    if (from.items[i].object == l->raw.access->places[0].object)
      return true;
  return false;
}

// Another thread may see how far a range has got. Stores in order of address show that correctly,
// unless the range may run backwards or leaves a single cell to the clobber before them.
static bool may_expand(const Lowerer *l) {
  const FactsAccess *access = l->raw.access;
  for (uint32_t i = 0; access->races && i < access->target_count; i++) {
    const FactsCell *cell = &l->facts->cells.items[access->targets[i].cell];
    if (cell->single && !gets_store(l, cell, i))
      return false;
  }
  return !access->races || !may_copy_within_object(l);
}

static FactsNode range_store(Lowerer *l, CellId id) {
  const FactsCell *cell = &l->facts->cells.items[id];
  FactsNode store = like_raw(l, NODE_STORE);
  store.width = cell->width;
  store.access = cell_access(l, id);
  store.a = l->raw.op == RAW_COPY ? copied_value(l, cell) : cells_fill_value(&l->raw, cell->width);
  return store;
}

// Other threads may see a cell that is written in pieces hold anything on the way.
static void put_store(Lowerer *l, FactsNode store) {
  if (l->raw.access->races &&
      !moves_whole(l, &l->facts->cells.items[store.access->targets[0].cell])) {
    FactsNode pieces = like_raw(l, NODE_CLOBBER);
    pieces.access = store.access;
    put(l, pieces);
  }
  put_numeric(l, store);
}

// A range at a known place writes the cells that it covers one by one. A clobber takes care of its
// other cells, and stands for it in races. A copy within one object first reads all that it copies.
static void lower_range(Lowerer *l) {
  const FactsAccess *access = l->raw.access;
  FactsAccess *rest = arena_copy(&l->facts->arena, access, 1, sizeof *access);
  FactsTarget *others = ARENA_NEW(&l->facts->arena, FactsTarget, access->target_count + 1);
  rest->targets = others;
  rest->target_count = 0;
  FactsNode clobber = like_raw(l, NODE_CLOBBER);
  clobber.access = rest;
  put(l, clobber);
  bool expands = may_expand(l), reads_first = may_copy_within_object(l);
  IdVec stored = {0};
  // What is read after a free is undefined, so a free changes no value.
  for (uint32_t i = 0; l->raw.op != RAW_FREE && i < access->target_count; i++) {
    CellId id = access->targets[i].cell;
    const FactsCell *cell = &l->facts->cells.items[id];
    if (!expands || !gets_store(l, cell, i - rest->target_count))
      others[rest->target_count++] = access->targets[i];
    else if (cell->place.stride) // it may lie before the others, and loses nothing by being first
      put_store(l, range_store(l, id));
    else
      VEC_PUSH(stored, id);
  }
  VEC(FactsNode) postponed = {0};
  VEC_EACH (id, stored) {
    FactsNode store = range_store(l, *id);
    if (reads_first)
      VEC_PUSH(postponed, store);
    else
      put_store(l, store);
  }
  VEC_FREE(stored);
  VEC_EACH (store, postponed) {
    put_store(l, *store);
  }
  VEC_FREE(postponed);
}

static LockId lock_at(Lowerer *l, const FactsAccess *access) {
  Facts *facts = l->facts;
  if (!place_is_one_location(facts, access))
    return NO_ID;
  FactsPlace place = access->places[0];
  uint64_t key = map_pair(place.object, (uint32_t)place.first);
  if (map_get(&l->locks, key) == NO_ID) {
    Text name = {0};
    facts_name_lock(&name, facts, place);
    map_put(&l->locks, key, facts->locks.count);
    VEC_PUSH(facts->locks,
             (FactsLock){text_finish(&name, &facts->arena), place.object, place.first});
  }
  return map_get(&l->locks, key);
}

static ThreadId single_joined_thread(const Facts *facts, const FactsNode *join) {
  ThreadId thread = graph_joined_thread(facts, join);
  return thread == NO_ID || facts->threads.items[thread].many ? NO_ID : thread;
}

// A pointer that has no target is null, uninitialised or made from a number. Writing through it is
// undefined, but programs that do so usually mean some object, and it might be any. Near null it
// does nothing, so that what follows is still analysed.
static bool refuse_wild_write(Lowerer *l) {
  IrOperand address = l->raw.c;
  if (!graph_may_write(&l->raw) || l->raw.op >= RAW_FREE || address.kind != IR_REG ||
      points_to_targets(l->points_to, address).count)
    return false;
  FactsNode node = like_raw(l, NODE_BRANCH);
  node.sub = IR_ULT;
  node.a = address;
  node.b = ir_const(FOLD_NULL_PAGE, address.width);
  FactsNode stop = like_raw(l, NODE_UNSUPPORTED);
  stop.inst = graph_excuse(l->facts, stop.inst,
                           "a write through a pointer that is uninitialised or made from a number");
  l->raw.next[1] = graph_add(l->facts, stop);
  put(l, node);
  return true;
}

static void lower_node(Lowerer *l) {
  FactsNode node = l->raw;
  switch (node.op) {
  case NODE_BINARY:
    put_numeric(l, binary_exposes_layout(l, node.sub, node.a, node.b) ? havoc(l) : node);
    break;
  case NODE_CAST:
    put_numeric(l, node.width < l->facts->program->pointer_width && is_made_up(l, node.a) ? havoc(l)
                                                                                          : node);
    break;
  case NODE_ASSIGN:
  case NODE_SELECT: put_numeric(l, node); break;
  case NODE_COMPARE:
  case NODE_ASSUME:
  case NODE_BRANCH: lower_test(l); break;
  case NODE_LOAD:
  case NODE_STORE:
  case NODE_RMW:
  case NODE_CAS:
  case NODE_SCAN: lower_access(l); break;
  case NODE_CLOBBER:
  case RAW_COPY:
  case RAW_FILL:
  case RAW_FREE:
  case RAW_EXTERN: lower_range(l); break;
  case RAW_INDEX: lower_index(l); break;
  case RAW_INSTANCE: lower_instance(l); break;
  case RAW_HOLDS: put(l, like_raw(l, NODE_CHOICE)); break;
  case RAW_CALLEE: put(l, like_raw(l, NODE_SKIP)); break;
  default:
    if (node.access)
      node.id =
          node.op == NODE_JOIN ? single_joined_thread(l->facts, &node) : lock_at(l, node.access);
    node.c = absent;
    put(l, node);
  }
}

static bool *find_contended(const Facts *facts) {
  bool *contended = ALLOC(bool, facts->cells.count + 1);
  VEC_EACH (node, facts->nodes)
    for (uint32_t i = 0; graph_may_write(node) && i < node->access->target_count; i++)
      contended[node->access->targets[i].cell] |= node->access->races;
  return contended;
}

void lower_graph(Facts *facts, PointsTo *points_to) {
  Lowerer l = {.facts = facts,
               .points_to = points_to,
               .contended = find_contended(facts),
               .cell_accesses = ALLOC(const FactsAccess *, facts->cells.count + 1)};
  for (CellId id = 0; id < facts->cells.count; id++) {
    FactsPlace place = facts->cells.items[id].place;
    if (!place.stride)
      map_put(&l.exact_cell, map_pair(place.object, (uint32_t)place.first), id);
  }
  for (NodeId id = 0, count = facts->nodes.count; id < count; id++) {
    l.raw = facts->nodes.items[id];
    l.slot = id;
    l.last = NO_ID;
    if (!refuse_wild_write(&l))
      lower_node(&l);
  }
  map_free(&l.locks);
  map_free(&l.exact_cell);
  free((void *)l.cell_accesses);
  free(l.contended);
}
