// Turns the probes of a generated program into assertions on the edge between true and false.
//
// A wrong proof shows only on an assertion that can fail, and is likeliest where just one rare
// execution fails it. So the program first runs on random schedules, with each probe storing its
// values. The assertions then deny the rarest or the most extreme of what was seen, or claim that
// there is nothing else. The samples are only hints: no verdict is judged by them.
#ifndef HEDDLE_TESTS_FUZZ_PROBES_H
#define HEDDLE_TESTS_FUZZ_PROBES_H

#include "base/text.h"
#include "ir/results.h"

enum { PROBE_MOST_VALUES = 7 };

typedef struct Sample {
  uint32_t line;
  uint32_t count; // of the times that it was seen
  int64_t values[PROBE_MOST_VALUES];
} Sample;
typedef VEC(Sample) Samples;

// Declares what the output of probes_to_stores needs. It is one line.
extern const char PROBES_DECLARATION[];

// Appends `source`, line for line, with stores in the place of its probes.
void probes_to_stores(Text *out, const char *source);
// Runs such a program from each of the entries, and adds what its probes saw.
void probes_sample(IrProgram *program, const IdVec *entries, MemoryModel memory, Samples *samples);
// Appends `source` with assertions in the place of its probes. In the samples, it starts at
// `first_line`.
void probes_to_assertions(Text *out, const char *source, uint32_t first_line,
                          const Samples *samples, MemoryModel memory, uint64_t seed);

#endif
