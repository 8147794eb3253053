// Merges the workers' news, and watches their processes.
#include "verify/crew.h"

#include "base/host.h"
#include "verify/ceiling.h"
#include "verify/goals.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <string.h>

static const double POLL_SECONDS = 0.01;
// How long a worker that was asked to stop has for its last words.
static const double LEAVING_SECONDS = 0.3;
// A worker is told of this much of the free memory, so that it can wind up before it is killed.
static const double MEMORY_SHARE = 0.9;

static bool is_news_to_user(const Crew *crew, const Finding *finding) {
  const VerifyPolicy *policy = crew->policy;
  return finding->verdict == VERDICT_VIOLATED && crew->job->settings->checks[finding->check] &&
         !(policy->is_known && policy->is_known(policy->context, finding));
}

void crew_init(Crew *crew, const Job *job, const Plan *plan, const VerifyPolicy *policy) {
  *crew = (Crew){.job = job,
                 .policy = policy,
                 .cores = host_cores(job->settings->jobs),
                 .absolute_prover = ALLOC(Engine, job->results->goals.count),
                 .next_memory_check = job->budget->max_memory ? 0 : INFINITY};
  if (crew->cores > 1)
    budget_upset(job->budget, "several cores were used");
  VEC_EACH (strategy, *plan) {
    VEC_PUSH(crew->workers, (Worker){.strategy = *strategy});
    crew->has_twin |= strategy->under_sc;
  }
  VEC_EACH (finding, job->results->findings) // such as those that a cache has replayed
    crew->violated |= is_news_to_user(crew, finding);
  if (crew->has_twin)
    weak_twin_init(&crew->twin, job);
}

void crew_finish(Crew *crew) {
  if (crew->has_twin) {
    weak_twin_update(&crew->twin);
    weak_twin_give_up(&crew->twin);
    weak_twin_free(&crew->twin);
  }
  VEC_FREE(crew->workers);
  free(crew->absolute_prover);
  arena_free(&crew->arena);
}

Results *crew_results(Crew *crew, const Worker *worker) {
  return worker->strategy.under_sc ? &crew->twin.results : crew->job->results;
}

static void warn(const Crew *crew, const char *text) {
  if (crew->policy->warn)
    crew->policy->warn(crew->policy->context, text);
}

// Gives a reason in the worker's name for the goals that it had.
static void give_up_for(Crew *crew, const Worker *worker, const char *reason) {
  Results *results = crew_results(crew, worker);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT && !worker->strategy.silent; check++)
    if (worker->strategy.checks & CHECK_BIT(check))
      results_give_up_on(results, worker->strategy.engine, check, reason);
}

// A replayed violation stands against any proof, but one of the two engines has a defect.
static void check_agreement(Crew *crew, const Worker *worker, const Finding *finding) {
  Results *results = crew->job->results;
  Goal *goal = results_goal(results, finding->check, finding->assertion);
  Engine *prover = &crew->absolute_prover[goal - results->goals.items];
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
  warn(crew, arena_printf(&crew->arena,
                          "internal error: the %s engine proved the %s check%s, which a replayed "
                          "schedule violates; the violation stands",
                          goals_engine_name(*prover), goals_check_name(finding->check),
                          line ? arena_printf(&crew->arena, " at line %u", line) : ""));
  goal->proved = false;
  *prover = ENGINE_AUTO;
}

static void hear(Crew *crew, const Worker *worker, const News *news) {
  const Finding *finding = &news->finding;
  bool is_reason = news->kind == NEWS_FINDING && finding_is_reason(finding);
  // A worker that the schedule stopped would say that the user did.
  bool dismissed = worker->state == WORKER_LEAVING && !crew->out_of_budget;
  if (is_reason && (dismissed || worker->strategy.silent))
    return;
  if (worker->strategy.under_sc)
    weak_twin_announce(&crew->twin, news);
  else
    results_announce(crew->job->results, news);
  if (news->kind == NEWS_FINDING && finding->verdict != VERDICT_UNKNOWN)
    check_agreement(crew, worker, finding);
  crew->violated |= news->kind == NEWS_FINDING && is_news_to_user(crew, finding);
}

// Merges what the worker has sent. False once its process has ended.
static bool listen_to(Crew *crew, Worker *worker) {
  bool alive = process_receive(&worker->process);
  Arena scratch = {0};
  for (News news; worker_next(worker, &news, &scratch);)
    hear(crew, worker, &news);
  arena_free(&scratch);
  return alive;
}

// Releases the worker's process. If it has crashed, returns that as a reason.
static const char *reap(Crew *crew, Worker *worker, bool killed) {
  const char *cause = worker_end(worker, crew->job->budget);
  if (!cause || (killed && !strcmp(cause, strsignal(SIGKILL))))
    return NULL;
  warn(crew, arena_printf(&crew->arena, "internal error: the %s engine stopped unexpectedly (%s)",
                          goals_engine_name(worker->strategy.engine), cause));
  return arena_printf(&crew->arena, "the engine stopped unexpectedly (%s)", cause);
}

