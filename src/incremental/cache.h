// Verification that reuses what earlier runs found. docs/cache.md says what is reused and when.
//
// In this order, a run replays the counterexamples of the last one; takes over all its answers if
// the code is the same; verifies the islands that have changed, if the program falls into islands;
// takes any engine's proof of an assertion whose cone of code is the same; and gives the rest to
// the engines, of which the modular one reuses proofs part by part.
#ifndef HEDDLE_INCREMENTAL_CACHE_H
#define HEDDLE_INCREMENTAL_CACHE_H

#include "frontend/frontend.h"
#include "incremental/store.h"
#include "verify/verify.h"

// What the latest verification took from the cache.
typedef struct Reuse {
  uint32_t proofs, counterexamples, unknowns;
  uint32_t parts, parts_analysed, ranges; // see ProverLog
  uint32_t code_proofs;                   // those of `proofs` that were found by their cone of code
  uint32_t islands;                       // into which the program fell, or 0
  bool observed;                          // they were observers and others
  bool *goals;                    // indexed like Results.goals: its proof or its unknown is reused
  uint32_t replayed[CHECK_COUNT]; // the first so many violations of a race, deadlock or fault are
} Reuse;

typedef struct Cache {
  Store store;
  Digest build;
  FrontendMemo memo; // for FrontendInput
  Reuse reuse;
} Cache;

// What the user asked for, besides the settings.
typedef struct CacheRequest {
  Digest inputs;  // of the files' names and the flags, by which the last run is found
  uint64_t shard; // tells apart runs that are each for some of the goals
  double timeout; // 0 for none
} CacheRequest;

// The cache of Settings.cache, which must outlive it. Its troubles end up in `store.warning`.
Cache *cache_new(const Settings *settings);
// Takes NULL too.
void cache_free(Cache *cache);
// As verify_run, and with the same verdicts.
void cache_verify(Cache *cache, const CacheRequest *request, const Job *job,
                  const VerifyPolicy *policy);

#endif
