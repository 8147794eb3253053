// The table of configurations, whose options are read as the command line would read them.
#include "fuzz/configurations.h"

#include "api/options.h"
#include "explore/explore.h"
#include "explore/lockstep/lockstep.h"
#include "modular/modular.h"
#include "relational/relational.h"
#include "unbounded/unbounded.h"
#include "verify/goals.h"
#include "verify/verify.h"

#include <string.h>

// Random schedules store no states, so they also check how the reference stores its own.
static void hunt(const Job *job) { explore_hunt(job, 20000); }

// The schedule, with its workers and, under weak memory, the answers that it takes over from sc.
static void schedule(const Job *job) {
  Budget budget = budget_part(job->budget, budget_seconds_left(job->budget) / 4);
  verify_run(&(Job){job->program, job->settings, &budget, job->results}, NULL);
}

#define SEARCH "--engine=explore --no-hunt --thread-bound=6"
#define GRAPH_TWISTS                                                                               \
  "--unroll=0 --unroll=0 --unroll=1 --unroll=2 --thread-instances=1 --thread-instances=2 "         \
  "--thread-instances=3 --no-slice"

static const char SEARCH_TWISTS[] =
    "--no-por --no-stubborn --no-symmetry --no-waitlist-order --no-slice --no-partition --jobs=2 "
    "--buffer-bound=1 --buffer-bound=2 --thread-bound=2 --thread-bound=3";
static const char MODULAR_TWISTS[] =
    GRAPH_TWISTS " --partitions=1 --partitions=2 --partitions=5 --no-cluster --invariants";
static const char RELATIONAL_TWISTS[] = GRAPH_TWISTS
    " --control=none --control=pairs --control=all --descents=0 --descents=3 --invariants";

const Configuration CONFIGURATIONS[MOST_CONFIGURATIONS] = {
    {explore_exhaust, SEARCH " --no-reduce", NULL, false, false},

    {explore_exhaust, SEARCH, NULL, false, false},
    {hunt, "--engine=explore", NULL, false, false},
    {modular_run, "--engine=modular", NULL, false, false},
    {modular_run, "--engine=modular", MODULAR_TWISTS, false, false},
    {relational_run, "--engine=relational --relational-effort=2", NULL, false, true},
    {unbounded_run, "--engine=unbounded", GRAPH_TWISTS, true, true},
    {unbounded_run, "--engine=unbounded", NULL, true, true},
    {lockstep_run, "--engine=explore --domain=polyhedra", GRAPH_TWISTS, true, true},
    {explore_exhaust, SEARCH " --memory=sc", NULL, true, false},
    {explore_exhaust, SEARCH " --memory=tso", NULL, true, false},
    {explore_exhaust, SEARCH " --memory=pso", NULL, true, false},
    {schedule, "--engine=auto", NULL, true, false},
    {explore_run, "--engine=explore --thread-bound=6", NULL, true, false},
    {explore_exhaust, SEARCH, SEARCH_TWISTS, true, false},
    {explore_exhaust, SEARCH " --domain=interval", SEARCH_TWISTS, true, false},
    {explore_exhaust, SEARCH " --domain=bdd", SEARCH_TWISTS, true, false},
    {modular_run, "--engine=modular --interference=joined", MODULAR_TWISTS, true, false},
    {modular_run, "--engine=modular --interference=split", MODULAR_TWISTS, true, false},
    {modular_run, "--engine=modular --domain=interval", MODULAR_TWISTS, true, false},
    {modular_run, "--engine=modular --domain=octagon", MODULAR_TWISTS, true, false},
    {relational_run, "--engine=relational --domain=interval", RELATIONAL_TWISTS, true, true},
    {relational_run, "--engine=relational --domain=octagon", RELATIONAL_TWISTS, true, true},
#ifdef HEDDLE_WITH_PPL
    {modular_run, "--engine=modular --domain=polyhedra", MODULAR_TWISTS, true, false},
    {relational_run, "--engine=relational --domain=polyhedra", RELATIONAL_TWISTS, true, true},
#endif
};

bool configuration_suits(const Configuration *configuration, MemoryModel memory) {
  const char *own = strstr(configuration->options, "--memory=");
  for (MemoryModel stronger = MEMORY_SC; own && stronger < memory; stronger++)
    if (!strcmp(own + strlen("--memory="), goals_memory_name(stronger)))
      return true;
  return !own && (memory == MEMORY_SC || !configuration->sc_only);
}

static void add_twist(Text *words, const char *twists, Random *random) {
  const char *chosen = twists;
  uint32_t seen = 1;
  for (const char *space = strchr(twists, ' '); space; space = strchr(space + 1, ' '))
    if (!random_below(random, ++seen))
      chosen = space + 1;
  text_printf(words, " %.*s", (int)strcspn(chosen, " "), chosen);
}

Settings configuration_draw(const Configuration *configuration, MemoryModel memory, Random *random,
                            Text *words) {
  text_add(words, configuration->options);
  // A variant also runs without any twist.
  for (uint32_t count = random_below(random, 3) + !configuration->is_variant;
       configuration->twists && count; count--)
    add_twist(words, configuration->twists, random);
  Request request = options_default_request();
  request.settings.memory = memory;
  request.settings.jobs = 1;
  Arena arena = {0}; // no option here keeps a string
  Error error = {0};
  char *rest = NULL;
  for (char *word = strtok_r(arena_string(&arena, words->bytes), " ", &rest); word;
       word = strtok_r(NULL, " ", &rest)) {
    char *value = strchr(word, '=');
    if (value)
      *value++ = '\0';
    bool off = text_starts_with(word, "--no-");
    const char *implied = off ? "false" : "true";
    const Option *option = options_find(options_of_request(), word + (off ? 5 : 2));
    if (!option || !options_set(option, &request, &arena, value ? value : implied, &error))
      abort();
  }
  arena_free(&arena);
  return request.settings;
}
