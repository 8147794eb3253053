// Takes each address apart into a root, indices and offsets, and looks for what those have in
// common with the locks held, with the thread's argument and with the instances that it has made.
#include "facts/addresses.h"

#include "base/divide.h"
#include "facts/graph.h"
#include "facts/guards.h"

#include <string.h>

enum { MOST_GUARDS = 12 };

typedef struct Explainer {
  Facts *facts;
  Terms terms;
  FlowStates holds, unpublished;
  Intern sets; // of guards
  VEC(const FactsGuards *) made;
  Guard guards[MOST_GUARDS];
  uint32_t count;
} Explainer;

// The bytes of an access lie from `low` up to `high`, counted from the value of `term`.
typedef struct Extent {
  TermId term;
  int64_t low, high;
} Extent;

static void add_guard(Explainer *e, Guard guard) {
  if (e->count < MOST_GUARDS)
    e->guards[e->count++] = guard;
}

static bool is_modest(int64_t value) { return value > -PLACE_FAR && value < PLACE_FAR; }

// The extent from the array that an index term goes into.
static Extent without_index(Extent extent, const Term *index) {
  extent.term = index->a.term;
  if (index->id && index->scale > 0 && is_modest(index->scale)) {
    extent.high += MIN((index->id - 1) * index->scale, 4LL * PLACE_FAR);
  } else {
    extent.low -= 4LL * PLACE_FAR;
    extent.high += 4LL * PLACE_FAR;
  }
  return extent;
}

// The term, if it is an element of an array that starts at a known place.
static const Term *as_element(const Terms *terms, TermId id) {
  const Term *term = id == NO_ID ? NULL : terms_get(terms, id);
  if (!term || term->kind != TERM_INDEX || term->a.term == NO_ID || term->scale <= 0 ||
      !is_modest(term->scale))
    return NULL;
  return terms_get(terms, term->a.term)->kind == TERM_OBJECT ? term : NULL;
}

static void guard_by_locks(Explainer *e, NodeId id, Extent extent) {
  uint32_t count;
  const NamedHold *hold = addresses_holds_in(&e->holds.table, e->holds.before[id], &count);
  const NamedHold *end = hold + count;
  const Term *element = as_element(&e->terms, extent.term);
  for (; hold < end; hold++) {
    const Term *lock = as_element(&e->terms, hold->address.term);
    if (hold->literal != HELD_ALWAYS || !is_modest(hold->address.offset))
      continue;
    if (hold->address.term == extent.term)
      add_guard(e, (Guard){GUARD_NEARBY, (uint16_t)hold->shared,
                           .low = extent.low - hold->address.offset,
                           .high = extent.high - hold->address.offset,
                           .lock = e->facts->nodes.items[hold->taken].access});
    if (element && lock && terms_same(element->b, lock->b))
      add_guard(e, (Guard){GUARD_MATCHED, (uint16_t)hold->shared,
                           terms_get(&e->terms, lock->a.term)->id, extent.low, extent.high,
                           element->scale, hold->address.offset, lock->scale, NULL});
  }
}

static void guard_by_deduced_locks(Explainer *e, NodeId id) {
  uint32_t count;
  const NamedHold *holds = addresses_holds_in(&e->holds.table, e->holds.before[id], &count);
  for (const NamedHold *hold = holds; hold < holds + count; hold++) {
    const Term *lock =
        hold->address.term == NO_ID ? NULL : terms_get(&e->terms, hold->address.term);
    if (hold->deduced && hold->literal == HELD_ALWAYS && lock && lock->kind == TERM_OBJECT)
      add_guard(e,
                (Guard){GUARD_HELD, hold->shared, lock->id, .lock_offset = hold->address.offset});
  }
}

// Slots of one thread have to be numbered in one way: element i + 1 of one instance is element i of
// the next.
static void add_slot(Explainer *e, ThreadId thread, const Term *element, Extent extent) {
  add_guard(e, (Guard){GUARD_SLOT, 0, thread, extent.low, extent.high, element->scale,
                       element->b.offset, element->b.term, NULL});
}

static bool once_a_round(const FactsNode *node, NodeId head) {
  return node->loop == head && node->loop_end == NO_ID;
}

