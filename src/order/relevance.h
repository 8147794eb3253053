// What matters in a long history.
//
// A query costs the square of its history's length, and a thread that reads many cells, or joins
// many threads, soon has a history of the greatest length. These two functions leave out the claims
// that hardly ever contribute to a contradiction. That is sound, as any part of a true history is
// true. Short histories are left whole, since they are cheap.
#ifndef HEDDLE_ORDER_RELEVANCE_H
#define HEDDLE_ORDER_RELEVANCE_H

#include "order/history.h"

typedef struct Relevance {
  const Events *events;
  // By cell, once needed. Cells that a thread other than the first accesses share a circle.
  uint32_t *circles;
} Relevance;

void relevance_free(Relevance *relevance);

// The part of `history` that is about the same circles of cells as `news`. Other circles bear on
// those only through the first thread, whose own order the program mostly gives anyway.
HistoryId relevance_filter(Relevance *relevance, Histories *histories, HistoryId history,
                           Claims news);

// When a thread reads the same store of a cell again and again, the first and the last of those
// loads bound the others. Given the newest, this removes the one before it, unless that is the
// first, from `count` claims. Returns how many are left.
uint32_t relevance_drop_repeat(const Relevance *relevance, Claim newest, Claim *claims,
                               uint32_t count);

#endif
