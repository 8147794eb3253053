// Both ends of a session: the child that loads and verifies, and the caller's loop that waits.
#include "api/session.h"

#include "api/compare.h"
#include "verify/ceiling.h"
#include "verify/process.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { MESSAGE_LOADED, MESSAGE_PROGRESS, MESSAGE_ANSWER, MESSAGE_ERROR };

static const double POLL_SECONDS = 0.05, PROGRESS_SECONDS = 0.2;
// How long the child may overrun its budget: in the front end, and after it. From then on the child
// keeps time itself and needs a moment only to write the report.
static const double LOADING_OVERRUN_SECONDS = 0.3, OVERRUN_SECONDS = 3;

static void send_progress(void *parent, const char *line) {
  process_send(parent, MESSAGE_PROGRESS, line, strlen(line) + 1);
}

static json_t *stopped_while_loading(const Session *session, BudgetState state, Error *error) {
  const char *reason = arena_printf(&session->run->arena, "%s while the program was being read",
                                    budget_reason(state));
  if (!session->emit)
    return run_unanswered(session->run, reason);
  error_at(error, NULL, 0, 0, "%s", reason);
  return NULL;
}

static json_t *answer(const Session *session, Parent *parent, Input *input, Error *error) {
  Run *run = session->run;
  if (compare_is_form(session->emit))
    return compare_versions(run, session->emit, error);
  if (!run_load(run, input, error)) {
    budget_spent(&run->budget);
    return error_is_set(error) ? NULL : stopped_while_loading(session, run->budget.state, error);
  }
  if (!session->emit) {
    process_send(parent, MESSAGE_LOADED, "", 0);
    return run_verify(run, input, &(VerifyPolicy){.progress = send_progress, .context = parent});
  }
  Text text = {0};
  json_t *string =
      run_emit(run, input, session->emit, &text, error) ? field_string(text_string(&text)) : NULL;
  text_free(&text);
  return string;
}

static void serve(void *context, const Parent *parent) {
  const Session *session = context;
  Parent channel = *parent;
  Budget *budget = &session->run->budget;
  budget->cancel = parent->stop;
  budget->max_memory -= ceiling_reserve(budget->max_memory);
  Input input = {0};
  Error error = {0};
  json_t *result = answer(session, &channel, &input, &error);
  Text bytes = {0};
  if (result)
    field_dump(&bytes, result, JSON_COMPACT | JSON_ENCODE_ANY);
  else
    text_add(&bytes, text_string(&error.message));
  process_send(parent, result ? MESSAGE_ANSWER : MESSAGE_ERROR, bytes.bytes, bytes.length);
  text_free(&bytes);
  json_decref(result);
  error_free(&error);
  input_free(&input);
}

typedef struct Watch {
  const Session *session;
  Process child;
  bool loaded, answered;
  Text answer; // as JSON
  BudgetState spent;
  double spent_since;
  char progress[200];
  double next_progress, next_memory_check;
} Watch;

static void show_progress(Watch *watch) {
  if (!watch->session->progress || budget_now() < watch->next_progress)
    return;
  watch->next_progress = budget_now() + PROGRESS_SECONDS;
  watch->session->progress(watch->session->context, watch->progress);
}

// False once there is nothing more to hear.
static bool listen_to_child(Watch *watch, Error *error) {
  process_wait(&(Process *){&watch->child}, 1,
               MIN(POLL_SECONDS, watch->next_memory_check - budget_now()));
  bool alive = process_receive(&watch->child);
  for (Message message; process_next(&watch->child, &message);) {
    watch->loaded |= message.kind == MESSAGE_LOADED;
    watch->answered |= message.kind >= MESSAGE_ANSWER;
    if (message.kind == MESSAGE_PROGRESS)
      snprintf(watch->progress, sizeof watch->progress, "%s", message.bytes);
    else if (message.kind == MESSAGE_ANSWER)
      text_append(&watch->answer, message.bytes, message.size);
    else if (message.kind == MESSAGE_ERROR)
      text_append(&error->message, message.bytes, message.size);
  }
#ifdef __SANITIZE_ADDRESS__
  return alive; // the child looks for leaks as it ends
#else
  return alive && !watch->answered;
#endif
}

// The child keeps the whole reserve, so that it can wind up by itself before this is true.
static bool is_too_large(Watch *watch) {
  size_t limit = watch->session->run->budget.max_memory;
  size_t ceiling = limit - ceiling_reserve(limit) * 3 / 4;
  if (budget_now() < watch->next_memory_check)
    return false;
  size_t used = process_resident_bytes(&watch->child);
  watch->next_memory_check = budget_now() + ceiling_pause(ceiling, used, 1);
  return used > ceiling;
}

// False once the child has had all the time or memory that it gets.
static bool within_limits(Watch *watch) {
  const Session *session = watch->session;
  const Budget *budget = &session->run->budget;
  double now = budget_now();
  if (is_too_large(watch)) {
    watch->spent = BUDGET_MEMORY;
    return false;
  }
  if (watch->spent != BUDGET_LEFT)
    return now < watch->spent_since + (watch->loaded ? OVERRUN_SECONDS : LOADING_OVERRUN_SECONDS);
  watch->spent_since = now;
  if (atomic_load(session->cancel)) {
    watch->spent = BUDGET_CANCELLED;
    process_ask_to_stop(&watch->child);
  } else if (budget->deadline > 0 && now >= budget->deadline) {
    watch->spent = BUDGET_TIME;
  }
  return true;
}

static json_t *report_failure(const Watch *watch, const char *cause, Error *error) {
  Run *run = watch->session->run;
  if (watch->spent != BUDGET_LEFT)
    return watch->loaded ? run_unanswered(run, budget_reason(watch->spent))
                         : stopped_while_loading(watch->session, watch->spent, error);
  const char *warning =
      arena_printf(&run->arena, "internal error: the %s stopped unexpectedly (%s)",
                   watch->loaded ? "run" : "front end", cause ? cause : "no answer");
  if (watch->session->emit) {
    error_at(error, NULL, 0, 0, "%s", warning);
    return NULL;
  }
  json_t *report = run_unanswered(run, warning);
  field_add_text(report, "warnings", warning);
  return report;
}

json_t *session_run(const Session *session, Error *error) {
  if (atomic_load(session->cancel))
    return stopped_while_loading(session, BUDGET_CANCELLED, error);
  Watch watch = {.session = session,
                 .progress = "reading the program",
                 .next_progress = budget_now() + PROGRESS_SECONDS,
                 .next_memory_check = session->run->budget.max_memory ? 0 : INFINITY};
  Session copy = *session;
  if (!process_start(&watch.child, serve, &copy, true)) {
    error_at(error, NULL, 0, 0, "cannot start a process: %s", strerror(errno));
    return NULL;
  }
  while (within_limits(&watch) && listen_to_child(&watch, error))
    show_progress(&watch);
  const char *cause = process_end(&watch.child);
  // Only now, so that the report is not in memory twice.
  json_t *result = watch.answer.length
                       ? json_loadb(watch.answer.bytes, watch.answer.length, JSON_DECODE_ANY, NULL)
                       : NULL;
  text_free(&watch.answer);
  return result || error_is_set(error) ? result : report_failure(&watch, cause, error);
}
