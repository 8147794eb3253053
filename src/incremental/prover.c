// Three passes: look every part up, analyse those with something open, then turn to the whole.
//
// An entry says of a cone of graphs either that its assertion cannot fail, or that analysing it to
// the end proved nothing, and perhaps why. Parts and the whole program share these entries, as the
// cone is all that counts.
#include "incremental/prover.h"

#include "incremental/keys.h"
#include "incremental/listing.h"
#include "incremental/ranges.h"
#include "modular/analysis.h"
#include "modular/assertions.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
  MOST_CONE_WORK = 1 << 19, // beyond it, all assertions of some graphs share one cone
  // Of the analysis_work that goes into parts that end with something open: how much may be done
  // again for the whole program without need, and how much there may be.
  COSTLY_WORK = 1 << 20,
  MOST_WASTED_WORK = 1 << 24,
  COSTLY_UNKNOWNS = 128, // if the last run left so many, the first of those is taken as reached
  PART_OF_WHOLE = 16,    // a part that is less than one in so many is always worth a try
  SUMMARY_PARTITIONS = 16,
  MOST_SETBACKS = 4, // after these, kept ranges are not tried on further parts
};

static const double FLUSH_SECONDS = 0.25;
static const char PROVED[] = "proved", UNPROVED[] = "unproved";

typedef enum Stage {
  STAGE_SETTLED, // or not wanted
  STAGE_PART,
  STAGE_WHOLE,
  STAGE_HOPELESS, // its part proves nothing, and the whole has nothing to add
} Stage;

typedef struct Session {
  const GraphProver *prover;
  const Job *job;
  const Facts *whole;
  const Domain *domain;
  PartCutter cutter;
  Dependence strict; // with every kind but barriers, once it is needed
  Stage *stages;     // by assertion
  Digest *keys;      // by assertion, for its stage
  Text *entries;     // by assertion: what is stored under that
  IdVec unannounced; // proved
  double next_flush;
  Ranges *learning; // from the present analyses, or NULL
  uint64_t work, wasted_work;
  uint32_t doubted_count;
  int setbacks; // parts that kept ranges did not settle, less those that they did
} Session;

static IdVec at_stage(const Session *s, IdList assertions, Stage stage) {
  IdVec chosen = {0};
  for (uint32_t i = 0; i < assertions.count; i++)
    if (s->stages[assertions.items[i]] == stage)
      VEC_PUSH(chosen, assertions.items[i]);
  return chosen;
}

static void find_cone_of_all(Cone *cone) {
  IdVec failures = {0};
  for (NodeId id = 0; id < cone->facts->nodes.count; id++)
    if (cone->facts->nodes.items[id].op == NODE_FAIL)
      VEC_PUSH(failures, id);
  cone_find(cone, ids_list(&failures));
  VEC_FREE(failures);
}

static void put_outcome(const Session *s, uint32_t assertion, const char *outcome) {
  Text value = {0};
  text_add(&value, outcome);
  store_put(s->prover->store, s->keys[assertion], &value);
}

static void settle(Session *s, uint32_t assertion, ProofSource source) {
  s->stages[assertion] = STAGE_SETTLED;
  s->prover->log->sources[assertion] = (uint8_t)source;
  if (source == PROOF_MADE)
    put_outcome(s, assertion, PROVED);
  VEC_PUSH(s->unannounced, assertion);
}

void prover_log_warning(const GraphProver *prover) {
  if (prover->store->warning.length)
    snprintf(prover->log->warning, sizeof prover->log->warning, "%s",
             text_string(&prover->store->warning));
}

// Writing comes first, because the worker may be ended as soon as nothing is open.
static void publish(Session *s) {
  store_flush(s->prover->store);
  prover_log_warning(s->prover);
  VEC_EACH (assertion, s->unannounced)
    results_prove(s->job->results, ENGINE_MODULAR, CHECK_ASSERT, *assertion);
  s->unannounced.count = 0;
  s->next_flush = budget_clock(s->job->budget) + FLUSH_SECONDS;
}

