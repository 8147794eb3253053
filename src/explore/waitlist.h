// The states that the search has reached and has yet to expand.
#ifndef HEDDLE_EXPLORE_WAITLIST_H
#define HEDDLE_EXPLORE_WAITLIST_H

#include "explore/reached.h"

enum { WAITLIST_BUCKETS = 32 };

// First in, first out within a bucket, and mostly from the lowest bucket. Empty when zeroed.
typedef struct Waitlist {
  IdVec buckets[WAITLIST_BUCKETS];
  uint32_t heads[WAITLIST_BUCKETS];
  uint32_t occupied; // a bit for each bucket
  uint32_t pops;
  size_t count;
} Waitlist;

void waitlist_free(Waitlist *waitlist);
void waitlist_push(Waitlist *waitlist, StateId state, uint32_t bucket);
// 0 if it is empty.
StateId waitlist_pop(Waitlist *waitlist);
// Moves the later half of each bucket, or all of it.
void waitlist_give(Waitlist *from, Waitlist *to, bool all);

#endif
