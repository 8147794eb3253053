// The one step function of Heddle: search, replay and tests all run programs through it.
//
// Every running thread is parked just before an Operation, which is anything that another thread
// could notice or that needs a choice. A step performs that operation and computes on until the
// next. Under a weak memory model a step may instead let a pending access take effect. Whoever
// drives the machine picks the steps, and is called back for every other choice.
//
// A concrete machine asks for a number for each unknown input. A symbolic one makes it a variable,
// and asks which way to go wherever the variable matters.
#ifndef HEDDLE_MACHINE_MACHINE_H
#define HEDDLE_MACHINE_MACHINE_H

#include "ir/settings.h"
#include "machine/constraints.h"
#include "machine/state.h"

typedef enum ChoiceKind {
  CHOICE_INPUT,   // an unknown value: one of `options`, or if there are none any from low to high
  CHOICE_THREAD,  // which ThreadId a notification wakes
  CHOICE_PREDICT, // whether a branch is guessed to be taken
  CHOICE_BRANCH,  // whether a symbolic condition holds; there may be just one option
  CHOICE_VALUE,   // which number a symbolic address, index or size is
} ChoiceKind;

typedef struct Choice {
  ChoiceKind kind;
  const Thread *thread;
  uint32_t pc;
  const uint64_t *options;
  uint32_t option_count;
  unsigned width;
  IrSource source;
  int64_t low, high;
} Choice;

// `wanted` if the choice allows it, and else its first option.
static inline uint64_t choice_nearest(const Choice *choice, uint64_t wanted) {
  for (uint32_t i = 0; i < choice->option_count; i++)
    if (choice->options[i] == wanted)
      return wanted;
  return choice->option_count ? choice->options[0] : wanted;
}

// Returns the value chosen.
typedef uint64_t Chooser(void *context, const Choice *choice);

typedef struct MachineConfig {
  const Bytecode *code;
  Space *space;
  Syms *syms;
  Constraints *constraints; // NULL for a concrete machine
  MemoryModel memory;
  uint32_t buffer_bound; // pending accesses per thread, at most 32
  uint32_t thread_bound; // threads that exist at one time
  // Under rmo, for a search: how often one branch may be predicted before the first outcome is
  // known. Branches are then not predicted at all where no load could gain by it. 0 for no limits.
  uint32_t prediction_bound;
  // Unless 0: a counter that gets further than this from zero becomes a variable, and constraints
  // are widened once this many states have one skeleton. Loops of unknown length then end.
  uint32_t detail;
  bool races; // look for them
  // For a search that stores states: use again the addresses, thread ids and variables that nothing
  // refers to any more, so that loops which make them can come back to the same state.
  bool recycle;
  bool keep_dead_registers;
  bool share_everything; // no instance is private
} MachineConfig;

typedef enum StopKind {
  STOP_NONE,
  STOP_HALT,
  STOP_DISCARD, // a failed assumption, or arithmetic that is assumed not to happen
  STOP_FAIL,    // an assertion
  STOP_FAULT,
  STOP_LIMIT,      // the machine cannot follow the thread any further
  STOP_IMPOSSIBLE, // the step cannot be taken after all; the state is void
} StopKind;

typedef struct Stop {
  StopKind kind;
  ThreadId thread;
  uint32_t pc;
  const char *text; // a fault or a limit, in words; a constant or a note of the program
  uint64_t address; // that a fault is on, or 0
} Stop;

// What the latest step did.
typedef struct Event {
  Operation operation;
  bool completed; // the operation was pending, and has now taken effect
  bool forwarded; // a load took its value from a pending store
  bool predicted; // it took effect on the strength of a prediction that has yet to be checked
  bool succeeded; // an update wrote, a lock was taken, or a wait was ended by a notification
  bool chose;     // an unknown value was fixed, as `chosen`
  ThreadId other; // created, joined or woken; NO_ID for none
  Word read, written, chosen;
} Event;

// Two conflicting accesses. The first has just been performed; the second was next in its thread.
typedef struct Race {
  ThreadId threads[2];
  Operation accesses[2];
  bool writes[2];
} Race;

typedef struct Saved {
  Part *part;
  uint32_t start, size; // in Journal.bytes
} Saved;

typedef VEC(uint8_t) ByteVec;

// What it takes to return to an earlier state.
typedef struct Journal {
  bool open;
  VEC(Saved) parts;
  ByteVec bytes;
  uint64_t stamp; // parts that were last touched before it have yet to be saved
  ConstraintId constraint;
  uint32_t born;
} Journal;

// The slots of one region of addresses that this machine has met.
typedef struct MemoryRegion {
  Address first;
  unsigned shift;
  VEC(Instance *) instances;
} MemoryRegion;

enum { MACHINE_FILTER = 256 };

