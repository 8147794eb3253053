// Threads, locks, wait queues and atomic sections: when they block, and what they do.
#include "ir/eval.h"
#include "machine/internal.h"

enum { MOST_THREAD_IDS = 1 << 16 };

const Hold *sync_hold(const Thread *thread, uint64_t lock) {
  VEC_EACH (hold, thread->holds)
    if (hold->lock == lock)
      return hold;
  return NULL;
}

static bool keeps_out(const Machine *m, const Thread *holder, const Thread *thread) {
  const Hold *hold = sync_hold(holder, thread->next.address);
  unsigned mode = m->ops[thread->pc].sub;
  if (!hold || (mode == IR_SHARED && hold->shared))
    return false;
  return !(mode == IR_REENTRANT && holder == thread && !hold->shared);
}

static bool lock_is_taken(const Machine *m, const Thread *thread) {
  VEC_EACH (holder, m->holders)
    if (keeps_out(m, *holder, thread))
      return true;
  return false;
}

// The thread that a join still has to wait for, or NULL.
static Thread *join_target(const Machine *m, const Thread *thread) {
  Thread *target = machine_thread_of(m, thread->next.address);
  return target && target->status != THREAD_ENDED && !target->detached ? target : NULL;
}

void machine_blockers(const Machine *m, const Thread *thread, IdVec *blockers) {
  if (thread->next.kind == OPERATION_JOIN && join_target(m, thread))
    VEC_PUSH(*blockers, thread_id(join_target(m, thread)));
  if (thread->next.kind != OPERATION_LOCK || m->ops[thread->pc].flags & IR_TRY)
    return;
  VEC_EACH (holder, m->holders)
    if (keeps_out(m, *holder, thread))
      VEC_PUSH(*blockers, thread_id(*holder));
}

// An await that would fault, or whose condition is symbolic, is settled by performing it.
static bool await_may_end(Machine *m, const Thread *thread) {
  const Op *op = &m->ops[thread->pc];
  const Word *bound = machine_operand(m, thread, op->b);
  Instance *instance = machine_instance(m, thread->next.address);
  Address address = (Address)thread->next.address;
  uint64_t value;
  if (bound->term || !instance_holds(instance, address, thread->next.size) ||
      !memory_peek(instance, m, address, thread->next.size, &value))
    return true;
  return ir_eval_compare((IrPredicate)op->sub, op->width, value, bound->bits);
}

Readiness machine_readiness(Machine *m, const Thread *thread) {
  if (thread->stalled || (m->exclusive && m->exclusive != thread))
    return READY_NO;
  switch ((OperationKind)thread->next.kind) {
  case OPERATION_NONE: return READY_NO;
  case OPERATION_JOIN: return join_target(m, thread) ? READY_NO : READY_YES;
  case OPERATION_AWAIT: return await_may_end(m, thread) ? READY_YES : READY_NO;
  case OPERATION_LOCK:
    return m->ops[thread->pc].flags & IR_TRY || !lock_is_taken(m, thread) ? READY_YES : READY_NO;
  case OPERATION_WAIT:
    return thread->notified || m->ops[thread->pc].flags & IR_TRY ? READY_YES : READY_SPURIOUSLY;
  default: return READY_YES;
  }
}

// The first of the parent's children whose id is free, and not still known to the program.
static Thread *free_child(Machine *m, Thread *parent) {
  for (uint32_t ordinal = m->config.recycle ? 0 : parent->children_made;; ordinal++) {
    if (ordinal == parent->children.count)
      VEC_PUSH(parent->children, space_child(m->config.space, thread_id(parent), ordinal));
    if (parent->children.items[ordinal] >= MOST_THREAD_IDS)
      return NULL;
    Thread *child = machine_thread(m, parent->children.items[ordinal]);
    parent->children_made = ordinal + 1;
    if (child->status == THREAD_ABSENT &&
        !(m->config.recycle && instance_any_word_in(m, SPACE_THREAD_HANDLES + thread_id(child), 1)))
      return child;
  }
}

