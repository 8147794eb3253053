// Builds the facts of a program.
//
// Unfolding needs to know where pointers lead, and the points-to analysis runs on the unfolded
// graphs. So the two take turns, starting from no knowledge, until an unfolding is borne out by its
// own analysis. If one grows too large, the next is made with tighter limits.
#include "facts/addresses.h"
#include "facts/cells.h"
#include "facts/fold.h"
#include "facts/graph.h"
#include "facts/holders.h"
#include "facts/lower.h"
#include "facts/settled.h"

enum {
  MOST_GAINS = 5,      // unfoldings made only to use more settled loads
  LARGE_GRAPH = 30000, // nodes, beyond which there is one such unfolding at most
  NODE_LIMIT = 120000,
};

// What the passes that poll no budget typically take for a node.
enum { ATTEMPT_NANOSECONDS = 500, LOWERING_NANOSECONDS = 3000 };

typedef struct Builder {
  const Job *job;
  Outlines outlines;
  Lessons lessons;
  unsigned level, gains;
  Facts *facts;
  PointsTo *points_to;
} Builder;

static UnfoldLimits limits_at(const Settings *settings, unsigned level) {
  static const UnfoldLimits levels[] = {
      {NODE_LIMIT, UINT32_MAX, 4, 32, UINT32_MAX, 60000, UINT32_MAX},
      {NODE_LIMIT, 2000, 4, 8, 8, 1000, 64},
      {NODE_LIMIT, 200, 4, 4, 2, 200, 32},
      {NODE_LIMIT, 40, 2, 4, 0, 0, 32},
      {4 * NODE_LIMIT, 0, 0, 2, 0, 0, 16},
      {0, 0, 0, 2, 0, 0, 1},
  };
  UnfoldLimits limits = levels[level];
  limits.rounds = MIN(limits.rounds, settings->unroll);
  limits.threads = MIN(limits.threads, settings->thread_instances);
  return limits;
}

static bool add_callee(Callees *callees, IrFunctionId function) {
  VEC_EACH (known, callees->functions) {
    if (*known == function)
      return false;
  }
  VEC_PUSH(callees->functions, function);
  return true;
}

static bool learn_from_call(Builder *b, const FactsNode *node) {
  Lessons *lessons = &b->lessons;
  if (map_get(&lessons->by_call, (uintptr_t)node->inst) == NO_ID) {
    map_put(&lessons->by_call, (uintptr_t)node->inst, lessons->callees.count);
    VEC_PUSH(lessons->callees, (Callees){.call = node->inst});
  }
  Callees *callees = &lessons->callees.items[map_get(&lessons->by_call, (uintptr_t)node->inst)];
  PlaceSet targets = points_to_targets(b->points_to, node->c);
  // A fixed address, such as that of a routine in ROM, is code without a body.
  FactsPlace outside = place_at(OUTSIDE_OBJECT, 0);
  if (node->c.kind == IR_CONST && !fold_is_small(node->c))
    targets = (PlaceSet){&outside, 1};
  bool learnt = false;
  for (uint32_t i = 0; i < targets.count; i++) {
    const FactsObject *object = &b->facts->objects.items[targets.items[i].object];
    if (object->kind == OBJECT_FUNCTION)
      learnt |= add_callee(callees, object->source);
    if (object->kind == OBJECT_OUTSIDE && node->op == RAW_CALLEE && !callees->unknown)
      learnt = callees->unknown = true;
    for (IrFunctionId id = 0; object->kind == OBJECT_CROWD && id < b->outlines.functions.count;
         id++)
      if (b->facts->objects
              .items[unfold_static_object(b->job->program, (IrOperand){IR_FUNCTION, 0, id, 0})]
              .crowded)
        learnt |= add_callee(callees, id);
  }
  return learnt;
}

static bool learn_callees(Builder *b) {
  bool learnt = false;
  VEC_EACH (node, b->facts->nodes) {
    if (node->op == RAW_CALLEE || node->op == RAW_EXTERN)
      learnt |= learn_from_call(b, node);
  }
  return learnt;
}

static void discard(Builder *b) {
  points_to_free(b->points_to);
  facts_free(b->facts);
  b->points_to = NULL;
  b->facts = NULL;
}

