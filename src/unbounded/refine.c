// A round builds the abstraction while the forward search explores it, so only thread states that
// are really reached get rules. If the search ends, what it has not reached is proved. A failure
// that it does reach is first blamed on what is not tracked, then tried on the program, and then
// blamed on rounding. If the search takes long on a small net, the net is completed and given to
// the whole solver.
#include "unbounded/refine.h"

#include "unbounded/confirm.h"
#include "unbounded/counters.h"
#include "unbounded/cover.h"
#include "unbounded/elements.h"
#include "unbounded/emit.h"
#include "unbounded/forward.h"

// After a failure, the search goes on for this much work, or as much as it has had, in the hope of
// proving the other assertions.
#define LEAST_GRACE 1000000
// How long the forward search has a net to itself, and the most thread states for the whole solver.
#define FORWARD_TURN 25000000
#define MAX_CLOSED_PAIRS 100000
#define MAX_CONFIRMATIONS 4
#define EMIT_QUOTA 200000000
#define MAX_EMITTED_PAIRS 2000000

typedef struct Hit {
  Failure failure;
  NetRun run;
} Hit;

typedef struct Refiner {
  const Job *job;
  const Question *question;
  Effort *effort;
  uint64_t last_work; // when to give up
  Precision precision;
  const char *reason; // why goals are still open
  Arena arena;

  // Of the current round.
  Abstraction abstraction;
  Map reached;   // failures, by kind and id
  bool blocked;  // one of them stands in the way of every proof
  VEC(Hit) hits; // those that have not been dealt with
} Refiner;

static Check check_of(const Refiner *refiner) {
  return refiner->question->assertions ? CHECK_ASSERT : CHECK_RACE;
}

static bool is_unsettled(const Refiner *refiner) {
  const Results *results = refiner->job->results;
  if (check_of(refiner) == CHECK_ASSERT)
    return results_check_open(results, CHECK_ASSERT);
  return results_verdict(results, CHECK_RACE, 0) == VERDICT_UNKNOWN;
}

static bool matters(const Refiner *refiner, Failure failure) {
  if (failure.kind == FAILURE_ASSERTION)
    return results_goal(refiner->job->results, CHECK_ASSERT, failure.id)->open;
  return is_unsettled(refiner);
}

// Notes a failure. Returns where to put its run, or NULL if that is of no interest.
static NetRun *add_hit(Refiner *refiner, uint32_t target) {
  Failure failure = refiner->abstraction.failures.items[target];
  uint64_t key = map_pair(failure.kind, failure.id);
  if (map_get(&refiner->reached, key) != NO_ID || !matters(refiner, failure))
    return NULL;
  map_put(&refiner->reached, key, 0);
  refiner->blocked |= failure.kind != FAILURE_ASSERTION;
  VEC_PUSH(refiner->hits, (Hit){.failure = failure});
  return &VEC_LAST(refiner->hits).run;
}

static void clear_hits(Refiner *refiner) {
  VEC_EACH (hit, refiner->hits)
    net_run_free(&hit->run);
  refiner->hits.count = 0;
}

static void prove_the_rest(Refiner *refiner, const char *step) {
  Results *results = refiner->job->results;
  Check check = check_of(refiner);
  uint32_t count = results_goal_count(results, check);
  if (refiner->blocked || refiner->abstraction.trouble)
    return;
  for (uint32_t id = 0; id < count; id++) {
    if (!results_goal(results, check, id)->open ||
        map_get(&refiner->reached, map_pair(FAILURE_ASSERTION, id)) != NO_ID)
      continue;
    if (refiner->abstraction.counts_threads)
      results_assume(results, COUNTER_ASSUMPTION);
    results_label(results, COUNTER_NET_DECIDED_BY, step);
    results_prove(results, ENGINE_UNBOUNDED, check, id);
  }
}

static bool watch_indices(Refiner *refiner) {
  const Question *question = refiner->question;
  IdVec accesses = {0};
  VEC_EACH (hit, refiner->hits)
    if (hit->failure.kind == FAILURE_RACE &&
        elements_aligned(question->facts, question->races.items[hit->failure.id])) {
      VEC_PUSH(accesses, question->races.items[hit->failure.id].first);
      VEC_PUSH(accesses, question->races.items[hit->failure.id].second);
    }
  bool changed = precision_watch(&refiner->precision, &accesses);
  VEC_FREE(accesses);
  return changed;
}

