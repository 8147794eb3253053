// The others get one more thread, a probe, which reads each variable and asserts that it is neither
// the least nor the greatest of its type. That makes the modular engine work until it has bounds.
// The probe runs from the start and can read at any moment, so it sees all that an observer can.
#include "incremental/observers.h"

#include "base/pack.h"
#include "facts/fold.h"
#include "incremental/code.h"
#include "incremental/keys.h"
#include "incremental/ranges.h"
#include "modular/analysis.h"
#include "modular/assertions.h"

enum { MOST_WATCHES = 32 };

// A place that the observers read and the others write.
typedef struct Watch {
  IrInst load; // as the probe has it
  uint32_t thing;
} Watch;

typedef struct Watches {
  Watch items[MOST_WATCHES];
  uint32_t count;
} Watches;

static bool is_watching(const Islands *islands, const Island *observers, const IrInst *inst) {
  return inst->op == IR_LOAD && inst->a.kind == IR_ADDRESS &&
         islands->is_watched[observers->things.items[inst->a.id]];
}

// Its place in the list, which is the list's end if it is not there.
static uint32_t find_watch(const Watches *watches, const Island *observers, const IrInst *load) {
  uint32_t i = 0;
  while (i < watches->count && (watches->items[i].thing != observers->things.items[load->a.id] ||
                                watches->items[i].load.a.value != load->a.value ||
                                watches->items[i].load.width != load->width))
    i++;
  return i;
}

static bool list_watches(Watches *watches, const Islands *islands, const Island *observers,
                         const Island *others) {
  VEC_EACH (function, observers->program->functions) {
    VEC_EACH (block, function->blocks) {
      VEC_EACH (inst, block->insts) {
        if (!is_watching(islands, observers, inst) ||
            find_watch(watches, observers, inst) < watches->count)
          continue;
        Watch watch = {{.op = IR_LOAD, .width = inst->width, .a = inst->a},
                       observers->things.items[inst->a.id]};
        watch.load.a.id = ids_position(ids_list(&others->things), watch.thing);
        if (watch.load.a.id == NO_ID || watches->count == MOST_WATCHES)
          return false;
        watches->items[watches->count++] = watch;
      }
    }
  }
  return true;
}

// Watch number i is read at the start of block 2 * i of the program's last function.
static void add_probe(IrProgram *program, const Watches *watches) {
  IrFunctionId id = ir_add_function(program, "probe", (IrLoc){0});
  IrFunction *probe = &program->functions.items[id];
  IrBlockId end = 2 * watches->count, failure = end + 1;
  while (probe->blocks.count <= failure)
    ir_add_block(probe);
  for (IrBlockId block = 0; block < end; block++) {
    IrInst load = watches->items[block / 2].load;
    if (block % 2 == 0) {
      load.dst = ir_add_reg(probe, load.width);
      VEC_PUSH(probe->blocks.items[block].insts, load);
    }
    VEC_PUSH(probe->blocks.items[block].insts,
             (IrInst){.op = IR_BRANCH,
                      .sub = IR_NE,
                      .dst = NO_ID,
                      .a = ir_reg(block / 2, load.width),
                      .b = ir_const(ir_mask(load.width - 1U) + (block % 2), load.width),
                      .target = {block + 1, failure}});
  }
  VEC_PUSH(probe->blocks.items[end].insts, (IrInst){.op = IR_RETURN, .dst = NO_ID});
  VEC_PUSH(probe->blocks.items[failure].insts,
           (IrInst){.op = IR_FAIL, .dst = NO_ID, .id = program->assertions.count});
  VEC_PUSH(program->assertions, (IrAssertion){0});
  IrFunction *entry = &program->functions.items[program->entry];
  uint8_t width = (uint8_t)program->pointer_width;
  IrInst spawn = {.op = IR_SPAWN,
                  .width = width,
                  .dst = ir_add_reg(entry, width),
                  .a = {IR_FUNCTION, width, id, 0}};
  IrInst jump = VEC_POP(entry->blocks.items[0].insts);
  VEC_PUSH(entry->blocks.items[0].insts, spawn);
  VEC_PUSH(entry->blocks.items[0].insts, jump);
}

static void learn(void *ranges, const Analysis *analysis, bool solved) {
  if (solved)
    ranges_learn(ranges, analysis);
}

