// What the files of lower/ share.
//
// Translation starts at main and takes in each function and global when it is first mentioned. It
// is literal: tidy/ cleans up afterwards. An LLVM value becomes a list of scalar parts of at most
// 64 bits. A call of a library function is replaced by the body of its model (frontend/models),
// which takes the call's place in the source.
#ifndef HEDDLE_FRONTEND_LOWER_LOWER_H
#define HEDDLE_FRONTEND_LOWER_LOWER_H

#include "base/map.h"
#include "frontend/lower/translate.h"

#include <llvm-c/DebugInfo.h>
#include <llvm-c/Target.h>

// A scalar part of an LLVM type, and where it lies in memory.
typedef struct Leaf {
  uint64_t offset;
  unsigned width;
  bool pointer;
} Leaf;

typedef VEC(Leaf) LeafVec;

// The parts of an LLVM value, in the order of its type's leaves. They live as long as the Lower.
typedef struct Parts {
  IrOperand *items;
  uint32_t count;
} Parts;

// A function or global that has an id but no contents yet.
typedef struct Pending {
  LLVMValueRef value;
  IrLoc first_use;
  uint32_t id;
} Pending;

typedef struct Lower {
  Translation source;
  IrProgram *program;
  LLVMTargetDataRef layout;
  unsigned width; // of pointers
  Arena scratch;
  // From LLVM's functions, globals, failing calls, files, labels and debug types to our numbers.
  Map ids;
  VEC(Pending) pending;
  VEC(IrType *) types;
  IrObjectId result_buffer; // carries all but the first part of a function's result
  bool has_mutex_types;     // some mutex may be recursive or error-checking
  bool prefers_writers;     // some read-write lock may have an initialiser that makes it do so
  bool has_wide_time;       // time_t has 64 bits, although long has 32
  bool has_exceptions;      // some function has code to run when it is unwound
  Map jumping;              // the functions that a longjmp may come out of
  bool pointers_jump;       // one of them may be called through a pointer
  const char *unsupported;  // why the program's initial state cannot be modelled, or NULL
} Lower;

// The function that is being written.
typedef struct Body {
  Lower *lower;
  IrFunction function; // block 0 allocates its stack objects, and goes on to block 1
  IrBlockId block;     // where instructions go
  IrLoc loc;           // given to each new instruction
  const char *note;    // likewise, unless it has a note
  // The first block of its unwinding (see jumps.c), or 0, and the block that is to continue it.
  IrBlockId unwinding, unwinding_end;
} Body;

typedef enum FrameKind {
  FRAME_FUNCTION, // a return is a return
  FRAME_INLINED,  // a return goes on in the function that is being written
  FRAME_MAIN,     // a return is a call of exit
} FrameKind;

// An LLVM function that is being read.
typedef struct Frame {
  Body *body;
  LLVMValueRef source;
  FrameKind kind;
  bool is_model;
  bool is_atomic;    // a __VERIFIER_atomic_ function
  bool is_optimised; // it may compute what the source would not have, and drop the result
  Map values;        // to an index in `parts`; a phi has its incoming registers just before that
  VEC(Parts) parts;
  Map blocks;
  VEC(LLVMBasicBlockRef) queue;
  Map in_loop;       // the blocks that may run more than once in a call
  Map stack_objects; // from allocas
  IrOperand varargs; // points to the packed extra arguments
  IrBlockId after;   // FRAME_INLINED: where to go on, and with what
  Parts result;
} Frame;

static inline uint64_t lower_key(const void *reference) { return (uintptr_t)reference; }

