// The weak memory models of order/model.h.
//
// A thread issues its accesses in program order, but one that later accesses may pass only joins
// the thread's list of pending accesses, and takes effect in a step of its own. Each pending access
// has a tag, and knows the tags of those that it must wait for: by the model, by a barrier or by a
// dependence. Under tso and pso the list is a store buffer.
//
// Under rmo loads are delayed too. Such a load gives a placeholder term, which is replaced when the
// load takes effect, and each register remembers the loads that it depends on. A branch on a
// placeholder is predicted, and an access may pass one whose address is not known yet. Both are
// checked later, and an execution that fails the check is void.
#include "machine/internal.h"
#include "order/model.h"

static bool loads(const Operation *operation) {
  return operation->kind == OPERATION_READ || operation->kind == OPERATION_UPDATE;
}

static bool stores(const Operation *operation) {
  return operation->kind == OPERATION_WRITE || operation->kind == OPERATION_UPDATE;
}

static uint32_t tags_of(const Thread *thread, bool (*wanted)(const Operation *)) {
  uint32_t tags = 0;
  VEC_EACH (pending, thread->pending)
    if (pending->kind == PENDING_ACCESS && (!wanted || wanted(&pending->operation)))
      tags |= 1U << pending->tag;
  return tags;
}

// The tags that a later load, or a later store, must wait for after these barriers.
static uint32_t held_back(const Thread *thread, unsigned barriers, bool store) {
  return (barriers & (store ? IR_LOAD_STORE : IR_LOAD_LOAD) ? tags_of(thread, loads) : 0) |
         (barriers & (store ? IR_STORE_STORE : IR_STORE_LOAD) ? tags_of(thread, stores) : 0);
}

void weak_fence(Thread *thread, unsigned barriers) {
  thread->load_gate |= held_back(thread, barriers, false);
  thread->store_gate |= held_back(thread, barriers, true);
}

// The barriers around an access, with the pairs that the model never reorders.
static ModelBarriers barriers_of(const Machine *m, const Operation *operation) {
  const Op *op = machine_op(m, operation);
  unsigned kept = IR_FULL_BARRIER & ~model_relaxed_pairs(m->config.memory);
  ModelBarriers barriers = {0};
  if (operation->kind != OPERATION_FREE)
    barriers = model_barriers(m->config.memory, (IrOp)op->code, (IrOrder)op->order, op->sub);
  return (ModelBarriers){barriers.before | kept, barriers.after | kept};
}

bool weak_delays(const Machine *m, const Thread *thread, const Operation *operation) {
  if (thread->atomic_depth)
    return false;
  // The end of an instance is no barrier, so it gets in line behind what is pending.
  if (operation->kind == OPERATION_FREE)
    return thread->pending.count;
  if (!loads(operation) && !stores(operation))
    return false;
  unsigned after = barriers_of(m, operation).after;
  bool load_passes =
      !(loads(operation) && after & IR_LOAD_LOAD) && !(stores(operation) && after & IR_STORE_LOAD);
  bool store_passes = !(loads(operation) && after & IR_LOAD_STORE) &&
                      !(stores(operation) && after & IR_STORE_STORE);
  return load_passes || store_passes;
}

// The entry for the access that the thread has come to.
static Pending describe(const Machine *m, const Thread *thread, const Operation *operation) {
  const Op *op = machine_op(m, operation);
  Pending entry = {.operation = *operation};
  unsigned before = barriers_of(m, operation).before;
  if (operation->kind != OPERATION_FREE || op->code == IR_FREE) {
    entry.address = *machine_operand(m, thread, op->a);
    entry.after = entry.address.depends | machine_operand(m, thread, op->b)->depends |
                  machine_operand(m, thread, op->c)->depends;
  }
  if (!word_is_pending(m, entry.address))
    entry.address = (Word){.bits = operation->address};
  if (loads(operation))
    entry.after |= thread->load_gate | held_back(thread, before, false);
  if (operation->kind != OPERATION_READ)
    entry.after |= thread->store_gate | held_back(thread, before, true);
  return entry;
}

