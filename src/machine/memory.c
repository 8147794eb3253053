// Reads and writes the bytes of instances, which may be numbers, parts of terms, or not yet chosen.
#include "machine/internal.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "words are copied to memory as the host lays them out"
#endif

static uint64_t byte_mask(unsigned at, unsigned size) { return ir_mask(size) << at; }

static void lay_pointers(const Machine *m, const IrObject *object, uint32_t start, uint8_t *bytes) {
  const Space *space = m->config.space;
  VEC_EACH (pointer, object->pointers) {
    uint64_t value = space_pointer(space, &pointer->value);
    for (unsigned i = 0; i < space->program->pointer_width / 8; i++)
      if (pointer->offset + i - start < PAGE_BYTES)
        bytes[pointer->offset + i - start] = (uint8_t)(value >> 8 * i);
  }
}

static Page *new_page(const Machine *m, const Instance *instance, uint32_t start) {
  const IrObject *object = &m->config.code->program->objects.items[instance->slot.object];
  uint32_t size = MIN(PAGE_BYTES, instance->slot.size - start);
  Page *page = ALLOC(Page, 1);
  page->part = (Part){.kind = PART_PAGE, .name = instance->slot.start + start, .index = NO_ID};
  if (instance->storage >= IR_STACK) {
    page->initial.unset = instance->slot.zeroed ? 0 : ir_mask(size);
  } else if (object->external) {
    page->initial.guessed = ir_mask(size);
  } else {
    if (object->bytes)
      memcpy(page->initial.bytes, object->bytes + start, size);
    lay_pointers(m, object, start, page->initial.bytes);
  }
  page->now = page->initial;
  return page;
}

Page *memory_page(const Machine *m, Instance *instance, uint32_t offset) {
  Page **page = &instance->pages[offset / PAGE_BYTES];
  if (!*page)
    *page = new_page(m, instance, offset - offset % PAGE_BYTES);
  return *page;
}

void memory_need_terms(Machine *m, Page *page) {
  if (page->terms)
    return;
  page->terms = ALLOC(PageTerms, 1);
  VEC_PUSH(m->term_pages, page);
  uint32_t at = m->term_pages.count - 1;
  for (; at && m->term_pages.items[at - 1]->part.name > page->part.name; at--)
    m->term_pages.items[at] = m->term_pages.items[at - 1];
  m->term_pages.items[at] = page;
}

static void stop_at_bad_access(Machine *m, Thread *thread, uint64_t pointer,
                               const Instance *instance) {
  const IrProgram *program = m->config.code->program;
  const char *text = "access out of bounds";
  if (space_is_outside(m->config.space, pointer) ||
      (instance && program->objects.items[instance->slot.object].external)) {
    machine_stop(m, thread, STOP_LIMIT, "accesses memory outside the program", 0);
    return;
  }
  if (!instance)
    text = pointer < 4096 ? "null pointer dereference" : "access through an invalid pointer";
  else if (!instance_is_live(instance))
    text = instance->storage == IR_HEAP ? "use after free" : "use of a variable after its lifetime";
  machine_stop(m, thread, STOP_FAULT, text, pointer);
}

Instance *memory_check(Machine *m, Thread *thread, uint64_t pointer, unsigned size, bool writes) {
  Instance *instance = machine_instance(m, pointer);
  if (instance && instance->status != INSTANCE_SHARED)
    instance_check_owner(m, thread, instance);
  if (!instance_holds(instance, (Address)pointer, size)) {
    stop_at_bad_access(m, thread, pointer, instance);
    return NULL;
  }
  if (writes && instance->constant) {
    machine_stop(m, thread, STOP_FAULT, "write to a constant", pointer);
    return NULL;
  }

  return instance;
}

bool memory_peek(Instance *instance, const Machine *m, Address address, unsigned size,
                 uint64_t *value) {
  uint32_t offset = address - instance->slot.start;
  unsigned at = offset % PAGE_BYTES;
  if (at + size > PAGE_BYTES) {
    uint64_t high;
    unsigned first = PAGE_BYTES - at;
    bool known = memory_peek(instance, m, address, first, value);
    known &= memory_peek(instance, m, address + first, size - first, &high);
    *value |= high << 8 * first;
    return known;
  }
  const PageContents *now = &memory_page(m, instance, offset)->now;
  // The masks follow the bytes, so eight can be fetched from anywhere in the page.
  memcpy(value, (const uint8_t *)now + at, sizeof *value);
  *value &= ir_mask(8 * size);
  return !((now->unset | now->guessed | now->named) & byte_mask(at, size));
}

