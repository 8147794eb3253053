// Checks a request, then takes it through the front end, the engines and the report.
#include "api/run.h"

#include "api/property.h"
#include "api/replay.h"
#include "api/reuse.h"
#include "base/file.h"
#include "ir/print.h"
#include "report/document.h"
#include "report/known.h"
#include "unbounded/unbounded.h"
#include "verify/fences.h"
#include "verify/goals.h"

#include <inttypes.h>
#include <string.h>
#include <sys/resource.h>

static bool apply_property(Run *run, const char *path, Error *error) {
  Text text = {0};
  PropertyFile property;
  bool valid = file_read_text(path, &text, error) &&
               property_parse(&property, text_string(&text), path, &run->arena, error);
  text_free(&text);
  if (!valid)
    return false;
  memcpy(run->settings.checks, property.checks, sizeof property.checks);
  run->settings.svcomp = true;
  if (!run->settings.entry && strcmp(property.entry, "main") != 0)
    run->settings.entry = property.entry;
  run->unsupported = property.unsupported;
  return true;
}

// Returns NULL, or why the options do not go together.
static const char *find_conflict(const Request *request) {
  const Settings *settings = &request->settings;
  bool concrete = settings->domain == DOMAIN_VALUE || settings->domain == DOMAIN_BDD;
  if (!request->files.count && !settings->build_dir)
    return "no input file; try heddle --help";
  if (request->property && request_gives(request, "check"))
    return "--property stands in place of --check, so give only one of them";
  if (request->suggest_fences && settings->memory == MEMORY_SC)
    return "--suggest-fences needs --memory tso, pso or rmo";
  if (request->replay && (request->suggest_fences || request->shard))
    return "--replay goes with neither --suggest-fences nor --shard";
  if (request->suggest_fences && request->shard)
    return "--suggest-fences needs all properties, so it does not go with --shard";
  if (settings->invariants &&
      (settings->engine == ENGINE_EXPLORE || settings->engine == ENGINE_UNBOUNDED))
    return "only the modular and relational engines give --invariants";
  if (settings->engine == ENGINE_EXPLORE && settings->domain == DOMAIN_OCTAGON)
    return "--engine explore takes --domain value, interval, bdd or polyhedra";
  if ((settings->engine == ENGINE_MODULAR || settings->engine == ENGINE_RELATIONAL) && concrete)
    return "this engine takes --domain interval, octagon or polyhedra";
  return NULL;
}

bool run_prepare(Run *run, const Request *request, Error *error) {
  *run = (Run){.request = request, .settings = request->settings, .start = budget_now()};
  run->budget = (Budget){.deadline = request->timeout > 0 ? run->start + request->timeout : 0,
                         .max_memory = request->max_memory};
  const char *conflict = find_conflict(request);
  if (conflict)
    return error_at(error, NULL, 0, 0, "%s", conflict);
  if (request->baseline && !(run->baseline = document_read(request->baseline, error)))
    return false;
  return (!request->property || apply_property(run, request->property, error)) &&
         (!request->replay || replay_prepare(run, error));
}

void run_free(Run *run) {
  json_decref(run->replayed);
  json_decref(run->baseline);
  cache_free(run->cache);
  arena_free(&run->arena);
}

bool run_load(Run *run, Input *input, Error *error) {
  FrontendInput files = request_files(run->request);
  if (run->settings.cache) {
    run->cache = cache_new(&run->settings);
    files.memo = &run->cache->memo;
  }
  return input_load(input, &files, &run->settings, &run->budget, error);
}

static json_t *new_report(const Run *run) {
  const Request *request = run->request;
  json_t *report = request->files.count
                       ? document_new(&run->settings, request->files.items, request->files.count)
                       : document_new(&run->settings, &run->settings.build_dir, 1);
  if (request->shard)
    json_object_set_new(report, "shard",
                        json_pack("{si si so}", "index", request->shard, "count",
                                  request->shard_count, "checks",
                                  json_deep_copy(json_object_get(report, "checks"))));
  return report;
}

