// Linux system calls.
#include "base/host.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

uint32_t host_cores(uint32_t jobs) {
  cpu_set_t set;
  if (jobs)
    return jobs;
  return sched_getaffinity(0, sizeof set, &set) ? 1 : (uint32_t)CPU_COUNT(&set);
}

int host_spare_standard_streams(int descriptor) {
  if (descriptor < 0 || descriptor > STDERR_FILENO)
    return descriptor;
  int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
  return moved;
}
