// A run is made of turns. In each, one thread does one operation that others have been seen to
// contend for, and all that follows up to the next. A turn that runs into a failed assumption is
// taken back and tried again, at once with other inputs or later in another state.
//
// Runs are cut off at lengths of several scales, which get equal shares of the effort. If the
// program has inputs, some runs treat them symbolically and go either way at each branch.
#include "explore/hunt.h"

#include "explore/inputs.h"
#include "explore/scheduler.h"
#include "machine/bitvec.h"
#include "machine/path.h"

enum {
  SCALES = 5,
  BENCH = SCALES,      // a kind of run with a share of its own: see scheduler_use_bench
  CROWD = 48,          // threads that make such runs worth it
  SHORTEST_RUN = 2048, // each scale is eight times the one before
  LONGEST_TURN = 512,
  LONGEST_WAY = 200000, // to a waypoint
  RETRIES = 12,
  MOST_THREADS = 50000,
  MOST_CELLS = 200000,
  EAGER_RUNS = 16,         // in which conflicts are learned; afterwards, in one run of eight
  SYMBOLIC_AFTER = 200000, // operations
  COST_OF_DECISION = 100,  // in operations
  EFFORT_BETWEEN_POLLS = 4096,
  EFFORT_NANOSECONDS = 90,
  RIVAL_NANOSECONDS = 10,
};

struct Hunt {
  Session *session;
  const ExploreGuide *guide;
  const uint64_t *told; // the value that the guide wants for the input being taken, or NULL
  Random random;
  Inputs inputs;
  Scheduler scheduler;
  Syms *syms;
  Machine *concrete, *symbolic, *machine;
  Plan plan;
  PlanDecisions decisions;
  Map sightings;
  bool *contended; // by operation
  IdVec sites;     // the contended ones
  uint64_t classes_seen;
  uint64_t runs, effort, symbolic_effort, scale_effort[SCALES + 1];
  uint64_t counted;           // the effort of which the budget knows
  uint32_t turns[SCALES + 1]; // of the latest run
  bool has_inputs, crowded, learning, insisting, chose;
};

static uint64_t choose(void *context, const Choice *choice) {
  Hunt *hunt = context;
  uint64_t value = inputs_choose(&hunt->inputs, choice, hunt->insisting);
  if (hunt->told && choice->kind == CHOICE_INPUT)
    value = *hunt->told;
  hunt->has_inputs |= !choice->option_count && choice->source == IR_SOURCE_INPUT;
  hunt->chose |= choice->option_count != 1;
  if (choice->kind == CHOICE_BRANCH || choice->kind == CHOICE_VALUE) {
    VEC_PUSH(hunt->decisions, (PlanDecision){choice->thread->number, choice->pc, value});
    hunt->effort += COST_OF_DECISION + hunt->decisions.count;
  }
  return value;
}

static Machine *new_machine(Hunt *hunt, Constraints *constraints) {
  MachineConfig config = session_config(hunt->session);
  config.syms = hunt->syms;
  config.constraints = constraints;
  config.thread_bound = MOST_THREADS;
  Machine *machine = machine_new(&config);
  machine->choose = choose;
  machine->choose_context = hunt;
  return machine;
}

Hunt *hunt_new(Session *session, const ExploreGuide *guide) {
  Hunt *hunt = ALLOC(Hunt, 1);
  hunt->session = session;
  hunt->guide = guide;
  hunt->random.state = session->job->settings->seed;
  hunt->scheduler.random = &hunt->random;
  hunt->syms = ALLOC(Syms, 1);
  hunt->syms->blobs = blobs_new(0);
  hunt->concrete = new_machine(hunt, NULL);
  hunt->contended = ALLOC(bool, session->code->ops.count);
  inputs_init(&hunt->inputs, session->code, &hunt->random);
  hunt->inputs.favourite = guide ? guide->threads : 0;
  return hunt;
}

void hunt_free(Hunt *hunt) {
  if (!hunt)
    return;
  if (hunt->symbolic)
    PATH_DOMAIN.destroy(hunt->symbolic->config.constraints);
  machine_free(hunt->symbolic);
  machine_free(hunt->concrete);
  blobs_free(hunt->syms->blobs);
  free(hunt->syms);
  inputs_free(&hunt->inputs);
  scheduler_free(&hunt->scheduler);
  VEC_FREE(hunt->plan);
  VEC_FREE(hunt->decisions);
  VEC_FREE(hunt->sites);
  map_free(&hunt->sightings);
  free(hunt->contended);
  free(hunt);
}

