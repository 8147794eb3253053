// The program in the form that the machine runs: one flat array of operations.
//
// It differs from the IR in that operands are indices, addresses of globals are numbers, and ranges
// of memory are accessed by loops over words. It never changes, so threads can share it.
#ifndef HEDDLE_MACHINE_BYTECODE_H
#define HEDDLE_MACHINE_BYTECODE_H

#include "machine/space.h"
#include "machine/sym.h"

// What a register holds.
typedef struct Word {
  uint64_t bits; // if there is no term
  SymId term;
  uint32_t depends; // under rmo: the tags of the delayed loads that it was computed from
} Word;

// Terms of no Syms: stored to memory, they make it unknown without naming the bytes yet.
enum { WORD_ANY_INPUT = UINT32_MAX, WORD_ANY_GUESS = UINT32_MAX - 1 };

// Operations besides those of IrOp, which keep their numbers. IR_COPY, IR_FILL, IR_CLOBBER, IR_SCAN
// and IR_ASSUME are translated away.
enum {
  OP_FIX = IR_UNSUPPORTED + 1, // dst = a, which is made concrete
  OP_LOCAL_ADDRESS,            // dst = this thread's copy of the thread-local `target[0]`, plus a
  OP_EXTENT,                   // dst = the bytes from address a to the end of its object
  OP_BULK,    // may fill or copy the c bytes at a, with or from b, at once; dst = the bytes left
  OP_DISCARD, // an assumption has failed
};

typedef enum OpMark {
  OP_IN_LOOP = 1,
  // A jump back to the head of a loop that only reads memory and carries no register around.
  OP_WAITS = 2,
  OP_SLICED = 4,  // an access or an input whose value cannot affect any property
  OP_GUESSED = 8, // an access that stands for something unmodelled
  // From here on, a load or a return may come before any barrier that keeps loads in order.
  OP_LOAD_AHEAD = 16,
  OP_RETURN_AHEAD = 32,
} OpMark;

// A register if not negative, else the complement of an index into Bytecode.constants.
typedef int32_t Operand;
#define OPERAND_ZERO ((Operand)~0)

typedef struct Op {
  uint8_t code; // IrOp, or one of the above
  uint8_t sub;
  uint8_t width; // as in the IR
  uint8_t from;  // the width of a
  uint8_t order;
  uint8_t marks; // OpMark
  uint16_t flags;
  Operand dst; // always a register; one that nobody reads if there is no result
  Operand a, b, c;
  uint32_t target[2]; // operations; for a call or a spawn, where its arguments start and how many
  uint32_t live;      // where its list starts in Bytecode.live; it ends where the next one starts
  // Its place in its function, or that of the outermost loop around it. It never decreases.
  uint32_t rank;
  IrFunctionId function;
  const IrInst *inst; // what it was made from
} Op;

typedef struct Routine {
  uint32_t entry, end; // its operations
  uint32_t reg_count;
} Routine;

typedef struct Bytecode {
  const IrProgram *program;
  VEC(Op) ops;       // with one more at the end, which closes the last list of live registers
  Routine *routines; // by function
  VEC(Word) constants;
  VEC(Operand) arguments;
  IdVec live;         // for each operation, the registers that may be read from just before it on
  bool detaches;      // whether any operation detaches a thread
  bool calls_outside; // whether any calls a function without a body
} Bytecode;

// With `slice`, data that cannot affect a branch, an address or a thread primitive is not computed.
// Both forms perform the same accesses, so a schedule for one is a schedule for the other.
Bytecode *bytecode_new(const Space *space, bool slice);
void bytecode_free(Bytecode *code);

// The operands that an operation reads are a, b, c and its arguments. Absent ones are constants.
static inline uint32_t op_operand_count(const Op *op) {
  return 3 +
         (op->code == IR_CALL || op->code == IR_SPAWN || op->code == IR_EXTERN ? op->target[1] : 0);
}
static inline Operand op_operand(const Bytecode *code, const Op *op, uint32_t index) {
  return index == 0   ? op->a
         : index == 1 ? op->b
         : index == 2 ? op->c
                      : code->arguments.items[op->target[0] + index - 3];
}

// Passes of bytecode_new. The first sets `live`, `rank` and the marks about control flow. The
// second is true if it changed anything.
void bytecode_analyse_flow(Bytecode *code);
bool bytecode_slice(Bytecode *code);
// Whether `reg` may be read from just before operation `pc` on.
bool bytecode_is_live(const Bytecode *code, uint32_t pc, Operand reg);

#endif
