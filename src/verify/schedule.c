// The loop that gives the workers their turns, and dismisses those that are no longer needed.
//
// As many workers run as there are cores. When there are more, they take turns in rounds, of which
// the first is very short and the later ones grow longer. A worker starts at its first turn and so
// sees all that was settled until then.
//
// With several cores, turns are measured in processor time. With one, workers are paced (see
// verify/worker.h): one of them takes a step at a time, and all is decided between steps, by
// counted work. So the run repeats exactly, unless a limit is reached or a worker stalls.
#include "verify/schedule.h"

#include "verify/crew.h"
#include "verify/goals.h"

#include <math.h>

static const double PROGRESS_SECONDS = 0.2;
// With free cores, how long a worker runs before the next starts. Most programs need no more.
static const double HEAD_START_SECONDS = 0.03;

typedef struct Schedule {
  Crew crew;
  double grace_start; // in Worker.used of all workers; negative before the grace
  double grace_left;  // until that of the next worker ends
  double next_progress;
} Schedule;

// Whether a paced worker is in the middle of a step. What it has said so far is a matter of timing,
// so nothing may be decided by it.
static bool is_mid_step(const Schedule *schedule) {
  VEC_EACH (worker, schedule->crew.workers)
    if (worker->pace &&
        (worker->state == WORKER_LEAVING || (worker->state == WORKER_RUNNING && !worker->waits)))
      return true;
  return false;
}

static bool owes_invariants(const Schedule *schedule, const Worker *worker) {
  return worker->strategy.invariants && schedule->crew.job->settings->invariants;
}

static bool is_useful(Schedule *schedule, const Worker *worker) {
  const Strategy *strategy = &worker->strategy;
  if (strategy->under_sc && schedule->crew.twin.obstacle && !strategy->finds_bugs)
    return false;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++)
    if (strategy->checks & CHECK_BIT(check) &&
        results_check_open(crew_results(&schedule->crew, worker), check))
      return true;
  return owes_invariants(schedule, worker);
}

// Why the open goals are worth only a short grace, or NULL if they deserve the whole budget.
static const char *reason_for_haste(const Schedule *schedule) {
  const Results *results = schedule->crew.job->results;
  const bool *checks = schedule->crew.job->settings->checks;
  if (schedule->crew.policy->keep_going || results_check_open(results, CHECK_ASSERT))
    return NULL;
  if (schedule->crew.violated)
    return "stopped early, since a violation was found; --keep-going goes on";
  if (results_check_open(results, CHECK_RACE) || results_check_open(results, CHECK_DEADLOCK) ||
      !(checks[CHECK_ASSERT] || checks[CHECK_RACE] || checks[CHECK_DEADLOCK]))
    return NULL;
  return "stopped early, since all else was settled; --check fault goes on";
}

static void dismiss_the_needless(Schedule *schedule) {
  double used = 0;
  VEC_EACH (worker, schedule->crew.workers)
    used += worker->used;
  const char *haste = reason_for_haste(schedule);
  if (haste && schedule->grace_start < 0)
    schedule->grace_start = used;
  schedule->grace_left = INFINITY;
  bool enough = schedule->crew.policy->first_violation && schedule->crew.violated;
  VEC_EACH (worker, schedule->crew.workers) {
    if (!worker_is_active(worker) || is_mid_step(schedule)) // they leave one by one
      continue;
    double grace_end = strategy_grace_end(&worker->strategy, schedule->crew.job,
                                          schedule->crew.violated, schedule->grace_start);
    if (!is_useful(schedule, worker))
      crew_dismiss(&schedule->crew, worker, NULL);
    else if (owes_invariants(schedule, worker))
      continue;
    else if (enough)
      crew_dismiss(&schedule->crew, worker, "stopped early, since a violation was found");
    else if (haste && used > grace_end)
      crew_dismiss(&schedule->crew, worker, haste);
    else if (haste)
      schedule->grace_left = MIN(schedule->grace_left, grace_end - used);
  }
}

// Where a paced worker's next step ends.
static double step_end(const Schedule *schedule, const Worker *worker) {
  if (worker->state == WORKER_LEAVING)
    return INFINITY;
  return MIN(worker->slice_end, worker->used + schedule->grace_left);
}