// The targets of a variable, or of a settled cell: any load of that may give them all. Else none.
static PlaceSet targets_of(const Terms *terms, const Term *term) {
  VarId var = term->kind == TERM_LEAF ? term->id : NO_ID;
  IdList loads =
      term->kind == TERM_SETTLED ? terms->facts->cells.items[term->id].loads : (IdList){0};
  for (uint32_t i = 0; i < loads.count && var == NO_ID; i++) {
    const FactsNode *load = &terms->facts->nodes.items[loads.items[i]];
    if (load->op == NODE_LOAD && facts_exact_cell(terms->facts, load) == term->id)
      var = load->dst;
  }
  return var == NO_ID ? (PlaceSet){0}
                      : points_to_targets(terms->points_to, ir_reg(var, term->width));
}

// Like as_element, but the array may be in any of several objects or instances, provided that it
// starts at the same offset in each, which is added to the extent. Two accesses that meet are in
// one instance, and so count their elements from the same place.
static const Term *as_element_anywhere(const Terms *terms, Extent *extent) {
  const Term *term = terms_get(terms, extent->term);
  if (term->kind != TERM_INDEX || term->a.term == NO_ID || term->scale <= 0 ||
      !is_modest(term->scale))
    return NULL;
  PlaceSet starts = targets_of(terms, terms_get(terms, term->a.term));
  if (!starts.count)
    return as_element(terms, extent->term);
  for (const FactsPlace *start = starts.items; start < starts.items + starts.count; start++)
    if (terms->facts->objects.items[start->object].kind != OBJECT_DATA || start->stride ||
        start->first != starts.items[0].first)
      return NULL;
  extent->low += starts.items[0].first;
  extent->high += starts.items[0].first;
  return term;
}

// An index that is the counter of the loop which creates the thread, once in each round, belongs to
// one instance. It does so in the creator as well, until that round's spawn.
static void guard_by_slot(Explainer *e, NodeId id, Extent extent) {
  const Facts *facts = e->facts;
  const Term *element = as_element_anywhere(&e->terms, &extent);
  VarId var = element ? addresses_source(&e->terms, element->b) : NO_ID;
  NodeId head = var == NO_ID ? NO_ID : addresses_counter(&e->terms, var).head;
  if (head == NO_ID)
    return;
  const FactsNode *loop = &facts->nodes.items[head], *node = &facts->nodes.items[id];
  if (loop->loop != NO_ID || facts->threads.items[loop->thread].many)
    return;
  const FactsThread *own = &facts->threads.items[node->thread];
  if (own->parent == loop->thread && once_a_round(&facts->nodes.items[own->spawns.items[0]], head))
    add_slot(e, node->thread, element, extent);
  for (NodeId later = id; id > head && later < loop->loop_end; later++) {
    const FactsNode *spawn = &facts->nodes.items[later];
    if (spawn->op == NODE_SPAWN && once_a_round(spawn, head) &&
        facts->threads.items[spawn->id].parent != NO_ID)
      add_slot(e, spawn->id, element, extent);
  }
}

static bool is_unpublished(const Explainer *e, NodeId id, ObjectId object) {
  const InternEntry *state = &e->unpublished.table.entries.items[e->unpublished.before[id]];
  return ids_have((IdList){state->bytes, (uint32_t)(state->size / sizeof object)}, object);
}

static void guard_by_instance(Explainer *e, NodeId id, Sum address) {
  const Facts *facts = e->facts;
  ThreadId thread = facts->nodes.items[id].thread, parent = facts->threads.items[thread].parent;
  ObjectId own = addresses_own_object(&e->terms, thread, address);
  if (own != NO_ID)
    add_guard(e, (Guard){.kind = GUARD_OWN});
  if (own != NO_ID && is_unpublished(e, id, own))
    add_guard(e, (Guard){.kind = GUARD_UNPUBLISHED});
  const Term *root = terms_root(&e->terms, address);
  if (parent == NO_ID || !root || root->kind != TERM_LEAF ||
      addresses_own_object(&e->terms, parent, address) == NO_ID)
    return;
  // The instance is a new one for each spawn if it is made in the same round of the same loop.
  NodeId maker = e->terms.definitions[root->id].items[0];
  NodeId spawn = facts->threads.items[thread].spawns.items[0];
  if (once_a_round(&facts->nodes.items[spawn], facts->nodes.items[maker].loop) &&
      facts_dominates(facts, maker, spawn))
    add_guard(e, (Guard){.kind = GUARD_GIVEN, .id = thread});
}

