// Every operation is reduced to reads and writes of cells, and two operations commute unless one
// writes a cell that the other touches. Besides words of memory, there are cells that stand for a
// lock, a wait queue, the life of an instance, and so on.
#include "explore/conflicts.h"

enum { FACT_LOCKS = 3, MOST_TOUCHES = 4, PROGRESS_LEVELS = 4, RANK_BITS = 16 };

typedef enum CellKind {
  CELL_WORD,
  CELL_LIFE, // read by every use of an instance, and written by its end
  CELL_LOCK, // written by taking it; only read by taking it shared
  CELL_TRY,  // written by trying a lock, read by unlocking: nothing else can notice an unlock early
  CELL_QUEUE, // read by joining or leaving it, written by a notification
  CELL_HANDLE,
  CELL_COMPANY, // which threads have ended: read by the end of any, written by what notices that
} CellKind;

typedef struct Touch {
  uint64_t cell;
  bool writes;
} Touch;

typedef struct Lockset {
  Address locks[FACT_LOCKS];
  uint8_t count;
  uint8_t shared; // a bit for each
} Lockset;

typedef struct ConflictFact {
  uint64_t last; // the greatest progress at which it happens
  Lockset held;  // every time
  uint32_t next; // on the same cell, or NO_ID
  uint8_t class;
  bool writes;
} ConflictFact;

typedef struct ConflictCell {
  uint64_t key;
  uint64_t readers, writers; // sets of classes
  uint32_t first;
} ConflictCell;

typedef struct Creation {
  uint8_t parent, child;
  uint64_t last;
} Creation;

static uint64_t class_bit(unsigned class) { return UINT64_C(1) << class; }

void conflicts_free(Conflicts *c) {
  map_free(&c->cell_ids);
  VEC_FREE(c->cells);
  VEC_FREE(c->facts);
  VEC_FREE(c->creations);
  *c = (Conflicts){0};
}

// The ranks of the calls on the stack, outermost first, down to the first that is in a loop.
uint64_t conflicts_progress(const Machine *m, const Thread *thread) {
  const uint32_t most = (1U << RANK_BITS) - 1;
  uint64_t progress = 0;
  if (thread->status != THREAD_RUNNING)
    return UINT64_MAX;
  for (uint32_t level = 0; level < PROGRESS_LEVELS && level <= thread->frames.count; level++) {
    const Op *op =
        &m->ops[level < thread->frames.count ? thread->frames.items[level].pc : thread->pc];
    progress |= (uint64_t)MIN(op->rank, most) << RANK_BITS * (PROGRESS_LEVELS - 1 - level);
    if (op->marks & OP_IN_LOOP || op->rank >= most)
      break;
  }
  return progress;
}

Peer conflicts_peer(const Conflicts *c, const Machine *m, Thread *thread) {
  Peer peer = {thread, conflicts_progress(m, thread), 0};
  for (uint32_t i = 0; c->descendants[thread->class] && i < c->creations.count; i++) {
    const Creation *creation = &c->creations.items[i];
    if (creation->parent == thread->class && peer.progress <= creation->last)
      peer.creates |= class_bit(creation->child) | c->descendants[creation->child];
  }
  return peer;
}

static Touch touch(CellKind kind, uint64_t name, bool writes) {
  return (Touch){map_pair(kind, (uint32_t)name), writes};
}

// A thread that has to wait inside an atomic section is deadlocked. So with `must_not_wait` it
// matters, as it otherwise does not, whether an unlock or the end of a thread has come yet.
static inline unsigned find_touches(Machine *m, const Operation *operation, bool must_not_wait,
                                    Touch *out) {
  const Op *op = machine_op(m, operation);
  uint64_t address = operation->address;
  unsigned count = 0;
  if (operation->kind == OPERATION_JOIN && must_not_wait)
    out[count++] = touch(CELL_COMPANY, 0, true);
  if (operation->kind == OPERATION_JOIN || operation->kind == OPERATION_DETACH)
    return out[count] = touch(CELL_HANDLE, address, true), count + 1;
  if (operation->kind == OPERATION_EXIT || (operation->kind == OPERATION_EXTERN && op->target[1]))
    return out[0] = touch(CELL_COMPANY, 0, operation->kind == OPERATION_EXTERN), 1;
  // Nobody else knows a private instance, and nobody can change a constant or an invalid address.
  const Instance *instance = machine_instance(m, address);
  if (!instance || instance->status == INSTANCE_PRIVATE ||
      (instance->constant && operation_is_access(operation)) ||
      (op->marks & OP_SLICED && !m->config.races))
    return 0;
  if (instance->storage != IR_GLOBAL)
    out[count++] = touch(CELL_LIFE, instance->slot.start, operation->kind == OPERATION_FREE);
  switch ((OperationKind)operation->kind) {
  case OPERATION_LOCK:
    out[count++] = touch(CELL_LOCK, address, op->sub != IR_SHARED);
    if (op->flags & IR_TRY || must_not_wait)
      out[count++] = touch(CELL_TRY, address, true);
    break;
  case OPERATION_UNLOCK: out[count++] = touch(CELL_TRY, address, false); break;
  case OPERATION_ENQUEUE:
  case OPERATION_WAIT:
  case OPERATION_NOTIFY:
    out[count++] = touch(CELL_QUEUE, address, operation->kind == OPERATION_NOTIFY);
    break;
  case OPERATION_FREE: break;
  default:
    for (uint64_t word = address / 4; word <= (address + operation->size - 1) / 4; word++)
      out[count++] =
          touch(CELL_WORD, word,
                operation->kind == OPERATION_WRITE || operation->kind == OPERATION_UPDATE);
  }
  return count;
}

