// The two kinds of deadlock: a cycle of threads that wait for each other, and a state in which some
// thread waits and none can step.
#include "machine/internal.h"

// Most chains of waiting end at once, at a thread that is not waiting for another.
static bool may_wait_for_thread(const Thread *thread) {
  return thread->next.kind == OPERATION_LOCK || thread->next.kind == OPERATION_JOIN;
}

// Whether `thread` is on a cycle of threads that wait for each other. If so, `cycle` lists them.
static bool find_cycle(Machine *m, Thread *thread, IdVec *cycle) {
  cycle->count = 0;
  if (!may_wait_for_thread(thread))
    return false;
  // Breadth first, in `cycle` itself; `from` tells which entry led to each.
  IdVec from = {0};
  uint32_t closing = NO_ID;
  m->visit++;
  VEC_PUSH(*cycle, thread_id(thread));
  for (uint32_t at = 0; at < cycle->count && closing == NO_ID; at++) {
    uint32_t kept = cycle->count;
    machine_blockers(m, m->threads.items[cycle->items[at]], cycle);
    for (uint32_t i = kept; i < cycle->count; i++) {
      Thread *blocker = m->threads.items[cycle->items[i]];
      if (blocker == thread)
        closing = at;
      if (blocker == thread || blocker->visit == m->visit || !may_wait_for_thread(blocker))
        continue;
      blocker->visit = m->visit;
      cycle->items[kept++] = thread_id(blocker);
      VEC_PUSH(from, at);
    }
    cycle->count = kept;
  }
  IdVec found = {0};
  for (uint32_t at = closing; at != NO_ID; at = at ? from.items[at - 1] : NO_ID)
    VEC_PUSH(found, cycle->items[at]);
  for (cycle->count = 0; found.count;)
    cycle->items[cycle->count++] = VEC_POP(found);
  VEC_FREE(found);
  VEC_FREE(from);
  return cycle->count;
}

bool machine_deadlock(Machine *m, IdVec *stuck) {
  VEC_EACH (thread, m->threads)
    if (find_cycle(m, *thread, stuck))
      return true;
  VEC_EACH (entry, m->threads) {
    const Thread *thread = *entry;
    // A stopped thread stands for one that can step, and would end or discard the execution.
    bool may_run = !m->exclusive || m->exclusive == thread;
    if (may_run && (thread->status == THREAD_STOPPED || thread->pending.count ||
                    machine_readiness(m, thread) == READY_YES))
      return false;
    if (may_run && thread->status == THREAD_RUNNING)
      VEC_PUSH(*stuck, thread_id(thread));
  }
  return stuck->count;
}