static bool spawn(Machine *m, Thread *thread, const Op *op) {
  IrFunctionId function = compute_callee(m, thread);
  if (function == NO_ID)
    return false;
  Thread *child = m->present < m->config.thread_bound ? free_child(m, thread) : NULL;
  if (!child) {
    m->thread_bound_hit = true;
    machine_stop(m, thread, STOP_LIMIT, "creates more threads than --thread-bound allows", 0);
    return false;
  }
  uint64_t arguments = 0;
  for (uint32_t i = 0; i < op->target[1]; i++) {
    Word argument = *machine_operand(m, thread, op_operand(m->config.code, op, 3 + i));
    arguments = hash_word(arguments + (argument.term ? 0 : argument.bits));
    instance_publish(m, argument);
  }
  machine_touch(m, &child->part);
  compute_enter(m, thread, child, function);
  child->status = THREAD_RUNNING;
  child->class = (uint8_t)space_class(m->config.space, function, arguments);
  child->number = m->born++;
  child->function = function;
  machine_list(m, child);
  park_at(m, child, (Operation){.kind = OPERATION_LOCAL});
  m->event.other = thread_id(child);
  *machine_result(m, thread) = (Word){.bits = SPACE_THREAD_HANDLES + thread_id(child)};
  return true;
}

// Frees the id of a thread that has ended, unless locks are still held under it.
static void retire(Machine *m, Thread *thread) {
  thread->detached = true;
  thread->result = (Word){0};
  if (!thread->holds.count)
    part_decode(m, &thread->part, NULL, 0);
}

static bool join_or_detach(Machine *m, Thread *thread, const Op *op) {
  Thread *target = machine_thread_of(m, thread->next.address);
  if (!target || target->detached)
    return machine_fault(m, thread,
                         op->code == IR_JOIN ? "join of a thread that cannot be joined"
                                             : "detach of a thread that cannot be joined",
                         0);
  machine_touch(m, &target->part);
  m->event.other = thread_id(target);
  if (op->code == IR_JOIN) {
    unsigned width = m->config.code->program->pointer_width;
    if (op->inst->dst != NO_ID)
      *machine_result(m, thread) = word_resize(m, thread, target->result, width, op->width);
  }
  target->detached = true;
  if (target->status == THREAD_ENDED)
    retire(m, target);
  return true;
}

static void exit_thread(Machine *m, Thread *thread, const Op *op) {
  unsigned width = m->config.code->program->pointer_width;
  Word result = op->inst->a.kind == IR_ABSENT
                    ? word_variable(m, thread, width, IR_SOURCE_GUESS)
                    : word_resize(m, thread, *machine_operand(m, thread, op->a), op->from, width);
  instance_publish(m, result);
  machine_unlist(m, thread);
  thread->status = THREAD_ENDED;
  thread->result = result;
  thread->queue = thread->atomic_depth = thread->frames.count = 0;
  machine_list(m, thread);
  park_at(m, thread, (Operation){0});
  if (thread->detached)
    retire(m, thread);
}

// Holds are kept in the order of their addresses, so that equal sets are equal lists.
static void add_hold(Thread *thread, Hold hold) {
  VEC_PUSH(thread->holds, hold);
  uint32_t at = thread->holds.count - 1;
  for (; at && thread->holds.items[at - 1].lock > hold.lock; at--)
    thread->holds.items[at] = thread->holds.items[at - 1];
  thread->holds.items[at] = hold;
}

// Whether code without a body may have had the lock, which leaves its bytes a guess.
static bool was_given_away(const Machine *m, Instance *instance, uint64_t lock) {
  uint32_t offset = (Address)lock - instance->slot.start;
  const Page *page = offset < instance->slot.size ? instance->pages[offset / PAGE_BYTES] : NULL;
  return m->config.code->calls_outside && page && page->now.guessed >> offset % PAGE_BYTES & 1;
}

static bool lock_or_unlock(Machine *m, Thread *thread, const Op *op) {
  uint64_t lock = thread->next.address;
  Instance *instance = memory_check(m, thread, lock, 0, false);
  if (!instance)
    return false;
  if (was_given_away(m, instance, lock)) {
    machine_stop(m, thread, STOP_LIMIT, "uses a lock that a function without a body has had", 0);
    return false;
  }
  const Hold *held = sync_hold(thread, lock);
  if (op->code == IR_UNLOCK && !held)
    return machine_fault(m, thread, "unlock of a lock that the thread does not hold", lock);
  m->event.succeeded = op->code == IR_UNLOCK || !(op->flags & IR_TRY) || !lock_is_taken(m, thread);
  *machine_result(m, thread) = (Word){.bits = m->event.succeeded};
  if (!m->event.succeeded)
    return true;
  machine_unlist(m, thread);
  Hold *hold = held ? thread->holds.items + (held - thread->holds.items) : NULL;
  if (!hold)
    add_hold(thread, (Hold){lock, 1, op->sub == IR_SHARED});
  else if (op->code == IR_LOCK)
    hold->count++;
  else if (!--hold->count)
    memmove(hold, hold + 1,
            (size_t)(thread->holds.items + --thread->holds.count - hold) * sizeof *hold);
  machine_list(m, thread);
  return true;
}

