// A transition: one thread does an operation that others may notice, and then all that they cannot.
//
// Running on is sound because an operation without rivals commutes with everything that the other
// threads can do first, and disables none of it. That covers private data, data under a lock that
// all its users take, and unlocking. A transition is cut off after a while, so a thread that loops
// cannot starve the others.
#include "explore/expand.h"

#include "explore/spin.h"

enum { LONGEST = 8192, LOCAL_COST = 128, MOST_FORKS = 2, MOST_FORKS_IN_SECTION = 10 };

uint64_t transition_choose(void *expander, const Choice *choice) {
  Expander *e = expander;
  if (e->fork_count == e->forks.count)
    VEC_PUSH(e->forks, (Fork){0, choice->option_count});
  uint32_t taken = MIN(e->forks.items[e->fork_count].taken, choice->option_count - 1);
  e->fork_count++;
  e->real_forks += choice->option_count > 1;
  e->effort += choice->kind >= CHOICE_BRANCH ? 50 : 0;
  VEC_PUSH(e->script.choices, choice->options[taken]);
  return choice->options[taken];
}

// Moves on to the next combination of choices. False if there is none.
static bool next_forks(Expander *e) {
  e->forks.count = MIN(e->forks.count, e->fork_count);
  while (e->forks.count && ++VEC_LAST(e->forks).taken >= VEC_LAST(e->forks).count)
    e->forks.count--;
  return e->forks.count;
}

void transition_sighted(Expander *e, Sighting sighting, const Script *script) {
  if (map_get(&e->sighting_counts, sighting.key) == NO_ID)
    VEC_PUSH(e->sightings, sighting);
  if (!session_should_confirm(e->session, &e->sighting_counts, &sighting))
    return;
  const MachineConfig *config = &e->machine->config;
  Plan plan = {0};
  PlanDecisions decisions = {0};
  script_retrace(config, &e->parts, e->reached, e->state, script, &plan, &decisions);
  if (plan_solve(config, &e->budget, &decisions, &sighting.target, &plan))
    session_confirm(e->session, &sighting, &plan, &e->budget);
  VEC_FREE(plan);
  VEC_FREE(decisions);
}

static void keep_first(Stop *first, const Stop *stop) {
  if (!first->kind)
    *first = *stop;
}

static void note_stop(Expander *e) {
  const Machine *m = e->machine;
  bool fault = m->stop.kind == STOP_FAULT;
  if (m->stop.kind == STOP_LIMIT)
    keep_first(&e->gap, &m->stop);
  else if (fault && !e->session->job->settings->checks[CHECK_FAULT])
    keep_first(&e->unchecked_fault, &m->stop);
  else if (fault || m->stop.kind == STOP_FAIL)
    transition_sighted(e, sighting_of_stop(m), &e->script);
  // An await on an unknown value may block for some of its values, and no state shows that.
  e->deadlocks_uncertain |= m->stop.kind == STOP_IMPOSSIBLE && m->stop.text;
}

// The state of one run of a transition.
typedef struct Run {
  uint32_t peer;
  Thread *thread;
  uint64_t others; // as conflicts_rivals wants them
  uint32_t length;
  PeerSet needs;
  SpinWatch watch;
  bool cut, created;
} Run;

static void add_child(Expander *e, Run *run, uint64_t progress, bool alone) {
  Machine *m = e->machine;
  Thread *child = m->threads.items[m->event.other];
  run->created = true;
  if (!alone)
    conflicts_note_creation(&e->conflicts, run->thread->class, progress, child->class);
  VEC_PUSH(e->peers, conflicts_peer(&e->conflicts, m, child));
  run->others |= UINT64_C(1) << child->class | VEC_LAST(e->peers).creates;
}

static void act(Expander *e, Run *run, uint32_t action) {
  Machine *m = e->machine;
  bool creates = action == PLAN_OWN_STEP && run->thread->next.kind == OPERATION_SPAWN;
  uint64_t progress = creates ? conflicts_progress(m, run->thread) : 0;
  bool alone = creates && machine_is_alone(m, run->thread);
  VEC_PUSH(e->script.actions, (uint8_t)action);
  e->script.completes |= action != PLAN_OWN_STEP;
  plan_act(m, run->thread, action);
  run->length +=
      m->event.operation.kind == OPERATION_LOCAL && run->thread->next.kind == OPERATION_LOCAL
          ? LOCAL_COST
          : 1;
  if (creates && m->event.other != NO_ID)
    add_child(e, run, progress, alone);
  while (m->races.count) {
    Race race = VEC_POP(m->races);
    transition_sighted(e, sighting_of_race(m, &race), &e->script);
  }
  if (m->stop.kind)
    note_stop(e);
}

