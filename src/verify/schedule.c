// The loop that runs the workers.
//
// As many workers run as there are cores. When there are more, they take turns in rounds, of which
// the first is very short and the later ones grow longer. A worker starts at its first
// turn and so sees all that was settled until then.
//
// With several cores, turns are measured in processor time. With one, workers are paced (see
// verify/worker.h): one of them takes a step at a time, and all is decided between steps, by
// counted work. So the run repeats exactly, unless a limit is reached or a worker stalls.
#include "verify/schedule.h"

#include "verify/goals.h"
#include "verify/weak.h"
#include "verify/worker.h"

#include <errno.h>
#include <math.h>
#include <sched.h>
#include <string.h>

static const double POLL_SECONDS = 0.01;
static const double PROGRESS_SECONDS = 0.2;
// With free cores, how long a worker runs before the next starts. Most programs need no more.
static const double HEAD_START_SECONDS = 0.03;
// How long a worker that was asked to stop has for its last words.
static const double LEAVING_SECONDS = 0.3;
// For this much processor time, a paced worker may count no work before its turn is taken away.
static const double STALL_SECONDS = 0.5;
// The length of a paced worker's steps during a grace.
static const double GRACE_STEP_SECONDS = 0.005;
#if defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
static const double SLOWDOWN = 5; // of processor time, so that such a build gives like reports
#else
static const double SLOWDOWN = 1;
#endif
// A worker is told of this much of the free memory, so that it can wind up before it is killed.
static const double MEMORY_SHARE = 0.9;

typedef struct Schedule {
  const Job *job;
  const VerifyPolicy *policy;
  Twin twin; // in use if `has_twin`
  bool has_twin;
  VEC(Worker) workers;
  uint32_t cores;
  bool paced;
  Engine *absolute_prover; // by goal: the engine that proved it knowing of no violation, if any
  double grace_start;      // in Worker.used of all workers; negative before the grace
  bool violated;           // something that the user does not know of
  bool out_of_budget;
  double next_progress, next_memory_check;
  Arena arena;
} Schedule;

static uint32_t available_cores(void) {
  cpu_set_t set;
  return sched_getaffinity(0, sizeof set, &set) ? 1 : (uint32_t)CPU_COUNT(&set);
}

static Results *results_of(Schedule *schedule, const Worker *worker) {
  return worker->strategy.under_sc ? &schedule->twin.results : schedule->job->results;
}

static bool has_process(const Worker *worker) { return worker->process.id != 0; }

// Whether it has had, or is to have, turns that are not over.
static bool is_active(const Worker *worker) { return worker->state < WORKER_LEAVING; }

// Whether a paced worker is in the middle of a step. What it has said so far is a matter of timing,
// so nothing may be decided by it.
static bool is_mid_step(const Schedule *schedule) {
  VEC_EACH (worker, schedule->workers)
    if (worker->pace &&
        (worker->state == WORKER_LEAVING || (worker->state == WORKER_RUNNING && !worker->waits)))
      return true;
  return false;
}

static void warn(const Schedule *schedule, const char *text) {
  if (schedule->policy->warn)
    schedule->policy->warn(schedule->policy->context, text);
}

// Gives a reason in the worker's name for the goals that it had.
static void give_up_for(Schedule *schedule, const Worker *worker, const char *reason) {
  Results *results = results_of(schedule, worker);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT && !worker->strategy.silent; check++)
    for (uint32_t i = 0; i < goals_of_check(results, check); i++)
      if (worker->strategy.checks & CHECK_BIT(check) && results_goal(results, check, i)->open)
        results_add(results, &(Finding){.check = check,
                                        .assertion = i,
                                        .engine = worker->strategy.engine,
                                        .message = reason});
}

