// Folds over the goals of Results.
#include "verify/goals.h"

uint32_t goals_open(const Results *results) {
  uint32_t count = 0;
  VEC_EACH (goal, results->goals)
    count += goal->open;
  return count;
}

const char *goals_check_name(Check check) {
  static const char *const NAMES[] = {"assert", "race", "deadlock", "fault"};
  return NAMES[check];
}

const char *goals_verdict_name(Verdict verdict) {
  static const char *const NAMES[] = {"unknown", "proved", "violated"};
  return NAMES[verdict];
}

const char *goals_engine_name(Engine engine) {
  static const char *const NAMES[] = {"auto", "modular", "relational", "explore", "unbounded"};
  return NAMES[engine];
}

const char *goals_memory_name(MemoryModel memory) {
  static const char *const NAMES[] = {"sc", "tso", "pso", "rmo"};
  return NAMES[memory];
}
