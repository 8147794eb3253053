// Each thread expands the states of its own waitlist, and gives half of them away when it sees that
// another has none. They share the stored states, but each learns conflicts by itself; the round is
// complete only if what they learned, put together, changes nothing for any of them.
#include "explore/round.h"

#include "machine/bitvec.h"
#include "machine/path.h"

// Until it has this many states a round stays on one thread, which is cheaper for small programs.
enum { STATES_BEFORE_PARALLEL = 10000, STATES_TO_LEARN_FROM = 100, STACK_BYTES = 16 << 20 };

static void add_expander(Round *round, const Conflicts *known) {
  const RoundSetup *setup = &round->setup;
  Expander *e = ALLOC(Expander, 1);
  e->session = setup->session;
  e->reached = &round->reached;
  e->reductions = setup->reductions;
  e->deadlocks = session_wants(setup->session, CHECK_DEADLOCK);
  e->budget = *setup->session->job->budget;
  e->states.blobs = round->reached.states;
  e->parts.blobs = round->parts;
  e->terms.blobs = round->terms;
  conflicts_merge(&e->conflicts, known);
  e->conflicts.stale = false;
  expander_start(e, setup->config, setup->domain);
  VEC_PUSH(round->expanders, e);
}

Round *round_new(const RoundSetup *setup, const Conflicts *known) {
  Round *round = ALLOC(Round, 1);
  round->setup = *setup;
  round->parts = blobs_new(0);
  round->terms = blobs_new(0);
  reached_init(&round->reached, setup->session->job->settings->partition);
  if (!reached_is_concurrent(&round->reached, setup->domain))
    round->setup.jobs = 1;
  pthread_mutex_init(&round->mutex, NULL);
  pthread_cond_init(&round->changed, NULL);
  add_expander(round, known);
  expander_add_initial(round->expanders.items[0]);
  return round;
}

void round_free(Round *round, Conflicts *known) {
  Results *results = round->setup.session->job->results;
  uint64_t transitions = 0, queries = 0;
  VEC_EACH (entry, round->expanders) {
    Expander *e = *entry;
    transitions += e->transitions;
    if (round->setup.domain == &PATH_DOMAIN)
      queries += path_z3_queries(e->machine->config.constraints);
    if (known)
      conflicts_merge(known, &e->conflicts);
    conflicts_free(&e->conflicts);
    expander_stop(e);
    free(e);
  }
  results_count(results, COUNTER_SEARCH_ROUNDS, 1);
  results_count(results, COUNTER_TRANSITIONS, transitions);
  results_count(results, COUNTER_BITVECTOR_QUERIES, queries);
  VEC_FREE(round->expanders);
  waitlist_free(&round->spare);
  reached_free(&round->reached);
  blobs_free(round->parts);
  blobs_free(round->terms);
  pthread_cond_destroy(&round->changed);
  pthread_mutex_destroy(&round->mutex);
  free(round);
}

uint64_t round_states(const Round *round) {
  uint64_t states = 0;
  VEC_EACH (e, round->expanders)
    states += (*e)->state_count;
  return states;
}

size_t round_bytes(const Round *round) {
  size_t bytes = blobs_table_bytes(round->reached.states) + blobs_table_bytes(round->parts) +
                 blobs_table_bytes(round->terms);
  VEC_EACH (e, round->expanders)
    bytes += (*e)->states.bytes + (*e)->parts.bytes + (*e)->terms.bytes;
  return bytes;
}

RoundLimits round_limits(const Round *round) {
  RoundLimits limits = {0};
  VEC_EACH (e, round->expanders) {
    limits.leaked |= (*e)->machine->leaked;
    limits.threads |= (*e)->machine->thread_bound_hit;
    limits.predictions |= (*e)->machine->prediction_bound_hit;
  }
  return limits;
}

// Waits for states from another thread. False if all are idle, or the round is stopping.
static bool get_work(Round *round, Expander *e) {
  pthread_mutex_lock(&round->mutex);
  round->idle++;
  while (!round->spare.count && !round->stopping && round->idle < round->running)
    pthread_cond_wait(&round->changed, &round->mutex);
  bool found = round->spare.count && !round->stopping;
  if (found) {
    waitlist_give(&round->spare, &e->waitlist, true);
    round->idle--;
  } else {
    pthread_cond_broadcast(&round->changed);
  }
  pthread_mutex_unlock(&round->mutex);
  return found;
}

static void give_work(Round *round, Expander *e) {
  pthread_mutex_lock(&round->mutex);
  if (!round->spare.count)
    waitlist_give(&e->waitlist, &round->spare, false);
  pthread_cond_signal(&round->changed);
  pthread_mutex_unlock(&round->mutex);
}

static void stop_all(Round *round) {
  pthread_mutex_lock(&round->mutex);
  round->stopping = true;
  pthread_cond_broadcast(&round->changed);
  pthread_mutex_unlock(&round->mutex);
}

