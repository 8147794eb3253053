// Random sequences of edits: a cached run never contradicts a run from scratch, and never loses one
// of its proofs.
//
//   test_edits [FIRST-SEED COUNT]
//
// Programs are compiled in batches, through the cache. Each is then verified in a process of its
// own, which cuts the batch down to that program.
#include "frontend/tidy/tidy.h"
#include "incremental/cache.h"
#include "modular/modular.h"
#include "support/edit.h"
#include "support/generate.h"
#include "support/test.h"
#include "verify/goals.h"

#include <ctype.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BATCH = 30, VERSIONS = 3, SEARCHING_SHARE = 12 };

#ifdef __SANITIZE_ADDRESS__
enum { USUAL_COUNT = 3 }; // each worker ends with a search for leaks
#else
enum { USUAL_COUNT = BATCH };
#endif

// The search ends by itself on small shapes, and is given more time only for a busy machine.
static const double SEARCH_SECONDS = 0.2, SMALL_SEARCH_SECONDS = 3;

// In memory that the processes share.
typedef struct Tally {
  uint64_t runs, proofs, contradictions, lost, out_of_time, gained;
  uint64_t reused_proofs, reused_code_proofs, reused_counterexamples, reused_ranges, reused_files;
  uint64_t search_proofs, with_islands, with_observers;
} Tally;

typedef struct Campaign {
  uint64_t first, count;
  const char *folder, *source, *header; // the folder is the cache too
  Tally *tally;
  Arena arena;
} Campaign;

typedef struct Subject {
  Editable text;
  uint64_t seed;
  EditShape shape;
  Settings settings;
  uint32_t first_line, last_line; // in the batch's source
} Subject;

static EditShape shape_for(uint64_t seed) {
  static const EditShape SHAPES[] = {EDIT_GENERATED, EDIT_WITH_PIPELINE, EDIT_GROUPS,
                                     EDIT_GENERATED, EDIT_WITH_PIPELINE, EDIT_GROUPS,
                                     EDIT_PIPELINE};
  return SHAPES[seed % COUNT_OF(SHAPES)];
}

static Settings settings_for(const Campaign *campaign, uint64_t seed) {
  Settings settings = settings_default();
  uint64_t draw = hash_word(seed);
  settings.cache = campaign->folder;
  settings.cache_size = 8;
  settings.jobs = 1;
  settings.partitions = 16; // a few programs would take seconds with more
  settings.memory = (MemoryModel)(draw % 4);
  settings.interference = draw / 4 % 3 ? INTERFERENCE_FEASIBLE : INTERFERENCE_JOINED;
  settings.engine = ENGINE_MODULAR;
  settings.checks[CHECK_FAULT] = false;
  EditShape shape = shape_for(seed);
  if (draw / 12 % (shape == EDIT_GROUPS ? 2 : SEARCHING_SHARE) == 0) {
    settings.engine = draw >> 62 ? ENGINE_EXPLORE : ENGINE_AUTO;
    settings.checks[CHECK_FAULT] = shape == EDIT_GROUPS;
  }
  // With its domain named the search takes no islands, so its proofs are kept by their cones.
  if (settings.engine == ENGINE_EXPLORE && draw >> 63)
    settings.domain = DOMAIN_VALUE;
  if (shape == EDIT_PIPELINE)
    settings.checks[CHECK_RACE] = settings.checks[CHECK_DEADLOCK] = false;
  return settings;
}

// True if it ended within its time.
static bool verify(const Subject *subject, const IrProgram *program, const Settings *settings,
                   Cache *cache, Results *results) {
  results_init(results, program, settings);
  for (uint32_t i = 0; i < program->assertions.count; i++) {
    uint32_t line = program->assertions.items[i].loc.line;
    results_goal(results, CHECK_ASSERT, i)->open &=
        line >= subject->first_line && line <= subject->last_line;
  }
  double seconds = settings->engine == ENGINE_MODULAR ? 60
                   : subject->shape >= EDIT_PIPELINE  ? SMALL_SEARCH_SECONDS
                                                      : SEARCH_SECONDS;
  Budget budget = budget_part(&(Budget){0}, seconds);
  Job job = {program, settings, &budget, results};
  VerifyPolicy policy = {.keep_going = true};
  if (cache)
    cache_verify(cache, &(CacheRequest){{subject->seed, 0}, .timeout = seconds}, &job, &policy);
  else if (settings->engine == ENGINE_MODULAR)
    modular_run(&job); // spares a process
  else
    verify_run(&job, &policy);
  return !budget_spent(&budget);
}

