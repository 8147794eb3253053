// Follows the addresses that the program makes from numbers.
//
// Targets flow with values, so they miss a fixed address, an address that was printed and parsed,
// and one that was copied bit by bit. Such a value is a number. Where it joins a pointer that has
// targets, those alone would tell too little. So a second pass marks the holders that a number may
// flow to. One that is used as an address may then lead outside the program, or to any object whose
// address was exposed: taken apart, sent, or given to code without a body. The rule is that of
// Memarian and others, "Exploring C semantics and pointer provenance".
#include "facts/fold.h"
#include "facts/graph.h"
#include "facts/holders.h"

#include <string.h>

// What kind of number a holder may have. Each allows for those before it.
typedef enum Mark {
  MARK_NONE,
  MARK_FOREIGN, // a constant, which leads outside at most
  // A computed one that is read as a pointer without a cast. That is nearly always the other member
  // of a union, so it is assumed to lead outside at most too.
  MARK_PUNNED,
  MARK_COMPUTED,
  MARK_CAST, // a computed one that has been stored as a pointer
} Mark;

typedef struct Marks {
  PointsTo *p;
  uint8_t *of;                           // by holder
  bool *loaded_pointer, *stored_pointer; // likewise
  IdVec work;
} Marks;

static bool has_targets(const PointsTo *p, HolderId holder) {
  return p->holders.items[holder].targets != EMPTY_PLACE_SET;
}

static void mark(Marks *marks, HolderId holder, Mark kind) {
  if (kind == MARK_COMPUTED && marks->loaded_pointer[holder])
    kind = MARK_PUNNED;
  if (kind == MARK_COMPUTED && marks->stored_pointer[holder])
    kind = MARK_CAST;
  if (marks->of[holder] >= kind)
    return;
  marks->of[holder] = (uint8_t)kind;
  VEC_PUSH(marks->work, holder);
}

// To use an uninitialised value as an address is undefined, so that makes no number. Nor does
// moving a null pointer, which is why a sum is one only if an operand is.
static bool makes_number(const PointsTo *p, const FactsNode *node) {
  const IrInst *inst = node->inst;
  unsigned width = p->facts->program->pointer_width;
  if (node->dst == NO_ID || node->width < width)
    return false;
  if (node->op == NODE_CAST || (node->op == NODE_BINARY && node->sub > IR_SUB) ||
      (node->op == RAW_INDEX && node->a.kind == IR_CONST))
    return !has_targets(p, node->dst);
  if (node->op != NODE_HAVOC || inst->flags & IR_POINTER)
    return false;
  if (holders_is_from_outside(node))
    return inst->dst != NO_ID && inst->width >= width; // else it is for a callback
  if (inst->op == IR_FLOAT)
    return inst->sub == IR_TO_SIGNED || inst->sub == IR_TO_UNSIGNED;
  return inst->op == IR_INPUT && inst->sub != IR_SOURCE_UNINITIALISED;
}

// Whether a view of a word may read a large number that its object starts with.
static bool starts_as_number(const Facts *facts, const View *view) {
  const FactsObject *object = &facts->objects.items[view->place.object];
  unsigned width = facts->program->pointer_width;
  if (view->written || view->size != width / 8 || object->kind != OBJECT_DATA)
    return false;
  const IrObject *source = &facts->program->objects.items[object->source];
  if (source->alignment == 1) // text
    return false;
  for (int64_t at = view->place.first;
       source->bytes && at <= view->place.last && (uint64_t)at + view->size <= source->size;
       at += MAX(view->place.stride, 1)) {
    uint64_t word = 0;
    memcpy(&word, source->bytes + at, view->size);
    if (!fold_is_small(ir_const(word, width)))
      return true;
  }
  return false;
}

static void prepare(Marks *marks) {
  PointsTo *p = marks->p;
  // What comes from outside has the targets that it needs, so numbers are not followed there.
  VEC_EACH (view, p->views_of[2 * OUTSIDE_OBJECT + 1])
    marks->of[p->view_holders.items[*view]] = MARK_CAST;
  VEC_EACH (node, p->facts->nodes) {
    if (node->op == RAW_EXTERN)
      marks->of[node->c.id] = MARK_CAST;
    if (node->op == NODE_LOAD && node->inst->flags & IR_POINTER && node->dst != NO_ID)
      marks->loaded_pointer[node->dst] = true;
    if (node->op == NODE_STORE && node->inst->flags & IR_POINTER && node->a.kind == IR_REG)
      marks->stored_pointer[node->a.id] = true;
  }
}