static bool overlap(const Machine *m, const Operation *a, const Operation *b) {
  if (a->kind == OPERATION_FREE || b->kind == OPERATION_FREE)
    return instance_known(m, (Address)a->address) == instance_known(m, (Address)b->address);
  return a->address < b->address + b->size && b->address < a->address + a->size;
}

// Whether `entry` may take effect before the first `earlier` pending entries. If it is a load that
// must then take its value from one of them, `source` is set to that store.
static bool may_pass(const Machine *m, const Thread *thread, const Pending *entry, uint32_t earlier,
                     const Pending **source) {
  *source = NULL;
  if (entry->after)
    return false;
  while (earlier--) {
    const Pending *other = &thread->pending.items[earlier];
    const Operation *mine = &entry->operation, *theirs = &other->operation;
    if (other->kind != PENDING_ACCESS || (other->address.term && mine->kind != OPERATION_FREE))
      continue;
    if (!other->address.term && !overlap(m, mine, theirs))
      continue;
    if (mine->kind != OPERATION_READ || theirs->kind != OPERATION_WRITE)
      return false;
    if (*source)
      continue;
    if (other->value.depends || other->address.depends || mine->address < theirs->address ||
        mine->address + mine->size > theirs->address + theirs->size ||
        other->value.term >= WORD_ANY_GUESS)
      return false;
    *source = other;
  }
  return true;
}

// A load that rests on a prediction waits rather than fault.
static bool may_take_effect(const Machine *m, const Thread *thread, const Pending *entry,
                            uint32_t earlier) {
  const Pending *source;
  if (!may_pass(m, thread, entry, earlier, &source))
    return false;
  Address address = (Address)entry->operation.address;
  bool valid = entry->operation.address - address == m->config.space->upper_half &&
               instance_holds(instance_known(m, address), address, entry->operation.size);
  for (uint32_t i = 0; !valid && i < earlier; i++)
    if (thread->pending.items[i].kind == PENDING_PREDICTION)
      return false;
  return true;
}

bool machine_can_complete(const Machine *m, const Thread *thread, uint32_t index) {
  const Pending *entry = &thread->pending.items[index];
  return !m->exclusive && entry->kind == PENDING_ACCESS && may_take_effect(m, thread, entry, index);
}

bool weak_may_start(Machine *m, Thread *thread, const Operation *operation) {
  machine_instance(m, operation->address);
  if (!operation->delayed) {
    Pending entry = describe(m, thread, operation);
    return may_take_effect(m, thread, &entry, thread->pending.count);
  }
  uint32_t accesses = (uint32_t)__builtin_popcount(tags_of(thread, NULL));
  if (accesses < m->config.buffer_bound && thread->pending.count < WEAK_MOST_ENTRIES)
    return true;
  weak_reach_bounds(m, thread, thread->pending.count, BOUND_BUFFER);
  return false;
}

void weak_issue(Machine *m, Thread *thread, Word value, Word expected) {
  const Operation *operation = &m->event.operation;
  ModelBarriers barriers = barriers_of(m, operation);
  Pending entry = describe(m, thread, operation);
  entry.tag = (uint8_t)__builtin_ctz(~tags_of(thread, NULL));
  entry.address.depends = machine_operand(m, thread, machine_op(m, operation)->a)->depends;
  if (operation->kind == OPERATION_FREE)
    entry.address.depends = 0;
  else
    weak_fence(thread, barriers.before);
  if (stores(operation)) {
    entry.value = m->event.written = value;
    entry.expected = expected;
  }
  VEC_PUSH(thread->pending, entry);
  m->effects += operation->kind != OPERATION_READ;
  if (operation->kind != OPERATION_FREE)
    weak_fence(thread, barriers.after);
  if (loads(operation))
    *machine_result(m, thread) =
        (Word){.term = sym_pending(m->config.syms, entry.tag, 8U * operation->size),
               .depends = 1U << entry.tag};
}

