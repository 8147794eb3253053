// When main leaves by pthread_exit, the last thread runs the exit handlers and the destructors.
// heddle: --check assert -- -DHANDLER
// heddle: --check assert -- -DDESTRUCTOR
// heddle: --check assert -- -DRETURNS
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

int left;

#ifdef DESTRUCTOR
__attribute__((destructor))
#endif
static void
last_words(void) {
#ifdef RETURNS
  assert(!left); // proved[-DRETURNS]
#else
  assert(!left); // violated[-DDESTRUCTOR,-DHANDLER]
#endif
}

static void *worker(void *arg) { pthread_exit(arg); }

int main(void) {
#ifndef DESTRUCTOR
  atexit(last_words);
#endif
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
#ifndef RETURNS
  left = 1;
  pthread_exit(0);
#endif
}
