// A counterexample may not ignore that reading from a pipe waits for the write.
// heddle: --engine explore --check assert,race
// expect: race unknown
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

int ends[2], data;

static void *worker(void *arg) {
  data = 1;
  write(ends[1], "", 1);
  return arg;
}

int main(void) {
  pthread_t thread;
  char byte;
  pipe(ends);
  pthread_create(&thread, 0, worker, 0);
  read(ends[0], &byte, 1);
  assert(data); // unknown
}
