// The report as compiler-style text, which editors can jump through.
//
// What needs no attention comes first, so that findings stand just above the summary line.
#include "base/file.h"
#include "base/map.h"
#include "report/views.h"
#include "report/wording.h"

#include <string.h>

// A longer trace is shown as its beginning and its end.
enum { FIRST_STEPS = 40, LAST_STEPS = 160 };
// Further findings on the same object get one line each.
enum { DETAILED_FOR_OBJECT = 2 };

#define BOLD "1"
#define DIM "2"
#define RED "1;31"
#define GREEN "1;32"
#define YELLOW "1;33"
#define CYAN "1;36"

typedef struct Printer {
  Text *out;
  bool color;
  Map shown;  // how many findings had each title, by its hash
  Text words; // put together piece by piece, then given to put_words
} Printer;

static void put(Printer *printer, const char *style, const char *text) {
  if (style && printer->color)
    text_printf(printer->out, "\033[%sm", style);
  text_add_printable(printer->out, text);
  if (style && printer->color)
    text_add(printer->out, "\033[0m");
}

static void put_words(Printer *printer, const char *style) {
  put(printer, style, text_string(&printer->words));
  text_free(&printer->words);
}

static void end_line(Printer *printer) { text_add(printer->out, "\n"); }

static void put_label(Printer *printer, const json_t *place, const char *style, const char *label) {
  text_add(&printer->words, field_text_or_empty(place, "file"));
  if (field_number(place, "line"))
    text_printf(&printer->words, ":%u", field_number(place, "line"));
  if (field_number(place, "line") && field_number(place, "column"))
    text_printf(&printer->words, ":%u", field_number(place, "column"));
  text_add(&printer->words, ": ");
  put_words(printer, BOLD);
  text_printf(&printer->words, "%s: ", label);
  put_words(printer, style);
}

static void put_source(Printer *printer, const json_t *place) {
  const char *source = field_text(place, "source");
  if (!source)
    return;
  text_printf(printer->out, "%5u | ", field_number(place, "line"));
  put(printer, NULL, source);
  end_line(printer);
  uint32_t column = field_number(place, "column");
  if (!column || column > strlen(source))
    return;
  text_add(printer->out, "      | ");
  for (uint32_t i = 0; i + 1 < column; i++)
    if ((source[i] & 0xc0) != 0x80)
      text_add(printer->out, source[i] == '\t' ? "\t" : " ");
  put(printer, GREEN, "^");
  end_line(printer);
}

static void put_indented_lines(Printer *printer, const char *lines) {
  while (*lines) {
    size_t length = strcspn(lines, "\n");
    text_add(printer->out, "  ");
    text_append(&printer->words, lines, length);
    put_words(printer, NULL);
    end_line(printer);
    lines += length + (lines[length] != '\0');
  }
}

// Appends the place's line, with its file if that is not the property's.
static void write_line(Text *out, const json_t *property, const json_t *place) {
  const char *file = field_text_or_empty(place, "file");
  uint32_t line = field_number(place, "line");
  if (line && field_is(property, "file", file))
    text_printf(out, "line %u", line);
  else if (line)
    text_printf(out, "%s:%u", file_base_name(file), line);
}

static bool is_shown(size_t index, size_t count) {
  return index < FIRST_STEPS || index + LAST_STEPS >= count;
}

typedef struct Widths {
  int place, text;
} Widths;

static Widths measure_steps(const json_t *property, size_t count) {
  enum { WIDEST_TEXT = 44 };
  Widths widths = {0};
  FIELD_EACH (step, property, "trace") {
    if (!is_shown(step_index, count))
      continue;
    Text place = {0};
    write_line(&place, property, step);
    widths.place = MAX(widths.place, (int)place.length);
    int length = (int)strnlen(wording_step(step), WIDEST_TEXT + 1);
    if (length <= WIDEST_TEXT)
      widths.text = MAX(widths.text, length);
    text_free(&place);
  }
  return widths;
}

static void put_step(Printer *printer, const json_t *property, const json_t *step, Widths widths) {
  Text place = {0};
  write_line(&place, property, step);
  const char *source = field_text_or_empty(step, "source");
  source += strspn(source, " \t");
  if (!strcmp(source, wording_step(step)))
    source = "";
  text_printf(&printer->words, "%-*s  %-*s", widths.place, text_string(&place),
              *source ? widths.text : 0, wording_step(step));
  put_words(printer, NULL);
  if (*source) {
    text_printf(&printer->words, "  | %s", source);
    put_words(printer, DIM);
  }
  end_line(printer);
  text_free(&place);
}

static void put_trace(Printer *printer, const json_t *property) {
  size_t count = json_array_size(json_object_get(property, "trace"));
  Widths widths = measure_steps(property, count);
  uint32_t thread = UINT32_MAX;
  FIELD_EACH (step, property, "trace") {
    if (!is_shown(step_index, count)) {
      if (step_index == FIRST_STEPS)
        text_printf(printer->out, "  (%zu steps left out; --format json or html has them all)\n",
                    count - FIRST_STEPS - LAST_STEPS);
      thread = UINT32_MAX;
      continue;
    }
    if (field_number(step, "thread") != thread) {
      thread = field_number(step, "thread");
      text_add(printer->out, "  ");
      wording_thread(&printer->words, property, thread);
      put_words(printer, CYAN);
      end_line(printer);
    }
    text_printf(printer->out, "  %4zu. ", step_index + 1);
    put_step(printer, property, step, widths);
  }
}

