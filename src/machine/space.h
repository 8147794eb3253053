// The names that all executions of a program share: addresses, thread ids and thread classes.
//
// Two schedules that lead to the same situation must lead to the same state, so a name may not
// depend on the order in which threads ran. An instance is named by who allocated it, where, with
// what size and how many such instances that thread had; a thread by its parent and its place among
// the parent's children. The space hands out a number when it first hears such a description.
//
// Objects lie in slots with room on both sides, so that an access just outside one hits nothing.
// Addresses have 32 significant bits; 64-bit pointers have a fixed upper half. Any thread may call
// these functions.
#ifndef HEDDLE_MACHINE_SPACE_H
#define HEDDLE_MACHINE_SPACE_H

#include "base/map.h"
#include "ir/program.h"

#include <pthread.h>

typedef uint32_t Address;  // the lower half of a pointer
typedef uint32_t ThreadId; // 0 is the first thread

enum {
  SPACE_REGION_BITS = 20, // all slots in a region of addresses have one size
  SPACE_REGIONS = 1 << (32 - SPACE_REGION_BITS),
  SPACE_THREAD_HANDLES = 0x1000,  // plus a ThreadId: what the program sees of it
  SPACE_OUTSIDE = 0x08000000,     // a pointer to memory that is not the program's
  SPACE_FUNCTIONS = 0x10000000,   // plus 16 times an IrFunctionId
  SPACE_FIRST_SLOT = 0x20000000,  // above most numbers that programs compute with
  SPACE_LARGEST_OBJECT = 1 << 27, // bytes
  SPACE_CLASSES = 64,
};

typedef struct Slot {
  Address start; // of the object; 0 for no slot
  uint32_t size;
  IrObjectId object;
  ThreadId owner;  // who allocates it
  uint32_t serial; // how many like it the owner had before
  uint32_t zeroed; // 1 if it starts as zeros
} Slot;

typedef struct SpaceRegion {
  Address first;  // where the slots start: in an earlier region, if one slot spans several
  unsigned shift; // a slot has 2^shift bytes; 0 if the region is not in use
  VEC(Slot) slots;
} SpaceRegion;

typedef struct Space {
  const IrProgram *program;
  uint64_t upper_half; // of every pointer
  Address *globals;    // by object; 0 if it is not global or does not fit. It never changes
  pthread_mutex_t mutex;
  VEC(SpaceRegion) regions; // from SPACE_FIRST_SLOT on
  uint32_t filling[32];     // by shift: the region that takes the next slot, plus one
  Intern descriptions;
  IdVec addresses; // by description
  Map children, classes, parts;
  uint32_t thread_count, class_count;
  VEC(uint64_t) part_keys;
} Space;

// Globals get the same addresses in every space of a program.
Space *space_new(const IrProgram *program);
void space_free(Space *space);

// The pointer to a function, or into a global. A global that does not fit counts as outside memory.
uint64_t space_pointer(const Space *space, const IrOperand *operand);
// The function that a pointer points to, or NO_ID.
static inline IrFunctionId space_function(const Space *space, uint64_t pointer) {
  uint64_t offset = pointer - space->upper_half - SPACE_FUNCTIONS;
  bool is_function = offset % 16 == 0 && offset / 16 < space->program->functions.count;
  return is_function ? (IrFunctionId)(offset / 16) : NO_ID;
}
// Whether a pointer is near enough to SPACE_OUTSIDE to stem from it.
static inline bool space_is_outside(const Space *space, uint64_t pointer) {
  return pointer - (space->upper_half | SPACE_OUTSIDE) + SPACE_OUTSIDE / 2 < SPACE_OUTSIDE;
}

// The address of the instance with this description (`start` is ignored), or 0 if there is no room.
Address space_place(Space *space, Slot description);
// The slot that covers `address`, and where the slots of its region start and how large they are.
Slot space_find(Space *space, Address address, Address *first, unsigned *shift);
ThreadId space_child(Space *space, ThreadId parent, uint32_t ordinal);
// Threads that start in one function with one argument have one class. Once there are many classes,
// others share one too. The first thread has class 0.
unsigned space_class(Space *space, IrFunctionId function, uint64_t argument);
// Numbers the parts of a state (see snapshot.h) densely, and back.
uint32_t space_part_index(Space *space, uint64_t key);
uint64_t space_part_key(Space *space, uint32_t index);

#endif