static void collect_guesses(const Refiner *refiner, IdVec *guesses) {
  guesses->count = 0;
  VEC_EACH (hit, refiner->hits) {
    if (!matters(refiner, hit->failure))
      continue;
    VEC_EACH (firing, hit->run.firings) {
      IdList list = refiner->abstraction.stories.items[firing->rule].guesses;
      for (uint32_t i = 0; i < list.count; i++)
        VEC_PUSH(*guesses, list.items[i]);
    }
  }
}

static void confirm_hits(Refiner *refiner) {
  uint32_t attempts = 0;
  VEC_EACH (hit, refiner->hits) {
    if (hit->failure.kind == FAILURE_UNSUPPORTED) {
      const char *note = refiner->question->facts->nodes.items[hit->failure.id].inst->note;
      refiner->reason = note ? note : "the program may do something that is not modelled";
    } else if (matters(refiner, hit->failure) && attempts < MAX_CONFIRMATIONS) {
      if (confirm_run(refiner->job, &refiner->abstraction, &hit->run))
        results_label(refiner->job->results, COUNTER_NET_DECIDED_BY, "replay of an abstract run");
      attempts += matters(refiner, hit->failure);
      refiner->effort->work += LEAST_GRACE;
    }
  }
}

// True if the precision has changed, which ends the round.
static bool deal_with_hits(Refiner *refiner) {
  IdVec guesses = {0};
  collect_guesses(refiner, &guesses);
  bool refined = watch_indices(refiner) || precision_track(&refiner->precision, &guesses);
  if (!refined) {
    confirm_hits(refiner);
    collect_guesses(refiner, &guesses);
    refined = precision_sharpen(&refiner->precision, &guesses);
  }
  VEC_FREE(guesses);
  clear_hits(refiner);
  return refined;
}

// Searches for `turn` units of work, or less once there is a failure to deal with.
static CoverAnswer search_forward(Refiner *refiner, Forward *forward, uint64_t round_start,
                                  uint64_t turn) {
  Effort *effort = refiner->effort;
  effort_allow(effort, turn);
  CoverAnswer answer;
  while ((answer = forward_run(forward)) == COVER_REACHED) {
    NetRun *run = add_hit(refiner, forward_target(forward));
    if (run && !forward_witness(forward, run))
      forward_path(forward, run);
    bool others_may_hold = !refiner->blocked && refiner->job->program->assertions.count > 1;
    uint64_t grace = others_may_hold ? MAX(effort->work - round_start, LEAST_GRACE) : 0;
    if (run && refiner->hits.count == 1)
      effort->quota = MIN(effort->quota, effort->work + grace);
  }
  return answer;
}

// Gives the solver the targets that have not been reached, until it finds none of them coverable.
static CoverAnswer solve_closed(Refiner *refiner, uint64_t turn, const char **step) {
  Abstraction *abstraction = &refiner->abstraction;
  Net net = abstraction->net;
  net.targets = (__typeof__(net.targets)){0};
  for (uint32_t i = 0; i < abstraction->failures.count; i++) {
    Failure failure = abstraction->failures.items[i];
    if (matters(refiner, failure) &&
        map_get(&refiner->reached, map_pair(failure.kind, failure.id)) == NO_ID)
      VEC_PUSH(net.targets, abstraction->net.targets.items[i]);
  }
  Cover cover = cover_solve(&net, COVER_ALL_STEPS & ~COVER_FORWARD, turn, refiner->effort);
  VEC_FREE(net.targets);
  if (cover.verdict == VERDICT_PROVED) {
    *step = cover.step;
    return COVER_SAFE;
  }
  if (cover.verdict == VERDICT_VIOLATED) {
    uint32_t state = net.rules.items[VEC_LAST(cover.run.firings).rule].to, target = 0;
    while (abstraction->net.targets.items[target].shared != state)
      target++;
    *add_hit(refiner, target) = cover.run;
  }
  return COVER_OPEN;
}

static bool may_go_on(Refiner *refiner) {
  return is_unsettled(refiner) && refiner->effort->work < refiner->last_work &&
         !budget_spent(refiner->effort->budget);
}

