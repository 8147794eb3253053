// Finds the instances that a thread has made and not yet let any other thread know of.
//
// An instance counts as published as soon as a value that may point to its object is stored in
// memory that escapes, other than in the instance itself, or a message is sent.
#include "facts/addresses.h"
#include "facts/dataflow.h"
#include "facts/graph.h"

#include <string.h>

enum { MOST_OBJECTS = 8 };

typedef struct Fresh {
  ObjectId items[MOST_OBJECTS];
  uint32_t count;
} Fresh;

typedef struct Finder {
  Terms *terms;
  Intern *table;
} Finder;

static Fresh load(const Finder *finder, uint32_t state) {
  const InternEntry *entry = &finder->table->entries.items[state];
  Fresh fresh = {.count = (uint32_t)(entry->size / sizeof(ObjectId))};
  memcpy(fresh.items, entry->bytes, entry->size);
  return fresh;
}

static uint32_t store(Finder *finder, const Fresh *fresh) {
  return intern_add(finder->table, fresh->items, fresh->count * sizeof(ObjectId), NULL);
}

static void drop(Fresh *fresh, uint32_t index) {
  memmove(fresh->items + index, fresh->items + index + 1,
          (--fresh->count - index) * sizeof(ObjectId));
}

ObjectId addresses_own_object(const Terms *terms, ThreadId thread, Sum address) {
  const Term *root = terms_root(terms, address);
  if (root && root->kind == TERM_OBJECT)
    return terms->facts->objects.items[root->id].owner == thread ? root->id : NO_ID;
  const FactsNode *maker =
      root && root->kind == TERM_LEAF ? terms_definition(terms, root->id) : NULL;
  return maker && maker->op == RAW_INSTANCE && maker->thread == thread ? maker->id : NO_ID;
}

static bool may_point_to(const Finder *finder, IrOperand value, ObjectId object) {
  PlaceSet targets = points_to_targets(finder->terms->points_to, value);
  for (uint32_t i = 0; i < targets.count; i++)
    if (targets.items[i].object == object || targets.items[i].object == CROWD_OBJECT)
      return true;
  return false;
}

static bool reaches_others(const Facts *facts, const FactsAccess *access) {
  for (uint32_t i = 0; i < access->place_count; i++)
    if (facts->objects.items[access->places[i].object].escapes)
      return true;
  return false;
}

static bool may_publish(Finder *finder, const FactsNode *node, ObjectId object) {
  const Facts *facts = finder->terms->facts;
  // A constant address may be built into the new thread.
  if (node->op == NODE_SPAWN)
    return facts->objects.items[object].single;
  if (!graph_may_write(node))
    return points_to_sends(node) && points_to_may_be_sent(finder->terms->points_to, object);
  if (node->op == RAW_EXTERN)
    return may_point_to(finder, node->c, object);
  if (!reaches_others(facts, node->access))
    return false;
  if (addresses_own_object(finder->terms, node->thread, terms_address(finder->terms, node->c)) ==
      object)
    return false;
  return node->op == RAW_COPY ||
         may_point_to(finder, node->op == NODE_CAS ? node->b : node->a, object);
}

static uint32_t transfer(void *context, NodeId id, unsigned slot, uint32_t state) {
  Finder *finder = context;
  const Facts *facts = finder->terms->facts;
  const FactsNode *node = &facts->nodes.items[id];
  bool makes = node->op == RAW_INSTANCE && facts->objects.items[node->id].kind == OBJECT_DATA &&
               facts->objects.items[node->id].escapes &&
               !points_to_may_be_rebuilt(finder->terms->points_to, node->id);
  bool hands_over = graph_may_write(node) || node->op == NODE_SPAWN || node->op == NODE_SCAN;
  if (slot || !(makes || (state && hands_over)))
    return state;
  Fresh fresh = load(finder, state);
  for (uint32_t i = fresh.count; i--;)
    if (makes ? fresh.items[i] == node->id : may_publish(finder, node, fresh.items[i]))
      drop(&fresh, i);
  if (makes && fresh.count == MOST_OBJECTS)
    drop(&fresh, 0);
  if (makes)
    fresh.items[fresh.count++] = node->id;
  return store(finder, &fresh);
}

static uint32_t join(void *context, uint32_t a, uint32_t b) {
  Finder *finder = context;
  Fresh fresh = load(finder, a), other = load(finder, b);
  for (uint32_t i = fresh.count; i--;)
    if (!ids_have((IdList){other.items, other.count}, fresh.items[i]))
      drop(&fresh, i);
  return store(finder, &fresh);
}

FlowStates addresses_find_unpublished(Terms *terms) {
  FlowStates states = {.before = ALLOC(uint32_t, terms->facts->nodes.count)};
  Finder finder = {terms, &states.table};
  uint32_t none = store(&finder, &(Fresh){0});
  for (ThreadId thread = 0; thread < terms->facts->threads.count; thread++)
    dataflow_solve(terms->facts, thread, &(Dataflow){&finder, transfer, join}, none, states.before);
  return states;
}
