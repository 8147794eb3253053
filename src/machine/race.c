// Finds races: as an access is performed, is another thread about to do one that conflicts?
//
// With thousands of threads, asking each would be slow. So the machine counts the parked accesses
// by a hash of their address and by their kind, and asks only if a count says that there may be
// one.
#include "machine/internal.h"

enum { COUNT_WRITES = 1, COUNT_PLAIN = 2 };

static bool can_race(const Machine *m, const Operation *operation) {
  return operation_is_access(operation) && operation->address &&
         !(machine_op(m, operation)->flags & IR_INTERNAL);
}

// A compare-and-swap counts as a read here. If it would write, the race shows when it is performed.
static bool surely_writes(const Machine *m, const Operation *operation) {
  unsigned code = machine_op(m, operation)->code;
  return code == IR_STORE || code == IR_RMW;
}

static unsigned first_bucket(const Operation *operation) {
  return (unsigned)(operation->address / 8 % MACHINE_FILTER);
}

static unsigned last_bucket(const Operation *operation) {
  return (unsigned)((operation->address + operation->size - 1) / 8 % MACHINE_FILTER);
}

void race_count_parked(Machine *m, const Operation *operation, int change) {
  if (!can_race(m, operation))
    return;
  unsigned kind =
      (surely_writes(m, operation) ? COUNT_WRITES : 0) | (operation->plain ? COUNT_PLAIN : 0);
  m->parked[first_bucket(operation)][kind] += (uint32_t)change;
  if (last_bucket(operation) != first_bucket(operation))
    m->parked[last_bucket(operation)][kind] += (uint32_t)change;
}

static bool may_have_rival(const Machine *m, const Operation *operation, bool writes) {
  uint32_t rivals = 0;
  for (unsigned kind = 0; kind < 4; kind++)
    if ((writes || kind & COUNT_WRITES) && (operation->plain || kind & COUNT_PLAIN))
      rivals |= m->parked[first_bucket(operation)][kind] | m->parked[last_bucket(operation)][kind];
  return rivals;
}

static void check_pair(Machine *m, const Thread *thread, const Operation *mine, bool writes,
                       const Thread *other, const Operation *theirs) {
  if (!can_race(m, theirs) || theirs->address >= mine->address + mine->size ||
      mine->address >= theirs->address + theirs->size || !(mine->plain || theirs->plain) ||
      !(writes || surely_writes(m, theirs)))
    return;
  VEC_EACH (known, m->races)
    if (known->accesses[0].pc == mine->pc && known->accesses[1].pc == theirs->pc)
      return;
  VEC_PUSH(m->races, (Race){{thread_id(thread), thread_id(other)},
                            {*mine, *theirs},
                            {writes, surely_writes(m, theirs)}});
}

// An access that is pending counts as next, unless it rests on a prediction.
static void check_thread(Machine *m, const Thread *thread, const Operation *mine, bool writes,
                         const Thread *other) {
  VEC_EACH (pending, other->pending) {
    if (pending->kind == PENDING_PREDICTION)
      return;
    if (pending->kind == PENDING_ACCESS)
      check_pair(m, thread, mine, writes, other, &pending->operation);
  }
  check_pair(m, thread, mine, writes, other, &other->next);
}

void race_check(Machine *m, const Thread *thread, const Operation *operation, bool writes) {
  if (!can_race(m, operation) || m->active < 2 || m->event.predicted)
    return;
  if (m->config.memory == MEMORY_SC) {
    race_count_parked(m, &thread->next, -1);
    bool possible = may_have_rival(m, operation, writes);
    race_count_parked(m, &thread->next, 1);
    if (!possible)
      return;
  }

  m->rivals_asked += m->threads.count;
  VEC_EACH (other, m->threads)
    if (*other != thread)
      check_thread(m, thread, operation, writes, *other);
}
