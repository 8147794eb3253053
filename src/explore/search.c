// Starts rounds, and turns a complete one into proofs.
//
// If threads are created without end, no round can be complete. The search then covers the
// executions with few threads, and with more and more of them.
#include "explore/search.h"

#include "base/host.h"
#include "base/text.h"
#include "explore/domain.h"
#include "explore/round.h"

#include <inttypes.h>

enum { LEAST_DETAIL = 2, DETAIL_GROWTH = 8, MOST_DETAIL = 1024 };
enum { FEWEST_THREADS = 3 };

struct Search {
  Session *session;
  RoundSetup setup;
  Bytecode *sliced;
  Conflicts conflicts;
  Round *round;
  uint32_t threads_covered; // every execution with at most this many has been followed
  bool over, gaps;
};

Search *search_new(Session *session) {
  const Settings *settings = session->job->settings;
  bool reduce = settings->reduce;
  Search *search = ALLOC(Search, 1);
  search->session = session;
  search->setup =
      (RoundSetup){.session = session,
                   .config = session_config(session),
                   .domain = explore_domain(settings->domain),
                   .reductions = {reduce && settings->por, reduce && settings->stubborn,
                                  reduce && settings->symmetry, settings->waitlist_order},
                   .jobs = host_cores(settings->jobs),
                   .stops_at_thread_bound = settings->thread_bound > FEWEST_THREADS};
  // Under auto, --domain may be meant for another engine.
  if (!search->setup.domain)
    search->setup.domain = explore_domain(DOMAIN_VALUE);
  MachineConfig *config = &search->setup.config;
  config->recycle = true;
  config->detail = search->setup.domain->merge ? LEAST_DETAIL : 0;
  config->prediction_bound = reduce;
  config->keep_dead_registers = !reduce;
  config->share_everything = !reduce || !settings->por;
  // Under rmo even irrelevant data orders accesses, through their dependences.
  if (reduce && settings->slice && settings->memory != MEMORY_RMO)
    config->code = search->sliced = bytecode_new(session->space, true);
  return search;
}

static void end_round(Search *search, bool last) {
  if (last) {
    Results *results = search->session->job->results;
    results_count(results, COUNTER_STATES, round_states(search->round));
    results_count(results, COUNTER_STATE_BYTES, round_bytes(search->round));
  }
  round_free(search->round, last ? NULL : &search->conflicts);
  search->round = NULL;
}

static void add_place(Text *text, const Search *search, IrLoc loc) {
  if (loc.line)
    text_printf(text, "%s:%u ", search->session->job->program->files.items[loc.file].name,
                loc.line);
  else
    text_add(text, "the program ");
}

static void describe_stop(Text *text, const Search *search, const Stop *stop) {
  const IrInst *inst = search->session->code->ops.items[stop->pc].inst;
  add_place(text, search, inst->loc);
  if (stop->kind == STOP_FAULT)
    text_printf(text, "may fault (%s), and what follows a fault is undefined; try --check fault",
                stop->text);
  else if (inst->op == IR_UNSUPPORTED && stop->text == inst->note)
    text_printf(text, "reaches something that is not modelled: %s", stop->text);
  else if (inst->op == IR_EXTERN && inst->note)
    text_printf(text, "%s (%s)", stop->text, inst->note);
  else
    text_add(text, stop->text);
}

// Why a complete round proves nothing at all; empty if it does prove.
static void find_gap(Search *search, Text *reason) {
  VEC_EACH (entry, search->round->expanders) {
    const Expander *e = *entry;
    if (!reason->length && (e->gap.kind || e->unchecked_fault.kind))
      describe_stop(reason, search, e->gap.kind ? &e->gap : &e->unchecked_fault);
    VEC_EACH (sighting, e->sightings)
      if (!reason->length && sighting->target.check == CHECK_FAULT &&
          !session_is_confirmed(search->session, sighting)) {
        add_place(reason, search, sighting->loc);
        text_add(reason, "may fault, though no schedule was found that shows it");
      }
  }
}

static bool is_in_doubt(Search *search, Check check, uint32_t assertion) {
  VEC_EACH (entry, search->round->expanders) {
    if (check == CHECK_DEADLOCK && (*entry)->deadlocks_uncertain)
      return true;
    VEC_EACH (sighting, (*entry)->sightings)
      if (sighting->target.check == check &&
          (check == CHECK_ASSERT ? sighting->target.assertion == assertion
                                 : !session_is_confirmed(search->session, sighting)))
        return true;
  }
  return false;
}

