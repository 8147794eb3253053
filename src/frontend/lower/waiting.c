// Calls that have no model, but at which a thread may be cancelled or may wait for another.
//
// A thread that reads from a pipe of the program's own goes on only after another has written to
// it. That order is not modelled. Proofs do without it, and a counterexample may not go past such a
// call.
#include "frontend/lower/lower.h"

static const char *const CANCELLATION_POINTS[] = {
    "accept",  "accept4",     "close",    "connect", "creat",  "epoll_wait", "fdatasync",
    "fsync",   "mq_receive",  "mq_send",  "msgrcv",  "msgsnd", "msync",      "open",
    "open64",  "openat",      "pause",    "poll",    "ppoll",  "pread",      "pread64",
    "pselect", "pwrite",      "pwrite64", "read",    "readv",  "recv",       "recvfrom",
    "recvmsg", "select",      "send",     "sendmsg", "sendto", "sigsuspend", "sigtimedwait",
    "sigwait", "sigwaitinfo", "sleep",    "tcdrain", "usleep", "wait",       "waitid",
    "waitpid", "write",       "writev",   NULL};

static const char *const WAITS[] = {"flock",   "lockf",       "mq_receive", "msgrcv",
                                    "pause",   "semop",       "semtimedop", "sigsuspend",
                                    "sigwait", "sigwaitinfo", NULL};

static const char *const WAITS_FOR_INPUT[] = {
    "accept", "accept4", "epoll_pwait", "epoll_wait", "eventfd_read", "fgetc", "fgets",   "fread",
    "fscanf", "getc",    "getdelim",    "getline",    "poll",         "ppoll", "pselect", "read",
    "readv",  "recv",    "recvfrom",    "recvmsg",    "select",       NULL};

static bool has_own_channel(const Lower *lower) {
  static const char *const MAKERS[] = {"pipe",   "pipe2",    "socketpair", "eventfd",
                                       "mkfifo", "signalfd", NULL};
  if (lower_uses_one_of(lower, MAKERS))
    return true;
  return lower_uses(lower, "bind") && (lower_uses(lower, "connect") || lower_uses(lower, "sendto"));
}

// The C library declares as `nothrow` exactly those functions that are no cancellation points.
bool lower_may_cancel(const Lower *lower, LLVMValueRef function) {
  return lower_uses(lower, "pthread_cancel") && !lower_is_nothrow(function);
}

void lower_before_waiting(Call *call) {
  Body *body = call->frame->body;
  if (lower_uses(body->lower, "pthread_cancel") &&
      lower_is_one_of(call->name, CANCELLATION_POINTS)) {
    body->note = arena_string(&body->lower->program->arena, call->name);
    lower_model(body, "pthread_testcancel", (Parts){0});
    body->note = NULL;
  }
}

void lower_after_waiting(Call *call, LLVMValueRef callee) {
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  bool waits = lower_is_one_of(call->name, WAITS) ||
               (lower_is_one_of(call->name, WAITS_FOR_INPUT) && has_own_channel(lower));
  bool cancels =
      lower_may_cancel(lower, callee) && !lower_is_one_of(call->name, CANCELLATION_POINTS);
  if (!waits && !cancels)
    return;
  body->note = arena_string(&lower->program->arena, call->name);
  if (cancels)
    lower_model(body, "__heddle_may_cancel", (Parts){0});
  if (waits) {
    lower_model(body, "__heddle_guess_the_rest", (Parts){0});
    ir_add_assumption(lower->program, "no deadlock involves waiting for a pipe, a socket, a signal "
                                      "or another object of the operating system");
  }
  body->note = NULL;
}