static void conclude(const Run *run, json_t *report, double loaded) {
  if (run->unsupported)
    field_set_text(document_add_unknown(report, "property",
                                        "of SV-COMP's properties, Heddle checks only unreach-call "
                                        "and no-data-race"),
                   "expression", run->unsupported);
  json_t *stats = json_object_get(report, "stats");
  json_object_set_new(stats, "frontend_seconds", json_real(loaded - run->start));
  json_object_set_new(stats, "analysis_seconds", json_real(budget_now() - loaded));
  document_conclude(report, run->baseline);
}

static double seconds_of(struct timeval time) {
  return (double)time.tv_sec + (double)time.tv_usec * 1e-6;
}

// Of this process and of those that it has waited for.
static double processor_seconds(void) {
  struct rusage own, children;
  getrusage(RUSAGE_SELF, &own);
  getrusage(RUSAGE_CHILDREN, &children);
  return seconds_of(own.ru_utime) + seconds_of(own.ru_stime) + seconds_of(children.ru_utime) +
         seconds_of(children.ru_stime);
}

static void add_usage(json_t *report, double before_analysis) {
  struct rusage own, children;
  getrusage(RUSAGE_SELF, &own);
  getrusage(RUSAGE_CHILDREN, &children);
  json_t *stats = json_object_get(report, "stats");
  double seconds = processor_seconds();
  json_object_set_new(stats, "processor_seconds", json_real(seconds));
  json_object_set_new(stats, "analysis_processor_seconds", json_real(seconds - before_analysis));
  field_set_number(stats, "peak_memory_bytes",
                   (uint64_t)MAX(own.ru_maxrss, children.ru_maxrss) * 1024);
}

typedef struct Listeners {
  const Run *run;
  const IrProgram *program;
  json_t *report;
  const VerifyPolicy *outer;
  Sources sources;
  bool may_suppress;
} Listeners;

static void add_warning(void *context, const char *text) {
  field_add_text(((Listeners *)context)->report, "warnings", text);
}

static void pass_progress(void *context, const char *text) {
  const VerifyPolicy *outer = ((Listeners *)context)->outer;
  outer->progress(outer->context, text);
}

static bool has_comment(Listeners *listeners, IrLoc loc, Check check) {
  const IrProgram *program = listeners->program;
  return loc.line && program->files.items[loc.file].path && !listeners->run->settings.svcomp &&
         known_by_comment(&listeners->sources, program->files.items[loc.file].path, loc.line,
                          goals_check_name(check));
}

static bool is_known(void *context, const Finding *finding) {
  Listeners *listeners = context;
  IrLoc loc = finding->check == CHECK_ASSERT
                  ? listeners->program->assertions.items[finding->assertion].loc
                  : finding->loc;
  bool known = listeners->run->baseline || has_comment(listeners, loc, finding->check);
  for (uint32_t i = 0; i < finding->party_count && !known; i++)
    known = has_comment(listeners, finding->parties[i].loc, finding->check);
  listeners->may_suppress |= known;
  return known;
}

// Lets --merge see whether its shards had the same program.
static void identify_program(json_t *report, const IrProgram *program) {
  Text text = {0};
  ir_print_program(&text, program);
  char digest[32];
  snprintf(digest, sizeof digest, "%016" PRIx64, hash_bytes(text_string(&text), text.length));
  field_set_text(json_object_get(report, "shard"), "program", digest);
  text_free(&text);
}

// Closes the goals of other shards, and returns which goals are left.
static bool *choose_goals(Run *run, Results *results) {
  const Request *request = run->request;
  bool *wanted = ARENA_NEW(&run->arena, bool, results->goals.count);
  uint32_t dealt = 0;
  for (uint32_t i = 0; i < results->goals.count; i++) {
    Goal *goal = &results->goals.items[i];
    if (goal->open && request->shard)
      goal->open = dealt++ % request->shard_count + 1 == request->shard;
    wanted[i] = goal->open;
  }
  return wanted;
}

