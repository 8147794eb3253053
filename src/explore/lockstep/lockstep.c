// One attempt goes through the regions in the order of their ranks, so each is met once, with all
// the states that come to it. Attempts differ in the pace of the threads and in the work allowed.
// One of them stops pacing when the first thread is created, and covers all interleavings.
#include "explore/lockstep/lockstep.h"

#include "explore/lockstep/induction.h"
#include "explore/lockstep/loops.h"

enum { STEPS_PER_MILLISECOND = 4, WORK_GROWTH = 16, ROUNDS = 2 };

typedef struct Style {
  Pace pace;
  bool heedless;
  bool interleaves; // one invariant for all interleavings, from the first creation of a thread on
} Style;

enum { STYLE_EVEN, STYLE_ELEMENTS, STYLE_PAIRS, STYLE_HEEDLESS, STYLE_INTERLEAVED, STYLE_COUNT };

static const Style STYLES[] = {[STYLE_EVEN] = {.pace = PACE_EVEN},
                               [STYLE_ELEMENTS] = {.pace = PACE_ELEMENTS},
                               [STYLE_PAIRS] = {.pace = PACE_PAIRS},
                               [STYLE_HEEDLESS] = {.heedless = true},
                               [STYLE_INTERLEAVED] = {.interleaves = true}};

typedef struct Try {
  unsigned style;
  uint32_t milliseconds; // of counted work, in the first round
  bool if_loops_talk;
} Try;

// Loops that talk to each other often have no simple order to run in, so all orders come early.
static const Try TRIES[] = {{STYLE_EVEN, 450, true},         {STYLE_INTERLEAVED, 3000, true},
                            {STYLE_EVEN, 3000, false},       {STYLE_ELEMENTS, 1500, false},
                            {STYLE_PAIRS, 1500, false},      {STYLE_HEEDLESS, 1500, false},
                            {STYLE_INTERLEAVED, 3000, false}};

typedef struct Attempt {
  const Job *job;
  Turns turns;
  bool lacks_solver;
  Hopes hopes;
  bool interleaves; // see Style
} Attempt;

// Notes the failure at which a thread of the crowd stands, if any; the others can then go on. False
// if nothing follows the crowd.
static bool pass_failure(Attempt *attempt, Crowd *crowd) {
  const Executor *executor = attempt->turns.movers->executor;
  const Layout *layout = executor->layout;
  for (ThreadId thread = 0; thread < layout->facts->threads.count; thread++) {
    Spot *spot = &crowd->control.spots[thread];
    if (!layout_fails(layout, *spot))
      continue;
    const FactsNode *node = layout_node(layout, *spot);
    if (hopes_at_stake(&attempt->hopes, node) && logic_refutes(executor->logic, crowd->guard))
      return false;
    hopes_give_up(&attempt->hopes, node);
    *spot = SPOT_STALLED;
    if (node->atomic || layout->awaited[thread])
      return false;
  }
  return true;
}

// Moves the crowds of a region with the lowest rank from `waiting` to `taken`.
static void take_region(const Layout *layout, Crowds *waiting, Crowds *taken) {
  Control first = waiting->items[0].control;
  VEC_EACH (crowd, *waiting)
    if (control_rank(layout, &crowd->control) < control_rank(layout, &first))
      first = crowd->control;
  uint32_t kept = 0;
  VEC_EACH (crowd, *waiting) {
    if (control_same_region(layout, &crowd->control, &first))
      VEC_PUSH(*taken, *crowd);
    else
      waiting->items[kept++] = *crowd;
  }
  waiting->count = kept;
}

static bool is_at_first_spawn(const Layout *layout, const Control *control) {
  for (ThreadId thread = 1; thread < layout->facts->threads.count; thread++)
    if (control->spots[thread] != SPOT_UNBORN)
      return false;
  return spot_is_node(control->spots[0]) &&
         layout_node(layout, control->spots[0])->op == NODE_SPAWN;
}

// Covers all that follows the crowds in which the first thread is about to start another, and takes
// them off the list. False if that could not be done.
static bool hand_over(Attempt *attempt, Crowds *crowds) {
  Executor *executor = attempt->turns.movers->executor;
  uint32_t kept = 0;
  bool covered = true;
  VEC_EACH (crowd, *crowds) {
    if (is_at_first_spawn(executor->layout, &crowd->control))
      covered = covered && induction_cover(executor, crowd, &attempt->hopes);
    else
      crowds->items[kept++] = *crowd;
  }
  crowds->count = kept;
  return covered;
}