// A replayed violation stands against any proof, but one of the two engines has a defect.
static void check_agreement(Schedule *schedule, const Worker *worker, const Finding *finding) {
  Results *results = schedule->job->results;
  Goal *goal = results_goal(results, finding->check, finding->assertion);
  Engine *prover = &schedule->absolute_prover[goal - results->goals.items];
  if (finding->verdict == VERDICT_PROVED && !worker->strategy.under_sc &&
      !worker->knows_violation[finding->check])
    *prover = worker->strategy.engine;
  else if (finding->check == CHECK_ASSERT && goal->proved) // as when it was carried over from sc
    *prover = goal->prover;
  if (*prover == ENGINE_AUTO ||
      results_verdict(results, finding->check, finding->assertion) != VERDICT_VIOLATED)
    return;
  uint32_t line = finding->check == CHECK_ASSERT
                      ? results->program->assertions.items[finding->assertion].loc.line
                      : 0;
  warn(schedule,
       arena_printf(&schedule->arena,
                    "internal error: the %s engine proved the %s check%s, which a replayed "
                    "schedule violates; the violation stands",
                    goals_engine_name(*prover), goals_check_name(finding->check),
                    line ? arena_printf(&schedule->arena, " at line %u", line) : ""));
  goal->proved = false;
  *prover = ENGINE_AUTO;
}

static void hear(Schedule *schedule, const Worker *worker, const News *news) {
  const Finding *finding = &news->finding;
  bool is_reason =
      news->kind == NEWS_FINDING && finding->verdict == VERDICT_UNKNOWN && !finding->party_count;
  // A worker that the schedule stopped would say that the user did.
  bool dismissed = worker->state == WORKER_LEAVING && !schedule->out_of_budget;
  if (is_reason && (dismissed || worker->strategy.silent))
    return;
  if (worker->strategy.under_sc)
    weak_twin_announce(&schedule->twin, news);
  else
    results_announce(schedule->job->results, news);
  if (news->kind == NEWS_FINDING && finding->verdict != VERDICT_UNKNOWN)
    check_agreement(schedule, worker, finding);
  const VerifyPolicy *policy = schedule->policy;
  if (news->kind == NEWS_FINDING && finding->verdict == VERDICT_VIOLATED &&
      schedule->job->settings->checks[finding->check] &&
      !(policy->is_known && policy->is_known(policy->context, finding)))
    schedule->violated = true;
}

// Merges what the worker has sent. False once its process has ended.
static bool listen_to(Schedule *schedule, Worker *worker) {
  bool alive = process_receive(&worker->process);
  Arena scratch = {0};
  for (News news; worker_next(worker, &news, &scratch);)
    hear(schedule, worker, &news);
  arena_free(&scratch);
  return alive;
}

// Ends the worker at once. `reason` (or NULL) is given for the goals that it leaves open.
static void end(Schedule *schedule, Worker *worker, const char *reason) {
  if (has_process(worker)) {
    listen_to(schedule, worker);
    worker_end(worker, schedule->job->budget);
  }
  if (reason)
    give_up_for(schedule, worker, reason);
  worker->state = WORKER_DONE;
}

static void ask_to_leave(Worker *worker) {
  process_ask_to_stop(&worker->process);
  worker->state = WORKER_LEAVING;
  worker->since = budget_now();
  worker->marked_seconds = process_seconds(&worker->process);
}

// Ends a worker that is no longer needed. If it has answered, the assumptions behind that answer
// may still be on their way.
static void dismiss(Schedule *schedule, Worker *worker, const char *reason) {
  if (reason)
    give_up_for(schedule, worker, reason);
  if (has_process(worker) && (worker->answered || schedule->policy->counters))
    ask_to_leave(worker);
  else
    end(schedule, worker, NULL);
}

static void bury(Schedule *schedule, Worker *worker) {
  const char *cause = worker_end(worker, schedule->job->budget), *reason = NULL;
  if (cause) {
    reason = arena_printf(&schedule->arena, "the engine stopped unexpectedly (%s)", cause);
    warn(schedule,
         arena_printf(&schedule->arena, "internal error: the %s engine stopped unexpectedly (%s)",
                      goals_engine_name(worker->strategy.engine), cause));
  }
  if (schedule->out_of_budget)
    reason = budget_reason(schedule->job->budget->state);
  end(schedule, worker, reason);
}

