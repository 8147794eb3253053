// Small random concurrent programs.
//
// A program has up to six threads, a few shared places and nearly always a small finite state
// space. It has one statement on each line. It may have races and deadlocks, and now and then a
// fault or a signed overflow, but no undefined behaviour that the machine would run past. The same
// seed always gives the same program. support/generate_rules.h explains the grammar.
#ifndef HEDDLE_TESTS_SUPPORT_GENERATE_H
#define HEDDLE_TESTS_SUPPORT_GENERATE_H

#include "base/text.h"

#include <stdint.h>

// What every file of generated programs starts with.
extern const char GENERATE_PRELUDE[];

// Appends a program of the basic features, with assertions about small constants. Its global names,
// main included, start with `prefix`, so that many programs can be compiled at once. With
// `for_weak_memory` it is smaller and has more fences and atomics.
void generate_program(Text *out, uint64_t seed, const char *prefix, bool for_weak_memory);

// Some library calls change the models for a whole file. Only some runs of this many seeds, each
// starting at a multiple of it, use them.
enum { GENERATE_BATCH = 25 };

// Likewise, but from all features, and with probes in the place of most assertions. A probe is a
// line `probe(A; B; C);` of one to seven integer expressions, which the caller must replace.
//
// If the program has a function `blind`, making that return 1 turns some calls into calls of code
// without a body. The bodies do only what such code may do, so no execution is lost.
void generate_with_probes(Text *out, uint64_t seed, const char *prefix, bool for_weak_memory);

#endif