static void follow_up(Hunt *hunt, Sighting sighting) {
  Session *session = hunt->session;
  if (!session_should_confirm(session, &hunt->sightings, &sighting))
    return;
  Plan plan;
  VEC_COPY(plan, hunt->plan);
  if (hunt->machine == hunt->concrete || plan_solve(&hunt->machine->config, session->job->budget,
                                                    &hunt->decisions, &sighting.target, &plan))
    session_confirm(session, &sighting, &plan, session->job->budget);
  VEC_FREE(plan);
}

static void mark_contended(Hunt *hunt, uint32_t pc) {
  if (!hunt->contended[pc])
    VEC_PUSH(hunt->sites, pc);
  hunt->contended[pc] = true;
}

static void learn(Hunt *hunt, const Thread *thread, const Operation *operation) {
  Machine *m = hunt->machine;
  bool opens_section =
      operation->kind == OPERATION_ATOMIC_BEGIN || operation->kind == OPERATION_AWAIT;
  if ((conflicts_contended(&hunt->session->conflicts, m, thread, operation) || opens_section) &&
      !m->exclusive && m->active > 1)
    mark_contended(hunt, operation->pc);
}

static void learn_creation(Hunt *hunt, const Thread *parent, uint64_t progress) {
  Conflicts *conflicts = &hunt->session->conflicts;
  unsigned class = hunt->machine->threads.items[hunt->machine->event.other]->class;
  conflicts->several |= hunt->classes_seen & UINT64_C(1) << class;
  hunt->classes_seen |= UINT64_C(1) << class;
  if (hunt->learning)
    conflicts_note_creation(conflicts, parent->class, progress, class);
}

static void step(Hunt *hunt, Thread *thread, uint32_t pending) {
  Machine *m = hunt->machine;
  bool creates = pending == NO_ID && thread->next.kind == OPERATION_SPAWN;
  uint64_t progress = creates ? conflicts_progress(m, thread) : 0;
  if (hunt->learning)
    learn(hunt, thread,
          pending == NO_ID ? &thread->next : &thread->pending.items[pending].operation);
  uint32_t act = pending == NO_ID ? PLAN_OWN_STEP : pending;
  plan_act(m, thread, act);
  hunt->effort +=
      m->event.operation.kind == OPERATION_LOCAL && thread->next.kind == OPERATION_LOCAL ? 64 : 1;
  plan_record(&hunt->plan, m, thread, act);
  if (creates && m->event.other != NO_ID)
    learn_creation(hunt, thread, progress);
  while (m->races.count) {
    Race race = VEC_POP(m->races);
    follow_up(hunt, sighting_of_race(m, &race));
  }
  if (m->stop.kind == STOP_FAIL || m->stop.kind == STOP_FAULT)
    follow_up(hunt, sighting_of_stop(m));
}

static bool turn_goes_on(Hunt *hunt, const Thread *thread, uint32_t length) {
  Machine *m = hunt->machine;
  if (m->stop.kind || machine_readiness(m, thread) != READY_YES)
    return false;
  if (m->exclusive)
    return length < LONGEST_TURN * 1024;
  // A turn that is taken back is retried from its start, so each input gets a turn of its own.
  return !hunt->contended[thread->pc] && !m->spun && !m->forked && length < LONGEST_TURN &&
         thread->next.kind != OPERATION_SPAWN && thread->next.kind != OPERATION_ATOMIC_BEGIN &&
         thread->next.kind != OPERATION_INPUT && thread->next.kind != OPERATION_EXTERN &&
         !m->event.completed;
}

// Whether a thread that has stopped should rather not have run.
static bool is_regretted(Hunt *hunt, bool had_effect) {
  const Machine *m = hunt->machine;
  if (m->stop.kind == STOP_IMPOSSIBLE || (m->stop.kind && m->exclusive))
    return true;
  const char *called = m->ops[m->stop.pc].inst->note;
  bool assumption = m->stop.kind == STOP_DISCARD ||
                    (m->stop.kind == STOP_HALT && called && !strcmp(called, "abort"));
  return assumption && (!had_effect || random_below(&hunt->random, 4));
}

// False if the turn was taken back.
static bool try_turn(Hunt *hunt, Thread *thread, uint32_t pending) {
  Machine *m = hunt->machine;
  uint32_t steps = hunt->plan.count, decisions = hunt->decisions.count;
  uint64_t effects = m->effects;
  uint32_t start = thread->pc;
  IdVec children = {0};
  machine_checkpoint(m);
  m->spun = m->forked = hunt->chose = false;
  for (uint32_t length = 0; !length || turn_goes_on(hunt, thread, length); length++) {
    step(hunt, thread, length ? NO_ID : pending);
    if (m->event.operation.kind == OPERATION_SPAWN && m->event.other != NO_ID)
      VEC_PUSH(children, m->event.other);
  }
  bool kept = !is_regretted(hunt, m->effects != effects);
  if (!kept) {
    machine_rollback(m);
    m->effects = effects;
    hunt->plan.count = steps;
    hunt->decisions.count = decisions;
  }
  for (uint32_t i = 0; kept && i < children.count; i++)
    scheduler_add(&hunt->scheduler, m->threads.items[children.items[i]]);
  if (children.count)
    scheduler_note_creation(&hunt->scheduler, start);
  VEC_FREE(children);
  return kept;
}

