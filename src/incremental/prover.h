// The modular engine's proofs of assertions, made part by part so that each can be kept.
//
// An assertion is proved on its part (incremental/part.h), and the proof is stored under the digest
// of its cone in that part (incremental/cone.h). After an edit only the assertions whose digest is
// new are analysed, first against the kept interference of the threads that the edit did not reach.
// What no part proves is tried on the whole program, as without a cache.
#ifndef HEDDLE_INCREMENTAL_PROVER_H
#define HEDDLE_INCREMENTAL_PROVER_H

#include "domains/domain.h"
#include "facts/facts.h"
#include "incremental/store.h"

typedef enum ProofSource { PROOF_ELSEWHERE, PROOF_MADE, PROOF_REUSED } ProofSource;

// What the provers have done. It holds no pointer, as it is filled in by a worker process.
typedef struct ProverLog {
  uint32_t parts, parts_analysed;
  uint32_t ranges;        // cells whose kept interference went into a proof
  char warning[512];      // the store's
  bool islands_concluded; // see incremental/island_prover.h: their assumptions have been announced
  bool faults_searched; // few islands are new, and each island has had a search that found no fault
  uint8_t check_sources[CHECK_COUNT]; // of races, deadlocks and faults: a ProofSource
  uint8_t sources[];                  // by assertion: a ProofSource
} ProverLog;

typedef struct GraphProver {
  Store *store;
  Digest context; // from keys_context
  ProverLog *log;
  const bool *doubted; // by assertion: the last run left it unknown. May be NULL.
  bool only_parts;     // what no part proves is not analysed again, as the caller sees to that
} GraphProver;

// Fits ModularDelegate, with a GraphProver as its context. Unless `only_parts` is set, it
// leaves the store disconnected.
void prover_prove_assertions(void *context, const Job *job, const Facts *facts,
                             const Domain *domain);
// Puts the store's warning in the log.
void prover_log_warning(const GraphProver *prover);
// A listener of Results that passes only counters on, to the Results that is its context.
void prover_pass_counters(void *results, const News *news);

#endif
