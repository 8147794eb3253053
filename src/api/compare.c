// Builds the JSON document of docs/cache.md; the text is a view of it.
#include "api/compare.h"

#include "incremental/impact.h"
#include "report/source.h"
#include "verify/goals.h"

enum { IMPACT_FORMAT = 1, LONGEST_SOURCE_LINE = 500 };

typedef struct Loaded {
  Input input;
  Facts *facts;
} Loaded;

bool compare_is_form(const char *form) {
  return form && (!strcmp(form, "impact") || !strcmp(form, "impact-json"));
}

static bool load(Run *run, uint32_t index, Loaded *version, Error *error) {
  const Request *request = run->request;
  FrontendInput file = request_files(request);
  file.files += index;
  file.file_count = 1;
  if (input_load(&version->input, &file, &run->settings, &run->budget, error)) {
    if (version->input.is_net)
      return error_at(error, *file.files, 0, 0, "--impact compares programs, not nets");
    Results results;
    results_init(&results, version->input.program, &run->settings);
    // As for invariants, so that the graphs keep the statements on named variables.
    Settings settings = run->settings;
    settings.invariants = true;
    version->facts = facts_build(&(Job){version->input.program, &settings, &run->budget, &results});
    results_free(&results);
  }
  // Only the first error is kept.
  return version->facts ||
         error_at(error, *file.files, 0, 0, "%s", budget_reason(run->budget.state));
}

static json_t *add_place(json_t *document, const char *array, const IrProgram *program, IrLoc loc,
                         Sources *sources) {
  json_t *place = json_object();
  const IrFile *file = loc.line ? &program->files.items[loc.file] : NULL;
  field_set_text(place, "file", file ? file->name : field_text(document, "new"));
  field_set_number(place, "line", loc.line);
  const char *source = file && file->path ? sources_line(sources, file->path, loc.line) : NULL;
  if (source && strnlen(source, LONGEST_SOURCE_LINE + 1) <= LONGEST_SOURCE_LINE)
    field_set_text(place, "source", source);
  json_array_append_new(field_array(document, array), place);
  return place;
}

static void add_lines(json_t *document, const char *array, const IrProgram *program,
                      const Lines *lines, Sources *sources) {
  field_array(document, array);
  VEC_EACH (loc, *lines)
    add_place(document, array, program, *loc, sources);
}

static void describe_property(json_t *property, Check check, Affected affected) {
  field_set_text(property, "kind", goals_check_name(check));
  json_object_set_new(property, "affected", json_boolean(affected != AFFECTED_NOT));
  if (affected == AFFECTED_INDIRECTLY)
    json_object_set_new(property, "indirectly", json_true());
}

static json_t *document_of(const Run *run, const IrProgram *before, const IrProgram *after,
                           const Impact *impact) {
  json_t *document = json_pack("{si}", "format", IMPACT_FORMAT);
  const bool *checks = run->settings.checks;
  Sources sources = {0};
  field_set_text(document, "old", run->request->files.items[0]);
  field_set_text(document, "new", run->request->files.items[1]);
  field_set_text(document, "memory", goals_memory_name(run->settings.memory));
  add_lines(document, "removed", before, &impact->removed, &sources);
  add_lines(document, "changed", after, &impact->changed, &sources);
  add_lines(document, "impacted", after, &impact->impacted, &sources);
  add_lines(document, "may_impact", after, &impact->may_impact, &sources);
  field_array(document, "properties");
  for (uint32_t i = 0; checks[CHECK_ASSERT] && i < after->assertions.count; i++) {
    const IrAssertion *assertion = &after->assertions.items[i];
    json_t *property = add_place(document, "properties", after, assertion->loc, &sources);
    field_set_number(property, "column", assertion->loc.column);
    field_set_text(property, "expression", assertion->text);
    describe_property(property, CHECK_ASSERT, impact->assertions[i]);
  }
  for (Check check = CHECK_RACE; check <= CHECK_DEADLOCK; check++) {
    bool affected = check == CHECK_RACE ? impact->races : impact->deadlocks;
    if (checks[check])
      describe_property(add_place(document, "properties", after, (IrLoc){0}, &sources), check,
                        affected ? AFFECTED_DIRECTLY : AFFECTED_NOT);
  }
  sources_free(&sources);
  return document;
}

