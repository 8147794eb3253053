// Chooses a stubborn set of threads to run from a state (Valmari, "Stubborn Sets for Reduced State
// Space Generation").
//
// With a thread, the set holds every thread that may interfere with its next transition, or that it
// waits for. So whatever the threads outside do first could as well be done afterwards, provided
// that the set has a key: a transition that really happens, and that cannot be on a cycle of such
// transitions. Otherwise the threads outside could be put off for ever, and the set is enlarged.
#include "explore/expand.h"

#include "machine/path.h"

void expander_start(Expander *e, MachineConfig config, const ConstraintDomain *domain) {
  config.syms = &e->terms;
  config.constraints = domain->create(&e->terms, &e->budget);
  e->machine = machine_new(&config);
  e->machine->choose = transition_choose;
  e->machine->choose_context = e;
  snapshot_init(&e->snapshot, e->machine, &e->parts);
}

void expander_stop(Expander *e) {
  Constraints *constraints = e->machine->config.constraints;
  snapshot_free(&e->snapshot);
  machine_free(e->machine);
  constraints->domain->destroy(constraints);
  waitlist_free(&e->waitlist);
  script_free(&e->script);
  map_free(&e->sighting_counts);
  VEC_FREE(e->sightings);
  VEC_FREE(e->peers);
  VEC_FREE(e->candidates);
  VEC_FREE(e->forks);
  VEC_FREE(e->scratch);
}

void expander_add_initial(Expander *e) {
  bool is_new;
  Arrival arrival;
  reached_prepare(e->reached, &e->snapshot, &arrival);
  waitlist_push(
      &e->waitlist,
      reached_add(e->reached, &e->states, &e->machine->config, &arrival, (StateNote){0}, &is_new),
      0);
  e->state_count++;
}

static PeerSet peers_of_threads(const Expander *e, const IdVec *ids) {
  PeerSet set = 0;
  VEC_EACH (id, *ids)
    for (uint32_t i = 0; i < e->peers.count; i++)
      if (thread_id(e->peers.items[i].thread) == *id)
        set |= peer_bit(i);
  return set;
}

static void assess(Expander *e, uint32_t index, bool learns) {
  Machine *m = e->machine;
  const Thread *thread = e->peers.items[index].thread;
  Candidate *candidate = &e->candidates.items[index];
  Inquiry inquiry = {&e->peers,         index, e->peers.items[index].progress,
                     candidate->others, false, e->deadlocks};
  candidate->readiness = machine_readiness(m, thread);
  for (uint32_t i = 0; i < thread->pending.count; i++) {
    const Pending *pending = &thread->pending.items[i];
    bool completes = machine_can_complete(m, thread, i);
    candidate->completes |= completes;
    if (!learns || pending->kind != PENDING_ACCESS)
      continue;
    PeerSet rivals = conflicts_rivals(&e->conflicts, m, &inquiry, &pending->operation);
    candidate->needs |= completes ? rivals : 0;
  }
  if (!learns || thread->next.delayed)
    return;
  // An operation is learned even if it is blocked: that may be only because it was not known.
  PeerSet rivals = conflicts_rivals(&e->conflicts, m, &inquiry, &thread->next);
  // Only its holders can free a lock, so the others who want it do not matter yet.
  if (candidate->readiness != READY_NO || thread->next.kind != OPERATION_LOCK)
    candidate->needs |= rivals;
  if (candidate->readiness == READY_NO) {
    e->scratch.count = 0;
    machine_blockers(m, thread, &e->scratch);
    candidate->needs |= peers_of_threads(e, &e->scratch);
  }
}

// True if some thread is blocked.
static bool find_candidates(Expander *e) {
  Machine *m = e->machine;
  uint64_t once = 0, twice = 0;
  bool blocked = false;
  e->peers.count = 0;
  VEC_EACH (thread, m->threads) {
    if ((*thread)->status != THREAD_RUNNING && !(*thread)->pending.count)
      continue;
    VEC_PUSH(e->peers, conflicts_peer(&e->conflicts, m, *thread));
    uint64_t classes = UINT64_C(1) << (*thread)->class | VEC_LAST(e->peers).creates;
    twice |= once & classes;
    once |= classes;
  }
  VEC_RESERVE(e->candidates, e->peers.count);
  e->candidates.count = e->peers.count;
  for (uint32_t i = 0; i < e->peers.count; i++) {
    const Peer *peer = &e->peers.items[i];
    uint64_t own = UINT64_C(1) << peer->thread->class | peer->creates;
    e->candidates.items[i] = (Candidate){.others = twice | (once & ~own)};
    assess(e, i, e->reductions.transactions || e->reductions.stubborn);
    blocked |= e->candidates.items[i].readiness != READY_YES;
  }
  return blocked;
}