// emit.c: writing instructions.
void body_start(Body *body, Lower *lower, IrLoc loc);
IrOperand body_reg(Body *body, unsigned width);
// Appends an instruction with no result. After a terminator, writing goes on in a new block that
// nothing leads to.
void emit(Body *body, IrInst inst);
// Appends an instruction with a result of `inst.width` bits, or folds it, and returns that result.
IrOperand emit_value(Body *body, IrInst inst);
void emit_move(Body *body, IrOperand reg, IrOperand value);
IrOperand emit_binary(Body *body, IrBinary op, IrOperand a, IrOperand b);
IrOperand emit_compare(Body *body, IrPredicate predicate, IrOperand a, IrOperand b);
IrOperand emit_select(Body *body, IrOperand condition, IrOperand a, IrOperand b);
// a if `a better b`, else b.
IrOperand emit_extreme(Body *body, IrPredicate better, IrOperand a, IrOperand b);
// Truncates, or extends with the given cast.
IrOperand emit_resize(Body *body, IrOperand value, unsigned width, IrCast extension);
IrOperand emit_offset(Body *body, IrOperand address, uint64_t offset);
IrOperand emit_any(Body *body, IrSource source, Leaf leaf, const char *note);
// A load or store of a leaf of any width at `address` plus its offset. `like` gives order and
// flags.
IrOperand emit_load(Body *body, IrOperand address, Leaf leaf, IrInst like);
void emit_store(Body *body, IrOperand address, Leaf leaf, IrOperand value, IrInst like);
Parts emit_loads(Body *body, IrOperand address, LeafVec leaves, IrInst like);
void emit_stores(Body *body, IrOperand address, LeafVec leaves, Parts value, IrInst like);
void emit_jump(Body *body, IrBlockId target);
// Goes to `target` if the comparison holds; writing goes on where it does not.
void emit_jump_if(Body *body, IrPredicate predicate, IrOperand a, IrOperand b, IrBlockId target);
void emit_fence(Body *body, unsigned barriers);
void emit_unsupported(Body *body, const char *what);
// A new stack object that is allocated when the function starts; returns its address.
IrOperand emit_stack_object(Body *body, uint64_t size, IrObjectId *object);

// values.c: types and constants.
LeafVec lower_leaves(const Lower *lower, LLVMTypeRef type); // release with VEC_FREE
uint64_t lower_size(const Lower *lower, LLVMTypeRef type);
Parts lower_parts(Lower *lower, uint32_t count);
Parts lower_single(Lower *lower, IrOperand value);
Parts lower_value(Frame *frame, LLVMValueRef value);
IrOperand lower_scalar(Frame *frame, LLVMValueRef value); // its first part
// The first `count` operands of an instruction, one after the other.
Parts lower_operands(Frame *frame, LLVMValueRef inst, unsigned count);
Parts lower_any(Body *body, LLVMTypeRef type, IrSource source, const char *note);
// Makes parts fit a type: widths are changed, and missing parts are guessed.
Parts lower_fit(Body *body, Parts parts, LLVMTypeRef type);
const char *lower_name(LLVMValueRef value);
// The number that stands for the address of a label.
uint32_t lower_label(Lower *lower, LLVMBasicBlockRef block);

// globals.c: ids and initial contents of globals.
LLVMValueRef lower_strip_alias(LLVMValueRef value);
IrOperand lower_address(Body *body, LLVMValueRef global);
// A copy of a model that is to run `start` in a new thread. It takes the name and the place of that
// function, since reports name a thread by its first function.
IrOperand lower_thread_model(Body *body, LLVMValueRef model, IrFunctionId start);
void lower_define_global(Lower *lower, LLVMValueRef global);
// The text of a constant C string that `value` points to, or NULL.
const char *lower_string(Lower *lower, LLVMValueRef value);
// Sets `has_mutex_types`, `prefers_writers` and `has_exceptions`.
void lower_find_features(Lower *lower);
// Walks all instructions of a module, from NULL to NULL.
LLVMValueRef lower_next_inst(LLVMModuleRef module, LLVMValueRef inst);

// debug.c: places, names and types from debug information.
bool debug_loc(Lower *lower, LLVMValueRef value, IrLoc *loc);
const char *debug_function_name(LLVMValueRef function);
void debug_describe_global(Lower *lower, LLVMValueRef global, IrObjectId object);
void debug_describe_local(Lower *lower, LLVMValueRef variable, IrObjectId object);

// function.c: control flow.
// Reads a function's body at the current place. Returns its result, if the kind is FRAME_INLINED.
Parts lower_body(Body *body, LLVMValueRef function, FrameKind kind, Parts args);
// A model has no blocks until this is called.
void lower_read_model(const Lower *lower, LLVMValueRef model);
void lower_return(Body *body, Parts result);
IrObjectId lower_result_buffer(Lower *lower, uint32_t parts);

// arithmetic.c: one instruction or constant expression.
Parts lower_arithmetic(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode);
// The result of an operation that is not modelled.
Parts lower_guess(Frame *frame, LLVMValueRef inst, unsigned operand_count, const char *note);
IrOperand lower_equal(Body *body, Parts a, Parts b);

