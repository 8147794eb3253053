// The state that the unfold*.c files share.
//
// Each register holds a value: a constant, a constant address or a variable. A variable is assigned
// at one place only, or at each edge into one join, so any number of registers can share it.
#ifndef HEDDLE_FACTS_UNFOLDER_H
#define HEDDLE_FACTS_UNFOLDER_H

#include "facts/fold.h"
#include "facts/graph.h"
#include "facts/unfold.h"

// An edge that leads nowhere yet: 2 * node + slot, or NO_ID where control cannot get.
typedef uint32_t Edge;

// A path that has got to a block, or to the end of a call, with the values that it needs there.
typedef struct Arrival {
  struct Arrival *next;
  Edge edge;
  uint32_t locks;
  IrOperand values[];
} Arrival;

typedef struct Frame {
  struct Frame *caller;
  IrFunctionId id;
  const IrFunction *function;
  const Outline *outline;
  IrOperand *values;  // of each register
  Arrival **arrivals; // at each block
  Arrival *returns;
  unsigned result_width; // that the caller wants; 0 for none
  IrBlockId block;       // being unfolded
  const IrInst *inst;
  uint32_t open_loops; // around that block, and not unrolled
} Frame;

// One copy of a function that several calls jump to. It may return to any of them. With no function
// it is a choice among all that calls like its first may call.
typedef struct Body {
  IrFunctionId function;
  NodeId entry;
  VarId first_parameter, result;
  uint32_t parameter_count, kind; // the kind of call that a choice is for
  Edge exit;
  uint32_t locks, spawned; // as the unfolder had them at the first call
  IdVec continuations;
} Body;

// What is known of a thread before it is unfolded.
typedef struct Plan {
  IrFunctionId function;
  ThreadId creator;
  IrOperand *arguments; // constants; absent for one that comes through the thread's object
  bool repeats;
  uint32_t copies;
} Plan;

// A trial run of a loop, which only counts its rounds.
typedef struct Probe {
  uint32_t head, end;
  bool tested;       // a constant decided whether to leave
  uint64_t compared; // a hash of those constants
} Probe;

typedef struct Unfolder {
  Facts *facts;
  const IrProgram *program;
  const Outlines *outlines;
  const Lessons *lessons;
  const UnfoldLimits *limits;
  Budget *budget;
  bool failed;
  Arena arena;
  VEC(Plan) plans; // by thread
  Map summaries;   // from a function to the thread that stands for all its further instances
  Map last_stored; // from an object and an offset into `stored`
  VEC(IrOperand) stored;

  // The thread being unfolded.
  ThreadId thread;
  NodeId prologue; // its last node so far
  NodeId exit;
  IrOperand self;
  Map locals; // from a thread-local object of the IR into `local_addresses`
  VEC(IrOperand) local_addresses;
  Map body_of, variants;
  VEC(Body) bodies;
  uint32_t spawned, recursions;

  // The place being unfolded.
  Edge edge;
  const IrInst *inst;
  uint32_t locks;  // a hash of the locks probably held; it only decides who shares a body
  uint32_t depth;  // of calls and loops, which bounds the recursion of the unfolder
  uint32_t copies; // that unrolling makes of this place
  bool repeats;    // it may run more than once in an execution
  bool in_body;
  Probe *probe;
} Unfolder;

static inline FactsNode unfold_node(const Unfolder *u, unsigned op) {
  return graph_node(op, u->thread, u->inst);
}

// unfold_inst.c
// Appends a node at the open edge. Its next[0] is the open edge afterwards.
NodeId unfold_emit(Unfolder *u, FactsNode node);
void unfold_link(Unfolder *u, NodeId to);
// Ends the path with a node that has no successor.
void unfold_stop(Unfolder *u, unsigned op, uint32_t id);
IrOperand unfold_fresh(Unfolder *u, unsigned width);
// The node's folded value, or a new variable that it is emitted to assign.
IrOperand unfold_compute(Unfolder *u, FactsNode node, unsigned width);
void unfold_assign(Unfolder *u, IrOperand var, IrOperand value);
// Any value, with the targets of `like`.
IrOperand unfold_any(Unfolder *u, unsigned width, IrOperand like);
// Truncated or zero-extended; any value if it is absent.
IrOperand unfold_resize(Unfolder *u, IrOperand value, unsigned width);
IrOperand unfold_value(Unfolder *u, const Frame *frame, IrOperand operand);
void unfold_set(Unfolder *u, Frame *frame, IrRegId reg, IrOperand value);
// Any instruction but a jump or a branch.
void unfold_inst(Unfolder *u, Frame *frame, const IrInst *inst);

// unfold_memory.c
ObjectId unfold_add_object(Unfolder *u, FactsObject object);
// Emits the making of an instance, and returns its address.
IrOperand unfold_instance(Unfolder *u, ObjectId object);
IrOperand unfold_thread_local(Unfolder *u, IrObjectId source);
IrOperand unfold_offset(Unfolder *u, IrOperand address, uint64_t offset);
IrOperand unfold_load(Unfolder *u, IrOperand address, unsigned width);
void unfold_store(Unfolder *u, IrOperand address, IrOperand value, unsigned width);
// IR_LOAD to IR_FREE, but not IR_FENCE. Returns the value of dst.
IrOperand unfold_memory(Unfolder *u, const Frame *frame, const IrInst *inst);

// unfold_flow.c
// Records that the open edge gets to `*list`, and closes it.
void unfold_arrive(Unfolder *u, Arrival **list, const IrOperand *values, uint32_t count);
// Joins the paths into the open edge, and gives the values there. False if there are no paths.
bool unfold_merge(Unfolder *u, Arrival *list, IrOperand *values, uint32_t count);
// Unfolds a function in place, with one value for each parameter. Returns its result.
IrOperand unfold_function(Unfolder *u, Frame *caller, IrFunctionId id, const IrOperand *arguments,
                          unsigned result_width);

// unfold_call.c
// IR_CALL, IR_SPAWN or IR_EXTERN. Returns the value of dst.
IrOperand unfold_call(Unfolder *u, Frame *frame, const IrInst *inst);
// Unfolds the bodies that the thread's calls share.
void unfold_bodies(Unfolder *u);

// unfold.c
// Emits the start of a thread, and returns its id.
IrOperand unfold_spawn(Unfolder *u, IrFunctionId function, const IrOperand *arguments);
void unfold_exit(Unfolder *u, IrOperand result);

#endif