// Stores the bytes of `word` from the `first` on. They lie in one page.
static void write_part(Machine *m, Page *page, unsigned at, unsigned size, Word word,
                       unsigned first) {
  PageContents *now = &page->now;
  uint64_t mask = byte_mask(at, size), bits = word.term ? 0 : word.bits >> 8 * first;
  machine_touch(m, &page->part);
  if (size == 4)
    memcpy(now->bytes + at, &bits, 4);
  else
    memcpy(now->bytes + at, &bits, size);
  now->unset = word.term == WORD_ANY_INPUT ? now->unset | mask : now->unset & ~mask;
  now->guessed = word.term == WORD_ANY_GUESS ? now->guessed | mask : now->guessed & ~mask;
  now->named &= ~mask;
  if (!word.term || word.term >= WORD_ANY_GUESS)
    return;
  memory_need_terms(m, page);
  now->named |= mask;
  for (unsigned i = 0; i < size; i++) {
    page->terms->term[at + i] = word.term;
    page->terms->byte[at + i] = (uint8_t)(first + i);
  }
}

void memory_write(Machine *m, Instance *instance, Address address, unsigned size, Word word) {
  uint32_t offset = address - instance->slot.start;
  unsigned at = offset % PAGE_BYTES, first = MIN(size, PAGE_BYTES - at);
  write_part(m, memory_page(m, instance, offset), at, first, word, 0);
  if (first < size)
    write_part(m, memory_page(m, instance, offset + first), 0, size - first, word, first);
}

// Gives values to the bytes that have none yet, so that every later read agrees with this one.
static void choose_bytes(Machine *m, Thread *thread, Instance *instance, uint32_t offset,
                         unsigned size) {
  Word input = {0}, guess = {0};
  bool has_input = false;
  for (unsigned i = 0; i < size; i++) {
    Page *page = memory_page(m, instance, offset + i);
    unsigned at = (offset + i) % PAGE_BYTES;
    if (page->now.unset >> at & 1) {
      input = has_input ? input : word_input(m, thread, 8 * size, IR_SOURCE_UNINITIALISED);
      has_input = true;
      write_part(m, page, at, 1, input, i);
    } else if (page->now.guessed >> at & 1) {
      guess = guess.term ? guess : word_variable(m, thread, 8 * size, IR_SOURCE_GUESS);
      write_part(m, page, at, 1, guess, i);
    }
  }
}

// The term for `size` bytes of `term` from the `first` on. A word that was put together from
// several values, as by a copy, gives each of them back as it was.
static SymId bytes_of(Syms *syms, SymId term, unsigned first, unsigned size) {
  for (;;) {
    Sym sym = sym_get(syms, term);
    uint64_t wanted = ir_mask(8 * size) << 8 * first;
    bool is_binary = sym.kind == SYM_BINARY, is_union = is_binary && sym.sub == IR_OR;
    Sym right = is_binary ? sym_get(syms, sym.b) : sym;
    if (8 * size == sym.width)
      return term;
    if ((is_union && !(wanted & ~right.zeros)) ||
        (sym.kind == SYM_CAST && sym.sub == IR_ZEXT &&
         8 * (first + size) <= sym_get(syms, sym.a).width)) {
      term = sym.a;
    } else if (is_union && !(wanted & ~sym_get(syms, sym.a).zeros)) {
      term = sym.b;
    } else if (is_binary && sym.sub == IR_SHL && right.kind == SYM_CONST && right.value % 8 == 0 &&
               right.value / 8 <= first) {
      first -= (unsigned)(right.value / 8);
      term = sym.a;
    } else {
      SymId shift = sym_const(syms, 8 * (uint64_t)first, sym.width);
      return sym_cast(syms, IR_TRUNC, sym_binary(syms, IR_LSHR, term, shift), 8 * size);
    }
  }
}

// The term for the longest run of bytes at `offset` that are consecutive bytes of one term, or for
// one byte that is a number.
static SymId read_run(Machine *m, Instance *instance, uint32_t offset, unsigned *size) {
  Syms *syms = m->config.syms;
  const Page *page = memory_page(m, instance, offset);
  unsigned at = offset % PAGE_BYTES, length = 1;
  if (!(page->now.named >> at & 1)) {
    *size = 1;
    return sym_const(syms, page->now.bytes[at], 8);
  }
  SymId term = page->terms->term[at];
  unsigned first = page->terms->byte[at];
  while (length < *size && at + length < PAGE_BYTES && page->now.named >> (at + length) & 1 &&
         page->terms->term[at + length] == term && page->terms->byte[at + length] == first + length)
    length++;
  *size = length;
  return bytes_of(syms, term, first, length);
}

Word memory_read(Machine *m, Thread *thread, Instance *instance, Address address, unsigned size) {
  Word word = {0};
  if (memory_peek(instance, m, address, size, &word.bits))
    return word;
  uint32_t offset = address - instance->slot.start;
  choose_bytes(m, thread, instance, offset, size);
  if (memory_peek(instance, m, address, size, &word.bits))
    return word;
  Syms *syms = m->config.syms;
  SymId whole = sym_const(syms, 0, 8 * size);
  for (unsigned done = 0, length; done < size; done += length) {
    length = size - done;
    SymId run = sym_cast(syms, IR_ZEXT, read_run(m, instance, offset + done, &length), 8 * size);
    run = sym_binary(syms, IR_SHL, run, sym_const(syms, 8 * (uint64_t)done, 8 * size));
    whole = sym_binary(syms, IR_OR, whole, run);
  }
  return word_of(m, thread, whole, 0);
}
