// Lets one access take effect on memory.
#include "ir/eval.h"
#include "machine/internal.h"

static bool perform_free(Machine *m, Thread *thread, const Operation *operation) {
  Instance *instance = machine_instance(m, operation->address);
  const char *fault = NULL;
  if (!operation->address)
    return true;
  if (instance && instance->status != INSTANCE_SHARED)
    instance_check_owner(m, thread, instance);
  if (machine_op(m, operation)->code == IR_FREE) {
    if (!instance && (Address)operation->address == SPACE_OUTSIDE)
      return memory_check(m, thread, operation->address, 0, false);
    if (!instance || instance->storage != IR_HEAP ||
        instance->slot.start != (Address)operation->address)
      fault = "free of a pointer that was not allocated";
    else if (!instance_is_live(instance))
      fault = "double free";
  }
  if (fault) {
    machine_stop(m, thread, STOP_FAULT, fault, operation->address);
    return false;
  }

  m->effects += instance->status == INSTANCE_SHARED;
  // A function may return the address of its own variable.
  const Op *op = machine_op(m, operation);
  if (op->code == IR_RETURN && instance->status == INSTANCE_PRIVATE &&
      instance_known(m, (Address)machine_operand(m, thread, op->a)->bits) == instance)
    instance_publish(m, (Word){.bits = operation->address});
  instance_end(m, instance);
  return true;
}

// Works out whether an update writes, and what. Atomic arithmetic wraps.
static bool compute_update(Machine *m, Thread *thread, const Op *op, Word *value, Word expected) {
  Word old = m->event.read;
  Syms *syms = m->config.syms;
  if (op->code == IR_CAS && !old.term && !expected.term) {
    m->event.succeeded = old.bits == expected.bits;
    return true;
  }
  if (op->code == IR_CAS) {
    SymId equal =
        sym_compare(syms, IR_EQ, word_term(m, old, op->width), word_term(m, expected, op->width));
    return word_decide(m, thread, equal, &m->event.succeeded);
  }
  m->event.succeeded = true;
  if (old.term || value->term)
    *value = word_of(m, thread,
                     sym_binary(syms, (IrBinary)op->sub, word_term(m, old, op->width),
                                word_term(m, *value, op->width)),
                     0);
  else
    ir_eval_binary((IrBinary)op->sub, op->width, false, old.bits, value->bits, &value->bits);
  if (m->config.detail)
    *value = word_abstract(m, thread, *value, (IrBinary)op->sub, op->width);
  return true;
}

bool access_perform(Machine *m, Thread *thread, const Operation *operation, Word value,
                    Word expected) {
  if (operation->kind == OPERATION_FREE)
    return perform_free(m, thread, operation);
  const Op *op = machine_op(m, operation);
  Address address = (Address)operation->address;
  bool writes = operation->kind == OPERATION_WRITE, updates = operation->kind == OPERATION_UPDATE;
  Instance *instance =
      memory_check(m, thread, operation->address, operation->size, writes || updates);
  if (!instance)
    return false;
  if (!writes && !(op->marks & OP_SLICED))
    m->event.read = memory_read(m, thread, instance, address, operation->size);
  if (updates && !compute_update(m, thread, op, &value, expected))
    return false;
  writes |= updates && m->event.succeeded;
  if (m->config.races && instance->status == INSTANCE_SHARED)
    race_check(m, thread, operation, writes);
  if (!writes)
    return true;
  m->event.written = value;
  if (!(op->marks & OP_SLICED))
    memory_write(m, instance, address, operation->size, value);
  if (instance->status == INSTANCE_SHARED) {
    Word old = m->event.read;
    m->effects += !updates || m->event.chose || old.bits != value.bits || old.term != value.term;
    // A pointer may also be copied in pieces.
    Address word = address - address % (Address)sizeof(Address);
    if (operation->size < sizeof(Address) && !m->config.share_everything &&
        word + sizeof(Address) <= instance->slot.start + instance->slot.size)
      memory_peek(instance, m, word, sizeof(Address), &value.bits);
    instance_publish(m, value);
  } else if ((Address)value.bits >= SPACE_FIRST_SLOT) {
    instance_note_kept(m, thread, instance, (Address)value.bits);
  }
  return true;
}
