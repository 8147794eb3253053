// Turns steps into the entries of a trace, and a violation into a finding.
//
// The words in EVENTS, and "call", "flush" and "complete", are stored in reports and read back by
// later releases, so they must keep their meanings.
#include "machine/narrator.h"

#include <inttypes.h>
#include <string.h>

// Once a trace is this long, it shows only the first few rounds of a loop.
enum { SHORT_TRACE = 120, ROUNDS_SHOWN = 2, MOST_PARTIES = 16 };

static const char *const EVENTS[] = {
    [OPERATION_NONE] = "none",          [OPERATION_LOCAL] = "run",
    [OPERATION_INPUT] = "input",        [OPERATION_PREDICT] = "predict",
    [OPERATION_READ] = "read",          [OPERATION_WRITE] = "write",
    [OPERATION_UPDATE] = "update",      [OPERATION_AWAIT] = "await",
    [OPERATION_FREE] = "free",          [OPERATION_EXTERN] = "extern",
    [OPERATION_SPAWN] = "create",       [OPERATION_JOIN] = "join",
    [OPERATION_DETACH] = "detach",      [OPERATION_LOCK] = "lock",
    [OPERATION_UNLOCK] = "unlock",      [OPERATION_ENQUEUE] = "wait",
    [OPERATION_WAIT] = "wake",          [OPERATION_NOTIFY] = "signal",
    [OPERATION_ATOMIC_BEGIN] = "begin", [OPERATION_ATOMIC_END] = "end",
    [OPERATION_EXIT] = "exit",          [OPERATION_HALT] = "halt",
    [OPERATION_FAIL] = "fail",
};

static uint64_t choose_as_told(void *context, const Choice *choice) {
  const Narrator *n = context;
  uint64_t wanted = n->value;
  if (choice->kind == CHOICE_THREAD && narrator_thread(n, wanted))
    wanted = thread_id(narrator_thread(n, wanted));
  return choice_nearest(choice, wanted);
}

void narrator_init(Narrator *n, const Bytecode *code, MemoryModel memory, Arena *arena) {
  *n = (Narrator){.arena = arena, .space = space_new(code->program), .syms = ALLOC(Syms, 1)};
  n->syms->blobs = blobs_new(0);
  n->machine = machine_new(&(MachineConfig){.code = code,
                                            .space = n->space,
                                            .syms = n->syms,
                                            .memory = memory,
                                            .buffer_bound = 32,
                                            .thread_bound = UINT32_MAX,
                                            .races = true});
  n->machine->choose = choose_as_told;
  n->machine->choose_context = n;
  VEC_PUSH(n->functions, "main");
  VEC_PUSH(n->ids, 0);
}

void narrator_free(Narrator *n) {
  machine_free(n->machine);
  space_free(n->space);
  blobs_free(n->syms->blobs);
  free(n->syms);
  VEC_FREE(n->steps);
  VEC_FREE(n->functions);
  VEC_FREE(n->ids);
  VEC_FREE(n->waypoints);
  intern_free(&n->keys);
  intern_free(&n->places);
  map_free(&n->counts);
  map_free(&n->heap_numbers);
}

Thread *narrator_thread(const Narrator *n, uint64_t number) {
  return number < n->ids.count ? n->machine->threads.items[n->ids.items[number]] : NULL;
}

// Whether an operation is a library's own business, which a trace names only by the call.
static bool is_internal(const Op *op, const Operation *operation) {
  bool atomic =
      operation->kind == OPERATION_ATOMIC_BEGIN || operation->kind == OPERATION_ATOMIC_END;
  return op->flags & IR_INTERNAL ||
         (atomic && op->inst->note && !text_starts_with(op->inst->note, "__VERIFIER"));
}