static Word forward(Machine *m, Thread *thread, const Operation *load, const Pending *store) {
  unsigned shift = 8 * (unsigned)(load->address - store->operation.address);
  unsigned from = 8U * store->operation.size;
  Word word = store->value;
  if (word.term)
    word.term =
        sym_binary(m->config.syms, IR_LSHR, word.term, sym_const(m->config.syms, shift, from));
  word.bits >>= shift;
  return word_resize(m, thread, word, from, 8U * load->size);
}

// Lets `entry` take effect past the first `earlier` pending entries, and turns it into the record
// of that. False if the thread has stopped or stalled.
static bool take_effect(Machine *m, Thread *thread, Pending *entry, uint32_t earlier) {
  const Pending *source;
  may_pass(m, thread, entry, earlier, &source);
  for (uint32_t i = 0; i < earlier; i++)
    m->event.predicted |= thread->pending.items[i].kind == PENDING_PREDICTION;
  if (source) {
    m->event.read = forward(m, thread, &entry->operation, source);
    m->event.forwarded = true;
  } else if (!access_perform(m, thread, &entry->operation, entry->value, entry->expected)) {
    return false;
  }
  *entry = (Pending){.kind = PENDING_PASSED, .forwarded = source, .operation = entry->operation};
  for (const Pending *other = source; source && other < thread->pending.items + earlier; other++)
    entry->forwarded &= !other->address.term;
  return true;
}

static void remove_entry(Thread *thread, uint32_t index) {
  Pending *entry = &thread->pending.items[index];
  memmove(entry, entry + 1, (--thread->pending.count - index) * sizeof *entry);
}

// Drops the records of passing that no unknown address comes before.
static void drop_passed(Thread *thread) {
  for (uint32_t i = 0; i < thread->pending.count && !thread->pending.items[i].address.term;)
    if (thread->pending.items[i].kind == PENDING_PASSED)
      remove_entry(thread, i);
    else
      i++;
}

bool weak_perform_now(Machine *m, Thread *thread, Word value, Word expected) {
  Pending entry = describe(m, thread, &m->event.operation);
  ModelBarriers barriers = barriers_of(m, &entry.operation);
  entry.value = value;
  entry.expected = expected;
  // Another thread may have ended the instance since this one was parked.
  if (!may_take_effect(m, thread, &entry, thread->pending.count)) {
    park_stall(m, thread);
    return false;
  }
  if (!take_effect(m, thread, &entry, thread->pending.count))
    return false;
  VEC_PUSH(thread->pending, entry);
  drop_passed(thread);
  weak_fence(thread, barriers.before | barriers.after);
  return true;
}

typedef struct Resolution {
  Machine *machine;
  Thread *thread;
  unsigned tag;
  SymId value;
} Resolution;

static void resolve_word(void *context, Word *word) {
  const Resolution *r = context;
  if (!(word->depends >> r->tag & 1))
    return;
  word->depends &= ~(1U << r->tag);
  if (!word->term)
    return;
  Syms *syms = r->machine->config.syms;
  Sym old = sym_get(syms, word->term);
  *word = word_of(r->machine, r->thread, sym_resolve(syms, word->term, r->tag, r->value),
                  word->depends);
  if (old.kind == SYM_BINARY)
    *word = word_abstract(r->machine, r->thread, *word, (IrBinary)old.sub, old.width);
}

// Whether the access at `index`, whose address has just become known, was rightly passed.
static bool was_rightly_passed(const Machine *m, const Thread *thread, uint32_t index) {
  const Operation *operation = &thread->pending.items[index].operation;
  for (uint32_t i = index + 1; i < thread->pending.count; i++) {
    const Pending *later = &thread->pending.items[i];
    if (later->kind == PENDING_PASSED && overlap(m, operation, &later->operation) &&
        !(later->forwarded && operation->kind == OPERATION_WRITE))
      return false;
  }
  return true;
}