// Gives the assertions their keys in the cone's graphs, and acts on what is stored under those.
static void look_up(Session *s, Cone *cone, IdList assertions) {
  Arena arena = {0};
  IdList *failures = dependence_failures(cone->facts, &arena);
  Digest digest = {0};
  bool shared = false;
  for (uint32_t i = 0; i < assertions.count; i++) {
    uint32_t assertion = assertions.items[i];
    if (!shared) {
      shared = cone->work > MOST_CONE_WORK;
      if (shared)
        find_cone_of_all(cone);
      else
        cone_find(cone, failures[assertion]);
      digest = cone_digest(cone);
    }
    s->keys[assertion] = digest_combine(
        s->prover->context, cone_digest_roots(cone, digest, failures[assertion]), KEY_GRAPH_PROOF);
    Text *entry = &s->entries[assertion];
    text_free(entry);
    if (store_get(s->prover->store, s->keys[assertion], entry))
      s->stages[assertion] = STAGE_WHOLE;
    if (!strcmp(text_string(entry), PROVED))
      settle(s, assertion,
             store_is_own(s->prover->store, s->keys[assertion]) ? PROOF_MADE : PROOF_REUSED);
  }
  free(failures);
  arena_free(&arena);
}

// Whether the latest part has every condition that can hold up the way to these assertions. The
// whole program then has nothing to add.
static bool part_is_faithful(Session *s, const IdVec *assertions) {
  if (!s->strict.edges)
    dependence_init(&s->strict, s->whole,
                    DEPENDS_PLAINLY | DEPENDS_BY_WAITING | DEPENDS_BY_ASSERTIONS,
                    s->job->settings->memory, BACKWARD);
  Numbering slice = numbering_new(s->strict.vertex_count);
  VEC_EACH (assertion, *assertions)
    for (uint32_t i = 0; i < s->cutter.failures[*assertion].count; i++)
      numbering_add(&slice, s->cutter.failures[*assertion].items[i]);
  dependence_close(&s->strict, &slice, 0);
  bool faithful = true;
  VEC_EACH (id, slice.ids) {
    NodeOp op = *id < s->whole->nodes.count ? s->whole->nodes.items[*id].op : NODE_SKIP;
    faithful &= (op != NODE_BRANCH && op != NODE_ASSUME) || numbering_has(&s->cutter.slice, *id);
  }
  numbering_free(&slice);
  return faithful;
}

// A reason names lines and variables, so it is good only for a part with the same heading.
static const char *heading_of_reasons(Session *s, const Facts *part) {
  uint64_t label = 0;
  VEC_EACH (node, part->nodes)
    label = listing_mix(label, node->op < NODE_FENCE ? node->inst->loc.line : 0);
  VEC_EACH (cell, part->cells)
    label = listing_mix_string(label, cell->name);
  return arena_printf(&s->cutter.arena, "%s %016" PRIx64 " ", UNPROVED, label);
}

static void give_up(Session *s, uint32_t assertion, const char *reason) {
  s->stages[assertion] = STAGE_HOPELESS;
  results_add(s->job->results, &(Finding){CHECK_ASSERT, assertion, VERDICT_UNKNOWN, ENGINE_MODULAR,
                                          .message = reason});
}

// The engine does the same whatever its budget, so there is no use in trying these again.
static void recall_reasons(Session *s, const Facts *part, IdList group) {
  IdVec unproved = at_stage(s, group, STAGE_WHOLE), explained = {0};
  VEC_EACH (assertion, unproved)
    if (s->entries[*assertion].length > strlen(UNPROVED))
      VEC_PUSH(explained, *assertion);
  if (explained.count && part_is_faithful(s, &explained)) {
    const char *heading = heading_of_reasons(s, part);
    VEC_EACH (assertion, explained) {
      const char *entry = s->entries[*assertion].bytes;
      give_up(s, *assertion,
              text_starts_with(entry, heading)
                  ? entry + strlen(heading)
                  : "an earlier run could not prove it, and nothing that it depends on has "
                    "changed; a run without --cache says why");
    }
  }
  VEC_FREE(unproved);
  VEC_FREE(explained);
}

// Returns the part's ranges if it will have to be analysed.
static Ranges look_up_part(Session *s, IdList group) {
  Ranges ranges = {0};
  IdVec open = at_stage(s, group, STAGE_PART);
  if (open.count) {
    Facts *part = part_cut(&s->cutter, group, NULL);
    Cone cone;
    cone_init(&cone, part, s->job->settings->memory, CONE_OF_GRAPHS);
    look_up(s, &cone, ids_list(&open));
    recall_reasons(s, part, group);
    VEC_FREE(open);
    open = at_stage(s, group, STAGE_PART);
    if (open.count)
      ranges = ranges_recall(&cone, s->prover->store, s->prover->context);
    cone_free(&cone);
    facts_free(part);
  }
  VEC_FREE(open);
  return ranges;
}

