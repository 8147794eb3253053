// One strategy running in a process of its own, whose news streams back as it is announced.
//
// A paced worker runs in steps. It does the work that it is allowed, as its budget counts it, and
// then waits. It also waits at its first poll after each verdict. So what it has said by the end of
// each step is the same in every run.
#ifndef HEDDLE_VERIFY_WORKER_H
#define HEDDLE_VERIFY_WORKER_H

#include "verify/process.h"
#include "verify/strategy.h"

typedef enum WorkerState {
  WORKER_WAITING, // not started yet
  WORKER_RUNNING,
  WORKER_PAUSED,
  WORKER_LEAVING, // asked to stop; its counters and assumptions may still come
  WORKER_DONE,
} WorkerState;

typedef struct Worker {
  Strategy strategy;
  WorkerState state;
  Process process;
  struct Pace *pace;                 // in memory that both processes share; NULL unless paced
  bool waits;                        // it is between two steps
  bool knows_violation[CHECK_COUNT]; // it was told of one at its start, or has announced one
  bool answered;                     // it has proved or violated something
  // The schedule's records.
  uint32_t round;   // in which it has its next turn; 0 is the opening
  double used;      // seconds so far: of counted work if it is paced, else of processor time
  double slice_end; // in terms of `used`
  double since;     // when it was asked to stop, by budget_now()
  double marked_seconds, marked_work; // see worker_is_stalled
} Worker;

static inline bool worker_has_process(const Worker *worker) { return worker->process.id != 0; }
// Whether it has had, or is to have, turns that are not over.
static inline bool worker_is_active(const Worker *worker) { return worker->state < WORKER_LEAVING; }

// Starts the strategy on a snapshot of the job. If it is `paced`, its first step ends at
// `until` seconds of work. False, with errno set, if it cannot start.
bool worker_start(Worker *worker, const Job *job, bool paced, double until);
// Begins the next step of a worker that waits.
void worker_allow(Worker *worker, double until);
// Brings `used` up to date, unless the worker is paced.
void worker_read_clock(Worker *worker);
// Whether a paced worker has used half a second of processor time with next to no work counted, as
// in a long call of a library; or at all, since it was asked to leave.
bool worker_is_stalled(Worker *worker);
// Makes its budget say that it is cancelled.
void worker_ask_to_leave(Worker *worker);
// As process_end. What has upset its meter goes on to `budget`.
const char *worker_end(Worker *worker, const Budget *budget);
// Takes the next piece of news that process_receive has brought in. It lives in `arena` and in the
// process's inbox.
bool worker_next(Worker *worker, News *news, Arena *arena);

#endif