// False if the run cannot go on.
static bool take_turn(Hunt *hunt, Thread *thread, uint32_t pending) {
  hunt->insisting = false;
  bool kept = try_turn(hunt, thread, pending);
  hunt->insisting = true;
  for (unsigned tries = 0; !kept && hunt->chose && tries < RETRIES; tries++)
    kept = try_turn(hunt, thread, pending);
  SpinWatch *watch = &hunt->scheduler.notes.items[thread_id(thread)].watch;
  if (!kept ||
      (!hunt->chose && (hunt->machine->spun || spin_noticed(watch, hunt->machine, thread))))
    scheduler_suspend(&hunt->scheduler, thread);
  return !hunt->machine->exclusive && (kept || pending == NO_ID);
}

static bool is_creation(const ExploreWaypoint *waypoint) {
  return waypoint->inst && waypoint->inst->op == IR_SPAWN;
}

// `ids` has the threads by the guide's numbers. With `all_count`, every new thread gets one.
static void follow_waypoint(Hunt *hunt, const ExploreWaypoint *waypoint, IdVec *ids,
                            bool all_count) {
  Machine *m = hunt->machine;
  Thread *thread =
      waypoint->thread < ids->count ? m->threads.items[ids->items[waypoint->thread]] : NULL;
  uint64_t end = hunt->effort + LONGEST_WAY;
  bool arrived = false;
  while (thread && hunt->effort < end && (!arrived || m->exclusive) &&
         machine_readiness(m, thread) == READY_YES) {
    const IrInst *inst = m->ops[thread->pc].inst;
    bool there = thread->next.kind != OPERATION_LOCAL &&
                 (waypoint->inst ? inst == waypoint->inst
                                 : inst->loc.file == waypoint->loc.file &&
                                       inst->loc.line == waypoint->loc.line);
    arrived |= there;
    hunt->told = there && waypoint->has_value ? &waypoint->value : NULL;
    step(hunt, thread, NO_ID);
    hunt->told = NULL;
    if (m->event.operation.kind != OPERATION_SPAWN || m->event.other == NO_ID)
      continue;
    scheduler_add(&hunt->scheduler, m->threads.items[m->event.other]);
    if (there || all_count)
      VEC_PUSH(*ids, m->event.other);
  }
}

static void follow_guide(Hunt *hunt) {
  const ExploreGuide *guide = hunt->guide;
  IdVec ids = {0};
  bool all_count = true;
  VEC_PUSH(ids, 0);
  for (uint32_t i = 0; i < guide->waypoint_count; i++)
    all_count &= !is_creation(&guide->waypoints[i]);
  for (uint32_t i = 0; i < guide->waypoint_count; i++)
    follow_waypoint(hunt, &guide->waypoints[i], &ids, all_count);
  VEC_FREE(ids);
}

static bool may_go_on(Hunt *hunt) {
  Budget *budget = hunt->session->job->budget;
  if (hunt->effort - hunt->counted >= EFFORT_BETWEEN_POLLS) {
    budget_count(budget, (hunt->effort - hunt->counted) * EFFORT_NANOSECONDS);
    hunt->counted = hunt->effort;
    budget_count(budget, hunt->concrete->rivals_asked * RIVAL_NANOSECONDS);
    hunt->concrete->rivals_asked = 0;
    budget_spent(budget);
  }
  return !hunt->session->settled && budget->state == BUDGET_LEFT;
}

static uint64_t run_length(unsigned scale) { return (uint64_t)SHORTEST_RUN << 3 * scale; }

// Returns the number of turns. With `until_full`, it stops once a crowd is on the bench.
static uint32_t take_turns(Hunt *hunt, uint64_t length, bool until_full) {
  Scheduler *scheduler = &hunt->scheduler;
  uint64_t end = hunt->effort + length;
  uint32_t turns = 1, pending;
  while (hunt->effort < end && may_go_on(hunt)) {
    if (until_full && scheduler->bench.count >= CROWD && scheduler_bench_is_full(scheduler))
      break;
    Thread *thread = scheduler_next(scheduler, &pending);
    uint64_t before = hunt->effort;
    hunt->effort += 2 + scheduler->work / 4;
    scheduler->work %= 4;
    if (!thread || !take_turn(hunt, thread, pending))
      break;
    // Filling the bench does not count against the length of the run.
    end += scheduler->casting ? hunt->effort - before : 0;
    turns += !scheduler->casting;
  }
  return turns;
}