static void complain(const Subject *subject, const Results *results, Check check, uint32_t i,
                     const char *what) {
  const Settings *settings = &subject->settings;
  uint32_t line = check == CHECK_ASSERT ? results->program->assertions.items[i].loc.line : 0;
  Text text = {0};
  uint32_t header_lines = edit_write(&text, &subject->text.header);
  edit_write(&text, &subject->text.source);
  printf("seed %" PRIu64 ", --engine %s --memory %s --interference %s: %s %s at line %u of\n%s\n",
         subject->seed, goals_engine_name(settings->engine), goals_memory_name(settings->memory),
         settings->interference == INTERFERENCE_JOINED ? "joined" : "feasible", what,
         goals_check_name(check), line ? line - subject->first_line + header_lines + 1 : 0,
         text.bytes);
  text_free(&text);
}

// Returns whether the cached run has a proof that the other has no verdict on.
static bool compare(Tally *tally, const Subject *subject, const Results *cached,
                    const Results *other, bool in_time) {
  bool unconfirmed = false;
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(cached, check); i++) {
      Verdict got = results_verdict(cached, check, i), expected = results_verdict(other, check, i);
      unconfirmed |= got == VERDICT_PROVED && expected == VERDICT_UNKNOWN;
      if (got == expected || expected == VERDICT_UNKNOWN)
        continue;
      if (got != VERDICT_UNKNOWN) {
        tally->contradictions++;
        complain(subject, cached, check, i, "the cache contradicts the");
      } else if (expected == VERDICT_PROVED && in_time) {
        tally->lost++;
        complain(subject, cached, check, i, "the cache loses the proof of the");
      }
    }
  }
  return unconfirmed;
}

static void check_version(Tally *tally, const Subject *subject, IrProgram *program) {
  Text entry = {0};
  text_printf(&entry, "%smain", subject->text.prefix);
  for (program->entry = 0; strcmp(program->functions.items[program->entry].name, entry.bytes) != 0;)
    program->entry++;
  VEC_EACH (function, program->functions)
    if (*function->name == 'p' && isdigit((unsigned char)function->name[1]) &&
        !text_starts_with(function->name, subject->text.prefix)) {
      ir_function_free(function);
      *function = (IrFunction){.name = function->name};
    }
  tidy_program(program);
  Settings settings = subject->settings;
  Cache *cache = cache_new(&settings);
  Results cached, scratch, searched;
  bool in_time = verify(subject, program, &settings, cache, &cached);
  // An unknown that was kept may be one that ran out of time.
  in_time &= settings.engine == ENGINE_MODULAR || !cache->reuse.unknowns;
  verify(subject, program, &settings, NULL, &scratch);
  if (compare(tally, subject, &cached, &scratch, in_time)) {
    tally->gained++;
    settings.engine = ENGINE_EXPLORE;
    verify(subject, program, &settings, NULL, &searched);
    compare(tally, subject, &cached, &searched, false);
  }
  tally->runs++;
  tally->out_of_time += !in_time;
  VEC_EACH (goal, scratch.goals)
    tally->proofs += goal->proved;
  tally->reused_proofs += cache->reuse.proofs;
  tally->reused_code_proofs += cache->reuse.code_proofs;
  for (uint32_t i = 0; i < cached.goals.count; i++)
    tally->search_proofs += cache->reuse.goals[i] && cached.goals.items[i].proved &&
                            cached.goals.items[i].prover == ENGINE_EXPLORE;
  tally->with_islands += cache->reuse.islands && !cache->reuse.observed;
  tally->with_observers += cache->reuse.observed;
  tally->reused_counterexamples += cache->reuse.counterexamples;
  tally->reused_ranges += cache->reuse.ranges;
  fflush(stdout);
  _exit(cache->store.warning.length != 0);
}

static void write_file(const char *path, Text *text) {
  FILE *file = fopen(path, "we");
  assert_non_null(file);
  fputs(text_string(text), file);
  assert_int_equal(fclose(file), 0);
  text_free(text);
}

