// Reads the monotonic clock and the kernel's count of resident pages.
#include "base/budget.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

// In nanoseconds. A poll counts too, so that no loop that polls can keep its turn for ever.
enum { TICK_WORK = 200, POLL_WORK = 200 };

static const double MEMORY_CHECK_SECONDS = 0.01;
static const double YEAR_SECONDS = 365.0 * 24 * 3600;

double budget_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

size_t budget_resident_bytes(int process) {
  char line[128];
  snprintf(line, sizeof line, "/proc/%d/statm", process ? process : (int)getpid());
  FILE *file = fopen(line, "re");
  if (!file)
    return 0;
  size_t pages = 0;
  if (fgets(line, sizeof line, file)) {
    char *second;
    (void)strtoull(line, &second, 10);
    pages = strtoull(second, NULL, 10);
  }
  fclose(file);
  return pages * (size_t)sysconf(_SC_PAGESIZE);
}

void budget_count(const Budget *budget, uint64_t nanoseconds) {
  Meter *meter = budget->meter;
  if (meter)
    atomic_fetch_add_explicit(&meter->work, nanoseconds, memory_order_relaxed);
}

void budget_upset(const Budget *budget, const char *why) {
  if (budget->meter && !budget->meter->upset)
    budget->meter->upset = why;
}

bool budget_spent(Budget *budget) {
  if (budget->state != BUDGET_LEFT)
    return true;
  Meter *meter = budget->meter;
  budget_count(budget, POLL_WORK);
  if (meter && meter->pause && meter->work >= meter->pause_at)
    meter->pause(meter);
  double now = budget_now();
  if (budget->cancel && atomic_load(budget->cancel)) {
    budget->state = BUDGET_CANCELLED;
  } else if (budget->deadline > 0 && now >= budget->deadline) {
    budget->state = BUDGET_TIME;
  } else if (budget->max_memory && now >= budget->next_memory_check) {
    budget->next_memory_check = now + MEMORY_CHECK_SECONDS;
    if (budget_resident_bytes(0) > budget->max_memory)
      budget->state = BUDGET_MEMORY;
  }
  if (budget->state == BUDGET_TIME || budget->state == BUDGET_MEMORY)
    budget_upset(budget, budget->state == BUDGET_TIME ? "a limit on time was reached"
                                                      : "a limit on memory was reached");
  return budget->state != BUDGET_LEFT;
}

bool budget_spend_ticks(Budget *budget) {
  budget_count(budget, (uint64_t)1024 * TICK_WORK);
  return budget_spent(budget);
}

double budget_clock(const Budget *budget) {
  return budget->meter ? (double)budget->meter->work * 1e-9 : budget_now();
}

double budget_seconds_left(const Budget *budget) {
  double left = budget->deadline > 0 ? budget->deadline - budget_now() : YEAR_SECONDS;
  return left > 0 ? left : 0;
}

Budget budget_part(const Budget *budget, double seconds) {
  Budget part = *budget;
  if (seconds < budget_seconds_left(budget))
    part.deadline = budget_now() + seconds;
  return part;
}

const char *budget_reason(BudgetState state) {
  switch (state) {
  case BUDGET_TIME: return "the time limit was reached";
  case BUDGET_MEMORY: return "the memory limit was reached";
  case BUDGET_CANCELLED: return "the run was interrupted";
  case BUDGET_LEFT: break;
  }
  return "no limit was reached";
}
