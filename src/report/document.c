// Turns goals and findings into properties.
//
// An assertion is one property. Races, deadlocks and faults give one property for each confirmed
// instance and each suspect, and one about the whole program if that is proved or left open.
#include "report/document.h"

#include "base/file.h"
#include "base/sort.h"
#include "report/known.h"
#include "verify/goals.h"

#include <string.h>

// Longer source lines, which tools write and people do not, are left out.
enum { LONGEST_SOURCE_LINE = 500 };

typedef struct Builder {
  json_t *report;
  const IrProgram *program;
  const Results *results;
  bool may_suppress;
  Sources sources;
} Builder;

json_t *document_new(const Settings *settings, const char *const *files, uint32_t file_count) {
  static const char *const DATA_MODELS[] = {NULL, "ILP32", "LP64"};
  json_t *report = json_pack("{si ss ss si ss s[] s{} s{} s[] s[] s{}}", "format", DOCUMENT_FORMAT,
                             "version", HEDDLE_VERSION, "verdict", "unknown", "exit_status", 3,
                             "memory", goals_memory_name(settings->memory), "inputs", "options",
                             "checks", "properties", "assumptions", "stats");
  for (uint32_t i = 0; i < file_count; i++)
    field_add_text(report, "inputs", files[i]);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++)
    if (settings->checks[check])
      field_set_text(json_object_get(report, "checks"), goals_check_name(check), "unknown");
  json_t *options = json_object_get(report, "options");
  field_set_text(options, "data-model", DATA_MODELS[settings->data_model]);
  field_set_text(options, "entry", settings->entry);
  if (settings->malloc_may_fail)
    json_object_set_new(options, "malloc-may-fail", json_true());
  if (settings->svcomp)
    json_object_set_new(options, "svcomp", json_true());
  return report;
}

static const char *first_input(const json_t *report) {
  return field_as_text(json_array_get(json_object_get(report, "inputs"), 0));
}

static void note_path(json_t *report, const IrFile *file) {
  if (!strcmp(file->name, file->path))
    return;
  if (!json_object_get(report, "paths"))
    json_object_set_new(report, "paths", json_object());
  json_t *name = field_string(file->name);
  field_set_text(json_object_get(report, "paths"), field_as_text(name), file->path);
  json_decref(name);
}

static void set_place(Builder *builder, json_t *object, IrLoc loc) {
  const IrProgram *program = builder->program;
  const IrFile *file =
      loc.line && loc.file < program->files.count ? &program->files.items[loc.file] : NULL;
  field_set_text(object, "file", file ? file->name : first_input(builder->report));
  field_set_number(object, "line", loc.line);
  field_set_number(object, "column", loc.column);
  if (!file || !file->path)
    return;
  note_path(builder->report, file);
  const char *source = sources_line(&builder->sources, file->path, loc.line);
  if (source && strnlen(source, LONGEST_SOURCE_LINE + 1) <= LONGEST_SOURCE_LINE)
    field_set_text(object, "source", source);
}

static json_t *add_object(json_t *parent, const char *array) {
  json_t *object = json_object();
  json_array_append_new(field_array(parent, array), object);
  return object;
}

json_t *document_add_place(json_t *report, const char *array, const IrProgram *program, IrLoc loc) {
  Builder builder = {.report = report, .program = program};
  json_t *place = add_object(report, array);
  set_place(&builder, place, loc);
  sources_free(&builder.sources);
  return place;
}

static json_t *add_property(Builder *builder, const char *kind, IrLoc loc, Verdict verdict,
                            Engine engine) {
  json_t *property = add_object(builder->report, "properties");
  field_set_text(property, "kind", kind);
  set_place(builder, property, loc);
  field_set_text(property, "verdict", goals_verdict_name(verdict));
  field_set_text(property, "engine", goals_engine_name(engine));
  return property;
}

json_t *document_add_unknown(json_t *report, const char *kind, const char *reason) {
  json_t *property =
      add_property(&(Builder){.report = report}, kind, (IrLoc){0}, VERDICT_UNKNOWN, ENGINE_AUTO);
  field_set_text(property, "reason", reason);
  field_set_text(json_object_get(report, "checks"), kind, "unknown");
  return property;
}

