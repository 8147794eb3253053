// The ways in which the engines are run on a generated program.
#ifndef HEDDLE_TESTS_FUZZ_CONFIGURATIONS_H
#define HEDDLE_TESTS_FUZZ_CONFIGURATIONS_H

#include "base/random.h"
#include "base/text.h"
#include "ir/results.h"

typedef struct Configuration {
  void (*run)(const Job *job);
  const char *options; // as on the command line
  // More options, of which each run draws a few; may be NULL. Most are caps so small that a small
  // program gets to the fall-backs that only a large one would.
  const char *twists;
  bool is_variant, sc_only;
} Configuration;

enum { CONFIGURATION_ORACLES = 3, MOST_CONFIGURATIONS = 32 };

// The first is the reference. It and the next two, the oracles, find the violations that all others
// are held against. One without `run` ends the list.
extern const Configuration CONFIGURATIONS[MOST_CONFIGURATIONS];

// Whether it belongs in a campaign under `memory`. One that names its own model does under each
// weaker one, which must allow all that it finds.
bool configuration_suits(const Configuration *configuration, MemoryModel memory);
// The settings for one run. Appends their options to `words`.
Settings configuration_draw(const Configuration *configuration, MemoryModel memory, Random *random,
                            Text *words);

#endif
