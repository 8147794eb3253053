// What localtime returns is overwritten by its next call, and getenv reads what setenv writes.
// heddle: --engine modular --check race
// heddle: --engine explore --check race
// expect: race fails
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

pthread_mutex_t mutex;

static void *worker(void *is_first) {
  if (is_first)
    setenv("TZ", "UTC", 1); // race
  else
    getenv("HOME"); // race
  time_t now = 0;
  pthread_mutex_lock(&mutex);
  struct tm *parts = localtime(&now);
  pthread_mutex_unlock(&mutex);
  return (void *)(long)parts->tm_hour; // race[modular]
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(&thread);
}