// The cells that the probe reads, in its order, as far as each is one location.
static Ranges cells_of_probe(const Facts *facts, uint32_t count) {
  const IrFunction *probe = &VEC_LAST(facts->program->functions);
  Ranges ranges = {0};
  VEC_EACH (node, facts->nodes) {
    size_t next = ranges.cells.count;
    CellId cell = facts_exact_cell(facts, node);
    if (next < count && node->inst == probe->blocks.items[2 * next].insts.items && cell != NO_ID &&
        facts->cells.items[cell].initial == FACTS_INITIAL_RANGE)
      VEC_PUSH(ranges.cells,
               (CellRange){cell, facts->cells.items[cell].stores.count, .stored = range_all()});
  }
  return ranges;
}

// The graphs make up the numbers of addresses, and a range would not say where one points.
static bool may_be_address(const Facts *facts, CellSummary summary) {
  return facts->cells.items[summary.cell].width >= facts->program->pointer_width &&
         (summary.least <= -FOLD_NULL_PAGE || summary.most >= FOLD_NULL_PAGE);
}

// Appends a CellSummary for each watch, or else nothing.
static void find_ranges(Text *out, const IrProgram *others, uint32_t count, const Job *whole) {
  Settings settings = *whole->settings;
  settings.interference = INTERFERENCE_JOINED;
  Results results;
  results_init(&results, others, &(Settings){.checks[CHECK_ASSERT] = true});
  results.listener = prover_pass_counters;
  results.listener_context = whole->results;
  Job job = {others, &settings, whole->budget, &results};
  const char *why_not;
  const Domain *domain = domain_choose(settings.domain, &why_not);
  Facts *facts = domain ? facts_build(&job) : NULL;
  Ranges ranges = facts ? cells_of_probe(facts, count) : (Ranges){0};
  // What the graphs assume would have to be shown by each run that uses the ranges.
  if (facts && ranges.cells.count == count && !results.assumptions.count &&
      !facts->forges_addresses)
    modular_prove_assertions(&job, facts, domain, &(AnalysisListener){&ranges, learn});
  bool useful = results_goal(&results, CHECK_ASSERT, others->assertions.count - 2)->proved;
  for (uint32_t i = 0; useful && i < count; i++) {
    ranges_summarise(&ranges, facts, ranges.cells.items[i].cell, ranges.cells.items[i].stored);
    useful = ranges.summaries.count > i && !may_be_address(facts, ranges.summaries.items[i]);
  }
  for (uint32_t i = 0; useful && i < count; i++)
    PACK(out, ranges.summaries.items[i]);
  ranges_free(&ranges);
  facts_free(facts);
  results_free(&results);
}

static void replace_loads(Island *observers, const Islands *islands, const Watches *watches,
                          const Text *summaries) {
  VEC_EACH (function, observers->program->functions) {
    VEC_EACH (block, function->blocks) {
      VEC_EACH (inst, block->insts) {
        if (!is_watching(islands, observers, inst))
          continue;
        CellSummary values;
        memcpy(&values, summaries->bytes + (find_watch(watches, observers, inst) * sizeof values),
               sizeof values);
        *inst = (IrInst){.op = IR_INPUT,
                         .sub = IR_SOURCE_GUESS,
                         .width = inst->width,
                         .dst = inst->dst,
                         .a = ir_const((uint64_t)values.least, inst->width),
                         .b = ir_const((uint64_t)values.most, inst->width),
                         .loc = inst->loc,
                         .note = "a shared variable"};
      }
    }
  }
}

Island observers_cut(Islands *islands, const GraphProver *prover, const Job *job,
                     bool may_analyse) {
  Island others = island_cut(islands, ISLAND_OF_OTHERS);
  Island observers = island_cut(islands, ISLAND_OF_OBSERVERS);
  Watches watches = {0};
  Text summaries = {0};
  if (list_watches(&watches, islands, &observers, &others) && watches.count) {
    add_probe(others.program, &watches);
    CodeDigest code = code_digest(others.program);
    Digest key = digest_combine(prover->context, code.digest, KEY_WATCHED);
    code_digest_free(&code);
    if (store_get(prover->store, key, &summaries)) {
      prover->log->ranges += summaries.length ? watches.count : 0;
    } else if (may_analyse) {
      find_ranges(&summaries, others.program, watches.count, job);
      Text copy = {0};
      text_append(&copy, text_string(&summaries), summaries.length);
      if (!budget_spent(job->budget))
        store_put(prover->store, key, &copy);
      text_free(&copy);
    }
  }
  if (watches.count && summaries.length == watches.count * sizeof(CellSummary)) {
    replace_loads(&observers, islands, &watches, &summaries);
  } else {
    island_free(&observers);
    observers = (Island){0};
  }
  text_free(&summaries);
  island_free(&others);
  return observers;
}
