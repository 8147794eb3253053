// Records plans and follows them.
#include "machine/plan.h"

#include "ir/names.h"

#include "machine/path.h"

// How many decisions may be passed over because the exact run has no need of them.
enum { DECISION_LOOKAHEAD = 16 };

void plan_record(Plan *plan, const Machine *m, const Thread *thread, uint32_t pending) {
  const Event *event = &m->event;
  PlanStep step = {thread->number, event->operation.kind, (uint8_t)pending, false, 0};
  if (event->chose) {
    step.symbolic = event->chosen.term;
    step.value = step.symbolic ? event->chosen.term : event->chosen.bits;
  } else if (event->other != NO_ID) {
    step.value = m->threads.items[event->other]->number;
  } else if (step.kind == OPERATION_WAIT) {
    step.value = !event->succeeded;
  }
  VEC_PUSH(*plan, step);
}

static bool on_line(const Machine *m, uint32_t pc, uint32_t line) {
  return !line || m->ops[pc].inst->loc.line == line;
}

uint64_t plan_race_object(Machine *m, const Race *race) {
  const Instance *instance = machine_instance(m, race->accesses[0].address);
  const IrProgram *program = m->config.code->program;
  return instance ? ir_name_object_key(program->objects.items[instance->slot.object].name) : 0;
}

static bool race_meets(Machine *m, const Race *race, const PlanTarget *target) {
  uint32_t first = race->accesses[0].pc, second = race->accesses[1].pc;
  if ((m->ops[first].marks | m->ops[second].marks) & OP_GUESSED)
    return false;
  if (target->object && target->object != plan_race_object(m, race))
    return false;
  return (on_line(m, first, target->lines[0]) && on_line(m, second, target->lines[1])) ||
         (on_line(m, first, target->lines[1]) && on_line(m, second, target->lines[0]));
}

bool plan_target_met(Machine *m, const PlanTarget *target, Race *race) {
  while (m->races.count) {
    *race = VEC_POP(m->races);
    if (target->check == CHECK_RACE && race_meets(m, race, target))
      return true;
  }
  if (m->stop.kind == STOP_FAULT && target->check == CHECK_FAULT)
    return on_line(m, m->stop.pc, target->lines[0]) && !(m->ops[m->stop.pc].marks & OP_GUESSED);
  if (m->stop.kind != STOP_FAIL || target->check != CHECK_ASSERT)
    return false;
  uint32_t assertion = m->ops[m->stop.pc].inst->id;
  return target->assertion == NO_ID
             ? m->config.code->program->assertions.items[assertion].loc.line == target->lines[0]
             : assertion == target->assertion;
}

static Thread *thread_of(const PlanRunner *runner, uint64_t label) {
  uint32_t id = label < runner->ids.count ? runner->ids.items[label] : 0;
  return id ? runner->machine->threads.items[id - 1] : NULL;
}

static void give_label(PlanRunner *runner, uint64_t label, ThreadId id) {
  if (label >= runner->ids.count) {
    VEC_RESIZE(runner->ids, label + 1);
    VEC_RESIZE(runner->cursors, label + 1);
  }
  runner->ids.items[label] = id + 1;
}

static uint64_t recorded_decision(PlanRunner *runner, uint32_t pc) {
  uint32_t *cursor = &runner->cursors.items[runner->label];
  unsigned passed = 0;
  for (uint32_t at = *cursor; at < runner->decisions->count && passed < DECISION_LOOKAHEAD; at++) {
    const PlanDecision *decision = &runner->decisions->items[at];
    passed += decision->thread == runner->label;
    if (decision->thread == runner->label && decision->pc == pc) {
      *cursor = at + 1;
      return decision->value;
    }
  }
  return 0;
}

static uint64_t choose_as_planned(void *context, const Choice *choice) {
  PlanRunner *runner = context;
  uint64_t wanted = runner->value;
  if (choice->kind == CHOICE_THREAD && thread_of(runner, wanted))
    wanted = thread_id(thread_of(runner, wanted));
  if (choice->kind == CHOICE_BRANCH || choice->kind == CHOICE_VALUE)
    wanted = recorded_decision(runner, choice->pc);
  return choice_nearest(choice, wanted);
}

