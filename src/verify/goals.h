// Questions about the goals of a run as a whole, and the words for checks, verdicts and engines.
#ifndef HEDDLE_VERIFY_GOALS_H
#define HEDDLE_VERIFY_GOALS_H

#include "ir/results.h"

uint32_t goals_open(const Results *results);

// As in options and reports: "race", "proved", "modular", "tso".
const char *goals_check_name(Check check);
const char *goals_verdict_name(Verdict verdict);
const char *goals_engine_name(Engine engine);
const char *goals_memory_name(MemoryModel memory);

#endif