static void write_label(Text *out, const json_t *place, const char *label) {
  text_add_printable(out, field_text_or_empty(place, "file"));
  if (field_number(place, "line"))
    text_printf(out, ":%u", field_number(place, "line"));
  text_printf(out, ": %s: ", label);
}

static void write_line(Text *out, const json_t *place, const char *label) {
  const char *source = field_text_or_empty(place, "source");
  write_label(out, place, label);
  text_add_printable(out, source + strspn(source, " \t"));
  text_add(out, "\n");
}

// Each of the three sets is part of the next and in the same order, so one pass shows every line
// once, with its strongest role.
static void write_lines(Text *out, const json_t *document) {
  const json_t *changed = json_object_get(document, "changed");
  const json_t *impacted = json_object_get(document, "impacted");
  size_t next_changed = 0, next_impacted = 0;
  FIELD_EACH (place, document, "removed")
    write_line(out, place, "removed");
  FIELD_EACH (place, document, "may_impact") {
    bool is_changed = json_equal(place, json_array_get(changed, next_changed));
    bool is_impacted = json_equal(place, json_array_get(impacted, next_impacted));
    next_changed += is_changed;
    next_impacted += is_impacted;
    write_line(out, place, is_changed ? "changed" : is_impacted ? "impacted" : "may impact");
  }
}

static size_t count_of(const json_t *document, const char *array) {
  return json_array_size(json_object_get(document, array));
}

static void write_text(Text *out, const json_t *document) {
  write_lines(out, document);
  size_t affected = 0;
  FIELD_EACH (property, document, "properties") {
    if (!json_is_true(json_object_get(property, "affected")))
      continue;
    affected++;
    write_label(out, property, "affected");
    if (field_is(property, "kind", "assert"))
      text_add(out, "assertion");
    else
      text_add(out, field_is(property, "kind", "race") ? "data races" : "deadlocks");
    if (field_text(property, "expression")) {
      text_add(out, " '");
      text_add_printable(out, field_text(property, "expression"));
      text_add(out, "'");
    }
    text_add(out, json_object_get(property, "indirectly")
                      ? ", only through an assertion that may fail before it\n"
                      : "\n");
  }
  text_printf(out,
              "impact: %zu of %zu properties affected; lines: %zu changed, %zu removed, %zu "
              "impacted, %zu may impact\n",
              affected, count_of(document, "properties"), count_of(document, "changed"),
              count_of(document, "removed"), count_of(document, "impacted"),
              count_of(document, "may_impact"));
}

json_t *compare_versions(Run *run, const char *form, Error *error) {
  if (run->request->files.count != 2 || run->settings.build_dir) {
    error_at(error, NULL, 0, 0, "--impact takes two files, the old version and the new, and no -p");
    return NULL;
  }
  Loaded versions[2] = {0};
  json_t *string = NULL;
  if (load(run, 0, &versions[0], error) && load(run, 1, &versions[1], error)) {
    Impact impact = impact_between(versions[0].facts, versions[1].facts, run->settings.memory);
    json_t *document =
        document_of(run, versions[0].input.program, versions[1].input.program, &impact);
    Text out = {0};
    if (strcmp(form, "impact") != 0) {
      field_dump(&out, document, JSON_INDENT(2));
      text_add(&out, "\n");
    } else {
      write_text(&out, document);
    }
    string = field_string(text_string(&out));
    text_free(&out);
    json_decref(document);
    impact_free(&impact);
  }
  for (uint32_t i = 0; i < 2; i++) {
    facts_free(versions[i].facts);
    input_free(&versions[i].input);
  }
  return string;
}
