// The threads' graphs as the relational engine runs them: cut into steps, over domain variables.
//
// A step is a piece of one thread that may be taken to run without interruption. Threads rest only
// at locations: the nodes where steps start, and a few markers. Every level of the analysis (see
// level.h) shares one Scheme, which is read-only.
#ifndef HEDDLE_RELATIONAL_SCHEME_H
#define HEDDLE_RELATIONAL_SCHEME_H

#include "domains/domain.h"
#include "facts/facts.h"

// A NodeId, or one of the markers below.
typedef uint32_t Location;

typedef enum NodeTrait {
  TRAIT_CUT = 1,        // a step starts here
  TRAIT_CONFLICTS = 2,  // an access that does not commute with what other threads may do meanwhile
  TRAIT_LINE = 4,       // a line of the source starts here, and its invariant is wanted
  TRAIT_SUSPECT = 8,    // an access that is suspected of a race
  TRAIT_VISIBLE = 16,   // what is left of the step may conflict, or wait for a lock
  TRAIT_MAY_STALL = 32, // what is left of the step may block, end the execution or go round a loop
  TRAIT_MEMO = 64,      // it has a memo
} NodeTrait;

// What the engine knows of a cell or a variable.
typedef struct Quantity {
  uint8_t width; // in the domain
  bool is_unsigned;
  bool is_flag; // takes few values, so that states are best kept apart by it
} Quantity;

// Two quantities that the program compares; `right` is NO_ID for a comparison with `constant`.
typedef struct Comparison {
  uint32_t left, right;
  int64_t constant;
} Comparison;

typedef struct Scheme {
  Arena arena;
  const Facts *facts;
  uint8_t *traits; // by node: a set of NodeTrait
  // Quantities are the cells, then one ghost cell for each lock (1 while some thread rests at a
  // location that holds it) and for each thread (the label it has passed), then the variables.
  uint32_t cell_count; // with the ghosts
  Quantity *quantities;
  bool *lock_has_ghost; // by lock: whether any location holds it
  uint32_t *labels;     // by node: the number of the last `@` on the way to it, or 0
  bool has_labels;
  bool *joined;     // by thread: whether a join waits for it
  ThreadId *writer; // by cell: the only thread whose stores to it conflict, or NO_ID
  struct {
    const Comparison *items;
    uint32_t count;
  } *comparisons;     // by thread
  struct Memo *memos; // their quantities follow the variables
  uint32_t memo_count;
  uint8_t *memo_of;   // by TRAIT_MEMO node
  NodeId *definition; // by variable: the only node that assigns it, or NO_ID
  uint64_t *live;     // see scheme_is_live; may be NULL
  Thresholds thresholds;
} Scheme;

typedef struct SchemeRequest {
  // Starts a step at every line and makes every store visible at once, as invariants need.
  bool by_line;
  IdList suspects; // of races
} SchemeRequest;

Scheme *scheme_new(const Facts *facts, const SchemeRequest *request);
void scheme_free(Scheme *scheme);
// Whether the thread at `node`, or one that it has yet to start, may read the cell's present value.
bool scheme_is_live(const Scheme *scheme, NodeId node, uint32_t cell);
// The quantity that an operand seems to be a copy of; NO_ID for a constant.
uint32_t scheme_origin(const Scheme *scheme, IrOperand operand);
// Whether the node heads a loop whose first test compares with a constant up to this size. Such
// loops are mostly unrolled already, but not if their counter is in memory.
enum { SCHEME_SHORT_LOOP = 32 };
bool scheme_is_short_loop(const Scheme *scheme, NodeId head);
// Parts of scheme_new.
void scheme_find_live(Scheme *scheme);
void scheme_cut(Scheme *scheme, const SchemeRequest *request);

static inline const FactsNode *scheme_node(const Scheme *scheme, NodeId node) {
  return &scheme->facts->nodes.items[node];
}
static inline bool scheme_is_node(const Scheme *scheme, Location location) {
  return location < scheme->facts->nodes.count;
}
// A difference of two variables, whose sign is as good as a comparison.
static inline bool scheme_is_difference(const FactsNode *node) {
  return node->op == NODE_BINARY && node->sub == IR_SUB && node->no_overflow &&
         node->a.kind == IR_REG && node->b.kind == IR_REG;
}
// The marker of a thread that has ended.
static inline Location scheme_done(const Scheme *scheme, ThreadId thread) {
  return scheme->facts->nodes.count + thread;
}
// The markers of a thread that has not started, and of one that takes no more steps.
#define LOCATION_UNBORN (NO_ID - 1)
#define LOCATION_STALLED (NO_ID - 2)

// The thread of a node or of a scheme_done marker.
static inline ThreadId scheme_thread(const Scheme *scheme, Location location) {
  return scheme_is_node(scheme, location) ? scheme_node(scheme, location)->thread
                                          : location - scheme->facts->nodes.count;
}
// Whether a thread that rests at `location` keeps others from holding `locks`.
static inline bool scheme_excludes(const Scheme *scheme, Location location,
                                   const FactsLockset *locks) {
  return locks && locks->count && scheme_is_node(scheme, location) &&
         facts_locks_exclude(scheme_node(scheme, location)->held, locks);
}

static inline uint32_t scheme_lock_cell(const Scheme *scheme, LockId lock) {
  return scheme->facts->cells.count + lock;
}
static inline uint32_t scheme_label_cell(const Scheme *scheme, ThreadId thread) {
  return scheme->facts->cells.count + scheme->facts->locks.count + thread;
}

// Each quantity has two domain variables. The second of a cell is its value after a step, and the
// second of a variable belongs to the younger of two instances of its thread.
static inline DomainVar scheme_var(const Scheme *scheme, uint32_t quantity, unsigned second) {
  Quantity info = scheme->quantities[quantity];
  return domain_var(2 * quantity + second, info.width, info.is_unsigned);
}
static inline DomainVar scheme_local(const Scheme *scheme, VarId var, unsigned second) {
  return scheme_var(scheme, scheme->cell_count + var, second);
}
static inline uint32_t scheme_quantity(DomainVar var) { return domain_var_index(var) / 2; }
static inline unsigned scheme_is_second(DomainVar var) { return domain_var_index(var) % 2; }

#endif
