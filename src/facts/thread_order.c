// Which threads may run at the same time, going by creation and joining alone.
//
// Before each node two sets of threads are kept, its phase: the descendants that may be running,
// and the threads that have certainly ended. Two threads of which neither descends from the other
// can overlap only if one of them may be running where the other's ancestor is created.
#include "base/bits.h"
#include "facts/dataflow.h"
#include "facts/graph.h"

#include <string.h>

// Each row has a bit for each thread. A phase is two rows: `running`, then `ended`.
struct ThreadOrder {
  size_t words;
  const uint64_t **phases;
  uint64_t *family;    // of each thread: itself and its descendants
  uint64_t *beside;    // those that may be running when it or an ancestor of it is created
  uint64_t *inherited; // those that ended before it was created
};

typedef struct Orderer {
  Facts *facts;
  struct ThreadOrder *order;
  Intern phases;
  uint32_t *states;  // of each node
  uint64_t *gone;    // of each thread: those that no longer run once it is joined
  uint64_t *ended;   // and those that have then certainly run
  bool *one_by_one;  // a `many` thread, each instance of which is joined before the next starts
  uint64_t *scratch; // a phase
} Orderer;

static uint64_t *row(const struct ThreadOrder *order, uint64_t *rows, ThreadId thread) {
  return rows + thread * order->words;
}

static const uint64_t *phase_of(const Orderer *o, uint32_t phase) {
  return o->phases.entries.items[phase].bytes;
}

static size_t phase_size(const Orderer *o) { return 2 * o->order->words * sizeof(uint64_t); }

static uint32_t transfer(void *context, NodeId id, unsigned slot, uint32_t phase) {
  Orderer *o = context;
  const FactsNode *node = &o->facts->nodes.items[id];
  size_t words = o->order->words;
  bool all_joined = facts_joins_all(node);
  if (slot || (node->op != NODE_SPAWN && node->op != NODE_JOIN && !all_joined))
    return phase;
  memcpy(o->scratch, phase_of(o, phase), phase_size(o));
  ThreadId thread = node->op == NODE_JOIN ? graph_joined_thread(o->facts, node) : node->id;
  if (node->op == NODE_SPAWN) {
    bits_unite(o->scratch, row(o->order, o->order->family, thread), words);
  } else if (node->id != NO_ID || (thread != NO_ID && o->one_by_one[thread] &&
                                   o->facts->threads.items[thread].parent == node->thread)) {
    for (size_t i = 0; i < words; i++)
      o->scratch[i] &= ~row(o->order, o->gone, thread)[i];
    bits_unite(o->scratch + words, row(o->order, o->ended, thread), words);
  }
  return intern_add(&o->phases, o->scratch, phase_size(o), NULL);
}

static uint32_t join(void *context, uint32_t a, uint32_t b) {
  Orderer *o = context;
  size_t words = o->order->words;
  memcpy(o->scratch, phase_of(o, a), phase_size(o));
  bits_unite(o->scratch, phase_of(o, b), words);
  bits_intersect(o->scratch + words, phase_of(o, b) + words, words);
  return intern_add(&o->phases, o->scratch, phase_size(o), NULL);
}

static void find_families(const Facts *facts, struct ThreadOrder *order) {
  for (bool changed = true; changed;) {
    changed = false;
    for (ThreadId id = facts->threads.count; id--;) {
      bits_add(row(order, order->family, id), id);
      IdList spawns = facts->threads.items[id].spawns;
      for (uint32_t i = 0; i < spawns.count; i++)
        changed |= bits_unite(row(order, order->family, facts->nodes.items[spawns.items[i]].thread),
                              row(order, order->family, id), order->words);
    }
  }
}

static bool descends_only_from(const Facts *facts, ThreadId thread, ThreadId ancestor) {
  while (thread != NO_ID && thread != ancestor)
    thread = facts->threads.items[thread].parent;
  return thread == ancestor;
}

// Works out what joining a thread tells, from the phase at its exit.
static void summarise(Orderer *o, ThreadId id) {
  const FactsThread *thread = &o->facts->threads.items[id];
  size_t words = o->order->words;
  uint64_t *gone = row(o->order, o->gone, id), *ended = row(o->order, o->ended, id);
  for (NodeId node = thread->entry; node < thread->end; node++) {
    if (o->facts->nodes.items[node].op != NODE_EXIT)
      continue;
    const uint64_t *phase = phase_of(o, o->states[node]);
    BITS_EACH (member, row(o->order, o->order->family, id), words) {
      if (!bits_has(phase, member) && descends_only_from(o->facts, member, id))
        bits_add(gone, member);
    }
    // With no instance at all, nothing has been waited for.
    if (thread->many)
      continue;
    bits_unite(gone, phase + words, words);
    bits_unite(ended, phase + words, words);
  }
}

// Joins are first taken to end a `many` child. If no instance of it then runs where the next is
// created, that was right: a join must name an instance that has not been joined, and there is only
// the latest. Otherwise the thread is solved again without.
static void solve_thread(Orderer *o, ThreadId id) {
  const FactsThread *thread = &o->facts->threads.items[id];
  for (bool again = true; again;) {
    again = false;
    dataflow_solve(o->facts, id, &(Dataflow){o, transfer, join}, 0, o->states);
    for (NodeId at = thread->entry; at < thread->end; at++) {
      const FactsNode *node = &o->facts->nodes.items[at];
      if (node->op == NODE_SPAWN && o->one_by_one[node->id] &&
          bits_has(phase_of(o, o->states[at]), node->id)) {
        o->one_by_one[node->id] = false;
        again = true;
      }
    }
  }
  summarise(o, id);
}

