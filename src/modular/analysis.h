// One run of the thread-modular analysis: each thread is interpreted alone, against the stores that
// the others may make, until those stop growing.
//
// A thread keeps a *view* of each cell: the value that it last wrote or read there, or that its
// creator had. Every memory model is coherent, so a load gives that value again or takes one from
// another thread's store. That holds under all four models; they differ only in which choices of
// stores are feasible together.
#ifndef HEDDLE_MODULAR_ANALYSIS_H
#define HEDDLE_MODULAR_ANALYSIS_H

#include "facts/transfer.h"
#include "modular/outlet.h"
#include "modular/partition.h"
#include "order/feasible.h"

typedef struct AnalysisStrategy {
  const Domain *domain;
  MemoryModel model;
  bool ordered; // use happens-before to rule out stores, and combinations of them
  // With 1, a load sees the join of all stores. With more, it takes them one by one, and this many
  // histories are kept apart.
  uint32_t partitions;
  const bool *focus;  // by cell: whose loads are taken one by one; NULL for all
  bool split_paths;   // keep the paths through a thread apart too, as far as the cap allows
  bool share_twins;   // analyse identical threads as one; only with 1 partition
  uint64_t most_work; // 0 for no limit
} AnalysisStrategy;

typedef struct Analysis Analysis;

// Sees the result: the state before each reachable node. Either function may be NULL.
typedef struct Observer {
  void *context;
  void (*restart)(void *context); // what it has seen so far is void
  // `node` is the first twin's; Analysis.peers lists the threads for which the state holds. On the
  // way to a failed assertion, dead variables are kept.
  void (*visit)(void *context, Analysis *analysis, NodeId node, const Partitions *state);
} Observer;

// A store's value as it stands when a lock around the store is released.
typedef struct Release {
  EventId store;
  LockId lock;
  NodeId end;    // the last node at which it happens; NO_ID if the store is always overwritten
  uint32_t next; // another release of the same store, or NO_ID
  Outlet outlet;
} Release;

// What is known of locks; see modular/locks.h.
typedef struct Locks {
  VEC(Release) releases;
  uint32_t *first_release; // by event, or NO_ID
  IdVec *released_on;      // by 2 * node + edge: the releases that happen there
  // With a relational domain, the cells that are only written under one lock have an invariant.
  LockId *guards;            // by cell, or NO_ID
  struct LockGuard *guarded; // by lock
} Locks;

typedef struct AnalysisThread {
  Partitions entry; // empty until it is found to start
  Outlet exit;      // the histories with which it may end
  uint32_t entry_growths;
  uint32_t entry_changed_at, exit_changed_at, analysed_at; // on OutletPolicy.clock
  ThreadId next_twin;  // that is analysed together with it, or NO_ID
  bool follows;        // an earlier twin is analysed in its place
  NodeId history_ends; // from this node on, its history is of no more use
} AnalysisThread;

typedef struct AnalysisCell {
  Interval stored; // by all its stores together
  uint32_t changed_at;
  bool split; // its loads are taken one by one, and the source of its view is tracked
} AnalysisCell;

struct Analysis {
  const Facts *facts;
  AnalysisStrategy strategy;
  Transfer transfer;
  Budget budget;
  Order order;
  Histories histories;
  Feasibility feasibility;
  Partitioner partitioner;
  OutletPolicy policy;
  Outlet *outlets; // by store event
  uint32_t outlet_count;
  AnalysisCell *cells;
  AnalysisThread *threads;
  Locks locks;
  Map markers;              // from the head of a loop to its probe with no cell
  IdVec peers;              // the thread being analysed, then the twins that it stands for
  const Observer *observer; // during the recheck; else NULL
  bool changed;             // the interference grew in this round
  uint64_t work, next_poll, rounds;
  uint64_t counted; // nanoseconds, of which the budget knows
};

typedef enum AnalysisStatus {
  ANALYSIS_DONE,
  ANALYSIS_TOO_MUCH_WORK, // for the strategy
  ANALYSIS_OUT_OF_BUDGET,
  ANALYSIS_UNSTABLE, // a fixpoint failed its recheck
} AnalysisStatus;

// The facts must outlive the analysis, which must not be moved.
void analysis_init(Analysis *analysis, const Facts *facts, const AnalysisStrategy *strategy,
                   const Budget *budget);
void analysis_free(Analysis *analysis);
// Finds a fixpoint, then rechecks it by one more round, which the observer sees. What it saw holds
// only if the result is ANALYSIS_DONE.
AnalysisStatus analysis_solve(Analysis *analysis, const Observer *observer);
// Takes back the values that only widening put into a solved analysis, so that solving it again may
// give more. False if there are none.
bool analysis_narrow(Analysis *analysis);
// Whether a higher cap on partitions could have made a difference.
bool analysis_was_capped(const Analysis *analysis);
// The work done so far, in units of very roughly 30 nanoseconds.
uint64_t analysis_work(const Analysis *analysis);
// Adds its counters to the results.
void analysis_report(const Analysis *analysis, Results *results);

// For the parts of the analysis.

// Counts work; true once the analysis must wind up, whatever it leaves half done.
bool analysis_spend(Analysis *analysis, uint64_t work);
// The node of `peer` that matches one of the thread being analysed.
static inline NodeId analysis_peer_node(const Analysis *analysis, NodeId node, ThreadId peer) {
  const FactsThread *threads = analysis->facts->threads.items;
  return node - threads[analysis->facts->nodes.items[node].thread].entry + threads[peer].entry;
}
// Offers values of `cell` through one of its outlets, and notes any change.
void analysis_offer(Analysis *analysis, Outlet *outlet, CellId cell, HistoryId causes,
                    Interval values);
// What other threads learn from the effect of a node; see history_export.
HistoryId analysis_causes(Analysis *analysis, HistoryId history, NodeId node, EventId store);

#endif
