// Makes cells of the shapes that loads and stores have in each object.
//
// An access to a small array has one shape for each element, and one to a large array a single
// shape with a stride. Shapes that overlap form a group. A group whose members agree on width and
// alignment becomes a cell. Any other gets no cell, so loads from it give any value.
#include "facts/cells.h"

#include "base/sort.h"
#include "facts/fold.h"
#include "facts/graph.h"

enum {
  LONGEST_SPLIT_ARRAY = 64,
  LONGEST_SPLIT_COPY = 256,
  LONGEST_INITIAL_SCAN = 1 << 16,
  FIRST_ADDRESS = 0x10350000,
  ROOM_FOR_UNKNOWN_SIZE = 1 << 20,
};

typedef struct Shape {
  FactsPlace place;
  uint32_t size;
} Shape;

typedef struct Group {
  Shape shape; // one that has all the members
  bool mixed;
} Group;

typedef VEC(Group) Groups;
typedef VEC(FactsTarget) Targets;

typedef struct Made {
  FactsAccess *access;
  bool scalar, has_cells, internal;
} Made;

typedef struct Contention {
  ThreadId user;
  bool touched, shared, written;
} Contention;

typedef struct Divider {
  Facts *facts;
  Intern shapes;
  Groups *groups;     // of each object
  CellId *first_cell; // of each object, and one more; single offsets come first, in order
  Intern accesses;    // by their places
  VEC(Made) made;
} Divider;

static void settle_objects(Facts *facts) {
  VEC_EACH (node, facts->nodes) {
    if (node->op != RAW_INSTANCE)
      continue;
    FactsObject *object = &facts->objects.items[node->id];
    bool in_loop = node->loop != NO_ID || node->loop_end != NO_ID;
    if (object->kind == OBJECT_THREAD)
      object->single |= !facts->threads.items[object->source].many;
    else if (facts->program->objects.items[object->source].storage == IR_HEAP)
      object->several |= in_loop && !object->single;
    object->single |= node->once && object->kind == OBJECT_DATA;
  }
  uint64_t next = FIRST_ADDRESS, end = ir_mask(facts->program->pointer_width - 1);
  VEC_EACH (object, facts->objects) {
    uint64_t room = object->size ? object->size : ROOM_FOR_UNKNOWN_SIZE;
    if (!object->single || (!object->size && object->owner != NO_ID) || room > (end - next) / 2)
      continue;
    object->address = next;
    next = (next + room + 127) & ~UINT64_C(63);
  }
}

IrOperand cells_number(const Facts *facts, IrOperand address) {
  if (address.kind != IR_ADDRESS)
    return address;
  uint64_t base = facts->objects.items[address.id].address;
  return base ? ir_const(base + address.value, address.width) : (IrOperand){0};
}

static bool has_address(const FactsNode *node) {
  return facts_is_access(node) || graph_names_lock(node) || node->op == NODE_JOIN ||
         (node->op >= RAW_COPY && node->op <= RAW_EXTERN);
}

static bool may_touch(const Facts *facts, const FactsNode *node, const FactsObject *object) {
  if (object->kind == OBJECT_THREAD)
    return node->op == NODE_JOIN || facts_is_scalar(node);
  if (object->kind != OBJECT_DATA)
    return object->kind != OBJECT_FUNCTION;
  const IrObject *source = &facts->program->objects.items[object->source];
  if (node->op == RAW_FREE)
    return source->storage == IR_HEAP;
  return node->op != NODE_JOIN && !(source->constant && graph_may_write(node));
}

