// The outer fixpoint: rounds over the threads, until the interference stops growing.
//
// Analysing a thread is sound for whatever interference it is given. So once a whole round adds
// nothing, induction on the order in which stores take effect shows that the interference covers
// every execution. That last round, the recheck, is all that the result rests on.
#include "modular/analysis.h"

#include "modular/locks.h"
#include "modular/source.h"
#include "modular/thread.h"
#include "modular/visible.h"

enum {
  WORK_NANOSECONDS = 35, // what a unit typically takes, besides what the domains count
  POLL_WORK = 1 << 16,   // between looks at the clock
  // A round costs so much for a thread with more nodes than this that widening starts sooner.
  LONG_THREAD = 2000,
};

static void select_thread(Analysis *analysis, ThreadId thread) {
  analysis->peers.count = 0;
  VEC_PUSH(analysis->peers, thread);
}

// Only a cell that some load can see change needs choices.
static void choose_split_cells(Analysis *analysis) {
  const Facts *facts = analysis->facts;
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    IdList loads = facts->cells.items[cell].loads;
    bool *split = &analysis->cells[cell].split;
    if (analysis->strategy.focus && !analysis->strategy.focus[cell])
      continue;
    for (uint32_t i = 0; i < loads.count && !*split; i++) {
      const FactsNode *node = &facts->nodes.items[loads.items[i]];
      if (facts_exact_cell(facts, node) != cell)
        continue;
      select_thread(analysis, node->thread);
      Reader reader = visible_reader(analysis, loads.items[i], cell);
      *split = visible_any(analysis, &reader);
    }
  }
}

// A history is of use to an access that makes choices, and to other threads that start from it or
// join it.
static void find_history_ends(Analysis *analysis) {
  const Facts *facts = analysis->facts;
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    bool uses = node->op == NODE_SPAWN;
    for (uint32_t i = 0; facts_is_access(node) && i < node->access->target_count; i++)
      uses |= analysis->cells[node->access->targets[i].cell].split;
    NodeId *end = &analysis->threads[node->thread].history_ends;
    NodeId loop_end = facts->nodes.items[facts_outermost(facts, id)].loop_end;
    if (uses)
      *end = MAX(*end, loop_end == NO_ID ? id + 1 : loop_end);
    if (node->op == NODE_JOIN && node->id != NO_ID)
      analysis->threads[node->id].history_ends = NO_ID;
  }
}

// Twins are analysed as one, from the join of their entries and against the stores that any of them
// may see. What comes out holds for each.
static void link_twins(Analysis *analysis) {
  for (ThreadId id = analysis->facts->threads.count; id--;) {
    ThreadId twin = analysis->facts->threads.items[id].twin;
    if (twin == id)
      continue;
    analysis->threads[id].follows = true;
    analysis->threads[id].next_twin = analysis->threads[twin].next_twin;
    analysis->threads[twin].next_twin = id;
  }
}

static void start_first_thread(Analysis *analysis) {
  const Facts *facts = analysis->facts;
  const Domain *domain = analysis->strategy.domain;
  DomainState *views = domain->top();
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    const FactsCell *info = &facts->cells.items[cell];
    Interval initial = transfer_initial(facts, cell);
    if (!info->single || !(info->loads.count || info->stores.count))
      continue;
    // A view cannot be empty. For a value that no load sees, any one will do.
    if (interval_is_empty(initial))
      initial = interval_constant(0, interval_width(initial));
    domain->set(views, transfer_cell(facts, cell), initial);
    if (analysis->cells[cell].split)
      domain->set(views, source_var(facts, cell), interval_constant(SOURCE_INITIAL, 32));
  }
  VEC_PUSH(analysis->threads[0].entry, (Partition){HISTORY_EMPTY, views});
}