static void set_queue(Machine *m, Thread *thread, uint64_t queue, bool notified) {
  machine_touch(m, &thread->part);
  m->queued += (uint32_t)(queue != 0) - (thread->queue != 0);
  thread->queue = queue;
  thread->notified = notified;
}

static void notify(Machine *m, Thread *thread, const Op *op) {
  VEC(uint64_t) waiting = {0};
  for (uint32_t id = 0; m->queued && id < m->threads.count; id++)
    if (m->threads.items[id]->queue == thread->next.address && !m->threads.items[id]->notified)
      VEC_PUSH(waiting, id);
  if (waiting.count && !(op->flags & IR_ALL)) {
    waiting.items[0] = m->choose(m->choose_context, &(Choice){.kind = CHOICE_THREAD,
                                                              .thread = thread,
                                                              .pc = thread->pc,
                                                              .options = waiting.items,
                                                              .option_count = waiting.count});
    waiting.count = 1;
    m->event.other = (ThreadId)waiting.items[0];
  }
  m->event.succeeded = waiting.count;
  VEC_EACH (id, waiting)
    set_queue(m, m->threads.items[*id], thread->next.address, true);
  VEC_FREE(waiting);
}

static void change_atomic_depth(Machine *m, Thread *thread, bool deeper) {
  thread->atomic_depth += deeper ? 1 : thread->atomic_depth ? UINT32_MAX : 0;
  m->exclusive = thread->atomic_depth ? thread : NULL;
}

static bool await(Machine *m, Thread *thread, const Op *op) {
  if (!access_perform(m, thread, &m->event.operation, (Word){0}, (Word){0}))
    return false;
  Word bound = *machine_operand(m, thread, op->b);
  if (m->event.read.term || bound.term || m->event.chose) {
    bool holds;
    SymId condition =
        sym_compare(m->config.syms, (IrPredicate)op->sub, word_term(m, m->event.read, op->width),
                    word_term(m, bound, op->width));
    if (!word_decide(m, thread, condition, &holds))
      return false;
    if (!holds) {
      machine_stop(m, thread, STOP_IMPOSSIBLE, "waits for a condition on an unknown value", 0);
      return false;
    }
  }
  *machine_result(m, thread) = m->event.read;
  change_atomic_depth(m, thread, true);
  return true;
}

bool sync_perform(Machine *m, Thread *thread) {
  const Op *op = &m->ops[thread->pc];
  OperationKind kind = (OperationKind)thread->next.kind;
  m->effects += kind != OPERATION_ATOMIC_BEGIN && kind != OPERATION_ATOMIC_END;
  if ((kind == OPERATION_ENQUEUE || kind == OPERATION_NOTIFY) &&
      !memory_check(m, thread, thread->next.address, 0, false))
    return false;
  switch (kind) {
  case OPERATION_SPAWN: return spawn(m, thread, op);
  case OPERATION_JOIN:
  case OPERATION_DETACH: return join_or_detach(m, thread, op);
  case OPERATION_LOCK:
  case OPERATION_UNLOCK: return lock_or_unlock(m, thread, op);
  case OPERATION_AWAIT: return await(m, thread, op);
  case OPERATION_ENQUEUE: set_queue(m, thread, thread->next.address, false); return true;
  case OPERATION_NOTIFY: notify(m, thread, op); return true;
  case OPERATION_WAIT:
    m->event.succeeded = thread->notified;
    *machine_result(m, thread) = (Word){.bits = thread->notified};
    set_queue(m, thread, 0, false);
    return true;
  case OPERATION_ATOMIC_BEGIN:
  case OPERATION_ATOMIC_END:
    change_atomic_depth(m, thread, kind == OPERATION_ATOMIC_BEGIN);
    return true;
  default: exit_thread(m, thread, op); return false;
  }
}