static Waypoint new_waypoint(Narrator *n, const Operation *operation, bool completes) {
  const Op *op = machine_op(n->machine, operation);
  Waypoint waypoint = {EVENTS[operation->kind], NULL, NULL, op->inst->loc, 0};
  if (completes)
    waypoint.event = operation->kind == OPERATION_WRITE ? "flush" : "complete";
  if (is_internal(op, operation)) {
    waypoint.event = completes ? waypoint.event : "call";
    waypoint.variable = op->inst->note;
  } else if (operation->kind == OPERATION_INPUT || operation->kind == OPERATION_EXTERN) {
    const IrFunction *function = &n->space->program->functions.items[op->function];
    waypoint.variable = op->inst->note;
    waypoint.type = op->inst->dst == NO_ID ? NULL : function->regs.items[op->inst->dst].type;
  } else if (operation->address && operation->kind != OPERATION_JOIN &&
             operation->kind != OPERATION_DETACH && operation->kind != OPERATION_WAIT) {
    waypoint.variable = narrator_place(n, operation->address, operation->size, &waypoint.type);
  }
  if (operation->kind == OPERATION_FREE && op->code != IR_FREE && !completes)
    waypoint.event = "return";
  Text key = {0};
  text_printf(&key, "%u %s %s", waypoint.loc.line, waypoint.event,
              waypoint.variable ? waypoint.variable : "");
  waypoint.key = intern_add(&n->keys, key.bytes, key.length, NULL);
  text_free(&key);
  return waypoint;
}

static const Operation *operation_of(const Thread *thread, uint32_t pending) {
  return pending == PLAN_OWN_STEP ? &thread->next : &thread->pending.items[pending].operation;
}

Waypoint narrator_waypoint(Narrator *n, const Thread *thread, uint32_t pending) {
  const Operation *operation = operation_of(thread, pending);
  bool completes = pending != PLAN_OWN_STEP, is_new;
  const uint64_t place[] = {operation->address,
                            map_pair(operation->pc, operation->kind * 2U + completes)};
  uint32_t id = intern_add(&n->places, place, sizeof place, &is_new);
  if (is_new)
    VEC_PUSH(n->waypoints, new_waypoint(n, operation, completes));
  return n->waypoints.items[id];
}

uint32_t narrator_count(const Narrator *n, const Thread *thread, const Waypoint *waypoint) {
  return map_get(&n->counts, map_pair(thread->number, waypoint->key)) + 1;
}

static const char *tell_access(Narrator *n, const Waypoint *at, TraceStep *step) {
  const Event *event = &n->machine->event;
  const Operation *operation = &event->operation;
  const char *place = at->variable ? at->variable : "an address that is still being loaded";
  bool issued = operation->delayed && !event->completed;
  if (operation->kind == OPERATION_WRITE) {
    step->value = narrator_value(n, operation, at->type, event->written);
    return arena_printf(n->arena,
                        event->completed ? "its store %s = %s reaches memory"
                        : issued         ? "writes %s = %s to its buffer"
                                         : "writes %s = %s",
                        place, step->value);
  }
  if (issued)
    return arena_printf(n->arena, "begins to %s %s",
                        operation->kind == OPERATION_READ ? "read" : "update", place);
  step->value = narrator_value(n, operation, at->type, event->read);
  if (operation->kind == OPERATION_UPDATE && event->succeeded) {
    const char *old = step->value;
    step->value = narrator_value(n, operation, at->type, event->written);
    return arena_printf(n->arena, "changes %s from %s to %s", place, old, step->value);
  }
  return arena_printf(n->arena, "reads %s = %s%s", place, step->value,
                      operation->kind == OPERATION_UPDATE ? " and does not swap"
                      : event->forwarded                  ? " from its own buffer"
                      : event->chose                      ? " (not initialised)"
                                                          : "");
}

