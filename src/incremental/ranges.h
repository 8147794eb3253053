// The modular engine's interference, kept from one version of a program to the next.
//
// For each shared cell it is the range of all that is ever stored there. The range is kept under
// the digest of the cone of those stores, so it is found again exactly if no edit can affect them.
// A load can then take its value from the range, and the threads behind it need no analysis.
#ifndef HEDDLE_INCREMENTAL_RANGES_H
#define HEDDLE_INCREMENTAL_RANGES_H

#include "domains/range.h"
#include "incremental/cone.h"
#include "incremental/part.h"
#include "incremental/store.h"

struct Analysis;

typedef struct CellRange {
  CellId cell;
  uint32_t store_count;
  Digest key;
  Range stored; // signed; unbounded until something is known
} CellRange;

typedef struct Ranges {
  VEC(CellRange) cells;    // those that have no kept range
  CellSummaries summaries; // of the others
} Ranges;

// Looks up the cells of the cone's graphs.
Ranges ranges_recall(Cone *cone, Store *store, Digest context);
// Adds the summary of a cell to which these values are stored, unless it would say too little.
void ranges_summarise(Ranges *ranges, const Facts *facts, CellId id, Range values);
// Narrows the ranges by a solved analysis of those graphs, or of a slice of them.
void ranges_learn(Ranges *ranges, const struct Analysis *analysis);
// Puts the ranges that were learnt.
void ranges_keep(const Ranges *ranges, Store *store);
void ranges_free(Ranges *ranges);

#endif