// False if the worker has to wait for memory.
static bool begin_turn(Schedule *schedule, Worker *worker) {
  double slice = strategy_turn(&worker->strategy, worker->round++, schedule->crew.job->results);
  if (!worker_has_process(worker)) {
    worker->slice_end = slice;
    return slice <= 0 || crew_start(&schedule->crew, worker, step_end(schedule, worker));
  }
  worker->slice_end += slice;
  if (worker->used < worker->slice_end) { // else it has overrun an earlier turn by that much
    worker->state = WORKER_RUNNING;
    process_resume(&worker->process);
  }
  return true;
}

// True if it has begun a turn.
static bool pass_turn(Schedule *schedule) {
  uint32_t running = 0;
  bool head_start = false;
  Worker *next = NULL;
  VEC_EACH (worker, schedule->crew.workers) {
    if (worker->state == WORKER_RUNNING && worker->used >= worker->slice_end) {
      process_pause(&worker->process);
      worker->state = WORKER_PAUSED;
    }
    if (worker->state == WORKER_RUNNING) {
      running++;
      head_start |= worker->used < HEAD_START_SECONDS;
    } else if (worker_is_active(worker) && (!next || worker->round < next->round)) {
      next = worker;
    }
  }
  return next && running < schedule->crew.cores && !(head_start && next->state == WORKER_WAITING) &&
         begin_turn(schedule, next);
}

// Whether anything but the worker itself has to wait for the end of its step.
static bool is_in_the_way(Schedule *schedule, const Worker *worker) {
  VEC_EACH (other, schedule->crew.workers)
    if (other != worker && worker_is_active(other))
      return true;
  return schedule->crew.violated || reason_for_haste(schedule) || !is_useful(schedule, worker);
}

// Takes the rest of the turn from a paced worker that counts no work. If it is in a long call, it
// would have paid for that with its next turns anyway, so the report is seldom another for it.
static void stop_the_stalled(Schedule *schedule) {
  VEC_EACH (worker, schedule->crew.workers) {
    if (!worker->pace || worker->state != WORKER_RUNNING || worker->waits ||
        !worker_is_stalled(worker) || !is_in_the_way(schedule, worker))
      continue;
    budget_upset(schedule->crew.job->budget,
                 "a step of an engine took so long that the clock ended it");
    process_pause(&worker->process);
    worker->state = WORKER_PAUSED;
    worker->used = MAX(worker->used, worker->slice_end);
  }
}

static void take_turns(Schedule *schedule) {
  while (!is_mid_step(schedule) && pass_turn(schedule))
    continue;
  VEC_EACH (worker, schedule->crew.workers)
    if (worker->waits && (worker->state == WORKER_LEAVING ||
                          (worker->state == WORKER_RUNNING && !is_mid_step(schedule))))
      worker_allow(worker, step_end(schedule, worker));
}

static void show_progress(Schedule *schedule) {
  if (!schedule->crew.policy->progress || budget_now() < schedule->next_progress)
    return;
  schedule->next_progress = budget_now() + PROGRESS_SECONDS;
  Text line = {0};
  text_printf(&line, "%u open", goals_open(schedule->crew.job->results));
  if (schedule->crew.violated)
    text_add(&line, ", a violation found");
  const char *separator = "; running ";
  VEC_EACH (worker, schedule->crew.workers) {
    if (worker->state == WORKER_RUNNING) {
      text_printf(&line, "%s%s", separator, worker->strategy.name);
      separator = ", ";
    }
  }
  schedule->crew.policy->progress(schedule->crew.policy->context, text_string(&line));
  text_free(&line);
}

static bool all_done(const Schedule *schedule) {
  VEC_EACH (worker, schedule->crew.workers)
    if (worker->state != WORKER_DONE)
      return false;
  return true;
}

void schedule_run(const Job *job, const Plan *plan, const VerifyPolicy *policy) {
  Schedule schedule = {.grace_start = -1, .next_progress = budget_now() + PROGRESS_SECONDS};
  Crew *crew = &schedule.crew;
  crew_init(crew, job, plan, policy);
  while (!all_done(&schedule)) {
    if (!is_mid_step(&schedule))
      dismiss_the_needless(&schedule);
    if (!crew->out_of_budget && budget_spent(job->budget))
      crew_wind_up(crew);
    take_turns(&schedule);
    show_progress(&schedule);
    crew_listen(crew);
    stop_the_stalled(&schedule);
    if (crew->has_twin && !is_mid_step(&schedule))
      weak_twin_update(&crew->twin);
  }
  crew_finish(crew);
}
