// The lives of instances: finding them by address, allocating, publishing and ending them.
//
// An instance is private until a word that looks like a pointer to it is stored in shared memory or
// handed to another thread. A pointer in disguise slips through; instance_check_owner notices its
// use.
#include "base/ids.h"
#include "machine/internal.h"

Instance *instance_meet(Machine *m, Address address) {
  Address first = 0;
  unsigned shift = 0;
  Slot slot = space_find(m->config.space, address, &first, &shift);
  if (!slot.start)
    return NULL;
  // A slot that spans several regions is entered in each as it is met.
  Instance *instance = instance_known(m, slot.start);
  if (!instance) {
    const IrObject *object = &m->config.code->program->objects.items[slot.object];
    instance = ALLOC(Instance, 1);
    instance->part = (Part){.kind = PART_INSTANCE, .name = slot.start, .index = NO_ID};
    instance->slot = slot;
    instance->storage = (uint8_t)object->storage;
    instance->constant = object->constant;
    instance->status = object->storage == IR_GLOBAL ? INSTANCE_SHARED : INSTANCE_ABSENT;
    instance->pages = ALLOC(Page *, instance_page_count(instance));
    VEC_PUSH(m->instances, instance);
  }
  uint32_t index = (address - first) >> shift;
  uint32_t spanned = shift > SPACE_REGION_BITS ? 1U << (shift - SPACE_REGION_BITS) : 1;
  for (uint32_t i = 0; i < spanned; i++) {
    MemoryRegion *region = &m->regions[(first >> SPACE_REGION_BITS) + i];
    region->first = first;
    region->shift = shift;
    if (region->instances.count <= index)
      VEC_RESIZE(region->instances, (size_t)index + 1);
    region->instances.items[index] = instance;
  }
  return instance;
}

void instance_free_all(Machine *m) {
  VEC_EACH (entry, m->instances) {
    for (uint32_t i = 0; i < instance_page_count(*entry); i++) {
      if ((*entry)->pages[i])
        free((*entry)->pages[i]->terms);
      free((*entry)->pages[i]);
    }
    free((void *)(*entry)->pages);
    free(*entry);
  }
  for (uint32_t i = 0; i < SPACE_REGIONS; i++)
    if (m->regions[i].instances.items)
      VEC_FREE(m->regions[i].instances);
  free(m->regions);
  VEC_FREE(m->instances);
  VEC_FREE(m->chains);
  VEC_FREE(m->term_pages);
  VEC_FREE(m->hidden_names);
  map_free(&m->chain_ids);
}

static Address word_in_page(const Page *page, unsigned at) {
  Address word;
  memcpy(&word, page->now.bytes + at, sizeof word);
  return word;
}

typedef struct WordSearch {
  const Syms *syms;
  Address first, count;
  bool found;
} WordSearch;

static void look_at_term(WordSearch *search, SymId term) {
  if (!term || term >= WORD_ANY_GUESS)
    return;
  Sym sym = sym_get(search->syms, term);
  search->found |= sym.kind == SYM_CONST && (Address)sym.value - search->first < search->count;
  look_at_term(search, sym.a);
  look_at_term(search, sym.b);
  look_at_term(search, sym.c);
}

static void look_at_word(void *context, Word *word) {
  WordSearch *search = context;
  search->found |= (Address)word->bits - search->first < search->count;
  look_at_term(search, word->term);
}

static void look_at_page(WordSearch *search, const Page *page) {
  for (unsigned at = 0; at < PAGE_BYTES; at += sizeof(Address))
    search->found |= word_in_page(page, at) - search->first < search->count;
  for (uint64_t rest = page->now.named; rest; rest &= rest - 1)
    if (!page->terms->byte[__builtin_ctzll(rest)])
      look_at_term(search, page->terms->term[__builtin_ctzll(rest)]);
}

