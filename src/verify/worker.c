// Both ends of a worker: the child runs the engine with a listener that writes to the pipe.
#include "verify/worker.h"

#include "verify/wire.h"

#include <errno.h>
#include <semaphore.h>
#include <sys/mman.h>

enum { MESSAGE_NEWS, MESSAGE_WAITING };

// A stalled worker counts less than this share of that much processor time.
static const double STALLED_SHARE = 0.05, STALL_SECONDS = 0.5;
#if defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
static const double SLOWDOWN = 5; // so that such a build gives like reports
#else
static const double SLOWDOWN = 1;
#endif

typedef struct Pace {
  Meter meter; // first, so that its hook finds the rest
  sem_t allowed;
  Parent parent;
} Pace;

typedef struct Assignment {
  const Strategy *strategy;
  const Job *job;
  Pace *pace;
  const Parent *parent;
} Assignment;

static bool is_verdict(const News *news) {
  return news->kind == NEWS_FINDING && news->finding.verdict != VERDICT_UNKNOWN;
}

static void wait_for_step(Meter *meter) {
  Pace *pace = (Pace *)meter;
  process_send(&pace->parent, MESSAGE_WAITING, "", 0);
  while (sem_wait(&pace->allowed) && errno == EINTR)
    continue;
}

static void send_news(void *context, const News *news) {
  const Assignment *assignment = context;
  Text bytes = {0};
  wire_write(&bytes, news);
  process_send(assignment->parent, MESSAGE_NEWS, bytes.bytes, bytes.length);
  text_free(&bytes);
  if (assignment->pace && (is_verdict(news) || news->kind == NEWS_SUSPECTS_COMPLETE))
    assignment->pace->meter.pause_at = 0;
}

static void work(void *context, const Parent *parent) {
  Assignment *assignment = context;
  Job job = *assignment->job;
  Settings settings = *job.settings;
  job.settings = &settings;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    if (assignment->strategy->checks & CHECK_BIT(check))
      continue;
    settings.checks[check] = false;
    for (uint32_t i = 0; i < results_goal_count(job.results, check); i++)
      results_goal(job.results, check, i)->open = false;
  }
  assignment->parent = parent;
  job.results->listener = send_news;
  job.results->listener_context = assignment;
  job.budget->cancel = parent->stop;
  if (assignment->pace) {
    assignment->pace->parent = *parent;
    job.budget->meter = &assignment->pace->meter;
  }
  strategy_run(assignment->strategy, &job);
}

static uint64_t nanoseconds(double seconds) {
  return seconds < 1e9 ? (uint64_t)(seconds * 1e9) + 1 : UINT64_MAX;
}

static double work_done(const Worker *worker) { return (double)worker->pace->meter.work * 1e-9; }

static Pace *pace_new(double until) {
  Pace *pace = mmap(NULL, sizeof *pace, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (pace == MAP_FAILED)
    return NULL;
  pace->meter.pause = wait_for_step;
  pace->meter.pause_at = nanoseconds(until);
  sem_init(&pace->allowed, true, 0);
  return pace;
}

static void pace_free(Worker *worker) {
  if (worker->pace)
    munmap(worker->pace, sizeof *worker->pace);
  worker->pace = NULL;
}

bool worker_start(Worker *worker, const Job *job, bool paced, double until) {
  if (paced && !(worker->pace = pace_new(until)))
    return false;
  Assignment assignment = {&worker->strategy, job, .pace = worker->pace};
  if (!process_start(&worker->process, work, &assignment, false)) {
    pace_free(worker);
    return false;
  }
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    worker->knows_violation[check] = results_verdict(job->results, check, 0) == VERDICT_VIOLATED;
  return true;
}

void worker_allow(Worker *worker, double until) {
  worker->waits = false;
  worker->pace->meter.pause_at = nanoseconds(until);
  sem_post(&worker->pace->allowed);
}

static double processor_seconds(const Worker *worker) {
  return process_seconds(&worker->process) / SLOWDOWN;
}

void worker_read_clock(Worker *worker) {
  double used = worker->pace ? 0 : processor_seconds(worker);
  worker->used = MAX(worker->used, used);
}

void worker_ask_to_leave(Worker *worker) {
  process_ask_to_stop(&worker->process);
  worker->state = WORKER_LEAVING;
  worker->since = budget_now();
  worker->marked_seconds = processor_seconds(worker);
}

bool worker_is_stalled(Worker *worker) {
  double now = processor_seconds(worker), taken = now - worker->marked_seconds;
  if (taken < STALL_SECONDS)
    return false;
  double counted = work_done(worker) - worker->marked_work;
  worker->marked_seconds = now;
  worker->marked_work += counted;
  return worker->state == WORKER_LEAVING || counted < STALLED_SHARE * taken;
}

const char *worker_end(Worker *worker, const Budget *budget) {
  const char *cause = process_end(&worker->process);
  if (worker->pace) {
    worker->used = MAX(worker->used, work_done(worker));
    budget_upset(budget, worker->pace->meter.upset);
  }
  pace_free(worker);
  worker->waits = false;
  return cause;
}

bool worker_next(Worker *worker, News *news, Arena *arena) {
  Message message;
  if (!process_next(&worker->process, &message))
    return false;
  if (message.kind == MESSAGE_WAITING) { // and so nothing follows
    worker->waits = true;
    worker->used = MAX(worker->used, work_done(worker));
    return false;
  }
  *news = wire_read(message.bytes, arena);
  const Finding *finding = &news->finding;
  if (is_verdict(news)) {
    worker->answered = true;
    if (finding->verdict == VERDICT_VIOLATED && finding->check != CHECK_ASSERT)
      worker->knows_violation[finding->check] = true;
  }
  return true;
}
