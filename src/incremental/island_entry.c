// An entry is a record (incremental/record.h) of the goals that were tried. One that is closed
// without a proof was violated.
#include "incremental/island_entry.h"

#include "incremental/keys.h"
#include "incremental/record.h"
#include "verify/goals.h"

static size_t index_of(const IslandEntry *entry, Check check, uint32_t assertion) {
  return (size_t)(results_goal(&entry->results, check, assertion) - entry->results.goals.items);
}

Outcome island_outcome(const IslandEntry *entry, Check check, uint32_t assertion) {
  const Goal *goal = results_goal(&entry->results, check, assertion);
  return !entry->tried[index_of(entry, check, assertion)] ? OUTCOME_UNTRIED
         : goal->proved                                   ? OUTCOME_PROVED
         : goal->open                                     ? OUTCOME_OPEN
                                                          : OUTCOME_VIOLATED;
}

bool *island_is_fresh(IslandEntry *entry, Check check, uint32_t assertion) {
  return &entry->fresh[index_of(entry, check, assertion)];
}

// The names that a possible race may show, which the digest of the code leaves out.
static Digest names_of(const IrProgram *program) {
  Digester names = {0};
  VEC_EACH (function, program->functions)
    digester_string(&names, function->name);
  VEC_EACH (object, program->objects)
    digester_string(&names, object->name);
  return digester_finish(&names);
}

// False if they cannot be shown in today's terms.
static bool restore_suspects(IslandEntry *entry, const Record *record) {
  bool fit = digest_equal(record->code, names_of(entry->island.program));
  VEC_EACH (finding, record->findings)
    for (uint32_t i = 0; i < finding->party_count; i++)
      fit &= finding->parties[i].loc.line != 0;
  for (uint32_t i = 0; fit && i < record->findings.count; i++)
    results_add(&entry->results, &record->findings.items[i]);
  return fit;
}

// Programs with one digest have the same executions, and the assertions that they cannot reach are
// all alike.
static void restore(IslandEntry *entry, Text *bytes) {
  Record own = record_read(bytes), *record = &own;
  Results *results = &entry->results;
  if (record->findings.count || record->assumptions.count) {
    Listing listing = listing_of(entry->island.program);
    record_relocate(record, &listing);
    listing_free(&listing);
  }
  VEC_EACH (text, record->assumptions)
    results_assume(results, *text);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(results, check); i++) {
      const RecordedGoal *recorded = record_goal(record, &entry->code, check, i);
      if (!recorded || (recorded->finding_count && !restore_suspects(entry, record)))
        continue;
      Goal *goal = results_goal(results, check, i);
      entry->tried[index_of(entry, check, i)] = true;
      goal->open = recorded->open;
      goal->proved = recorded->proved;
      goal->prover = recorded->prover;
      goal->suspects_complete = recorded->suspects_complete;
    }
  }
  record_free(record);
}

IslandEntry island_recall(Island island, Store *store, Digest context) {
  IslandEntry entry = {island, .code = code_digest(island.program)};
  entry.key = digest_combine(context, entry.code.digest, KEY_ISLAND);
  results_init(&entry.results, island.program, &(Settings){0});
  entry.tried = ALLOC(bool, entry.results.goals.count);
  entry.fresh = ALLOC(bool, entry.results.goals.count);
  Text bytes = {0};
  entry.is_new = !store_get(store, entry.key, &bytes);
  if (!entry.is_new)
    restore(&entry, &bytes);
  return entry;
}

static Text bytes_of(const IslandEntry *entry) {
  Record heading = {.code = names_of(entry->island.program)};
  if (entry->results.findings.count || entry->results.assumptions.count)
    heading.listing = listing_of(entry->island.program);
  Text bytes = {0};
  record_write(&bytes, &heading, &entry->results, entry->tried, &entry->code);
  record_free(&heading);
  return bytes;
}

void island_copy(IslandEntry *entry, const IslandEntry *same) {
  Text bytes = bytes_of(same);
  restore(entry, &bytes);
  memcpy(entry->fresh, entry->tried, entry->results.goals.count * sizeof *entry->fresh);
}

void island_keep(const IslandEntry *entry, Store *store) {
  Text bytes = bytes_of(entry);
  store_put(store, entry->key, &bytes);
}

void island_entry_free(IslandEntry *entry) {
  results_free(&entry->results);
  code_digest_free(&entry->code);
  island_free(&entry->island);
  free(entry->tried);
  free(entry->fresh);
}

void island_begin(IslandEntry *entry, const Results *analysis) {
  for (uint32_t i = 0; i < analysis->goals.count; i++)
    entry->results.goals.items[i].open |= entry->fresh[i] = analysis->goals.items[i].open;
}

// An island numbers its threads by itself, so "thread 2 (worker)" loses the number.
static const char *without_number(const char *thread, Arena *arena) {
  const char *function = thread ? strchr(thread, '(') : NULL;
  return function ? arena_printf(arena, "a thread %s", function) : thread;
}

void island_take_suspects(IslandEntry *entry, const Results *analysis) {
  const Goal *goal = results_goal(analysis, CHECK_RACE, 0);
  if (!goal->suspects_complete)
    return;
  Arena arena = {0};
  VEC_EACH (id, goal->findings) {
    Finding suspect = analysis->findings.items[*id];
    Party *parties = arena_copy(&arena, suspect.parties, suspect.party_count, sizeof *parties);
    for (uint32_t i = 0; i < suspect.party_count; i++)
      parties[i].thread = without_number(parties[i].thread, &arena);
    suspect.parties = parties;
    if (suspect.party_count)
      results_add(&entry->results, &suspect);
  }
  results_goal(&entry->results, CHECK_RACE, 0)->suspects_complete = true;
  arena_free(&arena);
}

void island_take_outcomes(IslandEntry *entry, const Results *analysis, bool finished) {
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(analysis, check); i++) {
      // A proof beside a violation only says that there are no others.
      Verdict verdict = results_verdict(analysis, check, i);
      Goal *goal = results_goal(&entry->results, check, i);
      if (verdict == VERDICT_PROVED)
        results_prove(&entry->results, results_goal(analysis, check, i)->prover, check, i);
      if (verdict == VERDICT_VIOLATED && check == CHECK_FAULT)
        goal->open = false;
      size_t index = index_of(entry, check, i);
      entry->tried[index] |= verdict == VERDICT_PROVED || (finished && entry->fresh[index]);
    }
  }
  VEC_EACH (text, analysis->assumptions)
    results_assume(&entry->results, *text);
}
