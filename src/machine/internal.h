// What the files of the machine call in each other. Drivers use machine.h instead.
#ifndef HEDDLE_MACHINE_INTERNAL_H
#define HEDDLE_MACHINE_INTERNAL_H

#include "machine/machine.h"

// The instances that one thread allocates in one place with one size, linked by `sibling`.
typedef struct InstanceChain {
  Instance *first;
  Instance *cursor; // none before it is free, in the run `run`
  uint64_t run;
} InstanceChain;

// machine.c

Thread *machine_thread(Machine *m, ThreadId id);
void machine_save(Machine *m, Part *part);
// Comes before every change to a part.
static inline void machine_touch(Machine *m, Part *part) {
  if (part->stamp != m->stamp)
    machine_save(m, part);
}
// Stops the thread at its current operation. While it runs on a prediction it is stalled instead
// and tries again later, so the operation must not have changed anything yet.
void machine_stop(Machine *m, Thread *thread, StopKind kind, const char *text, uint64_t address);
// The same for a fault. Returns false.
static inline bool machine_fault(Machine *m, Thread *thread, const char *text, uint64_t address) {
  machine_stop(m, thread, STOP_FAULT, text, address);
  return false;
}
void machine_note_gap(Machine *m, const Thread *thread, const char *text);
// Keep the machine's indices up to date: call the first before and the second after changing a
// thread's status, holds, queue or atomic depth.
void machine_unlist(Machine *m, Thread *thread);
void machine_list(Machine *m, Thread *thread);

typedef void WordVisitor(void *context, Word *word);

// So that each visitor is compiled into its own copy of the loops.
#define ALWAYS_INLINE static inline __attribute__((always_inline))

// Visits the registers that are live before `pc`, except `skip`.
ALWAYS_INLINE void machine_visit_frame(const Machine *m, Word *regs, uint32_t pc, Operand skip,
                                       WordVisitor *visit, void *context) {
  const Bytecode *code = m->config.code;
  if (m->config.keep_dead_registers) {
    for (uint32_t reg = 0; reg < code->routines[m->ops[pc].function].reg_count; reg++)
      visit(context, &regs[reg]);
    return;
  }
  for (uint32_t i = m->ops[pc].live; i < m->ops[pc + 1].live; i++)
    if (code->live.items[i] != (uint32_t)skip)
      visit(context, &regs[code->live.items[i]]);
}

// Visits the live registers, the result and the pending accesses of a thread.
ALWAYS_INLINE void machine_visit_words(const Machine *m, Thread *thread, WordVisitor *visit,
                                       void *context) {
  if (thread->status == THREAD_RUNNING) {
    VEC_EACH (frame, thread->frames)
      machine_visit_frame(m, thread->regs.items + frame->base, frame->pc + 1, m->ops[frame->pc].dst,
                          visit, context);
    machine_visit_frame(m, thread->regs.items + thread->base, thread->pc, OPERAND_ZERO, visit,
                        context);
  }
  if (thread->status == THREAD_ENDED)
    visit(context, &thread->result);
  VEC_EACH (pending, thread->pending) {
    visit(context, &pending->address);
    visit(context, &pending->value);
    visit(context, &pending->expected);
  }
}

static inline const Word *machine_operand(const Machine *m, const Thread *thread, Operand operand) {
  return operand >= 0 ? &thread->regs.items[thread->base + (uint32_t)operand]
                      : &m->config.code->constants.items[~operand];
}
static inline Word *machine_result(const Machine *m, Thread *thread) {
  return &thread->regs.items[thread->base + (uint32_t)m->ops[thread->pc].dst];
}

// codec.c

// Appends a part. It takes no bytes while it is as it was at the start.
void part_encode(const Machine *m, Part *part, ByteVec *bytes);
void part_decode(Machine *m, Part *part, const uint8_t *bytes, size_t size);