// A number that is added to a pointer is a distance, so only copies of it are numbers, and those
// results of arithmetic that have no targets at all.
static void mark_numbers(Marks *marks) {
  PointsTo *p = marks->p;
  mark(marks, p->fixed, MARK_FOREIGN);
  mark(marks, p->parsed, MARK_COMPUTED);
  VEC_EACH (node, p->facts->nodes)
    if (makes_number(p, node))
      mark(marks, node->dst, MARK_COMPUTED);
  for (uint32_t i = 0; i < p->view_holders.count; i++)
    if (starts_as_number(p->facts, p->views.entries.items[i].bytes))
      mark(marks, p->view_holders.items[i], MARK_FOREIGN);
  while (marks->work.count) {
    HolderId from = VEC_POP(marks->work);
    for (uint32_t id = p->holders.items[from].edges; id != NO_ID; id = p->edges.items[id].next) {
      FlowEdge edge = p->edges.items[id];
      if (!edge.by || has_targets(p, from) || !has_targets(p, edge.to))
        mark(marks, edge.to, marks->of[from]);
    }
  }
}

static void dissect(PointsTo *p, IrOperand value) {
  if (value.kind != IR_CONST)
    holders_add_edge(p, holders_of(p, value), p->dissected, EMPTY_PLACE_SET);
}

static void expose(PointsTo *p) {
  VEC_EACH (node, p->facts->nodes) {
    bool narrow = node->width < p->facts->program->pointer_width;
    if ((node->op == NODE_BINARY && node->sub > IR_SUB) || (node->op == NODE_CAST && narrow))
      dissect(p, node->a);
    if ((node->op == NODE_BINARY && node->sub >= IR_SUB) || node->op == RAW_INDEX)
      dissect(p, node->b);
    if (node->op == NODE_LOAD && narrow && node->dst != NO_ID)
      dissect(p, ir_reg(node->dst, node->width));
    if (node->op == NODE_HAVOC && node->inst->op == IR_FLOAT)
      dissect(p, node->c);
  }
  p->exposed = holders_add(p);
  HolderId sources[] = {p->dissected, p->messages, p->given};
  for (size_t i = 0; i < COUNT_OF(sources); i++)
    holders_add_edge(p, sources[i], p->exposed, p->anywhere);
}

static bool recover(Marks *marks, IrOperand address, bool writes) {
  PointsTo *p = marks->p;
  p->uses_numbers |= address.kind == IR_CONST && !fold_is_small(address);
  if (address.kind != IR_REG)
    return false;
  uint8_t kind = MIN(marks->of[address.id], MARK_COMPUTED);
  // A write through a pointer that has no target at all is refused (see lower.c).
  if (kind <= p->holders.items[address.id].followed || (writes && !has_targets(p, address.id)))
    return false;
  p->holders.items[address.id].followed = kind;
  holders_add_edge(p, holders_constant(p, OUTSIDE_OBJECT, 0), address.id, EMPTY_PLACE_SET);
  p->uses_numbers = true;
  p->puns |= kind == MARK_PUNNED;
  if (kind < MARK_COMPUTED)
    return true;
  if (p->exposed == NO_ID)
    expose(p);
  holders_add_edge(p, p->exposed, address.id, EMPTY_PLACE_SET);
  return true;
}

bool holders_follow_numbers(PointsTo *p) {
  Marks marks = {.p = p,
                 .of = ALLOC(uint8_t, p->holders.count),
                 .loaded_pointer = ALLOC(bool, p->holders.count),
                 .stored_pointer = ALLOC(bool, p->holders.count)};
  prepare(&marks);
  mark_numbers(&marks);
  bool added = false;
  VEC_EACH (node, p->facts->nodes) {
    if (node->op != RAW_EXTERN && (facts_is_access(node) || graph_may_write(node) ||
                                   graph_names_lock(node) || node->op == RAW_CALLEE))
      added |= recover(&marks, node->c, graph_may_write(node));
    if (node->op == RAW_COPY)
      added |= recover(&marks, node->a, false);
  }
  free(marks.of);
  free(marks.loaded_pointer);
  free(marks.stored_pointer);
  VEC_FREE(marks.work);
  return added;
}