static int find_lock(const Lockset *set, Address lock) {
  for (int i = 0; i < set->count; i++)
    if (set->locks[i] == lock)
      return i;
  return -1;
}

// Whether two threads cannot hold these at the same time.
static bool exclude(const Lockset *a, const Lockset *b) {
  for (int i = 0; i < a->count; i++) {
    int j = find_lock(b, a->locks[i]);
    if (j >= 0 && !(a->shared >> i & b->shared >> j & 1))
      return true;
  }
  return false;
}

// True if that changed `set`.
static bool intersect(Lockset *set, const Lockset *with) {
  Lockset both = {0};
  for (int i = 0; i < set->count; i++) {
    int j = find_lock(with, set->locks[i]);
    if (j < 0)
      continue;
    both.shared |= (uint8_t)(((set->shared >> i | with->shared >> j) & 1) << both.count);
    both.locks[both.count++] = set->locks[i];
  }
  bool changed = both.count != set->count || both.shared != set->shared;
  *set = both;
  return changed;
}

static bool clash(const ConflictFact *a, const ConflictFact *b) {
  return (a->writes || b->writes) && !exclude(&a->held, &b->held);
}

static bool has_rival_fact(const Conflicts *c, const ConflictCell *cell, const ConflictFact *fact) {
  for (uint32_t id = cell->first; id != NO_ID; id = c->facts.items[id].next) {
    const ConflictFact *other = &c->facts.items[id];
    if ((other->class != fact->class || c->several & class_bit(fact->class)) && clash(fact, other))
      return true;
  }
  return false;
}

// Every question leaves a fact. So a new or wider fact can change an earlier answer only if it
// clashes with a fact that is there.
static const ConflictCell *learn(Conflicts *c, uint64_t key, const ConflictFact *fact) {
  uint32_t *recent = &c->recent[(key * UINT64_C(0x9e3779b97f4a7c15)) >> 56], cell_id = *recent;
  if (cell_id >= c->cells.count || c->cells.items[cell_id].key != key)
    cell_id = map_get(&c->cell_ids, key);
  if (cell_id == NO_ID) {
    map_put(&c->cell_ids, key, cell_id = c->cells.count);
    VEC_PUSH(c->cells, (ConflictCell){.key = key, .first = NO_ID});
  }
  *recent = cell_id;
  ConflictCell *cell = &c->cells.items[cell_id];
  uint64_t *classes = fact->writes ? &cell->writers : &cell->readers;
  if (!(*classes & class_bit(fact->class))) {
    c->stale |= has_rival_fact(c, cell, fact);
    c->known |= class_bit(fact->class);
    *classes |= class_bit(fact->class);
    VEC_PUSH(c->facts, *fact);
    VEC_LAST(c->facts).next = cell->first;
    cell->first = c->facts.count - 1;
    return cell;
  }
  ConflictFact *known = &c->facts.items[cell->first];
  while (known->class != fact->class || known->writes != fact->writes)
    known = &c->facts.items[known->next];
  bool wider = known->held.count && intersect(&known->held, &fact->held);
  if (wider || fact->last > known->last) {
    known->last = MAX(known->last, fact->last);
    c->stale |= has_rival_fact(c, cell, known);
  }
  return cell;
}