static inline uint8_t *varint_put(uint8_t *out, uint64_t value) {
  for (; value >= 0x80; value >>= 7)
    *out++ = (uint8_t)(value | 0x80);
  *out++ = (uint8_t)value;
  return out;
}
static inline uint64_t varint_get(const uint8_t **in) {
  uint64_t value = *(*in)++;
  if (value < 0x80)
    return value;
  value &= 0x7f;
  for (unsigned shift = 7;; shift += 7) {
    uint8_t byte = *(*in)++;
    value |= (uint64_t)(byte & 0x7f) << shift;
    if (byte < 0x80)
      return value;
  }
}

// compute.c

// Runs the thread from its pc up to its next operation, and parks it there.
void compute_run(Machine *m, Thread *thread);
// Gives `callee` a new frame for `function`, with the arguments of the caller's current operation.
void compute_enter(Machine *m, Thread *caller, Thread *callee, IrFunctionId function);
// The function that operand a of the current operation points to. NO_ID if the thread stopped.
IrFunctionId compute_callee(Machine *m, Thread *thread);

// park.c

// Parks the thread before its current operation, which is not plain computation.
void park_operation(Machine *m, Thread *thread);
void park_at(Machine *m, Thread *thread, Operation operation);
void park_stall(Machine *m, Thread *thread);

// word.c

SymId word_term(const Machine *m, Word word, unsigned width);
// A term that has outgrown the limits in sym.h is replaced by a guess.
Word word_of(Machine *m, Thread *thread, SymId term, uint32_t depends);
Word word_resize(Machine *m, Thread *thread, Word word, unsigned from, unsigned to);
Word word_variable(Machine *m, Thread *thread, unsigned width, IrSource source);
// The number that `op` has computed, as a variable if it is beyond MachineConfig.detail.
Word word_abstract(Machine *m, Thread *thread, Word word, IrBinary op, unsigned width);
// An unknown value, by the current operation's range if it has one. It is recorded in the event.
Word word_input(Machine *m, Thread *thread, unsigned width, IrSource source);
static inline bool word_is_pending(const Machine *m, Word word) {
  return word.depends && word.term && sym_get(m->config.syms, word.term).pending;
}
// These two fix what a term leaves open. They are false if the thread has stopped or stalled.
bool word_decide(Machine *m, Thread *thread, SymId condition, bool *holds);
bool word_fix(Machine *m, Thread *thread, Word word, uint64_t *value);
// Adds the distinct terms in the state, in an order that depends on nothing else.
void word_collect_terms(Machine *m, IdVec *terms);
// Replaces each of those by the variable of its position.
void word_rename_terms(Machine *m, const IdVec *terms);

// arithmetic.c

// Runs a computation or a branch condition that involves a term. False if the thread stopped.
bool arithmetic_symbolic(Machine *m, Thread *thread, Word *result);
bool arithmetic_index(Machine *m, Thread *thread, Word *result);
// Notes an IR_BINARY whose result tells where an object lies, as in hashing a pointer.
void arithmetic_note_layout(Machine *m, const Op *op, Word a, Word b);
// Stops the thread at a computation whose result is undefined.
void arithmetic_undefined(Machine *m, Thread *thread, bool division_by_zero);

// floats.c

// Runs an IR_FLOAT of which an operand is a term. False if the thread stopped.
bool floats_symbolic(Machine *m, Thread *thread, Word a, Word b, Word *result);
// The term for an IR_FCOMPARE of two patterns.
SymId floats_compare(Syms *syms, unsigned outcomes, SymId a, SymId b);

// memory.c

// The live instance that holds these bytes. NULL if the thread has been stopped at a fault.
Instance *memory_check(Machine *m, Thread *thread, uint64_t pointer, unsigned size, bool writes);
Word memory_read(Machine *m, Thread *thread, Instance *instance, Address address, unsigned size);
void memory_write(Machine *m, Instance *instance, Address address, unsigned size, Word word);
// False if the bytes are not all known numbers.
bool memory_peek(Instance *instance, const Machine *m, Address address, unsigned size,
                 uint64_t *value);
Page *memory_page(const Machine *m, Instance *instance, uint32_t offset);
void memory_need_terms(Machine *m, Page *page);

// instance.c

