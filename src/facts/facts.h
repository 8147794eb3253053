// The program as the provers see it: one graph of numeric statements for each thread.
//
// Calls, pointers and bytes are gone. A thread computes on variables of its own and talks to the
// others through cells. Every execution of the program is an execution of these graphs (which have
// more), so what holds of them holds of the program. Arithmetic is that of ir/inst.h.
//
// A pointer or a thread id is a number like any other here. The numbers are made up, so whatever
// would depend on the real ones has been replaced by an arbitrary value.
//
// A Facts owns all that it points to, except the program, which must outlive it. It is read-only.
#ifndef HEDDLE_FACTS_FACTS_H
#define HEDDLE_FACTS_FACTS_H

#include "base/ids.h"
#include "base/text.h"
#include "ir/results.h"

typedef uint32_t NodeId;   // in Facts.nodes
typedef uint32_t VarId;    // in Facts.vars
typedef uint32_t CellId;   // in Facts.cells
typedef uint32_t ThreadId; // in Facts.threads; the first thread is 0
typedef uint32_t LockId;   // in Facts.locks
typedef uint32_t ObjectId; // in Facts.objects

// Operands are IR_CONST, IR_REG (whose id is a VarId) or, only where stated, IR_ABSENT.
typedef enum NodeOp {
  NODE_SKIP,
  NODE_ASSIGN,  // dst = a
  NODE_BINARY,  // dst = a `sub` b, an IrBinary; see `no_overflow`
  NODE_COMPARE, // dst (1 bit) = a `sub` b, an IrPredicate
  NODE_CAST,    // dst = a at another width; `sub` is an IrCast
  NODE_SELECT,  // dst = a (1 bit) ? b : c
  NODE_HAVOC,   // dst = any value, from a to b (signed constants, inclusive) if those are present

  NODE_ASSUME, // goes on only if `a sub b`
  NODE_BRANCH, // to next[0] if `a sub b`, else to next[1]
  NODE_CHOICE, // to next[0] or to next[1]

  // These have an `access`, and their dst may be NO_ID. The first four touch exactly one location,
  // which is in one of the access's targets or `elsewhere`.
  NODE_LOAD,    // dst = the location
  NODE_STORE,   // the location = a, or any value if a is absent
  NODE_RMW,     // dst = the location, which becomes dst `sub` a (an IrBinary), in one step
  NODE_CAS,     // dst = the location, which becomes b if dst == a, in one step
  NODE_CLOBBER, // writes any values to any of the targets, or to none; not in one step
  NODE_SCAN,    // reads memory and ignores it: of interest to races only

  // Has no effect but the barriers of its `inst`, which may also be a wait or a notification. If it
  // has an `id`, every instance of that `many` thread has been joined.
  NODE_FENCE,
  // These name lock `id`, or NO_ID if it is not certain which one single lock is meant. `sub` is an
  // IrLockMode. Their `access` has places only. Rely on FactsNode.held for what is held where.
  NODE_LOCK,
  NODE_TRYLOCK, // to next[0] with the lock, or to next[1] without
  NODE_UNLOCK,
  NODE_ATOMIC_BEGIN, // an IR_AWAIT is this, a load and an assumption
  NODE_ATOMIC_END,
  // Arguments that are not constant, and results, are passed through cells.
  NODE_SPAWN, // starts an instance of thread `id`
  NODE_JOIN,  // waits for the end of thread `id`, which is not `many`; NO_ID: of some thread

  // These have no successor.
  NODE_EXIT,        // the thread ends
  NODE_HALT,        // the execution ends, is discarded or becomes undefined
  NODE_FAIL,        // violates assertion `id`
  NODE_UNSUPPORTED, // if it is reachable nothing can be proved; inst->note says why
} NodeOp;

// The offsets first, first + stride, ... last in an object. The stride is 0 if there is only one.
typedef struct FactsPlace {
  ObjectId object;
  uint32_t stride;
  int32_t first, last;
} FactsPlace;

typedef struct FactsTarget {
  CellId cell;
  int64_t least, most; // the cell is touched only if the access's signed index is in this range
} FactsTarget;

typedef struct FactsAccess {
  const FactsTarget *targets;
  uint32_t target_count;
  // It may instead touch memory that has no cell. There a load gives any value, and a store changes
  // no cell.
  bool elsewhere;
  IrOperand index;      // a variable with which to narrow the targets, or absent
  int32_t index_base;   // with an index there is one place, and the offset is this
  uint32_t index_scale; // plus this times the index
  // The bytes that it may touch: `size` of them from one offset of one place.
  const FactsPlace *places;
  uint32_t place_count, size;
  bool races; // false for a library's own state and for memory that threads do not contend for
  const struct FactsGuards *guards; // see facts/guards.h; may be NULL
} FactsAccess;

typedef struct FactsHold {
  LockId lock;
  uint16_t count; // at least this many holds
  bool shared;    // perhaps only as a reader
} FactsHold;