// Ends the worker at once. `reason` (or NULL) is given for the goals that it leaves open.
static void end(Crew *crew, Worker *worker, const char *reason) {
  if (worker_has_process(worker)) {
    process_pause(&worker->process); // so that it does not grow meanwhile
    listen_to(crew, worker);
    reap(crew, worker, true);
  }
  if (reason)
    give_up_for(crew, worker, reason);
  worker->state = WORKER_DONE;
}

// If it has answered, the assumptions behind that answer may still be on their way.
void crew_dismiss(Crew *crew, Worker *worker, const char *reason) {
  if (reason)
    give_up_for(crew, worker, reason);
  if (worker_has_process(worker) && (worker->answered || crew->policy->counters))
    worker_ask_to_leave(worker);
  else
    end(crew, worker, NULL);
}

static void bury(Crew *crew, Worker *worker) {
  const char *reason = reap(crew, worker, false);
  if (crew->out_of_budget)
    reason = budget_reason(crew->job->budget->state);
  end(crew, worker, reason);
}

// Whether a worker that is leaving has had its time.
static bool is_late(const Crew *crew, Worker *worker) {
  if (!worker->pace || crew->out_of_budget)
    return budget_now() > worker->since + LEAVING_SECONDS;
  bool late = worker_is_stalled(worker);
  if (late)
    budget_upset(crew->job->budget, "an engine was slow to stop");
  return late;
}

// At a deadline they notice by themselves.
void crew_wind_up(Crew *crew) {
  BudgetState state = crew->job->budget->state;
  crew->out_of_budget = true;
  budget_upset(crew->job->budget, budget_reason(state));
  VEC_EACH (worker, crew->workers) {
    if (!worker_is_active(worker))
      continue;
    if (!worker_has_process(worker) || state == BUDGET_MEMORY) {
      end(crew, worker, budget_reason(state));
    } else if (state == BUDGET_CANCELLED) {
      worker_ask_to_leave(worker);
    } else {
      process_resume(&worker->process);
      worker->state = WORKER_LEAVING;
      worker->since = budget_now();
    }
  }
}

static void run_out_of_memory(Crew *crew, Worker *worker) {
  budget_upset(crew->job->budget, budget_reason(BUDGET_MEMORY));
  end(crew, worker, budget_reason(BUDGET_MEMORY));
}

// The resident bytes of this process and its workers. Pages that they share count for each.
static size_t memory_in_use(Crew *crew, Worker **largest) {
  size_t total = budget_resident_bytes(0), most = 0;
  VEC_EACH (worker, crew->workers) {
    size_t bytes = worker_has_process(worker) ? process_resident_bytes(&worker->process) : 0;
    total += bytes;
    if (bytes > most) {
      most = bytes;
      *largest = worker;
    }
  }
  return total;
}

// Ends the largest workers until the rest fit.
static void hold_memory(Crew *crew) {
  size_t limit = crew->job->budget->max_memory;
  while (budget_now() >= crew->next_memory_check) {
    Worker *largest = NULL;
    size_t used = memory_in_use(crew, &largest);
    if (used <= limit || !largest) {
      crew->next_memory_check = budget_now() + ceiling_pause(limit, used, crew->cores);
      return;
    }
    run_out_of_memory(crew, largest);
  }
}

void crew_listen(Crew *crew) {
  VEC(Process *) processes = {0};
  VEC_EACH (worker, crew->workers)
    if (worker_has_process(worker))
      VEC_PUSH(processes, &worker->process);
  double seconds = MIN(POLL_SECONDS, crew->next_memory_check - budget_now());
  process_wait(processes.items, processes.count, processes.count ? seconds : 0);
  VEC_FREE(processes);
  VEC_EACH (worker, crew->workers) {
    if (!worker_has_process(worker))
      continue;
    worker_read_clock(worker);
    if (!listen_to(crew, worker))
      bury(crew, worker);
    else if (worker->state == WORKER_LEAVING && is_late(crew, worker))
      end(crew, worker, crew->out_of_budget ? budget_reason(crew->job->budget->state) : NULL);
  }
  hold_memory(crew);
}

bool crew_start(Crew *crew, Worker *worker, double until) {
  const Job *job = crew->job;
  Budget budget = {.deadline = job->budget->deadline};
  if (job->budget->max_memory) {
    Worker *largest = NULL;
    size_t used = memory_in_use(crew, &largest), limit = job->budget->max_memory;
    if (used + budget_resident_bytes(0) > limit) { // which a fork inherits
      budget_upset(job->budget, budget_reason(BUDGET_MEMORY));
      if (!largest)
        run_out_of_memory(crew, worker);
      return !largest;
    }
    budget.max_memory = (size_t)((double)(limit - used) * MEMORY_SHARE) + 1;
    crew->next_memory_check = 0;
  }
  Settings settings = worker->strategy.under_sc ? crew->twin.settings : *job->settings;
  uint32_t others = 0;
  VEC_EACH (other, crew->workers)
    others += other != worker && worker_is_active(other);
  settings.jobs = worker->strategy.parallel && crew->cores > others ? crew->cores - others : 1;
  if (worker_start(worker, &(Job){job->program, &settings, &budget, crew_results(crew, worker)},
                   crew->cores == 1, until))
    worker->state = WORKER_RUNNING;
  else
    end(crew, worker,
        arena_printf(&crew->arena, "the engine could not be started: %s", strerror(errno)));
  return true;
}