// Whether a register or a word of memory holds one of the `count` numbers from `first` on.
bool instance_any_word_in(Machine *m, Address first, Address count);
// A variable is about to stand for the term. The addresses and thread handles in it then count as
// words of every state.
void instance_note_hidden(Machine *m, SymId term);
// The instance that a number may be the address of, even if it has lost its upper half; or NULL.
static inline const Instance *instance_at(Machine *m, uint64_t bits) {
  if ((Address)bits < SPACE_FIRST_SLOT)
    return NULL;
  const Instance *known = instance_known(m, (Address)bits);
  return known ? known : machine_instance(m, bits);
}
static inline uint32_t instance_page_count(const Instance *instance) {
  return (instance->slot.size + PAGE_BYTES - 1) / PAGE_BYTES;
}
// Whether there is an instance, it is live, and these bytes lie in it.
static inline bool instance_holds(const Instance *instance, Address address, uint64_t size) {
  return instance && instance_is_live(instance) && size <= instance->slot.size &&
         address - instance->slot.start <= instance->slot.size - size;
}
// NULL if the thread has been stopped because there is no room.
Instance *instance_allocate(Machine *m, Thread *thread, IrObjectId object, uint64_t size,
                            bool zeroed);
void instance_end(Machine *m, Instance *instance);
// Other threads may now get to know `word`, and so all that it reaches.
void instance_publish(Machine *m, Word word);
// Publishes the thread's variable that `address` lies in, if the private instance `keeper` may
// outlive it. The place of a private variable is used again at once, so no pointer to it may
// remain.
void instance_note_kept(Machine *m, const Thread *thread, const Instance *keeper, Address address);
// For a use of an instance that is not shared: notes if the thread should not have known of it.
void instance_check_owner(Machine *m, const Thread *thread, const Instance *instance);
void instance_free_all(Machine *m);

// access.c

// Lets a read, write, update or free take effect. `value` and `expected` are what it stores and
// compares. What it read is left in the event. False if the thread has stopped or stalled.
bool access_perform(Machine *m, Thread *thread, const Operation *operation, Word value,
                    Word expected);

// bulk.c

// Does all of the range at an OP_BULK, if it can.
bool bulk_perform(Machine *m, const Thread *thread);

// race.c

// Adds `change` to the count of the threads that are parked at such an access.
void race_count_parked(Machine *m, const Operation *operation, int change);
void race_check(Machine *m, const Thread *thread, const Operation *operation, bool writes);

// sync.c and extern.c: each performs the thread's next operation. False if the thread stopped.

bool sync_perform(Machine *m, Thread *thread);
const Hold *sync_hold(const Thread *thread, uint64_t lock);
bool extern_perform(Machine *m, Thread *thread);

// weak.c

enum { WEAK_MOST_ENTRIES = 96 }; // in Thread.pending

// Whether the access that the thread has come to is to be delayed.
bool weak_delays(const Machine *m, const Thread *thread, const Operation *operation);
// Whether it can be issued now, if it is delayed, or else performed now.
bool weak_may_start(Machine *m, Thread *thread, const Operation *operation);
void weak_issue(Machine *m, Thread *thread, Word value, Word expected);
// Performs an access that is not delayed, as access_perform does, but past the pending ones.
bool weak_perform_now(Machine *m, Thread *thread, Word value, Word expected);
void weak_fence(Thread *thread, unsigned barriers);

// weak_predict.c

bool weak_is_predicting(const Thread *thread);
// Whether the thread is to predict the branch that it has come to, rather than stall.
bool weak_may_predict(Machine *m, Thread *thread);
// Goes on as if `condition` held. False if the thread had to stall instead.
bool weak_predict(Machine *m, Thread *thread, SymId condition, uint32_t depends);
// For a thread that has just gone round a waiting loop. True if it has been stalled.
bool weak_stall_after_round(Machine *m, Thread *thread);
// Notes a set of Bound as reached, if the predictions among the first `earlier` entries hold.
void weak_reach_bounds(Machine *m, Thread *thread, uint32_t earlier, unsigned bounds);

#endif