// Makes one unfolding, and says whether it is the one to keep.
static bool attempt(Builder *b) {
  const Job *job = b->job;
  UnfoldLimits limits = limits_at(job->settings, b->level);
  b->facts = unfold_program(job->program, &b->outlines, &b->lessons, &limits, job->budget);
  if (!b->facts) {
    b->level++;
    return false;
  }
  budget_count(job->budget, (uint64_t)b->facts->nodes.count * ATTEMPT_NANOSECONDS);
  graph_take_shortcuts(b->facts);
  graph_arrange(b->facts);
  b->points_to = points_to_solve(b->facts, job->budget);
  if (!b->points_to || learn_callees(b))
    return false;
  cells_divide(b->facts, b->points_to);
  graph_find_dominators(b->facts);
  SettledNews news = settled_check(b->facts, &b->lessons);
  unsigned most = b->facts->nodes.count > LARGE_GRAPH ? 1 : MOST_GAINS;
  return !news.broken && !(news.gained && b->gains++ < most);
}

static void announce_assumptions(const Builder *b) {
  if (b->points_to->puns)
    results_assume(b->job->results,
                   "a computed integer that is read as a pointer without a cast, "
                   "as through a union, is not the address of one of the program's objects");
  VEC_EACH (node, b->facts->nodes) {
    if (node->op != RAW_EXTERN || node->inst->op == IR_EXTERN)
      continue;
    Text text = {0};
    text_printf(&text,
                "the call at %s:%u may be to code that has no body: it may return any value and "
                "change what its arguments reach",
                node->inst->loc.line ? b->job->program->files.items[node->inst->loc.file].name : "",
                node->inst->loc.line);
    results_assume(b->job->results, text_string(&text));
    text_free(&text);
  }
}

static void give_locks_away(const Builder *b) {
  if (!lower_outside_locks(b->facts))
    return;
  results_assume(b->job->results,
                 "code that has no body can reach a lock: it may take or release it");
  graph_arrange(b->facts);
  graph_find_dominators(b->facts);
}

void graph_finish(Facts *facts) {
  graph_arrange(facts);
  graph_index_cells(facts);
  graph_find_dominators(facts);
  graph_find_live(facts);
  graph_find_locksets(facts);
  graph_order_threads(facts);
  graph_find_twins(facts);
}

static void lower(Facts *facts, PointsTo *points_to, bool keep_names) {
  addresses_explain(facts, points_to);
  graph_arrange(facts);
  graph_answer_holds(facts);
  lower_graph(facts, points_to);
  graph_arrange(facts);
  lower_private_cells(facts);
  graph_arrange(facts);
  graph_simplify(facts, keep_names);
  graph_take_shortcuts(facts);
  graph_arrange(facts);
  graph_simplify(facts, keep_names);
  graph_arrange(facts);
  lower_keep_used_cells(facts);
  graph_finish(facts);
  for (NodeId id = 0; id < facts->nodes.count; id++)
    facts->nodes.items[id].origin = id;
}

Facts *facts_build(const Job *job) {
  Builder b = {.job = job, .outlines = outlines_compute(job->program)};
  while (!budget_spent(job->budget) && !attempt(&b))
    discard(&b);
  if (b.facts) {
    announce_assumptions(&b);
    b.facts->forges_addresses = b.points_to->uses_numbers;
    give_locks_away(&b);
    budget_count(job->budget, (uint64_t)b.facts->nodes.count * LOWERING_NANOSECONDS);
    lower(b.facts, b.points_to, job->settings->invariants);
    results_count(job->results, COUNTER_GRAPH_THREADS, b.facts->threads.count);
    results_count(job->results, COUNTER_GRAPH_NODES, b.facts->nodes.count);
    results_count(job->results, COUNTER_GRAPH_CELLS, b.facts->cells.count);
  }
  points_to_free(b.points_to);
  outlines_free(&b.outlines);
  VEC_EACH (callees, b.lessons.callees) {
    VEC_FREE(callees->functions);
  }
  VEC_FREE(b.lessons.callees);
  map_free(&b.lessons.by_call);
  map_free(&b.lessons.trust);
  return b.facts;
}

void facts_free(Facts *facts) {
  if (!facts)
    return;
  arena_free(&facts->arena);
  VEC_FREE(facts->nodes);
  VEC_FREE(facts->vars);
  VEC_FREE(facts->cells);
  VEC_FREE(facts->threads);
  VEC_FREE(facts->locks);
  VEC_FREE(facts->objects);
  free(facts);
}