typedef struct Machine {
  MachineConfig config;
  const Op *ops;
  Chooser *choose; // the driver sets these two
  void *choose_context;

  VEC(Thread *) threads; // by id
  ConstraintId constraint;
  Thread *exclusive; // the thread that is inside an atomic section, or NULL
  uint32_t born;     // threads created so far
  uint32_t present;  // threads that are not absent
  uint32_t active;   // those of them that have not ended

  // Reports for the driver. A step resets `event` and `stop`; the rest is the driver's to reset.
  Event event;
  Stop stop;
  Stop gap; // a STOP_LIMIT after which the thread went on, though not in every possible way
  VEC(Race) races;
  uint64_t rivals_asked;   // counts the threads that were looked at for races
  uint64_t effects;        // counts the steps that changed something outside their thread
  uint64_t named_classes;  // those of threads that asked for their own id or were waited for
  bool spun;               // a thread went round a waiting loop
  bool forked;             // a symbolic condition could go both ways
  bool leaked;             // a private instance turned out to be known to another thread
  bool ordered_addresses;  // pointers to different objects were compared for order
  bool address_arithmetic; // a number was computed from where an object lies
  bool thread_bound_hit, prediction_bound_hit;

  // The rest is private to src/machine.
  MemoryRegion *regions;
  VEC(Instance *) instances;
  Map chain_ids;
  VEC(struct InstanceChain) chains;
  VEC(Page *) term_pages;             // all that have `terms`, by address
  IdVec hidden_names;                 // addresses and handles that a variable may stand for
  VEC(Thread *) holders;              // all threads that hold a lock
  uint32_t queued;                    // threads that are on a wait queue
  uint32_t parked[MACHINE_FILTER][4]; // see race.c
  VEC(Part *) used;
  Journal journal, anchor;
  uint64_t stamp, visit, run;

  IdVec variables; // in use, if `variables_known`
  bool variables_known;
  uint32_t variable_count;
} Machine;

// A machine in the initial state. What `config` points to must outlive it.
Machine *machine_new(const MachineConfig *config);
void machine_free(Machine *machine);
void machine_reset(Machine *machine);

// Remembers the present state, at a cost that is proportional to what changes afterwards.
void machine_checkpoint(Machine *machine);
// Returns to the latest checkpoint, which stays in force.
void machine_rollback(Machine *machine);
// The same for an outer checkpoint, which outlasts the others. Not for a machine with a Snapshot.
void machine_anchor(Machine *machine);
void machine_return_to_anchor(Machine *machine);

typedef enum Readiness {
  READY_NO,
  READY_SPURIOUSLY, // it waits, but may wake up for no reason
  READY_YES,
} Readiness;

Readiness machine_readiness(Machine *machine, const Thread *thread);
// Performs the next operation of a thread that is ready in either way.
void machine_step(Machine *machine, Thread *thread);
// Whether pending.items[index] may take effect now.
bool machine_can_complete(const Machine *machine, const Thread *thread, uint32_t index);
void machine_complete(Machine *machine, Thread *thread, uint32_t index);
// Completes the loads that decide whether accesses which passed them were allowed to. False if one
// was not, so that the execution so far is void.
bool machine_settle(Machine *machine);

// Adds the threads that must move before this one can: a lock's holders, or the thread it joins.
void machine_blockers(const Machine *machine, const Thread *thread, IdVec *blockers);
// Whether threads are deadlocked, by a cycle or because none can step. If so, `stuck` lists them.
bool machine_deadlock(Machine *machine, IdVec *stuck);

// A hash of the place and the live registers of a thread.
uint64_t machine_fingerprint(const Machine *machine, Thread *thread);

// The two halves of machine_instance: those that this machine has met, and all others.
static inline Instance *instance_known(const Machine *m, Address address) {
  const MemoryRegion *region = &m->regions[address >> SPACE_REGION_BITS];
  uint32_t index = (address - region->first) >> region->shift;
  return index < region->instances.count ? region->instances.items[index] : NULL;
}
Instance *instance_meet(Machine *m, Address address);

// The instance whose slot covers `pointer`, whatever its status, or NULL.
static inline Instance *machine_instance(Machine *m, uint64_t pointer) {
  Address address = (Address)pointer;
  if (pointer - address != m->config.space->upper_half || address < SPACE_FIRST_SLOT)
    return NULL;
  Instance *instance = instance_known(m, address);
  return instance ? instance : instance_meet(m, address);
}

// The thread that a handle names, unless it is absent; else NULL.
Thread *machine_thread_of(const Machine *machine, uint64_t handle);

// Whether every other thread has been joined, so that no reordering puts what this one does beside
// another. It is not enough that the others happen to have ended.
static inline bool machine_is_alone(const Machine *m, const Thread *thread) {
  return m->present == 1 && thread_id(thread) == 0 && !m->config.code->detaches;
}
static inline const Op *machine_op(const Machine *machine, const Operation *operation) {
  return &machine->ops[operation->pc];
}
static inline bool instance_is_live(const Instance *instance) {
  return instance->status == INSTANCE_PRIVATE || instance->status == INSTANCE_SHARED;
}

#endif
