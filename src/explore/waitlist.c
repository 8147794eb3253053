// Each bucket is an array that is taken from at its head.
#include "explore/waitlist.h"

#include <string.h>

// One state in so many is taken from the highest bucket, so that none waits for ever.
enum { FAIRNESS = 16 };

void waitlist_free(Waitlist *waitlist) {
  for (uint32_t i = 0; i < WAITLIST_BUCKETS; i++)
    VEC_FREE(waitlist->buckets[i]);
  *waitlist = (Waitlist){0};
}

void waitlist_push(Waitlist *waitlist, StateId state, uint32_t bucket) {
  bucket = MIN(bucket, WAITLIST_BUCKETS - 1);
  VEC_PUSH(waitlist->buckets[bucket], state);
  waitlist->occupied |= 1U << bucket;
  waitlist->count++;
}

// Drops the part that has been taken once it is the larger part.
static void tidy(Waitlist *waitlist, uint32_t bucket) {
  IdVec *states = &waitlist->buckets[bucket];
  uint32_t head = waitlist->heads[bucket];
  if (head == states->count)
    waitlist->occupied &= ~(1U << bucket);
  if (head && head >= states->count - head) {
    states->count -= head;
    memmove(states->items, states->items + head, states->count * sizeof *states->items);
    waitlist->heads[bucket] = 0;
  }
}

StateId waitlist_pop(Waitlist *waitlist) {
  if (!waitlist->count)
    return 0;
  uint32_t bucket =
      (uint32_t)(++waitlist->pops % FAIRNESS ? __builtin_ctz(waitlist->occupied)
                                             : 31 - __builtin_clz(waitlist->occupied));
  StateId state = waitlist->buckets[bucket].items[waitlist->heads[bucket]++];
  waitlist->count--;
  tidy(waitlist, bucket);
  return state;
}

void waitlist_give(Waitlist *from, Waitlist *to, bool all) {
  for (uint32_t bucket = 0; bucket < WAITLIST_BUCKETS; bucket++) {
    IdVec *states = &from->buckets[bucket];
    uint32_t head = from->heads[bucket], kept = all ? head : head + (states->count - head + 1) / 2;
    for (uint32_t i = kept; i < states->count; i++)
      waitlist_push(to, states->items[i], bucket);
    from->count -= states->count - kept;
    states->count = kept;
    tidy(from, bucket);
  }
}
