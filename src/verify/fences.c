// Starts from a full fence before every line, and takes away all that the proof can do without.
//
// More fences only remove executions, so the sets of fences that repair a program are closed
// upwards. A least one is found by halving (Junker, "QuickXplain: Preferred Explanations and
// Relaxations for Over-Constrained Problems"), with a number of runs that is logarithmic in the
// number of lines. Then each fence that is left loses the barriers that it does not need.
#include "verify/fences.h"

#include "base/file.h"
#include "frontend/sites.h"
#include "order/model.h"

static const char *const KIND_NAMES[] = {"load-load", "load-store", "store-load", "store-store"};

typedef struct Search {
  const Job *job;
  VerifyPolicy policy;
  Arena *arena;
  bool *wanted;       // by goal: proved under sc, so the fences must keep it
  IrProgram *program; // with a mark at each site
  SiteVec sites;
  uint8_t *barriers; // by site: the fences under test
  uint8_t strongest; // all the barriers that matter in the model
  bool undecided;    // some run ended with neither a proof nor a violation
} Search;

static Verdict goal_verdict(const Results *results, uint32_t goal) {
  uint32_t others = CHECK_COUNT - 1;
  return goal < others ? results_verdict(results, (Check)(goal + 1), 0)
                       : results_verdict(results, CHECK_ASSERT, goal - others);
}

static bool is_fault(const Results *results, uint32_t goal) {
  return &results->goals.items[goal] == results_goal(results, CHECK_FAULT, 0);
}

// Returns NULL, or why fences are of no use.
static const char *choose_goals(Search *search) {
  const Job *job = search->job;
  uint32_t count = job->results->goals.count;
  bool violated = false, repairable = false, hopeless = false;
  for (uint32_t i = 0; i < count; i++)
    violated |= goal_verdict(job->results, i) == VERDICT_VIOLATED;
  if (!violated)
    return "nothing was found to fail under this model, so there is nothing to repair";
  Settings settings = *job->settings;
  settings.memory = MEMORY_SC;
  Budget budget = budget_part(job->budget, budget_seconds_left(job->budget) / 3);
  Results sc;
  results_init(&sc, job->program, &settings);
  verify_run(&(Job){job->program, &settings, &budget, &sc}, &search->policy);
  search->wanted = ARENA_NEW(search->arena, bool, count);
  for (uint32_t i = 0; i < count; i++) {
    bool fails = goal_verdict(job->results, i) == VERDICT_VIOLATED;
    // Faults are assumed absent unless one was found.
    search->wanted[i] = goal_verdict(&sc, i) == VERDICT_PROVED && (fails || !is_fault(&sc, i));
    repairable |= fails && search->wanted[i];
    hopeless |= fails && goal_verdict(&sc, i) == VERDICT_UNKNOWN;
  }
  results_free(&sc);
  if (repairable)
    return NULL;
  return hopeless ? "what fails could not be proved under sc either; try a larger --timeout"
                  : "what fails does so under sc too, so no fence can repair it";
}

// Compiles the program again with its sites marked. Returns NULL, or why that failed.
static const char *load_marked(Search *search, const FrontendInput *files) {
  const IrProgram *original = search->job->program;
  FrontendOverride *overrides = ARENA_NEW(search->arena, FrontendOverride, original->files.count);
  FrontendInput input = *files;
  input.overrides = overrides;
  for (uint32_t file = 0; file < original->files.count; file++) {
    const char *path = original->files.items[file].path;
    Text source = {0}, marked = {0};
    Error unreadable = {0};
    if (!text_starts_with(path, "/usr/") || !file) {
      if (file_read_text(path, &source, &unreadable))
        sites_mark(text_string(&source), file, &search->sites, &marked);
      if (marked.length)
        overrides[input.override_count++] =
            (FrontendOverride){path, text_finish(&marked, search->arena)};
    }
    text_free(&source);
    error_free(&unreadable);
  }
  Error error = {0};
  search->program = frontend_load_c(&input, search->job->settings, search->job->budget, &error);
  bool failed = error_is_set(&error);
  error_free(&error);
  if (!search->program && !failed)
    return budget_reason(search->job->budget->state);
  if (failed || search->program->assertions.count != original->assertions.count)
    return "the source does not compile with statements put between its lines";
  return NULL;
}

// Gives the marks their barriers, and tells which sites the program has.
static void place_fences(const Search *search, bool *present) {
  VEC_EACH (function, search->program->functions) {
    VEC_EACH (block, function->blocks) {
      VEC_EACH (inst, block->insts) {
        if (inst->op != IR_FENCE || !inst->id || inst->id > search->sites.count)
          continue;
        inst->sub = search->barriers[inst->id - 1];
        if (present)
          present[inst->id - 1] = true;
      }
    }
  }
}

