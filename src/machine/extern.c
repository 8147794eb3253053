// A call of a function that has no body.
//
// Everything that its arguments reach becomes a guess, so no counterexample can rest on what it did
// or did not write. That covers all that it could do as long as no other thread can look meanwhile
// and it has no function to call back; otherwise the search is told that it has a gap.
//
// The state of a lock or a wait queue is not in its bytes. So the execution is given up where one
// is plainly within reach, and sync.c looks for the guessed bytes of any other.
#include "machine/internal.h"

#include <string.h>

typedef struct Reach {
  VEC(Instance *) instances;
  bool function, unknown;
} Reach;

static void reach_pointer(Machine *m, Reach *reach, uint64_t pointer) {
  reach->function |= space_function(m->config.space, pointer) != NO_ID;
  Instance *instance = machine_instance(m, pointer);
  if (instance && instance_is_live(instance) && instance->visit != m->visit) {
    instance->visit = m->visit;
    VEC_PUSH(reach->instances, instance);
  }
}

// Packed structs have pointers at any offset. But with 32 bits, the ends of two small numbers often
// look like the address of the first function or the first slot.
static bool may_be_packed_pointer(const Machine *m, uint64_t word) {
  return m->config.space->upper_half || (word != SPACE_FUNCTIONS && word != SPACE_FIRST_SLOT);
}

// Whether all that is known of the words that start in a page is that they are zero.
static bool is_blank(const Machine *m, Instance *instance, uint32_t start) {
  static const uint8_t ZEROS[PAGE_BYTES];
  return start + PAGE_BYTES + sizeof(uint64_t) <= instance->slot.size &&
         !memcmp(memory_page(m, instance, start)->now.bytes, ZEROS, PAGE_BYTES) &&
         !memcmp(memory_page(m, instance, start + PAGE_BYTES)->now.bytes, ZEROS, sizeof(uint64_t));
}

static void reach_contents(Machine *m, Reach *reach, Instance *instance) {
  unsigned size = m->config.code->program->pointer_width / 8;
  const IrObject *object = &m->config.code->program->objects.items[instance->slot.object];
  if (instance->constant && !object->pointers.count && !object->external)
    return;
  for (uint32_t offset = 0; offset + size <= instance->slot.size; offset++) {
    uint64_t pointer;
    const PageContents *now = &memory_page(m, instance, offset)->now;
    bool aligned = offset % sizeof(Address) == 0;
    if (offset % PAGE_BYTES == 0 && is_blank(m, instance, offset)) {
      reach->unknown |= now->guessed || now->named;
      offset += PAGE_BYTES - 1;
    } else if (!memory_peek(instance, m, instance->slot.start + offset, size, &pointer)) {
      reach->unknown |= aligned && (now->guessed | now->named) >> offset % PAGE_BYTES & 1;
    } else if (aligned || may_be_packed_pointer(m, pointer)) {
      reach_pointer(m, reach, pointer);
    }
  }
}

// A type can only make the search give up, so no verdict depends on it.
static bool has_lock(const IrType *type) {
  static const char *const NAMES[] = {"pthread_mutex_t", "pthread_rwlock_t", "pthread_cond_t",
                                      "mtx_t", "cnd_t"};
  if (!type || type->kind < IR_TYPE_ARRAY)
    return false;
  for (size_t i = 0; type->name && i < COUNT_OF(NAMES); i++)
    if (!strcmp(type->name, NAMES[i]))
      return true;
  for (uint32_t i = 0; i < type->field_count; i++)
    if (has_lock(type->fields[i].type))
      return true;
  return has_lock(type->element);
}

static bool is_reached(Machine *m, uint64_t pointer) {
  const Instance *instance = machine_instance(m, pointer);
  return instance && instance->visit == m->visit;
}

static bool reaches_lock(Machine *m, const Thread *thread, const Reach *reach) {
  VEC_EACH (instance, reach->instances)
    if (has_lock(m->config.code->program->objects.items[(*instance)->slot.object].type))
      return true;
  VEC_EACH (hold, thread->holds)
    if (is_reached(m, hold->lock))
      return true;
  for (uint32_t id = 0; m->queued && id < m->threads.count; id++)
    if (is_reached(m, m->threads.items[id]->queue))
      return true;
  return false;
}

static void clobber(Machine *m, Instance *instance) {
  for (uint32_t offset = 0; offset < instance->slot.size; offset += PAGE_BYTES) {
    Page *page = memory_page(m, instance, offset);
    machine_touch(m, &page->part);
    page->now = (PageContents){.guessed = ir_mask(MIN(PAGE_BYTES, instance->slot.size - offset))};
  }
}

static void change_memory(Machine *m, Thread *thread, const Reach *reach) {
  if (reach->unknown)
    machine_note_gap(m, thread, "passes an unknown pointer to a function without a body");
  VEC_EACH (instance, reach->instances) {
    if ((*instance)->constant)
      continue;
    if ((*instance)->status == INSTANCE_SHARED && m->active > 1)
      machine_note_gap(m, thread, "passes shared memory to a function without a body");
    m->effects++;
    clobber(m, *instance);
  }
}

bool extern_perform(Machine *m, Thread *thread) {
  const Op *op = &m->ops[thread->pc];
  Reach reach = {0};
  m->visit++;
  for (uint32_t i = 0; i < op->target[1]; i++) {
    const Word *argument = machine_operand(m, thread, op_operand(m->config.code, op, 3 + i));
    if (argument->term)
      reach.unknown = true;
    else
      reach_pointer(m, &reach, argument->bits);
  }
  for (uint32_t i = 0; i < reach.instances.count; i++)
    reach_contents(m, &reach, reach.instances.items[i]);
  const char *limit = reach.function ? "passes a callback to a function without a body"
                      : reaches_lock(m, thread, &reach)
                          ? "passes a lock to a function without a body"
                          : NULL;
  if (!limit)
    change_memory(m, thread, &reach);
  VEC_FREE(reach.instances);
  if (limit) {
    machine_stop(m, thread, STOP_LIMIT, limit, 0);
    return false;
  }
  Word result = {0};
  if (bytecode_is_live(m->config.code, thread->pc + 1, op->dst))
    result = word_input(m, thread, op->width,
                        op->flags & IR_POINTER ? IR_SOURCE_GUESS : IR_SOURCE_INPUT);
  *machine_result(m, thread) = result;
  return true;
}