// Finds the bytes that a node may touch. An address that points to nothing is a number, and the
// memory there is not the program's.
static FactsAccess *find_places(Facts *facts, const FactsNode *node, PlaceSet targets) {
  FactsAccess *access = ARENA_NEW(&facts->arena, FactsAccess, 1);
  FactsPlace *places = ARENA_NEW(&facts->arena, FactsPlace, targets.count + 1);
  FactsPlace outside = place_at(OUTSIDE_OBJECT, 0);
  if (!targets.count && node->op != RAW_EXTERN && node->op != RAW_FREE)
    targets = (PlaceSet){&outside, 1};
  access->places = places;
  access->size = MAX(points_to_access_size(node), 1);
  for (uint32_t i = 0; i < targets.count; i++) {
    FactsPlace place = targets.items[i];
    const FactsObject *object = &facts->objects.items[place.object];
    uint32_t size = points_to_access_size(node);
    // The size of a range may be only an upper bound, so just its first byte has to fit.
    if (!facts_is_scalar(node))
      size = MIN(size, 1);
    // A lock may have no bytes of its own, and so lie at the very end of its object.
    if (graph_names_lock(node) && !place.stride && object->kind == OBJECT_DATA) {
      places[access->place_count++] = place;
      continue;
    }
    if (!may_touch(facts, node, object) || !place_clip(&place, &size, object))
      continue;
    places[access->place_count++] = place;
  }
  return access;
}

static void add_shape(Divider *d, Shape shape) {
  bool is_new;
  intern_add(&d->shapes, &shape, sizeof shape, &is_new);
  if (is_new)
    VEC_PUSH(d->groups[shape.place.object], (Group){shape, false});
}

static void add_shapes(Divider *d, const FactsAccess *access) {
  for (uint32_t i = 0; i < access->place_count; i++) {
    FactsPlace place = access->places[i];
    if (place.object <= CROWD_OBJECT || d->facts->objects.items[place.object].crowded)
      continue;
    uint32_t count = place_count(place);
    if (count > LONGEST_SPLIT_ARRAY)
      add_shape(d, (Shape){place, access->size});
    for (int64_t k = 0; count <= LONGEST_SPLIT_ARRAY && k < count; k++)
      add_shape(d, (Shape){place_at(place.object, place.first + k * place.stride), access->size});
  }
}

static FactsPlace bytes_of(Shape shape) {
  return place_moved(shape.place, place_elements(1, shape.size));
}

// What is copied gets the shapes of where it goes, so that it has cells to take the values from.
static void add_copied_shapes(Divider *d, const FactsAccess *to, PlaceSet from) {
  if (to->place_count != 1 || to->places[0].stride || to->size > LONGEST_SPLIT_COPY ||
      from.count != 1 || from.items[0].stride)
    return;
  FactsPlace start = to->places[0], source = from.items[0];
  const FactsObject *object = &d->facts->objects.items[source.object];
  if (object->kind != OBJECT_DATA || object->crowded)
    return;
  for (uint32_t i = 0, count = d->groups[start.object].count; i < count; i++) {
    Shape shape = d->groups[start.object].items[i].shape;
    int64_t offset = (int64_t)shape.place.first - start.first;
    if (shape.place.stride || offset < 0 || offset + shape.size > to->size)
      continue;
    shape.place = place_at(source.object, source.first + offset);
    if (place_clip(&shape.place, &shape.size, object))
      add_shape(d, shape);
  }
}

static bool absorb(Group *into, const Group *other) {
  Shape *shape = &into->shape;
  if (!place_overlaps(shape->place, shape->size, other->shape.place, other->shape.size))
    return false;
  into->mixed |= other->mixed || shape->size != other->shape.size;
  FactsPlace both = place_join(shape->place, other->shape.place, false);
  into->mixed |= both.stride && both.stride < shape->size;
  if (into->mixed && shape->place.stride <= 1 && other->shape.place.stride <= 1)
    *shape = (Shape){place_join(bytes_of(*shape), bytes_of(other->shape), false), 1};
  else
    *shape = (Shape){both, MAX(shape->size, other->shape.size)};
  return true;
}

static int compare_groups(const void *left, const void *right) {
  FactsPlace a = ((const Group *)left)->shape.place, b = ((const Group *)right)->shape.place;
  if (!a.stride != !b.stride)
    return a.stride ? 1 : -1;
  return SORT_ORDER(a.first, b.first);
}