static bool is_repaired(Search *search) {
  const Job *job = search->job;
  place_fences(search, NULL);
  Budget budget = budget_part(job->budget, budget_seconds_left(job->budget) / 4);
  Results results;
  results_init(&results, search->program, job->settings);
  for (uint32_t i = 0; i < results.goals.count; i++)
    results.goals.items[i].open = search->wanted[i];
  VerifyPolicy hasty = search->policy;
  hasty.first_violation = true;
  if (!budget_spent(job->budget))
    verify_run(&(Job){search->program, job->settings, &budget, &results}, &hasty);
  bool proved = true, violated = false;
  for (uint32_t i = 0; i < results.goals.count; i++) {
    proved &= !search->wanted[i] || goal_verdict(&results, i) == VERDICT_PROVED;
    violated |= search->wanted[i] && goal_verdict(&results, i) == VERDICT_VIOLATED;
  }
  results_free(&results);
  search->undecided |= !proved && !violated;
  return proved;
}

static void set_sites(Search *search, const uint32_t *sites, uint32_t count, uint8_t barriers) {
  for (uint32_t i = 0; i < count; i++)
    search->barriers[sites[i]] = barriers;
}

// Removes all it can of these fences, the earlier ones first. The fences that are in place repair
// the program before and after.
static void remove_fences(Search *search, const uint32_t *sites, uint32_t count) {
  set_sites(search, sites, count, 0);
  if (is_repaired(search))
    return;
  set_sites(search, sites, count, search->strongest);
  if (count > 1) {
    remove_fences(search, sites, count / 2);
    remove_fences(search, sites + count / 2, count - count / 2);
  }
}

// Draining the stores before a load costs most, so that barrier is the first to go.
static void weaken_fence(Search *search, uint32_t site) {
  static const IrBarrier ORDER[] = {IR_STORE_LOAD, IR_STORE_STORE, IR_LOAD_STORE, IR_LOAD_LOAD};
  for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
    uint8_t before = search->barriers[site], after = before & (uint8_t)~ORDER[i];
    search->barriers[site] = after;
    if (after != before && (!after || !is_repaired(search)))
      search->barriers[site] = before;
  }
}

// The sites that the program has, the least convenient first.
static IdVec candidates(const Search *search) {
  bool *present = ARENA_NEW(search->arena, bool, search->sites.count);
  place_fences(search, present);
  IdVec sites = {0};
  for (int kind = SITE_BARE_BODY; kind >= SITE_STATEMENT; kind--)
    for (uint32_t i = search->sites.count; i--;)
      if (present[i] && search->sites.items[i].kind == (SiteKind)kind)
        VEC_PUSH(sites, i);
  return sites;
}

static FenceAdvice list_fences(const Search *search) {
  Fence *fences = ARENA_NEW(search->arena, Fence, search->sites.count * COUNT_OF(KIND_NAMES));
  FenceAdvice advice = {.fences = fences};
  Text note = {0};
  for (uint32_t i = 0; i < search->sites.count; i++) {
    Site site = search->sites.items[i];
    for (size_t bit = 0; bit < COUNT_OF(KIND_NAMES); bit++)
      if (search->barriers[i] >> bit & 1)
        fences[advice.count++] = (Fence){site.loc, KIND_NAMES[bit]};
    if (search->barriers[i] && site.kind == SITE_BARE_BODY)
      text_printf(&note, "put braces around the fence and the statement at line %u; ",
                  site.loc.line);
  }
  text_add(&note, search->undecided ? "verified with these in place, but some may not be needed: "
                                      "not every smaller set could be decided"
                                    : "verified with these in place; each one is needed");
  advice.note = text_finish(&note, search->arena);
  return advice;
}

static FenceAdvice minimise(Search *search) {
  search->barriers = ARENA_NEW(search->arena, uint8_t, search->sites.count);
  search->strongest = (uint8_t)model_relaxed_pairs(search->job->settings->memory);
  IdVec sites = candidates(search);
  set_sites(search, sites.items, sites.count, search->strongest);
  FenceAdvice advice = {0};
  if (!sites.count) {
    advice.note = "fences can be suggested only for C source";
  } else if (!is_repaired(search)) {
    advice.note = search->undecided ? "the program could not be verified even with a fence before "
                                      "every line; try a larger --timeout"
                                    : "a fence before every line is not enough: two accesses that "
                                      "must stay in order share a line, so split it";
  } else {
    remove_fences(search, sites.items, sites.count);
    VEC_EACH (site, sites)
      weaken_fence(search, *site);
    advice = list_fences(search);
  }
  VEC_FREE(sites);
  return advice;
}

FenceAdvice fences_suggest(const Job *job, const FrontendInput *files,
                           const VerifyPolicy *listeners, Arena *arena) {
  Search search = {.job = job,
                   .policy = {.warn = listeners->warn, .context = listeners->context},
                   .arena = arena};
  FenceAdvice advice = {.note = choose_goals(&search)};
  if (!advice.note)
    advice.note = load_marked(&search, files);
  if (!advice.note)
    advice = minimise(&search);
  ir_program_free(search.program);
  VEC_FREE(search.sites);
  return advice;
}