// Whether a worker that is leaving has had its time.
static bool is_late(const Schedule *schedule, const Worker *worker) {
  if (!worker->pace || schedule->out_of_budget)
    return budget_now() > worker->since + LEAVING_SECONDS;
  bool late = process_seconds(&worker->process) > worker->marked_seconds + SLOWDOWN * STALL_SECONDS;
  if (late)
    budget_upset(schedule->job->budget, "an engine was slow to stop");
  return late;
}

static void listen_to_all(Schedule *schedule) {
  VEC(Process *) processes = {0};
  VEC_EACH (worker, schedule->workers)
    if (has_process(worker))
      VEC_PUSH(processes, &worker->process);
  process_wait(processes.items, processes.count, processes.count ? POLL_SECONDS : 0);
  VEC_FREE(processes);
  VEC_EACH (worker, schedule->workers) {
    if (!has_process(worker))
      continue;
    if (!worker->pace) {
      double used = process_seconds(&worker->process) / SLOWDOWN;
      worker->used = MAX(worker->used, used);
    }
    if (!listen_to(schedule, worker))
      bury(schedule, worker);
    else if (worker->state == WORKER_LEAVING && is_late(schedule, worker))
      end(schedule, worker,
          schedule->out_of_budget ? budget_reason(schedule->job->budget->state) : NULL);
  }
}

static bool owes_invariants(const Schedule *schedule, const Worker *worker) {
  return worker->strategy.invariants && schedule->job->settings->invariants;
}

static bool is_useful(Schedule *schedule, const Worker *worker) {
  const Strategy *strategy = &worker->strategy;
  if (strategy->under_sc && schedule->twin.obstacle && !strategy->finds_bugs)
    return false;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++)
    if (strategy->checks & CHECK_BIT(check) &&
        results_check_open(results_of(schedule, worker), check))
      return true;
  return owes_invariants(schedule, worker);
}

// Why the open goals are worth only a short grace, or NULL if they deserve the whole budget.
static const char *reason_for_haste(const Schedule *schedule) {
  const Results *results = schedule->job->results;
  const bool *checks = schedule->job->settings->checks;
  if (schedule->policy->keep_going || results_check_open(results, CHECK_ASSERT))
    return NULL;
  if (schedule->violated)
    return "stopped early, since a violation was found; --keep-going goes on";
  if (results_check_open(results, CHECK_RACE) || results_check_open(results, CHECK_DEADLOCK) ||
      !(checks[CHECK_ASSERT] || checks[CHECK_RACE] || checks[CHECK_DEADLOCK]))
    return NULL;
  return "stopped early, since all else was settled; --check fault goes on";
}

static void dismiss_the_needless(Schedule *schedule) {
  double used = 0;
  VEC_EACH (worker, schedule->workers)
    used += worker->used;
  const char *haste = reason_for_haste(schedule);
  if (haste && schedule->grace_start < 0)
    schedule->grace_start = used;
  bool enough = schedule->policy->first_violation && schedule->violated;
  VEC_EACH (worker, schedule->workers) {
    if (!is_active(worker) || is_mid_step(schedule)) // they leave one by one
      continue;
    if (!is_useful(schedule, worker))
      dismiss(schedule, worker, NULL);
    else if (owes_invariants(schedule, worker))
      continue;
    else if (enough)
      dismiss(schedule, worker, "stopped early, since a violation was found");
    else if (haste && used > strategy_grace_end(&worker->strategy, schedule->job,
                                                schedule->violated, schedule->grace_start))
      dismiss(schedule, worker, haste);
  }
}

// Lets each worker say how far it got. At a deadline they notice by themselves.
static void wind_up(Schedule *schedule) {
  BudgetState state = schedule->job->budget->state;
  schedule->out_of_budget = true;
  VEC_EACH (worker, schedule->workers) {
    if (!is_active(worker))
      continue;
    if (!has_process(worker) || state == BUDGET_MEMORY) {
      end(schedule, worker, budget_reason(state));
    } else if (state == BUDGET_CANCELLED) {
      ask_to_leave(worker);
    } else {
      process_resume(&worker->process);
      worker->state = WORKER_LEAVING;
      worker->since = budget_now();
    }
  }
}

