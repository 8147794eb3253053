// Both figures rest on how fast the kernel can hand out fresh pages.
#include "verify/ceiling.h"

#include "base/alloc.h"

static const double MOST_BYTES_PER_SECOND = 8e9, SHORTEST_PAUSE_SECONDS = 0.001;
enum { RESERVE_ONE_IN = 8, LARGEST_RESERVE = 64 << 20 };

size_t ceiling_reserve(size_t limit) { return MIN(limit / RESERVE_ONE_IN, LARGEST_RESERVE); }

double ceiling_pause(size_t ceiling, size_t used, uint32_t growing) {
  double room = (double)(ceiling - MIN(used, ceiling));
  return MAX(room / (MOST_BYTES_PER_SECOND * growing), SHORTEST_PAUSE_SECONDS);
}
