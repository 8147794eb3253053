// Runs the engines on one program and checks that their answers fit together.
//
// The reference is the search with every reduction switched off. Two answers disagree if one proves
// what the other has violated with a replayed schedule, or if a prover that claims to have listed
// every possible race has missed one. A crash or a hang counts too, and so does a stored trace
// that does not replay.
#ifndef HEDDLE_TESTS_FUZZ_COMPARE_H
#define HEDDLE_TESTS_FUZZ_COMPARE_H

#include "base/text.h"
#include "fuzz/configurations.h"

#include <stdio.h>

typedef struct CompareOptions {
  MemoryModel memory;
  const char *only; // run just the configurations whose options contain this; NULL for no filter
  unsigned share;   // run each variant of an engine on one program in this many
  double seconds;   // of processor time for each run
} CompareOptions;

typedef struct CompareTally {
  struct {
    uint64_t runs, decided, verdicts[3]; // a run has decided if it left nothing unknown
    double seconds;
  } of[MOST_CONFIGURATIONS];
} CompareTally;

// One program of a compiled batch.
typedef struct Subject {
  IrProgram *batch;
  IrFunctionId entry;
  uint32_t first_line, last_line;
  uint32_t line_shift; // subtracted from line numbers in complaints
  uint64_t seed;
} Subject;

// Appends a line to `complaints` for each disagreement.
void compare_engines(const Subject *subject, const CompareOptions *options, CompareTally *tally,
                     Text *complaints);
void compare_print_tally(FILE *out, const CompareTally *tally);

#endif
