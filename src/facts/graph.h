// Building and reshaping the graphs. Private to this folder.
//
// Until they are lowered, graphs are raw. They may then have the operations below, and operands of
// kind IR_ADDRESS whose id is an ObjectId. Operand c is the address of an access or a lock, the
// handle of a join, or, for a NODE_HAVOC, a value whose targets the result shares. Operand b is the
// size of a range, or for a load the value that it is expected to give (see facts/settled.h).
#ifndef HEDDLE_FACTS_GRAPH_H
#define HEDDLE_FACTS_GRAPH_H

#include "facts/facts.h"

enum {
  RAW_INDEX = NODE_UNSUPPORTED + 1, // as IR_INDEX
  RAW_INSTANCE,                     // dst (optional) = the address of a new instance of object `id`
  RAW_COPY,                         // from a; the node before it scans that range
  RAW_FILL,                         // with the byte a
  RAW_FREE,
  RAW_EXTERN, // makes variable c point to all that it reaches, and may change all that
  RAW_HOLDS,  // to next[0] if the thread holds the lock at c, else to next[1]
  RAW_CALLEE, // has no effect: c is about to be called
};

// Who owns the derived facts that have no place in the public structures.
struct FactsOrder {
  uint32_t *enter, *leave; // of each node, in a walk of the dominator tree
  struct ThreadOrder *threads;
};

// A node that has no operands, no result and no successors.
FactsNode graph_node(unsigned op, ThreadId thread, const IrInst *inst);
NodeId graph_add(Facts *facts, FactsNode node);
// Puts `node` on the edge next[slot] of `before`.
NodeId graph_insert(Facts *facts, NodeId before, unsigned slot, FactsNode node);
// An IR_UNSUPPORTED with this note, in the place of an instruction.
const IrInst *graph_excuse(Facts *facts, const IrInst *inst, const char *note);
VarId graph_add_var(Facts *facts, ThreadId thread, unsigned width);
// Turns a node into one that does nothing, and goes on to what was its next[slot].
void graph_erase(FactsNode *node, unsigned slot);
// The nodes that assign each variable.
IdList *graph_definitions(const Facts *facts, Arena *arena);

// The thread of which a join waits for an instance, or NO_ID.
ThreadId graph_joined_thread(const Facts *facts, const FactsNode *join);

// Drops skips and unreachable nodes and renumbers the rest. Sets `previous`, `loop`, `loop_end` and
// `once`, and each thread's `entry`, `end`, `spawns`, `parent` and `many`.
void graph_arrange(Facts *facts);
// The following need an arranged graph.
void graph_find_dominators(Facts *facts);
// Sets each cell's `loads` and `stores`.
void graph_index_cells(Facts *facts);
// The node that gives `var` its value at `node`, if it is a little way back on a path that nothing
// joins; else NO_ID.
NodeId graph_local_definition(const Facts *facts, NodeId node, VarId var);
// Whether the operand has at `node` the value that it had before `definition`, one such node.
bool graph_unchanged(const Facts *facts, NodeId definition, NodeId node, IrOperand operand);

// Sends paths on which a branch is already decided straight to its outcome (shortcut.c). Loop heads
// must have a `loop_end`.
void graph_take_shortcuts(Facts *facts);
// Drops the outcome of a RAW_HOLDS where the lock is certainly not held (holds.c).
void graph_answer_holds(Facts *facts);
// Propagates copies, moves comparisons into branches and drops what has no effect (simplify.c).
void graph_simplify(Facts *facts, bool keep_names);
// Renumbers the variables by thread and sets `dead` (live.c).
void graph_find_live(Facts *facts);
// Sets `held` and `atomic` (locksets.c).
void graph_find_locksets(Facts *facts);
// Sets `phase` (thread_order.c).
void graph_order_threads(Facts *facts);
// Sets `twin` (twins.c).
void graph_find_twins(Facts *facts);
// Arranges a lowered graph and derives everything that facts/facts.h promises.
void graph_finish(Facts *facts);

static inline bool graph_is_pure(const FactsNode *node) {
  return node->op <= NODE_HAVOC || node->op == RAW_INDEX;
}
static inline bool graph_names_lock(const FactsNode *node) {
  return (node->op >= NODE_LOCK && node->op <= NODE_UNLOCK) || node->op == RAW_HOLDS;
}
static inline bool graph_may_write(const FactsNode *node) {
  return facts_writes(node) || (node->op >= RAW_COPY && node->op <= RAW_EXTERN);
}
static inline bool graph_same_operand(IrOperand a, IrOperand b) {
  return a.kind == b.kind && a.width == b.width && a.id == b.id && a.value == b.value;
}

#endif