static IrProgram *compile(const Campaign *campaign, Subject *subjects, uint32_t count) {
  Text header = {0}, source = {0};
  text_add(&header, GENERATE_PRELUDE);
  text_add(&source, "#include \"batch.h\"\n");
  for (uint32_t i = 0, lines = 1; i < count; i++) {
    edit_write(&header, &subjects[i].text.header);
    subjects[i].first_line = lines + 1;
    subjects[i].last_line = lines += edit_write(&source, &subjects[i].text.source);
  }
  text_add(&source, "int main(void) {\n");
  for (uint32_t i = 0; i < count; i++)
    text_printf(&source, "%smain();\n", subjects[i].text.prefix);
  text_add(&source, "}\n");
  write_file(campaign->header, &header);
  write_file(campaign->source, &source);
  Cache *cache = cache_new(&subjects->settings);
  Error error = {0};
  IrProgram *batch = frontend_load_c(
      &(FrontendInput){.files = &campaign->source, .file_count = 1, .memo = &cache->memo},
      &subjects->settings, &(Budget){0}, &error);
  if (!batch)
    fail_msg("%s", text_string(&error.message));
  campaign->tally->reused_files += cache->memo.reused;
  cache_free(cache);
  malloc_trim(0); // makes forks cheaper
  return batch;
}

static void check_batch(const Campaign *campaign, uint64_t first, uint32_t count) {
  Subject subjects[BATCH];
  for (uint32_t i = 0; i < count; i++) {
    char prefix[16];
    snprintf(prefix, sizeof prefix, "p%u_", i);
    Settings settings = settings_for(campaign, first + i);
    subjects[i] = (Subject){.seed = first + i, .shape = shape_for(first + i), .settings = settings};
    edit_init(&subjects[i].text, first + i, prefix, settings.memory != MEMORY_SC,
              subjects[i].shape);
  }
  for (uint32_t version = 0; version < VERSIONS; version++) {
    for (uint32_t i = 0; version && i < count + (count / 3); i++) // some get two edits
      edit_at_random(&subjects[i % count].text, version == 2 && first / BATCH % 4 == 0);
    IrProgram *batch = compile(campaign, subjects, count);
    for (uint32_t i = 0; i < count; i++) {
      fflush(stdout);
      pid_t child = fork();
      if (!child)
        check_version(campaign->tally, &subjects[i], batch);
      int status = -1;
      waitpid(child, &status, 0);
      if (status)
        fail_msg("seed %" PRIu64 " ended with status %#x", first + i, (unsigned)status);
    }
    ir_program_free(batch);
  }
  for (uint32_t i = 0; i < count; i++)
    edit_free(&subjects[i].text);
}

static void cached_runs_agree_with_runs_from_scratch(void **state) {
  Campaign *campaign = *state;
  const char *temporary = getenv("TMPDIR");
  campaign->folder = mkdtemp(
      arena_printf(&campaign->arena, "%s/heddle-edits-XXXXXX", temporary ? temporary : "/tmp"));
  assert_non_null(campaign->folder);
  campaign->source = arena_printf(&campaign->arena, "%s/batch.c", campaign->folder);
  campaign->header = arena_printf(&campaign->arena, "%s/batch.h", campaign->folder);
  Tally *tally = campaign->tally =
      mmap(NULL, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  for (uint64_t done = 0; done < campaign->count; done += BATCH)
    check_batch(campaign, campaign->first + done, (uint32_t)MIN(BATCH, campaign->count - done));
  unlink(campaign->source);
  unlink(campaign->header);
  unlink(arena_printf(&campaign->arena, "%s/" STORE_FILE, campaign->folder));
  rmdir(campaign->folder);
  arena_free(&campaign->arena);
  printf("%" PRIu64 " sequences, %" PRIu64 " versions (%" PRIu64 " out of time), %" PRIu64
         " proofs from scratch: %" PRIu64 " lost, %" PRIu64 " contradictions; %" PRIu64
         " versions with more proofs\nreused: %" PRIu64 " proofs (%" PRIu64 " by search, %" PRIu64
         " by their cone of code), %" PRIu64 " counterexamples, %" PRIu64 " ranges\n%" PRIu64
         " versions fell into islands, and %" PRIu64 " had observers\n",
         campaign->count, tally->runs, tally->out_of_time, tally->proofs, tally->lost,
         tally->contradictions, tally->gained, tally->reused_proofs, tally->search_proofs,
         tally->reused_code_proofs, tally->reused_counterexamples, tally->reused_ranges,
         tally->with_islands, tally->with_observers);
  assert_int_equal(tally->contradictions, 0);
  assert_int_equal(tally->lost, 0);
  assert_int_equal(tally->reused_files, 0); // every version has an edit, some only in the header
  assert_true(tally->reused_proofs > campaign->count);
  assert_true(tally->with_islands > 0);
}

int main(int count, char **words) {
  Campaign campaign = {.first = count == 3 ? strtoull(words[1], NULL, 10) : 0,
                       .count = count == 3 ? strtoull(words[2], NULL, 10) : USUAL_COUNT};
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_prestate(cached_runs_agree_with_runs_from_scratch, &campaign)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