static const char *tell_input(Narrator *n, const Waypoint *at, TraceStep *step) {
  const Event *event = &n->machine->event;
  const Op *op = machine_op(n->machine, &event->operation);
  const char *name = at->variable ? at->variable : "an input";
  if (!event->chose)
    return arena_printf(n->arena, "calls %s", name);
  step->value = narrator_value(n, &event->operation, at->type, event->chosen);
  if (op->code == IR_INPUT && op->sub == IR_SOURCE_UNINITIALISED)
    return arena_printf(n->arena, "%s is not initialised and holds %s", name, step->value);
  if (op->code == IR_INPUT && op->sub == IR_SOURCE_SPURIOUS)
    return arena_printf(n->arena, event->chosen.bits ? "%s fails spuriously" : "calls %s", name);
  return arena_printf(n->arena, "%s gives %s", name, step->value);
}

// A thread that ends inside a library function which is not meant for that has been cancelled.
static const char *tell_end(Narrator *n, const IrInst *inst) {
  if (inst->op != IR_THREAD_EXIT || !inst->note || strstr(inst->note, "_exit") ||
      text_starts_with(inst->note, "__"))
    return "ends";
  return arena_printf(n->arena, "is cancelled in %s", inst->note);
}

static const char *tell_event(Narrator *n, const Waypoint *at, TraceStep *step) {
  const Machine *m = n->machine;
  const Event *event = &m->event;
  const Op *op = machine_op(m, &event->operation);
  const char *place = at->variable ? at->variable : "NULL";
  const char *other =
      event->other == NO_ID ? NULL : narrator_thread_name(n, m->threads.items[event->other], true);
  if (is_internal(op, &event->operation))
    return arena_printf(n->arena, "is in %s", at->variable ? at->variable : "a library function");
  switch ((OperationKind)event->operation.kind) {
  case OPERATION_INPUT:
  case OPERATION_EXTERN: return tell_input(n, at, step);
  case OPERATION_PREDICT: return "goes on before the condition is known";
  case OPERATION_FREE:
    return arena_printf(n->arena, op->code == IR_FREE ? "frees %s" : "returns, which ends %s",
                        place);
  case OPERATION_SPAWN: return arena_printf(n->arena, "creates %s", other ? other : "a thread");
  case OPERATION_JOIN: return arena_printf(n->arena, "joins %s", other ? other : "a thread");
  case OPERATION_DETACH: return arena_printf(n->arena, "detaches %s", other ? other : "a thread");
  case OPERATION_LOCK:
    return arena_printf(n->arena,
                        !event->succeeded      ? "finds %s locked"
                        : op->sub == IR_SHARED ? "locks %s for reading"
                                               : "locks %s",
                        place);
  case OPERATION_UNLOCK: return arena_printf(n->arena, "unlocks %s", place);
  case OPERATION_ENQUEUE: return arena_printf(n->arena, "waits on %s", place);
  case OPERATION_WAIT:
    return event->succeeded     ? "wakes up"
           : op->flags & IR_TRY ? "stops waiting: the time is up"
                                : "wakes up spuriously, without a signal";
  case OPERATION_NOTIFY:
    return arena_printf(n->arena, "signals %s, which wakes %s", place,
                        other              ? other
                        : event->succeeded ? "all who wait"
                                           : "nobody");
  case OPERATION_ATOMIC_BEGIN: return "enters an atomic section";
  case OPERATION_ATOMIC_END: return "leaves the atomic section";
  case OPERATION_EXIT: return tell_end(n, op->inst);
  case OPERATION_HALT: return "is about to end the program";
  case OPERATION_FAIL: return "fails the assertion";
  case OPERATION_LOCAL:
  case OPERATION_NONE: return "runs up to here";
  default: return tell_access(n, at, step);
  }
}

static const char *fault_message(Narrator *n) {
  const Stop *stop = &n->machine->stop;
  const Instance *instance = machine_instance(n->machine, stop->address);
  if (!instance)
    return stop->text;
  uint64_t start = n->space->upper_half | instance->slot.start;
  bool inside = stop->address - start < instance->slot.size;
  return arena_printf(n->arena, "%s: %s", stop->text,
                      narrator_place(n, inside ? stop->address : start, 0, NULL));
}

