// Keeps a job and its sequentially consistent twin in step.
#include "verify/weak.h"

#include "order/model.h"

static bool any_inst(const IrProgram *program, bool (*test)(const IrInst *inst)) {
  VEC_EACH (function, program->functions)
    VEC_EACH (block, function->blocks)
      VEC_EACH (inst, block->insts)
        if (test(inst))
          return true;
  return false;
}

static bool is_weaker_atomic(const IrInst *inst) {
  bool is_access = inst->op >= IR_LOAD && inst->op <= IR_CAS;
  return is_access && !(inst->flags & IR_INTERNAL) && inst->order != IR_PLAIN &&
         inst->order != IR_SEQ_CST;
}

static bool begins_section(const IrInst *inst) {
  return inst->op == IR_ATOMIC_BEGIN && !inst->note;
}

bool weak_has_weaker_atomics(const IrProgram *program) {
  return any_inst(program, is_weaker_atomic);
}

// Plain accesses in atomic sections conflict without being a race. They are as good as seq_cst
// atomics only if nothing moves into or out of a section.
static bool sections_are_fenced(MemoryModel model) {
  ModelBarriers begin = model_barriers(model, IR_ATOMIC_BEGIN, IR_PLAIN, 0);
  ModelBarriers end = model_barriers(model, IR_ATOMIC_END, IR_PLAIN, 0);
  return (begin.before & begin.after & end.before & end.after) == IR_FULL_BARRIER;
}

void weak_twin_init(Twin *twin, const Job *job) {
  *twin = (Twin){.settings = *job->settings, .job = job};
  twin->settings.memory = MEMORY_SC;
  twin->settings.invariants = false;
  twin->settings.checks[CHECK_RACE] = true;
  results_init(&twin->results, job->program, &twin->settings);
  if (weak_has_weaker_atomics(job->program))
    twin->obstacle = "the program has atomics weaker than seq_cst";
  else if (!sections_are_fenced(job->settings->memory))
    twin->obstacle = "atomic sections are not fences under this model";
  weak_twin_update(twin);
}

void weak_twin_free(Twin *twin) { results_free(&twin->results); }

void weak_twin_announce(Twin *twin, const News *news) {
  results_announce(&twin->results, news);
  const Finding *finding = &news->finding;
  bool violation = news->kind == NEWS_FINDING && finding->verdict == VERDICT_VIOLATED;
  if (violation && finding->check == CHECK_RACE && !twin->obstacle)
    twin->obstacle = "the program has a data race";
  if ((violation && twin->job->settings->checks[finding->check]) || news->kind == NEWS_COUNT ||
      news->kind == NEWS_LABEL || news->kind == NEWS_ASSUMPTION)
    results_announce(twin->job->results, news);
}

static void carry_proof(Twin *twin, Check check, uint32_t assertion) {
  Results *results = twin->job->results;
  const Goal *goal = results_goal(&twin->results, check, assertion);
  if (!goal->proved || !results_goal(results, check, assertion)->open)
    return;
  results_assume(results, "the program is proved free of data races under sc and its atomics are "
                          "all seq_cst, so proofs under sc were reused");
  if (any_inst(results->program, begins_section))
    results_assume(results, "accesses in atomic sections count as seq_cst atomics: each section "
                            "begins and ends with a full fence");
  results_prove(results, goal->prover, check, assertion);
}

void weak_twin_update(Twin *twin) {
  const Results *results = twin->job->results;
  if (!twin->obstacle && results_verdict(results, CHECK_RACE, 0) == VERDICT_VIOLATED)
    twin->obstacle = "the program has a data race";
  Goal *race = results_goal(&twin->results, CHECK_RACE, 0);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(results, check); i++) {
      if (!twin->obstacle && race->proved)
        carry_proof(twin, check, i);
      bool needed = check == CHECK_RACE && !twin->obstacle && results_any_open(results);
      if (!needed && !results_goal(results, check, i)->open)
        results_goal(&twin->results, check, i)->open = false;
    }
  }
}

void weak_twin_give_up(Twin *twin) {
  Results *results = twin->job->results;
  const char *obstacle = twin->obstacle;
  if (!obstacle && !results_goal(&twin->results, CHECK_RACE, 0)->proved)
    obstacle = "the program was not proved free of data races";
  if (obstacle) {
    results_give_up(results, ENGINE_AUTO,
                    arena_printf(&twin->results.arena,
                                 "proofs under sc cannot be reused, because %s", obstacle));
    return;
  }
  VEC_EACH (finding, twin->results.findings)
    if (finding->verdict == VERDICT_UNKNOWN &&
        results_goal(results, finding->check, finding->assertion)->open)
      results_add(results, finding);
}
