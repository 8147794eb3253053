// Feasibility: whether some execution could make all the claims of a history true.
//
// The events that the claims name, and the stores that must have run with them, become the members
// of a Closure; the program gives their order. "No" is certain, "yes" is not.
#ifndef HEDDLE_ORDER_FEASIBLE_H
#define HEDDLE_ORDER_FEASIBLE_H

#include "order/relevance.h"

typedef struct Feasibility {
  Order *order;
  Histories *histories;
  Relevance relevance;
  uint64_t queries, refuted; // not counting those answered from memory
  uint64_t work;             // grows with the time spent
  Intern asked;
  IdVec answers;
  // The closure of the latest history that was extended, since the next question is likely about
  // the same one.
  HistoryId base_history;
  struct FeasibleQuery *base, *trial;
} Feasibility;

void feasibility_init(Feasibility *feasibility, Order *order, Histories *histories);
void feasibility_free(Feasibility *feasibility);

// The history of a thread at `node` after it learns `causes`, which another thread exported, and
// makes `claim` (NULL for none). NO_ID if that cannot happen.
HistoryId feasible_extend(Feasibility *feasibility, NodeId node, HistoryId history,
                          HistoryId causes, const Claim *claim);

#endif