void analysis_init(Analysis *analysis, const Facts *facts, const AnalysisStrategy *strategy,
                   const Budget *budget) {
  *analysis = (Analysis){.facts = facts,
                         .strategy = *strategy,
                         .transfer = {facts, strategy->domain, .cells_mirror_accesses = true},
                         .budget = *budget,
                         .cells = ALLOC(AnalysisCell, facts->cells.count),
                         .threads = ALLOC(AnalysisThread, facts->threads.count)};
  order_init(&analysis->order, facts, strategy->model);
  histories_init(&analysis->histories);
  feasibility_init(&analysis->feasibility, &analysis->order, &analysis->histories);
  analysis->partitioner = (Partitioner){strategy->domain, &analysis->histories, &analysis->order,
                                        .cap = strategy->partitions};
  analysis->policy =
      (OutletPolicy){&analysis->histories, strategy->partitions,
                     .thresholds = fixpoint_thresholds(facts, 0, facts->nodes.count)};
  bool hasty = false;
  for (ThreadId thread = 1; thread < facts->threads.count; thread++)
    hasty |= facts->threads.items[thread].end - facts->threads.items[thread].entry > LONG_THREAD;
  analysis->policy.joining_growths = hasty ? 1 : 3;
  analysis->policy.threshold_growths = hasty ? 2 : 10;
  analysis->outlet_count = analysis->order.events.all.count;
  analysis->outlets = ALLOC(Outlet, analysis->outlet_count);
  for (CellId cell = 0; cell < facts->cells.count; cell++)
    analysis->cells[cell].stored = interval_empty(domain_var_width(transfer_cell(facts, cell)));
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    analysis->threads[thread].next_twin = NO_ID;
  analysis->counted = domain_polyhedra_work() + domain_octagons_work();
  locks_init(analysis);
  if (strategy->partitions > 1) {
    choose_split_cells(analysis);
    find_history_ends(analysis);
  } else if (strategy->share_twins) {
    link_twins(analysis);
  }
  start_first_thread(analysis);
}

static void count_work(Analysis *analysis) {
  uint64_t total =
      analysis_work(analysis) * WORK_NANOSECONDS + domain_polyhedra_work() + domain_octagons_work();
  budget_count(&analysis->budget, total - analysis->counted);
  analysis->counted = total;
}

void analysis_free(Analysis *analysis) {
  count_work(analysis);
  locks_free(analysis);
  for (ThreadId thread = 0; thread < analysis->facts->threads.count; thread++) {
    partitions_free(&analysis->partitioner, &analysis->threads[thread].entry);
    VEC_FREE(analysis->threads[thread].exit);
  }
  for (EventId event = 0; event < analysis->outlet_count; event++)
    VEC_FREE(analysis->outlets[event]);
  free(analysis->outlets);
  free(analysis->cells);
  free(analysis->threads);
  free((void *)analysis->policy.thresholds.values);
  map_free(&analysis->markers);
  VEC_FREE(analysis->peers);
  feasibility_free(&analysis->feasibility);
  histories_free(&analysis->histories);
  order_free(&analysis->order);
}

uint64_t analysis_work(const Analysis *analysis) {
  return analysis->work + analysis->feasibility.work + analysis->partitioner.work +
         analysis->policy.work;
}

static bool is_overworked(const Analysis *analysis) {
  return analysis->strategy.most_work && analysis_work(analysis) > analysis->strategy.most_work;
}

bool analysis_spend(Analysis *analysis, uint64_t work) {
  analysis->work += work;
  if (is_overworked(analysis))
    analysis->budget.state = BUDGET_CANCELLED;
  if (analysis_work(analysis) < analysis->next_poll)
    return analysis->budget.state != BUDGET_LEFT;
  count_work(analysis);
  analysis->next_poll = analysis_work(analysis) + POLL_WORK;
  return budget_spent(&analysis->budget);
}

void analysis_offer(Analysis *analysis, Outlet *outlet, CellId cell, HistoryId causes,
                    Interval values) {
  if (!outlet_offer(&analysis->policy, outlet, causes, values))
    return;
  AnalysisCell *info = &analysis->cells[cell];
  info->stored = interval_join(info->stored, VEC_LAST(*outlet).values);
  info->changed_at = analysis->policy.clock;
  analysis->changed = true;
}

HistoryId analysis_causes(Analysis *analysis, HistoryId history, NodeId node, EventId store) {
  return analysis->strategy.ordered
             ? history_export(&analysis->histories, &analysis->order, history, node, store)
             : HISTORY_EMPTY;
}

// Whether anything that the peers depend on has changed since their last analysis began.
static bool is_stale(const Analysis *analysis, ThreadId id) {
  const Facts *facts = analysis->facts;
  uint32_t since = analysis->threads[id].analysed_at;
  VEC_EACH (peer, analysis->peers)
    if (analysis->threads[*peer].entry_changed_at >= since)
      return true;
  for (NodeId node = facts->threads.items[id].entry; node < facts->threads.items[id].end; node++) {
    const FactsNode *info = &facts->nodes.items[node];
    for (uint32_t i = 0; facts_reads(info) && i < info->access->target_count; i++)
      if (analysis->cells[info->access->targets[i].cell].changed_at >= since)
        return true;
    if (info->op == NODE_JOIN && info->id != NO_ID && analysis->strategy.partitions > 1 &&
        analysis->threads[info->id].exit_changed_at >= since)
      return true;
  }
  return false;
}

