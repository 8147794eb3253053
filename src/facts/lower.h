// From a raw graph with cells to the language of facts/facts.h.
#ifndef HEDDLE_FACTS_LOWER_H
#define HEDDLE_FACTS_LOWER_H

#include "facts/points_to.h"

// Lets code without a body take and release the locks that it reaches (outside_locks.c), and says
// whether there are any. The graph has to be arranged again if so.
bool lower_outside_locks(Facts *facts);
// Removes addresses and the raw operations, and names the locks (lower.c). The graph must be
// arranged, and has to be arranged again.
void lower_graph(Facts *facts, PointsTo *points_to);
// Turns cells that one thread has to itself into variables, and those that nothing writes into
// constants (promote.c). The same holds for the graph.
void lower_private_cells(Facts *facts);
// Drops the cells that no node accesses, and names the rest (promote.c). The graph must be
// arranged.
void lower_keep_used_cells(Facts *facts);

#endif
