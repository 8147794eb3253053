// Finds the locks that are held on every path to a node, and whether it is in an atomic section.
//
// Only a lock with one instance is ever added. Releasing a lock that is not known exactly takes a
// hold from every lock that it might be. The depth of atomic sections is kept as one more lock.
#include "facts/dataflow.h"
#include "facts/graph.h"
#include "facts/place.h"

#include <string.h>

#define ATOMIC_SECTION (NO_ID - 1)
enum { MOST_HOLDS = 8 }; // that are counted

typedef VEC(const FactsLockset *) Locks;

typedef struct Locksets {
  Facts *facts;
  Intern sets;
  VEC(FactsHold) holds; // of the set being made
} Locksets;

static void load(Locksets *l, uint32_t set) {
  const InternEntry *entry = &l->sets.entries.items[set];
  VEC_RESIZE(l->holds, entry->size / sizeof(FactsHold));
  memcpy(l->holds.items, entry->bytes, entry->size);
}

static uint32_t store(Locksets *l) {
  uint32_t kept = 0;
  VEC_EACH (hold, l->holds) {
    FactsHold copy = *hold, *slot = &l->holds.items[kept];
    if (!copy.count)
      continue;
    memset(slot, 0, sizeof *slot); // the padding is compared too
    slot->lock = copy.lock;
    slot->count = copy.count;
    slot->shared = copy.shared;
    kept++;
  }
  return intern_add(&l->sets, l->holds.items, kept * sizeof(FactsHold), NULL);
}

static void acquire(Locksets *l, LockId lock, bool shared) {
  VEC_EACH (hold, l->holds) {
    if (hold->lock != lock)
      continue;
    hold->count = (uint16_t)MIN(hold->count + 1, MOST_HOLDS);
    hold->shared |= shared;
    return;
  }
  VEC_RESIZE(l->holds, l->holds.count + 1);
  uint32_t at = l->holds.count - 1;
  for (; at && l->holds.items[at - 1].lock > lock; at--)
    l->holds.items[at] = l->holds.items[at - 1];
  l->holds.items[at] = (FactsHold){lock, 1, shared};
}

static bool may_release(const Facts *facts, const FactsNode *node, LockId id) {
  if (node->op == NODE_ATOMIC_END || id == ATOMIC_SECTION)
    return node->op == NODE_ATOMIC_END && id == ATOMIC_SECTION;
  const FactsLock *lock = &facts->locks.items[id];
  for (uint32_t i = 0; i < node->access->place_count; i++)
    if (place_may_alias(facts, node->access->places[i], 1, place_at(lock->object, lock->offset), 1))
      return true;
  return false;
}

static uint32_t transfer(void *context, NodeId id, unsigned slot, uint32_t set) {
  Locksets *l = context;
  const FactsNode *node = &l->facts->nodes.items[id];
  if (node->op < NODE_LOCK || node->op > NODE_ATOMIC_END || slot)
    return set;
  load(l, set);
  if (node->op == NODE_UNLOCK || node->op == NODE_ATOMIC_END) {
    VEC_EACH (hold, l->holds) {
      if (may_release(l->facts, node, hold->lock))
        hold->count--;
    }
  } else if (node->op == NODE_ATOMIC_BEGIN) {
    acquire(l, ATOMIC_SECTION, false);
  } else if (node->id != NO_ID) {
    acquire(l, node->id, node->sub == IR_SHARED);
  }
  return store(l);
}

static uint32_t join(void *context, uint32_t a, uint32_t b) {
  Locksets *l = context;
  const FactsHold *other = l->sets.entries.items[b].bytes;
  const FactsHold *end = other + l->sets.entries.items[b].size / sizeof *other;
  load(l, a);
  VEC_EACH (hold, l->holds) {
    while (other < end && other->lock < hold->lock)
      other++;
    bool both = other < end && other->lock == hold->lock;
    hold->count = both ? MIN(hold->count, other->count) : 0;
    hold->shared |= both && other->shared;
  }
  return store(l);
}

// The public form of a set, without the atomic section.
static const FactsLockset *publish(Locksets *l, uint32_t set, bool *atomic, Map *published,
                                   Locks *made) {
  load(l, set);
  *atomic = l->holds.count && VEC_LAST(l->holds).lock == ATOMIC_SECTION;
  if (*atomic) {
    l->holds.count--;
    set = store(l);
  }
  if (map_get(published, set) == NO_ID) {
    size_t size = l->holds.count * sizeof(FactsHold);
    FactsLockset *lockset = arena_alloc(&l->facts->arena, 1, sizeof *lockset + size);
    lockset->count = l->holds.count;
    memcpy(lockset->holds, l->holds.items, size);
    map_put(published, set, made->count);
    VEC_PUSH(*made, lockset);
  }
  return made->items[map_get(published, set)];
}

void graph_find_locksets(Facts *facts) {
  Locksets l = {.facts = facts};
  VEC_RESERVE(l.holds, 1);
  uint32_t none = store(&l), *sets = ALLOC(uint32_t, facts->nodes.count);
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    dataflow_solve(facts, thread, &(Dataflow){&l, transfer, join}, none, sets);
  Map published = {0};
  Locks made = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    FactsNode *node = &facts->nodes.items[id];
    node->held = publish(&l, sets[id], &node->atomic, &published, &made);
  }
  map_free(&published);
  VEC_FREE(made);
  free(sets);
  intern_free(&l.sets);
  VEC_FREE(l.holds);
}

const FactsHold *facts_hold(const FactsLockset *set, LockId lock) {
  for (uint32_t i = 0; i < set->count; i++)
    if (set->holds[i].lock == lock)
      return &set->holds[i];
  return NULL;
}

bool facts_holds_alone(const FactsLockset *set, LockId lock) {
  const FactsHold *hold = facts_hold(set, lock);
  return hold && !hold->shared;
}

bool facts_locks_exclude(const FactsLockset *a, const FactsLockset *b) {
  for (uint32_t i = 0; i < a->count; i++) {
    const FactsHold *other = facts_hold(b, a->holds[i].lock);
    if (other && !(other->shared && a->holds[i].shared))
      return true;
  }
  return false;
}
