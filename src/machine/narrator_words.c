// Names for places, values, threads and locks, and the explanation of weak-memory effects.
#include "machine/narrator.h"

#include "ir/names.h"

#include <inttypes.h>

static uint32_t line_of(const Narrator *n, const Operation *operation) {
  return machine_op(n->machine, operation)->inst->loc.line;
}

// Instances from one allocation are told apart by the order in which they come up: "node#2".
static uint32_t heap_number(Narrator *n, const Instance *instance) {
  uint32_t number = map_get(&n->heap_numbers, instance->slot.start);
  if (number == NO_ID) {
    uint64_t site = map_pair(1, instance->slot.object);
    number = map_get(&n->heap_numbers, site) + 1;
    map_put(&n->heap_numbers, site, number);
    map_put(&n->heap_numbers, instance->slot.start, number);
  }
  return number + 1;
}

const char *narrator_place(Narrator *n, uint64_t address, unsigned size, const IrType **type) {
  const Instance *instance = machine_instance(n->machine, address);
  const IrType *unused;
  type = type ? type : &unused;
  *type = NULL;
  if (!instance)
    return address ? arena_printf(n->arena, "address 0x%" PRIx64, address) : "NULL";
  IrObject object = n->space->program->objects.items[instance->slot.object];
  object.name = object.name ? object.name : "memory";
  object.size = instance->slot.size;
  if (instance->storage == IR_HEAP && heap_number(n, instance) > 1)
    object.name = arena_printf(n->arena, "%s#%u", object.name, heap_number(n, instance));
  if ((Address)address < instance->slot.start)
    return arena_printf(n->arena, "%s-%u", object.name, instance->slot.start - (Address)address);
  Text text = {0};
  *type = ir_name_place(&text, &object, (Address)address - instance->slot.start, size);
  return text_finish(&text, n->arena);
}

const char *narrator_value(Narrator *n, const Operation *operation, const IrType *type, Word word) {
  const Op *op = machine_op(n->machine, operation);
  const IrProgram *program = n->space->program;
  if (word.term)
    return word.depends ? "a value that is still being loaded" : "an unknown value";
  if (op->flags & IR_POINTER || (type && type->kind == IR_TYPE_POINTER)) {
    IrFunctionId function = space_function(n->space, word.bits);
    if (function != NO_ID)
      return program->functions.items[function].name;
    if (machine_instance(n->machine, word.bits))
      return arena_printf(n->arena, "&%s", narrator_place(n, word.bits, 0, NULL));
    if (!word.bits)
      return "NULL";
  }
  Text text = {0};
  if (type && type->name && !strcmp(type->name, "pthread_t") &&
      machine_thread_of(n->machine, word.bits))
    return narrator_thread_name(n, machine_thread_of(n->machine, word.bits), false);
  ir_name_number(&text, type, word.bits, op->width);
  return text_finish(&text, n->arena);
}

const char *narrator_thread_name(const Narrator *n, const Thread *thread, bool full) {
  if (!thread->number)
    return "main";
  return full ? arena_printf(n->arena, "thread %u (%s)", thread->number,
                             n->functions.items[thread->number])
              : arena_printf(n->arena, "thread %u", thread->number);
}

static const char *finish_or_null(Narrator *n, Text *text) {
  return text->length ? text_finish(text, n->arena) : NULL;
}

const char *narrator_locks(Narrator *n, const Thread *thread) {
  Text text = {0};
  VEC_EACH (hold, thread->holds)
    text_printf(&text, "%s%s%s", text.length ? ", " : "", narrator_place(n, hold->lock, 0, NULL),
                hold->shared ? " (shared)" : "");
  return finish_or_null(n, &text);
}

static bool is_shown(const Narrator *n, const Pending *pending) {
  return pending->kind == PENDING_ACCESS && operation_is_access(&pending->operation) &&
         !(machine_op(n->machine, &pending->operation)->flags & IR_INTERNAL);
}

static const char *pending_place(Narrator *n, const Pending *pending, const IrType **type) {
  return pending->address.term
             ? "an address that is still being loaded"
             : narrator_place(n, pending->operation.address, pending->operation.size, type);
}

const char *narrator_buffer(Narrator *n, const Thread *thread) {
  Text text = {0};
  VEC_EACH (pending, thread->pending) {
    if (!is_shown(n, pending))
      continue;
    const IrType *type = NULL;
    const char *place = pending_place(n, pending, &type), *comma = text.length ? ", " : "";
    if (pending->operation.kind == OPERATION_WRITE)
      text_printf(&text, "%s%s = %s", comma, place,
                  narrator_value(n, &pending->operation, type, pending->value));
    else
      text_printf(&text, "%sload of %s", comma, place);
  }
  return finish_or_null(n, &text);
}

static const char *still_pending(Narrator *n, const Thread *owner, const Pending *pending,
                                 const Operation *operation) {
  const char *name = narrator_thread_name(n, owner, false),
             *place = pending_place(n, pending, NULL);
  const char *start =
      pending->operation.kind == OPERATION_WRITE
          ? arena_printf(n->arena, "the store to %s at line %u is still in %s's buffer", place,
                         line_of(n, &pending->operation), name)
          : arena_printf(n->arena, "%s's load of %s at line %u has not happened yet", name, place,
                         line_of(n, &pending->operation));
  return arena_printf(n->arena, "%s when line %u %s %s", start, line_of(n, operation),
                      operation->kind == OPERATION_READ ? "reads" : "writes",
                      narrator_place(n, operation->address, operation->size, NULL));
}

const char *narrator_cause(Narrator *n, const Thread *thread, const Operation *operation,
                           uint32_t earlier) {
  if (!operation_is_access(operation) || n->machine->config.memory == MEMORY_SC)
    return NULL;
  for (uint32_t i = 0; i < earlier; i++)
    if (is_shown(n, &thread->pending.items[i]))
      return still_pending(n, thread, &thread->pending.items[i], operation);
  VEC_EACH (other, n->machine->threads)
    VEC_EACH (pending, (*other)->pending)
      if (*other != thread && operation->kind == OPERATION_READ && is_shown(n, pending) &&
          pending->operation.kind == OPERATION_WRITE &&
          pending->operation.address == operation->address)
        return still_pending(n, *other, pending, operation);
  return NULL;
}

const char *narrator_waiting(Narrator *n, const Thread *thread) {
  const Operation *next = &thread->next;
  const char *note = machine_op(n->machine, next)->inst->note;
  IdVec blockers = {0};
  Text text = {0};
  machine_blockers(n->machine, thread, &blockers);
  if (next->kind == OPERATION_LOCK)
    text_printf(&text, "waits for lock %s, held by ", narrator_place(n, next->address, 0, NULL));
  else if (next->kind == OPERATION_JOIN)
    text_add(&text, "waits for the end of ");
  else if (next->kind == OPERATION_WAIT)
    text_printf(&text, "waits for a signal on %s", narrator_place(n, next->address, 0, NULL));
  else
    text_printf(&text, "waits%s%s on %s", note ? " in " : "", note ? note : "",
                narrator_place(n, next->address, 0, NULL));
  for (uint32_t i = 0; i < blockers.count; i++)
    text_printf(&text, "%s%s", i ? " and " : "",
                narrator_thread_name(n, n->machine->threads.items[blockers.items[i]], false));
  VEC_FREE(blockers);
  return text_finish(&text, n->arena);
}
