// A load may pass a store whose address is not known yet, but not if that turns out to be its own.
// heddle: --engine explore --check assert --memory rmo --no-hunt
#include <assert.h>
#include <pthread.h>

volatile int slots[2], chosen;

static void *choose(void *arg) {
  chosen = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, choose, 0);
  slots[chosen] = 1;
  int sum = slots[0] + slots[1];
  assert(sum == 1); // proved
}