// The resident bytes of this process and its workers. Pages that they share count for each.
static size_t memory_in_use(Schedule *schedule, Worker **largest) {
  size_t total = budget_resident_bytes(0), most = 0;
  VEC_EACH (worker, schedule->workers) {
    size_t bytes = has_process(worker) ? process_resident_bytes(&worker->process) : 0;
    total += bytes;
    if (bytes > most) {
      most = bytes;
      *largest = worker;
    }
  }
  return total;
}

static void hold_memory(Schedule *schedule) {
  size_t limit = schedule->job->budget->max_memory;
  if (!limit || budget_now() < schedule->next_memory_check)
    return;
  schedule->next_memory_check = budget_now() + POLL_SECONDS;
  Worker *largest = NULL;
  if (memory_in_use(schedule, &largest) > limit && largest) {
    budget_upset(schedule->job->budget, budget_reason(BUDGET_MEMORY));
    end(schedule, largest, budget_reason(BUDGET_MEMORY));
  }
}

// Where a paced worker's next step ends.
static double step_end(const Schedule *schedule, const Worker *worker) {
  if (worker->state == WORKER_LEAVING)
    return INFINITY;
  return schedule->grace_start < 0 ? worker->slice_end
                                   : MIN(worker->slice_end, worker->used + GRACE_STEP_SECONDS);
}

static void start(Schedule *schedule, Worker *worker) {
  const Job *job = schedule->job;
  Settings settings = worker->strategy.under_sc ? schedule->twin.settings : *job->settings;
  uint32_t others = 0;
  VEC_EACH (other, schedule->workers)
    others += other != worker && is_active(other);
  settings.jobs =
      worker->strategy.parallel && schedule->cores > others ? schedule->cores - others : 1;
  Budget budget = {.deadline = job->budget->deadline};
  if (job->budget->max_memory) {
    Worker *largest;
    size_t used = memory_in_use(schedule, &largest), limit = job->budget->max_memory;
    budget.max_memory = (size_t)((double)(limit - MIN(used, limit)) * MEMORY_SHARE) + 1;
  }
  if (!worker_start(worker, &(Job){job->program, &settings, &budget, results_of(schedule, worker)},
                    schedule->paced, step_end(schedule, worker)))
    end(schedule, worker,
        arena_printf(&schedule->arena, "the engine could not be started: %s", strerror(errno)));
}

static void begin_turn(Schedule *schedule, Worker *worker) {
  worker->slice_end += strategy_turn(&worker->strategy, worker->round++, schedule->job->results);
  if (worker->used >= worker->slice_end) // it has overrun an earlier turn by that much
    return;
  worker->state = WORKER_RUNNING;
  if (has_process(worker))
    process_resume(&worker->process);
  else
    start(schedule, worker);
}

// True if it has begun a turn.
static bool pass_turn(Schedule *schedule) {
  uint32_t running = 0;
  bool head_start = false;
  Worker *next = NULL;
  VEC_EACH (worker, schedule->workers) {
    if (worker->state == WORKER_RUNNING && worker->used >= worker->slice_end) {
      process_pause(&worker->process);
      worker->state = WORKER_PAUSED;
    }
    if (worker->state == WORKER_RUNNING) {
      running++;
      head_start |= worker->used < HEAD_START_SECONDS;
    } else if (is_active(worker) && (!next || worker->round < next->round)) {
      next = worker;
    }
  }
  if (!next || running >= schedule->cores || (head_start && next->state == WORKER_WAITING))
    return false;
  begin_turn(schedule, next);
  return true;
}

// Whether anything but the worker itself has to wait for the end of its step.
static bool is_in_the_way(Schedule *schedule, const Worker *worker) {
  VEC_EACH (other, schedule->workers)
    if (other != worker && is_active(other))
      return true;
  return schedule->violated || reason_for_haste(schedule) || !is_useful(schedule, worker);
}

