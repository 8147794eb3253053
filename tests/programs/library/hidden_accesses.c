// Accesses that do not show in the call: through a format that is no literal, and to a generator.
// heddle: --check race --engine modular
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

const char *format = "%s";
char name[4] = "abc";
struct timespec pause;

static void *worker(void *arg) {
  printf(format, name); // race
  drand48();            // race
  nanosleep(&pause, 0); // race
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  name[1] = 0;       // race
  lrand48();         // race
  pause.tv_nsec = 1; // race
}