// Makes a thread and its twins the peers, as far as they start; false if none does.
static bool select_twins(Analysis *analysis, ThreadId id) {
  analysis->peers.count = 0;
  for (ThreadId peer = id; peer != NO_ID && !analysis->threads[id].follows;
       peer = analysis->threads[peer].next_twin)
    if (analysis->threads[peer].entry.count)
      VEC_PUSH(analysis->peers, peer);
  return analysis->peers.count;
}

// If most of the code must be analysed again anyway, the round may as well try to be the recheck.
static bool is_time_to_recheck(Analysis *analysis) {
  uint64_t stale = 0, all = 0;
  for (ThreadId id = 0; id < analysis->facts->threads.count; id++) {
    if (!select_twins(analysis, id))
      continue;
    if (!analysis->threads[id].analysed_at)
      return false;
    uint32_t size =
        analysis->facts->threads.items[id].end - analysis->facts->threads.items[id].entry;
    all += size;
    stale += is_stale(analysis, id) ? size : 0;
  }
  return !stale || 3 * stale >= 2 * all;
}

// Analyses the threads that are stale, or during the recheck all that start.
static AnalysisStatus run_round(Analysis *analysis) {
  analysis->changed = false;
  analysis->rounds++;
  for (ThreadId id = 0; id < analysis->facts->threads.count; id++) {
    if (!select_twins(analysis, id) || (!analysis->observer && !is_stale(analysis, id)))
      continue;
    analysis->threads[id].analysed_at = ++analysis->policy.clock;
    bool changed_before = analysis->changed;
    analysis->changed = false;
    FixpointStatus status = thread_analyse(analysis);
    if (analysis_spend(analysis, 1))
      return is_overworked(analysis) ? ANALYSIS_TOO_MUCH_WORK : ANALYSIS_OUT_OF_BUDGET;
    // A thread that interferes with itself can upset its own loops. It then gets another round.
    if (status != FIXPOINT_STABLE && !analysis->changed)
      return ANALYSIS_UNSTABLE;
    analysis->changed |= changed_before;
  }
  return ANALYSIS_DONE;
}

static void for_each_outlet(Analysis *analysis, void (*visit)(Outlet *)) {
  for (EventId event = 0; event < analysis->outlet_count; event++)
    visit(&analysis->outlets[event]);
  VEC_EACH (release, analysis->locks.releases)
    visit(&release->outlet);
  for (ThreadId thread = 0; thread < analysis->facts->threads.count; thread++)
    visit(&analysis->threads[thread].exit);
}

AnalysisStatus analysis_solve(Analysis *analysis, const Observer *observer) {
  AnalysisStatus status = ANALYSIS_DONE;
  for (bool rechecked = false; status == ANALYSIS_DONE && !rechecked;) {
    if (!is_time_to_recheck(analysis)) {
      status = run_round(analysis);
      continue;
    }
    if (observer->restart)
      observer->restart(observer->context);
    for_each_outlet(analysis, outlet_unconfirm);
    analysis->observer = observer;
    status = run_round(analysis);
    analysis->observer = NULL;
    rechecked = !analysis->changed;
  }
  return status;
}

bool analysis_narrow(Analysis *analysis) {
  if (!analysis->policy.widened)
    return false;
  const Events *events = &analysis->order.events;
  for_each_outlet(analysis, outlet_narrow);
  for (CellId cell = 0; cell < analysis->facts->cells.count; cell++) {
    Interval *stored = &analysis->cells[cell].stored;
    *stored = interval_empty(interval_width(*stored));
    VEC_EACH (store, events->stores[cell])
      *stored = interval_join(*stored,
                              outlet_values(&analysis->outlets[*store], interval_width(*stored)));
  }
  locks_reset(analysis);
  for (ThreadId id = 0; id < analysis->facts->threads.count; id++) {
    analysis->threads[id].analysed_at = analysis->threads[id].entry_growths = 0;
    if (id)
      partitions_free(&analysis->partitioner, &analysis->threads[id].entry);
  }
  return true;
}

bool analysis_was_capped(const Analysis *analysis) {
  return analysis->partitioner.merges || analysis->policy.merges;
}

void analysis_report(const Analysis *analysis, Results *results) {
  results_count(results, COUNTER_MODULAR_ANALYSES, 1);
  results_count(results, COUNTER_MODULAR_ROUNDS, analysis->rounds);
  results_count(results, COUNTER_MODULAR_THREAD_RUNS, analysis->policy.clock);
  results_count(results, COUNTER_MODULAR_QUERIES, analysis->feasibility.queries);
  results_count(results, COUNTER_MODULAR_REFUTED, analysis->feasibility.refuted);
  results_count(results, COUNTER_MODULAR_MERGES,
                analysis->partitioner.merges + analysis->policy.merges);
}