static void suggest_fences(Run *run, const Job *job, const VerifyPolicy *policy, json_t *report) {
  FrontendInput files = request_files(run->request);
  FenceAdvice advice = fences_suggest(job, &files, policy, &run->arena);
  field_array(report, "fences");
  for (uint32_t i = 0; i < advice.count; i++)
    field_set_text(document_add_place(report, "fences", job->program, advice.fences[i].loc), "kind",
                   advice.fences[i].kind);
  field_set_text(report, "fences_note", advice.note);
}

static void verify(Run *run, const Input *input, const VerifyPolicy *outer, json_t *report) {
  const Request *request = run->request;
  Results results;
  results_init(&results, input->program, &run->settings);
  const bool *wanted = choose_goals(run, &results);
  Listeners listeners = {.run = run, .program = input->program, .report = report, .outer = outer};
  VerifyPolicy policy = {.first_violation = run->settings.svcomp && !request->keep_going,
                         .keep_going = request->keep_going,
                         .counters = request->stats,
                         .progress = pass_progress,
                         .warn = add_warning,
                         .is_known = is_known,
                         .context = &listeners};
  // Most of the time for fences goes into trying them.
  Budget budget = budget_part(&run->budget, budget_seconds_left(&run->budget) /
                                                (request->suggest_fences ? 3 : 1));
  Job job = {input->program, &run->settings, &budget, &results};
  if (input->is_net)
    verify_run_net(&job, &input->net, &policy);
  else if (run->cache)
    reuse_verify(run->cache, request, &job, &policy);
  else
    verify_run(&job, &policy);
  job.budget = &run->budget;
  if (request->suggest_fences) {
    outer->progress(outer->context, "trying fences");
    suggest_fences(run, &job, &policy, report);
  }
  sources_free(&listeners.sources);
  // A report that may become a baseline, or be merged under one, must own up to what it missed.
  document_add_results(report, &results, wanted,
                       listeners.may_suppress || request->keep_going || request->shard);
  if (run->cache)
    reuse_describe(report, run->cache, &results, wanted);
  if (request->shard)
    identify_program(report, input->program);
  if (run->meter.upset)
    results_label(&results, COUNTER_UNREPEATABLE, run->meter.upset);
  if (request->stats)
    document_add_counters(report, &results);
  results_free(&results);
}

json_t *run_verify(Run *run, const Input *input, const VerifyPolicy *listeners) {
  double loaded = budget_now(), used = processor_seconds();
  json_t *report = new_report(run);
  run->budget.meter = &run->meter;
  if (run->replayed)
    replay_all(run, input, report);
  else
    verify(run, input, listeners, report);
  conclude(run, report, loaded);
  if (run->request->stats)
    add_usage(report, used);
  return report;
}

bool run_emit(Run *run, const Input *input, const char *form, Text *out, Error *error) {
  if (!strcmp(form, "ir")) {
    if (input->is_net)
      return error_at(error, NULL, 0, 0, "a net has no instructions; try --emit tts");
    ir_print_program(out, input->program);
    return true;
  }
  if (strcmp(form, "tts") != 0)
    return error_at(error, NULL, 0, 0, "a program can be written as ir or tts, not as '%s'", form);
  Results results;
  results_init(&results, input->program, &run->settings);
  Job job = {input->program, &run->settings, &run->budget, &results};
  bool written = unbounded_emit(&job, input->is_net ? &input->net : NULL, out, error);
  results_free(&results);
  return written;
}

json_t *run_unanswered(const Run *run, const char *reason) {
  json_t *report = new_report(run);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    bool has_others = json_array_size(json_object_get(report, "properties")) != 0;
    if (run->settings.checks[check] && !(check == CHECK_FAULT && has_others))
      document_add_unknown(report, goals_check_name(check), reason);
  }
  conclude(run, report, budget_now());
  return report;
}
