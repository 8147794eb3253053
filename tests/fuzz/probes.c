// Rewrites the lines that are probes, first as stores and then as assertions.
#include "fuzz/probes.h"

#include "base/random.h"

#include <inttypes.h>
#include <string.h>

const char PROBES_DECLARATION[] = "long long sampled[8];\n";

typedef struct Probe {
  int indent;
  const char *expressions[PROBE_MOST_VALUES];
  unsigned count;
  VEC(const Sample *) samples; // the rarest first
} Probe;

// False if the line is no probe.
static bool read_probe(const char *line, Arena *arena, Probe *probe) {
  *probe = (Probe){.indent = (int)strspn(line, " ")};
  const char *at = line + probe->indent, *end = line + strcspn(line, "\n") - strlen(");");
  if (!text_starts_with(at, "probe("))
    return false;
  for (at += strlen("probe("); at < end; at += strlen("; ")) {
    size_t length = MIN(strcspn(at, ";"), (size_t)(end - at));
    probe->expressions[probe->count++] = arena_substring(arena, at, length);
    at += length;
  }
  return true;
}

// The last element gets the number of values, so that the sampler can tell when it has them all.
void probes_to_stores(Text *out, const char *source) {
  Arena arena = {0};
  for (const char *line = source; *line; line += strcspn(line, "\n") + 1) {
    Probe probe;
    if (!read_probe(line, &arena, &probe))
      text_append(out, line, strcspn(line, "\n"));
    for (unsigned i = 0; i < probe.count; i++)
      text_printf(out, "sampled[%u] = %s; ", i, probe.expressions[i]);
    if (probe.count)
      text_printf(out, "sampled[%u] = %u;", PROBE_MOST_VALUES, probe.count);
    text_add(out, "\n");
  }
  arena_free(&arena);
}

// Writes a number in the type of a variable.
static void add_number(Text *out, unsigned variable, int64_t number) {
  if (number >= 0 && number <= INT32_MAX)
    text_printf(out, "%" PRId64, number);
  else if (number < 0 && number > INT32_MIN)
    text_printf(out, "(typeof(v%u))%" PRId64, variable, number);
  else
    text_printf(out, "(typeof(v%u))%#" PRIx64, variable, (uint64_t)number);
}

static void add_test(Text *out, unsigned variable, const char *test, int64_t number) {
  text_printf(out, "v%u %s ", variable, test);
  add_number(out, variable, number);
}

static void add_equalities(Text *out, const Probe *probe, const int64_t *values) {
  for (unsigned i = 0; i < probe->count; i++) {
    text_add(out, i ? " && " : "(");
    add_test(out, i, "==", values[i]);
  }
  text_add(out, ")");
}

// A bound on one value or on the difference of two, which the extreme sample just meets or breaks.
static void add_bound(Text *out, const Probe *probe, Random *random) {
  unsigned first = random_below(random, probe->count), second = random_below(random, probe->count);
  VEC_EACH (sample, probe->samples)
    for (unsigned i = 0; i < probe->count; i++)
      if ((*sample)->values[i] > INT16_MAX || (*sample)->values[i] < INT16_MIN)
        second = first;
  bool upper = random_below(random, 2), strict = random_below(random, 3);
  int64_t bound = upper ? INT64_MIN : INT64_MAX;
  VEC_EACH (sample, probe->samples) {
    int64_t value = (*sample)->values[first] - (first == second ? 0 : (*sample)->values[second]);
    bound = upper ? MAX(bound, value) : MIN(bound, value);
  }
  const char *test = upper ? (strict ? "<" : "<=") : (strict ? ">" : ">=");
  if (first == second)
    add_test(out, first, test, bound);
  else
    text_printf(out, "v%u %s v%u + %" PRId64, first, test, second, bound);
}