// The list outlasts every rollback. A name is in it before any state that hides it is expanded, and
// not recycling a name is always sound.
void instance_note_hidden(Machine *m, SymId term) {
  if (!term || term >= WORD_ANY_GUESS)
    return;
  Sym sym = sym_get(m->config.syms, term);
  Address name = (Address)sym.value;
  if (sym.kind == SYM_CONST && !ids_have(ids_list(&m->hidden_names), name) &&
      (instance_known(m, name) || name - SPACE_THREAD_HANDLES < m->threads.count))
    VEC_PUSH(m->hidden_names, name);
  instance_note_hidden(m, sym.a);
  instance_note_hidden(m, sym.b);
  instance_note_hidden(m, sym.c);
}

bool instance_any_word_in(Machine *m, Address first, Address count) {
  WordSearch search = {m->config.syms, first, count, false};
  VEC_EACH (name, m->hidden_names)
    search.found |= *name - first < count;
  VEC_EACH (thread, m->threads)
    machine_visit_words(m, *thread, look_at_word, &search);
  for (uint32_t i = 0; i < m->used.count && !search.found; i++)
    if (m->used.items[i]->kind == PART_PAGE)
      look_at_page(&search, (Page *)m->used.items[i]);
  return search.found;
}

// Whether a pointer to `target` that need not be aligned, as in a packed struct, ends in the page.
// It is found by its highest byte.
static bool has_packed_pointer(Machine *m, const Page *page, const Instance *target) {
  const uint8_t *bytes = page->now.bytes, *end = bytes + PAGE_BYTES;
  for (Address top = target->slot.start >> 24;
       top <= (target->slot.start + target->slot.size) >> 24; top++)
    for (const uint8_t *at = bytes; (at = memchr(at, (int)top, (size_t)(end - at))); at++) {
      Instance *owner = instance_known(m, page->part.name);
      Address address = page->part.name + (Address)(at - bytes) - 3;
      uint64_t word;
      if (address >= owner->slot.start && memory_peek(owner, m, address, sizeof(Address), &word) &&
          instance_known(m, (Address)word) == target)
        return true;
    }
  return false;
}

// Whether anything in the state looks like a pointer into the instance's slot.
static bool is_referred_to(Machine *m, const Instance *instance) {
  const MemoryRegion *region = &m->regions[instance->slot.start >> SPACE_REGION_BITS];
  Address size = 1U << region->shift;
  bool found = instance_any_word_in(
      m, instance->slot.start - (instance->slot.start - region->first) % size, size);
  for (uint32_t i = 0; i < m->used.count && !found; i++)
    found = m->used.items[i]->kind == PART_PAGE &&
            has_packed_pointer(m, (Page *)m->used.items[i], instance);
  return found;
}

// A lock is named by its address, so a new object in this place would find it taken.
static bool has_held_lock(const Machine *m, const Instance *instance) {
  VEC_EACH (holder, m->holders)
    VEC_EACH (hold, (*holder)->holds)
      if ((Address)hold->lock - instance->slot.start <= instance->slot.size)
        return true;
  return false;
}

static Instance *place(Machine *m, Slot description) {
  Address start = space_place(m->config.space, description);
  return start ? machine_instance(m, m->config.space->upper_half | start) : NULL;
}

static InstanceChain *chain_of(Machine *m, Slot description) {
  uint64_t key = (uint64_t)description.owner << 48 | (uint64_t)description.object << 29 |
                 (uint64_t)description.zeroed << 28 | description.size;
  uint32_t id = map_get(&m->chain_ids, key);
  if (id == NO_ID) {
    map_put(&m->chain_ids, key, id = m->chains.count);
    VEC_PUSH(m->chains, (InstanceChain){.first = place(m, description)});
  }
  return &m->chains.items[id];
}

// The first instance of the chain that can be used without reviving a dangling pointer.
static Instance *first_free(Machine *m, InstanceChain *chain) {
  if (chain->run != m->run || m->config.recycle)
    chain->cursor = chain->first;
  chain->run = m->run;
  Instance *instance = chain->cursor;
  while (instance && instance->status != INSTANCE_ABSENT) {
    bool retired = instance->status == INSTANCE_RETIRED;
    if (retired && m->config.recycle && !has_held_lock(m, instance) && !is_referred_to(m, instance))
      break;
    if (!instance->sibling) {
      Slot next = instance->slot;
      next.serial++;
      instance->sibling = place(m, next);
    }
    if (chain->cursor == instance && (retired || instance->storage == IR_HEAP))
      chain->cursor = instance->sibling;
    instance = instance->sibling;
  }
  return instance;
}