// Creating a crowd takes far longer than what a few of its threads do next, so it is done once for
// many endings.
static uint32_t try_endings(Hunt *hunt) {
  uint32_t steps = hunt->plan.count, benched = hunt->scheduler.bench.count, turns = 0;
  machine_anchor(hunt->machine);
  for (uint64_t end = hunt->effort + 4 * (uint64_t)steps; hunt->effort < end && may_go_on(hunt);) {
    machine_return_to_anchor(hunt->machine);
    hunt->machine->effects++;
    hunt->plan.count = steps;
    inputs_start_run(&hunt->inputs);
    scheduler_restart(&hunt->scheduler, &hunt->sites, turns, benched);
    turns = take_turns(hunt, run_length(0) >> random_below(&hunt->random, 4), false);
  }
  return turns;
}

static void run(Hunt *hunt, unsigned scale) {
  Machine *m = hunt->machine;
  Scheduler *scheduler = &hunt->scheduler;
  const ExploreGuide *guide = hunt->guide;

  machine_reset(m);
  hunt->plan.count = hunt->decisions.count = 0;
  hunt->classes_seen = 1;
  hunt->insisting = false;
  hunt->learning = (hunt->runs < EAGER_RUNS ||
                    !random_below(&hunt->random, scale == BENCH ? 2 : 8) || !hunt->turns[scale]) &&
                   hunt->session->conflicts.cells.count < MOST_CELLS;
  inputs_start_run(&hunt->inputs);
  scheduler->machine = m;
  bool guided = guide && hunt->runs % 4 != 3;
  scheduler_start(scheduler, &hunt->sites, hunt->turns[scale],
                  guided && guide->threads ? guide->threads + 1 : 0);
  if (guided)
    follow_guide(hunt);
  if (scale == BENCH)
    scheduler_use_bench(scheduler);
  uint32_t turns =
      take_turns(hunt, scale == BENCH ? 2 * run_length(0) : run_length(scale), scale == BENCH);
  if (scale == BENCH && scheduler_bench_is_full(scheduler))
    turns = try_endings(hunt);
  IdVec stuck = {0};
  if (session_wants(hunt->session, CHECK_DEADLOCK) && machine_deadlock(m, &stuck))
    follow_up(hunt, sighting_of_deadlock(m, &stuck));
  VEC_FREE(stuck);
  conflicts_note_named(&hunt->session->conflicts, m->named_classes);
  hunt->effort += 16 + m->used.count + m->threads.count / 8;
  hunt->crowded |= m->born > CROWD;
  hunt->turns[scale] = turns;
  hunt->runs++;
}

static unsigned next_scale(const Hunt *hunt, unsigned scales) {
  unsigned best = 0;
  uint64_t least = UINT64_MAX;
  for (unsigned scale = 0; scale < scales; scale++) {
    uint64_t weight = scale == BENCH ? hunt->scale_effort[scale] / 8
                                     : hunt->scale_effort[scale] + run_length(scale) / 2;
    if (weight < least) {
      least = weight;
      best = scale;
    }
  }
  return best;
}

static void run_symbolically(Hunt *hunt) {
  if (!hunt->symbolic)
    hunt->symbolic = new_machine(hunt, PATH_DOMAIN.create(hunt->syms, hunt->session->job->budget));
  const Constraints *path = hunt->symbolic->config.constraints;
  uint64_t start = hunt->effort, solving = path_effort(path), queries = path_z3_queries(path);
  hunt->machine = hunt->symbolic;
  run(hunt, random_below(&hunt->random, 4) ? 1 : 2);
  hunt->effort += path_effort(path) - solving;
  hunt->counted += (path_z3_queries(path) - queries) * BITVEC_QUERY_EFFORT;
  hunt->symbolic_effort += hunt->effort - start;
}

void hunt_advance(Hunt *hunt, uint64_t effort) {
  uint64_t first_effort = hunt->effort, first_run = hunt->runs;
  while (hunt->effort - first_effort < effort && may_go_on(hunt)) {
    if (hunt->has_inputs &&
        hunt->effort > SYMBOLIC_AFTER + (hunt->crowded ? 16 : 4) * hunt->symbolic_effort) {
      run_symbolically(hunt);
      continue;
    }
    unsigned scale = next_scale(hunt, SCALES + hunt->crowded);
    uint64_t start = hunt->effort;
    hunt->machine = hunt->concrete;
    run(hunt, scale);
    hunt->scale_effort[scale] += hunt->effort - start;
  }
  results_count(hunt->session->job->results, COUNTER_SCHEDULES, hunt->runs - first_run);
}
