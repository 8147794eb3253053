// Lets code without a body take and release the locks that it reaches.
//
// The state of a lock is not in its bytes, so changing those does not cover what such code may do.
// Each such call is preceded by a loop that may take or release any of these locks in each round.
#include "facts/graph.h"
#include "facts/lower.h"

typedef VEC(FactsPlace) Places;

static Places find_locks(const Facts *facts) {
  Places locks = {0};
  Intern seen = {0};
  VEC_EACH (node, facts->nodes)
    for (uint32_t i = 0; graph_names_lock(node) && i < node->access->place_count; i++) {
      bool is_new;
      intern_add(&seen, &node->access->places[i], sizeof(FactsPlace), &is_new);
      if (is_new)
        VEC_PUSH(locks, node->access->places[i]);
    }
  intern_free(&seen);
  return locks;
}

static bool reaches(const Facts *facts, const FactsAccess *call, ObjectId object) {
  for (uint32_t i = 0; i < call->place_count; i++) {
    ObjectId reached = call->places[i].object;
    if (reached == object || (reached == CROWD_OBJECT && facts->objects.items[object].crowded) ||
        (object == CROWD_OBJECT && facts->objects.items[reached].crowded))
      return true;
  }
  return false;
}

// An access to the locks that a call reaches, or NULL if there are none.
static const FactsAccess *reached_locks(Facts *facts, Places locks, const FactsAccess *call) {
  Places reached = {0};
  VEC_EACH (lock, locks)
    if (reaches(facts, call, lock->object))
      VEC_PUSH(reached, *lock);
  if (!reached.count)
    return NULL;
  FactsAccess access = {
      .places = arena_copy(&facts->arena, reached.items, reached.count, sizeof(FactsPlace)),
      .place_count = reached.count,
      .size = 1};
  VEC_FREE(reached);
  return arena_copy(&facts->arena, &access, 1, sizeof access);
}

static NodeId add_round(Facts *facts, const FactsNode *call, bool takes, const FactsAccess *locks,
                        NodeId head) {
  IrInst inst = {.op = takes ? IR_LOCK : IR_UNLOCK,
                 .dst = NO_ID,
                 .loc = call->inst->loc,
                 .note = call->inst->note};
  FactsNode node = graph_node(takes ? NODE_LOCK : NODE_UNLOCK, call->thread,
                              arena_copy(&facts->arena, &inst, 1, sizeof inst));
  node.c = call->c;
  node.access = locks;
  node.next[0] = head;
  return graph_add(facts, node);
}

static void add_loop(Facts *facts, NodeId head, const FactsAccess *locks) {
  FactsNode call = facts->nodes.items[head];
  FactsNode choice = graph_node(NODE_CHOICE, call.thread, call.inst);
  choice.next[0] = add_round(facts, &call, true, locks, head);
  choice.next[1] = add_round(facts, &call, false, locks, head);
  choice.next[0] = graph_add(facts, choice);
  choice.next[1] = graph_add(facts, call);
  facts->nodes.items[head] = choice;
}

bool lower_outside_locks(Facts *facts) {
  Places locks = find_locks(facts);
  Map by_call = {0};
  VEC(const FactsAccess *) reached = {0};
  uint32_t count = facts->nodes.count;
  for (NodeId id = 0; locks.count && id < count; id++) {
    const FactsAccess *call = facts->nodes.items[id].access;
    if (facts->nodes.items[id].op != RAW_EXTERN)
      continue;
    if (map_get(&by_call, (uintptr_t)call) == NO_ID) {
      map_put(&by_call, (uintptr_t)call, reached.count);
      VEC_PUSH(reached, reached_locks(facts, locks, call));
    }
    const FactsAccess *given = reached.items[map_get(&by_call, (uintptr_t)call)];
    if (given)
      add_loop(facts, id, given);
  }
  // The code may also have made a mutex recursive.
  for (FactsNode *node = facts->nodes.items; node < facts->nodes.items + count; node++)
    VEC_EACH (given, reached)
      if (node->op == NODE_LOCK && node->sub == IR_EXCLUSIVE && *given &&
          place_accesses_alias(facts, node->access, *given))
        node->sub = IR_REENTRANT;
  map_free(&by_call);
  VEC_FREE(reached);
  VEC_FREE(locks);
  return facts->nodes.count > count;
}
