// How a limit on memory is kept by looking at it from outside.
//
// A process may grow between two looks. So the looks come the sooner the less room there is, and
// the watcher acts at a ceiling somewhat below the limit.
#ifndef HEDDLE_VERIFY_CEILING_H
#define HEDDLE_VERIFY_CEILING_H

#include <stddef.h>
#include <stdint.h>

// The bytes of a limit that are kept back, for growth between two looks and for the caller's
// process.
size_t ceiling_reserve(size_t limit);
// The seconds until the next look, if that many processes or threads may grow meanwhile.
double ceiling_pause(size_t ceiling, size_t used, uint32_t growing);

#endif
