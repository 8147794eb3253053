// Follows the waypoints of a trace, and watches for the violation after every step.
#include "ir/names.h"
#include "machine/narrator.h"
#include "machine/witness.h"

// The steps that a thread may take on its way to one waypoint.
enum { MOST_STEPS = 1 << 26 };

typedef struct Replayer {
  Narrator narrator;
  const PlanTarget *target;
  Budget *budget;
  Race race;
  bool met;
} Replayer;

static bool same_text(const char *a, const char *b) { return !strcmp(a ? a : "", b ? b : ""); }

// A thread ends only once, and not every release of Heddle gives that the same line.
static bool matches(const TraceStep *step, const Waypoint *waypoint) {
  return same_text(step->event, waypoint->event) && same_text(step->variable, waypoint->variable) &&
         (step->loc.line == waypoint->loc.line || same_text(step->event, "exit"));
}

// NULL, or why the replay cannot go on.
static const char *take(Replayer *r, Thread *thread, uint32_t pending, uint64_t value,
                        bool listed) {
  Machine *m = r->narrator.machine;
  narrator_step(&r->narrator, thread, pending, value, listed);
  if (m->stop.kind == STOP_IMPOSSIBLE)
    return "a prediction turns out wrong";
  r->met = plan_target_met(m, r->target, &r->race);
  return budget_tick(r->budget) ? budget_reason(r->budget->state) : NULL;
}

static const char *why_stuck(Replayer *r, const Thread *thread) {
  Narrator *n = &r->narrator;
  const char *name = narrator_thread_name(n, thread, false);
  uint32_t line = n->machine->ops[thread->pc].inst->loc.line;
  if (thread->status != THREAD_RUNNING)
    return arena_printf(n->arena, "%s %s at line %u without getting there", name,
                        thread->status == THREAD_STOPPED ? "stops" : "ends", line);
  if (n->machine->exclusive && n->machine->exclusive != thread)
    return arena_printf(n->arena, "%s is inside an atomic section",
                        narrator_thread_name(n, n->machine->exclusive, false));
  return arena_printf(n->arena, "at line %u, %s %s", line, name,
                      thread->stalled ? "waits for its pending accesses"
                                      : narrator_waiting(n, thread));
}

static const char *run_locally(Replayer *r, Thread *thread) {
  Narrator *n = &r->narrator;
  const char *failure = NULL;
  for (unsigned i = 0;
       i < PLAN_MOST_LOCAL_STEPS && !failure && !r->met && thread->next.kind == OPERATION_LOCAL &&
       machine_readiness(n->machine, thread) == READY_YES;
       i++) {
    n->steps.count -= i > 0;
    failure = take(r, thread, PLAN_OWN_STEP, 0, true);
  }
  return failure;
}

static const char *complete(Replayer *r, Thread *thread, const TraceStep *step, uint64_t value) {
  for (uint32_t i = 0; i < thread->pending.count; i++) {
    if (!machine_can_complete(r->narrator.machine, thread, i))
      continue;
    Waypoint waypoint = narrator_waypoint(&r->narrator, thread, i);
    if (matches(step, &waypoint))
      return take(r, thread, i, value, true);
  }
  return "no such access is pending and free to take effect";
}

static const char *run_to(Replayer *r, Thread *thread, const TraceStep *step, uint64_t count,
                          uint64_t value) {
  Narrator *n = &r->narrator;
  for (uint32_t i = 0; i < MOST_STEPS; i++) {
    Readiness readiness = machine_readiness(n->machine, thread);
    if (readiness == READY_NO)
      return why_stuck(r, thread);
    Waypoint waypoint = narrator_waypoint(n, thread, PLAN_OWN_STEP);
    bool there = matches(step, &waypoint) && narrator_count(n, thread, &waypoint) + 1 >= count;
    if (readiness == READY_SPURIOUSLY && !(there && value))
      return why_stuck(r, thread);
    const char *failure = take(r, thread, PLAN_OWN_STEP, there ? value : 0, there);
    if (failure || there || r->met)
      return failure;
  }
  return "the thread runs on and on without getting there";
}

