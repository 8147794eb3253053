// The assertions that one attempt may still prove.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_HOPES_H
#define HEDDLE_EXPLORE_LOCKSTEP_HOPES_H

#include "facts/facts.h"

typedef struct Hopes {
  bool *open;     // by assertion: wanted, and not found to be reachable
  uint32_t count; // of those; once it is 0, `open` means nothing
} Hopes;

// Whether it matters if this node, which fails or is not supported, can be reached.
static inline bool hopes_at_stake(const Hopes *hopes, const FactsNode *node) {
  return hopes->count && (node->op != NODE_FAIL || hopes->open[node->id]);
}

// Notes that such a node may be reached.
static inline void hopes_give_up(Hopes *hopes, const FactsNode *node) {
  if (!hopes_at_stake(hopes, node))
    return;
  hopes->count = node->op == NODE_FAIL ? hopes->count - 1 : 0;
  if (node->op == NODE_FAIL)
    hopes->open[node->id] = false;
}

#endif