// False if it has not covered every execution.
static bool cover(Attempt *attempt) {
  Executor *executor = attempt->turns.movers->executor;
  const Facts *facts = executor->layout->facts;
  Crowds waiting = {0}, leaving = {0}, region = {0}, due = {0};
  Crowd first = {0};
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    first.control.spots[thread] = thread ? SPOT_UNBORN : facts->threads.items[0].entry;
  first.values = executor_first_state(executor, &first.guard);
  VEC_PUSH(waiting, first);
  bool covered = true;
  while (covered && waiting.count && attempt->hopes.count) {
    take_region(executor->layout, &waiting, &region);
    due.count = leaving.count = 0;
    covered = (!attempt->interleaves || hand_over(attempt, &region)) &&
              turns_run(&attempt->turns, &region, &due, &leaving) &&
              (!due.count || loops_summarise(&attempt->turns, &due, &leaving));
    VEC_EACH (crowd, leaving)
      if (covered && attempt->hopes.count && pass_failure(attempt, crowd))
        crowds_add(&waiting, executor, *crowd);
  }
  VEC_FREE(waiting);
  VEC_FREE(leaving);
  VEC_FREE(region);
  VEC_FREE(due);
  return covered;
}

// True if more work might help.
static bool try_style(Attempt *attempt, const Layout *layout, Style style, uint64_t milliseconds) {
  const Job *job = attempt->job;
  Executor executor = {
      .layout = layout, .logic = logic_new(job->budget), .heedless = style.heedless};
  attempt->lacks_solver = !executor.logic;
  if (!executor.logic)
    return false;
  Movers movers;
  logic_allow(executor.logic, milliseconds);
  movers_init(&movers, &executor);
  attempt->turns.movers = &movers;
  attempt->turns.pace = style.pace;
  attempt->interleaves = style.interleaves;
  attempt->turns.steps_left = STEPS_PER_MILLISECOND * milliseconds;
  bool covered = cover(attempt);
  for (uint32_t id = 0; covered && attempt->hopes.count && id < job->program->assertions.count;
       id++)
    if (attempt->hopes.open[id])
      results_prove(job->results, ENGINE_EXPLORE, CHECK_ASSERT, id);
  bool ran_out = logic_is_spent(executor.logic) || !attempt->turns.steps_left;
  results_count(job->results, COUNTER_SEARCH_ROUNDS, 1);
  attempt->turns.movers = NULL;
  logic_free(executor.logic);
  arena_free(&executor.arena);
  return ran_out;
}

static void try_styles(Attempt *attempt, const Layout *layout) {
  uint64_t enough[STYLE_COUNT] = {0}; // a try with no more work than this would find nothing new
  for (uint64_t round = 0, scale = 1; round < ROUNDS; round++, scale *= WORK_GROWTH)
    for (const Try *try = TRIES; try < TRIES + COUNT_OF(TRIES); try++) {
      Style style = STYLES[try->style];
      uint64_t work = scale * try->milliseconds;
      attempt->hopes.count = results_mark_open(attempt->job->results, attempt->hopes.open);
      if (work <= enough[try->style] || !attempt->hopes.count ||
          budget_spent(attempt->job->budget) || (try->if_loops_talk && !layout->loops_talk) ||
          (style.interleaves && layout->facts->threads.count == 1) ||
          (style.pace == PACE_ELEMENTS && !attempt->turns.uneven) ||
          (style.pace == PACE_PAIRS && !attempt->turns.crowded))
        continue;
      enough[try->style] = try_style(attempt, layout, style, work) ? work : UINT64_MAX;
    }
}

// Returns why some assertions may still be open.
static const char *prove(const Job *job, const Facts *whole) {
  Attempt attempt = {job, .hopes.open = ALLOC(bool, job->program->assertions.count)};
  results_mark_open(job->results, attempt.hopes.open);
  Facts *slice = job->settings->slice ? facts_slice(whole, attempt.hopes.open) : NULL;
  const char *refusal = layout_refusal(slice ? slice : whole);
  if (!refusal) {
    Layout *layout = layout_new(slice ? slice : whole);
    try_styles(&attempt, layout);
    layout_free(layout);
  }
  if (slice)
    facts_free(slice);
  free(attempt.hopes.open);
  if (attempt.lacks_solver)
    return "the search over polyhedra needs Z3, which could not be loaded";
  return refusal ? refusal : "no linear invariants that exclude it were found";
}

void lockstep_run(const Job *job) {
  const char *reason = "the search over polyhedra checks only assertions, under --memory sc";
  Facts *facts =
      job->settings->memory == MEMORY_SC && results_check_open(job->results, CHECK_ASSERT)
          ? facts_build(job)
          : NULL;
  if (facts) {
    const char *why = prove(job, facts);
    if (!budget_spent(job->budget))
      results_give_up_on(job->results, ENGINE_EXPLORE, CHECK_ASSERT, why);
    facts_free(facts);
  }
  results_give_up(job->results, ENGINE_EXPLORE,
                  budget_spent(job->budget) ? budget_reason(job->budget->state) : reason);
}