// The release that wrote the trace may have had a library model without this atomic section. The
// thread that is inside takes the library's own steps before another one moves.
static const char *leave_library_section(Replayer *r, const Thread *next) {
  Machine *m = r->narrator.machine;
  const char *failure = NULL;
  while (!failure && !r->met && m->exclusive && m->exclusive != next &&
         machine_readiness(m, m->exclusive) == READY_YES &&
         same_text(narrator_waypoint(&r->narrator, m->exclusive, PLAN_OWN_STEP).event, "call"))
    failure = take(r, m->exclusive, PLAN_OWN_STEP, 0, false);
  return failure;
}

static const char *follow(Replayer *r, const TraceStep *step) {
  Thread *thread = narrator_thread(&r->narrator, step->thread);
  if (same_text(step->event, "next") || same_text(step->event, "blocked") ||
      same_text(step->event, "fault"))
    return NULL;
  if (!thread)
    return arena_printf(r->narrator.arena, "thread %u has not been created", step->thread);
  const char *failure = leave_library_section(r, thread);
  if (failure || r->met)
    return failure;
  if (same_text(step->event, "run"))
    return run_locally(r, thread);
  char *rest = NULL;
  uint64_t count = step->choice ? strtoull(step->choice, &rest, 10) : 0;
  uint64_t value = rest && *rest == ':' ? strtoull(rest + 1, NULL, 10) : 0;
  if (same_text(step->event, "flush") || same_text(step->event, "complete"))
    return complete(r, thread, step, value);
  return run_to(r, thread, step, count, value);
}

Replay replay_on(const Bytecode *code, MemoryModel memory, const Trace *trace,
                 const PlanTarget *target, Budget *budget, Arena *arena) {
  Replayer r = {.target = target, .budget = budget};
  Replay replay = {0};
  IdVec stuck = {0};
  narrator_init(&r.narrator, code, memory, arena);
  while (replay.step < trace->step_count && !replay.reason && !r.met)
    replay.reason = follow(&r, &trace->steps[replay.step++]);
  if (!r.met && !replay.reason && target->check == CHECK_DEADLOCK)
    r.met = machine_deadlock(r.narrator.machine, &stuck);
  if (r.met) {
    replay.finding = narrator_finding(&r.narrator, target->check, &r.race, &stuck);
    r.narrator.value = 0;
    replay.reproduced = machine_settle(r.narrator.machine);
    replay.reason = replay.reproduced ? NULL : "an access passed one that it overlaps";
  } else if (!replay.reason) {
    replay.step++;
    replay.reason = "every step ran, and nothing went wrong";
  }
  VEC_FREE(stuck);
  narrator_free(&r.narrator);
  return replay;
}

Replay replay_finding(const IrProgram *program, const Settings *settings, const Finding *stored,
                      Budget *budget, Arena *arena) {
  PlanTarget target = {stored->check, NO_ID, {stored->loc.line, 0}, 0};
  // A heap object is named after a line, which an edit may have moved.
  if (stored->check == CHECK_RACE && stored->object && !strpbrk(stored->object, "@ "))
    target.object = ir_name_object_key(stored->object);
  for (unsigned side = 0; stored->check == CHECK_RACE && stored->party_count == 2 && side < 2;
       side++)
    target.lines[side] = stored->parties[side].loc.line;
  Space *space = space_new(program);
  Bytecode *code = bytecode_new(space, false);
  Replay replay = replay_on(code, settings->memory, &stored->trace, &target, budget, arena);
  bytecode_free(code);
  space_free(space);
  return replay;
}

Replay replay_stored(const IrProgram *program, const Settings *settings, const Finding *stored,
                     Budget *budget, Arena *arena) {
  Replay replay = replay_finding(program, settings, stored, budget, arena);
  if (replay.reproduced || settings->memory == MEMORY_SC)
    return replay;
  Settings sequential = *settings;
  sequential.memory = MEMORY_SC;
  Replay again = replay_finding(program, &sequential, stored, budget, arena);
  return again.reproduced ? again : replay;
}