static const FactsGuards *find_guards(Explainer *e, NodeId id) {
  const FactsNode *node = &e->facts->nodes.items[id];
  Sum address = terms_address(&e->terms, node->c);
  uint32_t size = points_to_access_size(node);
  e->count = 0;
  guard_by_instance(e, id, address);
  guard_by_deduced_locks(e, id);
  Extent extent = {address.term, address.offset, address.offset + (size ? size : 4LL * PLACE_FAR)};
  while (extent.term != NO_ID && is_modest(address.offset)) {
    guard_by_locks(e, id, extent);
    guard_by_slot(e, id, extent);
    const Term *term = terms_get(&e->terms, extent.term);
    if (term->kind != TERM_INDEX)
      break;
    extent = without_index(extent, term);
  }
  if (!e->count)
    return NULL;
  size_t bytes = e->count * sizeof(Guard);
  bool is_new;
  uint32_t set = intern_add(&e->sets, e->guards, bytes, &is_new);
  if (is_new) {
    FactsGuards *guards = arena_alloc(&e->facts->arena, 1, sizeof *guards + bytes);
    guards->count = e->count;
    memcpy(guards->items, e->guards, bytes);
    VEC_PUSH(e->made, guards);
  }
  return e->made.items[set];
}

// Finds the variable index, if there is just one, by which an access goes from a known place.
static void find_index(Explainer *e, const FactsNode *node, FactsAccess *access) {
  Sum address = terms_address(&e->terms, node->c);
  const Term *element = as_element(&e->terms, address.term);
  if (!element || !is_modest(address.offset) || access->place_count != 1 ||
      !access->places[0].stride || node->op > NODE_CAS)
    return;
  const FactsNode *step = node->c.kind == IR_REG ? terms_definition(&e->terms, node->c.id) : NULL;
  while (step && (step->op == RAW_INDEX || step->op == NODE_BINARY) && step->b.kind == IR_CONST)
    step = step->a.kind == IR_REG ? terms_definition(&e->terms, step->a.id) : NULL;
  if (!step || step->op != RAW_INDEX || step->b.kind != IR_REG)
    return;
  access->index = step->b;
  access->index_base = (int32_t)address.offset;
  access->index_scale = (uint32_t)element->scale;
  FactsTarget *targets =
      arena_copy(&e->facts->arena, access->targets, access->target_count, sizeof *targets);
  for (uint32_t i = 0; i < access->target_count; i++) {
    FactsPlace cell = e->facts->cells.items[targets[i].cell].place;
    targets[i].least = divide_down(cell.first - address.offset, element->scale);
    if (cell.last < PLACE_FAR)
      targets[i].most = divide_down(cell.last - address.offset, element->scale);
  }
  access->targets = targets;
}

static void free_states(FlowStates *states) {
  intern_free(&states->table);
  free(states->before);
}

// Drops the outcome of asking whether a lock is held where it certainly is.
static void answer_holds(Explainer *e, NodeId id) {
  FactsNode *node = &e->facts->nodes.items[id];
  uint32_t count;
  const NamedHold *hold = addresses_holds_in(&e->holds.table, e->holds.before[id], &count);
  const NamedHold *end = hold + count;
  for (; hold < end; hold++)
    if (hold->literal == HELD_ALWAYS &&
        terms_same(hold->address, terms_address(&e->terms, node->c)))
      node->next[1] = node->next[0];
}

void addresses_explain(Facts *facts, PointsTo *points_to) {
  Explainer e = {.facts = facts};
  terms_init(&e.terms, facts, points_to);
  e.holds = addresses_find_holds(&e.terms);
  e.unpublished = addresses_find_unpublished(&e.terms);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    FactsNode *node = &facts->nodes.items[id];
    if (e.holds.before[id] == NO_ID)
      continue;
    if (node->op == RAW_HOLDS)
      answer_holds(&e, id);
    if (!(facts_is_access(node) || graph_may_write(node)) || node->op == RAW_EXTERN)
      continue;
    FactsAccess access = *node->access;
    find_index(&e, node, &access);
    access.guards = access.races ? find_guards(&e, id) : NULL;
    if (access.guards || access.index.kind != IR_ABSENT)
      node->access = arena_copy(&facts->arena, &access, 1, sizeof access);
  }
  addresses_mark_joined(facts, &e.terms);
  free_states(&e.holds);
  free_states(&e.unpublished);
  intern_free(&e.sets);
  VEC_FREE(e.made);
  terms_free(&e.terms);
}