static PeerSet rivals_on_cell(const Conflicts *c, const ConflictCell *cell,
                              const ConflictFact *mine, const Inquiry *inquiry) {
  uint64_t classes = 0, last[SPACE_CLASSES];
  for (uint32_t id = cell->first; id != NO_ID; id = c->facts.items[id].next) {
    const ConflictFact *fact = &c->facts.items[id];
    if (!(inquiry->others & class_bit(fact->class)) || !clash(mine, fact))
      continue;
    last[fact->class] =
        classes & class_bit(fact->class) ? MAX(last[fact->class], fact->last) : fact->last;
    classes |= class_bit(fact->class);
  }
  PeerSet rivals = 0;
  for (uint32_t i = 0; classes && i < inquiry->peers->count && !(inquiry->any && rivals); i++) {
    const Peer *peer = &inquiry->peers->items[i];
    unsigned class = peer->thread->class;
    if (i != inquiry->self &&
        (peer->creates & classes || (classes & class_bit(class) && peer->progress <= last[class])))
      rivals |= peer_bit(i);
  }
  return rivals;
}

static void describe(ConflictFact *fact, const Thread *thread, uint64_t progress) {
  *fact = (ConflictFact){.last = progress, .class = thread->class};
  Lockset *set = &fact->held;
  set->count = (uint8_t)MIN(thread->holds.count, FACT_LOCKS);
  for (uint32_t i = 0; i < set->count; i++) {
    set->locks[i] = (Address)thread->holds.items[i].lock;
    set->shared |= (uint8_t)(thread->holds.items[i].shared << i);
  }
}

PeerSet conflicts_rivals(Conflicts *c, Machine *m, const Inquiry *inquiry,
                         const Operation *operation) {
  Touch touches[MOST_TOUCHES];
  const Thread *thread = inquiry->peers->items[inquiry->self].thread;
  bool must_not_wait = inquiry->deadlocks && thread->atomic_depth;
  // What a thread does while it is alone need not be learned.
  unsigned count =
      machine_is_alone(m, thread) ? 0 : find_touches(m, operation, must_not_wait, touches);
  if (!count)
    return 0;
  ConflictFact mine;
  PeerSet rivals = 0;
  describe(&mine, thread, inquiry->progress);
  c->several |= inquiry->others & class_bit(thread->class);
  for (unsigned i = 0; i < count; i++) {
    mine.writes = touches[i].writes;
    const ConflictCell *cell = learn(c, touches[i].cell, &mine);
    if ((cell->writers | (mine.writes ? cell->readers : 0)) & inquiry->others)
      rivals |= rivals_on_cell(c, cell, &mine, inquiry);
  }
  return operation->kind == OPERATION_WAIT && thread->notified ? 0 : rivals;
}

bool conflicts_contended(Conflicts *c, Machine *m, const Thread *thread,
                         const Operation *operation) {
  Touch touches[MOST_TOUCHES];
  unsigned count = machine_is_alone(m, thread) ? 0 : find_touches(m, operation, false, touches);
  ConflictFact mine;
  bool contended = false;
  describe(&mine, thread, conflicts_progress(m, thread));
  for (unsigned i = 0; i < count; i++) {
    mine.writes = touches[i].writes;
    contended |= has_rival_fact(c, learn(c, touches[i].cell, &mine), &mine);
  }
  return contended;
}

void conflicts_note_creation(Conflicts *c, unsigned parent, uint64_t progress, unsigned child) {
  Creation *found = NULL;
  VEC_EACH (creation, c->creations)
    if (creation->parent == parent && creation->child == child)
      found = creation;
  if (found && progress <= found->last)
    return;
  c->stale |= (c->known & class_bit(child)) != 0;
  c->known |= class_bit(parent);
  if (found) {
    found->last = progress;
    return;
  }
  VEC_PUSH(c->creations, (Creation){(uint8_t)parent, (uint8_t)child, progress});
  uint64_t added = class_bit(child) | c->descendants[child];
  for (unsigned class = 0; class < SPACE_CLASSES; class ++)
    if (class == parent || c->descendants[class] & class_bit(parent))
      c->descendants[class] |= added;
}

void conflicts_note_named(Conflicts *c, uint64_t classes) {
  c->named |= classes;
  c->stale |= (c->named & c->symmetric) != 0;
  c->symmetric &= ~c->named;
}

void conflicts_merge(Conflicts *c, const Conflicts *from) {
  c->several |= from->several;
  conflicts_note_named(c, from->named);
  VEC_EACH (creation, from->creations)
    conflicts_note_creation(c, creation->parent, creation->last, creation->child);
  VEC_EACH (cell, from->cells)
    for (uint32_t id = cell->first; id != NO_ID; id = from->facts.items[id].next)
      learn(c, cell->key, &from->facts.items[id]);
}
