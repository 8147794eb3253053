// Union-find over cells, assertions and variables, in that order.
//
// A node depends on the conditions of the branches that lead to it, until the paths meet again at a
// node that the thread cannot finish without. It also depends on every earlier condition that can
// hold the thread up for good: that of a loop or of an assumption.
#include "modular/cluster.h"

#include "base/union_find.h"

typedef struct Finder {
  const Facts *facts;
  uint32_t *parents;
  uint32_t *control;       // by node: what its successors depend on, or NO_ID
  uint32_t *starts, *ends; // by thread: what its start and its end depend on, or NO_ID
} Finder;

// Unites two clusters, of which either may be NO_ID, and returns the result.
static uint32_t unite(const Finder *finder, uint32_t a, uint32_t b) {
  return a == NO_ID || b == NO_ID ? MIN(a, b) : union_find_unite(finder->parents, a, b);
}

// Unites all that a node reads and writes.
static uint32_t unite_data(const Finder *finder, const FactsNode *node) {
  uint32_t first_var = finder->facts->cells.count + finder->facts->program->assertions.count;
  uint32_t data = node->dst == NO_ID ? NO_ID : first_var + node->dst;
  VarId used[4];
  for (unsigned i = facts_uses(node, used); i--;)
    data = unite(finder, data, first_var + used[i]);
  for (uint32_t i = 0; facts_is_access(node) && i < node->access->target_count; i++)
    data = unite(finder, data, node->access->targets[i].cell);
  return node->op == NODE_FAIL ? finder->facts->cells.count + node->id : data;
}

static void sweep(const Finder *finder, ThreadId id) {
  const Facts *facts = finder->facts;
  const FactsThread *thread = &facts->threads.items[id];
  NodeId exit = thread->entry;
  for (NodeId node = thread->entry; node < thread->end; node++)
    if (facts->nodes.items[node].op == NODE_EXIT)
      exit = node;
  uint32_t waits = finder->starts[id];
  for (NodeId at = thread->entry; at < thread->end; at++) {
    const FactsNode *node = &facts->nodes.items[at];
    uint32_t data = unite_data(finder, node), control = NO_ID;
    for (uint32_t i = 0; i < node->previous.count && !facts_dominates(facts, at, exit); i++)
      control = unite(finder, control, finder->control[node->previous.items[i]]);
    if (node->op == NODE_BRANCH || node->op == NODE_ASSUME)
      control = unite(finder, control, data);
    if (node->op == NODE_ASSUME || node->op == NODE_HALT ||
        (node->op == NODE_BRANCH && (node->loop != NO_ID || node->loop_end != NO_ID)))
      waits = unite(finder, waits, control);
    if (facts_is_access(node) || node->op == NODE_FAIL)
      unite(finder, data, unite(finder, control, waits));
    if (node->op == NODE_SPAWN)
      finder->starts[node->id] =
          unite(finder, finder->starts[node->id], unite(finder, control, waits));
    if (node->op == NODE_JOIN && node->id != NO_ID)
      waits = unite(finder, waits, finder->ends[node->id]);
    finder->control[at] = control;
  }
  finder->ends[id] = waits;
}

Clusters clusters_find(const Facts *facts) {
  uint32_t named = facts->cells.count + facts->program->assertions.count;
  Finder finder = {facts, union_find_new(named + facts->vars.count), ids_none(facts->nodes.count),
                   ids_none(facts->threads.count), ids_none(facts->threads.count)};

  for (int pass = 0; pass < 2; pass++) // the second knows how joined threads end
    for (ThreadId thread = 0; thread < facts->threads.count; thread++)
      sweep(&finder, thread);
  for (uint32_t i = 0; i < named; i++)
    finder.parents[i] = union_find_root(finder.parents, i);
  free(finder.control);
  free(finder.starts);
  free(finder.ends);
  return (Clusters){finder.parents, finder.parents + facts->cells.count, named};
}

void clusters_free(Clusters *clusters) { free(clusters->of_cell); }