// In order of lock. Equal sets are one pointer.
typedef struct FactsLockset {
  uint32_t count;
  FactsHold holds[];
} FactsLockset;

typedef struct FactsNode {
  uint8_t op; // NodeOp
  uint8_t sub;
  uint8_t width;    // of the location for an access, else of dst
  bool no_overflow; // IR_NO_OVERFLOW
  VarId dst;        // or NO_ID
  uint32_t id;
  ThreadId thread;
  IrOperand a, b, c;
  NodeId next[2]; // NO_ID where there is none
  const FactsAccess *access;
  // What it came from; never NULL. It gives the place in the source, the order of an atomic access
  // and the arguments for model_barriers.
  const IrInst *inst;
  NodeId origin; // in a slice, this node in the whole program; else itself

  IdList previous;
  // Variables that some predecessor reads, assigns or keeps alive, and whose value is not needed
  // from here on. Forget them on arrival. Like all below, it describes the moment before the node.
  IdList dead;
  NodeId dominator; // the immediate one; NO_ID for the thread's entry
  NodeId loop;      // the head of the innermost loop around it (for a head, the next one), or NO_ID
  NodeId loop_end;  // for the head of a loop, the node after its last; else NO_ID
  bool once;        // runs at most once in an execution: in no loop, and not in a `many` thread
  bool atomic;      // certainly inside an atomic section
  const FactsLockset *held; // certainly held; never NULL
  uint32_t phase;           // for the queries below on the order of threads
} FactsNode;

// Holds any value until it is assigned. Each instance of a thread has its own.
typedef struct FactsVar {
  uint8_t width;
  ThreadId thread;
  const char *name; // in the source; NULL for a temporary
  const IrType *type;
} FactsVar;

typedef enum FactsInitial {
  FACTS_INITIAL_RANGE, // from `least` to `most`, as signed numbers
  FACTS_INITIAL_ANY,
  FACTS_INITIAL_UNREAD, // no load sees it, so it may be taken as no value or as any
} FactsInitial;

// Memory that is always accessed at one width. Cells do not overlap. Most of those that only one
// thread uses have become variables, and most of those never written have become constants.
typedef struct FactsCell {
  const char *name; // "queue.slots[3]"
  const IrType *type;
  FactsPlace place;
  uint8_t width;
  // It is one location. Otherwise it stands for many, such as the elements of a large array: a
  // store changes one of them and leaves the rest, and two loads need not agree.
  bool single;
  bool shared;     // two threads, or two instances of one, may access it
  bool internal;   // not the user's
  uint8_t initial; // FactsInitial
  int64_t least, most;
  IdList loads, stores; // the nodes that may read it, and write it; an update is in both
} FactsCell;

typedef enum FactsObjectKind {
  OBJECT_DATA,     // instances of IrObject `source`
  OBJECT_FUNCTION, // IrFunction `source`
  OBJECT_THREAD,   // what the id of thread `source` points to: its result and its arguments
  OBJECT_OUTSIDE,  // all memory that the program did not make
  OBJECT_CROWD,    // any object that is `crowded`
} FactsObjectKind;

// An object of the program, as made in one calling context.
typedef struct FactsObject {
  uint8_t kind; // FactsObjectKind
  bool single;  // has at most one instance in an execution
  bool escapes; // a thread other than the one that made an instance may get its address
  bool crowded; // some pointer has too many targets to list, and this is one
  bool zeroed;  // a stack or heap instance starts as zeros
  bool several; // one instance of the owner may have several instances of it at once
  uint32_t source;
  ThreadId owner;   // the thread that makes it; NO_ID for a global
  uint64_t size;    // 0 if not known
  uint64_t address; // the made-up one, or 0 if it has none
} FactsObject;

// A lock of which there is one instance.
typedef struct FactsLock {
  const char *name;
  ObjectId object;
  int32_t offset;
} FactsLock;

typedef struct FactsThread {
  const char *name; // "main", "thread 2 (worker)"
  // Its nodes are entry..end-1, all reachable, in a weak topological order: a loop is the range
  // from its head to the head's loop_end, and every edge that does not go forward goes to the head
  // of a loop around its source. A loop may have other entries than its head. The entry is a
  // NODE_SKIP that has no predecessor, and at most one node is a NODE_EXIT.
  NodeId entry, end;
  VarId first_var, end_var;
  ObjectId object; // its OBJECT_THREAD
  // The nodes that start it. Only a `many` thread has several, and then it may be its own ancestor.
  // A thread other than the first that has none never runs, and has only its entry.
  IdList spawns;
  ThreadId parent; // that of its only spawn, which has a lower id; else NO_ID
  bool many;       // may have several instances in an execution, which interfere with each other
  // The first thread whose graph is the same, node for node and variable for variable, apart from
  // places in the source; itself if there is none before it. They are started at different moments.
  ThreadId twin;
} FactsThread;

