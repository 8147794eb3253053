// Reads findings back from JSON and hands them to the machine, or to the net.
#include "api/replay.h"

#include "api/options.h"
#include "ir/net_run.h"
#include "machine/replay.h"
#include "report/document.h"
#include "verify/goals.h"

#include <string.h>

// CHECK_COUNT if the property is no counterexample.
static Check violated_check(const json_t *property) {
  Check check = CHECK_ASSERT;
  while (check < CHECK_COUNT && !field_is(property, "kind", goals_check_name(check)))
    check++;
  return field_is(property, "verdict", "violated") ? check : CHECK_COUNT;
}

static bool adopt(Run *run, Request *merged, const char *name, const char *value, Error *error) {
  if (!value || request_gives(run->request, name))
    return true;
  Error ignored = {0};
  bool valid =
      options_set(options_find(options_of_request(), name), merged, &run->arena, value, &ignored);
  error_free(&ignored);
  return valid || error_at(error, run->request->replay, 0, 0, "the report's %s is not valid", name);
}

bool replay_prepare(Run *run, Error *error) {
  const json_t *stored = run->replayed = document_read(run->request->replay, error);
  if (!stored)
    return false;
  const json_t *options = json_object_get(stored, "options");
  bool may_fail = json_is_true(json_object_get(options, "malloc-may-fail"));
  Request merged = {.settings = run->settings};
  if (!adopt(run, &merged, "memory", field_text(stored, "memory"), error) ||
      !adopt(run, &merged, "data-model", field_text(options, "data-model"), error) ||
      !adopt(run, &merged, "entry", field_text(options, "entry"), error) ||
      !adopt(run, &merged, "malloc-may-fail", may_fail ? "true" : NULL, error))
    return false;
  run->settings = merged.settings;
  run->settings.svcomp |= json_is_true(json_object_get(options, "svcomp"));
  bool wanted[CHECK_COUNT + 1] = {false}, any = false;
  FIELD_EACH (property, stored, "properties")
    wanted[violated_check(property)] = true;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    run->settings.checks[check] &= wanted[check];
    any |= run->settings.checks[check];
  }
  return any ||
         error_at(error, run->request->replay, 0, 0, "the report has no counterexample to replay");
}

static IrLoc read_place(const IrProgram *program, const json_t *place) {
  IrLoc loc = {0, field_number(place, "line"), field_number(place, "column")};
  for (uint32_t i = 0; i < program->files.count; i++)
    if (field_is(place, "file", program->files.items[i].name))
      loc.file = i;
  return loc;
}

static Finding read_finding(const IrProgram *program, const json_t *property, Arena *arena) {
  uint32_t count = (uint32_t)json_array_size(json_object_get(property, "trace"));
  TraceStep *steps = ARENA_NEW(arena, TraceStep, count);
  FIELD_EACH (object, property, "trace") {
    TraceStep *step = &steps[object_index];
    step->thread = field_number(object, "thread");
    step->loc = read_place(program, object);
#define READ_TEXT(name) step->name = field_text(object, #name);
#define READ_NUMBER(name) step->name = field_number(object, #name);
    TRACE_STEP_FIELDS(READ_TEXT, READ_NUMBER)
  }
  uint32_t party_count = (uint32_t)json_array_size(json_object_get(property, "parties"));
  Party *parties = ARENA_NEW(arena, Party, party_count);
  FIELD_EACH (party, property, "parties")
    parties[party_index].loc = read_place(program, party);
  return (Finding){.check = violated_check(property),
                   .verdict = VERDICT_VIOLATED,
                   .loc = read_place(program, property),
                   .parties = parties,
                   .party_count = party_count,
                   .trace = {.steps = steps, .step_count = count}};
}

// These two replace the finding by what happens now and return NULL, or say why nothing does.
static const char *replay_on_net(const Net *net, Finding *finding, Arena *arena) {
  Trace stored = finding->trace;
  Error error = {0};
  finding->engine = ENGINE_UNBOUNDED;
  if (finding->check != CHECK_ASSERT)
    return "a net has only its target to check";
  if (net_run_replay(net, &stored, arena, &finding->trace, &finding->message, &error))
    return NULL;
  return text_finish(&error.message, arena);
}

static const char *replay_on_program(Run *run, const IrProgram *program, Finding *finding,
                                     Arena *arena) {
  Replay replay = replay_stored(program, &run->settings, finding, &run->budget, arena);
  if (replay.reproduced) {
    *finding = replay.finding;
    finding->engine = ENGINE_EXPLORE;
    return NULL;
  }
  if (replay.step > finding->trace.step_count || !replay.step)
    return replay.reason;
  const TraceStep *step = &finding->trace.steps[replay.step - 1];
  return arena_printf(arena, "at step %u (line %u), %s", replay.step, step->loc.line,
                      replay.reason);
}

void replay_all(Run *run, const Input *input, json_t *report) {
  FIELD_EACH (stored, run->replayed, "properties") {
    Check check = violated_check(stored);
    if (check == CHECK_COUNT || !run->settings.checks[check])
      continue;
    Arena arena = {0};
    Finding finding = read_finding(input->program, stored, &arena);
    const char *failure = input->is_net ? replay_on_net(&input->net, &finding, &arena)
                                        : replay_on_program(run, input->program, &finding, &arena);
    if (!failure) {
      document_add_violation(report, input->program, &finding);
    } else {
      const char *reason =
          budget_spent(&run->budget)
              ? budget_reason(run->budget.state)
              : arena_printf(&arena, "the counterexample no longer applies: %s", failure);
      json_t *property = document_add_unknown(report, goals_check_name(check), reason);
      static const char *const KEPT[] = {"file", "line", "column", "expression", "object"};
      for (size_t i = 0; i < COUNT_OF(KEPT); i++)
        if (json_object_get(stored, KEPT[i]))
          json_object_set(property, KEPT[i], json_object_get(stored, KEPT[i]));
    }
    arena_free(&arena);
  }
}
