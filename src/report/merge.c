// Checks that shards belong together, and concatenates them.
#include "report/merge.h"

#include "base/map.h"
#include "base/sort.h"
#include "report/document.h"

#include <string.h>

static bool same_field(const json_t *a, const json_t *b, const char *name) {
  const json_t *x = json_object_get(a, name), *y = json_object_get(b, name);
  return x == y || json_equal(x, y);
}

// Returns NULL, or what the two differ in.
static const char *difference(const json_t *merged, const json_t *part) {
  const json_t *ours = json_object_get(merged, "shard"), *theirs = json_object_get(part, "shard");
  if (!same_field(ours, theirs, "count"))
    return "number of shards";
  // A shard whose time ran out in the front end does not know its program.
  if (field_text(ours, "program") && field_text(theirs, "program") &&
      !same_field(ours, theirs, "program"))
    return "program";
  if (!same_field(ours, theirs, "checks"))
    return "list of checks";
  if (!same_field(merged, part, "memory") || !same_field(merged, part, "options"))
    return "memory model or options";
  return NULL;
}

static void add_stats(json_t *total, json_t *part) {
  const char *name;
  json_t *value;
  json_object_foreach(part, name, value) {
    const json_t *old = json_object_get(total, name);
    double a = json_number_value(old), b = json_number_value(value);
    double sum = text_starts_with(name, "peak_") ? MAX(a, b) : a + b;
    if (json_is_real(value))
      json_object_set_new(total, name, json_real(sum));
    else if (json_is_integer(value) && sum >= 0 && sum < (double)INT64_MAX)
      field_set_number(total, name, (uint64_t)sum);
    else if (!old)
      json_object_set(total, name, value);
  }
}

static void add_part(json_t *merged, json_t *part) {
  static const char *const TEXTS[] = {"assumptions", "warnings"};
  static const char *const GROUPS[] = {"checks", "paths"};
  json_array_extend(json_object_get(merged, "properties"), json_object_get(part, "properties"));
  for (size_t i = 0; i < COUNT_OF(TEXTS); i++)
    FIELD_EACH (text, part, TEXTS[i])
      field_add_text(merged, TEXTS[i], field_as_text(text));
  for (size_t i = 0; i < COUNT_OF(GROUPS); i++)
    if (json_object_update_missing(json_object_get(merged, GROUPS[i]),
                                   json_object_get(part, GROUPS[i])) &&
        json_object_get(part, GROUPS[i]))
      json_object_set(merged, GROUPS[i], json_object_get(part, GROUPS[i]));
  // Every shard analyses the whole program, so the invariants of any one will do.
  if (!json_object_get(merged, "invariants") && json_object_get(part, "invariants"))
    json_object_set(merged, "invariants", json_object_get(part, "invariants"));
  add_stats(json_object_get(merged, "stats"), json_object_get(part, "stats"));
  json_object_update_missing(json_object_get(merged, "shard"), json_object_get(part, "shard"));
}

typedef struct Entry {
  json_t *property;
  size_t index;
} Entry;

static int compare_entries(const void *left, const void *right) {
  const Entry *a = left, *b = right;
  int order =
      strcmp(field_text_or_empty(a->property, "kind"), field_text_or_empty(b->property, "kind"));
  if (!order)
    order =
        strcmp(field_text_or_empty(a->property, "file"), field_text_or_empty(b->property, "file"));
  uint64_t x = map_pair(field_number(a->property, "line"), (uint32_t)a->index);
  uint64_t y = map_pair(field_number(b->property, "line"), (uint32_t)b->index);
  return order ? order : SORT_ORDER(x, y);
}

static void sort_properties(json_t *report) {
  VEC(Entry) entries = {0};
  FIELD_EACH (property, report, "properties")
    VEC_PUSH(entries, (Entry){property, property_index});
  VEC_SORT(entries, compare_entries);
  json_t *sorted = json_array();
  VEC_EACH (entry, entries)
    json_array_append(sorted, entry->property);
  json_object_set_new(report, "properties", sorted);
  VEC_FREE(entries);
}

// Takes the report at `paths[which]` into `*merged`. `seen` maps shards to their paths.
static bool merge_one(json_t **merged, Map *seen, const char *const *paths, uint32_t which,
                      Error *error) {
  const char *path = paths[which];
  json_t *part = document_read(path, error);
  if (!part)
    return false;
  const json_t *shard = json_object_get(part, "shard");
  uint32_t index = field_number(shard, "index");
  const char *differs = *merged ? difference(*merged, part) : NULL;
  if (!index || index > field_number(shard, "count"))
    error_at(error, path, 0, 0, "this report was not made with --shard");
  else if (differs)
    error_at(error, path, 0, 0, "this report has another %s than %s", differs, paths[0]);
  else if (map_get(seen, index) != NO_ID)
    error_at(error, path, 0, 0, "shard %u is in %s too", index, paths[map_get(seen, index)]);
  else if (*merged)
    add_part(*merged, part);
  else
    *merged = json_incref(part);
  map_put(seen, index, which);
  json_decref(part);
  return !error_is_set(error);
}

json_t *merge_reports(const char *const *paths, uint32_t count, Error *error) {
  json_t *merged = NULL;
  Map seen = {0};
  bool valid = count || error_at(error, NULL, 0, 0, "--merge needs the JSON reports of the shards");
  for (uint32_t i = 0; valid && i < count; i++)
    valid = merge_one(&merged, &seen, paths, i, error);
  uint32_t shards = field_number(json_object_get(merged, "shard"), "count");
  for (uint32_t index = 1; valid && index <= shards; index++)
    if (map_get(&seen, index) == NO_ID)
      valid = error_at(error, NULL, 0, 0, "the report of shard %u/%u is missing", index, shards);
  map_free(&seen);
  if (!valid) {
    json_decref(merged);
    return NULL;
  }
  json_object_del(merged, "shard");
  json_object_del(merged, "cache"); // it speaks of one shard only
  sort_properties(merged);
  return merged;
}