static void prove_goals(Search *search) {
  const Job *job = search->session->job;
  VEC_EACH (e, search->round->expanders) {
    if ((*e)->machine->address_arithmetic)
      results_assume(job->results, "the program may compute numbers from addresses; the search "
                                   "tried one layout of memory");
    if ((*e)->machine->ordered_addresses)
      results_assume(job->results, "the program compares the addresses of different objects; the "
                                   "search tried one order of them");
  }
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++)
    for (uint32_t i = 0; i < results_goal_count(job->results, check); i++)
      if (results_goal(job->results, check, i)->open && !is_in_doubt(search, check, i))
        results_prove(job->results, ENGINE_EXPLORE, check, i);
  search->session->settled = !results_any_open(job->results);
}

// False if another round may get further.
static bool conclude(Search *search) {
  MachineConfig *config = &search->setup.config;
  uint32_t most = search->session->job->settings->thread_bound;
  if (round_limits(search->round).threads && config->thread_bound < most) {
    search->threads_covered = config->thread_bound;
    config->thread_bound = MIN(most, config->thread_bound + 1 + config->thread_bound / 4);
    return false;
  }
  Text gap = {0};
  find_gap(search, &gap);
  if (!gap.length)
    prove_goals(search);
  bool complete = !gap.length;
  text_free(&gap);
  // What is in doubt may come from widening. In the end the search merges nothing.
  if (!search->session->settled && config->detail) {
    config->detail = config->detail < MOST_DETAIL ? config->detail * DETAIL_GROWTH : 0;
    return false;
  }
  // Slicing lets through executions that overflow, and those may be all that is left in doubt.
  if (complete && !search->session->settled && config->code == search->sliced) {
    config->code = search->session->code;
    return false;
  }
  search->gaps = !search->session->settled;
  return true;
}

static void restart(Search *search) {
  RoundSetup *setup = &search->setup;
  setup->config.share_everything |= round_limits(search->round).leaked;
  if (round_limits(search->round).predictions)
    setup->config.prediction_bound += 1 + setup->config.prediction_bound / 4;
  if (setup->stops_at_thread_bound && round_limits(search->round).threads) {
    setup->stops_at_thread_bound = false;
    setup->config.thread_bound = FEWEST_THREADS;
  }
  end_round(search, false);
}

static uint64_t effort_so_far(const Round *round) { return round->expanders.items[0]->effort; }

bool search_advance(Search *search, uint64_t effort) {
  while (!search->over && effort) {
    if (!search->round) {
      conflicts_merge(&search->conflicts, &search->session->conflicts);
      search->setup.config.races = session_wants(search->session, CHECK_RACE);
      search->round = round_new(&search->setup, &search->conflicts);
    }
    uint64_t before = effort_so_far(search->round);
    RoundStatus status = round_advance(search->round, effort);
    effort -=
        status == ROUND_PAUSED ? effort : MIN(effort, effort_so_far(search->round) - before + 1);
    search->over = status == ROUND_INTERRUPTED || (status == ROUND_COMPLETE && conclude(search));
    if (!search->over && status != ROUND_PAUSED)
      restart(search);
  }
  return !search->over;
}

bool search_may_prove(const Search *search) {
  const Expander *e = search->round ? search->round->expanders.items[0] : NULL;
  return search->setup.config.thread_bound == search->session->job->settings->thread_bound &&
         !(e && (e->gap.kind || e->unchecked_fault.kind));
}

bool search_left_gaps(const Search *search) {
  return search->gaps || (search->round && search->round->interruption == BUDGET_MEMORY);
}

static void explain(Search *search, Text *reason) {
  const Round *round = search->round;
  if (round && search->gaps) {
    find_gap(search, reason);
    if (!reason->length)
      text_add(reason, "it may fail, but no schedule was found that shows it without resting on "
                       "something that is not modelled exactly");
    text_printf(reason, "; nothing else was found in %" PRIu64 " states", round_states(round));
    return;
  }
  BudgetState state =
      round && round->interruption ? round->interruption : search->session->job->budget->state;
  text_printf(reason, "%s after %" PRIu64 " states without a violation", budget_reason(state),
              round ? round_states(round) : 0);
  if (search->threads_covered)
    text_printf(
        reason,
        "; threads are created without a small bound, and executions with up to %u were searched",
        search->threads_covered);
}

void search_finish(Search *search) {
  Text reason = {0};
  explain(search, &reason);
  if (search->round)
    end_round(search, true);
  results_give_up(search->session->job->results, ENGINE_EXPLORE, text_string(&reason));
  text_free(&reason);
  conflicts_free(&search->conflicts);
  bytecode_free(search->sliced);
  free(search);
}