static bool is_worth_reading(Narrator *n, const Operation *operation) {
  const Op *op = machine_op(n->machine, operation);
  if (is_internal(op, operation))
    return operation->kind == OPERATION_AWAIT || operation->kind == OPERATION_ATOMIC_BEGIN;
  if (operation->kind == OPERATION_INPUT)
    return op->sub == IR_SOURCE_INPUT;
  if (operation->kind == OPERATION_FREE)
    return op->code == IR_FREE;
  const Instance *instance = machine_instance(n->machine, operation->address);
  if (operation_is_access(operation) && instance)
    return instance->status == INSTANCE_SHARED && !instance->constant &&
           !n->space->program->objects.items[instance->slot.object].internal;
  return operation->kind > OPERATION_LOCAL;
}

static TraceStep step_at(Narrator *n, const Thread *thread, uint32_t pc) {
  const Op *op = &n->machine->ops[pc];
  return (TraceStep){.thread = thread->number,
                     .loc = op->inst->loc,
                     .function = n->space->program->functions.items[op->function].name,
                     .locks = narrator_locks(n, thread),
                     .buffer = narrator_buffer(n, thread)};
}

static void add_step(Narrator *n, const Thread *thread, const Waypoint *at, uint32_t count,
                     const char *cause) {
  const Machine *m = n->machine;
  const Event *event = &m->event;
  bool local = event->operation.kind == OPERATION_LOCAL;
  TraceStep step = step_at(n, thread, local ? thread->pc : event->operation.pc);
  step.event = at->event;
  step.variable = at->variable;
  step.text = tell_event(n, at, &step);
  if (m->stop.kind == STOP_FAULT && m->stop.pc == event->operation.pc && !local) {
    step.value = NULL;
    step.text = fault_message(n);
  }
  if (cause)
    step.text = arena_printf(n->arena, "%s: %s", step.text, cause);
  uint64_t value = event->chose ? event->chosen.bits : 0;
  if (event->operation.kind == OPERATION_NOTIFY && event->other != NO_ID)
    value = m->threads.items[event->other]->number;
  if (event->operation.kind == OPERATION_WAIT)
    value = !event->succeeded;
  if (!local)
    step.choice = arena_printf(n->arena, value ? "%u:%" PRIu64 : "%u", count, value);
  VEC_PUSH(n->steps, step);
}

void narrator_step(Narrator *n, Thread *thread, uint32_t pending, uint64_t value, bool needed) {
  Machine *m = n->machine;
  Operation operation = *operation_of(thread, pending);
  Waypoint at = narrator_waypoint(n, thread, pending);
  uint32_t count = narrator_count(n, thread, &at) + 1;
  map_put(&n->counts, map_pair(thread->number, at.key), count - 1);
  bool worth = is_worth_reading(n, &operation), own = pending == PLAN_OWN_STEP;
  const char *cause =
      !worth || (own && operation.delayed)
          ? NULL
          : narrator_cause(n, thread, &operation, own ? thread->pending.count : pending);
  n->value = value;
  plan_act(m, thread, pending);
  const Event *event = &m->event;
  if (operation.kind == OPERATION_SPAWN && event->other != NO_ID) {
    VEC_PUSH(n->ids, event->other);
    VEC_PUSH(n->functions,
             n->space->program->functions.items[m->threads.items[event->other]->function].name);
  }
  needed |= !own || (event->chose && event->chosen.bits) ||
            (operation.kind == OPERATION_NOTIFY && event->other != NO_ID) ||
            (operation.kind == OPERATION_WAIT && !event->succeeded);
  bool early =
      n->steps.count < SHORT_TRACE || (count <= ROUNDS_SHOWN && n->steps.count < 10 * SHORT_TRACE);
  if (needed || (worth && early))
    add_step(n, thread, &at, count, cause);
}

