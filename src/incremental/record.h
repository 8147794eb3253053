// The outcome of one run, as the cache keeps it.
#ifndef HEDDLE_INCREMENTAL_RECORD_H
#define HEDDLE_INCREMENTAL_RECORD_H

#include "incremental/code.h"
#include "incremental/listing.h"

// How hard a run tried.
typedef struct Effort {
  double seconds; // 0 for no limit, like the next
  uint64_t memory;
  uint32_t jobs;
  bool keep_going;
  bool hasty;     // a violation made it stop early
  bool cut_short; // it was cancelled, or an engine crashed
} Effort;

// Whether a run with the `offered` effort has no better chance than one with `spent` had.
bool effort_covers(Effort spent, Effort offered);

typedef struct RecordedGoal {
  Check check;
  uint32_t number; // of an assertion, in CodeDigest.assertions; NO_ID if it has none
  bool open, proved, suspects_complete;
  Engine prover;
  uint32_t first_finding, finding_count;
} RecordedGoal;

// Empty when zeroed.
typedef struct Record {
  Digest code;
  Effort effort;
  bool has_code_proofs; // it or a run before it has stored some
  Listing listing;
  VEC(RecordedGoal) goals;
  Map by_number; // into `goals`
  VEC(Finding) findings;
  VEC(const char *) assumptions;
  VEC(const char *) files;
  Text bytes;
  Arena arena;
} Record;

// Appends the record of the `wanted` goals (indexed like Results.goals). `heading` gives the first
// four fields.
void record_write(Text *out, const Record *heading, const Results *results, const bool *wanted,
                  const CodeDigest *code);
// Takes over the bytes, which this build's record_write made.
Record record_read(Text *bytes);
// What it has on a goal of a program with the same code, or NULL.
const RecordedGoal *record_goal(const Record *record, const CodeDigest *code, Check check,
                                uint32_t assertion);
// Moves the places of its findings, and those that its texts name, to where they are in a program.
void record_relocate(Record *record, const Listing *listing);
void record_free(Record *record);

#endif
