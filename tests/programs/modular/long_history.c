// Main learns of many unrelated threads, and reads one store many times. What it needs of that long
// history is still there.
// heddle: --engine modular --check assert --memory sc
// heddle: --engine modular --check assert --memory tso
#include <assert.h>
#include <pthread.h>

#define OTHERS 16

int wanted[OTHERS], got[OTHERS];
volatile int x, y, data, ready;
int seen;

void *copy(void *arg) {
  got[(long)arg] = wanted[(long)arg];
  return 0;
}

void *opposite(void *arg) {
  y = 1;
  seen = x;
  data = 4;
  data = 5;
  ready = 1;
  return 0;
}

int main(void) {
  pthread_t others[OTHERS], thread;
  pthread_create(&thread, 0, opposite, 0);
  x = 1;
  int mine = y;
  for (long i = 0; i < OTHERS; i++) {
    wanted[i] = 7;
    pthread_create(&others[i], 0, copy, (void *)i);
  }
  for (int i = 0; i < OTHERS; i++) {
    pthread_join(others[i], 0);
    assert(got[i] == 7); // proved
  }
  for (int i = 0; i < 20; i++)
    if (ready)
      assert(data == 5); // proved
  assert(data != 4); // fails
  pthread_join(thread, 0);
  assert(mine || seen); // proved[sc] fails[tso]
  return 0;
}
