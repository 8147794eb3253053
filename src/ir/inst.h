// Instructions: what one thread can do in one go. This file is their specification.
//
// Values are bit patterns of 1 to 64 bits, kept zero-extended. A pointer is an integer of the
// program's pointer width, and may travel through integer arithmetic and integer cells. Registers
// belong to one call of one function and may be assigned many times; each is assigned before it is
// read. Memory is little-endian bytes. Library functions do not appear: the front end has replaced
// each call by its model, written in the primitives below.
//
// "Undefined" marks what the program is assumed not to do. The search reports some of it as a
// fault; no engine has to follow an execution past it.
#ifndef HEDDLE_IR_INST_H
#define HEDDLE_IR_INST_H

#include "base/vec.h"

#include <stdbool.h>

typedef uint32_t IrRegId;      // in IrFunction.regs
typedef uint32_t IrBlockId;    // in IrFunction.blocks
typedef uint32_t IrFunctionId; // in IrProgram.functions
typedef uint32_t IrObjectId;   // in IrProgram.objects

// A place in the source. Line 0 means that there is none.
typedef struct IrLoc {
  uint32_t file; // in IrProgram.files
  uint32_t line, column;
} IrLoc;

typedef enum IrOperandKind {
  IR_ABSENT,
  IR_REG,      // register `id`
  IR_CONST,    // `value`
  IR_ADDRESS,  // global object `id`, or this thread's copy of it, plus the signed offset `value`
  IR_FUNCTION, // the address of function `id`
} IrOperandKind;

typedef struct IrOperand {
  uint8_t kind; // IrOperandKind
  uint8_t width;
  uint32_t id;
  uint64_t value;
} IrOperand;

