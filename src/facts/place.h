// Arithmetic on places: sets of evenly spaced offsets in one object.
//
// An end at or beyond PLACE_FAR, in either direction, means that there is no end.
#ifndef HEDDLE_FACTS_PLACE_H
#define HEDDLE_FACTS_PLACE_H

#include "facts/facts.h"

enum { PLACE_FAR = 1 << 29 };

// The first two objects of every Facts.
enum { OUTSIDE_OBJECT, CROWD_OBJECT };

FactsPlace place_at(ObjectId object, int64_t offset);
// Every multiple of `stride`.
FactsPlace place_anywhere(ObjectId object, uint64_t stride);
// The first `count` multiples of `stride`.
FactsPlace place_elements(int64_t stride, uint32_t count);
// Each offset of `place` plus each of `by`.
FactsPlace place_moved(FactsPlace place, FactsPlace by);
// A place that has both. With `widen`, an end of `a` that has to move goes all the way.
FactsPlace place_join(FactsPlace a, FactsPlace b, bool widen);
// Keeps the offsets where `*size` bytes fit in the object; false if there are none. Size 0 stands
// for any number of bytes, and is turned into one byte at each offset from there on.
bool place_clip(FactsPlace *place, uint32_t *size, const FactsObject *object);
// Keeps the offsets from `first` to `last`; false if there are none.
bool place_restrict(FactsPlace *place, int64_t first, int64_t last);
// Whether bytes at the two, taken to be in one object, may overlap.
bool place_overlaps(FactsPlace a, uint32_t a_size, FactsPlace b, uint32_t b_size);
// The same for places in any objects, one of which may be the crowd.
bool place_may_alias(const Facts *facts, FactsPlace a, uint32_t a_size, FactsPlace b,
                     uint32_t b_size);
bool place_accesses_alias(const Facts *facts, const FactsAccess *a, const FactsAccess *b);
// Whether an access is to one offset of a single object.
bool place_is_one_location(const Facts *facts, const FactsAccess *access);
// The number of offsets, or UINT32_MAX.
uint32_t place_count(FactsPlace place);

#endif