static void hear_analysis(void *context, const Analysis *analysis, bool solved) {
  Session *s = context;
  s->work += analysis_work(analysis);
  if (solved && s->learning)
    ranges_learn(s->learning, analysis);
}

void prover_pass_counters(void *results, const News *news) {
  if (news->kind == NEWS_COUNT)
    results_announce(results, news);
}

// Runs the engine on some graphs for the assertions of the group that are at the part's stage, and
// settles those that it proves. `outcome` gets its reasons for the others.
static void analyse(Session *s, Facts *graphs, IdList group, const Settings *settings,
                    Results *outcome) {
  part_finish(graphs);
  results_init(outcome, s->job->program, &(Settings){0});
  outcome->listener = prover_pass_counters;
  outcome->listener_context = s->job->results;
  IdVec open = at_stage(s, group, STAGE_PART);
  VEC_EACH (assertion, open)
    results_goal(outcome, CHECK_ASSERT, *assertion)->open = true;
  modular_prove_assertions(&(Job){s->job->program, settings, s->job->budget, outcome}, graphs,
                           s->domain, &(AnalysisListener){s, hear_analysis});
  VEC_EACH (assertion, open)
    if (results_goal(outcome, CHECK_ASSERT, *assertion)->proved)
      settle(s, *assertion, PROOF_MADE);
  VEC_FREE(open);
}

// Tries the kept ranges in place of the code behind them, if that leaves much less to analyse. A
// range says nothing of the order of stores, so this may fail where the part itself does not.
static void analyse_with_summaries(Session *s, const Facts *part, IdList group,
                                   const CellSummaries *summaries) {
  IdVec open = at_stage(s, group, STAGE_PART);
  PartCutter cutter;
  part_cutter_init(&cutter, part, s->job->settings->memory);
  Facts *needed = part_cut(&cutter, ids_list(&open), NULL);
  Facts *rest = part_cut(&cutter, ids_list(&open), summaries);
  if (4 * (uint64_t)rest->nodes.count <= 3 * (uint64_t)needed->nodes.count) {
    Settings modest = *s->job->settings;
    modest.partitions = MIN(modest.partitions, SUMMARY_PARTITIONS);
    Results outcome;
    uint32_t before = s->unannounced.count;
    analyse(s, rest, group, &modest, &outcome);
    results_free(&outcome);
    s->setbacks += s->unannounced.count - before == open.count ? -1 : 1;
    s->prover->log->ranges += s->unannounced.count > before ? cutter.summarised.ids.count : 0;
  }
  facts_free(needed);
  facts_free(rest);
  part_cutter_free(&cutter);
  VEC_FREE(open);
}

static void pass_on_unproved(Session *s, const Facts *part, IdList group, const Results *outcome) {
  IdVec open = at_stage(s, group, STAGE_PART);
  s->wasted_work += open.count ? s->work : 0;
  bool finished = !budget_spent(s->job->budget);
  VEC_EACH (assertion, open) {
    s->stages[*assertion] = STAGE_WHOLE;
    if (finished)
      put_outcome(s, *assertion, UNPROVED);
  }
  bool costly = s->wasted_work > COSTLY_WORK || s->doubted_count >= COSTLY_UNKNOWNS;
  if (open.count && costly && part_is_faithful(s, &open)) {
    const char *heading = heading_of_reasons(s, part);
    VEC_EACH (reason, outcome->findings) {
      give_up(s, reason->assertion, reason->message);
      if (finished)
        put_outcome(s, reason->assertion,
                    arena_printf(&s->cutter.arena, "%s%s", heading, reason->message));
    }
  }
  VEC_FREE(open);
}

static bool has_stage(const Session *s, IdList group, Stage stage) {
  for (uint32_t i = 0; i < group.count; i++)
    if (s->stages[group.items[i]] == stage)
      return true;
  return false;
}

// Whether the latest part will probably prove nothing, and then have to be followed by the whole.
static bool is_detour(Session *s, IdList group) {
  IdVec open = at_stage(s, group, STAGE_PART);
  bool doubted = s->prover->doubted != NULL;
  VEC_EACH (assertion, open)
    doubted = doubted && s->prover->doubted[*assertion];
  doubted = doubted &&
            PART_OF_WHOLE * (uint64_t)s->cutter.slice.ids.count > s->whole->nodes.count &&
            !part_is_faithful(s, &open);
  VEC_FREE(open);
  return doubted;
}