static bool make_void(Machine *m, Thread *thread) {
  machine_stop(m, thread, STOP_IMPOSSIBLE, NULL, 0);
  return false;
}

// Checks the predictions and fixes the addresses that no longer depend on a delayed load.
static bool check_guesses(Machine *m, Thread *thread) {
  for (uint32_t i = 0; i < thread->pending.count; i++) {
    Pending *entry = &thread->pending.items[i];
    bool holds;
    if (entry->kind == PENDING_PREDICTION && !word_is_pending(m, entry->value)) {
      if (!word_decide(m, thread, word_term(m, entry->value, 1), &holds))
        return false;
      // Computations are only ever predicted to be defined, so the other case goes unexplored.
      const Op *op = machine_op(m, &entry->operation);
      bool may_fault = op->code == IR_INDEX || (op->code == IR_BINARY && op->sub >= IR_UDIV);
      if (!holds && may_fault && !i)
        machine_note_gap(m, thread, "may fault on the value of a delayed load");
      if (!holds)
        return make_void(m, thread);
      unsigned bounds = entry->bounds;
      remove_entry(thread, i);
      weak_reach_bounds(m, thread, i--, bounds);
    } else if (entry->kind == PENDING_ACCESS && !word_is_pending(m, entry->address) &&
               (entry->address.term || entry->address.bits != entry->operation.address)) {
      if (!word_fix(m, thread, entry->address, &entry->operation.address))
        return false;
      entry->address = (Word){entry->operation.address, 0, entry->address.depends};
      machine_instance(m, entry->operation.address);
      if (!was_rightly_passed(m, thread, i))
        return make_void(m, thread);
    }
  }
  drop_passed(thread);
  return true;
}

void machine_complete(Machine *m, Thread *thread, uint32_t index) {
  machine_touch(m, &thread->part);
  Pending entry = thread->pending.items[index];
  unsigned tag = entry.tag;
  m->stop.kind = STOP_NONE;
  m->event = (Event){.operation = entry.operation, .completed = true, .other = NO_ID};
  bool done = take_effect(m, thread, &entry, index);
  if (done) {
    thread->pending.items[index] = entry;
    VEC_EACH (pending, thread->pending)
      pending->after &= ~(1U << tag);
    thread->load_gate &= ~(1U << tag);
    thread->store_gate &= ~(1U << tag);
    if (loads(&entry.operation))
      machine_visit_words(
          m, thread, resolve_word,
          &(Resolution){m, thread, tag, word_term(m, m->event.read, 8U * entry.operation.size)});
    done = check_guesses(m, thread);
  }
  if (!done) {
    m->stop.pc = entry.operation.pc;
    thread->pending.count = thread->load_gate = thread->store_gate = 0;
    return;
  }
  // Where the thread is parked may have depended on this access.
  if (thread->status == THREAD_RUNNING &&
      (thread->stalled || loads(&entry.operation) || thread->next.kind == OPERATION_FREE)) {
    Event event = m->event;
    bool after_round = thread->stalled && thread->next.delayed;
    m->event.completed = thread->stalled = false;
    if (!after_round || !weak_stall_after_round(m, thread))
      compute_run(m, thread);
    m->event = event;
  }
}

static bool settle_thread(Machine *m, Thread *thread) {
  for (;;) {
    uint32_t last = thread->pending.count, next = 0;
    while (last && thread->pending.items[last - 1].kind != PENDING_PASSED)
      last--;
    if (!last)
      return true;
    while (next < last && !machine_can_complete(m, thread, next))
      next++;
    if (next == last)
      return false;
    machine_complete(m, thread, next);
    if (m->stop.kind == STOP_IMPOSSIBLE)
      return false;
  }
}

bool machine_settle(Machine *m) {
  for (uint32_t id = 0; id < m->threads.count; id++)
    if (!settle_thread(m, m->threads.items[id]))
      return false;
  return true;
}