// Merges groups until none overlap. Those with one offset are compared with their neighbours only.
static void merge_groups(Groups *groups) {
  for (uint32_t before = 0; before != groups->count;) {
    before = groups->count;
    Group *items = groups->items;
    qsort(items, before, sizeof *items, compare_groups);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < before; i++) {
      Group group = items[i];
      group.mixed |= group.shape.place.stride && group.shape.place.stride < group.shape.size;
      uint32_t from = group.shape.place.stride || !kept ? 0 : kept - 1, to = from;
      for (uint32_t j = from; j < kept; j++)
        if (!absorb(&group, &items[j]))
          items[to++] = items[j];
      items[to] = group;
      kept = to + 1;
    }
    groups->count = kept;
  }
}

static void find_initial(const Facts *facts, FactsCell *cell) {
  FactsPlace place = cell->place;
  const FactsObject *object = &facts->objects.items[place.object];
  cell->initial = object->kind == OBJECT_THREAD ? FACTS_INITIAL_UNREAD : FACTS_INITIAL_ANY;
  if (object->kind == OBJECT_THREAD)
    return;
  const IrObject *source = &facts->program->objects.items[object->source];
  uint32_t count = source->bytes || source->pointers.count ? place_count(place) : 1;
  if ((uint64_t)count * MAX(source->pointers.count, 1) > LONGEST_INITIAL_SCAN)
    return;
  cell->least = INT64_MAX;
  cell->most = INT64_MIN;
  for (int64_t k = 0; k < count; k++) {
    IrOperand value =
        fold_initial(facts, place.object, place.first + k * place.stride, cell->width);
    value = cells_number(facts, value);
    if (value.kind != IR_CONST)
      return;
    cell->least = MIN(cell->least, ir_signed(value.value, cell->width));
    cell->most = MAX(cell->most, ir_signed(value.value, cell->width));
  }
  cell->initial = FACTS_INITIAL_RANGE;
}

static void make_cells(Divider *d) {
  Facts *facts = d->facts;
  for (ObjectId id = 0; id < facts->objects.count; id++) {
    d->first_cell[id] = facts->cells.count;
    merge_groups(&d->groups[id]);
    const FactsObject *object = &facts->objects.items[id];
    VEC_EACH (group, d->groups[id]) {
      if (group->mixed)
        continue;
      FactsCell cell = {.place = group->shape.place,
                        .width = (uint8_t)(8 * group->shape.size),
                        .single = object->single && !group->shape.place.stride,
                        .internal = object->kind != OBJECT_DATA ||
                                    facts->program->objects.items[object->source].internal};
      find_initial(facts, &cell);
      VEC_PUSH(facts->cells, cell);
    }
  }
  d->first_cell[facts->objects.count] = facts->cells.count;
}

// Two strides may seem to overlap when they do not. That is so for a scalar access and a cell of
// another width, as they would have made a mixed group otherwise.
static void add_cells_at(const Divider *d, FactsPlace place, uint32_t size, bool scalar,
                         Targets *targets) {
  const FactsCell *cells = d->facts->cells.items;
  CellId low = d->first_cell[place.object], end = d->first_cell[place.object + 1], strided = end;
  while (strided > low && cells[strided - 1].place.stride)
    strided--;
  for (CellId high = strided; low < high;) {
    CellId middle = low + (high - low) / 2;
    if (cells[middle].place.first + cells[middle].width / 8 <= place.first)
      low = middle + 1;
    else
      high = middle;
  }
  for (CellId id = low; id < end; id++) {
    if (id < strided && cells[id].place.first >= (int64_t)place.last + size)
      id = strided - 1;
    else if ((!scalar || cells[id].width / 8U == size) &&
             place_overlaps(cells[id].place, cells[id].width / 8U, place, size))
      VEC_PUSH(*targets, (FactsTarget){id, INT64_MIN, INT64_MAX});
  }
}

// A scalar access stays among the cells if each of its shapes is in one.
static void find_cells(const Divider *d, FactsAccess *access, bool scalar) {
  Targets targets = {0};
  access->elsewhere = !access->place_count;
  for (uint32_t i = 0; i < access->place_count; i++) {
    FactsPlace place = access->places[i];
    uint32_t before = targets.count;
    add_cells_at(d, place, access->size, scalar, &targets);
    access->elsewhere |= targets.count == before;
    if (place.stride)
      VEC_EACH (group, d->groups[place.object]) {
        access->elsewhere |= group->mixed && place_overlaps(group->shape.place, group->shape.size,
                                                            place, access->size);
      }
  }
  access->target_count = targets.count;
  access->targets = arena_copy(&d->facts->arena, targets.items, targets.count, sizeof(FactsTarget));
  VEC_FREE(targets);
}