// memory.c, addresses.c and copies.c.
Parts lower_memory(Frame *frame, LLVMValueRef inst, LLVMOpcode opcode);
IrOperand lower_alloca(Frame *frame, LLVMValueRef inst);
IrOperand lower_gep(Frame *frame, LLVMValueRef inst);
// The type of what a pointer was made to point to, or NULL.
LLVMTypeRef lower_pointee_type(LLVMValueRef pointer);
bool lower_is_gep(LLVMValueRef value);
// Whether `pointer` is a declared array that must not be overrun. The last member of a struct is
// not: programs allocate more room behind it. Nor is an array seen through a union or a cast.
bool lower_is_bounded_array(const Lower *lower, LLVMValueRef pointer, LLVMTypeRef array);
void lower_copy(Body *body, IrOperand to, IrOperand from, LLVMTypeRef type);
// A call of llvm.memcpy or llvm.memmove, or of llvm.memset.
void lower_block_operation(Frame *frame, LLVMValueRef call, bool is_fill);

// calls.c.
Parts lower_call(Frame *frame, LLVMValueRef inst);
// Gives each call that is an assertion failure its property, whether or not it can be reached.
void lower_find_assertions(Lower *lower);
// Inlines the model with this name, which must exist.
Parts lower_model(Body *body, const char *name, Parts args);
// The body of a function that has none, for calls through pointers.
void lower_stand_in(Body *body, LLVMValueRef function, Parts params);
// Whether a function is translated from the body that the user gave it.
bool lower_is_users(const Lower *lower, LLVMValueRef function);
// Gives errno any value, if the program looks at it.
void lower_set_errno(Body *body);
// An IR_EXTERN with these arguments.
Parts lower_extern(Body *body, const char *name, Parts args, LLVMTypeRef result);
// Makes the numbers among the parts guesses, which keep the pointers that they may hide.
void lower_make_guesses(Body *body, Parts parts, LLVMTypeRef type, const char *note);
// What an instruction calls, or NULL if it is no call.
LLVMValueRef lower_callee(LLVMValueRef inst);
// The name under which the library knows a function that the headers have renamed.
const char *lower_library_name(Lower *lower, const char *name);
// The list ends with NULL.
bool lower_is_one_of(const char *name, const char *const *names);
bool lower_is_nothrow(LLVMValueRef function);
// Attributes of a function, or of a call and its callee. Arguments count from 0.
bool lower_has_attribute(LLVMValueRef value, unsigned index, const char *name);
LLVMTypeRef lower_by_value_type(LLVMValueRef value, unsigned argument);
// Whether the program mentions this function, or has this feature (see models/primitives.h).
bool lower_uses(const Lower *lower, const char *name);
// The list ends in NULL.
bool lower_uses_one_of(const Lower *lower, const char *const *names);

// translate.c: calls the functions in llvm.global_ctors or llvm.global_dtors.
void lower_constructors(Body *body, bool destructors);

// Each of these translates a call if it is of their kind, and returns false if not.
typedef struct Call {
  Frame *frame;
  LLVMValueRef inst; // NULL in a stand-in, which has `args` only
  const char *name;
  Parts args;
  LLVMTypeRef type; // of the result
  Parts result;     // is made to fit that type afterwards
} Call;

bool lower_intrinsic(Call *call); // intrinsics.c: llvm.*
bool lower_primitive(Call *call); // primitives.c: __heddle_* and __VERIFIER_nondet_*
bool lower_effects(Call *call, const EffectsTable *table); // effects.c
void lower_assembly(Call *call);                           // assembly.c

// waiting.c. The last two go around a call that the user makes of a function that has no model.
bool lower_may_cancel(const Lower *lower, LLVMValueRef function);
void lower_before_waiting(Call *call);
void lower_after_waiting(Call *call, LLVMValueRef callee);

// jumps.c. Sets `jumping` and `pointers_jump`.
void lower_find_jumps(Lower *lower);
// Follows each IR_CALL, and each IR_EXTERN with NULL for the callee.
void lower_after_call(Body *body, LLVMValueRef callee);
// The primitives of models/primitives.h.
void lower_unwind(Body *body, bool from_start);
IrOperand lower_catch(Body *body);
// Completes a body whose other blocks are complete. The function is NULL for the entry.
void lower_finish_unwinding(Body *body, LLVMValueRef function);

// heap_types.c: types the heap objects that a call has made.
void lower_type_heap_objects(Frame *frame, LLVMValueRef call, IrObjectId first_new);

// members.c. An argument that points into an array of characters in a struct.
typedef struct Member {
  IrOperand start;
  IrRegId argument;
  uint32_t length;
} Member;

typedef struct Members {
  Member items[8];
  uint32_t count;
  IrRegId first_reg;
  IrBlockId first_block;
} Members;

// These go around the translation of a call on strings. A range whose size is given is bounded only
// with `every_range`.
Members lower_members_begin(Call *call);
void lower_members_end(Call *call, const Members *members, bool every_range);

#endif