static void add_trace(Builder *builder, json_t *property, const Trace *trace) {
  json_t *threads = field_array(property, "threads");
  for (uint32_t i = 0; i < trace->thread_count; i++)
    json_array_append_new(threads, field_string(trace->threads[i] ? trace->threads[i] : ""));
  field_array(property, "trace");
  for (const TraceStep *step = trace->steps; step && step < trace->steps + trace->step_count;
       step++) {
    json_t *object = add_object(property, "trace");
    field_set_number(object, "thread", step->thread);
    set_place(builder, object, step->loc);
#define SET_TEXT(name) field_set_text(object, #name, step->name);
#define SET_NUMBER(name)                                                                           \
  if (step->name)                                                                                  \
    field_set_number(object, #name, step->name);
    TRACE_STEP_FIELDS(SET_TEXT, SET_NUMBER)
  }
}

// A violation or a suspect.
static void add_finding(Builder *builder, const Finding *finding) {
  const IrAssertion *assertion = finding->check == CHECK_ASSERT
                                     ? &builder->program->assertions.items[finding->assertion]
                                     : NULL;
  IrLoc loc = assertion ? assertion->loc : finding->loc;
  if (!loc.line && finding->party_count)
    loc = finding->parties[0].loc;
  json_t *property = add_property(builder, goals_check_name(finding->check), loc, finding->verdict,
                                  finding->engine);
  field_set_text(property, "expression", assertion ? assertion->text : NULL);
  field_set_text(property, "object", finding->object);
  if (finding->verdict == VERDICT_VIOLATED)
    field_set_text(property, "message", finding->message);
  else
    field_set_text(property, "reason",
                   finding->message ? finding->message : "it was neither excluded nor confirmed");
  for (uint32_t i = 0; i < finding->party_count; i++) {
    const Party *party = &finding->parties[i];
    json_t *object = add_object(property, "parties");
    set_place(builder, object, party->loc);
    field_set_text(object, "thread", party->thread);
    field_set_text(object, "action", party->action);
    field_set_text(object, "locks", party->locks);
  }
  if (finding->verdict == VERDICT_VIOLATED)
    add_trace(builder, property, &finding->trace);
}

void document_add_violation(json_t *report, const IrProgram *program, const Finding *finding) {
  Builder builder = {.report = report, .program = program};
  add_finding(&builder, finding);
  sources_free(&builder.sources);
}

// Writes a line for each engine that gave up on the goal, and returns the first of those engines.
static Engine write_reasons(Text *out, const Results *results, const Goal *goal) {
  Engine first = ENGINE_AUTO;
  for (Engine turn = ENGINE_AUTO; turn <= ENGINE_UNBOUNDED; turn++) {
    Engine engine = turn == ENGINE_UNBOUNDED ? ENGINE_AUTO : turn + 1;
    VEC_EACH (id, goal->findings) {
      const Finding *finding = &results->findings.items[*id];
      if (!finding_is_reason(finding) || finding->engine != engine || !finding->message)
        continue;
      if (out->length)
        text_add(out, "\n");
      else
        first = engine;
      if (engine != ENGINE_AUTO)
        text_printf(out, "%s: ", goals_engine_name(engine));
      text_add(out, finding->message);
    }
  }
  if (!out->length)
    text_add(out, "no engine could settle it");
  return first;
}

// A goal that nothing violates.
static json_t *add_goal(Builder *builder, Check check, IrLoc loc, const Goal *goal) {
  if (goal->proved)
    return add_property(builder, goals_check_name(check), loc, VERDICT_PROVED, goal->prover);
  Text reasons = {0};
  Engine engine = write_reasons(&reasons, builder->results, goal);
  json_t *property = add_property(builder, goals_check_name(check), loc, VERDICT_UNKNOWN, engine);
  field_set_text(property, "reason", text_string(&reasons));
  text_free(&reasons);
  return property;
}

// False if there are none.
static bool add_violations(Builder *builder, const Goal *goal) {
  bool any = false;
  VEC_EACH (id, goal->findings) {
    const Finding *finding = &builder->results->findings.items[*id];
    if (finding->verdict == VERDICT_VIOLATED) {
      add_finding(builder, finding);
      any = true;
    }
  }
  return any;
}

static void add_assertion(Builder *builder, uint32_t id) {
  const Results *results = builder->results;
  const IrAssertion *assertion = &builder->program->assertions.items[id];
  const Goal *goal = results_goal(results, CHECK_ASSERT, id);
  if (!add_violations(builder, goal))
    field_set_text(add_goal(builder, CHECK_ASSERT, assertion->loc, goal), "expression",
                   assertion->text);
}

// Says under the assumptions that a search was cut short, where no property would.
static void admit_incomplete(Builder *builder, Check check, const Goal *goal, bool found,
                             bool all_listed) {
  static const char *const PLURALS[] = {NULL, "data races", "deadlocks", "faults"};
  Text reasons = {0}, note = {0};
  if (write_reasons(&reasons, builder->results, goal) == ENGINE_AUTO && all_listed) {
    text_free(&reasons); // no engine gave up, and the suspects say all that there is to say
    return;
  }
  const char *line = strstr(reasons.bytes, "\nexplore: "); // the engine that finds instances
  line = line ? line + 1 : reasons.bytes;
  text_printf(&note, "the search for %s%s was incomplete (%.*s)", found ? "further " : "",
              PLURALS[check], (int)strcspn(line, "\n"), line);
  field_add_text(builder->report, "assumptions", text_string(&note));
  text_free(&reasons);
  text_free(&note);
}

// False if there are none.
static bool add_suspects(Builder *builder, const Goal *goal) {
  bool any = false;
  VEC_EACH (id, goal->findings) {
    const Finding *finding = &builder->results->findings.items[*id];
    if (finding->verdict == VERDICT_UNKNOWN && !finding_is_reason(finding) && !goal->proved) {
      add_finding(builder, finding);
      any = true;
    }
  }
  return any;
}

static void add_check(Builder *builder, Check check, bool is_only_check) {
  const Goal *goal = results_goal(builder->results, check, 0);
  bool violated = add_violations(builder, goal);
  bool suspected = check != CHECK_FAULT && add_suspects(builder, goal);
  // Whether the instances above are all that there can be.
  bool all_listed = (violated && !goal->open) || (suspected && goal->suspects_complete);
  bool has_entry = check != CHECK_FAULT || (is_only_check && goal->open);
  if (has_entry && !all_listed && (!violated || builder->may_suppress))
    add_goal(builder, check, (IrLoc){0}, goal);
  else if (goal->open)
    admit_incomplete(builder, check, goal, violated, all_listed);
  field_set_text(json_object_get(builder->report, "checks"), goals_check_name(check),
                 goals_verdict_name(results_verdict(builder->results, check, 0)));
}

static int compare_invariants(const void *left, const void *right) {
  const Invariant *a = *(const Invariant *const *)left, *b = *(const Invariant *const *)right;
  uint64_t x = map_pair(a->loc.file, a->loc.line), y = map_pair(b->loc.file, b->loc.line);
  return x != y ? SORT_ORDER(x, y) : SORT_ORDER(a, b);
}

static void add_invariants(Builder *builder) {
  VEC(const Invariant *) sorted = {0};
  VEC_EACH (invariant, builder->results->invariants)
    VEC_PUSH(sorted, invariant);
  VEC_SORT(sorted, compare_invariants);
  // Threads for which the same holds on a line share an entry.
  Intern keys = {0};
  VEC_EACH (item, sorted) {
    const Invariant *invariant = *item;
    const char *key = arena_printf(&keys.arena, "%u:%u:%s", invariant->loc.file,
                                   invariant->loc.line, invariant->text);
    bool is_new;
    uint32_t index = intern_add(&keys, key, strlen(key), &is_new);
    json_t *object = is_new ? add_object(builder->report, "invariants")
                            : json_array_get(field_array(builder->report, "invariants"), index);
    if (is_new) {
      set_place(builder, object, invariant->loc);
      field_set_text(object, "text", invariant->text);
    }
    if (invariant->thread)
      field_add_text(object, "threads", invariant->thread);
  }
  intern_free(&keys);
  VEC_FREE(sorted);
}

void document_add_results(json_t *report, const Results *results, const bool *wanted,
                          bool may_suppress) {
  Builder builder = {.report = report,
                     .program = results->program,
                     .results = results,
                     .may_suppress = may_suppress};
  VEC_EACH (text, results->program->assumptions)
    field_add_text(report, "assumptions", *text);
  VEC_EACH (text, results->assumptions)
    field_add_text(report, "assumptions", *text);
  json_t *checks = json_object_get(report, "checks");
  bool only_faults = json_object_size(checks) == 1;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(results, check); i++) {
      bool is_wanted = wanted[results_goal(results, check, i) - results->goals.items];
      if (is_wanted && check == CHECK_ASSERT)
        add_assertion(&builder, i);
      else if (is_wanted)
        add_check(&builder, check, only_faults);
      else if (check != CHECK_ASSERT)
        json_object_del(checks, goals_check_name(check));
    }
  }
  add_invariants(&builder);
  sources_free(&builder.sources);
}