typedef enum IrOp {
  // Computation. These touch registers only; ir/eval.h computes them.
  IR_MOVE,    // dst = a
  IR_BINARY,  // dst = a `sub` b, an IrBinary; all three have one width
  IR_COMPARE, // dst (1 bit) = a `sub` b, an IrPredicate
  IR_CAST,    // dst = a at another width; `sub` is an IrCast
  IR_SELECT,  // dst = a (1 bit) ? b : c
  // dst = a + b * c: pointer a moved by the signed index b (of pointer width) times the constant
  // c. The result belongs to the same object as a. If `id` is not 0, a is an array of that many
  // elements and the result is only used to access one: b outside 0..id-1 is undefined.
  IR_INDEX,
  // dst = `sub` (an IrFloat) of a and b, on IEEE bit patterns. Provers take dst as any value.
  IR_FLOAT,
  // dst = any value, from a to b (signed constants, inclusive) if those are present. `sub` is an
  // IrSource. With IR_POINTER, and unless it is uninitialised, it may point to outside memory.
  IR_INPUT,

  // Memory. Address a; `width` is 8, 16, 32 or 64 bits; `order` is an IrOrder.
  IR_LOAD,  // dst = *a
  IR_STORE, // *a = b
  IR_RMW,   // dst = *a, *a = dst `sub` b (an IrBinary), in one step
  IR_CAS,   // dst = *a, and if dst == b then *a = c, in one step
  IR_FENCE, // `sub` is a set of IrBarrier
  // Ranges of c bytes. They are not atomic: other threads may run between their words. If `id`
  // is not 0, the bytes that a copy reads, or that the others touch, lie in the array of that many
  // bytes at args[0]: to leave it is undefined. No aligned value of up to a pointer's size is torn.
  IR_COPY, // from b to a; the two may overlap
  IR_FILL, // each byte at a becomes b (8 bits)
  // The bytes at a get any value; `sub` is an IrSource. With IR_PARTLY, any of them may instead be
  // left untouched, and c may be absent: up to the end of the object.
  IR_CLOBBER,
  IR_SCAN, // reads the bytes at a and ignores them; with c absent, a string up to its zero byte
  // dst = a new instance of stack or heap object `id`, of a bytes, uninitialised unless IR_ZEROED.
  // A stack instance lives until its function returns.
  IR_ALLOC,
  IR_FREE, // ends the heap instance that starts at a; nothing if a is null
  IR_SIZE, // dst = the size of the heap instance that starts at a

  // dst (optional) = a(args). Extra arguments are ignored, missing ones and a missing result are
  // any value, and values of another width are truncated or zero-extended.
  IR_CALL,
  // dst (optional) = a call of code that has no body here, named by `note`. It returns anything,
  // may read and change all that `args` reach, and may call the functions that they reach. Only
  // arguments that can hold a pointer are listed. With IR_POINTER, dst may point to what they reach
  // or to outside memory. A counterexample may rest on an integer result but on nothing else.
  IR_EXTERN,
  IR_ASSUME, // discards the execution unless a (1 bit) is set

  // Threads. A thread id is a non-zero integer of pointer width; ids are otherwise unspecified.
  IR_SPAWN,  // dst = the id of a new thread that runs a(args), by the rules of IR_CALL
  IR_JOIN,   // waits for thread a to end; dst (optional) = its result
  IR_DETACH, // joining thread a is undefined from now on
  IR_SELF,   // dst = this thread's id
  // A lock is named by its address a; its state is not in the bytes there, and it starts free.
  // Waits for the lock in IrLockMode `sub`. With IR_TRY it does not wait and dst (1 bit) tells
  // whether it got the lock; it fails only if it would have had to wait.
  IR_LOCK,
  IR_UNLOCK, // gives up one of this thread's holds on lock a; undefined if it has none
  IR_HOLDS,  // dst (1 bit) = whether this thread holds lock a
  // A wait queue is named by its address a. IR_ENQUEUE puts this thread on it. IR_WAIT then waits
  // until the thread has been notified, but may also return at any moment: that is a spurious
  // wake-up, which does not avert a deadlock, or with IR_TRY a time-out, which does. Either way the
  // thread leaves the queue. dst (optional, 1 bit) = whether it was notified.
  IR_ENQUEUE,
  IR_WAIT,
  IR_NOTIFY, // takes any one thread off queue a, if there is one; with IR_ALL, every thread
  // No other thread runs between these two. They nest, and the end of the thread closes them.
  IR_ATOMIC_BEGIN,
  IR_ATOMIC_END,
  // Waits until `*a sub b` holds (an IrPredicate), and in that same step loads dst = *a and does
  // an IR_ATOMIC_BEGIN.
  IR_AWAIT,

  // Terminators: the last instruction of each block, and no other.
  IR_JUMP,        // to target[0]
  IR_BRANCH,      // to target[0] if `a sub b` (an IrPredicate), else to target[1]
  IR_RETURN,      // with a (optional); from a thread's first function it ends the thread
  IR_THREAD_EXIT, // ends this thread with result a; the others go on, even after the first thread
  IR_HALT,        // ends the execution, as exit and abort do
  IR_FAIL,        // violates assertion `id` and ends the execution
  IR_UNREACHABLE, // undefined
  // Something that is not modelled, explained by `note`. If an execution may get here, nothing
  // can be proved.
  IR_UNSUPPORTED,
} IrOp;

// Division by zero, the quotient of the least value by -1 and a shift by the width or more are
// undefined, and so is signed overflow under IR_NO_OVERFLOW. The rest wraps.
typedef enum IrBinary {
  IR_ADD,
  IR_SUB,
  IR_MUL,
  IR_UDIV,
  IR_SDIV,
  IR_UREM,
  IR_SREM,
  IR_SHL,
  IR_LSHR,
  IR_ASHR,
  IR_AND,
  IR_OR,
  IR_XOR,
  IR_SECOND, // b; in IR_RMW only, where it makes an exchange
} IrBinary;

typedef enum IrPredicate {
  IR_EQ,
  IR_NE,
  IR_ULT,
  IR_UGE,
  IR_ULE,
  IR_UGT,
  IR_SLT,
  IR_SGE,
  IR_SLE,
  IR_SGT,
} IrPredicate;

typedef enum IrCast { IR_TRUNC, IR_ZEXT, IR_SEXT } IrCast;