typedef struct Facts {
  Arena arena;
  const IrProgram *program;
  VEC(FactsNode) nodes;
  VEC(FactsVar) vars;
  VEC(FactsCell) cells;
  VEC(FactsThread) threads;
  VEC(FactsLock) locks;
  VEC(FactsObject) objects;
  // Some access may be through an address that is fixed or was made from a number, and so reach
  // memory that its code never names. The graphs allow for that. Not set in a slice.
  bool forges_addresses;
  struct FactsOrder *order; // private
} Facts;

// Builds the graphs of the job's program and announces what they assume. NULL if the job's budget
// ran out first.
Facts *facts_build(const Job *job);
void facts_free(Facts *facts);

// The part of `whole` that bears on the assertions for which `wanted` (indexed like
// IrProgram.assertions) is set: what they depend on through data, control, waiting, locks and the
// creation and joining of threads. Threads, cells, locks and objects keep their ids; nodes and
// variables do not. Other assertions just end the execution. It is of no use for races or
// deadlocks. `whole` must outlive it. Callers honour Settings.slice.
Facts *facts_slice(const Facts *whole, const bool *wanted);

// Whether every path of their thread to `node` passes `first`. A node dominates itself. O(1).
bool facts_dominates(const Facts *facts, NodeId first, NodeId node);
// The head of the outermost loop that has the node, or the node itself if it is in no loop.
NodeId facts_outermost(const Facts *facts, NodeId node);
// Whether an instance of `thread`, other than the one that is at `node`, may be running then.
bool facts_may_overlap(const Facts *facts, NodeId node, ThreadId thread);
// Whether no other thread or instance may be running then.
bool facts_runs_alone(const Facts *facts, NodeId node);
// Whether `thread`, which is then not `many`, has certainly run and ended before `node`.
bool facts_has_ended(const Facts *facts, NodeId node, ThreadId thread);
// Whether two different threads or instances may be at these nodes at once, as far as creation and
// joining tell.
bool facts_may_be_parallel(const Facts *facts, NodeId a, NodeId b);
// That, with no lock that keeps them apart. The second asks it of each of `others`.
bool facts_may_meet(const Facts *facts, NodeId a, NodeId b);
bool facts_may_meet_any(const Facts *facts, NodeId node, IdList others);

// The set's hold on a lock, or NULL.
const FactsHold *facts_hold(const FactsLockset *set, LockId lock);
// Whether two threads cannot hold these sets at once.
bool facts_locks_exclude(const FactsLockset *a, const FactsLockset *b);
// Whether the set has the lock, and not as a reader.
bool facts_holds_alone(const FactsLockset *set, LockId lock);

static inline unsigned facts_next_count(const FactsNode *node) {
  return (unsigned)(node->next[0] != NO_ID) + (node->next[1] != NO_ID);
}
static inline bool facts_is_access(const FactsNode *node) {
  return node->op >= NODE_LOAD && node->op <= NODE_SCAN;
}
// A load, a store or an update: an access to exactly one location.
static inline bool facts_is_scalar(const FactsNode *node) {
  return node->op >= NODE_LOAD && node->op <= NODE_CAS;
}
// Whether it marks that every instance of the `many` thread `id` has been joined.
static inline bool facts_joins_all(const FactsNode *node) {
  return node->op == NODE_FENCE && node->id != NO_ID;
}
// Whether it takes a value from a cell, and whether it may change one.
static inline bool facts_reads(const FactsNode *node) {
  return node->op == NODE_LOAD || node->op == NODE_RMW || node->op == NODE_CAS;
}
static inline bool facts_writes(const FactsNode *node) {
  return node->op >= NODE_STORE && node->op <= NODE_CLOBBER;
}
// The single cell that a load, store or update certainly touches, or NO_ID.
static inline CellId facts_exact_cell(const Facts *facts, const FactsNode *node) {
  if (!facts_is_scalar(node) || node->access->target_count != 1 || node->access->elsewhere)
    return NO_ID;
  CellId cell = node->access->targets[0].cell;
  return facts->cells.items[cell].single ? cell : NO_ID;
}
// Puts the variables that the node reads in `used`, and returns how many there are.
static inline unsigned facts_uses(const FactsNode *node, VarId used[4]) {
  const IrOperand *operands[] = {&node->a, &node->b, &node->c,
                                 node->access ? &node->access->index : NULL};
  unsigned count = 0;
  for (unsigned i = 0; i < 4; i++)
    if (operands[i] && operands[i]->kind == IR_REG)
      used[count++] = operands[i]->id;
  return count;
}

// Appends the source name of the `size` bytes at a place, and returns their type or NULL.
const IrType *facts_name_place(Text *out, const Facts *facts, FactsPlace place, uint32_t size);
// Appends the source name of a lock at a place.
void facts_name_lock(Text *out, const Facts *facts, FactsPlace place);
// Appends the graphs in a form meant for debugging.
void facts_print(Text *out, const Facts *facts);

#endif
