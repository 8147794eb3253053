// A binary heap.
#include "base/queue.h"

#include <stdbool.h>

static bool precedes(QueueEntry a, QueueEntry b) {
  return a.key != b.key ? a.key < b.key : a.id < b.id;
}

void queue_push(Queue *queue, uint64_t key, uint32_t id) {
  QueueEntry entry = {key, id};
  uint32_t at = queue->count;
  VEC_PUSH(*queue, entry);
  for (; at && precedes(entry, queue->items[(at - 1) / 2]); at = (at - 1) / 2)
    queue->items[at] = queue->items[(at - 1) / 2];
  queue->items[at] = entry;
}

uint32_t queue_pop(Queue *queue) {
  uint32_t id = queue->items[0].id;
  QueueEntry last = VEC_POP(*queue);
  size_t at = 0;
  for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
    child += child + 1 < queue->count && precedes(queue->items[child + 1], queue->items[child]);
    if (!precedes(queue->items[child], last))
      break;
    queue->items[at] = queue->items[child];
  }
  queue->items[at] = last;
  return id;
}