static void analyse_part(Session *s, IdList group, Ranges *ranges) {
  Facts *part = part_cut(&s->cutter, group, NULL);
  if (is_detour(s, group)) {
    facts_free(part);
    return;
  }
  s->prover->log->parts_analysed++;
  if (ranges->summaries.count && s->setbacks < MOST_SETBACKS)
    analyse_with_summaries(s, part, group, &ranges->summaries);
  if (has_stage(s, group, STAGE_PART)) {
    Results outcome;
    s->work = 0;
    s->learning = ranges;
    analyse(s, part, group, s->job->settings, &outcome);
    s->learning = NULL;
    ranges_keep(ranges, s->prover->store);
    pass_on_unproved(s, part, group, &outcome);
    results_free(&outcome);
  }
  facts_free(part);
}

static void prove_by_parts(Session *s) {
  IdList *groups;
  uint32_t count = part_group(&s->cutter, &groups);
  s->prover->log->parts += count;
  Ranges *ranges = ALLOC(Ranges, count);
  for (uint32_t i = 0; i < count && !budget_spent(s->job->budget); i++)
    ranges[i] = look_up_part(s, groups[i]);
  publish(s);
  for (uint32_t i = 0; i < count; i++) {
    // The engine limits its work for each analysis, so many hard parts would take much longer than
    // the whole.
    if (has_stage(s, groups[i], STAGE_PART) && s->wasted_work < MOST_WASTED_WORK &&
        !budget_spent(s->job->budget))
      analyse_part(s, groups[i], &ranges[i]);
    ranges_free(&ranges[i]);
    if (budget_clock(s->job->budget) > s->next_flush)
      publish(s);
  }
  publish(s);
  free(ranges);
  free(groups);
}

static void prove_on_whole(Session *s, uint32_t count) {
  Results *results = s->job->results;
  IdVec open = {0};
  for (uint32_t i = 0; i < count; i++) {
    if (s->stages[i] == STAGE_HOPELESS)
      results_goal(results, CHECK_ASSERT, i)->open = false;
    else if (s->stages[i] != STAGE_SETTLED)
      VEC_PUSH(open, i);
  }
  if (open.count && !budget_spent(s->job->budget)) {
    Cone cone;
    cone_init(&cone, s->whole, s->job->settings->memory, CONE_OF_GRAPHS);
    look_up(s, &cone, ids_list(&open));
    cone_free(&cone);
    publish(s);
    modular_prove_assertions(s->job, s->whole, s->domain, NULL);
    VEC_EACH (assertion, open)
      if (s->stages[*assertion] != STAGE_SETTLED &&
          results_goal(results, CHECK_ASSERT, *assertion)->proved)
        settle(s, *assertion, PROOF_MADE);
    publish(s);
  }
  for (uint32_t i = 0; i < count; i++)
    results_goal(results, CHECK_ASSERT, i)->open |= s->stages[i] == STAGE_HOPELESS;
  VEC_FREE(open);
}

void prover_prove_assertions(void *context, const Job *job, const Facts *facts,
                             const Domain *domain) {
  if (!results_check_open(job->results, CHECK_ASSERT))
    return;
  uint32_t count = job->program->assertions.count;
  Session s = {context,
               job,
               facts,
               domain,
               .stages = ALLOC(Stage, count),
               .keys = ALLOC(Digest, count),
               .entries = ALLOC(Text, count)};
  for (uint32_t i = 0; i < count; i++)
    s.stages[i] = results_goal(job->results, CHECK_ASSERT, i)->open ? STAGE_PART : STAGE_SETTLED;
  for (uint32_t i = 0; s.prover->doubted && i < count; i++)
    s.doubted_count += s.prover->doubted[i];
  if (job->settings->slice) {
    part_cutter_init(&s.cutter, facts, job->settings->memory);
    prove_by_parts(&s);
    part_cutter_free(&s.cutter);
  }
  if (!s.prover->only_parts) {
    prove_on_whole(&s, count);
    store_disconnect(s.prover->store);
  }
  dependence_free(&s.strict);
  VEC_FREE(s.unannounced);
  free(s.stages);
  free(s.keys);
  for (uint32_t i = 0; i < count; i++)
    text_free(&s.entries[i]);
  free(s.entries);
}