// Threads in the same state differ only in their ids. If the program never looks at those, running
// the one or the other leads to states that are the same but for a renaming.
static uint32_t earlier_twin(Expander *e, uint32_t index) {
  const Thread *thread = e->peers.items[index].thread;
  const uint32_t *ids = e->snapshot.levels[0].items;
  uint64_t class = UINT64_C(1) << thread->class;
  if (!e->reductions.symmetry || e->conflicts.named & class ||
      !(e->candidates.items[index].others & class))
    return NO_ID;
  for (uint32_t i = 0; i < index; i++)
    if (ids[e->peers.items[i].thread->part.index] == ids[thread->part.index]) {
      e->conflicts.symmetric |= class;
      return i;
    }
  return NO_ID;
}

// Runs all that a peer can do. True if one of its transitions is a key.
static bool run_peer(Expander *e, uint32_t index) {
  const Thread *thread = e->peers.items[index].thread;
  Candidate *candidate = &e->candidates.items[index];
  if (candidate->readiness == READY_NO && !candidate->completes)
    return false;
  uint32_t twin = earlier_twin(e, index);
  if (twin != NO_ID) {
    candidate->needs |= peer_bit(twin);
    return false;
  }
  // A spurious wake-up need not ever happen.
  bool key = candidate->readiness != READY_NO && transition_run(e, index, PLAN_OWN_STEP) &&
             candidate->readiness == READY_YES;
  for (uint32_t i = 0; candidate->completes && i < thread->pending.count; i++)
    if (machine_can_complete(e->machine, thread, i))
      key |= transition_run(e, index, i);
  return key;
}

static PeerSet closure(const Expander *e, PeerSet set, PeerSet all) {
  for (PeerSet open = set; open && set != all;) {
    PeerSet added = e->candidates.items[__builtin_ctzll(open)].needs & all & ~set;
    set |= added;
    open = (open & (open - 1)) | added;
  }
  return set;
}

// The peer outside `done` that promises the fewest transitions; as a set, which is empty if none
// can run.
static PeerSet best_seed(const Expander *e, PeerSet done, PeerSet all, PeerSet enabled) {
  PeerSet best = 0;
  int least = PEER_BITS + 1;
  for (PeerSet rest = enabled & ~done; rest && least > 1; rest &= rest - 1) {
    PeerSet seed = rest & (0 - rest);
    int cost = __builtin_popcountll(closure(e, seed, all) & enabled & ~done);
    if (cost < least) {
      least = cost;
      best = seed;
    }
  }
  return best;
}

static void run_stubborn_set(Expander *e) {
  PeerSet all = ir_mask(e->peers.count), enabled = 0, spurious = 0, done = 0, set = 0;
  for (uint32_t i = 0; i < e->peers.count; i++) {
    const Candidate *candidate = &e->candidates.items[i];
    enabled |= candidate->readiness == READY_YES || candidate->completes ? peer_bit(i) : 0;
    spurious |= candidate->readiness == READY_SPURIOUSLY ? peer_bit(i) : 0;
  }
  for (bool key = false; !key && (enabled | spurious) & ~done;) {
    PeerSet seed = best_seed(e, done, all, enabled);
    set |= seed ? seed : all;
    // Running a thread shows what its atomic section touches, so the set can grow meanwhile.
    for (PeerSet rest; (rest = set & ~done);) {
      uint32_t index = (uint32_t)__builtin_ctzll(rest);
      key |= run_peer(e, index);
      done |= peer_bit(index);
      set |= e->candidates.items[index].needs & all;
    }
  }
}

void expander_expand(Expander *e, StateId state) {
  Machine *m = e->machine;
  const Constraints *constraints = m->config.constraints;
  bool exact = constraints->domain == &PATH_DOMAIN;
  uint64_t solving = exact ? path_effort(constraints) : 0;
  e->state = state;
  e->depth = reached_note(e->reached, state)->depth;
  reached_load(e->reached, state, &e->snapshot);
  if (find_candidates(e) && e->deadlocks && machine_deadlock(m, &e->scratch))
    transition_sighted(e, sighting_of_deadlock(m, &e->scratch), NULL);
  if (e->reductions.stubborn && e->peers.count < PEER_BITS) {
    run_stubborn_set(e);
  } else {
    for (uint32_t i = 0; i < e->peers.count; i++)
      run_peer(e, i);
  }
  e->effort += (exact ? path_effort(constraints) - solving : 0) +
               e->peers.count * (uint64_t)e->peers.count / 16;
  if (m->gap.kind && !e->gap.kind)
    e->gap = m->gap;
  conflicts_note_named(&e->conflicts, m->named_classes);
}