// A value of 32 bits is a float and one of 64 bits a double.
typedef enum IrFloat {
  IR_FADD,
  IR_FSUB,
  IR_FMUL,
  IR_FDIV,
  IR_FCOMPARE, // `id` is the set of outcomes that give 1: equal 1, greater 2, less 4, unordered 8
  IR_FRESIZE,
  IR_FROM_SIGNED,
  IR_FROM_UNSIGNED,
  IR_TO_SIGNED,
  IR_TO_UNSIGNED,
} IrFloat;

// Where an arbitrary value comes from. `note` names it for the user.
typedef enum IrSource {
  IR_SOURCE_INPUT,         // the program's environment; a counterexample may choose it
  IR_SOURCE_UNINITIALISED, // likewise
  IR_SOURCE_SPURIOUS,      // one bit, set for a failure that is allowed but never promised
  IR_SOURCE_GUESS,         // stands for something unmodelled; no counterexample may depend on it
} IrSource;

typedef enum IrLockMode {
  IR_EXCLUSIVE, // waits for every holder, this thread included
  IR_REENTRANT, // exclusive, but a thread that has the lock gets one more hold
  IR_SHARED,    // waits for an exclusive holder only; holds are counted
} IrLockMode;

typedef enum IrOrder {
  IR_PLAIN, // not atomic
  IR_RELAXED,
  IR_ACQUIRE,
  IR_RELEASE,
  IR_ACQ_REL,
  IR_SEQ_CST,
} IrOrder;

// Each keeps earlier accesses of the first kind before later ones of the second.
typedef enum IrBarrier {
  IR_LOAD_LOAD = 1,
  IR_LOAD_STORE = 2,
  IR_STORE_LOAD = 4,
  IR_STORE_STORE = 8,
  IR_FULL_BARRIER = 15,
} IrBarrier;

typedef enum IrFlag {
  IR_NO_OVERFLOW = 1,
  IR_POINTER = 2, // the value made, loaded or stored has a pointer type in the source
  IR_ZEROED = 4,
  IR_TRY = 8,
  IR_ALL = 16,
  IR_PARTLY = 32,
  IR_INTERNAL = 64, // an access to a library's own state: never part of a race, never shown
} IrFlag;

typedef struct IrInst {
  uint8_t op; // IrOp
  uint8_t sub;
  uint8_t width; // of the access for memory instructions, else of dst
  uint8_t order;
  uint16_t flags; // IrFlag
  IrRegId dst;    // or NO_ID
  uint32_t id;
  IrOperand a, b, c;
  IrOperand *args;
  uint32_t arg_count;
  IrBlockId target[2];
  IrLoc loc;        // inside a model, the place of the user's call
  const char *note; // inside a model, the library function's name; else as described, or NULL
} IrInst;

static inline IrOperand ir_reg(IrRegId id, unsigned width) {
  return (IrOperand){IR_REG, (uint8_t)width, id, 0};
}
static inline uint64_t ir_mask(unsigned width) {
  return width >= 64 ? UINT64_MAX : (UINT64_C(1) << width) - 1;
}
static inline IrOperand ir_const(uint64_t value, unsigned width) {
  return (IrOperand){IR_CONST, (uint8_t)width, 0, value & ir_mask(width)};
}
// The value of a bit pattern in two's complement.
static inline int64_t ir_signed(uint64_t value, unsigned width) {
  uint64_t sign = (ir_mask(width) >> 1) + 1;
  return (int64_t)((value ^ sign) - sign);
}

static inline bool ir_is_terminator(const IrInst *inst) { return inst->op >= IR_JUMP; }
static inline unsigned ir_target_count(const IrInst *inst) {
  return inst->op == IR_BRANCH ? 2 : inst->op == IR_JUMP;
}
// Operands are numbered a, b, c, then args. Absent ones are included.
static inline uint32_t ir_operand_count(const IrInst *inst) { return 3 + inst->arg_count; }
static inline const IrOperand *ir_operand(const IrInst *inst, uint32_t index) {
  return index == 0   ? &inst->a
         : index == 1 ? &inst->b
         : index == 2 ? &inst->c
                      : &inst->args[index - 3];
}
static inline IrPredicate ir_negated(IrPredicate predicate) { return (IrPredicate)(predicate ^ 1); }

#endif
