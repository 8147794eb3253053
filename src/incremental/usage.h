// What the text of a program shows of its functions and objects, without following any execution.
#ifndef HEDDLE_INCREMENTAL_USAGE_H
#define HEDDLE_INCREMENTAL_USAGE_H

#include "ir/program.h"

// What code may do on the thread that runs it, in the functions that it calls too.
typedef enum Effect {
  EFFECT_THREADS = 1, // creates or joins one
  EFFECT_EXIT = 2,    // ends its thread
  EFFECT_ATOMIC = 4,  // begins or ends an atomic section
  EFFECT_OWN = 8,     // takes its thread's id, or the address of a thread-local object
} Effect;

typedef struct Usage {
  const IrProgram *program;
  uint8_t *effects;  // by function; then those of a call through a pointer
  bool *lends_stack; // by function: the address of a local object may outlive a call of it
  bool *read_only;   // by object: nothing writes it, and it names no lock
} Usage;

Usage usage_of(const IrProgram *program);
void usage_free(Usage *usage);
// The Effects of one instruction. It may name objects beyond the program's, which are not
// thread-local.
unsigned usage_effects(const Usage *usage, const IrInst *inst);

// Edges between numbered things.
typedef struct Links {
  IdVec from, to;
} Links;

static inline void links_add(Links *links, uint32_t from, uint32_t to) {
  VEC_PUSH(links->from, from);
  VEC_PUSH(links->to, to);
}
// Gives each of `count` things the bits of all that it leads to.
void links_gather(const Links *links, uint8_t *bits, uint32_t count);
void links_free(Links *links);

#endif