Instance *instance_allocate(Machine *m, Thread *thread, IrObjectId object, uint64_t size,
                            bool zeroed) {
  Slot description = {
      .size = (uint32_t)size, .object = object, .owner = thread_id(thread), .zeroed = zeroed};
  bool fits = size <= SPACE_LARGEST_OBJECT && object < 1U << 19;
  Instance *instance = fits ? first_free(m, chain_of(m, description)) : NULL;
  if (!instance) {
    machine_stop(m, thread, STOP_LIMIT, "allocates more memory than the search can address", 0);
    return NULL;
  }
  machine_touch(m, &instance->part);
  instance->status = m->config.share_everything ? INSTANCE_SHARED : INSTANCE_PRIVATE;
  return instance;
}

void instance_end(Machine *m, Instance *instance) {
  machine_touch(m, &instance->part);
  bool may_dangle = instance->storage == IR_HEAP || instance->status == INSTANCE_SHARED ||
                    has_held_lock(m, instance);
  instance->status = may_dangle ? INSTANCE_RETIRED : INSTANCE_ABSENT;
  for (uint32_t i = 0; i < instance_page_count(instance); i++)
    if (instance->pages[i] && instance->pages[i]->part.used) {
      machine_touch(m, &instance->pages[i]->part);
      instance->pages[i]->now = instance->pages[i]->initial;
    }
}

static void share(Machine *m, Address address, IdVec *work) {
  Instance *instance = instance_known(m, address);
  if (instance && instance->status == INSTANCE_PRIVATE) {
    machine_touch(m, &instance->part);
    instance->status = INSTANCE_SHARED;
    VEC_PUSH(*work, address);
  }
}

// An instance that has ended may have been private, and this use might have come in time.
void instance_check_owner(Machine *m, const Thread *thread, const Instance *instance) {
  if (instance->slot.owner == thread_id(thread) || m->config.share_everything)
    return;
  m->leaked = true;
  instance_publish(m, (Word){.bits = instance->slot.start});
}

static void publish_term(Machine *m, SymId term) {
  if (!term || term >= WORD_ANY_GUESS)
    return;
  Sym sym = sym_get(m->config.syms, term);
  if (sym.kind == SYM_CONST)
    instance_publish(m, (Word){.bits = sym.value});
  publish_term(m, sym.a);
  publish_term(m, sym.b);
  publish_term(m, sym.c);
}

void instance_publish(Machine *m, Word word) {
  publish_term(m, word.term);
  if (word.term || (Address)word.bits < SPACE_FIRST_SLOT)
    return;
  IdVec work = {0};
  share(m, (Address)word.bits, &work);
  while (work.count) {
    const Instance *instance = instance_known(m, VEC_POP(work));
    for (uint32_t i = 0; i < instance_page_count(instance); i++)
      for (unsigned at = 0; instance->pages[i] && at < PAGE_BYTES; at += sizeof(Address))
        share(m, word_in_page(instance->pages[i], at), &work);
  }
  VEC_FREE(work);
}

// Whether `keeper` is a variable of the same call as `variable`, or of a later one.
static bool ends_no_later(const Thread *thread, const Instance *keeper, const Instance *variable) {
  uint32_t call = thread->frames.count;
  bool met = false;
  for (uint32_t i = thread->stack.count; i-- > 0;) {
    for (; call && thread->frames.items[call - 1].stack_count > i; call--)
      if (met)
        return false;
    if (thread->stack.items[i] == keeper->slot.start)
      return true;
    met |= thread->stack.items[i] == variable->slot.start;
  }
  return false;
}

void instance_note_kept(Machine *m, const Thread *thread, const Instance *keeper, Address address) {
  const Instance *variable = instance_known(m, address);
  if (variable && variable->storage == IR_STACK && variable->status == INSTANCE_PRIVATE &&
      (keeper->storage != IR_STACK || !ends_no_later(thread, keeper, variable)))
    instance_publish(m, (Word){.bits = address});
}
