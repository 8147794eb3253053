// The cache's database: values under digests, in one SQLite file. docs/cache.md has its format.
//
// A value is returned only if it is exactly what was put under that key, as each carries a checksum
// of both. So whatever happens to the file, the worst outcome is a miss. Nothing here fails:
// trouble is recorded in `warning`, a damaged file is replaced, and one that cannot be used is left
// alone.
#ifndef HEDDLE_INCREMENTAL_STORE_H
#define HEDDLE_INCREMENTAL_STORE_H

#include "base/digest.h"
#include "base/map.h"
#include "base/text.h"

#define STORE_VERSION 1
#define STORE_FILE "heddle.db"

typedef struct StoreEntry {
  Digest key;
  Text value;
} StoreEntry;

typedef struct Store {
  const char *folder;
  uint64_t most_bytes;
  struct StoreConnection *connection; // NULL until it is needed
  VEC(StoreEntry) pending;            // put, and not yet written
  VEC(Digest) used;                   // found, and not yet marked as recently used
  Map own;                            // half of each key that this process has put
  bool unusable, replaced;
  Text warning; // the first trouble, or empty
} Store;

// Touches no file yet. `folder` must outlive the store.
static inline Store store_at(const char *folder, uint64_t most_bytes) {
  return (Store){.folder = folder, .most_bytes = most_bytes};
}
// Fills the empty `value` and returns true if the key is there.
bool store_get(Store *store, Digest key, Text *value);
// Between these two the file stays locked for reading, which makes many gets cheaper. Nothing may
// be flushed meanwhile, and other runs cannot write, so the time must be short.
void store_begin_reading(Store *store);
void store_end_reading(Store *store);
// Takes the value over. It is written, and can be got, after the next flush.
void store_put(Store *store, Digest key, Text *value);
// Whether this process has put the key, so that finding it is no reuse of an earlier run.
bool store_is_own(const Store *store, Digest key);
// Writes all that is pending in one transaction, and drops the least recently used entries if the
// file has outgrown its bound.
void store_flush(Store *store);
// Flushes and closes the file, as is needed before a fork. The store stays usable.
void store_disconnect(Store *store);
void store_free(Store *store);

#endif
