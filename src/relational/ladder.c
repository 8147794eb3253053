// The levels, and which of them suit a program and the user's options.
#include "relational/ladder.h"

#include "relational/solve.h"

enum {
  FIRST_WORK = 100000,
  WORK_GROWTH = 6,

  FEW_THREADS = 4,
  MAX_PAIR_THREADS = 64,
  MAX_PRODUCT_THREADS = 16,
};

// The values of --control.
typedef enum Control {
  CONTROL_AUTO,
  CONTROL_NONE,
  CONTROL_LABELS,
  CONTROL_PAIRS,
  CONTROL_ALL
} Control;

static const Level LEVELS[] = {
    {"threads", SCOPE_THREAD, DOMAIN_OCTAGON, .share = 100, 8, 4},
    {"labels", SCOPE_THREAD, DOMAIN_OCTAGON, .labels = true, .wide = true, .by_data = true,
     .share = 20, 128, 16},
    {"all threads", SCOPE_ALL, DOMAIN_OCTAGON, .by_data = true, .share = 36, 32, 64},
    {"all threads with memos", SCOPE_ALL, DOMAIN_OCTAGON, .by_data = true, .memos = true,
     .share = 35, 64, 64},
    {"pairs", SCOPE_PAIR, DOMAIN_OCTAGON, .by_data = true, .share = 100, 16, 16},
    {"all threads, round by round", SCOPE_ALL, DOMAIN_OCTAGON, .counts = true, .share = 100, 1, 64},
    {"threads by data", SCOPE_THREAD, DOMAIN_OCTAGON, .wide = true, .by_data = true,
     .descends = true, .share = 10, 32, 16},
    {"threads", SCOPE_THREAD, DOMAIN_POLYHEDRA, .wide = true, .descends = true, .share = 15, 8, 8},
    {"labels", SCOPE_THREAD, DOMAIN_POLYHEDRA, .labels = true, .wide = true, .descends = true,
     .share = 15, 16, 8},
    {"all threads", SCOPE_ALL, DOMAIN_POLYHEDRA, .by_data = true, .share = 15, 16, 64},
    {"wide pairs", SCOPE_PAIR, DOMAIN_OCTAGON, .wide = true, .by_data = true, .share = 15, 64, 16},
    {"pairs", SCOPE_PAIR, DOMAIN_POLYHEDRA, .wide = true, .by_data = true, .share = 10, 16, 16},
    {"all threads, finely", SCOPE_ALL, DOMAIN_OCTAGON, .by_data = true, .memos = true, .share = 15,
     1024, 512},
};

static bool suits_options(const Level *level, const Settings *settings) {
  // A domain that the user names takes the place of octagons.
  if (level->domain == DOMAIN_POLYHEDRA &&
      (!domain_polyhedra() ||
       (settings->domain != DOMAIN_AUTO && settings->domain != DOMAIN_POLYHEDRA)))
    return false;
  switch ((Control)settings->control) {
  case CONTROL_AUTO: return true;
  case CONTROL_NONE: return level->scope == SCOPE_THREAD && !level->labels;
  case CONTROL_LABELS: return level->labels;
  case CONTROL_PAIRS: return level->scope == SCOPE_PAIR;
  case CONTROL_ALL: return level->scope == SCOPE_ALL;
  }
  return false;
}

static bool has_short_loop(const Scheme *scheme) {
  for (NodeId id = 0; id < scheme->facts->nodes.count; id++)
    if (scheme_is_short_loop(scheme, id))
      return true;
  return false;
}

static bool suits_program(const Ladder *ladder, const Level *level, const Scheme *scheme) {
  const Facts *facts = scheme->facts;
  bool automatic = ladder->settings->control == CONTROL_AUTO;
  if (level->scope == SCOPE_THREAD)
    return !ladder->needs_pairs && (!level->labels || scheme->has_labels || !automatic);
  if (level->memos && !scheme->memos)
    return false;
  if (level->counts && (facts->threads.count > FEW_THREADS || !has_short_loop(scheme)))
    return false;
  if (level->scope == SCOPE_PAIR)
    return !automatic || facts->threads.count <= MAX_PAIR_THREADS;
  VEC_EACH (thread, facts->threads)
    if (thread->many)
      return false;
  return !automatic || facts->threads.count <= MAX_PRODUCT_THREADS;
}

static uint32_t largest_share(const Ladder *ladder) {
  uint32_t largest = 1;
  for (size_t i = 0; i < COUNT_OF(LEVELS); i++)
    if (!(ladder->finished >> i & 1))
      largest = MAX(largest, LEVELS[i].share);
  return largest;
}

// A level waits for the cheaper ones of its scope to finish, since it would only run out sooner.
// With all of a few threads that need not be so: memos can cut the states down.
static bool must_wait(const Ladder *ladder, uint32_t index, const Scheme *scheme) {
  if (LEVELS[index].memos && scheme->facts->threads.count <= FEW_THREADS)
    return false;
  for (uint32_t i = 0; i < index; i++)
    if (LEVELS[i].scope == LEVELS[index].scope && !LEVELS[i].labels &&
        LEVELS[i].domain == DOMAIN_OCTAGON && LEVELS[i].share > LEVELS[index].share &&
        !(ladder->finished >> i & 1))
      return true;
  return false;
}

static void run_level(Ladder *ladder, Attempt *attempt) {
  const Level *level = &ladder->level;
  const char *why_not = NULL;
  attempt->level = level;
  attempt->domain = domain_choose(level->domain, &why_not);
  attempt->unsupported = NO_ID;
  attempt->persistent = attempt->watcher.line ||
                        (level->descends && ladder->settings->descents && !attempt->watcher.race);
  // The cheapest level needs some work for each node and for each pair of threads.
  uint64_t threads = attempt->scheme->facts->threads.count;
  uint64_t work = FIRST_WORK + (uint64_t)8 * attempt->scheme->facts->nodes.count +
                  (ladder->next == 1 ? 32 * threads * threads : 0);
  for (uint32_t round = 0; round < ladder->round; round++)
    work *= WORK_GROWTH;
  // Once the levels with large shares are finished, the others get their work.
  attempt_allow(attempt, work * level->share / largest_share(ladder));
  if (level->scope == SCOPE_ALL)
    relational_solve_product(attempt);
  else
    relational_solve_modular(attempt, level->descends ? ladder->settings->descents : 0);
}

bool ladder_climb(Ladder *ladder, Attempt *attempt) {
  const Settings *settings = ladder->settings;
  for (; ladder->round < ladder->rounds; ladder->round++, ladder->next = 0) {
    while (ladder->next < COUNT_OF(LEVELS) && !budget_spent(attempt->budget)) {
      uint64_t bit = UINT64_C(1) << ladder->next;
      ladder->level = LEVELS[ladder->next++];
      if (!suits_options(&ladder->level, settings) ||
          !suits_program(ladder, &ladder->level, attempt->scheme))
        ladder->finished |= bit;
      if ((ladder->finished & bit) || must_wait(ladder, ladder->next - 1, attempt->scheme))
        continue;
      if (settings->domain != DOMAIN_AUTO)
        ladder->level.domain = settings->domain;
      ladder->attempts++;
      run_level(ladder, attempt);
      if (attempt->status != ATTEMPT_TOO_LONG)
        ladder->finished |= bit;
      return true;
    }
  }
  return false;
}

bool ladder_ran_out(const Ladder *ladder) {
  return ladder->finished != (UINT64_C(1) << COUNT_OF(LEVELS)) - 1;
}
