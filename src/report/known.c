// Hashes what a finding says, without its line numbers, and matches it against what is known.
#include "report/known.h"

#include "base/file.h"
#include "base/sort.h"
#include "ir/names.h"
#include "report/document.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static const char MARKER[] = "heddle-ignore";

static void add_without_space(Text *key, const char *text) {
  for (; *text; text++)
    if (!isspace((unsigned char)*text))
      text_append(key, text, 1);
  text_add(key, "\n");
}

// Folders are left out, since they differ between checkouts.
static uint64_t hash_place(const json_t *place, const char *kind, const char *expression) {
  const char *file = field_text_or_empty(place, "file");
  Text key = {0};
  add_without_space(&key, kind);
  add_without_space(&key, file_base_name(file));
  add_without_space(&key, expression ? expression : field_text_or_empty(place, "source"));
  uint64_t hash = hash_bytes(key.bytes, key.length);
  text_free(&key);
  return hash;
}

typedef struct Print {
  uint64_t hash, position;
  size_t index;
} Print;

// Sums make the order of the parties irrelevant.
static Print print_of(const json_t *property, size_t index) {
  const char *kind = field_text_or_empty(property, "kind");
  Print print = {.index = index};
  FIELD_EACH (party, property, "parties") {
    print.hash += hash_place(party, kind, NULL);
    print.position += field_number(party, "line");
  }
  // A heap object is named after a line, which may move.
  const char *object = field_text(property, "object");
  if (print.hash && object && !strchr(object, '@'))
    print.hash += ir_name_object_key(object);
  if (!print.hash)
    print = (Print){hash_place(property, kind, field_text(property, "expression")),
                    field_number(property, "line"), index};
  return print;
}

static int compare_prints(const void *left, const void *right) {
  const Print *a = left, *b = right;
  if (a->position != b->position)
    return a->position < b->position ? -1 : 1;
  return SORT_ORDER(a->index, b->index);
}

void known_add_fingerprints(json_t *report) {
  VEC(Print) prints = {0};
  FIELD_EACH (property, report, "properties")
    VEC_PUSH(prints, print_of(property, property_index));
  VEC_SORT(prints, compare_prints);
  // Findings that read alike are numbered from the top of the file, so one more is a new one.
  Map seen = {0};
  VEC_EACH (print, prints) {
    uint32_t before = map_get(&seen, print->hash), number = before == NO_ID ? 1 : before + 1;
    map_put(&seen, print->hash, number);
    char text[32];
    snprintf(text, sizeof text, "%016" PRIx64 ":%u", print->hash, number);
    field_set_text(json_array_get(json_object_get(report, "properties"), print->index),
                   "fingerprint", text);
  }
  map_free(&seen);
  VEC_FREE(prints);
}

// Where the line's first comment starts, or NULL. String and character literals are skipped.
static const char *find_comment(const char *line) {
  for (char quote = 0; *line; line++) {
    if (quote && *line == '\\' && line[1])
      line++;
    else if (quote)
      quote = *line == quote ? 0 : quote;
    else if (*line == '"' || *line == '\'')
      quote = *line;
    else if (*line == '/' && (line[1] == '/' || line[1] == '*'))
      return line;
  }
  return NULL;
}

// Whether the comment has "heddle-ignore(race, fault)" with this kind among those named.
static bool names_kind(const char *comment, const char *kind) {
  const char *next = comment ? strstr(comment, MARKER) : NULL;
  if (!next || next[strlen(MARKER)] != '(')
    return false;
  for (next += strlen(MARKER) + 1; *next && *next != ')'; next += strspn(next, ", ")) {
    size_t length = strcspn(next, ", )");
    if (length == strlen(kind) && !strncmp(next, kind, length))
      return true;
    next += length;
  }
  return false;
}

bool known_by_comment(Sources *sources, const char *path, uint32_t line, const char *kind) {
  const char *text = sources_line(sources, path, line);
  const char *before = text ? sources_line(sources, path, line - 1) : NULL;
  if (text && names_kind(find_comment(text), kind))
    return true;
  return before && find_comment(before) == before + strspn(before, " \t") &&
         names_kind(before, kind);
}

static bool has_comment(Sources *sources, const json_t *report, const json_t *place,
                        const char *kind) {
  return known_by_comment(sources, document_path(report, field_text_or_empty(place, "file")),
                          field_number(place, "line"), kind);
}

static bool is_commented(Sources *sources, const json_t *report, const json_t *property) {
  const char *kind = field_text_or_empty(property, "kind");
  FIELD_EACH (party, property, "parties")
    if (has_comment(sources, report, party, kind))
      return true;
  return has_comment(sources, report, property, kind);
}

void known_suppress(json_t *report, const json_t *baseline) {
  json_t *earlier = json_object();
  FIELD_EACH (property, baseline, "properties")
    if (field_text(property, "fingerprint"))
      json_object_set(earlier, field_text(property, "fingerprint"), property);
  bool heeds_comments = !json_object_get(json_object_get(report, "options"), "svcomp");
  Sources sources = {0};
  FIELD_EACH (property, report, "properties") {
    const json_t *old = json_object_get(earlier, field_text_or_empty(property, "fingerprint"));
    if (field_is(property, "verdict", "proved"))
      continue;
    if (heeds_comments && is_commented(&sources, report, property))
      field_set_text(property, "suppressed", "comment");
    // A suspect that has been confirmed since is news.
    else if (field_is(old, "verdict", "violated") ||
             (field_is(old, "verdict", "unknown") && field_is(property, "verdict", "unknown")))
      field_set_text(property, "suppressed", "baseline");
  }
  sources_free(&sources);
  json_decref(earlier);
}