// A last entry of the trace, for a thread that does not move: a replay passes over it.
static Party add_party(Narrator *n, const Thread *thread, uint32_t pc, const char *event,
                       const char *text) {
  TraceStep step = step_at(n, thread, pc);
  step.event = event;
  step.text = text;
  if (event)
    VEC_PUSH(n->steps, step);
  return (Party){step.loc, narrator_thread_name(n, thread, true), text, step.locks};
}

static void describe_race(Narrator *n, const Race *race, Finding *finding) {
  Party *parties = ARENA_NEW(n->arena, Party, 2);
  const Operation *first = &race->accesses[0];
  finding->object = narrator_place(n, first->address, first->size, NULL);
  const Instance *instance = machine_instance(n->machine, first->address);
  finding->racy_object = instance ? instance->slot.object + 1 : 0;
  for (unsigned side = 0; side < 2; side++) {
    const char *verb = race->writes[side] ? "write" : "read";
    const char *text =
        arena_printf(n->arena, "is about to %s %s at the same time", verb, finding->object);
    parties[side] = add_party(n, n->machine->threads.items[race->threads[side]],
                              race->accesses[side].pc, side ? "next" : NULL, text);
    parties[side].action =
        race->accesses[side].plain ? verb : arena_printf(n->arena, "atomic %s", verb);
  }
  finding->parties = parties;
  finding->party_count = 2;
  finding->message = arena_printf(n->arena, "data race on %s", finding->object);
}

static void describe_deadlock(Narrator *n, const IdVec *stuck, Finding *finding) {
  Party *parties = ARENA_NEW(n->arena, Party, MOST_PARTIES);
  // Threads that only wait to join the others come last.
  for (unsigned joining = 0; joining < 2; joining++)
    VEC_EACH (id, *stuck) {
      const Thread *thread = n->machine->threads.items[*id];
      if ((thread->next.kind == OPERATION_JOIN) == joining && finding->party_count < MOST_PARTIES)
        parties[finding->party_count++] =
            add_party(n, thread, thread->pc, "blocked", narrator_waiting(n, thread));
    }
  finding->parties = parties;
  finding->message =
      stuck->count == 1
          ? "deadlock: a thread waits for ever"
          : arena_printf(n->arena, "deadlock: %u threads wait for ever", stuck->count);
}

Finding narrator_finding(Narrator *n, Check check, const Race *race, const IdVec *stuck) {
  const Machine *m = n->machine;
  const IrInst *stopped_at = m->ops[m->stop.pc].inst;
  Finding finding = {.check = check, .verdict = VERDICT_VIOLATED, .engine = ENGINE_EXPLORE};
  if (check == CHECK_RACE)
    describe_race(n, race, &finding);
  if (check == CHECK_DEADLOCK)
    describe_deadlock(n, stuck, &finding);
  finding.loc = finding.party_count ? finding.parties[0].loc : stopped_at->loc;
  if (check == CHECK_ASSERT) {
    finding.assertion = stopped_at->id;
    finding.loc = n->space->program->assertions.items[finding.assertion].loc;
    finding.message = "the assertion can fail";
  }
  if (check == CHECK_FAULT) {
    finding.message = fault_message(n);
    if (machine_instance(n->machine, m->stop.address))
      finding.object = narrator_place(n, m->stop.address, 0, NULL);
    if (m->stop.pc != m->event.operation.pc || m->event.operation.kind == OPERATION_LOCAL)
      add_party(n, m->threads.items[m->stop.thread], m->stop.pc, "fault", finding.message);
  }
  finding.trace = (Trace){
      arena_copy(n->arena, n->steps.items, n->steps.count, sizeof *n->steps.items), n->steps.count,
      arena_copy(n->arena, (const void *)n->functions.items, n->functions.count,
                 sizeof *n->functions.items),
      n->functions.count};
  return finding;
}
