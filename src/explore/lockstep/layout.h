// The threads' graphs as the lockstep search runs them: what a state holds, and where steps start.
//
// A step runs one thread from one cut to the next. It has at most one operation that another thread
// can notice or delay, and no unlock before that one, so it may be taken as uninterrupted (Lipton,
// "Reduction: A Method of Proving Properties of Parallel Programs"). It has no loop.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_LAYOUT_H
#define HEDDLE_EXPLORE_LOCKSTEP_LAYOUT_H

#include "domains/range.h"
#include "facts/facts.h"

enum { LAYOUT_MOST_THREADS = 12, LAYOUT_MOST_NODES = 6000 };

// Where a thread is: at a cut, at a node that fails, or one of these. A stalled thread never moves
// again.
typedef NodeId Spot;
#define SPOT_UNBORN (NO_ID - 1)
#define SPOT_ENDED (NO_ID - 2)
#define SPOT_STALLED (NO_ID - 3)

// A state has a value for each cell, then for each lock (1 while it is held), then each variable.
typedef uint32_t QuantityId;

typedef enum Shape {
  SHAPE_NUMBER,
  SHAPE_ARRAY,   // by offset in its object
  SHAPE_UNKNOWN, // not followed: a load gives any value
} Shape;

typedef struct Quantity {
  uint8_t shape; // Shape
  uint8_t width;
  bool is_unsigned; // which number its pattern stands for
  // It holds some number that wraps to its pattern. Sums that wrap then stay in linear relations.
  bool wraps;
  bool trimmed;   // an array that would wrap, but whose stores bring each value into range
  bool is_flag;   // only ever 0 or 1
  QuantityId kin; // the same for quantities that are computed from or compared with each other
} Quantity;

typedef struct Layout {
  Arena arena;
  const Facts *facts;
  Quantity *quantities;
  uint32_t count;
  size_t words;   // in a bit row of quantities
  bool *cuts;     // by node
  uint64_t *live; // a row for each node: what its thread, or one yet to be started, may still read
  // By thread: no failure can come before it has ended, except its own.
  bool awaited[LAYOUT_MOST_THREADS];
  NodeId last_failure[LAYOUT_MOST_THREADS]; // or NO_ID
  bool loops_talk; // some loop takes a lock, or writes what another thread uses meanwhile
} Layout;

// NULL if the search can run these graphs, or else why not.
const char *layout_refusal(const Facts *facts);
Layout *layout_new(const Facts *facts);
void layout_free(Layout *layout);
// Part of layout_new, in quantities.c.
void layout_classify(Layout *layout);
// Adds what a node reads and what it may write to two rows.
void layout_effects(const Layout *layout, NodeId id, uint64_t *reads, uint64_t *writes);

// The quantities that a node's result comes from, and those that it goes to.
typedef struct Flow {
  IdVec from, to;
} Flow;

// Replaces the contents of `flow`.
void layout_flow(const Layout *layout, const FactsNode *node, Flow *flow);

static inline const FactsNode *layout_node(const Layout *layout, NodeId node) {
  return &layout->facts->nodes.items[node];
}
static inline QuantityId layout_lock(const Layout *layout, LockId lock) {
  return layout->facts->cells.count + lock;
}
static inline QuantityId layout_var(const Layout *layout, VarId var) {
  return layout->facts->cells.count + layout->facts->locks.count + var;
}
static inline const uint64_t *layout_live(const Layout *layout, NodeId node) {
  return layout->live + node * layout->words;
}
static inline bool layout_holds(const Layout *layout, NodeId node, LockId lock) {
  return facts_holds_alone(layout_node(layout, node)->held, lock);
}
static inline bool spot_is_node(Spot spot) { return spot < SPOT_STALLED; }
static inline bool layout_fails(const Layout *layout, Spot spot) {
  return spot_is_node(spot) && layout_node(layout, spot)->op >= NODE_FAIL;
}
// The head of the outermost loop that the spot is in, or NO_ID.
static inline NodeId layout_loop(const Layout *layout, Spot spot) {
  NodeId head = spot_is_node(spot) ? facts_outermost(layout->facts, spot) : NO_ID;
  return head != NO_ID && layout_node(layout, head)->loop_end != NO_ID ? head : NO_ID;
}
// A thread that is at this spot runs none of its nodes before the one returned.
static inline NodeId layout_first_ahead(const Layout *layout, ThreadId id, Spot spot) {
  const FactsThread *thread = &layout->facts->threads.items[id];
  if (spot_is_node(spot))
    return facts_outermost(layout->facts, spot);
  return spot == SPOT_UNBORN ? thread->entry : thread->end;
}

#endif