static const char *style_of(const json_t *verdict_holder) {
  if (field_is(verdict_holder, "verdict", "violated"))
    return RED;
  return field_is(verdict_holder, "verdict", "proved") ? GREEN : YELLOW;
}

// Counts the finding, and tells whether it is among the first with its title.
static bool deserves_details(Printer *printer, const json_t *property) {
  if (!field_text(property, "object"))
    return !field_is(property, "verdict", "proved");
  uint64_t title = hash_bytes(text_string(&printer->words), printer->words.length);
  uint32_t before = map_get(&printer->shown, title), count = before == NO_ID ? 1 : before + 1;
  map_put(&printer->shown, title, count);
  return count <= DETAILED_FOR_OBJECT;
}

static void put_property(Printer *printer, const json_t *property) {
  put_label(printer, property, style_of(property), field_text_or_empty(property, "verdict"));
  wording_title(&printer->words, property);
  bool detailed = deserves_details(printer, property);
  for (size_t i = 0; !detailed && i < json_array_size(json_object_get(property, "parties")); i++) {
    const json_t *party = json_array_get(json_object_get(property, "parties"), i);
    text_add(&printer->words, i ? " and " : ": ");
    write_line(&printer->words, property, party);
    text_add(&printer->words, " (");
    wording_party(&printer->words, property, party);
    text_add(&printer->words, ")");
  }
  put_words(printer, NULL);
  end_line(printer);
  if (!detailed)
    return;
  if (!json_array_size(json_object_get(property, "parties")))
    put_source(printer, property);
  FIELD_EACH (party, property, "parties") {
    put_label(printer, party, CYAN, "note");
    wording_party(&printer->words, property, party);
    put_words(printer, NULL);
    end_line(printer);
    put_source(printer, party);
  }
  put_indented_lines(printer, field_text_or_empty(property, "reason"));
  if (field_is(property, "engine", "unbounded")) // it says how many threads it takes
    put_indented_lines(printer, field_text_or_empty(property, "message"));
  put_trace(printer, property);
}

static void put_invariants(Printer *printer, const json_t *report) {
  FIELD_EACH (invariant, report, "invariants") {
    put_label(printer, invariant, CYAN, "invariant");
    wording_invariant(&printer->words, invariant);
    put_words(printer, NULL);
    end_line(printer);
  }
}

static void put_note(Printer *printer, const char *label, const char *text) {
  put(printer, CYAN, label);
  put(printer, NULL, text);
  end_line(printer);
}

static void put_fences(Printer *printer, const json_t *report) {
  FIELD_EACH (fence, report, "fences") {
    put_label(printer, fence, CYAN, "fix");
    const char *kind = field_text_or_empty(fence, "kind");
    text_printf(&printer->words, "put a %s fence before this line: heddle_barrier_", kind);
    for (; *kind; kind++)
      text_append(&printer->words, *kind == '-' ? "_" : kind, 1);
    text_add(&printer->words, "() from <heddle.h>");
    put_words(printer, NULL);
    end_line(printer);
    put_source(printer, fence);
  }
  if (field_text(report, "fences_note"))
    put_note(printer, "fences: ", field_text(report, "fences_note"));
}

static void put_stats(Printer *printer, const json_t *report) {
  const char *name;
  const json_t *value;
  json_object_foreach(json_object_get(report, "stats"), name, value) {
    text_printf(&printer->words, "%-28s ", name);
    if (json_is_string(value))
      text_add(&printer->words, field_as_text(value));
    else
      text_printf(&printer->words, "%.*f", json_is_real(value) ? 3 : 0, json_number_value(value));
    put_words(printer, NULL);
    end_line(printer);
  }
}

void view_text(Text *out, const json_t *report, bool color) {
  static const char *const ORDER[] = {"proved", "violated", "unknown"};
  Printer printer = {.out = out, .color = color};
  put_invariants(&printer, report);
  for (size_t i = 0; i < COUNT_OF(ORDER); i++)
    FIELD_EACH (property, report, "properties")
      if (field_is(property, "verdict", ORDER[i]) && !field_text(property, "suppressed"))
        put_property(&printer, property);
  put_fences(&printer, report);
  FIELD_EACH (assumption, report, "assumptions")
    put_note(&printer, "assumption: ", field_as_text(assumption));
  if (json_object_get(report, "cache"))
    put_note(&printer, "cache: ", field_text_or_empty(json_object_get(report, "cache"), "summary"));
  if (json_object_get(json_object_get(report, "stats"), "peak_memory_bytes"))
    put_stats(&printer, report);
  bool all_known = !field_is(report, "verdict", "proved") && !field_number(report, "exit_status");
  text_add(&printer.words, all_known ? "nothing new" : field_text_or_empty(report, "verdict"));
  if (!field_is(report, "memory", "sc"))
    text_printf(&printer.words, " under %s", field_text_or_empty(report, "memory"));
  text_add(&printer.words, ": ");
  put_words(&printer, all_known ? BOLD : style_of(report));
  wording_summary(out, report);
  end_line(&printer);
  map_free(&printer.shown);
}