void document_add_counters(json_t *report, const Results *results) {
  static const char *const NAMES[] = {
#define COUNTER(id, name, help) name,
#include "ir/options/all.def"
      NULL};
  json_t *stats = json_object_get(report, "stats");
  for (size_t i = 0; NAMES[i]; i++) {
    if (results->counts[i])
      field_set_number(stats, NAMES[i], results->counts[i]);
    field_set_text(stats, NAMES[i], results->labels[i]);
  }
}

// The verdict of the properties of one kind, or of all if `kind` is NULL.
static const char *joint_verdict(const json_t *report, const char *kind, bool only_new) {
  const char *verdict = "proved";
  FIELD_EACH (property, report, "properties") {
    if ((kind && !field_is(property, "kind", kind)) ||
        (only_new && field_text(property, "suppressed")))
      continue;
    if (field_is(property, "verdict", "violated"))
      return "violated";
    if (!field_is(property, "verdict", "proved"))
      verdict = "unknown";
  }
  return verdict;
}

void document_conclude(json_t *report, const json_t *baseline) {
  known_add_fingerprints(report);
  known_suppress(report, baseline);
  json_t *checks = json_object_get(report, "checks");
  const char *kind;
  json_t *verdict;
  json_object_foreach(checks, kind, verdict) {
    // Faults are listed only when found, so their absence from the list proves nothing.
    const char *joint = joint_verdict(report, kind, false);
    if (strcmp(kind, "fault") != 0 || strcmp(joint, "proved") != 0)
      json_string_set(verdict, joint);
  }
  field_set_text(report, "verdict", joint_verdict(report, NULL, false));
  const char *news = joint_verdict(report, NULL, true);
  field_set_number(report, "exit_status",
                   !strcmp(news, "violated")  ? 1
                   : !strcmp(news, "unknown") ? 3
                                              : 0);
}

json_t *document_read(const char *path, Error *error) {
  Text contents = {0};
  json_error_t fault = {0};
  json_t *report = file_read_text(path, &contents, error)
                       ? json_loadb(text_string(&contents), contents.length, 0, &fault)
                       : NULL;
  text_free(&contents);
  uint32_t format = field_number(report, "format");
  if (!report)
    error_at(error, path, (uint32_t)MAX(fault.line, 0), (uint32_t)MAX(fault.column, 0),
             "this is not a report from --format json: %s", fault.text);
  else if (format > DOCUMENT_FORMAT)
    error_at(error, path, 0, 0, "the report has format %u, and this Heddle reads only format %d",
             format, DOCUMENT_FORMAT);
  else if (!format || !json_is_array(json_object_get(report, "properties")))
    error_at(error, path, 0, 0,
             "this is not a report from --format json: it lacks \"format\" or \"properties\"");
  else
    return report;
  json_decref(report);
  return NULL;
}

const char *document_path(const json_t *report, const char *file) {
  const char *path = field_text(json_object_get(report, "paths"), file);
  return path ? path : file;
}
