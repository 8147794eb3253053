// Fills or copies a long range in one go. That is the same as going word by word if no other thread
// exists, every byte is in bounds, and what is copied is plain numbers from another instance.
#include "machine/internal.h"

enum { SHORTEST_RANGE = 256 };

static Instance *instance_holding(Machine *m, uint64_t pointer, uint64_t size) {
  Instance *instance = machine_instance(m, pointer);
  return instance_holds(instance, (Address)pointer, size) ? instance : NULL;
}

// The bytes from `offset` to the end of its page, or `left` if that is fewer.
static unsigned rest_of_page(uint32_t offset, uint32_t left) {
  return MIN(left, PAGE_BYTES - offset % PAGE_BYTES);
}

static bool is_all_numbers(const Machine *m, Instance *instance, uint32_t offset, uint32_t size) {
  for (uint32_t end = offset + size, length; offset < end; offset += length) {
    const PageContents *now = &memory_page(m, instance, offset)->now;
    length = rest_of_page(offset, end - offset);
    if ((now->unset | now->guessed | now->named) & ir_mask(length) << offset % PAGE_BYTES)
      return false;
  }
  return true;
}

// Returns the bytes, for the caller to set. They lie in one page.
static uint8_t *overwrite(Machine *m, Instance *instance, uint32_t offset, unsigned length) {
  Page *page = memory_page(m, instance, offset);
  uint64_t kept = ~(ir_mask(length) << offset % PAGE_BYTES);
  machine_touch(m, &page->part);
  page->now.unset &= kept;
  page->now.guessed &= kept;
  page->now.named &= kept;
  return page->now.bytes + offset % PAGE_BYTES;
}

static bool copy(Machine *m, const Thread *thread, Instance *to, uint32_t offset, uint64_t source,
                 uint32_t size) {
  Instance *from = instance_holding(m, source, size);
  uint32_t start = from ? (Address)source - from->slot.start : 0;
  if (!from || from == to || !is_all_numbers(m, from, start, size))
    return false;
  for (uint32_t done = 0, length; done < size; done += length) {
    length = rest_of_page(offset + done, rest_of_page(start + done, size - done));
    memcpy(overwrite(m, to, offset + done, length),
           memory_page(m, from, start + done)->now.bytes + (start + done) % PAGE_BYTES, length);
  }
  // The bytes may hold pointers. Taking their source for published covers those.
  if (to->status == INSTANCE_SHARED)
    instance_publish(m, (Word){.bits = source});
  else
    instance_note_kept(m, thread, to, (Address)source);
  return true;
}

bool bulk_perform(Machine *m, const Thread *thread) {
  const Op *op = &m->ops[thread->pc];
  uint64_t pointer = machine_operand(m, thread, op->a)->bits,
           size = machine_operand(m, thread, op->c)->bits;
  Word source = *machine_operand(m, thread, op->b);
  if (size < SHORTEST_RANGE || source.term || thread->pending.count || !machine_is_alone(m, thread))
    return false;
  Instance *to = instance_holding(m, pointer, size);
  if (!to || to->constant)
    return false;
  uint32_t offset = (Address)pointer - to->slot.start, end = offset + (uint32_t)size;
  m->effects++;
  if (op->inst->op == IR_COPY)
    return copy(m, thread, to, offset, source.bits, (uint32_t)size);
  for (unsigned length; offset < end; offset += length) {
    length = rest_of_page(offset, end - offset);
    memset(overwrite(m, to, offset, length), (uint8_t)source.bits, length);
  }
  return true;
}