// A round that has gone wrong goes on for as long again, so that the next knows much more.
static bool is_misinformed(const Round *round, Expander *e) {
  if (e->conflicts.stale && !e->give_up_at)
    e->give_up_at = 2 * e->state_count + STATES_TO_LEARN_FROM;
  return (e->give_up_at && e->state_count >= e->give_up_at) || e->machine->leaked ||
         e->machine->prediction_bound_hit ||
         (round->setup.stops_at_thread_bound && e->machine->thread_bound_hit);
}

static bool is_interrupted(const Round *round, Expander *e) {
  if (blobs_nearly_full(round->reached.states) || blobs_nearly_full(round->parts) ||
      blobs_nearly_full(round->terms))
    e->budget.state = BUDGET_MEMORY;
  return e->session->settled || budget_spent(&e->budget);
}

// In nanoseconds, short of Z3's work, which is counted where it is done.
static uint64_t own_work(const Expander *e) {
  enum { EFFORT_NANOSECONDS = 80 };
  const Constraints *constraints = e->machine->config.constraints;
  uint64_t queries = constraints->domain == &PATH_DOMAIN ? path_z3_queries(constraints) : 0;
  return (e->effort - MIN(e->effort, queries * BITVEC_QUERY_EFFORT)) * EFFORT_NANOSECONDS;
}

typedef struct Work {
  Round *round;
  Expander *expander;
  uint64_t effort;
  uint64_t states; // at which to pause
} Work;

static void *work(void *argument) {
  enum { EFFORT_BETWEEN_POLLS = 4096 };
  const Work *w = argument;
  Round *round = w->round;
  Expander *e = w->expander;
  uint64_t start = e->effort, counted = own_work(e), next_poll = 0;
  while (!atomic_load_explicit(&round->stopping, memory_order_relaxed) &&
         (e->waitlist.count || get_work(round, e))) {
    expander_expand(e, waitlist_pop(&e->waitlist));
    bool polls = e->effort >= next_poll;
    if (polls) {
      next_poll = e->effort + EFFORT_BETWEEN_POLLS;
      uint64_t done = MAX(own_work(e), counted);
      budget_count(&e->budget, done - counted);
      counted = done;
    }
    if (e->effort - start >= w->effort || e->state_count >= w->states || is_misinformed(round, e) ||
        e->budget.state || (polls && is_interrupted(round, e)))
      stop_all(round);
    else if (polls && round->idle && e->waitlist.count > 1)
      give_work(round, e);
  }
  return NULL;
}

static void run_threads(Round *round, uint64_t effort, uint64_t states) {
  uint32_t count = round->expanders.count, started = 1;
  Work *works = ALLOC(Work, count);
  pthread_t *threads = ALLOC(pthread_t, count);
  pthread_attr_t attributes;
  round->reached.states->shared = round->parts->shared = round->terms->shared = count > 1;
  round->stopping = false;
  round->idle = 0;
  for (uint32_t i = 0; i < count; i++)
    works[i] = (Work){round, round->expanders.items[i], effort, states};
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pthread_mutex_lock(&round->mutex);
  while (started < count && !pthread_create(&threads[started], &attributes, work, &works[started]))
    started++;
  for (uint32_t i = started; i < count; i++)
    waitlist_give(&round->expanders.items[i]->waitlist, &round->spare, true);
  round->running = started;
  pthread_mutex_unlock(&round->mutex);
  work(&works[0]);
  for (uint32_t i = 1; i < started; i++)
    pthread_join(threads[i], NULL);
  pthread_attr_destroy(&attributes);
  free(threads);
  free(works);
}

static void share_conflicts(Round *round) {
  Conflicts *first = &round->expanders.items[0]->conflicts;
  for (uint32_t i = 1; i < round->expanders.count; i++)
    conflicts_merge(first, &round->expanders.items[i]->conflicts);
  for (uint32_t i = 1; i < round->expanders.count; i++)
    conflicts_merge(&round->expanders.items[i]->conflicts, first);
}

static RoundStatus find_status(Round *round) {
  bool work_left = round->spare.count, stale = false, misinformed = false;
  share_conflicts(round);
  VEC_EACH (entry, round->expanders) {
    Expander *e = *entry;
    work_left |= e->waitlist.count != 0;
    misinformed |= is_misinformed(round, e);
    stale |= e->conflicts.stale;
    // A budget that ran out may have cut an expansion short.
    if (e->budget.state)
      round->interruption = e->budget.state;
  }
  if (round->interruption || round->setup.session->settled)
    return ROUND_INTERRUPTED;
  if (misinformed || (stale && !work_left))
    return ROUND_MISINFORMED;
  return work_left ? ROUND_PAUSED : ROUND_COMPLETE;
}

RoundStatus round_advance(Round *round, uint64_t effort) {
  if (round->expanders.count < round->setup.jobs) {
    run_threads(round, effort, STATES_BEFORE_PARALLEL);
    RoundStatus status = find_status(round);
    if (status != ROUND_PAUSED || round_states(round) < STATES_BEFORE_PARALLEL)
      return status;
    while (round->expanders.count < round->setup.jobs)
      add_expander(round, &round->expanders.items[0]->conflicts);
  }
  run_threads(round, effort, UINT64_MAX);
  return find_status(round);
}