// Takes the rest of the turn from a paced worker that counts no work. If it is in a long call, it
// would have paid for that with its next turns anyway, so the report is seldom another for it.
static void stop_the_stalled(Schedule *schedule) {
  VEC_EACH (worker, schedule->workers) {
    if (!worker->pace || worker->state != WORKER_RUNNING || worker->waits ||
        !worker_is_stalled(worker, SLOWDOWN * STALL_SECONDS) || !is_in_the_way(schedule, worker))
      continue;
    budget_upset(schedule->job->budget, "a step of an engine took so long that the clock ended it");
    process_pause(&worker->process);
    worker->state = WORKER_PAUSED;
    worker->used = MAX(worker->used, worker->slice_end);
  }
}

static void take_turns(Schedule *schedule) {
  while (!is_mid_step(schedule) && pass_turn(schedule))
    continue;
  VEC_EACH (worker, schedule->workers)
    if (worker->waits && (worker->state == WORKER_LEAVING ||
                          (worker->state == WORKER_RUNNING && !is_mid_step(schedule))))
      worker_allow(worker, step_end(schedule, worker));
}

static void show_progress(Schedule *schedule) {
  if (!schedule->policy->progress || budget_now() < schedule->next_progress)
    return;
  schedule->next_progress = budget_now() + PROGRESS_SECONDS;
  Text line = {0};
  text_printf(&line, "%u open", goals_open(schedule->job->results));
  if (schedule->violated)
    text_add(&line, ", a violation found");
  const char *separator = "; running ";
  VEC_EACH (worker, schedule->workers) {
    if (worker->state == WORKER_RUNNING) {
      text_printf(&line, "%s%s", separator, worker->strategy.name);
      separator = ", ";
    }
  }
  schedule->policy->progress(schedule->policy->context, text_string(&line));
  text_free(&line);
}

static bool all_done(const Schedule *schedule) {
  VEC_EACH (worker, schedule->workers)
    if (worker->state != WORKER_DONE)
      return false;
  return true;
}

void schedule_run(const Job *job, const Plan *plan, const VerifyPolicy *policy) {
  Schedule schedule = {.job = job,
                       .policy = policy,
                       .cores = job->settings->jobs ? job->settings->jobs : available_cores(),
                       .absolute_prover = ALLOC(Engine, job->results->goals.count),
                       .grace_start = -1,
                       .next_progress = budget_now() + PROGRESS_SECONDS};
  schedule.paced = schedule.cores == 1;
  if (!schedule.paced)
    budget_upset(job->budget, "several cores were used");
  VEC_EACH (strategy, *plan) {
    VEC_PUSH(schedule.workers, (Worker){.strategy = *strategy});
    schedule.has_twin |= strategy->under_sc;
  }
  VEC_EACH (finding, job->results->findings) // such as those that a cache has replayed
    schedule.violated |= finding->verdict == VERDICT_VIOLATED &&
                         !(policy->is_known && policy->is_known(policy->context, finding));
  if (schedule.has_twin)
    weak_twin_init(&schedule.twin, job);
  while (!all_done(&schedule)) {
    if (!is_mid_step(&schedule))
      dismiss_the_needless(&schedule);
    if (!schedule.out_of_budget && budget_spent(job->budget))
      wind_up(&schedule);
    take_turns(&schedule);
    show_progress(&schedule);
    listen_to_all(&schedule);
    hold_memory(&schedule);
    stop_the_stalled(&schedule);
    if (schedule.has_twin && !is_mid_step(&schedule))
      weak_twin_update(&schedule.twin);
  }
  if (schedule.has_twin) {
    weak_twin_update(&schedule.twin);
    weak_twin_give_up(&schedule.twin);
    weak_twin_free(&schedule.twin);
  }
  VEC_FREE(schedule.workers);
  free(schedule.absolute_prover);
  arena_free(&schedule.arena);
}