static void relate_threads(Orderer *o) {
  const Facts *facts = o->facts;
  struct ThreadOrder *order = o->order;
  for (ThreadId id = 0; id < facts->threads.count; id++) {
    const FactsThread *thread = &facts->threads.items[id];
    for (uint32_t i = 0; i < thread->spawns.count; i++) {
      const uint64_t *phase = phase_of(o, o->states[thread->spawns.items[i]]);
      const uint64_t *family = row(order, order->family, id);
      bool recursive = bits_has(family, facts->nodes.items[thread->spawns.items[i]].thread);
      BITS_EACH (member, family, order->words) {
        bits_unite(row(order, order->beside, member), phase, order->words);
        if (recursive)
          bits_unite(row(order, order->beside, member), family, order->words);
      }
      if (thread->parent == NO_ID)
        continue;
      uint64_t *inherited = row(order, order->inherited, id);
      bits_unite(inherited, phase + order->words, order->words);
      bits_unite(inherited, row(order, order->inherited, thread->parent), order->words);
    }
  }
}

static void publish(Orderer *o) {
  Facts *facts = o->facts;
  const uint64_t **phases = ARENA_NEW(&facts->arena, const uint64_t *, o->phases.entries.count);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    uint32_t phase = facts->nodes.items[id].phase = o->states[id];
    if (!phases[phase])
      phases[phase] = arena_copy(&facts->arena, phase_of(o, phase), 1, phase_size(o));
  }
  o->order->phases = phases;
  facts->order->threads = o->order;
}

void graph_order_threads(Facts *facts) {
  uint32_t count = facts->threads.count;
  size_t words = bits_words(count);
  struct ThreadOrder *order = ARENA_NEW(&facts->arena, struct ThreadOrder, 1);
  *order = (struct ThreadOrder){.words = words,
                                .family = ARENA_NEW(&facts->arena, uint64_t, count *words),
                                .beside = ARENA_NEW(&facts->arena, uint64_t, count *words),
                                .inherited = ARENA_NEW(&facts->arena, uint64_t, count *words)};
  Arena arena = {0};
  Orderer o = {.facts = facts,
               .order = order,
               .states = ARENA_NEW(&arena, uint32_t, facts->nodes.count),
               .gone = ARENA_NEW(&arena, uint64_t, count *words),
               .ended = ARENA_NEW(&arena, uint64_t, count *words),
               .one_by_one = ARENA_NEW(&arena, bool, count),
               .scratch = ARENA_NEW(&arena, uint64_t, 2 * words)};
  intern_add(&o.phases, o.scratch, phase_size(&o), NULL);
  find_families(facts, order);
  bool joins_elder = false;
  VEC_EACH (node, facts->nodes) {
    joins_elder |= node->op == NODE_JOIN && node->id < node->thread;
  }
  for (ThreadId id = 0; id < count; id++) {
    const FactsThread *thread = &facts->threads.items[id];
    bits_add(row(order, o.gone, id), id);
    if (!thread->many)
      bits_add(row(order, o.ended, id), id);
    o.one_by_one[id] =
        thread->many && thread->parent != NO_ID && !facts->threads.items[thread->parent].many;
  }
  // Children come first. A second pass serves threads that join one with a lower id.
  for (unsigned pass = 0; pass <= joins_elder; pass++)
    for (ThreadId id = count; id--;)
      solve_thread(&o, id);
  relate_threads(&o);
  publish(&o);
  intern_free(&o.phases);
  arena_free(&arena);
}

bool facts_has_ended(const Facts *facts, NodeId node, ThreadId thread) {
  const struct ThreadOrder *order = facts->order->threads;
  const FactsNode *at = &facts->nodes.items[node];
  return bits_has(order->phases[at->phase] + order->words, thread) ||
         bits_has(row(order, order->inherited, at->thread), thread);
}

bool facts_may_overlap(const Facts *facts, NodeId node, ThreadId thread) {
  const struct ThreadOrder *order = facts->order->threads;
  const FactsNode *at = &facts->nodes.items[node];
  if (facts_has_ended(facts, node, thread) ||
      (thread && !facts->threads.items[thread].spawns.count))
    return false;
  return bits_has(order->phases[at->phase], thread) ||
         bits_has(row(order, order->beside, at->thread), thread) ||
         bits_has(row(order, order->beside, thread), at->thread) ||
         (thread != at->thread && bits_has(row(order, order->family, thread), at->thread));
}

bool facts_runs_alone(const Facts *facts, NodeId node) {
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    if (facts_may_overlap(facts, node, thread))
      return false;
  return true;
}

bool facts_may_be_parallel(const Facts *facts, NodeId a, NodeId b) {
  return facts_may_overlap(facts, a, facts->nodes.items[b].thread) &&
         facts_may_overlap(facts, b, facts->nodes.items[a].thread);
}

bool facts_may_meet(const Facts *facts, NodeId a, NodeId b) {
  return facts_may_be_parallel(facts, a, b) &&
         !facts_locks_exclude(facts->nodes.items[a].held, facts->nodes.items[b].held);
}

bool facts_may_meet_any(const Facts *facts, NodeId node, IdList others) {
  for (uint32_t i = 0; i < others.count; i++)
    if (facts_may_meet(facts, node, others.items[i]))
      return true;
  return false;
}