static bool can_take(Machine *m, const Thread *thread, const PlanStep *step) {
  if (step->pending != PLAN_OWN_STEP)
    return step->pending < thread->pending.count && machine_can_complete(m, thread, step->pending);
  if (step->kind == OPERATION_LOCAL && thread->next.kind != OPERATION_LOCAL)
    return false;
  Readiness readiness = machine_readiness(m, thread);
  return readiness == READY_YES ||
         (readiness == READY_SPURIOUSLY && step->kind == OPERATION_WAIT && step->value);
}

typedef enum Progress { PROGRESS_ON, PROGRESS_MET, PROGRESS_VOID } Progress;

static Progress take(PlanRunner *runner, Thread *thread, const PlanStep *step,
                     const PlanTarget *target, Plan *taken) {
  Machine *m = runner->machine;
  Race race;
  runner->steps++;
  runner->value = step->symbolic ? 0 : step->value;
  plan_act(m, thread, step->pending);
  plan_record(taken, m, thread, step->pending);
  if (m->event.operation.kind == OPERATION_SPAWN && step->kind == OPERATION_SPAWN &&
      m->event.other != NO_ID)
    give_label(runner, step->value, m->event.other);
  if (m->stop.kind == STOP_IMPOSSIBLE)
    return PROGRESS_VOID;
  return plan_target_met(m, target, &race) ? PROGRESS_MET : PROGRESS_ON;
}

// Where local computation pauses differs between machines, so a step catches up with it first.
static Progress follow(PlanRunner *runner, const PlanStep *step, const PlanTarget *target,
                       Plan *taken) {
  const PlanStep local = {step->thread, OPERATION_LOCAL, PLAN_OWN_STEP, false, 0};
  Thread *thread = thread_of(runner, step->thread);
  Progress progress = PROGRESS_ON;
  if (!thread)
    return progress;
  runner->label = step->thread;
  bool catches_up = step->pending == PLAN_OWN_STEP && step->kind != OPERATION_LOCAL;
  for (unsigned i = 0; catches_up && i < PLAN_MOST_LOCAL_STEPS && progress == PROGRESS_ON &&
                       can_take(runner->machine, thread, &local);
       i++)
    progress = take(runner, thread, &local, target, taken);
  if (progress == PROGRESS_ON && can_take(runner->machine, thread, step))
    progress = take(runner, thread, step, target, taken);
  return progress;
}

bool plan_run(PlanRunner *runner, const Plan *plan, const PlanTarget *target, Plan *taken) {
  Machine *m = runner->machine;
  Progress progress = PROGRESS_ON;
  m->choose = choose_as_planned;
  m->choose_context = runner;
  machine_reset(m);
  taken->count = runner->ids.count = runner->cursors.count = 0;
  give_label(runner, 0, 0);
  for (uint32_t i = 0; i < plan->count && progress == PROGRESS_ON; i++)
    progress = follow(runner, &plan->items[i], target, taken);
  if (progress == PROGRESS_ON && target->check == CHECK_DEADLOCK) {
    IdVec stuck = {0};
    progress = machine_deadlock(m, &stuck) ? PROGRESS_MET : PROGRESS_ON;
    VEC_FREE(stuck);
  }
  runner->steps += m->used.count + m->threads.count + plan->count - MIN(plan->count, taken->count);
  runner->value = 0;
  return progress == PROGRESS_MET && machine_settle(m);
}

void plan_runner_free(PlanRunner *runner) {
  VEC_FREE(runner->ids);
  VEC_FREE(runner->cursors);
}

bool plan_solve(const MachineConfig *config, Budget *budget, const PlanDecisions *decisions,
                const PlanTarget *target, Plan *plan) {
  MachineConfig exact = *config;
  exact.constraints = PATH_DOMAIN.create(config->syms, budget);
  PlanRunner runner = {.machine = machine_new(&exact), .decisions = decisions};
  Plan taken = {0};
  SymModel model = {0};
  bool solved = plan_run(&runner, plan, target, &taken) &&
                path_solve(exact.constraints, runner.machine->constraint, &model);
  VEC_EACH (step, taken) {
    if (step->symbolic)
      step->value = sym_evaluate(config->syms, (SymId)step->value, &model);
    step->symbolic = false;
  }
  VEC_FREE(*plan);
  *plan = taken;
  VEC_FREE(model);
  machine_free(runner.machine);
  plan_runner_free(&runner);
  PATH_DOMAIN.destroy(exact.constraints);
  return solved;
}
