// Marks the nodes of a graph that are needed: those that a client names, and whatever assigns a
// variable or stores to a cell that a needed node reads. Private to this folder.
#ifndef HEDDLE_FACTS_NEEDS_H
#define HEDDLE_FACTS_NEEDS_H

#include "facts/facts.h"

typedef struct Needs {
  const Facts *facts;
  Arena arena;
  IdList *definitions;
  bool *nodes, *vars, *cells; // which are needed
  IdVec pending;              // needed nodes whose operands have not been followed yet
} Needs;

// Starts with nothing needed. The graph's cells must be indexed.
void needs_init(Needs *needs, const Facts *facts);
void needs_free(Needs *needs);
void needs_add(Needs *needs, NodeId node);
// Adds all that the pending nodes depend on through data.
void needs_follow(Needs *needs);

#endif
