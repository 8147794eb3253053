// A priority queue of ids: the least key comes first, and of equal keys the least id.
// It is empty when zeroed, and released with VEC_FREE.
#ifndef HEDDLE_BASE_QUEUE_H
#define HEDDLE_BASE_QUEUE_H

#include "base/vec.h"

typedef struct QueueEntry {
  uint64_t key;
  uint32_t id;
} QueueEntry;
typedef VEC(QueueEntry) Queue;

void queue_push(Queue *queue, uint64_t key, uint32_t id);
// The queue must not be empty.
uint32_t queue_pop(Queue *queue);

#endif
