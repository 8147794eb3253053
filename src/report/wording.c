// Puts properties, parties and totals into words.
#include "report/wording.h"

#include "verify/goals.h"

#include <string.h>

static const char *noun_of(const char *kind) { return strcmp(kind, "race") ? kind : "data race"; }

static bool is_about_whole_program(const json_t *property) {
  return !field_is(property, "verdict", "violated") && !field_number(property, "line") &&
         !json_array_size(json_object_get(property, "parties"));
}

void wording_title(Text *out, const json_t *property) {
  const char *kind = field_text_or_empty(property, "kind");
  const char *expression = field_text(property, "expression");
  const char *object = field_text(property, "object"), *message = field_text(property, "message");
  if (!strcmp(kind, "assert") && is_about_whole_program(property) && !expression) {
    text_add(out, "the assertions");
  } else if (!strcmp(kind, "assert") || !strcmp(kind, "property")) {
    text_add(out, strcmp(kind, "assert") ? kind : "assertion");
    if (expression)
      text_printf(out, " '%s'", expression);
  } else if (is_about_whole_program(property)) {
    bool proved = field_is(property, "verdict", "proved");
    text_printf(out, proved ? "no %s" : "freedom from %ss", noun_of(kind));
  } else if (!strcmp(kind, "fault") && message) {
    text_add(out, message);
  } else {
    text_printf(out, "%s%s", field_is(property, "verdict", "violated") ? "" : "possible ",
                noun_of(kind));
    if (object)
      text_printf(out, " on %s", object);
  }
}

void wording_party(Text *out, const json_t *property, const json_t *party) {
  const char *thread = field_text(party, "thread"), *action = field_text(party, "action");
  const char *locks = field_text_or_empty(party, "locks");
  bool is_race = field_is(property, "kind", "race");
  thread = thread ? thread : "a thread";
  if (is_race)
    text_printf(out, "%s by %s", action ? action : "access", thread);
  else
    text_printf(out, "%s %s", thread, action ? action : "is here");
  if (*locks)
    text_printf(out, is_race ? ", holding %s" : "; it holds %s", locks);
  else if (is_race)
    text_add(out, ", holding no lock");
}

void wording_thread(Text *out, const json_t *property, uint32_t thread) {
  const char *function =
      field_as_text(json_array_get(json_object_get(property, "threads"), thread));
  if (!thread && *function)
    text_add(out, function);
  else if (*function)
    text_printf(out, "thread %u (%s)", thread, function);
  else
    text_printf(out, "thread %u", thread);
}

const char *wording_step(const json_t *step) {
  const char *text = field_text(step, "text");
  return text ? text : field_text_or_empty(step, "event");
}

void wording_invariant(Text *out, const json_t *invariant) {
  enum { MOST_NAMED = 3 };
  size_t count = json_array_size(json_object_get(invariant, "threads"));
  FIELD_EACH (thread, invariant, "threads")
    if (thread_index < MOST_NAMED)
      text_printf(out, "%s%s", thread_index ? ", " : "in ", field_as_text(thread));
  if (count > MOST_NAMED)
    text_printf(out, " and %zu more", count - MOST_NAMED);
  text_printf(out, "%s%s", count ? ": " : "", field_text_or_empty(invariant, "text"));
}

typedef struct Tally {
  size_t proved, violated, unknown, suspects, accepted;
} Tally;

static Tally tally(const json_t *report, const char *kind) {
  Tally sum = {0};
  FIELD_EACH (property, report, "properties") {
    if (!field_is(property, "kind", kind))
      continue;
    if (field_text(property, "suppressed"))
      sum.accepted++;
    else if (field_is(property, "verdict", "proved"))
      sum.proved++;
    else if (field_is(property, "verdict", "violated"))
      sum.violated++;
    else if (is_about_whole_program(property))
      sum.unknown++;
    else
      sum.suspects++;
  }
  return sum;
}

static void add_part(Text *parts, const char *format, ...) PRINTF_LIKE(2, 3);
static void add_part(Text *parts, const char *format, ...) {
  if (parts->length)
    text_add(parts, ", ");
  va_list args;
  va_start(args, format);
  text_vprintf(parts, format, args);
  va_end(args);
}

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static void summarise_assertions(Text *parts, Tally sum) {
  if (sum.violated)
    add_part(parts, "%zu assertion%s violated", sum.violated, plural(sum.violated));
  if (sum.suspects)
    add_part(parts, "%zu assertion%s unknown", sum.suspects, plural(sum.suspects));
  if (sum.proved)
    add_part(parts, "%zu assertion%s proved", sum.proved, plural(sum.proved));
  if (sum.unknown)
    add_part(parts, "assertions unknown");
}

static void summarise_check(Text *parts, const char *noun, Tally sum, bool proved) {
  if (sum.violated)
    add_part(parts, "%zu %s%s", sum.violated, noun, plural(sum.violated));
  if (sum.suspects)
    add_part(parts, "%zu possible %s%s", sum.suspects, noun, plural(sum.suspects));
  else if (sum.unknown)
    add_part(parts, "%ss unknown", noun);
  if (proved)
    add_part(parts, "no %s", noun);
}

void wording_summary(Text *out, const json_t *report) {
  const json_t *checks = json_object_get(report, "checks");
  Text parts = {0};
  size_t accepted = 0;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    const char *kind = goals_check_name(check);
    Tally sum = tally(report, kind);
    accepted += sum.accepted;
    if (check != CHECK_ASSERT)
      summarise_check(&parts, noun_of(kind), sum, field_is(checks, kind, "proved"));
    else if (field_text(checks, "assert") && field_is(report, "verdict", "proved") && !sum.proved)
      add_part(&parts, "no assertions");
    else
      summarise_assertions(&parts, sum);
  }
  if (tally(report, "property").unknown)
    add_part(&parts, "a property is not supported");
  if (accepted)
    add_part(&parts, "%zu finding%s suppressed", accepted, plural(accepted));
  const json_t *shard = json_object_get(report, "shard");
  if (shard)
    text_printf(out, "in shard %u/%u, ", field_number(shard, "index"),
                field_number(shard, "count"));
  text_add(out, parts.length ? text_string(&parts) : "nothing found");
  text_free(&parts);
}
