// One run from files to report. It takes place in the process that api/session.h starts.
#ifndef HEDDLE_API_RUN_H
#define HEDDLE_API_RUN_H

#include "api/request.h"
#include "report/json.h"
#include "verify/input.h"

// A request whose files of options have been read and whose options agree with each other.
typedef struct Run {
  const Request *request;
  Settings settings;
  const char *unsupported; // see PropertyFile
  json_t *replayed;        // the report to replay, or NULL
  json_t *baseline;        // or NULL
  double start;            // by budget_now()
  Budget budget;
  Meter meter;         // of the budget, once the program has been read
  struct Cache *cache; // with --cache, once the program is being loaded
  Arena arena;
} Run;

// Starts the clock. Call run_free whatever the result.
bool run_prepare(Run *run, const Request *request, Error *error);
void run_free(Run *run);

// As input_load.
bool run_load(Run *run, Input *input, Error *error);
// The report on the input. Only the progress listener of `listeners` is used.
json_t *run_verify(Run *run, const Input *input, const VerifyPolicy *listeners);
// Appends the input in the form that heddle_emit names.
bool run_emit(Run *run, const Input *input, const char *form, Text *out, Error *error);
// The report of a run that got no answer at all.
json_t *run_unanswered(const Run *run, const char *reason);

#endif