static void add_claim(Text *out, const Probe *probe, Random *random) {
  enum { MOST_LISTED = 5 };
  uint32_t count = probe->samples.count, kind = random_below(random, 10);
  if (kind < 4) { // one of the rarest never happens
    text_add(out, "!");
    uint32_t rank = random_below(random, 1 + random_below(random, count));
    add_equalities(out, probe, probe->samples.items[rank]->values);
  } else if (kind < 5 && probe->count > 1) { // values that were seen apart do not come together
    int64_t values[PROBE_MOST_VALUES];
    for (unsigned i = 0; i < probe->count; i++)
      values[i] = probe->samples.items[random_below(random, count)]->values[i];
    text_add(out, "!");
    add_equalities(out, probe, values);
  } else if (kind < 7 && count <= MOST_LISTED) { // nothing else happens, or not even the rarest
    for (uint32_t first = count > 1 && random_below(random, 2), i = first; i < count; i++) {
      text_add(out, i > first ? " || " : "");
      add_equalities(out, probe, probe->samples.items[i]->values);
    }
  } else {
    add_bound(out, probe, random);
  }
}

// Mostly the thread stops after the assertion. A prover then cannot assume it further on, and the
// choice to make it does not multiply the states that follow. Under weak memory it first waits
// for its pending accesses, so that a search need not predict the assertion's branches.
static void add_assertions(Text *out, const Probe *probe, MemoryModel memory, Random *random) {
  enum { WIDE = 5, MOST_DENIED = 10 };
  bool aside = random_below(random, memory == MEMORY_SC ? 8 : 16);
  int inner = probe->indent + 2;
  text_printf(out, "%*s%s{\n", probe->indent, "", aside ? "if (heddle_any_bool()) " : "");
  for (unsigned i = 0; probe->samples.count && i < probe->count; i++)
    text_printf(out, "%*s__auto_type v%u = 0 + (%s);\n", inner, "", i, probe->expressions[i]);
  if (aside && memory != MEMORY_SC && random_below(random, 16))
    text_printf(out, "%*sheddle_atomic_begin();\n", inner, "");
  // Any one outcome may be the one that a prover misses, so a wide probe denies many.
  for (uint32_t i = 0; aside && probe->count >= WIDE && i < MIN(probe->samples.count, MOST_DENIED);
       i++) {
    text_printf(out, "%*sif (heddle_any_bool()) assert(!", inner, "");
    add_equalities(out, probe, probe->samples.items[i]->values);
    text_add(out, "); else\n");
  }
  for (unsigned left = aside && probe->samples.count ? 2 : 1; left--;) {
    text_printf(out, "%*s%sassert(", inner, "", left ? "if (heddle_any_bool()) " : "");
    if (probe->samples.count)
      add_claim(out, probe, random);
    else
      text_add(out, "0");
    text_add(out, left ? "); else\n" : ");\n");
  }
  if (aside)
    text_printf(out, "%*sabort();\n", inner, "");
  text_printf(out, "%*s}\n", probe->indent, "");
}

static int compare_rarity(const void *a, const void *b) {
  const Sample *x = *(const Sample *const *)a, *y = *(const Sample *const *)b;
  return x->count != y->count ? (x->count < y->count ? -1 : 1) : (x > y) - (x < y);
}

void probes_to_assertions(Text *out, const char *source, uint32_t first_line,
                          const Samples *samples, MemoryModel memory, uint64_t seed) {
  Arena arena = {0};
  Random random = {seed};
  uint32_t number = first_line;
  for (const char *line = source; *line; line += strcspn(line, "\n") + 1, number++) {
    Probe probe;
    if (!read_probe(line, &arena, &probe)) {
      text_append(out, line, strcspn(line, "\n") + 1);
      continue;
    }
    VEC_EACH (sample, *samples)
      if (sample->line == number)
        VEC_PUSH(probe.samples, sample);
    if (probe.samples.count)
      qsort(probe.samples.items, probe.samples.count, sizeof *probe.samples.items, compare_rarity);
    add_assertions(out, &probe, memory, &random);
    VEC_FREE(probe.samples);
  }
  arena_free(&arena);
}