// Two accesses can race only in an object that is written, and that two threads touch.
static void find_contention(Divider *d) {
  const Facts *facts = d->facts;
  Contention *objects = ALLOC(Contention, facts->objects.count);
  VEC_EACH (node, facts->nodes) {
    bool touches = facts_is_access(node) || graph_may_write(node);
    for (uint32_t i = 0; touches && i < node->access->place_count; i++) {
      Contention *object = &objects[node->access->places[i].object];
      object->shared |= facts->threads.items[node->thread].many ||
                        (object->touched && object->user != node->thread);
      object->written |= graph_may_write(node);
      object->touched = true;
      object->user = node->thread;
    }
  }
  VEC_EACH (made, d->made) {
    for (uint32_t i = 0; !made->internal && i < made->access->place_count; i++) {
      ObjectId id = made->access->places[i].object;
      const FactsObject *object = &facts->objects.items[id];
      made->access->races |=
          object->kind != OBJECT_THREAD && object->escapes &&
          (object->crowded || id == CROWD_OBJECT || (objects[id].shared && objects[id].written));
    }
  }
  free(objects);
}

// Nodes that would get equal accesses share one.
static uint32_t access_of(Divider *d, const FactsNode *node, PlaceSet targets) {
  uint64_t key[] = {(uintptr_t)targets.items, points_to_access_size(node),
                    (uint64_t)node->op << 1 | !(node->inst->flags & IR_INTERNAL)};
  bool is_new;
  uint32_t id = intern_add(&d->accesses, key, sizeof key, &is_new);
  if (is_new) {
    FactsAccess *access = find_places(d->facts, node, targets);
    if (facts_is_scalar(node))
      add_shapes(d, access);
    VEC_PUSH(d->made,
             (Made){access, facts_is_scalar(node), facts_is_scalar(node) || graph_may_write(node),
                    node->inst->flags & IR_INTERNAL});
  }
  return id;
}

void cells_divide(Facts *facts, PointsTo *points_to) {
  settle_objects(facts);
  Divider d = {.facts = facts,
               .groups = ALLOC(Groups, facts->objects.count),
               .first_cell = ALLOC(CellId, facts->objects.count + 1)};
  VEC_EACH (node, facts->nodes) {
    if (!has_address(node))
      continue;
    uint32_t id = access_of(&d, node, points_to_targets(points_to, node->c));
    node->access = d.made.items[id].access;
  }
  for (NodeId id = facts->nodes.count; id--;) {
    const FactsNode *node = &facts->nodes.items[id];
    if (node->op == RAW_COPY)
      add_copied_shapes(&d, node->access, points_to_targets(points_to, node->a));
  }
  find_contention(&d);
  make_cells(&d);
  VEC_EACH (made, d.made) {
    if (made->has_cells)
      find_cells(&d, made->access, made->scalar);
  }
  graph_index_cells(facts);
  for (ObjectId id = 0; id < facts->objects.count; id++)
    VEC_FREE(d.groups[id]);
  free(d.groups);
  free(d.first_cell);
  intern_free(&d.shapes);
  intern_free(&d.accesses);
  VEC_FREE(d.made);
}

bool cells_covered(const FactsNode *node, const FactsCell *cell) {
  const FactsAccess *access = node->access;
  if (access->place_count != 1 || access->places[0].stride || !points_to_access_size(node) ||
      node->inst->flags & IR_PARTLY)
    return false;
  int64_t start = access->places[0].first;
  return start <= cell->place.first &&
         (int64_t)cell->place.last + cell->width / 8 <= start + access->size;
}

IrOperand cells_fill_value(const FactsNode *node, unsigned width) {
  if (node->op != RAW_FILL || node->a.kind != IR_CONST)
    return (IrOperand){0};
  return ir_const(node->a.value * (UINT64_MAX / 255), width);
}
