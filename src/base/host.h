// What the process gets from the machine that it runs on.
#ifndef HEDDLE_BASE_HOST_H
#define HEDDLE_BASE_HOST_H

#include <stdint.h>

// The cores that `--jobs` stands for: with 0, all that the process may run on.
uint32_t host_cores(uint32_t jobs);

// If the caller has closed a standard stream, a new descriptor takes its number. This moves such a
// descriptor to a higher one, which closes on exec, and returns any other as it is.
int host_spare_standard_streams(int descriptor);

#endif
