// What every key of the cache starts from: Heddle's own build, and the settings.
#ifndef HEDDLE_INCREMENTAL_KEYS_H
#define HEDDLE_INCREMENTAL_KEYS_H

#include "base/digest.h"
#include "ir/settings.h"

// The kinds of entry. No two kinds share a key.
typedef enum KeyKind {
  KEY_UNIT,        // a compiled file
  KEY_LATEST,      // which record the latest run on some files left
  KEY_RECORD,      // the outcome of a run on one program
  KEY_CODE_PROOF,  // no execution of some code violates an assertion
  KEY_GRAPH_PROOF, // no execution of a cone of the graphs does
  KEY_ISLAND,      // what is known of an island
  KEY_WATCHED,     // the ranges that observers read
  KEY_IN_VAIN,     // ranges were too little for the observers in some files
  KEY_STORED,      // the values that a cone can store to a cell
} KeyKind;

// Differs between any two builds whose code differs.
Digest keys_build(void);
// The build with every setting that can bear on an answer.
Digest keys_context(Digest build, const Settings *settings);

#endif