// True if another round should follow.
static bool run_round(Refiner *refiner) {
  Abstraction *abstraction = &refiner->abstraction;
  Effort *effort = refiner->effort;
  uint64_t start = effort->work;
  Forward *forward =
      forward_new(&abstraction->net, &(ForwardHooks){abstraction, abstraction_expand}, effort);
  CoverAnswer answer = COVER_OPEN;
  bool refined = false;
  while (answer == COVER_OPEN && !refined && !refiner->blocked && !abstraction->trouble &&
         may_go_on(refiner)) {
    uint64_t turn = MIN(MAX(effort->work - start, FORWARD_TURN), refiner->last_work - effort->work);
    const char *step = "forward search";
    answer = search_forward(refiner, forward, start, turn);
    if (answer == COVER_OPEN && !refiner->hits.count && may_go_on(refiner) &&
        abstraction_close(abstraction, MAX_CLOSED_PAIRS))
      answer = solve_closed(refiner, turn, &step);
    if (answer == COVER_SAFE)
      prove_the_rest(refiner, step);
    refined = deal_with_hits(refiner);
  }
  forward_free(forward);
  return refined && may_go_on(refiner);
}

// Leaves the last round's abstraction in the refiner.
static void run_rounds(Refiner *refiner) {
  precision_init(&refiner->precision, refiner->question->facts);
  for (bool again = true; again;) {
    abstraction_free(&refiner->abstraction);
    map_free(&refiner->reached);
    refiner->blocked = false;
    refiner->reason = NULL;
    refiner->effort->counts[COUNTER_NET_ABSTRACTIONS]++;
    abstraction_init(&refiner->abstraction, refiner->question, &refiner->precision,
                     refiner->effort);
    again = run_round(refiner);
  }
}

static void refiner_free(Refiner *refiner) {
  abstraction_free(&refiner->abstraction);
  precision_free(&refiner->precision);
  map_free(&refiner->reached);
  VEC_FREE(refiner->hits);
  arena_free(&refiner->arena);
}

static const char *reason_of(Refiner *refiner) {
  if (refiner->effort->budget->state != BUDGET_LEFT)
    return budget_reason(refiner->effort->budget->state);
  if (refiner->reason)
    return refiner->reason;
  if (refiner->abstraction.trouble)
    return arena_printf(&refiner->arena, "the program does not fit a thread-transition system: %s",
                        refiner->abstraction.trouble);
  if (refiner->effort->work >= refiner->last_work)
    return "the thread-transition system grew too large; --engine unbounded tries for longer";
  return "the thread-transition system has a failure that could not be replayed on the program; it "
         "may rest on a relation between variables, which ranges cannot express";
}

void refine_settle(const Job *job, const Question *question, uint64_t quota, Effort *effort) {
  Refiner refiner = {
      .job = job, .question = question, .effort = effort, .last_work = effort->work + quota};
  run_rounds(&refiner);
  const Net *net = &refiner.abstraction.net;
  effort->counts[COUNTER_NET_SHARED_STATES] += net->shared_count;
  effort->counts[COUNTER_NET_PLACES] += net->place_count;
  effort->counts[COUNTER_NET_RULES] += net->rules.count;
  Finding finding = {
      .check = check_of(&refiner), .engine = ENGINE_UNBOUNDED, .message = reason_of(&refiner)};
  for (; finding.assertion < (question->assertions ? job->program->assertions.count : 1);
       finding.assertion++)
    if (results_goal(job->results, finding.check, finding.assertion)->open)
      results_add(job->results, &finding);
  refiner_free(&refiner);
}

// The last round may have stopped at a failure, or have been refined since. So the system is built
// again, and searched to its end so that every thread state that can be reached has its rules.
bool refine_emit(const Job *job, const Question *question, Text *out, Error *error) {
  Effort effort = {.budget = job->budget};
  Refiner refiner = {.job = job, .question = question, .effort = &effort, .last_work = EMIT_QUOTA};
  run_rounds(&refiner);
  Abstraction *abstraction = &refiner.abstraction;
  abstraction_free(abstraction);
  abstraction_init(abstraction, question, &refiner.precision, &effort);
  Forward *forward =
      forward_new(&abstraction->net, &(ForwardHooks){abstraction, abstraction_expand}, &effort);
  effort_allow(&effort, EMIT_QUOTA);
  CoverAnswer answer = COVER_REACHED;
  while (answer == COVER_REACHED)
    answer = forward_run(forward);
  forward_free(forward);
  bool written =
      (answer == COVER_SAFE && !abstraction->trouble) ||
              abstraction_close(abstraction, MAX_EMITTED_PAIRS)
          ? emit_tts(&abstraction->net, out, error)
          : error_at(error, NULL, 0, 0, "the thread-transition system was not completed: %s",
                     job->budget->state != BUDGET_LEFT ? budget_reason(job->budget->state)
                     : abstraction->trouble            ? abstraction->trouble
                                                       : "it is too large");
  refiner_free(&refiner);
  return written;
}