static PeerSet rivals_of(Expander *e, const Run *run, const Operation *operation) {
  Machine *m = e->machine;
  // Outside an atomic section, one rival is enough to end the transition.
  return conflicts_rivals(&e->conflicts, m,
                          &(Inquiry){&e->peers, run->peer, conflicts_progress(m, run->thread),
                                     run->others, !m->exclusive, e->deadlocks},
                          operation);
}

// The next action that the thread can take without letting others in first, or NO_ID.
static uint32_t next_action(Expander *e, Run *run) {
  Machine *m = e->machine;
  const Thread *thread = run->thread;
  const Operation *next = &thread->next;
  run->cut = run->length >= LONGEST;
  if (m->stop.kind || !e->reductions.transactions || run->cut ||
      e->real_forks > (m->exclusive ? MOST_FORKS_IN_SECTION : MOST_FORKS))
    return NO_ID;
  // Letting an access without rivals take effect at once only frees the accesses after it.
  for (uint32_t i = 0; i < thread->pending.count; i++)
    if (machine_can_complete(m, thread, i) &&
        !rivals_of(e, run, &thread->pending.items[i].operation))
      return i;
  if (machine_readiness(m, thread) != READY_YES)
    return NO_ID;
  if (m->exclusive) {
    run->needs |= rivals_of(e, run, next);
    return PLAN_OWN_STEP;
  }
  bool opens_section = next->kind == OPERATION_ATOMIC_BEGIN || next->kind == OPERATION_AWAIT;
  if (m->spun || (e->real_forks && next->kind == OPERATION_LOCAL) ||
      (opens_section && e->peers.count > 1))
    return NO_ID;
  if (!next->delayed && rivals_of(e, run, next))
    return NO_ID;
  run->cut = operation_is_access(next) && spin_noticed(&run->watch, m, run->thread);
  return run->cut ? NO_ID : PLAN_OWN_STEP;
}

// Whether the state after a stop offers nothing that the state before the transition does not.
static bool is_dead_end(const Expander *e, const Run *run, bool had_effect) {
  const Machine *m = e->machine;
  if (m->stop.kind == STOP_IMPOSSIBLE || (m->stop.kind && m->exclusive))
    return true;
  return m->stop.kind && e->reductions.transactions && !had_effect && !e->real_forks &&
         !e->script.completes && !run->thread->pending.count;
}

// Stores the state and rolls the machine back. True if it is deeper than the one being expanded.
static bool store_successor(Expander *e) {
  bool is_new;
  Arrival arrival;
  uint32_t threads = e->machine->active;
  snapshot_take(&e->snapshot);
  reached_prepare(e->reached, &e->snapshot, &arrival);
  snapshot_rollback(&e->snapshot);
  StateId next = reached_add(e->reached, &e->states, &e->machine->config, &arrival,
                             (StateNote){e->state, e->depth + 1, 0}, &is_new);
  if (!is_new)
    return reached_note(e->reached, next)->depth > e->depth;
  reached_note(e->reached, next)->script = script_store(&e->script, &e->parts);
  waitlist_push(&e->waitlist, next, e->reductions.order ? threads : 0);
  e->state_count++;
  return true;
}

static bool run_once(Expander *e, uint32_t peer, uint32_t action) {
  Machine *m = e->machine;
  Candidate *candidate = &e->candidates.items[peer];
  Run run = {.peer = peer, .thread = e->peers.items[peer].thread, .others = candidate->others};
  uint64_t effects = m->effects;
  uint32_t peer_count = e->peers.count;
  e->script.thread = thread_id(run.thread);
  e->script.actions.count = e->script.choices.count = e->fork_count = e->real_forks = 0;
  e->script.completes = m->spun = false;
  for (; action != NO_ID; action = next_action(e, &run))
    act(e, &run, action);
  e->peers.count = peer_count;
  e->transitions++;
  e->effort += run.length + 8 + peer_count / 2;
  // What an unfinished atomic section will touch is not known, and it holds up everyone.
  candidate->needs |= m->exclusive && !m->stop.kind ? ~(PeerSet)0 : run.needs;
  if (is_dead_end(e, &run, m->effects != effects)) {
    snapshot_rollback(&e->snapshot);
    return false;
  }
  // No cycle consists of transitions to deeper states only. One that increases its thread's
  // progress
  // can be on a cycle only if some other transition, which makes no progress, creates that thread
  // anew.
  bool progressed =
      e->reductions.stubborn && conflicts_progress(m, run.thread) > e->peers.items[peer].progress;
  return ((store_successor(e) && !run.created) || progressed) && !run.cut;
}

bool transition_run(Expander *e, uint32_t peer, uint32_t action) {
  bool advances = true;
  e->forks.count = 0;
  do
    advances &= run_once(e, peer, action);
  while (next_forks(e) && !budget_tick(&e->budget));
  return advances;
}
